"""Chart mapping (Adolphs et al. 2008): ordered rules that rewrite the tokens or the words of a lattice.

A rule matches some input arcs and some context arcs, by unification, regular expressions and position. It removes the
input arcs and adds its output arcs. For example, a rule may replace the adjacent tokens "3", ":" and "15" by one token
for a time of day. Each rule applies until it changes nothing, and then the next rule takes its turn.
Compiled with mapping.pxd.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

from attrs import define, frozen

from tfs.errors import Diagnostic, Error, GrammarError, LimitError, Position
from tfs.limits import Budget
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.structure.matching import assignments

START, END = -1, -2
"""In positional constraints, the ends of the lattice. Other numbers count a rule's patterns, then its outputs."""

Relation = Literal["<", "<<", "@"]
"""Directly before, somewhere before, and in the same place."""


@define(eq=False)
class Arc:
    """A token or a word. Vertices are numbers in the order of the text, with fractions where a token was split."""

    start: float
    end: float
    graph: bytes
    form: str | None = None


class Pattern(NamedTuple):
    """One member of a rule's input or context. Its nodes are offsets in the rule's graph."""

    node: int
    expressions: Sequence[tuple[int, Any]]
    """Nodes that must be strings, each with the regular expression that must match the whole of it."""
    admits: Callable[[str], object] | None
    """A test of an arc's form, which fallbacks most unifications."""
    positions: Sequence[tuple[int, Relation, int]]
    """The constraints that can be tested once this pattern and those before it are matched."""
    unless: Sequence[bytes] = ()
    """Graphs that a matching arc must not unify with."""


class Capture(NamedTuple):
    """A group of the regular expression at a node, and what is done to its case."""

    node: int
    group: int
    convert: Callable[[str], str]


@frozen(eq=False, kw_only=True)
class MappingRule:
    name: str
    position: Position | None
    graph: bytes
    patterns: Sequence[Pattern]
    consumed: int
    """The number of patterns that are the rule's input. The remaining patterns are its context."""
    outputs: Sequence[int]
    templates: Sequence[tuple[int, Sequence[str | Capture]]]
    """Nodes that become strings, with the pieces of each."""
    placement: Sequence[tuple[int, Relation, int]]
    """The constraints on where the outputs go."""
    jump: int | None = None
    """The number of the rule to go on with, if this one changes something."""
    fault: tuple[Diagnostic, ...] = ()
    """If the rule only stands in for a faulty rule: the error for each input that the rule matches."""


class MappingError(Error):
    """A rule that has no place for its output."""


def _about(rule: MappingRule, message: str) -> str:
    return f"{f'{rule.position}: ' if rule.position else ''}the rule {rule.name} {message}"


class Mapper:
    """One lattice, whose `arcs` the rules rewrite. `form` is the path at which a new arc has its form."""

    def __init__(self, workspace: Workspace, arcs: Iterable[Arc], final: int, form: Path, budget: Budget) -> None:
        self._workspace, self._form, self._budget = workspace, form, budget
        self.arcs = dict.fromkeys(arcs)
        self._ends = {START: Arc(0, 0, b""), END: Arc(final, final, b"")}
        self._vertices: set[float] = set()
        self._most: dict[MappingRule, int] = {}
        self._applications: dict[MappingRule, int] = {}

    def apply(self, rules: Sequence[MappingRule]) -> None:
        number = 0
        while number < len(rules):
            rule, seen = rules[number], set[Arc]()
            before = self._applications.get(rule)
            self._most.setdefault(rule, self._budget.limits.rewrites + len(self.arcs))
            self._budget.renew()
            while self._round(rule, seen):
                pass
            number = rule.jump if rule.jump is not None and self._applications.get(rule) != before else number + 1

    def _round(self, rule: MappingRule, seen: set[Arc]) -> bool:
        """Apply each match with an arc that the rule has not `seen` yet. Return whether there are new arcs."""
        workspace, arcs, present, options = self._workspace, list(self.arcs), self.arcs, []
        for pattern in rule.patterns:
            admits = pattern.admits
            options.append([n for n, arc in enumerate(arcs) if not admits or arc.form is None or admits(arc.form)])
            if not options[-1]:
                return False
        mark = workspace.mark()
        base, last = workspace.copy_in(rule.graph), len(options) - 1
        chosen, matches, is_new = dict(self._ends), dict[int, Any](), [False] * (last + 2)

        tied = [_tied(pattern, place, arcs, options[place]) for place, pattern in enumerate(rule.patterns)]

        def try_match(place: int, number: int) -> bool:
            pattern = rule.patterns[place]
            chosen[place] = arc = arcs[number]
            is_new[place] = is_new[place - 1] or arc not in seen
            if arc not in present or (place == last and not is_new[place]):
                return False
            for left, relation, right in pattern.positions:
                if not _is_placed(chosen[left], relation, chosen[right]):
                    return False
            if place and chosen[0] not in present:
                return False
            if pattern.unless and any(self._unifiable(arc.graph, graph) for graph in pattern.unless):
                return False
            if not workspace.unify(base + pattern.node, workspace.copy_in(arc.graph)):
                return False
            for node, expression in pattern.expressions:
                text = self._text(base + node)
                matches[node] = None if text is None else expression.fullmatch(text)
                if matches[node] is None:
                    return False
            if place < last and (tie := tied[place + 1]) is not None:
                earlier = chosen[tie.pattern]
                options[place + 1] = tie.arcs.get(earlier.start if tie.at_start else earlier.end, [])
            return True

        grown = False
        for match in assignments(workspace, try_match, range(last + 1), options, range(len(arcs)), (), self._budget):
            if rule.fault:
                raise GrammarError(*rule.fault)
            matched = [arcs[number] for number in match]
            if all(arc in present for arc in matched):
                outputs = self._outputs(rule, base, matched, matches)
                grown |= outputs is not None and self._replace(rule, matched[: rule.consumed], outputs)
        workspace.undo(mark)
        seen.update(arcs)
        return grown

    def _unifiable(self, left: bytes, right: bytes) -> bool:
        workspace = self._workspace
        mark = workspace.mark()
        fits = workspace.unify(workspace.copy_in(left), workspace.copy_in(right))
        workspace.undo(mark)
        return fits

    def _text(self, node: int) -> str | None:
        value = None if node < 0 else self._workspace.signature.value_of(self._workspace.type_of(node))
        return value if isinstance(value, str) else None

    def _outputs(self, rule: MappingRule, base: int, matched: list[Arc], matches: dict[int, Any]) -> list[Arc] | None:
        workspace, outputs = self._workspace, []
        for node, pieces in rule.templates:
            text = "".join(p if isinstance(p, str) else p.convert(matches[p.node][p.group] or "") for p in pieces)
            if len(text) > self._budget.limits.characters:
                raise LimitError("characters", self._budget.limits.characters, _about(rule, "loops"))
            if not workspace.narrow(base + node, workspace.signature.atom(text)):
                return None
        for node, (start, end) in zip(rule.outputs, self._places(rule, matched), strict=True):
            graph = workspace.extract(base + node)
            if graph is None:
                return None
            outputs.append(Arc(start, end, graph, self._text(workspace.follow(base + node, self._form))))
        return outputs

    def _places(self, rule: MappingRule, matched: list[Arc]) -> list[list[float]]:
        """Return the vertices of each output: those of the arcs that `@` ties it to, or else those of the input.

        Outputs that must follow one another divide that span among them.
        """
        count = len(matched)
        if count == len(rule.outputs) == 1:
            return [[matched[0].start, matched[0].end]]
        places = []
        for output in range(count, count + len(rule.outputs)):
            anchors = [matched[a] for a, relation, b in rule.placement if relation == "@" and a < count and b == output]
            anchors = anchors or matched[: rule.consumed] or matched
            places.append([min(arc.start for arc in anchors), max(arc.end for arc in anchors)])
        for a, relation, b in rule.placement:
            if relation == "<" and min(a, b) >= count and places[a - count][1] > places[b - count][0]:
                left, right = places[a - count], places[b - count]
                left[1] = right[0] = self._vertex(rule, left[0], right[1])
        for a, relation, b in rule.placement:
            if relation == "@" and a >= count:
                places[b - count] = places[a - count]
        return places

    def _vertex(self, rule: MappingRule, after: float, before: float) -> float:
        """A vertex that no other path goes through."""
        vertex = (after + before) / 2
        while after < vertex < before and (vertex in self._vertices or vertex == int(vertex)):
            vertex = after + (vertex - after) * 0.9
            vertex = vertex if vertex - after > 1e-12 else after
        if not after < vertex < before:
            message = "loops, or orders its outputs in a circle: there is no room left to split a token"
            raise MappingError(_about(rule, message))
        self._vertices.add(vertex)
        return vertex

    def _replace(self, rule: MappingRule, inputs: list[Arc], outputs: list[Arc]) -> bool:
        """Replace arcs, and tell whether one is new. No arc is added twice, so a rule that sets defaults stops."""
        arcs, grown = self.arcs, False
        for new in outputs:
            for old in arcs:
                if old.start == new.start and old.end == new.end and old.graph == new.graph:
                    inputs = [arc for arc in inputs if arc is not old]
                    break
            else:
                arcs[new], grown = None, True
        for arc in inputs:
            del arcs[arc]
        if grown or inputs:
            self._applications[rule] = self._applications.get(rule, 0) + 1
            if self._applications[rule] > self._most[rule]:
                raise LimitError("rewrites", self._budget.limits.rewrites, _about(rule, "loops"))
        return grown


class _Tie(NamedTuple):
    """The numbers of the `arcs` that a pattern may match, by the start or the end of an earlier pattern's arc."""

    pattern: int
    at_start: bool
    arcs: dict[float, list[int]]


def _tied(pattern: Pattern, place: int, arcs: Sequence[Arc], numbers: Sequence[int]) -> _Tie | None:
    """Index a pattern's candidates if they must share a vertex with an earlier match. Few pairs are then tried."""
    for left, relation, right in pattern.positions if place else ():
        if relation != "<<" and (left == place) != (right == place):
            precedes = relation == "<" and left == place
            tie = _Tie(right if left == place else left, precedes or relation == "@", {})
            for number in numbers:
                tie.arcs.setdefault(arcs[number].end if precedes else arcs[number].start, []).append(number)
            return tie
    return None


def _is_placed(left: Arc, relation: Relation, right: Arc) -> bool:
    if relation == "@":
        return left.start == right.start and left.end == right.end
    return left.end == right.start if relation == "<" else left.end <= right.start
