"""Unpacking a chart lazily, the heaviest derivation first (Huang and Chiang 2005; Carroll and Oepen 2005).

A packed edge may be more specific than its host, and the chart lacks the restricted features, so each derivation is
unified again when it is first asked for. Those of an edge are kept, and shared by all that are built on them.
Compiled with forest.pxd.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence

from tfs.grammar.chart import Edge
from tfs.grammar.derivation import Derivation, Deriver
from tfs.grammar.productions import Production
from tfs.limits import Budget

_Candidate = tuple[float, int, Edge, tuple[int, ...]]
"""The negated weight that it can have at most, a serial number, a way, and the rank of each daughter's derivation."""

# Weights are sums of floats, whose order of addition differs between a bound and the derivation itself.
_ROUNDING = 1e-9


class Forest:
    def __init__(self, deriver: Deriver, budget: Budget, rule_weight: float = 0) -> None:
        self._deriver, self._budget, self._rule_weight = deriver, budget, rule_weight
        self._bounds: dict[Edge, float] = {}
        self._found: dict[Edge, list[Derivation]] = {}
        self._candidates: dict[Edge, list[_Candidate]] = {}
        self._serial = itertools.count()

    def derivations(
        self, roots: Sequence[Edge], starts: Sequence[Production]
    ) -> Iterator[tuple[Derivation, Production]]:
        """The derivations of some edges that satisfy a start symbol, each with the heaviest such."""
        queue: list[tuple[float, int, Edge, int, Derivation | None, Production]] = []
        for root in roots:
            if (start := self._deriver.start_of(root.graph, starts)) is not None:
                heapq.heappush(queue, (-self.bound(root) - start.weight, next(self._serial), root, 0, None, start))
        while queue:
            _, serial, root, rank, derivation, start = heapq.heappop(queue)
            if derivation is not None:
                yield derivation, start
            elif (derivation := self.nth(root, rank)) is not None:
                if (own := self._deriver.start_of(derivation.graph, starts)) is not None:
                    heapq.heappush(
                        queue, (-derivation.weight - own.weight - _ROUNDING, serial, root, rank, derivation, own)
                    )
                heapq.heappush(
                    queue, (-derivation.weight - start.weight, next(self._serial), root, rank + 1, None, start)
                )

    def bound(self, root: Edge) -> float:
        """The weight of an edge's best derivation, if all unifications succeed."""
        bounds, todo = self._bounds, [root]
        while todo:
            edge = todo[-1]
            if edge in bounds:
                todo.pop()
                continue
            ways = (edge, *edge.packed)
            missing = [daughter for way in ways for daughter in way.daughters if daughter not in bounds]
            if missing:
                todo += missing
            else:
                bounds[edge] = max([self._bound_of_way(way) for way in ways])
        return bounds[root]

    def _bound_of_way(self, way: Edge) -> float:
        if way.item is None:
            return way.word.weight if way.word else 0
        weight = way.item.instance.weight + self._rule_weight
        for daughter in way.daughters:
            weight += self._bounds[daughter]
        return weight

    def nth(self, root: Edge, rank: int) -> Derivation | None:
        """The derivation of an edge that has `rank` better ones, if there are so many."""
        self.bound(root)
        requests = [(root, rank)]
        while requests:
            edge, wanted = requests[-1]
            if edge not in self._found:
                self._found[edge] = []
                ways = (edge, *edge.packed)
                self._candidates[edge] = sorted(
                    [(-self._bound_of_way(way), next(self._serial), way, (0,) * len(way.daughters)) for way in ways]
                )
            if len(self._found[edge]) > wanted or not self._candidates[edge]:
                requests.pop()
            else:
                requests += self._try_best_candidate(edge)
        return self._found[root][rank] if rank < len(self._found[root]) else None

    def _try_best_candidate(self, edge: Edge) -> list[tuple[Edge, int]]:
        """Returns the derivations of daughters that must be found first."""
        candidates = self._candidates[edge]
        bound, serial, way, ranks = candidates[0]
        if way.item is None:
            heapq.heappop(candidates)
            self._found[edge] += [way.word] if way.word else []
            return []
        daughters, weight = [], way.item.instance.weight + self._rule_weight
        for place, daughter in enumerate(way.daughters):
            rank = ranks[place]
            found = self._found.get(daughter)
            if found is None or (rank >= len(found) and self._candidates[daughter]):
                return [(daughter, rank)]
            if rank >= len(found):
                heapq.heappop(candidates)
                return []
            daughters.append(found[rank])
            weight += found[rank].weight
        if -weight > bound + _ROUNDING:
            heapq.heapreplace(candidates, (-weight, serial, way, ranks))
            return []
        heapq.heappop(candidates)
        self._budget.spend()
        # Each combination has one predecessor: a rank is raised only while those after it are still zero.
        for place in range(len(ranks) - 1, -1, -1):
            raised = (*ranks[:place], ranks[place] + 1, *ranks[place + 1 :])
            heapq.heappush(candidates, (-weight, next(self._serial), way, raised))
            if ranks[place]:
                break
        derivation = self._deriver.derive(way.item, daughters, way.solution)
        if derivation is not None:
            derivation.weight += self._rule_weight
            self._found[edge].append(derivation)
        return []
