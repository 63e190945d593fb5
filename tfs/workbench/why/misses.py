"""Why a rule does not match. The matcher gives the verdict; its steps are then repeated to see which one fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tfs.errors import LimitError, enumeration
from tfs.hierarchy.base import TOP
from tfs.limits import Budget
from tfs.logic.solver import Event, Solver
from tfs.structure.description import Call
from tfs.structure.graph import Path, root_type, shortest_path
from tfs.structure.matching import assignments
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.frame import Frame
from tfs.transfer.mint.matching import Binding, Match, Matcher, Prospect
from tfs.transfer.mint.rule import Condition, Rule
from tfs.workbench.why.clashes import last_clash
from tfs.workbench.why.model import Kind, Reason

_NEAREST_FIRST = ("open", "call", "unless", "contradicted", "clash", "not-shared", "absent", "partner")


def distance(reason: Reason) -> int:
    """How far from matching a reason leaves a rule."""
    return _NEAREST_FIRST.index(reason.kind) if reason.kind in _NEAREST_FIRST else len(_NEAREST_FIRST)


class _Fault(NamedTuple):
    """A clash, in words. `apart` is the place of another node that the rule takes to be the same."""

    relation: str
    path: tuple[str, ...]
    wanted: str
    found: str
    apart: str | None

    @property
    def place(self) -> str:
        return _place(self.relation, self.path)

    def reason(self, kind: Kind, message: str) -> Reason:
        return Reason(kind, message, self.path, (self.wanted, self.found), (self.relation,))


def _place(relation: str, path: Sequence[str]) -> str:
    return f"{'.'.join(path)} of {relation}" if path else relation


class Trial:
    """One rule on the relations of a frame, as they now stand in the workspace. It is left as it was."""

    def __init__(self, frame: Frame, rule: Rule, names: Sequence[str]) -> None:
        self._frame, self._rule, self._names = frame, rule, names
        self._workspace, self._signature = frame.workspace, rule.signature
        self._budget = Budget(frame.run.limits, "steps", f"explaining the rule {rule.name}")
        self._matcher = Matcher(frame.workspace, frame.relations, self._budget, frame.run.prover)
        self._base = 0

    def on(self, number: int) -> tuple[list[Match], list[Reason]]:
        """The matches that take a relation, and the reasons why others fail, the nearest first."""
        matches: list[Match] = []
        reasons: list[Reason] = []
        mark = self._workspace.mark()
        self._frame.run.prover.budget.renew()
        try:
            self._workspace.fix(self._frame.relations)
            for place, predicate in enumerate(self._rule.predicates):
                if number in self._matcher.fitting(predicate):
                    found = self._matcher.matches_of([(number, (self._rule, place))])
                    matches += [one for one in found if self._matcher.prove(one, one.prospect).bindings]
                    reasons += [] if matches else self._misses(place, number)
        except LimitError as error:
            if error.limit == "seconds":
                raise
            reasons.append(Reason("limit", str(error)))
        finally:
            self._workspace.undo(mark)
        return matches, sorted(reasons, key=distance)

    def _misses(self, place: int, number: int) -> list[Reason]:
        rule, workspace, matcher = self._rule, self._workspace, self._matcher
        order = [place, *(other for other in range(len(rule.sources)) if other != place)]
        options = [[number], *(matcher.fitting(rule.predicates[other]) for other in order[1:])]
        lacking = [
            rule.predicates[n] for n, fitting in zip(order[1:], options[1:], strict=True) if fitting in ([], [number])
        ]
        if lacking:
            names = tuple(dict.fromkeys(map(self._signature.describe, lacking)))
            further = " other" if any(map(matcher.fitting, lacking)) else ""
            message = f"it also needs {enumeration(names)}, and the input has no{further} such relation"
            return [Reason("partner", message, predicates=names)]
        mark, faults = workspace.mark(), list[tuple[int, _Fault]]()
        self._base = workspace.copy_in(rule.graph)
        ways = list(self._ways([rule.sources[n] for n in order], options, (), workspace.unify, faults))
        workspace.undo(mark)
        if not ways:
            return [_clash(_furthest(faults))] if faults else [Reason("partner", "the input has too few relations")]
        numbers = [tuple(way[order.index(n)] for n in range(len(order))) for way in ways]
        return [self._refusal(Match(rule, one, Prospect((), frozenset()))) for one in numbers]

    def _ways(
        self,
        offsets: Sequence[int],
        options: Sequence[Sequence[int]],
        taken: Sequence[int],
        fit: Callable[[int, int], bool],
        faults: list[tuple[int, _Fault]],
    ) -> Iterator[tuple[int, ...]]:
        """The matcher's assignments. `faults` gets each failure, with the number of patterns that had fitted."""
        relations, patterns = self._frame.relations, [self._base + offset for offset in offsets]
        path: list[int] = list(taken)

        def watched(pattern: int, relation: int) -> bool:
            level, number = patterns.index(pattern), relations.index(relation)
            del path[len(taken) + level :]
            path.append(number)
            if fit(pattern, relation):
                return True
            faults.append((level, self._fault(offsets[level], relation, (number, ()), path)))
            return False

        return assignments(self._workspace, watched, patterns, options, relations, taken, self._budget)

    def _fault(self, offset: int, node: int, start: tuple[int | None, Path], among: Sequence[int]) -> _Fault:
        """The last clash, of a pattern with a node that lies at `start`."""
        clash, describe = (
            last_clash(self._workspace, self._rule.graph, self._base, offset, node),
            self._signature.describe,
        )
        apart = None if clash.shared_with is None else self._describe(clash.shared_with, among)
        relation = "the tested value" if start[0] is None else self._names[start[0]]
        path = self._signature.path_names((*start[1], *clash.path))
        return _Fault(relation, path, describe(clash.wanted), describe(clash.found), apart)

    def _locate(self, node: int, among: Sequence[int]) -> tuple[int | None, Path]:
        """The first of some relations that leads to a node, and the path."""
        workspace = self._workspace
        for number in among:
            path = shortest_path(
                [workspace.find(self._frame.relations[number])], {workspace.find(node)}, workspace.arcs
            )
            if path is not None:
                return number, path
        return None, ()

    def _describe(self, node: int, among: Sequence[int]) -> str:
        number, path = self._locate(node, among)
        return "another value" if number is None else _place(self._names[number], self._signature.path_names(path))

    def _refusal(self, match: Match) -> Reason:
        """What stops a rule whose source relations unify with the input."""
        workspace, mark = self._workspace, self._workspace.mark()
        try:
            if bindings := self._matcher.assess(match, foresee=False).bindings:
                return self._failed_call(self._rule.calls, self._matcher.apply(match, bindings[0]))
            binding: Binding = ()
            if (condition := self._rule.condition) is not None:
                self._anchor(match)
                if (reason := self._not_entailed(condition, match)) is not None:
                    return reason
                anchored, way = workspace.mark(), self._first_proof(condition, match)
                if way is None:
                    workspace.undo(anchored)
                    next(self._holding(condition, match, workspace.entailed, []))
                    return self._failed_call(condition.calls, self._base, only_tests=True)
                if (reason := self._exception(match)) is not None:
                    return reason
                binding = self._matcher.binding(self._rule, self._base, way)
                workspace.undo(mark)
            self._matcher.apply(match, binding)
            left, right = (
                self._signature.describe(workspace.type_of(n)) for n in (workspace.clash_left, workspace.clash_right)
            )
            return Reason("clash", f"clash in building its target side: {left} and {right}", types=(left, right))
        finally:
            workspace.undo(mark)

    def _anchor(self, match: Match) -> None:
        """Mount the rule as the matcher does for its conditions, which see the input without the rule's refinements."""
        workspace = self._workspace
        self._base = workspace.copy_in(self._rule.graph)
        for offset, place, path in self._rule.anchors:
            node = workspace.follow(self._frame.relations[match.relations[place]], path)
            node = workspace.create(0) if node < 0 else node
            workspace.fix([node])
            workspace.redirect(self._base + offset, node)

    def _start_of(self, offset: int, match: Match) -> tuple[int | None, Path]:
        """Where a tested node lies in the input, by the path on which the rule has it."""
        anchor = next((one for one in self._rule.anchors if one.offset == offset), None)
        if anchor is not None:
            return match.relations[anchor.relation], anchor.path
        return self._locate(self._base + offset, range(len(self._names)))

    def _holding(
        self, condition: Condition, match: Match, fit: Callable[[int, int], bool], faults: list[tuple[int, _Fault]]
    ) -> Iterator[tuple[int, ...]]:
        """Each way in which a condition fits. The caller undoes."""
        for node, pattern in condition.tests:
            if not fit(self._base + pattern, self._base + node):
                faults.append(
                    (0, self._fault(pattern, self._base + node, self._start_of(node, match), match.relations))
                )
                return
        options = list(map(self._matcher.fitting, condition.predicates))
        yield from self._ways(condition.relations, options, match.relations, fit, faults)

    def _first_proof(self, condition: Condition, match: Match) -> tuple[int, ...] | None:
        """The first way in which a condition is entailed and its calls hold. The caller undoes."""
        ways = self._holding(condition, match, self._workspace.entailed, [])
        return next(self._matcher.with_calls(ways, condition, self._base), None)

    def _not_entailed(self, condition: Condition, match: Match) -> Reason | None:
        """A condition is open if it could still be unified with the input, and else contradicted."""
        workspace, mark = self._workspace, self._workspace.mark()
        unknown: list[tuple[int, _Fault]] = []
        contrary: list[tuple[int, _Fault]] = []
        holds = next(self._holding(condition, match, workspace.entailed, unknown), None) is not None
        workspace.undo(mark)
        if holds:
            return None
        way = next(self._holding(condition, match, workspace.unify, contrary), None)
        workspace.undo(mark)
        head = "condition not entailed"
        lacking = [one for one in condition.predicates if set(self._matcher.fitting(one)) <= set(match.relations)]
        if lacking or not (contrary if way is None else unknown):
            names = tuple(map(self._signature.describe, lacking or condition.predicates))
            further = "" if lacking and not any(map(self._matcher.fitting, lacking)) else "further "
            return Reason("absent", f"{head}: the input has no {further}{enumeration(names, 'or')}", predicates=names)
        if way is not None:
            fitting = {self._names[number] for number in way}
            fault = _furthest([one for one in unknown if one[1].relation in fitting] or unknown)
            return fault.reason(
                "open", f"{head} (open): {fault.place} is {fault.found}, not known to be {fault.wanted}"
            )
        fault = _furthest(contrary)
        if fault.apart is not None:
            return fault.reason("not-shared", f"{head}: {fault.place} is not the same node as {fault.apart}")
        return fault.reason(
            "contradicted", f"{head} (contradicted): {fault.place} is {fault.found}, not {fault.wanted}"
        )

    def _exception(self, match: Match) -> Reason | None:
        workspace, mark = self._workspace, self._workspace.mark()
        for exception in self._rule.exceptions:
            way = self._first_proof(exception, match)
            workspace.undo(mark)
            if way is not None:
                message = f"its `unless` holds: {self._wording(exception, match, way)}"
                return Reason("unless", message, predicates=tuple(self._names[number] for number in way))
        return None

    def _wording(self, condition: Condition, match: Match, way: Sequence[int]) -> str:
        """A condition that holds: the relations that fulfil it, and what it tests."""
        parts = [f"the input has {enumeration([self._names[number] for number in way])}"] if way else []
        for node, pattern in condition.tests:
            graph = self._workspace.extract(self._base + pattern)
            number, path = self._start_of(node, match)
            if graph is not None and number is not None and (not way or root_type(graph) != TOP):
                place = _place(self._names[number], self._signature.path_names(path))
                parts.append(f"{place} is {FeatureStructure(self._signature, graph)}")
        parts += [f"its call of {call.relation[0]} has a solution" for call in condition.calls]
        return ", and ".join(parts)

    def _failed_call(self, written: Sequence[Call], base: int, only_tests: bool = False) -> Reason:
        calls: list[Event] = []
        failures: list[Event] = []

        def note(event: Event) -> None:
            if event.kind == "fail" and not failures:
                failures.append(event)
            elif event.depth == 0 and event.kind != "wait" and not failures:
                calls[:] = [event]

        budget = Budget(self._frame.run.limits, "resolutions", "the calls of a rule")
        solver = Solver(self._workspace, self._frame.direction.relations, budget, note, only_tests)
        next(solver.solutions(written, base), None)
        names = tuple(dict.fromkeys(call.relation[0] for call in written))
        if not failures:
            detail = f": {solver.stuck.message}" if solver.stuck else ""
            return Reason("call", f"its call of {enumeration(names)} has no solution{detail}", predicates=names)
        failure = failures[0]
        if failure.depth == 0 or not calls:
            return Reason("call", f"the call {failure.goal} fails", predicates=names)
        where = f" ({failure.position.file}:{failure.position.line})" if failure.position else ""
        return Reason("call", f"the call {calls[0].goal} fails, first at {failure.goal}{where}", predicates=names)


def _furthest(faults: Sequence[tuple[int, _Fault]]) -> _Fault:
    """The fault after the most relations had fitted. A relation that is connected as wanted is the one meant."""
    return max(faults, key=lambda one: (one[0], one[1].apart is None))[1]


def _clash(fault: _Fault) -> Reason:
    if fault.apart is not None:
        message = f"the rule has one node for {fault.apart} and {fault.place}, the input has two"
        return fault.reason("not-shared", message)
    return fault.reason("clash", f"clash at {fault.place}: the rule has {fault.wanted}, the input {fault.found}")
