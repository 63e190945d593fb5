"""The names that PyDelphin's codecs can read and write in an MRS."""

from __future__ import annotations

import re
from typing import Any

from tfs.errors import Error

_VARIABLE = re.compile(r"[-\w]*[^\s\d]\d+")


def check_variable(name: str) -> None:
    """Raises `tfs.Error` unless an MRS can hold a variable of this name, which a grammar's types or VPM gave it."""
    if not _VARIABLE.fullmatch(name):
        raise Error(f"an MRS cannot have the variable {name}; let the grammar's VPM map its type to a sort such as x")


def check_names(mrs: Any) -> None:
    """Refuse what a codec lets through but could not write."""
    for name, properties in mrs.variables.items():
        if not isinstance(name, str) or not _VARIABLE.fullmatch(name):
            raise ValueError(f"expected a variable such as x3, found: {name}")
        if not all(isinstance(value, str) for value in properties.values()):
            raise ValueError(f"a property of {name} is not a string")
    for relation in mrs.rels:
        texts = (relation.carg, relation.surface, relation.base)
        if not isinstance(relation.predicate, str) or not all(isinstance(text, str | None) for text in texts):
            raise ValueError("a predicate, constant or surface form is not a string")
    if not all(isinstance(part, str) for constraint in (*mrs.hcons, *mrs.icons) for part in constraint):
        raise ValueError("a part of a constraint is not a string")
