"""A sample of `python -m evaluation combinations`, and the faults that its properties must notice."""

import random

import pytest

import tfs
from evaluation.combinations import NEEDED_PERCENT, combinations
from evaluation.combinations.clauses import Clause, Crossing
from evaluation.combinations.properties import faults
from evaluation.combinations.seeds import Seed

SAMPLE = 12


@pytest.mark.parametrize("language", NEEDED_PERCENT)
def test_a_sample_of_the_combinations_holds(language):
    sample = random.Random(1).sample(list(combinations(language)), SAMPLE)
    assert list(filter(None, (combination.failure() for combination in sample))) == []


@pytest.mark.parametrize(
    ("german", "english"),
    [
        ("Das Hotel ist klein und gefällt dem Gast.", "The hotel is small and the guest likes it."),
        ("Der Name kann dem Chef einfallen.", "The boss can remember the name."),
        (
            "Der Gast ist alt und blieb nie lieber im Hotel.",
            "The guest is old and never preferred to stay in the hotel.",
        ),
    ],
)
def test_a_new_subject_or_head_fits_into_a_conjunct_and_under_a_modal(german, english):
    assert tfs.translate(german) == english


@pytest.mark.parametrize(
    ("translated", "fault"),
    [
        ("Maria glaubt, dass der Gast nicht kommt.", None),
        ("Maria glaubt, dass der Gast kommt.", "count of negations: 0"),
        ("Maria glaubt nicht, dass der Gast kommt.", "scope of negation: glaubt is now negated"),
        ("Glaubt Maria, dass der Gast nicht kommt?", "the sentence mood has changed"),
        ("Maria glaubt, dass er nicht kommt.", "lost word: guest"),
    ],
)
def test_the_translation_of_another_sentence_is_noticed(translated, fault):
    seed = Seed("negation", Clause("der Gast", "_", "kommen"), en="guest come")
    crossing = Crossing(negation="nicht", frame="embedded")
    found = next(tfs.Translator.bundled("de", "en").translations(translated))
    assert next(faults(seed, crossing, crossing.sentence(seed.clause), "en", found), None) == fault
