"""Reads a table of words. Each row stands for a `word` statement, and the header names the parts:

    word    class   type                           paradigm
    Iglu    noun    count_noun(das(), building)    plural_s

Any other column is a path of features, whose cells are the values at that path.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from tfs.errors import Report, Source
from tfs.language import syntax
from tfs.language.tables.cells import CellReader, name_for, spelling_of
from tfs.language.tables.rows import Row
from tfs.text import tokens
from tfs.text.names import fold

_SYNONYMS = {"lemma": "word", "spelling": "word", "predicate": "name", "template": "type"}
_PARTS = ("word", "name", "class", "type", "paradigm", "weight")
_REMARKS = ("note", "notes", "comment", "comments", "gloss", "example")
"""The columns that are for people alone."""


def _column_names(cells: Sequence[str]) -> list[str]:
    return [_SYNONYMS.get(fold(cell), fold(cell)) for cell in cells]


def is_header(cells: Sequence[str]) -> bool:
    """A UniMorph file may have the lemma "word", but no cell of a header has tags with a semicolon."""
    names = _column_names(cells)
    return len({*names} - {""}) > 1 and names.count("word") == 1 and not any(";" in name for name in names)


def entries(rows: Iterator[Row], source: Source, report: Report) -> Iterator[syntax.Entry]:
    """Yield the entry of each row after the header. Faults go to the report."""
    header, cells = next(rows), CellReader(source, report)
    names = _column_names(header.cells)
    word, name, of_class, type_, paradigm, weight = (names.index(part) if part in names else None for part in _PARTS)
    paths = _paths(header, names, source, report)
    signs: dict[tuple[str, ...], syntax.Term] = {}
    for row in rows:
        if not cells.has_width(row, len(names)) or _column_names(row.cells) == names:
            continue
        if not row.cell(word) or "\n" in row.cell(word):
            report.error("this row needs one word in the column word", source.at(row.at))
            continue
        key = row.cell(type_), *map(row.cell, paths)
        if key not in signs:
            values = [syntax.Pair(path, value) for column, path in paths.items() if (value := cells.term(row, column))]
            parts = [*filter(None, [cells.term(row, type_)]), *([syntax.Matrix(values, row.at)] if values else [])]
            if not any(key):
                report.error("this word needs a type, or a value of some feature", source.at(row.at))
            if not parts:
                continue
            signs[key] = parts[0] if len(parts) == 1 else syntax.Compound("&", parts, row.at, 0)
        yield syntax.Entry(
            name_for(row.cell(name) or row.cell(word)),
            spelling_of(row.cell(word), row.at),
            cells.term(row, of_class),
            signs[key],
            syntax.Rank(cells.integer(row, weight)),
            cells.paradigm(row, paradigm),
            False,
            row.at,
            has_made_name=not row.cell(name),
        )


def _paths(header: Row, names: Sequence[str], source: Source, report: Report) -> dict[int, list[syntax.Word]]:
    """Return the path of features for each column that is one."""
    paths = {}
    for column, name in enumerate(names):
        at = header.offset(column)
        if name and name in names[:column]:
            report.error(f"the table has the column {name} twice", source.at(at))
        elif name in _PARTS or name in _REMARKS or not name or name.startswith("%"):
            continue
        elif re.fullmatch(rf"{tokens.NAME}(?:\.{tokens.NAME})*", name):
            paths[column] = [syntax.Word(feature, at) for feature in name.split(".")]
        else:
            hint = f"a column is a path of features, or one of {', '.join(_PARTS)}; begin any other with %"
            report.error(f"the column {header.cells[column]} means nothing here", source.at(at), hint)
    return paths
