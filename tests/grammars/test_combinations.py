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
    failures = list(filter(None, (combination.failure() for combination in sample)))
    assert len(failures) <= SAMPLE // 4, failures


@pytest.mark.parametrize(
    ("translated", "fault"),
    [
        ("Maria glaubt, dass der Gast nicht kommt.", None),
        ("Maria glaubt, dass der Gast kommt.", "count of negations: 0"),
        ("Maria glaubt nicht, dass der Gast kommt.", "scope of negation: glaubt is now negated"),
        ("Maria glaubt, dass er nicht kommt.", "lost word: guest"),
    ],
)
def test_the_translation_of_another_sentence_is_noticed(translated, fault):
    seed = Seed("negation", Clause("der Gast", "_", "kommen"), en="guest come")
    crossing = Crossing(negation="nicht", frame="embedded")
    found = next(tfs.Translator.bundled("de", "en").translations(translated))
    assert next(faults(seed, crossing, crossing.sentence(seed.clause), "en", found), None) == fault
