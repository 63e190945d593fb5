"""The parser's chart, whose edges lie between the vertices of a lattice. Compiled with spans.pxd."""

from __future__ import annotations

from typing import Any

from tfs.grammar import chart
from tfs.grammar.derivation import Deriver, Item
from tfs.grammar.filters import Filters
from tfs.limits import Budget
from tfs.structure import kernel


class EdgeIndex:
    """The edges on one side of a vertex, by the type of their sign or, for active edges, of their next daughter."""

    def __init__(self) -> None:
        self._edges: list[Any] = []
        self._types: list[int] = []
        self._fitting: dict[int, list[Any]] = {}
        self._checked: dict[int, int] = {}

    def add(self, edge: Any, type_: int) -> None:
        self._edges.append(edge)
        self._types.append(type_)

    def fitting(self, workspace: kernel.Workspace, type_: int) -> list[Any]:
        """Return the edges whose types unify with `type_`, oldest first. Each edge is tested once for each type."""
        found = self._fitting.get(type_)
        if found is None:
            found = self._fitting[type_] = []
        checked, count = self._checked.get(type_, 0), len(self._edges)
        if checked < count:
            self._checked[type_] = count
            for number in range(checked, count):
                if workspace.meet(self._types[number], type_) >= 0:
                    found.append(self._edges[number])
        return found


class ParseChart(chart.Chart):
    def __init__(self, deriver: Deriver, filters: Filters, final: int, budget: Budget) -> None:
        rules = [Item.plain(rule) for rule in deriver.grammar.phrase_rules if rule.parsed]
        chart.Chart.__init__(self, deriver, filters, rules, budget)
        self.final = final
        self._starting = [EdgeIndex() for _ in range(final + 1)]
        self._ending = [EdgeIndex() for _ in range(final + 1)]
        self._looking_right = [EdgeIndex() for _ in range(final + 1)]
        self._looking_left = [EdgeIndex() for _ in range(final + 1)]

    def size_of(self, edge: chart.Edge) -> int:
        return edge.end - edge.start

    def admits(self, edge: chart.Edge) -> bool:
        return edge.production is None or not edge.production.spanning or edge.end - edge.start == self.final

    def file_passive(self, edge: chart.Edge, node: int) -> list[chart.Active]:
        type_ = self.workspace.type_of(node)
        starting, ending = self._starting[edge.start], self._ending[edge.end]
        starting.add(edge, type_)
        ending.add(edge, type_)
        before, after = self._looking_right[edge.start], self._looking_left[edge.end]
        return before.fitting(self.workspace, type_) + after.fitting(self.workspace, type_)

    def file_active(self, active: chart.Active, node: int) -> list[chart.Edge]:
        type_ = self.workspace.type_of(node)
        if len(active.found) < active.rule.rightward:
            own, partners = self._looking_right[active.end], self._starting[active.end]
        else:
            own, partners = self._looking_left[active.start], self._ending[active.start]
        own.add(active, type_)
        return partners.fitting(self.workspace, type_)
