"""Building and reading FIRST/REST lists, in a workspace or in a decoded graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from tfs.structure.graph import Node
from tfs.structure.kernel import Workspace

FIRST, REST = 0, 1
"""Every signature declares these two features first, under whatever names its grammar uses."""


def make_list(workspace: Workspace, items: Sequence[int]) -> int:
    """Create a closed list of existing nodes. The grammar's constraints on lists are not applied."""
    hierarchy = workspace.signature.hierarchy
    rest = workspace.bare(hierarchy.null, ())
    for item in reversed(items):
        cell = workspace.bare(hierarchy.cons, (FIRST, REST))
        workspace.replace(cell, FIRST, item)
        workspace.replace(cell, REST, rest)
        rest = cell
    return rest


def items_of(workspace: Workspace, node: int) -> list[int]:
    """Return the elements of a list in a workspace, up to its end or its open tail."""
    items: dict[int, int] = {}
    node = workspace.find(node)
    while node >= 0 and node not in items and (first := workspace.value(node, FIRST)) >= 0:
        items[node] = first
        node = workspace.value(node, REST)
    return list(items.values())


def elements(nodes: Mapping[int, Node], offset: int = 0) -> tuple[list[int], int]:
    """Return the elements of a list in a decoded graph, and the node that ends the list."""
    items: dict[int, int] = {}
    while offset not in items and FIRST in nodes[offset].arcs and REST in nodes[offset].arcs:
        items[offset] = nodes[offset].arcs[FIRST]
        offset = nodes[offset].arcs[REST]
    return list(items.values()), offset
