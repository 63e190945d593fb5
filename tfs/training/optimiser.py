"""Fits a conditional log-linear model to choices among candidates (Johnson et al. 1999).

Here the reading with the feature `low` was the right one twice, and the reading with `high` once:

>>> choices = Choices()
>>> for right in ("low", "low", "high"):
...     choices.add(Choice.among([Candidate([name], target=name == right) for name in ("low", "high")]))
>>> weights = choices.fit(variance=1000)
>>> round(math.exp(weights["low"] - weights["high"]), 1)
2.0

A candidate's score is its offset plus the weights of its features, and its probability is proportional to the
exponential of its score. The weights bring these probabilities as near to the targets as a Gaussian prior allows.
Only `Choices.fit` needs SciPy, so the workers that collect candidates do without it.
"""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from importlib.util import find_spec
from typing import Any, Generic, NamedTuple, TypeVar

from tfs.errors import Error

Key = TypeVar("Key", bound=Hashable)


class Candidate(NamedTuple, Generic[Key]):
    """One of the results for an input."""

    features: Iterable[Key] | Mapping[Key, float]
    """Each feature as often as it occurs, or each feature with its value."""
    offset: float = 0
    """The part of the score that is not learnt, such as the grammar's own weight."""
    target: float = 0
    """How right the candidate is. The targets of one input are scaled to add up to 1."""


class Choice(NamedTuple, Generic[Key]):
    """The candidates for one input, as a small sparse matrix that is quick to send to another process."""

    features: Sequence[Key]
    """The features in which the candidates differ."""
    columns: array[int]
    values: array[float]
    ends: array[int]
    """Where each candidate's `columns` and `values` end."""
    offsets: array[float]
    targets: array[float]

    @staticmethod
    def among(candidates: Iterable[Candidate[Key]], are_gains: bool = False) -> Choice[Key]:
        """Only differences matter, so each feature's most common value is subtracted. That leaves few values.

        Targets that `are_gains` are not scaled.
        """
        listed = list(candidates)
        rows: list[Mapping[Key, float]] = [
            one.features if isinstance(one.features, Mapping) else Counter(one.features) for one in listed
        ]
        pairs = Counter(pair for row in rows for pair in row.items())
        usual = [(feature, value) for (feature, value), count in pairs.items() if 2 * count > len(rows)]
        shared = dict(usual)
        numbers: dict[Key, int] = {}
        columns, values, ends = array("i"), array("f"), array("i")
        for row in rows:
            differences = [(key, value - shared.get(key, 0)) for key, value in row.items() if value != shared.get(key)]
            differences += [(feature, -value) for feature, value in usual if feature not in row]
            for feature, value in differences:
                if value:
                    columns.append(numbers.setdefault(feature, len(numbers)))
                    values.append(value)
            ends.append(len(columns))
        total = 1 if are_gains else sum(one.target for one in listed) or 1
        offsets, targets = [one.offset for one in listed], [one.target / total for one in listed]
        return Choice(list(numbers), columns, values, ends, array("d", offsets), array("d", targets))

    @property
    def is_informative(self) -> bool:
        """Whether some candidate is right, and the candidates differ in a feature."""
        return bool(self.features) and any(self.targets)

    def best(self, weights: Mapping[Key, float]) -> int:
        """Return the place of the candidate with the highest score, or of the first of several such."""
        own, scores, start = [weights.get(feature, 0) for feature in self.features], [], 0
        for offset, end in zip(self.offsets, self.ends, strict=True):
            scores.append(offset + sum(own[self.columns[at]] * self.values[at] for at in range(start, end)))
            start = end
        return scores.index(max(scores))


def require_optimiser() -> None:
    """Raise `tfs.Error` if SciPy is missing. Call this before the long work of collecting candidates."""
    if find_spec("scipy") is None:
        raise Error("training needs SciPy; install it with pip install 'tfs-transfer[train]'")


class Choices(Generic[Key]):
    """The choices to learn from. Each value of a feature takes eight bytes."""

    def __init__(self, choices: Iterable[Choice[Key]] = ()) -> None:
        self._numbers: dict[Key, int] = {}
        self._inputs = array("i")
        """For each feature, the number of inputs whose candidates differ in it."""
        self._columns, self._values, self._ends = array("i"), array("f"), array("q", [0])
        self._offsets, self._targets, self._sizes = array("d"), array("d"), array("i")
        for choice in choices:
            self.add(choice)

    def __len__(self) -> int:
        return len(self._sizes)

    def add(self, choice: Choice[Key]) -> None:
        """Add the candidates for one input, unless nothing can be learnt from them."""
        if not choice.is_informative:
            return
        numbers = [self._numbers.setdefault(feature, len(self._numbers)) for feature in choice.features]
        self._inputs.extend([0] * (len(self._numbers) - len(self._inputs)))
        for number in numbers:
            self._inputs[number] += 1
        self._ends.extend([len(self._columns) + end for end in choice.ends])
        self._columns.extend(map(numbers.__getitem__, choice.columns))
        self._values += choice.values
        self._offsets += choice.offsets
        self._targets += choice.targets
        self._sizes.append(len(choice.ends))

    def fit(
        self,
        *,
        variance: float | Callable[[Key], float] = 1,
        least_inputs: int = 1,
        iterations: int = 200,
        advance: Callable[[], object] | None = None,
        maximise_gain: bool = False,
    ) -> dict[Key, float]:
        """Return the weights that L-BFGS finds. Raises `tfs.Error` if SciPy is missing.

        Args:
            variance: The variance of the prior, for all features or for each. A small one keeps the weights near 0.
            least_inputs: A feature gets a weight only if it tells candidates apart for this many inputs.
            iterations: The most steps that the optimiser takes.
            advance: A function that is called after each step.
            maximise_gain: Whether the targets are gains, whose expected sum is to be greatest (Smith and Eisner 2006).
        """
        require_optimiser()
        import numpy as np
        from scipy.optimize import minimize
        from scipy.sparse import csr_matrix

        kept = [(feature, number) for feature, number in self._numbers.items() if self._inputs[number] >= least_inputs]
        if not kept:
            return {}
        arrays = (np.asarray(self._values), np.asarray(self._columns), np.asarray(self._ends))
        matrix = csr_matrix(arrays, shape=(len(self._offsets), len(self._numbers)))[:, [number for _, number in kept]]
        offsets, targets, sizes = np.array(self._offsets), np.array(self._targets), np.array(self._sizes)
        starts = np.cumsum(sizes) - sizes
        variances = np.array([variance(feature) if callable(variance) else variance for feature, _ in kept])
        # Frequent features are measured in smaller units, so that the optimiser needs far fewer steps.
        spread = matrix.power(2).T @ np.repeat(1 / sizes, sizes).astype(np.float32)
        matrix = matrix.astype(float)
        units = 1 / np.sqrt(1 / variances + spread / 16)

        def loss(point: Any) -> tuple[float, Any]:
            weights = point * units
            scores = matrix @ weights + offsets
            scores -= np.repeat(np.maximum.reduceat(scores, starts), sizes)
            scores -= np.repeat(np.log(np.add.reduceat(np.exp(scores), starts)), sizes)
            if maximise_gain:
                chances = np.exp(scores)
                expected = np.add.reduceat(chances * targets, starts)
                slope = matrix.T @ (chances * (np.repeat(expected, sizes) - targets)) + weights / variances
                return float((weights**2 / variances).sum() / 2 - expected.sum()), slope * units
            slope = matrix.T @ (np.exp(scores) - targets) + weights / variances
            return float((weights**2 / variances).sum() / 2 - (targets * scores).sum()), slope * units

        options = {"maxiter": iterations, "ftol": 1e-6}
        after_step = None if advance is None else lambda _: advance()
        found = minimize(loss, np.zeros(len(kept)), jac=True, method="L-BFGS-B", callback=after_step, options=options)
        weights = zip(kept, (found.x * units).tolist(), strict=True)
        return {feature: weight for (feature, _), weight in weights if weight and math.isfinite(weight)}
