"""The public class `Type`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tfs import notebook
from tfs.errors import Error
from tfs.hierarchy.base import BOTTOM
from tfs.structure.explain import explain_type
from tfs.structure.graph import decode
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
    def name(self) -> str:
        """The name in lower case, without quotes or a language. A type that has no name gives its type expression.

        >>> import tfs
        >>> g = tfs.loads("mood = ind | subj | `past imp`.")
        >>> g.type("`past imp`").name, g.type("ind ; subj").name
        ('past imp', 'ind ; subj')
        """
        name = self.signature.hierarchy.name_of(self.number)
        return str(self) if name is None else name.text

    @property
    def supertypes(self) -> tuple[Type, ...]:
        """The named types immediately above this type, in order of declaration. `top` and the empty type have none.

        >>> import tfs
        >>> g = tfs.loads("animal, pet < top.  dog < animal & pet.  puppy < dog.")
        >>> g.type("dog").supertypes, g.type("puppy").supertypes
        ((<Type animal>, <Type pet>), (<Type dog>,))
        """
        return self._types(self.signature.hierarchy.neighbours.supertypes(self.number) if self else ())

    @property
    def subtypes(self) -> tuple[Type, ...]:
        """The named types immediately below this type, in order of declaration.

        >>> import tfs
        >>> g = tfs.loads("animal = dog | cat.  puppy < dog.")
        >>> [subtype.name for subtype in g.type("animal").subtypes]
        ['dog', 'cat']
        """
        return self._types(self.signature.hierarchy.neighbours.subtypes(self.number))

    def _types(self, numbers: Iterable[int]) -> tuple[Type, ...]:
        return tuple(Type(self.signature, number) for number in numbers)

    @property
    def features(self) -> tuple[str, ...]:
        """The features that are appropriate to the type."""
        return self.signature.path_names(self.signature.appropriate(self.number)) if self else ()

    @property
    def value_types(self) -> dict[str, Type]:
        """For each of the `features`, the type of its value, as the type's own and inherited constraints give it.

        Raises:
            tfs.UnificationError: The inherited constraints clash.

        >>> import tfs
        >>> g = tfs.loads("num = sg | pl.  noun :: [STEM string, NUM num].  mass < noun.  mass :: [NUM sg].")
        >>> g.type("mass").value_types
        {'STEM': <Type string>, 'NUM': <Type sg>}
        """
        signature = self.signature
        if not self.features:
            return {}
        graph = signature.constraint(self.number)
        if graph is None:
            raise explain_type(signature, self.number)
        nodes = decode(graph)
        values = self._types(signature.proper_type(nodes[value].type) for value in nodes[0].arcs.values())
        return dict(zip(signature.path_names(tuple(nodes[0].arcs)), values, strict=True))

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
