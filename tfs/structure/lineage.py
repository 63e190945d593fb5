"""What a changed copy remembers of the structures that it was made from.

`dog.replace("INST.NUM", "pl")` is a new relation, but its `INST` still stands for the variable that `dog` shares with
other relations. The lineage of the copy says so, and `tfs.structure.joining` restores the sharing from it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, NamedTuple

from tfs.structure.identity import follow
from tfs.structure.kernel import ATOM

if TYPE_CHECKING:
    from tfs.structure.graph import Path
    from tfs.structure.structure import FeatureStructure

Arc = tuple[int, int]
"""The offset of a node, and one of its features."""


class Lineage(NamedTuple):
    """`sources` has the structure that each of some offsets stands for, apart from the values of the `changed` arcs.

    The root of a copy is a new node, so of the source at offset 0 only the nodes below the root count.
    """

    sources: dict[int, FeatureStructure]
    changed: frozenset[Arc] = frozenset()


def lineage_of(structure: FeatureStructure) -> Lineage:
    """Return what a copy of a structure inherits. A part is its own source, and a structure read from text has none."""
    if hasattr(structure, "place"):
        return Lineage({0: structure})
    return getattr(structure, "lineage", None) or Lineage({})


def counterparts(
    graph: bytes, start: int, other: bytes, other_start: int, cut: Collection[Arc]
) -> list[tuple[int, int]]:
    """Return the pairs of nodes that one path reaches in two graphs, except through the `cut` arcs of the first graph.

    Strings and integers are left out, and the two starting nodes are listed only if a cycle leads back to them.
    """
    cells, other_cells = memoryview(graph).cast("i"), memoryview(other).cast("i")
    todo, found = [(start, other_start)], dict[tuple[int, int], None]()
    for node, counterpart in todo:
        slots = range(counterpart + 2, counterpart + 2 + other_cells[counterpart + 1], 2)
        values = {other_cells[slot]: counterpart + other_cells[slot + 1] for slot in slots}
        for slot in range(node + 2, node + 2 + cells[node + 1], 2):
            if cells[slot] in values and (node, cells[slot]) not in cut:
                pair = node + cells[slot + 1], values[cells[slot]]
                if pair not in found and min(cells[pair[0]], other_cells[pair[1]]) < ATOM:
                    found[pair] = None
                    todo.append(pair)
    return list(found)


def carried_over(structure: FeatureStructure, copy: bytes, cut: Iterable[Arc] = ()) -> Lineage:
    """Return the lineage of a structure for its copy, in which the structure's `cut` arcs have other values."""
    sources, changed = lineage = lineage_of(structure)
    cut = frozenset(cut)
    if not sources or not (cut or changed or sources.keys() - {0}):
        return lineage
    moved = dict(counterparts(structure.graph, 0, copy, 0, cut)) | {0: 0}
    return Lineage(
        {moved[offset]: source for offset, source in sources.items() if offset in moved},
        frozenset((moved[offset], feature) for offset, feature in changed | cut if offset in moved),
    )


def of_unification(a: FeatureStructure, b: FeatureStructure, path: Path, result: bytes) -> Lineage:
    """Return the lineage of `b` unified into `a` at a path. A node keeps its first source, so no lineage grows long."""
    sources, changed = carried_over(a, result)
    if path and lineage_of(b).sources:
        return Lineage({follow(result, 0, path): b} | sources, changed)
    return Lineage(sources, changed) if sources or path else carried_over(b, result)
