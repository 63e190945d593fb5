"""`tfs generate`."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import attrs
import click

from tfs.cli.batch import Batch
from tfs.cli.formats import Formats, input_format_option
from tfs.cli.options import language_option, with_batch, with_grammar, with_model, with_roots
from tfs.cli.records import Answer
from tfs.cli.report import ReportData, report_option, reporting
from tfs.errors import Error, Source
from tfs.limits import Limits
from tfs.load.grammar import Grammar


@click.command()
@with_grammar
@with_roots
@with_model
@language_option
@report_option
@with_batch
@input_format_option
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "udf"], case_sensitive=False),
    help="Print each sentence, or its derivation. Default: text.",
)
@click.option(
    "--depth", metavar="N", type=click.IntRange(min=0), help="List all sentences of an .fcfg grammar up to this depth."
)
def generate(
    grammar: Grammar,
    language: str | None,
    report: str | None,
    batch: Batch,
    input_format: str | None,
    output_format: str | None,
    depth: int | None,
) -> None:
    """Generate sentences from representations.

    Each INPUT is a list of relations or an MRS. Without arguments, inputs are read from --input or from standard
    input, where a list ends with a full stop.

    An .fcfg grammar needs no input, and lists its sentences. An INPUT is then a category, such as NP[NUM=pl].
    """
    if grammar.internal.fcfg is not None or depth is not None:
        grammar.sentences()  # fail once, before any input, if the grammar cannot list its sentences
        if report or input_format or output_format == "udf":
            raise click.UsageError("an .fcfg grammar lists its sentences only as text, and without a report")
        _list_sentences(grammar, batch, depth)
        return
    language = grammar.grammar_of(language, generating=True).language
    formats = Formats(input_format, output_format)
    with reporting(report, "Generation", f"Grammar: {grammar.name}") as (report_data, on_record):
        task = GenerationTask(grammar, language, batch.search_limits(grammar.limits), formats, report_data)
        batch.run(task, formats.split, on_record=on_record)


def _list_sentences(grammar: Grammar, batch: Batch, depth: int | None) -> None:
    assert grammar.internal.fcfg is not None
    if not batch.texts and not batch.files:
        batch = attrs.evolve(batch, texts=[grammar.internal.fcfg.start_text])
    if depth is not None and click.get_current_context().params["count"] is None:
        batch = attrs.evolve(batch, count=None)
    batch.run(functools.partial(_sentences, grammar, depth, batch.search_limits(grammar.limits)))


def _sentences(grammar: Grammar, depth: int | None, limits: Limits, category: Source) -> Iterator[Answer]:
    sentence = None
    for sentence in grammar.sentences(category, depth, limits=limits):
        yield Answer(sentence)
    if sentence is None:
        raise Error(f"{category.text.strip()} has no phrase" + ("" if depth is None else f" up to the depth {depth}"))


@dataclass(frozen=True)
class GenerationTask:
    """The task of generating from one input."""

    grammar: Grammar
    language: str | None
    limits: Limits
    formats: Formats
    report_data: ReportData | None = None

    def __call__(self, source: Source) -> Iterator[Answer]:
        meaning = self.formats.read(self.grammar, source, self.language)
        sentences, sentence = self.grammar.generate(meaning, language=self.language, limits=self.limits), None
        if self.report_data is not None:
            self.report_data.follow(sentences)
        for sentence in sentences:
            yield Answer(sentence.to_udf() if self.formats.output == "udf" else str(sentence), score=sentence.score)
        if sentence is None:
            raise sentences.error()
