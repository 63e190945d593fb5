"""Idioms: a reading with an idiomatic predicate stands only if an idiom rule finds the rest of the idiom in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tfs.errors import GrammarError
from tfs.limits import Budget
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.vpm import name_of
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.matching import assignments
from tfs.tdl.runtime.mrs import normalise

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance, TdlModel

_IDIOMATIC = ("_i", "-i")
"""How the predicates of idiomatic senses end, by the LKB's convention."""


class Idioms:
    """A condition on the signs of readings. One that unifies with `exempt` is not examined."""

    def __init__(self, model: TdlModel, exempt: bytes | None) -> None:
        self._model, self._geometry, self._exempt = model, model.codec.geometry, exempt

    @loaded_on_first_use
    def _instances(self) -> list[Instance]:
        return [one for path in self._model.config.files("idiom-rules") for one in self._model.read_instances(path)]

    @loaded_on_first_use
    def _rules(self) -> dict[str | None, list[bytes]]:
        """The rules, each under one string that its INPUT has as a predicate, or else under None."""
        model, rules = self._model, defaultdict(list)
        with model.signature.workspace() as workspace:
            for graph in filter(None, map(model.expand, self._instances)):
                patterns = self._part(workspace, workspace.copy_in(graph), "INPUT")
                names = [self._name(workspace, one) for one in patterns if self._predicate(workspace, one) >= ATOM]
                rules[names[0] if names else None].append(graph)
                workspace.undo(0)
        return dict(rules)

    def __call__(self, workspace: Workspace, graph: bytes) -> bool:
        mark = workspace.mark()
        try:
            if self._exempt is not None and workspace.unify(workspace.copy_in(graph), workspace.copy_in(self._exempt)):
                return True
            workspace.undo(mark)
            return self._are_complete(workspace, workspace.copy_in(graph))
        finally:
            workspace.undo(mark)

    def _are_complete(self, workspace: Workspace, sign: int) -> bool:
        geometry = self._geometry
        members = [
            member
            for path in (geometry.relations, geometry.constraints)
            for member in geometry.members(workspace, sign, (*geometry.semantics, *path))
        ]
        names = [self._name(workspace, member) for member in members]
        unlicensed = {number for number, name in enumerate(names) if name.endswith(_IDIOMATIC)}
        if not unlicensed:
            return True
        workspace.fix(members)  # so that a rule cannot make two variables one
        mark, budget = workspace.mark(), Budget(workspace.signature.limits, "steps", "the idiom rules")
        for graph in (graph for name in dict.fromkeys([*names, None]) for graph in self._rules.get(name, ())):
            rule = workspace.copy_in(graph)
            own, context, filter_ = (self._part(workspace, rule, part) for part in ("INPUT", "CONTEXT", "FILTER"))
            for way in self._ways(workspace, [*own, *context], members, budget):
                before = workspace.mark()
                if not filter_ or next(self._ways(workspace, filter_, members, budget), None) is None:
                    unlicensed.difference_update(way[: len(own)])
                workspace.undo(before)
            workspace.undo(mark)
        if unlicensed:
            self._check({names[number] for number in unlicensed})
        return not unlicensed

    def _check(self, unlicensed: set[str]) -> None:
        """Raises `GrammarError` if a faulty rule may be the one for an idiomatic predicate."""
        for instance in self._instances:
            if self._model.expand(instance) is None:
                own = {name for name in map(normalise, instance.strings()) if name.endswith(_IDIOMATIC)}
                if not own or own & unlicensed:
                    raise GrammarError(*self._model.fault(instance, "idiom rule"))

    def _ways(
        self, workspace: Workspace, patterns: Sequence[int], members: Sequence[int], budget: Budget
    ) -> Iterator[tuple[int, ...]]:
        options = [[n for n, member in enumerate(members) if self._fits(workspace, one, member)] for one in patterns]
        bare = [workspace.without(pattern, (self._geometry.predicate,)) for pattern in patterns]
        return assignments(workspace, workspace.unify, bare, options, members, (), budget)

    def _fits(self, workspace: Workspace, pattern: int, member: int) -> bool:
        wanted, own = self._predicate(workspace, pattern), self._predicate(workspace, member)
        if wanted < 0 or own < 0:
            return wanted == own
        return workspace.type_subsumes(wanted, own) or self._name(workspace, pattern) == self._name(workspace, member)

    def _part(self, workspace: Workspace, rule: int, name: str) -> list[int]:
        geometry = self._geometry
        paths = [(geometry.feature(name), feature) for feature in (geometry.rels, geometry.hcons)]
        return [pattern for path in paths for pattern in geometry.members(workspace, rule, path)]

    def _predicate(self, workspace: Workspace, member: int) -> int:
        node = workspace.value(member, self._geometry.predicate)
        return -1 if node < 0 else workspace.type_of(node)

    def _name(self, workspace: Workspace, member: int) -> str:
        predicate = self._predicate(workspace, member)
        return "" if predicate < 0 else normalise(name_of(workspace.signature, predicate))
