"""Immediate subsumption among some types of a hierarchy, cut down to what a picture can hold."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

from tfs.errors import Error
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy

_MOST_TYPES = 250
_MOST_SIBLINGS = 16
"""For leaves of one language under the same parents, once the hierarchy does not fit as a whole."""
_MOST_CANDIDATES = 800
_MOST_LANDMARKS = 40
_MOST_COMPARISONS = 1_000_000


class Order:
    """`parents` has the types to show, in their given order; `folded` counts the others under their nearest one."""

    def __init__(self, hierarchy: Hierarchy, types: Sequence[int], focus: int = TOP) -> None:
        self._hierarchy = hierarchy
        candidates = self._candidates(types, focus)
        index = hierarchy.index(candidates)
        self._above = {type_: {*index.above(type_)} - {type_, TOP} for type_ in candidates}
        self._above[TOP] = set()
        parents = {type_: self._nearest(self._above[type_]) for type_ in candidates}
        shown = set(types) if len(types) <= _MOST_TYPES else self._choose(parents, focus)
        self.parents = {type_: parents[type_] for type_ in candidates if type_ in shown}
        index = hierarchy.index(self.parents)
        self.folded: Counter[int] = Counter()
        for above, count in Counter(tuple(index.above(type_)) for type_ in types if type_ not in shown).items():
            self.folded[self._nearest(above)[0]] += count

    def _candidates(self, types: Sequence[int], focus: int) -> Sequence[int]:
        """Comparing all types with each other is quadratic. Take those above a sample, and some under each of them."""
        if len(types) <= _MOST_CANDIDATES:
            return types
        index = self._hierarchy.index(types)
        sample = [focus, *types[:: max(1, len(types) ** 2 // _MOST_COMPARISONS)], types[-1]]
        votes = Counter(above for type_ in sample for above in index.above(type_) if above != type_)
        inner = [type_ for type_, _ in votes.most_common()]
        index = self._hierarchy.index(inner[:_MOST_LANDMARKS])
        groups = defaultdict(list)
        for type_ in types:
            groups[tuple(index.above(type_))].append(type_)
        in_turns = (type_ for turn in zip_longest(*groups.values()) for type_ in turn if type_ is not None)
        wanted = [focus, *inner, *islice(in_turns, _MOST_CANDIDATES)]
        chosen = set([*dict.fromkeys(wanted)][:_MOST_CANDIDATES])
        return [type_ for type_ in types if type_ in chosen]

    def _nearest(self, above: Iterable[int]) -> tuple[int, ...]:
        nearest, covered = [], {TOP}
        for type_ in sorted(above, key=lambda type_: (-len(self._above[type_]), type_)):
            if type_ not in covered:
                nearest.append(type_)
                covered |= self._above[type_]
        return tuple(nearest) or (TOP,)

    def _choose(self, parents: dict[int, tuple[int, ...]], focus: int) -> set[int]:
        """The focus and its supertypes, then level by level from the top, each type after all its parents."""
        children = children_of(parents)
        shown = {TOP, focus, *self._above[focus]} if len(self._above[focus]) < _MOST_TYPES else {TOP}
        siblings: Counter[tuple[tuple[int, ...], str | None]] = Counter()
        queue = deque([TOP, *(type_ for type_ in parents if type_ in shown)])
        while queue:
            for child in children.get(queue.popleft(), ()):
                if child in shown or len(shown) > _MOST_TYPES or not shown.issuperset(parents[child]):
                    continue
                group = (parents[child], language_of(self._hierarchy, child))
                siblings[group] += child not in children
                if child in children or siblings[group] <= _MOST_SIBLINGS:
                    shown.add(child)
                    queue.append(child)
        return shown


def children_of(parents: dict[int, tuple[int, ...]]) -> dict[int, list[int]]:
    """The same order, read downwards."""
    children = defaultdict(list)
    for child, its_parents in parents.items():
        for parent in its_parents:
            children[parent].append(child)
    return dict(children)


def language_of(hierarchy: Hierarchy, type_: int) -> str | None:
    """The language that all of a type lies in, if there is one."""
    return next((name for name, whole in hierarchy.languages.items() if hierarchy.subsumes(whole, type_)), None)


def partitions(hierarchy: Hierarchy, parent: int, children: Sequence[int]) -> list[list[int]]:
    """Groups of children that are disjoint and exhaust the parent, or all of it that is in their language.

    The search is greedy in order of declaration, which finds what the axioms state but not all that they entail.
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
    """Each candidate that fits beside those before it, if together they fill the whole."""
    parts = []
    for candidate in candidates:
        if hierarchy.subsumes(whole, candidate):
            parts.append(candidate)
            whole = hierarchy.meet(whole, hierarchy.complement(candidate))
            if whole == BOTTOM:
                return parts
    return []
