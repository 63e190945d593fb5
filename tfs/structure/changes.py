"""Changed copies of structures, for `FeatureStructure.replace` and `FeatureStructure.without`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tfs.errors import DataError
from tfs.hierarchy.base import TOP
from tfs.structure import goals
from tfs.structure.from_data import DataReader, MisfitError, built
from tfs.structure.graph import Node, Path, decode, follow
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lineage import Arc, Lineage, carried_over
from tfs.structure.signature import Signature
from tfs.structure.values import Trail, Variable

if TYPE_CHECKING:
    from tfs.structure.structure import FeatureStructure

NOTHING = object()
"""As the new value, this removes the old value."""


def changed_data(data: Any, steps: Sequence[str | int], value: object) -> Any:
    """Set or delete the value at a path of some dicts and lists, and add the dicts that the path needs."""
    container = data
    for number, step in enumerate(steps):
        if not _has_room(container, step):
            what = f"has no element {step}" if isinstance(step, int) else f"cannot have the feature {step}"
            raise DataError(tuple(steps[:number]), f"this value {what}")
        if number + 1 < len(steps):
            old = container[step] if isinstance(step, int) else container.setdefault(step, {})
            if isinstance(old, Variable):
                container[step] = {}
            container = container[step]
        elif value is NOTHING:
            del container[step]
        else:
            container[step] = value
    return data


def _has_room(container: object, step: str | int) -> bool:
    if isinstance(step, str):
        return isinstance(container, dict)
    return isinstance(container, list) and step < len(container) and container[step] is not ...


def changed_graph(structure: FeatureStructure, path: Path, value: object, trail: Trail) -> tuple[bytes, Lineage]:
    """Return a graph with another value at a path, and with all constraints applied again. Raises `DataError`."""
    signature, graph = structure.signature, structure.graph
    nodes = decode(graph)
    parent = follow(nodes, path[:-1])
    arcs = [] if parent is None or path[-1] not in nodes[parent].arcs else _tied(signature, graph, nodes, parent, path)
    kept = _reachable(nodes, set(arcs))
    graph = _without_stale_goals(signature, graph, nodes.keys() - kept)

    def build(reader: DataReader) -> None:
        node = reader.start(reader.workspace.copy_in(graph))
        ends = _cut(reader.workspace, node, arcs, {offset: nodes[offset] for offset in kept})
        for feature in () if arcs else path:
            node = reader.descend(node, feature, trail)
        if value is not NOTHING:
            reader.read(value, ends[0] if arcs else node, trail)

    copy, added = built(signature, build)
    sources, changed = carried_over(structure, copy, arcs)
    return copy, Lineage(sources | added.sources, changed)


def _tied(signature: Signature, graph: bytes, nodes: Mapping[int, Node], parent: int, path: Path) -> list[Arc]:
    """Return the last arc of a path, followed by the other arcs that the grammar makes share their value with it."""
    own = parent, path[-1]
    old = nodes[parent].arcs[path[-1]]
    rivals = [
        (offset, feature)
        for offset, node in nodes.items()
        for feature, value in node.arcs.items()
        if (value == old or nodes[value].type == nodes[old].type >= ATOM) and (offset, feature) != own
    ]
    if not rivals:
        return [own]
    with signature.workspace(dormant=True) as workspace:
        ends = _cut(workspace, workspace.copy_in(goals.skeleton(graph)), [own, *rivals], nodes)
        return [
            own,
            *(arc for arc, end in zip(rivals, ends[1:], strict=True) if workspace.find(end) == workspace.find(ends[0])),
        ]


def _cut(workspace: Workspace, base: int, arcs: Iterable[Arc], nodes: Mapping[int, Node]) -> list[int]:
    """Lead each arc to a new node, apply the constraints on the types of `nodes` again, and return the new nodes."""
    ends = []
    for offset, feature in arcs:
        ends.append(workspace.create(TOP))
        workspace.replace(base + offset, feature, ends[-1])
    for offset, node in nodes.items():
        if TOP < node.type < ATOM and not workspace.unify(base + offset, workspace.create(node.type)):
            raise MisfitError
    return ends


def _reachable(nodes: Mapping[int, Node], cut: set[Arc]) -> set[int]:
    reached, queue = {0}, [0]
    for offset in queue:
        for feature, value in nodes[offset].arcs.items():
            if value not in reached and (offset, feature) not in cut:
                reached.add(value)
                queue.append(value)
    return reached


def _without_stale_goals(signature: Signature, graph: bytes, removed: set[int]) -> bytes:
    """Return a graph without the goals that its types imply, and without the goals on the removed nodes."""
    if not goals.has_goals(graph):
        return graph
    graph = signature.theory.without_implied_goals(graph)
    skeleton = goals.skeleton(graph)
    hidden = memoryview(goals.all_nodes(graph)[len(skeleton) :]).cast("i").tolist()
    return goals.with_goals(
        skeleton, hidden, [goal for goal in goals.stored_goals(graph) if removed.isdisjoint(goal.nodes)]
    )
