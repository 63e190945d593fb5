"""`tfs draw`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from tfs.cli import console
from tfs.cli.options import full_option, language_option, with_grammar

if TYPE_CHECKING:
    from tfs.draw import Subject
    from tfs.errors import Source
    from tfs.load.grammar import Grammar


@click.command()
@with_grammar
@click.argument("what", metavar="[NAME-OR-TERM]", required=False)
@click.option(
    "-o", "--output", metavar="FILE", help="A file that ends in .svg, .png, .pdf or .dot. Default: print DOT."
)
@click.option("--hierarchy", is_flag=True, help="Draw the types: all, or those around the type that is named.")
@click.option("--parse", "sentence", metavar="SENTENCE", help="Draw the best derivation tree of a sentence.")
@language_option
@full_option
def draw(
    grammar: Grammar,
    what: str | None,
    output: str | None,
    hierarchy: bool,
    sentence: str | None,
    language: str | None,
    full: bool,
) -> None:
    """Draw a structure, a rule, a derivation tree or the hierarchy.

    NAME-OR-TERM is the name of a rule or an entry, a term, a representation or an MRS; - reads it from standard input.
    """
    from tfs import draw as pictures

    subject: Subject
    if sentence is not None:
        if what is not None or hierarchy:
            raise click.UsageError("--parse goes with neither a name, a term nor --hierarchy.")
        subject = _best_parse(grammar, sentence, language)
    elif what is not None:
        source = _source(what)
        subject = grammar.type(source.text) if hierarchy else _subject(grammar, source)
    elif hierarchy:
        subject = grammar.hierarchy
    else:
        raise click.UsageError("Give a name or a term to draw, or --hierarchy.")
    if output is None or output == "-":
        console.write(pictures.dot(subject, full=full).rstrip("\n"))
    else:
        pictures.save(subject, output, full=full)


def _best_parse(grammar: Grammar, sentence: str, language: str | None) -> Subject:
    from tfs.cli.inputs import argument, checked

    parses = grammar.parse(checked(argument(sentence, "<sentence>")), language=language)
    best = next(parses, None)
    if best is None:
        console.tell(console.describe(parses.error()))
        sys.exit(console.NO_RESULT)
    return best


def _source(what: str) -> Source:
    from tfs.cli.inputs import argument, checked, lines_of

    return checked(argument("".join(lines_of("-")), "<stdin>") if what == "-" else argument(what, "<term>"))


def _subject(grammar: Grammar, source: Source) -> Subject:
    """The first reading that fits: a rule's name, a term, a representation."""
    from tfs.errors import Diagnostic, ReadError, suggestion
    from tfs.semantics import codecs
    from tfs.text import fold

    if rules := grammar.rules(source.text):
        return rules
    if listings := grammar.catalogue.named(fold(source.text)):
        return listings[0].structure
    try:
        structure = grammar.term(source)
    except ReadError as error:
        # A term is tried first since `[TOP h0]` could begin either.
        if codecs.recognise(source.text) is not None:
            return grammar.read(source)
        if hint := suggestion(fold(source.text), {rule.name for rule in grammar.rules()}):
            raise ReadError(
                *error.diagnostics, Diagnostic("nor is it the name of a rule", hint=hint, severity="note")
            ) from None
        raise
    try:
        return grammar.read(source)
    except ReadError:
        return structure
