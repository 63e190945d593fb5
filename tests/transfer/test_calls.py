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


GROUPS = """
use "hierarchy/lists".
group : relation.  group :: [ITEMS list].
has(#x) := < #x | _ >.  has(#x) := < _ | has(#x) >.
"""
MEMBERSHIP = ["group[ITEMS has(#x)]", "group[ITEMS #l], #x & member(#l)", "listing(#x)"]


def membership_rules(keyword, condition):
    return Rules(
        f"{GROUPS} listing(#x) := group[ITEMS has(#x)].\n"
        f"rule sehen[ARG1 #x] {keyword} {condition} -> like[ARG1 #x].  rule sehen -> see."
    )


@pytest.mark.parametrize("condition", MEMBERSHIP)
@pytest.mark.parametrize("keyword", ["if", "unless"])
def test_a_call_in_a_condition_tells_nodes_apart_and_ends(keyword, condition):
    rules = membership_rules(keyword, condition)
    for items, is_member in [
        ("< >", False),
        ("list", False),
        ("< entity, entity >", False),
        ("< entity | list >", False),
        ("< #a >", True),
        ("< entity, #a | list >", True),
    ]:
        verb = "like" if is_member == (keyword == "if") else "see"
        rules.check(f"sehen[ARG1 #a], group[ITEMS {items}]", f"{verb}[ARG1 #a], group[ITEMS {items}]")


def test_a_call_in_a_condition_hands_nodes_of_the_input_to_the_target():
    rules = Rules(GROUPS + "rule hund[HD #h] if group[HD #h, ITEMS has(#x & animate)] -> see[HD #h, ARG1 #x].")
    group = "group[HD #h, ITEMS < #a & person, thing, entity, #b & animal >]"
    rules.check(f"hund[HD #h], {group}", f"see[HD #h, ARG1 #a], {group}", f"see[HD #h, ARG1 #b], {group}")


def test_a_call_in_a_condition_hands_what_it_computes_to_the_target():
    rules = Rules(LIVING + "rule hund if sehen[ARG1 living(#n)] -> see[ARG2 < #n >].  rule sehen -> like.")
    rules.check("hund, sehen[ARG1 animal]", "see[ARG2 < pl >], like[ARG1 animal]")


def test_a_rule_cannot_make_the_call_in_its_own_condition_true():
    rules = Rules(LIVING + "rule hund[INST #i & animal] if #i & living(pl) -> hound.  rule hund -> dog.")
    rules.check("hund", "dog")
    rules.check("hund[INST animal]", "hound[INST animal]")


def test_where_may_refine_a_node_that_a_call_in_a_condition_has_tested():
    rules = Rules(
        GROUPS + LIVING + "rule sehen[ARG1 #x] if group[ITEMS has(#x)] where #x & living(pl) -> like[ARG1 #x]."
    )
    rules.check("sehen[ARG1 #a], group[ITEMS < #a >]", "like[ARG1 #a & animal], group[ITEMS < #a >]")


@pytest.mark.parametrize(
    ("condition", "holds_for"),
    [("if essen[ARG2 plus(#k, 1)]", 5), ("unless essen[ARG2 #k]", 5), ("if essen[ARG2 #k]", 4)],
)
def test_a_condition_sees_a_value_that_where_computes(condition, holds_for):
    rules = Rules(
        f"rule sehen[ARG2 #n] {condition} where #k & plus(#n, 1) -> like.  rule sehen -> see.  rule essen -> eat."
    )
    for value in (4, 5):
        verb = "like" if value == holds_for else "see"
        rules.check(f"sehen[ARG2 3], essen[ARG2 {value}]", f"{verb}[ARG2 3], eat[ARG2 {value}]")


def test_a_call_in_unless_waits_for_another_rule():
    rules = Rules(
        LIVING + "rule ding[INST #i] unless #i & living(pl) -> object.  rule ding -> dog.\n"
        "rule essen[ARG1 animal] -> feed."
    )
    rules.check("ding[INST #i], essen[ARG1 #i]", "dog[INST #i & animal], feed[ARG1 #i]")
    rules.check("ding", "object")


def test_subsumes_stops_a_call_that_has_outgrown_the_input():
    rules = Rules(GROUPS + "rule #g & group[ITEMS #l] where subsumes(has(person), #l) -> see.")
    rules.check("group[ITEMS < thing >]", "group[ITEMS < thing >]")
    with pytest.raises(tfs.LimitError, match="has/1"):
        next(rules.results("group", limits=tfs.Limits(resolutions=2000)))


@pytest.mark.parametrize("keyword", ["if", "unless"])
def test_a_call_alone_is_no_condition(keyword):
    with pytest.raises(tfs.GrammarError, match="a call alone is no condition"):
        Rules(f"rule sehen[ARG2 #n] {keyword} less(#n, 3) -> see.")


def test_why_names_the_call_that_decides_a_condition():
    source = "< sehen[ARG1 #a], group[ITEMS < {} >] >"
    assert "has(" in str(membership_rules("if", MEMBERSHIP[0]).grammar.why(source.format("entity")))
    assert "its call of has has a solution" in str(
        membership_rules("unless", MEMBERSHIP[0]).grammar.why(source.format("#a"))
    )


@pytest.mark.parametrize("keyword", ["if", "unless"])
def test_the_tools_take_a_call_in_a_condition(keyword):
    grammar = membership_rules(keyword, MEMBERSHIP[1]).grammar
    assert {finding.code for finding in grammar.check(rules=True)} == {"no-rule"}
    assert "member(…)" in tfs.draw.dot(grammar.rules("sehen")[0])
