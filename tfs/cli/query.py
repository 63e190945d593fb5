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

# Printing a solution takes far longer than finding it, so `--all` allows less growth than a query does.
_CHARACTERS_PER_SOLUTION = 20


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
    batch.run(Query(grammar, batch.bound(grammar.limits), trace, full, batch.count is None))


@dataclass(frozen=True)
class Query:
    """The task of solving one term."""

    grammar: Grammar
    limits: Limits
    trace: bool
    full: bool
    every: bool = False

    def __call__(self, source: Source) -> Iterator[Answer]:
        from tfs.cli.records import Answer
        from tfs.errors import Error, Source
        from tfs.limits import Growth
        from tfs.text.names import tidy

        source, solution = Source(source.name, tidy(source.text), source.first_line), None
        growth = Growth(self.limits, _CHARACTERS_PER_SOLUTION)
        for solution in self.grammar.query(source, limits=self.limits, trace=_tell if self.trace else None):
            text = solution.format(full=self.full, width=None)
            if self.every:
                growth.add(len(text))
            yield Answer(text)
        if solution is None:
            raise Error("no solution" if self.trace else "no solution; --trace shows which goals fail")


def _tell(event: Event) -> None:
    console.tell(str(event))
