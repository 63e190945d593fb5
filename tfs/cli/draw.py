"""`tfs draw`."""

from __future__ import annotations

import itertools
import os
import shlex
import sys

import click

from tfs.cli import console
from tfs.cli.destinations import check_destination
from tfs.cli.inputs import argument, checked, standard_input
from tfs.cli.options import direction_options, full_option, given_limits, language_option, with_grammar, with_one_input
from tfs.cli.transfer import language_pair
from tfs.draw import Subject, subjects
from tfs.draw.dependencies import diagrams
from tfs.draw.output import format_of, save
from tfs.errors import Diagnostic, ReadError, Source, suggestion
from tfs.grammar.trees import Parse
from tfs.load.grammar import Grammar
from tfs.semantics import codecs
from tfs.semantics.graph_formats import graph_format_of
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.text.names import fold
from tfs.text.saving import note_input
from tfs.transfer.results import Result

_OF_SEMANTICS = ("scope", "transfer", *diagrams.STYLES)
"""The styles that need a representation."""


@click.command()
@with_grammar
@click.argument("what", metavar="[NAME-OR-TERM]", required=False)
@click.argument("other", metavar="[OTHER-TERM]", required=False)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="A file that ends in .svg, .png, .pdf, .dot, .txt or .tex. Default: print a graph as DOT, all else as text.",
)
@click.option(
    "--style",
    type=click.Choice(subjects.STYLES),
    help="Default: a matrix in text and LaTeX, else a graph; for a parse, its tree; for two terms, their clash; "
    "for CoNLL-U, PENMAN, DMRS or EDS, the style of that name.",
)
@click.option("--format", "format_", type=click.Choice(["text", "latex", "svg", "dot"]), help="The output format.")
@click.option("--standalone", is_flag=True, help="Write LaTeX as a whole document.")
@click.option("--hierarchy", is_flag=True, help="Draw the types: all, or those around the type that is named.")
@click.option("--parse", "sentence", metavar="SENTENCE", help="Draw the best parse: its tree, sign, scope or transfer.")
@language_option
@direction_options
@click.option("--path", metavar="PATH", help="Draw only the value at this path.")
@click.option("--depth", metavar="N", type=click.IntRange(min=0), help="Fold what lies more than N levels deep.")
@click.option("--fold", metavar="PATH", multiple=True, help="Fold the value at a path; *.F is any F. Repeatable.")
@click.option("--unfold", metavar="PATH", multiple=True, help="Show a path in spite of the depth. Repeatable.")
@full_option
@with_one_input
def draw(
    grammar: Grammar,
    what: str | None,
    other: str | None,
    output: str | None,
    style: str | None,
    format_: str | None,
    standalone: bool,
    hierarchy: bool,
    sentence: str | None,
    language: str | None,
    reverse: bool,
    source: str | None,
    target: str | None,
    path: str | None,
    depth: int | None,
    fold: tuple[str, ...],
    unfold: tuple[str, ...],
    full: bool,
) -> None:
    """Draw a structure, a rule, a tree or the hierarchy.

    NAME-OR-TERM is the name of a rule or an entry, a term, a representation, an MRS, a sentence in CoNLL-U or a graph;
    - reads it from standard input. With OTHER-TERM, the clash of the two is drawn.
    """
    file = None if output == "-" else output
    if "-" in (what, other):
        note_input(0, "standard input")
    if file:
        check_destination(file)
    if (reverse or source or target) and style != "transfer":
        raise click.UsageError("--reverse, --from and --to need --style transfer.")
    if (other is not None) != (style == "clash") and (style is not None or hierarchy):
        raise click.UsageError("--style clash needs two terms, and every other picture needs one.")
    if path is not None and (other is not None or hierarchy or style in _OF_SEMANTICS):
        raise click.UsageError("--path picks a part of one matrix or graph; use --fold or --unfold here.")
    languages = None
    if style == "transfer":
        languages = grammar.internal.transfer.languages(language_pair(grammar, source or language, target), reverse)
        language = languages[0] if languages else language

    subject: Subject
    if sentence is not None:
        if what is not None or hierarchy:
            raise click.UsageError("--parse cannot be combined with a name, a term or --hierarchy.")
        parse = _best_parse(grammar, sentence, language)
        subject = _best_result(grammar, parse.semantics, languages) if style == "transfer" else parse
    elif what is None:
        if not hierarchy:
            raise click.UsageError("Give a name or a term to draw, or --hierarchy.")
        subject = grammar.hierarchy
    elif hierarchy:
        subject = grammar.type(_source(what).text)
    elif other is not None:
        subject = _structure(grammar, _source(what, "<first>")), _structure(grammar, _source(other, "<second>"))
    elif style in _OF_SEMANTICS:
        representation = grammar.read(_first_graph(_source(what)), language=language)
        subject = _best_result(grammar, representation, languages) if style == "transfer" else representation
    else:
        subject = _subject(grammar, _first_graph(_source(what)))
    if path is not None:
        subject = _root_structure(subject)[path]

    if format_ is None:
        is_graph = other is None and (style == "graph" or (style is None and not diagrams.usual(subject)))
        format_ = format_of(file) if file else "latex" if standalone else "dot" if is_graph else "text"
    data = subjects.render(
        subject, format_, style=style, full=full, depth=depth, fold=fold, unfold=unfold, standalone=standalone
    )
    if file:
        save(file, data, format_)
    else:
        console.write(data.decode().rstrip("\n"))


def _best_result(grammar: Grammar, source: Representation, languages: tuple[str, str] | None) -> Result:
    """Return the best result of transfer, even if it is incomplete, or exit if there is none."""
    best = next(grammar.transfer(source, partial=True, languages=languages), None)
    if best is None:
        console.print_message("no result: the rules that match cannot be applied together")
        sys.exit(console.NO_RESULT)
    return best


def _structure(grammar: Grammar, source: Source) -> FeatureStructure:
    """Read one side of a clash: the name of an entry or a phrase rule, or a term."""
    listings = grammar.internal.catalogue.named(fold(source.text))
    return listings[0].structure if listings else grammar.term(source)


def _root_structure(subject: Subject) -> FeatureStructure:
    """Return the structure at which `--path` starts."""
    match subject:
        case FeatureStructure():
            return subject
        case Representation():
            return subject.structure
        case Parse():
            return subject.tree.sign
    raise click.UsageError("--path picks a part of a structure or a sign; use --fold or --unfold for a rule.")


def _best_parse(grammar: Grammar, sentence: str, language: str | None) -> Parse:
    parses = grammar.parse(checked(argument(sentence, "<sentence>")), language=language)
    best = next(parses, None)
    if best is None:
        console.print_message(console.describe(parses.error()))
        sys.exit(console.NO_RESULT)
    return best


def _source(what: str, name: str = "<term>") -> Source:
    if "." in what and os.path.isfile(what):
        hint = f"to draw what the file holds, write - < {shlex.quote(what)} in place of its name"
        raise ReadError(Diagnostic("this is the name of a file", argument(what, name).at(0), hint))
    return checked(argument(standard_input(given_limits()), "<stdin>") if what == "-" else argument(what, name))


def _first_graph(source: Source) -> Source:
    """Return the first sentence or graph of a corpus, and say that there are more. Any other text stays as it is."""
    if graph_format_of(source.text) is None:
        return source
    graphs = list(itertools.islice(codecs.split(source.text.split("\n")), 2))
    if len(graphs) < 2:
        return source
    console.print_message("note: only the first graph of the input is drawn")
    return Source(source.name, graphs[0][1], graphs[0][0])


def _subject(grammar: Grammar, source: Source) -> Subject:
    """Read an argument as the name of a rule or entry, or else as a representation or a term."""
    if rules := grammar.rules(source.text):
        return rules
    if listings := grammar.internal.catalogue.named(fold(source.text)):
        return listings[0].structure
    if graph_format_of(source.text) == "conllu":
        return grammar.read(source)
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
