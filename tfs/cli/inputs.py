"""Read inputs from arguments, files and standard input, each with the place that it came from."""

from __future__ import annotations

import itertools
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO

from tfs.errors import LimitError, Source
from tfs.limits import Limits
from tfs.limits.allowance import uncounted
from tfs.text import decoding
from tfs.text.decoding import checked as checked
from tfs.text.decoding import legible as legible
from tfs.text.sizes import open_unpacked, with_short_lines

Splitter = Callable[[Iterable[str]], Iterable[tuple[int, str]]]
"""Cuts a stream of lines into inputs, each with the number of its first line."""

# Each input is padded with spaces up to its column. Unbounded, that takes quadratic time for a corpus on one line.
_WIDEST_PADDING = 10_000


def each_line(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    r"""Split a stream into one input for each line that is not blank.

    >>> list(each_line(["a\n", "\n", "b\n"]))
    [(1, 'a'), (3, 'b')]
    """
    return ((number, line.rstrip("\n")) for number, line in enumerate(lines, 1) if line.strip())


def each_line_even_blank(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Split a stream into one input for each line, for output that must stay aligned with the input's lines."""
    return ((number, line.rstrip("\n")) for number, line in enumerate(lines, 1) if line)


class Reader:
    """Iterates over the arguments and then each file's inputs. Without arguments and files, reads standard input."""

    def __init__(self, texts: Sequence[str], files: Sequence[str], split: Splitter, limits: Limits) -> None:
        self.before_reading: Callable[[], None] = lambda: None
        """A function to call before each read that may block."""
        self._inputs = self._read(texts, files, split, limits)

    def _read(self, texts: Sequence[str], files: Sequence[str], split: Splitter, limits: Limits) -> Iterator[Source]:
        for number, text in enumerate(texts, 1):
            name = f"<argument {number}>"
            yield Source(name, decoding.argument(text, name))
        for path in files if texts or files else ["-"]:
            self.before_reading()
            lines = _lines(path, limits, lambda: self.before_reading())
            yield from _sources("<stdin>" if path == "-" else path, lines, split, limits)

    def peek(self) -> Source | None:
        """Return the next input without consuming it."""
        first = list(itertools.islice(self._inputs, 1))
        self._inputs = itertools.chain(first, self._inputs)
        return first[0] if first else None

    def __iter__(self) -> Iterator[Source]:
        return self._inputs


def _sources(name: str, lines: Iterable[str], split: Splitter, limits: Limits) -> Iterator[Source]:
    """Split lines into inputs. An input that starts within a line is padded, so that errors give its true column."""
    pending: deque[tuple[int, str]] = deque()
    size = 0

    def recorded_lines() -> Iterator[str]:
        nonlocal size
        most_characters, most_lines = limits.file_size, limits.lines
        for number, line in enumerate(lines, 1):
            if not line.isspace():
                size += len(line.strip())
            elif pending and pending[-1][1].isspace():
                pending.pop()  # keep only one of several blank lines, since an idle stream may send them for ever
            pending.append((number, line))
            if size > most_characters:
                raise LimitError("file_size", most_characters, f"an input grows too long at {name}:{number}")
            if len(pending) > most_lines:
                raise LimitError("lines", most_lines, f"an input grows too long at {name}:{number}")
            yield line

    search_from = 0
    for first_line, text in split(recorded_lines()):
        while len(pending) > 1 and pending[0][0] < first_line:
            pending.popleft()
            search_from = 0
        size = 0
        opening = text.partition("\n")[0]
        column = max(0, pending[0][1].find(opening, search_from))
        search_from = column + len(opening)
        yield Source(name, " " * min(column, _WIDEST_PADDING) + text, first_line)


def argument(text: str, name: str) -> Source:
    """Decode and normalise a command-line argument that is written in the `.tfs` notation."""
    return Source(name, decoding.tidy(decoding.argument(text, name)))


def standard_input(limits: Limits) -> str:
    """Read all of standard input as one text."""
    with uncounted():
        return "".join(source.text for source in Reader((), ["-"], _whole, limits))


def _whole(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    if text := "".join(lines):
        yield 1, text


def _lines(path: str, limits: Limits, before_reading: Callable[[], None]) -> Iterator[str]:
    """Yield the decoded lines of a file, or of standard input for `-`, as they arrive."""
    encoding = decoding.named_encoding()
    if path != "-":
        with open_unpacked(path) as file:
            yield from decoding.lines(with_short_lines(file, path, limits, before_reading), path, encoding)
    elif sys.stdin is not None:
        yield from decoding.lines(
            with_short_lines(_standard_input(), "<stdin>", limits, before_reading), "<stdin>", encoding
        )


def _standard_input() -> BinaryIO:
    """Open standard input afresh, unless a caller such as a test has replaced `sys.stdin`.

    `sys.stdin` itself is unsafe: Python closes it in worker processes, and aborts at exit if a thread is reading it.
    """
    if sys.stdin is sys.__stdin__ or (sys.__stdin__ is not None and sys.__stdin__.closed):
        return open(0, "rb", closefd=False)
    return sys.stdin.buffer
