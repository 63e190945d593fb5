"""Clauses, and the relations that they define, indexed by type through the hierarchy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tfs.errors import Position
from tfs.hierarchy.bitsets import first
from tfs.structure.description import Call
from tfs.structure.graph import Path, decode
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature

Key = tuple[str, int]
"""A relation's name and its number of arguments."""

SUBSUMES: Key = ("subsumes", 2)

_DEEPEST_INDEX_PATH = 5
_NODES_CONSIDERED = 64
_INDEX_PATHS = 4


class Clause(NamedTuple):
    """A clause as one graph. `head` holds the offsets of its arguments and result; `goals` hold offsets too."""

    graph: bytes
    head: tuple[int, ...]
    goals: tuple[Call, ...]
    position: Position


def make_clause(workspace: Workspace, head: Sequence[int], calls: Sequence[Call], position: Position) -> Clause | None:
    """A clause from nodes of a workspace, which is emptied. None if it has a cycle that the signature forbids."""
    nodes = [*head, *(node for call in calls for node in (*call.arguments, call.result))]
    graph = workspace.extract(make_list(workspace, nodes))
    if graph is None:
        return None
    workspace.undo(0)  # mounted first, a node's address is its offset
    offsets = iter(items_of(workspace, workspace.copy_in(graph)))
    head = tuple(next(offsets) for _ in head)
    goals = (
        call._replace(arguments=tuple(next(offsets) for _ in call.arguments), result=next(offsets)) for call in calls
    )
    return Clause(graph, head, tuple(goals), position)


class _Discriminator:
    """Sorts clauses by the type that each has at one place of its head. A set of clauses is a bit mask."""

    def __init__(self, signature: Signature, argument: int, path: Path, types: dict[int, int], count: int) -> None:
        self.argument, self.path = argument, path
        self._signature = signature
        self._by_type: dict[int, int] = defaultdict(int)
        self._silent = (1 << count) - 1
        for number, type_ in types.items():
            self._by_type[type_] |= 1 << number
            self._silent ^= 1 << number
        self._by_kind: dict[int, int] = defaultdict(int)
        for type_, clauses in self._by_type.items():
            self._by_kind[signature.proper_type(type_)] |= clauses
        self._index = signature.hierarchy.index(self._by_kind)
        self._found: dict[int, int] = {}

    def clauses(self, type_: int) -> int:
        """The clauses whose type at this place overlaps a goal's."""
        found = self._found.get(type_)
        if found is None:
            found = self._silent
            if type_ >= ATOM:
                found |= self._by_type.get(type_, 0)
                for above in self._index.above(self._signature.proper_type(type_)):
                    found |= self._by_type.get(above, 0)
                return found
            for other in self._index.overlapping(type_):
                found |= self._by_kind[other]
            self._found[type_] = found
        return found


class Relation:
    """The clauses of one name and arity. A goal waits until one of `triggers`, if there are any, subsumes it."""

    def __init__(self, signature: Signature, key: Key, clauses: Sequence[Clause], triggers: Sequence[Clause] = ()):
        self.key = key
        self.clauses = clauses
        self.triggers = triggers
        self.called = {goal.relation for clause in clauses for goal in clause.goals}
        self._signature = signature
        self._discriminators: list[_Discriminator] | None = None

    def candidates(self, workspace: Workspace, nodes: Sequence[int]) -> int:
        """The clauses that the types in a goal do not rule out, as a bit mask."""
        if self._discriminators is None:
            self._discriminators = self._choose_places()
        found = first(len(self.clauses))
        for discriminator in self._discriminators:
            node = workspace.follow(nodes[discriminator.argument], discriminator.path)
            if node >= 0:
                found &= discriminator.clauses(workspace.type_of(node))
        return found

    def _choose_places(self) -> list[_Discriminator]:
        """The places in the heads where the clauses differ most."""
        places: dict[tuple[int, Path], dict[int, int]] = defaultdict(dict)
        for number, clause in enumerate(self.clauses if len(self.clauses) > 1 else ()):
            nodes = decode(clause.graph)
            queue: list[tuple[int, Path, int]] = [(argument, (), offset) for argument, offset in enumerate(clause.head)]
            for argument, path, offset in queue:
                places[argument, path][number] = nodes[offset].type
                if len(path) < _DEEPEST_INDEX_PATH and len(queue) < _NODES_CONSIDERED:
                    queue += [(argument, (*path, feature), value) for feature, value in nodes[offset].arcs.items()]
        variety = {place: len(set(types.values())) for place, types in places.items()}
        best = sorted(
            (place for place in places if variety[place] > 1), key=lambda place: (-variety[place], len(place[1]))
        )
        return [
            _Discriminator(self._signature, *place, places[place], len(self.clauses)) for place in best[:_INDEX_PATHS]
        ]
