"""A compiled rule: its feature structure, and where the matcher finds the parts of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import frozen

from tfs import notebook
from tfs.errors import Position
from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.description import Call
from tfs.structure.graph import Path, shortest_path
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.notation import Notation


class Rank(NamedTuple):
    """A rule's standing among its rivals. Ranks compare field by field, and the greater rank wins."""

    relations: int
    """The number of relations that the rule consumes."""
    priority: int
    """The integer after `priority`, by default 0."""
    conditions: int
    """The number of conditions in `if` and in the longest alternative of `unless`."""


@frozen
class Heading:
    """What the statement says about a rule, besides its two sides."""

    name: str
    """The rule's own name, or else its first predicates."""
    position: Position
    number: int
    """Its place among all compiled rules, in reading order."""
    rank: Rank
    languages: tuple[str, str] | None
    """The source and the target language of the direction that it serves."""
    stage: str | None
    monolingual: bool
    is_law: bool = False
    vacuous_conditions: tuple[Position, ...] = ()
    """Where the rule has an `if` condition that is true of every match. `tfs check` reports these."""


class Condition(NamedTuple):
    """A conjunction of conditions. Nodes are offsets in the rule's graph."""

    relations: tuple[int, ...] = ()
    predicates: tuple[int, ...] = ()
    tests: tuple[tuple[int, int], ...] = ()
    """A matched node, and the pattern that must subsume it."""
    calls: tuple[Call, ...] = ()
    """The calls that must then have a solution which leaves the input as it is."""


class Anchor(NamedTuple):
    """A node that the conditions take over from the match, and its path from one of the source relations."""

    offset: int
    relation: int
    path: Path


class Change(NamedTuple):
    """A `with`. It copies a relation, but changes any other node in place."""

    old: int
    new: int
    features: tuple[int, ...]
    copies: bool


class Rule:
    """One direction and one alternative of a `rule` or `law` statement. Nodes are offsets in `graph`."""

    __slots__ = (
        "anchors", "bindings", "calls", "changes", "condition", "exceptions", "graph", "heading", "moves_scope",
        "notation", "predicates", "products", "signature", "source_side", "sources", "spanning", "targets",
    )  # fmt: skip

    def __init__(
        self,
        heading: Heading,
        graph: bytes,
        source_side: bytes,
        workspace: Workspace,
        notation: Notation,
        vocabulary: Vocabulary,
        spanning: tuple[int, ...] = (),
    ) -> None:
        self.heading = heading
        self.graph = graph
        self.source_side = source_side
        self.spanning = spanning
        """The places of the target relations that take their span in the sentence from the source relations."""
        self.signature: Signature = workspace.signature
        self.notation = notation
        workspace.undo(0)  # mounted first, a node's address is its offset
        parts = notation.read(workspace, "rule", workspace.copy_in(graph)) or ()
        sources, conditions, exceptions, work, targets = (items_of(workspace, part) for part in parts)
        self.sources, self.targets = tuple(sources), tuple(targets)
        self.predicates = tuple(map(workspace.type_of, sources))
        self.products = tuple(map(workspace.type_of, targets))
        self.changes = tuple(self._changes(workspace, work))
        self.calls = tuple(self._calls(workspace, work))
        handles = [{vocabulary.handle(workspace, relation) for relation in side} - {-1} for side in (sources, targets)]
        self.moves_scope = handles[0] != handles[1]
        """Whether the rule may empty a handle or bring a new one."""
        self.condition: Condition | None = None
        self.exceptions: tuple[Condition, ...] = ()
        self.anchors: tuple[Anchor, ...] = ()
        self.bindings: tuple[tuple[int, int], ...] = ()
        """A node of the target side, and the node of the conditions that binds it."""
        if conditions or exceptions:
            self._read_conditions(workspace, conditions, [items_of(workspace, one) for one in exceptions], work)

    def _changes(self, workspace: Workspace, work: Sequence[int]) -> list[Change]:
        changes = []
        for old, new, names in filter(None, (self.notation.read(workspace, "revision", item) for item in work)):
            path = [str(self.signature.value_of(workspace.type_of(name))) for name in items_of(workspace, names)]
            changes.append(Change(old, new, self.signature.path(path), new in self.targets))
        return changes

    def _calls(self, workspace: Workspace, work: Sequence[int]) -> Iterator[Call]:
        for name, values, result in filter(None, (self.notation.read(workspace, "call", item) for item in work)):
            arguments = tuple(items_of(workspace, values))
            key = str(self.signature.value_of(workspace.type_of(name))), len(arguments)
            yield Call(key, arguments, result, self.heading.position)

    def _read_conditions(
        self, workspace: Workspace, conditions: list[int], exceptions: list[list[int]], work: list[int]
    ) -> None:
        def below(roots: Sequence[int]) -> set[int]:
            return {node for root in roots for node in workspace.reachable(root)}

        def read(items: list[int]) -> Condition:
            tests = {item: self.notation.read(workspace, "test", item) for item in items}
            others = (item for item, test in tests.items() if test is None)
            relations = tuple(item for item in others if self.notation.read(workspace, "call", item) is None)
            pairs = tuple((test[0], test[1]) for test in tests.values() if test is not None)
            return Condition(
                relations, tuple(map(workspace.type_of, relations)), pairs, tuple(self._calls(workspace, items))
            )

        matched, built = below(self.sources), below([*self.targets, *work])
        condition = read(conditions)
        is_value = self.signature.value_of
        tests = tuple(
            one for one in condition.tests if one[0] in matched or is_value(workspace.type_of(one[0])) is not None
        )
        called = (node for call in condition.calls for node in (*call.arguments, call.result))
        patterns = below([*condition.relations, *(pattern for _, pattern in condition.tests), *called])
        self.condition = condition._replace(tests=tests)
        self.exceptions = tuple(map(read, exceptions))
        self.bindings = (
            *((node, node) for node in sorted(patterns & built - matched)),
            *(test for test in condition.tests if test not in tests),
        )
        anchors = []
        for node in sorted(matched & below([*conditions, *(item for one in exceptions for item in one)])):
            paths = [(shortest_path([root], {node}, workspace.arcs), n) for n, root in enumerate(self.sources)]
            path, relation = min(((path, n) for path, n in paths if path is not None), key=lambda one: len(one[0]))
            anchors.append(Anchor(node, relation, path))
        self.anchors = tuple(anchors)

    @property
    def name(self) -> str:
        return self.heading.name

    @property
    def position(self) -> Position:
        return self.heading.position

    @property
    def needs(self) -> tuple[int, ...]:
        """The predicates of its source relations and of its `if` conditions."""
        return self.predicates if self.condition is None else self.predicates + self.condition.predicates

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """`if`, then each alternative of `unless`."""
        return () if self.condition is None else (self.condition, *self.exceptions)

    @property
    def needed_calls(self) -> tuple[Call, ...]:
        """The calls that must have a solution: those of `if`, then those of `where` and of the relations."""
        return self.calls if self.condition is None else self.condition.calls + self.calls

    @property
    def structure(self) -> FeatureStructure:
        """The rule as one feature structure."""
        return FeatureStructure(self.signature, self.graph)

    def __repr__(self) -> str:
        return f"<Rule {self.name} at {self.position}>"

    _repr_svg_ = notebook.as_svg
