"""The options that choose how representations are read and written."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import click

from tfs.cli.options import combine
from tfs.cli.records import Answer
from tfs.errors import Diagnostic, ReadError, Source
from tfs.load.grammar import Grammar
from tfs.semantics import codecs
from tfs.semantics.graph_formats import GRAPH_FORMATS, result_format
from tfs.semantics.representation import Representation

LIST_NOTATION = "tfs"


def _read_format(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    if name is None:
        return None
    known = (*codecs.READABLE, codecs.INDEXED) if parameter.name == "input_format" else codecs.FORMATS
    return click.Choice([LIST_NOTATION, *known, *GRAPH_FORMATS], case_sensitive=False).convert(name, parameter, context)


input_format_option = click.option(
    "--input-format", metavar="FORMAT", callback=_read_format, help="The format of the input. Default: detected."
)
indent_option = click.option(
    "--indent/--no-indent", default=None, help="Print a result on several lines. Default: only on a terminal."
)


output_format_options = combine(
    click.option(
        "--format",
        "output_format",
        metavar="FORMAT",
        callback=_read_format,
        help="tfs for the list notation, or a format such as conllu, penman or simplemrs. Default: the input's.",
    ),
    indent_option,
)


def should_indent(requested: bool | None, as_json: bool) -> bool:
    """Return whether to indent results: as requested, or else only for text on a terminal."""
    return sys.stdout.isatty() and not as_json if requested is None else requested


class Formats(NamedTuple):
    """The input and output formats that the user asked for. None means that the input's text decides."""

    input: str | None = None
    output: str | None = None
    indent: bool = False

    def split(self, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        """Split a stream into representations, each with the number of its first line."""
        return codecs.split(lines, self.input)

    def of(self, text: str) -> str:
        """Return the format in which an input is read."""
        return self.input or codecs.recognise(text) or LIST_NOTATION

    def read(self, grammar: Grammar, source: Source, language: str | None = None) -> Representation:
        """Read an input as a representation. A predicate that several languages declare is read in `language`."""
        if source.name.startswith("<argument") and os.path.isfile(source.text):
            raise ReadError(Diagnostic("this is the name of a file", source.at(0), "to read it, put --input before it"))
        return grammar.read(source, self.of(source.text), language)

    def answer(
        self, result: Representation, default: str, problems: Sequence[str] = (), **details: Sequence[str]
    ) -> Answer:
        """Write a result in the output format, or in `default` if the user asked for none."""
        format_ = self.output or ("simplemrs" if default == codecs.INDEXED else result_format(result, default))
        text = result.write(format_, indent=self.indent).removesuffix("\n")
        return Answer(text, problems, details, comment_mark="%" if format_ == LIST_NOTATION else None)
