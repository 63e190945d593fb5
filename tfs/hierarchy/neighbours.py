"""Finds the named types that lie immediately above and below a type."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tfs.hierarchy.base import Hierarchy


class Neighbours:
    """Immediate subsumption among the `named` types, which start with `top`. Results keep the order of `named`."""

    def __init__(self, hierarchy: Hierarchy, named: list[int]) -> None:
        self._hierarchy = hierarchy
        self._ranks = {type_: rank for rank, type_ in enumerate(dict.fromkeys(named))}
        self._index = hierarchy.index(self._ranks)

    def _above(self, type_: int) -> set[int]:
        return {*self._index.above(type_)} - {type_}

    def supertypes(self, type_: int) -> list[int]:
        nearest, covered = [], set[int]()
        for above in sorted(self._above(type_), key=lambda above: -len(self._index.above(above))):
            if above not in covered:
                nearest.append(above)
                covered.update(self._index.above(above))
        return sorted(nearest, key=self._ranks.__getitem__)

    def subtypes(self, type_: int) -> list[int]:
        if type_ in self._ranks:
            return self._subtypes_of_named.get(type_, [])
        below = {other: None for other in self._ranks if self._hierarchy.subsumes(type_, other)}
        return [other for other in below if below.keys().isdisjoint(self._above(other))]

    @cached_property
    def _subtypes_of_named(self) -> dict[int, list[int]]:
        """The subtypes of all named types are found at once, so that a walk through a large hierarchy is linear."""
        found = defaultdict(list)
        for type_ in self._ranks:
            for parent in self.supertypes(type_):
                found[parent].append(type_)
        return found
