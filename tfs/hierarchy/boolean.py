"""The hierarchy of a `.tfs` grammar, whose types are all Boolean combinations of the declared names.

`model` computes the set of objects that each name denotes under the axioms. This module numbers such sets as they
arise, so that equal types have equal numbers. After `mood = ind | subj | imp.`, the expression `mood & ~imp & ~ind`
gets the number of `subj`.
"""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain, islice
from typing import Any

from tfs.errors import Diagnostic, GrammarError, Note, Position, enumeration
from tfs.hierarchy import axioms as built_in
from tfs.hierarchy.axioms import Axiom, Expression, Formula, Name
from tfs.hierarchy.base import BOTTOM, TOP, Cover, Hierarchy, TypeIndex
from tfs.hierarchy.bitsets import bits, first
from tfs.hierarchy.diagram import FALSE
from tfs.hierarchy.emptiness import responsible_axioms
from tfs.hierarchy.model import Model, connect
from tfs.hierarchy.naming import Namer
from tfs.hierarchy.sets import NO_MEMBER, Algebra, Set
from tfs.text.names import spell

_EMPTY_TYPES_EXPLAINED = 10


class BooleanHierarchy(Hierarchy):
    """The types that some axioms define. The constructor raises `GrammarError` if a name denotes no object."""

    is_closed = True

    def __init__(
        self, names: Mapping[Name, Position | None], axioms: Sequence[Axiom], languages: Sequence[str], limit: int
    ) -> None:
        super().__init__({name: position for name, position in names.items() if position is not None})
        self._lock = threading.RLock()
        self._sets: list[Set] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self._derivations: dict[int, tuple[str, tuple[int, ...]]] = {}
        self._descriptions = {TOP: "top", BOTTOM: "~top"}
        self._namer: Namer | None = None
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
        self.covers = [cover for axiom in axioms if axiom.is_cover for cover in self._covers_of(axiom)]

    def _covers_of(self, axiom: Axiom) -> Iterable[Cover]:
        """Yield the cover of a partition, or one cover for each side of an equation that is a union."""
        sides = [(axiom.whole, axiom.parts[0]), (axiom.parts[0], axiom.whole)]
        for whole, union in sides if axiom.kind == "equal" else [(axiom.whole, Formula(";", axiom.parts))]:
            if isinstance(union, Formula) and union.operator == ";":
                within = self._type_of(Formula("&", (whole,), axiom.language))
                yield Cover(within, tuple(map(self._type_of, union.operands)), axiom.position)

    def _type_of(self, expression: Expression) -> int:
        if isinstance(expression, Name):
            return self.types[expression]
        operands = list(map(self._type_of, expression.operands))
        if expression.operator == "~":
            return self.complement(operands[0])
        if expression.operator == ";":
            return self.join(*operands)
        return reduce(self.meet, operands, TOP if expression.language is None else self.languages[expression.language])

    def _explain_emptiness(
        self, components: dict[Name, int], axioms: Sequence[Axiom], languages: Sequence[str], limit: int
    ) -> Iterable[Diagnostic]:
        """Yield an error for each cause of emptiness. A type that merely inherits its emptiness gets no error."""
        causes: list[set[Axiom]] = []
        empty = [name for name in self._general_first if self.types[name] == BOTTOM]
        # Subtypes of an empty type go last, so that they do not use up the searches that other causes need.
        empty_names = set(empty)
        subtypes_of_empty = {
            axiom.whole for axiom in axioms if axiom.kind in ("subtype", "member") and axiom.parts[0] in empty_names
        }
        empty.sort(key=subtypes_of_empty.__contains__)
        for name in empty[:_EMPTY_TYPES_EXPLAINED]:
            responsible = responsible_axioms(name, components, axioms, languages, limit)
            if any(cause <= set(responsible) for cause in causes):
                continue
            causes.append(set(responsible))
            others = dict.fromkeys(
                self.spelling(other) for axiom in responsible for other in axiom.names() if other != name
            )
            about = f" about {enumeration(list(others)[:8])}" if others else ""
            places = dict.fromkeys(axiom.position for axiom in responsible if axiom.position)
            yield Diagnostic(
                f"the type {self.spelling(name)} is empty: nothing satisfies the axioms{about}",
                self.positions.get(name),
                notes=tuple(Note("this axiom is one of them", place) for place in places),
            )

    def _intern(self, objects: Set, operator: str = "", operands: tuple[int, ...] = ()) -> int:
        """Return the number of a set of objects. For a new set, record the operation that derived it."""
        if objects.is_empty:
            return BOTTOM
        key = (objects.default, *chain.from_iterable(sorted(objects.exceptions.items())))
        number = self._numbers.get(key)
        if number is None:
            number = len(self._sets)
            self._sets.append(objects)
            if operator:
                self._derivations[number] = (operator, operands)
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
                found = self._descriptions[type_] = self._short_description(type_) or self._describe_by_derivation(
                    type_
                )
        return found

    def _short_description(self, type_: int) -> str | None:
        if type_ in self._names:
            return self.spelling(self._names[type_])
        if self._namer is None:
            names = [(name, self._sets[self.types[name]]) for name in self._general_first]
            languages = {language: self._sets[number] for language, number in self.languages.items()}
            self._namer = Namer(self._algebra, self._sets[TOP], names, languages, self.spelling)
        return self._namer.describe(self._sets[type_])

    def _describe_by_derivation(self, type_: int) -> str:
        """Describe a type by the operations that first derived it, for cases where a normal form would be huge."""
        pieces: list[str] = []
        todo: list[int | str] = [type_]
        while todo:
            item = todo.pop()
            if isinstance(item, str):
                pieces.append(item)
            elif item not in self._derivations:
                pieces.append(self.describe(item))
            else:
                operator, operands = self._derivations[item]
                parts: list[int | str] = []
                for operand in operands:
                    bare = operand not in self._derivations or self._derivations[operand][0] in ("~", operator)
                    parts += [f" {operator} ", *([operand] if bare else ["(", operand, ")"])]
                todo += reversed(["~", *parts[1:]] if operator == "~" else parts[1:])
        return "".join(pieces)

    def index(self, types: Iterable[int]) -> TypeIndex:
        return _Index(self, self._algebra, self._sets, self._lock, types)


_LITERALS_INDEXED = 64
_SHARED_PARTS = ("_algebra", "_sets", "_lock")


class _Index(TypeIndex):
    """Indexes types by the members (such as predicates) that they name, so that a large lexicon is never scanned."""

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
        self._at_witness: dict[int, list[int]] = {}
        self._above: dict[int, Sequence[int]] = {}
        self._overlapping: dict[int, Sequence[int]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the tables of the hierarchy, which an index that is pickled separately must still share."""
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

    def _find_above(self, objects: Set) -> Sequence[int]:
        algebra, sets = self._algebra, self._sets
        member = None if objects.default != FALSE else min(objects.exceptions)
        diagram = objects.default if member is None else objects.exceptions[member]
        if diagram not in self._above_diagram:
            self._above_diagram[diagram] = [
                type_ for type_ in self._true_of(diagram) if algebra.includes(Set(sets[type_].default), Set(diagram))
            ]
        naming_member = [] if member is None else self._by_member.get(member, [])
        candidates = self._above_diagram[diagram]
        if member is not None and len(objects.exceptions) == 1 and not naming_member:
            return candidates
        return [
            type_ for type_ in dict.fromkeys([*candidates, *naming_member]) if algebra.includes(sets[type_], objects)
        ]

    def _true_of(self, diagram: int) -> list[int]:
        """Return the types whose default diagrams hold of the witness of a diagram."""
        if diagram not in self._at_witness:
            diagrams, sets = self._algebra.diagrams, self._sets
            true = diagrams.witness(diagram)
            self._at_witness[diagram] = [type_ for type_ in self._general if diagrams.holds(sets[type_].default, true)]
        return self._at_witness[diagram]

    def profile(self, type_: int) -> Hashable:
        default, exceptions = self._sets[type_]
        is_plain_member = default == FALSE and len(exceptions) == 1 and self._by_member.keys().isdisjoint(exceptions)
        return tuple(exceptions.values()) if is_plain_member else type_

    def at_one_object(self, type_: int) -> Sequence[int]:
        with self._lock:
            objects = self._sets[type_]
            member = NO_MEMBER if objects.default != FALSE else min(objects.exceptions)
            found = self._true_of(objects.at(member))
            if member not in self._by_member:
                return found
            point, candidates = self._algebra.witness(objects), dict.fromkeys([*found, *self._by_member[member]])
            return [other for other in candidates if self._algebra.contains(self._sets[other], point)]

    def overlapping(self, type_: int) -> Sequence[int]:
        if type_ not in self._overlapping:
            objects, candidates = self._sets[type_], self._types
            if objects.default == FALSE:
                naming_member = [other for member in objects.exceptions for other in self._by_member.get(member, ())]
                candidates = list(dict.fromkeys(self._general_candidates(objects) + naming_member))
            elif not objects.exceptions:
                naming_member = [other for others in self._by_member.values() for other in others]
                near = {*self._general_candidates(objects), *naming_member}
                candidates = [other for other in self._types if other in near]
            self._overlapping[type_] = [other for other in candidates if self._hierarchy.meet(other, type_) != BOTTOM]
        return self._overlapping[type_]

    def _general_candidates(self, objects: Set) -> list[int]:
        """Return the types that name no member, except those that a single variable proves disjoint from `objects`."""
        if len(objects.exceptions) > 1:
            return self._general
        forced = self._algebra.diagrams.forced
        if self._forcing is None:
            forcing: dict[tuple[int, bool], int] = defaultdict(int)
            for number, type_ in enumerate(self._general):
                for literal in islice(forced(self._sets[type_].default), _LITERALS_INDEXED):
                    forcing[literal] |= 1 << number
            self._forcing = forcing
        near = first(len(self._general))
        for variable, value in forced(next(iter(objects.exceptions.values()), objects.default)):
            near &= ~self._forcing.get((variable, not value), 0)
        return [self._general[number] for number in bits(near)]
