"""The formats of other people's graphs, such as CoNLL-U, which are read and written under a bundled hierarchy.

To add a format, write a `GraphCodec` and list it in `GRAPH_FORMATS`. `Grammar.read`, `Representation.write` and the
commands then know the format.
"""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

from tfs.errors import Source

if TYPE_CHECKING:
    from tfs.semantics.representation import Representation
    from tfs.structure.signature import Signature
    from tfs.structure.structure import FeatureStructure


class Original(NamedTuple):
    """The text that a representation was read from. The results of transfer have that of their input.

    A writer takes from it whatever rules cannot see, such as comments. Strings in a structure stay in memory as long as
    the grammar does, so what is different in each input belongs here.
    """

    format: str
    source: Source


class GraphCodec(Protocol):
    """Converts between one format and the representations of one grammar. Threads share a codec."""

    def read(self, source: Source, language: str | None) -> FeatureStructure:
        """Return the list of relations for a text with one graph. Raise `tfs.ReadError` for any other text."""

    def write(self, representation: Representation, indent: bool) -> str:
        """Return the text of a graph, as it stands in a file. Raise `tfs.Error` if the format cannot hold the graph."""


def blocks(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    r"""Split a stream at its blank lines. Comments that stand alone go with the block after them.

    >>> list(blocks(["# one\n", "\n", "a\n", "\n", "\n", "b\n"]))
    [(1, '# one\n\na'), (6, 'b')]
    """
    block: list[str] = []
    first, has_content = 0, False
    for number, line in enumerate(lines, 1):
        if line and not line.isspace():
            if not block:
                first = number
            block.append(line.rstrip("\r\n"))
            has_content = has_content or not line.lstrip().startswith("#")
        elif has_content:
            yield first, "\n".join(block)
            block, has_content = [], False
        elif block:
            block.append("")
    if block:
        yield first, "\n".join(block).rstrip()


def _penman_graphs(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    from tfs.semantics.amr.reading import split  # importing takes a while

    return split(lines)


class GraphFormat(NamedTuple):
    """How a format is recognised, cut into inputs and converted."""

    opening: re.Pattern[str]
    """Matches at the start of an input. Of a stream, it sees the comments with `#` and the first line after them."""
    codec: str
    """The `module:class` of the `GraphCodec`, which is imported on first use and is given the grammar's signature."""
    split: Callable[[Iterable[str]], Iterator[tuple[int, str]]] = blocks
    """Cuts a stream into inputs, each with the number of its first line."""


_CONLLU_WORD = (
    r"\d[\d.-]*(?:\t[^\t\n]*){3}|(?![<\[{(%#])(?:[^\t\n]*\t){9}"
    r"|1(?:-\d+)?(?: +\S+){5} +(?:\d+|_) +\S+ +(?:_|\d\S*:\S+) "
)
"""A line with several tabs, or with spaces between just the right columns. A sentence may begin with a number too."""
GRAPH_FORMATS = {
    "penman": GraphFormat(
        re.compile(r"\s*+(?:#.*\n\s*+)*?(?:# ?::|\(\s*(?:[^\s()/]+\s*/|[a-z]\d*(?:\s+:|\)\s*$)))"),
        "tfs.semantics.amr.codec:PenmanCodec",
        _penman_graphs,
    ),
    "conllu": GraphFormat(
        re.compile(rf"\s*+(?:#.*\n\s*+)*?(?:# ?(?:sent_id|text|global\.columns) ?=|{_CONLLU_WORD})"),
        "tfs.semantics.ud.codec:ConlluCodec",
    ),
}


def graph_format_of(text: str) -> str | None:
    """Return the name of the graph format that a text is in, if it is in any."""
    text = text.removeprefix("\ufeff")
    return next((name for name, format_ in GRAPH_FORMATS.items() if format_.opening.match(text)), None)


def result_format(result: Representation, input_format: str) -> str:
    """Return the format in which to write a result: that of the input, unless rules have made an AMR of a sentence."""
    hierarchy = result.signature.hierarchy
    tops = {hierarchy.types[name] for name in hierarchy.homonyms("amr_top")} if input_format == "conllu" else ()
    return "penman" if tops and any(member.type.number in tops for member in result) else input_format


def graph_codec(signature: Signature, format: str) -> GraphCodec:
    """Return a grammar's codec for a format. Raise `tfs.Error` if the grammar lacks the format's types."""
    if format not in signature.graph_codecs:
        module, _, name = GRAPH_FORMATS[format].codec.partition(":")
        signature.graph_codecs[format] = getattr(importlib.import_module(module), name)(signature)
    return cast("GraphCodec", signature.graph_codecs[format])
