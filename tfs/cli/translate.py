"""`tfs translate`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import click

from tfs.cli.batch import Batch
from tfs.cli.inputs import each_line, each_line_even_blank
from tfs.cli.options import loading_options, model_option, ranked_by, translation_options, with_batch
from tfs.cli.records import Answer, guesses
from tfs.cli.report import ReportData, report_option, reporting
from tfs.errors import Source
from tfs.limits import Limits
from tfs.load import load
from tfs.pipeline.results import Translation, TranslationError
from tfs.pipeline.strategies import MINT, STRATEGIES
from tfs.translate.bundled import bundled_file, load_bundled
from tfs.translate.pipeline import Translator


@click.command()
@click.option("--from", "source", metavar="LANGUAGE", help="The source language. Default: de, or that of --rules.")
@click.option("--to", "target", metavar="LANGUAGE", help="The target language. Default: en, or that of --rules.")
@click.option("-g", "--rules", metavar="G", help="The transfer rules. Default: the bundled ones for the two languages.")
@translation_options
@model_option
@click.option(
    "--strategy",
    type=click.Choice(STRATEGIES, case_sensitive=False),
    default=MINT,
    help="Choose the rules for words as MinT does, or by recursion over signs or dependence structures. Default: mint.",
)
@click.option("--dialogue", is_flag=True, help="Take each input as the context of the next.")
@click.option("--partial", is_flag=True, help="Translate the largest pieces of a sentence that fails as a whole.")
@click.option("--trace", is_flag=True, help="Show the parse, the representations and the rules.")
@report_option
@loading_options
@with_batch
def translate(
    batch: Batch,
    source: str | None,
    target: str | None,
    rules: str | None,
    parser: str | None,
    generator: str | None,
    context: dict[str, str],
    model: str | None,
    strategy: str,
    dialogue: bool,
    partial: bool,
    trace: bool,
    report: str | None,
    limits: Limits,
    no_cache: bool,
) -> None:
    """Translate text by parsing, transfer and generation.

    Each INPUT is one or more sentences. Without arguments, each line of --input or of standard input is an input.
    """
    names = dict.fromkeys([rules, parser, generator])
    loaded = {name: ranked_by(load(name, limits=limits, cache=not no_cache), model) for name in names if name}
    if rules:
        grammar = loaded[rules]
    else:
        name, (source, target) = bundled_file(source, target)
        grammar = ranked_by(load_bundled(name, limits, not no_cache), model)
    analysis, synthesis = loaded[parser] if parser else grammar, loaded[generator] if generator else grammar
    translator = Translator(analysis, grammar, synthesis, source, target, strategy)
    translator.check(context)
    split, keys = each_line_even_blank if batch.as_json else each_line, ["guessed", "trace"] if trace else ["guessed"]
    title = f"Translation from {translator.source or parser} to {translator.target or generator}"
    settings = ", ".join([f"Rules: {grammar.name}", *(f"{key}={value}" for key, value in context.items())])
    with reporting(report, title, settings) as (report_data, on_record):
        task = TranslationTask(
            translator, context, batch.search_limits(limits), dialogue, partial, trace, batch.as_json, report_data
        )
        batch.run(task, split, keys, on_record)


@dataclass
class TranslationTask:
    """Translates one input. In a dialogue it remembers the previous translation, so inputs must come in order."""

    translator: Translator
    context: Mapping[str, str]
    limits: Limits
    dialogue: bool
    partial: bool
    trace: bool
    as_json: bool
    report_data: ReportData | None = None
    previous: Translation | None = None

    def __call__(self, source: Source) -> Iterator[Answer]:
        for rank, found in enumerate(self._translations(source)):
            if self.dialogue and rank == 0:
                self.previous = found
            guessed = guesses(found.guessed, self.as_json)
            details = {"guessed": guessed, "trace": found.trace() if self.trace else []}
            yield Answer(str(found), found.problems, details, score=found.score)

    def _translations(self, source: Source) -> Iterator[Translation]:
        try:
            for found in self.translator.translations(
                source, context=self.context, partial=self.partial, after=self.previous, limits=self.limits
            ):
                if self.report_data is not None:
                    self.report_data.outcomes.append(found)
                yield found
        except TranslationError as error:
            if self.report_data is not None:
                self.report_data.outcomes.append(error)
            raise
