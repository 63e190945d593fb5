"""Divides a line of text into sentences.

A full stop that lies in no word ends a sentence. A full stop that may belong to a word, as in "am 3. Mai", is
ambiguous. There the parser decides: the division whose sentences all have parses, with the highest total weight, wins.
"""

from __future__ import annotations

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator

from tfs.errors import LimitError, Source
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.orthography import INVISIBLE
from tfs.grammar.parsing.parser import Parses
from tfs.grammar.trees import Parse
from tfs.limits import Limits

# The ideographic marks need no space after them.
_END = re.compile(rf"(?P<marks>[.?!]+)(?:[\"'»«“”’)\]]|{INVISIBLE.pattern})*\s+(?=\S)|[。？！]+\s*(?=\S)")
# A mark between two words, whose space may have been forgotten.
_TIGHT_END = re.compile(r"(?<=[^\W\d_]{2})[.?!](?=[^\W\d_]{2})")
# A text is not taken for one sentence if more than so many of its parts are sentences by themselves.
_MOST_SENTENCES = 2
_LEAST_WEIGHT_ALONE = -2
# The penalties for ending a sentence at an ambiguous mark: in a text without case, and before a lower-case letter.
_CUT_WITHOUT_CASE = -1
_CUT_BEFORE_NO_CAPITAL = -100
# With more ambiguous marks than this, a chart is dropped once its weight is known, and is built again when needed.
_CHARTS_KEPT = 3


class TextSpan:
    """The characters `first:last` of a line. They are parsed when a parse is first needed."""

    def __init__(self, grammar: LanguageGrammar, line: Source, first: int, last: int, limits: Limits) -> None:
        self.line, self.first, self.last = line, first, last
        self.text = line.text[first:last].rstrip()
        self._grammar, self.limits = grammar, limits
        self.limit: LimitError | None = None
        """The limit that stopped the parser, if one did."""
        self.division_limit: LimitError | None = None
        """The limit that may have kept this span from being divided into sentences."""

    def part(self, first: int, last: int) -> TextSpan:
        """Another span of the same line."""
        return TextSpan(self._grammar, self.line, first, last, self.limits)

    @functools.cached_property
    def parses(self) -> Parses:
        return Parses(self._grammar, Source(self.line.name, self.text), self.limits)

    @functools.cached_property
    def best(self) -> Parse | None:
        return self._next()

    @functools.cached_property
    def weight(self) -> float | None:
        """The weight of the best parse, even of a doubtful one. None if there is no parse."""
        parse = self.best or (None if self.limit else self.parses.doubtful)
        return None if parse is None else parse.weight

    def drop_chart(self) -> None:
        """Free the parser's memory. The span is parsed again if its readings are asked for."""
        for name in ("parses", "best"):
            vars(self).pop(name, None)

    def readings(self) -> Iterator[Parse]:
        """The parses, the best first. They can be gone through once."""
        parse = self.best
        while parse is not None:
            yield parse
            parse = self._next()

    def _next(self) -> Parse | None:
        try:
            return next(self.parses, None)
        except LimitError as error:
            if error.ends_input or error.limit == "regex_seconds":
                raise
            self.limit = error
            return None

    @property
    def has_words(self) -> bool:
        """Whether the span has more than punctuation and hesitations."""
        return any(is_word(token.form) for token in self._grammar.tokenizer.tokenize(self.text).tokens)

    def is_word_at(self, offset: int) -> bool:
        """Whether the character at an offset of the line lies in a token with others, as in an abbreviation."""
        return offset - self.first in self._inside_words

    @functools.cached_property
    def _inside_words(self) -> set[int]:
        tokens = self._grammar.tokenizer.tokenize(self.text).tokens
        return {n for token in tokens if is_word(token.form) for n in range(token.first, token.last)}


def is_word(text: str) -> bool:
    """Whether a text has anything but punctuation."""
    return any(unicodedata.category(char)[0] not in "PZC" for char in text)


def split(whole: TextSpan) -> Iterator[TextSpan]:
    """Yield the sentences of a line. A sentence without a parse is joined to a neighbour if the two parse together."""
    waiting: TextSpan | None = None
    for sentence in _divided(whole):
        if waiting is not None and waiting.text.endswith(".") and None in (waiting.weight, sentence.weight):
            both = whole.part(waiting.first, sentence.last)
            if both.best:
                waiting = both
                continue
        if waiting is not None:
            yield waiting
        waiting = sentence
    yield waiting or whole


def _divided(whole: TextSpan) -> Iterator[TextSpan]:
    """Cut a line at each certain end of a sentence, and at those ambiguous marks that give the best parses."""
    ends = {found.end(): whole.is_word_at(found.start()) for found in _END.finditer(whole.text)}
    ends |= {found.end(): True for found in _TIGHT_END.finditer(whole.text)}
    if not ends:
        yield whole
        return
    first, candidates = 0, []
    for end, is_doubtful in sorted([*ends.items(), (whole.last, False)]):
        if is_doubtful:
            candidates.append(end)
            continue
        span = whole.part(first, end)
        if span.has_words:
            sentences = (candidates and _best_division(span, candidates)) or [span]
            while sentences:
                yield sentences.pop(0)  # a list that kept them would keep their charts
        first, candidates = end, []


def _best_division(span: TextSpan, candidates: list[int]) -> list[TextSpan] | None:
    """Choose among the `candidates` for ends of sentences, by dynamic programming. Return None if no choice parses."""
    bounds = [span.first, *candidates, span.last]
    shortest = [span.part(first, last) for first, last in itertools.pairwise(bounds)]
    # For each bound that is reached, the best weight up to it, with the last sentence and the bound where that begins.
    reached: dict[int, tuple[float, TextSpan, int]] = {0: (0, span, 0)}
    final, is_cased = len(bounds) - 1, not (span.text.islower() or span.text.isupper() or span.text.istitle())
    for start, first in enumerate(bounds[:-1]):
        if start not in reached:
            continue
        before = reached[start][0] + (_weight_of_cut(span.line.text[first], is_cased) if start else 0)
        for end in range(start + 1, min(start + span.limits.marks + 1, final) + 1):
            if end - start > _MOST_SENTENCES and sum(map(_stands_alone, shortest[start:end])) > _MOST_SENTENCES:
                break
            part = span if end - start == final else shortest[start] if end == start + 1 else None
            part = part or span.part(first, bounds[end])
            if part.weight is not None and (end not in reached or before + part.weight > reached[end][0]):
                reached[end] = before + part.weight, part, start
            if len(candidates) > _CHARTS_KEPT:
                for weighed in (part, *shortest[start:end]):
                    weighed.drop_chart()
    if final not in reached:
        if len(candidates) > span.limits.marks:
            span.division_limit = LimitError("marks", span.limits.marks, "the search for the sentences' ends")
        return None
    sentences = []
    while final:
        _, sentence, final = reached[final]
        sentences.append(sentence)
    return sentences[::-1]


def _stands_alone(span: TextSpan) -> bool:
    """Tell whether a span has several words, and a parse without heavy penalties."""
    return " " in span.text and span.weight is not None and span.weight >= _LEAST_WEIGHT_ALONE


def _weight_of_cut(initial: str, is_cased: bool) -> float:
    if not is_cased:
        return _CUT_WITHOUT_CASE
    return 0 if initial.isupper() else _CUT_BEFORE_NO_CAPITAL
