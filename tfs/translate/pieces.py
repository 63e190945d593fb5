"""A sentence that has no translation as a whole, translated in the largest pieces that have one."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator

from tfs.errors import LimitError
from tfs.grammar.trees import Parse
from tfs.translate.results import Segment
from tfs.translate.sentences import Stretch, is_word

# After so many pieces have failed, only those of a few words are still tried.
_MOST_FAILURES = 30
_FEW_WORDS = 3
_EDGES = re.compile(r"^[\s,;:.?!]+|[\s,;:.?!]+$")

Attempt = Callable[[Iterator[Parse]], Segment | None]
"""The best translation of some parses."""


def in_pieces(stretch: Stretch, attempt: Attempt) -> list[Segment]:
    """The segments in the order of the text. Neighbouring words that are in no piece make one segment."""
    segments: list[Segment] = []
    for is_left, run in itertools.groupby(_pieces(stretch, attempt), lambda segment: segment.sentence is None):
        group = list(run)
        segments += [Segment(" ".join(segment.text for segment in group))] if is_left else group
    return segments or [Segment(stretch.text)]


def _pieces(stretch: Stretch, attempt: Attempt) -> list[Segment]:
    translated: dict[Parse | None, Segment] = {}
    failures = 0

    def choose(parses: Iterator[Parse]) -> Parse | None:
        nonlocal failures
        best = next(parses, None)
        if best is None or (failures >= _MOST_FAILURES and len(best.text.split()) > _FEW_WORDS):
            return None
        segment = attempt(itertools.chain([best], parses))
        if segment is None:
            failures += 1
            return None
        translated[segment.parse] = segment
        return segment.parse

    try:
        pieces = None if stretch.limit else stretch.parses.pieces(choose)
    except LimitError as error:
        if error.limit == "seconds":
            raise
        pieces = None
    if pieces is None:
        halves = _halves(stretch)
        return [segment for half in halves for segment in _pieces(half, attempt)] if halves else [Segment(stretch.text)]
    segments, end = [], 0
    for piece in pieces:
        # The tokens that one word is read as all have its characters, which must not be shown twice.
        if piece.parse is not None or (piece.last > end and is_word(piece.text)):
            segments.append(translated.get(piece.parse) or Segment(_EDGES.sub("", piece.text)))
        end = piece.last
    return segments


def _halves(stretch: Stretch) -> list[Stretch]:
    """What is too much for the parser is cut near its middle, after punctuation if there is any."""
    gaps = list(re.finditer(r"[^\w\s]\s+(?=\S)", stretch.text)) or list(re.finditer(r"\S\s+(?=\S)", stretch.text))
    if not gaps:
        return []
    cut = stretch.first + min((gap.end() for gap in gaps), key=lambda end: abs(2 * end - len(stretch.text)))
    return [stretch.part(stretch.first, cut), stretch.part(cut, stretch.last)]
