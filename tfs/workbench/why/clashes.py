"""Where the workspace's last unification or test of subsumption failed."""

from __future__ import annotations

from typing import NamedTuple

from tfs.structure.graph import Path, decode, shortest_path
from tfs.structure.kernel import ATOM, Workspace


class Clash(NamedTuple):
    """The path from a node of the input to the fault, the type that a pattern has there, and that of the input."""

    path: Path
    wanted: int
    found: int
    shared_with: int | None = None
    """The other node of the input, if the fault is that the pattern has one node for two."""


def last_clash(workspace: Workspace, graph: bytes, base: int, offset: int, node: int) -> Clash:
    """The clash between a node and the pattern at an offset of a graph that is mounted at `base`. Call before undo."""
    left, right = workspace.clash_left, workspace.clash_right
    if workspace.is_fixed(left) and not workspace.is_fixed(right):
        left, right = right, left
    path = _common_path(workspace, graph, base, (offset, workspace.find(node)), {left, right})
    if path is None:  # the fault lies in what a type's constraint brought in
        path = shortest_path([workspace.find(node), workspace.find(base + offset)], {left, right}, workspace.arcs)
    wanted, found = workspace.type_of(left), workspace.type_of(right)
    are_two = workspace.is_fixed(left) and workspace.is_fixed(right) and min(wanted, found) < ATOM
    return Clash(path or (), wanted, found, left if are_two else None)


def _common_path(workspace: Workspace, graph: bytes, base: int, start: tuple[int, int], goal: set[int]) -> Path | None:
    """A node of the input may have several paths. The one that counts is that on which the pattern meets it."""
    nodes = decode(graph)
    paths: dict[tuple[int, int], Path] = {start: ()}
    queue = [start]
    for offset, node in queue:
        if {workspace.find(base + offset), node} == goal:
            return paths[offset, node]
        for feature, value in nodes[offset].arcs.items():
            pair = value, workspace.value(node, feature)
            if pair[1] >= 0 and pair not in paths:
                paths[pair] = (*paths[offset, node], feature)
                queue.append(pair)
    return None
