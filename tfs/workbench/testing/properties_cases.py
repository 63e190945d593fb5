"""The cases of a source: the ways to decide what the rules ask about its sorts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from tfs.hierarchy.base import TOP
from tfs.semantics.representation import Representation
from tfs.strategies.inventory import Inventory
from tfs.structure.graph import Node, decode
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import items_of
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction

_MOST_TRIALS = 400
_MOST_PROBES = 24

Decision = tuple[int, int, int]
"""A node, the type that it is given, and the other answer. TOP stands for "none of the values that rules name"."""


class Questions:
    """The types that rules ask the value of a feature to have."""

    def __init__(self, direction: Direction, inventory: Inventory) -> None:
        self._direction, self._inventory = direction, inventory
        self._asked: dict[Rule, list[tuple[int, int]]] = {}

    def of(self, rules: Iterable[Rule]) -> dict[int, list[int]]:
        """For each feature, the types that some rules ask for."""
        found = defaultdict(list)
        for feature, type_ in dict.fromkeys(question for rule in rules for question in self._of_rule(rule)):
            found[feature].append(type_)
        return found

    def _of_rule(self, rule: Rule) -> list[tuple[int, int]]:
        if rule not in self._asked:
            nodes, lists = decode(rule.graph), rule.signature.hierarchy.list
            tests = [test for condition in rule.conditions for test in condition.tests]
            roots = [*rule.sources, *(one for condition in rule.conditions for one in condition.relations)]
            with rule.signature.workspace() as workspace:
                workspace.copy_in(rule.graph)
                reached = [
                    node for root in [*roots, *(pattern for _, pattern in tests)] for node in workspace.reachable(root)
                ]
                arcs = [arc for node in reached for arc in nodes[node].arcs.items()]
                arcs += [(feature, pattern) for feature, value in arcs for node, pattern in tests if node == value]
                asked = [(feature, nodes[value].type) for feature, value in arcs]
                called = {node for call in rule.calls for node in call.arguments}
                tested = {n for one in rule.conditions for call in one.calls for n in (*call.arguments, call.result)}
                called |= tested | {node for node, pattern in tests if pattern in tested}
                asked += [(f, type_) for f, value in arcs if value in called for type_ in self._probes(nodes, value)]
                self._asked[rule] = [
                    one for one in asked if one[1] != TOP and not workspace.type_subsumes(lists, one[1])
                ]
        return self._asked[rule]

    def _probes(self, nodes: dict[int, Node], argument: int) -> list[int]:
        """What a call may ask of its argument: any of its subtypes, or any integer near one that the rule names."""
        signature = self._direction.signature
        if nodes[argument].type == signature.hierarchy.integer:
            named = [value for node in nodes.values() if isinstance(value := signature.value_of(node.type), int)]
            return [signature.atom(value + step) for value in named or [1] for step in (-1, 0, 1)]
        subtypes = self._inventory.below.get(nodes[argument].type, []) if nodes[argument].type != TOP else []
        return subtypes[:_MOST_PROBES]

    def within_reach(self, workspace: Workspace, predicates: Sequence[int]) -> Iterator[Rule]:
        """The rules that might come to apply to some relations or to what is made of them, going by predicates."""
        offer = dict.fromkeys(predicates)
        for one in self._direction.passes:
            takers = dict.fromkeys(rule for predicate in offer for rule in one.takers(predicate))
            rules = [r for r in takers if all(any(workspace.type_subsumes(need, p) for p in offer) for need in r.needs)]
            offer.update(dict.fromkeys(product for rule in rules for product in rule.products))
            yield from rules


class Cases:
    """A source in a workspace, whose open questions are answered in every way."""

    def __init__(
        self,
        workspace: Workspace,
        source: Representation,
        asked: dict[int, list[int]],
        is_used: Callable[[int, int], bool] = lambda predicate, feature: True,
    ) -> None:
        self._workspace, self._asked, self._is_used = workspace, asked, is_used
        self._root = workspace.copy_in(source.graph)
        self._start = workspace.mark()

    def case(self, decisions: Sequence[Decision]) -> Representation | None:
        """The source under some decisions, which the workspace then holds. None if they contradict each other."""
        workspace = self._workspace
        workspace.undo(self._start)
        if not all(workspace.narrow(node, type_) for node, type_, _ in decisions):
            return None
        graph = workspace.extract(self._root)
        return None if graph is None else Representation(FeatureStructure(workspace.signature, graph))

    def _answers(self, decisions: Sequence[Decision]) -> list[Decision]:
        """The answers to the first question that is open, or none."""
        workspace, hierarchy = self._workspace, self._workspace.signature.hierarchy
        arcs = [
            arc
            for relation in items_of(workspace, self._root)
            for arc in workspace.arcs(relation)
            if self._is_used(workspace.type_of(relation), arc[0])
        ]
        arcs += [arc for _, value in arcs for owner in workspace.reachable(value) for arc in workspace.arcs(owner)]
        for feature, node in arcs:
            own = workspace.type_of(node)
            for type_ in self._asked.get(feature, ()):
                if workspace.meet(own, type_) not in (-1, own) and (node, TOP, type_) not in decisions:
                    other = hierarchy.complement(type_) if type_ < ATOM else TOP
                    return [(node, type_, other), (node, other, type_)]
        for node, type_, _ in decisions:
            if type_ == TOP and workspace.type_of(node) < ATOM and (value := self._other_value(node, decisions)):
                return [(node, value, TOP)]
        return []

    def _other_value(self, node: int, decisions: Sequence[Decision]) -> int | None:
        """A string or an integer that no rule names, for a node that can be nothing else."""
        signature, own = self._workspace.signature, self._workspace.type_of(node)
        named = [signature.value_of(other) for one, type_, other in decisions if (one, type_) == (node, TOP)]
        if own == signature.hierarchy.integer:
            return signature.atom(max(value for value in named if isinstance(value, int)) + 1)
        return signature.atom("other" + "_" * named.count("other")) if own == signature.hierarchy.string else None

    def decided(
        self, is_settled: Callable[[Representation], bool] = lambda _: False
    ) -> Iterator[tuple[Representation, list[Decision]]]:
        """The cases that leave no question open, but for those under one that `is_settled`."""
        todo: list[list[Decision]] = [[]]
        for _ in range(_MOST_TRIALS):
            if not todo:
                return
            decisions = todo.pop()
            case = self.case(decisions)
            if case is not None and not is_settled(case):
                answers = self._answers(decisions)
                todo += ([*decisions, answer] for answer in reversed(answers))
                if not answers:
                    yield case, decisions
        raise TooManyCasesError

    def failing(self, succeeds: Callable[[Representation], bool]) -> Representation | None:
        """A case that fails although nothing is left open, without the decisions that make no difference."""
        for witness, decisions in self.decided(succeeds):
            for decision in reversed(list(decisions)):
                node, type_, other = decision
                rest = [one for one in decisions if one != decision]
                opposite, wider = self.case([*rest, (node, other, type_)]), self.case(rest)
                if wider is not None and not succeeds(wider) and (opposite is None or not succeeds(opposite)):
                    witness, decisions = wider, rest
            return witness
        return None


class TooManyCasesError(Exception):
    """The cases of a source were not all tried."""
