"""Rules against a bag: relations are matched by unification, conditions tested by subsumption. Compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tfs.hierarchy.bitsets import mask_of
from tfs.limits import Budget
from tfs.logic.solver import Prover
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.matching import assignments
from tfs.transfer.mint.compile import share_unrevised
from tfs.transfer.mint.rule import Condition, Rule
from tfs.transfer.mint.rule_set import Pass


class Computed(NamedTuple):
    """What a condition with calls hands to the target side. Calls make new nodes, which outlast the test as a graph."""

    graph: bytes
    """A list of the bound nodes, and then of a stand-in for each of `inputs`."""
    inputs: tuple[int, ...]
    """The nodes of the input that the bound nodes lead to."""
    relations: tuple[int, ...]
    """The relations, by number, that fulfilled the condition."""


Binding = tuple[int, ...] | Computed
"""The nodes that a rule's conditions hand to its target side."""

_NOTHING: frozenset[int] = frozenset()
_UNCONDITIONAL: tuple[Binding, ...] = ((),)
_FEW = 24  # so many relations are tried faster than they are indexed


class Prospect(NamedTuple):
    """How a match stands in the present state of the input."""

    bindings: Sequence[Binding]
    """One for each way in which the conditions hold. Empty if they do not, or not yet."""
    refines: frozenset[int]
    """The input nodes that applying it would make more specific."""
    undecided: frozenset[int] = _NOTHING
    """The input nodes whose refinement could decide a condition."""
    proved: bool = False
    """Whether the rule's calls have been found to have a solution. Until they run, any of their nodes may change."""


_PLAIN = Prospect(_UNCONDITIONAL, _NOTHING)


def _unconditional(refines: list[int]) -> Prospect:
    return Prospect(_UNCONDITIONAL, frozenset(refines)) if refines else _PLAIN


class Match:
    """A rule with the input relations, by number, that its source side unifies with."""

    __slots__ = ("mask", "prospect", "relations", "rule")

    def __init__(self, rule: Rule, relations: tuple[int, ...], prospect: Prospect) -> None:
        self.rule = rule
        self.relations = relations
        self.prospect = prospect
        """As it stood before anything was applied."""
        self.mask = mask_of(relations)


class Matcher:
    """The input of one pass. Its nodes are fixed, so that no match can merge two of them."""

    def __init__(
        self, workspace: Workspace, relations: list[int], budget: Budget, prover: Prover, indexed: bool = True
    ) -> None:
        self.workspace = workspace
        self._unify, self._entailed = workspace.unify, workspace.entailed
        self.prover = prover
        self.relations = relations
        self.predicates = [workspace.type_of(relation) for relation in relations]
        self.budget = budget
        self._fitting: dict[int, list[int]] = {}
        indexed = indexed and len(relations) > _FEW
        self._arcs = [dict(workspace.arcs(relation)) for relation in relations] if indexed else []
        self._values = {value for arcs in self._arcs for value in arcs.values()}
        self._by_value: dict[tuple[int, int], dict[int, list[int]]] = {}

    def fitting(self, predicate: int) -> list[int]:
        """The relations whose predicates a rule's predicate subsumes."""
        found = self._fitting.get(predicate)
        if found is None:
            found = [n for n, own in enumerate(self.predicates) if self.workspace.type_subsumes(predicate, own)]
            self._fitting[predicate] = found
        return found

    def _candidates(self, predicate: int, pattern: int) -> list[int]:
        """The fitting relations, less some that lack a node of the input which the pattern already has as a value."""
        workspace, best = self.workspace, self.fitting(predicate)
        for feature, value in workspace.arcs(pattern) if self._arcs and len(best) > 1 else ():
            if value in self._values and workspace.type_of(value) < ATOM:
                index = self._by_value.get((predicate, feature))
                if index is None:
                    index = self._by_value[predicate, feature] = {}
                    for number in self.fitting(predicate):
                        index.setdefault(self._arcs[number].get(feature, -1), []).append(number)
                if -1 not in index:  # a relation without the feature could still take any value
                    best = min(best, index.get(value, []), key=len)
        return best

    def matches(self, rules: Pass) -> list[Match]:
        """All matches whose conditions hold, or might come to hold once another match has refined the input."""
        if rules.needs and len(self.relations) > _FEW:  # spares going through all relations for each need
            fitting: dict[int, list[int]] = {}
            for number, predicate in enumerate(self.predicates):
                for need in rules.needs_met_by(predicate):
                    fitting.setdefault(need, []).append(number)
            self._fitting.update(fitting)
        return self.matches_of(rules.candidates(self.predicates))

    def matches_of(self, candidates: Sequence[tuple[int, tuple[Rule, int]]]) -> list[Match]:
        """The matches in which a given relation takes a given place on a rule's source side."""
        workspace, relations = self.workspace, self.relations
        if not candidates:
            return []
        workspace.fix(relations)
        mark = workspace.mark()
        found = []
        for number, (rule, key) in candidates:
            if len(rule.sources) == 1:
                if workspace.unify(workspace.copy_in(rule.graph) + rule.sources[0], relations[number]):
                    found.append(Match(rule, (number,), _unconditional(workspace.refined_since(mark))))
            else:
                for numbers in self._complete(rule, key, number):
                    found.append(Match(rule, numbers, _unconditional(workspace.refined_since(mark))))
            workspace.undo(mark)

        involved = [
            match for match in found if match.rule.condition is not None or match.rule.changes or match.rule.calls
        ]
        for match in involved:
            match.prospect = self.assess(match, foresee=False)
        if involved and any(match.prospect.refines for match in found):
            for match in involved:
                if match.rule.exceptions or not match.prospect.bindings:
                    match.prospect = self.assess(match, foresee=True)
        refinable = _NOTHING.union(*[match.prospect.refines for match in found]) if involved else _NOTHING
        return [match for match in found if match.prospect.bindings or match.prospect.undecided & refinable]

    def _complete(self, rule: Rule, key: int, number: int) -> Iterator[tuple[int, ...]]:
        """The matches in which one relation takes the place `key`."""
        workspace = self.workspace
        others = [place for place in range(len(rule.sources)) if place != key]
        options = [self.fitting(rule.predicates[place]) for place in others]
        if all(options):
            base = workspace.copy_in(rule.graph)
            if workspace.unify(base + rule.sources[key], self.relations[number]):
                patterns = [base + rule.sources[place] for place in others]
                options = list(map(self._candidates, [rule.predicates[place] for place in others], patterns))
                for rest in assignments(
                    workspace, self._unify, patterns, options, self.relations, (number,), self.budget
                ):
                    yield (*rest[:key], number, *rest[key:])

    def assess(self, match: Match, foresee: bool) -> Prospect:
        """How a match stands now. Without `foresee`, what is undecided is not worked out."""
        workspace = self.workspace
        mark = workspace.mark()
        bindings, undecided = (_UNCONDITIONAL, _NOTHING) if match.rule.condition is None else self._test(match, foresee)
        workspace.undo(mark)
        viable, refines = [], set()
        for binding in bindings or (_UNCONDITIONAL if undecided else ()):
            base = self.apply(match, binding)
            if base >= 0:
                viable.append(binding)
                refines.update(workspace.refined_since(mark))
                for call in match.rule.calls:
                    nodes = (
                        node for root in (*call.arguments, call.result) for node in workspace.reachable(base + root)
                    )
                    refines.update(node for node in nodes if node < base)
            workspace.undo(mark)
        return Prospect(viable if bindings else (), frozenset(refines), undecided if viable else _NOTHING)

    def prove(self, match: Match, prospect: Prospect) -> Prospect:
        """How a match stands once its calls have been run as far as their first solution."""
        if not match.rule.calls or not prospect.bindings:
            return prospect
        mark = self.workspace.mark()
        undecided: set[int] = set()
        holds = next(self.applications(match, prospect.bindings, undecided), None) is not None
        self.workspace.undo(mark)
        if holds:
            return prospect._replace(proved=True)
        return Prospect((), prospect.refines, prospect.undecided | undecided if undecided else _NOTHING)

    def applications(
        self, match: Match, bindings: Sequence[Binding], undecided: set[int] | None = None
    ) -> Iterator[int]:
        """Apply a match under each binding and each solution of its calls in turn. Yields where the rule is mounted."""
        workspace = self.workspace
        mark = workspace.mark()
        for binding in bindings:
            workspace.undo(mark)
            base = self.apply(match, binding)
            if base >= 0 and not match.rule.calls:
                yield base
            elif base >= 0:
                solver = self.prover.solver(workspace)
                for _ in solver.solutions(match.rule.calls, base):
                    yield base
                if undecided is not None:
                    undecided.update(solver.undecided)

    def apply(self, match: Match, binding: Binding) -> int:
        """Unify a copy of the rule with the input. Returns where the copy is mounted, or -1."""
        workspace, rule = self.workspace, match.rule
        base = workspace.copy_in(rule.graph)
        for place, offset in enumerate(rule.sources):
            if not workspace.unify(base + offset, self.relations[match.relations[place]]):
                return -1
        nodes = self._restored(binding) if isinstance(binding, Computed) else binding
        for place, node in enumerate(nodes):
            if not workspace.unify(base + rule.bindings[place][0], node):
                return -1
        for change in rule.changes:
            if not share_unrevised(workspace, base + change.old, base + change.new, change.features):
                return -1
        return base

    def binding(self, rule: Rule, base: int, way: tuple[int, ...]) -> Binding:
        """What the `if` of the rule at `base` has bound, while the relations `way` fulfil it."""
        workspace = self.workspace
        nodes = tuple([workspace.find(base + pattern) for _, pattern in rule.bindings])
        if not nodes or not rule.conditions[0].calls:
            return nodes
        inputs = tuple(dict.fromkeys([one for node in nodes for one in workspace.reachable(node) if one < base]))
        graph = workspace.extract(make_list(workspace, nodes + inputs))
        assert graph is not None, "a grammar in the rule language allows cycles"
        return Computed(graph, inputs, way)

    def _restored(self, computed: Computed) -> list[int]:
        """A new copy of the bound nodes. The input can only have become more specific than its stand-ins."""
        workspace = self.workspace
        nodes = items_of(workspace, workspace.copy_in(computed.graph))
        for node in reversed(computed.inputs):
            workspace.redirect(nodes.pop(), node)
        return nodes

    def _test(self, match: Match, foresee: bool) -> tuple[Sequence[Binding], frozenset[int]]:
        """Conditions see the input without the match's own refinements, or its target side could make them true."""
        workspace, rule = self.workspace, match.rule
        assert rule.condition is not None
        for predicate in rule.condition.predicates:
            if not self.fitting(predicate):
                return (), _NOTHING
        start = workspace.mark()
        base = workspace.copy_in(rule.graph)
        undecided: set[int] = set()
        for offset, place, path in rule.anchors:
            node = workspace.follow(self.relations[match.relations[place]], path)
            if node < 0:  # the input does not bear this feature yet
                node = workspace.create(0)
                undecided.update(workspace.reachable(self.relations[match.relations[place]]))
            if not workspace.is_fixed(node):
                workspace.fix([node])
            workspace.redirect(base + offset, node)

        def foresee_for(condition: Condition) -> None:
            for _ in self._ways(condition, base, match, self._unify):
                refined = workspace.refined_since(start)
                open_nodes = self._open_nodes(condition, base) if condition.calls else ()
                if open_nodes is not None:
                    undecided.update(refined, open_nodes)

        bindings: dict[Binding, None] = {}
        for way in self._proofs(rule.condition, base, match):
            if not any(self._holds(exception, base, match) for exception in rule.exceptions):
                bindings[self.binding(rule, base, way)] = None
                for exception in rule.exceptions if foresee else ():
                    foresee_for(exception)
                if not rule.bindings:
                    break
        else:
            if foresee and not bindings:
                foresee_for(rule.condition)
        return tuple(bindings), frozenset(undecided) if foresee else _NOTHING

    def _holds(self, condition: Condition, base: int, match: Match) -> bool:
        mark = self.workspace.mark()
        holds = next(self._proofs(condition, base, match), None) is not None
        self.workspace.undo(mark)
        return holds

    def _open_nodes(self, condition: Condition, base: int) -> list[int] | None:
        """The input nodes whose refinement could give a condition's calls a solution. None if the calls are refuted."""
        workspace, mark = self.workspace, self.workspace.mark()
        solver = self.prover.solver(workspace, only_tests=True)
        holds = any(True for _ in solver.solutions(condition.calls, base))
        workspace.undo(mark)
        if holds or not solver.undecided:
            return [] if holds else None
        # A proof stops at the first node that it would have to refine, so any other node of the calls may matter too.
        roots = [base + node for call in condition.calls for node in (*call.arguments, call.result)]
        return [node for root in roots for node in workspace.reachable(root) if node < base]

    def _proofs(self, condition: Condition, base: int, match: Match) -> Iterator[tuple[int, ...]]:
        """Each way in which the input entails a condition, once for each solution of the condition's calls."""
        ways = self._ways(condition, base, match, self._entailed)
        return self.with_calls(ways, condition, base) if condition.calls else ways

    def with_calls(self, ways: Iterator[tuple[int, ...]], condition: Condition, base: int) -> Iterator[tuple[int, ...]]:
        """Each of the ways once for each solution of a condition's calls that leaves the input as it is."""
        for way in ways:
            for _ in self.prover.solver(self.workspace, only_tests=True).solutions(condition.calls, base):
                yield way

    def _ways(
        self, condition: Condition, base: int, match: Match, fit: Callable[[int, int], bool]
    ) -> Iterator[tuple[int, ...]]:
        """Each way in which a condition fits, its calls aside. Run to its end, it leaves the workspace as it was."""
        workspace = self.workspace
        mark = workspace.mark()
        if all(fit(base + pattern, base + node) for node, pattern in condition.tests):
            patterns = [base + offset for offset in condition.relations]
            options = list(map(self._candidates, condition.predicates, patterns))
            yield from assignments(workspace, fit, patterns, options, self.relations, match.relations, self.budget)
        workspace.undo(mark)


def source_side_subsumes(workspace: Workspace, general: Rule, specific: Rule, budget: Budget) -> bool:
    """Whether one rule's relations and `if` conditions subsume another's, in whatever order they are written."""
    mark = workspace.mark()
    ours = [items_of(workspace, part) for part in items_of(workspace, workspace.copy_in(general.source_side))]
    theirs = [items_of(workspace, part) for part in items_of(workspace, workspace.copy_in(specific.source_side))]
    relations, split = [*theirs[0], *theirs[1]], len(theirs[0])
    workspace.fix(relations)
    options = [range(split)] * len(ours[0]) + [range(split, len(relations))] * len(ours[1])
    way = next(assignments(workspace, workspace.entailed, [*ours[0], *ours[1]], options, relations, (), budget), None)
    workspace.undo(mark)
    return way is not None
