"""Conflict-directed backjumping (Prosser 1993): finding the choices that a dead end depends on.

A dead end records the relations that caused it. Tracing these back through the passes gives the earlier relations that
they derive from, and the search skips every choice that touched none of those. If no rule translates the output of
*Termin*, there is no point in trying each reading of an unrelated preposition first.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from tfs.hierarchy.base import TOP
from tfs.hierarchy.bitsets import bits, mask_of
from tfs.structure.kernel import Workspace
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.pass_state import PassState, Round
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import RepeatingStage

_ANYWHERE = 1 << 30
_CONNECTED = _ANYWHERE - 1
_MOST_COMPARISONS = 2000
"""Above this many comparisons of rules with wanted predicates, trying all choices is the cheaper way."""


class DeadEnd:
    """A failure in a pass state, which recurs unless one of the relations in `masks` is treated differently.

    An earlier pass could also avoid the failure by producing or removing a relation that some rule looks for. `wanted`
    maps such predicates to the greatest distance, in shared nodes, at which that rule can see them.
    """

    def __init__(self, state: PassState, relations: int = 0) -> None:
        self.state = state
        self.masks: dict[int, int] = defaultdict(int, {state.level: relations})
        """For each level of the lineage, a bit set of that state's relations."""
        self.wanted: dict[int, int] = {}
        self.values_matter = False
        self._last_round: Round | None = None
        """The round, which changed nothing, by which the dead end was last traced into a repeating stage."""
        self._followed: tuple[RepeatingStage, dict[int, int]] | None = None
        """The repeating stage whose rules were last followed back, and what was wanted afterwards."""

    def absorb(self, other: DeadEnd) -> None:
        for level, mask in other.masks.items():
            self.masks[level] |= mask
        for predicate, reach in other.wanted.items():
            self._want(predicate, reach)
        self.values_matter |= other.values_matter

    def _want(self, predicate: int, reach: int) -> None:
        self.wanted[predicate] = max(reach, self.wanted.get(predicate, 0))

    def _want_all(self, predicates: list[int], reach: int) -> None:
        for predicate in predicates:
            self._want(predicate, reach)

    def trace_back(self, level: int) -> None:
        """Restate the dead end in terms of the earlier state at `level`."""
        while self.state.level > level:
            state, previous = self.state, self.state.previous
            assert previous is not None
            mask, is_available = self.masks.pop(state.level, 0), _availability(state)
            predicates = [state.matcher.predicates[number] for number in bits(mask)]
            for rule in {rule for predicate in predicates for rule in state.rules.consumers(predicate)}:
                if state.round is None and not all(map(is_available, rule.needs)):
                    continue
                self.values_matter = True
                looked_for = [*rule.predicates, *rule.tested_predicates]
                if len(looked_for) > 1:
                    self._want_all(looked_for, _reach(state, rule))
            for number in bits(mask):
                self.masks[previous.level] |= state.parents[number]
            self.state = previous
            if previous.rules.stage is not None:
                if state.rules.stage is not previous.rules.stage:
                    self._last_round = previous.round
                if previous.round is self._last_round and _has_choice(previous, self.masks[previous.level]):
                    # Whatever else keeps the stage going gives the relation a further round in which to choose.
                    self.values_matter, self.wanted = True, {TOP: _ANYWHERE}
                self._look_at_other_rounds(previous, previous.rules.stage, predicates)
            if self.values_matter and (previous.conflict_sets or previous.under_laws):
                self._add_suppliers(previous)
            if self.wanted and previous.previous is not None and previous.rules.stage is None:
                self._want_their_sources(previous)

    def _look_at_other_rounds(self, state: PassState, stage: RepeatingStage, blamed: list[int]) -> None:
        """Want whatever could let a repeating stage treat the `blamed` predicates differently, in any round.

        Another choice can add rounds that the present path lacks, and its effect can spread further with each round.
        """
        workspace, consumers = state.workspace, set[Rule]()
        for predicate in {*blamed, *(state.matcher.predicates[number] for number in bits(self.masks[state.level]))}:
            consumers.update(rule for pass_ in stage.passes for rule in pass_.consumers(predicate))
        self.values_matter |= bool(consumers)
        for rule in consumers:
            looked_for = [*rule.predicates, *rule.tested_predicates]
            if len(looked_for) > 1:
                self._want_all(looked_for, _reach(state, rule))
        if not self.values_matter or self._followed == (stage, self.wanted):
            return
        if len(stage.rules_and_laws) > _MOST_COMPARISONS:
            self.wanted = {TOP: _ANYWHERE}
            return
        # Each predicate is followed at most twice: for connected relations, and for relations anywhere.
        queue = [(predicate, max(reach, _CONNECTED)) for predicate, reach in self.wanted.items()]
        if stage.changing_values is None:
            stage.changing_values = [rule for rule in stage.rules_and_laws if _may_change_values(workspace, rule)]
        causes = [(rule, _CONNECTED) for rule in stage.changing_values]
        followed: dict[Rule, int] = {}
        while queue or causes:
            if not causes:
                predicate, reach = queue.pop()
                state.matcher.budget.spend(len(stage.rules_and_laws) // 100)
                if predicate not in stage.touching:
                    stage.touching[predicate] = [r for r in stage.rules_and_laws if _touches(workspace, r, predicate)]
                causes = [(rule, reach) for rule in stage.touching[predicate]]
                continue
            rule, reach = causes.pop()
            if followed.get(rule, 0) < reach:
                reach = followed[rule] = _ANYWHERE if rule.bindings else max(reach, _reach(state, rule))
                for source in (*rule.predicates, *rule.tested_predicates):
                    if self.wanted.get(source, 0) < reach:
                        self._want(source, reach)
                        queue.append((source, reach))
        self._followed = stage, dict(self.wanted)

    def _add_suppliers(self, state: PassState) -> None:
        """Blame the nearby matches that consume or produce a wanted predicate, or that change other relations."""
        subsumes, distances = state.workspace.type_subsumes, _distances(state, self.masks[state.level])
        horizon = max(self.wanted.values(), default=0) + 1

        def matters(match: Match) -> bool:
            distance, rule = min(distances.get(number, _ANYWHERE) for number in match.relations), match.rule
            if distance <= horizon and (match.status.refines or rule.changes or rule.moves_scope):
                return True
            touched = [*rule.target_predicates, *(state.matcher.predicates[number] for number in match.relations)]
            return any(
                (distance <= reach or rule.bindings) and subsumes(predicate, type_)
                for predicate, reach in self.wanted.items()
                for type_ in touched
            )

        for match in filter(matters, state.matches):
            self.masks[state.level] |= match.mask
        if any(distances.get(number, _ANYWHERE) <= horizon for number in bits(state.under_laws)):
            self.masks[state.level] |= state.under_laws

    def _want_their_sources(self, state: PassState) -> None:
        """Also want the predicates that make this pass's rules consume or produce a wanted predicate."""
        wanted = dict(self.wanted)
        if wanted.get(TOP) == _ANYWHERE or len(wanted) * state.rules.size > _MOST_COMPARISONS:
            self.wanted = {TOP: _ANYWHERE}
            return
        state.matcher.budget.spend(state.rules.size // 100)
        workspace, farthest_first = state.workspace, sorted(wanted.items(), key=lambda item: -item[1])
        for rule in state.rules.rules_and_laws:
            reach = next((reach for predicate, reach in farthest_first if _touches(workspace, rule, predicate)), None)
            if reach is not None:
                sources = [*rule.predicates, *rule.tested_predicates]
                self._want_all(sources, min(reach + _reach(state, rule), _ANYWHERE))


def _has_choice(state: PassState, relations: int) -> bool:
    """Return whether a pass could treat one of some relations in several ways."""
    contested = (number for conflict_set in state.conflict_sets for number in conflict_set.consumers)
    return bool(relations & (state.under_laws | mask_of(contested)))


def _touches(workspace: Workspace, rule: Rule, predicate: int) -> bool:
    """Return whether a rule could consume or produce a relation with a predicate."""
    return any(workspace.meet(predicate, type_) >= 0 for type_ in (*rule.target_predicates, *rule.predicates))


def _may_change_values(workspace: Workspace, rule: Rule) -> bool:
    """Return whether a rule could refine or replace a value of some input."""
    if rule.changes or rule.calls or rule.moves_scope or rule.bindings:
        return True
    mark = workspace.mark()
    base = workspace.copy_in(rule.graph)
    says_more = any(
        workspace.extract(base + offset) != workspace.extract(workspace.create(predicate))
        for offset, predicate in zip(rule.sources, rule.predicates, strict=True)
    )
    workspace.undo(mark)
    return says_more


def _availability(state: PassState) -> Callable[[int], bool]:
    """Return a test that fails for a predicate that no state so far has, and no earlier rule produces."""
    known: dict[int, bool] = {}
    earlier = state.lineage()[: None if state.rules.laws else -1]

    def is_available(predicate: int) -> bool:
        if predicate not in known:
            is_made = any(ancestor.rules.may_produce(predicate, state.workspace) for ancestor in earlier)
            known[predicate] = is_made or any(other.matcher.subsumed_by(predicate) for other in (state, *earlier))
        return known[predicate]

    return is_available


def _reach(state: PassState, rule: Rule) -> int:
    """Return the greatest distance, in shared nodes, between two relations that a rule looks for."""
    workspace, known = state.workspace, state.rules.reaches
    if rule in known:
        return known[rule]
    offsets = [*rule.sources, *(offset for condition in rule.conditions for offset in condition.relations)]
    mark = workspace.mark()
    base = workspace.copy_in(rule.graph)
    for node, pattern in (test for condition in rule.conditions for test in condition.tests):
        workspace.redirect(base + pattern, base + node)
    apart = any(workspace.components([base + offset for offset in offsets]))
    workspace.undo(mark)
    known[rule] = _ANYWHERE if apart else len(offsets) - 1
    return known[rule]


def _distances(state: PassState, start: int) -> dict[int, int]:
    """Return the distance, in shared nodes, from the relations in `start` to each connected relation."""
    nodes = [state.workspace.reachable(relation) for relation in state.relations]
    users: dict[int, list[int]] = defaultdict(list)
    for number, own in enumerate(nodes):
        for node in own:
            users[node].append(number)
    distances = dict.fromkeys(bits(start), 0)
    queue = list(distances)
    for number in queue:
        for other in (other for node in nodes[number] for other in users.pop(node, ())):
            if other not in distances:
                distances[other] = distances[number] + 1
                queue.append(other)
    return distances
