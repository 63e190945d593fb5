"""Lay out a Graphviz graph, and save a picture in the format that the file name asks for."""

from __future__ import annotations

import contextlib
import functools
import os
import tempfile
import threading
from pathlib import Path
from typing import Any

from graphviz import Digraph

from tfs.errors import Error
from tfs.text.saving import write

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot", ".txt": "text", ".tex": "latex"}
_PNG = {"dpi": "144", "size": "55,55"}  # in inches: a larger picture is scaled down to fit in memory
_GRAPHVIZ_LOCK = threading.Lock()  # the C library keeps its state in globals


def format_of(path: str | os.PathLike[str]) -> str:
    """Return the format that a file's ending selects. Raises `tfs.Error` for an unknown ending."""
    found = _FORMATS.get(Path(path).suffix.lower())
    if found is None:
        endings = ".svg, .png, .pdf or .dot, or in .txt or .tex"
        raise Error(f"cannot tell the format of {os.fspath(path)}: its name must end in {endings}")
    return found


def save(path: str | os.PathLike[str], picture: bytes, format_: str) -> None:
    """Replace a file with a picture. Text and LaTeX get a final line break."""
    write(path, picture + b"\n" if format_ in ("text", "latex") else picture)


def render(graph: Digraph, format_: str) -> bytes:
    """Return a graph as DOT source, or as SVG, PNG or PDF laid out by the Graphviz library of pygraphviz."""
    if format_ == "dot":
        return str(graph.source).encode()
    if format_ == "png":
        graph = graph.copy()
        graph.graph_attr.update(_PNG)
    with _GRAPHVIZ_LOCK:
        try:
            return bytes(_pygraphviz().AGraph(string=graph.source).draw(format=format_, prog="dot"))
        except ValueError as error:
            raise Error(f"Graphviz could not draw the picture as {format_.upper()}: {error}") from None


@functools.cache
def _pygraphviz() -> Any:
    """Import pygraphviz and load its fonts, without the warnings that its Fontconfig gives on newer systems."""
    import pygraphviz

    with contextlib.suppress(OSError), tempfile.TemporaryFile() as messages:
        stderr = os.dup(2)
        try:
            os.dup2(messages.fileno(), 2)
            pygraphviz.AGraph(string="digraph { a }").draw(format="svg", prog="dot")
        finally:
            os.dup2(stderr, 2)
            os.close(stderr)
        messages.seek(0)
        os.write(2, b"".join(line for line in messages if not line.startswith(b"Fontconfig warning")))
    return pygraphviz
