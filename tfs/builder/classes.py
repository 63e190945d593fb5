"""`Classes`, a hierarchy that `attrs` classes declare, with the conversion of their instances."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, overload

from tfs.arguments import checks_arguments
from tfs.builder.grammar import GrammarBuilder
from tfs.builder.instances import InstanceReader
from tfs.builder.schema import Schema
from tfs.builder.spelling import UnfitError, shown
from tfs.builder.statements import Draft, Statement, blaming, caller, one_or_many
from tfs.builder.writing import write_term
from tfs.errors import Error
from tfs.load.grammar import Grammar
from tfs.structure.structure import FeatureStructure

T = TypeVar("T")


class Classes:
    """A hierarchy of `attrs` classes and enumerations. A class is a type, and each of its fields is a feature.

    The bases of the classes and the classes of their fields are found. Subclasses must be listed.

    Args:
        classes: The classes.
        names: Names for the types of some classes or members. By default, `ProperNoun` is called `proper_noun`.

    Attributes:
        grammar: The grammar that has only these types. `GrammarBuilder.classes` adds them to a larger grammar.

    Raises:
        GrammarError: A field has a type that no feature can have, or two types would have the same name.

    >>> import attrs, enum
    >>> from tfs.builder import Classes
    >>> Num = enum.Enum("Num", "SG PL")
    >>> @attrs.frozen
    ... class Noun:
    ...     lemma: str | None = None
    ...     num: Num | None = None
    >>> classes = Classes(Noun, Num)
    >>> both = classes.to_structure(Noun(lemma="dog")) & classes.to_structure(Noun(num=Num.PL))
    >>> print(both)
    noun[LEMMA "dog", NUM pl]
    >>> classes.from_structure(both)
    Noun(lemma='dog', num=<Num.PL: 2>)
    """

    def __init__(self, *classes: type, names: Mapping[Any, str] | None = None) -> None:
        self.schema = Schema()
        """Internal."""
        with blaming(caller("the classes")):
            given = [one for cls in classes for one in ([cls] if isinstance(cls, type) else one_or_many(cls))]
            self.schema.read(given, names or {})
        builder = GrammarBuilder()
        builder.classes(self)
        self.grammar: Grammar = builder.compile()

    @checks_arguments
    def to_structure(self, instance: Any, grammar: Grammar | None = None) -> FeatureStructure:
        """Return the structure of an instance. One instance or list in two places is one node, and None says nothing.

        Args:
            instance: An instance of one of the classes, a member of an enumeration, or a list of these.
            grammar: A grammar that declares the classes. The default is `self.grammar`.

        Raises:
            tfs.Error: A field holds what its annotation does not admit, or the instance breaks a constraint.
        """
        statement = Statement(caller(f"the instance of {type(instance).__name__}"))
        try:
            if isinstance(instance, Mapping) or instance is None:
                raise UnfitError(f"expected an instance of one of the classes, and not {shown(instance)}")
            Draft(statement, self.schema.term_of).term("", "", instance, "strings")
        except UnfitError as error:
            raise Error("; ".join(filter(None, (error.message, error.hint)))) from None
        return (grammar or self.grammar).term(write_term(statement))

    @overload
    def from_structure(self, structure: FeatureStructure) -> Any: ...

    @overload
    def from_structure(self, structure: FeatureStructure, cls: type[T]) -> T: ...

    @checks_arguments
    def from_structure(self, structure: FeatureStructure, cls: type | None = None) -> Any:
        """Return an instance of the most specific class that fits a structure. A shared node gives one shared instance.

        A field whose value is open gets None if it is optional, and otherwise its default.

        Args:
            structure: A structure of a grammar that declares the classes.
            cls: The class that the structure must be of.

        Raises:
            tfs.Error: A value fits no class, or is open although its field needs a value. The error gives the path.
        """
        return InstanceReader(self.schema, structure).read(cls)
