"""Between text and tokens, for `.tfs` grammars. All that is particular to a language comes from its settings."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from attrs import Factory, define

from tfs.grammar.lexicon.patterns import Pattern
from tfs.grammar.lexicon.punctuation import HYPHENS, INVISIBLE, belongs_to_figure, is_punctuation
from tfs.grammar.syntax import Lattice, Token
from tfs.text.names import LETTER, fold

_TOKEN = re.compile(rf"{LETTER}+|\S")
_PLAIN_MARKS = str.maketrans("’‘ʼ´`\u2010\u2011", "'''''--")
_SPACE = re.compile(r"\s")
# The space between the thousands of a figure, as in "12 500".
_THOUSANDS_SPACE = re.compile(r"(?<=\d)\s\d{3}(?!\d)")
_LONGEST_RUN = 24
_SHORTEST_HEAD = 3
_LONGEST_PART = 100
_PASSED_OVER = -1
_SPACED = re.compile(r"(\S+)\s*")

CASES: dict[str, Callable[[str], bool]] = {"lower": str.islower, "upper": str.isupper, "title": str.istitle}

_Vertex = tuple[int, int, int]
"""A token boundary of the text, or one inside a replacement: the boundary before it, its number, and the step."""
Knows = Callable[[str, str], bool]
"""Tells whether the lexicon has a token, given the token's normalised form and its written form."""


class _Arc(NamedTuple):
    """A token whose vertices have no numbers yet."""

    start: _Vertex
    end: _Vertex
    form: str
    first: int
    last: int
    weight: float = 0
    is_compound_part: bool = False


@define
class Orthography:
    folds: list[tuple[str, str]] = Factory(list)
    """Spellings that count as the same."""
    skipped: set[str] = Factory(set)
    """Tokens that a parse may pass over."""
    readings: list[tuple[Pattern, Pattern]] = Factory(list)
    """Tokens that may also be read as others."""
    writings: list[tuple[Pattern, Pattern]] = Factory(list)
    """Changes to a generated sentence, in order."""
    joiner: str | None = None
    """The mark at the end of a form that begins a compound."""
    capitalised_by: list[str] = Factory(list)
    """The last tokens of those sentences that begin with a capital."""
    recased: set[str] = Factory(set)
    """The names of the `CASES` in which a whole sentence may be typed, so that its capitals tell nothing."""
    titles: set[str] = Factory(set)
    """Words after which a capitalised token may be a name, whatever else it is."""

    def normalise(self, form: str) -> str:
        form = form.lower() if form.isalpha() and form.isascii() else fold(as_read(form)).translate(_PLAIN_MARKS)
        for variant, standard in self.folds:
            form = form.replace(variant, standard)
        return form

    def tokenize(self, text: str, knows: Knows) -> Lattice:
        """All ways to read a text as tokens. The tokens' offsets count the invisible characters too."""
        visible = INVISIBLE.sub("", text)
        # A word alone may be an acronym.
        is_recased = " " in visible and any(CASES[name](visible) for name in self.recased)
        if is_recased:
            visible = _TOKEN.sub(_capitalised, visible)
        tokens, final = self._tokens(visible, knows)
        if len(visible) == len(text):
            return Lattice(visible, tokens, final, is_recased)
        offsets = [offset for offset, char in enumerate(text) if not INVISIBLE.match(char)]
        chars = dict(enumerate(text)) | dict(zip(offsets, visible, strict=True))
        tokens = [token._replace(first=offsets[token.first], last=offsets[token.last - 1] + 1) for token in tokens]
        return Lattice("".join(chars.values()), tokens, final, is_recased)

    def _tokens(self, text: str, knows: Knows) -> tuple[list[Token], int]:
        """The tokens of a lattice, and its final vertex."""
        spans = self._spans(text, knows)
        final = len(spans)
        arcs: list[_Arc] = []
        skips: dict[int, float] = {}
        for start, (first, _) in enumerate(spans):
            for end in range(start + 1, start + _LONGEST_RUN + 1):
                last = spans[end - 1][1]
                written = text[first:last]
                form = self.normalise(written)
                known = knows(form, written)
                whole = _Arc((start, 0, 0), (end, 0, 0), form, first, last)
                if end == start + 1 and self._is_skippable(form, known) and not belongs_to_figure(text, first):
                    skips[start] = _PASSED_OVER if known else 0
                if known or (end == start + 1 and start not in skips):
                    arcs.append(whole)
                for forms in self._readings(form, text[first - 1 : first].isalnum()) if self.readings else ():
                    arcs += self._path(whole, forms, len(arcs) + 1)
                if not known and self.joiner is not None:
                    for forms in self._splits(form, self.joiner, knows):
                        arcs += self._path(whole._replace(is_compound_part=True), forms, len(arcs) + 1)
                if end == final or (spans[end][0] != last and not _THOUSANDS_SPACE.match(text, last)):
                    break
        if skips:
            arcs = _pass_over(arcs, skips, final)
        vertices = {(0, 0, 0), (final, 0, 0), *(vertex for arc in arcs for vertex in (arc.start, arc.end))}
        numbers = {vertex: n for n, vertex in enumerate(sorted(vertices))}
        tokens = [Token(numbers[arc.start], numbers[arc.end], *arc[2:6], b"", arc.is_compound_part) for arc in arcs]
        return tokens, len(numbers) - 1 if tokens else 0

    def _is_skippable(self, form: str, known: bool) -> bool:
        return form in self.skipped or (not known and is_punctuation(form))

    def _spans(self, text: str, knows: Knows) -> list[tuple[int, int]]:
        """The shortest tokens: runs of letters and digits, and single marks. A mark inside a word stays in the word."""
        spans: list[tuple[int, int]] = []
        is_continued = False
        for found in _TOKEN.finditer(text):
            first, last = found.span()
            is_inner = not found[0][0].isalnum() and self._is_inner_mark(text, first, knows)
            spans.append((spans.pop()[0] if is_inner or is_continued else first, last))
            is_continued = is_inner
        return spans

    def _is_inner_mark(self, text: str, offset: int, knows: Knows) -> bool:
        """Whether a mark joins its neighbours into one token, because a parse would otherwise lose the mark.

        This holds for a mark between digits, and for a hyphen beside a digit or in a language with compounds. It does
        not hold for a mark that the grammar parses as a token and never skips.
        """
        before, mark, after = text[offset - 1 : offset], text[offset], text[offset + 1 : offset + 2]
        if not (before.isalnum() and after.isalnum()):
            return False
        digits = before.isdigit() + after.isdigit()
        if digits < 2 and not (mark in HYPHENS and (digits or self.joiner is not None)):
            return False
        form = self.normalise(mark)
        return form in self.skipped or not knows(form, mark)

    def _path(self, whole: _Arc, forms: Sequence[str], number: int) -> list[_Arc]:
        """Arcs for some forms that together stand for the text of one arc. `number` keeps their vertices apart."""
        between = [(whole.start[0], number, step) for step in range(1, len(forms))]
        steps = zip([whole.start, *between], [*between, whole.end], forms, strict=True)
        return [whole._replace(start=start, end=end, form=self.normalise(form)) for start, end, form in steps]

    def after_titles(self, lattice: Lattice) -> Iterator[Token]:
        text = lattice.text
        starts = {word.end() for word in _SPACED.finditer(text) if self.normalise(word[1]) in self.titles}
        for token in lattice.tokens if starts else ():
            written = text[token.first : token.last]
            if token.first in starts and written[0].isupper() and self.normalise(written) == token.form:
                yield token

    def _readings(self, form: str, inside_word: bool) -> list[list[str]]:
        """What a token may be read as. Inside a word, an empty first variable would repeat the whole word's reading."""
        ways: list[list[str]] = []
        for before, after in self.readings:
            found = before.match(form)
            if found is None or (inside_word and before.text[0] == "{" and next(iter(found.values()), None) == ""):
                continue
            if (way := after.fill(found).split()) and way not in ways and way != [form]:
                ways.append(way)
        return ways

    def _splits(self, form: str, joiner: str, knows: Knows) -> list[list[str]]:
        """The ways to make a compound of the fewest known parts. A hyphen may follow a part."""
        level: dict[int, list[str]] = {0: []}  # the parts so far, by the offset where the rest begins
        seen = {0}
        while level:
            following = {
                cut + form.startswith("-", cut): [*parts, form[start:cut] + joiner]
                for start, parts in level.items()
                for cut in range(min(len(form) - _SHORTEST_HEAD, start + _LONGEST_PART), start + 1, -1)
                if knows(form[start:cut] + joiner, "")
            }
            heads = [start for start in following if len(form) - start <= _LONGEST_PART and knows(form[start:], "")]
            if heads:
                return [[*following[start], form[start:]] for start in heads]
            level = {start: parts for start, parts in following.items() if start not in seen}
            seen.update(level)
        return []

    def write(self, tokens: Sequence[str]) -> str:
        text = " ".join(tokens)
        if self.joiner is not None:
            text = re.sub(rf"(?<=\S){re.escape(self.joiner)} (\S)", lambda found: found[1].lower(), text)
        for before, after in self.writings:
            text = _replace(text, before, after)
        if tokens and tokens[-1] in self.capitalised_by:
            text = re.sub(r"[^\W_]", lambda found: found[0].title(), text, count=1)
        return text


def as_read(written: str) -> str:
    """A stretch of text without its invisible characters, and with plain spaces."""
    return written if written.isascii() else _SPACE.sub(" ", INVISIBLE.sub("", written))


def _capitalised(token: re.Match[str]) -> str:
    """The length must stay, since positions refer to the text as it was typed."""
    return new if len(new := token[0].capitalize()) == len(token[0]) else token[0]


def _replace(text: str, before: Pattern, after: Pattern) -> str:
    """Apply one `write` setting. Its pattern stands for whole tokens, except on a side where the pattern has a space.

    A token is still whole if an earlier setting has joined punctuation to it.
    """
    opening = "" if before.text.startswith(" ") else r"(?:(?<!\S)|(?<=(?<!\S)[¿¡«„“(\[]))"
    closing = "" if before.text.endswith(" ") else r"""(?=[.,;:?!…»“”")\]]*(?!\S))"""
    return re.sub(opening + before.expression + closing, lambda found: after.fill(before.binding(found)), text)


def _pass_over(arcs: list[_Arc], skips: dict[int, float], final: int) -> list[_Arc]:
    """Let the next token stretch back over each one that may be skipped, and the last token over those after it."""
    leaving: dict[_Vertex, list[_Arc]] = defaultdict(list)
    for arc in arcs:
        leaving[arc.start].append(arc)
    for start in sorted(skips, reverse=True):
        leaving[start, 0, 0] += [
            arc._replace(start=(start, 0, 0), weight=arc.weight + skips[start]) for arc in leaving[start + 1, 0, 0]
        ]
    arcs = [arc for found in leaving.values() for arc in found]
    return arcs + list(_to_the_end(arcs, skips, final))


def _to_the_end(arcs: list[_Arc], skips: dict[int, float], final: int) -> Iterator[_Arc]:
    end, weight = final - 1, 0.0
    while end in skips:
        weight += skips[end]
        yield from (
            arc._replace(end=(final, 0, 0), weight=arc.weight + weight) for arc in arcs if arc.end == (end, 0, 0)
        )
        end -= 1
