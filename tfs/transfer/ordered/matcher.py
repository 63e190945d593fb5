"""One rule against one MRS. `assignments` pairs patterns with members; this keeps the bindings."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tfs.limits import Budget
from tfs.structure.matching import assignments
from tfs.transfer.ordered.mrs import Member, Mrs
from tfs.transfer.ordered.rule import CONSTRAINT, HOOK, RELATION, OrderedRule, Pattern
from tfs.transfer.ordered.sorts import Sort, Sorts

Fit = Callable[[Pattern, Member], bool]


class Matcher:
    """Binds a rule's slots, and refines the sorts of the variables that they meet, until it is told to undo that."""

    def __init__(self, known: Sorts, mrs: Mrs, budget: Budget) -> None:
        self._known, self.mrs, self._budget = known, mrs, budget
        self.sorts = list(mrs.sorts)
        self.bound: list[Any] = []
        """For each slot a variable, a constant, or None."""
        self.trail: list[int] = []
        """The slots that were bound, and as `~variable` the variables that were refined."""
        self._earlier: list[Sort] = []

    def mark(self) -> int:
        return len(self.trail)

    def undo(self, mark: int) -> None:
        while len(self.trail) > mark:
            entry = self.trail.pop()
            if entry >= 0:
                self.bound[entry] = None
            else:
                self.sorts[~entry] = self._earlier.pop()

    def fit(self, pattern: Pattern, member: Member) -> bool:
        """Unify a pattern with a member whose predicate it accepts. After a failure, the caller must undo."""
        if pattern.predicate_slot >= 0 and not self._bind(pattern.predicate_slot, member.predicate):
            return False
        for role in pattern.roles:
            variable = member.roles.get(role.name)
            if variable is None:
                if role.required:
                    return False
            elif self.bound[role.slot] is None:
                old = self.sorts[variable]
                new = role.demand[old]
                if new is None:
                    return False
                self.bound[role.slot] = variable
                self.trail.append(role.slot)
                if new is not old:
                    self.sorts[variable] = new
                    self._earlier.append(old)
                    self.trail.append(~variable)
            elif self.bound[role.slot] != variable:
                return False
        if member.constant is None:
            return not pattern.needs_constant
        if pattern.constant_slot >= 0:
            return self._bind(pattern.constant_slot, member.constant)
        return pattern.constant is None or pattern.constant.accepts(member.constant)

    def _bind(self, slot: int, value: Any) -> bool:
        if self.bound[slot] is not None:
            return self._known.meet(self.bound[slot], value) is not None
        self.bound[slot] = value
        self.trail.append(slot)
        return True

    def options(self, patterns: list[Pattern]) -> tuple[list[Sequence[int]], list[Member]]:
        """For each pattern, the members that it may meet, as places in the list that comes second.

        That list begins with the relations. The hook and the constraints may serve twice, so it has them anew for
        each pattern.
        """
        mrs = self.mrs
        pool = list(mrs.relations)
        options: list[Sequence[int]] = []
        for pattern in patterns:
            start = len(pool)
            if pattern.kind == HOOK:
                pool.append(mrs.hook)
            elif pattern.kind == CONSTRAINT:
                pool += mrs.constraints
            if pattern.kind != RELATION:
                options.append(range(start, len(pool)))
            elif pattern.predicate is None:
                options.append(range(len(mrs.relations)))
            else:
                found = []
                for number in range(len(mrs.relations)):
                    member = mrs.relations[number]
                    if pattern.predicate.accepts(member.predicate):
                        found.append(number)
                options.append(found)
        return options, pool

    def ways(self, patterns: list[Pattern], taken: Sequence[int], fit: Fit) -> Iterator[list[Member]]:
        """Each choice of a member for every pattern, under the present bindings. Those of one hold until the next."""
        options, pool = self.options(patterns)
        if all(options) and (self.mrs.relations or not patterns):
            for chosen in assignments(self, fit, patterns, options, pool, taken, self._budget):
                yield [pool[number] for number in chosen]

    def start(self, rule: OrderedRule) -> None:
        self.undo(0)
        self.bound = [None] * rule.slots

    def filtered(self, rule: OrderedRule, members: list[Member]) -> list[Member] | None:
        """The members that FILTER matches beside those of a solution, if it does."""
        mark, relations = self.mark(), self.mrs.relations
        taken = [number for number in range(len(relations)) if relations[number] in members]
        found = next(self.ways(rule.filter, taken, self.fit), None)
        self.undo(mark)
        return found

    def solutions(self, rule: OrderedRule) -> Iterator[list[Member]]:
        """For each solution that the rule uses, the member that each of its patterns matched."""
        self.start(rule)
        for members in self.ways(rule.patterns, (), self.fit):
            if rule.exhaustive and not set(members).issuperset(self.mrs.relations):
                continue
            if not rule.filter or self.filtered(rule, members) is None:
                yield members
                if not rule.permutes:
                    return
