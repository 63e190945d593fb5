"""Builders as strategies: a builder only asks for numbers, and Hypothesis supplies them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from hypothesis import strategies as st

from tfs.strategies.draft import Choose

T = TypeVar("T")


def from_choices(build: Callable[[Choose], T]) -> st.SearchStrategy[T]:
    """The strategy in which Hypothesis makes, and shrinks, the choices of a builder."""

    @st.composite
    def values(draw: st.DrawFn) -> T:
        return build(lambda count: draw(st.integers(0, count - 1)))

    return values()
