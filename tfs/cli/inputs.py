"""Inputs from arguments, files and standard input, each with the place that it came from."""

from __future__ import annotations

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO

from tfs import decoding
from tfs.decoding import checked as checked
from tfs.decoding import legible as legible
from tfs.errors import Source

Splitter = Callable[[Iterable[str]], Iterable[tuple[int, str]]]
"""Cuts a stream of lines into inputs, each with the number of its first line."""

# A whole corpus on one line would otherwise take quadratic time.
_WIDEST_PADDING = 10_000


def each_line(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The splitter for inputs of one line. Blank lines are no inputs.

    >>> list(each_line(["a\\n", "\\n", "b\\n"]))
    [(1, 'a'), (3, 'b')]
    """
    return ((number, line.rstrip("\n")) for number, line in enumerate(lines, 1) if line.strip())


def each_line_even_blank(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The splitter for output that has to stay line for line with the input."""
    return ((number, line.rstrip("\n")) for number, line in enumerate(lines, 1) if line)


def stream(texts: Sequence[str], files: Sequence[str], split: Splitter) -> Iterator[Source]:
    """The arguments, then the inputs of each file; those of standard input if there are neither."""
    for number, text in enumerate(texts, 1):
        name = f"<argument {number}>"
        yield Source(name, decoding.argument(text, name))
    for path in files if texts or files else ["-"]:
        yield from _sources("<stdin>" if path == "-" else path, lines_of(path), split)


def _sources(name: str, lines: Iterable[str], split: Splitter) -> Iterator[Source]:
    """An input that starts within a line is padded, so that errors give the column that it has in the file."""
    pending: deque[tuple[int, str]] = deque()

    def remembered() -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            pending.append((number, line))
            yield line

    searched = 0
    for first_line, text in split(remembered()):
        while pending[0][0] < first_line:
            pending.popleft()
            searched = 0
        opening = text.partition("\n")[0]
        column = max(0, pending[0][1].find(opening, searched))
        searched = column + len(opening)
        yield Source(name, " " * min(column, _WIDEST_PADDING) + text, first_line)


def argument(text: str, name: str) -> Source:
    """A command-line argument in the rule language."""
    return Source(name, decoding.tidy(decoding.argument(text, name)))


def lines_of(path: str) -> Iterator[str]:
    """The lines of a file, or of standard input for `-`, as they arrive."""
    if path != "-":
        with open(path, "rb") as file:
            yield from decoding.lines(file, path)
    elif sys.stdin is not None:
        yield from decoding.lines(_standard_input(), "<stdin>")


def _standard_input() -> BinaryIO:
    """A reader of its own: Python aborts at exit if a thread is still waiting in that of `sys.stdin`."""
    is_real = sys.stdin is sys.__stdin__
    if is_real and threading.current_thread() is not threading.main_thread():
        return open(sys.stdin.fileno(), "rb", closefd=False)
    return sys.stdin.buffer
