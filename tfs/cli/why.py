"""`tfs why`."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator

import click

from tfs.cli import console, inputs
from tfs.cli.batch import Batch
from tfs.cli.inputs import each_line, legible
from tfs.cli.options import (
    daughter_option,
    direction_options,
    loading_options,
    model_option,
    ranked_by,
    translation_options,
    with_batch,
)
from tfs.errors import Source
from tfs.limits import Limits
from tfs.load import load
from tfs.semantics import codecs
from tfs.translate.bundled import bundled_file
from tfs.workbench.derivations import is_derivation, split_derivations
from tfs.workbench.why import Inquiry
from tfs.workbench.why.inquiry import is_representation
from tfs.workbench.why.phrases import RuleQuestion, is_about_phrases


@click.command()
@click.option("-g", "--grammar", "--rules", metavar="G", help="The rules. Default: the bundled ones for the languages.")
@direction_options
@click.option("--rule", metavar="NAME", help="Explain one rule, given by its name or as FILE:LINE.")
@daughter_option
@click.option("--expect", metavar="OUTPUT", help="Explain why this representation, sentence or tree is not first.")
@click.option("-v", "--verbose", is_flag=True, help="Show every rule that was tried, and the structures.")
@translation_options
@model_option
@loading_options
@with_batch
def why(
    batch: Batch,
    grammar: str | None,
    source: str | None,
    target: str | None,
    reverse: bool,
    rule: str | None,
    daughter: int | None,
    expect: str | None,
    verbose: bool,
    context: dict[str, str],
    parser: str | None,
    generator: str | None,
    model: str | None,
    limits: Limits,
    no_cache: bool,
) -> None:
    """Explain which rules applied, or which step failed.

    Each INPUT is a list of relations, an MRS, a graph, a sentence or a stored derivation. Without arguments, inputs are
    read from --input or from standard input. --all is the same as --verbose.

    To ask why a phrase rule does not join some phrases, put them in brackets: --rule clause '[the dog] [bark]'.
    """
    if batch.count not in (1, None):
        raise click.UsageError("only one result is explained; to explain another than the best, give it to --expect")
    if grammar is None:
        grammar, (source, target) = bundled_file(source, target)
    names = dict.fromkeys([grammar, parser, generator])
    loaded = {name: ranked_by(load(name, limits=limits, cache=not no_cache), model) for name in names if name}
    rules = loaded[grammar]
    pair = rules.internal.transfer.languages_for(source, target, rules.name) if source or target else None
    languages = rules.internal.transfer.languages(pair, reverse)
    if daughter and not rule:
        raise click.UsageError("--daughter needs --rule")
    several, verbose = len(batch.texts) != 1 or bool(batch.files), verbose or batch.count is None
    words, language = loaded.get(parser or "", rules), languages[0] if languages else None
    if rule and not expect and (daughter or is_about_phrases(words, rules, language, rule, "".join(batch.texts[:1]))):
        question = functools.partial(RuleQuestion, words, language, rule, daughter, batch.search_limits(limits))
        batch.each(_WhyHandler(question, batch.limits, batch.as_json, verbose, several), each_line)
        return
    make_inquiry = functools.partial(
        Inquiry,
        rules,
        languages,
        rule=rule,
        expect=expect and inputs.checked(inputs.argument(expect, "<expected>")).text,
        context=context,
        limits=batch.search_limits(limits),
        parser=loaded.get(parser or ""),
        generator=loaded.get(generator or ""),
    )
    batch.each(_WhyHandler(make_inquiry, batch.limits, batch.as_json, verbose, several), _split)


def _split(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Split a stream into representations, derivations, or one sentence for each line, depending on its first input."""
    lines, head = iter(lines), []
    for line in lines:
        head.append(line)
        if line.strip() and not line.lstrip().startswith(("%", "#")):
            break
    whole, first = itertools.chain(head, lines), "".join(head[-1:]).lstrip()
    if is_derivation(first):
        return split_derivations(whole)
    is_meaning = first.startswith(("[", "{")) or is_representation(first) or is_representation("".join(head))
    return codecs.split(whole, None) if is_meaning else each_line(whole)


class _WhyHandler:
    """Prints the explanation of one input. An inquiry cannot be pickled, so each worker makes its own."""

    def __init__(
        self,
        make_inquiry: Callable[[], Inquiry | RuleQuestion],
        limits: Limits,
        as_json: bool,
        verbose: bool,
        with_heading: bool,
    ) -> None:
        self._make_inquiry, self._inquiry, self._limits = make_inquiry, make_inquiry(), limits
        self._as_json, self._verbose, self._with_heading = as_json, verbose, with_heading

    def __reduce__(self) -> tuple[object, ...]:
        return _WhyHandler, (self._make_inquiry, self._limits, self._as_json, self._verbose, self._with_heading)

    def __call__(self, source: Source) -> bool:
        try:
            with self._limits.allowance():
                explanation = self._inquiry.explain(inputs.checked(source))
        except Exception as error:  # even a bug must not stop the other inputs
            self.fail(source, error)
            return False
        if self._as_json:
            console.write(console.json_line(explanation.to_dict() | _place(source)))
        elif self._with_heading:
            text = explanation.accounts[0].text if is_derivation(source.text) else legible(source.text).strip()
            console.write(f"input: {text}\n{explanation.format(self._verbose)}\n")
        else:
            console.write(explanation.format(self._verbose))
        return explanation.succeeded

    def fail(self, source: Source, error: Exception) -> None:
        text, message = legible(source.text).strip(), console.describe(error, f"{source.name}:{source.first_line}")
        if self._as_json:
            record = {"input": text, "results": [], "error": message, "step": None, "accounts": [], **_place(source)}
            console.write(console.json_line(record))
        else:
            console.print_message(message)


def _place(source: Source) -> dict[str, object]:
    return {"file": source.name, "line": source.first_line}
