"""Finds the rows of capitalised words that may be one name, such as "Prima Auto Fixers"."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection

from tfs.grammar.interface import Lattice, Span
from tfs.grammar.lexicon.orthography import Orthography

_WORD = re.compile(r"\w[\w'’-]*")


def name_rows(
    lattice: Lattice, orthography: Orthography, initials: Callable[[str], list[str]], compounds: Collection[Span]
) -> list[list[Span]]:
    """Return the rows of capitalised words in which the lexicon does not explain the capital of some word.

    `initials` gives the initial letters with which the entries spell a word. The capital at the start of a sentence
    tells nothing, and a row with a title is the name of a person.
    """
    if lattice.is_recased or not orthography.name_parts:
        return []
    spans: list[list[Span]] = []
    for row in _capitalised_rows(lattice.text):
        if any(orthography.normalise(word[0]) in orthography.titles for word in row):
            continue
        is_initial = lattice.text[: row[0].start()].rstrip()[-1:] in ".?!:"
        inner = row[1:] if is_initial and any(map(str.islower, initials(row[0][0]))) else row
        unexplained = (word for word in inner if not any(map(str.istitle, initials(word[0]))))
        if len(inner) > 1 and any(word.span() not in compounds for word in unexplained):
            spans.append([word.span() for word in inner])
    return spans


def _capitalised_rows(text: str) -> list[list[re.Match[str]]]:
    rows: list[list[re.Match[str]]] = []
    for word in _WORD.finditer(text):
        if word[0][0].isupper():
            is_continued = rows and text[rows[-1][-1].end() : word.start()] == " "
            rows.append([*rows.pop(), word] if is_continued else [word])
    return rows
