"""Repeating a transfer under observation, so that the workspace can be wound back to the moment of each choice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from tfs.limits import Limits
from tfs.logic.blame import conflict
from tfs.semantics.representation import Representation
from tfs.transfer.decisions import Preference
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.pass_state import PassState
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.search import transfer
from tfs.transfer.results import Result
from tfs.workbench.why.goals import failed_goal
from tfs.workbench.why.model import Reason, RuleName


class Pin(NamedTuple):
    """A match that is forced in the pass state at `level`: its rivals are removed."""

    level: int
    match: Match


class Replay:
    """Observes the search. The search is depth first, so the latest record for each level is on the current path."""

    def __init__(self, direction: Direction, source: Representation, limits: Limits, pins: Sequence[Pin] = ()) -> None:
        self.direction, self.source, self.limits, self._pins = direction, source, limits, pins
        self._marks: dict[int, tuple[PassState, dict[int, int]]] = {}
        self._demands: dict[int, tuple[PassState, Rule]] = {}
        self._latest: PassState | None = None
        self.obstacle: Reason | None = None
        """The first dead end that waiting goals have caused."""

    def results(self, preference: Preference | None = None) -> Iterator[Result]:
        """Yield the results, the incomplete ones last. After `wind_back`, no further result may be requested."""
        return transfer(self.direction, self.source, True, self.limits, self, preference)

    def begin(self, state: PassState) -> None:
        self._latest, self._marks[state.level] = state, (state, {0: state.workspace.mark()})
        for pin in (match for level, match in self._pins if level == state.level):
            same = [match for match in state.matches if match.rule is pin.rule and match.relations == pin.relations]
            if same:
                state.matches = [match for match in state.matches if match in same or not match.mask & pin.mask]

    def reach(self, state: PassState, applied: int) -> None:
        self._marks[state.level][1][applied] = state.workspace.mark()

    def demand(self, state: PassState, rule: Rule) -> None:
        self._demands[state.level] = state, rule

    def fail(self, state: PassState, match: Match | None) -> None:
        if self.obstacle is not None:
            return
        workspace = state.workspace
        if match is None:
            self.obstacle = Reason("no-solution", f"the result has no full solution: {conflict(workspace)}")
            return
        relations = [state.relations[number] for number in (*match.relations, *range(len(state.relations)))]
        names = {node: state.run.direction.semantic_features.name(workspace, node) for node in relations}
        if goal := failed_goal(workspace, names):
            rule = RuleName.at(match.rule.name, match.rule.position, stage=match.rule.heading.stage)
            self.obstacle = attrs.evolve(goal.reason(), message=f"when {rule} is applied, {goal}", rule=rule)

    def states(self) -> list[PassState]:
        """Return the pass states that led to the latest result."""
        assert self._latest is not None
        return self._latest.lineage()

    def ran_pass(self, state: PassState) -> bool:
        """Return whether a pass was run on a state, as opposed to a law."""
        return self._marks.get(state.level, (None,))[0] is state

    def wind_back(self, state: PassState, applied: int) -> None:
        """Return to the moment after `applied` applications of a pass. Matches without a rival come first."""
        marks = self._marks[state.level][1]
        state.workspace.undo(marks.get(applied, marks[0]))

    def demander(self, states: Sequence[PassState]) -> Rule | None:
        """Return the rule that demanded the first sequence of laws that ends in one of the states."""
        noted = (self._demands.get(state.level) for state in states)
        return next(
            (record[1] for record, state in zip(noted, states, strict=True) if record and record[0] is state), None
        )
