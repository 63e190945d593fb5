"""The identity of nodes. The value at a path is a structure of its own, but it knows the node that it was taken from.

Such a value is called a *part*, and the structure that it was first taken from is its *whole*. While a program holds a
part, each path to the same node gives the same Python object, so `is` tells whether two values are one node.
"""

from __future__ import annotations

import threading
import weakref
from typing import TYPE_CHECKING, Any

from tfs.structure.graph import Path, decode, root_type, shortest_path
from tfs.structure.kernel import ATOM
from tfs.structure.paths import steps_for

if TYPE_CHECKING:
    from tfs.structure.structure import FeatureStructure

# A part keeps its whole alive, so the `id` of the whole is not reused while the entry lasts.
_parts: weakref.WeakValueDictionary[tuple[int, int], FeatureStructure] = weakref.WeakValueDictionary()
_lock = threading.Lock()


class NodeId:
    """The identity of a node, as a key for a dict or a set. Get one from `FeatureStructure.node_id`.

    Two ids are equal only if they stand for one node of one structure or representation. Within that structure, equal
    strings or integers count as one node. An id that is pickled together with the structure still belongs to it.

    >>> import tfs
    >>> g = tfs.loads("index < top.  relation :: [INST index].  old, dog, cat : relation.")
    >>> about = {}
    >>> for relation in g.read("< old[INST #x], dog[INST #x], cat >"):
    ...     about.setdefault(relation["INST"].node_id, []).append(str(relation.type))
    >>> list(about.values())
    [['old', 'dog'], ['cat']]
    """

    __slots__ = ("_structure",)

    def __init__(self, structure: FeatureStructure) -> None:
        self._structure = structure

    @property
    def structure(self) -> FeatureStructure:
        """The structure that has this node as its root."""
        return self._structure

    def __eq__(self, other: object) -> bool:
        return self._structure is other._structure if isinstance(other, NodeId) else NotImplemented

    def __hash__(self) -> int:
        return id(self._structure) >> 4

    def __reduce__(self) -> tuple[Any, ...]:
        whole, offset = place_of(self._structure)
        nodes = decode(whole.graph)
        path = shortest_path([0], {offset}, lambda node: nodes[node].arcs.items())
        return _revive, (whole, steps_for(whole.signature, path or ()))

    def __repr__(self) -> str:
        return f"<NodeId of {self._structure.type} at {id(self._structure):#x}>"


def _revive(whole: FeatureStructure, path: tuple[str | int, ...]) -> NodeId:
    """Unpickle an id. Stored pickles name this function, so it must keep its name and module."""
    return whole[path].node_id


def place_of(structure: FeatureStructure) -> tuple[FeatureStructure, int]:
    """Return the whole of a structure, and the offset of the structure's root in the graph of that whole."""
    return getattr(structure, "place", None) or (structure, 0)


def follow(graph: bytes, offset: int, path: Path) -> int:
    """Return the offset of the node that a path leads to from the node at `offset`, or -1 if there is none."""
    cells = memoryview(graph).cast("i")
    for feature in path:
        arc, end = offset + 2, offset + 2 + cells[offset + 1]
        while arc < end and cells[arc] != feature:
            arc += 2
        if arc == end:
            return -1
        offset += cells[arc + 1]
    return offset


def registered(part: FeatureStructure) -> FeatureStructure:
    """Return the one object that stands for the node of a new part: the part itself, unless an older one is in use."""
    whole, offset = place_of(part)
    if not offset:
        return whole
    type_ = root_type(part.graph)
    with _lock:
        return _parts.setdefault((id(whole), -type_ if type_ >= ATOM else offset), part)
