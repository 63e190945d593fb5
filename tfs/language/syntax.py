"""The syntax tree of the `.tfs` notation: first the kinds of terms, then the kinds of statements.

Each `at` is an offset into the file's text. The `depth` of a term is 0 unless the term is a type expression, such as
`a & ~b`. Then it says how deeply the expression is nested.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar, cast, dataclass_transform

from tfs.errors import Diagnostic

_Class = TypeVar("_Class", bound=type)


class _Part:
    """A part of the tree. These methods are written once, because generating them for each class slows the start."""

    __slots__: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and all(getattr(self, name) == getattr(other, name) for name in self.__slots__)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in self.__slots__)})"


@dataclass_transform()
def _part(class_: _Class) -> _Class:
    class_.__doc__ = class_.__doc__ or class_.__name__  # or `dataclass` would take its time to make one up
    return cast(_Class, dataclass(class_, slots=True, eq=False, repr=False))


@_part
class Word(_Part):
    """A name that is no type, such as a feature or a language, in lower case."""

    text: str
    at: int


@_part
class Named(_Part):
    """A type name, perhaps with its language, as in `de/bank`."""

    text: str
    language: str | None
    at: int
    depth: int = 1


@_part
class Compound(_Part):
    """A conjunction, alternatives, a negation or a default. The negation of a type is its complement."""

    operator: Literal["&", ";", "~", "/"]
    operands: list[Term]
    at: int
    depth: int


@_part
class Tag(_Part):
    """`#name`, or `_` if the name is None."""

    name: str | None
    at: int
    depth: int = 0


@_part
class Value(_Part):
    value: str | int
    at: int
    depth: int = 0


@_part
class Pair(_Part):
    path: list[Word]
    value: Term


@_part
class Matrix(_Part):
    pairs: list[Pair]
    at: int
    depth: int = 0


@_part
class List(_Part):
    items: list[Term]
    tail: Term | None
    at: int
    depth: int = 0


@_part
class Call(_Part):
    name: str
    arguments: list[Term]
    at: int
    depth: int = 0


@_part
class Revised(_Part):
    """`base with [...]`."""

    base: Term
    pairs: list[Pair]
    at: int
    depth: int = 0


@_part
class Conditions(_Part):
    """Conjunctions of conditions, joined by `or`."""

    alternatives: list[list[Term]]
    at: int
    depth: int = 0


@_part
class Qualified(_Part):
    """`(term where terms)`."""

    term: Term
    where: list[Term]
    at: int
    depth: int = 0


Term = Named | Compound | Tag | Value | Matrix | List | Call | Revised | Conditions | Qualified


@_part
class Use(_Part):
    file: str
    at: int
    language: str | None = None
    """The language that the file is read in, if the statement names one."""


@_part
class Language(_Part):
    name: str
    at: int


@_part
class Transfer(_Part):
    left: Word
    right: Word
    at: int


@_part
class Stage(_Part):
    name: str
    language: Word | None
    repeats: bool
    at: int


@_part
class Axiom(_Part):
    """`left < right`, `left : right`, `left = right` with `|` between the right ones, or `right` with `|` alone."""

    operator: Literal["<", ":", "=", "|"]
    left: list[Term]
    right: list[Term]
    at: int
    is_cover: bool = True
    """False for the union of a TDL type's subtypes, since TDL never strikes a subtype from a node's type."""


@_part
class Constraint(_Part):
    """`type :: body`. If `type` is no type expression, the statement is an implication."""

    type: Term
    body: Term
    at: int


@_part
class Clause(_Part):
    name: str
    arguments: list[Term]
    result: Term
    where: list[Term]
    at: int


@_part
class RelationSignature(_Part):
    """`name(arguments) -> result`, where the arguments and the result are type expressions."""

    name: str
    arguments: list[Term]
    result: Term
    at: int


@_part
class Delay(_Part):
    """A `delay` statement or, if it `is_strict`, a `wait` statement."""

    name: str
    arguments: list[Term]
    result: Term | None
    until: Term
    at: int
    is_strict: bool = False


@_part
class Side(_Part):
    """One side of a rule: `relations if conditions unless exceptions where calls`."""

    relations: list[Term]
    conditions: Term | None = None
    exceptions: Term | None = None
    where: list[Term] | None = None


@_part
class Rule(_Part):
    name: str | None
    left: Side
    arrow: str
    right: Side
    at: int
    is_law: bool = False
    priority: int = 0


@_part
class Sample(_Part):
    """One side of an example: a sentence, or a list of relations. `nothing` has no term."""

    term: Value | List | None
    claim: Literal["best", "also", "not", "nothing"]
    at: int


@_part
class Example(_Part):
    name: str | None
    left: Sample
    arrow: str
    right: Sample
    context: dict[str, str]
    at: int


@_part
class Rank(_Part):
    """`weight N`, `parse-only` or `generate-only`, and `doubtful`."""

    weight: int = 0
    generated: bool = True
    parsed: bool = True
    doubtful: bool = False


@_part
class Cell(_Part):
    """A cell of a paradigm table: one form, or a call of `paradigm` with `strings` as its stems."""

    paradigm: str | None
    strings: list[Value]
    term: Term | None
    rank: Rank
    at: int


@_part
class Table(_Part):
    """The cells after `as` or `=`, and the `exceptions` after `but`."""

    cells: list[Cell]
    exceptions: list[Cell]


@_part
class Paradigm(_Part):
    name: str
    patterns: list[Value]
    table: Table
    at: int


@_part
class Entry(_Part):
    """A `word` or `guess` statement. With `of_class`, the entry's name is also declared as its predicate."""

    name: str
    spelling: Value
    of_class: Term | None
    term: Term
    rank: Rank
    table: Table | None
    is_guess: bool
    at: int
    has_made_name: bool = False
    """Whether the entry is a row of a table that gives no name, so that its name may change to avoid another."""


class ListedForm(NamedTuple):
    spelling: str
    tags: tuple[str, ...]
    at: int


@_part
class FormList(_Part):
    """A UniMorph file: the forms of each lemma."""

    lemmas: dict[str, list[ListedForm]]
    at: int


@_part
class WordPair(_Part):
    """A row of a bilingual word list. It becomes rules once all words are known."""

    left: Word
    right: Word
    of_class: str | None
    arrow: str
    priority: int
    at: int


@_part
class SignRule(_Part):
    """A phrase rule, a lexical rule or a start symbol. `key` is the index of the daughter that is marked with `^`."""

    kind: Literal["phrase", "lexical", "start"]
    name: str
    mother: Term
    daughters: list[Term]
    key: int
    spellings: list[tuple[Value, Value]]
    where: list[Term]
    rank: Rank
    at: int


@_part
class Setting(_Part):
    name: str
    values: list[tuple[Value, Value | None]]
    at: int


Statement = (
    Use
    | Language
    | Transfer
    | Stage
    | Axiom
    | Constraint
    | Clause
    | RelationSignature
    | Delay
    | Rule
    | Entry
    | FormList
    | WordPair
    | Paradigm
    | SignRule
    | Setting
    | Example
)


@_part
class File(_Part):
    """The statements of a file, its syntax errors, and the names in the statements that had such errors."""

    statements: list[Statement]
    errors: list[Diagnostic]
    lost_names: set[str]


def names_in(terms: Iterable[Term]) -> Iterator[Named]:
    """Yield the type names of some terms from left to right, without looking into matrices, lists or calls."""
    todo = list(terms)[::-1]
    while todo:
        term = todo.pop()
        if isinstance(term, Named):
            yield term
        elif isinstance(term, Compound):
            todo += reversed(term.operands)


def alternatives(terms: Iterable[Term]) -> Iterator[Term]:
    """Yield some terms, with each `a ; b` taken apart."""
    for term in terms:
        yield from alternatives(term.operands) if isinstance(term, Compound) and term.operator == ";" else [term]


def parts_of(term: Term) -> list[Term]:
    """Return the terms that a term is directly made of. A type expression counts as having none."""
    if isinstance(term, Compound):
        return [] if term.depth else term.operands
    if isinstance(term, Matrix):
        return [pair.value for pair in term.pairs]
    if isinstance(term, Call):
        return term.arguments
    if isinstance(term, List):
        return term.items if term.tail is None else [*term.items, term.tail]
    if isinstance(term, Revised):
        return [term.base, *(pair.value for pair in term.pairs)]
    if isinstance(term, Conditions):
        return [part for conjunction in term.alternatives for part in conjunction]
    return [term.term, *term.where] if isinstance(term, Qualified) else []
