"""Decoding the kernel's byte graphs into Python objects, for code that reads whole structures and need not be fast."""

from __future__ import annotations

from array import array
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

Path = tuple[int, ...]


class Node(NamedTuple):
    """A node's type, and for each feature the offset or index of its value."""

    type: int
    arcs: dict[int, int]


def decode(graph: bytes) -> dict[int, Node]:
    """Return a skeleton's nodes by offset, depth first from the root at 0. Strings and integers are never shared."""
    cells = memoryview(graph).cast("i").tolist()
    if cells and cells[-1] > 0:
        del cells[cells[-1] :]
    nodes = {}
    offset = 0
    while offset < len(cells):
        end = offset + 2 + cells[offset + 1]
        nodes[offset] = Node(cells[offset], {cells[arc]: offset + cells[arc + 1] for arc in range(offset + 2, end, 2)})
        offset = end
    return nodes


def encode(nodes: Sequence[Node]) -> bytes:
    """Return cells for nodes whose arcs hold indices, the root first. `copy_in` and `extract` normalise them."""
    offsets = [0]
    for node in nodes:
        offsets.append(offsets[-1] + 2 + 2 * len(node.arcs))
    cells = array("i")
    for node, offset in zip(nodes, offsets, strict=False):
        cells.extend((node.type, 2 * len(node.arcs)))
        for feature in sorted(node.arcs):
            cells.extend((feature, offsets[node.arcs[feature]] - offset))
    return cells.tobytes()


def follow(nodes: Mapping[int, Node], path: Path) -> int | None:
    """Return the offset of the node that a path leads to from the root, or None if the graph lacks the path."""
    offset = 0
    for feature in path:
        if feature not in nodes[offset].arcs:
            return None
        offset = nodes[offset].arcs[feature]
    return offset


def root_type(graph: bytes) -> int:
    """Return the type of a graph's root."""
    return memoryview(graph).cast("i")[0]


def with_root_type(graph: bytes, type_: int) -> bytes:
    """Return the same graph with another type at its root."""
    return array("i", [type_]).tobytes() + graph[4:]


def shortest_path(
    roots: Iterable[int], goals: set[int], arcs: Callable[[int], Iterable[tuple[int, int]]]
) -> Path | None:
    """Return the shortest path from any of the roots to any of the goal nodes, or None if there is none."""
    reached: dict[int, tuple[int, int] | None] = dict.fromkeys(roots)
    queue = deque(reached)
    while queue:
        node = queue.popleft()
        if node in goals:
            path = []
            while (step := reached[node]) is not None:
                node, feature = step
                path.append(feature)
            return tuple(reversed(path))
        for feature, value in arcs(node):
            if value not in reached:
                reached[value] = (node, feature)
                queue.append(value)
    return None


def has_cycle(successors: Mapping[int, Iterable[int]]) -> bool:
    """Return whether a directed graph, given by the successors of each node, has a cycle."""
    try:
        TopologicalSorter(successors).prepare()
    except CycleError:
        return True
    return False
