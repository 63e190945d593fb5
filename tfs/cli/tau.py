"""`tfs tau`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import click

from tfs.cli import console
from tfs.cli.batch import Batch
from tfs.cli.formats import LIST_NOTATION
from tfs.cli.inputs import each_line, each_line_even_blank
from tfs.cli.options import with_batch, with_grammar
from tfs.cli.records import Answer
from tfs.errors import Error, Source
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.pipeline import signs
from tfs.pipeline.strategies import SIGNS
from tfs.semantics.drs import boxes
from tfs.semantics.representation import Representation
from tfs.translate.pipeline import Translator


@click.command()
@with_grammar
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["drs", LIST_NOTATION, "text"], case_sensitive=False),
    default="drs",
    help="drs for boxes, tfs for the list notation, or text for a generated sentence. Default: drs.",
)
@click.option("--trace", is_flag=True, help="Show each step of the recursion on standard error.")
@with_batch
def tau(grammar: Grammar, batch: Batch, output_format: str, trace: bool) -> None:
    """Transfer sentences by recursion over their parse trees.

    Each INPUT is a sentence. The grammar's relation tau is called on its best parse. A grammar without that relation
    has its transfer rules applied along the semantic heads. Without arguments, each line of --input or of standard
    input is a sentence.
    """
    limits = batch.search_limits(grammar.limits)
    task: TauTask | RecursionTask
    if signs.has_tau(grammar) or not grammar.internal.transfer.pairs:
        signs.check(grammar)
        task = TauTask(grammar, limits, output_format, trace)
    else:
        task = RecursionTask(Translator.of(grammar, strategy=SIGNS), limits, output_format, trace)
    batch.run(task, each_line_even_blank if batch.as_json else each_line)


def _printed(target: Representation, output_format: str) -> str:
    return boxes(target) if output_format == "drs" else f"{target}."


@dataclass(frozen=True)
class RecursionTask:
    """The task of transferring one input by the grammar's transfer rules."""

    translator: Translator
    limits: Limits
    format: str
    trace: bool

    def __call__(self, source: Source) -> Iterator[Answer]:
        for translation in self.translator.translations(source, limits=self.limits):
            results = [segment.result for segment in translation.segments if self.trace and segment.result]
            for visit in (visit for result in results for visit in result.visits):
                console.print_message(str(visit))
            if self.format != "text":
                targets = [segment.target for segment in translation.segments if segment.target is not None]
                yield Answer("\n".join(_printed(target, self.format) for target in targets))
                return
            yield Answer(str(translation))


@dataclass(frozen=True)
class TauTask:
    """The task of transferring one sentence by the grammar's relation `tau`."""

    grammar: Grammar
    limits: Limits
    format: str
    trace: bool

    def __call__(self, source: Source) -> Iterator[Answer]:
        parses = self.grammar.parse(source, limits=self.limits)
        parse = next(parses, None)
        if parse is None:
            raise parses.error()
        trace = (lambda event: console.print_message(str(event))) if self.trace else None
        target = signs.tau(self.grammar, parse, limits=self.limits, trace=trace)
        if target is None:
            raise Error("tau has no solution" + ("" if self.trace else "; --trace shows which goals fail"))
        if self.format != "text":
            yield Answer(_printed(target, self.format))
            return
        sentences, sentence = self.grammar.generate(target, limits=self.limits), None
        for sentence in sentences:
            yield Answer(str(sentence))
        if sentence is None:
            raise sentences.error()
