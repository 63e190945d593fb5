"""The adapter for the MRSs that enter and leave ordered transfer.

These MRSs belong to other grammars, so they may have roles, properties and values that the transfer grammar lacks. A
representation therefore keeps its `FlatMrs`, and builds a feature structure only on request.
"""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Any

from tfs.errors import Error, Source
from tfs.limits import Budget
from tfs.semantics.mrs.bridge import MRS, from_pydelphin, to_pydelphin
from tfs.semantics.mrs.flat import FlatMrs, Predication, VariableType
from tfs.semantics.mrs.structures import MrsFeatures, bare_node, is_vacuous, property_nodes
from tfs.semantics.mrs.values import HARG, IARG1, LTOP, PRED, Value, type_named, value_named
from tfs.semantics.representation import Representation
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.transfer.ordered.variables import VariableTypes

_PREDICATE_WITH_REL = re.compile(r'([^\s"\[>]+)_rel(?![^\s"<])', re.IGNORECASE)


class MrsRepresentation(Representation):
    """An MRS under a transfer grammar. Its members are the hook, the relations and the handle constraints."""

    __slots__ = ("_structure", "mrs", "types")

    def __init__(self, types: VariableTypes, mrs: FlatMrs) -> None:
        self.types, self.mrs, self.spans = types, mrs, (None, *[relation.span for relation in mrs.relations])
        self.assumed_language = self.original = self._bag = None
        self._structure: FeatureStructure | None = None

    @property
    def signature(self) -> Signature:
        return self.types.signature

    @property
    def structure(self) -> FeatureStructure:  # type: ignore[override]
        """As much of the MRS as the grammar has features for."""
        if self._structure is None:
            with self.signature.workspace() as workspace:
                graph = workspace.extract(make_list(workspace, _nodes(workspace, self.mrs)))
            assert graph is not None, "variables hold only leaves, so there is no cycle"
            self._structure = FeatureStructure(self.signature, graph)
        return self._structure

    def to_mrs(self) -> MRS:
        return to_pydelphin(self.signature, self.mrs)

    def __eq__(self, other: object) -> bool:
        """Two MRSs must also agree in the roles and properties that their structures have no features for."""
        if not isinstance(other, MrsRepresentation) or other.types is not self.types:
            return super().__eq__(other)
        budget = Budget(self.signature.limits, "steps", "comparing two representations")
        return super().__eq__(other) and self.mrs.is_isomorphic(other.mrs, budget)

    __hash__ = Representation.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        """Types are stored as `Type` objects, since another load of the grammar may number them differently."""

        def portable(value: Value | None) -> Type | str | None:
            return Type(self.signature, value) if isinstance(value, int) else value

        mrs = self.mrs
        parts = [
            [(portable(member.predicate), member.roles, portable(member.constant), member.span) for member in part]
            for part in ([mrs.hook], mrs.relations, mrs.hcons, mrs.icons)
        ]
        variables = [{name: portable(value) for name, value in type_.values().items()} for type_ in mrs.variables]
        return _revive, (self.signature.owner, parts, variables)


def _revive(grammar: Any, parts: list[list[Any]], variables: list[dict[str, Any]]) -> MrsRepresentation:
    """Stored pickles name this function. Older ones have no list of individual constraints among the `parts`."""

    def numbered(value: Any) -> Any:
        return value.number if isinstance(value, Type) else value

    types: VariableTypes = grammar.internal.transfer.types
    (hook,), relations, hcons, *icons = ([Predication(*map(numbered, fields)) for fields in part] for part in parts)
    own_types = [types.get({name: numbered(value) for name, value in values.items()}) for values in variables]
    return MrsRepresentation(types, FlatMrs(hook, relations, hcons, own_types, icons[0] if icons else []))


def read_mrs(types: VariableTypes, mrs: MRS, source: Source | None, prefix: str, known: Container[Value]) -> FlatMrs:
    """Convert PyDelphin's MRS, and restore the suffix `_rel`, which PyDelphin drops and which counts for rules.

    If `source`, the text of the MRS, has `_rel` anywhere, then each predicate is spelt as it is there. Otherwise a
    predicate gets the suffix, unless the `known` predicates of the rules, with their `prefix`, have it only without.
    """
    signature, flat = types.signature, from_pydelphin(mrs)
    suffixed = {name.lower() for name in _PREDICATE_WITH_REL.findall(source.text)} if source else set()

    def spelt(name: str) -> Value:
        spellings = [f"{name}_rel"] if name in suffixed else [name]
        if not suffixed and not name.endswith("_rel"):
            spellings.insert(0, f"{name}_rel")
        for text in spellings:
            if prefix + text in known:
                return text
            if not prefix and (type_ := type_named(signature, text)) is not None:
                return type_
        return spellings[0]

    for relation in flat.relations:
        relation.predicate, relation.surface = spelt(str(relation.predicate).lower()), None
        relation.roles = {role.upper(): variable for role, variable in relation.roles.items()}
    for constraint in flat.hcons:
        constraint.predicate = value_named(signature, constraint.predicate)
    values = ({name.upper(): value_named(signature, text) for name, text in v.values().items()} for v in flat.variables)
    return FlatMrs(flat.hook, flat.relations, flat.hcons, list(map(types.get, values)), flat.icons)


def flatten(types: VariableTypes, features: MrsFeatures, representation: Representation) -> FlatMrs:
    """Read the MRS off a list of feature structures. A property with its most general value counts as absent."""

    def describe(workspace: Workspace, variable: int) -> VariableType:
        leaves = property_nodes(workspace, variable)
        nodes = {path: node for path, feature, node in leaves if not is_vacuous(workspace, feature, node)}
        return types.of_nodes(workspace, variable, nodes)

    with types.signature.workspace() as workspace:
        members = items_of(workspace, workspace.copy_in(representation.graph))
        for member in members:
            if features.arcs(workspace, member).keys().isdisjoint((PRED, HARG, IARG1, LTOP)):
                name = types.signature.describe(workspace.type_of(member))
                raise Error(f"{name} is no part of an MRS: it has neither PRED, nor HARG and LARG, nor LTOP")
        return features.flatten(workspace, members, describe)


def _nodes(workspace: Workspace, mrs: FlatMrs) -> list[int]:
    def node(type_: Value, predication: Predication, **leaves: Value | None) -> int:
        roles = {role: variables[variable] for role, variable in predication.roles.items()}
        return bare_node(workspace, type_ if isinstance(type_, int) else None, roles, **leaves)

    variables: list[int] = []
    variables += [node(variable.type, Predication("", {}), **variable.properties) for variable in mrs.variables]
    relations = [node(0, relation, PRED=relation.predicate, CARG=relation.constant) for relation in mrs.relations]
    return [node(0, mrs.hook), *relations, *(node(constraint.predicate, constraint) for constraint in mrs.hcons)]
