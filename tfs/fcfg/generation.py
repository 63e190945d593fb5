"""Lists the sentences of an `.fcfg` grammar, from the top down and from left to right, with unification at each step.

The depth of a tree is counted as in `nltk.parse.generate`, with the words: `(S (NP Kim) (VP walks))` has the depth 3.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from tfs.fcfg.chart import Table, whole_phrases
from tfs.fcfg.graphs import GraphBuilder
from tfs.fcfg.rules import Rule, Rules, Symbol
from tfs.fcfg.values import Structure
from tfs.limits import Budget, Limits
from tfs.structure.graph import has_cycle
from tfs.structure.kernel import Workspace

_Todo = tuple[Symbol, int, float, "_Todo"] | None
"""The next category or word, its node, the depth that is left for it, and all that follows."""


class Generator:
    """One search for the phrases that unify with `start`. Each string of words is given once."""

    def __init__(self, rules: Rules, table: Table, start: Structure, limits: Limits) -> None:
        self._rules, self._table, self._start, self._limits = rules, table, start, limits
        self._budget = Budget(limits, "resolutions", "looking for the next sentence")
        self._least_depths = _least_depths(rules)
        self._was_cut_off = False

    def sentences(self, depth: int | None) -> Iterator[str]:
        """Yield the sentences in the order of the productions. If nothing bounds the depth, shallow ones come first."""
        below = {mother: {one for rule in own for one in rule.symbols} for mother, own in self._rules.by_mother.items()}
        is_endless = depth is None and has_cycle(below)  # type: ignore[arg-type]
        seen = set()
        for bound in itertools.count(1) if is_endless else [math.inf if depth is None else depth]:
            self._was_cut_off = False
            for words in self._strings(bound):
                if words not in seen and self._has_equal_values(words):
                    seen.add(words)
                    yield " ".join(words)
                    self._budget.renew()
            if not self._was_cut_off:
                return

    def _strings(self, depth: float) -> Iterator[tuple[str, ...]]:
        with self._rules.signature.workspace() as workspace:
            root = GraphBuilder(self._rules.encoding, workspace, None).category(self._start)
            todo: _Todo = workspace.type_of(root), root, depth, None
            words: list[str] = []
            choices: list[tuple[Iterator[_Todo], int]] = [(iter([todo]), 0)]
            while choices:
                for todo in choices[-1][0]:
                    del words[choices[-1][1] :]
                    while todo is not None and isinstance(todo[0], str):
                        words.append(todo[0])
                        todo = todo[3]
                    if todo is not None:
                        choices.append((self._expansions(workspace, *todo), len(words)))
                        break
                    yield tuple(words)
                else:
                    choices.pop()

    def _expansions(
        self, workspace: Workspace, category: Symbol, node: int, depth: float, rest: _Todo
    ) -> Iterator[_Todo]:
        """Unify a node with the mother of each production in turn, and yield what is then left to generate."""
        mark = workspace.mark()
        for rule in self._rules.by_mother.get(category, ()):
            if rule not in self._least_depths:
                continue
            self._budget.spend()
            production = rule.production
            base = workspace.copy_in(production.graph)
            if workspace.unify(node, base + production.parts.mother):
                if self._least_depths[rule] > depth:
                    self._was_cut_off = True
                else:
                    todo, offsets = rest, production.parts.daughters or [0] * len(rule.symbols)
                    for symbol, offset in zip(reversed(rule.symbols), reversed(offsets), strict=True):
                        todo = symbol, base + offset, depth - 1, todo
                    yield todo
            workspace.undo(mark)

    def _has_equal_values(self, words: tuple[str, ...]) -> bool:
        """Lambda terms, tuples and sets are known only from the bottom up. Parse, if the grammar compares them."""
        if not self._rules.compares_opaque_values:
            return True
        with self._rules.signature.workspace() as workspace:
            return any(
                workspace.unify(self._rules.builder(workspace).category(self._start), workspace.copy_in(one.sign.graph))
                for one in whole_phrases(self._table, words, self._limits)
            )


def _least_depths(rules: Rules) -> dict[Rule, int]:
    """Return the depth of each rule's shallowest tree, if features are ignored. A rule without a tree is left out."""
    depths: dict[Rule, int] = {}
    reached: set[Symbol] = set()
    for depth in itertools.count(1):
        new = [rule for rule in rules.all if rule not in depths and reached.issuperset(rule.symbols)]
        if not new and depth > 1:
            break
        depths |= dict.fromkeys(new, depth)
        reached.update(rules.words, (rule.category for rule in new))
    return depths
