"""MRSs as they enter and leave ordered transfer.

They belong to other grammars, so they may have roles, properties and values that the transfer grammar lacks, and
need not have those that it has. A representation therefore keeps its MRS, and makes a structure only on request.
"""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from typing import Any

from tfs.errors import Error, Source
from tfs.limits import Budget
from tfs.semantics.codecs import MRS
from tfs.semantics.mrs.names import check_variable
from tfs.semantics.mrs.vpm import name_of, type_named
from tfs.semantics.representation import Representation
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.text.names import fold
from tfs.transfer.ordered.mrs import HARG, IARG1, IARG2, INDEX, LARG, LBL, LTOP, Member, Mrs, same
from tfs.transfer.ordered.sorts import Sort, Sorts, Value

_SUFFIX = "_rel"
_SUFFIXED = re.compile(r'([^\s"\[>]+)_rel(?![^\s"<])', re.IGNORECASE)


class MrsRepresentation(Representation):
    """Its members are the hook, the relations and the handle constraints, as under any TDL grammar."""

    __slots__ = ("_structure", "mrs", "sorts")

    def __init__(self, sorts: Sorts, mrs: Mrs) -> None:
        self.sorts, self.mrs = sorts, mrs
        self.assumed_language = None
        self.spans = (None, *[member.span for member in mrs.relations])
        self._structure: FeatureStructure | None = None
        self._bag = None

    @property
    def signature(self) -> Signature:
        return self.sorts.signature

    @property
    def structure(self) -> FeatureStructure:  # type: ignore[override]
        """As much of the MRS as the grammar has features for."""
        if self._structure is None:
            self._structure = _structure(self.signature, self.mrs)
        return self._structure

    def to_mrs(self) -> MRS:
        return write(self.sorts, self.mrs)

    def __eq__(self, other: object) -> bool:
        """Two MRSs must also agree in the roles and properties that their structures have no features for."""
        if not isinstance(other, MrsRepresentation) or other.sorts is not self.sorts:
            return super().__eq__(other)
        budget = Budget(self.signature.limits, "steps", "comparing two representations")
        return super().__eq__(other) and same(self._whole(), other._whole(), True, budget)

    def __hash__(self) -> int:
        return super().__hash__()

    def _whole(self) -> Mrs:
        """The MRS with its individual constraints among the others, where a comparison sees them."""
        mrs = self.mrs
        return Mrs(mrs.hook, mrs.relations, [*mrs.constraints, *mrs.icons], mrs.sorts, False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Types travel as `Type`s, since another load of the grammar may number them differently."""

        def portable(value: Value | None) -> Type | str | None:
            return Type(self.signature, value) if isinstance(value, int) else value

        mrs = self.mrs
        members = [
            [(portable(one.predicate), one.roles, portable(one.constant), one.span) for one in some]
            for some in ([mrs.hook], mrs.relations, mrs.constraints, mrs.icons)
        ]
        variables = [
            {name: portable(one) for name, one in {"": sort.type, **sort.properties}.items()} for sort in mrs.sorts
        ]
        return _revive, (self.signature.owner, members, variables)


def _revive(grammar: Any, members: list[list[Any]], variables: list[dict[str, Any]]) -> MrsRepresentation:
    def own(value: Any) -> Any:
        return value.number if isinstance(value, Type) else value

    sorts: Sorts = grammar.internal.transfer.cascade.sorts
    # A stored pickle may have no list of individual constraints.
    hook, relations, constraints, *icons = ([Member(*map(own, fields)) for fields in some] for some in members)
    values = [{name: own(value) for name, value in variable.items()} for variable in variables]
    return MrsRepresentation(
        sorts, Mrs(hook[0], relations, constraints, [sorts.sort(one.pop(""), one) for one in values], True, *icons)
    )


def variable_name(sorts: Sorts, mrs: Mrs, variable: int) -> str:
    """A type whose name ends in a digit could not be told from the number."""
    return f"{sorts.name(mrs.sorts[variable].type).rstrip('0123456789_') or 'u'}{variable}"


def predicate_name(sorts: Sorts, member: Member) -> str:
    return sorts.name(member.predicate).lower().removesuffix(_SUFFIX)


def write(sorts: Sorts, mrs: Mrs) -> MRS:
    from delphin import mrs as delphin
    from delphin.lnk import Lnk

    names: dict[int, str] = {}
    variables: dict[str, dict[str, str]] = {}

    def named(member: Member) -> dict[str, str]:
        for variable in member.roles.values():
            if variable not in names:
                names[variable] = variable_name(sorts, mrs, variable)
                check_variable(names[variable])
                properties = mrs.sorts[variable].properties
                variables[names[variable]] = {name: sorts.name(value) for name, value in properties.items()}
        return {role: names[variable] for role, variable in member.roles.items()}

    hook, relations = named(mrs.hook), []
    for number, member in enumerate(mrs.relations, len(mrs.sorts)):
        roles = named(member)
        label = roles.pop(LBL, f"h{number}")
        if isinstance(member.constant, str):
            roles["CARG"] = member.constant
        lnk = member.span and Lnk.charspan(*member.span)
        relations.append(delphin.EP(predicate_name(sorts, member), label, roles, lnk=lnk))
    ends = [(named(member), sorts.name(member.predicate)) for member in mrs.constraints]
    constraints = [delphin.HCons(roles[HARG], name, roles[LARG]) for roles, name in ends]
    ends = [(named(member), sorts.name(member.predicate)) for member in mrs.icons]
    icons = [delphin.ICons(roles[IARG1], name, roles[IARG2]) for roles, name in ends]
    return delphin.MRS(hook.get(LTOP), hook.get(INDEX), relations, constraints, icons, variables)


def read(sorts: Sorts, mrs: MRS, source: Source | None, prefix: str, known: Container[Value]) -> Mrs:
    """PyDelphin drops `_rel`, which counts for rules. It is taken from the text, if that has it anywhere.

    Otherwise a predicate gets it, unless the rules, which name the predicates `known`, only have it without.
    """
    suffixed = {name.lower() for name in _SUFFIXED.findall(source.text)} if source else set()
    numbers: dict[str, int] = {}
    variables: list[Sort] = []

    def spelled(name: str) -> Value:
        name = name.lower()
        spellings = [name + _SUFFIX] if name in suffixed else [name]
        if not suffixed and not name.endswith(_SUFFIX):
            spellings.insert(0, name + _SUFFIX)
        for text in spellings:
            type_ = None if prefix else type_named(sorts.signature, text)
            if prefix + text in known or type_ is not None:
                return text if prefix + text in known or type_ is None else type_
        return spellings[0]

    def roles(given: Mapping[str, str | None]) -> dict[str, int]:
        for name in given.values():
            if name is not None and name not in numbers:
                numbers[name] = len(variables)
                properties = {key.upper(): sorts.value(one) for key, one in mrs.variables.get(name, {}).items()}
                variables.append(sorts.sort(sorts.value(name.rstrip("0123456789")), properties))
        return {role.upper(): numbers[name] for role, name in given.items() if name is not None}

    hook = Member("", roles({LTOP: mrs.top, INDEX: mrs.index}), None, None)
    relations = [
        Member(
            spelled(one.predicate),
            roles({LBL: one.label, **{role: name for role, name in one.args.items() if role != "CARG"}}),
            one.carg,
            (one.cfrom, one.cto) if one.cfrom >= 0 else None,
        )
        for one in mrs.rels
    ]
    constraints = [
        Member(sorts.value(one.relation), roles({HARG: one.hi, LARG: one.lo}), None, None) for one in mrs.hcons
    ]
    icons = [Member(one.relation, roles({IARG1: one.left, IARG2: one.right}), None, None) for one in mrs.icons]
    return Mrs(hook, relations, constraints, variables, True, icons)


def _structure(signature: Signature, mrs: Mrs) -> FeatureStructure:
    with signature.workspace() as workspace:

        def atom(value: Value) -> int:
            return signature.atom(value) if isinstance(value, str) else value

        def node(type_: int, values: Mapping[str, int]) -> int:
            arcs = {
                signature.features[fold(name)]: one for name, one in values.items() if fold(name) in signature.features
            }
            for feature in arcs if type_ == 0 else ():
                type_ = max(workspace.meet(type_, signature.introducing_type[feature]), 0) or type_
            made = workspace.bare(type_, tuple(sorted(arcs)))
            for feature, value in arcs.items():
                workspace.replace(made, feature, value)
            return made

        def leaves(values: Mapping[str, Value | None]) -> dict[str, int]:
            return {name: workspace.bare(atom(value), ()) for name, value in values.items() if value is not None}

        def roles(member: Member) -> dict[str, int]:
            return {role: variables[variable] for role, variable in member.roles.items()}

        variables = [
            node(sort.type if isinstance(sort.type, int) else 0, leaves(sort.properties)) for sort in mrs.sorts
        ]
        members = [node(0, roles(mrs.hook))]
        members += [
            node(0, roles(one) | leaves({"PRED": one.predicate, "CARG": one.constant})) for one in mrs.relations
        ]
        members += [node(one.predicate if isinstance(one.predicate, int) else 0, roles(one)) for one in mrs.constraints]
        graph = workspace.extract(make_list(workspace, members))
        assert graph is not None
        return FeatureStructure(signature, graph)


def value_at(workspace: Workspace, node: int) -> Value:
    type_ = workspace.type_of(node)
    return name_of(workspace.signature, type_) if type_ >= ATOM else type_


def leaves_of(workspace: Workspace, node: int, above: str = "") -> dict[str, tuple[int, bool]]:
    """The properties of a variable by their paths: each one's node, and whether it has the most general value."""
    signature = workspace.signature
    found: dict[str, tuple[int, bool]] = {}
    for feature, value in workspace.arcs(node):
        name = above + signature.feature_names[feature].strip("`")
        if workspace.arcs(value):
            found |= leaves_of(workspace, value, f"{name}.")
        else:
            found[name] = value, is_vacuous(workspace, feature, value)
    return found


def is_vacuous(workspace: Workspace, feature: int, value: int) -> bool:
    """Whether the value of a feature has a type that any of its values has."""
    general = workspace.value(workspace.create(workspace.signature.introducing_type[feature]), feature)
    return workspace.type_subsumes(workspace.type_of(value), workspace.type_of(general))


def from_structure(sorts: Sorts, representation: Representation) -> Mrs:
    """The MRS of a list of relations. A property with its most general value counts as absent."""
    signature = sorts.signature
    numbers: dict[int, int] = {}
    variables: list[Sort] = []
    hook, relations, constraints = Member("", {}, None, None), [], []
    with signature.workspace() as workspace:
        for node in items_of(workspace, workspace.copy_in(representation.graph)):
            arcs = {signature.feature_names[feature].strip("`"): value for feature, value in workspace.arcs(node)}
            predicate, constant = arcs.pop("PRED", None), arcs.pop("CARG", None)
            if predicate is None and LTOP in arcs:
                arcs = {role: arcs[role] for role in (LTOP, INDEX) if role in arcs}
            for value in arcs.values():
                if numbers.setdefault(value, len(variables)) == len(variables):
                    leaves = leaves_of(workspace, value).items()
                    properties = {name: value_at(workspace, leaf) for name, (leaf, vacuous) in leaves if not vacuous}
                    variables.append(sorts.sort(value_at(workspace, value), properties))
            roles = {role: numbers[value] for role, value in arcs.items()}
            if predicate is not None:
                text = None if constant is None else value_at(workspace, constant)
                relations.append(Member(value_at(workspace, predicate), roles, text, None))
            elif HARG in roles and LARG in roles:
                constraints.append(Member(workspace.type_of(node), roles, None, None))
            elif LTOP in roles:
                hook = Member("", roles, None, None)
            else:
                name = signature.describe(workspace.type_of(node))
                raise Error(f"{name} is no part of an MRS: it has neither PRED, nor HARG and LARG, nor LTOP")
    return Mrs(hook, relations, constraints, variables, True)
