"""Sets of inputs. A region is a graph, which stands for all that it subsumes; a box narrows some of its paths."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from tfs.hierarchy.base import BOTTOM
from tfs.limits import Budget
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace

Box = tuple[tuple[Path, int], ...]
"""Paths with their types, the shorter paths first. The empty box holds everything."""

Sharing = tuple[tuple[Path, Path], ...]
"""Pairs of paths that lead to one node. No number of such demands exhausts a region."""


def paths_below(workspace: Workspace, root: int) -> Iterator[tuple[Path, int]]:
    """Each node below a root, with its shortest path."""
    queue: list[tuple[Path, int]] = [((), workspace.find(root))]
    seen = {queue[0][1]}
    for path, node in queue:
        yield path, node
        for feature, value in workspace.arcs(node):
            if value not in seen:
                seen.add(value)
                queue.append(((*path, feature), value))


def box_of(workspace: Workspace, region: bytes, narrowed: int) -> Box:
    """The types that a node has beyond those of a region, less those that the constraints then imply."""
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
    """The paths that lead to one node below `narrowed`, but to two in a region that has been given the same types."""
    box, mark, sharing = box_of(workspace, region, narrowed), workspace.mark(), []
    first_paths = {node: path for path, node in paths_below(workspace, narrowed)}
    root = workspace.copy_in(region)
    for node, path in first_paths.items() if narrow_to(workspace, root, box) else ():
        for feature, value in workspace.arcs(node):
            pair = first_paths[value], (*path, feature)
            a, b = workspace.follow(root, pair[0]), workspace.follow(root, pair[1])
            if a != b and min(a, b) >= 0 and workspace.type_of(value) < ATOM and workspace.unify(a, b):
                sharing.append(pair)
    workspace.undo(mark)
    return tuple(sharing)


def has_values(box: Box) -> bool:
    """Whether a box asks for a certain string or integer. No number of such boxes exhausts a type."""
    return any(type_ >= ATOM for _, type_ in box)


def narrow_to(workspace: Workspace, root: int, box: Box) -> bool:
    """Narrow a node to a box. On failure the workspace is to be undone."""
    return all((node := workspace.follow(root, path)) >= 0 and workspace.narrow(node, type_) for path, type_ in box)


def within(workspace: Workspace, regions: Sequence[bytes], box: Box, sharing: Sharing = ()) -> list[bytes]:
    """What some regions have inside a box, where some paths lead to one node."""
    mark, pieces = workspace.mark(), []
    for region in regions:
        root = workspace.copy_in(region)
        fits = narrow_to(workspace, root, box)
        for paths in sharing if fits else ():
            a, b = (workspace.follow(root, path) for path in paths)
            fits = fits and min(a, b) >= 0 and workspace.unify(a, b)
        if fits and (piece := workspace.extract(root)) is not None:
            pieces.append(piece)
        workspace.undo(mark)
    return pieces


def without(workspace: Workspace, regions: Sequence[bytes], boxes: Iterable[Box], budget: Budget) -> list[bytes]:
    """What is left of some regions outside all boxes, as disjoint regions."""
    left = list(regions)
    for box in sorted(dict.fromkeys(boxes), key=len):
        if not has_values(box):
            budget.spend(len(left))
            left = [piece for region in left for piece in _outside(workspace, region, box)]
    return left


def _outside(workspace: Workspace, region: bytes, box: Box) -> list[bytes]:
    """The nth piece is inside the box at the paths before the nth, and outside it at that one."""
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
