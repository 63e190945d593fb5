"""Set operations on possible inputs, by which `tfs check` finds what the rules leave uncovered.

A *region* is a graph, and stands for all the relations that it subsumes. A *box* narrows some paths of a region. Since
types have exact complements, a box can be subtracted: `termin[INST entity]` without the box `INST: time` leaves the
region `termin[INST entity & ~time]`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from tfs.hierarchy.base import BOTTOM
from tfs.limits import Budget
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace

Box = tuple[tuple[Path, int], ...]
"""Paths with their types, the shorter paths first. The empty box contains everything."""

Sharing = tuple[tuple[Path, Path], ...]
"""Pairs of paths that must be reentrant. Such requirements can never exhaust a region."""


def paths_below(workspace: Workspace, root: int) -> Iterator[tuple[Path, int]]:
    """Yield each node that is reachable from a root, with its shortest path."""
    queue: list[tuple[Path, int]] = [((), workspace.find(root))]
    seen = {queue[0][1]}
    for path, node in queue:
        yield path, node
        for feature, value in workspace.arcs(node):
            if value not in seen:
                seen.add(value)
                queue.append(((*path, feature), value))


def box_of(workspace: Workspace, region: bytes, narrowed: int) -> Box:
    """Return the box that narrows a region to the types of the node `narrowed`, without what constraints imply."""
    mark, box = workspace.mark(), []
    root = workspace.copy_in(region)
    for path, node in paths_below(workspace, narrowed):
        own, type_ = workspace.follow(root, path), workspace.type_of(node)
        if own >= 0 and not workspace.type_subsumes(type_, workspace.type_of(own)):
            box.append((path, type_))
            if not workspace.narrow(own, type_):
                break
    workspace.undo(mark)
    return tuple(box)


def sharing_of(workspace: Workspace, region: bytes, narrowed: int) -> Sharing:
    """Return the reentrancies of the node `narrowed` that a region with the same types would not have."""
    box, mark, sharing = box_of(workspace, region, narrowed), workspace.mark(), []
    first_paths = {node: path for path, node in paths_below(workspace, narrowed)}
    root = workspace.copy_in(region)
    if not narrow_to(workspace, root, box):
        first_paths.clear()
    for node, path in first_paths.items():
        for feature, value in workspace.arcs(node):
            pair = first_paths[value], (*path, feature)
            a, b = workspace.follow(root, pair[0]), workspace.follow(root, pair[1])
            if a != b and min(a, b) >= 0 and workspace.type_of(value) < ATOM and workspace.unify(a, b):
                sharing.append(pair)
    workspace.undo(mark)
    return tuple(sharing)


def has_values(box: Box) -> bool:
    """Return whether a box requires a particular string or integer. Such boxes can never exhaust a type."""
    return any(type_ >= ATOM for _, type_ in box)


def narrow_to(workspace: Workspace, root: int, box: Box) -> bool:
    """Narrow a node to a box, and return whether that succeeded. After a failure, the caller must undo."""
    return all((node := workspace.follow(root, path)) >= 0 and workspace.narrow(node, type_) for path, type_ in box)


def within(workspace: Workspace, regions: Sequence[bytes], box: Box, sharing: Sharing = ()) -> list[bytes]:
    """Return the parts of some regions that lie inside a box and have the given reentrancies."""
    mark, pieces = workspace.mark(), []
    for region in regions:
        root = workspace.copy_in(region)
        fits = narrow_to(workspace, root, box)
        for paths in sharing:
            a, b = (workspace.follow(root, path) for path in paths)
            fits = fits and min(a, b) >= 0 and workspace.unify(a, b)
        if fits and (piece := workspace.extract(root)) is not None:
            pieces.append(piece)
        workspace.undo(mark)
    return pieces


def without(workspace: Workspace, regions: Sequence[bytes], boxes: Iterable[Box], budget: Budget) -> list[bytes]:
    """Return the parts of some regions that lie outside all the boxes, as disjoint regions."""
    left = list(regions)
    for box in sorted(dict.fromkeys(boxes), key=len):
        if not has_values(box):
            budget.spend(len(left))
            left = [piece for region in left for piece in _outside(workspace, region, box)]
    return left


def _outside(workspace: Workspace, region: bytes, box: Box) -> list[bytes]:
    """Subtract a box. The nth piece is inside the box at the first n - 1 paths, and outside it at the nth."""
    hierarchy, start = workspace.signature.hierarchy, workspace.mark()
    root, pieces = workspace.copy_in(region), []
    for path, type_ in box:
        node, mark = workspace.follow(root, path), workspace.mark()
        if node >= 0 and not workspace.type_subsumes(type_, workspace.type_of(node)):
            rest = workspace.meet(workspace.type_of(node), hierarchy.complement(type_))
            if rest != BOTTOM and workspace.narrow(node, rest) and (piece := workspace.extract(root)) is not None:
                pieces.append(piece)
            workspace.undo(mark)
        if node < 0 or not workspace.narrow(node, type_):
            pieces = [region]
            break
    workspace.undo(start)
    return pieces
