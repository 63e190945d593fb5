"""Between text and tokens, for `.tfs` grammars. All that is particular to a language comes from its settings."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from attrs import Factory, define

from tfs.grammar.patterns import Pattern
from tfs.grammar.syntax import Lattice, Token
from tfs.text import LETTER, fold

_TOKEN = re.compile(rf"{LETTER}+|\S")
_APOSTROPHES = str.maketrans("’‘ʼ´`", "'''''")
_LONGEST_RUN = 12
_SHORTEST_HEAD = 3
_LONGEST_COMPOUND = 80
_MOST_SPLITS = 4
_PASSED_OVER = -1
_SPACED = re.compile(r"(\S+)\s*")

CASES: dict[str, Callable[[str], bool]] = {"lower": str.islower, "upper": str.isupper, "title": str.istitle}

_Vertex = tuple[int, int, int]
"""A token boundary of the text, or one inside a replacement: the boundary before it, its number, and the step."""
_Arc = tuple[_Vertex, _Vertex, str, int, int, float]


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
        form = form.lower() if form.isalpha() and form.isascii() else fold(form).translate(_APOSTROPHES)
        for variant, standard in self.folds:
            form = form.replace(variant, standard)
        return form

    def tokenize(self, text: str, knows: Callable[[str, str], bool]) -> Lattice:
        """`knows` tells whether the lexicon has a token, given as it is normalised and as it is written."""
        if any(CASES[name](text) for name in self.recased) and " " in text:  # a word alone may be an acronym
            text = _TOKEN.sub(_capitalised, text)
        spans = [found.span() for found in _TOKEN.finditer(text)]
        final = len(spans)
        arcs: list[_Arc] = []
        skips: dict[int, float] = {}
        inner: list[_Vertex] = []
        for start, (first, _) in enumerate(spans):
            for end in range(start + 1, start + _LONGEST_RUN + 1):
                last = spans[end - 1][1]
                written = text[first:last]
                form = self.normalise(written)
                known = knows(form, written)
                if end == start + 1 and (form in self.skipped or not (known or written[0].isalnum())):
                    skips[start] = _PASSED_OVER if known else 0
                if known or (end == start + 1 and start not in skips):
                    arcs.append(((start, 0, 0), (end, 0, 0), form, first, last, 0))
                ways = self._readings(form, text[first - 1 : first].isalnum()) if self.readings else []
                if not known and self.joiner is not None and len(form) <= _LONGEST_COMPOUND:
                    ways += self._splits(form, self.joiner, knows)
                for way in ways:
                    between = [(start, len(arcs) + 1, step) for step in range(1, len(way))]
                    inner += between
                    steps = zip([(start, 0, 0), *between], [*between, (end, 0, 0)], way, strict=True)
                    arcs += [(a, b, self.normalise(one), first, last, 0) for a, b, one in steps]
                if end == final or spans[end][0] != last:
                    break
        if not skips and not inner:  # the vertices are just the boundaries, and need no numbering
            return Lattice(text, [Token(arc[0][0], arc[1][0], arc[2], arc[3], arc[4]) for arc in arcs], final)
        arcs = _pass_over(arcs, skips, final)
        vertices = {(0, 0, 0), (final, 0, 0), *(vertex for arc in arcs for vertex in arc[:2])}
        numbers = {vertex: n for n, vertex in enumerate(sorted(vertices))}
        tokens = [Token(numbers[arc[0]], numbers[arc[1]], *arc[2:]) for arc in arcs]
        return Lattice(text, tokens, len(numbers) - 1 if tokens else 0)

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

    def _splits(self, form: str, joiner: str, knows: Callable[[str, str], bool]) -> list[list[str]]:
        """The ways to make a compound of the fewest known parts. A hyphen may follow a part."""
        level: list[tuple[list[str], str]] = [([], form)]
        seen = {form}
        while level:
            following = [
                ([*parts, rest[:cut] + joiner], rest[cut:].removeprefix("-"))
                for parts, rest in level
                for cut in range(len(rest) - _SHORTEST_HEAD, 1, -1)
                if knows(rest[:cut] + joiner, "")
            ]
            finished = [[*parts, rest] for parts, rest in following if knows(rest, "")]
            if finished:
                return finished[:_MOST_SPLITS]
            level = list({rest: (parts, rest) for parts, rest in following if rest not in seen}.values())
            seen.update(rest for _, rest in level)
        return []

    def write(self, tokens: Sequence[str]) -> str:
        text = " ".join(tokens)
        if self.joiner is not None:
            text = re.sub(rf"(?<=\S){re.escape(self.joiner)} (\S)", lambda found: found[1].lower(), text)
        for before, after in self.writings:
            text = _replace(text, before, after)
        if tokens and tokens[-1] in self.capitalised_by:
            text = text[:1].upper() + text[1:]
        return text


def _capitalised(token: re.Match[str]) -> str:
    """The length must stay, since positions refer to the text as it was typed."""
    return new if len(new := token[0].capitalize()) == len(token[0]) else token[0]


def _replace(text: str, before: Pattern, after: Pattern) -> str:
    """A pattern stands for whole tokens, except on a side where it has a space."""
    opening, closing = "" if before.text.startswith(" ") else r"(?<!\S)", "" if before.text.endswith(" ") else r"(?!\S)"
    return re.sub(opening + before.expression + closing, lambda found: after.fill(before.binding(found)), text)


def _pass_over(arcs: list[_Arc], skips: dict[int, float], final: int) -> list[_Arc]:
    """Let the next token stretch back over each one that may be skipped, and the last token over those after it."""
    leaving: dict[_Vertex, list[_Arc]] = defaultdict(list)
    for arc in arcs:
        leaving[arc[0]].append(arc)
    for start in sorted(skips, reverse=True):
        leaving[start, 0, 0] += [((start, 0, 0), *arc[1:5], arc[5] + skips[start]) for arc in leaving[start + 1, 0, 0]]
    arcs = [arc for found in leaving.values() for arc in found]
    return arcs + list(_to_the_end(arcs, skips, final))


def _to_the_end(arcs: list[_Arc], skips: dict[int, float], final: int) -> Iterator[_Arc]:
    end, weight = final - 1, 0.0
    while end in skips:
        weight += skips[end]
        yield from ((arc[0], (final, 0, 0), *arc[2:5], arc[5] + weight) for arc in arcs if arc[1] == (end, 0, 0))
        end -= 1
