"""A short type expression for a set that has no name. It depends on the set alone, not on how the set was made."""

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
    rank: int
    """General types come first."""
    text: str
    objects: Set
    is_shared_name: bool = False
    language: str | None = None
    """Set if the literal is everything in a language."""


class Namer:
    """Covers a set with conjunctions of names and their complements."""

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
        """The shorter of a union, and of supertypes without a union. None if both would be long or costly."""
        algebra = self._algebra
        candidates = self._true_at(algebra.witness(objects))
        if candidates is None:
            return None
        above = [one for one in candidates if algebra.includes(one.objects, objects)]
        frame = self._meet(above)
        above = self._essential(above, frame, self._universe)
        options: list[tuple[int, str]] = []
        union = self._cover(objects, self._universe)
        if union is not None:
            options.append((sum(map(len, union)), " ; ".join(map(_conjunction, union))))
        excluded = self._cover(algebra.without(frame, objects), frame)
        if excluded is not None:
            parts = ([_conjunction(above)] if above else []) + [_negation(cube) for cube in excluded]
            options.append((len(above) + sum(map(len, excluded)), " & ".join(parts)))
        return min(options, key=lambda option: option[0])[1] if options else None

    def _true_at(self, point: Point) -> list[_Literal] | None:
        """The names that are true of an object, unless they are too many."""
        candidates = [*self._general, *map(self._literal, self._by_member.get(point.member, ()))]
        true = list(islice((one for one in candidates if self._algebra.contains(one.objects, point)), _MOST_CANDIDATES))
        return sorted(true, key=lambda one: one.rank) if len(true) < _MOST_CANDIDATES else None

    def _meet(self, literals: Sequence[_Literal]) -> Set:
        return self._algebra.meet_all([self._universe, *(literal.objects for literal in literals)])

    def _essential(self, literals: list[_Literal], goal: Set, frame: Set) -> list[_Literal]:
        """Drop literals, the last first, as long as their intersection with `frame` stays inside `goal`."""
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
        """Conjunctions whose union is `goal` within `frame`, none of them redundant."""
        algebra = self._algebra
        cubes: list[list[_Literal]] = []
        rest = goal
        while not rest.is_empty:
            cube = self._cube_around(algebra.witness(rest), goal, frame)
            if cube is None or len(cubes) == _MOST_ALTERNATIVES:
                return None
            cubes.append(cube)
            rest = algebra.without(rest, self._meet(cube))
        for cube in list(cubes):
            others = [other for other in cubes if other is not cube]
            if algebra.includes(algebra.join_all([self._meet(other) for other in others]), goal):
                cubes = others
        return sorted(cubes, key=lambda cube: [literal.rank for literal in cube])

    def _cube_around(self, point: Point, goal: Set, frame: Set) -> list[_Literal] | None:
        """The names true of `point`, and the complement of one name for each intruder that they let in."""
        algebra = self._algebra
        literals = self._true_at(point)
        if literals is None:
            return None
        intruders = algebra.without(algebra.meet(frame, self._meet(literals)), goal)
        for _ in range(4 * _MOST_ALTERNATIVES):
            if intruders.is_empty:
                return self._essential(literals, goal, frame)
            others = self._true_at(algebra.witness(intruders))
            if others is None:
                return None
            other = next(one for one in others if not algebra.contains(one.objects, point))
            literals.append(_Literal(other.rank, f"~{other.text}", algebra.without(self._universe, other.objects)))
            intruders = algebra.without(intruders, other.objects)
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
