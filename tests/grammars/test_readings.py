"""Transfer keeps MinT's ambiguities, and the bundled laws resolve only what a rule asks about."""

import pytest

import tfs
from tests.grammars.test_mint import EXAMPLES, PAIRS, representations

MORGENS, KURZFRISTIG, PREDICATIVES = representations(EXAMPLES.parent / "laws" / "on-demand.umrs")
AMBIGUOUS = {name: source for name, (source, _) in PAIRS.items() if "PAIRS < <" in source}
NEGATED = next(name for name, source in AMBIGUOUS.items() if "schlecht" in source)


@pytest.fixture(scope="module")
def grammar(de_en):
    return de_en


def laws(result):
    return [step.rule for step in result.trace if step.is_law]


def readings_of_targets(grammar, source):
    return {reading for result in grammar.transfer(source) for reading in result.target.readings()}


def targets_of_readings(grammar, source):
    return {target for reading in grammar.read(source).readings() for target in readings_of_targets(grammar, reading)}


@pytest.mark.parametrize("name", PAIRS)
def test_no_example_of_mint_needs_a_law(grammar, name):
    assert {tuple(laws(result)) for result in grammar.transfer(PAIRS[name][0])} == {()}


@pytest.mark.parametrize("source", [*(AMBIGUOUS[name] for name in AMBIGUOUS if name != NEGATED), MORGENS, KURZFRISTIG])
def test_source_and_target_have_corresponding_readings(grammar, source):
    assert len(list(grammar.read(source).readings())) == len(targets_of_readings(grammar, source)) == 2
    assert readings_of_targets(grammar, source) == targets_of_readings(grammar, source)


def test_a_new_negation_keeps_the_reading_and_adds_its_own_site(grammar):
    kept, found = targets_of_readings(grammar, AMBIGUOUS[NEGATED]), readings_of_targets(grammar, AMBIGUOUS[NEGATED])
    assert kept < found
    assert (len(kept), len(found)) == (1, 2)


def test_kurzfristig_needs_its_attachment_and_morgens_does_not(grammar):
    assert [laws(result) for result in grammar.transfer(MORGENS)] == [[]]
    results = list(grammar.transfer(KURZFRISTIG))
    assert [laws(result) for result in results] == [["attach"], ["attach"]]
    assert ["notice" in str(result) for result in results] == [True, False]


def test_a_copula_is_multiplied_out_and_factorised_again(grammar):
    result = next(grammar.transfer(PREDICATIVES))
    names = [str(relation.type) for relation in result.target]
    assert laws(result) == ["distribute_copula"]
    assert [names.count(name) for name in ("support", "tense_mood", "and", "soon")] == [1, 1, 1, 1]


def test_a_negation_covers_just_the_conjunct_that_brings_it(grammar):
    source = """< decl[HD_ARG #h], passen[HD #h, INST #e], or[HD #h, INST #e, L_HD #l, R_HD #r],
        morgens[HD #l, INST #e], schlecht[HD #r, INST #e] >"""
    target = """< decl[HD_ARG #h], or[HD #h, L #e, R #f, L_HD #l, R_HD #n],
        abstr_suit[HD #l, INST #e, ARG1 #a],
        in_the_morning[HD #l, INST #e], neg[HD #n, HD_ARG #r], abstr_suit[HD #r, INST #f, ARG1 #a],
        good[HD #r, INST #f] >"""
    assert next(grammar.transfer(source)).target == grammar.read(target)


NOUNS = "and[HD #k, INST #c, L #x, R #y, L_HD #l, R_HD #r], termin[HD #l, INST #x], vorlesung[HD #r, INST #y]"


@pytest.mark.parametrize(("modifier", "applied"), [("kurzfristig", ["distribute_modifier"]), ("ungünstig", [])])
def test_an_attribute_is_multiplied_out_on_demand(grammar, modifier, applied):
    assert laws(next(grammar.transfer(f"< {NOUNS}, {modifier}[HD #k, INST #c] >"))) == applied


@pytest.mark.parametrize("tense", ["", ", tense_mood[HD #h, INST #e]"])
def test_a_verb_is_multiplied_out_over_its_objects(tense):
    grammar = tfs.loads("""use "hierarchy/umrs".
        language de.  spielen : verb.  language fr.  jouer_à, jouer_de : verb.
        transfer de <=> fr.  use "transfer/laws".
        rule spielen[ARG3 situation] <=> jouer_à.  rule spielen[ARG3 thing] <=> jouer_de.
        stage conjuncts in fr.  use "transfer/conjuncts".""")
    source = f"< neg[HD_ARG #h], spielen[HD #h, INST #e, ARG3 #c], or[INST #c & human, L situation, R thing]{tense} >"
    same = "TENSE #t, MOOD #m, TLOC #o, USE #u, E_REL_R #er, R_REL_S #rs, SUR_TENSE #s"
    tenses = f", tense_mood[HD #l, INST #a, {same}], tense_mood[HD #r, INST #b, {same}]" if tense else ""
    target = f"""< neg[HD_ARG #h], or[HD #h, L #a, R #b, L_HD #l, R_HD #r], jouer_à[HD #l, INST #a, ARG1 #x, ARG2 #y,
        ARG3 situation], jouer_de[HD #r, INST #b, ARG1 #x, ARG2 #y, ARG3 thing]{tenses} >"""
    assert [result.target for result in grammar.transfer(source)] == [grammar.read(target)]
