"""Reduced ordered binary decision diagrams (Bryant 1986), in which equal Boolean functions are the same integer.

A diagram is FALSE, TRUE or a node `(variable, low, high)`, which means "if the variable then high, else low". So `x and
y` is `(x, FALSE, (y, FALSE, TRUE))`. Each node is stored once. An operation on two diagrams splits both on their first
variable, and combines the two low branches and the two high branches.
"""

from __future__ import annotations

import sys
from collections.abc import Container, Iterator, Sequence

from tfs.errors import LimitError

FALSE, TRUE = 0, 1
AND, OR, WITHOUT = 0, 1, 2

_LEAF = sys.maxsize  # the two leaves come after every variable
_MEMO_SIZE = 1_000_000


class Diagrams:
    """A store of diagrams that share their nodes. Variables are integers, and smaller ones are nearer the root."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._nodes: list[tuple[int, int, int]] = [(_LEAF, FALSE, FALSE), (_LEAF, TRUE, TRUE)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._memo: dict[tuple[int, int, int], int] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_memo": {}}

    def node(self, variable: int, low: int, high: int) -> int:
        """Return the function that is `high` where `variable` is true, and `low` elsewhere."""
        if low == high:
            return low
        key = (variable, low, high)
        found = self._unique.get(key)
        if found is None:
            found = len(self._nodes)
            if found >= self._limit:
                raise LimitError("diagram", self._limit, "the type axioms need too large a decision diagram")
            self._nodes.append(key)
            self._unique[key] = found
        return found

    def code(self, variables: Sequence[int], number: int, or_more: bool = False) -> int:
        """Return the function "the variables, read as binary digits, spell `number`" (or more, with `or_more`)."""
        result = TRUE
        for variable in reversed(variables):
            if number & 1:
                result = self.node(variable, FALSE, result)
            else:
                result = self.node(variable, result, TRUE if or_more else FALSE)
            number >>= 1
        return result

    def apply(self, operation: int, left: int, right: int) -> int:
        """Return `left` AND, OR or WITHOUT `right`."""
        result = self._known(operation, left, right)
        if result is not None:
            return result
        if len(self._memo) > _MEMO_SIZE:
            self._memo.clear()
        nodes, known = self._nodes, self._known
        stack = [(left, right)]
        while stack:
            f, g = stack[-1]
            (f_variable, f_low, f_high), (g_variable, g_low, g_high) = nodes[f], nodes[g]
            if f_variable < g_variable:
                g_low = g_high = g
            elif g_variable < f_variable:
                f_low = f_high = f
                f_variable = g_variable
            low = known(operation, f_low, g_low)
            if low is None:
                stack.append((f_low, g_low))
                continue
            high = known(operation, f_high, g_high)
            if high is None:
                stack.append((f_high, g_high))
                continue
            self._memo[operation, f, g] = self.node(f_variable, low, high)
            stack.pop()
        return self._memo[operation, left, right]

    def _known(self, operation: int, f: int, g: int) -> int | None:
        if operation == AND:
            if f in (g, FALSE) or g == TRUE:
                return f
            if g == FALSE or f == TRUE:
                return g
        elif operation == OR:
            if f in (g, TRUE) or g == FALSE:
                return f
            if g == TRUE or f == FALSE:
                return g
        elif f in (g, FALSE) or g == TRUE:
            return FALSE
        elif g == FALSE:
            return f
        return self._memo.get((operation, f, g))

    def witness(self, function: int) -> frozenset[int]:
        """Return the true variables of the least assignment that satisfies a function other than FALSE."""
        true = []
        while function > TRUE:
            variable, low, high = self._nodes[function]
            if low == FALSE:
                true.append(variable)
            function = high if low == FALSE else low
        return frozenset(true)

    def forced(self, function: int) -> Iterator[tuple[int, bool]]:
        """Yield the variables whose value a function forces, with that value, up to its first free choice."""
        while function > TRUE:
            variable, low, high = self._nodes[function]
            if FALSE not in (low, high):
                return
            yield variable, low == FALSE
            function = high if low == FALSE else low

    def holds(self, function: int, true: Container[int]) -> bool:
        """Return the value of `function` when exactly the variables in `true` are true."""
        nodes = self._nodes
        while function > TRUE:
            variable, low, high = nodes[function]
            function = high if variable in true else low
        return function == TRUE
