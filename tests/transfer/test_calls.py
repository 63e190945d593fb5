"""Calls and templates in rules."""

import pytest

import tfs
from tests.transfer.toy import Rules

OTHER = "other(sg) := pl.  other(pl) := sg.\n"
SPIN = "spin(#x) := spin(#x).\n"
LIVING = "living(sg) := person.  living(pl) := animal.\n"


def test_each_solution_is_a_result_in_clause_order():
    rules = Rules("seat() := bench.  seat() := shore.  rule bank -> noun & seat().")
    rules.check("bank", "bench", "shore")
    rules = Rules(OTHER + "rule hose[INST.NUM #n] -> trousers[INST.NUM other(#n)].")
    rules.check("hose", "trousers[INST.NUM pl]", "trousers[INST.NUM sg]")
    rules.check("hose[INST.NUM pl]", "trousers[INST.NUM sg]")


def test_a_call_runs_in_both_directions():
    rules = Rules(OTHER + "rule hose[INST.NUM #n] <=> trousers[INST.NUM other(#n)].")
    rules.check("hose[INST.NUM sg]", "trousers[INST.NUM pl]")
    rules.check("trousers[INST.NUM pl]", "hose[INST.NUM sg]", reverse=True)


def test_where_counts_only_on_the_source_side():
    rules = Rules(OTHER + "rule hund[INST.NUM #n] where other(#n) & pl <=> dog[INST.NUM #n].")
    rules.check("hund[INST.NUM pl]")
    rules.check("dog[INST.NUM pl]", "hund[INST.NUM pl]", reverse=True)


def test_failure_falls_to_the_next_rule():
    rules = Rules(
        OTHER + "rule hund[INST #i & animal[NUM #n]] where other(#n) & pl -> hound[INST #i].  rule hund -> dog."
    )
    rules.check("hund[INST animal[NUM sg]]", "hound[INST animal[NUM sg]]")
    rules.check("hund[INST animal[NUM pl]]", "dog[INST animal[NUM pl]]")


def test_the_calls_of_a_rule_that_is_outranked_or_unmatched_never_run():
    rules = Rules(
        SPIN + "rule hund where spin(1) -> hound.  rule hund[INST animal] -> dog.\n"
        "rule katze if oft where spin(1) -> dog.  rule katze -> cat."
    )
    rules.check("hund[INST animal], katze", "dog[INST animal], cat")
    with pytest.raises(tfs.LimitError, match="spin/1"):
        next(rules.results("hund[INST thing]", limits=tfs.Limits(resolutions=100)))


def test_endless_solutions_come_lazily():
    rules = Rules("n() := 0.  n() := plus(n(), 1).  rule sehen -> see[ARG2 n()].")
    results = rules.results("sehen")
    assert [next(results).target for _ in range(3)] == [rules.read(f"see[ARG2 {n}]") for n in range(3)]


@pytest.mark.parametrize(
    "test",
    [
        "where subsumes(animal, #i)",
        "where beast(#i)",
        "if #i & living(pl)",
        "if #i & wrapped()",
        "if #i & creature()",
    ],
)
def test_a_test_waits_for_another_rule_and_refines_nothing(test):
    rules = Rules(
        f"{LIVING} beast(#x) := subsumes(animal, #x).  wrapped() := living(pl).  creature() := animal.\n"
        f"rule ding[INST #i] {test} -> dog.  rule ding -> object.\n"
        "rule essen[ARG1 animal] -> feed.  rule sehen -> see."
    )
    best = next(rules.results("ding[INST #i], essen[ARG1 #i]")).target
    assert best == rules.read("dog[INST #i & animal], feed[ARG1 #i]")
    rules.check("ding[INST #i], sehen[ARG1 #i]", "object[INST #i], see[ARG1 #i]")


def test_a_call_in_a_condition_is_a_test():
    rules = Rules(LIVING + "rule hund if sehen[ARG1 living(_)] -> hound.  rule hund -> dog.  rule sehen -> see.")
    rules.check("hund, sehen[ARG1 animal]", "hound, see[ARG1 animal]")
    rules.check("hund, sehen[ARG1 animate]", "dog, see[ARG1 animate]")


def test_a_call_in_a_condition_does_not_refine_its_arguments():
    rules = Rules(
        LIVING + "rule hund[INST.NUM #n] if sehen[ARG1 living(#n)] -> hound[INST.NUM #n].\n"
        "rule hund -> dog.  rule sehen -> see."
    )
    rules.check("hund[INST.NUM pl], sehen[ARG1 animal]", "hound[INST.NUM pl], see[ARG1 animal]")
    rules.check("hund, sehen[ARG1 animal]", "dog, see[ARG1 animal]")


def test_a_call_refines_what_another_rule_tests():
    rules = Rules(
        LIVING + "rule ding[INST #i] if #i & person -> dog.  rule ding[INST #i] if #i & animal -> cat.\n"
        "rule sehen[ARG1 living(_)] -> see."
    )
    rules.check(
        "ding[INST #i], sehen[ARG1 #i]", "dog[INST #i & person], see[ARG1 #i]", "cat[INST #i & animal], see[ARG1 #i]"
    )


def test_a_call_cannot_merge_two_nodes_of_the_input():
    rules = Rules("same(#x, #x) := 1.  same(1, 1) := 2.  rule sehen[ARG1 #a, ARG2 #b] where same(#a, #b) -> like.")
    rules.check("sehen[ARG1 person, ARG2 person]")
    rules.check("sehen[ARG1 #x, ARG2 #x]", "like[ARG1 #x, ARG2 #x]")


def test_templates_stand_for_relations_and_conditions():
    rules = Rules(
        "by(#x) := verb[ARG1 #x].  pet() := hund.  pet() := katze.\n"
        "rule pet() & [INST #i] if by(#i) -> hound.  rule pet() unless by(_) -> dog.  rule sehen -> see."
    )
    rules.check("katze[INST #i], sehen[ARG1 #i]", "hound[INST #i], see[ARG1 #i]")
    rules.check("hund", "dog")


def test_arithmetic_in_both_directions():
    rules = Rules("rule sehen[ARG2 #n] <=> see[ARG2 plus(#n, 12)].")
    rules.check("sehen[ARG2 3]", "see[ARG2 15]")
    rules.check("see[ARG2 15]", "sehen[ARG2 3]", reverse=True)


def test_arithmetic_waits_for_another_rule_and_else_fails():
    rules = Rules(
        "rule sehen[ARG2 #n & integer] where less(#n, 12) -> see.  rule sehen -> like.  rule essen[ARG2 3] -> eat."
    )
    rules.check("sehen[HD #h, ARG2 #n], essen[HD #h, ARG2 #n]", "see[HD #h, ARG2 3], eat[HD #h, ARG2 3]")
    rules.check("sehen", "like")
    rules.check("sehen[ARG2 12]", "like[ARG2 12]")
