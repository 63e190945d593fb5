"""Finding rules that can never match, and conditions that are always true.

A rule is dead if a predicate that it requires cannot reach its pass, if its `if` contradicts its source side, if its
`unless` holds of every match, or if its goals or its calls have no solution.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tfs.errors import LimitError, Note
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.language.editing import is_bundled_file
from tfs.structure.kernel import ATOM
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.findings import Finding, finding, pointers, title
from tfs.workbench.check.goals import fault, restricts_by_goals
from tfs.workbench.check.regions import box_of, paths_below
from tfs.workbench.check.survey import Survey, kept, least_input


class _Reason(NamedTuple):
    text: str
    hint: str | None = None
    notes: tuple[Note, ...] = ()


def dead_rules(survey: Survey) -> Iterator[Finding]:
    """Yield a finding for each statement of which no alternative can match. Single dead alternatives are normal."""
    supply = _Supply(survey)
    for position, rules in survey.statements.items():
        reasons = []
        for rule in rules:
            reason = supply.lack(rule) or _goals(survey, rule) or _contradiction(survey, rule)
            reason = reason or _unless(survey, rule) or _calls(survey, rule)
            if reason is None:
                break
            reasons.append(reason)
        else:
            text, hint, notes = reasons[0]
            if all(map(supply.is_needed_elsewhere, rules)):
                message = f"{title(rule)} is not needed by this language pair: {text}"
                yield finding("not-needed", rule.name, message, position, hint, notes)
            else:
                message = f"{title(rule)} can never match: {text}"
                yield finding("never-matches", rule.name, message, position, hint, notes)


def vacuous_conditions(survey: Survey) -> Iterator[Finding]:
    """Yield a note for each condition that is true of every match, in all alternatives of its rule."""
    for rules in survey.statements.values():
        rule = rules[0]
        for position in rule.heading.vacuous_conditions:
            if all(position in alternative.heading.vacuous_conditions for alternative in rules):
                message = f"this condition of {title(rule)} is always true"
                hint = "delete the condition; to raise a rule's rank, write `priority 1` before its full stop"
                yield finding("always-true", rule.name, message, position, hint)


def _kept_predicates(rules: Iterable[Rule]) -> list[int]:
    return [
        rule.target_predicates[place] for rule in rules for place in kept(rule) if rule.target_predicates[place] < ATOM
    ]


def _new_predicates(rules: Iterable[Rule]) -> list[int]:
    return [predicate for rule in rules for predicate in rule.new_predicates if predicate < ATOM]


class _Supply:
    """Determines which predicates can reach which pass."""

    def __init__(self, survey: Survey) -> None:
        self._survey, hierarchy = survey, survey.hierarchy
        others = [type_ for name, type_ in hierarchy.languages.items() if survey.source not in (name, None)]
        self._foreign = hierarchy.join(*others)
        self._made = [hierarchy.index(_new_predicates(pass_.rules_and_laws)) for pass_ in survey.passes]
        self._put_back = [hierarchy.index(_kept_predicates(pass_.rules)) for pass_ in survey.passes]
        self._lacks: dict[tuple[int, int], _Reason | None] = {}

    def lack(self, rule: Rule) -> _Reason | None:
        """Return the reason why a predicate that a rule requires cannot reach the rule, if there is one."""
        pass_index = self._survey.pass_indices.get(rule)
        if pass_index is None:
            return _Reason("a law is applied only for a rule of its stage, and this stage has none")
        passes, reason = self._survey.passes, self._lack_in_pass(rule, pass_index)
        if reason is not None and rule.heading.is_law and passes[pass_index + 1].laws is passes[pass_index].laws:
            return self._lack_in_pass(rule, pass_index + 1)  # a law also serves the second pass of its stage
        return reason

    def is_needed_elsewhere(self, rule: Rule) -> bool:
        """Return whether a rule lacks only its input, in a bundled file that a grammar of the user's borrows."""
        main = self._survey.grammar.internal.files.sources[0]
        is_borrowed = is_bundled_file(rule.position.source.name) and not is_bundled_file(main.name)
        return is_borrowed and self.lack(rule) is not None

    def _lack_in_pass(self, rule: Rule, pass_index: int) -> _Reason | None:
        for predicate in rule.needs:
            if (predicate, pass_index) not in self._lacks:
                self._lacks[predicate, pass_index] = self._lack(predicate, pass_index) if predicate < ATOM else None
            if (reason := self._lacks[predicate, pass_index]) is not None:
                return reason
        return None

    def _lack(self, predicate: int, pass_index: int) -> _Reason | None:
        survey, hierarchy = self._survey, self._survey.hierarchy
        laws = survey.passes[pass_index].laws
        if laws is not None and any(hierarchy.meet(new, predicate) != BOTTOM for new in _new_predicates(laws.rules)):
            return None
        stage = survey.passes[pass_index].stage
        if stage is not None and any(self._made[index].overlapping(predicate) for index in stage.indices):
            return None  # an earlier round may make it
        for earlier in reversed(range(pass_index)):
            if self._made[earlier].overlapping(predicate):
                return None
            consumers = survey.passes[earlier].consumers(predicate)
            sure = [rule for rule in consumers if self._always_takes(rule, predicate)]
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
        words = hierarchy.homonyms("word") if hierarchy.homonyms("above_root") else ()  # those of `hierarchy/ud`
        if any(hierarchy.subsumes(hierarchy.types[name], predicate) for name in words):
            hint = "reach a word through its edge, as in `#e & dependency[DEP #w] => #e with [DEP #w with [...]]`"
            return _Reason("a sentence consists of dependencies, and not of words", hint)
        return None

    def _always_takes(self, rule: Rule, predicate: int) -> bool:
        if rule.heading.is_law or len(rule.sources) > 1 or rule.condition is not None or rule.calls:
            return False
        workspace, region = self._survey.workspace, self._survey.signature.constraint(predicate)
        if region is None or restricts_by_goals(workspace, rule):
            return False
        workspace.undo(0)
        relation = workspace.copy_in(region)
        workspace.fix([relation])
        fits = workspace.unify(workspace.copy_in(rule.graph) + rule.sources[0], relation)
        return fits and not box_of(workspace, region, relation)


def _goals(survey: Survey, rule: Rule) -> _Reason | None:
    """Find negations and other goals of a rule, its `if` included, that cannot all hold."""
    tests = () if rule.condition is None else (*rule.condition.tests, *rule.bindings)
    text = fault(survey.workspace, rule.graph, rule.needed_calls, tests)
    return None if text is None else _Reason(text)


def _contradiction(survey: Survey, rule: Rule) -> _Reason | None:
    """Find a condition that clashes with the rest of the rule, or two source relations that are one node."""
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
        anchor = next((anchor for anchor in rule.anchors if anchor.offset == node), None)
        for path, wanted in paths_below(workspace, base + pattern):
            own = workspace.follow(base + node, path)
            if own >= 0 and workspace.meet(workspace.type_of(own), workspace.type_of(wanted)) < 0:
                where = survey.path((*anchor.path, *path)) if anchor else ""
                asked, given = describe(workspace.type_of(wanted)), describe(workspace.type_of(own))
                return _Reason(f"its condition needs {where or 'a node'} to be {asked}, but that is {given}")
        return _Reason("its condition contradicts the rest of the rule")
    return None


def _unless(survey: Survey, rule: Rule) -> _Reason | None:
    """Find an `unless` that holds of the rule's most general input, and therefore of every input."""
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
    if not rule.names_of(calls):
        return None
    workspace = survey.workspace
    workspace.undo(0)
    base = workspace.copy_in(rule.graph)
    rule.assume_condition(workspace, base)
    for node, pattern in rule.bindings:
        workspace.unify(base + node, base + pattern)
    mark = workspace.mark()
    try:
        # With free nodes, the calls may merge them. With fixed nodes, a more specific input could pass the tests.
        for fixed in ([], rule.required_relations(base)):
            workspace.fix(fixed)
            solver = survey.prover().solver(workspace)
            if any(True for _ in solver.solutions(calls, base)) or solver.undecided or solver.stuck:
                return None
            workspace.undo(mark)
    except LimitError:
        return None
    return _Reason(f"no solution satisfies its call of {', '.join(rule.names_of(calls))}")
