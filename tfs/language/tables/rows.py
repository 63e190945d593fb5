"""Divides a table into rows and cells, whichever separator a spreadsheet or a person has used."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tfs.errors import Diagnostic, ReadError, Source

SEPARATORS = "\t;,|"
_NO_ROW = re.compile(r"\s*(?:%|# |sep=|```|[-|: ]+$)")
"""A comment, a spreadsheet's note of its separator, or a line of Markdown around a table or under its header."""
_TITLE_ROWS = 20
"""So many rows may stand above the header."""


class Row(NamedTuple):
    """The cells of a row, without the spaces around them and without empty cells at its end."""

    cells: list[str]
    at: int
    text: str

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def offset(self, column: int) -> int:
        """Return where a cell begins in the file."""
        place = 0
        for cell in self.cells[:column]:
            place = max(place, self.text.find(cell, place) + len(cell))
        return self.at + max(self.text.find(self.cell(column), place), 0)


def rows(source: Source, separator: str) -> Iterator[Row]:
    """Yield the rows, except empty ones and comments. Raises `tfs.ReadError` at a quote that is out of place."""
    lines = [line + "\n" for line in source.text.split("\n")]
    is_comment = [bool(_NO_ROW.match(line)) for line in lines]
    reader = csv.reader(
        ("\n" if comment else line for line, comment in zip(lines, is_comment, strict=True)),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    at = done = 0
    try:
        for cells in reader:
            text, cells = "".join(lines[done : reader.line_num]), [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(cells, at, text)
            at, done = at + len(text), reader.line_num
    except csv.Error:
        hint = "a cell that begins with a quote must end with one, and a quote within it is written twice"
        raise ReadError(Diagnostic("the quotes in this row do not match", source.at(at), hint)) from None


def from_first(source: Source, is_first: Callable[[Sequence[str]], bool], is_header: bool) -> Iterator[Row] | None:
    """Return the rows from the first one that passes a test, such as a header, or None if there is none near the top.

    The separator is the one under which such a row comes earliest, and has the most cells. If that row is no header, an
    earlier row with as many cells is kept too, since it is more likely a bad row than a title.
    """
    top = Source(source.name, "\n".join(source.text[:100_000].split("\n")[: 5 * _TITLE_ROWS]))
    found = []
    for separator in SEPARATORS:
        try:
            near_top = itertools.islice(rows(top, separator), _TITLE_ROWS + 1)
            if row := next((row for row in near_top if is_first(row.cells)), None):
                found.append((row.at, -len(row.cells), separator))
        except ReadError:
            continue
    if not found:
        return None
    at, width, separator = min(found, key=lambda start: start[:2])
    return itertools.dropwhile(
        lambda row: row.at < at and (is_header or len(row.cells) < -width), rows(source, separator)
    )
