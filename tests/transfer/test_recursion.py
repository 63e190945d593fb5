"""The recursive strategies choose among the same rules as MinT, but from the top of a tree downwards."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs

GRAMMAR = """
handle | entity.
entity = person | thing.
relation :: [HD handle, INST entity].
relation = verb | noun | adverb | operator.
verb :: [ARG3 entity].
operator :: [HD_ARG handle].
neg : operator.
sign :: [H handle, I entity, RELS list].
sign = s | vp | v | np | adv.
v :: [OBJECT entity].
own() := [H #h, I #i, RELS < [HD #h, INST #i] >].
transitive() := v[OBJECT #y, RELS < [ARG3 #y] >] & own().

phrase complement: vp[H #h, I #e, RELS < >] -> v[H #h, I #e, OBJECT #y], np[I #y].
phrase adjunct: vp[H #h, I #e, RELS < >] -> vp[H #h, I #e], adv[H #h, I #e].
phrase negated: s[RELS < neg[HD_ARG #h] >] -> "non", vp[H #h].
phrase plain: s[RELS < >] -> vp.
start sentence: s.
semantic_head(< vp, #adverb & adv >) := #adverb.

language de.
word bestehen : verb = transitive().
word Prüfung : noun = np & own().
word gut : adverb = adv & own().

language en.
word pass : verb = transitive().
word ace : verb = transitive().
word flunk : verb = transitive().
word qualify : verb = vp & own().
word exam : noun = np & own().
word test : noun = np & own().
word well : adverb = adv & own().
unsaid : verb.

transfer de <=> en.
rule bestehen -> pass.
rule gut -> well.
"""
EXAM = "rule prüfung -> exam."
QUALIFY = "rule qualify: bestehen[HD #h, INST #e, ARG3 #y], prüfung[INST #y] -> qualify[HD #h, INST #e]."
ACE = "rule ace: bestehen[HD #h], gut[HD #h] -> ace[HD #h]."
FLUNK = "rule flunk: bestehen[HD #h], neg[HD_ARG #h] -> flunk[HD #h]."
STRATEGIES = ["mint", "signs", "dependence"]
each_recursion = pytest.mark.parametrize("strategy", STRATEGIES[1:])


def translator(strategy, *rules):
    return tfs.Translator.of(tfs.loads("\n".join([GRAMMAR, *rules])), strategy=strategy)


def translations(strategy, text, *rules):
    return list(translator(strategy, *rules).translations(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("bestehen Prüfung gut", ["qualify well", "ace exam", "qualify well"]),
        ("non bestehen Prüfung", ["non qualify", "flunk exam", "flunk exam"]),
    ],
)
def test_the_highest_head_chooses_first(text, expected):
    rules = EXAM, QUALIFY.removesuffix(".") + " priority 1.", ACE, FLUNK
    assert [translations(strategy, text, *rules)[0] for strategy in STRATEGIES] == expected


@each_recursion
def test_a_less_specific_rule_gives_no_further_result(strategy):
    assert translations(strategy, "bestehen Prüfung", EXAM, QUALIFY) == ["qualify"]


@each_recursion
def test_a_head_backtracks_if_a_dependent_has_no_rule(strategy):
    assert translations(strategy, "non bestehen Prüfung", QUALIFY, FLUNK) == ["non qualify"]


@each_recursion
def test_a_head_backtracks_if_a_later_stage_fails(strategy):
    rules = EXAM, "language de. stray : verb. transfer de <=> en.", "rule bestehen -> de/stray priority 1."
    assert translations(strategy, "bestehen Prüfung", *rules) == ["pass exam"]


@each_recursion
def test_a_dependent_sees_the_sort_that_its_head_chose(strategy):
    rules = "rule bestehen[ARG3 #y] -> pass[ARG3 #y & thing] priority 1.", EXAM
    by_sort = "rule prüfung[INST #y] if #y & thing -> test."
    assert translations(strategy, "bestehen Prüfung", *rules, by_sort) == ["pass test"]


@each_recursion
def test_a_word_without_a_rule_is_named(strategy):
    with pytest.raises(tfs.TranslationError, match="no rule translates prüfung"):
        translations(strategy, "bestehen Prüfung")


def test_the_trace_shows_the_tree():
    [found] = translations("signs", "bestehen Prüfung gut", EXAM, ACE)
    assert [line for line in found.trace() if line.startswith("recursion")] == [
        "recursion: gut: gut -> ace  (rule ace)",
        "recursion:   bestehen: bestehen  (absorbed by rule ace)",
        "recursion:     prüfung: prüfung -> exam  (rule prüfung)",
    ]


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(["prüfung -> test", "bestehen -> ace", "bestehen -> unsaid"]), unique=True))
def test_rules_for_single_words_give_the_same_translations_in_every_strategy(sides):
    grammar = tfs.loads("\n".join([GRAMMAR, *(f"rule {side}." for side in sides), EXAM]))
    found = [set(tfs.Translator.of(grammar, strategy=s).translations("non bestehen Prüfung gut")) for s in STRATEGIES]
    assert found[0] == found[1] == found[2]


def test_a_pickled_translator_keeps_its_strategy():
    copy = pickle.loads(pickle.dumps(translator("signs", EXAM, QUALIFY, ACE)))
    assert next(copy.translations("bestehen Prüfung gut")) == "ace exam"


def test_an_unknown_strategy_is_refused():
    with pytest.raises(tfs.Error, match="did you mean signs"):
        translator("sign")


def test_word_rule_offers_the_rules_without_conditions():
    grammar = tfs.loads("\n".join([GRAMMAR, EXAM, ACE, "rule bestehen if gut -> flunk.", "rule prüfung -> test."]))
    assert [str(word.type) for word in grammar.query("word_rule(bestehen)")] == ["pass"]
    assert [str(word.type) for word in grammar.query("word_rule(prüfung)")] == ["exam", "test"]
