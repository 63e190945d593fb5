"""The few semantic features and types that the engine knows by name, such as the handle and the instance of a relation.

They have one name in UMRS (HD, INST) and another in MRS (LBL, ARG0). A grammar declares those that it needs. A missing
feature or node is -1, and a missing type is `BOTTOM`.
"""

from __future__ import annotations

from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.mrs.values import name_of
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.structure.signature import Signature


class SemanticFeatures:
    """Finds the parts of a relation, which is a node in a workspace."""

    def __init__(self, signature: Signature) -> None:
        features, types = signature.features, signature.hierarchy.types
        self.is_mrs = "lbl" in features and "hd" not in features
        self.handles = tuple(features[name] for name in ("hd", "lbl") if name in features)
        self.instances = tuple(features[name] for name in ("inst", "arg0") if name in features)
        self.pairs, self.high, self.low, self.predicate, self._restriction = (
            features.get(name, -1) for name in ("pairs", "hi", "lo", "pred", "rstr")
        )
        self.top, self.span, self.surface, self._other_roles, self._attribute, self._value = (
            features.get(name, -1) if self.is_mrs else -1
            for name in ("top", "lnk", "surface", "other-roles", "attribute", "value")
        )
        self.scope = features.get("hd_arg", features.get("body", -1))
        """The feature that holds the scope of an operator or a quantifier."""
        self.qeq, self.outscopes, self.lheq, self.sentence_mood, self._quantifier = (
            types.get(Name(name), BOTTOM) for name in ("qeq", "outscopes", "lheq", "sentence_mood", "quantifier")
        )
        self.marker = types.get(Name("marker"), BOTTOM)
        """The type of a relation that says more of a word, such as its tense, and is no word itself."""
        self.undeclared = types.get(Name("undeclared_relation"), BOTTOM)
        """The type of a relation whose predicate the grammar does not know, and which has it as a string in PRED."""
        self._dependent = features.get("dep", -1) if {"upos", "concept"} & features.keys() else -1
        self._word_names = [features.get(name, -1) for name in ("form", "id", "concept")]
        self._mrs_handle = types.get(Name("h"), BOTTOM) if self.is_mrs else BOTTOM
        self._not_arguments = {*self.handles, *self.instances, self.pairs}
        self._scope_constraints: dict[int, bool] = {}

    def handle(self, workspace: Workspace, relation: int) -> int:
        if len(self.handles) == 1:
            return workspace.value(relation, self.handles[0])
        return _first_value(workspace, relation, self.handles)

    def instance(self, workspace: Workspace, relation: int) -> int:
        return _first_value(workspace, relation, self.instances)

    def arguments(self, workspace: Workspace, relation: int) -> list[tuple[int, int]]:
        """Return the features of a relation with their values, except for its handle, its instance and its PAIRS."""
        return [arc for arc in workspace.arcs(relation) if arc[0] not in self._not_arguments]

    def roles(self, workspace: Workspace, relation: int) -> list[tuple[int, int, int]]:
        """Return the `arguments` and the undeclared roles of a relation, each as a holder, a feature and a value."""
        found = [(relation, *arc) for arc in workspace.arcs(relation) if arc[0] not in self._not_arguments]
        if self._other_roles >= 0 and (others := workspace.value(relation, self._other_roles)) >= 0:
            entries = ((entry, workspace.value(entry, self._value)) for entry in items_of(workspace, others))
            found += [(entry, self._value, value) for entry, value in entries if value >= 0]
        return found

    def role_name(self, workspace: Workspace, holder: int, feature: int) -> str:
        """Return the name of one of the `roles`, for messages."""
        attribute = workspace.value(holder, self._attribute) if feature == self._value else -1
        name = None if attribute < 0 else workspace.signature.value_of(workspace.type_of(attribute))
        return workspace.signature.feature_names[feature] if name is None else str(name)

    def is_a(self, workspace: Workspace, node: int, type_: int) -> bool:
        """Return whether a node is of a type, which may be `BOTTOM` because the grammar lacks it."""
        return type_ != BOTTOM and workspace.type_subsumes(type_, workspace.type_of(node))

    def is_scope_constraint(self, workspace: Workspace, relation: int) -> bool:
        """Return whether a member of a bag is a `qeq` or an `outscopes`."""
        predicate = workspace.type_of(relation)
        if (found := self._scope_constraints.get(predicate)) is None:
            found = self.is_a(workspace, relation, self.qeq) or self.is_a(workspace, relation, self.outscopes)
            self._scope_constraints[predicate] = found
        return found

    def is_hole(self, workspace: Workspace, feature: int, value: int) -> bool:
        """Return whether a value that is no relation's handle must be plugged. In an MRS, the role may be absent."""
        if feature not in (self.scope, self._restriction):
            return feature == self.top
        return self._mrs_handle == BOTTOM or self.is_a(workspace, value, self._mrs_handle)

    def is_quantifier(self, workspace: Workspace, relation: int) -> bool:
        """Return whether a relation binds its instance, because it is a `quantifier` or has a restriction."""
        restriction = workspace.value(relation, self._restriction)
        is_restricted = restriction >= 0 and self.is_hole(workspace, self._restriction, restriction)
        return is_restricted or self.is_a(workspace, relation, self._quantifier)

    def name(self, workspace: Workspace, relation: int) -> str:
        """Return the predicate of a relation, for messages."""
        signature, predicate = workspace.signature, workspace.value(relation, self.predicate)
        if predicate >= 0 and signature.mrs_codec.is_native:  # in TDL, the type of a relation only gives its roles
            return name_of(signature, workspace.type_of(predicate)).removesuffix("_rel")
        is_undeclared = predicate >= 0 and self.is_a(workspace, relation, self.undeclared)
        text = signature.value_of(workspace.type_of(predicate)) if is_undeclared else None
        if text is not None:
            return str(text)
        return signature.describe(workspace.type_of(relation)) + self._word(workspace, relation)

    def _word(self, workspace: Workspace, relation: int) -> str:
        """Return the dependent of an edge in a graph, such as `(dog-3)` or `(want-01)`, and otherwise nothing."""
        word = workspace.value(relation, self._dependent)
        nodes = [workspace.value(word, feature) for feature in self._word_names] if word >= 0 else []
        values = [workspace.signature.value_of(workspace.type_of(node)) for node in nodes if node >= 0]
        text = "-".join(str(value) for value in values if value is not None)
        return text and f"({text})"


def _first_value(workspace: Workspace, relation: int, features: tuple[int, ...]) -> int:
    for feature in features:
        if (value := workspace.value(relation, feature)) >= 0:
            return value
    return -1
