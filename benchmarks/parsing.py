"""Parsing: .tfs and .fcfg grammars beside NLTK's FeatureChartParser, and time against ambiguity."""

import contextlib
import random
from collections.abc import Iterator

from nltk.grammar import FeatureGrammar
from nltk.parse import FeatureChartParser

import tfs
from benchmarks.corpus import MissingError, unpacked
from benchmarks.table import Row, once, race

RULES = [
    ("s", "np[NUM #n, PER #p, CASE nom]", "vp[NUM #n, PER #p]"),
    ("np[NUM #n, PER third]", "det[NUM #n]", "n[NUM #n]"),
    ("n[NUM #n]", "adj", "n[NUM #n]"),
    ("np[NUM #n, PER #p, CASE #c]", "np[NUM #n, PER #p, CASE #c]", "pp"),
    ("pp", "p", "np[CASE acc]"),
    ("vp[NUM #n, PER #p]", "iv[NUM #n, PER #p]"),
    ("vp[NUM #n, PER #p]", "tv[NUM #n, PER #p]", "np[CASE acc]"),
    ("vp[NUM #n, PER #p]", "vp[NUM #n, PER #p]", "pp"),
]
WORDS = {
    "det": "the",
    "det[NUM sg]": "a this",
    "det[NUM pl]": "these",
    "n[NUM sg]": "dog cat park hill",
    "n[NUM pl]": "dogs cats",
    "adj": "big old",
    "p": "in near",
    "np[NUM sg, PER third, CASE nom]": "she",
    "np[NUM pl, PER first, CASE nom]": "we",
    "np[NUM pl, PER third, CASE acc]": "them",
    "iv[NUM sg, PER third]": "sleeps",
    "iv[NUM pl]": "sleep",
    "tv[NUM sg, PER third]": "sees",
    "tv[NUM pl]": "see",
}
TYPES = """num = sg | pl.  per = first | third.  case = nom | acc.
sign :: [NUM num, PER per, CASE case].  sign = s | np | vp | pp | det | n | adj | p | iv | tv.  start sentence: s."""
SENTENCES = {
    "she sleeps": 1,
    "these dogs see them": 1,
    "the big old dog sees a cat": 1,
    "we see the cats in the park": 2,
    "this dog near the hill sees these old cats in a park near the hill": 5,
    "these dog sleeps": 0,
    "them see the big dogs": 0,
}
BOOK_GRAMMARS = ("feat0", "feat1", "german", "sql1", "sem2", "storage")


def ours() -> tfs.Grammar:
    rules = [f"phrase r{n}: {mother} -> {', '.join(daughters)}." for n, (mother, *daughters) in enumerate(RULES)]
    words = [f"word {word} = {sign}." for sign, words in WORDS.items() for word in words.split()]
    return tfs.loads("\n".join([TYPES, *rules, *words]))


def fcfg_text() -> str:
    def category(sign: str) -> str:
        return sign.replace(", ", ",").replace(" ", "=").replace("#", "?")

    rules = [f"{category(mother)} -> {' '.join(map(category, daughters))}" for mother, *daughters in RULES]
    words = [f"{category(sign)} -> '{word}'" for sign, words in WORDS.items() for word in words.split()]
    return "\n".join(["% start s", *rules, *words])


def peer(text: str) -> FeatureChartParser:
    return FeatureChartParser(FeatureGrammar.fromstring(text))


def run() -> Iterator[Row]:
    grammar, parser = ours(), peer(fcfg_text())

    def our_readings() -> list[int]:
        return [len(list(grammar.parse(text))) for text in SENTENCES]

    def our_trees() -> list[int]:
        return [len([parse.tree for parse in grammar.parse(text)]) for text in SENTENCES]

    def their_trees() -> list[int]:
        return [len(list(parser.parse(text.split()))) for text in SENTENCES]

    assert our_readings() == our_trees() == their_trees() == list(SENTENCES.values())
    readings, trees, theirs = race(our_readings, our_trees, their_trees)
    yield Row(f"all readings of {len(SENTENCES)} sentences", readings, theirs, goal=20)
    yield Row("the same, with each node's settled sign", trees, theirs)
    six, twelve = ("she sees the dog" + " in the park" * count for count in (6, 12))
    short, long = race(lambda: next(grammar.parse(six)).tree, lambda: next(grammar.parse(twelve)).tree)
    yield Row("first reading with 6 stacked PPs", short)
    yield Row("first reading with 12, beside ten times that", long, 10 * short, goal=1)
    yield from fcfg_rows()


def fcfg_rows() -> Iterator[Row]:
    """Both parsers read the same `.fcfg` text, and go from a string to all its parses."""
    grammar, parser = tfs.loads(fcfg_text()), peer(fcfg_text())
    readings, trees, theirs = race(
        lambda: [list(grammar.parse(text)) for text in SENTENCES],
        lambda: [[parse.to_nltk() for parse in grammar.parse(text)] for text in SENTENCES],
        lambda: [list(parser.parse(text.split())) for text in SENTENCES],
    )
    yield Row(f"the same {len(SENTENCES)} sentences with an .fcfg grammar", readings, theirs, goal=20)
    yield Row("the same, as NLTK's trees", trees, theirs, goal=20)
    with contextlib.suppress(MissingError):  # the other rows need no data
        for name in BOOK_GRAMMARS:
            yield from book_rows(name, (unpacked("nltk") / f"{name}.fcfg").read_text(encoding="utf-8"))


def book_rows(name: str, text: str) -> Iterator[Row]:
    """Each sentence is parsed once, and by a newly loaded grammar, which has therefore remembered no unification."""
    listed = list(tfs.loads(text).sentences(n=3000))
    sentences = random.Random(0).sample(listed, min(100, len(listed)))
    first, second, parser = tfs.loads(text), tfs.loads(text), peer(text)
    readings = once(lambda: [list(first.parse(sentence)) for sentence in sentences])
    trees = once(lambda: [[parse.to_nltk() for parse in second.parse(sentence)] for sentence in sentences])
    theirs = once(lambda: [list(parser.parse(sentence.split())) for sentence in sentences])
    yield Row(f"{len(sentences)} different sentences of {name}.fcfg", readings, theirs, goal=20)
    yield Row("the same, as NLTK's trees", trees, theirs)
