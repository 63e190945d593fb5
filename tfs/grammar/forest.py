"""Unpacks the derivations of a chart lazily, the best first (Huang and Chiang 2005; Carroll and Oepen 2005).

Each node of the forest has a heap of candidates. A candidate is one *way* to build the node, with a rank for each
daughter. Taking the candidate with the ranks (0, 0) adds those with (1, 0) and (0, 1). Without a ranking model, a node
is an edge, and its ways are the edge itself and the edges packed into it. A packed edge may be more specific than its
host, and the chart lacks the restricted features, so each derivation is unified again, and may fail. A node's
derivations are kept, and are shared by all derivations built on them. Compiled with forest.pxd.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from tfs.grammar.chart import Edge
from tfs.grammar.derivation import Derivation, Deriver
from tfs.grammar.productions import Production
from tfs.limits import Budget

# Weights are sums of floats, whose order of addition differs between a bound and the derivation itself.
_ROUNDING = 1e-9


class Way:
    """One way to build a node: by the rule or the word of `edge`, from some nodes. A model adds `bonus` for it."""

    def __init__(self, edge: Edge, daughters: tuple[Hashable, ...], bonus: float) -> None:
        self.edge = edge
        self.daughters = daughters
        self.bonus = bonus


class _Unpacking:
    """The derivations of one node so far, with the bonus of each, and the candidates for further ones.

    A candidate has the negated upper bound of its score, a serial number, a way, and the rank of each daughter.
    """

    def __init__(self, candidates: list[tuple[float, int, Way, tuple[int, ...]]]) -> None:
        self.candidates = candidates
        self.found: list[Derivation] = []
        self.bonuses: list[float] = []


class Forest:
    """The derivations of a chart, in the order of the grammar's own weights. `RankedForest` adds a model's."""

    def __init__(self, deriver: Deriver, budget: Budget, rule_weight: float = 0) -> None:
        self._deriver, self._budget, self._rule_weight = deriver, budget, rule_weight
        self._bounds: dict[Edge, float] = {}
        self._unpackings: dict[Hashable, _Unpacking] = {}
        self._serial = itertools.count()

    def derivations(
        self, roots: Sequence[Edge], starts: Sequence[Production]
    ) -> Iterator[tuple[Derivation, Production]]:
        """Yield the derivations of some edges that satisfy a start symbol, each with the best such start symbol."""
        accepted = {root: start for root in roots if (start := self._deriver.start_of(root.graph, starts, True))}
        queue: list[tuple[float, int, Hashable, float, int, Derivation | None, Production]] = [
            (-self.bound(top) - bonus - accepted[root].weight, next(self._serial), top, bonus, 0, None, accepted[root])
            for root, top, bonus in self.tops(list(accepted))
        ]
        heapq.heapify(queue)
        while queue:
            _, serial, top, bonus, rank, derivation, start = heapq.heappop(queue)
            if derivation is not None:
                yield derivation, start
            elif (derivation := self.nth(top, rank)) is not None:
                unpacking = self._unpackings[top]
                score = derivation.weight + unpacking.bonuses[rank] + bonus
                if (own := self._deriver.start_of(derivation.graph, starts)) is not None:
                    heapq.heappush(queue, (-score - own.weight - _ROUNDING, serial, top, bonus, rank, derivation, own))
                heapq.heappush(queue, (-score - start.weight, next(self._serial), top, bonus, rank + 1, None, start))

    # ---- what a ranking model changes

    def tops(self, roots: list[Edge]) -> list[tuple[Edge, Hashable, float]]:
        """Return the nodes of some edges at the top of a derivation, each with its edge and its bonus there."""
        return [(root, root, 0.0) for root in roots]

    def ways(self, node: Any) -> list[Way]:
        return [Way(variant, variant.daughters, 0) for variant in (node, *node.packed)]

    def bound(self, node: Any) -> float:
        """The score of a node's best derivation, if all unifications succeed."""
        bounds, todo = self._bounds, [node]
        while todo:
            edge = todo[-1]
            if edge in bounds:
                todo.pop()
                continue
            variants = (edge, *edge.packed)
            missing = [daughter for variant in variants for daughter in variant.daughters if daughter not in bounds]
            if missing:
                todo += missing
            else:
                bounds[edge] = max([self._bound_of(variant, variant.daughters) for variant in variants])
        return bounds[node]

    def derive(self, edge: Edge, daughters: list[Derivation]) -> Derivation | None:
        """Apply the rule of an edge to some derivations."""
        assert edge.item is not None
        derivation = self._deriver.derive(edge.item, daughters, edge.solution)
        if derivation is not None:
            derivation.weight += self._rule_weight
        return derivation

    # ---- the search

    def own_weight(self, edge: Edge) -> float:
        """Return the grammar's weight for the word or the rule of an edge."""
        if edge.item is None:
            return edge.word.weight if edge.word else 0
        return edge.item.instance.weight + self._rule_weight

    def _bound_of(self, edge: Edge, daughters: tuple[Hashable, ...]) -> float:
        weight = self.own_weight(edge)
        for daughter in daughters:
            weight += self.bound(daughter)
        return weight

    def nth(self, root: Hashable, rank: int) -> Derivation | None:
        """Return the derivation of a node that has `rank` better ones, or None if there are not so many."""
        requests = [(root, rank)]
        while requests:
            node, wanted = requests[-1]
            unpacking = self._unpackings.get(node)
            if unpacking is None:
                unpacking = self._unpackings[node] = _Unpacking([])
                for way in self.ways(node):
                    bound = self._bound_of(way.edge, way.daughters) + way.bonus
                    unpacking.candidates.append((-bound, next(self._serial), way, (0,) * len(way.daughters)))
                heapq.heapify(unpacking.candidates)
            if len(unpacking.found) > wanted or not unpacking.candidates:
                requests.pop()
            else:
                requests += self._try_best_candidate(unpacking)
        found = self._unpackings[root].found
        return found[rank] if rank < len(found) else None

    def _try_best_candidate(self, unpacking: _Unpacking) -> list[tuple[Hashable, int]]:
        """Work on a node's best candidate. Return the daughters and ranks whose derivations must be found first."""
        candidates = unpacking.candidates
        bound, serial, way, ranks = candidates[0]
        daughters, weight, bonus = [], self.own_weight(way.edge), way.bonus
        for place, daughter in enumerate(way.daughters):
            rank = ranks[place]
            below = self._unpackings.get(daughter)
            if below is None or (rank >= len(below.found) and below.candidates):
                return [(daughter, rank)]
            if rank >= len(below.found):
                heapq.heappop(candidates)
                return []
            daughters.append(below.found[rank])
            weight += below.found[rank].weight
            bonus += below.bonuses[rank]
        if -weight - bonus > bound + _ROUNDING:
            heapq.heapreplace(candidates, (-weight - bonus, serial, way, ranks))
            return []
        heapq.heappop(candidates)
        # Each combination has one predecessor: a rank is raised only while those after it are still zero.
        for place in range(len(ranks) - 1, -1, -1):
            raised = (*ranks[:place], ranks[place] + 1, *ranks[place + 1 :])
            heapq.heappush(candidates, (-weight - bonus, next(self._serial), way, raised))
            if ranks[place]:
                break
        if daughters:
            self._budget.spend()
        derivation = self.derive(way.edge, daughters) if daughters else way.edge.word
        if derivation is not None:
            unpacking.found.append(derivation)
            unpacking.bonuses.append(bonus)
        return []
