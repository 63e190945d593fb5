"""Keeps the multiword tokens, the spaces and the comment `# text` of a sentence true to its rewritten words.

If rules remove the comma from `Yes, go`, then `Yes` loses its `SpaceAfter=No`, and the text becomes `Yes go`.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tfs.semantics.ud.table import ABSENT, FORM, ID, MISC, UPOS, Row, Table, items

_NO_SPACE = "SpaceAfter=No"
_TEXT = re.compile(r"#\s*text\s*=")


class _Token(NamedTuple):
    """A word outside all multiword tokens, or a multiword token. `first` and `last` are IDs in the input."""

    row: Row
    first: int | None
    last: int | None


def with_surface(rows: Sequence[tuple[Row, Row | None]], table: Table | None) -> tuple[list[str], list[Row]]:
    """Return the comments and all lines of a sentence, given each new row with the row of `table` that it was."""
    words = [(new, old) for new, old in rows if "." not in new[ID]]
    if table is None:
        return [f"# text = {_text([new for new, _ in words])}"], [new for new, _ in rows]
    old_tokens = list(_tokens([(row, row) for row in table.rows if "." not in row[ID]], table))
    tokens = list(_tokens(words, table))
    _mend_spaces(tokens, old_tokens, table)
    comments, text = table.comments, _text([token.row for token in tokens])
    if text != _text([token.row for token in old_tokens]):
        comments = [f"# text = {text}" if _TEXT.match(comment) else comment for comment in comments]
    multiword = {token.row[ID].partition("-")[0]: [token.row] for token in tokens if "-" in token.row[ID]}
    return comments, [line for new, _ in rows for line in (*multiword.get(new[ID], ()), new)]


def _tokens(words: Sequence[tuple[Row, Row | None]], table: Table) -> Iterator[_Token]:
    """Yield the tokens. A multiword token is kept only if its words are still side by side, with the same forms."""
    starting_at = {token[ID].partition("-")[0]: token for token in table.tokens}
    place = 0
    while place < len(words):
        new, old = words[place]
        first = last = None if old is None else int(old[ID])
        if old is not None and (token := starting_at.get(old[ID])):
            ids = range(int(old[ID]), int(token[ID].partition("-")[2]) + 1)
            parts = words[place : place + len(ids)]
            if [int(was[ID]) for now, was in parts if was and now[FORM] == was[FORM]] == list(ids):
                new, last = [f"{place + 1}-{place + len(ids)}", *token[1:]], ids[-1]
                place += len(ids) - 1
        yield _Token(new, first, last)
        place += 1


def _mend_spaces(tokens: Sequence[_Token], old_tokens: Sequence[_Token], table: Table) -> None:
    """Decide anew on the space between two tokens that were no neighbours, unless a rule has decided."""
    joins = [(left, right) for left, right in itertools.pairwise(old_tokens) if _is_joined(left.row)]
    cling_right = {left.last for left, right in joins if _clings_right(left.row, right.row)}
    cling_left = {right.first for left, right in joins if left.last not in cling_right}
    has_spaces = len(joins) < len(old_tokens) - 1 or all("PUNCT" in (a.row[UPOS], b.row[UPOS]) for a, b in joins)
    was_joined = {int(row[ID]): _is_joined(row) for row in table.rows if "." not in row[ID]}
    was_joined_token = {token.last: _is_joined(token.row) for token in old_tokens}
    for left, right in itertools.pairwise(tokens):
        before = was_joined_token[left.last] if "-" in left.row[ID] else was_joined.get(left.last or 0, False)
        if _is_joined(left.row) != before:
            continue
        if left.last is not None and left.last + 1 == right.first:
            joins_now = was_joined_token.get(left.last, before)
        else:
            joins_now = left.last in cling_right or right.first in cling_left or not has_spaces
        if joins_now != before:
            others = [entry for entry in items(left.row[MISC]) if entry != _NO_SPACE]
            left.row[MISC] = "|".join([*others, _NO_SPACE] if joins_now else others) or ABSENT


def _clings_right(left: Row, right: Row) -> bool:
    """Of two tokens without a space between them, return whether the left one is the cause, like an opening bracket."""
    return right[UPOS] != "PUNCT" and (left[UPOS] == "PUNCT" or not left[FORM][-1].isalnum())


def _is_joined(row: Row) -> bool:
    return _NO_SPACE in items(row[MISC])


def _text(tokens: Sequence[Row]) -> str:
    return "".join(row[FORM] + ("" if _is_joined(row) else " ") for row in tokens).rstrip()
