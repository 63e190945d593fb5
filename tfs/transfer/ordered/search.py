"""The LKB's search: depth first through the rules in their order, forking at the optional ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from tfs.errors import LimitError
from tfs.limits import Budget, Limits
from tfs.transfer.ordered.index import Index
from tfs.transfer.ordered.matcher import Matcher
from tfs.transfer.ordered.mrs import Member, Mrs, same
from tfs.transfer.ordered.output import Output
from tfs.transfer.ordered.rule import OrderedRule, Test

HIGHEST_RANK = 2
"""An optional rule with a higher RANK is skipped."""
_FEWEST_STATES, _FEWEST_LOOPS = 250, 30


class State:
    """An MRS, and how it came about: `rule` applied to `parent`, where its patterns matched the members `matched`."""

    __slots__ = ("depth", "end", "matched", "mrs", "parent", "rule", "start")

    def __init__(self, mrs: Mrs, parent: State | None, rule: OrderedRule | None, matched: Sequence[Member]) -> None:
        self.mrs, self.parent, self.rule, self.matched = mrs, parent, rule, matched
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.start = 0 if rule is None else rule.number
        """The number of the first rule that it is offered to."""
        self.end: OrderedRule | None = None
        """The obligatory rule that matched it, so that no later one was tried. A result has none."""

    def history(self) -> list[State]:
        """The states from the first to this one."""
        states = [self]
        while (parent := states[-1].parent) is not None:
            states.append(parent)
        return states[::-1]


class Search:
    """All states of one input. `run` raises `tfs.LimitError`, which names the rule at fault."""

    def __init__(self, index: Index, mrs: Mrs, limits: Limits) -> None:
        self._index, self._limits = index, limits
        self._built = Budget(limits, "states", "transfer")
        self._steps = Budget(limits, "steps", "matching a rule")
        self._alike: dict[tuple[int, int], list[State]] = {}
        self.states = [State(mrs, None, None, ())]
        """In the order in which they were found, without duplicates."""
        self.results: list[State] = []
        """Those that passed the last rule: the most rewritten first, and else the last found."""

    def run(self) -> None:
        state = self.states[0]
        agenda = [(state, self._rules_for(state.mrs.relations, self._index.general, 0))]
        patience = max(self._limits.states // 20, _FEWEST_STATES)
        try:
            while agenda:
                state, todo = agenda.pop()
                # The states of a loop grow, so it is stopped long before it has made all that the limit allows.
                if self._built.spent >= patience and state.depth >= _FEWEST_LOOPS and _loop(state, _FEWEST_LOOPS):
                    raise LimitError("states", self._limits.states, "transfer")
                self._expand(state, todo, agenda)
                if state.end is None:
                    self.results.append(state)
        except LimitError as error:
            raise LimitError(error.limit, error.value, self._blame(state)) from None
        self.results.reverse()
        self.results.sort(key=_depth, reverse=True)

    def _rules_for(self, relations: list[Member], known: list[int], start: int) -> list[int]:
        """The rules from `start` on that are `known` to be candidates, or that some relations bring in."""
        more = []
        for member in relations:
            for number in self._index.candidates(member.predicate, member.constant):
                if number >= start:
                    more.append(number)
        return sorted({*known, *more}) if more else known

    def _expand(self, state: State, todo: list[int], agenda: list[tuple[State, list[int]]]) -> None:
        index = self._index
        matcher = Matcher(index.sorts, state.mrs, self._steps)
        self._steps.renew()
        for place in range(len(todo)):
            if not _offers(state.mrs.relations, index.tests(todo[place])):
                continue
            rule = index.needed(todo[place])
            if rule.optional and rule.rank > HIGHEST_RANK:
                continue
            for members in matcher.solutions(rule):
                if not rule.optional:
                    state.end = rule
                if rule.block is not None:
                    break
                self._built.spend()
                new = State(Output(matcher, rule, members).build(), state, rule, members)
                if not self._is_duplicate(new):
                    self.states.append(new)
                    agenda.append((new, self._next_rules(new, rule, todo[place:])))
            if state.end is not None:
                return

    def _next_rules(self, state: State, rule: OrderedRule, todo: list[int]) -> list[int]:
        relations = state.mrs.relations
        if rule.call is None:
            return self._rules_for(relations[len(relations) - len(rule.new_relations) :], todo, rule.number)
        state.start = self._index.names.index(rule.call)
        general = [number for number in self._index.general if number >= state.start]
        return self._rules_for(relations, general, state.start)

    def _is_duplicate(self, new: State) -> bool:
        """Whether an earlier state has the same MRS after as many steps, and has used every rule that this one has."""
        alike = self._alike.setdefault((new.depth, new.mrs.outline()), [])
        if alike:
            used = _rules_used(new)
            for old in reversed(alike):
                if used <= _rules_used(old) and same(new.mrs, old.mrs, False, self._steps):
                    return True
        alike.append(new)
        return False

    def _blame(self, state: State) -> str:
        if loop := _loop(state):
            return loop
        for rule, count in Counter([one.rule for one in self.states[1:]]).most_common(1):
            return f"transfer made {len(self.states)} states, {count} of them by the rule {rule}"
        return "transfer"


def _loop(state: State, fewest: int = 0) -> str | None:
    """A rule that has applied more often in one derivation than there was material for must feed itself."""
    history = state.history()
    for rule, count in Counter([one.rule for one in history[1:]]).most_common(1):
        before = next(one for one, after in pairwise(history) if after.rule is rule).mrs
        if count > max(fewest, 1 + len(before.relations) + len(before.constraints)):
            return f"the rule {rule} loops: it has applied {count} times in one derivation"
    return None


def _offers(relations: list[Member], tests: list[Test]) -> bool:
    for test in tests:
        for member in relations:
            if test.accepts(member.predicate):
                break
        else:
            return False
    return True


def _rules_used(state: State | None) -> set[OrderedRule | None]:
    rules = set()
    while state is not None:
        rules.add(state.rule)
        state = state.parent
    return rules


def _depth(state: State) -> int:
    return state.depth
