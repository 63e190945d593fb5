"""The bundled German-English rules on MinT's examples. `targets/` holds the English for each file of examples/mint."""

import re
from pathlib import Path

import pytest

import tfs

EXAMPLES = Path(__file__).parents[2] / "examples" / "mint"
TARGETS = Path(__file__).parent / "targets"


def representations(path):
    text = re.sub(r"%.*", "", path.read_text(encoding="utf-8"))
    return re.findall(r"(<.*?>)\.", text, flags=re.DOTALL)


PAIRS = {
    f"{path.stem}:{number}": pair
    for path in sorted(EXAMPLES.glob("*.umrs"))
    for number, pair in enumerate(zip(representations(path), representations(TARGETS / path.name), strict=True), 1)
}

# What a rule abstracts from or refines, the way back cannot restore.
LOSSES = {
    r"\b(passen|klappen|gehen)\[": "abstr_suit[",
    r"\b(gut|angenehm|schön|de/okay)(?=\[HD #a, INST #t)": "neutral_pos_attit_adv",
    r"TENSE pres, MOOD subj": "TENSE past, MOOD subj",  # "würde" has the form of the past
    r"\bausgezeichnet\[": "extreme_pos_attit_adv[",
    r"universität\[INST #x\]": "universität[INST #x & ~collective]",
}


@pytest.fixture(scope="module")
def grammar(de_en):
    return de_en


def targets(grammar, source, **options):
    return [result.target for result in grammar.transfer(grammar.read(source), **options)]


def test_the_rules_load_without_warnings(grammar):
    assert grammar.check() == []


@pytest.mark.parametrize("name", PAIRS)
def test_an_example_has_just_its_target(grammar, name):
    source, target = PAIRS[name]
    assert targets(grammar, source) == [grammar.read(target)]


@pytest.mark.parametrize("name", [name for name in PAIRS if "category-switching" not in name])
def test_a_target_leads_back_to_its_source(grammar, name):
    source, target = PAIRS[name]
    for pattern, replacement in LOSSES.items():
        source = re.sub(pattern, replacement, source)
    if not re.search(r"< (near|at)\[", target):
        # A perspective is "für" with the copula; with a full verb it stays, and is said as a dative.
        preposition = "bei[" if "unspec_spatial" in target else "für[" if "support[" in source else "perspective["
        source = re.sub(r"\b(bei|für|perspective)\[", preposition, source)

    def without_address(meaning):  # the way back chooses "du" or "Sie", which the paper leaves open
        return grammar.read(re.sub(r", ADDRESS \w+|(?<=PER per2), NUM \w+", "", str(meaning)))

    assert without_address(grammar.read(source)) in map(without_address, targets(grammar, target, reverse=True))


def test_the_examples_use_every_correspondence(grammar):
    used = {step.rule for source, _ in PAIRS.values() for step in next(grammar.transfer(source)).trace}
    assert used >= {f"tc{number}" for number in (4, 5, 6, 8, 11, 15, 18, 19, "19b", 21, 23, 25)}


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("< support[HD_ARG #a], kurzfristig[HD #a] >", "< support[HD_ARG #a], soon[HD #a] >"),
        (
            "< passen[INST #e], comp[INST #e, HD_ARG #a], gut[HD #a, INST #e] >",
            "< abstr_suit[INST #e], comp[INST #e, HD_ARG #a], good[HD #a, INST #e] >",
        ),
        (
            "< treffen[HD #h, INST #e], bei[HD #h, INST #e, ARG3 human] >",
            "< meet[HD #h, INST #e], unspec_spatial[HD #h, INST #e, ARG3 human] >",
        ),
    ],
)
def test_contexts_beside_the_examples(grammar, source, target):
    assert targets(grammar, source) == [grammar.read(target)]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("< suit >", "< abstr_suit >"),
        ("< work >", "< abstr_suit >"),
        ("< support[HD_ARG #a], critical[HD #a] >", "< support[HD_ARG #a], kritisch[HD #a] >"),
        (
            "< support[HD_ARG #a], alright[HD #a, INST time] >",
            "< support[HD_ARG #a], neutral_pos_attit_adv[HD #a, INST time] >",
        ),
    ],
)
def test_english_words(grammar, source, target):
    assert targets(grammar, source, reverse=True) == [grammar.read(target)]


@pytest.mark.parametrize(
    ("rule", "source", "reverse"),
    [
        pytest.param("tc15", "< support[HD_ARG #a], schön[HD #a, INST human] >", False, id="a person"),
        pytest.param("tc15", "< fine[INST time] >", True, id="no copula"),
        pytest.param("tc4", "< kurzfristig[INST #t], termin[INST #t] >", False, id="different handles"),
        pytest.param(
            "tc25",
            "< prefer[HD #p, INST #s, ARG3 #h], tense_mood[HD #p, INST #s], meet[HD #h] >",
            True,
            id="two subjects",
        ),
    ],
)
def test_a_rule_stays_within_its_context(grammar, rule, source, reverse):
    results = list(grammar.transfer(source, reverse=reverse, partial=True))
    assert results
    assert rule not in {step.rule for result in results for step in result.trace}


def test_topic_and_force_cross_classify(grammar):
    for force in ("request_da", "suggest_da", "accept_da", "reject_da"):
        assert tfs.unify(grammar.term("location_da"), grammar.term(force)) is not None
        assert not grammar.term("location_da").subsumes(grammar.term(force))
    assert grammar.term("~location_da").subsumes(grammar.term("greeting_da"))
