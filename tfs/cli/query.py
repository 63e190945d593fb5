"""`tfs query`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from tfs.cli import console
from tfs.cli.options import full_option, with_batch, with_grammar

if TYPE_CHECKING:
    from tfs.cli.batch import Batch
    from tfs.cli.records import Answer
    from tfs.errors import Source
    from tfs.limits import Limits
    from tfs.load.grammar import Grammar
    from tfs.logic.solver import Event


@click.command()
@with_grammar
@click.option("--trace", is_flag=True, help="Show each step of the search on standard error.")
@full_option
@with_batch
def query(grammar: Grammar, batch: Batch, trace: bool, full: bool) -> None:
    """Find the solutions of terms with calls.

    Each INPUT is a term, such as 'append(_, #end) & < 1, 2 >'. Without any, they are read from --input or from
    standard input, one on each line.
    """
    batch.run(Query(grammar, batch.bound(grammar.limits), trace, full))


@dataclass(frozen=True)
class Query:
    """The task of solving one term."""

    grammar: Grammar
    limits: Limits
    trace: bool
    full: bool

    def __call__(self, source: Source) -> Iterator[Answer]:
        from tfs.cli.records import Answer
        from tfs.errors import Error, Source
        from tfs.text import tidy

        source, solution = Source(source.name, tidy(source.text), source.first_line), None
        for solution in self.grammar.query(source, limits=self.limits, trace=_tell if self.trace else None):
            yield Answer(solution.format(full=self.full, width=None))
        if solution is None:
            raise Error("no solution" if self.trace else "no solution; --trace shows which goals fail")


def _tell(event: Event) -> None:
    console.tell(str(event))
