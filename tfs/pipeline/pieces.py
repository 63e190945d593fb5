"""A sentence that has no translation as a whole, translated in the largest pieces that have one."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator

import attrs

from tfs.errors import LimitError
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.pipeline.results import Segment
from tfs.pipeline.sentences import TextSpan, is_word

# Once the limit `pieces` is reached, only pieces of so many words are still tried.
_FEW_WORDS = 3
_EDGES = re.compile(r"^[\s,;:.?!]+|[\s,;:.?!]+$")

Attempt = Callable[[Iterator[Parse]], Segment | None]
"""The best translation of some parses."""


def for_a_piece(limits: Limits) -> Limits:
    """A sentence has many pieces, so each piece gets a fraction of the candidates that a sentence gets."""
    return attrs.evolve(
        limits, readings=limits.readings // 10 + 1, meanings=limits.meanings // 8 + 1, targets=limits.targets // 10 + 1
    )


def in_pieces(stretch: TextSpan, attempt: Attempt) -> tuple[list[Segment], list[str]]:
    """The segments in the order of the text, and a message if the limit `pieces` was reached.

    Neighbouring words that are in no piece make one segment.
    """
    segments: list[Segment] = []
    problems: list[str] = []
    for is_left, run in itertools.groupby(_pieces(stretch, attempt, problems), lambda piece: piece.sentence is None):
        group = list(run)
        segments += [Segment(" ".join(segment.text for segment in group))] if is_left else group
    return segments or [Segment(stretch.text)], problems[:1]


def _pieces(stretch: TextSpan, attempt: Attempt, problems: list[str]) -> list[Segment]:
    translated: dict[Parse | None, Segment] = {}
    failures = 0

    def choose(parses: Iterator[Parse]) -> Parse | None:
        nonlocal failures
        best = next(parses, None)
        if best is None:
            return None
        if failures >= stretch.limits.pieces and len(best.text.split()) > _FEW_WORDS:
            problems.append(str(LimitError("pieces", stretch.limits.pieces, "the search for longer pieces")))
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
        if error.ends_input:
            raise
        pieces = None
    if pieces is None:
        parts = [segment for half in _halves(stretch) for segment in _pieces(half, attempt, problems)]
        return parts or [Segment(stretch.text)]
    segments, end = [], 0
    for piece in pieces:
        # The tokens that one word is read as all have its characters, which must not be shown twice.
        if piece.parse is not None or (piece.last > end and is_word(piece.text)):
            segments.append(translated.get(piece.parse) or Segment(_EDGES.sub("", piece.text)))
        end = piece.last
    return segments


def _halves(stretch: TextSpan) -> list[TextSpan]:
    """What is too much for the parser is cut near its middle, after punctuation if there is any."""
    gaps = list(re.finditer(r"[^\w\s]\s+(?=\S)", stretch.text)) or list(re.finditer(r"\S\s+(?=\S)", stretch.text))
    if not gaps:
        return []
    cut = stretch.first + min((gap.end() for gap in gaps), key=lambda end: abs(2 * end - len(stretch.text)))
    return [stretch.part(stretch.first, cut), stretch.part(cut, stretch.last)]
