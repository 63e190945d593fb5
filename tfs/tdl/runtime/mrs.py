"""Between PyDelphin's MRSs and the structures of a TDL grammar.

A representation lists a hook, which has the top handle and the index, and then the grammar's own relations, handle
constraints and individual constraints. An invented top and its qeq belong to the MRS alone.
"""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, Error, GrammarError, ReadError, Source
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.codecs import MRS
from tfs.semantics.mrs.names import check_variable
from tfs.semantics.mrs.vpm import Vpm, name_of, path_named, type_named
from tfs.semantics.representation import Representation
from tfs.structure.description import ARC, TYPE
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.structure import FeatureStructure
from tfs.tdl.runtime import semi
from tfs.tdl.runtime.geometry import Geometry, is_on

if TYPE_CHECKING:
    from tfs.tdl.reading.model import TdlModel


def normalise(predicate: str) -> str:
    """A predicate as MRSs compare it.

    >>> normalise("_Dog_n_1_rel")
    '_dog_n_1'
    """
    return predicate.lower().removesuffix("_rel")


class MrsCodec:
    def __init__(self, model: TdlModel, geometry: Geometry) -> None:
        self._model, self.signature, self.geometry = model, model.signature, geometry
        path = model.config.file("variable-property-mapping")
        self.vpm = Vpm(model.signature, None if path is None else model.read(path))
        self.invents_top = is_on(model, "invent-ltop", True)

    @loaded_on_first_use
    def _strings(self) -> dict[str, list[int]]:
        """The strings that the grammar gives as predicates. Others count, for a tag may lead there, if none fits."""
        declared = (one.steps for descriptions in self.signature.declarations.values() for one in descriptions)
        direct: dict[str, list[int]] = defaultdict(list)
        others: dict[str, list[int]] = defaultdict(list)
        for steps in itertools.chain(declared, (instance.steps() for instance in self._model.instances)):
            places = set()
            for kind, node, what, other, _ in steps:
                if kind == ARC and what == self.geometry.predicate:
                    places.add(other)
                elif kind == TYPE and what >= ATOM:
                    found = (direct if node in places else others)[normalise(name_of(self.signature, what))]
                    if what not in found:
                        found.append(what)
        return {name: found for name, found in others.items() if not self._types(name)} | direct

    def _types(self, name: str) -> list[int]:
        found = (type_named(self.signature, name + suffix) for suffix in ("_rel", ""))
        with self.signature.workspace() as workspace:
            value = workspace.descend(workspace.create(0), self.geometry.predicate)
            return [one for one in found if one is not None and workspace.meet(workspace.type_of(value), one) >= 0]

    def spellings(self, predicate: str) -> list[int]:
        """The grammar's strings and types that an MRS cannot tell from this predicate."""
        name = normalise(predicate)
        return [*self._strings.get(name, ()), *self._types(name)]

    @loaded_on_first_use
    def _hierarchy(self) -> semi.PredicateHierarchy:
        try:
            sources = semi.sources(self._model.config, self._model.read)
        except GrammarError:  # loading has warned of it
            sources = []
        links = (link for source in sources for link in semi.links(source))
        return semi.PredicateHierarchy((normalise(child), normalise(parent)) for child, parent in links)

    def realisations(self, predicate: str) -> list[int]:
        """The spellings of a predicate, and of those below it in the SEM-I that the types do not put below it."""
        found, signature = self.spellings(predicate), self.signature
        for name in self._hierarchy.below(normalise(predicate)):
            for one in self.spellings(name):
                if not any(
                    own < ATOM and signature.hierarchy.subsumes(own, signature.proper_type(one)) for own in found
                ):
                    found.append(one)
        return found

    def roles(self, workspace: Workspace, relation: int) -> Iterator[tuple[int, int]]:
        """The features of a relation whose values are variables, with these."""
        geometry = self.geometry
        for feature, value in workspace.arcs(relation):
            is_role = feature not in (geometry.predicate, geometry.constant, *geometry.deleted_roles)
            if is_role and feature < ATOM and workspace.type_of(value) < ATOM:
                yield feature, value

    def representation(
        self, workspace: Workspace, members: Sequence[int], spans: Sequence[tuple[int, int] | None] = ()
    ) -> Representation:
        graph = workspace.extract(make_list(workspace, members))
        if graph is None:
            raise Error("this semantics contains itself")
        return Representation(FeatureStructure(self.signature, graph), spans)

    def read(self, mrs: MRS, source: Source | None) -> Representation:
        """Raises `tfs.ReadError` for what the grammar has no features or types for."""
        with self.signature.workspace() as workspace:
            return _Reader(self, workspace, mrs, source).read()

    def write(self, representation: Representation) -> MRS:
        from delphin import mrs
        from delphin.lnk import Lnk

        geometry, signature, spans = self.geometry, self.signature, dict(enumerate(representation.spans))
        names: dict[int, str] = {}
        variables: dict[str, dict[str, str]] = {}
        top = index = None
        relations, hcons, icons = [], [], []
        with signature.workspace() as workspace:

            def variable(member: int, feature: int) -> str | None:
                node = workspace.value(member, feature)
                if node >= 0 and node not in names:
                    names[node] = f"{self.vpm.sort(workspace.type_of(node))}{len(names) + self.invents_top}"
                    check_variable(names[node])
                    variables[names[node]] = self.vpm.properties(workspace, node)
                return names.get(node)

            for number, member in enumerate(items_of(workspace, workspace.copy_in(representation.graph))):
                name = name_of(signature, workspace.type_of(member))
                if (predicate := workspace.value(member, geometry.predicate)) >= 0:
                    arguments = {
                        signature.feature_names[feature].strip("`"): variable(member, feature)
                        for feature, _ in self.roles(workspace, member)
                        if feature != geometry.label
                    }
                    constant = workspace.value(member, geometry.constant)
                    if constant >= 0 and workspace.type_of(constant) >= ATOM:
                        arguments["CARG"] = name_of(signature, workspace.type_of(constant))
                    name, span = normalise(name_of(signature, workspace.type_of(predicate))), spans.get(number)
                    label = variable(member, geometry.label)
                    relations.append(mrs.EP(name, label, arguments, lnk=span and Lnk.charspan(*span)))
                elif workspace.value(member, geometry.high) >= 0:
                    hcons.append(mrs.HCons(variable(member, geometry.high), name, variable(member, geometry.low)))
                elif workspace.value(member, geometry.left) >= 0:
                    icons.append(mrs.ICons(variable(member, geometry.left), name, variable(member, geometry.right)))
                elif workspace.value(member, geometry.top) >= 0:
                    top, index = variable(member, geometry.top), variable(member, geometry.index)
        if top is not None and self.invents_top:
            hcons.insert(0, mrs.HCons("h0", "qeq", top))
            top = "h0"
        return mrs.MRS(top, index, relations, hcons, icons, variables)


class _Reader:
    def __init__(self, codec: MrsCodec, workspace: Workspace, mrs: MRS, source: Source | None) -> None:
        self._codec, self._workspace, self._mrs, self._source = codec, workspace, mrs, source
        self._signature = codec.signature
        self._variables: dict[str, int] = {}

    def _refuse(self, message: str, culprit: str, hint: str | None = None) -> ReadError:
        source = self._source
        found = source and re.search(rf"(?<!\w){re.escape(culprit)}(?![^\W_])", source.text, re.IGNORECASE)
        return ReadError(Diagnostic(message, source.at(found.start() if found else 0) if source else None, hint))

    def read(self) -> Representation:
        mrs, geometry, workspace = self._mrs, self._codec.geometry, self._workspace
        if min(geometry.predicate, geometry.label, geometry.top) < 0:
            raise self._refuse("the grammar lacks PRED, LBL or LTOP, so it cannot hold an MRS", "[")
        top, hcons = mrs.top, list(mrs.hcons)
        invented = next((one for one in hcons if one.hi == top), None)
        if self._codec.invents_top and invented is not None:
            top = invented.lo
            hcons.remove(invented)
        hook = workspace.create(self._signature.introducing_type[geometry.top])
        for feature, name in ((geometry.top, top), (geometry.index, mrs.index)):
            if name is not None:
                self._fill(hook, feature, name, "the top and index of an MRS")
        members = [hook, *map(self._relation, mrs.rels)]
        members += [self._constraint(one, geometry.high, geometry.low) for one in hcons]
        members += [self._constraint(one, geometry.left, geometry.right) for one in mrs.icons]
        spans = [(one.cfrom, one.cto) if one.cfrom >= 0 else None for one in mrs.rels]
        return self._codec.representation(workspace, members, [None, *spans])

    def _descend(self, node: int, feature: int) -> int:
        return -1 if min(node, feature) < 0 else self._workspace.descend(node, feature)

    def _fill(self, member: int, feature: int, name: str, what: str) -> None:
        variable, value = self._variable(name), self._descend(member, feature)
        if value < 0 or not self._workspace.unify(value, variable):
            raise self._refuse(f"in this grammar, {name} cannot be {what}", name)

    def _variable(self, name: str) -> int:
        if name not in self._variables:
            workspace, vpm, sort = self._workspace, self._codec.vpm, name.rstrip("0123456789")
            node = self._variables[name] = workspace.create(vpm.type_of_sort(sort) or 0)
            if unknown := vpm.unknown_property(sort, self._mrs.variables.get(name, {})):
                raise self._refuse(unknown[1], unknown[0], unknown[2])
            for path, text in vpm.inner_properties(sort, self._mrs.variables.get(name, {})).items():
                value, type_ = node, type_named(self._signature, text)
                for feature in path_named(self._signature, path.split(".")) or (-1,):
                    value = self._descend(value, feature)
                if value < 0 or not workspace.narrow(value, self._signature.atom(text) if type_ is None else type_):
                    raise self._refuse(f"in this grammar, {name} cannot have {path} {text}", name)
        return self._variables[name]

    def _relation(self, predication: MRS) -> int:
        workspace, geometry, name = self._workspace, self._codec.geometry, predication.predicate
        relation = workspace.create(0)
        predicate = next(iter(self._codec.spellings(name)), None) or self._signature.atom(name)
        if not workspace.narrow(workspace.descend(relation, geometry.predicate), predicate):
            raise self._refuse(f"unknown predicate {name}", name)
        self._fill(relation, geometry.label, predication.label, f"the label of {name}")
        for role, value in predication.args.items():
            feature = geometry.constant if role == "CARG" else geometry.feature(role)
            if feature < 0:
                raise self._refuse(f"unknown role {role}", role)
            if role != "CARG":
                self._fill(relation, feature, value, f"the {role} of {name}")
            elif (node := self._descend(relation, feature)) < 0 or not workspace.narrow(
                node, self._signature.atom(value)
            ):
                raise self._refuse(f"in this grammar, {name} cannot have a constant", name)
        return relation

    def _constraint(self, given: tuple[str, str, str], left_feature: int, right_feature: int) -> int:
        left, name, right = given
        type_ = type_named(self._signature, name)
        if type_ is None:
            raise self._refuse(f"unknown constraint {name}", name)
        member = self._workspace.create(type_)
        self._fill(member, left_feature, left, f"on the left of {name}")
        self._fill(member, right_feature, right, f"on the right of {name}")
        return member
