"""An MRS into a bag of feature structures under `hierarchy/mrs`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn

from tfs.errors import Diagnostic, Position, ReadError, Source
from tfs.hierarchy.axioms import Name
from tfs.semantics.codecs import MRS
from tfs.semantics.mrs.vocabulary import HANDLE_CONSTRAINTS, SORTS, MrsVocabulary
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.text.names import fold

_INTEGER = re.compile(r"0|[1-9][0-9]{0,8}")


def read_mrs(signature: Signature, mrs: MRS, language: str | None, source: Source | None = None) -> FeatureStructure:
    """The list of an MRS's members. A name that several languages have is read in `language`.

    Raises `tfs.ReadError`, which points into `source`, if the MRS breaks a constraint of the grammar.
    """
    with signature.workspace() as workspace:
        members = list(_Reader(workspace, mrs, language, source).members())
        graph = workspace.extract(make_list(workspace, members))
    assert graph is not None, "a grammar in the rule language allows cycles"
    return FeatureStructure(signature, graph)


class _Reader:
    def __init__(self, workspace: Workspace, mrs: MRS, language: str | None, source: Source | None) -> None:
        self._workspace, self._mrs, self._language, self._source = workspace, mrs, language, source
        self._signature: Signature = workspace.signature
        self._vocabulary = MrsVocabulary(self._signature)
        self._types = self._vocabulary.types
        self._variables: dict[str, int] = {}

    def members(self) -> Iterator[int]:
        mrs = self._mrs
        if mrs.lnk or mrs.surface is not None or mrs.identifier is not None:
            texts = {"lnk": mrs.lnk or None, "surface": mrs.surface, "identifier": mrs.identifier}
            yield self._member("mrs_source", {}, texts)
        if mrs.top is not None:
            yield self._member("mrs_top", {"top": mrs.top})
        if mrs.index is not None:
            yield self._member("mrs_index", {"index": mrs.index})
        yield from map(self._relation, mrs.rels)
        for high, relation, low in mrs.hcons:
            name = getattr(relation, "value", relation)
            if name not in HANDLE_CONSTRAINTS:
                self._fail(f"unknown handle constraint {name}", name)
            yield self._member(name, {"hi": high, "lo": low})
        for left, relation, right in mrs.icons:
            yield self._member("icons", {"iarg1": left, "iarg2": right}, {"reln": relation})

    def _member(self, type_: str, variables: Mapping[str, str], texts: Mapping[str, object] = {}) -> int:
        return self._fill(self._workspace.create(self._types[type_]), type_, variables, texts)

    def _fill(self, node: int, owner: str, variables: Mapping[str, str], texts: Mapping[str, object]) -> int:
        features = self._vocabulary.features
        for name, variable in variables.items():
            self._require(node, owner, features[name], self._variable(variable), variable)
        for name, text in texts.items():
            if text is not None:
                self._require(node, owner, features[name], self._atom(str(text)), str(text))
        return node

    def _relation(self, relation: Any) -> int:
        from delphin.predicate import normalize

        workspace, features = self._workspace, self._vocabulary.features
        predicate = normalize(relation.predicate)
        type_ = self._predicate(fold(predicate))
        node = workspace.create(self._types["undeclared_relation"] if type_ is None else type_)
        texts = {
            "pred": predicate if type_ is None else None,
            "carg": (relation.carg or "") if "CARG" in relation.args else None,
            "lnk": str(relation.lnk or "") or None,
            "surface": relation.surface,
            "base": relation.base,
        }
        self._fill(node, predicate, {"lbl": relation.label}, texts)
        others = {}
        for role, variable in relation.args.items():
            if role != "CARG":
                feature = self._feature(node, role)
                if feature is None:
                    others[role] = self._variable(variable)
                else:
                    self._require(node, predicate, feature, self._variable(variable), variable)
        if "ARG0" not in relation.args:
            self._put(node, features["arg0"], workspace.create(self._types["no_argument"]))
        self._put_undeclared(node, features["other-roles"], others)
        return node

    def _predicate(self, text: str) -> int | None:
        """The type of a normalised predicate, or of a choice `a ; b` such as the writer makes."""
        relation = self._types["relation"]
        choices = []
        for choice in text.split(" ; "):
            found = (
                type_
                for type_ in self._named(choice, f"{choice}_rel")
                if type_ not in (relation, self._types["undeclared_relation"])
                and self._workspace.type_subsumes(relation, type_)
            )
            if (type_ := next(found, None)) is None:
                return None
            choices.append(type_)
        return choices[0] if len(choices) == 1 else self._signature.hierarchy.join(*choices)

    def _named(self, *spellings: str) -> list[int]:
        """The types with one of these names, those of other languages last."""
        hierarchy = self._signature.hierarchy
        names: list[Name] = [name for spelling in spellings for name in hierarchy.homonyms(spelling)]
        names.sort(key=lambda name: name.language not in (None, self._language))
        return [hierarchy.types[name] for name in names]

    def _variable(self, name: str) -> int:
        if name not in self._variables:
            sort = name.rstrip("0123456789")
            node = self._variables[name] = self._member(sort if sort in SORTS else "u", {}, {"var-name": name})
            others = {}
            for attribute, value in self._mrs.variables.get(name, {}).items():
                feature = self._feature(node, attribute)
                if feature is None or not any(self._put(node, feature, one) for one in self._readings(value)):
                    others[attribute] = self._atom(value)
            self._put_undeclared(node, self._vocabulary.features["other-properties"], others)
        return self._variables[name]

    def _readings(self, value: str) -> Iterator[int]:
        """What the value of a property may stand for, the best first."""
        hierarchy = self._signature.hierarchy
        types = (type_ for type_ in self._named(fold(value)) if type_ not in (hierarchy.string, hierarchy.integer))
        yield from map(self._workspace.create, types)
        if _INTEGER.fullmatch(value):
            yield self._atom(int(value))
        yield self._atom(value)

    def _feature(self, node: int, attribute: str) -> int | None:
        """The feature of a node that stands for a role or a property, if it has one."""
        feature = self._signature.features.get(fold(attribute))
        usable = feature is not None and feature not in self._vocabulary.reserved
        return feature if usable and self._workspace.value(node, feature or 0) >= 0 else None

    def _put_undeclared(self, node: int, feature: int, values: Mapping[str, int]) -> None:
        entries = [self._member("undeclared", {}, {"attribute": attribute}) for attribute in values]
        for entry, value in zip(entries, values.values(), strict=True):
            self._put(entry, self._vocabulary.features["value"], value)
        if entries:
            self._put(node, feature, make_list(self._workspace, entries))

    def _atom(self, value: str | int) -> int:
        return self._workspace.create(self._signature.atom(value))

    def _put(self, node: int, feature: int, value: int) -> bool:
        workspace = self._workspace
        mark = workspace.mark()
        if workspace.unify(workspace.value(node, feature), value):
            return True
        workspace.undo(mark)
        return False

    def _require(self, node: int, owner: str, feature: int, value: int, text: str) -> None:
        if not self._put(node, feature, value):
            signature, workspace = self._signature, self._workspace
            wanted = signature.describe(workspace.type_of(workspace.value(node, feature)))
            self._fail(f"{text} cannot be the {signature.feature_names[feature]} of {owner}, which is {wanted}", text)

    def _fail(self, message: str, culprit: str) -> NoReturn:
        position: Position | None = None
        if self._source is not None:
            found = re.search(rf"(?<!\w){re.escape(culprit)}(?!\w)", self._source.text, re.IGNORECASE)
            position = self._source.at(found.start() if found else 0)
        raise ReadError(Diagnostic(message, position))
