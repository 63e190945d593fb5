"""Cuts a file or a text into its inputs, for the Python calls that read a whole corpus."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from os import PathLike

from tfs.errors import Source
from tfs.limits import Limits
from tfs.semantics import codecs
from tfs.text import decoding
from tfs.text.sizes import open_unpacked, with_short_lines


def sources_in_file(path: str | PathLike[str], format: str | None, limits: Limits) -> Iterator[Source]:
    """Yield the inputs of a file, which may be packed. The caller must pass each through `decoding.checked`."""
    name = str(path)
    with open_unpacked(name) as file:
        lines = decoding.lines(with_short_lines(file, name, limits, lambda: None), name, None)
        yield from sources_in_lines(lines, name, format)


def sources_in_text(text: str, format: str | None) -> Iterator[Source]:
    """Yield the inputs of a string."""
    return sources_in_lines(io.StringIO(text.removeprefix("\ufeff"), None), "<input>", format)


def sources_in_lines(lines: Iterable[str], name: str, format: str | None) -> Iterator[Source]:
    """Yield the inputs of a text that is called `name`."""
    return (Source(name, text, line) for line, text in codecs.split(lines, format))
