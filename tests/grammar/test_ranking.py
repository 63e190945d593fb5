"""With a model, the packed forest gives exactly the readings that it gives without, in the order of their scores."""

import itertools
import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.grammar.ranking.features import Reach
from tfs.ranking.model import Template

# Words, phrases and start symbols are ambiguous. Specific signs are packed into general ones, so some unpackings fail.
GRAMMAR = """
cat = n | v | p.  agr = sg | pl.
sign :: [CAT cat, AGR agr].
noun() := sign[CAT n].  verb() := sign[CAT v].  prep() := sign[CAT p].
word a a_noun = noun() & [AGR sg].  word a a_verb = verb().  word a a_plural = noun() & [AGR pl] weight -1.
word b b_noun = noun() & [AGR pl].  word b b_prep = prep().  word b b_any = noun().
word "a b" idiom = verb().
word "" gap = prep() & [AGR sg].
lexical convert: sign[CAT v, AGR sg] -> sign[CAT p, AGR pl].
phrase compound: sign[CAT n, AGR #a] -> sign[CAT n], sign[CAT n, AGR #a].
phrase object: sign[CAT v, AGR #a] -> sign[CAT v, AGR #a], sign[CAT n, AGR #a] weight 2.
phrase link: sign[CAT n] -> sign[CAT n, AGR #a], sign[CAT p], sign[CAT v, AGR #a].
start phrase: sign[CAT n].  start clause: sign[CAT v] weight 1.
"""


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads(GRAMMAR)


def random_model(analyses, reach, seed):
    chance = random.Random(seed)
    features = dict.fromkeys(feature for analysis in analyses for feature in analysis.features(reach))
    return tfs.Model({feature: chance.uniform(-2, 2) for feature in features if chance.random() < 0.7})


reaches = st.builds(Reach, st.integers(0, 3), st.integers(0, 4), st.integers(0, 3), st.booleans())


@settings(max_examples=40)
@given(st.lists(st.sampled_from("ab"), min_size=1, max_size=4), reaches, st.integers(0, 1000), st.integers(1, 12))
def test_the_best_n_are_the_first_n_of_all_readings_sorted_by_score(grammar, words, reach, seed, n):
    readings = list(grammar.parse(" ".join(words)))
    model = random_model(readings, reach, seed)
    expected = sorted(
        ((parse.weight + model.score(parse.features(reach)), str(parse)) for parse in readings), reverse=True
    )
    ranked = grammar.with_model(model)
    best = [parse.score for parse in itertools.islice(ranked.parse(" ".join(words)), n)]
    assert best == pytest.approx([score for score, _ in expected[:n]])
    everything = list(ranked.parse(" ".join(words)))
    assert [parse.score for parse in everything] == pytest.approx([score for score, _ in expected])
    assert sorted(map(str, everything)) == sorted(tree for _, tree in expected)


def test_the_best_reading_is_found_without_listing_the_others(grammar):
    ranked = grammar.with_model(random_model(grammar.parse("a b a a"), Reach(2, 2, 0), 1))
    assert next(ranked.parse("a b " * 12)).tree.end == 24  # of more than 10 ** 12 readings


WORDINGS = """
s :: [RELS list].  rain < top.
word "it rains" plain = s[RELS < rain >].  word "it pours" strong = s[RELS < rain >].  start sentence: s.
"""


def test_a_model_ranks_generated_sentences_and_survives_roots_and_pickling():
    plain = tfs.loads(WORDINGS)
    ranked = plain.with_model(tfs.Model({(Template.WORDS, 2, '"it"', '"pours"'): 2.0})).with_roots("sentence")
    for variant in (ranked, pickle.loads(pickle.dumps(ranked))):
        assert [(text, round(text.score)) for text in variant.generate("< rain >")] == [
            ("it pours", 2),
            ("it rains", 0),
        ]
    assert list(ranked.with_model(None).generate("< rain >")) == list(plain.generate("< rain >"))


def test_why_names_the_features_that_made_a_reading_win():
    banks = tfs.loads('s < top.  word "bank" shore = s weight 1.  word "bank" firm = s.  start sentence: s.')
    ranked = banks.with_model(tfs.Model({(Template.ENTRY, 0, "firm"): 3.0, (Template.START, 0, "sentence"): 1.0}))
    for expect in (None, '(shore "bank")'):
        preference = ranked.why("bank", expect=expect).accounts[0].preference
        assert (preference.winner, preference.winner_score, preference.loser_score) == ('(firm "bank")', 4, 2)
        assert [*map(str, preference.factors)] == [
            "+3.00  the winner has the entry firm",
            "-1.00  the grammar's own weights",
        ]
    assert not ranked.why("bank", expect='(river "bank")').succeeded
