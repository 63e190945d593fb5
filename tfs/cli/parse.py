"""`tfs parse`."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from dataclasses import dataclass

import click

from tfs.cli.batch import Batch
from tfs.cli.formats import LIST_NOTATION, Formats, indent_option, should_indent
from tfs.cli.inputs import each_line, each_line_even_blank
from tfs.cli.options import language_option, with_batch, with_grammar, with_model, with_roots
from tfs.cli.records import Answer, guesses
from tfs.cli.report import ReportData, report_option, reporting
from tfs.errors import Source
from tfs.grammar.tagging.pruning import Pruner
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.semantics import codecs
from tfs.semantics.dependence import dependence


def _read_format(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    known = click.Choice(
        ["tree", "labels", "derivation", "udf", "sign", "dependence", LIST_NOTATION, *codecs.FORMATS],
        case_sensitive=False,
    )
    return None if name is None else known.convert(name, parameter, context)


@click.command()
@with_grammar
@with_roots
@with_model
@language_option
@report_option
@with_batch
@click.option(
    "--format",
    "output_format",
    metavar="FORMAT",
    callback=_read_format,
    help="tree, labels, derivation, udf or sign; for the semantics, tfs, dependence or an MRS format. "
    "Default: tfs, or simplemrs if a TDL grammar has MRSs.",
)
@click.option("--prune", is_flag=True, help="Parse faster, without what the model's tagger finds improbable.")
@indent_option
def parse(
    grammar: Grammar,
    language: str | None,
    report: str | None,
    batch: Batch,
    output_format: str | None,
    prune: bool,
    indent: bool | None,
) -> None:
    """Parse sentences, with one result for each derivation.

    Each INPUT is a sentence. Without arguments, each line of --input or of standard input is a sentence.
    """
    syntax = grammar.grammar_of(language)  # fail once, before any input, if the grammar cannot parse
    if prune:
        Pruner.of(syntax)
    format_ = output_format or syntax.semantics.usual_format
    indent = should_indent(indent, batch.as_json)
    limits = batch.search_limits(grammar.limits)
    # The grammar lives until the end, so exempt it from the garbage collections that parsing causes.
    gc.freeze()
    try:
        with reporting(report, "Parses", f"Grammar: {grammar.name}") as (report_data, on_record):
            task = ParseTask(grammar, language, limits, format_, indent, batch.as_json, report_data, prune)
            batch.run(task, each_line_even_blank if batch.as_json else each_line, ["guessed"], on_record)
    finally:
        gc.unfreeze()


@dataclass(frozen=True)
class ParseTask:
    """The task of parsing one input."""

    grammar: Grammar
    language: str | None
    limits: Limits
    format: str
    indent: bool
    as_json: bool
    report_data: ReportData | None = None
    prune: bool = False

    def __call__(self, source: Source) -> Iterator[Answer]:
        parses, found = self.grammar.parse(source, language=self.language, limits=self.limits, prune=self.prune), None
        if self.report_data is not None:
            self.report_data.follow(parses)
        for found in parses:
            yield Answer(
                self._text(found), details={"guessed": guesses(found.guessed, self.as_json)}, score=found.score
            )
        if found is None:
            raise parses.error()

    def _text(self, found: Parse) -> str:
        if self.format in ("tree", "labels"):
            return found.tree.format(self.indent, labels=self.format == "labels")
        if self.format == "derivation":
            return found.tree.to_udf(self.indent)
        if self.format == "udf":
            return found.to_udf(self.indent)
        if self.format == "sign":
            return found.sign.format() if self.indent else str(found.sign)
        if self.format == "dependence":
            return dependence(found.semantics).format(self.indent)
        return Formats(indent=self.indent).answer(found.semantics, self.format).text
