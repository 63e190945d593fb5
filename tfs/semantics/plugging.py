"""Resolving scope, by finding each way to plug the holes of a bag whose modifiers are attached.

The relations of one handle are a *fragment*, and a place where a fragment embeds another is a *slot*. A qeq first puts
its low handle straight into its hole. A fragment with one open hole that nothing embeds, like a quantifier, *floats*.
Floating fragments are spliced into slots one by one, which reaches each tree once and never undoes a dominance, so a
constraint can be tested as soon as both its ends are placed.

For *every dog chases a cat*, `every` is first spliced in above `chase`. Then `a` is spliced in above or below `every`.
"""

from __future__ import annotations

import enum
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from tfs.limits import Budget
from tfs.semantics.features import SemanticFeatures
from tfs.structure.kernel import Workspace


def combinations(choices: Sequence[Callable[[], Iterator[None]]], budget: Budget) -> Iterator[None]:
    """Yield once for each combination of alternatives. A choice yields whenever it has set up one of its own."""
    stack: list[Iterator[None]] = [iter([None])]
    while stack:
        budget.spend()
        if next(stack[-1], stack) is stack:
            stack.pop()
        elif len(stack) > len(choices):
            yield
        else:
            stack.append(choices[len(stack) - 1]())


class _Admits(enum.Enum):
    """What may be spliced into a slot."""

    NOTHING = enum.auto()
    QUANTIFIERS = enum.auto()
    ANYTHING = enum.auto()


class Plugging:
    """The scope resolution of one bag. `domains` gives the handle that the hole of an operator must have as its scope.

    A fragment is known by its handle, and a slot by its hole or, if the slot has no hole, by a negative number.
    """

    def __init__(
        self, workspace: Workspace, features: SemanticFeatures, relations: Sequence[int], domains: Mapping[int, int]
    ) -> None:
        self._workspace, self._features = workspace, features
        self._domains = {workspace.find(hole): workspace.find(handle) for hole, handle in domains.items()}
        self._fresh = itertools.count(-2, -1)
        self._kept: list[int] = []
        self._fragments: dict[int, list[int]] = defaultdict(list)
        self._filler: dict[int, int] = {}
        self._owner: dict[int, int | None] = {}
        """The fragment that each slot belongs to, or None for a slot above all fragments."""
        self._admits: dict[int, _Admits] = {}
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """The nodes and features that have each slot as their value."""
        self._dominances = list(self._domains.items())
        self._has_top = False
        self._is_consistent = True
        self._read_slots(self._read_constraints(relations))

        self._users: dict[int, set[int]] = defaultdict(set)
        """For each node, the fragments that have it as an argument."""
        for handle, own in self._fragments.items():
            for _, _, value in (role for relation in own for role in features.roles(workspace, relation)):
                self._users[value].add(handle)
        self._quantifiers = self._read_quantifiers()
        roots = [handle for handle in self._fragments if handle not in self._filler.values()]
        holes = [slot for slot in self._owner if slot not in self._filler]
        self._floating: dict[int, int] = {}
        """Each floating fragment with its hole."""
        for handle in roots:
            own = [hole for hole in holes if self._owner[hole] == handle]
            if len(own) == 1 and not self._is_mood(handle):
                self._floating[handle] = own[0]
        self._holes = [hole for hole in holes if hole not in self._floating.values()]
        self._unplaced = set(self._floating)
        # UMRS leaves a noun's handle unembedded. Such a fragment is no clause, but stands where its instance is used.
        self._clauses = [
            handle
            for handle in roots
            if handle not in self._floating
            and not self._is_mood(handle)
            and (features.is_mrs or not self._governors(handle) or any(low == handle for _, low in self._dominances))
        ]

    def _read_constraints(self, relations: Sequence[int]) -> set[int]:
        """Sort the bag into fragments and constraints. Return the nodes that the constraints put above others."""
        workspace, features, highs = self._workspace, self._features, set()
        for relation in map(workspace.find, relations):
            high, low = workspace.value(relation, features.high), workspace.value(relation, features.low)
            is_qeq = features.is_a(workspace, relation, features.qeq)
            if is_qeq or features.is_a(workspace, relation, features.lheq):
                self._is_consistent &= self._filler.setdefault(high, low) == low
                self._admits[high] = _Admits.QUANTIFIERS if is_qeq else _Admits.NOTHING
            elif features.is_a(workspace, relation, features.outscopes):
                self._dominances.append((high, low))
                highs.add(high)
            else:
                self._kept.append(relation)
                if (handle := features.handle(workspace, relation)) >= 0:
                    self._fragments[handle].append(relation)
        return highs.union(self._filler)

    def _read_slots(self, highs: set[int]) -> None:
        """Find the slots of all fragments. A qeq whose high end is no slot is only a dominance."""
        workspace, features = self._workspace, self._features
        for relation in self._kept:
            handle, is_top = features.handle(workspace, relation), workspace.value(relation, features.top) >= 0
            self._has_top |= is_top
            if handle < 0 and not is_top:
                continue
            for holder, feature, value in features.roles(workspace, relation):
                slot = value
                if value in self._fragments:
                    slot = next(self._fresh)
                    self._filler[slot] = value
                    self._admits[slot] = _Admits.NOTHING if features.is_mrs and not is_top else _Admits.ANYTHING
                elif value not in highs and not features.is_hole(workspace, feature, value):
                    continue
                self._owner[slot] = None if is_top else handle
                self._admits.setdefault(slot, _Admits.ANYTHING)
                self._places[slot].append((holder, feature))
        for high in [slot for slot in self._filler if slot not in self._owner]:
            low = self._filler.pop(high)
            if high in self._fragments:
                self._dominances.append((high, low))

    def _read_quantifiers(self) -> set[int]:
        """Return the fragments that bind a variable, and require each to be above all others that mention it."""
        workspace, features = self._workspace, self._features
        binders = [
            (handle, features.instance(workspace, relation))
            for handle, own in self._fragments.items()
            for relation in own
            if features.is_quantifier(workspace, relation)
        ]
        for handle, variable in binders:
            for other in self._fragments:
                if other in self._users[variable] or variable in self._instances(other):
                    self._dominances.append((handle, other))
        return {handle for handle, _ in binders}

    def _instances(self, handle: int) -> set[int]:
        return {self._features.instance(self._workspace, relation) for relation in self._fragments.get(handle, ())}

    def _governors(self, handle: int) -> set[int]:
        """Return the other fragments that have an instance of this fragment as an argument."""
        return {user for instance in self._instances(handle) for user in self._users[instance]} - {handle}

    def _is_mood(self, handle: int) -> bool:
        relations, mood = self._fragments[handle], self._features.sentence_mood
        return any(self._features.is_a(self._workspace, relation, mood) for relation in relations)

    def solutions(self, budget: Budget) -> Iterator[list[int]]:
        """Plug the holes in each way in turn. Yield the bag without its scope constraints, which are then met."""
        workspace, mark = self._workspace, self._workspace.mark()
        if not self._is_consistent or any(self._is_within(slot, low) for slot, low in self._filler.items()):
            return
        choices: list[Callable[[], Iterator[None]]] = [partial(self._plug, hole) for hole in self._holes]
        choices += [self._open_roots, *(partial(self._splice, handle, budget) for handle in self._floating)]
        for _ in combinations(choices, budget):
            if self._is_dominated() and all(itertools.starmap(self._takes_scope, self._domains.items())):
                for slot, places in self._places.items():
                    for holder, feature in places:
                        workspace.replace(holder, feature, self._filler[slot])
                yield self._kept
                workspace.undo(mark)

    def _plug(self, hole: int) -> Iterator[None]:
        for handle in self._clauses:
            if handle not in self._filler.values() and not self._is_within(hole, handle):
                self._filler[hole] = handle
                yield
                del self._filler[hole]

    def _open_roots(self) -> Iterator[None]:
        """Put a slot above each clause that nothing embeds. An MRS with a top allows no such clause."""
        roots = {next(self._fresh): handle for handle in self._clauses if handle not in self._filler.values()}
        if not (roots and self._has_top):
            for slot, handle in roots.items():
                self._filler[slot], self._owner[slot], self._admits[slot] = handle, None, _Admits.ANYTHING
            yield
            for slot in roots:
                del self._filler[slot]

    def _splice(self, handle: int, budget: Budget) -> Iterator[None]:
        hole = self._floating[handle]
        self._unplaced.remove(handle)
        for slot, below in list(self._filler.items()):
            admits = self._admits[slot]
            fits = admits is _Admits.ANYTHING or (admits is _Admits.QUANTIFIERS and handle in self._quantifiers)
            if fits and not self._is_within(slot, handle):
                budget.spend(1 + len(self._dominances) // 4)
                self._filler[slot], self._filler[hole], self._admits[hole] = handle, below, admits
                if self._is_dominated():
                    yield
                self._filler[slot] = below
                del self._filler[hole]
        self._unplaced.add(handle)

    def _parents(self) -> dict[int, list[int]]:
        """Return for each slot its fragment, and for each fragment the slots that hold the fragment."""
        parents = {slot: [owner] for slot, owner in self._owner.items() if owner is not None}
        for slot, handle in self._filler.items():
            parents.setdefault(handle, []).append(slot)
        return parents

    def _is_within(self, slot: int, handle: int) -> bool:
        parents, queue = self._parents(), [slot]
        for node in queue:
            queue += [parent for parent in parents.get(node, ()) if parent not in queue]
        return handle in queue

    def _is_dominated(self) -> bool:
        """Return whether every dominance holds, or still can once the remaining floating fragments are placed."""
        parents = self._parents()
        for high, low in self._dominances:
            if high in self._unplaced or self._owner.get(high) in self._unplaced:
                continue
            queue = [low]
            for node in queue:
                if node != high and node not in self._unplaced:
                    above = parents.get(node) or self._governors(node)
                    if not above:
                        return False
                    queue += [parent for parent in above if parent not in queue]
        return True

    def _takes_scope(self, hole: int, handle: int) -> bool:
        """Return whether only floating fragments stand between an operator and the scope that was chosen for it."""
        while hole in self._filler and self._filler[hole] != handle:
            hole = self._floating.get(self._filler[hole], -1)
        return hole in self._filler
