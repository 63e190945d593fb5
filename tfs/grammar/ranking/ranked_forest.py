"""Unpacks a chart in the order of a model's scores (Zhang, Oepen and Carroll 2007). Compiled with ranked_forest.pxd.

The best derivation of an edge depends on where the edge is used, since features reach up to ancestors and sideways to
neighbouring words. So the edges are refined into nodes for which that is no longer so:

1. Bottom up, the derivations of each edge are divided into *groups*, by the label of their top and by their fringe.
2. Top down, each edge gets its *contexts*: the rows of ancestors that it can have, as far as the model sees them.
3. Bottom up, each group gets its best score in each context.

A node is a group in a context, and `Forest` unpacks those nodes as it unpacks edges. Nothing is unified before that.
"""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from attrs import evolve

from tfs.grammar.chart import Edge
from tfs.grammar.derivation import Derivation, Deriver
from tfs.grammar.forest import Forest, Way
from tfs.grammar.productions import Production
from tfs.grammar.ranking.features import BEGINNING, shape_of
from tfs.grammar.ranking.scorer import Fringe, LocalTree, Scorer
from tfs.limits import Budget, collector_paused
from tfs.ranking.model import Model, Template

_WORST = float("-inf")


def forest_of(deriver: Deriver, budget: Budget, rule_weight: float = 0) -> Forest:
    """Return a forest that ranks by the grammar's model, if the grammar has one."""
    model = deriver.grammar.model
    return Forest(deriver, budget, rule_weight) if model is None else RankedForest(deriver, budget, rule_weight, model)


class _Context:
    """Some ancestors, the nearest first. One forest has one object for equal ancestors."""

    def __init__(self, ancestors: tuple[str, ...]) -> None:
        self.ancestors = ancestors
        self.below: dict[str, _Context] = {}
        """For the label of a node in this context, the context of its daughters."""


class _Group:
    """The derivations of an edge that have one label and one fringe."""

    def __init__(self, contexts: dict[_Context, int], label: str, fringe: Fringe) -> None:
        self.contexts = contexts
        """The contexts of the edge, with their numbers. All groups of the edge share this table."""
        self.label = label
        self.fringe = fringe
        self.steps: list[_Step] = []
        self.best: list[float] = []
        """The best score in each context."""


class _Step:
    """An edge with a group for each daughter. A model gives it `bonus`, and ancestors add to its `trees`."""

    def __init__(self, edge: Edge, daughters: tuple[_Group, ...], bonus: float, trees: tuple[LocalTree, ...]) -> None:
        self.edge = edge
        self.daughters = daughters
        self.bonus = bonus
        self.trees = trees

    def bonus_in(self, context: _Context) -> float:
        bonus = self.bonus
        for tree in self.trees:
            bonus += tree.gain(context.ancestors)
        return bonus


class RankedForest(Forest):
    """The derivations of a chart, in the order of the grammar's weights plus a model's."""

    def __init__(self, deriver: Deriver, budget: Budget, rule_weight: float, model: Model) -> None:
        super().__init__(deriver, budget, rule_weight)
        self._model, self._scorer = model, Scorer(model)
        self._depth = self._scorer.reach.ancestors
        self._groups: dict[Edge, list[_Group]] = {}
        self._contexts: dict[tuple[str, ...], _Context] = {}
        self._derived: dict[tuple[object, ...], Derivation | None] = {}

    def derivations(
        self, roots: Sequence[Edge], starts: Sequence[Production]
    ) -> Iterator[tuple[Derivation, Production]]:
        score = self._model.score
        scored = {evolve(s, weight=s.weight + score([(Template.START, 0, s.name)])): s for s in starts}
        for derivation, start in super().derivations(roots, list(scored)):
            yield derivation, scored[start]

    def tops(self, roots: list[Edge]) -> list[tuple[Edge, Hashable, float]]:
        top = self._context((BEGINNING,))
        with collector_paused():
            edges = _bottom_up(roots)
            for edge in edges:
                self._divide(edge)
            for edge in roots:
                self._contexts_of(edge)[top] = 0
            for edge in reversed(edges):
                self._hand_down_contexts(edge)
            for edge in edges:
                self._score(edge)
        found: list[tuple[Edge, Hashable, float]] = []
        for edge in roots:
            for group in self._groups[edge]:
                found.append((edge, (group, top), self._scorer.ends(group.fringe)))
        self._scorer.forget()
        return found

    def ways(self, node: Any) -> list[Way]:
        group, context = node
        found = []
        for step in group.steps:
            below = self._below(context, group.label)
            found.append(
                Way(step.edge, tuple([(daughter, below) for daughter in step.daughters]), step.bonus_in(context))
            )
        return found

    def bound(self, node: Any) -> float:
        group, context = node
        return group.best[group.contexts[context]]  # type: ignore[no-any-return]

    def derive(self, edge: Edge, daughters: list[Derivation]) -> Derivation | None:
        key = (edge, *daughters)  # one derivation may be wanted in several contexts
        if key not in self._derived:
            self._derived[key] = Forest.derive(self, edge, daughters)
        return self._derived[key]

    def _divide(self, edge: Edge) -> None:
        """Make the groups of an edge, whose daughters have theirs."""
        self._budget.check_time()
        scorer = self._scorer
        contexts: dict[_Context, int] = {}
        groups: dict[tuple[str, Fringe], _Group] = {}
        for variant in (edge, *edge.packed):
            if variant.production is None:
                assert variant.word is not None
                shape = shape_of(variant.word)
                bonus, trees, fringe = scorer.word(shape)
                _group_in(groups, contexts, shape.label, fringe).steps.append(_Step(variant, (), bonus, trees))
                continue
            label = variant.production.name
            for daughters in itertools.product(*[self._groups[daughter] for daughter in variant.daughters]):
                labels, across, group = [label], 0.0, daughters[0]
                fringe, before = group.fringe, None
                for place, group in enumerate(daughters):
                    labels.append(group.label)
                    across += scorer.daughter(label, place, before, group.fringe)
                    before = group.fringe
                    if place:
                        fringe, bonus = scorer.join(fringe, group.fringe)
                        across += bonus
                bonus, trees = scorer.phrase(tuple(labels))
                _group_in(groups, contexts, label, fringe).steps.append(
                    _Step(variant, daughters, bonus + across, trees)
                )
        self._groups[edge] = list(groups.values())

    def _contexts_of(self, edge: Edge) -> dict[_Context, int]:
        group: _Group = self._groups[edge][0]
        return group.contexts

    def _hand_down_contexts(self, edge: Edge) -> None:
        """Give the daughters of an edge, which has all its contexts, the contexts that they get from the edge."""
        own = self._contexts_of(edge)
        by_label: dict[str, dict[_Context, None]] = {}
        for variant in (edge, *edge.packed):
            if variant.production is not None:
                label = variant.production.name
                if label not in by_label:
                    by_label[label] = dict.fromkeys([self._below(context, label) for context in own])
                for daughter in variant.daughters:
                    contexts = self._contexts_of(daughter)
                    for context in by_label[label]:
                        if context not in contexts:
                            contexts[context] = len(contexts)

    def _score(self, edge: Edge) -> None:
        """Find the best scores of the groups of an edge, whose daughters have theirs."""
        self._budget.check_time()
        for group in self._groups[edge]:
            for context in group.contexts:
                best, below = _WORST, self._below(context, group.label)
                variant, weight = None, 0.0
                for step in group.steps:
                    if step.edge is not variant:
                        variant, weight = step.edge, self.own_weight(step.edge)
                    score = weight + step.bonus_in(context)
                    for daughter in step.daughters:
                        score += daughter.best[daughter.contexts[below]]
                    best = max(best, score)
                group.best.append(best)

    def _below(self, context: _Context, label: str) -> _Context:
        found = context.below.get(label)
        if found is None:
            found = context.below[label] = self._context((label, *context.ancestors))
        return found

    def _context(self, ancestors: tuple[str, ...]) -> _Context:
        seen = ancestors[: self._depth]
        found = self._contexts.get(seen)
        if found is None:
            found = self._contexts[seen] = _Context(seen)
        return found


def _group_in(
    groups: dict[tuple[str, Fringe], _Group], contexts: dict[_Context, int], label: str, fringe: Fringe
) -> _Group:
    group = groups.get((label, fringe))
    if group is None:
        group = groups[label, fringe] = _Group(contexts, label, fringe)
    return group


def _bottom_up(roots: list[Edge]) -> list[Edge]:
    """Return some edges and all below them, each after its daughters."""
    done: dict[Edge, None] = {}
    todo = list(roots)
    while todo:
        edge, waiting = todo[-1], len(todo)
        if edge not in done:
            for variant in (edge, *edge.packed):
                for daughter in variant.daughters:
                    if daughter not in done:
                        todo.append(daughter)
        if len(todo) == waiting:
            done[todo.pop()] = None
    return list(done)
