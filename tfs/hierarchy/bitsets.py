"""Bit sets: a set of small numbers is one integer, in which bit n is 1 if n is in the set."""

from __future__ import annotations

from collections.abc import Iterable, Iterator


def mask_of(numbers: Iterable[int]) -> int:
    """Return the bit set of the given numbers."""
    mask = 0
    for number in numbers:
        mask |= 1 << number
    return mask


def first(count: int) -> int:
    """Return the bit set of the numbers below `count`. Written inline, this shift would overflow in compiled code."""
    return (1 << count) - 1


def bits(mask: int) -> Iterator[int]:
    """Yield the members of a bit set in ascending order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def union(masks: Iterable[int]) -> int:
    result = 0
    for mask in masks:
        result |= mask
    return result
