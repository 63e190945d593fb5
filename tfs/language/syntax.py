"""The syntax tree of the `.tfs` notation: first the kinds of terms, then the kinds of statements.

Each `at` is an offset into the file's text. The `depth` of a term is 0 unless the term is a type expression, such as
`a & ~b`. Then it says how deeply the expression is nested.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from tfs.errors import Diagnostic


@dataclass(slots=True)
class Word:
    """A name that is no type, such as a feature or a language, in lower case."""

    text: str
    at: int


@dataclass(slots=True)
class Named:
    """A type name, perhaps with its language, as in `de/bank`."""

    text: str
    language: str | None
    at: int
    depth: int = 1


@dataclass(slots=True)
class Compound:
    """A conjunction, alternatives, a negation or a default. The negation of a type is its complement."""

    operator: Literal["&", ";", "~", "/"]
    operands: list[Term]
    at: int
    depth: int


@dataclass(slots=True)
class Tag:
    """`#name`, or `_` if the name is None."""

    name: str | None
    at: int
    depth: int = 0


@dataclass(slots=True)
class Value:
    value: str | int
    at: int
    depth: int = 0


@dataclass(slots=True)
class Pair:
    path: list[Word]
    value: Term


@dataclass(slots=True)
class Matrix:
    pairs: list[Pair]
    at: int
    depth: int = 0


@dataclass(slots=True)
class List:
    items: list[Term]
    tail: Term | None
    at: int
    depth: int = 0


@dataclass(slots=True)
class Call:
    name: str
    arguments: list[Term]
    at: int
    depth: int = 0


@dataclass(slots=True)
class Revised:
    """`base with [...]`."""

    base: Term
    pairs: list[Pair]
    at: int
    depth: int = 0


@dataclass(slots=True)
class Conditions:
    """Conjunctions of conditions, joined by `or`."""

    alternatives: list[list[Term]]
    at: int
    depth: int = 0


@dataclass(slots=True)
class Qualified:
    """`(term where terms)`."""

    term: Term
    where: list[Term]
    at: int
    depth: int = 0


Term = Named | Compound | Tag | Value | Matrix | List | Call | Revised | Conditions | Qualified


@dataclass(slots=True)
class Use:
    file: str
    at: int
    language: str | None = None
    """The language that the file is read in, if the statement names one."""


@dataclass(slots=True)
class Language:
    name: str
    at: int


@dataclass(slots=True)
class Transfer:
    left: Word
    right: Word
    at: int


@dataclass(slots=True)
class Stage:
    name: str
    language: Word | None
    repeats: bool
    at: int


@dataclass(slots=True)
class Axiom:
    """`left < right`, `left : right`, `left = right` with `|` between the right ones, or `right` with `|` alone."""

    operator: Literal["<", ":", "=", "|"]
    left: list[Term]
    right: list[Term]
    at: int
    is_cover: bool = True
    """False for the union of a TDL type's subtypes, since TDL never strikes a subtype from a node's type."""


@dataclass(slots=True)
class Constraint:
    """`type :: body`. If `type` is no type expression, the statement is an implication."""

    type: Term
    body: Term
    at: int


@dataclass(slots=True)
class Clause:
    name: str
    arguments: list[Term]
    result: Term
    where: list[Term]
    at: int


@dataclass(slots=True)
class RelationSignature:
    """`name(arguments) -> result`, where the arguments and the result are type expressions."""

    name: str
    arguments: list[Term]
    result: Term
    at: int


@dataclass(slots=True)
class Delay:
    """A `delay` statement or, if it `is_strict`, a `wait` statement."""

    name: str
    arguments: list[Term]
    result: Term | None
    until: Term
    at: int
    is_strict: bool = False


@dataclass(slots=True)
class Side:
    """One side of a rule: `relations if conditions unless exceptions where calls`."""

    relations: list[Term]
    conditions: Term | None = None
    exceptions: Term | None = None
    where: list[Term] | None = None


@dataclass(slots=True)
class Rule:
    name: str | None
    left: Side
    arrow: str
    right: Side
    at: int
    is_law: bool = False
    priority: int = 0


@dataclass(slots=True)
class Sample:
    """One side of an example: a sentence, or a list of relations. `nothing` has no term."""

    term: Value | List | None
    claim: Literal["best", "also", "not", "nothing"]
    at: int


@dataclass(slots=True)
class Example:
    name: str | None
    left: Sample
    arrow: str
    right: Sample
    context: dict[str, str]
    at: int


@dataclass(slots=True)
class Rank:
    """`weight N`, `parse-only` or `generate-only`, and `doubtful`."""

    weight: int = 0
    generated: bool = True
    parsed: bool = True
    doubtful: bool = False


@dataclass(slots=True)
class Cell:
    """A cell of a paradigm table: one form, or a call of `paradigm` with `strings` as its stems."""

    paradigm: str | None
    strings: list[Value]
    term: Term | None
    rank: Rank
    at: int


@dataclass(slots=True)
class Table:
    """The cells after `as` or `=`, and the `exceptions` after `but`."""

    cells: list[Cell]
    exceptions: list[Cell]


@dataclass(slots=True)
class Paradigm:
    name: str
    patterns: list[Value]
    table: Table
    at: int


@dataclass(slots=True)
class Entry:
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


@dataclass(slots=True)
class FormList:
    """A UniMorph file: the forms of each lemma."""

    lemmas: dict[str, list[ListedForm]]
    at: int


@dataclass(slots=True)
class WordPair:
    """A row of a bilingual word list. It becomes rules once all words are known."""

    left: Word
    right: Word
    of_class: str | None
    arrow: str
    priority: int
    at: int


@dataclass(slots=True)
class SignRule:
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


@dataclass(slots=True)
class Setting:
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


@dataclass(slots=True)
class File:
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
