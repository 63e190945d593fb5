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
from numbers import Integral
from types import FrameType
from typing import Any, Literal, NamedTuple

import attrs

from tfs.builder import spelling
from tfs.builder.spelling import UnfitError, shown
from tfs.builder.values import AllOf, AnyOf, Call, Changed, Default, Name, Not, String
from tfs.errors import BuiltSource, Diagnostic, GrammarError, PythonCall
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.structure.untyped import UNTYPED
from tfs.structure.values import TERM_KEY, TYPE_KEY, VALUE_KEY, Trail, Variable, path_of, variable_name
from tfs.text.names import fold, spell

MOST_VALUES = 1_000_000
_STEPS_SHOWN = 12
_OWN_MODULES = ("tfs.builder.", "tfs.arguments", "contextlib")
_OWN_VALUES = (AllOf, AnyOf, Call, Changed, Default, Name, Not, String, Variable)
_CONTAINERS = ("list", "open list", "call")

Kind = Literal[
    "text",
    "name",
    "open",
    "open type",
    "printed",
    "matrix",
    "list",
    "open list",
    "call",
    "with",
    "&",
    ";",
    "~",
    "/",
    "or",
    ",",
]
"""A `text` is finished, and `printed` is a structure's own text. The declarations decide whether an `open` value names
a type, and whether an `open type` is a name or a type expression. An `open list` may go on after its items."""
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
    value: str | int = ""
    """The Python value of a node that is `open` or an `open type`."""
    is_shared: bool = False


class Part(NamedTuple):
    """A piece of a statement: the sign that separates it from the last piece, a text, and perhaps a term after that."""

    separator: str
    text: str
    node: int | None = None
    language: str | None = None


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
        self._known: dict[int | str | None, tuple[int, object]] = {}
        """The node of each value that has an identity, with the value itself, so that its identity is not reused."""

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

    def typed_term(self, separator: str, value: object, strings: Strings, role: str) -> None:
        """Add a term that describes a node by its type and features, as a relation does. `role` names its place."""
        self.term(separator, "", value, strings)
        todo, seen = [self.statement.parts[-1].node or 0], set[int]()
        while todo:
            seen.add(number := todo.pop())
            node = self._nodes[number]
            is_empty = strings == "names" and node.kind == "matrix" and not node.children
            is_value = node.kind in ("text", "open", "list", "open list", "/") or node.text.startswith(("<", "/", '"'))
            if is_value or is_empty or (strings == "names" and node.kind in ("call", "with")):
                raise UnfitError(f"{role} must be a type, or a dict with a type or features, and not {shown(value)}")
            if node.kind != "call":
                todo += [child for path, child in node.children if not path and child not in seen]

    def types(self, separator: str, values: Iterable[object], between: str = ",") -> None:
        for number, value in enumerate(values):
            first = len(self._nodes)
            self.term(between if number else separator, "", value, "names")
            if any(node.kind not in ("name", "printed", "&", ";", "~") for node in self._nodes[first:]):
                hint = f'write the name as "{value}"' if type(value) is int else "features belong in a constraint"
                raise UnfitError(f"expected a type, and not {shown(value)}", hint)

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
        todo: list[tuple[object, Strings, Node, Path, Trail]] = [(root, strings, holder, (), None)]
        while todo:
            value, strings, parent, path, trail = todo.pop()
            identity = _identity(value)
            if identity in self._known:
                self._nodes[self._known[identity][0]].is_shared = True
                parent.children.append((path, self._known[identity][0]))
                continue
            if len(self._nodes) >= MOST_VALUES:
                raise UnfitError(f"a statement may hold at most {MOST_VALUES:,} values")
            if identity is not None:
                self._known[identity] = len(self._nodes), value
            try:
                if isinstance(value, FeatureStructure) and value.signature is UNTYPED:
                    value = value.to_dict()
                elif _is_instance(value):
                    value, strings = self._unpack(value), "strings"
                elif isinstance(value, Enum) or (strings == "strings" and type(value) is bool):
                    value = self._unpack(value)
                node, parts = _node(value, strings, parent.kind in _CONTAINERS, parent is holder)
            except UnfitError as error:
                raise UnfitError(_located(error.message, trail), error.hint) from None
            parent.children.append((path, len(self._nodes)))
            self._nodes.append(node)
            for number, (key, part) in reversed(list(enumerate(parts))):
                step = ".".join(key) or (str(number) if node.kind in _CONTAINERS else "")
                todo.append((part, strings, node, key, (trail, step) if step else trail))
        return holder.children[0][1]


def _is_instance(value: object) -> bool:
    """Tell whether a value is an instance of a user's `attrs` class."""
    return attrs.has(type(value)) and not isinstance(value, _OWN_VALUES)


def _identity(value: object) -> int | str | None:
    """Return what a value has in common with each other place of its node. None means that no place shares the node."""
    if isinstance(value, Mapping | list | FeatureStructure) or _is_instance(value):
        return id(value)
    return variable_name(value)


def one_or_many(value: object) -> list[Any]:
    """Return the items of a list, a tuple or an iterator, or else the one value. Sets have no order, and are sorted."""
    if isinstance(value, Representation):
        return list(value.structure.to_dict(full=False))  # iterating would lose the nodes that the relations share
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    is_one = isinstance(value, str | bytes | Mapping | FeatureStructure) or not isinstance(value, Iterable)
    return [value] if is_one or attrs.has(type(value)) else list(value)  # type: ignore[call-overload]


def _located(message: str, trail: Trail) -> str:
    steps = path_of(trail)
    path = ("..." if len(steps) > _STEPS_SHOWN else "") + ".".join(map(str, steps[-_STEPS_SHOWN:]))
    return f"at {path}: {message}" if path else message


class _TypeText(NamedTuple):
    """The `str` after `_type`."""

    text: str


def _node(value: object, strings: Strings, is_item: bool, is_root: bool) -> tuple[Node, list[tuple[Path, object]]]:
    """Return the node for a value, and the parts that are yet to be copied. An item is that of a list or a call."""
    is_open = strings == "by feature"
    match value:
        case None if strings == "strings":
            return Node("text", "_"), []
        case None:
            raise UnfitError("None is no value here", "write {} for any value")
        case str() if strings == "strings" or (is_item and not is_open):
            return Node("text", spelling.string(value)), []
        case str() if is_open and not is_root:
            return Node("open", value=spelling.checked_text(value)), []
        case (str() as text) | _TypeText(text):
            node = _named(Name(text))
            if is_open and spell(text) != text:
                node.kind, node.value = "open type", spelling.checked_text(text)
            return node, []
        case bool():
            return (Node("open", value=value) if is_open else _named(Name(str(value)))), []
        case Integral():
            return Node("open" if is_open else "text", spelling.integer(int(value)), value=int(value)), []
        case String(text):
            return Node("text", spelling.string(text)), []
        case Name():
            return _named(value), []
        case FeatureStructure() | Type():
            return Node("printed", str(value)), []
        case Mapping() if VALUE_KEY in value:
            return _value(value), []
        case Mapping():
            return Node("matrix"), [_pair(key, part) for key, part in value.items()]
        case list() | tuple() if value and value[-1] is ...:
            return Node("open list"), [((), item) for item in value[:-1]]
        case list() | tuple():
            return Node("list"), [((), item) for item in value]
        case _ if variable_name(value) is not None:
            return Node("matrix"), []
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


def _value(mapping: Mapping[Any, Any]) -> Node:
    """Read a dict that stands for a string or an integer."""
    if len(mapping) > 1:
        raise UnfitError(f"a dict with {VALUE_KEY} can have no other key")
    value = mapping[VALUE_KEY]
    return Node("text", spelling.string(value) if isinstance(value, str) else spelling.integer(value))


def _pair(key: object, value: object) -> tuple[Path, object]:
    """Read an item of a dict. The type has the empty path."""
    if key == TYPE_KEY:
        if not isinstance(value, str | Name | Type | Not | AllOf | AnyOf):
            raise UnfitError(f"{TYPE_KEY} must be a type, and not {shown(value)}")
        return (), _TypeText(value) if isinstance(value, str) else value
    if key == TERM_KEY:
        raise UnfitError(f"{TERM_KEY} holds notation, which a builder never reads", "give the structure itself")
    names = key.split(".") if isinstance(key, str) else key
    if not isinstance(names, tuple | list) or not names or not all(isinstance(name, str) and name for name in names):
        raise UnfitError(f"the key {shown(key)} is no feature and no path", 'write "NUM", "AGR.NUM" or ("AGR", "NUM")')
    return tuple(spelling.name(name, is_feature=True) for name in names), value
