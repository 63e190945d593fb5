"""Converts between Python's dicts and lists and the graphs of structures without a grammar. Compiled."""

from __future__ import annotations

import itertools
import numbers
from array import array
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from attrs import frozen

from tfs.errors import LimitError, Source
from tfs.hierarchy.base import TOP
from tfs.structure.description import Description
from tfs.structure.explain import Origin
from tfs.structure.graph import Node, decode, follow
from tfs.structure.kernel import ATOM
from tfs.structure.lists import FIRST, REST
from tfs.structure.outline import in_reading_order
from tfs.structure.signature import Signature
from tfs.structure.untyped import CONS, DICT, LIST, NULL, UNTYPED
from tfs.structure.values import Trail, Variable, checked_integer, fault, key_name, variable_name

_NO_TEXT = Source("<data>", "")


@frozen(eq=False)
class _VariableNames(Description):
    """The origin of a structure with variables. Names play no part in unification, and serve only to give data back."""

    graph: bytes
    offsets: dict[str, int]


def graph_of(data: object) -> tuple[bytes, tuple[Origin, ...]]:
    """Return the graph of some data, and the origins that remember the names of its variables."""
    writer = _CellWriter()
    raw = writer.write(data)
    workspace = UNTYPED.acquire()
    try:
        graph = workspace.extract(workspace.copy_in(raw))
    finally:
        UNTYPED.release(workspace)
    assert graph is not None, "structures without a grammar may have cycles"
    return graph, (Origin(_VariableNames((), 1, _NO_TEXT, 0, raw, writer.variables)),) if writer.variables else ()


class _CellWriter:
    """Writes the cells of a graph breadth first. A container gets its cells when it is met, and its arcs later."""

    def __init__(self) -> None:
        self.cells: list[int] = []
        self.variables: dict[str, int] = {}
        self._seen: dict[int, tuple[int, object]] = {}
        self._unfinished: list[tuple[int, Any, Trail]] = []

    def write(self, data: object) -> bytes:
        cells, features, atom = self.cells, UNTYPED.features, UNTYPED.atom
        self._add(data, None)
        for node, items, trail in self._unfinished:
            if len(cells) > 4 * UNTYPED.limits.nodes:
                raise LimitError("nodes", UNTYPED.limits.nodes, "the data is too large")
            if cells[node] == CONS:
                for index, item in enumerate(items):
                    cell = node + 6 * index
                    cells[cell + 3] = self._add(item, (trail, index)) - cell
                continue
            arcs = [(features[key] if key in features else UNTYPED.feature(key_name(key, trail)), key) for key in items]
            arcs.sort()
            slot = node + 2
            for feature, name in arcs:
                value = items[name]
                cells[slot] = feature
                if type(value) is str:
                    cells[slot + 1] = len(cells) - node
                    cells += (atom(value), 0)
                else:
                    cells[slot + 1] = self._add(value, (trail, name)) - node
                slot += 2
        return array("i", cells).tobytes()

    def _add(self, value: Any, trail: Trail) -> int:
        """Return the offset of a value's node."""
        cells, node, kind = self.cells, len(self.cells), type(value)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        if kind is dict:
            self._add_dict(value, value, trail)
        elif kind is str or kind is int:
            cells += (UNTYPED.atom(value if kind is str else checked_integer(value, trail)), 0)
        elif (name := variable_name(value)) is not None:
            if self.variables.setdefault(name, node) != node:
                return self.variables[name]
            cells += (TOP, 0)
        elif isinstance(getattr(value, "signature", None), Signature):
            if value.signature is not UNTYPED or not hasattr(value, "origins"):
                raise fault(
                    trail, f"{value!r} belongs to a grammar", "use that grammar's `term`, or convert with `to_dict`"
                )
            cells += memoryview(value.graph).cast("i")  # arcs are relative, so a graph can stand anywhere
            self._seen[id(value)] = node, value
        elif isinstance(value, Mapping):
            self._add_dict(value, _as_dict(value, trail), trail)
        elif isinstance(value, list | tuple) and not _is_nltk_constant(value):
            self._add_list(value, trail)
        else:
            cells += (_atom(value, trail), 0)
        return node

    def _add_dict(self, value: object, items: Mapping[str, Any], trail: Trail) -> None:
        self._seen[id(value)] = len(self.cells), value
        self._unfinished.append((len(self.cells), items, trail))
        self.cells += (DICT, 2 * len(items))
        self.cells += (0, 0) * len(items)

    def _add_list(self, value: Sequence[Any], trail: Trail) -> None:
        if isinstance(value, list):  # Python may make one object of two equal tuples, so tuples are never shared
            self._seen[id(value)] = len(self.cells), value
        items = list(value)
        is_open = bool(items) and items[-1] is ...
        del items[len(items) - is_open :]
        if items:
            self._unfinished.append((len(self.cells), items, trail))
        self.cells += (*(CONS, 4, FIRST, 0, REST, 6) * len(items), LIST if is_open else NULL, 0)


def _as_dict(mapping: Mapping[Any, Any], trail: Trail) -> dict[str, Any]:
    """In NLTK, a category without a slash has no gap, and so does not unify with a category that has a slash."""
    items = {key_name(key, trail): value for key, value in mapping.items()}
    return {"*slash*": False, **items} if "*type*" in items and "*type*" not in mapping else items


def _is_nltk_constant(value: object) -> bool:
    """Return whether a value is one of NLTK's tuples, sets or formulas, which unify only if they are equal."""
    return type(value).__module__.startswith("nltk.") and isinstance(value, Hashable) and not isinstance(value, list)


def _atom(value: Any, trail: Trail) -> int:
    if value is None or isinstance(value, bool):
        return UNTYPED.constant(value)
    if isinstance(value, str | numbers.Integral):
        return UNTYPED.atom(str.__str__(value) if isinstance(value, str) else checked_integer(int(value), trail))
    if isinstance(value, float):
        if value != value:
            raise fault(trail, "NaN cannot be a value, because NaN is not equal to itself")
        return UNTYPED.constant(value + 0.0)
    if _is_nltk_constant(value) and hasattr(value, "variables"):
        if any(variable.name.startswith("?") for variable in value.variables()):
            raise fault(trail, f"the value {value} has a variable inside, which unification would not bind")
        try:
            return UNTYPED.constant(value)
        except TypeError:
            raise fault(trail, f"the value {value} has a structure inside", "use a list") from None
    if value is ...:
        raise fault(trail, "`...` can stand only at the end of a list", "use a tfs.Variable for an unknown value")
    hint = "use a dict, a list, a string, a number, a Boolean, None or a tfs.Variable"
    raise fault(trail, f"a value cannot be of the class {type(value).__name__}", hint)


def data_of(graph: bytes, origins: Sequence[Origin], prefix: str = "?x") -> Any:
    """Return a graph as dicts and lists. A shared node is one object, and a nameless variable gets a numbered name."""
    return _CellReader(graph, origins, prefix).read()


class _CellReader:
    """Reads the cells of a graph breadth first. A container is made when it is met, and filled later."""

    def __init__(self, graph: bytes, origins: Sequence[Origin], prefix: str) -> None:
        self._graph, self._origins, self._prefix = graph, origins, prefix
        self._cells = memoryview(graph).cast("i").tolist()
        self._made: dict[int, Any] = {}
        self._unfinished: list[int] = []

    def read(self) -> Any:
        cells, names, root = self._cells, UNTYPED.names, self._value(0)
        for node in self._unfinished:
            container = self._made[node]
            if cells[node] == DICT:
                end = node + 2 + cells[node + 1]
                arcs = [(names[cells[arc]], node + cells[arc + 1]) for arc in range(node + 2, end, 2)]
                arcs.sort()
                for name, value in arcs:
                    container[name] = self._value(value)
                continue
            while cells[node] == CONS:
                container.append(self._value(node + cells[node + 3]))
                node += cells[node + 5]
            if cells[node] != NULL:
                container.append(...)
        return root

    def _value(self, node: int) -> Any:
        type_ = self._cells[node]
        if type_ >= ATOM:
            return UNTYPED.python_value(type_)
        if node not in self._made and type_ == TOP:
            self._made.update(_variables(self._graph, self._origins, self._prefix))
        elif node not in self._made:
            self._made[node] = {} if type_ == DICT else []
            self._unfinished.append(node)
        return self._made[node]


def _variables(graph: bytes, origins: Sequence[Origin], prefix: str) -> dict[int, Variable]:
    """Return the variable for each node of which nothing is known."""
    nodes = decode(graph)
    names = _variable_names(nodes, origins)
    taken = set(names.values())
    unused = (f"{prefix}{number}" for number in itertools.count(1) if f"{prefix}{number}" not in taken)
    unknown = [offset for offset in in_reading_order(UNTYPED, nodes) if nodes[offset].type == TOP]
    return {offset: Variable(names[offset] if offset in names else next(unused)) for offset in unknown}


def _variable_names(nodes: Mapping[int, Node], origins: Sequence[Origin]) -> dict[int, str]:
    """Return the names that a graph's nodes had in the data. If two nodes had one name, the earlier origin keeps it."""
    names, taken = dict[int, str](), set()
    for origin, inner, outer in origins:
        if not isinstance(origin, _VariableNames):
            continue
        old_nodes = decode(origin.graph)
        start, image = follow(old_nodes, inner), follow(nodes, outer)
        images = {} if start is None or image is None else {start: image}
        queue = list(images)
        for old in queue:
            arcs = nodes[images[old]].arcs
            for feature, value in old_nodes[old].arcs.items():
                if value not in images and feature in arcs:
                    images[value] = arcs[feature]
                    queue.append(value)
        for name, old in origin.offsets.items():
            if old in images and nodes[images[old]].type == TOP and images[old] not in names and name not in taken:
                names[images[old]] = name
                taken.add(name)
    return names
