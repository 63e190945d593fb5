"""Explains why one reading of a sentence ranks above another."""

from __future__ import annotations

from tfs.grammar.trees import Parse
from tfs.ranking.comparison import advantages, describe
from tfs.workbench.why.model import Factor, Preference

_NEGLIGIBLE = 1e-9


def preference(winner: Parse, loser: Parse) -> Preference:
    """Return the scores of two readings, and the factors that add up to the difference between the scores."""
    model, factors = winner.grammar.model, []
    for feature, count, gain in advantages(model, winner.features(), loser.features()) if model else ():
        times = f", {abs(count)} times" * (abs(count) > 1)
        factors.append(Factor(f"the {'winner' if count > 0 else 'loser'} has {describe(feature)}{times}", gain))
    if abs(winner.weight - loser.weight) > _NEGLIGIBLE:
        factors.append(Factor("the grammar's own weights", winner.weight - loser.weight))
    factors.sort(key=lambda factor: -abs(factor.gain))
    return Preference(str(winner), str(loser), winner.score, loser.score, tuple(factors))
