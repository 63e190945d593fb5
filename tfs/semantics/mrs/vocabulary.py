"""The names of `hierarchy/mrs` that reading and writing an MRS rely on."""

from __future__ import annotations

from tfs.errors import Error
from tfs.hierarchy.axioms import Name
from tfs.structure.signature import Signature

SORTS = ("e", "x", "h", "i", "p", "u")
"""The sorts of variables, each before those that include it."""
HANDLE_CONSTRAINTS = ("qeq", "lheq", "outscopes")

_TYPES = (
    *SORTS,
    *HANDLE_CONSTRAINTS,
    *("argument", "no_argument", "relation", "undeclared", "undeclared_relation"),
    *("mrs_top", "mrs_index", "mrs_source", "icons"),
)
_NOT_ROLES = ("lbl", "carg", "lnk", "surface", "base", "other-roles", "pred")
_NOT_PROPERTIES = ("var-name", "other-properties")
_FEATURES = (
    *_NOT_ROLES,
    *_NOT_PROPERTIES,
    *("arg0", "rstr", "body", "attribute", "value", "top", "index", "identifier", "hi", "lo", "iarg1", "reln", "iarg2"),
)


class MrsVocabulary:
    """Types and features by their folded names. Raises `tfs.Error` if the grammar is not one of MRS."""

    def __init__(self, signature: Signature) -> None:
        try:
            self.types = {name: signature.hierarchy.types[Name(name)] for name in _TYPES}
            self.features = {name: signature.features[name] for name in _FEATURES}
        except KeyError:
            raise Error('the grammar has no types for MRS; add  use "hierarchy/mrs".  to it') from None
        self.reserved = {self.features[name] for name in (*_NOT_ROLES, *_NOT_PROPERTIES)}
        """The features of relations and variables that are neither roles with a variable nor properties."""
