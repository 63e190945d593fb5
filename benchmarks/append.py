"""Definite clauses: time against the length of a list, and against the number of clauses."""

from collections.abc import Callable, Iterator

import tfs
from benchmarks.table import Row, race

APPEND = "append(< >, #l) := #l.  append(< #x | #rest >, #l) := < #x | append(#rest, #l) >.\n"
LOOK_UP = "each(< >) := < >.  each(< #x | #rest >) := < code(#x) | each(#rest) >.\n"
LOOK_UPS = 1000


def solver(text: str, query: str, length: int) -> Callable[[], object]:
    """The query is a clause of the grammar, so that reading its list is not timed."""
    grammar = tfs.loads(f"{text}\ntimed(1) := {query}.  timed(2) := < >.")
    assert len(next(grammar.query("timed(1)")).elements()) == length
    return lambda: next(grammar.query("timed(1)"))


def append(length: int) -> Callable[[], object]:
    return solver(APPEND, f"append(< {', '.join(map(str, range(length)))} >, < 0 >)", length + 1)


def look_up(clauses: int) -> Callable[[], object]:
    """Each clause is written for a type above the one that it is called with."""
    text = "".join(f"word{n} : class{n}.  code(class{n}) := {n}.\n" for n in range(clauses))
    words = ", ".join(f"word{n * clauses // LOOK_UPS}" for n in range(LOOK_UPS))
    return solver(LOOK_UP + text, f"each(< {words} >)", LOOK_UPS)


def run() -> Iterator[Row]:
    short, long = race(append(1000), append(10_000))
    yield Row("append 1,000 elements", short)
    yield Row("append 10,000 elements, beside ten times 1,000", long, 10 * short, goal=0.8)
    few, many = race(look_up(100), look_up(10_000))
    yield Row("1,000 calls among 10,000 clauses, beside 100", many, few, goal=0.5)
