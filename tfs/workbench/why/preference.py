"""Explains why one reading or translation of a sentence ranks above another."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from attrs import evolve

from tfs.grammar.trees import Parse, Tree, udf_name
from tfs.limits import Limits
from tfs.pipeline.results import Segment
from tfs.ranking.comparison import advantages, describe
from tfs.ranking.model import Model, Template
from tfs.text.names import fold
from tfs.workbench.derivations import Node
from tfs.workbench.why.model import Account, Factor, Failure, Preference

_NEGLIGIBLE = 1e-9


def parse_account(account: Account, readings: Iterator[Parse], expected: Node | None, limits: Limits) -> Account:
    """Give the best reading, and say why it ranks above the expected derivation or, under a model, the next reading."""
    best, note = next(readings), "the grammar has no transfer rules, so the sentence was only parsed"
    account = evolve(account, result=str(best), parse=str(best), notes=(note,))
    if expected is None:
        second = next(readings, None) if best.grammar.model else None
        return evolve(account, preference=None if second is None else preference(best, second))
    account, wanted = evolve(account, expected=str(expected)), _skeleton(expected)
    for rank, reading in enumerate(itertools.islice(itertools.chain([best], readings), limits.compared), 1):
        if _skeleton(reading.tree) == wanted:
            account = evolve(account, notes=(f"the expectation is met by reading {rank}",))
            return evolve(account, preference=preference(best, reading) if rank > 1 else None)
    message = f"the expected derivation is not among the first {limits.compared} readings"
    hint = "give the derivation itself to `tfs why`, to see whether it can be built; --limit compared=N tries more"
    return evolve(account, failure=Failure("parse", message), notes=(hint,))


def _skeleton(top: Node | Tree) -> list[tuple[str, int]]:
    return [(udf_name(fold(node.name)), len(node.daughters)) for node in top.walk()]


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


def translation_preference(model: Model, winner: Segment, loser: Segment) -> Preference:
    """Return the scores of two translations, and the factors that add up to the difference between the scores."""
    factors = []
    for feature in {**winner.features, **loser.features}:
        lead = winner.features.get(feature, 0) - loser.features.get(feature, 0)
        if abs(gain := lead * model.score([feature])) > _NEGLIGIBLE:
            amount = f", by {abs(lead):.3g}" if feature[0] == Template.MEASURE else f", {abs(lead)} times"
            text = f"the {'winner' if lead > 0 else 'loser'} has {describe(feature)}{amount * (abs(lead) != 1)}"
            factors.append(Factor(text, gain))
    if abs(rest := winner.score - loser.score - sum(factor.gain for factor in factors)) > _NEGLIGIBLE:
        factors.append(Factor("the grammars' own weights", rest))
    factors.sort(key=lambda factor: -abs(factor.gain))
    return Preference(str(winner), str(loser), winner.score, loser.score, tuple(factors))
