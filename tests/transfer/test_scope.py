"""Scope is kept when a rule wraps a handle or empties one."""

from tests.transfer.toy import Rules

HARDLY = "rule kaum[HD #h, INST #e] <=> not[BODY #h], much[HD #h, INST #e]."
GLADLY = "rule gern[HD #h, INST #e] if pronoun -> like[ARG2 #h]."
PARTICLES = "rule doch -> . rule wohl -> . rule oft -> often."


def test_what_embedded_the_old_handle_embeds_the_new_one():
    rules = Rules(HARDLY + "rule sehen -> see.")
    german = "main[BODY #h], sehen[ARG2 #h], kaum[HD #h], pronoun[HD #h]"
    english = "main[BODY #n], see[ARG2 #n], not[HD #n, BODY #h], much[HD #h], pronoun[HD #h]"
    rules.check(german, english)


def test_a_qeq_embeds():
    Rules(HARDLY).check(
        "main[BODY #t], qeq[HI #t, LO #h], kaum[HD #h]",
        "main[BODY #t], qeq[HI #t, LO #n], not[HD #n, BODY #h], much[HD #h]",
    )


def test_a_rule_may_wrap_through_a_qeq_and_unwrap_in_reverse():
    rules = Rules("rule kaum[HD #h, INST #e] <=> not[BODY #b], qeq[HI #b, LO #h], much[HD #h, INST #e].")
    german = "main[BODY #t], qeq[HI #t, LO #h], kaum[HD #h]"
    english = "main[BODY #t], qeq[HI #t, LO #n], not[HD #n, BODY #b], qeq[HI #b, LO #h], much[HD #h]"
    rules.check(german, english)
    rules.check(english, german, reverse=True)


def test_pairs_offers_the_new_handle_last():
    Rules(HARDLY + PARTICLES).check(
        "oft[PAIRS < < #h, #e >, < #k, #x > >], kaum[HD #h, INST #e], pronoun[HD #k, INST #x]",
        "often[PAIRS < < #h, #e >, < #k, #x >, < #n, #j > >], not[HD #n, INST #j, BODY #h], much[HD #h, INST #e], "
        "pronoun[HD #k, INST #x]",
    )


def test_wrappers_nest_with_the_better_rule_s_outermost():
    Rules(HARDLY + GLADLY).check(
        "main[BODY #h], kaum[HD #h], gern[HD #h, INST #e], pronoun[HD #h]",
        "main[BODY #l], like[HD #l, ARG2 #n], not[HD #n, BODY #h], much[HD #h], pronoun[HD #h]",
    )


def test_of_equal_rules_the_earlier_wraps_outermost():
    Rules("rule gern[HD #h] -> maybe[BODY #h]." + HARDLY).check(
        "main[BODY #h], kaum[HD #h], gern[HD #h]",
        "main[BODY #m], maybe[HD #m, BODY #n], not[HD #n, BODY #h], much[HD #h]",
    )


def test_a_rule_may_bring_two_levels():
    Rules("rule kaum[HD #h] -> maybe[BODY #n], not[HD #n, BODY #h], much[HD #h].").check(
        "main[BODY #h], kaum[HD #h]", "main[BODY #m], maybe[HD #m, BODY #n], not[HD #n, BODY #h], much[HD #h]"
    )


def test_emptied_handles_give_way_to_the_one_that_they_embedded():
    Rules(PARTICLES).check(
        "main[BODY #a], doch[HD #a, BODY #b], wohl[HD #b, BODY #h], pronoun[HD #h]", "main[BODY #h], pronoun[HD #h]"
    )


def test_an_emptied_handle_takes_its_qeq_along():
    Rules(PARTICLES).check(
        "main[BODY #t], qeq[HI #t, LO #a], doch[HD #a, BODY #b], qeq[HI #b, LO #h], pronoun[HD #h]",
        "main[BODY #t], qeq[HI #t, LO #h], pronoun[HD #h]",
    )


def test_pairs_no_longer_offers_an_emptied_handle():
    Rules(PARTICLES).check(
        "oft[PAIRS < < #h, #e >, < #a, #j > >], doch[HD #a, INST #j, BODY #h], pronoun[HD #h, INST #e]",
        "often[PAIRS < < #h, #e > >], pronoun[HD #h, INST #e]",
    )


def test_a_handle_that_embedded_two_has_no_heir():
    Rules(PARTICLES).check("main[BODY #a], doch[HD #a, BODY #h], wohl[HD #a, BODY #k], pronoun[HD #h], pronoun[HD #k]")


def test_one_pass_may_empty_a_handle_and_wrap_its_heir():
    Rules(HARDLY + PARTICLES).check(
        "main[BODY #a], doch[HD #a, BODY #h], kaum[HD #h]", "main[BODY #n], not[HD #n, BODY #h], much[HD #h]"
    )
