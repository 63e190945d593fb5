"""The syntax tree of the rule language. Each `at` is an offset into the file's text.

The `depth` of a term is 0 unless it is a type expression, and then says how deeply that is nested.
"""

from __future__ import annotations

from typing import Literal

from attrs import define


@define
class Word:
    """A folded name."""

    text: str
    at: int


@define
class Named:
    text: str
    language: str | None
    at: int
    depth: int = 1


@define
class Compound:
    """A conjunction, alternatives, or a complement."""

    operator: Literal["&", ";", "~"]
    operands: list[Term]
    at: int
    depth: int


@define
class Tag:
    """`#name`, or `_` if the name is None."""

    name: str | None
    at: int
    depth: int = 0


@define
class Value:
    value: str | int
    at: int
    depth: int = 0


@define
class Pair:
    path: list[Word]
    value: Term


@define
class Matrix:
    pairs: list[Pair]
    at: int
    depth: int = 0


@define
class List:
    items: list[Term]
    tail: Term | None
    at: int
    depth: int = 0


@define
class Call:
    name: str
    arguments: list[Term]
    at: int
    depth: int = 0


@define
class Revised:
    """`base with [...]`."""

    base: Term
    pairs: list[Pair]
    at: int
    depth: int = 0


@define
class Conditions:
    """Conjunctions of conditions, joined by `or`."""

    alternatives: list[list[Term]]
    at: int
    depth: int = 0


Term = Named | Compound | Tag | Value | Matrix | List | Call | Revised | Conditions


@define
class Use:
    file: str
    at: int
    language: str | None = None
    """The language that the file is read in, if the statement names one."""


@define
class Language:
    name: str
    at: int


@define
class Transfer:
    left: Word
    right: Word
    at: int


@define
class Stage:
    name: str
    language: Word | None
    at: int


@define
class Axiom:
    """`left < right`, `left : right`, `left = right` with `|` between the right ones, or `right` with `|` alone."""

    operator: Literal["<", ":", "=", "|"]
    left: list[Term]
    right: list[Term]
    at: int


@define
class Constraint:
    type: Term
    body: Term
    at: int


@define
class Clause:
    name: str
    arguments: list[Term]
    result: Term
    where: list[Term]
    at: int


@define
class Delay:
    name: str
    arguments: list[Term]
    result: Term | None
    until: Term
    at: int


@define
class Side:
    relations: list[Term]
    conditions: Term | None = None
    exceptions: Term | None = None
    where: list[Term] | None = None


@define
class Rule:
    name: str | None
    left: Side
    arrow: str
    right: Side
    at: int
    is_law: bool = False
    priority: int = 0


@define
class Sample:
    """One side of an example: a sentence, or a list of relations. `nothing` has no term."""

    term: Value | List | None
    claim: Literal["best", "also", "not", "nothing"]
    at: int


@define
class Example:
    name: str | None
    left: Sample
    arrow: str
    right: Sample
    context: dict[str, str]
    at: int


@define
class Rank:
    """`weight N`, `parse-only` or `generate-only`, and `doubtful`."""

    weight: int = 0
    generated: bool = True
    parsed: bool = True
    doubtful: bool = False


@define
class Cell:
    """One form, or the forms of another paradigm for some stems."""

    paradigm: str | None
    strings: list[Value]
    term: Term | None
    rank: Rank
    at: int


@define
class Table:
    cells: list[Cell]
    exceptions: list[Cell]


@define
class Paradigm:
    name: str
    patterns: list[Value]
    table: Table
    at: int


@define
class Entry:
    """With `of_class`, the entry's name is also declared as its predicate."""

    name: str
    spelling: Value
    of_class: Term | None
    term: Term
    rank: Rank
    table: Table | None
    is_guess: bool
    at: int


@define
class SignRule:
    kind: Literal["phrase", "lexical", "start"]
    name: str
    mother: Term
    daughters: list[Term]
    key: int
    spellings: list[tuple[Value, Value]]
    where: list[Term]
    rank: Rank
    at: int


@define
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
    | Delay
    | Rule
    | Entry
    | Paradigm
    | SignRule
    | Setting
    | Example
)
