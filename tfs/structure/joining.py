"""Restores the sharing among structures that were taken from larger ones, and have been put into one graph.

A list of the relations `chase` and `dog` first holds a separate copy of each. Its lineage leads to the representation
in which the two relations shared a variable, and unifying each copy with that representation joins the two again. A
value that a changed copy has replaced is first replaced in all other copies of the same node.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from tfs.structure.from_data import DataReader, MisfitError, built
from tfs.structure.graph import decode
from tfs.structure.identity import place_of
from tfs.structure.kernel import Workspace
from tfs.structure.lineage import Arc, Lineage, counterparts, lineage_of
from tfs.structure.signature import Signature


def joined(signature: Signature, graph: bytes, lineage: Lineage, spreads_changes: bool = True) -> bytes:
    """Return a graph in which all nodes that stand for one node are one. Raises `DataError` if their values clash.

    Unless the join `spreads_changes`, each node that leads to a replaced value is a new node, as it is after `with`.
    """
    return built(signature, partial(_join, graph, lineage, spreads_changes))[0] if lineage.sources else graph


def _join(graph: bytes, lineage: Lineage, spreads_changes: bool, reader: DataReader) -> None:
    workspace, owner = reader.workspace, reader.signature.owner
    root = reader.start(workspace.copy_in(graph))
    wholes: dict[int, tuple[int, bytes]] = {}
    pairs: list[tuple[int, int]] = []
    changed: list[Arc] = []
    todo = [(root, graph, lineage)]
    for base, own, (sources, cut) in todo:
        changed += [(base + offset, feature) for offset, feature in sorted(cut) if spreads_changes]
        new = _leading_to(own, cut) if cut and not spreads_changes else ()
        for offset, source in sources.items():
            whole, start = place_of(source)
            if id(whole) not in wholes:
                is_of_other_load = whole.signature is not reader.signature
                other = owner.term(str(whole)).graph if is_of_other_load and owner else whole.graph
                wholes[id(whole)] = workspace.copy_in(other), other
                todo.append((*wholes[id(whole)], lineage_of(whole)))
            other_base, other = wholes[id(whole)]
            found = [(offset, start)] * bool(offset) + counterparts(own, offset, other, start, cut)
            pairs += [(base + node, other_base + counterpart) for node, counterpart in found if node not in new]
    reader.surroundings = [base for base, _ in wholes.values()] + _overwrite(workspace, pairs, changed)
    if not all(workspace.unify(*pair) for pair in pairs):
        raise MisfitError
    for node in workspace.reachable(root) if changed else ():  # a new value must also fit the other relations
        if workspace.arcs(node) and not workspace.unify(node, workspace.create(workspace.type_of(node))):
            raise MisfitError


def _leading_to(graph: bytes, arcs: Iterable[Arc]) -> set[int]:
    """Return the nodes from which a path goes through one of some arcs."""
    parents = defaultdict(list)
    for offset, node in decode(graph).items():
        for value in node.arcs.values():
            parents[value].append(offset)
    found = [offset for offset, _ in arcs]
    for offset in found:
        found += parents.pop(offset, ())
    return set(found)


def _overwrite(workspace: Workspace, pairs: Iterable[tuple[int, int]], changed: list[Arc]) -> list[int]:
    """Give the value of each changed arc to all unchanged copies of its node. Return the values that they have lost."""
    neighbours = defaultdict(list)
    for one, other in pairs if changed else ():
        neighbours[one].append(other)
        neighbours[other].append(one)
    done, lost = set(), []
    changed_arcs = set(changed)
    for arc in changed:
        if arc in done:
            continue
        done.add(arc)
        copies, feature, value = [arc[0]], arc[1], workspace.value(*arc)
        for node in copies:
            copies += [other for other in neighbours[node] if (other, feature) not in done]
            done.update((other, feature) for other in neighbours[node])
            if (node, feature) not in changed_arcs and (old := workspace.value(node, feature)) >= 0 and value >= 0:
                lost.append(old)
                workspace.replace(node, feature, value)
    return lost
