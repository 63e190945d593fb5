"""Writes a structure of a grammar as Python's dicts and lists, which read back as the same structure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tfs.hierarchy.base import TOP
from tfs.structure.from_data import takes_atoms_like
from tfs.structure.goals import has_goals, skeleton
from tfs.structure.kernel import ATOM
from tfs.structure.lists import FIRST, REST
from tfs.structure.outline import Outline
from tfs.structure.printing import format_graph
from tfs.structure.signature import Signature
from tfs.structure.values import TERM_KEY, TYPE_KEY, VALUE_KEY
from tfs.text.names import fold, spell, unquote


def data_of(signature: Signature, graph: bytes, full: bool) -> Any:
    """Return a graph as a dict or a list, in which a shared node is one object."""
    term = format_graph(signature, graph) if has_goals(graph) else None
    if term is not None and term == format_graph(signature, skeleton(graph)):
        term = None  # the types imply all the goals
    return _DataWriter(Outline(signature, graph, full)).write(term)


class _DataWriter:
    def __init__(self, outline: Outline) -> None:
        self._outline, self._signature, self._nodes = outline, outline.signature, outline.nodes
        self._made: dict[int, Any] = {}
        self._unfinished: list[int] = []
        self._types: dict[int, tuple[str, Mapping[int, int]]] = {}
        self._closed: set[int] = set()
        """The list cells whose tails can be written as the rest of a Python list."""
        for offset, node in reversed(self._nodes.items()):  # an unshared tail is stored after its cell
            rest = node.arcs.get(REST)
            is_cell = rest is not None and rest not in outline.shared and node.arcs.keys() == {FIRST, REST}
            if is_cell and rest is not None and self._is_list(rest, self._about(node.type)[1].get(REST, TOP)):
                self._closed.add(offset)

    def write(self, term: str | None) -> Any:
        if self._nodes[0].type >= ATOM:
            return {VALUE_KEY: self._signature.value_of(self._nodes[0].type)}
        root = self._container(0, term is None and self._is_list(0, TOP))
        for offset in self._unfinished:
            container, node = self._made[offset], self._nodes[offset]
            if isinstance(container, list):
                while node.arcs:
                    container.append(self._value(node.arcs[FIRST], self._about(node.type)[1].get(FIRST, TOP)))
                    node = self._nodes[node.arcs[REST]]
            elif node.type != TOP:
                container[TYPE_KEY], expected = self._about(node.type)
                for feature, value in self._outline.arcs(offset).items():
                    name = self._signature.feature_names[feature]
                    container[unquote(name) if name[0] == "`" else name] = self._value(
                        value, expected.get(feature, TOP)
                    )
        if term is not None:
            root[TERM_KEY] = term
        return root

    def _value(self, offset: int, expected: int) -> Any:
        """Return the data for a node, to which the type of the node's parent gives the type `expected`."""
        type_ = self._nodes[offset].type
        if type_ >= ATOM:
            return self._signature.value_of(type_)
        if offset in self._made:
            return self._made[offset]
        is_list = self._is_list(offset, expected)
        needs_dict = offset in self._outline.shared or self._outline.arcs(offset)
        if is_list or needs_dict or takes_atoms_like(self._signature, expected, ""):
            return self._container(offset, is_list)
        return self._about(type_)[0]

    def _container(self, offset: int, is_list: bool) -> Any:
        self._made[offset] = [] if is_list else {}
        self._unfinished.append(offset)
        return self._made[offset]

    def _is_list(self, offset: int, expected: int) -> bool:
        """Return whether a Python list says all that is known of a node."""
        node, hierarchy = self._nodes[offset], self._signature.hierarchy
        if node.arcs and offset not in self._closed:
            return False
        return self._signature.meet_code(expected, hierarchy.cons if node.arcs else hierarchy.null) >> 1 == node.type

    def _about(self, type_: int) -> tuple[str, Mapping[int, int]]:
        """Return the text of a type, and the types that its constraint gives to its features."""
        if type_ not in self._types:
            graph = self._signature.constraint(type_) if self._signature.appropriate(type_) else None
            expected = {} if graph is None else _value_types(graph)
            self._types[type_] = type_text(self._signature, type_), expected
        return self._types[type_]


def type_text(signature: Signature, type_: int) -> str:
    """Return a type's name without backticks or, if the type has no name, a type expression."""
    hierarchy, text = signature.hierarchy, signature.describe(type_)
    name = hierarchy.name_of(type_)
    if name is not None and text == spell(name.text):
        return name.text
    while hierarchy.homonyms(fold(text)):  # some type is named like this expression
        text = f"({text})"
    return text


def _value_types(graph: bytes) -> dict[int, int]:
    cells = memoryview(graph).cast("i")
    return {cells[arc]: cells[cells[arc + 1]] for arc in range(2, 2 + cells[1], 2)}
