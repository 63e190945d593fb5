"""The index of a grammar's transfer rules, by which an MRS meets only the rules that name one of its predicates."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from tfs.semantics.mrs.flat import Predication
from tfs.semantics.mrs.values import Value
from tfs.transfer.ordered.rule import OrderedRule, ValueTest
from tfs.transfer.ordered.variables import VariableTypes

RuleKey = tuple[Value, str | None]
"""The predicate of a relation in CONTEXT or INPUT, and its constant in lower case if that is a plain string."""


class RuleIndex:
    """Files each rule under its rarest key. A rule is known by its number, and is compiled when it is first tried.

    Args:
        types: The variable types of the grammar.
        names: The name of each rule.
        keys: For each rule, the keys of relations that it needs.
        compile_rule: Compiles the rule with a number.
        test: Gives the test for a predicate in a rule, or None for a faulty regular expression.
    """

    def __init__(
        self,
        types: VariableTypes,
        names: Sequence[str],
        keys: Sequence[Sequence[RuleKey]],
        compile_rule: Callable[[int], OrderedRule],
        test: Callable[[Value], ValueTest | None],
    ) -> None:
        self.types, self.names, self._keys, self._compile, self._test = types, names, keys, compile_rule, test
        self.unfiled: list[int] = []
        """The rules that name no predicate, or name one by a faulty regular expression. Every MRS meets them."""
        self._buckets: dict[Value, dict[str | None, list[int]]] = defaultdict(dict)
        self._frequencies = Counter(key for own in keys for key in own)
        for number, own in enumerate(keys):
            if own and all(test(predicate) for predicate, _ in own if _is_expression(predicate)):
                predicate, constant = own[0] if len(own) == 1 else min(own, key=self._commonness)
                self._buckets[predicate].setdefault(constant, []).append(number)
            else:
                self.unfiled.append(number)
        self.predicates = {predicate for predicate, _ in self._frequencies}
        self._filed_types = types.signature.hierarchy.index(key for key in self._buckets if isinstance(key, int))
        self._expressions = [*filter(None, map(test, filter(_is_expression, self._buckets)))]
        self._buckets_for = functools.cache(self._find_buckets)
        self.tests = functools.cache(self._tests)
        self._rules: dict[int, OrderedRule] = {}

    def _commonness(self, key: RuleKey) -> tuple[bool, int]:
        """A string fits one predicate, but a type or a regular expression fits many."""
        return isinstance(key[0], int) or _is_expression(key[0]), self._frequencies[key]

    def _find_buckets(self, predicate: Value) -> list[dict[str | None, list[int]]]:
        hierarchy = self.types.signature.hierarchy
        keys = [test.value for test in self._expressions if test.accepts(predicate)]
        if isinstance(predicate, str):
            keys = [predicate, *keys, *self._filed_types.above(hierarchy.string)]
        else:
            if hierarchy.subsumes(predicate, hierarchy.string):
                keys += [key for key in self._buckets if isinstance(key, str)]
            keys += self._filed_types.overlapping(predicate)
        return [self._buckets[key] for key in keys if key in self._buckets]

    def _tests(self, number: int) -> list[ValueTest]:
        """Return tests, each of which some predicate of an MRS must pass if the rule is to match."""
        return [*filter(None, (self._test(key[0]) for key in sorted(self._keys[number], key=self._commonness)))]

    def candidates(self, relation: Predication) -> list[int]:
        """Return the rules that are filed under a key which fits a relation."""
        found: list[int] = []
        for bucket in self._buckets_for(relation.predicate):
            # A relation without a constant matches a rule that asks for any constant.
            for constant in (None, relation.constant.lower()) if isinstance(relation.constant, str) else bucket:
                found += bucket.get(constant, ())
        return found

    def naming(self, relation: Predication) -> list[int]:
        """Return the rules that name exactly the predicate of a relation, under whichever key they are filed."""
        constants = (None, relation.constant.lower()) if isinstance(relation.constant, str) else (None,)
        return [number for constant in constants for number in self._by_key.get((relation.predicate, constant), ())]

    @functools.cached_property
    def _by_key(self) -> dict[RuleKey, list[int]]:
        numbers = defaultdict(list)
        for number, keys in enumerate(self._keys):
            for key in keys:
                numbers[key].append(number)
        return numbers

    def rule(self, number: int) -> OrderedRule:
        """Return a compiled rule, which may have a `fault`. All threads get the same object."""
        return self._rules.get(number) or self._rules.setdefault(number, self._compile(number))


def _is_expression(predicate: Value) -> bool:
    return isinstance(predicate, str) and predicate.startswith("~")
