"""The tokenizer of `.tfs` grammars. It builds a lattice of all tokenizations, and leaves the choice to the parser.

1. The text is cut into atoms: runs of letters and digits, and single marks.
2. Each run of atoms without a space in it becomes a token if the lexicon knows the run. So "z.B." can be one token.
3. A `read` setting adds a parallel path, such as "in" "dem" beside "im". So does an unknown compound of known parts,
   and so do the settings `split` and `convert`.
4. Punctuation that may be skipped is absorbed by a copy of the next token, or else of the last token.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tfs.grammar.interface import Lattice, Span, Token, Tokenizer
from tfs.grammar.lexicon.orthography import CASES, INVISIBLE, Orthography
from tfs.grammar.lexicon.patterns import Pattern
from tfs.text.tokens import LETTER

_ATOM = re.compile(rf"{LETTER}+|\S")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)\s\d{3}(?!\d)")  # as in "12 500"
_MOST_ATOMS_IN_A_TOKEN = 24
_SHORTEST_COMPOUND_HEAD = 3
_LONGEST_COMPOUND_PART = 100
_SKIPPED_WORD_WEIGHT = -1

_HYPHENS = "-\u2010\u2011"
# Unicode counts these characters as punctuation, but each of them stands for a word.
_WORD_SIGNS = "#%&*/@\\§¶†‡‰‱′″‴٪＃％＆＊／＠＼"
_QUOTES = "\"'„“”‚‘’«»"
_FIGURE_BEFORE = re.compile(r"\d\.? ?\Z")
_FIGURE_AFTER = re.compile(r" ?\d")

_Vertex = tuple[int, int, int]
"""`(n, 0, 0)` lies before the nth atom. `(n, path, step)` lies inside a parallel path that starts there."""


class _Arc(NamedTuple):
    """A token whose vertices have no numbers yet."""

    start: _Vertex
    end: _Vertex
    form: str
    first: int
    last: int
    weight: float = 0
    is_compound_part: bool = False


class LatticeTokenizer(Tokenizer):
    """`knows` tells whether the lexicon has a token, given the token's normalised form and its written form.

    `is_lower_case` tells whether the lexicon lists a normalised form in lower case only.
    """

    def __init__(
        self, orthography: Orthography, knows: Callable[[str, str], bool], is_lower_case: Callable[[str], bool]
    ) -> None:
        self._orthography, self._knows, self._is_lower_case = orthography, knows, is_lower_case

    def normalise(self, form: str) -> str:
        return self._orthography.normalise(form)

    def tokenize(self, text: str) -> Lattice:
        """Return the lattice of a text. The offsets of the tokens count invisible characters too."""
        visible = INVISIBLE.sub("", text)
        # A single word in capitals may be an acronym.
        is_recased = " " in visible and any(CASES[name](visible) for name in self._orthography.recased)
        if is_recased:
            visible = _ATOM.sub(_capitalised, visible)
        tokens, final = self._tokens(visible, is_recased)
        if len(visible) == len(text):
            return Lattice(visible, tokens, final, is_recased)
        offsets = [offset for offset, char in enumerate(text) if not INVISIBLE.match(char)]
        chars = dict(enumerate(text)) | dict(zip(offsets, visible, strict=True))
        tokens = [token._replace(first=offsets[token.first], last=offsets[token.last - 1] + 1) for token in tokens]
        return Lattice("".join(chars.values()), tokens, final, is_recased)

    def _tokens(self, text: str, is_recased: bool) -> tuple[list[Token], int]:
        """Return the tokens of the lattice, and its final vertex."""
        atoms, joiner = self._atoms(text), self._orthography.joiner
        final = len(atoms)
        arcs: list[_Arc] = []
        skip_weights: dict[int, float] = {}
        for start, (first, _) in enumerate(atoms):
            for end in range(start + 1, start + _MOST_ATOMS_IN_A_TOKEN + 1):
                last = atoms[end - 1][1]
                form = self.normalise(text[first:last])
                known = self._knows(form, text[first:last])
                whole = _Arc((start, 0, 0), (end, 0, 0), form, first, last)
                if end == start + 1 and self._is_skippable(form, known) and not _belongs_to_figure(text, first):
                    skip_weights[start] = _SKIPPED_WORD_WEIGHT if known else 0
                if known or (end == start + 1 and start not in skip_weights):
                    arcs.append(whole)
                for forms in self._readings(form, text[first - 1 : first].isalnum()):
                    arcs += self._path(whole, forms, len(arcs) + 1)
                divisions = self._compound_parts(form, joiner) if not known and joiner is not None else []
                if end == start + 1 and not known:
                    divisions += self._divisions(form, self._orthography.splits)
                elif end == start + 1 and not is_recased and self._is_converted(text, first, form):
                    divisions += self._divisions(form, self._orthography.conversions)
                for forms in divisions:
                    arcs += self._path(whole._replace(is_compound_part=True), forms, len(arcs) + 1)
                if end == final or (atoms[end][0] != last and not _THOUSANDS_SPACE.match(text, last)):
                    break
        if skip_weights:
            arcs = _absorb_skipped(arcs, skip_weights, final)
        vertices = {(0, 0, 0), (final, 0, 0), *(vertex for arc in arcs for vertex in (arc.start, arc.end))}
        numbers = {vertex: number for number, vertex in enumerate(sorted(vertices))}
        tokens = [Token(numbers[arc.start], numbers[arc.end], *arc[2:6], b"", arc.is_compound_part) for arc in arcs]
        return tokens, len(numbers) - 1 if tokens else 0

    def _is_skippable(self, form: str, known: bool) -> bool:
        return form in self._orthography.skipped or (not known and _is_punctuation(form))

    def _atoms(self, text: str) -> list[Span]:
        atoms: list[Span] = []
        is_continued = False
        for found in _ATOM.finditer(text):
            first, last = found.span()
            is_inner = not found[0][0].isalnum() and self._is_inner_mark(text, first)
            atoms.append((atoms.pop()[0] if is_inner or is_continued else first, last))
            is_continued = is_inner
        return atoms

    def _is_inner_mark(self, text: str, offset: int) -> bool:
        """Tell whether a mark joins its neighbours into one atom, because a parse would otherwise lose the mark.

        This holds for a mark between digits, and for a hyphen beside a digit or in a language with compounds. It does
        not hold for a mark that the grammar parses as a token and never skips.
        """
        before, mark, after = text[offset - 1 : offset], text[offset], text[offset + 1 : offset + 2]
        if not (before.isalnum() and after.isalnum()):
            return False
        digits = before.isdigit() + after.isdigit()
        if digits < 2 and not (mark in _HYPHENS and (digits or self._orthography.joiner is not None)):
            return False
        form = self.normalise(mark)
        return form in self._orthography.skipped or not self._knows(form, mark)

    def _path(self, whole: _Arc, forms: Sequence[str], number: int) -> list[_Arc]:
        """Return a path of arcs, one for each of `forms`, parallel to `whole`. `number` keeps its vertices apart."""
        between = [(whole.start[0], number, step) for step in range(1, len(forms))]
        steps = zip([whole.start, *between], [*between, whole.end], forms, strict=True)
        return [whole._replace(start=start, end=end, form=self.normalise(form)) for start, end, form in steps]

    def _readings(self, form: str, inside_word: bool) -> list[list[str]]:
        """Return the token sequences that the `read` settings give for a form."""
        readings: list[list[str]] = []
        for before, after in self._orthography.readings:
            found = before.match(form)
            # Inside a word, an empty first variable would repeat the reading of the whole word.
            if found is None or (inside_word and before.text[0] == "{" and next(iter(found.values()), None) == ""):
                continue
            if (reading := after.fill(found).split()) and reading not in readings and reading != [form]:
                readings.append(reading)
        return readings

    def _is_converted(self, text: str, first: int, form: str) -> bool:
        """Tell whether a token has a capital that neither the start of a sentence nor the lexicon explains."""
        follows_word = first > 1 and text[first - 2].isalnum()
        is_candidate = bool(self._orthography.conversions) and follows_word and text[first].isupper()
        return is_candidate and self._is_lower_case(form)

    def _divisions(self, form: str, pairs: Sequence[tuple[Pattern, Pattern]]) -> list[list[str]]:
        """Return the sequences of known tokens that some pairs of patterns give for a form."""
        divisions: list[list[str]] = []
        for before, after in pairs:
            if (found := before.match(form)) is not None:
                parts = after.fill(found).split()
                if parts and parts not in divisions and all(self._knows(part, "") for part in parts):
                    divisions.append(parts)
        return divisions

    def _compound_parts(self, form: str, joiner: str) -> list[list[str]]:
        """Return the divisions of a compound into the fewest known parts. A hyphen may follow a part."""
        knows, longest = self._knows, _LONGEST_COMPOUND_PART
        level: dict[int, list[str]] = {0: []}  # the parts so far, by the offset at which the rest begins
        seen = {0}
        while level:
            following = {
                cut + form.startswith("-", cut): [*parts, form[start:cut] + joiner]
                for start, parts in level.items()
                for cut in range(min(len(form) - _SHORTEST_COMPOUND_HEAD, start + longest), start + 1, -1)
                if knows(form[start:cut] + joiner, "")
            }
            if heads := [start for start in following if len(form) - start <= longest and knows(form[start:], "")]:
                return [[*following[start], form[start:]] for start in heads]
            level = {start: parts for start, parts in following.items() if start not in seen}
            seen.update(level)
        return []


def _capitalised(atom: re.Match[str]) -> str:
    """Capitalise an atom, unless that changes its length: offsets refer to the text as it was typed."""
    return new if len(new := atom[0].capitalize()) == len(atom[0]) else atom[0]


def _absorb_skipped(arcs: list[_Arc], skip_weights: dict[int, float], final: int) -> list[_Arc]:
    """Add copies of tokens that reach back over skippable atoms, or forward over those at the end of the text."""
    leaving: dict[_Vertex, list[_Arc]] = defaultdict(list)
    for arc in arcs:
        leaving[arc.start].append(arc)
    for start, weight in sorted(skip_weights.items(), reverse=True):
        following = leaving[start + 1, 0, 0]
        leaving[start, 0, 0] += [arc._replace(start=(start, 0, 0), weight=arc.weight + weight) for arc in following]
    arcs = [arc for found in leaving.values() for arc in found]
    end, weight = final - 1, 0.0
    while end in skip_weights:
        weight += skip_weights[end]
        arcs += [arc._replace(end=(final, 0, 0), weight=arc.weight + weight) for arc in arcs if arc.end == (end, 0, 0)]
        end -= 1
    return arcs


def _is_punctuation(text: str) -> bool:
    """Tell whether a text has only marks that structure a sentence. A sign for a word, such as `%`, is no such mark.

    >>> _is_punctuation("«?!»"), _is_punctuation("%"), _is_punctuation("<")
    (True, False, False)
    """
    return all(unicodedata.category(char)[0] == "P" and char not in _WORD_SIGNS for char in text)


def _belongs_to_figure(text: str, offset: int) -> bool:
    """Tell whether the mark at an offset changes what a figure means: as a sign, a decimal point, a range or a unit.

    >>> [_belongs_to_figure(text, 2) for text in ["a -5", "a .5", "2 - 3", '12" pizza', "a - b", "12, 13"]]
    [True, True, True, True, False, False]
    """
    mark, before = text[offset], text[offset - 1 : offset]
    is_dash = unicodedata.category(mark) == "Pd"
    if text[offset + 1 : offset + 2].isdigit() and (is_dash or (mark in ".," and not before.isalpha())):
        return True
    if is_dash or mark == ":":
        return bool(_FIGURE_BEFORE.search(text, max(0, offset - 3), offset) and _FIGURE_AFTER.match(text, offset + 1))
    return mark in _QUOTES and before.isdigit() and not any(quote in text[:offset] for quote in _QUOTES)
