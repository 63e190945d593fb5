"""Decides what to show of a graph: its reentrancies, its lists, and the values that type constraints do not imply."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from tfs.structure.graph import Node, decode
from tfs.structure.lists import FIRST, REST
from tfs.structure.signature import Signature


class Outline:
    """A decoded graph for printing and drawing. Unless `full`, it hides what the types' constraints imply.

    The `tagged` nodes count as shared, because another graph in the same picture has them too. The nodes in `in_goals`
    are always shown. That table says how many more times the goals mention each of them than the graph's arcs do.
    """

    def __init__(
        self,
        signature: Signature,
        graph: bytes,
        full: bool = False,
        tagged: Iterable[int] = (),
        in_goals: Mapping[int, int] = {},
    ) -> None:
        self.signature = signature
        self.nodes = decode(graph)
        self._full = full or not signature.hides_implied_values
        counts = Counter(value for node in self.nodes.values() for value in node.arcs.values())
        counts[0] += 1
        counts.update(in_goals)
        self.shared = {offset for offset, count in counts.items() if count > 1}.union(tagged)
        self._always_shown = self.shared.union(in_goals)
        self._defaults: dict[int, dict[int, int]] = {}
        self._shown: dict[int, dict[int, int]] = {}
        for offset, node in reversed(self.nodes.items()):  # an unshared value is stored after its parent
            arcs = node.arcs
            self._shown[offset] = {
                f: arcs[f] for f in signature.in_order(arcs) if not self._is_implied(node, f, arcs[f])
            }

    def _is_implied(self, node: Node, feature: int, value: int) -> bool:
        return value not in self._always_shown and not self._shown[value] and self.has_implied_type(node, feature)

    def has_implied_type(self, node: Node, feature: int) -> bool:
        """Return whether a feature's value has just the type that the node's constraint gives it. False if `full`."""
        if self._full:
            return False
        if node.type not in self._defaults:
            graph = self.signature.constraint(node.type)
            constraint = {0: Node(node.type, {})} if graph is None else decode(graph)
            self._defaults[node.type] = {f: constraint[value].type for f, value in constraint[0].arcs.items()}
        return self._defaults[node.type].get(feature) == self.nodes[node.arcs[feature]].type

    def arcs(self, offset: int) -> dict[int, int]:
        """Return the arcs of a node that are shown."""
        return self._shown[offset]

    def as_list(self, offset: int) -> tuple[list[int], int | None] | None:
        """Return the cells of a list and its tail (None for `< >`), or None if the node is not written as a list."""
        hierarchy = self.signature.hierarchy
        cells: list[int] = []
        while not cells or offset not in self._always_shown:
            node = self.nodes[offset]
            if node.type == hierarchy.null and not self._shown[offset]:
                return cells, None
            shown, list_features = self._shown[offset].keys(), {FIRST, REST}
            is_plain_cell = node.type == hierarchy.cons and shown <= list_features <= node.arcs.keys()
            if not (shown and is_plain_cell):
                break
            cells.append(offset)
            offset = node.arcs[REST]
        return (cells, offset) if cells else None


def in_reading_order(signature: Signature, nodes: Mapping[int, Node]) -> list[int]:
    """Return the nodes of a graph in the order in which a reader meets them."""
    met: dict[int, None] = {}
    todo = [0]
    while todo:
        if (offset := todo.pop()) not in met:
            met[offset], arcs = None, nodes[offset].arcs
            todo += reversed([arcs[feature] for feature in signature.in_order(arcs)])
    return list(met)
