"""Comparing bags of relations whatever their order, which is a test for graph isomorphism. This module is compiled.

1. Colour refinement: each node starts with its type as its colour, and repeatedly adds the colours of its neighbours.
   In `< a[X #1], b[X #1], b[X #2] >`, the two `b` then differ. Bags with different colours are unequal.
2. Equal colours prove nothing, so `_Partition` searches for a bijection between the nodes of the two bags.
"""

from __future__ import annotations

import zlib
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping

from tfs.limits import Budget
from tfs.structure.graph import decode
from tfs.structure.lists import elements
from tfs.structure.signature import Signature

# Colours only make hashes and break ties, so they need not see to the far end of a long chain.
_MOST_ROUNDS = 32
_NODES_PER_STEP = 16


class Bag:
    """A list of relations, decoded, in which each node has a colour that does not depend on the list's order."""

    def __init__(self, signature: Signature, graph: bytes) -> None:
        self._signature = signature
        self.nodes = decode(graph)
        if (name := signature.features.get("var-name")) is not None:
            for node in self.nodes.values():  # the name of an MRS variable counts no more than that of a tag
                node.arcs.pop(name, None)
        self.relations, _ = elements(self.nodes)
        self._users: dict[int, list[tuple[int, int]]] = {relation: [] for relation in self.relations}
        for relation in self.relations:
            self._users[relation].append((-1, relation))
        queue = list(self._users)
        for offset in queue:
            for feature, value in self.nodes[offset].arcs.items():
                if value not in self._users:
                    self._users[value] = []
                    queue.append(value)
                self._users[value].append((feature, offset))
        self.colours = self._refine()

    def _refine(self) -> dict[int, int]:
        nodes, describe = self.nodes, self._signature.describe
        types = {nodes[offset].type for offset in self._users}
        by_type = {type_: zlib.crc32(ascii(describe(type_)).encode()) for type_ in types}
        colours = {offset: by_type[nodes[offset].type] for offset in self._users}
        places = [(offset, (offset, *nodes[offset].arcs.values()), users) for offset, users in self._users.items()]
        classes = len(set(colours.values()))
        for _ in range(_MOST_ROUNDS):
            finer = {}
            for offset, own, users in places:
                above = 0
                for feature, user in users:
                    above += hash((feature, colours[user]))
                parts = [colours[node] for node in own]
                parts.append(above)
                finer[offset] = hash(tuple(parts))
            colours, before, classes = finer, classes, len(set(finer.values()))
            if classes == before:
                break
        return colours

    def fingerprint(self) -> int:
        """Return a number that equal bags share."""
        return hash(tuple(sorted(self.colours[relation] for relation in self.relations)))

    def same(self, other: Bag) -> bool:
        """Return whether a bijection of the nodes maps one bag onto the other. Both must have the same signature."""
        if len(self._users) != len(other._users) or self.fingerprint() != other.fingerprint():
            return False
        kinds: list[Hashable] = []
        arcs: list[tuple[int, int, int]] = []
        for bag in (self, other):
            numbers = {offset: number for number, offset in enumerate(bag._users, len(kinds))}
            occurrences = Counter(bag.relations)
            for offset, number in numbers.items():
                node = bag.nodes[offset]
                kinds.append((bag.colours[offset], node.type, occurrences.get(offset)))
                for feature, value in node.arcs.items():
                    arcs.append((number, feature, numbers[value]))
        budget = Budget(self._signature.limits, "steps", "comparing two representations")
        return _Partition(len(kinds), arcs, budget).has_bijection(kinds)


class _Partition:
    """The nodes of two graphs, divided into cells such that a node can only be mapped to a node in its own cell.

    The first half of the numbers are our nodes, and the second half theirs. Cells are split until the nodes of each
    have neighbours in the same cells (Hopcroft 1971). Where a choice is left, the search tries pairs (McKay 1981).
    """

    def __init__(self, size: int, arcs: list[tuple[int, int, int]], budget: Budget) -> None:
        self._half, self._budget = size // 2, budget
        self._neighbours: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for node, feature, value in arcs:
            self._neighbours[node].append((feature, value))
            self._neighbours[value].append((~feature, node))
        self._cell_of = [0] * size
        self._cells = [(dict.fromkeys(range(self._half)), dict.fromkeys(range(self._half, size)))]
        """For each cell, our nodes and theirs. Both are always equally many."""
        self._parents = [0]
        """For each cell, the cell that it was split from."""
        self._splitters = {0: None}
        """The cells whose neighbours have yet to be told apart from other nodes."""

    def has_bijection(self, kinds: list[Hashable]) -> bool:
        """Return whether our graph can be mapped onto theirs, each node to a node of the same kind."""
        if not (self._split(dict(enumerate(kinds))) and self._refine()):
            return False
        # Without the nodes that are already paired, the graphs fall into parts that can be mapped independently.
        parts = self._open_parts()
        if not (self._split({node: len(part) for part in parts for node in part}) and self._refine()):
            return False
        return all(map(self._map, [part for part in parts if part[0] < self._half]))

    def _is_paired(self, node: int) -> bool:
        return len(self._cells[self._cell_of[node]][0]) == 1

    def _open_parts(self) -> list[list[int]]:
        """Return the connected parts that remain of both graphs when the paired nodes are removed."""
        seen, parts = {node for node in range(len(self._cell_of)) if self._is_paired(node)}, []
        for start in range(len(self._cell_of)):
            if start not in seen:
                seen.add(start)
                part = [start]
                for node in part:
                    for _, other in self._neighbours[node]:
                        if other not in seen:
                            seen.add(other)
                            part.append(other)
                parts.append(part)
        return parts

    def _map(self, part: list[int]) -> bool:
        """Pair every node of one of our parts, with backtracking."""
        choices: list[tuple[int, Iterator[bool]]] = []
        place = 0
        while place < len(part):
            if not self._is_paired(part[place]):
                choices.append((place, self._pairings(part[place])))
                while not next(choices[-1][1], False):
                    choices.pop()
                    if not choices:
                        return False
                place = choices[-1][0]
            place += 1
        return True

    def _pairings(self, node: int) -> Iterator[bool]:
        """Yield once for each image of a node that fits, with the cells refined accordingly."""
        count, theirs = len(self._cells), self._cells[self._cell_of[node]][1]
        image, _ = theirs.popitem()  # the first image mostly fits, so the others are listed only if it does not
        theirs[image] = None
        others: list[int] | None = None
        while True:
            if self._split({node: 0, image: 0}) and self._refine():
                yield True
            self._budget.spend(1 + self._merge_back(count) // _NODES_PER_STEP)
            others = [other for other in theirs if other != image] if others is None else others
            if not others:
                return
            image = others.pop()

    def _merge_back(self, count: int) -> int:
        """Undo splits until only `count` cells are left, and return how many nodes were moved."""
        moved = 0
        self._splitters.clear()
        while len(self._cells) > count:
            (ours, theirs), parent = self._cells.pop(), self._parents.pop()
            self._move([*ours, *theirs], parent)
            moved += 2 * len(ours)
        return moved

    def _move(self, nodes: list[int], cell: int) -> None:
        for node in nodes:
            self._cells[cell][node >= self._half][node] = None
            self._cell_of[node] = cell

    def _refine(self) -> bool:
        """Split cells until the nodes of each have like neighbours. Return False if the graphs turn out to differ."""
        while self._splitters:
            ours, theirs = self._cells[self._splitters.popitem()[0]]
            links: dict[int, list[int]] = defaultdict(list)
            for node in (*ours, *theirs):
                for feature, other in self._neighbours[node]:
                    links[other].append(feature)
            if not self._split({node: tuple(sorted(features)) for node, features in links.items()}):
                return False
        return True

    def _split(self, keys: Mapping[int, Hashable]) -> bool:
        """Split each cell by the keys of its nodes. Return False if a part has more nodes of one of the graphs."""
        groups: dict[int, dict[Hashable, list[int]]] = {}
        for node, key in keys.items():
            groups.setdefault(self._cell_of[node], {}).setdefault(key, []).append(node)
        for cell, by_key in groups.items():
            parts = sorted(by_key.values(), key=len)
            for part in parts:
                if 2 * len([node for node in part if node < self._half]) != len(part):
                    return False
            if sum(map(len, parts)) == 2 * len(self._cells[cell][0]):
                parts.pop()  # the largest part stays where it is
            pieces = [cell]
            for part in parts:
                for node in part:
                    del self._cells[cell][node >= self._half][node]
                pieces.append(len(self._cells))
                self._cells.append(({}, {}))
                self._parents.append(cell)
                self._move(part, pieces[-1])
            if cell not in self._splitters:  # splitting by the other pieces implies the split by the largest
                pieces.remove(max(pieces, key=self._size))
            self._splitters.update(dict.fromkeys(pieces))
        return True

    def _size(self, cell: int) -> int:
        return len(self._cells[cell][0])
