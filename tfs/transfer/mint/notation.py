"""The types and features in which a rule is one feature structure.

    rule[SOURCE < ... >, IF < ... >, UNLESS < < ... >, ... >, WHERE < ... >, TARGET < ... >]

What a condition says of a node is only tested, so it cannot be written on the node itself: IF and UNLESS hold it as
`test[NODE #n, IS ...]` beside their relations and their own calls. WHERE holds a `revision` for each `with`, and a
`call` for each other call.
"""

from __future__ import annotations

from collections.abc import Container, Sequence

from tfs.hierarchy.axioms import Name
from tfs.structure.kernel import Workspace
from tfs.structure.signature import Signature

_RECORDS = {
    "rule": ("source", "if", "unless", "where", "target"),
    "test": ("node", "is"),
    "revision": ("old", "new", "replaced"),
    "call": ("relation", "arguments", "result"),
}


def _unused(name: str, taken: Container[str]) -> str:
    """A grammar's own names come first."""
    while name in taken:
        name = f"rule-{name}"
    return name


class Notation:
    """Makes and reads the records above. Each is named by its key in `_RECORDS`, whatever the grammar calls it."""

    def __init__(self, taken: Container[str]) -> None:
        self.names = [Name(_unused(record, taken)) for record in _RECORDS]
        self.types: dict[str, int] = {}
        self.features: dict[str, tuple[int, ...]] = {}

    def declare(self, signature: Signature) -> None:
        """Add the features, after the grammar's own."""
        for (record, features), name in zip(_RECORDS.items(), self.names, strict=True):
            self.types[record] = signature.hierarchy.types[name]
            first = len(signature.features)
            for feature in features:
                signature.declare_feature(_unused(feature, signature.features), self.types[record])
            self.features[record] = tuple(range(first, len(signature.features)))

    def make(self, workspace: Workspace, record: str, values: Sequence[int | None]) -> int:
        """A record with the given values; None leaves one open."""
        node = workspace.bare(self.types[record], self.features[record])
        for feature, value in zip(self.features[record], values, strict=True):
            if value is not None:
                workspace.replace(node, feature, value)
        return node

    def read(self, workspace: Workspace, record: str, node: int) -> list[int] | None:
        """The values of a record, or None if the node is something else."""
        if workspace.type_of(node) != self.types[record]:
            return None
        return [workspace.value(node, feature) for feature in self.features[record]]
