"""`tfs transfer`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import click

from tfs.cli import console, inputs
from tfs.cli.batch import Batch, incomplete
from tfs.cli.formats import Formats, input_format_option, output_format_options, should_indent
from tfs.cli.options import direction_options, with_batch, with_grammar
from tfs.cli.records import Answer
from tfs.cli.report import ReportData, report_option, reporting
from tfs.errors import Error, ReadError, Source, enumeration
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.semantics.representation import Representation
from tfs.text.names import fold
from tfs.transfer.results import Result


@click.command()
@with_grammar
@direction_options
@click.option("--partial", is_flag=True, help="List incomplete results too, after the complete ones.")
@click.option("--trace", is_flag=True, help="Show the rules that made each result.")
@report_option
@with_batch
@input_format_option
@output_format_options
def transfer(
    grammar: Grammar,
    batch: Batch,
    reverse: bool,
    source: str | None,
    target: str | None,
    partial: bool,
    trace: bool,
    report: str | None,
    input_format: str | None,
    output_format: str | None,
    indent: bool | None,
) -> None:
    """Transfer representations to another language.

    Each INPUT is a list of relations, such as '< buero[HD #h, INST #i] >', or an MRS. Without arguments, inputs are
    read from --input or from standard input, where a list ends with a full stop.
    """
    languages = grammar.internal.transfer.languages(language_pair(grammar, source, target), reverse)
    formats = Formats(input_format, output_format, should_indent(indent, batch.as_json))
    if languages is not None and not (reverse or source or target):
        batch, first = batch.peek_first(formats.split)
        languages = _direction_of(first, grammar, languages, formats)
    title = "Transfer from {} to {}".format(*languages) if languages else "Transfer"
    with reporting(report, title, f"Rules: {grammar.name}") as (report_data, on_record):
        task = TransferTask(
            grammar, languages, batch.search_limits(grammar.limits), formats, partial, trace, report_data
        )
        batch.run(task, formats.split, ["trace"] if trace else [], on_record)


def _direction_of(
    first: Source | None, grammar: Grammar, languages: tuple[str, str], formats: Formats
) -> tuple[str, str]:
    """Return the default direction, or its reverse if the first input is wholly in the default's target language."""
    try:
        relations = list(formats.read(grammar, inputs.checked(first), languages[0])) if first else []
    except Error:
        return languages  # the run reports the error with its input
    direction = grammar.internal.rule_set.direction(languages)
    predicates = [relation.type.number for relation in relations]
    if not direction.wrong_language(predicates):
        return languages
    if {direction.language_of(predicate) for predicate in predicates} - {None} != {languages[1]}:
        return languages
    target, source = languages
    console.print_message(
        f"note: the first input is in {source}, so all inputs are transferred from {source} to {target}"
    )
    return source, target


def language_pair(grammar: Grammar, source: str | None, target: str | None) -> tuple[str, str] | None:
    """Return the grammar's only direction that fits `--from` and `--to`, or None if neither is given."""
    if source is None and target is None:
        return None
    directions = list(
        dict.fromkeys(direction for pair in grammar.internal.transfer.pairs for direction in (pair, pair[::-1]))
    )
    fitting = [(a, b) for a, b in directions if fold(source or a) == a and fold(target or b) == b]
    if len(fitting) == 1:
        return fitting[0]
    wanted = " ".join(f"{word} {name}" for word, name in (("from", source), ("to", target)) if name)
    choices = enumeration([f"--from {a} --to {b}" for a, b in fitting or directions], "or")
    hint = f"; use {choices}" if choices else ""
    raise Error(f"the grammar has {'more than one' if fitting else 'no'} transfer {wanted}{hint}")


@dataclass(frozen=True)
class TransferTask:
    """The task of transferring one input."""

    grammar: Grammar
    languages: tuple[str, str] | None
    limits: Limits
    formats: Formats
    partial: bool
    trace: bool
    report_data: ReportData | None = None

    def __call__(self, source: Source) -> Iterator[Answer]:
        format_ = self.formats.of(source.text)
        report_data, result = self.report_data or ReportData(), None
        try:
            representation = self.formats.read(self.grammar, source, self.languages[0] if self.languages else None)
        except ReadError as error:
            report_data.outcomes.append(error)
            raise
        report_data.source = representation
        for result in self._results(representation, self.partial):
            details = {"trace": [str(step) for step in result.trace]} if self.trace else {}
            if self.report_data is not None:
                report_data.outcomes.append(result)
            yield self.formats.answer(result.target, format_, [str(problem) for problem in result.problems], **details)
        if result is None and not self.partial and (best := next(self._results(representation, True), None)):
            report_data.outcomes.append(best)
            raise incomplete(best.problems)

    def _results(self, source: Representation, partial: bool) -> Iterator[Result]:
        return self.grammar.transfer(source, partial=partial, languages=self.languages, limits=self.limits)
