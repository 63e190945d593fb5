"""The chart that parsing and generation share. Compiled with chart.pxd.

1. Words enter the agenda as passive edges. The agenda hands out the smallest edges first.
2. An edge starts each rule whose key daughter it unifies with, and extends each active edge that waits for it. So with
   `s -> np, vp`, an np makes the active edge `s -> np . vp`, which a vp completes to a passive s.
3. A new passive edge is packed into an edge that covers the same input and subsumes it (Oepen and Carroll 2000).
   Since small edges come first, an edge is packed before anything is built on it, and nothing is ever retracted.

An active edge keeps only its daughters and a quick-check vector, since unifying again costs less than copying.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from tfs.errors import GrammarError, LimitError
from tfs.grammar.derivation import Derivation, Deriver, Item
from tfs.grammar.filters import Filters, RestrictedRule
from tfs.grammar.productions import Production
from tfs.limits import Budget
from tfs.structure import kernel
from tfs.structure.goals import has_goals
from tfs.structure.graph import Path


class SelfFeedingError(LimitError):
    """Rules apply to their own output without end."""


def self_feeding(chain: Sequence[Production], limit: int) -> SelfFeedingError:
    """Return the error for a chain of unary rules that has passed the limit. The rule that applied last comes first."""
    rules = chain[: (limit + 1) // 2]
    names = list(dict.fromkeys(rule.name for rule in rules))
    what = f"the rule {names[0]} feeds itself" if len(names) == 1 else f"the rules {', '.join(names)} feed each other"
    return SelfFeedingError("unary_chain", limit, f"{rules[0].position}: {what}" if rules[0].position else what)


class ChartRule:
    """A rule prepared for the chart. `order`, `offsets` and `feeders` list the daughters as they are looked for."""

    def __init__(
        self,
        item: Item,
        restricted: RestrictedRule,
        feeders: Sequence[dict[Production, bool]],
        key_type: int,
        vector: bytes,
    ) -> None:
        key, count = item.production.key, len(restricted.parts.daughters)
        self.item = item
        self.name = item.production.name
        self.graph = restricted.graph
        self.mother = restricted.parts.mother
        self.calls = restricted.parts.calls
        self.order = (*range(key, count), *range(key - 1, -1, -1))
        self.offsets = tuple([restricted.parts.daughters[place] for place in self.order])
        self.feeders = tuple([feeders[place] for place in self.order])
        self.key_type = key_type
        self.vector = vector
        self.covered = item.covered
        self.fault = item.production.fault
        self.spanning = item.production.spanning
        self.rightward = count - key
        """How many daughters, with the key, are found before the rule turns to the left."""
        self.needs_left, self.needs_right = key > 0, key < count - 1


class Edge:
    """A passive edge. It spans the vertices `start` to `end` in parsing, or the bit set `covered` in generation.

    `empties` counts its semantically empty words, `vector` is its quick-check vector, and `chain` counts the rules
    at its top that add nothing to one daughter: unary rules, and rules whose other daughters are empty categories.
    """

    def __init__(self, graph: bytes, start: int, end: int, covered: int, empties: int) -> None:
        self.graph = graph
        self.start = start
        self.end = end
        self.covered = covered
        self.empties = empties
        self.word: Derivation | None = None
        self.item: Item | None = None
        self.production: Production | None = None
        self.daughters: tuple[Edge, ...] = ()
        self.solution = 0
        self.packed: list[Edge] | tuple[()] = ()
        """The edges that are packed into this one: other derivations of the same sign or of a more specific sign."""
        self.vector = b""
        self.chain = 0
        self.taken_up = False
        self.is_packed = False


class Active:
    """An active edge: a rule with the daughters found so far, in the order in which they were looked for."""

    def __init__(self, rule: ChartRule, found: tuple[Edge, ...], start: int, end: int, covered: int, empties: int):
        self.rule = rule
        self.found = found
        self.start = start
        self.end = end
        self.covered = covered
        self.empties = empties
        self.vector = b""


class Chart:
    """The base of both charts. A subclass says which edges are neighbours. Nodes already in the workspace are kept."""

    def __init__(self, deriver: Deriver, filters: Filters, items: Sequence[Item], budget: Budget) -> None:
        self.deriver = deriver
        self.workspace: kernel.Workspace = deriver.workspace
        self.filters = filters
        self.budget = budget
        self.cells: dict[tuple[int, int, int, int], list[Edge]] = {}
        self.drops_cycles = False
        """Whether an edge that adds nothing to one of its own descendants is dropped, rather than an error."""
        self.has_empty_edges = False
        """Whether some edges on the lattice end at the vertex where they start."""
        self.final = -1
        """The last vertex, if the edges lie on a lattice."""
        self.may_begin: list[set[str]] | None = None
        self.may_end: list[set[str]] | None = None
        """In a pruned chart, the names of the rules whose phrases may begin and end at each vertex."""
        self._longest_chain = budget.limits.unary_chain
        self._extensions = 0
        self._paths = filters.paths
        self._restrictor = filters.restrictor
        self._samples = filters.samples_wanted()
        self._clashes: list[Path | None] = []
        self._agenda: dict[int, list[Edge]] = {}
        self._sizes: list[int] = []
        self._rules: list[ChartRule] = []
        self._floor = self.workspace.mark()
        for item in items:
            if item.production.parts.daughters:  # a rule without daughters enters the chart as a word
                self._prepare(item)
        self._rules_by_type: dict[int, list[ChartRule]] = {}
        # The solutions of a call are told apart by number, which holds only if the edges packed below it are equal.
        self._has_calls = any(item.production.parts.calls for item in items)
        self._below_calls = filters.below_calls(self.workspace, deriver.grammar.phrase_rules)

    def _prepare(self, item: Item) -> None:
        workspace, filters = self.workspace, self.filters
        is_plain = item.instance is item.production
        prepared = filters.prepared.get((item.production, self._paths)) if is_plain else None
        if prepared is not None:
            self._rules.append(prepared)
            return
        restricted = (
            filters.restricted(workspace, item.production) if is_plain else filters.restrict(workspace, item.instance)
        )
        if restricted is not None:
            key = workspace.copy_in(restricted.graph) + restricted.parts.daughters[item.production.key]
            key_type, vector = workspace.type_of(key), workspace.types_at(key, self._paths)
            workspace.undo(self._floor)
            self._rules.append(ChartRule(item, restricted, filters.feeders(item.production), key_type, vector))
            if is_plain:
                filters.prepared[item.production, self._paths] = self._rules[-1]

    # ---- for subclasses

    def size_of(self, edge: Edge) -> int:
        """Return a measure that is greater for a mother than for each daughter that covers less."""
        raise NotImplementedError

    def admits(self, edge: Edge) -> bool:
        """Whether a new edge could be part of a result."""
        return True

    def file_passive(self, edge: Edge, node: int) -> list[Active]:
        """Index an edge whose sign is at `node`. Return a new list of the active edges that the edge might extend."""
        raise NotImplementedError

    def file_active(self, active: Active, node: int) -> list[Edge]:
        """Index an active edge whose next daughter is at `node`. Return the edges that might be that daughter."""
        raise NotImplementedError

    def chain_error(self, edge: Edge) -> SelfFeedingError:
        """Return the error for an edge whose `chain` has passed the limit."""
        return self_feeding([link.rule for link in links_below(edge)], self._longest_chain)

    # ---- filling

    def add_word(self, word: Derivation, start: int, end: int, empties: int) -> None:
        workspace = self.workspace
        node = workspace.copy_in(word.graph)
        graph, vector = workspace.extract_restricted(node, self._restrictor), workspace.types_at(node, self._paths)
        workspace.undo(self._floor)
        if graph is not None:
            edge = Edge(graph, start, end, word.covered, empties)
            edge.vector = vector
            edge.word = word
            self._add(edge)

    def fill(self) -> None:
        try:
            while self._sizes:
                size = heapq.heappop(self._sizes)
                for edge in self._agenda[size]:
                    if not edge.is_packed:
                        self._take_up(edge)
                del self._agenda[size]
        finally:
            self.workspace.undo(self._floor)
            if self._clashes:
                self.filters.learn(self._clashes)

    def _take_up(self, edge: Edge) -> None:
        """Combine an edge from the agenda with the waiting active edges, and with the rules that the edge can start."""
        workspace = self.workspace
        edge.taken_up = True
        workspace.undo(self._floor)
        node = workspace.copy_in(edge.graph)
        waiting = self.file_passive(edge, node)
        mark = workspace.mark()
        for active in waiting:
            if self._may_extend(active, edge):
                rule = active.rule
                base = workspace.copy_in(rule.graph)
                place = 0
                workspace.dormant = True  # the goals of the daughters found so far run only if the next one fits
                try:
                    for daughter in active.found:
                        workspace.unify(base + rule.offsets[place], workspace.copy_in(daughter.graph))
                        place += 1
                finally:
                    workspace.dormant = False
                self._extend(active, base, edge, node)
                workspace.undo(mark)
        for rule in self._rules_for(workspace.type_of(node)):
            if (
                self._has_room(rule, edge)
                and workspace.compatible(rule.vector, edge.vector)
                and self._keeps_borders(rule, 0, edge)
                and self._may_feed(edge, rule, 0, rule.covered)
            ):
                empty = Active(rule, (), edge.start, edge.end, rule.covered, 0)
                self._extend(empty, workspace.copy_in(rule.graph), edge, node)
                workspace.undo(mark)

    def _rules_for(self, type_: int) -> list[ChartRule]:
        """The rules whose key daughter can have a type."""
        found = self._rules_by_type.get(type_)
        if found is None:
            found = self._rules_by_type[type_] = []
            for rule in self._rules:
                if self.workspace.meet(rule.key_type, type_) >= 0:
                    found.append(rule)
        return found

    def _has_room(self, rule: ChartRule, key: Edge) -> bool:
        """Whether the lattice leaves room for the other daughters, and for nothing else if the rule must span it."""
        if self.final < 0 or self.has_empty_edges:
            return True
        left, right = key.start > 0, key.end < self.final
        if rule.spanning:
            return left == rule.needs_left and right == rule.needs_right
        return (left or not rule.needs_left) and (right or not rule.needs_right)

    def _keeps_borders(self, rule: ChartRule, place: int, edge: Edge) -> bool:
        """Whether pruning lets a rule's phrase begin or end with an edge, if the edge is its first or last daughter."""
        if self.may_begin is None or self.may_end is None:
            return True
        if rule.order[place] == 0 and rule.name not in self.may_begin[edge.start]:
            return False
        return rule.order[place] != len(rule.order) - 1 or rule.name in self.may_end[edge.end]

    def _may_extend(self, active: Active, edge: Edge) -> bool:
        return (
            self.workspace.compatible(active.vector, edge.vector)
            and self._keeps_borders(active.rule, len(active.found), edge)
            and self._may_feed(edge, active.rule, len(active.found), active.covered)
        )

    def _may_feed(self, edge: Edge, rule: ChartRule, place: int, covered: int) -> bool:
        """Apply the rule filter. Most pairs of rules never meet, so a pair is tested only when it first comes up."""
        if covered & edge.covered:
            return False
        if edge.production is None:
            return True
        feeders = rule.feeders[place]
        fits: bool | None = feeders.get(edge.production)
        if fits is None:
            fits = self.filters.feeds(self.workspace, edge.production, rule.item.production, rule.order[place])
            feeders[edge.production] = fits
        return fits

    def _extend(self, active: Active, base: int, edge: Edge, node: int) -> None:
        """Make an edge, whose sign is at `node`, the next daughter of a rule whose copy is at `base`."""
        workspace, rule, place = self.workspace, active.rule, len(active.found)
        if not workspace.unify(base + rule.offsets[place], node):
            if len(self._clashes) < self._samples:
                self._clashes.append(self.filters.path_of_clash(workspace, base + rule.offsets[place]))
            return
        start, end = min(active.start, edge.start), max(active.end, edge.end)
        after = Active(
            rule, (*active.found, edge), start, end, active.covered | edge.covered, active.empties + edge.empties
        )
        if place + 1 == len(rule.offsets):
            self._complete(after, base)
            return
        self._extensions += 1
        if not self._extensions & 63:  # active edges are not counted as edges, but they take time
            self.budget.check_time()
        node = base + rule.offsets[place + 1]
        after.vector = workspace.types_at(node, self._paths)
        mark = workspace.mark()
        for partner in self.file_active(after, node):
            if self._may_extend(after, partner):
                self._extend(after, base, partner, workspace.copy_in(partner.graph))
                workspace.undo(mark)

    def _complete(self, active: Active, base: int) -> None:
        if not active.rule.calls:
            self._add_phrase(active, base, 0)
            return
        solver = self.deriver.prover.solver(self.workspace, leaves_waiting=True)
        for solution, _ in enumerate(solver.solutions(active.rule.calls, base)):
            self._add_phrase(active, base, solution)

    def _add_phrase(self, active: Active, base: int, solution: int) -> None:
        rule = active.rule
        graph = self.workspace.extract_restricted(base + rule.mother, self._restrictor)
        if graph is None:
            return
        edge = Edge(graph, active.start, active.end, active.covered, active.empties)
        edge.vector = self.workspace.types_at(base + rule.mother, self._paths)
        edge.item = rule.item
        edge.production = rule.item.production
        if rule.fault:
            raise GrammarError(*rule.fault)
        edge.solution = solution
        key = rule.order[0]
        edge.daughters = active.found if key == 0 else active.found[: -key - 1 : -1] + active.found[:-key]
        if (len(edge.daughters) == 1 or self.has_empty_edges) and not rule.covered:
            for daughter in edge.daughters:
                if daughter.start == edge.start and daughter.end == edge.end:
                    edge.chain = max(edge.chain, daughter.chain + 1)
            if edge.chain > self._longest_chain:
                raise self.chain_error(edge)
        self._add(edge)

    def _add(self, edge: Edge) -> None:
        """Pack a new edge into an edge of its cell, or else put the new edge on the agenda."""
        if not self.admits(edge):
            return
        self.budget.spend()
        workspace = self.workspace
        cell = self.cells.setdefault((edge.start, edge.end, edge.covered, edge.empties), [])
        is_host = False
        for other in cell:
            order = workspace.compare(other.vector, edge.vector)
            if not order:
                continue
            if other.graph == edge.graph or (order & 1 and self._subsumes(other, edge)):
                if not (edge.chain and _is_below(other, edge)):
                    _pack(other, edge)
                    edge.graph = edge.vector = b""  # unpacking builds the sign anew
                    break
                if self.drops_cycles and not is_host:
                    return
            elif order & 2 and not other.taken_up and self._subsumes(edge, other):
                _pack(edge, other)
                is_host = True
        if is_host:
            cell[:] = [other for other in cell if not other.is_packed]
        if not edge.is_packed:
            cell.append(edge)
            size = self.size_of(edge)
            if size not in self._agenda:
                self._agenda[size] = []
                heapq.heappush(self._sizes, size)
            self._agenda[size].append(edge)

    def _subsumes(self, general: Edge, specific: Edge) -> bool:
        if self._has_calls and (general.production is None or general.production in self._below_calls):
            return False
        if has_goals(general.graph) and not self.workspace.signature.theory.is_quick_to_compare(general.graph):
            return False  # the proof that its goals hold of the other edge might not end
        return self.workspace.mismatch(general.graph, specific.graph) < 0


def _pack(host: Edge, edge: Edge) -> None:
    variants = host.packed or []
    variants.append(edge)
    variants += edge.packed
    host.packed, edge.packed = variants, ()
    edge.is_packed = True


def _is_below(host: Edge, edge: Edge) -> bool:
    """Whether a chain of rules leads from `host` to `edge`, so that packing one into the other would make a cycle."""
    todo = [edge]
    seen = set()
    for current in todo:
        for variant in (current, *current.packed):
            if variant.chain:
                for daughter in variant.daughters:
                    if daughter.start == host.start and daughter.end == host.end and daughter not in seen:
                        seen.add(daughter)
                        todo.append(daughter)
    return host in seen


class Link(NamedTuple):
    """One step of a chain: `rule` made `edge`, which covers no more than its daughter at `place`."""

    rule: Production
    edge: Edge
    place: int


def links_below(edge: Edge) -> list[Link]:
    """Return the steps that the `chain` of an edge counts. The rule that applied last comes first."""
    links: list[Link] = []
    while edge.chain and edge.production is not None:
        sizes = [(daughter.end - daughter.start, daughter.chain) for daughter in edge.daughters]
        links.append(Link(edge.production, edge, sizes.index(max(sizes))))
        edge = edge.daughters[links[-1].place]
    return links
