"""The Hasse diagram of a type hierarchy (immediate subsumption), reduced to as many types as a picture can hold."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

from tfs.errors import Error
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy

_MAX_TYPES = 250
_MAX_SIBLINGS = 16
"""In a hierarchy that is too large, the limit on leaves of one language that have the same parents."""
_MAX_CANDIDATES = 800
_MAX_LANDMARKS = 40
_MAX_COMPARISONS = 1_000_000


class HasseDiagram:
    """`parents` maps each shown type to its immediate supertypes. `folded` counts the hidden types below each."""

    def __init__(self, hierarchy: Hierarchy, types: Sequence[int], focus: int = TOP) -> None:
        self._hierarchy = hierarchy
        candidates = self._candidates(types, focus)
        index = hierarchy.index(candidates)
        self._above = {type_: {*index.above(type_)} - {type_, TOP} for type_ in candidates}
        self._above[TOP] = set()
        parents = {type_: self._most_specific(self._above[type_]) for type_ in candidates}
        shown = set(types) if len(types) <= _MAX_TYPES else self._types_to_show(parents, focus)
        self.parents = {type_: parents[type_] for type_ in candidates if type_ in shown}
        index = hierarchy.index(self.parents)
        self.folded: Counter[int] = Counter()
        for above, count in Counter(tuple(index.above(type_)) for type_ in types if type_ not in shown).items():
            self.folded[self._most_specific(above)[0]] += count

    def _candidates(self, types: Sequence[int], focus: int) -> Sequence[int]:
        """Select the types to compare, since comparing all is quadratic: a sample's supertypes, and some below each."""
        if len(types) <= _MAX_CANDIDATES:
            return types
        index = self._hierarchy.index(types)
        sample = [focus, *types[:: max(1, len(types) ** 2 // _MAX_COMPARISONS)], types[-1]]
        votes = Counter(above for type_ in sample for above in index.above(type_) if above != type_)
        inner = [type_ for type_, _ in votes.most_common()]
        index = self._hierarchy.index(inner[:_MAX_LANDMARKS])
        groups = defaultdict(list)
        for type_ in types:
            groups[tuple(index.above(type_))].append(type_)
        round_robin = (type_ for turn in zip_longest(*groups.values()) for type_ in turn if type_ is not None)
        wanted = [focus, *inner, *islice(round_robin, _MAX_CANDIDATES)]
        chosen = set([*dict.fromkeys(wanted)][:_MAX_CANDIDATES])
        return [type_ for type_ in types if type_ in chosen]

    def _most_specific(self, above: Iterable[int]) -> tuple[int, ...]:
        nearest, covered = [], {TOP}
        for type_ in sorted(above, key=lambda type_: (-len(self._above[type_]), type_)):
            if type_ not in covered:
                nearest.append(type_)
                covered |= self._above[type_]
        return tuple(nearest) or (TOP,)

    def _types_to_show(self, parents: dict[int, tuple[int, ...]], focus: int) -> set[int]:
        """Select the focus and its supertypes, then further types breadth first, each after all of its parents."""
        children = children_of(parents)
        shown = {TOP, focus, *self._above[focus]} if len(self._above[focus]) < _MAX_TYPES else {TOP}
        siblings: Counter[tuple[tuple[int, ...], str | None]] = Counter()
        queue = deque([TOP, *(type_ for type_ in parents if type_ in shown)])
        while queue:
            for child in children.get(queue.popleft(), ()):
                if child in shown or len(shown) > _MAX_TYPES or not shown.issuperset(parents[child]):
                    continue
                group = (parents[child], language_of(self._hierarchy, child))
                siblings[group] += child not in children
                if child in children or siblings[group] <= _MAX_SIBLINGS:
                    shown.add(child)
                    queue.append(child)
        return shown


def children_of(parents: dict[int, tuple[int, ...]]) -> dict[int, list[int]]:
    """Invert a map from types to their parents."""
    children = defaultdict(list)
    for child, its_parents in parents.items():
        for parent in its_parents:
            children[parent].append(child)
    return dict(children)


def language_of(hierarchy: Hierarchy, type_: int) -> str | None:
    """Return the language whose type subsumes a type, or None for a type that the languages share."""
    return next((name for name, whole in hierarchy.languages.items() if hierarchy.subsumes(whole, type_)), None)


def partitions(hierarchy: Hierarchy, parent: int, children: Sequence[int]) -> list[list[int]]:
    """Return groups of children that partition the parent, or the part of the parent that lies in their language.

    The search is greedy in order of declaration. It finds the declared partitions, but not every entailed one.
    """
    found = []
    waiting = deque(children)
    while waiting:
        language = language_of(hierarchy, waiting[0])
        try:
            parts = _parts(hierarchy, parent, waiting)
            if not parts and language is not None:
                parts = _parts(hierarchy, hierarchy.meet(parent, hierarchy.languages[language]), waiting)
        except Error:  # a hierarchy without complements has no partitions either
            break
        waiting.popleft()
        if len(parts) > 1:
            found.append(parts)
            waiting = deque(other for other in waiting if other not in parts)
    return found


def _parts(hierarchy: Hierarchy, whole: int, candidates: Iterable[int]) -> list[int]:
    """Greedily select disjoint candidates. Return them if they cover `whole`, and otherwise an empty list."""
    parts = []
    for candidate in candidates:
        if hierarchy.subsumes(whole, candidate):
            parts.append(candidate)
            whole = hierarchy.meet(whole, hierarchy.complement(candidate))
            if whole == BOTTOM:
                return parts
    return []
