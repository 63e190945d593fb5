"""Finds ordered rules by their names, their places and their predicates, and compiles only those that it finds."""

from __future__ import annotations

import bisect
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Error, NotFoundError, Position, Source, suggestion
from tfs.tdl.grammar import OrderedTransfer
from tfs.text.names import fold
from tfs.transfer.ordered.cascade import Cascade
from tfs.transfer.ordered.mrs import Member
from tfs.transfer.ordered.rule import OrderedRule

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


class RuleBook:
    """`positions` has that of each rule, in their order."""

    def __init__(self, cascade: Cascade, positions: Sequence[Position]) -> None:
        self.cascade, self._index = cascade, cascade.index
        self._starts: dict[Source, list[tuple[int, int]]] = defaultdict(list)
        for number, position in enumerate(positions):
            self._starts[position.source].append((position.offset, number))
        for starts in self._starts.values():
            starts.sort()

    @classmethod
    def of(cls, grammar: Grammar) -> RuleBook | None:
        """None unless the grammar's transfer rules are ordered."""
        transfer = grammar.internal.transfer
        return cls(transfer.cascade, transfer.positions) if isinstance(transfer, OrderedTransfer) else None

    def named(self, name: str) -> list[OrderedRule]:
        """The rules of a name, or the one that starts at `FILE:LINE`. Raises `tfs.Error` if there is none."""
        file, _, line = name.rpartition(":")
        wanted = fold(name)
        numbers = [number for number, own in enumerate(self._index.names) if own == wanted]
        for source, starts in self._starts.items() if not numbers and line.isdecimal() and int(line) else ():
            if source.name.endswith(file):
                first, last = (source.at_line(int(line) + step).offset for step in (0, 1))
                numbers += [number for offset, number in starts if first <= offset < last]
        if not numbers:
            hint = suggestion(wanted, set(self._index.names))
            raise NotFoundError(f"there is no rule {name}" + (f"; {hint}" if hint else ""))
        rules = self.compiled(numbers)
        if not rules:
            raise Error(f"the rule {name} has a fault; tfs check shows it")
        return rules

    def compiled(self, numbers: Iterable[int]) -> list[OrderedRule]:
        """Faulty rules are left out."""
        return [rule for rule in map(self._index.rule, numbers) if rule is not None]

    def mentioning(self, predicate: str) -> set[int]:
        """The rules whose own text has a predicate without the prefix, as a type or as a string."""
        expression = re.compile(rf'{re.escape(predicate.lower())}(?:_rel)?(?=["\s,\]&])', re.IGNORECASE)
        found = set()
        for source, starts in self._starts.items():
            for hit in expression.finditer(source.text):
                place = bisect.bisect(starts, (hit.start(), 0))
                if place and source.text[hit.start() - 1] in '" \t\n&':
                    found.add(starts[place - 1][1])
        return found

    def nearest_first(self, numbers: Iterable[int], relations: Sequence[Member]) -> list[tuple[int, int]]:
        """Some rules, each after the count of the predicates that it needs and that no relation has."""
        predicates = {member.predicate for member in relations}
        lacking = (
            sum(not any(map(test.accepts, predicates)) for test in self._index.tests(n)) for n in sorted(numbers)
        )
        return sorted(zip(lacking, sorted(numbers), strict=True))
