"""Reads a bilingual word list. Each row stands for a rule that links two words, and the header names the languages:

de        en
Iglu      igloo
Termin    slot, date
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Report, Source, suggestion
from tfs.language import syntax
from tfs.language.editing import is_bundled, major_class
from tfs.language.tables.cells import CellReader, name_for
from tfs.language.tables.rows import Row
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.language.program import Context, Statements

_OPTIONAL = ("class", "direction", "priority")
_MIRRORED = {"<=>": "<=>", "->": "<-", "<-": "->"}


def word_pairs(rows: Iterator[Row], pair: Sequence[str], source: Source, report: Report) -> Iterator[syntax.WordPair]:
    """Yield the pairs of words. Without a header, the two columns are in the order of the `transfer` statement."""
    cells, names, first = CellReader(source, report), list(pair), next(rows)
    if is_header(first.cells, pair):
        names = [fold(cell) for cell in first.cells]
        for column, name in enumerate(names):
            if name not in (*pair, *_OPTIONAL) and (hint := suggestion(name, _OPTIONAL)):  # other columns are remarks
                report.error(f"the column {name} means nothing here", source.at(first.offset(column)), hint)
    left, right = names.index(pair[0]), names.index(pair[1])
    of_class, direction, priority = (names.index(name) if name in names else None for name in _OPTIONAL)
    for row in (first, *rows):
        if is_header(row.cells, pair) or not cells.has_width(row, len(names)):
            continue
        arrow = row.cell(direction) or "<=>"
        if not row.cell(left) or not row.cell(right):
            report.error(f"this row needs a word of {pair[0]} and a word of {pair[1]}", source.at(row.at))
        elif arrow not in _MIRRORED:
            report.error("a direction is <=>, -> or <-", source.at(row.offset(direction or 0)))
        else:
            one, other = (syntax.Word(row.cells[column], row.offset(column)) for column in (left, right))
            arrow = arrow if left < right else _MIRRORED[arrow]
            yield syntax.WordPair(
                one, other, fold(row.cell(of_class)) or None, arrow, cells.integer(row, priority), row.at
            )


def is_header(cells: Sequence[str], pair: Sequence[str]) -> bool:
    return set(pair) <= set(map(fold, cells))


class Dictionary:
    """Finds the predicates of the words that a list gives by their lemmas or by their names."""

    def __init__(self, statements: Statements) -> None:
        self._entries: dict[tuple[str | None, str], list[tuple[bool, syntax.Entry]]] = defaultdict(list)
        for entry, context in statements:
            if isinstance(entry, syntax.Entry) and entry.of_class is not None:
                for key in {entry.name, name_for(str(entry.spelling.value))}:
                    self._entries[context.language, key].append((is_bundled(context), entry))

    def rules(self, row: syntax.WordPair, context: Context, report: Report) -> Iterator[syntax.Rule]:
        """Yield a rule for each two words of a row, in each word class that the two have in common."""
        assert context.pair is not None
        for left in self._words(row.left, context.pair[0]):
            for right in self._words(row.right, context.pair[1]):
                shared = [name for name in left if name in right and row.of_class in (None, name)]
                pairs = [(left[name], right[name]) for name in shared]
                if not pairs and len(left) == len(right) == 1:
                    pairs = list(zip(left.values(), right.values(), strict=True))
                if not pairs:
                    message = f"{row.left.text} and {row.right.text} have no word class in common"
                    report.error(message, context.source.at(row.at), "give the names of the two predicates")
                for source, target in pairs:
                    sides = syntax.Side([source]), syntax.Side([target])
                    yield syntax.Rule(None, sides[0], row.arrow, sides[1], row.at, priority=row.priority)

    def _words(self, cell: syntax.Word, language: str) -> Iterator[dict[str | None, syntax.Named]]:
        """For each word of a cell, yield its predicate in each class. A user's entry comes before a bundled one."""
        is_one = (language, name_for(cell.text)) in self._entries
        for name in [name_for(cell.text)] if is_one else filter(None, map(name_for, re.split("[,;/]", cell.text))):
            found = self._entries.get((language, name), ())
            worst_first = sorted(found, key=lambda pair: (pair[0], pair[1].name != name))[::-1]
            predicates = {major_class(entry): syntax.Named(entry.name, None, cell.at) for _, entry in worst_first}
            yield predicates or {None: syntax.Named(name, None, cell.at)}
