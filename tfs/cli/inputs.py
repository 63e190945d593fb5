"""Inputs from arguments, files and standard input, each with the place that it came from."""

from __future__ import annotations

import codecs
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO

from tfs.errors import Diagnostic, ReadError, Source
from tfs.text import tidy

Splitter = Callable[[Iterable[str]], Iterable[tuple[int, str]]]
"""Cuts a stream of lines into inputs, each with the number of its first line."""

# Bytes that are not UTF-8 travel as lone surrogates, so that they spoil only the input in which they stand.
_UNDECODED = re.compile("[\ud800-\udfff]")


def each_line(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The splitter for inputs of one line. Blank lines are no inputs.

    >>> list(each_line(["a\\n", "\\n", "b\\n"]))
    [(1, 'a'), (3, 'b')]
    """
    return ((number, line.rstrip("\n")) for number, line in enumerate(lines, 1) if line.strip())


def stream(texts: Sequence[str], files: Sequence[str], split: Splitter) -> Iterator[Source]:
    """The arguments, then the inputs of each file; those of standard input if there are neither."""
    for number, text in enumerate(texts, 1):
        yield argument(text, f"<argument {number}>")
    for path in files if texts or files else ["-"]:
        for first_line, text in split(lines_of(path)):
            yield Source("<stdin>" if path == "-" else path, tidy(text), first_line)


def argument(text: str, name: str) -> Source:
    """A command-line argument, read as UTF-8 where the locale could not decode it."""
    if _UNDECODED.search(text):
        text = text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    return Source(name, tidy(text))


def lines_of(path: str) -> Iterator[str]:
    """The lines of a file, or of standard input for `-`, as they arrive."""
    if path != "-":
        with open(path, "rb") as file:
            yield from _decode(file)
    elif sys.stdin is not None:
        yield from _decode(sys.stdin.buffer)


def _decode(file: BinaryIO) -> Iterator[str]:
    start = file.peek(2)[:2] if isinstance(file, io.BufferedReader) else b""
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        text = io.TextIOWrapper(file, "utf-16", "replace")
    else:
        text = io.TextIOWrapper(file, "utf-8", "surrogateescape")
    try:
        yield text.readline().removeprefix("\ufeff")
        yield from iter(text.readline, "")
    finally:
        if not text.closed:
            text.detach()  # or it would close standard input


def legible(text: str) -> str:
    """`text` with a replacement character for each byte that could not be decoded."""
    return _UNDECODED.sub("\ufffd", text)


def checked(source: Source) -> Source:
    """The source itself. Raises `tfs.ReadError` if it holds bytes that could not be decoded."""
    if found := _UNDECODED.search(source.text):
        position = Source(source.name, legible(source.text), source.first_line).at(found.start())
        raise ReadError(Diagnostic("this is not UTF-8", position, "convert the input to UTF-8"))
    return source
