"""The conversion between PyDelphin's MRS and a `FlatMrs`, which every kind of grammar uses."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from tfs.errors import Diagnostic, Error, ReadError, Source
from tfs.semantics.mrs.flat import FlatMrs, Predication, VariableType
from tfs.semantics.mrs.values import CARG, HARG, IARG1, IARG2, INDEX, LARG, LBL, LTOP, name_of, normalise
from tfs.structure.signature import Signature

MRS: TypeAlias = Any
"""A `delphin.mrs.MRS`."""
VARIABLE_NAME = re.compile(r"([-\w]*[^\s\d])(\d+)")
"""A name that PyDelphin's codecs can read and write: a sort and a number, as in `x3`."""


def from_pydelphin(mrs: MRS) -> FlatMrs:
    """Convert PyDelphin's MRS. Every value is a string as it was written, and the variables keep their names."""
    numbers: dict[str, int] = {}

    def numbered(roles: Mapping[str, str | None]) -> dict[str, int]:
        return {role: numbers.setdefault(name, len(numbers)) for role, name in roles.items() if name is not None}

    def surface(owner: Any, *attributes: str) -> dict[str, str]:
        texts = {"lnk": str(owner.lnk or "") or None} | {name: getattr(owner, name) for name in attributes}
        return {name: str(text) for name, text in texts.items() if text is not None}

    flat = FlatMrs(Predication("", numbered({LTOP: mrs.top, INDEX: mrs.index})))
    for ep in mrs.rels:
        if LBL in ep.args:
            raise error_in(None, f"{ep.predicate} has LBL both as its label and as an argument", LBL)
        roles, constant = numbered({LBL: ep.label, **ep.args, CARG: None}), (ep.carg or "") if CARG in ep.args else None
        span = (ep.cfrom, ep.cto) if ep.cfrom >= 0 else None
        flat.relations.append(Predication(ep.predicate, roles, constant, span, surface(ep, "surface", "base")))
    flat.hcons = [Predication(name, numbered({HARG: high, LARG: low})) for high, name, low in mrs.hcons]
    flat.icons = [Predication(name, numbered({IARG1: left, IARG2: right})) for left, name, right in mrs.icons]
    flat.variables = [VariableType(name.rstrip("0123456789"), mrs.variables.get(name, {})) for name in numbers]
    flat.names, flat.surface = list(numbers), surface(mrs, "surface", "identifier")
    return flat


def to_pydelphin(signature: Signature, flat: FlatMrs, spell: Callable[[str], str] = normalise) -> MRS:
    """Convert a `FlatMrs` to PyDelphin's MRS.

    Args:
        signature: Gives the names of the types among the values.
        flat: The MRS. Variables that it does not use are left out.
        spell: Turns the name of a predicate into the form to be written.

    Raises:
        Error: The type of a variable gives it a name that PyDelphin could not read again.
    """
    from delphin import mrs
    from delphin.lnk import Lnk

    names: dict[int, str] = {}
    properties: dict[str, dict[str, str]] = {}

    def named(predication: Predication) -> dict[str, str]:
        for variable in predication.roles.values():
            if variable not in names:
                name = names[variable] = variable_name(signature, flat, variable)
                values = flat.variables[variable].properties
                properties[name] = {key: name_of(signature, value) for key, value in values.items()}
        return {role: names[variable] for role, variable in predication.roles.items()}

    def surface(texts: Mapping[str, str] | None, span: tuple[int, int] | None = None) -> dict[str, Any]:
        return {**(texts or {}), "lnk": Lnk(texts["lnk"]) if texts and "lnk" in texts else span and Lnk.charspan(*span)}

    def constraint(predication: Predication, left: str, right: str) -> tuple[str | None, str, str | None]:
        roles = named(predication)
        return roles.get(left), name_of(signature, predication.predicate), roles.get(right)

    hook, eps = named(flat.hook), []
    for unused_number, relation in enumerate(flat.relations, len(flat.variables)):
        roles = named(relation) | ({CARG: relation.constant} if isinstance(relation.constant, str) else {})
        predicate, label = spell(name_of(signature, relation.predicate)), roles.pop(LBL, f"h{unused_number}")
        eps.append(mrs.EP(predicate, label, roles, **surface(relation.surface, relation.span)))
    hcons = [mrs.HCons(*constraint(predication, HARG, LARG)) for predication in flat.hcons]
    icons = [mrs.ICons(*constraint(predication, IARG1, IARG2)) for predication in flat.icons]
    return mrs.MRS(hook.get(LTOP), hook.get(INDEX), eps, hcons, icons, properties, **surface(flat.surface))


def variable_name(signature: Signature, flat: FlatMrs, variable: int) -> str:
    """Return the name that a variable was given, or else its type and its number, as in `x3`."""
    if flat.names:
        return flat.names[variable]
    # Digits at the end of the type's name could not be told from the number.
    name = f"{name_of(signature, flat.variables[variable].type).rstrip('0123456789_') or 'u'}{variable}"
    if not VARIABLE_NAME.fullmatch(name):
        raise Error(f"an MRS cannot have the variable {name}; let the grammar's VPM map its type to a sort such as x")
    return name


def error_in(source: Source | None, message: str, culprit: str, hint: str | None = None) -> ReadError:
    """Return the error for a faulty MRS. It points to the first mention of `culprit` in the MRS's text, if known."""
    found = source and re.search(rf"(?<!\w){re.escape(culprit)}(?![^\W_])", source.text, re.IGNORECASE)
    return ReadError(Diagnostic(message, source.at(found.start() if found else 0) if source else None, hint))
