"""Reading and writing the text formats of MRS, DMRS and EDS, with PyDelphin's codecs.

Nothing here knows feature structures. PyDelphin is imported on first use, since importing it takes a while.
"""

from __future__ import annotations

import contextlib
import importlib
import itertools
import json
import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from tfs.errors import Diagnostic, Error, Position, ReadError, Source, enumeration, suggestion
from tfs.semantics.graph_formats import GRAPH_FORMATS, graph_format_of
from tfs.semantics.mrs import stream
from tfs.semantics.mrs.bridge import MRS, VARIABLE_NAME
from tfs.semantics.mrs.dependencies import read_dependencies
from tfs.semantics.mrs.escaping import Escaper
from tfs.semantics.mrs.indexed import read_indexed
from tfs.semantics.mrs.repetitions import check_repetitions
from tfs.semantics.mrs.variants import read_json, read_simplemrs
from tfs.text.quotes import plain_mrs

__all__ = ["FORMATS", "INDEXED", "MRS", "MRS_FORMATS", "READABLE", "as_graph", "decode", "encode", "recognise", "split"]

MRS_FORMATS = ("simplemrs", "mrsjson", "mrx")
"""The formats that hold all of an MRS."""
INDEXED = "indexedmrs"
"""The format that is only read."""
_DMRS = ("simpledmrs", "dmrsjson", "dmrx", "dmrspenman")
_EDS = ("eds", "edsjson", "edspenman")
READABLE = (*MRS_FORMATS, *_DMRS, *_EDS)
"""The formats that can be read as well as written."""
FORMATS: tuple[str, ...] = (*READABLE, "mrsprolog", "dmrstikz")
"""The formats that can be written, by the names of PyDelphin's codecs."""

_SURFACE_AFTER_LINK = re.compile(r'\d>"')
"""PyDelphin would take both for a part of the predicate."""
_MAY_OPEN_AN_INPUT = re.compile(r"[<\[{(]")
_WARNINGS_LOCK = threading.Lock()  # two threads that restore the filters out of order would silence all warnings


def recognise(text: str) -> str | None:
    """Return the graph format or the MRS format that a text is in, or None for the list notation.

    >>> from tfs.semantics.codecs import recognise
    >>> recognise("[ TOP: h0 RELS: < > ]"), recognise("# sent_id = 1"), recognise("< date >")
    ('simplemrs', 'conllu', None)
    """
    format = graph_format_of(text)
    return (stream.recognise(text) or format) if format in (None, "penman") else format  # PENMAN may hold DMRS or EDS


def split(lines: Iterable[str], format: str | None = None) -> Iterator[tuple[int, str]]:
    """Yield each input with the number of its first line. A stream that opens in a graph format stays in it.

    >>> from tfs.semantics.codecs import split
    >>> list(split(["< a >. < b >"]))
    [(1, '< a >.'), (1, '< b >')]
    """
    lines, opening, passed = iter(lines), list[str](), 0
    for line in lines if format is None else ():
        if not opening and not line.strip():
            passed += 1  # blank lines are only counted, since an idle stream may send them for ever
            continue
        opening.append(line)
        if line.strip() and not line.lstrip().startswith("#"):
            format = graph_format_of("\n".join(line.rstrip("\r\n") for line in opening))
            if format is not None or _MAY_OPEN_AN_INPUT.search(line):
                break
            # A faulty first line does not decide the format of the inputs after it.
            yield from ((passed + number, text) for number, text in stream.split(opening))
            opening, passed = [], passed + len(opening)
    lines = itertools.chain(opening, lines)
    inputs = GRAPH_FORMATS[format].split(lines) if format in GRAPH_FORMATS else stream.split(lines, format)
    yield from ((passed + number, text) for number, text in inputs)


def decode(source: Source, format: str, sem_i: Callable[[], Iterable[Source]] = tuple) -> MRS:
    """Read a text that holds exactly one MRS in one of the `READABLE` formats, or in the `INDEXED` format.

    A DMRS or an EDS is converted to an MRS. `sem_i` gives the files of the SEM-I that names the roles and properties of
    an indexed MRS.

    Raises:
        ReadError: The text is not one MRS in this format. The error has the position of the fault.

    >>> from tfs.errors import Source
    >>> from tfs.semantics.codecs import decode
    >>> decode(Source("<input>", "[ TOP: h0 RELS: < [ _rain_v_1 LBL: h1 ARG0: e2 ] > ]"), "simplemrs").rels[0].iv
    'e2'
    """
    _check_format(format, (*READABLE, INDEXED), "read")
    text, start = source.text, len(source.text) - len(source.text.lstrip())
    inputs = [piece for _, piece in split(text.split("\n"), format)]
    if not inputs:
        raise ReadError(Diagnostic(f"there is no MRS in this {format}", source.at(start)))
    start = max(0, text.find(inputs[0].partition("\n")[0]))
    if format.endswith("penman"):
        from tfs.semantics.amr.reading import checked_tokens  # importing takes a while

        checked_tokens(source)
    try:
        plain = plain_mrs(inputs[0], is_xml=format.endswith("mrx"))
        mrs = _decode(plain, format, sem_i)
        _check_names(mrs)
    except Exception as error:  # the codecs check little, and fail on bad input with errors of every kind
        message, position = _explain(error, source, start, inputs[0])
        raise ReadError(Diagnostic(f"this is not {format}: {message}", position)) from None
    if format in MRS_FORMATS:
        check_repetitions(plain, format, source, start)
    if len(inputs) > 1:
        position = source.at(max(0, text.find(inputs[1].partition("\n")[0], start + len(inputs[0]))))
        raise ReadError(Diagnostic("expected one MRS, but the text goes on", position))
    return mrs


def _decode(text: str, format: str, sem_i: Callable[[], Iterable[Source]]) -> MRS:
    codec = importlib.import_module(f"delphin.codecs.{format}")
    if format == INDEXED:
        return read_indexed(codec, text, sem_i())
    if format not in MRS_FORMATS:
        return read_dependencies(codec, text, format)
    if format == "mrsjson":
        return read_json(codec, text)
    if format == "simplemrs" and _SURFACE_AFTER_LINK.search(text):
        with contextlib.suppress(Exception):
            return read_simplemrs(codec, text)
    try:
        return codec.decode(text)
    except Exception:
        if format == "simplemrs":
            with contextlib.suppress(Exception):
                return read_simplemrs(codec, text)
        raise


def _check_names(mrs: MRS) -> None:
    """Raise `ValueError` for what a codec has read, but could not write again."""
    for name in mrs.variables:
        if not isinstance(name, str) or not VARIABLE_NAME.fullmatch(name):
            raise ValueError(f"expected a variable such as x3, found: {name}")
    texts = {
        "the value of a property": [value for properties in mrs.variables.values() for value in properties.values()],
        "a predicate": [ep.predicate for ep in mrs.rels],
        "a constant or a surface form": [text or "" for ep in mrs.rels for text in (ep.carg, ep.surface, ep.base)],
        "a part of a constraint": [part for constraint in (*mrs.hcons, *mrs.icons) for part in constraint],
    }
    for kind, values in texts.items():
        if not all(isinstance(value, str) for value in values):
            raise ValueError(f"{kind} is not a string")


def _explain(error: Exception, source: Source, start: int, text: str) -> tuple[str, Position]:
    """Return a message and a position for the error of a codec that was given `text`, which is at `start`."""

    def at(line: int, column: int) -> Position:
        return source.at(start + Source("", text).at_line(line, column).offset)

    if isinstance(error, json.JSONDecodeError):
        return error.msg.lower().removesuffix(" at"), source.at(start + error.pos)
    if isinstance(error, RecursionError):
        return "the text is nested beyond Python's recursion limit, and no MRS is more than a few levels deep", at(1, 1)
    if isinstance(error, StopIteration):
        closing = {"<": ">", "[": "]"}.get(text[0], "}")
        return f"it ends before its closing {closing}", source.at(start + len(text))
    if isinstance(error, SyntaxError) and hasattr(error, "position"):  # from the XML parser
        return str(error).rpartition(": line")[0], at(error.position[0], error.position[1] + 1)
    if getattr(error, "lineno", None):
        return getattr(error, "message", ""), at(getattr(error, "lineno", 1), getattr(error, "offset", 0) + 1)
    if isinstance(error, KeyError):
        return f"the key {error} is missing", source.at(start)
    if isinstance(error, ValueError):
        culprit = re.search(rf"(?<!\w){re.escape(str(error).rpartition(': ')[2])}(?!\w)", text, re.IGNORECASE)
        return str(error), source.at(start + (culprit.start() if culprit else 0))
    return "a part is missing or of the wrong kind", source.at(start)


def encode(mrs: MRS, format: str, indent: bool = False) -> str:
    """Write an MRS as text.

    Args:
        mrs: A PyDelphin MRS.
        format: One of `FORMATS`.
        indent: Whether to use several lines instead of one.

    Raises:
        Error: The format is unknown, or cannot hold this MRS.

    >>> from delphin.codecs import simplemrs
    >>> from tfs.semantics.codecs import encode
    >>> text = '[ TOP: h0 RELS: < [ "_dot_conj" LBL: h1 ARG0: x2 ] > ]'
    >>> encode(simplemrs.decode(text), "simplemrs") == text
    True
    """
    _check_format(format, FORMATS, "written")
    codec = importlib.import_module(f"delphin.codecs.{format}")
    escaper = Escaper(format)
    semantics = escaper.prepared(mrs)
    try:
        if "dmr" in format or format in _EDS:
            semantics = _dependencies(semantics, format, escaper)
        return escaper.finished(codec.encode(semantics, indent=indent))
    except (Error, MemoryError):
        raise
    except Exception as error:  # the conversions assume a well-formed MRS, and do not check it
        raise Error(f"this MRS cannot be written as {format} ({error!r}); mrsjson can hold any") from None


def as_graph(mrs: MRS, format: str) -> Any:
    """Convert an MRS to PyDelphin's `EDS` if `format` is one for EDS, and otherwise to its `DMRS`.

    >>> from delphin.codecs import simplemrs
    >>> from tfs.semantics.codecs import as_graph
    >>> mrs = simplemrs.decode("[ TOP: h1 RELS: < [ _rain_v_1 LBL: h1 ARG0: e2 ] > ]")
    >>> [node.predicate for node in as_graph(mrs, "simpledmrs").nodes]
    ['_rain_v_1']
    """
    # PyDelphin warns of the parts of an MRS that these formats drop by design.
    with _WARNINGS_LOCK, warnings.catch_warnings(action="ignore"):
        return importlib.import_module("delphin.eds" if format in _EDS else "delphin.dmrs").from_mrs(mrs)


def _dependencies(mrs: MRS, format: str, escaper: Escaper) -> Any:
    """Convert an MRS to DMRS or EDS, and mend what the format's writer would lose or its reader would refuse."""
    graph = as_graph(mrs, format)
    for node in graph.nodes:
        if format == "dmrspenman" and node.cfrom < 0:
            node.lnk = None
        if format == "simpledmrs" and node.type == "u" and node.properties:  # the writer leaves out this type
            node.type = escaper.placeholder("u")
    if format == "edspenman":  # the layout follows the order of the nodes, which this format does not keep
        graph.nodes.sort(key=lambda node: (node.cfrom, -node.cto, "BV" not in node.edges, len(node.id), node.id))
    if format.endswith("penman") and not _is_connected(graph):
        raise Error(
            f"the format {format} holds only a connected graph, and this is none; {format[:-6]}json can hold it"
        )
    return graph


def _is_connected(graph: Any) -> bool:
    neighbours: dict[object, list[object]] = {node.id: [] for node in graph.nodes}
    links = [(link.start, link.end) for link in graph.links] if hasattr(graph, "links") else graph.edges
    for start, *_, end in links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    todo = list(neighbours)[:1]
    while todo:
        todo += neighbours.pop(todo.pop(), ())
    return bool(graph.nodes) and not neighbours


def _check_format(format: str, known: tuple[str, ...], verb: str) -> None:
    if format not in known:
        hint = (format not in FORMATS and suggestion(format, known)) or f"choose {enumeration(known, 'or')}"
        raise Error(f"the format {format} cannot be {verb}; {hint}")
