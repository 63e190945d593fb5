"""Finds the matches of a pattern in one representation, by subsumption alone.

`[CASE nom]` matches a word whose case is `nom`, but not a word of which no case is known. The relations of a match are
distinct. The relations of `if` and `unless` are looked for among the remaining ones, as they are for a rule.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tfs.errors import LimitError
from tfs.limits import Budget, Limits
from tfs.logic.prover import Prover
from tfs.search.pattern import Alternative, Conjunction, Pattern
from tfs.structure.goals import all_nodes
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.structure.matching import assignments


class Found(NamedTuple):
    """One match. Nodes are offsets in the graph of the input."""

    relations: tuple[int, ...]
    tags: Mapping[str, int | bytes | None]
    """The node of each tag, the graph of a value that a call has computed, or None for a tag of another alternative."""


def find(pattern: Pattern, graph: bytes, limits: Limits) -> list[Found]:
    """Return the matches in a list of relations, in the order of those relations. Raises `tfs.LimitError`."""
    found: dict[tuple[int, ...], Found] = {}
    workspace = pattern.signature.acquire()
    try:
        search = _Search(workspace, pattern, graph, limits)
        for alternative in pattern.alternatives:
            for places, match in search.matches(alternative):
                found.setdefault(places, match)
                if len(found) > limits.solutions:
                    raise LimitError("solutions", limits.solutions, "the pattern has too many matches in this input")
    finally:
        pattern.signature.release(workspace)
    return [found[places] for places in sorted(found)]


class _Search:
    def __init__(self, workspace: Workspace, pattern: Pattern, graph: bytes, limits: Limits) -> None:
        self._workspace, self._pattern, self._size = workspace, pattern, len(all_nodes(graph)) // 4
        root = workspace.copy_in(graph)  # in an empty workspace, a node's address equals its offset
        self._relations = relations = list(dict.fromkeys(items_of(workspace, root)))
        self._relation_count = len(relations)
        if pattern.node_types:
            # Each word is the DEP of one dependency, so taking these first keeps the order of the sentence.
            ends = [pattern.signature.features.get(name, -1) for name in ("dep", "gov")]
            nodes = [workspace.value(relation, feature) for feature in ends for relation in relations]
            relations[:] = [node for node in dict.fromkeys(relations + nodes) if node >= 0]
        if pattern.has_calls:
            workspace.fix(relations)  # so that no call can refine the input
        self._types = list(map(workspace.type_of, relations))
        self._subsumed: dict[int, list[int]] = {}
        self._budget = Budget(limits, "steps", "the search for a match")
        self._prover = Prover.for_rules(limits) if pattern.has_calls else None

    def matches(self, alternative: Alternative) -> Iterator[tuple[tuple[int, ...], Found]]:
        """Yield each match, with the indices of its relations."""
        workspace, required = self._workspace, alternative.required
        has_conditions = required.conditions or required.calls or alternative.exceptions
        start = workspace.mark()
        base = workspace.copy_in(required.graph)
        for places in self._assignments(required.sources, base, ()):
            mark = workspace.mark()
            if not has_conditions or self._conditions_hold(alternative, base, places):
                tags = {tag: self._value(base, required.tags.get(tag)) for tag in self._pattern.tags}
                yield places, Found(tuple([self._relations[place] for place in places]), tags)
                self._budget.renew()
                if self._prover is not None:
                    self._prover.budget.renew()
            workspace.undo(mark)
        workspace.undo(start)

    def _conditions_hold(self, alternative: Alternative, base: int, matched: Sequence[int]) -> bool:
        """Tell whether the conditions of a match hold. If so, the workspace is left with the first way they do."""
        required, exceptions = alternative
        return any(
            not any(self._holds(exception, required, base, matched) for exception in exceptions)
            for _ in self._proofs(required, base, matched)
        )

    def _value(self, base: int, offset: int | None) -> int | bytes | None:
        if offset is None:
            return None
        node = self._workspace.find(base + offset)
        return node if node < self._size else self._workspace.extract(node)

    def _assignments(self, offsets: Sequence[int], base: int, excluded: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """Yield each way in which some relations of the pattern subsume distinct relations of the input."""
        workspace, patterns = self._workspace, [base + offset for offset in offsets]
        options = [self._subsumed_by(workspace.type_of(pattern)) for pattern in patterns]
        if not all(options):
            return iter(())
        return assignments(workspace, workspace.entailed, patterns, options, self._relations, excluded, self._budget)

    def _subsumed_by(self, general: int) -> list[int]:
        if general not in self._subsumed:
            types = self._types if general in self._pattern.node_types else self._types[: self._relation_count]
            subsumes = self._workspace.type_subsumes
            self._subsumed[general] = [place for place, type_ in enumerate(types) if subsumes(general, type_)]
        return self._subsumed[general]

    def _proofs(self, conjunction: Conjunction, base: int, matched: Sequence[int]) -> Iterator[None]:
        """Yield once for each way in which the conditions and the calls of a conjunction hold."""
        for _ in self._assignments(conjunction.conditions, base, matched):
            if conjunction.calls and self._prover is not None:
                yield from self._prover.tester(self._workspace).solutions(conjunction.calls, base)
            else:
                yield

    def _holds(self, exception: Conjunction, required: Conjunction, required_base: int, matched: Sequence[int]) -> bool:
        workspace, mark = self._workspace, self._workspace.mark()
        base = workspace.copy_in(exception.graph)
        shared = [(node, required.tags[tag]) for tag, node in exception.tags.items() if tag in required.tags]
        holds = all(workspace.entailed(base + own, required_base + other) for own, other in shared) and any(
            True for _ in self._proofs(exception, base, matched)
        )
        workspace.undo(mark)
        return holds
