"""The options that choose how representations are read and written."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import click

from tfs.cli.options import Command

if TYPE_CHECKING:
    from tfs.cli.records import Answer
    from tfs.errors import Source
    from tfs.load.grammar import Grammar
    from tfs.semantics.representation import Representation

LIST_NOTATION = "tfs"


def _read_format(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    if name is None:
        return None
    from tfs.semantics import codecs

    known = codecs.READABLE if parameter.name == "input_format" else codecs.FORMATS
    return click.Choice([LIST_NOTATION, *known], case_sensitive=False).convert(name, parameter, context)


input_format_option = click.option(
    "--input-format", metavar="FORMAT", callback=_read_format, help="The format of the input. Default: recognised."
)
indent_option = click.option(
    "--indent/--no-indent", default=None, help="Spread a result over lines. Default: on a terminal."
)


def output_format_options(command: Command) -> Command:
    """Add `--format` and `--indent`, as `output_format` and `indent`."""
    format_option = click.option(
        "--format",
        "output_format",
        metavar="FORMAT",
        callback=_read_format,
        help="tfs for the list notation, or an MRS format such as simplemrs. Default: that of the input.",
    )
    return format_option(indent_option(command))


def should_indent(wish: bool | None, as_json: bool) -> bool:
    """People get a result over several lines, and programs on one, unless they ask otherwise."""
    return sys.stdout.isatty() and not as_json if wish is None else wish


class Formats(NamedTuple):
    """The formats that the user asked for; None leaves one to the input."""

    input: str | None = None
    output: str | None = None
    indent: bool = False

    def split(self, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        """Each representation of a stream, with the number of its first line."""
        from tfs.semantics import codecs

        return codecs.split(lines, self.input)

    def of(self, text: str) -> str:
        """The format in which an input is read."""
        from tfs.semantics import codecs

        return self.input or codecs.recognise(text) or LIST_NOTATION

    def read(self, grammar: Grammar, source: Source, language: str | None = None) -> Representation:
        """An input's representation. Predicates that several languages have are read in `language`."""
        return grammar.read(source, self.of(source.text), language)

    def answer(
        self, result: Representation, default: str, problems: Sequence[str] = (), **details: Sequence[str]
    ) -> Answer:
        """A result in the output format, or in `default` if none was asked for."""
        from tfs.cli.records import Answer
        from tfs.semantics import codecs

        format_ = self.output or default
        if format_ == LIST_NOTATION:
            return Answer(f"{result.format() if self.indent else result}.", problems, details, comment_mark="%")
        return Answer(codecs.encode(result.to_mrs(), format_, indent=self.indent), problems, details)
