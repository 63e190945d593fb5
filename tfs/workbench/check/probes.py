"""Choosing values on which a rule's calls may fail, since types cannot tell which values a call accepts."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.graph import Path, decode
from tfs.structure.kernel import ATOM, Workspace
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.regions import Box, paths_below


def _called_nodes(rule: Rule) -> list[int]:
    calls = [*rule.calls, *(call for condition in rule.conditions for call in condition.calls)]
    return [node for call in calls for node in call.nodes]


def called_paths(workspace: Workspace, rule: Rule, place: int) -> dict[Path, int]:
    """Return the paths of a source relation whose values are passed to a call, with their types in the rule."""
    workspace.undo(0)
    base = workspace.copy_in(rule.graph)
    for condition in rule.conditions:
        condition.assume(workspace, base)
    called = {workspace.find(base + node) for node in _called_nodes(rule)}
    paths = paths_below(workspace, base + rule.sources[place])
    return {path: workspace.type_of(node) for path, node in paths if node in called and path}


def probes(workspace: Workspace, rule: Rule, place: int) -> Iterator[Box]:
    """Yield boxes that give the called paths test values: the rule's own, their neighbours, and a few simple ones."""
    signature, hierarchy = workspace.signature, workspace.signature.hierarchy
    nodes, paths = decode(rule.graph), called_paths(workspace, rule, place)
    written = [nodes[node].type for node in _called_nodes(rule)]
    values = [signature.value_of(type_) for type_ in written]
    numbers = [value + step for value in values if isinstance(value, int) for step in (0, -1, 1)]
    texts = [value for value in values if isinstance(value, str)]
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
            fitting = (type_ for type_ in candidates if type_ >= ATOM or not (is_value or own == TOP))
            narrower = dict.fromkeys(workspace.meet(own, type_) for type_ in fitting)
            options.append([(path, type_) for type_ in narrower if type_ not in (BOTTOM, own)])
    return filter(None, product(*filter(None, options)))
