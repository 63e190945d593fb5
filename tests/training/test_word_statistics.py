import pytest

from tfs.pipeline.features import rows
from tfs.ranking.model import Model, Template
from tfs.training.word_statistics import pair_strengths, row_strengths


def test_a_seen_order_is_stronger_than_another_and_an_unseen_word_is_neutral():
    model = Model(row_strengths([text.split() for text in ["a b c", "a b a", "b c", "c a b c"]] * 4, 100))
    assert model.score(rows(["a", "b", "c"])) > 0 > model.score(rows(["c", "b", "a"]))
    assert model.score(rows(["unseen"])) == model.score([(Template.TARGET_WORDS, 1, "^")])


def test_a_word_is_paired_with_the_word_that_goes_with_it():
    pytest.importorskip("numpy")
    texts = {"das haus": "the house", "das buch": "the book", "ein buch": "a book"}
    strengths = pair_strengths([(left.split(), right.split()) for left, right in texts.items()] * 20, 100)
    best = {feature[2]: feature[3] for feature in sorted(strengths, key=strengths.get)}
    assert best == {"das": "the", "haus": "house", "buch": "book", "ein": "a"}
