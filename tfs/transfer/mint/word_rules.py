"""The built-in relation `word_rule`, through which definite clauses read the bilingual lexicon.

With `rule hund -> dog.`, the call `word_rule(hund)` has the result `dog`.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from tfs.logic.clauses import Clause
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import RuleSet


class WordRules(Sequence[Clause]):
    """A clause for each rule of the default direction that turns one word into another without any condition."""

    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set = rule_set

    def __len__(self) -> int:
        return len(self._clauses)

    def __getitem__(self, number: int) -> Clause:  # type: ignore[override]
        return self._clauses[number]

    @cached_property
    def _clauses(self) -> list[Clause]:
        """The clauses are made at the first call, since most grammars never need them."""
        direction = self._rule_set.direction()
        passes = [pass_ for index, pass_ in enumerate(direction.passes) if direction.translates_words(index)]
        rules = [rule for pass_ in passes for rule in pass_.rules if is_word_for_word(rule)]
        rules.sort(key=lambda rule: rule.heading.rank, reverse=True)
        return [Clause(rule.graph, (*rule.sources, *rule.targets), (), rule.position) for rule in rules]


def is_word_for_word(rule: Rule) -> bool:
    return len(rule.sources) == len(rule.targets) == 1 and not (rule.conditions or rule.calls or rule.changes)
