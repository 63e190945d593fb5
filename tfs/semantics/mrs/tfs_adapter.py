"""The MRSs of a `.tfs` grammar, in the types and features that `hierarchy/mrs` declares.

    TOP: h0                              mrs_top[TOP #h0]
    [ _dog_n_1<0:3> LBL: h7 ARG0: x3 ]   _dog_n_1[LBL #h7, ARG0 #x3 & x[VAR-NAME "x3"], LNK "<0:3>"]
    h0 qeq h7                            qeq[HI #h0, LO #h7]

Nothing is lost. An undeclared predicate is kept in PRED, and undeclared roles and properties in the lists OTHER-ROLES
and OTHER-PROPERTIES.
"""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from tfs.errors import Error, Source
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.mrs.bridge import MRS, VARIABLE_NAME, error_in, from_pydelphin, to_pydelphin
from tfs.semantics.mrs.flat import FlatMrs, Predication, VariableType
from tfs.semantics.mrs.values import HARG, IARG1, IARG2, INDEX, LARG, LBL, LTOP
from tfs.structure.graph import decode
from tfs.structure.kernel import Workspace
from tfs.structure.lists import elements, make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.text.lazy_patterns import lazy_pattern
from tfs.text.names import fold, unquote
from tfs.text.tokens import NAME, QUOTED_NAME

_SORTS = ("e", "x", "h", "i", "p", "u")
"""The sorts of variables, each before those that include it."""
_HANDLE_CONSTRAINTS = ("qeq", "lheq", "outscopes")
_MEMBER_TYPES = ("relation", *_HANDLE_CONSTRAINTS, "mrs_top", "mrs_index", "mrs_source", "icons")
_TYPES = (*_SORTS, *_MEMBER_TYPES, "argument", "no_argument", "undeclared", "undeclared_relation")
_ROLE_FEATURES = {LBL: "lbl", LTOP: "top", INDEX: "index", HARG: "hi", LARG: "lo", IARG1: "iarg1", IARG2: "iarg2"}
_RESERVED = ("lbl", "carg", "lnk", "surface", "base", "pred", "other-roles", "var-name", "other-properties")
"""The features of relations and variables that are neither arguments nor properties."""
_FEATURES = (*_RESERVED, *_ROLE_FEATURES.values(), "arg0", "rstr", "body", "attribute", "value", "identifier", "reln")

_LNK = lazy_pattern(r"<(?:-?\d+[:#]-?\d+|@\d+|\d+(?: +\d+)*)>")
_LANGUAGE_OR_QUOTED = lazy_pattern(rf"(?:{NAME}|{QUOTED_NAME})/|({QUOTED_NAME})")
_PART_OF_SPEECH = lazy_pattern(r"_[^_]+_([a-z])(?:_|$)")
_SORT_OF_ARG0 = {"n": "x", "q": "x", "v": "e", "a": "e", "j": "e", "r": "e", "p": "e"}
_HANDLE_ROLES = ("RSTR", "BODY", "L-HNDL", "R-HNDL")


def has_mrs_types(signature: Signature) -> bool:
    """Return whether a grammar has the types and the features of `hierarchy/mrs`."""
    return all(Name(name) in signature.hierarchy.types for name in _TYPES) and signature.features.keys() >= {*_FEATURES}


def read_mrs(signature: Signature, mrs: MRS, language: str | None, source: Source | None = None) -> FeatureStructure:
    """Convert PyDelphin's MRS to a list of relations and constraints.

    Args:
        signature: The signature of a grammar that uses `hierarchy/mrs`.
        mrs: The MRS.
        language: The language to choose for a name that several languages declare.
        source: The text of the MRS, to which errors point.

    Raises:
        ReadError: The MRS breaks a constraint of the grammar.
    """
    with signature.workspace() as workspace:
        members = list(_Reader(workspace, from_pydelphin(mrs), language, source).members())
        graph = workspace.extract(make_list(workspace, members))
    assert graph is not None, "a .tfs grammar allows cycles"
    return FeatureStructure(signature, graph)


def write_mrs(signature: Signature, graph: bytes) -> MRS:
    """Convert a list of relations and constraints to PyDelphin's MRS. Raises `tfs.Error` if it stands for no MRS."""
    return to_pydelphin(signature, _Writer(signature, graph).flatten(), spell=str)


class _Converter:
    def __init__(self, signature: Signature) -> None:
        if not has_mrs_types(signature):
            raise Error('the grammar has no types for MRS; add  use "hierarchy/mrs".  to it')
        self._signature, self._hierarchy, self._features = signature, signature.hierarchy, signature.features
        self._types = {name: signature.hierarchy.types[Name(name)] for name in _TYPES}


class _Reader(_Converter):
    def __init__(self, workspace: Workspace, mrs: FlatMrs, language: str | None, source: Source | None) -> None:
        super().__init__(workspace.signature)
        self._workspace, self._mrs, self._language, self._source = workspace, mrs, language, source
        self._variables = list(map(self._variable, mrs.names, mrs.variables))

    def members(self) -> Iterator[int]:
        if self._mrs.surface:
            yield self._node("mrs_source", {}, self._mrs.surface)
        for role, variable in self._mrs.hook.roles.items():
            yield self._node(f"mrs_{_ROLE_FEATURES[role]}", {role: variable}, {})
        yield from map(self._relation, self._mrs.relations)
        for constraint in self._mrs.hcons:
            if (name := str(constraint.predicate)) not in _HANDLE_CONSTRAINTS:
                raise error_in(self._source, f"unknown handle constraint {name}", name)
            yield self._node(name, constraint.roles, {})
        for constraint in self._mrs.icons:
            yield self._node("icons", constraint.roles, {"reln": constraint.predicate})

    def _node(self, name: str, roles: Mapping[str, int], texts: Mapping[str, object], type_: int | None = None) -> int:
        """Build a node of the type `name`, or of `type_`, with variables in its roles and texts under features."""
        workspace = self._workspace
        node, undeclared = workspace.create(type_ or self._types[name]), {}
        values = [(self._features[key], self._atom(str(text)), text) for key, text in texts.items() if text is not None]
        for role, variable in roles.items():
            is_argument = type_ is not None and role != LBL
            feature = self._declared(node, role) if is_argument else self._features[_ROLE_FEATURES[role]]
            if feature is None:
                undeclared[role] = self._variables[variable]
            else:
                values.append((feature, self._variables[variable], self._mrs.names[variable]))
        for feature, value, text in values:
            if not self._put(node, feature, value):
                wanted = self._signature.describe(workspace.type_of(workspace.value(node, feature)))
                message = f"{text} cannot be the {self._signature.feature_names[feature]} of {name}, which is {wanted}"
                raise error_in(self._source, message, str(text))
        self._put_undeclared(node, "other-roles", undeclared)
        return node

    def _relation(self, relation: Predication) -> int:
        from delphin.predicate import normalize

        predicate = normalize(relation.predicate)
        type_ = self._predicate(fold(predicate))
        texts = {"pred": None if type_ else predicate, "carg": relation.constant, **(relation.surface or {})}
        node = self._node(predicate, relation.roles, texts, type_ or self._types["undeclared_relation"])
        if "ARG0" not in relation.roles:
            self._put(node, self._features["arg0"], self._workspace.create(self._types["no_argument"]))
        return node

    def _predicate(self, text: str) -> int | None:
        """Return the type of a normalised predicate, or of a disjunction `a ; b` such as the writer makes."""
        relation, undeclared, disjuncts = self._types["relation"], self._types["undeclared_relation"], []
        for name in text.split(" ; "):
            types = [type_ for type_ in self._named(name, f"{name}_rel") if type_ not in (relation, undeclared)]
            types = [type_ for type_ in types if self._workspace.type_subsumes(relation, type_)]
            if not types:
                return None
            disjuncts.append(types[0])
        return disjuncts[0] if len(disjuncts) == 1 else self._hierarchy.join(*disjuncts)

    def _named(self, *spellings: str) -> list[int]:
        """Return the types that have one of these names, those of other languages last."""
        names = [name for spelling in spellings for name in self._hierarchy.homonyms(spelling)]
        names.sort(key=lambda name: name.language not in (None, self._language))
        return [self._hierarchy.types[name] for name in names]

    def _variable(self, name: str, variable: VariableType) -> int:
        node = self._node(str(variable.type) if variable.type in _SORTS else "u", {}, {"var-name": name})
        undeclared = {}
        for attribute, text in variable.properties.items():
            feature = self._declared(node, attribute)
            if feature is None or not any(self._put(node, feature, value) for value in self._readings(str(text))):
                undeclared[attribute] = self._atom(text)
        self._put_undeclared(node, "other-properties", undeclared)
        return node

    def _readings(self, text: str) -> Iterator[int]:
        """Yield the nodes that the value of a property may stand for: a type, else an integer, else a string."""
        built_in = self._hierarchy.string, self._hierarchy.integer
        yield from (self._workspace.create(type_) for type_ in self._named(fold(text)) if type_ not in built_in)
        if re.fullmatch(r"0|[1-9][0-9]{0,8}", text):
            yield self._atom(int(text))
        yield self._atom(text)

    def _declared(self, node: int, attribute: str) -> int | None:
        """Return the feature of a node that stands for a role or a property, if the node has one."""
        feature = None if fold(attribute) in _RESERVED else self._features.get(fold(attribute))
        return feature if feature is not None and self._workspace.value(node, feature) >= 0 else None

    def _put_undeclared(self, node: int, list_feature: str, values: Mapping[str, int]) -> None:
        entries = [self._node("undeclared", {}, {"attribute": attribute}) for attribute in values]
        for entry, value in zip(entries, values.values(), strict=True):
            self._put(entry, self._features["value"], value)
        if entries:
            self._put(node, self._features[list_feature], make_list(self._workspace, entries))

    def _atom(self, value: str | int) -> int:
        return self._workspace.create(self._signature.atom(value))

    def _put(self, node: int, feature: int, value: int) -> bool:
        """Unify a value in at a feature and return True, or else change nothing."""
        mark = self._workspace.mark()
        if self._workspace.unify(self._workspace.value(node, feature), value):
            return True
        self._workspace.undo(mark)
        return False


class _Writer(_Converter):
    """Reads an MRS off a decoded graph, whose nodes are known by their offsets."""

    def __init__(self, signature: Signature, graph: bytes) -> None:
        super().__init__(signature)
        self._nodes, self._reserved = decode(graph), {self._features[name] for name in _RESERVED}
        self._numbers: dict[int, int] = {}
        """The number of the variable at each node."""
        self._members: dict[str, list[int]] = defaultdict(list)
        for member in elements(self._nodes)[0]:
            kind = next((kind for kind in _MEMBER_TYPES if self._is_a(member, kind)), None)
            if kind is None:
                name = signature.describe(self._nodes[member].type)
                raise Error(f"an MRS cannot hold {name}, which is neither a relation nor a constraint")
            self._members[kind].append(member)

    def flatten(self) -> FlatMrs:
        members, mrs = self._members, FlatMrs()
        for kind in ("mrs_source", "mrs_top", "mrs_index"):
            if len(members[kind]) > 1:
                raise Error(f"an MRS cannot hold {len(members[kind])} of {kind}")
        for member in members["mrs_top"] + members["mrs_index"]:
            mrs.hook.roles |= self._roles(member, LTOP if member in members["mrs_top"] else INDEX)
        for member in members["mrs_source"]:
            mrs.surface = self._surface(member, "identifier")
        for member in members["icons"]:
            if not (name := self._text(member, "reln")):
                raise Error("an MRS cannot hold an icons without a string in RELN")
            mrs.icons.append(Predication(name, self._roles(member, IARG1, IARG2)))
        arguments = self._arguments()
        mrs.relations = [self._relation(relation, arguments[relation]) for relation in members["relation"]]
        hcons = sorted((member, kind) for kind in _HANDLE_CONSTRAINTS for member in members[kind])
        mrs.hcons = [Predication(kind, self._roles(member, HARG, LARG)) for member, kind in hcons]
        mrs.variables = list(map(VariableType, self._sorts(mrs), map(self._properties, self._numbers)))
        mrs.names = self._names([str(variable.type) for variable in mrs.variables])
        return mrs

    def _number(self, node: int) -> int:
        return self._numbers.setdefault(node, len(self._numbers))

    def _roles(self, member: int, *roles: str) -> dict[str, int]:
        return {role: self._number(self._value(member, _ROLE_FEATURES[role])) for role in roles}

    def _relation(self, relation: int, arguments: Mapping[str, int]) -> Predication:
        from delphin.predicate import normalize

        predicate = self._text(relation, "pred") if self._is_a(relation, "undeclared_relation") else None
        predicate = predicate or " ; ".join(map(normalize, self._spelling(self._nodes[relation].type).split(" ; ")))
        roles = self._roles(relation, LBL) | {role: self._number(node) for role, node in arguments.items()}
        return Predication(predicate, roles, self._text(relation, "carg"), surface=self._surface(relation, "base"))

    def _surface(self, member: int, further: str) -> dict[str, str]:
        texts = {name: text for name in ("lnk", "surface", further) if (text := self._text(member, name)) is not None}
        if "lnk" in texts and not _LNK.fullmatch(texts["lnk"]):
            raise Error(f'the LNK "{texts["lnk"]}" is not a span such as "<0:3>"')
        return texts

    def _arguments(self) -> dict[int, dict[str, int]]:
        """Return the roles that each relation really has: those whose value has a sort, is an ARG0, or is shared."""
        roles = {relation: dict(self._attributes(relation, "other-roles")) for relation in self._members["relation"]}
        uses: dict[int, set[tuple[int, str]]] = defaultdict(set)
        for relation, own in roles.items():
            for role, value in own.items():
                # A copy made by `with` shares all its values with the original, also those of absent roles.
                uses[value].add((self._value(relation, "other-roles"), role))

        def is_variable(role: str, value: int) -> bool:
            is_open = self._is_a(value, "argument") and not self._is_a(value, "no_argument")
            return is_open and (self._is_a(value, "u") or role == "ARG0" or len(uses[value]) > 1)

        return {relation: dict(arc for arc in own.items() if is_variable(*arc)) for relation, own in roles.items()}

    def _sorts(self, mrs: FlatMrs) -> Iterator[str]:
        """Yield the sort of each variable. Where no rule has given a sort, the variable's roles tell."""
        guesses: dict[int, list[str]] = defaultdict(list)
        for relation in mrs.relations:
            for role, variable in relation.roles.items():
                part_of_speech = role == "ARG0" and _PART_OF_SPEECH.match(str(relation.predicate))
                if role == "ARG0" and "RSTR" in relation.roles:
                    guesses[variable].insert(0, "x")
                elif role == "ARG0":
                    guesses[variable].append(_SORT_OF_ARG0.get(part_of_speech[1], "i") if part_of_speech else "i")
                elif role in _HANDLE_ROLES:
                    guesses[variable].append("h")
        for node, variable in self._numbers.items():
            guess = min(guesses[variable], key="i".__eq__, default="u")  # the first that says more than `i`
            yield next((sort for sort in _SORTS if self._is_a(node, sort)), guess)

    def _names(self, sorts: list[str]) -> list[str]:
        """A variable keeps its name, or its number if only its sort has changed. New variables get higher numbers."""
        texts = [self._text(node, "var-name") or "" for node in self._numbers]
        given = [VARIABLE_NAME.fullmatch(text) if len(text) < 100 else None for text in texts]
        owners: dict[str, int] = {}
        for variable, old in enumerate(given):
            if old and (old[1] == sorts[variable] or old[1] not in _SORTS):
                owners.setdefault(old[0], variable)
        numbers = itertools.count(max((int(old[2]) for old in given if old), default=-1) + 1)
        for variable in sorted(set(range(len(given))) - set(owners.values())):
            name = sorts[variable] + old[2] if (old := given[variable]) else None
            owners[name if name and name not in owners else f"{sorts[variable]}{next(numbers)}"] = variable
        return sorted(owners, key=owners.__getitem__)

    def _properties(self, variable: int) -> dict[str, str]:
        properties = {}
        for attribute, value in self._attributes(variable, "other-properties"):
            type_ = self._nodes[value].type
            if (atom := self._signature.value_of(type_)) is not None:
                properties[attribute] = str(atom)
            elif (known := self._known_value(attribute, type_)) != BOTTOM:
                properties[attribute] = self._spelling(known).replace(" ", "")
        return properties

    def _known_value(self, attribute: str, type_: int) -> int:
        """Return the declared values within the type of a property, or BOTTOM if nothing is known of the property."""
        signature, hierarchy, feature = self._signature, self._hierarchy, self._features.get(attribute.lower())
        if feature is None:
            return BOTTOM
        general = decode(signature.constraint(signature.introducing_type[feature]) or b"")
        if general and general[general[0].arcs[feature]].type == type_:
            return BOTTOM
        return hierarchy.meet(type_, hierarchy.complement(hierarchy.join(hierarchy.string, hierarchy.integer)))

    def _attributes(self, node: int, list_feature: str) -> Iterator[tuple[str, int]]:
        """Yield the roles or properties of a node with their values: first the undeclared ones, then its features."""
        arcs = self._nodes[node].arcs
        if self._features[list_feature] in arcs:
            for entry in elements(self._nodes, self._value(node, list_feature))[0]:
                if (attribute := self._text(entry, "attribute")) is not None:
                    yield attribute, self._value(entry, "value")
        for feature, value in arcs.items():
            if feature not in self._reserved:
                name = self._signature.feature_names[feature]
                yield unquote(name) if name.startswith("`") else name, value

    def _spelling(self, type_: int) -> str:
        """Return the name of a type, or the expression for it, without languages and backticks."""
        description = self._signature.describe(type_)
        return _LANGUAGE_OR_QUOTED.sub(lambda found: unquote(found[1]) if found[1] else "", description)

    def _is_a(self, node: int, type_: str) -> bool:
        return self._hierarchy.subsumes(self._types[type_], self._signature.proper_type(self._nodes[node].type))

    def _value(self, node: int, feature: str) -> int:
        return self._nodes[node].arcs[self._features[feature]]

    def _text(self, node: int, feature: str) -> str | None:
        value = self._nodes[node].arcs.get(self._features[feature])
        text = None if value is None else self._signature.value_of(self._nodes[value].type)
        return None if text is None else str(text)
