"""Makes instances of `attrs` classes from a feature structure, without recursion, so that cycles do no harm."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import attrs

from tfs.builder.annotations import Shape
from tfs.builder.schema import ABSENT, Schema, members_of
from tfs.errors import Error, NotFoundError
from tfs.structure.graph import decode, shortest_path
from tfs.structure.lists import FIRST, REST
from tfs.structure.structure import FeatureStructure

_OPEN = object()
"""Stands for the value of a node that says no more than its field's annotation does."""
_Conversion = Generator[tuple[int, Shape], Any, Any]
"""Yields each node whose value it needs, with the shape of that value, and returns the value of its own node."""


class InstanceReader:
    """Converts the nodes of one structure. Each node is converted once, so shared nodes give shared values."""

    def __init__(self, schema: Schema, structure: FeatureStructure) -> None:
        self._schema, self._signature = schema, structure.signature
        self._hierarchy, self._nodes = structure.signature.hierarchy, decode(structure.graph)
        self._values: dict[tuple[int, type | None], Any] = {}
        """The instances and lists by their nodes. A list may be needed as a `list` and as a `tuple`."""
        self._classes: dict[int, type | None] = {}
        self._types = {key: self._find(name) for key, name in schema.names.items()}

    def _find(self, name: str) -> int:
        try:
            return self._hierarchy.find(name)
        except NotFoundError:
            raise Error(f"the structure's grammar does not declare the classes: it has no type {name}") from None

    def read(self, cls: type | None) -> Any:
        anything = Shape((*(key for key in self._types if isinstance(key, type)), str, int))
        if cls is not None and cls not in anything.classes:
            raise Error(f"the class {cls.__name__} is not declared")
        shape = Shape((cls,)) if cls else anything._replace(container=list, element=anything)
        stack, value = [self._convert(0, shape)], None
        while stack:
            try:
                stack.append(self._convert(*stack[-1].send(value)))
                value = None
            except StopIteration as finished:
                stack.pop()
                value = finished.value
        if value is _OPEN:
            raise self._error(0, f"{self._describe(0)} is no definite value")
        return value

    def _convert(self, offset: int, shape: Shape) -> _Conversion:
        type_, subsumes = self._nodes[offset].type, self._hierarchy.subsumes
        if (atom := self._signature.value_of(type_)) is not None:
            if type(atom) in shape.classes:
                return atom
        elif shape.element and subsumes(self._hierarchy.list, type_) and type_ != self._hierarchy.list:
            return (yield from self._list(offset, shape.container, shape.element))
        elif (cls := self._class_of(type_)) is not None and issubclass(cls, shape.classes) and attrs.has(cls):
            return self._values[offset, None] if (offset, None) in self._values else (yield from self._new(offset, cls))
        else:
            members = (member for cls in shape.classes for member in members_of(cls).values())
            for member in members:
                if subsumes(self._find(self._schema.name_of(member)), type_):
                    return member
            if self._is_open(type_, shape):
                return _OPEN
        raise self._error(offset, f"expected {shape}, but the value is {self._describe(offset)}")

    def _class_of(self, type_: int) -> type | None:
        """Return the most specific `attrs` class whose type subsumes a type, or None if there is no single one."""
        if type_ not in self._classes:
            above = [cls for cls in self._schema.shapes if self._hierarchy.subsumes(self._types[cls], type_)]
            self._classes[type_] = next((cls for cls in above if all(issubclass(cls, one) for one in above)), None)
        return self._classes[type_]

    def _is_open(self, type_: int, shape: Shape) -> bool:
        """Tell whether a type admits all values of one of a shape's classes, or says that the value is absent."""
        hierarchy = self._hierarchy
        plain = {str: hierarchy.string, int: hierarchy.integer}
        types = [plain.get(cls) or self._types[cls] for cls in shape.classes] + [hierarchy.list] * bool(shape.element)
        is_absent = shape.is_optional and hierarchy.homonyms(ABSENT) and type_ == self._find(ABSENT)
        return bool(is_absent) or any(hierarchy.subsumes(type_, one) for one in types)

    def _new(self, offset: int, cls: type) -> _Conversion:
        """Make an instance. It exists before its fields do, so that these can lead back to it."""
        instance: object = object.__new__(cls)
        self._values[offset, None] = instance
        arguments, later = {}, {}
        for field in attrs.fields(cls):
            shape = self._schema.shapes[cls][field.name]
            if (child := self._nodes[offset].arcs.get(self._signature.feature(field.name))) is None:
                raise self._error(offset, f"{self._describe(offset)} has no feature for {cls.__name__}.{field.name}")
            value = yield child, shape
            if value is _OPEN and not shape.is_optional:
                if field.default is attrs.NOTHING and field.init:
                    raise self._error(
                        child, f"{cls.__name__}.{field.name} needs a value, but has {self._describe(child)}"
                    )
            elif field.init:
                arguments[field.alias] = None if value is _OPEN else value
            else:
                later[field.name] = None if value is _OPEN else value
        try:
            cls.__init__(instance, **arguments)  # type: ignore[misc]
        except (TypeError, ValueError) as error:
            raise self._error(
                offset, f"{cls.__name__} refuses its values: {error.args[0] if error.args else ''}"
            ) from error
        for name, value in later.items():
            object.__setattr__(instance, name, value)
        return instance

    def _list(self, offset: int, container: type | None, element: Shape) -> _Conversion:
        if (offset, container) in self._values:
            return self._values[offset, container]
        items: list[Any] = []
        if container is list:
            self._values[offset, list] = items
        cell, cells = offset, set[int]()
        while not self._hierarchy.subsumes(self._hierarchy.null, self._nodes[cell].type):
            if FIRST not in (arcs := self._nodes[cell].arcs) or cell in cells:
                raise self._error(offset, "this list has no definite end")
            cells.add(cell)
            if (item := (yield arcs[FIRST], element)) is _OPEN and not element.is_optional:
                raise self._error(arcs[FIRST], f"expected {element}, but the value is {self._describe(arcs[FIRST])}")
            items.append(None if item is _OPEN else item)
            cell = arcs[REST]
        return self._values.setdefault((offset, container), items if container is list else tuple(items))

    def _describe(self, offset: int) -> str:
        return self._signature.describe(self._nodes[offset].type)

    def _error(self, offset: int, message: str) -> Error:
        path = shortest_path([0], {offset}, lambda node: self._nodes[node].arcs.items()) or ()
        return Error(f"at {'.'.join(self._signature.path_names(path))}: {message}" if path else message)
