"""Reads the cells of a table that hold notation, such as `count_noun(das(), building)`."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable
from typing import Any

from tfs.errors import ReadError, Report, Source
from tfs.language import syntax
from tfs.language.editing import rewritten
from tfs.language.tables.rows import Row
from tfs.text.names import fold


class CellReader:
    """Thousands of rows have the same cell, so each text is parsed once. A fault is reported at its first row."""

    def __init__(self, source: Source, report: Report) -> None:
        self.source, self._report = source, report
        self._parsed: dict[tuple[object, str], Any] = {}

    def term(self, row: Row, column: int | None) -> syntax.Term | None:
        from tfs.language.parser import parse_term  # a grammar from the cache does without Lark

        return self._parse(parse_term, row, column)  # type: ignore[no-any-return]

    def paradigm(self, row: Row, column: int | None) -> syntax.Table | None:
        from tfs.language.parser import parse_table

        return self._parse(parse_table, row, column)  # type: ignore[no-any-return]

    def integer(self, row: Row, column: int | None) -> int:
        text = row.cell(column).replace("−", "-")
        if found := re.fullmatch(r"([-+]?\d{1,9})(?:[.,]0+)?", text):
            return int(found[1])
        if text and column is not None:
            self._report.error(f"{text} is no whole number", self.source.at(row.offset(column)))
        return 0

    def has_width(self, row: Row, width: int) -> bool:
        """Report a row that has more cells than the table has columns, and return whether the row fits."""
        if len(row.cells) > width:
            message = f"this row has {len(row.cells)} cells, and the table has {width} columns"
            self._report.error(message, self.source.at(row.offset(width)), "put a cell with a separator in quotes")
        return len(row.cells) <= width

    def _parse(self, parse: Callable[[Source], object], row: Row, column: int | None) -> Any:
        text = row.cell(column)
        if not text or column is None:
            return None
        if (parse, text) not in self._parsed:
            start, self._parsed[parse, text] = row.offset(column), None
            try:
                self._parsed[parse, text] = moved(parse(Source(self.source.name, text)), lambda at: start + at)
            except ReadError as error:
                for fault in error.diagnostics:
                    at = start + (fault.position.offset if fault.position else 0)
                    self._report.error(fault.message, self.source.at(at), fault.hint)
        return self._parsed[parse, text]


def moved(part: Any, place: Callable[[int], int]) -> Any:
    """Return a copy of a term or a table, in which `place` has given each part another offset."""
    return rewritten(part, lambda node: dataclasses.replace(node, at=place(node.at)) if hasattr(node, "at") else node)


def name_for(lemma: str) -> str:
    """Return the name of the predicate of a word that has no name of its own: `ice_cream` for "Ice cream"."""
    return "_".join(fold(lemma).replace("|", "").split())


def spelling_of(lemma: str, at: int) -> syntax.Value:
    """Return a lemma as a `word` statement has it. A brace in a table is a letter, and begins no variable."""
    return syntax.Value(" ".join(lemma.split()).replace("{", "{{").replace("}", "}}"), at)
