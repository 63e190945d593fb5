"""`tfs why`."""

from __future__ import annotations

import itertools
import json
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import click

from tfs.cli import console
from tfs.cli.options import cache_option, limit_option, with_batch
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
    from tfs.translate import languages
    from tfs.workbench.why import Inquiry

    if batch.count not in (1, None):
        raise click.UsageError("one result is explained at a time; pick another than the best with --expect")
    if grammar is None:
        grammar, (source, target) = languages.bundled(source, target)
    names = dict.fromkeys([grammar, parser, generator])
    loaded = {name: load(name, limits=limits, cache=not no_cache) for name in names if name}
    rules = loaded[grammar]
    pair = languages.of_rules(rules, source, target) if source or target else None
    inquiry = Inquiry(
        rules,
        rules.rule_set.direction(pair, reverse).languages,
        rule=rule,
        expect=expect and inputs.checked(inputs.argument(expect, "<expected>")).text,
        context=context,
        limits=batch.bound(limits),
        parser=loaded.get(parser or ""),
        generator=loaded.get(generator or ""),
    )
    several, failed = len(batch.texts) != 1 or bool(batch.files), False
    for one in inputs.stream(batch.texts, batch.files, _split):
        failed |= not _answer(inquiry, one, batch, verbose or batch.count is None, several)
    if failed:
        sys.exit(console.NO_RESULT)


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


def _answer(inquiry: Inquiry, source: Source, batch: Batch, verbose: bool, with_heading: bool) -> bool:
    """Print the explanation of one input. Returns whether it has a result."""
    from tfs.cli import inputs
    from tfs.deadline import Deadline

    text, place = inputs.legible(source.text).strip(), {"file": source.name, "line": source.first_line}
    try:
        with Deadline(batch.timeout).running():
            explanation = inquiry.explain(inputs.checked(source))
    except Exception as error:  # even a fault of the program must not cost the other inputs
        message = console.describe(error, f"{source.name}:{source.first_line}")
        if batch.as_json:
            record = {"input": text, "results": [], "error": message, "step": None, "accounts": [], **place}
            console.write(json.dumps(record, ensure_ascii=False))
        else:
            console.tell(message)
        return False
    if batch.as_json:
        console.write(json.dumps(explanation.to_dict() | place, ensure_ascii=False))
    else:
        console.write(
            f"input: {text}\n{explanation.format(verbose)}\n" if with_heading else explanation.format(verbose)
        )
    return explanation.succeeded
