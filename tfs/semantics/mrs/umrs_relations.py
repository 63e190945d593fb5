"""Reads the relations of a UMRS, with the names that `hierarchy/umrs-as-mrs.toml` gives them in an MRS.

`umrs_adapter` then rearranges these relations into an MRS.
"""

from __future__ import annotations

import functools
import re
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import Factory, define

from tfs import library
from tfs.errors import Error
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.features import SemanticFeatures
from tfs.semantics.mrs.values import name_of
from tfs.semantics.readings import attach_as_preferred
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.structure.signature import Signature

SCOPE = "HD_ARG"


@functools.cache
def correspondences() -> Mapping[str, Any]:
    """Return the tables that say what the types and features of a UMRS correspond to in an MRS."""
    return tomllib.loads(library.table("umrs-as-mrs").read_text(encoding="utf-8"))


def is_umrs(signature: Signature) -> bool:
    """Return whether the relations of a grammar have the handles and the instances of UMRS."""
    return "hd" in signature.features and "inst" in signature.features


@define(eq=False)
class Relation:
    """A relation of a UMRS. Handles and instances are numbers."""

    kind: str | None
    """One of the kinds that the table of correspondences describes, or None if the relation is in no known class."""
    predicate: str
    handle: int
    instance: int
    arguments: dict[str, int] = Factory(dict)
    role_names: Mapping[str, str] = Factory(dict)
    """For some features among the `arguments`, the role that each becomes."""
    constant: str | None = None
    properties: dict[str, str] = Factory(dict)
    quantifier: str | None = None
    """The quantifier that the relation suggests for an instance without a determiner."""
    span: tuple[int, int] | None = None
    is_always_scopal: bool = False


class UmrsReader:
    """Reads a UMRS from a workspace. Each modifier is attached at its preferred site."""

    def __init__(self, workspace: Workspace, graph: bytes, spans: Sequence[tuple[int, int] | None]) -> None:
        self._workspace, self._signature = workspace, workspace.signature
        self._features = features = SemanticFeatures(self._signature)
        self._tables = correspondences()
        members = items_of(workspace, workspace.copy_in(graph))
        span_of = dict(zip(members, spans, strict=False))
        members = list(dict.fromkeys(members))
        domains = attach_as_preferred(workspace, features, members)
        self.scopes = {workspace.find(hole): workspace.find(handle) for hole, handle in domains.items()}
        """For an open hole, the handle that its preferred site or a scope constraint puts below it."""
        self.agreement: dict[int, dict[str, str]] = {}
        """The properties of each instance and argument."""
        self.holes: set[int] = set()
        """The arguments that are handles by their type or their feature."""
        self.relations: list[Relation] = []
        for member in members:
            node = workspace.find(member)
            if features.is_scope_constraint(workspace, node):
                self.scopes.setdefault(workspace.value(node, features.high), workspace.value(node, features.low))
            else:
                self.relations.append(self._relation(node, span_of.get(member)))

    def _relation(self, node: int, span: tuple[int, int] | None) -> Relation:
        workspace, features = self._workspace, self._features
        handle, instance = features.handle(workspace, node), features.instance(workspace, node)
        if handle < 0 or instance < 0:
            raise Error(f"an MRS cannot hold {features.name(workspace, node)}, which lacks HD or INST")
        kind = self._look_up("kinds", node)
        relation = Relation(kind, self._predicate(node, kind), handle, instance, span=span)
        relation.role_names = self._look_up("roles", node) or {}
        relation.quantifier = self._look_up("quantifiers", node)
        relation.is_always_scopal = any(self._is(node, name) for name in self._tables["always_scopal"])
        self._note_agreement(instance)
        constants, values = {}, []
        for feature, value in features.arguments(workspace, node):
            name, type_ = self._name(feature), workspace.type_of(value)
            if name in self._tables["ignored"]:
                continue
            if self._is(value, "string") or self._is(value, "integer"):
                if (atom := self._signature.value_of(type_)) is not None:
                    constants[name] = atom
            elif name == SCOPE or self._is(value, "handle"):
                relation.arguments[name] = value
                self.holes.add(value)
            elif self._may_be_instance(type_, workspace.type_of(instance)):
                relation.arguments[name] = value
                self._note_agreement(value)
            else:
                values.append((feature, value))
        relation.constant = self._constant(node, constants)
        marks = self._look_up("marks", node)
        relation.properties = {**self._properties(values, workspace.type_of(node)), **(marks or {})}
        if kind == "marker" and (constants or not (values or marks)):
            relation.kind = "modifier"
        return relation

    def _may_be_instance(self, type_: int, own_instance: int) -> bool:
        entity = self._signature.hierarchy.types.get(Name("entity"), own_instance)
        return self._workspace.meet(type_, entity) >= 0

    def _constant(self, node: int, constants: Mapping[str, str | int]) -> str | None:
        template = self._look_up("constants", node)
        if template and constants.keys() >= set(re.findall(r"{(\w+)}", template)):
            return str(template.format_map(constants))
        return " ".join(map(str, constants.values())) if constants else None

    def _note_agreement(self, instance: int) -> None:
        if instance not in self.agreement:
            self.agreement[instance] = self._properties(self._workspace.arcs(instance))

    def _properties(self, arcs: Sequence[tuple[int, int]], holder: int | None = None) -> dict[str, str]:
        """Return the properties that some features stand for. A value counts only if it is known exactly."""
        values = {self._name(feature): (feature, value) for feature, value in arcs}
        tables, properties = self._tables["properties"], dict[str, str]()
        for name in [*(name for name in tables if name in values), *(name for name in values if name not in tables)]:
            feature, value = values[name]
            found = next((given for type_, given in tables.get(name, {}).items() if self._is(value, type_)), None)
            if found is not None:
                properties |= found
            elif (text := self._known_value(feature, value, holder)) is not None:
                properties.setdefault(name, text)
        return properties

    def _known_value(self, feature: int, value: int, holder: int | None) -> str | None:
        """Return the name of a value, unless it has none or is all that its feature allows in the type `holder`."""
        workspace, signature, type_ = self._workspace, self._signature, self._workspace.type_of(value)
        if signature.value_of(type_) is not None:
            return name_of(signature, type_)
        general = workspace.value(workspace.create(holder or signature.introducing_type[feature]), feature)
        name = signature.hierarchy.name_of(type_)
        return None if name is None or workspace.type_of(general) == type_ or workspace.arcs(value) else name.text

    def _predicate(self, node: int, kind: str | None) -> str:
        """Return `_book_n_1` for a predicate of one language, and a name without the first `_` for a shared one."""
        if (renamed := self._look_up("predicates", node)) is not None:
            return str(renamed)
        hierarchy, type_ = self._signature.hierarchy, self._workspace.type_of(node)
        name = hierarchy.name_of(type_)
        text = re.sub(r"\s+", "", self._signature.describe(type_)) if name is None else name.text
        if name is None or name.language is None:
            return f"{text.removesuffix('_det')}_q" if kind == "quantifier" else text
        part_of_speech, sense = self._look_up("parts_of_speech", node) or "x", "1"
        stem, _, ending = text.rpartition("_")
        if stem and ending in self._tables["senses"]:
            text, sense = stem, ending
        elif stem and ending == part_of_speech:
            rival = hierarchy.types.get(Name(stem, name.language))
            is_taken = rival is not None and self._look_up("parts_of_speech", self._workspace.create(rival)) == ending
            text, sense = stem, "2" if is_taken else "1"
        return f"_{re.sub(r'[_ ]', '+', text)}_{part_of_speech}_{sense}"

    def _look_up(self, table: str, node: int) -> Any:
        """Return what a table says of the first of its types that a node has, or None."""
        return next((value for name, value in self._tables[table].items() if self._is(node, name)), None)

    def _is(self, node: int, name: str) -> bool:
        types = self._signature.hierarchy.types
        type_ = types.get(Name(name))
        if type_ is None:  # a value such as a verb form may belong to one language
            homonyms = self._signature.hierarchy.homonyms(name)
            type_ = types[homonyms[0]] if homonyms and self._features.handle(self._workspace, node) < 0 else BOTTOM
        return self._features.is_a(self._workspace, node, type_)

    def _name(self, feature: int) -> str:
        return self._signature.feature_names[feature].strip("`").upper()
