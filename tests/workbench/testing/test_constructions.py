"""Laws fire on generated inputs, and a rule that changes the scope of an operator unasked is found."""

import pytest

import tfs
from tfs.semantics.features import SemanticFeatures
from tfs.workbench.testing.operators import scope_changes
from tfs.workbench.testing.properties import check_properties
from tfs.workbench.testing.property_checker import SCOPE

TYPES = """
use "hierarchy/lists".
handle < top.  entity = human | animal.
relation :: [HD handle, INST entity].  relation = verb | adverb | noun | operator | conjunction.
verb :: [ARG1 entity].  adverb :: [PAIRS list].  operator :: [HD_ARG handle].
conjunction :: [L entity, R entity, L_HD handle, R_HD handle].
neg : operator.  and : conjunction.
language de.  essen : verb.  gerne : adverb.  mittag : noun.
language en.  eat, feed, enjoy, lunch : verb.  gladly : adverb.  noon : noun.
transfer de <=> en.
rule essen -> eat.  rule gerne -> gladly.  rule mittag -> noon.
"""
DISTRIBUTE = """law distribute: #v & verb[HD #h, ARG1 #c], #k & conjunction[INST #c, L #x, R #y]
    => #k with [HD #h, L_HD #l, R_HD #r], #v with [HD #l, ARG1 #x], #v with [HD #r, ARG1 #y]."""
ATTACH = """law attach: #m & adverb[PAIRS #sites] if #sites & cons where < #h, #i > & member(#sites)
    => #m with [HD #h, INST #i, PAIRS < >]."""
LIKING = "rule essen[HD #h, INST #e], gerne[HD #h, INST #e] -> enjoy[HD #h, INST #e]."


def report(rules):
    grammar = tfs.loads(TYPES + rules)
    return grammar, check_properties(grammar, max_examples=5)


def scope(rules):
    return next(outcome for outcome in report(rules)[1].outcomes if outcome.name == SCOPE)


@pytest.mark.parametrize(
    ("law", "rule", "fires"),
    [
        (DISTRIBUTE, "rule essen[ARG1 #x] if #x & animal -> feed.", True),
        (ATTACH, LIKING, True),
        (DISTRIBUTE, "", False),
    ],
)
def test_a_law_fires_if_some_rule_can_demand_it(law, rule, fires):
    grammar, found = report(law + rule)
    assert {law.position in found.fired for law in grammar.rules() if law.heading.is_law} == {fires}


def test_a_rule_that_reaches_across_an_operator_is_reported():
    failure = scope("rule essen[HD #h, INST #e], gerne[INST #e] -> enjoy[HD #h, INST #e].").failure
    assert "gerne has entered the scope of neg" in failure.message


def test_a_rule_that_swallows_an_operator_without_naming_it_is_reported():
    grammar = tfs.loads(TYPES + "rule gerne[HD #h], relation[HD #h] -> gladly[HD #h].")
    result = next(grammar.transfer("< gerne[HD #n, INST #e], neg[HD #n, HD_ARG #h], essen[HD #h, INST #e] >"))
    with grammar.signature.workspace() as workspace:
        changes = [change for change, _ in scope_changes(workspace, SemanticFeatures(grammar.signature), result)]
    assert changes == ["neg is lost, or has nothing in its scope"]


@pytest.mark.parametrize(
    "rule",
    [
        LIKING,
        "rule neg[HD #n, HD_ARG #h], gerne[HD #h] -> gladly[HD #n], neg[HD #n, HD_ARG #h].",
        "rule essen[HD #h, ARG1 #x], mittag[INST #x] -> lunch[HD #h].",
        "rule gerne[HD #h] -> gladly[HD #h], neg[HD_ARG #h].",
    ],
)
def test_a_rule_may_change_an_operator_that_it_names_and_take_in_a_noun(rule):
    outcome = scope(rule)
    assert outcome.tried and outcome.failure is None
