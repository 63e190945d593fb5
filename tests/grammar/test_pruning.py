"""The tagger's probabilities are exact, and pruning by them never leaves a sentence without a reading."""

import itertools
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.grammar.tagging.borders import Borders
from tfs.grammar.tagging.pruning import Pruner
from tfs.grammar.tagging.tagger import ALONE, BOUNDARY, Candidate, Tag, Tagger

TAGS = [Tag("walk", "noun", ()), Tag("walk", "noun", ("plural",)), Tag("go", "verb", ("plural", "passive"))]
arcs = st.lists(st.tuples(st.integers(0, 3), st.integers(1, 2), st.sampled_from(TAGS)), max_size=12)


def paths(candidates, start, final):
    if start == final:
        return [[]]
    return [[one, *rest] for one in candidates if one.start == start for rest in paths(candidates, one.end, final)]


def score(tagger, path):
    total = sum(tagger.clues[ALONE][label] for word in path for label in word.tag.labels)
    total += sum(tagger.clues[word.clues[0]][label] for word in path for label in (word.tag.kind, word.tag.form))
    for left, right in itertools.pairwise([BOUNDARY, *(word.tag for word in path), BOUNDARY]):
        total += sum(tagger.pairs[a][b] for a in (left.kind, left.form) for b in (right.kind, right.form))
    return math.exp(total)


@settings(max_examples=60)
@given(arcs, st.integers(0, 1000))
def test_a_word_is_as_probable_as_all_paths_through_it(arcs, seed):
    chance, labels = random.Random(seed), sorted({label for tag in [*TAGS, BOUNDARY] for label in tag.labels})
    tables = [[ALONE, *"0123"], labels]
    tagger = Tagger(*({key: {one: chance.uniform(-0.4, 0.4) for one in labels} for key in keys} for keys in tables))
    words = [Candidate(start, min(start + size, 4), tag, (str(start),)) for start, size, tag in arcs]
    pairs = tagger.weigh(words, 4, 1e-30)
    scored = [(path, score(tagger, path)) for path in paths(words, 0, 4)]
    total = sum(each for _, each in scored) or 1
    for word in words:
        assert math.exp(word.chance) == pytest.approx(sum(each for path, each in scored if word in path) / total)
    for left, right, probability in pairs:
        if left in words and right in words:
            expected = sum(each for path, each in scored if left in path and right in path)
            assert probability == pytest.approx(expected / total)


GRAMMAR = """
s | n | v | d.
word the = d.
word bank shore = n.  word bank firm = n.  word bank vault = n.  word bank tilt = v.
phrase nominal: s -> d, n.  phrase order: s -> v, d.
start sentence: s.
"""


def pruning(text=GRAMMAR, **weights):
    alone = {f"entry:{name}": weight for name, weight in {"the": 0.1, **weights}.items()}
    return tfs.loads(text).with_model(tfs.Model(Pruner(Tagger({ALONE: alone}, {}), [0.1, 0.001]).weights()))


def entries(grammar, sentence):
    return sorted(node.name for parse in grammar.parse(sentence, prune=True) for node in parse.tree.daughters)


def test_improbable_words_are_pruned_only_on_request():
    grammar = pruning(shore=4, firm=3, vault=-1, tilt=-1)
    assert entries(grammar, "the bank") == ["firm", "shore", "the", "the"]
    assert len(list(grammar.parse("the bank"))) == 3


def test_without_a_reading_the_milder_threshold_is_tried_and_then_the_whole_chart():
    assert entries(pruning(tilt=5, shore=1, firm=-3, vault=-30), "the bank") == ["shore", "the"]
    assert entries(pruning(tilt=5, shore=-3, firm=-3, vault=-30), "the bank") == [
        "firm",
        "shore",
        *["the"] * 3,
        "vault",
    ]


def test_an_entry_that_is_newer_than_the_model_is_not_pruned():
    assert entries(pruning(shore=30, firm=-1, tilt=-1), "the bank") == ["shore", "the", "the", "vault"]


def test_a_lexical_rule_that_is_newer_than_the_model_is_not_pruned():
    grammar = pruning(GRAMMAR + "lexical convert: n -> v.", shore=30, firm=-1, vault=-1, tilt=-1)
    assert entries(grammar, "the bank") == ["convert", "shore", "the", "the"]


BRACKETS = """
s < top.  word a = s.  word b = s.  word c = s.
phrase pair: s -> s, s.  start sentence: s.
"""


def bracketed(sentence, left, right, extra=""):
    tagger = Tagger({ALONE: {f"entry:{name}": 0.1 for name in "abc"}}, {})
    borders = Borders({ALONE: {"begins:pair": 5, "ends:pair": 5}, **left}, right)
    grammar = tfs.loads(BRACKETS + extra).with_model(tfs.Model(Pruner(tagger, [0.1], borders, [0.1]).weights()))
    return sorted([node.name for node in parse.tree.daughters] for parse in grammar.parse(sentence, prune=True))


def test_a_phrase_does_not_begin_or_end_where_that_is_improbable():
    assert bracketed("a b c", {}, {}) == [["a", "pair"], ["pair", "c"]]
    assert bracketed("a b c", {}, {"bare:b": {"begins:pair": -20}}) == [["pair", "c"]]
    assert bracketed("a b c", {"bare:b": {"ends:pair": -20}}, {}) == [["a", "pair"]]


def test_the_whole_chart_is_used_if_the_borders_leave_no_reading():
    assert len(bracketed("a b c", {"bare:c": {"ends:pair": -20}}, {})) == 2


def test_borders_bind_neither_a_new_rule_nor_a_phrase_beside_a_new_word():
    barred = {"bare:a": {"begins:pair": -20}}
    assert ["a", "pair"] not in (found := bracketed("a b c", barred, {}, "phrase new: s -> s, s."))
    assert ["a", "new"] in found
    assert len(bracketed("a d c", barred, {}, "word d = s.")) == 2


def test_a_failure_is_explained_from_the_whole_chart():
    grammar = pruning(shore=30, firm=-1, vault=-1, tilt=-1)
    for sentence in ("bank the bank the", "the zebra", ""):
        pruned, whole = grammar.parse(sentence, prune=True), grammar.parse(sentence)
        assert list(pruned) == list(whole) == []
        assert str(pruned.error()) == str(whole.error())


def test_huge_weights_in_a_long_sentence_do_not_overflow():
    text = "s < top.  word a good = s.  word a bad = s.  phrase pair: s -> s, s.  start sentence: s."
    tagger = Tagger({ALONE: {"entry:good": 1e300, "entry:bad": -1e300}}, {"bare:good": {"bare:good": 1e300}})
    grammar = tfs.loads(text).with_model(tfs.Model(Pruner(tagger, [0.1]).weights()))
    assert "bad" not in str(next(grammar.parse("a " * 30, prune=True)))


@pytest.mark.parametrize(("model", "message"), [(None, "needs a model"), (tfs.Model({}), "needs a tagger")])
def test_pruning_without_a_tagger_is_an_error(model, message):
    with pytest.raises(tfs.Error, match=message):
        tfs.loads(GRAMMAR).with_model(model).parse("the bank", prune=True)
