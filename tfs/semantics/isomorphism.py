"""Comparing bags of relations whatever their order: colour refinement, then a search for the bijection. Compiled."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Iterator

from tfs.limits import Budget
from tfs.structure.graph import decode
from tfs.structure.lists import elements
from tfs.structure.signature import Signature

# Colours only guide the search and break ties, so they need not see to the far end of a long chain.
_MOST_ROUNDS = 32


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
        """A number that equal bags share."""
        return hash(tuple(sorted(self.colours[relation] for relation in self.relations)))

    def _parts(self) -> list[list[int]]:
        """The relations of each connected part, each next to an earlier one, so that a wrong guess fails early."""
        is_relation, seen, parts = set(self.relations), set(), []
        for start in self.relations:
            if start in seen:
                continue
            seen.add(start)
            queue = [start]
            for offset in queue:
                for other in (*self.nodes[offset].arcs.values(), *(user for _, user in self._users[offset])):
                    if other not in seen:
                        seen.add(other)
                        queue.append(other)
            parts.append([offset for offset in queue if offset in is_relation])
        return parts

    def same(self, other: Bag) -> bool:
        """Whether a bijection of the nodes maps one bag onto the other. Both must be of one signature."""
        if self.fingerprint() != other.fingerprint():
            return False
        budget = Budget(self._signature.limits, "steps", "comparing two representations")
        unmatched: dict[tuple[int, ...], list[list[int]]] = defaultdict(list)
        for part in other._parts():
            unmatched[other._palette(part)].append(part)
        for part in self._parts():
            candidates = unmatched[self._palette(part)]
            found = next((one for one in candidates if self._maps_onto(part, other, one, budget)), None)
            if found is None:
                return False
            candidates.remove(found)
        return True

    def _palette(self, relations: list[int]) -> tuple[int, ...]:
        return tuple(sorted(self.colours[relation] for relation in relations))

    def _maps_onto(self, part: list[int], other: Bag, other_part: list[int], budget: Budget) -> bool:
        by_colour = defaultdict(list)
        for relation in other_part:
            by_colour[other.colours[relation]].append(relation)
        images: dict[int, int] = {}
        taken: set[int] = set()

        def choices(relation: int) -> Iterator[None]:
            """Yields once for each image of the relation that fits, with the bijection extended."""
            budget.spend()
            for candidate in by_colour[self.colours[relation]]:
                size = len(images)
                if self._extend(images, taken, other, relation, candidate):
                    yield
                while len(images) > size:
                    taken.remove(images.popitem()[1])

        stack = [choices(part[0])]
        while stack:
            if next(stack[-1], stack) is stack:
                stack.pop()
            elif len(stack) == len(part):
                return True
            else:
                stack.append(choices(part[len(stack)]))
        return False

    def _extend(self, images: dict[int, int], taken: set[int], other: Bag, offset: int, image: int) -> bool:
        pairs = [(offset, image)]
        for ours, theirs in pairs:
            if images.get(ours) == theirs:
                continue
            node, counterpart = self.nodes[ours], other.nodes[theirs]
            if ours in images or theirs in taken or self.colours[ours] != other.colours[theirs]:
                return False
            if node.type != counterpart.type or node.arcs.keys() != counterpart.arcs.keys():
                return False
            images[ours] = theirs
            taken.add(theirs)
            pairs += zip(node.arcs.values(), counterpart.arcs.values(), strict=True)
        return True
