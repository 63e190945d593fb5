"""The few names of a semantics that the engine knows. A grammar declares those that it needs."""

from __future__ import annotations

from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.mrs.values import name_of
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.structure.signature import Signature


class Vocabulary:
    """Finds the handle and the instance of a relation, under their names in UMRS or in MRS. -1 stands for none."""

    def __init__(self, signature: Signature) -> None:
        features, types = signature.features, signature.hierarchy.types
        self.handles = tuple(features[name] for name in ("hd", "lbl") if name in features)
        self.instances = tuple(features[name] for name in ("inst", "arg0") if name in features)
        self.pairs = features.get("pairs", -1)
        self.high = features.get("hi", -1)
        self.low = features.get("lo", -1)
        self.qeq = types.get(Name("qeq"), BOTTOM)
        self.outscopes = types.get(Name("outscopes"), BOTTOM)
        self.lheq = types.get(Name("lheq"), BOTTOM)
        self.sentence_mood = types.get(Name("sentence_mood"), BOTTOM)
        self.scope = features.get("hd_arg", features.get("body", -1))
        """The feature that holds the scope of an operator or a quantifier."""
        self.is_mrs = "lbl" in features and "hd" not in features
        self.top = features.get("top", -1) if self.is_mrs else -1
        self._restriction = features.get("rstr", -1)
        self._quantifier = types.get(Name("quantifier"), BOTTOM)
        self._mrs_handle = types.get(Name("h"), BOTTOM) if self.is_mrs else BOTTOM
        self.undeclared = types.get(Name("undeclared_relation"), BOTTOM)
        """The type of a relation whose predicate the grammar does not know. It keeps the predicate as a string."""
        self.predicate = features.get("pred", -1)
        self.span, self.surface, self._other_roles, self._attribute, self._value = (
            features.get(name, -1) if self.is_mrs else -1
            for name in ("lnk", "surface", "other-roles", "attribute", "value")
        )
        self._not_embedding = {*self.handles, *self.instances, self.pairs}
        self._scope_constraints: dict[int, bool] = {}

    def handle(self, workspace: Workspace, relation: int) -> int:
        if len(self.handles) == 1:
            return workspace.value(relation, self.handles[0])
        return _first_value(workspace, relation, self.handles)

    def instance(self, workspace: Workspace, relation: int) -> int:
        return _first_value(workspace, relation, self.instances)

    def arguments(self, workspace: Workspace, relation: int) -> list[tuple[int, int]]:
        """The features by which a relation can embed a handle, with their values."""
        return [arc for arc in workspace.arcs(relation) if arc[0] not in self._not_embedding]

    def roles(self, workspace: Workspace, relation: int) -> list[tuple[int, int, int]]:
        """A relation's `arguments`, and the roles of an MRS that no feature is declared for.

        Each comes as the node that holds it, the feature of that node, and the value.
        """
        found = [(relation, f, value) for f, value in workspace.arcs(relation) if f not in self._not_embedding]
        if self._other_roles >= 0 and (others := workspace.value(relation, self._other_roles)) >= 0:
            entries = ((entry, workspace.value(entry, self._value)) for entry in items_of(workspace, others))
            found += [(entry, self._value, value) for entry, value in entries if value >= 0]
        return found

    def role_name(self, workspace: Workspace, holder: int, feature: int) -> str:
        """The name of one of the `roles`, for messages."""
        attribute = workspace.value(holder, self._attribute) if feature == self._value else -1
        name = None if attribute < 0 else workspace.signature.value_of(workspace.type_of(attribute))
        return workspace.signature.feature_names[feature] if name is None else str(name)

    def is_a(self, workspace: Workspace, relation: int, type_: int) -> bool:
        """Whether a relation has one of the types above, which the grammar may lack."""
        return type_ != BOTTOM and workspace.type_subsumes(type_, workspace.type_of(relation))

    def is_scope_constraint(self, workspace: Workspace, relation: int) -> bool:
        predicate = workspace.type_of(relation)
        found = self._scope_constraints.get(predicate)
        if found is None:
            found = self.is_a(workspace, relation, self.qeq) or self.is_a(workspace, relation, self.outscopes)
            self._scope_constraints[predicate] = found
        return found

    def is_hole(self, workspace: Workspace, feature: int, value: int) -> bool:
        """Whether a value that is no relation's handle must become one. In an MRS, a role may just be absent."""
        if feature not in (self.scope, self._restriction):
            return feature == self.top
        return self._mrs_handle == BOTTOM or self.is_a(workspace, value, self._mrs_handle)

    def is_quantifier(self, workspace: Workspace, relation: int) -> bool:
        """Whether a relation binds its instance: it is a `quantifier`, or has a restriction."""
        restriction = workspace.value(relation, self._restriction)
        return self.is_a(workspace, relation, self._quantifier) or (
            restriction >= 0 and self.is_hole(workspace, self._restriction, restriction)
        )

    def name(self, workspace: Workspace, relation: int) -> str:
        """The predicate of a relation, for messages."""
        predicate = workspace.value(relation, self.predicate)
        if predicate >= 0 and workspace.signature.mrs_codec.is_native:  # there the type only gives roles
            return name_of(workspace.signature, workspace.type_of(predicate)).removesuffix("_rel")
        if self.is_a(workspace, relation, self.undeclared):
            text = None if predicate < 0 else workspace.signature.value_of(workspace.type_of(predicate))
            if text is not None:
                return str(text)
        return workspace.signature.describe(workspace.type_of(relation))


def _first_value(workspace: Workspace, relation: int, features: tuple[int, ...]) -> int:
    for feature in features:
        value = workspace.value(relation, feature)
        if value >= 0:
            return value
    return -1
