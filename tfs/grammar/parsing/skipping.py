"""Parsing that skips one stretch of words, for a sentence that has no parse as a whole (after Lavie and Tomita 1993).

"Kim really very sleeps" parses if "very" is skipped. The chart gets two copies of the lattice, one for the words
before the skipped stretch and one for the words after it. The word next to the stretch leads from the first copy to
the second, and pays for each skipped word. So a phrase that spans both copies skips exactly once.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import Lattice

_WEIGHT_OF_A_SKIPPED_WORD = -8


class PlacedWord(NamedTuple):
    """A word between two vertices of a chart."""

    word: Derivation
    start: int
    end: int


class _Stretch(NamedTuple):
    """So many `words` between the vertices `start` and `end`, over the characters `first:last`."""

    start: int
    end: int
    first: int
    last: int
    words: int


class SkippingLattice:
    """The words of a sentence in both copies of its lattice, and once more for each stretch that they may skip.

    `guessed` has the identities of the words that the lexicon lacks, and of their copies.
    """

    def __init__(self, words: Sequence[Derivation], guessed: Collection[int], lattice: Lattice, longest: int) -> None:
        shift, stretches = lattice.final + 1, _stretches(lattice, longest)
        self.final = lattice.final + shift
        self.placed: list[PlacedWord] = []
        self.guessed = set(guessed)
        self._skipped: dict[int, _Stretch] = {}
        for word in words:
            start, end = word.tokens[0].start, word.tokens[-1].end
            self.placed += [PlacedWord(word, start, end), PlacedWord(word, start + shift, end + shift)]
            # A word skips the stretch before it. A stretch at the end of the sentence has no word after it.
            for stretch in stretches:
                if stretch.end == start or (stretch.start, stretch.end) == (end, lattice.final):
                    copy = Derivation(word.item, word.daughters, word.graph, word.solution, word.form, word.tokens)
                    copy.weight = word.weight + stretch.words * _WEIGHT_OF_A_SKIPPED_WORD
                    self.placed.append(PlacedWord(copy, min(start, stretch.start), max(end, stretch.end) + shift))
                    self._skipped[id(copy)] = stretch
                    if id(word) in guessed:
                        self.guessed.add(id(copy))

    def skipped_by(self, derivation: Derivation) -> tuple[int, int]:
        """Return the offsets of the characters that a derivation of the whole sentence skips."""
        stretch = next(self._skipped[id(node)] for node in derivation.nodes() if id(node) in self._skipped)
        return stretch.first, stretch.last


def _stretches(lattice: Lattice, longest: int) -> list[_Stretch]:
    """A stretch has at most a third of the words, and never a part of a word that is read as several tokens."""
    firsts = {token.start: token.first for token in lattice.tokens}
    lasts = {token.end: token.last for token in lattice.tokens}
    inner = {vertex for vertex, last in lasts.items() if last > firsts.get(vertex, last)}
    inner |= {vertex for token in lattice.tokens for vertex in range(token.start + 1, token.end)}
    borders = sorted({0, *(firsts.keys() & lasts.keys()), lattice.final} - inner)
    return [
        _Stretch(start, end, firsts[start], lasts[end], words)
        for words in range(1, min(longest, (len(borders) - 1) // 3) + 1)
        for start, end in zip(borders, borders[words:], strict=False)
    ]
