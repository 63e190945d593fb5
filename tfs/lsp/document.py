"""Convert between the editor's positions (line and column) and the loader's offsets into the normalised text."""

from __future__ import annotations

import bisect
import functools
import itertools
import re
import unicodedata

from tfs.text.decoding import tidy

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_LINE_END = re.compile(r"\r\n?|\n")

Point = tuple[int, int]
"""A line and a column, both from 0. The column counts code units of the encoding agreed with the editor."""


class Document:
    r"""A file's `raw` text in the editor, and its `text` with normalised line ends and accents, to which offsets refer.

    >>> Document("a.\r\n`😀` < b.").point(7, "utf-16")
    (1, 5)
    """

    def __init__(self, raw: str, version: int | None = None) -> None:
        self.raw = raw
        self.version = version
        self.text = tidy(raw)

    @functools.cached_property
    def _lines(self) -> list[str]:
        return _LINE_END.split(self.raw)

    @functools.cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in _LINE_END.finditer(self.text))]

    def point(self, offset: int, encoding: str) -> Point:
        line = bisect.bisect_right(self._starts, offset) - 1
        raw, column = self._lines[line], offset - self._starts[line]
        if not raw.isascii() and tidy(raw) != raw:
            column = bisect.bisect_right(range(len(raw) + 1), column, key=lambda end: len(tidy(raw[:end]))) - 1
        return line, _units(raw[:column], encoding)

    def offset(self, point: Point, encoding: str) -> int:
        if point[0] >= len(self._lines):
            return len(self.text)
        before = unicodedata.normalize("NFC", self._before(point, encoding)).removeprefix("\ufeff")
        return self._starts[point[0]] + len(before)

    def edited(self, start: Point, end: Point, new: str, encoding: str) -> str:
        """Return the raw text with the range from `start` to `end` replaced by `new`."""
        starts = [0, *(found.end() for found in _LINE_END.finditer(self.raw))]
        first, last = (
            starts[point[0]] + len(self._before(point, encoding)) if point[0] < len(starts) else len(self.raw)
            for point in (start, end)
        )
        return self.raw[:first] + new + self.raw[last:]

    def _before(self, point: Point, encoding: str) -> str:
        raw = self._lines[point[0]]
        ends = list(itertools.accumulate(_units(char, encoding) for char in raw))
        return raw[: bisect.bisect_right(ends, point[1])]


def _units(text: str, encoding: str) -> int:
    codec, width = _CODECS[encoding]
    return len(text.encode(codec, "surrogatepass")) // width
