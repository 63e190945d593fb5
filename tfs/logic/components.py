"""Decides which goals stay with an extracted graph, and stores them in an order that depends only on their content.

Goals that share a hidden node form a *component*, as the two calls in `append(append(#a, #b), #c)` do. A component
stays if it mentions a node of the skeleton. Of equal components, which arise when two nodes of one type are unified,
only one stays. An inequation goes as soon as nothing can reach one of its nodes any more.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from tfs.logic.agenda import Cause, store_of
from tfs.logic.clauses import Key, Relation
from tfs.logic.constraints import Constraint
from tfs.logic.covers import COVER
from tfs.logic.negation import INEQUATION
from tfs.structure.goals import StoredGoal, with_goals
from tfs.structure.kernel import ATOM, Workspace

if TYPE_CHECKING:
    from tfs.logic.theory import Theory

Waiting = tuple[Relation, tuple[int, ...], Cause]
"""A goal that is not solved: its relation, its nodes and its cause."""

_Arcs = dict[int, list[tuple[int, int]]]


class Component(NamedTuple):
    """Goals with their hidden nodes. A *place* is an offset in the skeleton, or `~n` for the hidden node number n."""

    calls: tuple[tuple[Key, bool, tuple[int, ...]], ...]
    """For each goal, its relation, whether it is due, and the places of its nodes."""
    nodes: tuple[tuple[int, tuple[tuple[int, int], ...]], ...]
    """For each hidden node, its type, and its features with the places of their values."""
    goals: Sequence[Waiting]
    hidden: Sequence[int]
    """The addresses of the hidden nodes."""

    @property
    def is_explicit(self) -> bool:
        """Whether some goal does not come from the constraint on a type."""
        return not all(cause.of_type for _, _, cause in self.goals)

    @property
    def visible(self) -> set[int]:
        """The offsets of the skeleton's nodes that the goals or the hidden nodes mention."""
        mentioned = [place for _, _, places in self.calls for place in places]
        mentioned += [place for _, values in self.nodes for _, place in values]
        return {place for place in mentioned if place >= 0}

    @property
    def has_visible_subject(self) -> bool:
        return any(places[-1] >= 0 for _, _, places in self.calls)


def components(workspace: Workspace, goals: Iterable[Waiting], restrictor: bytes) -> list[Component]:
    """Return the components that concern the skeleton which has just been extracted from the workspace."""
    distinct = _distinct(workspace, goals)
    arcs = _hidden_arcs(workspace, (node for _, nodes, _ in distinct for node in nodes), restrictor)
    found: dict[object, Component] = {}
    for group in _groups(_without_idle(distinct, arcs) if arcs else distinct, arcs):
        component = _component(workspace, group, arcs)
        places = [place for _, _, places in component.calls for place in places]
        if max(places) >= 0 or any(place >= 0 for _, values in component.nodes for _, place in values):
            found.setdefault(component[:2], component)
    return sorted(found.values(), key=lambda component: component[:2])


def _distinct(workspace: Workspace, goals: Iterable[Waiting]) -> list[Waiting]:
    """Dereference the goals' nodes, and drop repeated goals and the cover goals that have nothing left to do."""
    found: dict[object, Waiting] = {}
    for relation, nodes, cause in goals:
        nodes = tuple(map(workspace.find, nodes))
        if relation.key == INEQUATION:  # its subject is the later node of the skeleton
            nodes = tuple(sorted(nodes, key=workspace.offset_of))
        if relation.key != COVER or workspace.signature.covers.needs_goal(workspace.type_of(nodes[0])):
            found.setdefault((relation, cause.is_due, nodes), (relation, nodes, cause))
    return list(found.values())


def _hidden_arcs(workspace: Workspace, roots: Iterable[int], restrictor: bytes) -> _Arcs:
    """Return the arcs of each node outside the skeleton that the roots lead to, except strings and integers."""
    arcs: _Arcs = {}
    todo = list(roots)
    for node in todo:
        if node not in arcs and workspace.type_of(node) < ATOM and workspace.offset_of(node) < 0:
            arcs[node] = [arc for arc in workspace.arcs(node) if arc[0] >= len(restrictor) or not restrictor[arc[0]]]
            todo += [value for _, value in arcs[node]]
    return arcs


def _without_idle(goals: list[Waiting], arcs: _Arcs) -> list[Waiting]:
    """Drop each inequation and changed copy with a hidden node that no other goal can change."""

    def needs_both(relation: Relation) -> bool:
        return isinstance(relation, Constraint) and relation.needs_both_nodes

    todo = [
        node for relation, nodes, _ in goals if not needs_both(relation) and relation.key != COVER for node in nodes
    ]
    todo += [value for relation, nodes, _ in goals if relation.key == COVER for _, value in arcs.get(nodes[0], ())]
    changeable = set()
    for node in todo:
        if node in arcs and node not in changeable:
            changeable.add(node)
            todo += [value for _, value in arcs[node]]
    return [
        goal for goal in goals if not needs_both(goal[0]) or all(node in changeable for node in goal[1] if node in arcs)
    ]


def _groups(goals: list[Waiting], arcs: _Arcs) -> Iterable[list[Waiting]]:
    """Group the goals that share hidden nodes, with a union-find structure over the goals' numbers."""
    leaders, owners = list(range(len(goals))), dict[int, int]()

    def leader(number: int) -> int:
        while leaders[number] != number:
            leaders[number] = number = leaders[leaders[number]]
        return number

    for number, (_, nodes, _) in enumerate(goals if arcs else ()):
        todo = list(nodes)
        for node in todo:
            if node in owners:
                leaders[leader(owners[node])] = leader(number)
            elif node in arcs:
                owners[node] = number
                todo += [value for _, value in arcs[node]]
    groups: dict[int, list[Waiting]] = {}
    for number, goal in enumerate(goals):
        groups.setdefault(leader(number), []).append(goal)
    return groups.values()


def _component(workspace: Workspace, goals: list[Waiting], arcs: _Arcs) -> Component:
    """Number the hidden nodes of some goals breadth first. Each mention of a string or an integer is a node."""
    hidden: list[int] = []
    numbers: dict[int, int] = {}

    def place(node: int) -> int:
        if node not in numbers:
            if (offset := workspace.offset_of(node)) >= 0:
                return offset
            hidden.append(node)
            if node not in arcs:
                return ~(len(hidden) - 1)
            numbers[node] = len(hidden) - 1
        return ~numbers[node]

    calls = tuple([(relation.key, cause.is_due, tuple(map(place, nodes))) for relation, nodes, cause in goals])
    nodes = [
        (workspace.type_of(node), tuple([(feature, place(value)) for feature, value in arcs.get(node, ())]))
        for node in hidden  # the list grows while this runs
    ]
    return Component(calls, tuple(nodes), goals, hidden)


def attached(theory: Theory, skeleton: bytes, found: Sequence[Component]) -> bytes:
    """Return a skeleton with the goals of some components."""
    cells: list[int] = []
    goals: list[StoredGoal] = []
    for component in found:
        offsets = [len(skeleton) // 4 + len(cells)]
        for _, arcs in component.nodes:
            offsets.append(offsets[-1] + 2 + 2 * len(arcs))
        for offset, (type_, arcs) in zip(offsets, component.nodes, strict=False):
            cells += (type_, 2 * len(arcs))
            for feature, place in arcs:
                cells += (feature, (place if place >= 0 else offsets[~place]) - offset)
        for (key, _, places), (_, _, cause) in zip(component.calls, component.goals, strict=True):
            nodes = tuple([place if place >= 0 else offsets[~place] for place in places])
            goals.append(StoredGoal(theory.number(key, cause), nodes))
    return with_goals(skeleton, cells, goals)


def components_of(workspace: Workspace, graph: bytes) -> list[Component]:
    """Return the components of a graph. The workspace must be empty, so that addresses are the graph's offsets."""
    workspace.extract(workspace.copy_in(graph))
    found = components(workspace, store_of(workspace).waiting(), b"")
    workspace.undo(0)
    return found
