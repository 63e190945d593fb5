"""Values on which a rule's calls may fail. Types cannot tell which integers, strings or lists a call accepts."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.graph import Path, decode
from tfs.structure.kernel import ATOM, Workspace
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.regions import Box, paths_below
from tfs.workbench.check.survey import assume

_MOST_BOXES = 32


def _called_nodes(rule: Rule) -> list[int]:
    calls = [*rule.calls, *(call for condition in rule.conditions for call in condition.calls)]
    return [node for call in calls for node in (*call.arguments, call.result)]


def called_paths(workspace: Workspace, rule: Rule, place: int) -> dict[Path, int]:
    """The paths of a source relation whose values are given to a call, each with the type that the rule knows."""
    workspace.undo(0)
    base = workspace.copy_in(rule.graph)
    for condition in rule.conditions:
        assume(workspace, base, condition)
    called = {workspace.find(base + node) for node in _called_nodes(rule)}
    paths = paths_below(workspace, base + rule.sources[place])
    return {path: workspace.type_of(node) for path, node in paths if node in called and path}


def probes(workspace: Workspace, rule: Rule, place: int) -> Iterator[Box]:
    """Boxes that give values to those paths: the rule's own values and their neighbours, and what else is simplest."""
    signature, hierarchy = workspace.signature, workspace.signature.hierarchy
    nodes, paths = decode(rule.graph), called_paths(workspace, rule, place)
    written = [nodes[node].type for node in _called_nodes(rule)]
    values = [signature.value_of(type_) for type_ in written]
    numbers = [one + step for one in values if isinstance(one, int) for step in (0, -1, 1)]
    texts = [one for one in values if isinstance(one, str)]
    candidates = [
        *map(signature.atom, [*numbers, 0, 1, 1000, -1]),
        *map(signature.atom, ["x", *texts]),
        hierarchy.null,
        *(hierarchy.complement(type_) for type_ in written if type_ != TOP and type_ < ATOM),
    ]
    options = []
    for path, own in paths.items():
        if own != TOP or numbers or texts:
            is_value = own in (hierarchy.integer, hierarchy.string)
            fitting = (one for one in candidates if one >= ATOM or not (is_value or own == TOP))
            narrower = dict.fromkeys(workspace.meet(own, one) for one in fitting)
            options.append([(path, type_) for type_ in narrower if type_ not in (BOTTOM, own)])
    return islice(filter(None, product(*filter(None, options))), _MOST_BOXES)
