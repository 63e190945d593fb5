"""Decides whether the goals that wait in a workspace have a *full solution*: one choice for each that all accept.

Propagation looks at one goal at a time, so it accepts `~[F yes, G yes] & ~[F yes, G no] & ~[F no, G yes] &
~[F no, G no]`. The search here branches on each goal in turn, and finds that no choice works. The problem is
NP-complete, and undecidable with recursive relations, so the limit `resolutions` bounds the search.

The search is depth first. It returns first to the goals whose branches failed last (Gay et al. 2015), so that an
unsatisfiable group of goals is not solved again for each choice among unrelated goals. A bound on the number of choices
that lead to a goal, which is doubled as needed, keeps a recursive relation from starving the others. Within that bound,
the branches that need no further choice are tried first, so that a sign is guessed to be a name rather than a phrase.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from tfs.limits import Budget
from tfs.logic.agenda import Goal, store_of
from tfs.logic.builtins import Computed, Subsumes
from tfs.logic.constraints import Branch, Constraint
from tfs.logic.store import Store
from tfs.structure.kernel import Workspace

_FIRST_BOUND = 4


def has_full_solution(workspace: Workspace, budget: Budget) -> bool:
    """Return whether all waiting goals can be satisfied together. The workspace is left as it was.

    A built-in relation whose values stay unknown counts as satisfiable.

    Raises:
        LimitError: The budget ran out.
    """
    if not workspace.has_goals():
        return True
    store, mark = store_of(workspace), workspace.mark()
    before = store.budget, store.is_too_deep
    try:
        if not store.propagate(mark):
            return False
        store.budget, search = budget, _Search(store)
        store.is_too_deep = search.is_too_deep
        while not search.succeeds():
            if not search.met_bound:
                return False
            search.bound, search.met_bound = 2 * search.bound, False
        return True
    finally:
        store.budget, store.is_too_deep = before
        workspace.undo(mark)


class _Search:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._conflicts: dict[Goal, None] = {}
        self.bound = _FIRST_BOUND
        self.met_bound = False
        self._bound_now, self._was_cut = self.bound, False

    def succeeds(self) -> bool:
        store = self._store
        choices: list[Iterator[None]] = []
        while True:
            goal = self._next_goal()
            if goal is not None:
                choices.append(self._choose(goal))
            elif all(store.subsumes_holds(goal) for goal in store.agenda if isinstance(goal.relation, Subsumes)):
                return True
            while choices and not any(True for _ in choices[-1]):
                choices.pop()
            if not choices:
                return False

    def _choose(self, goal: Goal) -> Iterator[None]:
        """Take each consistent branch of a goal in turn. Those that lead to further choices come last."""
        workspace, mark = self._store.workspace, self._store.workspace.mark()
        deeper: list[Branch] = []
        for bound, branches in ((goal.guesses + 1, self._branches(goal)), (self.bound, deeper)):
            for branch in branches:
                self._bound_now, self._was_cut = min(bound, self.bound), False
                if self._take(goal, branch):
                    yield
                elif self._was_cut and bound < self.bound:
                    deeper.append(branch)
                else:
                    self.met_bound |= self._was_cut
                    self._conflicts.pop(goal, None)
                    self._conflicts[goal] = None
                workspace.undo(mark)

    def is_too_deep(self, goal: Goal) -> bool:
        """Return whether a suspended goal needs a choice beyond the bound. The branch that led to it then fails."""
        is_too_deep = goal.guesses >= self._bound_now and _has_choices(goal)
        self._was_cut |= is_too_deep
        return is_too_deep

    def _take(self, goal: Goal, branch: Branch) -> bool:
        def guess() -> list[Goal] | None:
            goal.guesses += 1
            try:
                return branch()
            finally:
                goal.guesses -= 1

        self._store.budget.spend()
        return self._store.take(guess, goal)

    def _branches(self, goal: Goal) -> Iterator[Branch]:
        store = self._store
        if isinstance(goal.relation, Constraint):
            return goal.relation.branches(store, goal)
        return (partial(store.resolve, goal, clause, "choose") for clause in store.candidates(goal))

    def _next_goal(self) -> Goal | None:
        for goal in reversed(self._conflicts):
            if goal.pending and not (goal.waits and isinstance(goal.relation, Computed)):
                return goal
        return next(filter(_has_choices, self._store.agenda), None)


def _has_choices(goal: Goal) -> bool:
    if isinstance(goal.relation, Constraint):
        return goal.relation.has_choices
    return goal.relation.is_tried_anyway or not goal.waits
