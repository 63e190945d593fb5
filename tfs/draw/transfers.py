"""The figure of a transfer: source and target side by side, in a band for each set of relations that rules join."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping

from tfs.draw.figures import Band, End, Figure, Joint, View, fitted
from tfs.draw.matrix import Value
from tfs.semantics.representation import Representation
from tfs.structure.graph import Node, decode
from tfs.structure.lists import elements
from tfs.structure.outline import Outline
from tfs.text.names import fold
from tfs.transfer.ordered.exchange import MrsRepresentation
from tfs.transfer.ordered.results import OrderedResult
from tfs.transfer.results import Result

_LONGEST_PATH = 8


class _Classes:
    """Union and find."""

    def __init__(self) -> None:
        self._above: dict[Hashable, Hashable] = {}

    def find(self, one: Hashable) -> Hashable:
        passed = []
        while one in self._above:
            passed.append(one)
            one = self._above[one]
        self._above.update(dict.fromkeys(passed, one))
        return one

    def join(self, one: Hashable, other: Hashable) -> None:
        if (one := self.find(one)) != (other := self.find(other)):
            self._above[one] = other


def of_result(result: Result, view: View) -> Figure:
    """A node that the rules pass on has the same tag on both sides."""
    flow = result.flow
    moves = () if isinstance(result, OrderedResult) else flow.moves
    languages = next((move.rule.heading.languages for move in moves if move.rule.heading.languages), None)
    left, right = (f" ({language})" for language in languages) if languages else ("", "")
    figure = Figure(headings=(f"source{left}", f"target{right}"), faults=[str(one) for one in result.problems])
    source_tags, target_tags = tags_of(result)
    sources = _relations(result.source, view, figure, source_tags)
    targets = _relations(result.target, view, figure, target_tags)

    classes = _Classes()
    for move in flow.moves:
        for relation in (*move.took, *move.made):
            classes.join(relation, (*move.took, *move.made)[0])
    bands: dict[Hashable, Band] = defaultdict(Band)
    origins: dict[int, End] = {}
    columns: dict[int, int] = defaultdict(int)
    for relation, value in enumerate(sources):
        band = bands[classes.find(relation)]
        origins[relation] = "left", len(band.left)
        band.left.append(value)
    for move, step in zip(flow.moves, result.trace, strict=True):
        # An ordered rule may take nothing, and even give nothing.
        band = bands[classes.find((*move.took, *move.made, None)[0])]
        column = max((columns[relation] for relation in move.took), default=0)
        joint: End = "joint", len(band.joints)
        detail = f"{', '.join(step.source) or '(nothing)'} → {', '.join(step.target) or '(nothing)'}"
        band.joints.append(Joint(f"law {step.rule}" if step.is_law else step.rule, detail, column))
        band.links += dict.fromkeys((origins[relation], joint) for relation in move.took)
        for relation in move.made:
            origins[relation], columns[relation] = joint, column + 1
    for relation, value in zip(flow.target, targets, strict=False):
        band = bands[classes.find(relation)]
        band.links.append((origins[relation], ("right", len(band.right))))
        band.right.append(value)
    figure.bands += bands.values()
    return figure


def _relations(representation: Representation, view: View, figure: Figure, tags: Mapping[int, int]) -> list[Value]:
    """One matrix for each relation, even if the folding closes a part of their list."""
    root = fitted(representation, view, figure, tags=tags)
    shown = {value.node: value for value in reversed(root.children) if not value.is_tail}
    nodes, describe = decode(representation.graph), representation.signature.describe
    return [shown.get(node) or Value("fold", describe(nodes[node].type)) for node in dict.fromkeys(elements(nodes)[0])]


def _places(nodes: Mapping[int, Node], relation: int) -> Iterator[tuple[tuple[int, ...], int]]:
    """The arcs near a relation, each as a path and the node that it leads to."""
    queue: list[tuple[tuple[int, ...], int]] = [((), relation)]
    seen = set()
    for path, node in queue:
        yield path, node
        if node not in seen and len(path) < _LONGEST_PATH:
            seen.add(node)
            queue += [((*path, feature), value) for feature, value in nodes[node].arcs.items()]


def _variable_numbers(side: Representation) -> dict[int, int]:
    """Under ordered rules a variable keeps its number from state to state."""
    assert isinstance(side, MrsRepresentation)
    nodes, features = decode(side.graph), side.signature.features
    return {
        nodes[offset].arcs[features[fold(role)]]: variable
        for member, offset in zip(side.mrs.members(True), elements(nodes)[0], strict=True)
        for role, variable in member.roles.items()
        if fold(role) in features
    }


def tags_of(result: Result) -> tuple[dict[int, int], dict[int, int]]:
    """Numbers for the shared nodes of each side. Two places hold one node if the rules between them say so."""
    if isinstance(result, OrderedResult):
        return _variable_numbers(result.source), _variable_numbers(result.target)
    flow, classes = result.flow, _Classes()
    for number, move in enumerate(flow.moves):
        nodes, rule = decode(move.rule.graph), move.rule
        sides = list(zip(move.took, rule.sources, strict=True))
        if len(move.made) == len(rule.targets):
            sides += zip(move.made, rule.targets, strict=True)
        for relation, offset in sides:
            for path, node in _places(nodes, offset):
                classes.join((relation, path), ("rule", number, node))
    source, target = (Outline(side.signature, side.graph, full=True) for side in (result.source, result.target))
    source_tags = {node: n for n, node in enumerate(sorted(source.shared), 1)}
    held: dict[Hashable, int] = {}
    for relation, offset in enumerate(dict.fromkeys(elements(source.nodes)[0])):
        for path, node in _places(source.nodes, offset):
            held.setdefault(classes.find((relation, path)), node)
    originals: dict[int, list[int]] = defaultdict(list)
    for relation, offset in zip(flow.target, elements(target.nodes)[0], strict=False):
        for path, node in _places(target.nodes, offset):
            if (original := held.get(classes.find((relation, path)))) is not None:
                originals[node].append(original)
    target_tags, fresh = {}, itertools.count(len(source_tags) + 1)
    unused = dict(source_tags)
    for node in sorted(target.nodes, key=lambda one: (one not in target.shared, one)):
        original = next((one for one in originals[node] if one in unused), None)
        if original is not None:
            target_tags[node] = unused.pop(original)
        elif node in target.shared:
            target_tags[node] = next(fresh)
            if originals[node]:
                source_tags.setdefault(originals[node][0], target_tags[node])
    return source_tags, target_tags
