"""A hierarchy whose types are all Boolean combinations of its names, compared exactly under its axioms."""

from __future__ import annotations

import threading
from collections import UserDict, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from tfs.errors import Diagnostic, GrammarError, Note, Position, enumeration
from tfs.hierarchy import axioms as built_in
from tfs.hierarchy.axioms import Axiom, Name
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy, TypeIndex
from tfs.hierarchy.bitsets import bits, first
from tfs.hierarchy.diagram import FALSE
from tfs.hierarchy.emptiness import culprits
from tfs.hierarchy.model import Model, connect
from tfs.hierarchy.naming import Namer
from tfs.hierarchy.sets import Algebra, Set
from tfs.text.names import spell

_EMPTY_TYPES_EXPLAINED = 10


class BooleanHierarchy(Hierarchy):
    """The types of a `.tfs` grammar. Raises `GrammarError` if the axioms leave a name empty."""

    def __init__(
        self, names: Mapping[Name, Position | None], axioms: Sequence[Axiom], languages: Sequence[str], limit: int
    ) -> None:
        super().__init__()
        self._lock = threading.RLock()
        self._sets: list[Set] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self._recipes: dict[int, tuple[str, tuple[int, ...]]] = {}
        self._descriptions = {TOP: "top", BOTTOM: "~top"}
        self._namer: Namer | None = None
        # The cache leaves a `UserDict` packed until it is needed.
        self.positions = UserDict({name: position for name, position in names.items() if position is not None})
        self.members = frozenset(a.whole for a in axioms if a.kind == "member" and isinstance(a.whole, Name))

        axioms = [Axiom("partition", built_in.LIST, (built_in.CONS, built_in.NULL)), *axioms]
        components = connect([*built_in.BUILT_IN, *names], axioms)
        model = Model(components, axioms, languages, limit)
        self._algebra = model.algebra
        self._intern(model.universe)
        for name in components:
            self._declare(name, self._intern(self._algebra.meet(model.sets[name], model.universe)))
        for language, everything in model.languages.items():
            self.languages[language] = self._intern(self._algebra.meet(everything, model.universe))
            self._descriptions[self.languages[language]] = f"{spell(language)}/top"
        self._general_first = list(model.sets)
        if BOTTOM in self._names:
            raise GrammarError(*self._explain_emptiness(components, axioms, languages, limit))
        self.string, self.integer, self.list, self.cons, self.null = (self.types[name] for name in built_in.BUILT_IN)

    def _explain_emptiness(
        self, components: dict[Name, int], axioms: Sequence[Axiom], languages: Sequence[str], limit: int
    ) -> Iterable[Diagnostic]:
        """One error for each cause: a type that is empty only because another one is gets none."""
        causes: list[set[Axiom]] = []
        empty = [name for name in self._general_first if self.types[name] == BOTTOM]
        # Subtypes of an empty type go last, so that they do not use up the searches that other causes need.
        doomed = set(empty)
        heirs = {axiom.whole for axiom in axioms if axiom.kind in ("subtype", "member") and axiom.parts[0] in doomed}
        empty.sort(key=heirs.__contains__)
        for name in empty[:_EMPTY_TYPES_EXPLAINED]:
            guilty = culprits(name, components, axioms, languages, limit)
            if any(cause <= set(guilty) for cause in causes):
                continue
            causes.append(set(guilty))
            others = dict.fromkeys(self.spelling(other) for axiom in guilty for other in axiom.names() if other != name)
            about = f" about {enumeration(list(others)[:8])}" if others else ""
            places = dict.fromkeys(axiom.position for axiom in guilty if axiom.position)
            yield Diagnostic(
                f"the type {self.spelling(name)} is empty: nothing satisfies the axioms{about}",
                self.positions.get(name),
                notes=tuple(Note("this axiom takes part", place) for place in places),
            )

    def _intern(self, one: Set, operator: str = "", operands: tuple[int, ...] = ()) -> int:
        if one.is_empty:
            return BOTTOM
        key = (one.default, *chain.from_iterable(sorted(one.exceptions.items())))
        number = self._numbers.get(key)
        if number is None:
            number = len(self._sets)
            self._sets.append(one)
            if operator:
                self._recipes[number] = (operator, operands)
            self._numbers[key] = number
        return number

    def meet(self, a: int, b: int) -> int:
        if a in (b, BOTTOM) or b == TOP:
            return a
        if b == BOTTOM or a == TOP:
            return b
        with self._lock:
            return self._intern(self._algebra.meet(self._sets[a], self._sets[b]), "&", (a, b))

    def join(self, *types: int) -> int:
        operands = tuple(type_ for type_ in types if type_ != BOTTOM)
        with self._lock:
            return self._intern(self._algebra.join_all([self._sets[type_] for type_ in operands]), ";", operands)

    def complement(self, type_: int) -> int:
        if type_ == BOTTOM:
            return TOP
        with self._lock:
            return self._intern(self._algebra.without(self._sets[TOP], self._sets[type_]), "~", (type_,))

    def subsumes(self, general: int, specific: int) -> bool:
        if general in (specific, TOP) or specific == BOTTOM:
            return True
        with self._lock:
            return general != BOTTOM and self._algebra.includes(self._sets[general], self._sets[specific])

    def describe(self, type_: int) -> str:
        found = self._descriptions.get(type_)
        if found is None:
            with self._lock:
                found = self._descriptions[type_] = self._short_description(type_) or self._follow_recipe(type_)
        return found

    def _short_description(self, type_: int) -> str | None:
        if type_ in self._names:
            return self.spelling(self._names[type_])
        if self._namer is None:
            names = [(name, self._sets[self.types[name]]) for name in self._general_first]
            languages = {language: self._sets[number] for language, number in self.languages.items()}
            self._namer = Namer(self._algebra, self._sets[TOP], names, languages, self.spelling)
        return self._namer.describe(self._sets[type_])

    def _follow_recipe(self, type_: int) -> str:
        """The operations that first made the type: exact and compact where a normal form would be huge."""
        pieces: list[str] = []
        todo: list[int | str] = [type_]
        while todo:
            item = todo.pop()
            if isinstance(item, str):
                pieces.append(item)
            elif item not in self._recipes:
                pieces.append(self.describe(item))
            else:
                operator, operands = self._recipes[item]
                parts: list[int | str] = []
                for operand in operands:
                    bare = operand not in self._recipes or self._recipes[operand][0] in ("~", operator)
                    parts += [f" {operator} ", *([operand] if bare else ["(", operand, ")"])]
                todo += reversed(["~", *parts[1:]] if operator == "~" else parts[1:])
        return "".join(pieces)

    def index(self, types: Iterable[int]) -> TypeIndex:
        return _Index(self, self._algebra, self._sets, self._lock, types)


_LITERALS_INDEXED = 64
_SHARED_PARTS = ("_algebra", "_sets", "_lock")


class _Index(TypeIndex):
    """Files each type under the members that it singles out, so that a large lexicon is never scanned."""

    def __init__(
        self, hierarchy: Hierarchy, algebra: Algebra, sets: list[Set], lock: threading.RLock, types: Iterable[int]
    ) -> None:
        self._hierarchy, self._algebra, self._sets, self._lock = hierarchy, algebra, sets, lock
        self._types = list(dict.fromkeys(types))
        self._general = [type_ for type_ in self._types if sets[type_].default != FALSE]
        self._by_member: dict[int, list[int]] = defaultdict(list)
        for type_ in self._types:
            for member in sets[type_].exceptions:
                self._by_member[member].append(type_)
        self._forcing: dict[tuple[int, bool], int] | None = None
        self._above_diagram: dict[int, list[int]] = {}
        self._above: dict[int, Sequence[int]] = {}
        self._overlapping: dict[int, Sequence[int]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """An index may be pickled apart from its hierarchy, whose parts it must go on sharing."""
        state = {name: value for name, value in vars(self).items() if name not in _SHARED_PARTS}
        # Tuples load faster than lists.
        return state | {"_by_member": {member: tuple(types) for member, types in self._by_member.items()}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, **{name: getattr(state["_hierarchy"], name) for name in _SHARED_PARTS})

    def above(self, type_: int) -> Sequence[int]:
        if type_ not in self._above:
            with self._lock:
                self._above[type_] = self._find_above(self._sets[type_])
        return self._above[type_]

    def _find_above(self, one: Set) -> Sequence[int]:
        algebra, sets = self._algebra, self._sets
        member = None if one.default != FALSE else min(one.exceptions)
        diagram = one.default if member is None else one.exceptions[member]
        if diagram not in self._above_diagram:
            true = algebra.diagrams.witness(diagram)
            self._above_diagram[diagram] = [
                type_
                for type_ in self._general
                if algebra.diagrams.holds(sets[type_].default, true)
                and algebra.includes(Set(sets[type_].default), Set(diagram))
            ]
        special = [] if member is None else self._by_member.get(member, [])
        candidates = self._above_diagram[diagram]
        if member is not None and len(one.exceptions) == 1 and not special:
            return candidates
        return [type_ for type_ in dict.fromkeys([*candidates, *special]) if algebra.includes(sets[type_], one)]

    def overlapping(self, type_: int) -> Sequence[int]:
        if type_ not in self._overlapping:
            one, candidates = self._sets[type_], self._types
            if one.default == FALSE:
                special = [other for member in one.exceptions for other in self._by_member.get(member, ())]
                candidates = list(dict.fromkeys(self._general_near(one) + special))
            elif not one.exceptions:
                special = [other for others in self._by_member.values() for other in others]
                near = {*self._general_near(one), *special}
                candidates = [other for other in self._types if other in near]
            self._overlapping[type_] = [other for other in candidates if self._hierarchy.meet(other, type_) != BOTTOM]
        return self._overlapping[type_]

    def _general_near(self, one: Set) -> list[int]:
        """The general types, less those whose default forces a variable the other way than the set's one diagram."""
        if len(one.exceptions) > 1:
            return self._general
        forced = self._algebra.diagrams.forced
        if self._forcing is None:
            forcing: dict[tuple[int, bool], int] = defaultdict(int)
            for number, type_ in enumerate(self._general):
                for literal in islice(forced(self._sets[type_].default), _LITERALS_INDEXED):
                    forcing[literal] |= 1 << number
            self._forcing = forcing
        near = first(len(self._general))
        for variable, value in forced(next(iter(one.exceptions.values()), one.default)):
            near &= ~self._forcing.get((variable, not value), 0)
        return [self._general[number] for number in bits(near)]
