"""The rules of a grammar in their order, filed by what they need, and compiled when they are first tried."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from tfs.errors import Diagnostic, GrammarError
from tfs.transfer.ordered.mrs import Member
from tfs.transfer.ordered.rule import OrderedRule, Test
from tfs.transfer.ordered.sorts import Sorts, Value

Need = tuple[Value, str | None]
"""The predicate of a relation in CONTEXT or INPUT, and its constant in lower case if that is a plain string."""


class Index:
    """A rule is filed under its rarest need.

    `compile_rule` gives the diagnostics of a faulty rule, and `test` gives None for a faulty regular expression.
    """

    def __init__(
        self,
        sorts: Sorts,
        names: Sequence[str],
        needs: Sequence[Sequence[Need]],
        compile_rule: Callable[[int], OrderedRule | tuple[Diagnostic, ...]],
        test: Callable[[Value], Test | None],
    ) -> None:
        self.sorts, self.names = sorts, names
        self._needs, self._compile, self._test = needs, compile_rule, test
        self.general: list[int] = []
        """The rules that name no predicate, or name one by a faulty regular expression."""
        self._filed: dict[Value, dict[str | None, list[int]]] = defaultdict(dict)
        self._uses = Counter(need for some in needs for need in some)
        for number, some in enumerate(needs):
            if some and not any(isinstance(one, str) and one[:1] == "~" and not test(one) for one, _ in some):
                predicate, constant = some[0] if len(some) == 1 else min(some, key=self._rarity)
                self._filed[predicate].setdefault(constant, []).append(number)
            else:
                self.general.append(number)
        self.predicates = {predicate for predicate, _ in self._uses}
        self._types = sorts.signature.hierarchy.index(one for one in self._filed if isinstance(one, int))
        tests = (test(one) for one in self._filed if isinstance(one, str) and one.startswith("~"))
        self._expressions = [one for one in tests if one is not None]
        self._shelves: dict[Value, list[dict[str | None, list[int]]]] = {}
        self._rules: dict[int, OrderedRule | tuple[Diagnostic, ...]] = {}
        self._tests: dict[int, list[Test]] = {}

    def __len__(self) -> int:
        return len(self.names)

    def _rarity(self, need: Need) -> tuple[bool, int]:
        """A string fits one predicate, a type or a regular expression many."""
        return not isinstance(need[0], str) or need[0].startswith("~"), self._uses[need]

    def _keys(self, predicate: Value) -> list[Value]:
        hierarchy = self.sorts.signature.hierarchy
        keys = [test.value for test in self._expressions if test.accepts(predicate)]
        if isinstance(predicate, str):
            return [predicate, *keys, *self._types.above(hierarchy.string)]
        if hierarchy.subsumes(predicate, hierarchy.string):
            keys += [key for key in self._filed if isinstance(key, str)]
        return [*keys, *self._types.overlapping(predicate)]

    def candidates(self, predicate: Value, constant: Value | None) -> list[int]:
        """The numbers of the rules that are filed under something that a relation offers."""
        shelves = self._shelves.get(predicate)
        if shelves is None:
            shelves = self._shelves[predicate] = [
                self._filed[key] for key in self._keys(predicate) if key in self._filed
            ]
        found: list[int] = []
        for shelf in shelves:
            if isinstance(constant, str):
                found += shelf.get(None, ())
                found += shelf.get(constant.lower(), ())
            else:  # a missing constant is no obstacle
                for numbers in shelf.values():
                    found += numbers
        return found

    def needing(self, member: Member) -> list[int]:
        """The rules that name just the predicate of a relation, wherever they are filed."""
        found = self._by_need.get((member.predicate, None), [])
        if isinstance(member.constant, str):
            return found + self._by_need.get((member.predicate, member.constant.lower()), [])
        return found

    @functools.cached_property
    def _by_need(self) -> dict[Need, list[int]]:
        numbers = defaultdict(list)
        for number, some in enumerate(self._needs):
            for need in some:
                numbers[need].append(number)
        return numbers

    def tests(self, number: int) -> list[Test]:
        """Tests that some predicate of an MRS must pass if a rule is to match."""
        found = self._tests.get(number)
        if found is None:
            tests = [self._test(predicate) for predicate, _ in sorted(self._needs[number], key=self._rarity)]
            found = self._tests[number] = [test for test in tests if test is not None]
        return found

    def _compiled(self, number: int) -> OrderedRule | tuple[Diagnostic, ...]:
        return self._rules.get(number) or self._rules.setdefault(number, self._compile(number))

    def rule(self, number: int) -> OrderedRule | None:
        """A rule for display, or None if it has a fault."""
        found = self._compiled(number)
        return found if isinstance(found, OrderedRule) else None

    def needed(self, number: int) -> OrderedRule:
        """A rule that is to be tried on an input. Raises `GrammarError` if it has a fault."""
        found = self._compiled(number)
        if not isinstance(found, OrderedRule):
            raise GrammarError(*found)
        return found

    def named(self, name: str) -> list[OrderedRule]:
        rules = [self.rule(number) for number, own in enumerate(self.names) if own == name]
        return [rule for rule in rules if rule is not None]
