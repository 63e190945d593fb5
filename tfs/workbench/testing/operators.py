"""Checking that transfer keeps each operator, such as a negation, and its scope, unless a rule says otherwise.

Any relation that embeds the handle of another counts as an operator. A rule has a say in an operator's fate if it names
the operator, or a class of operators, among the relations that it consumes or in its conditions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from tfs.semantics.features import SemanticFeatures
from tfs.semantics.representation import Representation
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.transfer.results import Move, Result


class _Scopes:
    """Which relations of a bag are in the scope of which. Relations are numbered by their place in the bag."""

    def __init__(self, workspace: Workspace, features: SemanticFeatures, bag: Representation) -> None:
        self.relations = list(dict.fromkeys(items_of(workspace, workspace.copy_in(bag.graph))))
        self.handles = [features.handle(workspace, relation) for relation in self.relations]
        labelled, lower = defaultdict(list), defaultdict(list)
        for number, relation in enumerate(self.relations):
            if features.is_scope_constraint(workspace, relation):
                lower[workspace.value(relation, features.high)].append(workspace.value(relation, features.low))
            elif (handle := self.handles[number]) >= 0:
                labelled[handle].append(number)
                lower[handle] += [value for _, _, value in features.roles(workspace, relation)]
        self.below: dict[int, set[int]] = {}
        """For each operator, the relations in its scope."""
        for number in (number for numbers in labelled.values() for number in numbers):
            reached = [value for _, _, value in features.roles(workspace, self.relations[number])]
            for handle in reached:
                reached += [value for value in lower.get(handle, ()) if value not in reached]
            if scope := {other for handle in reached for other in labelled.get(handle, ())}:
                self.below[number] = scope

    def outside(self, operator: int) -> set[int]:
        """Return the relations that are known to be outside an operator's scope. A noun phrase's place is open."""
        above = [number for number, scope in self.below.items() if operator in scope]
        handles = {self.handles[number] for number in (operator, *above)}
        tree = {number for number, handle in enumerate(self.handles) if handle in handles}
        return tree.union(*(self.below.get(number, ()) for number in tree)) - self.below[operator] - {operator}


def has_operator(workspace: Workspace, features: SemanticFeatures, bag: Representation) -> bool:
    return bool(_Scopes(workspace, features, bag).below)


def scope_changes(workspace: Workspace, features: SemanticFeatures, result: Result) -> Iterator[tuple[str, list[Move]]]:
    """Yield each loss of an operator or change of its scope that no rule states, with the moves that caused it."""
    before = _Scopes(workspace, features, result.source)
    after, names = _Scopes(workspace, features, result.target), [features.name(workspace, r) for r in before.relations]
    histories = [_history(result, number) for number in range(len(names))]
    for operator, scope in before.below.items():
        relation, (heirs, moves) = before.relations[operator], histories[operator]
        naming = [move for move in moves if _names(workspace, features, move.rule.predicates, relation)]
        if not heirs & after.below.keys():
            if not naming:
                yield f"{names[operator]} is lost, or has nothing in its scope", moves
            continue
        if any(len(move.took) > 1 for move in naming):
            continue
        inside = set().union(*(after.below.get(heir, ()) for heir in heirs))
        outside = set.intersection(*(after.outside(heir) for heir in heirs & after.below.keys()))
        for numbers, wrong, change in ((scope, outside, "left"), (before.outside(operator), inside, "entered")):
            for number in sorted(numbers):
                places, causes = histories[number]
                is_stated = any(_names(workspace, features, move.rule.tested_predicates, relation) for move in causes)
                if places and places <= wrong and not is_stated:
                    yield f"{names[number]} has {change} the scope of {names[operator]}", causes or moves


def _history(result: Result, number: int) -> tuple[set[int], list[Move]]:
    """Return the places in the target of what a source relation has become, and the moves that led there."""
    heirs, moves = {number}, []
    for move in result.flow.moves:
        if not heirs.isdisjoint(move.took):
            heirs = heirs.difference(move.took).union(move.made)
            moves.append(move)
    return {place for place, relation in enumerate(result.flow.target) if relation in heirs}, moves


def _names(workspace: Workspace, features: SemanticFeatures, predicates: Sequence[int], operator: int) -> bool:
    """Return whether one of some predicates is that of an operator, or a class of it that has arguments."""
    own = workspace.type_of(operator)
    return any(
        workspace.type_subsumes(predicate, own) and features.arguments(workspace, workspace.create(predicate))
        for predicate in predicates
    )
