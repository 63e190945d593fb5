"""chrF, which measures how near a translation is to a human one by their shared rows of characters (Popović 2015)."""

from __future__ import annotations

from collections import Counter

_LONGEST_ROW = 6
_WEIGHT_OF_RECALL = 4


def chrf(text: str, reference: str) -> float:
    """Return a number from 0 to 1. Missing characters of the reference count for more than needless ones.

    >>> chrf("tall", "tall"), round(chrf("all", "tall"), 2), chrf("big", "tall")
    (1.0, 0.69, 0.0)
    """
    lengths = range(1, min(_LONGEST_ROW, len(text), len(reference)) + 1)
    shared = {length: (_rows(text, length) & _rows(reference, length)).total() for length in lengths}
    if not any(shared.values()):
        return 0.0
    precision, recall = (
        sum(count / (len(whole) - length + 1) for length, count in shared.items()) / len(shared)
        for whole in (text, reference)
    )
    return (1 + _WEIGHT_OF_RECALL) * precision * recall / (_WEIGHT_OF_RECALL * precision + recall)


def _rows(text: str, length: int) -> Counter[str]:
    return Counter([text[first : first + length] for first in range(len(text) - length + 1)])
