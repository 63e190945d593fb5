"""The names of an MRS's roles, and its values: predicates, constants and the values of properties."""

from __future__ import annotations

from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.signature import Signature
from tfs.text.names import fold

PRED, CARG, LBL, LTOP, INDEX = "PRED", "CARG", "LBL", "LTOP", "INDEX"
HARG, LARG, IARG1, IARG2 = "HARG", "LARG", "IARG1", "IARG2"

Value = int | str
"""A type of the grammar, by its number, or a string. A name that the grammar lacks counts as a string."""


def normalise(predicate: str) -> str:
    """Return a predicate as MRSs compare it: `_Dog_n_1_rel` becomes `_dog_n_1`."""
    return predicate.lower().removesuffix("_rel")


def name_of(signature: Signature, value: Value) -> str:
    """Return the text of a string, or the name of a type. A meet without a name is one token, such as `sg&third`."""
    if isinstance(value, str):
        return value
    if value >= ATOM:
        return str(signature.value_of(value))
    name = signature.hierarchy.name_of(value)
    return "&".join(part.strip("`") for part in signature.describe(value).split(" & ")) if name is None else name.text


def type_named(signature: Signature, name: str) -> int | None:
    """Return the type that `name_of` would give this name, in any letter case, or None if the grammar has none."""
    hierarchy = signature.hierarchy
    found = hierarchy.types.get(Name(fold(name)))
    if found is not None or "&" not in name:
        return found
    conjunction = TOP
    for part in name.split("&"):
        conjunction = hierarchy.meet(conjunction, hierarchy.types.get(Name(fold(part.strip())), BOTTOM))
    return None if conjunction == BOTTOM else conjunction


def value_named(signature: Signature, value: Value) -> Value:
    """Return the type that a string names, or else the string in lower case. A type is returned as it is."""
    found = type_named(signature, value) if isinstance(value, str) else value
    return fold(str(value)) if found is None else found


def value_at(workspace: Workspace, node: int) -> Value:
    """Return the type or the string at a node."""
    type_ = workspace.type_of(node)
    return name_of(workspace.signature, type_) if type_ >= ATOM else type_


def meet(signature: Signature, left: Value, right: Value) -> Value | None:
    """Return the unification of two values, or None if they clash. Strings are compared without letter case."""
    if isinstance(left, str):
        if isinstance(right, str):
            return left if left.lower() == right.lower() else None
        return left if signature.hierarchy.subsumes(right, signature.hierarchy.string) else None
    if isinstance(right, str):
        return meet(signature, right, left)
    code = signature.meet_code(left, right)
    return None if code < 0 else code >> 1


def subsumes(signature: Signature, general: Value, specific: Value) -> bool:
    """Return whether the first value is at least as general as the second."""
    return meet(signature, specific, general) == specific
