"""Symmetry breaking: recognising a search state that was explored before, in another order or with twins exchanged.

*Twins* are relations that differ only in nodes which nothing else uses. Without this, thirty copies of a word with two
translations would take a billion steps to give their thirty-one distinct results.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from tfs.hierarchy.bitsets import bits
from tfs.structure.lists import make_list
from tfs.transfer.mint.backjumping import DeadEnd
from tfs.transfer.mint.pass_state import Application, PassState
from tfs.transfer.mint.rule import Rule


class Explored:
    """The exhausted choices of one pass state. It must be created before any match is applied in that state."""

    def __init__(self, state: PassState, components: Sequence[int]) -> None:
        self._state = state
        self._twins = _twins(state, components)
        self._outcomes: dict[tuple[int, int], dict[Hashable, DeadEnd | None]] = defaultdict(dict)
        self._effects: dict[Rule, Hashable] = {}

    def _effect(self, rule: Rule) -> Hashable:
        """Return a key for a rule without its conditions, so that the alternatives of an `or` count as one rule."""
        if rule not in self._effects:
            workspace, mark = self._state.workspace, self._state.workspace.mark()
            parts = rule.notation.read(workspace, "rule", workspace.copy_in(rule.graph)) or []
            graph = workspace.extract(make_list(workspace, [part for part in (parts[0], *parts[3:]) if part >= 0]))
            workspace.undo(mark)
            # Where rules add scopal operators or change indices, their relative rank also affects the result.
            self._effects[rule] = graph, (rule.heading.rank, rule.position) if rule.moves_scope or rule.changes else ()
        return self._effects[rule]

    def _key(self, applied: Sequence[Application]) -> Hashable:
        """Return a key for the applications' joint effect. An application with bindings or calls equals no other."""
        effects: list[Hashable] = []
        for application in applied:
            rule, relations = application.match.rule, application.match.relations
            if rule.bindings or rule.calls:
                effects.append(application)
            else:
                effects.append((self._effect(rule), *[self._twins.get(number, 1 << number) for number in relations]))
        return frozenset(Counter(effects).items())

    def record(self, set_index: int, applied: Sequence[Application], dead_end: DeadEnd | None) -> None:
        """Record the dead end that all choices after some applications led to, or None if one gave a result."""
        self._outcomes[set_index, len(applied)][self._key(applied)] = dead_end and self._for_all_twins(dead_end)

    def recall(self, set_index: int, applied: Sequence[Application]) -> DeadEnd | bool:
        """Return the dead end of an equivalent state, True if that state gave results, or False if there was none."""
        outcomes = self._outcomes.get((set_index, len(applied)))
        if not outcomes or (key := self._key(applied)) not in outcomes:
            return False
        dead_end = outcomes[key]
        return True if dead_end is None else self._for_all_twins(dead_end)

    def _for_all_twins(self, dead_end: DeadEnd) -> DeadEnd:
        copy, level = DeadEnd(self._state), self._state.level
        copy.absorb(dead_end)
        for number in bits(copy.masks[level]):
            copy.masks[level] |= self._twins.get(number, 0)
        return copy


def _twins(state: PassState, components: Sequence[int]) -> dict[int, int]:
    """Return for each relation that has twins the bit set of the relation and its twins."""
    workspace, predicates = state.workspace, state.matcher.predicates
    numbers = {number for conflict_set in state.conflict_sets for number in conflict_set.consumers}
    counts = Counter(predicates[number] for number in numbers)
    numbers = {number for number in numbers if counts[predicates[number]] > 1}
    if not numbers:
        return {}
    for rule in {match.rule for match in state.matches if match.rule.bindings}:
        for predicate in rule.conditions[0].predicates:  # the target side could come to use their nodes
            numbers.difference_update(state.matcher.subsumed_by(predicate))
    # The check for lost connections distinguishes relations by the source components that they derive from.
    origins = state.origins(components)
    descendants = Counter(component for own in origins for component in bits(own))
    nodes = [workspace.reachable(relation) for relation in state.relations]
    users = Counter(node for own in nodes for node in own)
    classes: dict[Hashable, int] = defaultdict(int)
    for number in numbers:
        shared = tuple([node if users[node] > 1 else -1 for node in nodes[number]])
        origin = frozenset(component if descendants[component] > 1 else -1 for component in bits(origins[number]))
        parents = state.parents[number] if len(origin) > 1 else 0
        classes[workspace.extract(state.relations[number]), shared, origin, parents] |= 1 << number
    return {number: mask for mask in classes.values() if mask.bit_count() > 1 for number in bits(mask)}
