"""Splits and checks a CoNLL-U sentence column by column, which takes half as long as `Table` does row by row.

This serves only a sentence that is plainly right. `Table` reads any other one, and says what is wrong with it.
"""

from __future__ import annotations

from operator import itemgetter

from tfs.semantics.ud.table import ABSENT, COLUMNS, DEPS, HEAD, ID, Row

NUMBERS = {str(number): number for number in range(1000)}
"""The number of each ID. A longer sentence does not count as plain."""
_IDS = list(NUMBERS)
_id, _head, _deps = itemgetter(ID), itemgetter(HEAD), itemgetter(DEPS)


def plain_rows(text: str) -> list[Row] | None:
    r"""Return the words of a right sentence without empty nodes and enhanced heads, and None for any other text.

    >>> plain_rows("# text = Go\n1\tGo\tgo\tVERB\t_\t_\t0\troot\t_\t_")
    [['1', 'Go', 'go', 'VERB', '_', '_', '0', 'root', '_', '_']]
    """
    start = 0
    while text.startswith("#", start):
        if text.startswith("# global.columns", start) or not (start := text.find("\n", start) + 1):
            return None
    body = text[start:]
    if "\t\t" in body or "\t\n" in body or " \n" in body or body.endswith((" ", "\t")):
        return None
    lines = [line.split("\t") for line in body.split("\n")]
    if {*map(len, lines)} != {len(COLUMNS)}:
        return None
    rows = lines if lines[-1][ID] == str(len(lines)) else _without_multiword_tokens(lines)
    if not rows or [*map(_id, rows)] != _IDS[1 : len(rows) + 1] or {*map(_deps, rows)} != {ABSENT}:
        return None
    return rows if _is_tree(rows) else None


def _without_multiword_tokens(lines: list[Row]) -> list[Row]:
    """Return the other lines, or none unless each multiword token stands right before its own words."""
    rows: list[Row] = []
    end = 0
    for line in lines:
        if "-" not in line[ID]:
            rows.append(line)
            continue
        first, _, last = line[ID].partition("-")
        if not end < len(rows) + 1 == NUMBERS.get(first, 0) < NUMBERS.get(last, 0):
            return []
        end = NUMBERS[last]
    return rows if end <= len(rows) else []


def _is_tree(rows: list[Row]) -> bool:
    """Tell whether the heads lead from each word to 0. Each round looks twice as far up the tree as the last."""
    try:
        ancestors = (0, *map(NUMBERS.__getitem__, map(_head, rows)))
        for _ in range(len(rows).bit_length()):
            ancestors = itemgetter(*ancestors)(ancestors)
            if not any(ancestors):
                return True
    except LookupError:
        return False
    return False
