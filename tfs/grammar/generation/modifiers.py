"""Keeps the generator from building every subset of a head's intersective modifiers.

In "big old red wooden house", n adjectives would make a phrase for each of their 2^n subsets. But if the grammar cannot
tell the adjectives apart, every order can be had from the input's order by exchanging subtrees. So the chart builds
only that order, which takes n^2 phrases, and the other orders are made afterwards, when they are asked for.
"""

from __future__ import annotations

import itertools
import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial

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
"""Interchangeable modifiers in order. Each is two bit sets: its own relation, and all relations of its phrase."""


def in_order(series: Series, daughters: Sequence[Edge]) -> bool:
    """Tell whether the modifiers in some daughters, from left to right, are consecutive in a series."""
    places = [n for daughter in daughters for n, (own, _) in enumerate(series) if daughter.covered & own]
    return all(b == a + 1 for a, b in itertools.pairwise(places))


def find_series(
    source: GeneratorInput, deriver: Deriver, phrases_of: Callable[[int, list[Series]], list[Edge]]
) -> list[Series]:
    """Find the interchangeable modifiers. `phrases_of` builds the edges for some relations, given earlier series."""
    workspace, semantics = deriver.workspace, deriver.grammar.semantics
    by_handle: dict[int | None, list[int]] = defaultdict(list)
    for number, nodes in enumerate(source.goal.relations):
        by_handle[source.variable(semantics.handle(workspace, nodes[0]))].append(number)
    groups = [_units(source, group) for handle, group in by_handle.items() if handle is not None and len(group) > _MANY]
    found: list[Series] = []
    for site, units in sorted(groups, key=lambda group: union(unit for _, unit in group[1]).bit_count()):
        if len(units) < _MANY:
            continue
        phrases = {unit: phrases_of(unit[1], found) for unit in units}
        classes = _classes(phrases, partial(_anonymous, source, deriver, site))
        subsets = math.prod(len(members) + 1 for members in classes)
        if subsets > _SUBSETS_AFFORDED and max(map(len, classes)) < len(units) / 2:
            # Words may differ in much that no rule looks at. If that guess is wrong, the generator tries again.
            classes = _classes(phrases, partial(_accepting_daughters, deriver))
        found += [members for members in classes if len(members) > 1]
    return found if sum(map(len, found)) >= _MANY else []


def _units(source: GeneratorInput, group: Sequence[int]) -> tuple[int, list[tuple[int, int]]]:
    """For relations with one handle, return the variables that they share, and each relation with its dependents."""
    variables = [union(masks) for masks in source.variables]
    counts = Counter(variable for number in group for variable in bits(variables[number]))
    site = mask_of([variable for variable, count in counts.items() if count >= _MANY])
    units = []
    for number in group:
        unit, reached = 1 << number, variables[number] & ~site
        while more := mask_of([n for n, own in enumerate(variables) if own & reached]) & ~unit:
            unit |= more
            reached |= union(variables[n] for n in bits(more)) & ~site
        if unit & mask_of(group) == 1 << number and 2 * unit.bit_count() < len(variables):
            units.append((1 << number, unit))
    return site, units


def _classes(phrases: dict[tuple[int, int], list[Edge]], key: Callable[[Edge], Hashable]) -> list[Series]:
    """Group the modifiers whose phrases have the same set of keys."""
    classes: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
    for unit, edges in phrases.items():
        if edges:
            classes[frozenset(map(key, edges))].append(unit)
    return list(classes.values())


def _anonymous(source: GeneratorInput, deriver: Deriver, site: int, edge: Edge) -> Hashable:
    """Return an edge's sign without its strings, its predicates and the variables that are not in `site`."""
    workspace, cells = deriver.workspace, array("i", edge.graph)
    predicates = {
        deriver.grammar.semantics.predicate(workspace, source.goal.relations[n][0]) for n in bits(edge.covered)
    }
    for offset, node in decode(edge.graph).items():
        is_site = node.type >= SKOLEM and site >> (node.type - SKOLEM) & 1
        if not is_site and (node.type >= ATOM or node.type in predicates):
            cells[offset] = -1
    return cells.tobytes()


def _accepting_daughters(deriver: Deriver, edge: Edge) -> Hashable:
    """Tell for each daughter of each phrase rule whether an edge unifies with that daughter."""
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
        if not node.form:
            todo += node.daughters
    movable = [[subtrees[unit] for _, unit in series if unit in subtrees] for series in all_series]
    for orders in itertools.islice(_orders(movable), 1, None):
        moves = dict(zip(map(id, itertools.chain(*movable)), itertools.chain(*orders), strict=True))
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
