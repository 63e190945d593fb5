"""What parallel text says about words without being translated: which words follow one another, and which correspond.

Each function gives a strength to some features. A word that the text lacks has no feature, so its strength is 0.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from tfs.grammar.ranking.features import BEGINNING, END
from tfs.pipeline.features import LONGEST_ROW
from tfs.ranking.model import Feature, Template

_Row = tuple[str, ...]
_DISCOUNT = 0.75
_LEAST_COUNT = 3
_ROUNDS = 5
_LEAST_PROBABILITY = 0.02
_LONGEST_SENTENCE = 60


def row_strengths(sentences: Sequence[Sequence[str]], most: int) -> dict[Feature, float]:
    """Return a back-off model of n-grams (Katz 1987), with at most `most` n-grams of each length above 1.

    The strengths of a sentence's n-grams add up to the logarithm of how much likelier its words are in this order than
    each by itself. So a rare word costs no more than a frequent one.
    """
    marked = [(BEGINNING, *words, END) for words in sentences]
    counts: Counter[_Row] = Counter((word,) for row in marked for word in row)
    total = counts.total()
    known: dict[_Row, float] = {row: count / total for row, count in counts.items()}
    """The probability of a row's last word after the words before it."""
    back_off: dict[_Row, float] = {}
    strengths: dict[_Row, float] = defaultdict(float)

    def probability(row: _Row) -> float:
        return known.get(row) or back_off.get(row[:-1], 1) * probability(row[1:])

    for length in range(2, LONGEST_ROW + 1):
        before = counts
        counts = Counter(row[first : first + length] for row in marked for first in range(len(row) - length + 1))
        found = {row: (n - _DISCOUNT) / before[row[:-1]] for row, n in counts.items() if n >= _LEAST_COUNT}
        gains = {row: math.log(value / probability(row[1:])) for row, value in found.items() if row[:-1] in known}
        kept = heapq.nlargest(most, gains, key=lambda row: counts[row] * abs(gains[row]))
        rests: dict[_Row, list[float]] = defaultdict(lambda: [1, 1])
        for row in kept:
            rests[row[:-1]][0] -= found[row]
            rests[row[:-1]][1] -= probability(row[1:])
        for row, (rest, shorter_rest) in rests.items():
            back_off[row] = rest / max(shorter_rest, 1e-6)
            strengths[row] += math.log(back_off[row])
        for row in kept:
            known[row] = found[row]
            strengths[row] += gains[row] - math.log(back_off[row[:-1]])
    return {(Template.TARGET_WORDS, len(row), *row): strength for row, strength in strengths.items()}


def pair_strengths(pairs: Sequence[tuple[Sequence[str], Sequence[str]]], most: int) -> dict[Feature, float]:
    """Return the probabilities of IBM Model 1 (Brown et al. 1993) for the `most` frequent pairs of words."""
    import numpy as np

    numbers: dict[str, int] = defaultdict(lambda: len(numbers))
    sources: list[int] = []
    targets: list[int] = []
    sizes: list[int] = []
    """For each word of each translation, the number of the words that it may translate. One of these is empty."""
    for source, target in pairs:
        left, right = [numbers[word] for word in dict.fromkeys(["", *source])], dict.fromkeys(target)
        if max(len(left), len(right)) <= _LONGEST_SENTENCE:
            sources += left * len(right)
            targets += [numbers[word] for word in right]
            sizes += [len(left)] * len(right)
    if not sizes:
        return {}
    words, starts = list(numbers), np.cumsum(sizes) - sizes
    codes, links = np.unique(np.array(sources) * len(words) + np.repeat(targets, sizes), return_inverse=True)
    lefts, rights = np.divmod(codes, len(words))
    probabilities = np.ones(len(codes))
    for _ in range(_ROUNDS):
        shares = probabilities[links]
        counts = np.bincount(links, shares / np.repeat(np.add.reduceat(shares, starts), sizes))
        probabilities = counts / np.bincount(lefts, counts)[lefts]
    usable = np.flatnonzero((probabilities >= _LEAST_PROBABILITY) & (counts >= _LEAST_COUNT) & (lefts > 0))
    kept = usable[np.argsort(-counts[usable], kind="stable")[:most]]
    return {(Template.WORD_PAIR, 0, words[lefts[n]], words[rights[n]]): float(probabilities[n]) for n in kept}
