"""A result of ordered transfer, with the trace and the flow that are read off its states."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from tfs.semantics.representation import Representation
from tfs.transfer.ordered.exchange import MrsRepresentation, predicate_name
from tfs.transfer.ordered.rule import RELATION
from tfs.transfer.ordered.search import State
from tfs.transfer.ordered.sorts import Sorts
from tfs.transfer.results import Flow, Move, Problem, Result, Step


def step_to(sorts: Sorts, state: State) -> Step:
    """The application that made a state, which must not be the first."""
    rule, relations = state.rule, state.mrs.relations
    assert rule is not None
    took = [state.matched[place] for place in rule.consumed if rule.patterns[place].kind == RELATION]
    made = relations[len(relations) - len(rule.new_relations) :]
    source, target = (tuple([predicate_name(sorts, member) for member in side]) for side in (took, made))
    return Step(rule.name, rule.position, None, False, source, target)


class OrderedResult(Result):
    """`state` is the last state of its derivation, before the output VPM."""

    def __init__(
        self, target: MrsRepresentation, problems: Sequence[Problem], source: Representation, state: State
    ) -> None:
        super().__init__(target, (), problems, source)
        self.state, self._sorts = state, target.sorts

    @cached_property
    def trace(self) -> tuple[Step, ...]:
        """The rules that were applied, in their order."""
        return tuple([step_to(self._sorts, state) for state in self.state.history()[1:]])

    @cached_property
    def flow(self) -> Flow:
        """Which relations and handle constraints each step took and made. The hook is 0 throughout."""
        before, *states = self.state.history()
        first_constraint = 1 + len(before.mrs.relations)
        fresh = itertools.count(first_constraint + len(before.mrs.constraints))
        relations = list(range(1, first_constraint))
        constraints = list(range(first_constraint, first_constraint + len(before.mrs.constraints)))[::-1]
        moves = []
        for state in states:
            rule: Any = state.rule
            numbers = dict(zip([*before.mrs.relations, *before.mrs.constraints], relations + constraints, strict=True))
            took = tuple(dict.fromkeys(numbers[state.matched[place]] for place in rule.consumed))
            made = [[next(fresh) for _ in products] for products in (rule.new_relations, rule.new_constraints)]
            relations = [number for number in relations if number not in took] + made[0]
            constraints = [number for number in constraints if number not in took] + made[1]
            moves.append(Move(rule, took, (*made[0], *made[1])))
            before = state
        return Flow(tuple(moves), (0, *relations, *constraints[::-1]))
