"""The part-of-speech tagger and its model, alone and with the grammar in examples/tdl."""

import itertools
import logging
import math
import pickle
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.cli import main
from tfs.errors import Source
from tfs.tdl.reading.tagger_model import TaggerModel
from tfs.tdl.runtime.tagger import Tagger

EXAMPLE = Path(__file__).parents[2] / "examples" / "tdl"
TAGS = [".", "D", "N", "M", "V", "P"]
WORDS = {
    "": (90, {".": 1}),
    "the": (90, {"D": 1}),
    "will": (90, {"M": 0.7, "N": 0.3}),
    "cat": (90, {"N": 1}),
    "sleep": (90, {"N": 0.5, "V": 0.5}),
    "Marches": (90, {"V": 1}),
    "station": (1, {"N": 0.9, "P": 0.1}),
    "realize": (1, {"V": 0.9, "P": 0.1}),
    "stone": (2, {"N": 0.9, "P": 0.1}),
    "Anton": (1, {"P": 1}),
}
LIKELY = {(".", "D"), ("D", "N"), ("N", "M"), ("M", "V"), ("V", ".")}


def model_text(probability=lambda first, second, third: 0.9 if (second, third) in LIKELY else 0.02):
    numbered = list(enumerate(TAGS))
    lines = [f"tags {len(TAGS)}", *(f"{n} {tag} 10 {math.log(1 / len(TAGS)):f}" for n, tag in numbered)]
    lines += ["", f"words {len(WORDS)}"]
    for n, (word, (count, tags)) in enumerate(WORDS.items()):
        lines.append(f'{n} "{word}" {count} {len(tags)}')
        lines += [f"> {TAGS.index(tag)} {tag} {math.log(share):f}" for tag, share in tags.items()]
    lines += ["", f"hmm states {len(TAGS) ** 2}"]
    for (m, second), (n, third) in itertools.product(numbered, repeat=2):
        rows = [f"> {k} {math.log(p):f}" for k, first in numbered if (p := probability(first, second, third))]
        lines += [f"state {n} {m} {len(rows)}", *rows]
    return "\n".join(lines) + "\n"


MODEL = model_text()


def tags(sentence, text=MODEL, open_tags=()):
    return " ".join(Tagger(TaggerModel(Source("tiny.hmm", text)), open_tags).tag(sentence.split()))


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("the will will sleep .", "D N M V ."),
        ("the sleep", "D N"),
        ("the (cat), \u201cwill\u201d", "D N M"),
        ("marches", "V"),  # a long word is found with or without its capital
        ("the zork will frob", "D N M V"),
        ("glorpize", "V"),
        ("glorpone", "N"),
        ("the Glorpion", "D P"),
        ("the Station", "D N"),
        ("", ""),
    ],
)
def test_a_word_is_tagged_by_its_neighbours_or_its_ending(sentence, expected):
    assert tags(sentence) == expected


def test_only_a_word_that_the_model_lacks_is_kept_to_the_open_tags():
    assert tags("the cat glorpone", open_tags={"V"}) == "D N V"
    assert tags("the zork", open_tags={"M"}) == "D M"


def test_a_sentence_gets_tags_although_the_model_allows_no_sequence():
    assert tags("the cat", model_text(lambda *trigram: 0)) == "D N"


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.lists(st.sampled_from([*WORDS, "zork"]), min_size=1, max_size=5))
def test_no_sequence_of_tags_is_likelier_than_the_chosen_one(random, words):
    table = {trigram: random.uniform(0.01, 1) for trigram in itertools.product(TAGS, repeat=3)}
    tagger = Tagger(TaggerModel(Source("tiny.hmm", model_text(lambda *trigram: table[trigram]))))
    fits = [{TAGS[tag]: fit for tag, fit in tagger.fits(word, n == 0).items()} for n, word in enumerate(words)]

    def score(sequence):
        padded = (".", ".", *sequence)
        return sum(fits[n][tag] + math.log(table[padded[n : n + 3]]) for n, tag in enumerate(sequence))

    assert score(tagger.tag(words)) == pytest.approx(max(map(score, itertools.product(*fits))), abs=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "line", "reason"),
    [
        ("tags 6", "import os", 1, "expected `tags`"),
        ("0 . 10", "0 S 10", 1, "lacks the tag `.`"),
        ("2 N 10", "2 N ten", 4, "expected a tag"),
        ("words 10", "verbs 10", 9, "expected `words`"),
        ('"the" 90 1', "the 90 1", 12, "expected a word"),
        ('"will" 90 2', '"will" 90 1', 14, "more than 1 lines"),
        ("> 1 D 0.000000", "> 6 D 0.000000", 13, "one of the model's tags"),
        ("> 1 D 0.000000", "> 1 D nan", 13, "the logarithm of a probability"),
        ("state 0 0 6", "state 0 9 6", 37, "expected a state"),
        ("hmm states 36", "hmm states 37", 288, "ends too early"),
        ("hmm states 36", "hmm states 35", 282, "expected the end of the file"),
    ],
)
def test_a_damaged_model_is_an_error_with_its_line(old, new, line, reason):
    with pytest.raises(tfs.GrammarError, match=f"tiny.hmm:{line}:.*damaged: .*{reason}"):
        tags("the cat", MODEL.replace(old, new))


SETTINGS = 'token-mapping := yes.\nenglish-pos-tagger := yes.\npost-model-path := "tiny.hmm".\n'
TYPES = """
token := *top* & [ +FORM string, +POSTAGS list, +POSPROBS list ].
tokens := *top* & [ +LIST list, +LAST token ].
sign :+ [ TOKENS tokens ].
"""
GENERIC = """
:begin :instance :status generic-lex-entry.
any-noun := noun-lexeme & [ STEM < "_" >, KEY.PRED "noun_rel",
    TOKENS.+LIST < [ +POSTAGS < "N" >, +POSPROBS < "1.0" > ] > ].
any-verb := verb-lexeme & [ STEM < "_" >, KEY.PRED "verb_rel",
    TOKENS.+LIST < [ +POSTAGS < "V" > ] > ].
:end :instance.
"""


@pytest.fixture
def config(tmp_path):
    folder = shutil.copytree(EXAMPLE, tmp_path / "grammar")
    for name, more in (("config.tdl", SETTINGS), ("types.tdl", TYPES), ("english.tdl", GENERIC)):
        (folder / name).write_text((folder / name).read_text() + more)
    (folder / "tiny.hmm").write_text(MODEL)
    return folder / "config.tdl"


def guessed(grammar, sentence):
    return [parse.guessed for parse in grammar.parse(sentence)]


def test_a_word_gets_the_generic_entries_of_its_tag_alone(config, caplog):
    grammar = tfs.load(config)
    assert caplog.messages == []
    assert guessed(grammar, "the zork will frob") == [("zork", "frob")]
    assert guessed(grammar, "the realize will frob") == []
    assert guessed(grammar, "the cat will frob") == [("frob",), ("cat", "frob")]  # known words are tagged too


def test_the_tags_of_an_input_replace_those_of_the_tagger(config):
    words = enumerate([("the", "D"), ("realize", "N"), ("will", "M"), ("frob", "V")])
    tokens = " ".join(f'({n}, {n}, {n + 1}, 1, "{word}", 0, "null", "{tag}" 1.0)' for n, (word, tag) in words)
    assert guessed(tfs.load(config), tokens) == [()]


def test_a_missing_model_is_said_once_and_every_tag_is_tried(config, caplog):
    (config.parent / "tiny.hmm").unlink()
    with caplog.at_level(logging.WARNING, "tfs.settings"):
        assert guessed(tfs.load(config), "the realize will frob") == [("realize", "frob")]
    (message,) = caplog.messages
    assert "tiny.hmm is missing, so an unknown word is tried with every tag" in message


def test_the_model_is_not_read_unless_the_tagger_is_asked_for(config):
    config.write_text(config.read_text().replace("tagger := yes", "tagger := no"))
    (config.parent / "tiny.hmm").write_text("damaged")
    grammar = tfs.load(config)
    assert (guessed(grammar, "the cat slept"), guessed(grammar, "the zork slept")) == ([()], [])


@pytest.mark.parametrize(("command", "status"), [(["check"], 2), (["parse", "the cat slept"], 1)])
def test_the_commands_report_a_damaged_model(config, command, status):
    (config.parent / "tiny.hmm").write_text(MODEL.replace("2 N 10", "2 N"))
    result = CliRunner().invoke(main, [*command, "-g", str(config)])
    assert result.exit_code == status
    assert "tiny.hmm:4:1: error: the tagger's model is damaged" in result.output


@pytest.mark.parametrize(("has_model", "readings"), [(True, 0), (False, 1)])
def test_a_pickle_opens_with_or_without_the_model(config, has_model, readings):
    if not has_model:
        (config.parent / "tiny.hmm").unlink()
    stored = pickle.dumps(tfs.load(config))
    shutil.rmtree(config.parent)
    grammar = pickle.loads(stored)
    assert guessed(grammar, "the zork will frob") == [("zork", "frob")]
    assert len(guessed(grammar, "the realize will frob")) == readings
