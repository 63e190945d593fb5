"""`tfs why`."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import click

from tfs.cli import console
from tfs.cli.options import cache_option, encoding_option, limit_option, with_batch
from tfs.cli.translate import read_context

if TYPE_CHECKING:
    from tfs.cli.batch import Batch
    from tfs.errors import Source
    from tfs.limits import Limits
    from tfs.workbench.why import Inquiry


@click.command()
@click.option("-g", "--grammar", "--rules", metavar="G", help="The rules. Default: the bundled ones for the languages.")
@click.option("--from", "source", metavar="LANGUAGE", help="The source language.")
@click.option("--to", "target", metavar="LANGUAGE", help="The target language.")
@click.option("--reverse", is_flag=True, help="Transfer in the opposite direction.")
@click.option("--rule", metavar="NAME", help="Explain one rule, given by its name or as FILE:LINE.")
@click.option("--expect", metavar="OUTPUT", help="Explain why this representation or sentence is not a result.")
@click.option("-v", "--verbose", is_flag=True, help="Show every rule that was tried, and the structures.")
@click.option(
    "--context", metavar="KEY=VALUE", multiple=True, callback=read_context, help="As for translate. Repeatable."
)
@click.option("--parser", metavar="G", help="The grammar of the source language. Default: the one in the rules.")
@click.option("--generator", metavar="G", help="The grammar of the target language. Default: the one in the rules.")
@limit_option
@cache_option
@encoding_option
@with_batch
def why(
    batch: Batch,
    grammar: str | None,
    source: str | None,
    target: str | None,
    reverse: bool,
    rule: str | None,
    expect: str | None,
    verbose: bool,
    context: dict[str, str],
    parser: str | None,
    generator: str | None,
    limits: Limits,
    no_cache: bool,
) -> None:
    """Explain which rule took each relation, or which step failed.

    Each INPUT is a list of relations, an MRS or a sentence. Without any, they are read from --input or from standard
    input. --all is the same as --verbose.
    """
    from tfs.cli import inputs
    from tfs.load import load
    from tfs.translate.bundled import bundled_file
    from tfs.workbench.why import Inquiry

    if batch.count not in (1, None):
        raise click.UsageError("one result is explained at a time; pick another than the best with --expect")
    if grammar is None:
        grammar, (source, target) = bundled_file(source, target)
    names = dict.fromkeys([grammar, parser, generator])
    loaded = {name: load(name, limits=limits, cache=not no_cache) for name in names if name}
    rules = loaded[grammar]
    pair = rules.internal.transfer.languages_for(source, target, rules.name) if source or target else None
    ask = functools.partial(
        Inquiry,
        rules,
        rules.internal.transfer.languages(pair, reverse),
        rule=rule,
        expect=expect and inputs.checked(inputs.argument(expect, "<expected>")).text,
        context=context,
        limits=batch.bound(limits),
        parser=loaded.get(parser or ""),
        generator=loaded.get(generator or ""),
    )
    several = len(batch.texts) != 1 or bool(batch.files)
    batch.each(_Explaining(ask, batch.limits, batch.as_json, verbose or batch.count is None, several), _split)


def _split(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The first input tells whether a stream has representations, which may span lines, or a sentence on each."""
    from tfs.cli.inputs import each_line
    from tfs.semantics import codecs
    from tfs.workbench.why.inquiry import is_representation

    lines, head = iter(lines), []
    for line in lines:
        head.append(line)
        if line.strip() and not line.lstrip().startswith("%"):
            break
    whole, first = itertools.chain(head, lines), "".join(head[-1:]).lstrip()
    return codecs.split(whole, None) if first.startswith(("[", "{")) or is_representation(first) else each_line(whole)


class _Explaining:
    """Prints the explanation of one input. Another process gets the question, and makes its own inquiry."""

    def __init__(
        self, ask: Callable[[], Inquiry], limits: Limits, as_json: bool, verbose: bool, with_heading: bool
    ) -> None:
        self._ask, self._inquiry, self._limits = ask, ask(), limits
        self._as_json, self._verbose, self._with_heading = as_json, verbose, with_heading

    def __reduce__(self) -> tuple[object, ...]:
        return _Explaining, (self._ask, self._limits, self._as_json, self._verbose, self._with_heading)

    def __call__(self, source: Source) -> bool:
        from tfs.cli import inputs

        try:
            with self._limits.allowance():
                explanation = self._inquiry.explain(inputs.checked(source))
        except Exception as error:  # even a fault of the program must not cost the other inputs
            self.fail(source, error)
            return False
        if self._as_json:
            console.write(console.json_line(explanation.to_dict() | _place(source)))
        elif self._with_heading:
            console.write(f"input: {inputs.legible(source.text).strip()}\n{explanation.format(self._verbose)}\n")
        else:
            console.write(explanation.format(self._verbose))
        return explanation.succeeded

    def fail(self, source: Source, error: Exception) -> None:
        from tfs.cli.inputs import legible

        text, message = legible(source.text).strip(), console.describe(error, f"{source.name}:{source.first_line}")
        if self._as_json:
            record = {"input": text, "results": [], "error": message, "step": None, "accounts": [], **_place(source)}
            console.write(console.json_line(record))
        else:
            console.tell(message)


def _place(source: Source) -> dict[str, object]:
    return {"file": source.name, "line": source.first_line}
