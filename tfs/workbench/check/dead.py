"""Rules that can never match."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tfs.errors import LimitError, Note
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.kernel import ATOM
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.findings import Finding, finding, pointers, title
from tfs.workbench.check.regions import box_of, paths_below
from tfs.workbench.check.survey import Survey, assume, kept, least_input, relations_of


class _Reason(NamedTuple):
    text: str
    hint: str | None = None
    notes: tuple[Note, ...] = ()


def dead_rules(survey: Survey) -> Iterator[Finding]:
    """A statement is reported if none of its alternatives can match: a template may well bring some that cannot."""
    supply = _Supply(survey)
    for position, rules in survey.statements.items():
        reasons = []
        for rule in rules:
            reason = (
                supply.lack(rule) or _contradiction(survey, rule) or _exception(survey, rule) or _calls(survey, rule)
            )
            if reason is None:
                break
            reasons.append(reason)
        else:
            text, hint, notes = reasons[0]
            yield finding("never-matches", rule.name, f"{title(rule)} can never match: {text}", position, hint, notes)


def vacuous_conditions(survey: Survey) -> Iterator[Finding]:
    """Yield a note for each condition that is true of every match, in all alternatives of its rule."""
    for rules in survey.statements.values():
        rule = rules[0]
        for position in rule.heading.vacuous_conditions:
            if all(position in alternative.heading.vacuous_conditions for alternative in rules):
                message = f"this condition of {title(rule)} is always true"
                hint = "delete the condition; to raise a rule's rank, write `priority 1` before its full stop"
                yield finding("always-true", rule.name, message, position, hint)


def _products(rules: Iterable[Rule], is_kept: bool) -> Iterator[int]:
    """The predicates that some rules make anew, or those that they repeat or copy."""
    for rule in rules:
        places = kept(rule)
        yield from (one for place, one in enumerate(rule.products) if one < ATOM and (place in places) == is_kept)


class _Supply:
    """Which predicates can reach which pass."""

    def __init__(self, survey: Survey) -> None:
        self._survey, hierarchy = survey, survey.hierarchy
        others = [type_ for name, type_ in hierarchy.languages.items() if name != survey.languages[0]]
        self._foreign = hierarchy.join(*others)
        self._made = [hierarchy.index(_products(one.makers, is_kept=False)) for one in survey.passes]
        self._put_back = [hierarchy.index(_products(one.rules, is_kept=True)) for one in survey.passes]
        self._lacks: dict[tuple[int, int], _Reason | None] = {}

    def lack(self, rule: Rule) -> _Reason | None:
        turn = self._survey.turns.get(rule)
        if turn is None:
            return _Reason("its stage has no rule that could ask for it")
        # A law also serves the second pass of its stage.
        turn += rule.heading.is_law and self._survey.passes[turn + 1].laws is self._survey.passes[turn].laws
        for predicate in rule.needs:
            if (predicate, turn) not in self._lacks:
                self._lacks[predicate, turn] = self._lack(predicate, turn) if predicate < ATOM else None
            if (reason := self._lacks[predicate, turn]) is not None:
                return reason
        return None

    def _lack(self, predicate: int, turn: int) -> _Reason | None:
        survey, hierarchy = self._survey, self._survey.hierarchy
        laws = survey.passes[turn].laws
        if laws is not None and any(hierarchy.meet(one, predicate) != BOTTOM for one in _products(laws.rules, False)):
            return None
        for earlier in reversed(range(turn)):
            if self._made[earlier].overlapping(predicate):
                return None
            takers = survey.passes[earlier].takers(predicate)
            sure = [rule for rule in takers if self._always_takes(rule, predicate)]
            if sure and not self._put_back[earlier].overlapping(predicate):
                text = f"an earlier pass consumes every {survey.signature.describe(predicate)}"
                return _Reason(text, None, tuple(pointers(sure, "consumes it")))
        if self._foreign != BOTTOM and hierarchy.subsumes(self._foreign, predicate):
            name = survey.signature.describe(predicate)
            return _Reason(f"{name} is not of the source language, and no earlier pass makes it")
        is_sort = survey.index_type != TOP and hierarchy.subsumes(survey.index_type, predicate)
        if is_sort and hierarchy.meet(survey.relation_type, predicate) == BOTTOM:
            name = survey.signature.describe(predicate)
            return _Reason(f"{name} is a sort, not a predicate", f"to test a node, tag it and write `if #x & {name}`")
        return None

    def _always_takes(self, rule: Rule, predicate: int) -> bool:
        if rule.heading.is_law or len(rule.sources) > 1 or rule.condition is not None or rule.calls:
            return False
        workspace, region = self._survey.workspace, self._survey.signature.constraint(predicate)
        if region is None:
            return False
        workspace.undo(0)
        relation = workspace.copy_in(region)
        workspace.fix([relation])
        fits = workspace.unify(workspace.copy_in(rule.graph) + rule.sources[0], relation)
        return fits and not box_of(workspace, region, relation)


def _contradiction(survey: Survey, rule: Rule) -> _Reason | None:
    """A condition that clashes with what the rest of the rule says of the same node, or one relation taken twice."""
    if len(set(rule.sources)) < len(rule.sources):
        return _Reason("two of its source relations are one node, but each must take a relation of its own")
    if rule.condition is None:
        return None
    workspace, describe = survey.workspace, survey.signature.describe
    workspace.undo(0)
    base = workspace.copy_in(rule.graph)
    for node, pattern in (*rule.condition.tests, *rule.bindings):
        mark = workspace.mark()
        if workspace.unify(base + node, base + pattern):
            continue
        workspace.undo(mark)
        anchor = next((one for one in rule.anchors if one.offset == node), None)
        for path, wanted in paths_below(workspace, base + pattern):
            own = workspace.follow(base + node, path)
            if own >= 0 and workspace.meet(workspace.type_of(own), workspace.type_of(wanted)) < 0:
                where = survey.path((*anchor.path, *path)) if anchor else ""
                asked, given = describe(workspace.type_of(wanted)), describe(workspace.type_of(own))
                return _Reason(f"its condition needs {where or 'a node'} to be {asked}, but that is {given}")
        return _Reason("its condition contradicts the rest of the rule")
    return None


def _exception(survey: Survey, rule: Rule) -> _Reason | None:
    """An `unless` that holds of the least input holds of every input."""
    if not rule.exceptions or rule.conditions[0].calls:
        return None
    survey.workspace.undo(0)
    relations = least_input(survey.workspace, rule)
    if relations is None or len(set(relations)) < len(relations):
        return None
    matches = survey.matcher(relations).matches_of([(0, (rule, 0))])
    return None if matches else _Reason("its `unless` holds whenever the rest does")


def _calls(survey: Survey, rule: Rule) -> _Reason | None:
    calls = rule.needed_calls
    if not calls:
        return None
    workspace = survey.workspace
    workspace.undo(0)
    base = workspace.copy_in(rule.graph)
    assume(workspace, base, rule.condition)
    for node, pattern in rule.bindings:
        workspace.unify(base + node, base + pattern)
    mark = workspace.mark()
    try:
        # Free nodes may be merged, as an input may have them; fixed ones show which tests a richer input could pass.
        for fixed in ([], relations_of(rule, base)):
            workspace.fix(fixed)
            solver = survey.prover().solver(workspace)
            if any(True for _ in solver.solutions(calls, base)) or solver.undecided or solver.stuck:
                return None
            workspace.undo(mark)
    except LimitError:
        return None
    return _Reason(f"no solution satisfies its call of {', '.join(dict.fromkeys(c.relation[0] for c in calls))}")
