"""Lets a model learn from how often a feature occurs in the treebank, even in trees that are never parsed.

A local tree that the treebank has 500 times is likelier to be right than one that it has twice. So a feature gets,
besides a weight of its own, the logarithm of its count times a *factor*. All features of one kind share a factor, and
the optimiser learns the factors along with the weights.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping

from tfs.grammar.ranking.features import Reach, features
from tfs.ranking.model import Feature
from tfs.training.trees import UNKNOWN, GoldTree

REACH = Reach(ancestors=1, lexical_types=2, words=0, ends=True)
"""A longer reach would make the search for the best reading slower."""
_FACTOR = 0
"""Stands in the place of a template, in the key under which the optimiser has a factor."""


def _factor(feature: Feature) -> Feature:
    has_word = str(feature[-1]).startswith('"')
    return _FACTOR, feature[0], feature[1], has_word


def is_factor(key: Feature) -> bool:
    return key[0] == _FACTOR


def features_of(tree: GoldTree) -> set[Feature]:
    return {feature for feature in features(tree.shape, tree.start, REACH) if UNKNOWN not in feature}


class Counts:
    """For each feature, the number of trees that have it."""

    def __init__(self, trees: Iterable[GoldTree]) -> None:
        self._counts: Counter[Feature] = Counter()
        self.add(trees)

    def add(self, trees: Iterable[GoldTree]) -> None:
        for tree in trees:
            self._counts.update(features_of(tree))

    def with_factors(self, readings: Iterable[list[Feature]], own: set[Feature]) -> list[dict[Feature, float]]:
        """Return the features of some readings with their values, and with a value for each factor.

        The tree that has the features `own` is left out of the counts. Otherwise the counts would give that tree
        away, and the model would trust them more than they deserve for a new sentence.
        """
        known: dict[Feature, tuple[Feature, float]] = {}
        rows = []
        for reading in readings:
            row: dict[Feature, float] = dict(Counter(reading))
            for feature, times in [*row.items()]:
                if feature not in known:
                    known[feature] = _factor(feature), _logarithm(self._counts[feature] - (feature in own))
                factor, value = known[feature]
                row[factor] = row.get(factor, 0) + times * value
            rows.append(row)
        return rows

    def weights(self, fitted: Mapping[Feature, float]) -> dict[Feature, float]:
        """Return the whole weight of each feature, from the fitted weights and factors."""
        weights = {feature: weight for feature, weight in fitted.items() if not is_factor(feature)}
        for feature, count in self._counts.items():
            weights[feature] = weights.get(feature, 0) + fitted.get(_factor(feature), 0) * _logarithm(count)
        return weights


def _logarithm(count: int) -> float:
    return math.log1p(count)
