"""Fits the weights of the tagger of lexical types, one sentence at a time, by AdaGrad (Duchi, Hazan and Singer 2011).

Each sentence raises the weights of its tree's words, and lowers those of every word by the word's probability. Only
probable words change any weight, so the tables stay small, and the tagger itself does all the sums.
"""

from __future__ import annotations

import heapq
import itertools
from collections import defaultdict
from math import exp, sqrt

from tfs.grammar.tagging.tagger import ALONE, BOUNDARY, Table, Tag, Tagger
from tfs.training.tag_lattices import TagLattice

_RATE = 0.3
_DAMPING = 0.5
"""What the squared gradients of each weight start from. It keeps a small first gradient from taking a full step."""
_NEGLIGIBLE = 0.02
"""A probability or a gradient below this changes no weight."""
_MOST_WEIGHTS = 30_000
"""How many weights the tagger keeps, besides those of entries and rules. More would slow the loading of a model."""

_Gradient = dict[tuple[str, str], float]


class TagLearner:
    def __init__(self) -> None:
        self.tagger = Tagger({}, {})
        self._clue_squares: _Gradient = {}
        self._pair_squares: _Gradient = {}
        self._adds_weights = True

    def learn(self, lattice: TagLattice) -> None:
        """Take one step towards the words of a sentence's tree."""
        likely_pairs = self.tagger.weigh(lattice.candidates, lattice.final, _NEGLIGIBLE)
        clues: _Gradient = defaultdict(float)
        gold = set(lattice.gold)
        for candidate in lattice.candidates:
            error, tag = (candidate in gold) - exp(candidate.chance), candidate.tag
            if abs(error) >= _NEGLIGIBLE / 4:
                for label in tag.labels:
                    clues[ALONE, label] += error
                if abs(error) >= _NEGLIGIBLE:
                    for clue in candidate.clues:
                        clues[clue, tag.kind] += error
                        clues[clue, tag.form] += error
        errors: dict[tuple[Tag, Tag], float] = defaultdict(float)
        for pair in itertools.pairwise([BOUNDARY, *[word.tag for word in lattice.gold], BOUNDARY]):
            errors[pair] += 1
        for before, after, probability in likely_pairs:
            errors[before.tag, after.tag] -= probability
        pairs: _Gradient = defaultdict(float)
        for (left, right), error in errors.items():
            for labels in itertools.product((left.kind, left.form), (right.kind, right.form)):
                pairs[labels] += error
        _step(self.tagger.clues, self._clue_squares, clues, self._adds_weights)
        _step(self.tagger.pairs, self._pair_squares, pairs, self._adds_weights)

    def drop_small_weights(self) -> None:
        """Keep only the weights that matter most, by their size and by how often they were needed. Add no more."""
        tables = (self.tagger.clues, self._clue_squares), (self.tagger.pairs, self._pair_squares)
        worth = [{key: abs(table[key[0]][key[1]]) * sqrt(sum_) for key, sum_ in sums.items()} for table, sums in tables]
        least = min(heapq.nlargest(_MOST_WEIGHTS, itertools.chain(*[each.values() for each in worth])), default=0)
        for (table, squares), each in zip(tables, worth, strict=True):
            for key, value in each.items():
                if value < least:
                    del table[key[0]][key[1]], squares[key]
        self._adds_weights = False

    def finished(self, known: list[Tag]) -> Tagger:
        """Return the tagger with rounded weights. Each name in the `known` tags gets one, which marks it as seen."""
        clues, alone = _rounded(self.tagger.clues), self.tagger.clues.get(ALONE, {})
        names = {name: round(alone.get(name, 0), 2) or -0.01 for tag in known for name in tag.names}
        clues[ALONE] = clues.get(ALONE, {}) | names
        return Tagger(clues, _rounded(self.tagger.pairs))


def _step(table: Table, squares: _Gradient, gradient: _Gradient, adds_weights: bool) -> None:
    for key, slope in gradient.items():
        if abs(slope) >= _NEGLIGIBLE / 4 and (adds_weights or key in squares):
            squares[key] = square = squares.get(key, _DAMPING) + slope * slope
            row = table.setdefault(key[0], {})
            row[key[1]] = row.get(key[1], 0) + _RATE * slope / sqrt(square)


def _rounded(table: Table) -> Table:
    rows = {key: {label: round(w, 2) for label, w in row.items() if round(w, 2)} for key, row in table.items()}
    return {key: row for key, row in rows.items() if row}
