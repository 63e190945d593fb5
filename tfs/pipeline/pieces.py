"""Partial translation: a sentence that has no translation as a whole is translated in its largest pieces.

If the sentence has a translation without a few neighbouring words, those words are translated apart: "I painted the
door. … blue". Otherwise the parser proposes the fewest pieces that cover the sentence. A piece without a translation is
replaced by smaller ones. Words that end up in no piece are shown in brackets, as in "I am coming tomorrow … [weil]".
"""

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
"""Returns the best translation of some parses, or None."""


def limits_for_a_piece(limits: Limits) -> Limits:
    """A sentence has many pieces, so each piece gets a fraction of the candidates that a sentence gets."""
    return attrs.evolve(
        limits, readings=limits.readings // 10 + 1, meanings=limits.meanings // 8 + 1, targets=limits.targets // 10 + 1
    )


def around_skipped_words(span: TextSpan, attempt: Attempt) -> tuple[Segment, TextSpan] | None:
    """Return the translation of a sentence without a few of its words, and those words, or else None."""
    whole = None if span.limit else attempt(span.parses.with_skipping())
    if whole is None or whole.parse is None or whole.parse.skipped is None:
        return None
    first, last = whole.parse.skipped
    return whole, span.part(span.first + first, span.first + last)


def in_pieces(span: TextSpan, attempt: Attempt) -> tuple[list[Segment], list[str]]:
    """Return the segments in the order of the text, and a message if the limit `pieces` was reached.

    Neighbouring words that are in no piece make one segment.
    """
    segments: list[Segment] = []
    problems: list[str] = []
    for is_left, run in itertools.groupby(_pieces(span, attempt, problems), lambda piece: piece.sentence is None):
        group = list(run)
        segments += [Segment(" ".join(segment.text for segment in group))] if is_left else group
    return segments or [Segment(span.text)], problems[:1]


def _pieces(span: TextSpan, attempt: Attempt, problems: list[str]) -> list[Segment]:
    translated: dict[Parse | None, Segment] = {}
    failures = 0

    def choose(parses: Iterator[Parse]) -> Parse | None:
        nonlocal failures
        best = next(parses, None)
        if best is None:
            return None
        if failures >= span.limits.pieces and len(best.text.split()) > _FEW_WORDS:
            problems.append(str(LimitError("pieces", span.limits.pieces, "the search for longer pieces")))
            return None
        segment = attempt(itertools.chain([best], parses))
        if segment is None:
            failures += 1
            return None
        translated[segment.parse] = segment
        return segment.parse

    try:
        pieces = None if span.limit else span.parses.pieces(choose)
    except LimitError as error:
        if error.ends_input:
            raise
        pieces = None
    if pieces is None:
        parts = [segment for half in _halves(span) for segment in _pieces(half, attempt, problems)]
        return parts or [Segment(span.text)]
    segments, end = [], 0
    for piece in pieces:
        # The tokens that one word is read as all have its characters, which must not be shown twice.
        if piece.parse is not None or (piece.last > end and is_word(piece.text)):
            segments.append(translated.get(piece.parse) or Segment(_EDGES.sub("", piece.text)))
        end = piece.last
    return segments


def _halves(span: TextSpan) -> list[TextSpan]:
    """Cut a text that is too much for the parser near its middle, after punctuation if there is any."""
    gaps = list(re.finditer(r"[^\w\s]\s+(?=\S)", span.text)) or list(re.finditer(r"\S\s+(?=\S)", span.text))
    if not gaps:
        return []
    cut = span.first + min((gap.end() for gap in gaps), key=lambda end: abs(2 * end - len(span.text)))
    return [span.part(span.first, cut), span.part(cut, span.last)]
