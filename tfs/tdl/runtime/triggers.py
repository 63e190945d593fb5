"""Trigger rules: the inputs for which the generator tries a word that has no relations."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, GrammarError
from tfs.grammar.interface import Goal
from tfs.limits import Budget
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.vpm import name_of
from tfs.structure.graph import shortest_path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.matching import assignments
from tfs.tdl.reading.faults import Fault
from tfs.tdl.runtime.mrs import MrsCodec, normalise
from tfs.text.names import fold
from tfs.text.regex import Expression

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance, TdlModel

_FEW_WORDS = 4


class Triggers:
    """The rules are read when the generator first asks."""

    def __init__(self, model: TdlModel, codec: MrsCodec) -> None:
        self._model, self._codec = model, codec

    @loaded_on_first_use
    def _instances(self) -> list[Instance]:
        paths = self._model.config.files("generation-trigger-rules")
        return [instance for path in paths for instance in self._model.read_instances(path)]

    @loaded_on_first_use
    def _stand_ins(self) -> list[tuple[bytes, Fault]]:
        model = self._model
        return [model.expand_or_stand_in(one, "trigger rule") for one in self._instances if model.expand(one) is None]

    def check(self, workspace: Workspace, goal: Goal) -> None:
        """Raises `GrammarError` if the context of a faulty rule may match the input."""
        mark, budget = workspace.mark(), Budget(workspace.signature.limits, "steps", "a faulty trigger rule")
        for graph, fault in self._stand_ins:
            may_hold = _Match(self._codec, workspace, goal, workspace.copy_in(graph), budget).holds(is_filtered=False)
            workspace.undo(mark)
            if may_hold:
                raise GrammarError(*fault)

    @loaded_on_first_use
    def _rules(self) -> dict[str, list[bytes]]:
        """The rules for each word. A word whose only rule is faulty has none, and is not left free."""
        model, geometry, rules = self._model, self._codec.geometry, defaultdict[str, list[bytes]](list)
        for instance in self._instances:
            graph, fault = model.expand_or_stand_in(instance, "trigger rule")
            with model.signature.workspace() as workspace:
                root = workspace.copy_in(graph)
                word = workspace.follow(root, (geometry.feature("FLAGS"), geometry.feature("TRIGGER")))
                for node in workspace.reachable(root):
                    try:
                        _expression(workspace, workspace.value(node, geometry.predicate))
                    except re.error as error:
                        message = f"{instance.name} has a faulty regular expression: {error}"
                        raise GrammarError(Diagnostic(message, instance.position)) from None
                if word >= 0:
                    rules[fold(name_of(model.signature, workspace.type_of(word)))] += [] if fault else [graph]
        return dict(rules)

    def left_out(self, words: Sequence[str]) -> set[str]:
        """Of all words without relations, those that the rules seem to have forgotten rather than left free.

        A few words without a rule cost little. Many of them, in a grammar that has rules for most, flood each chart.
        """
        free = {word for word in words if fold(word) not in self._rules}
        return free if _FEW_WORDS < len(free) < len(words) / 2 else set()

    def allow(self, workspace: Workspace, goal: Goal, word: str) -> bool:
        """Whether a rule for the word matches the input, or it has none."""
        rules = self._rules.get(fold(word))
        if rules is None:
            return True
        mark, budget = workspace.mark(), Budget(workspace.signature.limits, "steps", f"the trigger rules of {word}")
        for graph in rules:
            holds = _Match(self._codec, workspace, goal, workspace.copy_in(graph), budget).holds()
            workspace.undo(mark)
            if holds:
                return True
        return False


def _expression(workspace: Workspace, predicate: int) -> Expression | None:
    text = None if predicate < 0 else workspace.signature.value_of(workspace.type_of(predicate))
    if isinstance(text, str) and text.startswith("~"):
        return Expression(text[1:], workspace.signature.limits)
    return None


class _Match:
    """One rule against one input, whose variables the generator has already made distinct."""

    def __init__(self, codec: MrsCodec, workspace: Workspace, goal: Goal, rule: int, budget: Budget) -> None:
        self._codec, self._workspace, self._goal, self._rule, self._budget = codec, workspace, goal, rule, budget
        self._geometry = geometry = codec.geometry
        self._members = [*(nodes[0] for nodes in goal.relations), *goal.constraints]
        self._flagged = [
            (node, flag == "EQUAL")
            for flag in ("EQUAL", "SUBSUME")
            for node in geometry.members(workspace, rule, (geometry.feature("FLAGS"), geometry.feature(flag)))
        ]

    def holds(self, is_filtered: bool = True) -> bool:
        # Both are prepared before anything is unified, since flags compare types as the rule and the input give them.
        context, filter_ = self._prepare("CONTEXT"), self._prepare("FILTER") if is_filtered else ([], [])
        hook = self._workspace.follow(self._rule, (self._geometry.feature("CONTEXT"), self._geometry.hook))
        for path, node in self._goal.root if hook >= 0 else ():
            own = self._workspace.value(hook, path[-1])
            if own >= 0 and not self._workspace.unify(own, node):
                return False
        return any(not filter_[0] or next(self._ways(*filter_), None) is None for _ in self._ways(*context))

    def _ways(self, patterns: Sequence[int], options: Sequence[Sequence[int]]) -> Iterator[object]:
        workspace = self._workspace
        return assignments(workspace, workspace.unify, patterns, options, self._members, (), self._budget)

    def _prepare(self, part: str) -> tuple[list[int], list[list[int]]]:
        """The members of a part without their predicates, and the members of the input that each may match."""
        workspace, geometry = self._workspace, self._geometry
        patterns = [
            pattern
            for feature in (geometry.rels, geometry.hcons)
            for pattern in geometry.members(workspace, self._rule, (geometry.feature(part), feature))
        ]
        options = [[n for n, member in enumerate(self._members) if self._fits(one, member)] for one in patterns]
        return [workspace.without(pattern, (geometry.predicate,)) for pattern in patterns], options

    def _fits(self, pattern: int, member: int) -> bool:
        workspace, vpm = self._workspace, self._codec.vpm
        if not self._has_predicate(pattern, member):
            return False
        if any(workspace.value(member, feature) < 0 for feature, _ in self._codec.roles(workspace, pattern)):
            return False
        for node, is_equal in self._flagged:
            path = shortest_path([pattern], {node}, workspace.arcs)
            if path is not None:
                own = workspace.follow(member, path)
                wanted, given = workspace.type_of(node), 0 if own < 0 else workspace.type_of(own)
                if not workspace.type_subsumes(wanted, given):
                    return False
                # A parse may leave a variable a subtype that an MRS would not show.
                if is_equal and wanted != given and not vpm.sort(wanted) == vpm.sort(given) != "u":
                    return False
        return True

    def _has_predicate(self, pattern: int, member: int) -> bool:
        workspace = self._workspace
        wanted, own = (workspace.value(node, self._geometry.predicate) for node in (pattern, member))
        if wanted < 0 or own < 0:
            return wanted < 0
        name = name_of(workspace.signature, workspace.type_of(own))
        if expression := _expression(workspace, wanted):
            return bool(expression.search(name) or expression.search(normalise(name)))
        type_ = workspace.type_of(wanted)
        if normalise(name_of(workspace.signature, type_)) == normalise(name):
            return True
        return type_ < ATOM and workspace.meet(type_, workspace.type_of(own)) >= 0
