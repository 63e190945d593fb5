"""Writes a structure of a grammar as dicts and lists that read back as the same structure. Compiled."""

from __future__ import annotations

from typing import Any

from tfs.structure.from_data import takes_atoms_like
from tfs.structure.goals import has_goals, skeleton
from tfs.structure.kernel import ATOM
from tfs.structure.outline import Outline
from tfs.structure.printing import format_graph
from tfs.structure.signature import Signature
from tfs.structure.values import TERM_KEY, TYPE_KEY, VALUE_KEY
from tfs.text.names import fold, spell, unquote

_ATOM = ATOM
_TOP, _FIRST, _REST = 0, 0, 1

FeatureForm = tuple[str, int, bool]
"""A feature's key in a dict, the type that a constraint gives to its value, and whether that type admits strings."""
TypeForm = tuple[str, dict[int, FeatureForm], int]
"""A type's text, the forms of its features, and the type that `[]` gives to a node of this type."""


def data_of(signature: Signature, graph: bytes, full: bool) -> Any:
    """Return a graph as a dict or a list, in which a shared node is one object."""
    outline = None if full else Outline(signature, graph)
    if not has_goals(graph):
        return _DataWriter(signature, graph, outline).write(True)
    needs_term = has_goals(signature.theory.without_implied_goals(graph))
    data = _DataWriter(signature, skeleton(graph), outline).write(not needs_term)
    if needs_term:
        data[TERM_KEY] = format_graph(signature, graph)
    return data


class _DataWriter:
    """Reads the cells of a graph, which the module `kernel` describes. An `outline` says which features to write."""

    def __init__(self, signature: Signature, graph: bytes, outline: Outline | None) -> None:
        self._signature, self._outline, self._forms = signature, outline, signature.type_forms
        self._cells = memoryview(graph).cast("i").tolist()
        self._made: dict[int, Any] = {}
        self._unfinished: list[int] = []
        self._shared: set[int] = set()
        self._closed: set[int] = set()
        """The list cells whose tails can be written as the rest of a Python list."""
        self._survey()

    def _survey(self) -> None:
        """Find the shared nodes, and the cells of the closed lists."""
        cells, reached, list_cells, node = self._cells, {0}, [], 0
        while node < len(cells):
            end = node + 2 + cells[node + 1]
            for arc in range(node + 3, end, 2):
                value = node + cells[arc]
                if value in reached:
                    self._shared.add(value)
                reached.add(value)
            if end == node + 6 and cells[node + 2] == _FIRST and cells[node + 4] == _REST:
                list_cells.append(node)
            node = end
        for node in reversed(list_cells):  # an unshared tail is stored after its cell
            value = node + cells[node + 5]
            if value not in self._shared and self._is_list(value, self._form(cells[node])[1][_REST][1]):
                self._closed.add(node)

    def write(self, may_be_list: bool) -> Any:
        cells = self._cells
        if cells[0] >= _ATOM:
            return {VALUE_KEY: self._signature.value_of(cells[0])}
        root = self._container(0, may_be_list and self._is_list(0, _TOP))
        for node in self._unfinished:
            container = self._made[node]
            if type(container) is list:
                while cells[node + 1]:
                    container.append(self._value(node + cells[node + 3], self._form(cells[node])[1][_FIRST]))
                    node += cells[node + 5]
            elif cells[node] != _TOP:
                container[TYPE_KEY], features, _ = self._form(cells[node])
                for arc in range(node + 2, node + 2 + cells[node + 1], 2):
                    if self._outline is None or cells[arc] in self._outline.arcs(node):
                        # A category of an `.fcfg` grammar may have any feature, and declares none.
                        feature = features.get(cells[arc]) or _feature_form(self._signature, cells[arc], _TOP)
                        container[feature[0]] = self._value(node + cells[arc + 1], feature)
        return root

    def _value(self, node: int, feature: FeatureForm) -> Any:
        """Return the data for the value of a feature."""
        type_ = self._cells[node]
        if type_ >= _ATOM:
            return self._signature.value_of(type_)
        if node in self._made:
            return self._made[node]
        is_list = self._is_list(node, feature[1])
        has_features = self._cells[node + 1] != 0 and (self._outline is None or len(self._outline.arcs(node)) > 0)
        if is_list or has_features or feature[2] or node in self._shared:
            return self._container(node, is_list)
        return self._form(type_)[0]

    def _container(self, node: int, is_list: bool) -> Any:
        self._made[node] = [] if is_list else {}
        self._unfinished.append(node)
        return self._made[node]

    def _is_list(self, node: int, expected: int) -> bool:
        """Return whether a Python list says all that is known of a node, to which its parent gives a type."""
        type_ = self._cells[node]
        if not self._cells[node + 1]:
            return expected < _ATOM and self._form(expected)[2] == type_
        return (
            node in self._closed and self._signature.meet_code(expected, self._signature.hierarchy.cons) >> 1 == type_
        )

    def _form(self, type_: int) -> TypeForm:
        if type_ not in self._forms:
            self._forms[type_] = _form_of(self._signature, type_)
        return self._forms[type_]


def _form_of(signature: Signature, type_: int) -> TypeForm:
    features = {}
    graph = signature.constraint(type_)
    cells = memoryview(graph or bytes(8)).cast("i")
    for arc in range(2, 2 + cells[1], 2):
        features[cells[arc]] = _feature_form(signature, cells[arc], cells[cells[arc + 1]])
    return type_text(signature, type_), features, signature.meet_code(type_, signature.hierarchy.null) >> 1


def _feature_form(signature: Signature, feature: int, expected: int) -> FeatureForm:
    name = signature.feature_names[feature]
    return unquote(name) if name[0] == "`" else name, expected, takes_atoms_like(signature, expected, "")


def type_text(signature: Signature, type_: int) -> str:
    """Return a type's name without backticks or, if the type has no name, a type expression."""
    hierarchy, text = signature.hierarchy, signature.describe(type_)
    name = hierarchy.name_of(type_)
    if name is not None and text == spell(name.text):
        return name.text
    while hierarchy.homonyms(fold(text)):  # some type is named like this expression
        text = f"({text})"
    return text
