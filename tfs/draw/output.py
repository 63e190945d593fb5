"""From a graph to the bytes of a picture, and from there to a file."""

from __future__ import annotations

import contextlib
import functools
import os
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path

from graphviz import Digraph

from tfs.errors import Error
from tfs.text.saving import write

__all__ = ["format_of", "render", "write"]

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot", ".txt": "text", ".tex": "latex"}
_PNG = {"dpi": "144", "size": "55,55"}  # in inches: a larger picture is scaled down to fit in memory
_GRAPHVIZ_LOCK = threading.Lock()  # the C library keeps its state in globals


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file's ending asks for."""
    found = _FORMATS.get(Path(path).suffix.lower())
    if found is None:
        endings = ".svg, .png, .pdf or .dot, or in .txt or .tex"
        raise Error(f"cannot tell the format of {os.fspath(path)}: its name must end in {endings}")
    return found


def render(graph: Digraph, format_: str) -> bytes:
    """Lay a graph out with the system's `dot`, or else with the Graphviz that comes with pygraphviz."""
    if format_ == "png":
        graph = graph.copy()
        graph.graph_attr.update(_PNG)
    source = str(graph.source)
    if format_ == "dot":
        return source.encode()
    return _by_program(source, format_) or _by_library(source, format_)


def _by_program(source: str, format_: str) -> bytes | None:
    """None if there is no `dot`, or if it fails, as one built without Cairo does for PNG and PDF."""
    program = shutil.which("dot")
    if program is None:
        return None
    try:
        return subprocess.run([program, f"-T{format_}"], input=source.encode(), capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None


def _by_library(source: str, format_: str) -> bytes:
    try:
        import pygraphviz
    except ImportError as error:
        raise Error(f"drawing needs a working `dot` on the PATH, or the package pygraphviz ({error})") from None
    with _GRAPHVIZ_LOCK:
        try:
            _load_fonts()
            return bytes(pygraphviz.AGraph(string=source).draw(format=format_, prog="dot"))
        except ValueError as error:
            raise Error(f"Graphviz could not draw the picture as {format_.upper()}: {error}") from None


@functools.cache
def _load_fonts() -> None:
    """The wheel's Fontconfig warns of newer settings on the system when it starts. Pass on all else that is said."""
    import pygraphviz

    with contextlib.suppress(OSError), tempfile.TemporaryFile() as said:
        stderr = os.dup(2)
        try:
            os.dup2(said.fileno(), 2)
            pygraphviz.AGraph(string="digraph { a }").draw(format="svg", prog="dot")
        finally:
            os.dup2(stderr, 2)
            os.close(stderr)
        said.seek(0)
        os.write(2, b"".join(line for line in said if not line.startswith(b"Fontconfig warning")))
