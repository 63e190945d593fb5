"""The goal store: the goals that wait on the nodes of a workspace.

The kernel hands over the goals of each graph that is copied in, and calls `propagate` after each unification. The store
then runs the new goals and those whose nodes have changed, as far as they leave no choice. When a graph is extracted,
the store attaches the goals that still concern it (see `components`).

A goal tries an option in a *trial*, in which the other goals sleep, except those that test the same string or integer.
So the result does not depend on the order in which goals wake, and unification stays commutative and associative. The
kernel's `undo` also undoes the store.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import contextmanager
from typing import NamedTuple

from tfs.errors import LimitError, Note
from tfs.limits import Budget
from tfs.logic.agenda import Cause, Goal, first_new_node
from tfs.logic.clauses import NOWHERE, Clause, Key, Relation
from tfs.logic.components import Component, Waiting, attached, components
from tfs.logic.constraints import Alternatives, Branch, Constraint, Principle
from tfs.logic.covers import COVER
from tfs.logic.negation import INEQUATION
from tfs.logic.propagation import Propagator
from tfs.structure.description import Call
from tfs.structure.goals import Failure, stored_goals
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import make_list

_OF_TYPE = Cause(None, of_type=True)


class _Checkpoint(NamedTuple):
    """The state of the store when the workspace's heap reached `address`."""

    address: int
    agenda: int
    received: int
    admitted: int


class Fit(NamedTuple):
    """A successful trial. It depends on some nodes, and may have left calls that are yet to be solved."""

    depends_on: list[int]
    has_open_calls: bool


def _no_goal(found: Component) -> bool:
    return False


class Store(Propagator):
    """Goals are first received, which is cheap, and are admitted to the agenda only when a unification succeeds."""

    def __init__(self, workspace: Workspace, budget: Budget | None = None) -> None:
        limits = workspace.signature.limits
        super().__init__(workspace, budget or Budget(limits, "resolutions", "solving the constraints"))
        self._checkpoints: list[_Checkpoint] = []
        self._received: list[tuple[bytes, int] | Waiting] = []
        self._admitted = 0
        self._known: dict[tuple[Relation, bool, tuple[int, ...]], Goal] = {}
        self._principles_run: dict[int, frozenset[Relation]] = {}
        self._running: Goal | None = None
        self._keeps: Callable[[Component], bool] | None = None
        """Which goals an extracted graph gets. The kernel calls `attach`, so no argument can carry this."""
        self.is_too_deep: Callable[[Goal], bool] | None = None
        """The search for a full solution sets this test, by which a goal fails that too many guesses have led to."""
        self.ignores_graphs = False
        """Whether the goals of graphs are left out, as they are for the conditions of a rule."""

    # ---- what the kernel calls

    def mount(self, graph: bytes, base: int) -> None:
        """Receive the goals of a graph that has been copied in at `base`."""
        if not self.ignores_graphs:
            self._checkpoint(self.workspace.stamp())
            self._received.append((graph, base))

    def propagate(self, mark: int) -> bool:
        """Run the new goals, and those that the changes since `mark` wake. Return False if a goal fails."""
        if not self._principles_run and not self.has_goals():
            return True
        self.budget.renew()
        return self.take(lambda: self.woken(mark))

    def undo(self, top: int) -> int:
        """Undo the changes that were stamped with the address `top` or later. Return the last stamp left, or -1."""
        checkpoints = self._checkpoints
        while checkpoints and checkpoints[-1].address >= top:
            _, agenda, received, self._admitted = checkpoints.pop()
            self.agenda.undo(agenda)
            del self._received[received:]
        if not checkpoints:
            self._recent.clear()
        return checkpoints[-1].address if checkpoints else -1

    def has_goals(self) -> bool:
        return self._admitted < len(self._received) or not self.agenda.is_empty()

    def attach(self, graph: bytes, restrictor: bytes) -> bytes:
        """Add to the skeleton that has just been extracted the goals that concern it."""
        if self._keeps is _no_goal or not self.has_goals():
            return graph
        found = components(self.workspace, self.waiting(), restrictor)
        return attached(self.theory, graph, found if self._keeps is None else list(filter(self._keeps, found)))

    # ---- adding and listing goals

    def post(self, call: Call) -> bool:
        """Let a call wait with its nodes. Return False if the call fails."""
        relation = self.theory.relations[call.relation]
        return self.add([(relation, call.nodes, Cause(call.position, isinstance(relation, Principle)))])

    def post_cover(self, node: int) -> None:
        self.add([(self.theory.relations[COVER], (node,), _OF_TYPE)])

    def add(self, goals: Sequence[Waiting]) -> bool:
        """Add goals, and run them unless the workspace is dormant. Return False if one of them fails."""
        self._checkpoint(self.workspace.stamp())
        self._received += goals
        return self.workspace.dormant or self.propagate(self.workspace.mark())

    def waiting(self) -> list[Waiting]:
        """Return all goals that are not solved."""
        return [*((goal.relation, goal.nodes, goal.cause) for goal in self.agenda), *self._not_admitted()]

    def is_about(self, node: int) -> bool:
        """Return whether a node is an argument or the subject of a goal."""
        find = self.workspace.find
        return any(find(other) == find(node) for _, nodes, _ in self.waiting() for other in nodes)

    def watched_since(self, mark: int) -> list[int]:
        """Return the nodes that goals have begun to watch since a mark of the workspace."""
        top = first_new_node(mark)
        later = [checkpoint for checkpoint in self._checkpoints if checkpoint.address >= top]
        return [node for node in self.agenda.watched_since(later[0].agenda) if node < top] if later else []

    def take_due(self, keys: Set[Key]) -> list[Call]:
        """Remove the goals that rules have left waiting and those of the given relations. Return them as calls."""
        goals = self.remove(
            lambda goal: not goal.relation.is_anonymous and (goal.cause.is_due or goal.relation.key in keys)
        )
        return [Call(goal.relation.key, goal.nodes[:-1], goal.nodes[-1], goal.position or NOWHERE) for goal in goals]

    def move(self, node: int, successor: int) -> None:
        """Let the goals about a node be about another node. A rule does so before it overwrites the node's values."""
        find = self.workspace.find
        goals = self.remove(lambda goal: any(find(other) == node for other in goal.nodes))
        self._received += [
            (goal.relation, tuple([successor if find(other) == node else other for other in goal.nodes]), goal.cause)
            for goal in goals
        ]

    def wake_all(self) -> bool:
        """Examine all goals again, as is needed after values have been overwritten. Return False if one fails."""
        return self.add([(goal.relation, goal.nodes, goal.cause) for goal in self.remove(lambda goal: True)])

    def remove(self, is_removed: Callable[[Goal], bool]) -> list[Goal]:
        """Take some goals out of the store, and return them."""
        self._checkpoint(self.workspace.stamp())
        unexamined = self._admit()
        goals = [goal for goal in self.agenda if is_removed(goal)]
        kept = [goal for goal in unexamined if not is_removed(goal)]  # these must still be examined later
        for goal in [*goals, *kept]:
            self.agenda.replace(goal, ())
        self._received += [(goal.relation, goal.nodes, goal.cause) for goal in kept]
        return goals

    def _checkpoint(self, address: int) -> None:
        self._checkpoints.append(_Checkpoint(address, self.agenda.mark(), len(self._received), self._admitted))

    def _not_admitted(self) -> Iterator[Waiting]:
        return self.received(self._admitted)

    def received(self, start: int = 0) -> Iterator[Waiting]:
        """Yield the goals that the store has been given, also those that it has solved since."""
        for item in self._received[start:]:
            if len(item) == 3:
                yield item
                continue
            for number, offsets in stored_goals(item[0]):
                key, cause = self.theory.entry(number)
                yield self.theory.relations[key], tuple([item[1] + offset for offset in offsets]), cause

    def _admit(self) -> list[Goal]:
        goals = []
        for relation, nodes, cause in self._not_admitted():
            goals.append(self.goal(relation, nodes, self._running))
            goals[-1].cause, goals[-1].position = cause, cause.position
        self._admitted = len(self._received)
        self.agenda.replace(None, goals)
        return goals

    # ---- extracting a part of a larger structure

    def extract_part(self, part: int, wholes: Sequence[int], keeps_explicit: bool) -> bytes | None:
        """Do the work of `tfs.structure.goals.extract_part`."""
        outside = set(self.workspace.reachable(make_list(self.workspace, wholes)))
        return self._extract(
            part, lambda found: outside.isdisjoint(found.hidden) or (keeps_explicit and found.is_explicit)
        )

    def extract_parts(self, parts: Sequence[int], whole: int) -> list[bytes | None]:
        """Extract many parts of one whole. Each looks only at the goals on its own nodes, so the work is linear."""
        workspace, outside = self.workspace, set(self.workspace.reachable(whole))
        self.extract_skeleton(whole)
        addresses = {workspace.offset_of(node): node for node in outside}
        groups, by_node = components(workspace, self.waiting(), b""), defaultdict(list)
        for number, group in enumerate(groups):
            for offset in group.visible:
                by_node[addresses[offset]].append(number)
        graphs = []
        for part in parts:
            near = {number for node in workspace.reachable(part) for number in by_node.get(node, ())}
            graph = self.extract_skeleton(part)
            found = components(workspace, [goal for number in sorted(near) for goal in groups[number].goals], b"")
            graphs.append(
                graph and attached(self.theory, graph, [one for one in found if outside.isdisjoint(one.hidden)])
            )
        return graphs

    def extract_skeleton(self, node: int) -> bytes | None:
        """Extract a node without any goals."""
        return self._extract(node, _no_goal)

    def extract_own(self, node: int) -> bytes | None:
        """Extract a node with the goals that describe it, and without those that only take it as an argument."""
        return self._extract(node, lambda found: found.has_visible_subject)

    def _extract(self, node: int, keeps: Callable[[Component], bool]) -> bytes | None:
        self._keeps = keeps
        try:
            return self.workspace.extract(node)
        finally:
            self._keeps = None

    # ---- running goals

    def take(self, branch: Branch, goal: Goal | None = None) -> bool:
        """Take one branch of a goal, and run all that follows from it. Return False on a clash."""
        workspace = self.workspace
        self._checkpoint(workspace.stamp())
        self.failed, self._running, before = None, goal, (workspace.dormant, workspace.merges_fixed)
        workspace.dormant = workspace.merges_fixed = True
        try:
            fresh = branch()
            if fresh is not None and self._propagate(fresh):
                return True
        except LimitError as error:
            raise self.naming_endless_goal(error) from None
        finally:
            self._running, (workspace.dormant, workspace.merges_fixed) = None, before
        if self.failed is not None:
            workspace.clash_left = workspace.clash_right = workspace.find(self.failed.nodes[-1])
        return False

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Undo all that a `with` block does. In the block no goal runs, and fixed nodes may be merged."""
        workspace = self.workspace
        mark, before = workspace.mark(), (workspace.dormant, workspace.merges_fixed, workspace.log)
        workspace.dormant, workspace.merges_fixed, workspace.log = True, True, None
        try:
            yield
        finally:
            workspace.dormant, workspace.merges_fixed, workspace.log = before
            workspace.undo(mark)

    def goal(self, relation: Relation, nodes: tuple[int, ...], parent: Goal | None) -> Goal:
        """Make a goal that another goal has led to."""
        if parent is None:
            return Goal(relation, nodes, None, 0)
        goal = Goal(relation, nodes, parent.position, parent.depth + 1)
        goal.cause, goal.guesses = parent.cause, parent.guesses
        return goal

    def goals(self, calls: Sequence[Call], base: int, parent: Goal | None) -> list[Goal]:
        assert parent is not None
        goals = super().goals(calls, base, parent)
        for goal in goals:  # a message should point to the user's constraint, and not into a relation that it calls
            goal.cause = parent.cause._replace(position=goal.position) if parent.relation.is_anonymous else parent.cause
            goal.guesses = parent.guesses
        return goals

    def woken(self, mark: int) -> list[Goal]:
        written, run = self.workspace.written_since(mark), self._principles_run
        for node in written if run else ():
            if node in run and (successor := self.workspace.find(node)) != node:
                self.agenda.assign(run, successor, run[node] | run.get(successor, frozenset()))
        return self.agenda.woken(written) + self._admit()

    def is_first_run(self, principle: Principle, node: int) -> bool:
        """Record that a principle runs on a node, and return whether it has not run there before."""
        node = self.workspace.find(node)
        earlier = self._principles_run.get(node, frozenset())
        if principle not in earlier:
            self.agenda.assign(self._principles_run, node, earlier | {principle})
        return principle not in earlier

    def _run(self, goal: Goal) -> list[Goal] | None:
        key = goal.relation, goal.cause.is_due, tuple(map(self.workspace.find, goal.nodes))
        twin = self._known.get(key)
        if twin is not goal:
            if twin is not None and twin.pending:
                return self.solved(goal, self.workspace.mark())
            self.agenda.assign(self._known, key, goal)
        self._running = goal
        successors = super()._run(goal)
        if goal.guesses and goal.pending and self.is_too_deep is not None and self.is_too_deep(goal):
            return None
        is_new_choice = twin is not goal and isinstance(goal.relation, Alternatives) and len(goal.nodes) == 1
        if successors is not None and goal.pending and (is_new_choice or goal.relation.key == INEQUATION):
            others = (other for node in key[2] for other in self._on_value(node))  # they may have lost an option
            successors += [other for other in others if other is not goal and other.relation.key != INEQUATION]
        return successors

    def _run_anonymous(self, goal: Goal) -> list[Goal] | None:
        assert isinstance(goal.relation, Constraint)
        return goal.relation.run(self, goal)

    def changes_by(self, goal: Goal, clause: Clause) -> list[int] | None:
        fit = self.try_clause(goal, clause)
        return None if fit is None else fit.depends_on

    def try_clause(self, goal: Goal, clause: Clause) -> Fit | None:
        """Try a clause on a goal. Return None if the clause does not fit.

        The trial includes the clause's negations. It includes the calls of an alternative too, but not those of a
        named relation's clause, since these may be recursive.
        """
        workspace, mark = self.workspace, self.workspace.mark()
        with self.trial():
            subject = workspace.find(goal.nodes[-1])
            base = self.unify_head(goal.nodes, clause)
            if base < 0 or (isinstance(goal.relation, Alternatives) and self._is_refused(subject, goal)):
                return None
            if not clause.goals:
                return Fit(workspace.touched_since(mark), False)
            fit = self.try_calls(clause.goals, base, mark, goal.relation.is_anonymous)
            return None if fit is None else Fit(workspace.touched_since(mark) + fit.depends_on, fit.has_open_calls)

    def try_calls(self, calls: Sequence[Call], base: int, mark: int, runs_named: bool = True) -> Fit | None:
        """In a trial, run calls by themselves. They depend on the nodes older than `mark` that they watch."""
        inner = self._run_apart(Propagator.goals(self, calls, base, None), runs_named)
        if inner is None:
            return None
        watched = [node for node in inner.agenda.watched_since(0) if node < first_new_node(mark)]
        return Fit(watched, not inner.agenda.is_empty())

    def _run_apart(self, goals: list[Goal], runs_named: bool = True) -> Store | None:
        """Run some new goals in a store of their own. Return that store, or None if a goal fails."""
        inner = Store(self.workspace, self.budget)
        inner.agenda.replace(None, goals)
        return inner if inner._propagate([goal for goal in goals if runs_named or goal.relation.is_anonymous]) else None

    def _on_value(self, node: int) -> list[Goal]:
        """Return the inequations on a node, and the alternatives that are about that node alone."""
        find, node_now = self.workspace.find, self.workspace.find(node)
        return [
            goal
            for goal in self.agenda.woken([node])
            if goal.relation.key == INEQUATION or (isinstance(goal.relation, Alternatives) and len(goal.nodes) == 1)
            if node_now in map(find, goal.nodes)
        ]

    def _is_refused(self, node: int, goal: Goal) -> bool:
        """Return whether another goal on a node refuses the string or integer that a trial has given the node."""
        if self.workspace.type_of(node) < ATOM:
            return False
        copies = [self.goal(other.relation, other.nodes, other) for other in self._on_value(node) if other is not goal]
        return bool(copies) and self._run_apart(copies) is None

    # ---- messages

    def failure(self) -> Failure | None:
        """Say why the last goal has failed. The workspace must still be in the state of that failure."""
        goal = self.failed
        if goal is None:
            return None
        if isinstance(goal.relation, Constraint):
            failure = goal.relation.explain(self, goal)
            if goal.cause.position is None or any(note.position == goal.cause.position for note in failure.notes):
                return failure
            return failure._replace(notes=(*failure.notes, Note("this call leads to it", goal.cause.position)))
        notes = [Note("the call is here", goal.cause.position)]
        if goal.position != goal.cause.position:
            notes.append(Note("it leads to this call", goal.position))
        return Failure(goal.nodes[-1], f"{self.show(goal)} has no solution", tuple(notes))
