"""Gaps that no type shows: rules that need a shared node, a constant, or a call to hold."""

import pytest

import tfs

BASE = """
use "hierarchy/lists".
entity = human | thing.  num = sg | pl.  entity :: [NUM num].
relation :: [ARG1 entity, ARG2 entity, TEXT string, N integer, ITEMS list].
same(#x, #x) := 1.  same(1, 1) := 2.  sort(sg) := human.  sort(1) := 2.
language de.  w : relation.
language en.  x, y : relation.
transfer de <=> en.
"""
APART = "ARG2 is not the same node as ARG1"


def coverage(rules):
    grammar = tfs.loads(BASE + rules)
    return grammar, [finding for finding in grammar.check(rules=True) if finding.witness]


@pytest.mark.parametrize(
    ("rules", "case"),
    [
        ("rule w[ARG1 #a, ARG2 #a] -> x.", APART),
        ("rule w[ARG1.NUM #n, ARG2.NUM #n] -> x.", "ARG2.NUM is not the same node as ARG1.NUM"),
        ("rule w[ARG1 #a, ARG2 #b] if #a & #b -> x.", APART),
        ("rule w[ARG1 #a, ARG2 #b] -> x[ARG1 #a & #b].", APART),
        ("rule w[ARG1 #a, ARG2 #b] where same(#a, #b) -> x.", APART),
        ("rule w[ARG1 #a, ARG2 #b] unless #a & #b -> x.", "ARG2 is the same node as ARG1"),
        ("rule w[ARG1 #a & human, ARG2 #a] -> x.  rule w[ARG1 thing] -> y.", f"ARG1 is human and {APART}"),
        ('rule w[TEXT "a"] -> x.', 'TEXT is other than "a"'),
        ('rule w[TEXT #s] unless #s & "a" -> x.', 'TEXT is "a"'),
        ("rule w[N #n] where less(#n, 12) -> x.", "N is 12"),
        ("rule w[N #n] if #n & less(_, 12) -> x.", "N is 12"),
        ("rule w[N #n] unless #n & less(_, 12) -> x.", "N is 11"),
        ('rule w[TEXT #s] where #s & concat(_, "en") -> x.', 'TEXT is "x"'),
        ("rule w[ARG1 #a] where subsumes(human, #a) -> x.", "ARG1 is thing"),
        ("rule w[ARG1 #a, ITEMS #l] if #a & member(#l) -> x.", "ITEMS is null"),
        ("rule w[ARG1 #a] unless #a & sort(_) -> x.", "ARG1 is human"),
        ("rule w -> x, y.", "x and y are no longer connected"),
    ],
)
def test_a_gap_is_reported_with_an_input_that_has_no_result(rules, case):
    grammar, (finding,) = coverage(rules)
    assert finding.code == "gap"
    assert finding.message.endswith(case)
    assert not list(grammar.transfer(finding.witness))
    assert not coverage(rules + "rule w -> y.")[1]


def test_rules_for_one_node_and_for_two_leave_no_gap():
    assert not coverage("rule w[ARG1 #a, ARG2 #a] -> x.  rule w[ARG1 #a, ARG2 #b] unless #a & #b -> y.")[1]


def test_arithmetic_that_never_fails_still_needs_its_value():
    _, (finding,) = coverage("rule w[N #n] -> x[N plus(#n, 1)].")
    assert (finding.code, finding.message) == ("undecided", "w has no rule while N is left open")
