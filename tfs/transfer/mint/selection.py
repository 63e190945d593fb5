"""Selection: deciding which match is applied next.

Matches are *rivals* if they consume the same relation. Rivals, and matches of which one can refine a node that the
other tests or refines, form a *conflict set*. Conflict sets are independent, so each is resolved separately:

1. Take the earliest applicable match that no applicable rival outranks, and that need not wait for a condition.
2. That match and its rivals of equal rank are the options. Each option leads to results of its own.
3. Once an option is applied, its rivals are gone, and the matches whose nodes it refined are assessed again.

With `a -> x` and `a, b -> y` on the input `a, b`, both matches are in one set, and the second outranks the first.
Within a set, matches are numbered in the order of their rules, and sets of matches are bit sets.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from tfs.hierarchy.bitsets import bits, first, mask_of, union
from tfs.transfer.mint.matching import Match, Matcher, MatchStatus, source_side_subsumes
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Pass


class ConflictSetState(NamedTuple):
    """The search state of a conflict set: its live, applicable and excluded matches."""

    live: int
    """The matches whose relations are not yet consumed, and whose conditions are not refuted."""
    applicable: int
    """The matches, live or not, whose conditions hold."""
    excluded: int
    """The matches that led to no complete result. The rivals that they outrank are tried in their place."""
    consumed: int
    """The bit set of the relations that have been consumed."""
    statuses: Sequence[MatchStatus]


class ConflictSet:
    """Matches whose selection depends on one another."""

    def __init__(self, matches: list[Match], outranks: Callable[[Rule, Rule], bool]) -> None:
        self.matches = matches
        self.consumers: dict[int, int] = defaultdict(int)
        """For each relation, the matches that would consume it."""
        for number, match in enumerate(matches):
            for relation in match.relations:
                self.consumers[relation] |= 1 << number
        self.rivals = [union(self.consumers[relation] for relation in match.relations) for match in matches]
        """For each match, the matches that would consume one of its relations, including the match itself."""
        self._outranks = outranks
        self._outranking: list[int | None] = [None] * len(matches)
        self.is_dynamic = len(matches) > 1 and any(match.status.refines for match in matches)
        """Whether applying one match can change the status of another."""
        self.has_calls = any(match.rule.calls for match in matches)
        self._sensitive = 0
        """The matches that a refinement can enable or give a further binding, and not merely rule out."""
        self._concerned: dict[int, int] = defaultdict(int)
        """For each node, the matches that refine or test it."""
        if self.is_dynamic:
            for number, match in enumerate(matches):
                if match.status.undecided or match.rule.bindings or match.rule.calls:
                    self._sensitive |= 1 << number
                for node in match.status.refines | match.status.undecided:
                    self._concerned[node] |= 1 << number
        self._relations = mask_of(list(self.consumers))
        statuses = [match.status for match in matches]
        self.start = ConflictSetState(first(len(matches)), _applicable(statuses), 0, 0, statuses)

    def outranking(self, number: int) -> int:
        """Return the rivals that outrank a match."""
        found = self._outranking[number]
        if found is None:
            rule, rivals = self.matches[number].rule, bits(self.rivals[number])
            found = mask_of([rival for rival in rivals if self._outranks(self.matches[rival].rule, rule)])
            self._outranking[number] = found
        return found

    def relations_of(self, matches: int) -> int:
        return union(self.matches[number].mask for number in bits(matches))

    def causes(self, matches: int) -> int:
        """Return the relations on whose treatment it depends whether the given matches are live."""
        if self.is_dynamic:
            matches |= union(map(self._neighbours, bits(matches)))
        return self._relations if matches & self._sensitive else self.relations_of(matches)

    def _neighbours(self, number: int) -> int:
        """Return the matches that refine or test a node which the given match refines."""
        return union(self._concerned[node] for node in self.matches[number].status.refines)

    def prove_calls(self, set_state: ConflictSetState, matcher: Matcher) -> ConflictSetState:
        """Prove the calls of the candidate matches, and of the matches that outrank them. Other calls wait."""
        while True:
            applicable, options = set_state.live & set_state.applicable & ~set_state.excluded, self.options(set_state)
            # A rival that only unproved matches outrank may yet turn out to be an option, and even the earliest.
            calling = [number for number in bits(applicable) if self.matches[number].rule.calls]
            unproved = mask_of([number for number in calling if not set_state.statuses[number].proved])
            rivals = union(self.rivals[number] for number in options) & applicable
            superiors = [self.outranking(rival) & applicable for rival in bits(rivals)]
            doubtful = [matches for matches in superiors if not matches & ~unproved]
            to_prove = unproved & mask_of(options) or unproved & union(doubtful)
            if not to_prove:
                return set_state
            number = next(n for n in bits(to_prove) if not self.outranking(n) & to_prove)
            statuses = list(set_state.statuses)
            statuses[number] = matcher.prove(self.matches[number], statuses[number])
            refuted = 0 if statuses[number].bindings or statuses[number].undecided else 1 << number
            live = set_state.live & ~refuted
            set_state = set_state._replace(live=live, applicable=_applicable(statuses), statuses=statuses)

    def options(self, set_state: ConflictSetState) -> list[int]:
        """Return the earliest match that is not outranked and need not wait, followed by its equal rivals."""
        applicable = set_state.live & set_state.applicable & ~set_state.excluded
        waiting = self._waiting(set_state) if self.is_dynamic else 0
        fallback: list[int] = []
        for number in chain(bits(applicable & ~waiting), bits(applicable & waiting)):
            if not self.outranking(number) & applicable:
                rivals = bits(self.rivals[number] & applicable)
                peers = [rival for rival in rivals if rival != number and not self.outranking(rival) & applicable]
                if not waiting & mask_of([number, *peers]):
                    return [number, *peers]
                fallback = fallback or [number, *peers]
        return fallback  # if every match waits for another, waiting is pointless

    def first_option(self) -> Match:
        return self.matches[next(iter(self.options(self.start)), 0)]

    def _waiting(self, set_state: ConflictSetState) -> int:
        """Return the matches with a condition that another match could still decide, and their rivals."""
        eligible, statuses, waiting = set_state.live & ~set_state.excluded, set_state.statuses, 0
        for number in bits(eligible & self._sensitive):
            undecided = statuses[number].undecided
            others = bits(eligible & ~self.rivals[number])
            if undecided and any(undecided & statuses[other].refines for other in others):
                waiting |= self.rivals[number]
        return waiting

    def after(self, set_state: ConflictSetState, number: int, matcher: Matcher, refined: bool) -> ConflictSetState:
        """Return the state after applying the match `number`, which may have `refined` the input."""
        live, consumed = set_state.live & ~self.rivals[number], set_state.consumed | self.matches[number].mask
        if not (refined and live):
            return ConflictSetState(live, set_state.applicable, set_state.excluded, consumed, set_state.statuses)
        statuses = list(set_state.statuses)
        affected = live if self._sensitive >> number & 1 else live & (self._neighbours(number) | self._sensitive)
        applicable = set_state.applicable & ~affected
        for other in bits(affected):
            statuses[other] = matcher.assess(self.matches[other], foresee=True)
            if statuses[other].bindings:
                applicable |= 1 << other
            elif not statuses[other].undecided:
                live &= ~(1 << other)
        return ConflictSetState(live, applicable, set_state.excluded, consumed, statuses)


def _applicable(statuses: Sequence[MatchStatus]) -> int:
    return mask_of([number for number, status in enumerate(statuses) if status.bindings])


def partition(matches: list[Match]) -> list[list[Match]]:
    """Divide matches into conflict sets, by union-find."""
    leaders = list(range(len(matches)))

    def find(number: int) -> int:
        while leaders[number] != number:
            leaders[number] = number = leaders[leaders[number]]
        return number

    first_consumer: dict[int, int] = {}
    first_refiner = {node: number for number, match in enumerate(matches) for node in match.status.refines}
    for number, match in enumerate(matches):
        for relation in match.relations:
            other = first_consumer.setdefault(relation, number)
            if other != number:
                leaders[find(number)] = find(other)
        if first_refiner:
            for node in match.status.refines | match.status.undecided:
                leaders[find(number)] = find(first_refiner.get(node, number))
    conflict_sets: dict[int, list[Match]] = defaultdict(list)
    for number, match in enumerate(matches):
        conflict_sets[find(number)].append(match)
    return list(conflict_sets.values())


def ranking(matcher: Matcher, rules: Pass) -> Callable[[Rule, Rule], bool]:
    """Return a test of whether one rule outranks another: by its `Rank`, or else by a more specific source side."""

    def outranks(a: Rule, b: Rule) -> bool:
        if a.heading.rank != b.heading.rank or a.source_side == b.source_side:
            return a.heading.rank > b.heading.rank
        found = rules.comparisons.get((a, b))
        if found is None:
            workspace, budget = matcher.workspace, matcher.budget
            found = source_side_subsumes(workspace, b, a, budget) and not source_side_subsumes(workspace, a, b, budget)
            rules.comparisons[a, b] = found
        return found

    return outranks
