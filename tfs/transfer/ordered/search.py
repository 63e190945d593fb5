"""The LKB's search through ordered transfer rules: depth first, with a fork at each optional rule that matches.

A state is an MRS with a place in the order of rules. A rule that matches makes a new state at the same rule, so that
the rule can apply again; earlier rules are never tried again. The old state goes on after an optional rule, and ends
after an obligatory one. A state that passes the last rule is a result. With the rules `a -> b` (optional) and `a -> c`,
the input `a` has the results `b` and `c`.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence

from attrs import define

from tfs.errors import GrammarError, LimitError
from tfs.limits import Budget, Limits
from tfs.semantics.mrs.flat import FlatMrs, Predication
from tfs.semantics.mrs.values import INDEX, Value
from tfs.transfer.ordered.index import RuleIndex
from tfs.transfer.ordered.matcher import Matcher
from tfs.transfer.ordered.output import Output
from tfs.transfer.ordered.rule import OrderedRule, ValueTest

HIGHEST_RANK = 2
"""An optional rule with a higher RANK is skipped."""
_STATES_BEFORE_LOOP_CHECK, _FEWEST_LOOPS = 250, 30


@define(eq=False)
class State:
    """The MRS that `rule` has made of `parent`, in which the rule's patterns `matched` some predications."""

    mrs: FlatMrs
    parent: State | None = None
    rule: OrderedRule | None = None
    matched: Sequence[Predication] = ()
    depth: int = 0
    start: int = 0
    """The number of the first rule that is tried on this state."""
    end: OrderedRule | None = None
    """The obligatory rule that matched this state, so that no later rule was tried. A result has none."""

    def history(self) -> list[State]:
        """Return the states from the input to this one."""
        states = [self]
        while (parent := states[-1].parent) is not None:
            states.append(parent)
        return states[::-1]


class Search:
    """The states of one input."""

    def __init__(self, index: RuleIndex, mrs: FlatMrs, limits: Limits) -> None:
        self._index, self._limits = index, limits
        self._built, self._steps = Budget(limits, "states", "transfer"), Budget(limits, "steps", "matching a rule")
        self._similar: dict[tuple[int, int], list[State]] = {}
        self.states = [State(mrs)]
        """All states in the order in which they were found, without duplicates."""
        self.results: list[State] = []
        """The states that passed the last rule: the most rewritten first, and among equals the last found."""

    def run(self) -> None:
        """Find all states. Raises `tfs.LimitError`, which names the rule at fault, or `tfs.GrammarError`."""
        state = self.states[0]
        agenda = [(state, self._with_rules_for(state.mrs.relations, self._index.unfiled, 0))]
        patience = max(self._limits.states // 20, _STATES_BEFORE_LOOP_CHECK)
        try:
            while agenda:
                state, numbers = agenda.pop()
                # The MRSs of a loop grow, so a loop is stopped long before it has made all that the limit allows.
                if self._built.spent >= patience and state.depth >= _FEWEST_LOOPS and _loop(state, _FEWEST_LOOPS):
                    raise LimitError("states", self._limits.states, "transfer")
                self._expand(state, numbers, agenda)
                if state.end is None:
                    self.results.append(state)
        except LimitError as error:
            raise LimitError(error.limit, error.value, _loop(state) or self._most_used_rule()) from None
        self.results.reverse()
        self.results.sort(key=lambda result: -result.depth)

    def _with_rules_for(self, relations: list[Predication], numbers: list[int], start: int) -> list[int]:
        """Add to the numbers of some rules those from `start` on that are candidates for one of the relations."""
        more = [number for relation in relations for number in self._index.candidates(relation) if number >= start]
        return sorted({*numbers, *more}) if more else numbers

    def _expand(self, state: State, numbers: list[int], agenda: list[tuple[State, list[int]]]) -> None:
        """Try some rules on a state, and put each new state on the agenda with the rules to be tried on that."""
        index, matcher = self._index, Matcher(self._index.types, state.mrs, self._steps)
        predicates = {relation.predicate for relation in state.mrs.relations}
        self._steps.renew()
        for place, number in enumerate(numbers):
            if not _passes(index.tests(number), predicates):
                continue
            rule = index.rule(number)
            if rule.fault:
                raise GrammarError(*rule.fault)
            if rule.optional and rule.rank > HIGHEST_RANK:
                continue
            for matched in itertools.islice(matcher.solutions(rule), None if rule.permutes else 1):
                state.end = None if rule.optional else rule
                if rule.block is not None:
                    break
                self._built.spend()
                new = State(Output(matcher, rule, matched).build(), state, rule, matched, state.depth + 1, number)
                if not self._is_duplicate(new):
                    self.states.append(new)
                    agenda.append((new, self._next_rules(new, rule, numbers[place:])))
            if state.end is not None:
                return

    def _next_rules(self, state: State, rule: OrderedRule, numbers: list[int]) -> list[int]:
        relations = state.mrs.relations
        if rule.call is None:
            return self._with_rules_for(relations[len(relations) - len(rule.new_relations) :], numbers, rule.number)
        state.start = self._index.names.index(rule.call)
        return self._with_rules_for(relations, [n for n in self._index.unfiled if n >= state.start], state.start)

    def _is_duplicate(self, new: State) -> bool:
        """Return whether an earlier state has the same MRS after as many steps, and used all the new state's rules."""
        similar = self._similar.setdefault((new.depth, new.mrs.fingerprint()), [])
        used = {state.rule for state in new.history()} if similar else set()
        for old in reversed(similar):
            has_used_all = used <= {state.rule for state in old.history()}
            if has_used_all and _without_index(new.mrs).is_isomorphic(_without_index(old.mrs), self._steps):
                return True
        similar.append(new)
        return False

    def _most_used_rule(self) -> str:
        for rule, count in Counter(state.rule for state in self.states[1:]).most_common(1):
            return f"transfer made {len(self.states)} states, {count} of them by the rule {rule}"
        return "transfer"


def _loop(state: State, fewest: int = 0) -> str | None:
    """Name a rule that must feed itself, since it applied more often in one derivation than there was material for."""
    history = state.history()
    for rule, count in Counter(step.rule for step in history[1:]).most_common(1):
        before = next(earlier for earlier, later in itertools.pairwise(history) if later.rule is rule).mrs
        if count > max(fewest, 1 + len(before.relations) + len(before.hcons)):
            return f"the rule {rule} loops: it has applied {count} times in one derivation"
    return None


def _without_index(mrs: FlatMrs) -> FlatMrs:
    """The LKB ignores INDEX when it compares two states."""
    hook = Predication("", {role: variable for role, variable in mrs.hook.roles.items() if role != INDEX})
    return FlatMrs(hook, mrs.relations, mrs.hcons, mrs.variables)


def _passes(tests: list[ValueTest], predicates: set[Value]) -> bool:
    """Return whether each test accepts one of some predicates. The loop is faster than `all`."""
    for test in tests:  # noqa: SIM110
        if test.value not in predicates and not any(map(test.accepts, predicates)):
            return False
    return True
