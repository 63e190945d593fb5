"""Reads the annotation of an `attrs` field as the kind of value that the field holds."""

from __future__ import annotations

import enum
import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from tfs.builder.spelling import UnfitError

_SUPPORTED = "a field holds a str, an int, a bool, an Enum, an attrs class, or a list or a union of these"


class Shape(NamedTuple):
    """The values that an annotation admits: instances of some classes, perhaps a list, and perhaps None."""

    classes: tuple[type, ...] = ()
    container: type | None = None
    """`list` or `tuple`, if a list is admitted."""
    element: Shape | None = None
    is_optional: bool = False

    def all_classes(self) -> Iterator[type]:
        """Yield the admitted classes, and those of the elements."""
        yield from self.classes
        yield from self.element.all_classes() if self.element else ()

    def admits(self, value: object) -> bool:
        if value is None:
            return self.is_optional
        if isinstance(value, list | tuple):
            return self.element is not None and all(map(self.element.admits, value))
        if isinstance(value, bool | enum.Enum):  # these may also be integers or strings
            return type(value) in self.classes
        return isinstance(value, self.classes)

    def __str__(self) -> str:
        names = [one.__name__ for one in self.classes] + ([f"a list of {self.element}"] if self.element else [])
        return " or ".join(names + ["None"] * self.is_optional)


def shapes_of_fields(cls: type, known: Mapping[str, type]) -> dict[str, Shape]:
    """Return the shape of each field of a class. `known` has classes that annotations in quotes may name."""
    try:
        hints = typing.get_type_hints(cls, localns={**known, cls.__name__: cls})
    except (NameError, TypeError, SyntaxError) as error:
        hint = "give Classes each class that a field names"
        raise UnfitError(f"the annotations of {cls.__name__} cannot be read: {error}", hint) from None
    shapes = {}
    for field in attrs.fields(cls):
        annotation, place = hints.get(field.name, field.type), f"the field {cls.__name__}.{field.name}"
        if annotation is None:
            raise UnfitError(f"{place} has no annotation", _SUPPORTED)
        shapes[field.name] = _shape(annotation, place)
    return shapes


def _shape(annotation: Any, place: str) -> Shape:
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    shape = Shape()
    for option in typing.get_args(annotation) if is_union else [annotation]:
        origin, arguments = typing.get_origin(option), typing.get_args(option)
        is_list = len(arguments) == 1 if origin in (list, Sequence) else origin is tuple and arguments[1:] == (...,)
        if option is type(None):
            shape = shape._replace(is_optional=True)
        elif is_list and shape.element is None:
            shape = shape._replace(container=tuple if origin is tuple else list, element=_shape(arguments[0], place))
        elif origin is None and (option in (str, int, bool) or is_declarable(option)):
            shape = shape._replace(classes=(*shape.classes, option))
        else:
            name = option.__name__ if origin is None and isinstance(option, type) else option
            raise UnfitError(f"{place} has the type {name}, which no feature can have", _SUPPORTED)
    return shape


def is_declarable(cls: object) -> bool:
    """Tell whether something is an `attrs` class or an enumeration. The members of a `Flag` combine, so it is none."""
    return isinstance(cls, type) and (attrs.has(cls) or (issubclass(cls, enum.Enum) and not issubclass(cls, enum.Flag)))
