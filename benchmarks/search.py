"""Whole processes that search the German PUD treebank, beside one in which the library `conllu` only reads it."""

import lzma
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import conllu

from benchmarks.corpus import shared
from benchmarks.start import measured
from benchmarks.table import Row

_RUNS = 5
_COPIES = 100
_READING = "import conllu, sys; print(sum(1 for _ in conllu.parse_incr(open(sys.argv[1], encoding='utf-8'))))"
_SUBJECTS = "nsubj[GOV [UPOS verb], DEP [CASE nom]]"
_TIMED = {
    "count subjects in the nominative": [_SUBJECTS, "--count"],
    "print the subjects with one lemma": ['nsubj[GOV [UPOS verb], DEP [LEMMA "Mann"]]'],
    "count subjects by their verbs": ["nsubj[GOV #v]", "--by", "#v.LEMMA"],
}
_BROAD = {
    "count nouns by their case": ["[UPOS noun]", "--by", "CASE"],
    "print all subjects": ["nsubj"],
    "count all dependencies": ["dependency", "--count"],
}
"""These have thousands of matches to count or to print. They miss the goal of the others, and are only reported."""


def _search(arguments: list[str], path: Path) -> list[str]:
    return ["-m", "tfs", "search", "-g", "hierarchy/ud", *arguments, "--input", str(path)]


def _is(word: conllu.Token, label: str) -> bool:
    return bool(word["deprel"].partition(":")[0] == label)


def _feature(word: conllu.Token, name: str) -> str:
    return str((word["feats"] or {}).get(name, "_")).lower()


def _expected(text: str) -> dict[tuple[str, str], Counter[str]]:
    """For some patterns, each with a key, the counts that loops over the sentences of `conllu` give."""
    counts: dict[tuple[str, str], Counter[str]] = {}

    def count(pattern: str, key: str, value: str, times: int) -> None:
        counts.setdefault((pattern, key), Counter()).update([value] * times)

    for sentence in conllu.parse(text):
        words = {word["id"]: word for word in sentence if isinstance(word["id"], int)}
        for word in words.values():
            count("#r & dependency", "#r", word["deprel"], 1)
            count("[UPOS noun]", "GENDER", _feature(word, "Gender"), word["upos"] == "NOUN")
            if not _is(word, "nsubj"):
                continue
            head = words[word["head"]]
            objects = sum(_is(other, "obj") and other["head"] == head["id"] for other in words.values())
            count(_SUBJECTS, "DEP", word["form"], head["upos"] == "VERB" and _feature(word, "Case") == "nom")
            count("nsubj[GOV #v], obj[GOV #v]", "#v.LEMMA", head["lemma"], objects)
            count("nsubj[GOV #v] unless obj[GOV #v]", "#v.UPOS", head["upos"].lower(), not objects)
            count("nsubj[GOV #v, DEP #s] if #s & after(#v)", "#s.LEMMA", word["lemma"], word["id"] > head["id"])
            count('nsubj[DEP.LEMMA "er"]', "GOV.TENSE", _feature(head, "Tense"), word["lemma"] == "er")
    return counts


def _check_counts(path: Path, folder: str) -> None:
    for (pattern, key), expected in _expected(path.read_text(encoding="utf-8")).items():
        lines = measured(_search([pattern, "--by", key], path), folder)[2].split("\n")
        found = {value: int(count) for count, value in (line.split("\t") for line in lines)}
        assert found == expected, f"the counts of {pattern} are those of conllu"


def run() -> Iterator[Row]:
    text = lzma.decompress(shared("corpus/de_pud.conllu.xz").read_bytes())
    with tempfile.TemporaryDirectory() as folder:
        one, many = Path(folder, "one.conllu"), Path(folder, "many.conllu")
        one.write_bytes(text)
        _check_counts(one, folder)  # which also fills the cache
        commands = [["-c", _READING, str(one)], *(_search(arguments, one) for arguments in (_TIMED | _BROAD).values())]
        rounds = [[measured(command, folder) for command in commands] for _ in range(_RUNS)]
        reading, *searches = map(min, zip(*rounds, strict=True))
        for name, (seconds, _, _) in zip(_TIMED | _BROAD, searches, strict=True):
            yield Row(name, seconds, reading[0], goal=1 / 1.5 if name in _TIMED else None)
        with many.open("wb") as file:
            file.writelines([text] * _COPIES)
        seconds, peak, count = measured(_search([_SUBJECTS, "--count"], many), folder)
        assert int(count) == _COPIES * int(searches[0][2]), "each copy has the same matches"
        yield Row(f"the first search, {_COPIES} copies", seconds, goal=1.1 * _COPIES * searches[0][0])
        yield Row("the first search, memory", searches[0][1], in_bytes=True)
        yield Row(f"the same, {_COPIES} copies", peak, goal=1.1 * searches[0][1], in_bytes=True)
