"""Runs the goals that leave no choice (the Andorra principle). The solver and the goal store both build on this.

1. A goal that only one clause fits is resolved at once.
2. A goal that several clauses fit is suspended. It watches the nodes that two of those clauses would change, and is
   examined again only when one of these nodes changes.

So in `append(#x, < 2 >) & append(< 1 >, < 2 >)`, the second call runs first, and its result then constrains the first.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Literal

from attrs import frozen

from tfs.errors import LimitError, Position
from tfs.hierarchy.bitsets import bits
from tfs.limits import Budget
from tfs.logic.agenda import Agenda, Goal, store_of, theory_of
from tfs.logic.builtins import Computed, Copy, Subsumes
from tfs.logic.clauses import Clause, Key, Relation
from tfs.logic.printing import format_goal
from tfs.structure.description import Call
from tfs.structure.goals import skeleton
from tfs.structure.kernel import ATOM, Workspace
from tfs.text.names import spell

if TYPE_CHECKING:
    pass

EventKind = Literal["resolve", "choose", "wait", "fail"]

_RECENT_GOALS = 200
_BYTES_PER_STEP = 512
"""The built-ins `subsumes` and `copy` copy their arguments, so a large structure counts as several steps."""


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


class Propagator:
    """An agenda of goals on the nodes of a workspace.

    A method that runs a goal returns the goals to examine next, or None if the goal has failed.
    """

    def __init__(self, workspace: Workspace, budget: Budget, trace: Callable[[Event], object] | None = None) -> None:
        self.workspace, self.budget, self._trace = workspace, budget, trace
        self.theory = theory_of(workspace.signature)
        self.agenda = Agenda()
        self.failed: Goal | None = None
        self._forgets = False
        self._recent: deque[Goal] = deque(maxlen=_RECENT_GOALS)

    def goals(self, calls: Sequence[Call], base: int, parent: Goal | None) -> list[Goal]:
        """Return the goals of some calls, whose nodes are offsets from `base`."""
        relations, depth = self.theory.relations, 0 if parent is None else parent.depth + 1
        return [
            Goal(relations[call.relation], tuple([base + node for node in call.nodes]), call.position, depth)
            for call in calls
        ]

    def woken(self, mark: int) -> list[Goal]:
        """Return the goals that the changes since `mark` have woken."""
        return self.agenda.woken(self.workspace.touched_since(mark)) if self.agenda.is_watching else []

    def solved(self, goal: Goal, mark: int, successors: Sequence[Goal] = ()) -> list[Goal]:
        """Replace a goal by its successors. Solving the goal has made the changes since `mark`."""
        self.agenda.replace(goal, successors)
        return [*self.woken(mark), *successors]

    def _is_forbidden(self, mark: int) -> bool:
        """Return whether the changes since `mark` are more than this proof may make."""
        return False

    def _propagate(self, fresh: list[Goal]) -> bool:
        """Run goals in their order, until all are suspended. Return False if one of them fails."""
        queue, budget = deque(reversed(fresh)), self.budget
        while queue:
            # Mostly depth first; now and then the oldest, so that an endless goal cannot starve one that fails.
            goal = queue.pop() if budget.spent & 63 else queue.popleft()
            if not goal.pending:
                continue
            budget.spend()
            successors = self._run(goal)
            if successors is None:
                self.failed = goal
                self._report("fail", goal, goal.position)
                return False
            queue += reversed(successors)
            if self._forgets:
                self.agenda.forget()
        return True

    def _run(self, goal: Goal) -> list[Goal] | None:
        relation = goal.relation
        if type(relation) is Relation:
            return self.run_if_determinate(goal)
        if isinstance(relation, Computed):
            return self._run_builtin(goal, relation)
        if isinstance(relation, Subsumes):
            return self._run_subsumes(goal)
        return self._run_copy(goal) if isinstance(relation, Copy) else self._run_anonymous(goal)

    def _run_anonymous(self, goal: Goal) -> list[Goal] | None:
        raise NotImplementedError

    # ---- clauses

    def candidates(self, goal: Goal) -> Iterator[Clause]:
        """Return the clauses that the index does not rule out for a goal."""
        if isinstance(goal.relation, Computed):
            return self._facts(goal, goal.relation) or iter(())
        clauses, mask = goal.relation.clauses, goal.relation.candidates(self.workspace, goal.nodes)
        return (clauses[number] for number in bits(mask))

    def run_if_determinate(self, goal: Goal) -> list[Goal] | None:
        """Resolve a goal if only one clause fits, else suspend it."""
        relation = goal.relation
        mask = relation.candidates(self.workspace, goal.nodes)
        if not mask:
            return None
        if relation.triggers and not any(self._is_triggered(goal, trigger) for trigger in relation.triggers):
            self._report("wait", goal, goal.position)
            touched = [node for trigger in relation.triggers for node in self.changes_by(goal, trigger) or ()]
            touched += [node for trigger in relation.triggers for node in self._missing_values(goal, trigger)]
            self.agenda.suspend(goal, touched, waits=True)
            return []
        if mask & (mask - 1) == 0:
            return self.resolve(goal, relation.clauses[mask.bit_length() - 1], "resolve")
        fitting, watched = [], []
        for number in bits(mask):
            changes = self.changes_by(goal, relation.clauses[number])
            if changes is not None:
                fitting.append(relation.clauses[number])
                watched += changes
                if len(fitting) == 2:
                    self.agenda.suspend(goal, watched, waits=False)
                    return []
        return self.resolve(goal, fitting[0], "resolve") if fitting else None

    def unify_head(self, nodes: Sequence[int], clause: Clause) -> int:
        """Unify a goal's nodes with the head of a copy of a clause. Return the copy's address, or -1 on a clash."""
        workspace = self.workspace
        base = workspace.copy_in(clause.graph)
        for node, offset in zip(nodes, clause.head, strict=True):
            if not workspace.unify(node, base + offset):
                return -1
        return base

    def changes_by(self, goal: Goal, clause: Clause) -> list[int] | None:
        """Return the nodes that resolving with a clause would change, or None if the clause does not fit."""
        mark = self.workspace.mark()
        changes = self.workspace.touched_since(mark) if self.unify_head(goal.nodes, clause) >= 0 else None
        self.workspace.undo(mark)
        return changes

    def _is_triggered(self, goal: Goal, trigger: Clause) -> bool:
        workspace = self.workspace
        mark = workspace.mark()
        base = workspace.copy_in(trigger.graph)
        pairs = zip(goal.nodes, trigger.head, strict=True)
        holds = all(workspace.entailed(base + offset, node) for node, offset in pairs)
        workspace.undo(mark)
        return holds and not self._missing_values(goal, trigger)

    def _missing_values(self, goal: Goal, trigger: Clause) -> list[int]:
        """Return the nodes that have no value yet, although a `wait` statement asks for a string or an integer."""
        if not goal.relation.waits_strictly:
            return []
        workspace, cells = self.workspace, memoryview(trigger.graph).cast("i")
        return [
            workspace.find(node)
            for node, offset in zip(goal.nodes, trigger.head, strict=True)
            if cells[offset] in self.theory.value_types and workspace.type_of(node) < ATOM
        ]

    def resolve(self, goal: Goal, clause: Clause, kind: Literal["resolve", "choose"]) -> list[Goal] | None:
        workspace = self.workspace
        self._recent.append(goal)
        mark = workspace.mark()
        if self._trace is not None and self.changes_by(goal, clause) is not None:
            self._report(kind, goal, clause.position)
        base = self.unify_head(goal.nodes, clause)
        if base < 0:
            workspace.undo(mark)
            return None
        return self.solved(goal, mark, self.goals(clause.goals, base, goal))

    # ---- the built-in relations

    def _facts(self, goal: Goal, relation: Computed) -> Iterator[Clause] | None:
        assert goal.position is not None
        return relation.facts(self.workspace, goal.nodes, goal.position, self.budget)

    def _run_builtin(self, goal: Goal, relation: Computed) -> list[Goal] | None:
        workspace, mark = self.workspace, self.workspace.mark()
        if not relation.constrain(workspace, goal.nodes) or self._is_forbidden(mark):
            workspace.undo(mark)
            return None
        woken = [other for other in self.woken(mark) if other is not goal]
        facts = self._facts(goal, relation)
        if facts is None:
            self._report("wait", goal, goal.position)
        elif len(first := list(islice(facts, relation.lookahead))) < relation.lookahead:
            fitting = [fact for fact in first if len(first) == 1 or self.changes_by(goal, fact) is not None]
            if len(fitting) < 2:
                successors = self.resolve(goal, fitting[0], "resolve") if fitting else None
                return None if successors is None else woken + successors
        self.agenda.suspend(goal, relation.watched(workspace, goal.nodes), waits=facts is None)
        return woken

    def _run_copy(self, goal: Goal) -> list[Goal] | None:
        workspace, mark = self.workspace, self.workspace.mark()
        original, result = goal.nodes
        graph = store_of(workspace).extract_own(original)
        self.budget.spend(len(graph or b"") // _BYTES_PER_STEP)
        if graph is None or not workspace.unify(result, workspace.copy_in(graph)) or self._is_forbidden(mark):
            workspace.undo(mark)
            return None
        return self.solved(goal, mark)

    def _run_subsumes(self, goal: Goal) -> list[Goal] | None:
        workspace = self.workspace
        general, specific, result = goal.nodes
        before = workspace.mark()
        if not workspace.unify(specific, result) or self._is_forbidden(before):
            workspace.undo(before)
            return None
        woken = [other for other in self.woken(before) if other is not goal]
        mark = workspace.mark()
        watched = workspace.touched_since(mark) if self._assume_subsumes(general, specific) else None
        workspace.undo(mark)
        if watched is None:
            return None
        self.agenda.suspend(goal, [*watched, *workspace.reachable(general)], waits=True)
        return woken

    def _assume_subsumes(self, general: int, specific: int) -> bool:
        graph = self.workspace.extract(general)
        self.budget.spend(len(graph or b"") // _BYTES_PER_STEP)
        return graph is not None and self.workspace.unify(specific, self.workspace.copy_in(skeleton(graph)))

    def subsumes_holds(self, goal: Goal) -> bool:
        """Decide a goal of the built-in `subsumes` by what is known now."""
        general, specific = self.workspace.extract(goal.nodes[0]), self.workspace.extract(goal.nodes[1])
        return general is not None and specific is not None and self.workspace.mismatch(skeleton(general), specific) < 0

    # ---- messages

    def _report(self, kind: EventKind, goal: Goal, position: Position | None) -> None:
        if self._trace is not None:
            self._trace(Event(kind, self.show(goal), goal.depth, position))

    def show(self, goal: Goal) -> str:
        return format_goal(self.workspace, goal.relation, goal.nodes)

    def naming_endless_goal(self, error: LimitError) -> LimitError:
        """Return an error that names the recursive call which used most of the latest steps, or the deepest such."""
        if not any(error.limit == "resolutions" or goal.depth > _RECENT_GOALS for goal in self._recent):
            return error  # the time or the memory has run out, and no goal is to blame
        counts = Counter(goal.position for goal in self._recent)
        goal = max(self._recent, key=lambda goal: (self._is_recursive(goal), counts[goal.position], goal.depth))
        name, arity = goal.relation.key
        subject = "the constraint" if goal.relation.is_anonymous else f"the goal {spell(name)}/{arity}"
        return LimitError(error.limit, error.value, f"{goal.position}: {subject} does not end (at depth {goal.depth})")

    def _is_recursive(self, goal: Goal) -> bool:
        queue, seen = [goal.relation], set[Key]()
        for relation in queue:
            new = relation.called - seen
            seen |= new
            queue += [self.theory.relations[key] for key in new]
        return goal.relation.key in seen
