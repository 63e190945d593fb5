"""Resolves covers: the parts whose constraints clash with a node are struck from the node's type.

With `t = a | b | c.  a :: [F yes].  b :: [F no].  c :: [F no].`, the node `t[F no]` gets the type `b ; c`. The goal
tries each part that is at risk (see `tfs.structure.covers`), and watches the nodes that the surviving parts would
change. A node with no part left is a clash.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from tfs.errors import Note
from tfs.hierarchy.base import BOTTOM
from tfs.logic.agenda import Goal, store_of, theory_of
from tfs.logic.clauses import NOWHERE, Key
from tfs.logic.constraints import Branch, Constraint
from tfs.structure.covers import Split
from tfs.structure.description import CALL, Builder, ClashError
from tfs.structure.goals import Failure
from tfs.structure.kernel import Workspace
from tfs.structure.signature import Signature

if TYPE_CHECKING:
    from tfs.logic.entailment import Tester
    from tfs.logic.store import Store
    from tfs.logic.theory import Theory

COVER: Key = ("|", 0)
_GOALS_SHOWN = 4
_VERDICTS_REMEMBERED = 2000
_MOST_NODES_REMEMBERED = 500


def _only_tests(theory: Theory, key: Key) -> bool:
    """Return whether a goal has just negations and alternatives. Calls and implications are too slow for a trial."""
    text = theory.text_of(key)
    if text is None or text.kind == "implication":
        return text is None and theory.is_anonymous(key)
    return all(_only_tests(theory, step[2]) for option in text.options for step in option.steps if step[0] == CALL)


def _fits(workspace: Workspace, node: int, part: int, start: int, watched: list[int]) -> bool:
    """In a trial, narrow a node to a part, and run the goals of the part's own constraints."""
    type_ = workspace.type_of(node)
    if not workspace.narrow(node, part):
        return False
    calls = workspace.signature.covers.calls_added(type_, workspace.type_of(node))
    calls = [call for call in calls if _only_tests(theory_of(workspace.signature), call.relation)]
    fit = store_of(workspace).try_calls(calls, node, start) if calls else None
    if calls and fit is None:
        return False
    watched += [*workspace.touched_since(start), *(fit.depends_on if fit else ())]
    return True


def surviving(workspace: Workspace, node: int, splits: Sequence[Split], start: int, watched: list[int]) -> int:
    """Return a node's type without the parts that clash. Add to `watched` the nodes that were there at `start`."""
    hierarchy, type_ = workspace.signature.hierarchy, workspace.type_of(node)
    for split in splits:
        alive, mark = [], workspace.mark()
        for part, further in split.at_risk:
            if _fits(workspace, node, part, start, watched):
                alive.append(surviving(workspace, node, further, start, watched) if further else part)
            workspace.undo(mark)
        if alive != [part for part, _ in split.at_risk]:
            type_ = hierarchy.meet(type_, hierarchy.join(split.safe, *alive))
    return type_


class _Verdict(NamedTuple):
    """What is left of a node's type, and the nodes to watch, numbered in the order in which the node leads to them."""

    type: int
    watched: Sequence[int]


class CoverResolution(Constraint):
    """The goal of each node whose type has a part at risk."""

    follows_from_type = True

    def __init__(self, signature: Signature) -> None:
        super().__init__(signature, COVER, ())
        self._verdicts: dict[bytes | None, _Verdict] = {}
        """What has been found for the skeletons seen lately. A chart copies each of its signs in many times."""

    def run(self, store: Store, goal: Goal) -> list[Goal] | None:
        workspace, mark = store.workspace, store.workspace.mark()
        node = workspace.find(goal.nodes[0])
        type_ = workspace.type_of(node)
        if not self._signature.covers.needs_goal(type_):
            return store.solved(goal, mark)
        nodes = workspace.reachable(node)  # a large structure is seldom seen again
        key = store_of(workspace).extract_skeleton(node) if len(nodes) <= _MOST_NODES_REMEMBERED else None
        if (verdict := self._verdicts.get(key)) is not None:
            rest, watched = verdict.type, [nodes[number] for number in verdict.watched]
        else:
            rest, watched = self._examine(store, node)
            if len(self._verdicts) >= _VERDICTS_REMEMBERED:
                self._verdicts.clear()
            if key is not None:
                self._verdicts[key] = _Verdict(rest, [nodes.index(other) for other in watched if other in nodes])
        if rest == type_ and not watched:
            return store.solved(goal, mark)
        if rest == type_:
            store.agenda.suspend(goal, watched, waits=False)
            return []
        if rest != BOTTOM and workspace.narrow(node, rest):
            return [*store.woken(mark), goal]
        workspace.undo(mark)
        return None

    def _examine(self, store: Store, node: int) -> tuple[int, list[int]]:
        """Return what is left of a node's type, and the nodes to watch. A settled cover has none."""
        workspace, mark, watched = store.workspace, store.workspace.mark(), [node]
        type_ = workspace.type_of(node)
        with store.trial():
            rest = surviving(workspace, node, self._signature.covers.splits(type_), mark, watched)
            if rest == type_ and not self._has_object(store, node, watched):
                rest = BOTTOM
            is_settled = rest == type_ and set(watched) == {node} and self._has_object(store, node, watched, True)
        return rest, [] if rest != type_ or (is_settled and set(watched) == {node}) else list(dict.fromkeys(watched))

    def _has_object(self, store: Store, node: int, watched: list[int], for_certain: bool = False) -> bool:
        """Return whether some object of a node's type has no constraint that clashes with the node.

        `for_certain` passes over the objects whose constraints have goals that a trial does not run.
        """
        workspace, mark, type_ = store.workspace, store.workspace.mark(), store.workspace.type_of(node)
        for objects in self._objects(type_):
            store.budget.spend()
            calls = self._signature.covers.calls_added(type_, objects) if for_certain else ()
            fits = all(_only_tests(store.theory, call.relation) for call in calls)
            fits = fits and _fits(workspace, node, objects, mark, watched)
            workspace.undo(mark)
            if fits:
                return True
        return False

    def _objects(self, type_: int) -> Iterator[int]:
        """Divide a type into subtypes by the constraints that put its objects at risk. A safe object ends the list."""
        hierarchy, rest = self._signature.hierarchy, type_
        while rest != BOTTOM:
            risk = self._signature.covers.risk_of_one_object(rest, type_)
            yield type_ if risk is None else hierarchy.meet(rest, risk)
            rest = BOTTOM if risk is None else hierarchy.meet(rest, hierarchy.complement(risk))

    def branches(self, store: Store, goal: Goal) -> Iterator[Branch]:
        def choose(objects: int) -> list[Goal] | None:
            mark = store.workspace.mark()
            return store.solved(goal, mark) if store.workspace.narrow(goal.nodes[0], objects) else None

        return (partial(choose, objects) for objects in self._objects(store.workspace.type_of(goal.nodes[0])))

    def is_entailed(self, tester: Tester, nodes: Sequence[int]) -> bool:
        return not self._signature.covers.needs_goal(tester.workspace.type_of(nodes[0]))

    def explain(self, store: Store, goal: Goal) -> Failure:
        workspace, signature, node = store.workspace, self._signature, goal.nodes[0]
        type_ = workspace.type_of(node)

        def attempt(part: int, builder: Builder) -> None:
            if not builder.workspace.narrow(node, part):
                raise ClashError(NOWHERE, part if signature.constraint(part) is None else None)

        with store.trial():
            splits = signature.covers.splits(type_)
            empty = [split for split in splits if surviving(workspace, node, [split], workspace.mark(), []) == BOTTOM]
        parts = list(_leaves(empty[0]) if empty else self._objects(type_))
        notes = tuple(
            Note("the parts are declared here", split.cover.position) for split in empty[:1] if split.cover.position
        )
        calls = [(part, call) for part in parts for call in signature.covers.calls_added(type_, part)][:_GOALS_SHOWN]
        notes += tuple(Note(f"{signature.describe(part)} has this constraint", call.position) for part, call in calls)
        attempts = [(signature.describe(part), partial(attempt, part)) for part in parts]
        return Failure(node, f"the constraints on each part of {signature.describe(type_)} clash", notes, attempts)


def _leaves(split: Split) -> Iterator[int]:
    for part, further in split.at_risk:
        yield from _leaves(further[0]) if further else (part,)
