"""The public class `Type`."""

from __future__ import annotations

from typing import Any

from tfs import notebook
from tfs.errors import Error
from tfs.hierarchy.base import BOTTOM
from tfs.structure.signature import Owner, Signature


class Type:
    """A set of objects. `&`, `|` and `~` are intersection, union and complement; the empty type is false.

    >>> import tfs
    >>> g = tfs.loads("mood = ind | subj | imp.")
    >>> print(g.type("mood") & ~g.type("imp") & ~g.type("ind"))
    subj
    >>> g.type("mood").subsumes(g.type("ind")), bool(g.type("ind") & g.type("imp"))
    (True, False)
    """

    __slots__ = ("number", "signature")

    def __init__(self, signature: Signature, number: int) -> None:
        self.signature = signature
        self.number = number

    def _number_of(self, other: Type) -> int:
        """Return another type's number in this signature. The type may come from another load of the same files."""
        if not isinstance(other, Type):
            raise TypeError(f"expected a Type, not {type(other).__name__}")
        if other.signature is self.signature:
            return other.number
        owner = self.signature.owner
        if owner is None or not self.signature.is_like(other.signature):
            raise Error(f"the types {self} and {other} belong to different grammars")
        return owner.type(str(other)).number

    def subsumes(self, other: Type) -> bool:
        """Return whether every object of the other type is also of this type."""
        return self.signature.hierarchy.subsumes(self.number, self._number_of(other))

    @property
    def features(self) -> tuple[str, ...]:
        """The features that are appropriate to the type."""
        return self.signature.path_names(self.signature.appropriate(self.number)) if self else ()

    def __and__(self, other: Type) -> Type:
        return Type(self.signature, self.signature.hierarchy.meet(self.number, self._number_of(other)))

    def __or__(self, other: Type) -> Type:
        return Type(self.signature, self.signature.hierarchy.join(self.number, self._number_of(other)))

    def __invert__(self) -> Type:
        return Type(self.signature, self.signature.hierarchy.complement(self.number))

    def __bool__(self) -> bool:
        return self.number != BOTTOM

    def __eq__(self, other: object) -> bool:
        """Compare with a type, or with the string that a type prints as."""
        if isinstance(other, Type):
            return self.signature.is_like(other.signature) and self.number == self._number_of(other)
        return str(self) == other if isinstance(other, str) else NotImplemented

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _revive, (self.signature.owner, str(self))

    def __str__(self) -> str:
        return self.signature.describe(self.number)

    def __repr__(self) -> str:
        return f"<Type {self}>"

    def _repr_svg_(self) -> str | None:
        return notebook.as_svg(self) if self else None  # the empty type has no place in the hierarchy


def _revive(owner: Owner, text: str) -> Type:
    """Unpickle a type. Stored pickles name this function, so it must keep its name and module."""
    return owner.type(text)
