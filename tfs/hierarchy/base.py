"""The interface of all type hierarchies. A type is an integer that is valid within one hierarchy object."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from tfs import notebook
from tfs.cache.lazy_table import LazyTable
from tfs.errors import NotFoundError, Position, suggestion
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.neighbours import Neighbours
from tfs.text.names import spell

TOP = 0
BOTTOM = -1
ANY_LANGUAGE = ""
"""As the last item of `reading`, this lets `Hierarchy.find` accept a name that exactly one other language declares."""


class Cover(NamedTuple):
    """A partition `whole = a | b` or a union `whole = a ; b`: each object of the whole is in one of the parts."""

    whole: int
    parts: tuple[int, ...]
    position: Position | None


class TypeIndex(ABC):
    """A set of types that can be searched by subsumption or overlap without testing each type."""

    @abstractmethod
    def above(self, type_: int) -> Sequence[int]:
        """Return the indexed types that subsume `type_`."""

    @abstractmethod
    def overlapping(self, type_: int) -> Sequence[int]:
        """Return the indexed types that unify with `type_`."""

    def profile(self, type_: int) -> Hashable:
        """Return a key that two types share only if the indexed types cannot tell them apart, as with most members."""
        return type_

    def at_one_object(self, type_: int) -> Sequence[int]:
        """Return the indexed types that contain some one object of `type_`."""
        return self.above(type_)  # unless the hierarchy is closed, each type has objects that are in no subtype


class Hierarchy(ABC):
    """A lattice of types, in which equal types have the same number. Several threads may use one hierarchy."""

    string: int
    integer: int
    list: int
    cons: int
    null: int
    is_closed = False
    """Whether subtypes can exhaust their supertype, and each type has a complement."""
    covers: Sequence[Cover] = ()

    def __init__(self, positions: Mapping[Name, Position]) -> None:
        self.types: dict[Name, int] = {}
        """The type of each declared name. `top` is not listed."""
        self._positions = LazyTable([positions])  # a translation needs none of them, so the cache leaves them packed
        self.members: frozenset[Name] = frozenset()
        """The names that are declared with `:`, as in `monday : weekday`. Any two members are disjoint."""
        self.languages: dict[str, int] = {}
        """For each language, the type of all objects in that language."""
        self._homonyms: dict[str, tuple[Name, ...]] = {}
        self._names: dict[int, Name] = {}

    @property
    def positions(self) -> Mapping[Name, Position]:
        """Where each name is first declared. Built-in names have no position."""
        return self._positions[0]

    @cached_property
    def neighbours(self) -> Neighbours:
        """The immediate supertypes and subtypes among the named types."""
        return Neighbours(self, [TOP, *self.types.values()])

    def _declare(self, name: Name, type_: int) -> None:
        self.types[name] = type_
        self._homonyms[name.text] = (*self._homonyms.get(name.text, ()), name)
        self._names.setdefault(type_, name)

    @abstractmethod
    def meet(self, a: int, b: int) -> int:
        """Return the greatest lower bound of two types, which is BOTTOM if they are disjoint."""

    @abstractmethod
    def join(self, *types: int) -> int:
        """Return the most specific type that subsumes all the given types."""

    @abstractmethod
    def complement(self, type_: int) -> int:
        """Return the type of all objects outside `type_`, which is BOTTOM if there are none."""

    @abstractmethod
    def subsumes(self, general: int, specific: int) -> bool:
        """Return whether every object of type `specific` is also of type `general`."""

    @abstractmethod
    def describe(self, type_: int) -> str:
        """Return the type's name or, if the type has no name, a type expression that denotes it."""

    @abstractmethod
    def index(self, types: Iterable[int]) -> TypeIndex:
        """Return an index over the given types."""

    def name_of(self, type_: int) -> Name | None:
        """Return the first declared name that denotes exactly this type, if there is one."""
        return self._names.get(type_)

    def language_of(self, type_: int) -> str | None:
        """Return the language that a type belongs to, or None if the type is shared between languages."""
        return next((name for name, everything in self.languages.items() if self.subsumes(everything, type_)), None)

    def homonyms(self, text: str) -> tuple[Name, ...]:
        """Return the names spelt as the case-folded `text`: one shared name, or one for each language that has it."""
        return self._homonyms.get(text, ())

    def spelling(self, name: Name) -> str:
        """Return a name as terms write it: as `de/okay` if several languages have the name, else as `okay`."""
        if name.language is None or len(self._homonyms[name.text]) == 1:
            return spell(name.text)
        return f"{spell(name.language)}/{spell(name.text)}"

    def find(self, text: str, language: str | None = None, reading: Sequence[str] = ()) -> int:
        """Return the type that a case-folded name denotes.

        Args:
            text: The name, without any language.
            language: The language that the name is qualified with, as in `de/okay`.
            reading: The languages in which to look for an unqualified name, in order.

        Raises:
            NotFoundError: The name is unknown or ambiguous. The error's arguments are a message and a hint or None.
        """
        if language is not None and language not in self.languages:
            hint = f"for a default, write {spell(language)} & /{spell(text)}" if self.homonyms(language) else None
            raise NotFoundError(f"unknown language {language}", hint or suggestion(language, self.languages))
        shared = TOP if text == "top" and Name(text) not in self.types else self.types.get(Name(text))
        if shared is not None:
            return shared if language is None else self.meet(shared, self.languages[language])
        wanted = reading if language is None else [language]
        for candidate in wanted:
            if (own := self.types.get(Name(text, candidate))) is not None:
                return own
        homonyms = self.homonyms(text)
        if ANY_LANGUAGE in wanted:
            wanted = ()
        if len(homonyms) == 1 and not wanted:
            return self.types[homonyms[0]]
        choices = " or ".join(f"{name.language}/{spell(text)}" for name in homonyms)
        if homonyms and not wanted:
            raise NotFoundError(f"{spell(text)} is a type of several languages", f"write {choices}")
        if homonyms:
            raise NotFoundError(f"the current language, {wanted[0]}, has no type {spell(text)}", f"write {choices}")
        visible = (name.text for name in self.types if not wanted or name.language in (None, *wanted))
        raise NotFoundError(f"unknown type {spell(text)}", suggestion(text, dict.fromkeys(visible)))

    _repr_svg_ = notebook.as_svg
