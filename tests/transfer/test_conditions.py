"""Conditions are tested by subsumption."""

import pytest

from tests.transfer.toy import Rules


def test_a_condition_consumes_nothing_and_sees_what_other_rules_consume():
    rules = Rules("rule hund -> dog. rule oft[HD #h] if hund[HD #h] -> often.")
    rules.check("hund[HD #h], oft[HD #h]", "dog[HD #h], often[HD #h]")
    rules.check("hund, oft")


def test_a_condition_refines_nothing():
    rules = Rules("rule oft if pronoun[INST person] -> often. rule hund[INST #x] if #x & animal -> dog.")
    rules.check("oft, pronoun[INST animate]")
    rules.check("oft, pronoun[INST person]", "often, pronoun[INST person]")
    rules.check("hund[INST animate]")
    rules.check("hund[INST animal]", "dog[INST animal]")


def test_what_a_condition_says_of_a_matched_tag_is_only_tested():
    rules = Rules("rule hund[INST #x] if pronoun[INST #x & animal] -> dog.")
    rules.check("hund[INST #x], pronoun[INST #x]")
    rules.check("hund[INST #x & animal], pronoun[INST #x]", "dog[INST #x & animal], pronoun[INST #x]")


def test_a_condition_binds_tags_for_the_other_side_in_each_way_that_it_holds():
    rules = Rules("rule gern[HD #h] if pronoun[HD #h, INST #x] -> like[HD #h, ARG1 #x].")
    source = "gern[HD #h], pronoun[HD #h, INST #a & person], pronoun[HD #h, INST #b & animal]"
    expected = {rules.read(source.replace("gern[", f"like[ARG1 {tag}, ")) for tag in ("#a", "#b")}
    assert {result.target for result in rules.results(source)} == expected


def test_the_order_of_the_input_does_not_choose_among_bindings():
    rules = Rules("rule gern if pronoun[INST #x] -> like[ARG1 #x].")
    a, b = "pronoun[INST person]", "pronoun[INST animal]"
    assert next(rules.results(f"gern, {a}, {b}")).target == next(rules.results(f"gern, {b}, {a}")).target


def test_a_condition_is_another_relation_than_the_consumed_ones():
    rules = Rules("rule hund if noun -> dog. rule katze unless noun -> cat.")
    rules.check("hund")
    rules.check("hund, hund", "dog, dog")
    rules.check("katze", "cat")


def test_two_conditions_are_two_relations():
    rules = Rules("rule oft if pronoun, noun -> often.")
    rules.check("oft, pronoun")
    rules.check("oft, pronoun, pronoun", "often, pronoun, pronoun")


def test_unless_fails_only_as_a_whole():
    rules = Rules("rule oft unless not[HD #h], maybe[HD #h] -> often.")
    rules.check("oft, not", "often, not")
    rules.check("oft, not, maybe", "often, not, maybe")
    rules.check("oft, not[HD #h], maybe[HD #h]")


def test_unless_holds_where_it_is_not_entailed():
    rules = Rules("rule hund[INST #x] unless #x & person -> dog.")
    rules.check("hund[INST animate]", "dog[INST animate]")
    rules.check("hund[INST person]")


def test_unless_sees_the_tags_of_if():
    rules = Rules("rule oft if pronoun[HD #h] unless not[BODY #h] -> often.")
    rules.check("oft, pronoun, not", "often, pronoun, not")
    rules.check("oft, pronoun[HD #h], not[BODY #h]")


@pytest.mark.parametrize("context", ["not", "maybe", "not, maybe"])
def test_or(context):
    Rules("rule oft if (not or maybe) -> often.").check(f"oft, {context}", f"often, {context}")
    Rules("rule oft unless (not or maybe) -> often.").check(f"oft, {context}")


def test_conditions_count_only_on_the_source_side():
    rules = Rules("rule oft if not <=> often if maybe.")
    rules.check("oft, not", "often, not")
    rules.check("often, not", reverse=True)
    rules.check("often, maybe", "oft, maybe", reverse=True)


def test_a_condition_waits_with_its_rivals_for_a_refinement():
    rules = Rules("rule hund -> dog. rule hund[INST #x] if #x & person -> hound. rule essen[ARG1 person] -> eat.")
    rules.check("hund[INST #x], essen[ARG1 #x]", "hound[INST #x & person], eat[ARG1 #x]")
    rules.check("hund, essen", "dog, eat[ARG1 person]")


def test_unless_waits():
    rules = Rules("rule hund[INST #x] unless #x & person -> dog. rule hund -> hound. rule essen[ARG1 person] -> eat.")
    rules.check("hund[INST #x], essen[ARG1 #x]", "hound[INST #x & person], eat[ARG1 #x]")


def test_waiting_goes_down_a_chain():
    rules = Rules("""
        rule hund -> dog.  rule hund[INST #x] if #x & person -> hound.
        rule sehen -> like.  rule sehen[ARG1 #x, ARG2 person] if #x & animal -> see.
        rule essen[ARG1 animal] -> eat.
    """)
    rules.check(
        "hund[INST #y], sehen[ARG1 #x, ARG2 #y], essen[ARG1 #x]",
        "hound[INST #y & person], see[ARG1 #x & animal, ARG2 #y], eat[ARG1 #x]",
    )


def test_if_all_wait_none_does():
    rules = Rules("""
        rule sehen[ARG1 #x, ARG2 person] if #x & person -> see.  rule sehen -> like.
        rule essen[ARG1 #x, ARG2 person] if #x & person -> eat.  rule essen -> feed.
    """)
    rules.check("sehen[ARG1 #a, ARG2 #b], essen[ARG1 #b, ARG2 #a]", "like[ARG1 #a, ARG2 #b], feed[ARG1 #b, ARG2 #a]")


def test_the_target_side_does_not_make_a_condition_true():
    Rules("rule hund[INST #x] if #x & animal -> dog[INST #x & animal].").check("hund")
    Rules("rule hund[INST #x] if #x & animal -> dog.", "en/dog :: [INST animal].").check("hund")


def test_a_condition_does_not_see_the_output_of_its_pass():
    Rules("rule doch -> not. rule oft if not -> often.").check("doch, oft")
