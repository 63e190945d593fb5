"""Intersective modifiers that can trade places.

n modifiers of one head make a phrase for each of their 2^n subsets. But if the grammar cannot tell them apart, any
sentence can be had from one that has them in the order of the input, by exchanging subtrees. So the chart builds that
order alone, which takes n^2 phrases, and the other orders are made afterwards, when they are asked for.
"""

from __future__ import annotations

import itertools
import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

from tfs.grammar.chart import Edge
from tfs.grammar.derivation import Derivation, Deriver
from tfs.grammar.generation.inputs import GeneratorInput
from tfs.hierarchy.bitsets import bits, mask_of, union
from tfs.structure.graph import decode
from tfs.structure.kernel import ATOM, SKOLEM

# Below this many modifiers of one head, their subsets cost less than finding out which are alike.
_MANY = 4
_SUBSETS_AFFORDED = 64

Series = Sequence[tuple[int, int]]
"""Modifiers that are alike, in order: for each its own relation, and all that belong to it, as sets."""


def in_order(series: Series, daughters: Sequence[Edge]) -> bool:
    """Whether the modifiers in some daughters, from left to right, are an unbroken stretch of a series."""
    places = [n for daughter in daughters for n, (own, _) in enumerate(series) if daughter.covered & own]
    return all(b == a + 1 for a, b in itertools.pairwise(places))


def find_series(
    task: GeneratorInput, deriver: Deriver, phrases_of: Callable[[int, list[Series]], list[Edge]]
) -> list[Series]:
    """`phrases_of` builds the edges that cover just a set of relations, given the series found so far."""
    workspace, semantics = deriver.workspace, deriver.grammar.semantics
    by_handle: dict[int | None, list[int]] = defaultdict(list)
    for number, nodes in enumerate(task.goal.relations):
        by_handle[task.variable(semantics.handle(workspace, nodes[0]))].append(number)
    crowds = [_units(task, crowd) for handle, crowd in by_handle.items() if handle is not None and len(crowd) > _MANY]
    found: list[Series] = []
    for site, units in sorted(crowds, key=lambda crowd: union(unit for _, unit in crowd[1]).bit_count()):
        phrases = {unit: phrases_of(unit[1], found) for unit in units} if len(units) >= _MANY else {}
        classes = _classes(
            {unit: frozenset(_anonymous(task, deriver, e, site) for e in edges) for unit, edges in phrases.items()}
        )
        if math.prod(len(one) + 1 for one in classes) > _SUBSETS_AFFORDED and max(map(len, classes)) < len(units) / 2:
            # Words may differ in much that no rule looks at. If that guess is wrong, the generator tries again.
            classes = _classes(
                {unit: frozenset(_takers(deriver, edge) for edge in edges) for unit, edges in phrases.items()}
            )
        found += [one for one in classes if len(one) > 1]
    return found if sum(map(len, found)) >= _MANY else []


def _units(task: GeneratorInput, crowd: Sequence[int]) -> tuple[int, list[tuple[int, int]]]:
    """The variables that relations with one handle have in common, and what each of them brings with it."""
    variables = [union(masks) for masks in task.variables]
    counts = Counter(variable for number in crowd for variable in bits(variables[number]))
    site = mask_of([variable for variable, count in counts.items() if count >= _MANY])
    units = []
    for number in crowd:
        unit, reached = 1 << number, variables[number] & ~site
        while more := mask_of([n for n, own in enumerate(variables) if own & reached]) & ~unit:
            unit |= more
            reached |= union(variables[n] for n in bits(more)) & ~site
        if unit & mask_of(crowd) == 1 << number and 2 * unit.bit_count() < len(variables):
            units.append((1 << number, unit))
    return site, units


def _classes(looks: dict[tuple[int, int], frozenset[Hashable]]) -> list[Series]:
    classes: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
    for unit, look in looks.items():
        if look:
            classes[look].append(unit)
    return list(classes.values())


def _anonymous(task: GeneratorInput, deriver: Deriver, edge: Edge, site: int) -> Hashable:
    """An edge's sign without its strings, its predicates and its own variables."""
    workspace, cells = deriver.workspace, array("i", edge.graph)
    predicates = {deriver.grammar.semantics.predicate(workspace, task.goal.relations[n][0]) for n in bits(edge.covered)}
    for offset, node in decode(edge.graph).items():
        is_site = node.type >= SKOLEM and site >> (node.type - SKOLEM) & 1
        if not is_site and (node.type >= ATOM or node.type in predicates):
            cells[offset] = -1
    return cells.tobytes()


def _takers(deriver: Deriver, edge: Edge) -> Hashable:
    """The daughters of rules that an edge could be."""
    workspace, found = deriver.workspace, []
    mark = workspace.mark()
    for rule in deriver.grammar.phrase_rules:
        for offset in rule.parts.daughters:
            found.append(workspace.unify(workspace.copy_in(rule.graph) + offset, workspace.copy_in(edge.graph)))
            workspace.undo(mark)
    return tuple(found)


def rearrangements(deriver: Deriver, root: Derivation, all_series: Sequence[Series]) -> Iterator[Derivation | None]:
    """The derivation with its modifiers in each other order; None for an order that the grammar refuses."""
    units = {unit for series in all_series for _, unit in series}
    subtrees: dict[int, Derivation] = {}
    todo = [root]
    for node in todo:
        if node.covered in units:
            subtrees.setdefault(node.covered, node)
        todo += () if node.form else node.daughters
    movable = [[subtrees[unit] for _, unit in series if unit in subtrees] for series in all_series]
    for orders in itertools.islice(_orders(movable), 1, None):
        moves = {
            id(old): new
            for slots, order in zip(movable, orders, strict=True)
            for old, new in zip(slots, order, strict=True)
        }
        yield _rebuild(deriver, root, moves, True)


def _orders(groups: Sequence[Sequence[Derivation]]) -> Iterator[tuple[Sequence[Derivation], ...]]:
    """The product of the groups' permutations, lazily, as `itertools.product` is not."""
    if not groups:
        yield ()
        return
    for rest in _orders(groups[1:]):
        for order in itertools.permutations(groups[0]):
            yield (order, *rest)


def _rebuild(deriver: Deriver, node: Derivation, moves: dict[int, Derivation], may_move: bool) -> Derivation | None:
    if may_move and id(node) in moves:
        return _rebuild(deriver, moves[id(node)], moves, False)
    if node.form:
        return node
    daughters = []
    for daughter in node.daughters:
        rebuilt = _rebuild(deriver, daughter, moves, True)
        if rebuilt is None:
            return None
        daughters.append(rebuilt)
    return node if daughters == list(node.daughters) else deriver.derive(node.item, daughters, node.solution)
