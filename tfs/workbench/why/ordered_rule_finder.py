"""Looking up ordered MRS rewrite rules by name, position or predicate, and compiling only the rules that are found."""

from __future__ import annotations

import bisect
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Error, Source
from tfs.semantics.mrs.flat import Predication
from tfs.text.names import fold
from tfs.transfer.interface import unknown_rule
from tfs.transfer.ordered.cascade import Cascade
from tfs.transfer.ordered.rule import OrderedRule

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


class OrderedRuleFinder:
    """Finds the rules of a cascade."""

    def __init__(self, cascade: Cascade) -> None:
        self.cascade, self._index = cascade, cascade.index
        self._starts: dict[Source, list[tuple[int, int]]] = defaultdict(list)
        for number, position in enumerate(cascade.positions):
            self._starts[position.source].append((position.offset, number))
        for starts in self._starts.values():
            starts.sort()

    @classmethod
    def of(cls, grammar: Grammar) -> OrderedRuleFinder | None:
        """Return the finder for a grammar, or None unless the grammar's transfer rules are ordered."""
        transfer = grammar.internal.transfer
        return cls(transfer) if isinstance(transfer, Cascade) else None

    def named(self, name: str) -> list[OrderedRule]:
        """Return the rules with a name, or the rule that starts at `FILE:LINE`. Raises `tfs.Error` if none."""
        file, _, line = name.rpartition(":")
        wanted = fold(name)
        numbers = [number for number, own in enumerate(self._index.names) if own == wanted]
        is_position = not numbers and line.isdecimal() and int(line) > 0
        for source, starts in self._starts.items():
            if is_position and source.name.endswith(file):
                first, last = (source.at_line(int(line) + step).offset for step in (0, 1))
                numbers += [number for offset, number in starts if first <= offset < last]
        if not numbers:
            raise unknown_rule(name, self._index.names)
        rules = self.compiled(numbers)
        if not rules:
            raise Error(f"the rule {name} has a fault; tfs check shows it")
        return rules

    def compiled(self, numbers: Iterable[int]) -> list[OrderedRule]:
        """Compile the rules with the given numbers, leaving out those that have a fault."""
        return [rule for rule in map(self._index.rule, numbers) if not rule.fault]

    def mentioning(self, predicate: str) -> set[int]:
        """Return the numbers of the rules whose own text has a predicate, as a type or as a string."""
        expression = re.compile(rf'{re.escape(predicate.lower())}(?:_rel)?(?=["\s,\]&])', re.IGNORECASE)
        found = set()
        for source, starts in self._starts.items():
            for hit in expression.finditer(source.text):
                place = bisect.bisect(starts, (hit.start(), 0))
                if place and source.text[hit.start() - 1] in '" \t\n&':
                    found.add(starts[place - 1][1])
        return found

    def nearest_first(self, numbers: Iterable[int], relations: Sequence[Predication]) -> list[tuple[int, int]]:
        """Pair each rule number with the count of its predicates that the relations lack, and sort by that."""
        predicates = {member.predicate for member in relations}
        tests = self._index.tests
        return sorted((sum(not any(map(test.accepts, predicates)) for test in tests(n)), n) for n in numbers)
