"""The goals that a proof has yet to solve. Changes are logged, so that backtracking undoes them and copies nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from tfs.errors import Position
from tfs.logic.clauses import Relation


class Goal:
    """A call whose `nodes` are its arguments and its result. `relation` is None for the built-in `subsumes`."""

    __slots__ = ("after", "before", "depth", "nodes", "pending", "position", "relation", "waits")

    def __init__(
        self, relation: Relation | None, nodes: tuple[int, ...], position: Position | None, depth: int
    ) -> None:
        self.relation = relation
        self.nodes = nodes
        self.position = position
        self.depth = depth
        self.pending = True
        self.waits = False
        self.before = self.after = self


class Agenda:
    """Goals in their written order, as a doubly linked ring (Knuth 2000), and the nodes that suspended goals watch."""

    def __init__(self) -> None:
        self._ring = Goal(None, (), None, 0)
        self._watchers: dict[int, list[Goal]] = {}
        self._log: list[tuple[Callable[[Any], object], Any]] = []

    def __iter__(self) -> Iterator[Goal]:
        goal = self._ring.after
        while goal is not self._ring:
            yield goal
            goal = goal.after

    def mark(self) -> int:
        return len(self._log)

    def undo(self, mark: int) -> None:
        while len(self._log) > mark:
            action, subject = self._log.pop()
            action(subject)

    def forget(self) -> None:
        """Drop the log of changes. The solver does so when no choice point is left to backtrack to."""
        self._log.clear()

    def replace(self, goal: Goal | None, successors: Iterable[Goal]) -> None:
        """Replace a solved goal by its successors. If `goal` is None, add the successors at the end."""
        place = goal or self._ring
        for successor in successors:
            successor.before, successor.after = place.before, place
            _link(successor)
            self._log.append((_unlink, successor))
        if goal is not None:
            _unlink(goal)
            self._log.append((_link, goal))

    def suspend(self, goal: Goal, nodes: Iterable[int], waits: bool) -> None:
        """Suspend a goal until one of the nodes changes. A goal that `waits` is also not chosen for branching."""
        if goal.waits != waits:
            _toggle(goal)
            self._log.append((_toggle, goal))
        for node in nodes:
            watchers = self._watchers.setdefault(node, [])
            if not watchers or watchers[-1] is not goal:
                watchers.append(goal)
                self._log.append((list.pop, watchers))

    @property
    def is_watching(self) -> bool:
        return bool(self._watchers)

    def woken(self, nodes: Iterable[int]) -> list[Goal]:
        """Return the unsolved goals that watch any of the nodes."""
        return list(dict.fromkeys(goal for node in nodes for goal in self._watchers.get(node, ()) if goal.pending))


def _link(goal: Goal) -> None:
    goal.before.after = goal.after.before = goal
    goal.pending = True


def _unlink(goal: Goal) -> None:
    goal.before.after, goal.after.before = goal.after, goal.before
    goal.pending = False


def _toggle(goal: Goal) -> None:
    goal.waits = not goal.waits
