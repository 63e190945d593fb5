"""The readings of UMRS and MRS."""

import itertools
import math
from pathlib import Path

import pytest

import tfs

UMRS = tfs.loads("""use "hierarchy/umrs".
    every, some : quantifier.  cat, dog : noun.  chase, want : verb.  early, near : adverb.  at : preposition.
    always : operator.""")
MRS = tfs.loads("""use "hierarchy/mrs".  _every_q, _cat_n, _chase_v, _probably_a : relation.""")
CLAUSE = "chase[HD #v, INST #e & situation, ARG1 #x], cat[HD #n, INST #x & thing]"
OPEN = "PAIRS < < #v, #e >, < #n, #x > >"


def check(source, *expected, common=CLAUSE):
    found = list(UMRS.read(f"< {common}, {source} >").readings())
    assert len(found) == len(expected)
    assert set(found) == {UMRS.read(f"< {common}, {one} >") for one in expected}
    return found


def count(grammar, text, **options):
    return len(list(grammar.read(text).readings(**options)))


def test_an_unambiguous_representation_is_its_own_reading():
    check("decl[HD_ARG #v]", "decl[HD_ARG #v]")
    assert count(UMRS, "< >") == 1


def test_a_modifier_attaches_at_each_candidate_the_likeliest_first():
    found = check(f"early[{OPEN}]", "early[HD #v, INST #e, PAIRS < >]", "early[HD #n, INST #x, PAIRS < >]")
    assert found[0] == UMRS.read(f"< {CLAUSE}, early[HD #v, INST #e, PAIRS < >] >")


def test_a_sort_clash_rules_an_attachment_out():
    check(f"early[INST temporal, {OPEN}]", "early[HD #v, INST #e, PAIRS < >]")
    check(f"early[INST human, {OPEN}]")


def test_readings_are_distinct():
    assert count(UMRS, f"< {CLAUSE}, early[{OPEN}], early[{OPEN}] >") == 3


def test_modifiers_of_one_handle_move_together():
    assert count(UMRS, f"< {CLAUSE}, early[HD #m, {OPEN}], near[HD #m, {OPEN}] >") == 2


def test_a_quantifier_goes_into_any_embedding_below_the_mood():
    check(
        "decl[HD_ARG #g], neg[HD #g, HD_ARG #v], every[HD #n, INST #x]",
        "decl[HD_ARG #n], every[HD #n, INST #x, HD_ARG #g], neg[HD #g, HD_ARG #v]",
        "decl[HD_ARG #g], neg[HD #g, HD_ARG #n], every[HD #n, INST #x, HD_ARG #v]",
    )


def test_a_quantifier_stays_above_the_uses_of_its_variable():
    check(
        "decl[HD_ARG #w], want[HD #w, ARG1 #x, ARG3 #v], every[HD #n, INST #x]",
        "decl[HD_ARG #n], every[HD #n, INST #x, HD_ARG #w], want[HD #w, ARG1 #x, ARG3 #v]",
    )


def test_a_use_in_a_noun_phrase_counts_where_the_noun_is_used():
    source = "decl[HD_ARG #w], want[HD #w, ARG1 #x, ARG3 #v], at[HD #n, INST #x, ARG3 #y], every[INST #y]"
    assert count(UMRS, f"< {CLAUSE}, {source} >") == 1


def test_outscopes_rules_readings_out():
    source = "decl[HD_ARG #g], neg[HD #g, HD_ARG #v], every[HD #n, INST #x], outscopes[HI #g, LO #n]"
    check(source, "decl[HD_ARG #g], neg[HD #g, HD_ARG #n], every[HD #n, INST #x, HD_ARG #v]")
    check(source + ", outscopes[HI #n, LO #g]")


def test_an_operator_takes_its_scope_from_pairs():
    check(
        "decl[HD_ARG #w], want[HD #w, INST #s, ARG3 #v], neg[PAIRS < < #w, #s >, < #v, #e > >]",
        "decl[HD_ARG #g], neg[HD #g, HD_ARG #w, PAIRS < >], want[HD #w, ARG3 #v]",
        "decl[HD_ARG #w], want[HD #w, ARG3 #g], neg[HD #g, HD_ARG #v, PAIRS < >]",
    )


@pytest.mark.parametrize("mood", ["", "decl, ", "decl[HD_ARG #v], "])
def test_two_operators_with_one_candidate_nest_both_ways(mood):
    assert count(UMRS, f"< {mood}{CLAUSE}, neg[PAIRS < < #v, #e > >], always[PAIRS < < #v, #e > >] >") == 2


def mrs(size, rest="", top="h1"):
    nouns = " ".join(
        f'[ _every_q LBL: h{n}0 ARG0: x{n} RSTR: h{n}1 BODY: h{n}2 ] [ _cat_n LBL: h{n}3 ARG0: x{n} CARG: "{n}" ]'
        for n in range(5, 5 + size)
    )
    roles = " ".join(f"ARG{n + 1}: x{n + 5}" for n in range(min(size, 4)))
    qeqs = " ".join(f"h{n}1 qeq h{n}3" for n in range(5, 5 + size))
    more = " h4 qeq h1" if top != "h1" else ""
    verb = f"[ _chase_v LBL: h1 ARG0: e2 {roles} ]"
    return f"[ TOP: h0 RELS: < {verb} {nouns} {rest} > HCONS: < h0 qeq {top} {qeqs}{more} > ]"


@pytest.mark.parametrize("size", [0, 1, 2, 3, 4])
def test_quantifiers_of_one_verb_come_in_every_order(size):
    assert count(MRS, mrs(size)) == math.factorial(size)


def test_a_quantifier_can_stand_within_a_qeq():
    assert count(MRS, mrs(2, "[ _probably_a LBL: h3 ARG1: h4 ]", top="h3")) == 6


def test_every_nephew_of_a_politician_saw_a_pony_has_five_readings():
    text = mrs(3).replace(" ARG3: x7", "").replace('CARG: "5"', 'ARG1: x7 CARG: "5"')
    readings = list(MRS.read(text).readings())
    assert len(readings) == 5
    assert not any(reading.to_mrs().hcons for reading in readings)


def test_readings_are_lazy_and_bounded():
    source = UMRS.read(f"< {CLAUSE}, {', '.join(f'at[ARG3 [NUM sg], {OPEN}]' for _ in range(40))} >")
    assert len(list(itertools.islice(source.readings(), 2))) == 2
    with pytest.raises(tfs.LimitError, match="steps"):
        list(source.readings(tfs.Limits(steps=200)))


def test_a_reading_keeps_its_spans_under_a_tdl_grammar():
    grammar = tfs.load(Path(__file__).parents[2] / "examples/delphin/dutch/config.tdl")
    (reading,) = grammar.read(
        "[ TOP: h0 RELS: < [ _slapen_v_1<3:8> LBL: h1 ARG0: e2 ] > HCONS: < h0 qeq h1 > ]"
    ).readings()
    assert str(reading.to_mrs().rels[0].lnk) == "<3:8>"
