"""Where the signs of a TDL grammar keep their spelling, their daughters and their semantics."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, GrammarError
from tfs.grammar.productions import Parts
from tfs.semantics.mrs.vpm import path_named
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.structure.lists import FIRST, REST
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.tdl.reading.model import TdlModel

NOWHERE: Path = (-1,)
"""A path that no structure has. Likewise, a feature that the grammar lacks is -1."""


def is_on(model: TdlModel, key: str, default: bool) -> bool:
    """The value of a switch in the configuration."""
    values = model.config.values(key)
    return fold(values[0]) in ("yes", "true", "enabled", "on", "1") if values else default


class Geometry:
    """The paths that the configuration sets, and the features whose names are the same in all DELPH-IN grammars."""

    def __init__(self, model: TdlModel) -> None:
        self._model = model
        self.list, self.last, self.args, self.key_arg = map(self.feature, ("LIST", "LAST", "ARGS", "KEY-ARG"))
        self.hook, self.top, self.index, self.label = map(self.feature, ("HOOK", "LTOP", "INDEX", "LBL"))
        self.rels, self.hcons, self.high, self.low = map(self.feature, ("RELS", "HCONS", "HARG", "LARG"))
        self.restriction = self.feature("RSTR")
        self.relations, self.constraints = self._path("mrs-rels-list", "RELS"), self._path("mrs-hcons-list", "HCONS")
        self.orthography = self._path("orth-path", "STEM")
        self.semantics = self._path("semantics-path", "SYNSEM LOCAL CONT")
        self.word_relations = self._path("lex-rels-path", "SYNSEM LOCAL CONT RELS")
        self.rule_relations = self._path("rule-rels-path", "C-CONT RELS")
        self.predicate = self._path("lex-pred-path", "PRED")[-1]
        self.constant = self._path("lex-carg-path", "CARG")[-1]
        self.deleted_roles = self.features("mrs-deleted-roles")
        self.icons, self.left, self.right = NOWHERE, -1, -1
        if is_on(model, "enable-icons", False):
            self.icons = self._path("mrs-icons-list", "ICONS")
            self.left, self.right = self._path("icons-left", "IARG1")[-1], self._path("icons-right", "IARG2")[-1]

    def feature(self, name: str) -> int:
        return self._model.signature.features.get(fold(name), -1)

    def features(self, key: str) -> tuple[int, ...]:
        """The features that a setting lists. Such lists are copied between grammars, so they may name absent ones."""
        return tuple([feature for feature in map(self.feature, self._model.config.values(key)) if feature >= 0])

    def path(self, key: str, default: str) -> Path:
        """The path that a setting gives, or else the default; `NOWHERE` if the grammar lacks that."""
        return self._path(key, default)

    def _path(self, key: str, default: str) -> Path:
        """A final LIST is left off, since only the node above it knows where a difference list ends."""
        given = " ".join(self._model.config.values(key)).replace(".", " ").split()
        path = path_named(self._model.signature, given or default.split())
        if path is None and given:
            unknown = next(name for name in given if self.feature(name) < 0)
            message = f"{key} names the feature {unknown}, which no type has"
            raise GrammarError(Diagnostic(message, self._model.config.position(key)))
        return NOWHERE if path is None else path[:-1] if len(path) > 1 and path[-1] == self.list else path

    def cells(self, workspace: Workspace, root: int, path: Path) -> tuple[Sequence[int], bool]:
        """The elements of a list, a difference list or an append list, and whether it is known to end there."""
        node, last = workspace.follow(root, path), -1
        if node >= 0 and workspace.value(node, self.list) >= 0:
            node, last = workspace.value(node, self.list), workspace.value(node, self.last)
        items: dict[int, int] = {}
        while node >= 0 and node != last and node not in items and (first := workspace.value(node, FIRST)) >= 0:
            items[node] = first
            node = workspace.value(node, REST)
        null = workspace.signature.hierarchy.null
        return [*items.values()], node >= 0 and (node == last or workspace.type_subsumes(null, workspace.type_of(node)))

    def members(self, workspace: Workspace, root: int, path: Path) -> Sequence[int]:
        return self.cells(workspace, root, path)[0]

    def links(self, workspace: Workspace, constraints: Sequence[int]) -> Sequence[tuple[int, int]]:
        """The two handles of each handle constraint."""
        ends = [(workspace.value(one, self.high), workspace.value(one, self.low)) for one in constraints]
        return [(high, low) for high, low in ends if high >= 0 and low >= 0]

    def parts(self, workspace: Workspace, sign: int, daughters: Sequence[int]) -> Parts:
        """The parts of a rule, or of a word if there are no daughters."""
        path = self.rule_relations if daughters else self.word_relations
        constraints = self.members(workspace, sign, (*path[:-1], self.hcons))
        return Parts(sign, daughters, self.members(workspace, sign, path), self.links(workspace, constraints))
