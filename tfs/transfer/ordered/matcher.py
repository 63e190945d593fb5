"""Matching one rewrite rule against one MRS, for transfer rules, trigger rules and idiom rules alike.

1. Each pattern of CONTEXT and INPUT is given a predication whose predicate it accepts. No relation serves twice.
2. Roles bind the rule's slots to the MRS's variables, whose types are unified with what the rule asks.
3. A solution is dropped if FILTER matches as well, under the same bindings and on other relations.

So `INPUT.RELS < [ PRED "a", ARG0 #x & [ NUM pl ] ] >` matches `a(i1)`, and then treats `i1` as plural.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tfs.limits import Budget
from tfs.semantics.mrs.flat import FlatMrs, Predication, VariableType
from tfs.semantics.mrs.values import Value, meet
from tfs.structure.matching import assignments
from tfs.transfer.ordered.rule import HOOK, RELATION, OrderedRule, Pattern
from tfs.transfer.ordered.variables import VariableTypes


class Matcher:
    """Holds the bindings of a rule against one MRS, which itself is never changed."""

    def __init__(self, types: VariableTypes, mrs: FlatMrs, budget: Budget) -> None:
        self.types, self.mrs, self._budget = types, mrs, budget
        self.variables = list(mrs.variables)
        """The type of each variable, with what the match has added."""
        self.bound: list[Any] = []
        """For each slot a variable, a constant, or None."""
        self.trail: list[tuple[int, int, VariableType | None]] = []
        """Each slot that was bound, with its variable and the type that the variable had before."""

    def mark(self) -> int:
        return len(self.trail)

    def undo(self, mark: int) -> None:
        while len(self.trail) > mark:
            slot, variable, earlier_type = self.trail.pop()
            self.bound[slot] = None
            if earlier_type is not None:
                self.variables[variable] = earlier_type

    def try_match(self, pattern: Pattern, predication: Predication) -> bool:
        """Unify a pattern with a predication whose predicate it accepts. After a failure, the caller must undo."""
        bound, roles = self.bound, predication.roles
        if pattern.predicate_slot is not None and not self._bind(pattern.predicate_slot, predication.predicate):
            return False
        for role in pattern.roles:
            variable = roles.get(role.name)
            if variable is None:
                if role.is_required:
                    return False
            elif bound[role.slot] is None:
                unified = role.constraint[self.variables[variable]]
                if unified is None:
                    return False
                self.trail.append((role.slot, variable, self.variables[variable]))
                bound[role.slot], self.variables[variable] = variable, unified
            elif bound[role.slot] != variable:
                return False
        if predication.constant is None:
            return not pattern.needs_constant
        if pattern.constant_slot is not None:
            return self._bind(pattern.constant_slot, predication.constant)
        return pattern.constant is None or pattern.constant.accepts(predication.constant)

    def _bind(self, slot: int, value: Value) -> bool:
        if self.bound[slot] is not None:
            return meet(self.types.signature, self.bound[slot], value) is not None
        self.bound[slot] = value
        self.trail.append((slot, -1, None))
        return True

    def candidates(self, pattern: Pattern, pool: list[Predication]) -> Sequence[int]:
        """Return the places in `pool`, which starts with the MRS's relations, that a pattern may match.

        The hook and the handle constraints may serve several patterns, so they are added to the pool for each.
        """
        if pattern.kind == RELATION:
            if (test := pattern.predicate) is None:
                return range(len(self.mrs.relations))
            return [place for place, relation in enumerate(self.mrs.relations) if test.accepts(relation.predicate)]
        start = len(pool)
        pool += [self.mrs.hook] if pattern.kind == HOOK else self.mrs.hcons
        return range(start, len(pool))

    def matches(
        self, patterns: list[Pattern], try_match: Callable[[Pattern, Predication], bool], excluded: Sequence[int] = ()
    ) -> Iterator[list[Predication]]:
        """Yield each choice of a predication for every pattern. Its bindings last until the next is requested."""
        pool, candidates = list(self.mrs.relations), []
        for pattern in patterns:
            candidates.append(self.candidates(pattern, pool))
            if not candidates[-1] or not self.mrs.relations:
                return
        for chosen in assignments(self, try_match, patterns, candidates, pool, excluded, self._budget):
            yield [pool[number] for number in chosen]

    def start(self, rule: OrderedRule) -> None:
        """Forget all bindings, and make room for those of a rule."""
        self.undo(0)
        self.bound = [None] * rule.slot_count

    def filter_match(self, rule: OrderedRule, matched: list[Predication]) -> list[Predication] | None:
        """Return the predications that FILTER matches beside those of a solution, or None if it does not match."""
        mark, taken = self.mark(), [n for n, relation in enumerate(self.mrs.relations) if relation in matched]
        found = next(self.matches(rule.filter, self.try_match, taken), None)
        self.undo(mark)
        return found

    def solutions(self, rule: OrderedRule) -> Iterator[list[Predication]]:
        """Yield, for each solution of a rule, the predication that each of the rule's `patterns` has matched."""
        self.start(rule)
        for matched in self.matches(rule.patterns, self.try_match):
            is_complete = not rule.exhaustive or set(matched).issuperset(self.mrs.relations)
            if is_complete and not (rule.filter and self.filter_match(rule, matched) is not None):
                yield matched
