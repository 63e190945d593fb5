"""Faults planted in a small rule file are found and shrunk, and the sound file passes."""

from pathlib import Path

import pytest

import tfs
from tfs.workbench.testing.properties import check_properties
from tfs.workbench.testing.property_checker import COMPLETE, ROUND_TRIP, WELL_FORMED

EXAMPLES = Path(__file__).parents[3] / "examples"
SOUND = """
handle < top.  entity = human | time | thing.
relation :: [HD handle, INST entity].  verb, operator < relation.
verb :: [ARG1 entity, ARG2 entity].  operator :: [HD_ARG handle].  neg : operator.
language de.  termin, gut, schlecht : relation.  einfallen : verb.
language en.  date, slot, good : relation.  remember : verb.
transfer de <=> en.
rule termin[INST #i] if #i & time <=> date.
rule slot: termin[INST #i] if #i & (human ; thing) <=> slot.
rule gut <=> good.
rule schlecht[HD #h] <=> good[HD #h], neg[HD_ARG #h].
rule einfallen[ARG2 #x] <=> remember[ARG1 #x].
"""


def failures(grammar, seed=0, **options):
    report = check_properties(grammar, seed=seed, max_examples=options.pop("max_examples", 20), **options)
    return {outcome.name: outcome.failure for outcome in report.outcomes if outcome.failure}


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_file_passes_and_all_its_rules_fire(seed):
    grammar = tfs.loads(SOUND)
    report = check_properties(grammar, seed=seed, max_examples=20)
    assert [(outcome.failure, outcome.tried > 0) for outcome in report.outcomes] == [(None, True)] * 5
    assert report.fired == {rule.position for rule in grammar.rules()}


@pytest.mark.parametrize("path", ["termin/termin.tfs", "mrs/ja-en.tfs"])
def test_the_examples_pass(path):
    assert failures(tfs.load(EXAMPLES / path)) == {}


@pytest.mark.parametrize(
    ("old", "new", "name", "size", "words"),
    [
        ("(human ; thing)", "thing", COMPLETE, 1, "< termin[INST human] >"),
        ("rule gut <=>", "rule gut[INST time ; thing] <=>", COMPLETE, 1, "< gut[INST human] >"),
        ("rule gut <=> good.", "", COMPLETE, 1, "no rule translates gut"),
        ("rule gut <=> good.", "rule gut -> .", WELL_FORMED, 2, "has lost all its relations"),
        (
            "rule gut <=> good.",
            "rule gut[INST #a, HD #h] -> good[INST #b, HD #h].",
            WELL_FORMED,
            2,
            "no longer connected",
        ),
        ("rule gut <=> good.", "rule gut[HD #h] -> neg[HD #h, HD_ARG #h].", WELL_FORMED, 1, "embeds itself"),
        ("<=> slot.", "<=> slot.  rule gut <- slot[INST human].", ROUND_TRIP, 1, "leads back only to < gut"),
        ("<=> slot.", "<=> slot if good.", ROUND_TRIP, 1, "has no way back"),
    ],
)
def test_a_planted_fault_is_found(old, new, name, size, words):
    grammar = tfs.loads(SOUND.replace(old, new))
    failure = failures(grammar)[name]
    assert words in f"{failure.input} {failure.message}"
    assert len(grammar.read(failure.input)) == size
    assert name != COMPLETE or not list(grammar.transfer(failure.input))


def test_a_gap_among_the_clauses_of_a_call_is_found():
    rules = "fits(time) := good.  fits(human) := good.  rule gut[INST #i] -> relation[INST #i] & fits(#i)."
    assert failures(tfs.loads(SOUND.replace("rule gut <=> good.", rules)))[COMPLETE].input == "< gut[INST thing] >"


def test_a_silenced_gap_is_a_selectional_restriction():
    assert (
        failures(tfs.loads(SOUND.replace("rule gut <=> good.", "rule gut[INST time] -> good.  % tfs: ignore gap")))
        == {}
    )


def test_the_way_back_is_tested_only_on_request():
    grammar = tfs.loads(SOUND.replace("rule einfallen[ARG2 #x] <=>", "rule einfallen[ARG2 #x] ->"))
    assert failures(grammar) == {}
    assert failures(grammar, reverse=True)[COMPLETE].input == "< remember >"


def test_an_outranked_rule_does_not_fire():
    grammar = tfs.loads(SOUND + "rule better: gut[INST #i] if #i & entity -> good.")
    fired = check_properties(grammar, max_examples=5).fired
    assert {rule.name for rule in grammar.rules() if rule.position not in fired} == {"gut"}


def test_words_say_which_sorts_occur():
    rules = SOUND.replace("rule gut <=>", "rule gut[INST time] <=>").replace("transfer de", "{}\ntransfer de")
    words = "language de.  s :: [RELS list].  start sentence: s.  word gut = s[RELS < gut[INST {}] >]."
    assert COMPLETE not in failures(tfs.loads(rules.format(words.format("time"))))
    assert COMPLETE in failures(tfs.loads(rules.format(words.format("time ; human"))))


def test_a_grammar_without_transfer_has_no_properties():
    assert check_properties(tfs.loads("a | b.")).outcomes == ()


def test_a_source_with_too_many_cases_is_reported_as_unchecked(caplog):
    check_properties(tfs.loads(SOUND, limits=tfs.Limits(cases=1)), max_examples=0)
    assert any("not checked" in message and "cases=1" in message for message in caplog.messages)


IDIOM = """
handle < top.  entity = event | thing.  relation :: [HD handle, INST entity].  verb < relation.
verb :: [INST event, ARG1 thing, ARG2 thing].
sign :: [I entity, S entity, O entity, RELS list].  sign = s | np | n | v.
language de.
word haben : verb = v[S #s, O #o, RELS < [ARG1 #s, ARG2 #o] >].
word hunger : relation = n[I #i & thing, RELS < [INST #i] >].
word kind : relation = n[I #i & thing, RELS < [INST #i] >].
word das : relation = np[I #i & thing, RELS < [INST #i] >].
phrase clause: s -> np[I #s], n[I #s], v[S #s, O #o], n[I #o].
start sentence: s.
language en.  have, starve : verb.  appetite, child, the : relation.
transfer de <=> en.
rule haben -> have.  rule hunger -> appetite.  rule kind -> child.  rule das -> the.
"""


@pytest.mark.parametrize("seed", range(3))
def test_an_idiom_that_loses_its_subject_is_found(seed):
    faulty = "rule idiom: haben[ARG1 #x, ARG2 #y], hunger[INST #y] -> starve[ARG1 _]."
    only_reading = IDIOM.replace("rule hunger -> appetite.", "")
    assert "rule idiom" in failures(tfs.loads(only_reading + faulty), seed, max_examples=1)[WELL_FORMED].message
    assert WELL_FORMED not in failures(tfs.loads(only_reading + faulty.replace("_", "#x")), seed, max_examples=1)


NOUNS = """
entity = human | thing.  relation :: [INST entity].  s :: [RELS list].
language de.  start sentence: s.
word hund : relation = s[RELS < [INST thing] >].
word katze : relation = s[RELS < [INST thing] >].
word maus : relation = s[RELS < [INST thing] >].
language en.  dog, cat, mouse, pet : relation.
transfer de <=> en.
rule hund <=> dog.  rule katze <=> cat.  rule maus <=> mouse.
"""


def test_words_that_no_rule_tells_apart_are_tried_once_and_count_as_fired():
    grammar = tfs.loads(NOUNS)
    report = check_properties(grammar, max_examples=0)
    assert (report.outcomes[0].tried, len(report.fired)) == (1, 3)


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        ("rule maus <=> mouse.", "", COMPLETE),
        ("rule maus <=>", "rule maus[INST human] <=>", COMPLETE),
        ("rule maus <=> mouse.", "rule maus <=> mouse.  rule katze <- mouse priority 1.", ROUND_TRIP),
        ("rule maus <=> mouse.", "rule maus <=> mouse.  rule katze <- mouse[INST #x] if #x & thing.", ROUND_TRIP),
        ("rule maus <=> mouse.", "rule maus <=> mouse.  stage late.  rule en/mouse -> de/katze.", COMPLETE),
    ],
)
def test_a_word_that_differs_from_its_lookalikes_is_tried_itself(old, new, broken):
    assert failures(tfs.loads(NOUNS.replace(old, new)), max_examples=0)[broken].input.startswith("< maus")


def test_the_way_back_may_reword_a_shared_relation_that_passed_through():
    rules = SOUND + "language de.  nicht : operator.  transfer en <=> de.  stage late.  rule neg -> nicht."
    assert ROUND_TRIP not in failures(tfs.loads(rules.replace("rule schlecht[HD #h] <=>", "rule schlecht[HD #h] ->")))
