"""The built-in relations.

Each relation on integers and strings acts as an infinite table of facts, and a goal gets the facts that agree with its
known values. So `plus(2, #x) & 5` gets the one fact `plus(2, 3) := 5`, whereas `plus(#x, #y) & 5` waits for more.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from tfs.errors import Diagnostic, Position, ReadError
from tfs.limits import Budget
from tfs.logic.clauses import SUBSUMES, Clause, Key, Relation
from tfs.structure.kernel import Workspace
from tfs.structure.signature import Signature

Facts = Iterable[tuple[Any, Any, Any]] | None
"""The two arguments and the result of each solution, or None while too few values are known."""

_MOST_DIGITS = 4000  # the longest integer that the rule language accepts
_TOO_LARGE = 10**_MOST_DIGITS
# A value occupies memory as long as its grammar is loaded, so a long value counts as several steps.
BYTES_PER_STEP = 64


def _plus(a: int | None, b: int | None, total: int | None) -> Facts:
    if a is not None and b is not None:
        return [(a, b, a + b)]
    if total is not None and a is not None:
        return [(a, total - a, total)]
    if total is not None and b is not None:
        return [(total - b, b, total)]
    return None


def _times(a: int | None, b: int | None, product: int | None) -> Facts:
    if a is not None and b is not None:
        return [(a, b, a * b)]
    if a == 0 or b == 0:
        return [(a, b, 0)]
    if product is not None and a is not None:
        return [] if product % a else [(a, product // a, product)]
    if product is not None and b is not None:
        return [] if product % b else [(product // b, b, product)]
    return None


def _less(a: int | None, b: int | None, _: int | None) -> Facts:
    if a is None or b is None:
        return None
    return [(a, b, a)] if a < b else []


def _concat(a: str | None, b: str | None, whole: str | None) -> Facts:
    if a is not None and b is not None:
        return [(a, b, a + b)]
    if whole is None:
        return None
    if a is not None:
        return [(a, whole.removeprefix(a), whole)] if whole.startswith(a) else []
    if b is not None:
        return [(whole.removesuffix(b), b, whole)] if whole.endswith(b) else []
    return ((whole[:cut], whole[cut:], whole) for cut in range(len(whole) + 1))


_TABLES: dict[Key, Callable[[Any, Any, Any], Facts]] = {
    ("plus", 2): _plus,
    ("times", 2): _times,
    ("less", 2): _less,
    ("concat", 2): _concat,
}
COPY: Key = ("copy", 1)
WORD_RULE: Key = ("word_rule", 1)
"""This relation gets its clauses from the transfer rules, once those are compiled."""
BUILT_IN = (SUBSUMES, COPY, WORD_RULE, *_TABLES)


class Subsumes(Relation):
    """The test `subsumes(#general, #specific)`. It fails as soon as it is refuted, and is otherwise decided last."""

    is_tried_anyway = False


class Copy(Relation):
    """The relation `copy(#x)`, whose result has all that is known of #x, and shares no node with #x."""


class Computed(Relation):
    """A relation that has no clauses, but computes the facts for each goal once enough of the goal is known."""

    is_tried_anyway = False
    lookahead = 2
    """If a goal has fewer facts than this, the facts are tried at once, to see whether they leave a choice."""
    hint = "give more of its values"
    """What to do about a goal that waits to the end."""

    def constrain(self, workspace: Workspace, nodes: Sequence[int]) -> bool:
        """Narrow a goal's nodes to the types that all facts have, and return whether that succeeded."""
        return True

    def facts(
        self, workspace: Workspace, nodes: Sequence[int], position: Position, budget: Budget
    ) -> Iterator[Clause] | None:
        """Return the solutions of a goal that `constrain` has accepted, or None if the goal must wait."""
        raise NotImplementedError

    def watched(self, workspace: Workspace, nodes: Sequence[int]) -> list[int]:
        """Return the nodes whose change can change the facts of a goal."""
        return [below for node in nodes for below in workspace.reachable(node)]

    def undecided(self, workspace: Workspace, nodes: Sequence[int], mark: int) -> list[int]:
        """Return the fixed nodes that could supply what a goal waits for. The proof has started at `mark`."""
        return list(filter(workspace.is_fixed, self.watched(workspace, nodes)))


class Builtin(Computed):
    """One of the relations `plus`, `times`, `less` and `concat`."""

    def __init__(self, signature: Signature, key: Key) -> None:
        super().__init__(signature, key, ())
        self._table = _TABLES[key]
        self._some_value = signature.atom("" if self._table is _concat else 0)
        self._type = signature.proper_type(self._some_value)

    def constrain(self, workspace: Workspace, nodes: Sequence[int]) -> bool:
        if self._table is _less and not workspace.unify(nodes[0], nodes[2]):
            return False
        return all(workspace.narrow(node, self._type) for node in nodes)

    def facts(
        self, workspace: Workspace, nodes: Sequence[int], position: Position, budget: Budget
    ) -> Iterator[Clause] | None:
        facts = self._table(*[self._signature.value_of(workspace.type_of(node)) for node in nodes])
        return None if facts is None else (self._clause(fact, position, budget) for fact in facts)

    def undecided(self, workspace: Workspace, nodes: Sequence[int], mark: int) -> list[int]:
        found = []
        for node in nodes:  # narrowing reveals whether the node belongs to the input
            before = workspace.mark()
            workspace.narrow(node, self._some_value)
            found += workspace.refined_since(mark)
            workspace.undo(before)
        return found

    def _clause(self, fact: Sequence[str | int | None], position: Position, budget: Budget) -> Clause:
        cells = array("i")
        for value in fact:
            if isinstance(value, int) and abs(value) >= _TOO_LARGE:
                raise ReadError(Diagnostic(f"{self.key[0]} makes an integer of over {_MOST_DIGITS} digits", position))
            if value:
                budget.spend((len(value) if isinstance(value, str) else value.bit_length() // 8) // BYTES_PER_STEP)
            cells.extend((self._type if value is None else self._signature.atom(value), 0))
        return Clause(cells.tobytes(), (0, 2, 4), (), position)


def builtins(signature: Signature) -> dict[Key, Relation]:
    """Return the relations that a grammar has unless it defines its own of the same name and arity."""
    others = {SUBSUMES: Subsumes(signature, SUBSUMES, ()), COPY: Copy(signature, COPY, ())}
    return {key: Builtin(signature, key) for key in _TABLES} | others | {WORD_RULE: Relation(signature, WORD_RULE, ())}
