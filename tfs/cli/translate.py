"""`tfs translate`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from tfs.cli.options import cache_option, encoding_option, limit_option, with_batch
from tfs.cli.report import Findings, report_option, reporting

if TYPE_CHECKING:
    from tfs.cli.batch import Batch
    from tfs.cli.records import Answer
    from tfs.errors import Source
    from tfs.limits import Limits
    from tfs.pipeline.results import Translation
    from tfs.translate.pipeline import Translator


def read_context(context: click.Context, parameter: click.Parameter, settings: tuple[str, ...]) -> dict[str, str]:
    for setting in settings:
        if "=" not in setting:
            raise click.BadParameter(f"expected KEY=VALUE, not {setting!r}")
    return {key: value for key, _, value in (setting.partition("=") for setting in settings)}


@click.command()
@click.option("--from", "source", metavar="LANGUAGE", help="The source language. Default: de, or that of --rules.")
@click.option("--to", "target", metavar="LANGUAGE", help="The target language. Default: en, or that of --rules.")
@click.option("-g", "--rules", metavar="G", help="The transfer rules. Default: the bundled ones for the two languages.")
@click.option("--parser", metavar="G", help="The grammar of the source language. Default: the one in the rules.")
@click.option("--generator", metavar="G", help="The grammar of the target language. Default: the one in the rules.")
@click.option(
    "--context",
    metavar="KEY=VALUE",
    multiple=True,
    callback=read_context,
    help="What is known beside the text: dialog_act, style or previous. Repeatable.",
)
@click.option("--dialogue", is_flag=True, help="Take each input as the context of the next.")
@click.option("--partial", is_flag=True, help="Translate the largest pieces of a sentence that fails as a whole.")
@click.option("--trace", is_flag=True, help="Show the parse, the representations and the rules.")
@report_option
@limit_option
@cache_option
@encoding_option
@with_batch
def translate(
    batch: Batch,
    source: str | None,
    target: str | None,
    rules: str | None,
    parser: str | None,
    generator: str | None,
    context: dict[str, str],
    dialogue: bool,
    partial: bool,
    trace: bool,
    report: str | None,
    limits: Limits,
    no_cache: bool,
) -> None:
    """Translate text by parsing, transfer and generation.

    Each INPUT is one or more sentences. Without any, each line of --input or of standard input is an input.
    """
    from tfs.cli.inputs import each_line, each_line_even_blank
    from tfs.load import load
    from tfs.translate.pipeline import Translator

    names = dict.fromkeys([rules, parser, generator])
    loaded = {name: load(name, limits=limits, cache=not no_cache) for name in names if name}
    if rules:
        grammar = loaded[rules]
    else:
        bundled = Translator.bundled(source, target, limits, not no_cache)
        grammar, source, target = bundled.grammar, bundled.source, bundled.target
    translator = Translator(
        loaded[parser] if parser else grammar, grammar, loaded[generator] if generator else grammar, source, target
    )
    translator.check(context)
    split, keys = each_line_even_blank if batch.as_json else each_line, ["guessed", "trace"] if trace else ["guessed"]
    title = f"Translation from {translator.source or parser} to {translator.target or generator}"
    settings = ", ".join([f"Rules: {grammar.name}", *(f"{key}={value}" for key, value in context.items())])
    with reporting(report, title, settings) as (findings, on_record):
        task = Translating(translator, context, batch.bound(limits), dialogue, partial, trace, batch.as_json, findings)
        batch.run(task, split, keys, on_record)


@dataclass
class Translating:
    """The task of translating one input. In a dialogue it remembers the last one, so the inputs must come in order."""

    translator: Translator
    context: Mapping[str, str]
    limits: Limits
    dialogue: bool
    partial: bool
    trace: bool
    as_json: bool
    findings: Findings | None = None
    last: Translation | None = None

    def __call__(self, source: Source) -> Iterator[Answer]:
        from tfs.cli.records import Answer
        from tfs.text.names import quote

        for rank, found in enumerate(self._translations(source)):
            if self.dialogue and rank == 0:
                self.last = found
            guessed = [word if self.as_json else f"guessed at the unknown word {quote(word)}" for word in found.guessed]
            yield Answer(str(found), found.problems, {"guessed": guessed, "trace": found.trace() if self.trace else []})

    def _translations(self, source: Source) -> Iterator[Translation]:
        from tfs.pipeline.results import TranslationError

        try:
            for found in self.translator.translations(
                source, context=self.context, partial=self.partial, after=self.last, limits=self.limits
            ):
                if self.findings is not None:
                    self.findings.outcomes.append(found)
                yield found
        except TranslationError as error:
            if self.findings is not None:
                self.findings.outcomes.append(error)
            raise
