"""A statement of a built grammar, with a copy of the Python values that its call was given.

The values are copied at once, since a program may change a dict between two calls. They are written later, since only
the finished declarations tell whether a plain `str` is a string or the name of a type.
"""

from __future__ import annotations

import linecache
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum
from types import FrameType
from typing import Any, Literal, NamedTuple

import attrs

from tfs.builder import spelling
from tfs.builder.spelling import UnfitError, shown
from tfs.builder.values import AllOf, AnyOf, Call, Changed, Default, Name, Not, String
from tfs.errors import BuiltSource, Diagnostic, GrammarError, PythonCall
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.text.names import fold

TYPE_KEY = "_type"
MOST_VALUES = 1_000_000
_STEPS_SHOWN = 12
_OWN_MODULES = ("tfs.builder.", "tfs.arguments", "contextlib")
_CONTAINERS = ("list", "call")

Kind = Literal["text", "name", "str", "printed", "matrix", "list", "call", "with", "&", ";", "~", "/", "or", ","]
"""A `text` is finished, a `str` is yet to become a string or a name, and `printed` is a structure's own text."""
Path = tuple[str, ...]
Strings = Literal["names", "strings", "by feature"]
"""How a plain `str` is read."""
Unpacker = Callable[[Any], Any]
"""Gives the term for an instance of a declared class, or for a member of a declared enumeration."""


@attrs.define
class Node:
    """A value. `children` has the numbers of its parts, each with its path of features if it has one."""

    kind: Kind
    text: str = ""
    children: list[tuple[Path, int]] = attrs.Factory(list)
    name: Name | None = None
    """The type that a `name` stands for."""
    is_shared: bool = False


class Part(NamedTuple):
    """A piece of a statement: the sign that separates it from the last piece, a text, and perhaps a term after that."""

    separator: str
    text: str
    node: int | None = None
    language: str | None = None


class _Place(NamedTuple):
    """The way to a value, as a linked list."""

    step: str
    outer: _Place | None


def caller(subject: str) -> PythonCall:
    """Return the call in the user's program that has led here."""
    frame: FrameType = sys._getframe(1)
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith(_OWN_MODULES):
        frame = frame.f_back
    file, line = frame.f_code.co_filename, frame.f_lineno
    return PythonCall(file, line, linecache.getline(file, line, frame.f_globals).rstrip(), subject)


@contextmanager
def blaming(call: PythonCall) -> Iterator[None]:
    """Turn the error about an unfit value into a `GrammarError` that names a call."""
    try:
        yield
    except UnfitError as error:
        position = BuiltSource(call.file, "", 1, [0], [call]).at(0)
        raise GrammarError(Diagnostic(error.message, position, error.hint)) from None


class Statement:
    """The `parts` of a statement, and the `nodes` of its terms. One dict or list is one node in the whole statement."""

    def __init__(self, call: PythonCall) -> None:
        self.call = call
        self.parts: list[Part] = []
        self.nodes: list[Node] = []
        self.declaring_parts: int | None = None
        """How many of the parts declare types: those before a word's sign, and none of a rule. None means all."""
        self.used_file: str | None = None


class Draft:
    """Adds texts and Python values to a new statement. The methods raise `UnfitError`."""

    def __init__(self, statement: Statement, unpack: Unpacker, language: str | None = None) -> None:
        self.statement, self.language, self._unpack = statement, language, unpack
        self._nodes = statement.nodes
        self._known: dict[int, tuple[int, object]] = {}
        """The node of each dict, list and instance, with the value itself, so that its identity is not reused."""

    def text(self, separator: str, text: str) -> None:
        self.statement.parts.append(Part(separator, text))

    def term(self, separator: str, text: str, value: object, strings: Strings = "by feature") -> None:
        self.statement.parts.append(Part(separator, text, self._add(value, strings), self.language))

    def term_apart(self, separator: str, text: str, value: object) -> None:
        """Add a term that shares no node with the rest of the statement."""
        known, self._known = self._known, {}
        self.term(separator, text, value)
        self._known = known

    def terms(self, separator: str, values: Iterable[object]) -> None:
        for number, value in enumerate(values):
            self.term("," if number else separator, "", value)

    def types(self, separator: str, values: Iterable[object], between: str = ",") -> None:
        for number, value in enumerate(values):
            first = len(self._nodes)
            self.term(between if number else separator, "", value, "names")
            if any(node.kind not in ("name", "printed", "&", ";", "~") for node in self._nodes[first:]):
                raise UnfitError(f"expected a type, and not {shown(value)}", "features belong in a constraint")

    def conditions(self, separator: str, values: Iterable[object]) -> None:
        """Add the terms after `if`, `unless` or `where` in a rule. They count in one direction of the rule only."""
        conditions = []
        for value in values:
            if isinstance(value, AnyOf) and value.terms and separator != " where":
                options = [[self._add(one, "by feature") for one in one_or_many(option)] for option in value.terms]
                conditions.append(self._join("or", [self._join(",", option) for option in options]))
            else:
                conditions.append(self._add(value, "by feature"))
        if conditions:
            self.statement.parts.append(Part(separator, "", self._join(",", conditions), self.language))

    def _join(self, kind: Kind, children: list[int]) -> int:
        if not children:
            raise UnfitError("an alternative needs at least one condition")
        self._nodes.append(Node(kind, children=[((), child) for child in children]))
        return len(self._nodes) - 1

    def _add(self, root: object, strings: Strings) -> int:
        """Copy a value with all its parts, and return the number of its node."""
        holder = Node("text")
        todo: list[tuple[object, Strings, Node, Path, _Place | None]] = [(root, strings, holder, (), None)]
        while todo:
            value, strings, parent, path, place = todo.pop()
            if (known := self._known.get(id(value))) is not None:
                self._nodes[known[0]].is_shared = True
                parent.children.append((path, known[0]))
                continue
            if len(self._nodes) >= MOST_VALUES:
                raise UnfitError(f"a statement may hold at most {MOST_VALUES:,} values")
            is_instance = attrs.has(type(value)) and type(value).__module__ != String.__module__
            if is_instance or isinstance(value, Mapping | list):
                self._known[id(value)] = len(self._nodes), value
            try:
                if is_instance or isinstance(value, Enum | bool):
                    value, strings = self._unpack(value), "strings"
                is_string = strings == "strings" or (strings == "names" and parent.kind in _CONTAINERS)
                node, parts = _node(value, is_string, strings == "names" or parent is holder)
            except UnfitError as error:
                raise UnfitError(_located(error.message, place), error.hint) from None
            parent.children.append((path, len(self._nodes)))
            self._nodes.append(node)
            for number, (key, part) in reversed(list(enumerate(parts))):
                step = ".".join(key) or (str(number) if node.kind in _CONTAINERS else "")
                todo.append((part, strings, node, key, _Place(step, place) if step else place))
        return holder.children[0][1]


def one_or_many(value: object) -> list[Any]:
    """Return the items of a list, a tuple or an iterator, or else the one value. Sets have no order, and are sorted."""
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    is_one = isinstance(value, str | bytes | Mapping | FeatureStructure) or not isinstance(value, Iterable)
    return [value] if is_one or attrs.has(type(value)) else list(value)  # type: ignore[call-overload]


def _located(message: str, place: _Place | None) -> str:
    steps = []
    while place is not None:
        steps.append(place.step)
        place = place.outer
    path = ("..." if len(steps) > _STEPS_SHOWN else "") + ".".join(reversed(steps[:_STEPS_SHOWN]))
    return f"at {path}: {message}" if path else message


def _node(value: object, is_string: bool, is_name: bool) -> tuple[Node, list[tuple[Path, object]]]:
    """Return the node for a value, and the parts that are yet to be copied. The flags say how to read a `str`."""
    match value:
        case None:
            return Node("text", "_"), []
        case str() if is_string:
            return Node("text", spelling.string(value)), []
        case str() if is_name:
            return _named(Name(value)), []
        case str():
            return Node("str", spelling.checked_text(value)), []
        case int():
            return Node("text", spelling.integer(value)), []
        case String(text):
            return Node("text", spelling.string(text)), []
        case Name():
            return _named(value), []
        case FeatureStructure() | Type():
            return Node("printed", str(value)), []
        case Mapping():
            return Node("matrix"), [_pair(key, part) for key, part in value.items()]
        case list() | tuple():
            return Node("list"), [((), item) for item in value]
        case Not(term) | Default(term):
            return Node("~" if isinstance(value, Not) else "/"), [((), term)]
        case AllOf() | AnyOf() if value.terms:
            return Node("&" if isinstance(value, AllOf) else ";"), [((), term) for term in value.terms]
        case Call():
            return Node("call", spelling.name(value.name)), [((), argument) for argument in value.arguments]
        case Changed(node, Mapping() as changes) if changes and TYPE_KEY not in changes:
            return Node("with"), [((), node), *(_pair(key, part) for key, part in changes.items())]
        case Changed():
            raise UnfitError("Changed needs a dict of features with their new values")
        case AllOf() | AnyOf():
            raise UnfitError(f"{type(value).__name__} needs at least one term")
    raise UnfitError(f"{shown(value)} cannot be part of a term", "use a dict, a list, a str, an int or a structure")


def _named(name: Name) -> Node:
    prefix = "" if name.language is None else spelling.name(name.language) + "/"
    text = prefix + spelling.name(name.text)
    return Node("name", text, name=Name(fold(name.text), name.language and fold(name.language)))


def _pair(key: object, value: object) -> tuple[Path, object]:
    """Read an item of a dict. The type has the empty path."""
    if key == TYPE_KEY:
        if not isinstance(value, str | Name | Type | Not | AllOf | AnyOf):
            raise UnfitError(f"{TYPE_KEY} must be a type, and not {shown(value)}")
        return (), Name(value) if isinstance(value, str) else value
    names = key.split(".") if isinstance(key, str) else key
    if not isinstance(names, tuple | list) or not names or not all(isinstance(name, str) and name for name in names):
        raise UnfitError(f"the key {shown(key)} is no feature and no path", 'write "NUM", "AGR.NUM" or ("AGR", "NUM")')
    return tuple(spelling.name(name, is_feature=True) for name in names), value
