"""What the rest of the engine knows of a hierarchy. A type is an integer, valid within one hierarchy object."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, MutableMapping, Sequence

from tfs import notebook
from tfs.errors import NotFoundError, Position, suggestion
from tfs.hierarchy.axioms import Name
from tfs.text.names import spell

TOP = 0
BOTTOM = -1
ANY_LANGUAGE = ""
"""At the end of the languages that a name is read in: else the only one that has it."""


class TypeIndex(ABC):
    """A set of types that finds those related to a given type without trying each."""

    @abstractmethod
    def above(self, type_: int) -> Sequence[int]:
        """The indexed types that subsume `type_`."""

    @abstractmethod
    def overlapping(self, type_: int) -> Sequence[int]:
        """The indexed types whose meet with `type_` is not empty."""


class Hierarchy(ABC):
    """A lattice of types, in which equal types have the same number. It can be used from several threads."""

    string: int
    integer: int
    list: int
    cons: int
    null: int

    def __init__(self) -> None:
        self.types: dict[Name, int] = {}
        """Every declared name, but for `top`."""
        self.positions: MutableMapping[Name, Position] = {}
        """Where each name is first declared. Built-in names have no position."""
        self.members: frozenset[Name] = frozenset()
        """The names that are declared with `:`."""
        self.languages: dict[str, int] = {}
        """For each language, the type of everything in it."""
        self._homonyms: dict[str, tuple[Name, ...]] = {}
        self._names: dict[int, Name] = {}

    def _declare(self, name: Name, type_: int) -> None:
        self.types[name] = type_
        self._homonyms[name.text] = (*self._homonyms.get(name.text, ()), name)
        self._names.setdefault(type_, name)

    @abstractmethod
    def meet(self, a: int, b: int) -> int:
        """The intersection, or BOTTOM."""

    @abstractmethod
    def join(self, *types: int) -> int:
        """The most specific type that subsumes them all."""

    @abstractmethod
    def complement(self, type_: int) -> int:
        """Everything else, or BOTTOM."""

    @abstractmethod
    def subsumes(self, general: int, specific: int) -> bool:
        """Whether the first type includes the second."""

    @abstractmethod
    def describe(self, type_: int) -> str:
        """A type expression that denotes the type: its name if it has one."""

    @abstractmethod
    def index(self, types: Iterable[int]) -> TypeIndex:
        """An index over some types."""

    def name_of(self, type_: int) -> Name | None:
        """The first declared name that denotes exactly this type."""
        return self._names.get(type_)

    def homonyms(self, text: str) -> tuple[Name, ...]:
        """The declared names with this folded spelling: one shared name, or one for each language that has it."""
        return self._homonyms.get(text, ())

    def spelling(self, name: Name) -> str:
        """A name as a term writes it, with its language where it would be ambiguous without."""
        if name.language is None or len(self._homonyms[name.text]) == 1:
            return spell(name.text)
        return f"{spell(name.language)}/{spell(name.text)}"

    def find(self, text: str, language: str | None = None, reading: Sequence[str] = ()) -> int:
        """The type that a folded name denotes, written as `language/text` or read in the first fitting language.

        Raises `NotFoundError`, whose arguments are a message and a hint or None.
        """
        if language is not None and language not in self.languages:
            raise NotFoundError(f"unknown language {language}", suggestion(language, self.languages))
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
            raise NotFoundError(
                f"{spell(text)} is read in {wanted[0]} here, which has no such type", f"write {choices}"
            )
        visible = (name.text for name in self.types if not wanted or name.language in (None, *wanted))
        raise NotFoundError(f"unknown type {spell(text)}", suggestion(text, dict.fromkeys(visible)))

    _repr_svg_ = notebook.as_svg
