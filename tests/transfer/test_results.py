"""Checks, partial results, traces and limits."""

import pytest

import tfs
from tests.transfer.toy import Rules


def problems(rules, source):
    assert not list(rules.results(source))
    return [(one.kind, one.rule) for one in next(rules.results(source, partial=True)).problems]


def test_an_untranslated_relation_is_named_and_the_rest_translated():
    rules = Rules("rule hund -> dog.")
    (result,) = rules.results("hund, katze", partial=True)
    assert result.target == rules.read("dog, katze")
    assert not result.complete
    assert [(one.kind, one.predicates) for one in result.problems] == [("untranslated", ("katze",))]


def test_a_lost_handle_is_reported_with_its_rule():
    rules = Rules("rule hund -> dog. rule drop: sehen -> .")
    assert problems(rules, "main[BODY #h], sehen[HD #h], hund") == [("lost-handle", "drop")]
    rules.check("main[BODY #h], sehen[HD #h], hund[HD #h]", "main[BODY #h], dog[HD #h]")


def test_a_handle_that_never_had_relations_is_not_lost():
    Rules("rule sehen -> .").check("main, sehen", "main")


def test_a_lost_connection_is_reported_with_its_rule():
    rules = Rules("rule hund -> dog. rule doch -> . rule cut: sehen -> cat.")
    assert problems(rules, "doch[HD #h], hund[HD #h, INST #x], sehen[ARG1 #x]") == [("disconnected", "cut")]


def test_the_output_of_one_rule_must_hang_together():
    assert problems(Rules("rule split: hund -> dog, cat."), "hund") == [("disconnected", "split")]


def test_strings_connect_nothing():
    Rules("rule sehen -> cat.").check('sehen[ARG2 "a"], name[TEXT "a"]', 'cat, name[TEXT "a"]')
    rules = Rules('rule split: sehen -> see[ARG2 "a"], name[TEXT "a"].')
    assert problems(rules, "sehen") == [("disconnected", "split")]


def test_incomplete_results_follow_the_complete_ones():
    results = Rules("rule hund => katze. rule hund => ding. rule ding -> object.").results("hund", partial=True)
    assert [result.complete for result in results] == [True, False]


def test_the_trace_lists_the_rules_pass_by_pass():
    rules = Rules("rule katze -> cat. rule swap: hund => katze. stage style in en. rule cat => dog.")
    steps = [(s.rule, s.stage, s.monolingual, s.source, s.target) for s in next(rules.results("hund")).trace]
    assert steps == [
        ("swap", None, True, ("hund",), ("katze",)),
        ("katze", None, False, ("katze",), ("cat",)),
        ("cat", "style", True, ("cat",), ("dog",)),
    ]


def test_a_search_says_which_limit_it_hit():
    rules = Rules("rule bank -> bench. rule bank -> shore.")
    with pytest.raises(tfs.LimitError, match="steps"):
        next(rules.results(", ".join(["bank"] * 20), limits=tfs.Limits(steps=5)))
    rules.check("bank", "bench", "shore")


def test_two_searches_may_be_interleaved():
    rules = Rules("rule bank -> bench. rule bank -> shore.")
    pairs = zip(rules.results("bank"), rules.results("bank[INST thing]"), strict=True)
    assert [(a.target, b.target) for a, b in pairs] == [
        (rules.read(word), rules.read(f"{word}[INST thing]")) for word in ("bench", "shore")
    ]
