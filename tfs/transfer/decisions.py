"""The decisions that selection leaves open. A ranking model may order the rules of such a decision.

With `groß -> big` and `groß -> tall`, neither rule outranks the other. For the input "der große Mann" the decision has
these two rules, and the neighbours `mann` and `def`. A rule that a rival outranks is in no decision.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from tfs.transfer.mint.rule import Rule


class Decision(NamedTuple):
    """Rival rules of equal rank, in the order of their files."""

    rules: tuple[Rule, ...]
    neighbours: tuple[str, ...]
    """The predicates of the other relations that share a variable with the relations which the rules compete for."""


Preference = Callable[[Decision], Sequence[int]]
"""Returns the places of all the rules of a decision, in the order in which they are to be tried."""


def repeating(decided: Iterable[tuple[Decision, int]]) -> Preference:
    """Return the preference that first tries the rules which some decisions took."""
    taken = dict(decided)
    return lambda decision: sorted(range(len(decision.rules)), key=lambda place: place != taken.get(decision))
