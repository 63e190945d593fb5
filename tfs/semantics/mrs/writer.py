"""A bag of feature structures under `hierarchy/mrs` into an MRS."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from tfs.errors import Error
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.codecs import MRS
from tfs.semantics.mrs.vocabulary import HANDLE_CONSTRAINTS, SORTS, MrsVocabulary
from tfs.structure.graph import decode
from tfs.structure.lists import elements
from tfs.structure.signature import Signature
from tfs.text.names import unquote
from tfs.text.tokens import NAME

_VARIABLE = re.compile(r"([-\w]*[^\s\d])(\d{1,99})")
_LNK = re.compile(r"<(?:-?\d+[:#]-?\d+|@\d+|\d+(?: +\d+)*)>")
_QUOTED_NAME = r"`(?:[^`\\]|\\.)+`"
_LANGUAGE_OR_QUOTED = re.compile(rf"(?:{NAME}|{_QUOTED_NAME})/|({_QUOTED_NAME})")
_PART_OF_SPEECH = re.compile(r"_[^_]+_([a-z])(?:_|$)")
_SORT_OF_ARG0 = {"n": "x", "q": "x", "v": "e", "a": "e", "j": "e", "r": "e", "p": "e"}
_HANDLE_ROLES = ("RSTR", "BODY", "L-HNDL", "R-HNDL")


def write_mrs(signature: Signature, graph: bytes) -> MRS:
    """The MRS that a list of members stands for. Raises `tfs.Error` if it stands for none."""
    return _Writer(signature, graph).write()


class _Writer:
    def __init__(self, signature: Signature, graph: bytes) -> None:
        self._signature, self._hierarchy = signature, signature.hierarchy
        self._vocabulary = MrsVocabulary(signature)
        self._types, self._features = self._vocabulary.types, self._vocabulary.features
        self._nodes = decode(graph)
        self._members: dict[str, list[int]] = defaultdict(list)
        kinds = ("relation", *HANDLE_CONSTRAINTS, "mrs_top", "mrs_index", "mrs_source", "icons")
        for member in elements(self._nodes)[0]:
            kind = next((kind for kind in kinds if self._is_a(member, kind)), None)
            if kind is None:
                name = signature.describe(self._nodes[member].type)
                raise Error(f"an MRS cannot hold {name}, which is neither a relation nor a constraint")
            self._members[kind].append(member)
        self._constraints = sorted((one, kind) for kind in HANDLE_CONSTRAINTS for one in self._members[kind])
        self._roles = self._roles_present()
        self._names = self._name_variables()

    def write(self) -> MRS:
        from delphin import mrs

        source = self._only("mrs_source")
        top, index = (
            None if (member := self._only(f"mrs_{name}")) is None else self._variable(member, name)
            for name in ("top", "index")
        )
        return mrs.MRS(
            top,
            index,
            [self._relation(relation) for relation in self._members["relation"]],
            [mrs.HCons(self._variable(one, "hi"), kind, self._variable(one, "lo")) for one, kind in self._constraints],
            [
                mrs.ICons(self._variable(one, "iarg1"), self._icons_relation(one), self._variable(one, "iarg2"))
                for one in self._members["icons"]
            ],
            variables={name: self._properties(node) for node, name in self._names.items()},
            lnk=None if source is None else self._lnk(source),
            surface=None if source is None else self._text(source, "surface"),
            identifier=None if source is None else self._text(source, "identifier"),
        )

    def _only(self, kind: str) -> int | None:
        if len(self._members[kind]) > 1:
            raise Error(f"an MRS cannot hold {len(self._members[kind])} of {kind}")
        return next(iter(self._members[kind]), None)

    def _icons_relation(self, member: int) -> str:
        relation = self._text(member, "reln")
        if not relation:
            raise Error("an MRS cannot hold an icons without a string in RELN")
        return relation

    # ---- relations

    def _relation(self, relation: int) -> Any:
        from delphin.mrs import EP

        arguments = {role: self._names[value] for role, value in self._roles[relation].items()}
        if (constant := self._text(relation, "carg")) is not None:
            arguments["CARG"] = constant
        texts = self._text(relation, "surface"), self._text(relation, "base")
        return EP(self._predicate(relation), self._variable(relation, "lbl"), arguments, self._lnk(relation), *texts)

    def _predicate(self, relation: int) -> str:
        from delphin.predicate import normalize

        undeclared = self._text(relation, "pred") if self._is_a(relation, "undeclared_relation") else None
        return undeclared or " ; ".join(map(normalize, self._spelling(self._nodes[relation].type).split(" ; ")))

    def _lnk(self, member: int) -> Any:
        from delphin.lnk import Lnk

        text = self._text(member, "lnk")
        if text is not None and not _LNK.fullmatch(text):
            raise Error(f'the LNK "{text}" is not a span such as "<0:3>"')
        return None if text is None else Lnk(text)

    def _roles_present(self) -> dict[int, dict[str, int]]:
        """For each relation, the roles whose value is a variable: one by its type, an ARG0, or a shared node."""
        roles = {}
        uses: dict[int, set[tuple[int, str]]] = defaultdict(set)
        for relation in self._members["relation"]:
            roles[relation] = dict(self._attributes(relation, "other-roles"))
            for role, value in roles[relation].items():
                # A copy made by `with` shares all its values with the original, also those of absent roles.
                uses[value].add((self._value(relation, "other-roles"), role))

        def is_variable(role: str, value: int) -> bool:
            is_open = self._is_a(value, "argument") and not self._is_a(value, "no_argument")
            return is_open and (self._is_a(value, "u") or role == "ARG0" or len(uses[value]) > 1)

        return {relation: dict(one for one in own.items() if is_variable(*one)) for relation, own in roles.items()}

    # ---- variables

    def _name_variables(self) -> dict[int, str]:
        """A variable keeps its name, or its number if only its sort has changed. New ones get higher numbers."""
        sorts = self._sorts()
        given = {node: _VARIABLE.fullmatch(self._text(node, "var-name") or "") for node in sorts}
        owners: dict[str, int] = {}
        for node, old in given.items():
            if old and (old[1] == sorts[node] or old[1] not in SORTS):
                owners.setdefault(old[0], node)
        kept = set(owners.values())
        numbers = itertools.count(max((int(old[2]) for old in given.values() if old), default=-1) + 1)
        for node, old in given.items():
            if node not in kept:
                name = sorts[node] + old[2] if old else None
                owners[name if name and name not in owners else f"{sorts[node]}{next(numbers)}"] = node
        return {node: name for name, node in owners.items()}

    def _sorts(self) -> dict[int, str]:
        """Each variable with its sort. Where a rule has not said which it is, the variable's roles tell."""
        guesses: dict[int, list[str]] = defaultdict(list)
        for kind, features in (("mrs_top", ["top"]), ("mrs_index", ["index"]), ("icons", ["iarg1", "iarg2"])):
            for member, feature in itertools.product(self._members[kind], features):
                guesses[self._value(member, feature)] += []
        for relation, roles in self._roles.items():
            guesses[self._value(relation, "lbl")] += []
            for role, value in roles.items():
                guesses[value] += ["h"] if role in _HANDLE_ROLES else []
            if "ARG0" in roles and "RSTR" in roles:
                guesses[roles["ARG0"]].insert(0, "x")
            elif "ARG0" in roles and (part := _PART_OF_SPEECH.match(self._predicate(relation))):
                guesses[roles["ARG0"]].append(_SORT_OF_ARG0.get(part[1], "i"))
        for (member, _), feature in itertools.product(self._constraints, ["hi", "lo"]):
            guesses[self._value(member, feature)] += []
        intrinsic = {roles.get("ARG0") for roles in self._roles.values()}
        sorts = {}
        for node, guessed in guesses.items():
            own = next((sort for sort in SORTS if self._is_a(node, sort)), None)
            sorts[node] = own or next((sort for sort in guessed if sort != "i"), "i" if node in intrinsic else "u")
        return sorts

    def _variable(self, member: int, feature: str) -> str:
        return self._names[self._value(member, feature)]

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
        """The declared values among a property's type; BOTTOM if nothing is known of the property."""
        signature, hierarchy = self._signature, self._hierarchy
        feature = signature.features.get(attribute.lower())
        if feature is None:
            return BOTTOM
        general = decode(signature.constraint(signature.introducing_type[feature]) or b"")
        if general and general[general[0].arcs[feature]].type == type_:
            return BOTTOM
        return hierarchy.meet(type_, hierarchy.complement(hierarchy.join(hierarchy.string, hierarchy.integer)))

    # ---- nodes

    def _attributes(self, node: int, others: str) -> Iterator[tuple[str, int]]:
        """The roles or properties of a node with their values: those in its list `others`, then its features."""
        arcs = self._nodes[node].arcs
        for entry in elements(self._nodes, arcs[self._features[others]])[0] if self._features[others] in arcs else ():
            if (attribute := self._text(entry, "attribute")) is not None:
                yield attribute, self._value(entry, "value")
        for feature, value in arcs.items():
            if feature not in self._vocabulary.reserved:
                name = self._signature.feature_names[feature]
                yield unquote(name) if name.startswith("`") else name, value

    def _spelling(self, type_: int) -> str:
        """A type's name or expression as an MRS has it: without languages and backticks."""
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
