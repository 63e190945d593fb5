"""Resolution: depth first and in clause order, except that determinate goals run first (the Andorra principle).

1. A goal that only one clause fits is resolved at once.
2. A goal that several clauses fit is suspended. It watches the nodes that two of those clauses would change, and is
   examined again only when one of these nodes changes.
3. When all goals are suspended, the first becomes a choice point, and its clauses are tried in order.

So in `append(#x, < 2 >) & append(< 1 >, < 2 >)`, the second call runs first, and its result then constrains the first.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Literal, NamedTuple

from attrs import frozen

from tfs.errors import Diagnostic, LimitError, Position
from tfs.hierarchy.bitsets import bits
from tfs.limits import Budget, Limits
from tfs.logic.agenda import Agenda, Goal
from tfs.logic.builtins import Builtin
from tfs.logic.clauses import SUBSUMES, Clause, Key, Relation
from tfs.logic.printing import format_goal
from tfs.structure.description import Call
from tfs.structure.kernel import Workspace
from tfs.text.names import spell

EventKind = Literal["resolve", "choose", "wait", "fail"]

_RECENT_GOALS = 200
_BYTES_PER_STEP = 512
"""The built-in `subsumes` copies its arguments, so a test of large structures counts as several steps."""


@frozen
class Event:
    """One step of a proof, as a trace reports it.

    The kind `resolve` uses the only clause that fits, and `choose` uses one of several; `position` is then that of the
    clause. For the kinds `wait` and `fail`, `position` is that of the call.

    >>> import tfs
    >>> events = []
    >>> g = tfs.loads("append(< >, #l) := #l.  append(< #x | #r >, #l) := < #x | append(#r, #l) >.")
    >>> solution = next(g.query("append(< 1 >, < 2 >)", trace=events.append))
    >>> [(event.kind, event.depth) for event in events]
    [('resolve', 0), ('resolve', 1)]
    """

    kind: EventKind
    goal: str
    depth: int
    position: Position | None

    def __str__(self) -> str:
        place = f"  ({self.position.file}:{self.position.line})" if self.position else ""
        return f"{'  ' * min(self.depth, 30)}{self.kind} {self.goal}{place}"


class _ChoicePoint(NamedTuple):
    goal: Goal
    clauses: Iterator[Clause]
    workspace_mark: int
    agenda_mark: int


class Solver:
    """Proves calls on the nodes of a workspace. With `only_tests`, any step that would refine a fixed node fails."""

    def __init__(
        self,
        workspace: Workspace,
        relations: Mapping[Key, Relation],
        budget: Budget,
        trace: Callable[[Event], object] | None = None,
        only_tests: bool = False,
    ) -> None:
        self._only_tests = only_tests
        self._workspace, self._relations, self._budget, self._trace = workspace, relations, budget, trace
        self._agenda = Agenda()
        self._choices: list[_ChoicePoint] = []
        self._recent: deque[Goal] = deque(maxlen=_RECENT_GOALS)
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
        fresh: list[Goal] | None = self._goals(calls, base, 0)
        self._agenda.replace(None, fresh or ())
        try:
            while True:
                if fresh is not None and self._propagate(fresh[::-1]):
                    goal = self._next_choice()
                    if goal is not None:
                        clauses = self._candidates(goal)
                        self._choices.append(_ChoicePoint(goal, clauses, self._workspace.mark(), self._agenda.mark()))
                    elif self._remaining_builtins_hold():
                        yield
                if not self._choices:
                    return
                fresh = self._try_next_clause()
        except LimitError as error:
            raise LimitError(error.limit, error.value, self._describe_endless_goal() or error.what) from None

    def _goals(self, calls: Sequence[Call], base: int, depth: int) -> list[Goal]:
        return [
            Goal(
                None if call.relation == SUBSUMES else self._relations[call.relation],
                tuple([base + node for node in call.nodes]),
                call.position,
                depth,
            )
            for call in calls
        ]

    def _candidates(self, goal: Goal) -> Iterator[Clause]:
        assert goal.relation is not None
        if isinstance(goal.relation, Builtin):
            return self._facts(goal, goal.relation) or iter(())
        clauses, mask = goal.relation.clauses, goal.relation.candidates(self._workspace, goal.nodes)
        return (clauses[number] for number in bits(mask))

    def _propagate(self, fresh: list[Goal]) -> bool:
        """Run goals, the last of the list first, until all are suspended. Return False if one of them fails."""
        queue = deque(fresh)
        while queue:
            # Mostly depth first; now and then the oldest, so that an endless goal cannot starve one that fails.
            goal = queue.pop() if self._budget.spent & 63 else queue.popleft()
            if not goal.pending:
                continue
            self._budget.spend()
            relation = goal.relation
            successors = self._run_subsumes(goal) if relation is None else self._run_if_determinate(goal, relation)
            if successors is None:
                self._report("fail", goal, goal.position)
                return False
            queue += reversed(successors)
            if not self._choices:
                self._agenda.forget()
        return True

    def _run_if_determinate(self, goal: Goal, relation: Relation) -> list[Goal] | None:
        """Resolve a goal if only one clause fits, else suspend it. Return the next goals, or None on failure."""
        if isinstance(relation, Builtin):
            return self._run_builtin(goal, relation)
        workspace = self._workspace
        mask = relation.candidates(workspace, goal.nodes)
        if not mask:
            return None
        if relation.triggers and not any(self._is_triggered(goal, trigger) for trigger in relation.triggers):
            self._report("wait", goal, goal.position)
            touched = [node for trigger in relation.triggers for node in self._changes_by_clause(goal, trigger) or ()]
            self._agenda.suspend(goal, touched, waits=True)
            return []
        if mask & (mask - 1) == 0:
            return self._resolve(goal, relation.clauses[mask.bit_length() - 1], "resolve")
        fitting, watched = [], []
        for number in bits(mask):
            changes = self._changes_by_clause(goal, relation.clauses[number])
            if changes is not None:
                fitting.append(relation.clauses[number])
                watched += changes
                if len(fitting) == 2:
                    self._agenda.suspend(goal, watched, waits=False)
                    return []
        return self._resolve(goal, fitting[0], "resolve") if fitting else None

    def _unify_head(self, goal: Goal, clause: Clause) -> int:
        workspace = self._workspace
        mark = workspace.mark() if self._only_tests else 0
        base = workspace.copy_in(clause.graph)
        for node, offset in zip(goal.nodes, clause.head, strict=True):
            if not workspace.unify(node, base + offset):
                return -1
        return -1 if self._only_tests and self._has_refined_input(mark) else base

    def _changes_by_clause(self, goal: Goal, clause: Clause) -> list[int] | None:
        """Return the nodes that resolving with a clause would change, or None if the clause does not fit."""
        mark = self._workspace.mark()
        changes = self._workspace.touched_since(mark) if self._unify_head(goal, clause) >= 0 else None
        self._workspace.undo(mark)
        return changes

    def _is_triggered(self, goal: Goal, trigger: Clause) -> bool:
        workspace = self._workspace
        mark = workspace.mark()
        base = workspace.copy_in(trigger.graph)
        pairs = zip(goal.nodes, trigger.head, strict=True)
        holds = all(workspace.entailed(base + offset, node) for node, offset in pairs)
        workspace.undo(mark)
        return holds

    def _resolve(self, goal: Goal, clause: Clause, kind: Literal["resolve", "choose"]) -> list[Goal] | None:
        workspace, agenda = self._workspace, self._agenda
        self._recent.append(goal)
        mark = workspace.mark()
        if self._trace is not None and self._changes_by_clause(goal, clause) is not None:
            self._report(kind, goal, clause.position)
        base = self._unify_head(goal, clause)
        if base < 0:
            workspace.undo(mark)
            return None
        body = self._goals(clause.goals, base, goal.depth + 1)
        agenda.replace(goal, body)
        return agenda.woken(workspace.touched_since(mark)) + body if agenda.is_watching else body

    def _next_choice(self) -> Goal | None:
        """Return the first goal that is not delayed or, failing that, the first that is not built in."""
        first = None
        for goal in self._agenda:
            if goal.relation is not None:
                if not goal.waits:
                    return goal
                if first is None and not isinstance(goal.relation, Builtin):
                    first = goal
        return first

    def _try_next_clause(self) -> list[Goal] | None:
        choice = self._choices[-1]
        self._workspace.undo(choice.workspace_mark)
        self._agenda.undo(choice.agenda_mark)
        clause = next(choice.clauses, None)
        if clause is None:
            self._choices.pop()
            return None
        self._budget.spend()
        return self._resolve(choice.goal, clause, "choose")

    def _remaining_builtins_hold(self) -> bool:
        """Return whether the built-in goals hold that remain when all other goals are solved."""
        waiting = [(goal, goal.relation) for goal in self._agenda if isinstance(goal.relation, Builtin)]
        for goal, relation in waiting:
            self._flounder(goal, relation)
        return not waiting and all(map(self._is_entailed, self._agenda))

    def _has_refined_input(self, mark: int) -> bool:
        """Return whether a proof that may only test the fixed nodes has refined one of them since `mark`."""
        refined = self._workspace.refined_since(mark) if self._only_tests else None
        if refined:
            self.undecided.update(refined)
        return bool(refined)

    # ---- the built-ins on integers and strings

    def _facts(self, goal: Goal, relation: Builtin) -> Iterator[Clause] | None:
        assert goal.position is not None
        return relation.facts(self._workspace, goal.nodes, goal.position, self._budget)

    def _run_builtin(self, goal: Goal, relation: Builtin) -> list[Goal] | None:
        workspace, mark = self._workspace, self._workspace.mark()
        if not relation.constrain(workspace, goal.nodes) or self._has_refined_input(mark):
            workspace.undo(mark)
            return None
        woken = [other for other in self._agenda.woken(workspace.touched_since(mark)) if other is not goal]
        facts = self._facts(goal, relation)
        if facts is None:
            self._report("wait", goal, goal.position)
        elif len(first := list(islice(facts, 2))) < 2:
            successors = self._resolve(goal, first[0], "resolve") if first else None
            return None if successors is None else woken + successors
        self._agenda.suspend(goal, map(workspace.find, goal.nodes), waits=facts is None)
        return woken

    def _flounder(self, goal: Goal, relation: Builtin) -> None:
        """Record that a built-in goal has floundered, and which fixed nodes could have supplied its values."""
        workspace = self._workspace
        self._report("fail", goal, goal.position)
        if self.stuck is None:
            message = f"too little is known to decide {self._show(goal)}"
            self.stuck = Diagnostic(message, goal.position, "give more of its values")
        for node in goal.nodes:  # narrowing reveals whether the node belongs to the input
            mark = workspace.mark()
            workspace.narrow(node, relation.some_value)
            self.undecided.update(workspace.refined_since(self._start))
            workspace.undo(mark)

    # ---- the built-in `subsumes`. It fails as soon as it is refuted, and is otherwise decided when all else is.

    def _run_subsumes(self, goal: Goal) -> list[Goal] | None:
        workspace = self._workspace
        general, specific, result = goal.nodes
        before = workspace.mark()
        if not workspace.unify(specific, result) or self._has_refined_input(before):
            workspace.undo(before)
            return None
        woken = [other for other in self._agenda.woken(workspace.touched_since(before)) if other is not goal]
        mark = workspace.mark()
        watched = workspace.touched_since(mark) if self._assume(general, specific) else None
        workspace.undo(mark)
        if watched is None:
            return None
        self._agenda.suspend(goal, [*watched, *workspace.reachable(general)], waits=True)
        return woken

    def _assume(self, general: int, specific: int) -> bool:
        graph = self._workspace.extract(general)
        self._budget.spend(len(graph or b"") // _BYTES_PER_STEP)
        return graph is not None and self._workspace.unify(specific, self._workspace.copy_in(graph))

    def _is_entailed(self, goal: Goal) -> bool:
        workspace = self._workspace
        general, specific = workspace.extract(goal.nodes[0]), workspace.extract(goal.nodes[1])
        if general is not None and specific is not None and workspace.mismatch(general, specific) < 0:
            return True
        self._report("fail", goal, goal.position)
        mark = workspace.mark()
        if self._assume(goal.nodes[0], goal.nodes[1]):
            self.undecided.update(workspace.refined_since(self._start))
        workspace.undo(mark)
        return False

    # ---- messages

    def _report(self, kind: EventKind, goal: Goal, position: Position | None) -> None:
        if self._trace is not None:
            self._trace(Event(kind, self._show(goal), goal.depth, position))

    def _show(self, goal: Goal) -> str:
        return format_goal(self._workspace, (goal.relation.key if goal.relation else SUBSUMES)[0], goal.nodes)

    def _describe_endless_goal(self) -> str | None:
        """Describe the recursive call that used most of the latest steps. Of equal ones, the deepest is taken."""
        if not self._recent:
            return None
        counts = Counter(goal.position for goal in self._recent)
        goal = max(
            self._recent, key=lambda goal: (_is_recursive(goal, self._relations), counts[goal.position], goal.depth)
        )
        name, arity = goal.relation.key if goal.relation else SUBSUMES
        return f"{goal.position}: the goal {spell(name)}/{arity} does not end (at depth {goal.depth})"


def _is_recursive(goal: Goal, relations: Mapping[Key, Relation]) -> bool:
    """Return whether a goal's relation is recursive."""
    if goal.relation is None:
        return False
    queue, seen = [goal.relation], {SUBSUMES}
    for relation in queue:
        new = relation.called - seen
        seen |= new
        queue += [relations[key] for key in new]
    return goal.relation.key in seen


class Prover(NamedTuple):
    """The relations and the budget that all the calls of one search share."""

    relations: Mapping[Key, Relation]
    budget: Budget

    @classmethod
    def for_rules(cls, relations: Mapping[Key, Relation], limits: Limits) -> Prover:
        """Return a prover for the calls of transfer rules, with a fresh budget."""
        return cls(relations, Budget(limits, "resolutions", "the calls of a rule"))

    def solver(self, workspace: Workspace, only_tests: bool = False) -> Solver:
        return Solver(workspace, self.relations, self.budget, None, only_tests)
