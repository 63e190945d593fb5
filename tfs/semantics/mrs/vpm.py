"""Variable property mappings: between a grammar's own variables and those of the MRSs that it exchanges.

PyDelphin's version compares names alone. Here a rule matches by the grammar's hierarchy, as in the LKB and ACE.
"""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tfs.errors import Diagnostic, GrammarError, Source, enumeration
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, SKOLEM, Workspace
from tfs.structure.signature import Signature
from tfs.text.names import fold

FORWARD = ("<>", ">>", "==", "=>")
_BACKWARD = ("<>", "<<", "==", "<=")
_ANY, _ABSENT = "*", "!"
_MISSPELT = 0.8
"""A name this similar to a property's is taken for a slip: TENS for TENSE, but not PERF for PERS."""
_USUAL_SORTS = "event <> e\nref-ind <> x\nindividual <> i\nhandle <> h\nnon_event <> p\n* >> u\nsemarg << u"


class _Rule(NamedTuple):
    inner: Sequence[str]
    operator: str
    outer: Sequence[str]


class _Section(NamedTuple):
    inner: Sequence[str]
    outer: Sequence[str]
    rules: list[_Rule]


def type_named(signature: Signature, name: str) -> int | None:
    """The type of a name in any case, or of names joined by `&` as `name_of` gives them."""
    hierarchy = signature.hierarchy
    found = hierarchy.types.get(Name(fold(name)))
    if found is not None or "&" not in name:
        return found
    meet = TOP
    for part in name.split("&"):
        meet = hierarchy.meet(meet, hierarchy.types.get(Name(fold(part.strip())), BOTTOM))
    return None if meet == BOTTOM else meet


def name_of(signature: Signature, type_: int) -> str:
    """The text of a string, or the bare name of a type. A meet without a name is one token, such as `sg&third`."""
    if type_ >= ATOM:
        return str(signature.value_of(type_))
    name = signature.hierarchy.name_of(type_)
    return "&".join(one.strip("`") for one in signature.describe(type_).split(" & ")) if name is None else name.text


def path_named(signature: Signature, names: Sequence[str]) -> Path | None:
    """The features of some names, if the grammar has them all."""
    path = tuple([signature.features.get(fold(name), -1) for name in names])
    return None if -1 in path else path


def read_sections(source: Source) -> list[_Section]:
    """The first section maps the sorts of variables."""
    sections = [_Section([""], [""], [])]
    for number, line in enumerate(source.text.split("\n"), 1):
        line = line.partition(";")[0].strip()
        if found := re.fullmatch(r"(.+?)\s*(<>|>>|<<|==|=>|<=)\s*(.+)", line):
            rule, section = _Rule(fold(found[1]).split(), found[2], fold(found[3]).split()), sections[-1]
            if (len(rule.inner), len(rule.outer)) != (len(section.inner), len(section.outer)):
                message = f"expected {len(section.inner)} value(s) on the left and {len(section.outer)} on the right"
                raise GrammarError(Diagnostic(message, source.at_line(number)))
            section.rules.append(rule)
        elif found := re.fullmatch(r"([^:]+):([^:]+)", line):
            sections.append(_Section(found[1].upper().split(), found[2].upper().split(), []))
        elif line:
            message = "expected properties such as `E.TENSE : TENSE`, or values such as `past <> past`"
            raise GrammarError(Diagnostic(message, source.at_line(number)))
    return sections


class Vpm:
    """Without a `source`, every property keeps its path and its value."""

    def __init__(self, signature: Signature, source: Source | None) -> None:
        self._signature, self._keeps_all = signature, source is None
        sorts, *self._sections = read_sections(source or Source("<vpm>", ""))
        self._sort_rules = sorts.rules or read_sections(Source("<vpm>", _USUAL_SORTS))[0].rules
        self._paths = {
            name: path_named(signature, name.split(".")) for section in self._sections for name in section.inner
        }
        self._sorts: dict[int, str] = {}
        self._properties: dict[tuple[int, ...], dict[str, str]] = {}

    # ---- outwards

    def sort(self, type_: int) -> str:
        """The letter of the variables of a type."""
        if type_ not in self._sorts:
            fitting = (
                rule.outer[0]
                for rule in self._sort_rules
                if rule.operator in FORWARD and self._fits(rule.inner[0], rule.operator, type_, "")
            )
            sort = next(fitting, "u")
            self._sorts[type_] = name_of(self._signature, type_) if sort == _ANY else sort
        return self._sorts[type_]

    def _fits(self, pattern: str, operator: str, type_: int | None, sort: str) -> bool:
        if type_ is None:
            return pattern in (_ABSENT, f"[{sort}]")
        if pattern == _ANY or pattern == fold(name_of(self._signature, type_)):
            return True
        general, signature = type_named(self._signature, pattern), self._signature
        return (
            "=" not in operator
            and general is not None
            and signature.hierarchy.subsumes(general, signature.proper_type(type_))
        )

    def properties(self, workspace: Workspace, variable: int) -> dict[str, str]:
        """What an MRS says of a variable."""
        if self._keeps_all:
            return dict(self._leaves(workspace, variable, ()))
        nodes = [workspace.follow(variable, path) for path in self._paths.values() if path is not None]
        types = (workspace.type_of(variable), *[-1 if node < 0 else workspace.type_of(node) for node in nodes])
        if types not in self._properties:
            self._properties[types] = self._map(workspace, variable)
        return dict(self._properties[types])

    def shown_type(self, workspace: Workspace, variable: int, path: str) -> int | None:
        """The type with the name of the value that an MRS shows for one of the grammar's paths, if there is one."""
        shown = self.properties(workspace, variable)
        names = (section.outer[0] for section in self._sections if section.inner == [path] and len(section.outer) == 1)
        return next((type_named(self._signature, shown[name]) for name in names if name in shown), None)

    def _map(self, workspace: Workspace, variable: int) -> dict[str, str]:
        sort = self.sort(workspace.type_of(variable))
        found: dict[str, str] = {}
        for section in self._sections:
            paths = [self._paths[name] for name in section.inner]
            nodes = [-1 if path is None else workspace.follow(variable, path) for path in paths]
            types = [None if node < 0 else workspace.type_of(node) for node in nodes]
            for rule in section.rules:
                if rule.operator in FORWARD and all(
                    self._fits(pattern, rule.operator, type_, sort)
                    for pattern, type_ in zip(rule.inner, types, strict=True)
                ):
                    values = [None if type_ is None else name_of(self._signature, type_) for type_ in types]
                    found.update(_results(section.outer, rule.outer, values))
                    break
        return found

    def _leaves(self, workspace: Workspace, node: int, path: Path) -> Iterator[tuple[str, str]]:
        signature = self._signature
        for feature, value in workspace.arcs(node):
            if feature not in (*path, SKOLEM, signature.features.get("instloc")):
                if workspace.arcs(value):
                    yield from self._leaves(workspace, value, (*path, feature))
                else:
                    yield ".".join(signature.path_names((*path, feature))), name_of(signature, workspace.type_of(value))

    # ---- inwards

    def type_of_sort(self, sort: str) -> int | None:
        """The grammar's type for the variables with some letter, if it has one."""
        for rule in self._sort_rules:
            if rule.operator in _BACKWARD and rule.outer[0] in (sort, _ANY):
                type_ = type_named(self._signature, sort if rule.inner[0] == _ANY else rule.inner[0])
                if type_ is not None:
                    return type_
        return None

    def inner_properties(self, sort: str, properties: Mapping[str, str]) -> dict[str, str]:
        """The grammar's paths and values for what an MRS says of a variable."""
        given = {name.upper(): fold(value) for name, value in properties.items()}
        found: dict[str, str] = {}
        for section in self._sections:
            values = [given.get(name) for name in section.outer]
            rule = _backward_rule(section, sort, values)
            results = {} if rule is None else dict(_results(section.inner, rule.inner, values))
            found |= results or self._generalised(section, values)
        return given if self._keeps_all else found

    def _generalised(self, section: _Section, values: Sequence[str | None]) -> dict[str, str]:
        """What all the rules that agree with some of a section's properties have in common.

        A VPM may list only pairs of PERS and NUM. `NUM pl` alone then stands for any person in the plural.
        """
        named = {
            place: one for place, one in enumerate(values) if any(rule.outer[place] == one for rule in section.rules)
        }
        if not named or len(named) == len(values):
            return {}
        rules = [rule for rule in section.rules if all(rule.outer[place] == one for place, one in named.items())]
        found = {}
        for place, path in enumerate(section.inner):
            types = [type_named(self._signature, rule.inner[place]) for rule in rules if rule.operator in _BACKWARD]
            if types and None not in types:
                found[path] = name_of(self._signature, self._signature.hierarchy.join(*filter(None, types)))
        return found

    def unknown_property(self, sort: str, properties: Mapping[str, str]) -> tuple[str, str, str] | None:
        """A property or a value that the VPM would drop only because it does not know it: that text, a message, a hint.

        A property that the VPM has nothing like is one that the grammar does not express, and is no fault.
        """
        given = {name.upper(): fold(value) for name, value in properties.items()}
        read, named = set(), defaultdict[str, list[str]](list)
        for section in self._sections:
            rule = _backward_rule(section, sort, [given.get(name) for name in section.outer])
            for place, name in enumerate(section.outer):
                named[name] += [one.outer[place] for one in section.rules]
                is_passed_on = rule is not None and rule.inner[place : place + 1] == [_ANY]
                if (
                    name not in given
                    or is_passed_on
                    or given[name] in named[name]
                    or self._says_nothing(section, name, given[name])
                ):
                    read.add(name)
        for name, values in named.items():
            if name not in read:
                return given[name], f"the grammar's VPM has no value {given[name]} of {name}", values_hint(values)
        outer = named.keys()
        for name in given.keys() - outer:
            renamed = [one for section in self._sections if name in section.inner for one in section.outer]
            for meant in renamed or difflib.get_close_matches(name, outer - given.keys(), 1, _MISSPELT):
                return name, f"the grammar's VPM has no property {name}", f"did you mean {meant}?"
        return None

    def _says_nothing(self, section: _Section, name: str, value: str) -> bool:
        """Whether a value is the most general one: by custom named after its property, as `number` is after NUM."""
        general = type_named(self._signature, value)
        types = [one for rule in section.rules for text in rule.inner if (one := type_named(self._signature, text))]
        is_above_all = general is not None and all(self._signature.hierarchy.subsumes(general, one) for one in types)
        is_never_read = all(set(rule.inner) == {_ABSENT} for rule in section.rules if rule.operator in _BACKWARD)
        return is_above_all or is_never_read or value.startswith(name.rpartition(".")[2].lower())


def values_hint(patterns: Sequence[str]) -> str:
    """The values that one column of a VPM names, for a message."""
    values = [one for one in dict.fromkeys(patterns) if one not in (_ANY, _ABSENT) and not one.startswith("[")]
    return f"it has {enumeration(values)}" if values else "it names none"


def _backward_rule(section: _Section, sort: str, values: Sequence[str | None]) -> _Rule | None:
    """The first rule that reads these values of an MRS."""
    for rule in section.rules:
        if rule.operator in _BACKWARD and all(
            pattern in ((_ABSENT, f"[{sort}]") if value is None else (_ANY, value))
            for pattern, value in zip(rule.outer, values, strict=True)
        ):
            return rule
    return None


def _results(names: Sequence[str], results: Sequence[str], values: Sequence[str | None]) -> Iterator[tuple[str, str]]:
    for place, (name, result) in enumerate(zip(names, results, strict=True)):
        value = result if result != _ANY else values[place] if place < len(values) else None
        if value is not None and result != _ABSENT:
            yield name, value
