"""Puts several structures into one workspace, so that they still share the nodes that they shared in their wholes."""

from __future__ import annotations

from tfs.errors import Error, NotFoundError
from tfs.structure.identity import place_of
from tfs.structure.kernel import Workspace
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.text.names import fold


class Joiner:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._bases: dict[int, tuple[FeatureStructure, int]] = {}

    def node_of(self, structure: FeatureStructure) -> int:
        whole, offset = place_of(structure)
        if whole.signature is not self._workspace.signature:
            raise Error("the structure belongs to another grammar")
        if id(whole) not in self._bases:
            self._bases[id(whole)] = whole, self._workspace.copy_in(whole.graph)
        return self._bases[id(whole)][1] + offset

    def build(self, value: object, expected: int) -> int:
        workspace, signature = self._workspace, self._workspace.signature
        if isinstance(value, FeatureStructure):
            return self.node_of(value)
        if isinstance(value, Type):
            return workspace.create(value.number)
        if not isinstance(value, str | int):
            raise Error(f"a {type(value).__name__} is no value")
        if isinstance(value, str) and workspace.meet(signature.proper_type(expected), signature.hierarchy.string) < 0:
            try:
                return workspace.create(signature.hierarchy.find(fold(value)))
            except NotFoundError:
                pass
        return workspace.create(signature.atom(value))

    def join(self) -> bool:
        return True
