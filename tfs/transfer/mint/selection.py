"""Which match is applied next.

Matches that want the same relation, or of which one can refine a node that the other tests or refines, form a group.
Groups do not affect each other, so each is solved alone. Within one, matches are numbered in the order of their rules,
and a set of them is a bit mask.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tfs.hierarchy.bitsets import bits, first, mask_of, union
from tfs.transfer.mint.matching import Match, Matcher, Prospect, source_side_subsumes
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Pass


class Standing(NamedTuple):
    """How far a group has come."""

    alive: int
    """The matches whose relations are free, and that nothing has refuted."""
    ready: int
    """Those of all matches whose conditions hold."""
    barred: int
    """Those that have led to no complete result, so that the ones they outrank get their turn."""
    consumed: int
    """A set of relations."""
    prospects: Sequence[Prospect]


class Group:
    """Matches that must be chosen together."""

    def __init__(self, matches: list[Match], outranks: Callable[[Rule, Rule], bool]) -> None:
        self.matches = matches
        self.takers: dict[int, int] = defaultdict(int)
        """For each relation, the matches that want it."""
        for number, match in enumerate(matches):
            for relation in match.relations:
                self.takers[relation] |= 1 << number
        self.rivals = [union(self.takers[relation] for relation in match.relations) for match in matches]
        """For each match, the matches that want one of its relations; it is among them."""
        self._outranks = outranks
        self._better: list[int | None] = [None] * len(matches)
        self.is_dynamic = len(matches) > 1 and any(match.prospect.refines for match in matches)
        """Whether applying one match can change how another stands."""
        self.has_calls = any(match.rule.calls for match in matches)
        self._testers = 0
        """The matches that a refinement can bring about or give a further binding, and not only rule out."""
        self._concerned: dict[int, int] = defaultdict(int)
        """For each node, the matches that refine or test it."""
        for number, match in enumerate(matches) if self.is_dynamic else ():
            if match.prospect.undecided or match.rule.bindings or match.rule.calls:
                self._testers |= 1 << number
            for node in match.prospect.refines | match.prospect.undecided:
                self._concerned[node] |= 1 << number
        self._relations = mask_of(list(self.takers))
        prospects = [match.prospect for match in matches]
        self.start = Standing(first(len(matches)), _ready(prospects), 0, 0, prospects)

    def better(self, number: int) -> int:
        """The rivals that outrank a match."""
        found = self._better[number]
        if found is None:
            rule, rivals = self.matches[number].rule, bits(self.rivals[number])
            found = self._better[number] = mask_of([n for n in rivals if self._outranks(self.matches[n].rule, rule)])
        return found

    def relations_of(self, matches: int) -> int:
        return union(self.matches[number].mask for number in bits(matches))

    def causes(self, matches: int) -> int:
        """The relations whose treatment decides whether some matches are alive."""
        if self.is_dynamic:
            matches |= union(map(self._neighbours, bits(matches)))
        return self._relations if matches & self._testers else self.relations_of(matches)

    def _neighbours(self, number: int) -> int:
        """The matches that refine or test a node which this one refines."""
        return union(self._concerned[node] for node in self.matches[number].prospect.refines)

    def instantiate(self, standing: Standing, matcher: Matcher) -> Standing:
        """Run the calls that decide what is applied next, and no others: those of the options, and of their betters."""
        while True:
            ready, options = standing.alive & standing.ready & ~standing.barred, self.options(standing)
            # A rival that only unproved matches outrank may yet turn out to be an option, and even the earliest.
            unproved = mask_of(
                n for n in bits(ready) if self.matches[n].rule.calls and not standing.prospects[n].proved
            )
            rivals = union(self.rivals[number] for number in options) & ready
            doubtful = [self.better(n) & ready for n in bits(rivals) if not self.better(n) & ready & ~unproved]
            due = unproved & mask_of(options) or unproved & union(doubtful)
            if not due:
                return standing
            number = next(n for n in bits(due) if not self.better(n) & due)
            prospects = list(standing.prospects)
            prospects[number] = matcher.prove(self.matches[number], prospects[number])
            refuted = 0 if prospects[number].bindings or prospects[number].undecided else 1 << number
            standing = standing._replace(alive=standing.alive & ~refuted, ready=_ready(prospects), prospects=prospects)

    def options(self, standing: Standing) -> list[int]:
        """The earliest match that is not outranked and need not wait, then its rivals that are not outranked."""
        ready = standing.alive & standing.ready & ~standing.barred
        waiting = self._waiting(standing) if self.is_dynamic else 0
        fallback: list[int] = []
        for number in (*bits(ready & ~waiting), *bits(ready & waiting)) if waiting else bits(ready):
            if not self.better(number) & ready:
                peers = [n for n in bits(self.rivals[number] & ready) if n != number and not self.better(n) & ready]
                if not waiting & mask_of([number, *peers]):
                    return [number, *peers]
                fallback = fallback or [number, *peers]
        return fallback  # if all wait, none does

    def _waiting(self, standing: Standing) -> int:
        """The matches with a condition that another match could still decide, and their rivals."""
        open_, prospects, waiting = standing.alive & ~standing.barred, standing.prospects, 0
        for number in bits(open_ & self._testers):
            undecided = prospects[number].undecided
            if undecided and any(undecided & prospects[other].refines for other in bits(open_ & ~self.rivals[number])):
                waiting |= self.rivals[number]
        return waiting

    def after(self, standing: Standing, number: int, matcher: Matcher, refined: bool) -> Standing:
        """The standing once a match has been applied."""
        alive, consumed = standing.alive & ~self.rivals[number], standing.consumed | self.matches[number].mask
        if not (refined and alive):
            return Standing(alive, standing.ready, standing.barred, consumed, standing.prospects)
        prospects = list(standing.prospects)
        affected = alive if self._testers >> number & 1 else alive & (self._neighbours(number) | self._testers)
        ready = standing.ready & ~affected
        for other in bits(affected):
            prospects[other] = matcher.assess(self.matches[other], foresee=True)
            if prospects[other].bindings:
                ready |= 1 << other
            elif not prospects[other].undecided:
                alive &= ~(1 << other)
        return Standing(alive, ready, standing.barred, consumed, prospects)


def _ready(prospects: Sequence[Prospect]) -> int:
    return mask_of([number for number, prospect in enumerate(prospects) if prospect.bindings])


def partition(matches: list[Match]) -> list[list[Match]]:
    """The matches in groups."""
    leaders = list(range(len(matches)))

    def find(number: int) -> int:
        while leaders[number] != number:
            leaders[number] = number = leaders[leaders[number]]
        return number

    first_taker: dict[int, int] = {}
    first_refiner = {node: number for number, match in enumerate(matches) for node in match.prospect.refines}
    for number, match in enumerate(matches):
        for relation in match.relations:
            other = first_taker.setdefault(relation, number)
            if other != number:
                leaders[find(number)] = find(other)
        if first_refiner:
            for node in match.prospect.refines | match.prospect.undecided:
                leaders[find(number)] = find(first_refiner.get(node, number))
    groups: dict[int, list[Match]] = defaultdict(list)
    for number, match in enumerate(matches):
        groups[find(number)].append(match)
    return list(groups.values())


def ranking(matcher: Matcher, rules: Pass) -> Callable[[Rule, Rule], bool]:
    """Whether one rule outranks another: by its relations, by its conditions, or by a more specific source side."""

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
