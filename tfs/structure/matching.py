"""Matching a list of patterns against a bag, for both kinds of transfer rule and for chart mapping.

The search backtracks over the patterns in order. If the patterns `noun` and `dog` meet the bag `dog, cat`, then `noun`
first takes `dog`, which leaves nothing for the second pattern; so `noun` takes `cat`, and the assignment is `(1, 0)`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

from tfs.limits import Budget

_Pattern = TypeVar("_Pattern")
_Relation = TypeVar("_Relation")


class Trail(Protocol):
    """A record of bindings that can be undone, such as a workspace."""

    def mark(self) -> int: ...

    def undo(self, mark: int) -> None: ...


def assignments(
    trail: Trail,
    try_match: Callable[[_Pattern, _Relation], bool],
    patterns: Sequence[_Pattern],
    candidates: Sequence[Sequence[int]],
    relations: Sequence[_Relation],
    excluded: Sequence[int],
    budget: Budget,
) -> Iterator[tuple[int, ...]]:
    """Yield each one-to-one assignment of patterns to relations. Its bindings last until the next is requested.

    Args:
        trail: Where `try_match` records its bindings.
        try_match: Matches a pattern with a relation, and says whether that succeeded.
        patterns: The patterns, in the order in which they are tried.
        candidates: For each pattern, the indices of the relations to try.
        relations: The bag.
        excluded: The indices of relations that no pattern may take.
        budget: Is charged a step for each pattern that is tried.
    """
    if not patterns:
        yield ()
        return
    chosen: list[int] = []
    levels = [(iter(candidates[0]), trail.mark())]
    while levels:
        remaining, mark = levels[-1]
        level = len(levels) - 1
        del chosen[level:]
        budget.spend()
        for index in remaining:
            trail.undo(mark)
            if index not in chosen and index not in excluded and try_match(patterns[level], relations[index]):
                chosen.append(index)
                break
        else:
            trail.undo(mark)
            levels.pop()
            continue
        if len(chosen) == len(patterns):
            yield tuple(chosen)
        else:
            levels.append((iter(candidates[level + 1]), trail.mark()))
