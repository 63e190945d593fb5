"""The types and features with which a whole rule is represented as one feature structure.

    rule[SOURCE < ... >, IF < ... >, UNLESS < < ... >, ... >, WHERE < ... >, TARGET < ... >]

A condition only tests a node, so what it says must not be unified into that node. IF and UNLESS therefore hold a
`test[NODE #n, IS ...]` for each tested node, beside their relations and calls. WHERE holds a `revision` for each
`with`, and a `call` for each call outside the conditions.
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
    """Return `name`, prefixed with `rule-` as often as is needed to avoid the grammar's own names."""
    while name in taken:
        name = f"rule-{name}"
    return name


class Notation:
    """Builds and reads these records. Callers name a record by its key in `_RECORDS`, even if its type is renamed."""

    def __init__(self, taken: Container[str]) -> None:
        self.names = [Name(_unused(record, taken)) for record in _RECORDS]
        self.types: dict[str, int] = {}
        self.features: dict[str, tuple[int, ...]] = {}

    def declare(self, signature: Signature) -> None:
        """Add the records' features to a signature, after the grammar's own features."""
        for (record, features), name in zip(_RECORDS.items(), self.names, strict=True):
            self.types[record] = signature.hierarchy.types[name]
            first = len(signature.features)
            for feature in features:
                signature.declare_feature(_unused(feature, signature.features), self.types[record])
            self.features[record] = tuple(range(first, len(signature.features)))

    def make(self, workspace: Workspace, record: str, values: Sequence[int | None]) -> int:
        """Create a record with the given values. A value of None is left unspecified."""
        node = workspace.bare(self.types[record], self.features[record])
        for feature, value in zip(self.features[record], values, strict=True):
            if value is not None:
                workspace.replace(node, feature, value)
        return node

    def read(self, workspace: Workspace, record: str, node: int) -> list[int] | None:
        """Return the values of a record, or None if the node is not a record of that kind."""
        if workspace.type_of(node) != self.types[record]:
            return None
        return [workspace.value(node, feature) for feature in self.features[record]]
