"""Skeptical default unification of two structures (Carpenter 1993).

The second structure is split into pieces: the type at each path, each reentrancy of two paths, and each waiting goal
that does not come from a type. Two paths count as one if they are reentrant in both structures.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from tfs.limits import Budget
from tfs.logic.agenda import store_of
from tfs.logic.components import Component, components_of
from tfs.logic.defaults.competition import Act, Claim, Competition
from tfs.logic.defaults.pieces import Piece
from tfs.structure.explain import ORIGINS_KEPT
from tfs.structure.goals import all_nodes, has_goals
from tfs.structure.graph import Node, Path, decode, has_cycle
from tfs.structure.kernel import Workspace
from tfs.structure.lineage import carried_over
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure, unify, with_lineage

_Place = tuple[int, Path]
"""A node of the strict structure, and a path from there that the strict structure lacks."""


def default_unify(strict: FeatureStructure, default: FeatureStructure) -> FeatureStructure:
    """Return all of `strict`, and what every maximal compatible part of `default` agrees on (Carpenter 1993).

    Raises:
        tfs.Error: The structures belong to different grammars.
        tfs.LimitError: The search ran into the limit `defaults`.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(tfs.default_unify(g.term("[L sg]"), g.term("[L pl, R pl]")))
    pair[L sg, R pl]
    """
    unified = unify(strict, default)
    if unified is not None:
        return unified
    signature = strict.signature
    if default.signature is not signature and signature.owner is not None:  # another load of the same files
        default = signature.owner.term(str(default))
    graph = _default_unified(signature, strict.graph, default.graph)
    return with_lineage(
        signature, graph, carried_over(strict, graph), (strict.origins + default.origins)[-ORIGINS_KEPT:]
    )


def _default_unified(signature: Signature, strict: bytes, default: bytes) -> bytes:
    budget, nodes = Budget(signature.limits, "defaults", "default unification"), decode(default)
    with signature.workspace() as workspace:
        goals = [one for one in components_of(workspace, default) if one.is_explicit] if has_goals(default) else []
        root = workspace.copy_in(strict)
        if workspace.has_goals() and not workspace.store().propagate(workspace.mark()):
            return strict
        places: dict[int, dict[_Place, None]] = defaultdict(dict)
        claims = list(_claims(workspace, root, nodes, places, budget))
        claims += [Act(partial(_post, workspace, all_nodes(default), component, places)) for component in goals]
        Competition(workspace, budget).settle(claims)
        return workspace.extract(root) or strict


def _claims(
    workspace: Workspace, root: int, nodes: Mapping[int, Node], places: dict[int, dict[_Place, None]], budget: Budget
) -> Iterator[Claim]:
    """Yield the types and the reentrancies of the default, and record the `places` of each of its nodes.

    A cycle has endlessly many paths. So a path ends where it returns to a node, and is reentrant just with that node.
    """
    is_cyclic = has_cycle({offset: node.arcs.values() for offset, node in nodes.items()})
    todo: list[tuple[int, _Place, dict[int, _Place]]] = [(0, (workspace.find(root), ()), {})]
    for offset, place, above in todo:
        budget.spend(1 + (len(above) + len(place[1])) // 16)
        if place in places[offset]:
            continue
        node, path = place
        yield Claim(Piece((path,), nodes[offset].type), (node,))
        for other, other_path in [above[offset]] if offset in above else places[offset]:
            budget.spend()
            yield Claim(Piece((other_path, path)), (other, node))
        if offset not in above:
            places[offset][place], above = None, above | {offset: place} if is_cyclic else above
            for feature, value in nodes[offset].arcs.items():
                own = -1 if path else workspace.value(node, feature)
                todo.append((value, (own, ()) if own >= 0 else (node, (*path, feature)), above))


def _post(workspace: Workspace, graph: bytes, component: Component, places: Mapping[int, Iterable[_Place]]) -> bool:
    """Let the goals of a component wait at the first place of each of their nodes."""
    base = workspace.copy_in(graph)
    offsets = {place for _, _, at in component.calls for place in at}
    offsets |= {place for _, arcs in component.nodes for _, place in arcs}
    for offset in sorted(place for place in offsets if place >= 0):
        node, path = next(iter(places[offset]))
        if (end := Piece((path,)).ends(workspace, [node])[0]) < 0:
            return False
        workspace.redirect(base + offset, end)
    goals = [(relation, tuple(base + node for node in at), cause) for relation, at, cause in component.goals]
    return store_of(workspace).add(goals)
