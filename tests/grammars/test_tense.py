"""Butt's (1995) rules for tense, and what the bundled files add to them."""

import pytest

import tfs

COME = "kommen[HD #h, INST #e & dynamic]"
STAY = "bleiben[HD #h, INST #e & static]"
THANK = "danken[HD #h, INST #e & dynamic, ARG1 [PER per1]]"
ALWAYS = "immer[HD #q, HD_ARG #h]"
TOMORROW = "morgen[HD #h, INST #e]"
OPEN = "PAIRS < < #k, #x >, < #h, #e > >"

WORDS = """
use "transfer/de-en".
some_prep : preposition.
language de.  kommen, bleiben, einfallen : verb.
language en.  come, stay : verb.
transfer de <=> en.
rule kommen <=> come.
rule bleiben <=> stay.
rule einfallen <=> remember.
"""


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads(WORDS)


def marker(grammar, features, context, **options):
    (result,) = grammar.transfer(f"< tense_mood[HD #h, INST #e{features}], {context} >", **options)
    markers = [relation for relation in result.target if relation.type == grammar.type("tense_mood")]
    # Head switching adds an infinitive below the clause.
    (found,) = [m for m in markers if len(markers) == 1 or m["TENSE"].type != grammar.type("nonfin")]
    return found


CASES = {
    "rule 1": ("pres", f"{COME}, {TOMORROW}", "overlap_rel follow fut"),
    "rule 2": ("pres", COME, "overlap_rel equal presprog"),
    "rule 3": ("pres", f"{STAY}, heute[HD #h]", "overlap_rel equal present"),
    "rule 4": ("pres", f"{STAY}, {TOMORROW}", "overlap_rel follow present"),
    "rule 5": ("past", f"{COME}, während_conj[HD_ARG #h]", "overlap_rel precede pastprog"),
    "narrated event": ("past", COME, "overlap_rel precede spast"),
    "rule 6": ("past", STAY, "overlap_rel precede spast"),
    "rule 7": ("fut", STAY, "overlap_rel follow fut"),
    "rule 8": ("pres_perfect", COME, "precede equal spast"),
    "rule 9": ("past_perfect", COME, "precede precede pastperf"),
    "rule 10": ("pres", f"{STAY}, seitdem[HD #h]", "precede equal presperf"),
    "rule 13": ("pres", f"{COME}, {ALWAYS}, some_prep[HD #h, ARG3 time]", "assoc equal present"),
    "rule 14": ("pres", f"{COME}, {ALWAYS}, some_prep[HD #q, ARG3 time]", "assoc follow fut"),
    "future perfect": ("fut_perfect", COME, "precede follow futperf"),
    "infinitive": ("nonfin", f"{COME}, {TOMORROW}", "assoc assoc nonfin"),
    "gestern blocks the future": (
        "pres",
        f"{COME}, gestern[HD #h], some_prep[HD #h, ARG3 time]",
        "overlap_rel equal presprog",
    ),
    "heute yields": ("pres", f"{COME}, heute[HD #h], some_prep[HD #h, ARG3 time]", "overlap_rel follow fut"),
    "a place is no time": ("pres", f"{COME}, some_prep[HD #h, ARG3 location]", "overlap_rel equal presprog"),
    "another clause's adverb": ("pres", f"{COME}, morgen[HD #k]", "overlap_rel equal presprog"),
    "open elsewhere": ("pres", f"{COME}, morgen[PAIRS < < #a, _ >, < #b, _ > >]", "overlap_rel equal presprog"),
    "open attachment": ("pres", f"{COME}, some_prep[ARG3 time, {OPEN}]", "overlap_rel follow fut"),
    "above a negation": ("pres", f"{COME}, neg[HD #n, HD_ARG #h], morgen[HD #n]", "overlap_rel follow fut"),
    "below a modal": (
        "pres",
        "können[HD #h, INST #e, ARG3 #k], kommen[HD #k], morgen[HD #k]",
        "overlap_rel follow present",
    ),
    "quantified noun": (
        "pres",
        f"{COME}, some_prep[HD #h, ARG3 #y & time], jeder[INST #y]",
        "assoc equal present",
    ),
    "recurring adverb": ("pres", f"{COME}, {ALWAYS}, morgens[HD #q]", "assoc equal present"),
    "habit up to now": ("pres", f"{COME}, {ALWAYS}, bisher[HD #h]", "precede equal presperf"),
    "past habit": ("past", f"{COME}, {ALWAYS}", "assoc precede spast"),
    "subjunctive": ("past, MOOD subj", COME, "overlap_rel equal present"),
    "perfect subjunctive": ("past_perfect, MOOD subj", COME, "precede equal presperf"),
    "imperative": ("pres, MOOD imp", f"{COME}, {TOMORROW}", "overlap_rel follow present"),
    "conditional clause": ("pres", f"{COME}, {TOMORROW}, wenn[HD_ARG #h]", "overlap_rel follow present"),
    "its main clause": ("pres", f"{COME}, wenn[HD #h]", "overlap_rel follow fut"),
    "performative": ("pres", f"{THANK}, dann[HD #h, INST #e]", "overlap_rel equal present"),
    "announced performative": ("pres", f"{THANK}, {TOMORROW}", "overlap_rel follow fut"),
    "result perfect": ("pres_perfect", f"{COME}, nun[HD #h, INST #e]", "precede equal presperf"),
    "punctual": ("pres", "einfallen[HD #h, INST #e & dynamic], gerade[HD #h, INST #e]", "precede equal presperf"),
    "head switching": (
        "pres",
        f"{COME}, {TOMORROW}, comp[HD #h, INST #e, HD_ARG #a], lieb[HD #a, INST #e]",
        "overlap_rel follow present",
    ),
    "unknown Aktionsart": ("pres", "kommen[HD #h, INST #e]", "overlap_rel equal present"),
    "unknown tense": ("tense", COME, "assoc assoc sur_tense"),
}


@pytest.mark.parametrize("name", CASES)
def test_relations_and_english_tense(grammar, name):
    tense, context, expected = CASES[name]
    found = marker(grammar, f", TENSE {tense}", context)
    assert " ".join(str(found[feature].type) for feature in ("E_REL_R", "R_REL_S", "SUR_TENSE")) == expected


def test_an_open_attachment_stays_open(grammar):
    (result,) = grammar.transfer(f"< tense_mood[HD #h, INST #e, TENSE pres], {COME}, morgen[{OPEN}] >")
    (adverb,) = [relation for relation in result.target if relation.type == grammar.type("tomorrow")]
    assert len(list(adverb["PAIRS"].elements())) == 2
    assert not adverb.shares("HD", "PAIRS.REST.FIRST.FIRST")


@pytest.mark.parametrize(
    ("english", "context", "german"),
    [
        ("presprog", "come[HD #h]", "pres"),
        ("spast", "come[HD #h]", "pres_perfect"),
        ("spast", "have[HD #h, INST #e]", "past"),
        ("presperf", "come[HD #h]", "pres_perfect"),
        ("presperf", "stay[HD #h], since_then[HD #h]", "pres"),
        ("pastperf", "come[HD #h]", "past_perfect"),
        ("fut", "come[HD #h]", "fut"),
        ("futperf", "come[HD #h]", "fut_perfect"),
        ("nonfin", "come[HD #h]", "nonfin"),
    ],
)
def test_the_way_back(grammar, english, context, german):
    found = marker(grammar, f", SUR_TENSE {english}", context, reverse=True)
    assert found == grammar.term(f"tense_mood[TENSE {german}]")


@pytest.mark.parametrize(
    ("context", "word"), [(COME, "just"), (STAY, "right_now"), (f"{STAY}, dann[HD #h, INST #e]", "right_focus")]
)
def test_gerade(grammar, context, word):
    (result,) = grammar.transfer(f"< {context}, gerade[HD #h, INST #e] >")
    assert grammar.type(word) in [relation.type for relation in result.target]
