"""Fits the logistic models that say which phrase rules begin and end between two words, all at once, by AdaGrad.

Each vertex of a gold tree is one example for all the models. The weights are a matrix of clues by borders.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from tfs.grammar.tagging.borders import BEGINS, ENDS, Borders
from tfs.grammar.tagging.tagger import ALONE, Table
from tfs.training.settings import Settings

_RATE, _DAMPING = 0.5, 0.5
_BATCH = 256
_PASSES, _LEAST_STEPS = 3, 30
_MOST_CLUES, _MOST_WEIGHTS = 8000, 20_000


class Vertex(NamedTuple):
    """The clues of the words on both sides of a vertex, and the borders that the gold tree has there."""

    left: Sequence[str]
    right: Sequence[str]
    borders: Collection[str]


def fit_borders(vertices: Sequence[Vertex], rules: Sequence[str], settings: Settings) -> Borders:
    """Return the models for some phrase rules. After the first pass, only the weights that matter most are kept."""
    import numpy as np
    from scipy import sparse, special

    def matrix(rows: Sequence[Sequence[int]], width: int) -> sparse.csr_array:
        ends = np.cumsum([0, *map(len, rows)])
        columns = np.array([column for row in rows for column in row], np.int64)
        return sparse.csr_array((np.ones(len(columns), np.float32), columns, ends), shape=(len(rows), width))

    borders = {
        name: n for n, name in enumerate(kind + rule for rule in dict.fromkeys(rules) for kind in (BEGINS, ENDS))
    }
    keys = [[(0, ALONE), *[(side, clue) for side in (0, 1) for clue in vertex[side]]] for vertex in vertices]
    counts = Counter(key for row in keys for key in row)
    clues = {key: number for number, (key, _) in enumerate(counts.most_common(_MOST_CLUES))}
    inputs = matrix([[clues[key] for key in row if key in clues] for row in keys], len(clues))
    targets = matrix([[borders[border] for border in vertex.borders] for vertex in vertices], len(borders))
    weights = np.zeros((len(clues), len(borders)), np.float32)
    weights[0] = special.logit((targets.sum(axis=0) + 0.5) / (len(vertices) + 1))
    squares, is_kept = np.full_like(weights, _DAMPING), np.ones_like(weights)
    chance = np.random.default_rng(abs(settings.seed))
    batches = len(vertices) // _BATCH + 1
    passes = max(_PASSES, _LEAST_STEPS // batches)
    for turn in range(passes):
        for batch in np.array_split(chance.permutation(len(vertices)), batches):
            part = inputs[batch]
            used = np.unique(part.indices)
            slope = part[:, used].T @ (targets[batch].toarray() - special.expit(part @ weights))
            squares[used] += slope * slope
            weights[used] += _RATE * is_kept[used] * slope / np.sqrt(squares[used])
        if not turn and weights.size > _MOST_WEIGHTS:
            worth = np.abs(weights) * np.sqrt(squares)
            is_kept[1:] = worth[1:] >= np.partition(worth, -_MOST_WEIGHTS, axis=None)[-_MOST_WEIGHTS]
            weights *= is_kept
        settings.progress("fitting the borders of phrases", turn + 1, passes)
    names = list(borders)
    tables: tuple[Table, Table] = {}, {}
    for (side, clue), row in zip(clues, weights, strict=True):
        columns = range(len(names)) if clue == ALONE else np.flatnonzero(np.abs(row) >= 0.05)
        if len(columns):
            tables[side][clue] = {names[column]: round(float(row[column]), 2) for column in columns}
    return Borders(*tables)
