"""The types and features that some `attrs` classes and enumerations stand for."""

from __future__ import annotations

import enum
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from tfs.builder.annotations import Shape, is_declarable, shapes_of_fields
from tfs.builder.spelling import UnfitError, checked_text, shown
from tfs.builder.values import AllOf, AnyOf, Name
from tfs.structure.values import TYPE_KEY
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.builder.sections import Declarations

ABSENT = "absent"
"""The type that an optional feature admits besides its own. With it, a class may have a field of its own class."""
_BUILT_IN = ("top", "string", "integer", "list", "cons", "null", ABSENT)
_WORD_BOUNDARY = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


class Schema:
    """The `names` of the types for classes and members, and the `shapes` of each class's fields."""

    def __init__(self) -> None:
        self.names: dict[object, str] = {}
        self.shapes: dict[type, dict[str, Shape]] = {}

    def read(self, given: Iterable[type], names: Mapping[Any, str]) -> None:
        """Take in some classes, with their bases and the classes of their fields."""
        found = dict.fromkeys(given)
        for cls in found:
            if not is_declarable(cls):
                raise UnfitError(f"{shown(cls)} is no attrs class and no Enum")
        classes = list(found)
        for cls in classes:
            if attrs.has(cls):
                self.shapes[cls] = shapes_of_fields(cls, {one.__name__: one for one in classes})
                _check_features(cls)
                used = (one for shape in self.shapes[cls].values() for one in shape.all_classes())
                classes += [one for one in dict.fromkeys([*_ancestors(cls), *used]) if one not in (*classes, str, int)]
        classes.sort(key=lambda cls: len(_ancestors(cls)) + attrs.has(cls))  # inherited features come first
        self._name(classes, {_key(named): fold(checked_text(name, "name")) for named, name in names.items()})

    def _name(self, classes: list[type], chosen: Mapping[object, str]) -> None:
        """Name each class and member. A member whose name is taken gets the name of its enumeration as a prefix."""
        self.names = {cls: chosen.get(cls) or fold(_WORD_BOUNDARY.sub("_", cls.__name__)) for cls in classes}
        members = {_key(member): (cls, name) for cls in classes for name, member in members_of(cls).items()}
        counts = Counter([*_BUILT_IN, *self.names.values(), *(name for _, name in members.values())])
        for key, (cls, name) in members.items():
            self.names[key] = chosen.get(key) or (name if counts[name] == 1 else f"{self.names[cls]}-{name}")
        for key in chosen.keys() - self.names.keys():
            raise UnfitError(f"names has {_described(key)}, which is none of the classes and none of their members")
        self._check_names()

    def _check_names(self) -> None:
        owners: dict[str, object] = dict.fromkeys(_BUILT_IN)
        for key, name in self.names.items():
            if (owner := owners.setdefault(name, key)) != key:
                other = "a built-in type" if owner is None else _described(owner)
                hint = "choose another name, as in Classes(..., names={List: 'my_list'})"
                raise UnfitError(f"{_described(key)} and {other} would both be called {name}", hint)

    def include(self, other: Schema) -> None:
        """Take in the classes of another schema. Nothing changes if their names conflict with ours."""
        joint = Schema()
        joint.names = self.names | other.names
        joint._check_names()
        for key in self.names.keys() & other.names.keys() - {bool, _key(True), _key(False)}:
            raise UnfitError(f"{_described(key)} is declared already", "give all classes to one call of Classes")
        self.names, self.shapes = joint.names, self.shapes | other.shapes

    def name_of(self, value: object) -> str:
        """Return the name of the type for a class or a member."""
        return self.names[_key(value)]

    def term_of(self, value: Any) -> object:
        """Return the term for a member, or for an instance, whose fields are yet to be converted."""
        cls = type(value)
        if cls not in self.names and isinstance(value, enum.Enum) and isinstance(value, str | int):
            return value.value
        if cls not in self.names:
            hint = "give the class to Classes, and those to GrammarBuilder.classes"
            raise UnfitError(f"the class {cls.__name__} of {shown(value)} is not declared", hint)
        if cls not in self.shapes:
            return Name(self.name_of(value))
        term: dict[object, object] = {TYPE_KEY: self.names[cls]}
        for field, shape in self.shapes[cls].items():
            if not shape.admits(part := getattr(value, field, None)):
                raise UnfitError(f"{cls.__name__}.{field} must be {shape}, and not {shown(part)}")
            if part is not None:
                term[field,] = part
        return term

    def declare(self, section: Declarations) -> None:
        """Add the axioms and constraints that the classes stand for."""
        if any(shape.is_optional for shapes in self.shapes.values() for shape in shapes.values()):
            section.type(ABSENT)
        for cls, name in self.names.items():
            if isinstance(cls, type) and (members := members_of(cls)):
                section.partition(name, map(self.name_of, members.values()))
            elif isinstance(cls, type):
                self._declare_class(cls, name, section)
        for group in self._disjoint_groups():
            section.disjoint(*group)

    def _declare_class(self, cls: type, name: str, section: Declarations) -> None:
        parents = _most_specific(_ancestors(cls))
        common = [one for one in self.shapes if all(issubclass(one, parent) for parent in parents)]
        if len(parents) > 1 and all(issubclass(one, cls) for one in common):
            section.define(name, AllOf(*map(self.name_of, parents)))  # so that the parents unify to this class
        else:
            section.type(name, under=map(self.name_of, parents))
        own = {
            (field,): self._type_of(shape)
            for field, shape in self.shapes.get(cls, {}).items()
            if not any(self.shapes[parent].get(field) == shape for parent in parents)
        }
        if own:
            section.constraint(name, own)

    def _type_of(self, shape: Shape) -> object:
        names = [{str: "string", int: "integer"}.get(cls) or self.names[cls] for cls in shape.classes]
        return AnyOf(*names, *["list"] * bool(shape.element), *[ABSENT] * shape.is_optional)

    def _disjoint_groups(self) -> Iterator[tuple[str, ...]]:
        """Yield groups of types that must not overlap: those of classes without a common subclass."""
        parents = {cls: _most_specific(_ancestors(cls)) for cls in self.shapes}
        if all(len(found) < 2 for found in parents.values()):
            families: dict[type, list[str]] = {}
            for cls, found in parents.items():
                if found:
                    families.setdefault(found[0], []).append(self.names[cls])
            yield from (tuple(family) for family in families.values() if len(family) > 1)
            return
        below = {cls: {one for one in parents if issubclass(one, cls)} for cls in parents}
        for a, b in itertools.combinations(parents, 2):
            inherited = [(parent, b) for parent in parents[a]] + [(a, parent) for parent in parents[b]]
            if not below[a] & below[b] and all(below[x] & below[y] for x, y in inherited):
                yield self.names[a], self.names[b]


def members_of(cls: type) -> dict[str, object]:
    """Return the members of an enumeration or of `bool` by their names, and nothing for any other class."""
    if cls is bool:
        return {"true": True, "false": False}
    return {fold(member.name): member for member in cls} if issubclass(cls, enum.Enum) else {}


def _key(named: object) -> object:
    """Return a key for a class or a member. Members of two enumerations are equal if both are the same integer."""
    return (type(named), getattr(named, "name", named)) if isinstance(named, enum.Enum | bool) else named


def _described(key: Any) -> str:
    if isinstance(key, tuple):
        return f"the member {key[0].__name__}.{key[1]}"
    return f"the class {key.__name__}" if isinstance(key, type) else shown(key)


def _ancestors(cls: type) -> list[type]:
    return [base for base in cls.__mro__[1:] if attrs.has(base)]


def _most_specific(classes: list[type]) -> list[type]:
    return [cls for cls in classes if not any(other is not cls and issubclass(other, cls) for other in classes)]


def _check_features(cls: type) -> None:
    for name, count in Counter(fold(field.name) for field in attrs.fields(cls)).items():
        if count > 1:
            raise UnfitError(f"{cls.__name__} has two fields called {name}, since features ignore letter case")
