"""The paths that users give to `FeatureStructure`'s methods, and the paths that a structure has."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from tfs.errors import LimitError, NotFoundError
from tfs.structure.graph import Node, Path, decode, follow
from tfs.structure.lists import FIRST, REST, elements
from tfs.structure.signature import Signature
from tfs.structure.untyped import CONS, UNTYPED
from tfs.structure.values import Trail, path_of

GivenPath = str | int | Sequence[str | int]
"""`"ARGS.FIRST"`, `("ARGS", "FIRST")` or `("ARGS", 0)`. An integer is an index into a list, as in Python."""


def resolve(signature: Signature, graph: bytes, path: GivenPath) -> Path:
    """Return the feature numbers of a path in a graph. Raises `NotFoundError` for an undeclared feature."""
    if signature is not UNTYPED and isinstance(path, str):
        return signature.paths.get(path) or signature.path(path)
    features: list[int] = []
    steps = steps_of(signature, graph, path)
    if signature is not UNTYPED and not any(isinstance(step, int) for step in steps):
        return signature.path([str(step) for step in steps])
    for step in steps:
        if isinstance(step, str):
            features += [UNTYPED.feature(step)] if signature is UNTYPED else signature.path([step])
            continue
        if step < 0:
            nodes = decode(graph)
            start = follow(nodes, tuple(features))
            step += 0 if start is None else len(elements(nodes, start)[0])
        if not 0 <= step <= signature.limits.nodes:
            raise NotFoundError("the list has no element at this index")
        features += [REST] * step + [FIRST]
    return tuple(features)


def steps_of(signature: Signature, graph: bytes, path: GivenPath) -> tuple[str | int, ...]:
    """Return the features and indices of a path. A feature of the root may have dots or spaces in its name."""
    if isinstance(path, str):
        cells = memoryview(graph).cast("i")
        if signature is UNTYPED and (path.isidentifier() or UNTYPED.features.get(path) in cells[2 : 2 + cells[1] : 2]):
            return (path,)
        return signature.path_names(signature.path(path))
    steps = (path,) if isinstance(path, int) else path
    if (
        not isinstance(steps, Sequence)
        or isinstance(steps, bytes)
        or not all(type(step) is int or isinstance(step, str) for step in steps)
    ):
        raise TypeError(f"the argument `path` must be a string, an index or a sequence of these, not {path!r}")
    return tuple(steps)


def steps_for(signature: Signature, path: Path) -> tuple[str | int, ...]:
    """Return a path as a user would give it. Without a grammar, the features of a list's cells become an index."""
    if signature is not UNTYPED:
        return signature.path_names(path)
    steps, index = list[str | int](), 0
    for feature in path:
        steps += [] if feature == REST else [index if feature == FIRST else UNTYPED.names[feature]]
        index = index + 1 if feature == REST else 0
    return tuple(steps)


def leaf_paths(signature: Signature, graph: bytes) -> Iterator[tuple[str | int, ...]]:
    """Yield each path that ends in a node without features, or that returns to one of its own nodes."""
    nodes = decode(graph)
    above: set[int] = set()
    todo: list[tuple[int, Trail]] = [(0, None)]
    for _ in range(2 * signature.limits.nodes):
        if not todo:
            return
        offset, trail = todo.pop()
        if offset < 0:
            above.remove(~offset)
        elif offset in above or not nodes[offset].arcs:
            yield from [path_of(trail)] if trail else ()
        else:
            above.add(offset)
            todo.append((~offset, None))
            todo += [(value, (trail, step)) for step, value in reversed(_children(signature, nodes, offset))]
    raise LimitError("nodes", signature.limits.nodes, "the structure has too many paths")


def _children(signature: Signature, nodes: Mapping[int, Node], offset: int) -> list[tuple[str | int, int]]:
    """Return a node's features with their values. A list without a grammar has indices in the place of features."""
    if signature is UNTYPED and nodes[offset].type == CONS:
        return list(enumerate(elements(nodes, offset)[0]))
    features = tuple(signature.in_order(nodes[offset].arcs))
    return [(name, nodes[offset].arcs[f]) for name, f in zip(signature.path_names(features), features, strict=True)]
