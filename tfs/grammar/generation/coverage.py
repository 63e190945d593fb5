"""The generator's chart, whose edges cover sets of the input's relations. Compiled with coverage.pxd."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from tfs.grammar import chart
from tfs.grammar.derivation import Deriver, Item
from tfs.grammar.filters import Filters
from tfs.grammar.generation.inputs import GeneratorInput
from tfs.grammar.generation.modifiers import Series, in_order
from tfs.hierarchy.bitsets import mask_of
from tfs.limits import Budget

# A fallback word is counted in the high bits of `Edge.empties`, so that phrases with and without one do not pack.
FALLBACK_WORD = 1 << 14


class GenerationChart(chart.Chart):
    """Indexes edges by the variable that is their semantic index. None stands for an index that is not yet known."""

    def __init__(
        self, deriver: Deriver, source: GeneratorInput, rules: Sequence[Item], series: Sequence[Series], budget: Budget
    ):
        chart.Chart.__init__(self, deriver, Filters.of(deriver.grammar, True), rules, budget)
        self.drops_cycles = True
        self._empty_words = budget.limits.empty_words
        self.most_empties = 0
        self.wants_more_empties = False
        self._source, self._series = source, series
        self._index_path = deriver.grammar.index_path
        self._edges: list[chart.Edge] = []
        self._actives: list[chart.Active] = []
        self._edges_by_index: dict[int | None, list[chart.Edge]] = defaultdict(list)
        self._actives_by_index: dict[int | None, list[chart.Active]] = defaultdict(list)
        self._needed: dict[int, int] = {}

    def size_of(self, edge: chart.Edge) -> int:
        return edge.covered.bit_count() << 16 | edge.empties

    def admits(self, edge: chart.Edge) -> bool:
        fallbacks, empties = edge.empties // FALLBACK_WORD, edge.empties % FALLBACK_WORD
        if fallbacks > 1:
            return False
        for series in self._series:
            if not in_order(series, edge.daughters):
                return False
        needed = self._needed.get(edge.covered)
        if needed is None:
            needed = self._needed[edge.covered] = self._source.must_stay_accessible(edge.covered)
        if needed and needed & ~mask_of(self.workspace.skolems(edge.graph)):
            return False
        if empties > self._empty_words * (1 + edge.covered.bit_count()):  # they could pile up for ever
            self.budget.cut_off("empty_words", "adding words that have no relations")
            return False
        self.wants_more_empties |= empties > self.most_empties
        return empties <= self.most_empties

    def _index(self, node: int) -> int | None:
        index = -1 if self._index_path is None else self.workspace.follow(node, self._index_path)
        return None if index < 0 else self._source.variable(index)

    def file_passive(self, edge: chart.Edge, node: int) -> list[chart.Active]:
        index = self._index(node)
        self._edges.append(edge)
        self._edges_by_index[index].append(edge)
        return self._actives[:] if index is None else self._actives_by_index[index] + self._actives_by_index[None]

    def file_active(self, active: chart.Active, node: int) -> list[chart.Edge]:
        index = self._index(node)
        self._actives.append(active)
        self._actives_by_index[index].append(active)
        return self._edges if index is None else self._edges_by_index[index] + self._edges_by_index[None]
