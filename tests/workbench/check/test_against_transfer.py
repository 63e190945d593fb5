"""What the checks claim of random rules, against what transfer does with every small input."""

import itertools
import random

import pytest

import tfs

BASE = """\
entity = human | temporal.  temporal = time | event.
relation :: [INST entity, ARG1 entity].
marker : relation.
language de.  a : relation.
language en.  b0, b1, b2, b3 : relation.
transfer de <=> en.
"""
SPECIES = ["human", "time", "event"]
SORTS = [*SPECIES, "entity", "temporal", "~time", "~event"]


def random_rule(chance, number):
    def sort():
        return chance.choice([*SORTS, "entity", "entity"])

    def condition():
        return chance.choice([f"#i & {sort()}", f"#x & {sort()}", "marker[INST #i]"])

    tests = "".join(
        f" {word} {condition()}" for word, odds in (("if", 0.5), ("unless", 0.25)) if chance.random() < odds
    )
    return f"rule r{number}: a[INST #i & {sort()}, ARG1 #x & {sort()}]{tests} -> b{number}[INST #i, ARG1 #x].\n"


@pytest.mark.parametrize("seed", [*range(30), 145, 161, 250, 326, 332])
def test_findings_agree_with_transfer(seed):
    chance = random.Random(seed)
    text = BASE + "".join(random_rule(chance, number) for number in range(chance.randint(1, 4)))
    grammar = tfs.loads(text)
    findings = grammar.check(rules=True)
    applied, has_gap = set(), False
    for inst, arg1, beside in itertools.product(SORTS, SORTS, ["", ", marker[INST #i]"]):
        results = list(grammar.transfer(f"< a[INST #i & {inst}, ARG1 {arg1}]{beside} >"))
        applied.update(step.rule for result in results for step in result.trace)
        has_gap |= not results and inst in SPECIES and arg1 in SPECIES
    assert applied.isdisjoint(
        finding.subject for finding in findings if finding.code in ("never-matches", "outranked")
    ), text
    assert has_gap == any(finding.code in ("gap", "no-rule", "needs-context") for finding in findings), text
