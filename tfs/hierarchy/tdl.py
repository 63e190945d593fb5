"""The hierarchy of a TDL grammar: two types meet only where they share a declared subtype."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence

from tfs.errors import Error, Position
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy, TypeIndex
from tfs.hierarchy.bitsets import bits, mask_of
from tfs.text.names import spell


class TdlHierarchy(Hierarchy):
    """Encodes each type as the bit set of its declared descendants (Aït-Kaci et al. 1989).

    An unnamed greatest lower bound gets a number when it first arises, so the GLB closure is never computed. `parents`
    lists the top type first, and every type after its parents. `built_in` names the types of strings, integers, lists,
    non-empty lists and empty lists.

    >>> parents = {"*top*": [], "a": ["*top*"], "b": ["*top*"], "c": ["a", "b"], "d": ["a", "b"]}
    >>> hierarchy = TdlHierarchy(parents, {}, ["d"] * 5)
    >>> hierarchy.describe(hierarchy.meet(hierarchy.find("a"), hierarchy.find("b")))
    'a & b'
    """

    def __init__(
        self, parents: Mapping[str, Sequence[str]], positions: Mapping[str, Position], built_in: Sequence[str]
    ) -> None:
        super().__init__({Name(name): position for name, position in positions.items()})
        self.numbers = {name: number for number, name in enumerate(parents)}
        self.declared = len(parents)
        """The number of declared types. Types from this number on are unnamed greatest lower bounds."""
        self._lock = threading.Lock()
        self._descendants = [1 << number for number in range(self.declared)]
        self._ancestors = list(self._descendants)
        for name, number in self.numbers.items():
            self._declare(Name(name), number)
            for parent in parents[name]:
                self._ancestors[number] |= self._ancestors[self.numbers[parent]]
        for name, number in reversed(self.numbers.items()):
            for parent in parents[name]:
                self._descendants[self.numbers[parent]] |= self._descendants[number]
        self._interned = {below: number for number, below in enumerate(self._descendants)}
        self.string, self.integer, self.list, self.cons, self.null = (self.numbers[name] for name in built_in)

    def _intern(self, below: int) -> int:
        if not below:
            return BOTTOM
        with self._lock:
            number = self._interned.get(below)
            if number is None:
                above = -1
                for member in self._most_general(below):
                    above &= self._ancestors[member]
                number = self._interned[below] = len(self._descendants)
                self._ancestors.append(above)
                self._descendants.append(below)
            return number

    def _most_general(self, members: int) -> Iterator[int]:
        while members:
            member = (members & -members).bit_length() - 1
            yield member
            members &= ~self._descendants[member]

    def _most_specific(self, members: int) -> Iterator[int]:
        while members:
            member = members.bit_length() - 1
            yield member
            members &= ~self._ancestors[member]

    def ancestors(self, type_: int) -> int:
        """Return the bit set of the declared types that subsume a type."""
        return self._ancestors[type_]

    def meet(self, a: int, b: int) -> int:
        return BOTTOM if BOTTOM in (a, b) else self._intern(self._descendants[a] & self._descendants[b])

    def join(self, *types: int) -> int:
        above = below = -1
        for type_ in types:
            if type_ != BOTTOM:
                above &= self._ancestors[type_]
        if above < 0:
            return BOTTOM
        for ancestor in self._most_specific(above):
            below &= self._descendants[ancestor]
        return self._intern(below)

    def complement(self, type_: int) -> int:
        raise Error("the types of a TDL grammar have no complements")

    def subsumes(self, general: int, specific: int) -> bool:
        if BOTTOM in (general, specific):
            return specific == BOTTOM
        if general < self.declared:
            return bool(self._ancestors[specific] >> general & 1)
        return self._descendants[general] & self._descendants[specific] == self._descendants[specific]

    def overlap(self, a: int, b: int) -> bool:
        """Return whether two types unify, without giving their meet a number."""
        return bool(self._descendants[a] & self._descendants[b])

    def describe(self, type_: int) -> str:
        if type_ == BOTTOM:
            return "~top"
        parents = self._most_specific(self._ancestors[type_])
        return " & ".join(sorted(spell(self._names[parent].text) for parent in parents))

    def index(self, types: Iterable[int]) -> TypeIndex:
        return _Index(self, types)


class _Index(TypeIndex):
    def __init__(self, hierarchy: TdlHierarchy, types: Iterable[int]) -> None:
        self._hierarchy = hierarchy
        self._types = sorted({*types} - {BOTTOM})
        self._named = mask_of(type_ for type_ in self._types if type_ < hierarchy.declared)
        self._unnamed = [type_ for type_ in self._types if type_ >= hierarchy.declared]
        self._above: dict[int, Sequence[int]] = {BOTTOM: self._types}
        self._overlapping: dict[int, Sequence[int]] = {BOTTOM: (), TOP: self._types}

    def above(self, type_: int) -> Sequence[int]:
        found = self._above.get(type_)
        if found is None:
            unnamed = (other for other in self._unnamed if self._hierarchy.subsumes(other, type_))
            found = self._above[type_] = (*bits(self._hierarchy.ancestors(type_) & self._named), *unnamed)
        return found

    def overlapping(self, type_: int) -> Sequence[int]:
        found = self._overlapping.get(type_)
        if found is None:
            found = self._overlapping[type_] = [other for other in self._types if self._hierarchy.overlap(other, type_)]
        return found
