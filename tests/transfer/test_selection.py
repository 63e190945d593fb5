"""Which of the rivals is applied, and which give further results."""

import pytest

import tfs
from tests.transfer.toy import Rules


def test_more_relations_outrank_more_conditions():
    rules = Rules("rule oft if not, maybe -> often. rule gern -> much. rule oft, gern -> fast.")
    rules.check("oft, gern, not, maybe", "fast, not, maybe")


def test_a_priority_outranks_more_conditions_but_not_more_relations():
    Rules("rule oft if not -> often. rule oft -> much priority 1.").check("oft, not", "much, not")
    Rules("rule oft if not -> often priority -1. rule oft -> much.").check("oft, not", "much, not")
    Rules("rule oft -> often priority 9. rule gern -> much. rule oft, gern -> fast.").check("oft, gern", "fast")


def test_equal_priorities_leave_the_choice_to_the_conditions():
    Rules("rule oft -> much priority 2. rule oft if not -> often priority 2.").check("oft, not", "often, not")


def test_a_priority_holds_in_both_directions_and_after_an_empty_side():
    Rules("rule oft <=> much. rule gern <=> much priority 1.").check("much", "gern", reverse=True)
    Rules("rule doch -> indeed. rule doch -> PRIORITY % a comment\n 1.").check("doch, not", "not")


@pytest.mark.parametrize("target", ["priority", "priority priority 1", "priority if not", "priority[PRIORITY 2]"])
def test_priority_is_still_a_name(target):
    rules = Rules(f"rule hund -> {target}.", "priority : noun.  priority :: [PRIORITY integer].")
    assert [str(relation.type) for relation in next(rules.results("hund")).target] == ["priority"]


@pytest.mark.parametrize("text", ["rule oft -> much priority high.", "law oft => gern priority 1."])
def test_a_misplaced_priority_is_explained(text):
    with pytest.raises(tfs.GrammarError, match="a priority is an integer that stands last in a rule"):
        Rules(text)


def test_more_conditions_outrank_a_more_specific_side():
    Rules("rule hund[INST animal] -> dog. rule noun if not -> object.").check("hund, not", "object, not")


def test_if_and_unless_are_counted_together():
    Rules("rule oft if not -> often. rule oft if not unless maybe -> much.").check("oft, not", "much, not")


def test_a_subsumed_source_side_outranks():
    Rules("rule motion -> walk. rule rennen -> run.").check("rennen", "run")
    Rules("rule essen -> eat. rule essen[ARG1 animal] -> feed.").check("essen", "feed[ARG1 animal]")
    Rules("rule oft if operator -> often. rule oft if not -> much.").check("oft, not", "much, not")


def test_sides_are_compared_whatever_the_order_of_their_relations():
    Rules("rule oft, noun -> object. rule hund, oft -> dog.").check("oft, hund", "dog")


def test_unless_is_set_aside_when_sides_are_compared():
    Rules("rule oft unless operator -> often. rule oft unless not -> much.").check("oft", "often", "much")


def test_rivals_that_are_not_outranked_follow_in_the_order_of_the_file():
    rules = Rules("rule essen[ARG1 person] -> eat. rule essen[ARG2 thing] -> feed. rule essen -> like.")
    rules.check("essen", "eat[ARG1 person]", "feed[ARG2 thing]")


def test_no_result_comes_twice():
    rules = Rules("rule hund => katze. rule hund => ding. rule katze -> cat. rule ding -> cat. rule katze -> cat.")
    rules.check("hund", "cat")


def test_an_outranked_rule_steps_in_when_a_later_pass_fails():
    rules = Rules("rule hund[INST animal] => ding. rule hund => katze. rule katze -> cat.")
    rules.check("hund", "cat")


def test_an_outranked_rule_steps_in_when_a_check_fails():
    rules = Rules("rule sehen -> . rule verb -> see.")
    rules.check("main[BODY #h], sehen[HD #h]", "main[BODY #h], see[HD #h]")


def test_only_the_word_that_needs_it_falls_back():
    rules = Rules(
        "rule noun => ding. rule hund => bank. rule katze => hose. rule ding -> object. rule hose -> trousers."
    )
    rules.check("hund, katze", "object, trousers")


def test_a_rule_that_matches_is_not_left_out():
    Rules("rule hund => katze. rule hund -> dog.").check("hund")


def test_twins_that_came_of_different_parts_of_the_input_are_told_apart():
    rules = Rules(
        "rule sehen[ARG1 #x] => ding. rule hund => ding. rule ding, oft -> . rule ding -> object. rule ding -> dog."
    )
    found = {result.target for result in rules.results("hund, oft, sehen[ARG1 #x], pronoun[INST #x]")}
    assert found == {rules.read("object, pronoun"), rules.read("dog, pronoun")}


def test_the_order_of_the_input_does_not_decide_which_word_gets_its_best_reading():
    rules = Rules("rule bank => hund. rule bank => katze. rule hund if katze -> dog. rule katze if hund -> cat.")
    a, b = "bank[INST thing]", "bank[INST event]"
    assert next(rules.results(f"{a}, {b}")).target == next(rules.results(f"{b}, {a}")).target


def test_an_outranked_rule_early_in_the_file_does_not_let_its_word_choose_first():
    rules = Rules("""
        rule de/relation[INST event] => ding.
        rule bank => hund.  rule bank => katze.  rule hose[INST event] => hund.  rule hose[INST event] => katze.
        rule hund if katze -> dog.  rule katze if hund -> cat.
    """)
    rules.check(
        "hose[INST event], bank[INST thing]", "cat[INST event], dog[INST thing]", "dog[INST event], cat[INST thing]"
    )
