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

    def normalise(self, form: str) -> str:
        form = fold(form).translate(_APOSTROPHES)
        for variant, standard in self.folds:
            form = form.replace(variant, standard)
        return form

    def tokenize(self, text: str, knows: Callable[[str, str], bool]) -> Lattice:
        """`knows` tells whether the lexicon has a token, given as it is normalised and as it is written."""
        spans = [found.span() for found in _TOKEN.finditer(text)]
        arcs: list[_Arc] = []
        skips: dict[int, float] = {}
        for start, (first, _) in enumerate(spans):
            for end in range(start + 1, min(len(spans), start + _LONGEST_RUN) + 1):
                last = spans[end - 1][1]
                written = text[first:last]
                form = self.normalise(written)
                known = knows(form, written)
                if end == start + 1 and (form in self.skipped or not (known or written[0].isalnum())):
                    skips[start] = _PASSED_OVER if known else 0
                ways = [[form]] if known or (end == start + 1 and start not in skips) else []
                ways += [
                    after.fill(found).split()
                    for before, after in self.readings
                    if (found := before.match(form)) is not None
                ]
                if not known and self.joiner is not None and len(form) <= _LONGEST_COMPOUND:
                    ways += self._splits(form, self.joiner, knows)
                for way in filter(None, ways):
                    inner = [(start, len(arcs) + 1, step) for step in range(1, len(way))]
                    vertices = [(start, 0, 0), *inner, (end, 0, 0)]
                    arcs += [
                        (a, b, self.normalise(one), first, last, 0)
                        for a, b, one in zip(vertices, vertices[1:], way, strict=False)
                    ]
                if end == len(spans) or spans[end][0] != last:
                    break
        arcs = _pass_over(arcs, skips, len(spans))
        numbers = {
            vertex: n
            for n, vertex in enumerate(sorted({(0, 0, 0), (len(spans), 0, 0), *(v for arc in arcs for v in arc[:2])}))
        }
        tokens = [Token(numbers[a], numbers[b], *rest) for a, b, *rest in arcs]  # type: ignore[arg-type]
        return Lattice(text, tokens, len(numbers) - 1 if tokens else 0)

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
