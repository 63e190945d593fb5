"""Resolution: depth first and in clause order, except that the goals which leave no choice run first (`propagation`).

When all goals are suspended, the first becomes a choice point, and its clauses are tried in order. A negation in a
clause is not enumerated like this. It goes to the goal store, and waits with the structure.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tfs.errors import Diagnostic, LimitError
from tfs.limits import Budget
from tfs.logic.agenda import Cause, Goal, store_of
from tfs.logic.builtins import Computed
from tfs.logic.clauses import Clause
from tfs.logic.propagation import Event, Propagator
from tfs.structure.description import Call
from tfs.structure.kernel import Workspace


class _ChoicePoint(NamedTuple):
    goal: Goal
    clauses: Iterator[Clause]
    workspace_mark: int
    agenda_mark: int


class Solver(Propagator):
    """Proves calls on the nodes of a workspace.

    If the solver `leaves_waiting`, the goals that are still delayed in the end go to the goal store. Otherwise the
    solver tries their clauses anyway, unless their relation waits strictly.
    """

    _may_leave_goals = True

    def __init__(
        self,
        workspace: Workspace,
        budget: Budget,
        trace: Callable[[Event], object] | None = None,
        leaves_waiting: bool = False,
    ) -> None:
        super().__init__(workspace, budget, trace)
        self._leaves_waiting = leaves_waiting
        self._choices: list[_ChoicePoint] = []
        self._start = workspace.mark()
        self.undecided: set[int] = set()
        """The fixed nodes whose refinement could make a failed goal succeed."""
        self.stuck: Diagnostic | None = None
        """The first built-in goal that floundered: it was given up because its values never became known."""

    def solutions(self, calls: Sequence[Call], base: int = 0) -> Iterator[None]:
        """Yield once for each solution of the calls. The workspace holds the solution until the next is requested.

        Args:
            calls: The goals to prove. Their nodes are offsets from `base`.
            base: The address at which the graph with the calls was copied in.

        Raises:
            LimitError: The budget ran out. The message names the recursive goal that used it up.
        """
        fresh: list[Goal] | None = self.goals(calls, base, None)
        self.agenda.replace(None, fresh or ())
        try:
            while True:
                self._forgets = not self._choices
                if fresh is not None and self._propagate(fresh):
                    goal = self._next_choice()
                    if goal is not None:
                        clauses = self.candidates(goal)
                        self._choices.append(_ChoicePoint(goal, clauses, self.workspace.mark(), self.agenda.mark()))
                    elif self._remaining_goals_hold():
                        yield
                if not self._choices:
                    return
                fresh = self._try_next_clause()
        except LimitError as error:
            raise self.naming_endless_goal(error) from None

    def _run_anonymous(self, goal: Goal) -> list[Goal] | None:
        mark = self.workspace.mark()
        if store_of(self.workspace).add([(goal.relation, goal.nodes, Cause(goal.position))]):
            return self.solved(goal, mark)
        self.workspace.undo(mark)
        return None

    def _next_choice(self) -> Goal | None:
        """Return the first goal that is not delayed or, failing that, the first that can be tried anyway."""
        first = None
        for goal in self.agenda:
            if not goal.waits:
                return goal
            if first is None and goal.relation.is_tried_anyway and not self._stays(goal):
                first = goal
        return None if self._leaves_waiting else first

    def _stays(self, goal: Goal) -> bool:
        """Return whether a delayed goal is to stay with the solution."""
        return goal.relation.waits_strictly and self._may_leave_goals

    def _try_next_clause(self) -> list[Goal] | None:
        choice = self._choices[-1]
        self.workspace.undo(choice.workspace_mark)
        self.agenda.undo(choice.agenda_mark)
        clause = next(choice.clauses, None)
        if clause is None:
            self._choices.pop()
            return None
        self.budget.spend()
        return self.resolve(choice.goal, clause, "choose")

    def _remaining_goals_hold(self) -> bool:
        """Return whether the goals hold that remain when no choice is left."""
        goals = list(self.agenda)
        waiting = [goal for goal in goals if goal.relation.is_tried_anyway or isinstance(goal.relation, Computed)]
        if waiting and (self._leaves_waiting or any(map(self._stays, waiting))):
            left = [(goal.relation, goal.nodes, Cause(goal.position, is_due=self._leaves_waiting)) for goal in goals]
            return store_of(self.workspace).add(left)
        for goal in waiting:
            self._flounder(goal)
        return not waiting and all(map(self._holds_in_the_end, goals))

    def _flounder(self, goal: Goal) -> None:
        """Record that a built-in goal has floundered, and which fixed nodes could have supplied its values."""
        workspace, relation = self.workspace, goal.relation
        assert isinstance(relation, Computed)
        self._report("fail", goal, goal.position)
        if self.stuck is None:
            message = f"too little is known to decide {self.show(goal)}"
            self.stuck = Diagnostic(message, goal.position, relation.hint)
        self.undecided.update(relation.undecided(workspace, goal.nodes, self._start))

    def _holds_in_the_end(self, goal: Goal) -> bool:
        """Decide a goal of the built-in `subsumes`."""
        if self.subsumes_holds(goal):
            return True
        self._report("fail", goal, goal.position)
        mark = self.workspace.mark()
        if self._assume_subsumes(goal.nodes[0], goal.nodes[1]):
            self.undecided.update(self.workspace.refined_since(self._start))
        self.workspace.undo(mark)
        return False
