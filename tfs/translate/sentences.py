"""A line into its sentences. The lexicon tells which marks may belong to a word, and the parser has the last word."""

from __future__ import annotations

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator

from tfs.errors import LimitError, Source
from tfs.grammar.parser import Parses
from tfs.grammar.syntax import Syntax
from tfs.grammar.trees import Parse
from tfs.limits import Limits

# The ideographic marks need no space after them.
_END = re.compile(r"(?P<marks>[.?!]+)[\"'»«“”’)\]]*\s+(?=\S)|[。？！]+\s*(?=\S)")
# A stretch with more doubtful marks is not tried at the later ones.
_MOST_DOUBTS = 6


class Stretch:
    """The characters `first:last` of a line, which are parsed when that is first needed."""

    def __init__(self, syntax: Syntax, line: Source, first: int, last: int, limits: Limits) -> None:
        self.line, self.first, self.last = line, first, last
        self.text = line.text[first:last].rstrip()
        self._syntax, self._limits = syntax, limits
        self.limit: LimitError | None = None
        """The limit that stopped the parser, if one did."""

    def part(self, first: int, last: int) -> Stretch:
        """Another stretch of the same line."""
        return Stretch(self._syntax, self.line, first, last, self._limits)

    @functools.cached_property
    def parses(self) -> Parses:
        return Parses(self._syntax, Source(self.line.name, self.text), self._limits)

    @functools.cached_property
    def best(self) -> Parse | None:
        return self._next()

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
            if error.limit.endswith("seconds"):
                raise
            self.limit = error
            return None

    @property
    def has_words(self) -> bool:
        """Whether there is more to it than punctuation and hesitations."""
        return any(is_word(token.form) for token in self._syntax.lexicon.tokenize(self.text).tokens)

    def is_word_at(self, offset: int) -> bool:
        """Whether the character at an offset of the line lies in a token with others, as in an abbreviation."""
        return offset - self.first in self._inside_words

    @functools.cached_property
    def _inside_words(self) -> set[int]:
        tokens = self._syntax.lexicon.tokenize(self.text).tokens
        return {n for token in tokens if is_word(token.form) for n in range(token.first, token.last)}


def is_word(text: str) -> bool:
    """Whether a text has anything but punctuation."""
    return any(unicodedata.category(char)[0] not in "PZC" for char in text)


def split(whole: Stretch) -> list[Stretch]:
    """The sentences of a line. One that has no parse is joined with a neighbour, if the two have one together."""
    ends = {found.end(): whole.is_word_at(found.start()) for found in _END.finditer(whole.text)}
    if not ends:
        return [whole]
    bounds = [0, *(end for end, is_doubtful in ends.items() if not is_doubtful), whole.last]
    sentences: list[Stretch] = []
    for first, last in itertools.pairwise(bounds):
        stretch = whole.part(first, last)
        if not stretch.has_words:
            continue
        found = _parsable(stretch, [end for end in ends if first < end < last][:_MOST_DOUBTS]) or [stretch]
        if sentences and not (sentences[-1].best and found[0].best):
            both = whole.part(sentences[-1].first, found[0].last)
            if sentences[-1].text.endswith(".") and both.best:
                sentences.pop()
                found[0] = both
        sentences += found
    return sentences or [whole]


def _parsable(stretch: Stretch, doubts: list[int]) -> list[Stretch] | None:
    """The stretch if it has a parse, or else sentences that end at doubtful marks, the first as long as can be."""
    if stretch.best:
        return [stretch]
    for n in reversed(range(len(doubts))):
        head = stretch.part(stretch.first, doubts[n])
        if head.best and (rest := _parsable(stretch.part(doubts[n], stretch.last), doubts[n + 1 :])):
            return [head, *rest]
    return None
