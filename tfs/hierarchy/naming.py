"""Finding a short type expression for a type that has no name. The result depends only on the type's set of objects.

The set is covered greedily with conjunctions: pick an object that is not covered yet, conjoin the names that are true
of it, add negated names until the conjunction lies inside the set, and drop what is redundant. The complement is
covered likewise, and the shorter expression wins, as `weekday & ~monday` does over a union of six days.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from tfs.hierarchy.axioms import Name
from tfs.hierarchy.diagram import FALSE
from tfs.hierarchy.sets import Algebra, Point, Set
from tfs.text.names import spell

_MOST_ALTERNATIVES = 32
_MOST_CANDIDATES = 200  # choosing among the names that are true of an object costs the square of their number


class _Literal(NamedTuple):
    """A name or a negated name, with the objects that it denotes."""

    rank: int
    """The literal's place in an expression. General types come first."""
    text: str
    objects: Set
    is_shared_name: bool = False
    language: str | None = None
    """The language, if the literal denotes all objects of one language."""


class Namer:
    """Describes sets of objects by conjunctions of names and negated names."""

    def __init__(
        self,
        algebra: Algebra,
        universe: Set,
        names: Sequence[tuple[Name, Set]],
        languages: Mapping[str, Set],
        spelling: Callable[[Name], str],
    ) -> None:
        self._algebra = algebra
        self._universe = universe
        self._general: list[_Literal] = []
        self._names, self._spelling = names, spelling
        self._by_member: dict[int, list[int]] = defaultdict(list)
        for language, objects in languages.items():
            self._general.append(_Literal(-1, f"{spell(language)}/top", objects, language=language))
        for rank, (_, objects) in enumerate(names):
            if objects.default != FALSE:
                self._general.append(self._literal(rank))
            else:
                for member in objects.exceptions:
                    self._by_member[member].append(rank)

    def _literal(self, rank: int) -> _Literal:
        name, objects = self._names[rank]
        return _Literal(rank, self._spelling(name), objects, name.language is None)

    def describe(self, objects: Set) -> str | None:
        """Return the shorter of `a ; b` and `supertype & ~c`, or None if both would be long or costly to find."""
        algebra = self._algebra
        candidates = self._true_at(algebra.witness(objects))
        if candidates is None:
            return None
        above = [literal for literal in candidates if algebra.includes(literal.objects, objects)]
        frame = self._meet(above)
        above = self._essential(above, frame, self._universe)
        options: list[tuple[int, str]] = []
        union = self._cover(objects, self._universe)
        if union is not None:
            options.append((sum(map(len, union)), " ; ".join(map(_conjunction, union))))
        excluded = self._cover(algebra.without(frame, objects), frame)
        if excluded is not None:
            parts = ([_conjunction(above)] if above else []) + [_negation(conjunction) for conjunction in excluded]
            options.append((len(above) + sum(map(len, excluded)), " & ".join(parts)))
        return min(options, key=lambda option: option[0])[1] if options else None

    def _true_at(self, point: Point) -> list[_Literal] | None:
        """Return the names that are true of an object, or None if there are too many."""
        candidates = [*self._general, *map(self._literal, self._by_member.get(point.member, ()))]
        true = list(
            islice(
                (literal for literal in candidates if self._algebra.contains(literal.objects, point)), _MOST_CANDIDATES
            )
        )
        return sorted(true, key=lambda literal: literal.rank) if len(true) < _MOST_CANDIDATES else None

    def _meet(self, literals: Sequence[_Literal]) -> Set:
        return self._algebra.meet_all([self._universe, *(literal.objects for literal in literals)])

    def _essential(self, literals: list[_Literal], goal: Set, frame: Set) -> list[_Literal]:
        """Drop literals, the last first, as long as the intersection of the rest with `frame` lies inside `goal`."""
        algebra = self._algebra
        before = [frame]
        for literal in literals[:-1]:
            before.append(algebra.meet(before[-1], literal.objects))
        kept: list[_Literal] = []
        after = self._universe
        for literal, others in zip(reversed(literals), reversed(before), strict=False):
            if not algebra.includes(goal, algebra.meet(others, after)):
                kept.insert(0, literal)
                after = algebra.meet(after, literal.objects)
        return kept

    def _cover(self, goal: Set, frame: Set) -> list[list[_Literal]] | None:
        """Return conjunctions whose union is `goal` within `frame`, and of which none is redundant."""
        algebra = self._algebra
        conjunctions: list[list[_Literal]] = []
        rest = goal
        while not rest.is_empty:
            conjunction = self._conjunction_around(algebra.witness(rest), goal, frame)
            if conjunction is None or len(conjunctions) == _MOST_ALTERNATIVES:
                return None
            conjunctions.append(conjunction)
            rest = algebra.without(rest, self._meet(conjunction))
        for conjunction in list(conjunctions):
            others = [other for other in conjunctions if other is not conjunction]
            if algebra.includes(algebra.join_all([self._meet(other) for other in others]), goal):
                conjunctions = others
        return sorted(conjunctions, key=lambda conjunction: [literal.rank for literal in conjunction])

    def _conjunction_around(self, point: Point, goal: Set, frame: Set) -> list[_Literal] | None:
        """Return a conjunction that is true of `point` and lies inside `goal`, or None if it would be too long."""
        algebra = self._algebra
        literals = self._true_at(point)
        if literals is None:
            return None
        excess = algebra.without(algebra.meet(frame, self._meet(literals)), goal)
        for _ in range(4 * _MOST_ALTERNATIVES):
            if excess.is_empty:
                return self._essential(literals, goal, frame)
            others = self._true_at(algebra.witness(excess))
            if others is None:
                return None
            other = next(literal for literal in others if not algebra.contains(literal.objects, point))
            literals.append(_Literal(other.rank, f"~{other.text}", algebra.without(self._universe, other.objects)))
            excess = algebra.without(excess, other.objects)
        return None


def _conjunction(literals: Sequence[_Literal]) -> str:
    texts = [literal.text for literal in literals]
    shared = next((n for n, literal in enumerate(literals) if literal.is_shared_name), None)
    if shared is not None and literals[0].language is not None:
        texts[shared] = f"{spell(literals[0].language)}/{texts[shared]}"
        del texts[0]
    return " & ".join(texts)


def _negation(literals: Sequence[_Literal]) -> str:
    if len(literals) > 1:
        return f"~({_conjunction(literals)})"
    return literals[0].text[1:] if literals[0].text.startswith("~") else f"~{literals[0].text}"
