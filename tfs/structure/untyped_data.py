"""Converts between Python's dicts and lists and the graphs of structures without a grammar."""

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
from tfs.structure.graph import decode, follow
from tfs.structure.kernel import ATOM
from tfs.structure.lists import FIRST, REST
from tfs.structure.signature import Signature
from tfs.structure.untyped import CONS, DICT, LIST, NULL, UNTYPED
from tfs.structure.values import Trail, Variable, fault, named_items, variable_name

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
        cells, features, atom, add = self.cells, UNTYPED.features, UNTYPED.atom, self._add
        add(data, None)
        for node, items, trail in self._unfinished:
            if len(cells) > 4 * UNTYPED.limits.nodes:
                raise LimitError("nodes", UNTYPED.limits.nodes, "the data is too large")
            if cells[node] == CONS:
                for index, item in enumerate(items):
                    cell = node + 6 * index
                    cells[cell + 3] = add(item, (trail, index)) - cell
                continue
            try:
                arcs = sorted([(features[name], name) for name in items])
            except KeyError:
                items = dict(named_items(items, trail))
                arcs = sorted([(UNTYPED.feature(name), name) for name in items])
            slot = node + 2
            for feature, name in arcs:
                value = items[name]
                cells[slot] = feature
                if type(value) is str:
                    cells[slot + 1] = len(cells) - node
                    cells += (atom(value), 0)
                else:
                    cells[slot + 1] = add(value, (trail, name)) - node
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
            cells += (UNTYPED.atom(value), 0)
        elif (name := variable_name(value)) is not None:
            if self.variables.setdefault(name, node) != node:
                return self.variables[name]
            cells += (TOP, 0)
        elif isinstance(getattr(value, "signature", None), Signature):
            if value.signature is not UNTYPED or not hasattr(value, "origins"):
                raise fault(trail, f"{value!r} belongs to a grammar", "use that grammar's method `term`")
            node = self._add(data_of(value.graph, value.origins), trail)
            self._seen[id(value)] = node, value
        elif isinstance(value, Mapping):
            self._add_dict(value, _with_default_slash(dict(named_items(value, trail)), value), trail)
        elif isinstance(value, list | tuple) and not _is_nltk_constant(value):
            self._add_list(value, trail)
        else:
            cells += (_atom(value, trail), 0)
        return node

    def _add_dict(self, value: object, items: Mapping[str, Any], trail: Trail) -> None:
        self._seen[id(value)] = len(self.cells), value
        self._unfinished.append((len(self.cells), items, trail))
        self.cells += (DICT, 2 * len(items), *(0, 0) * len(items))

    def _add_list(self, value: Sequence[Any], trail: Trail) -> None:
        if isinstance(value, list):  # Python may make one object of two equal tuples, so tuples are never shared
            self._seen[id(value)] = len(self.cells), value
        items = list(value)
        is_open = bool(items) and items[-1] is ...
        del items[len(items) - is_open :]
        if items:
            self._unfinished.append((len(self.cells), items, trail))
        self.cells += (*(CONS, 4, FIRST, 0, REST, 6) * len(items), LIST if is_open else NULL, 0)


def _with_default_slash(items: dict[str, Any], mapping: Mapping[Any, Any]) -> dict[str, Any]:
    """In NLTK, a category without a slash has no gap, and so does not unify with a category that has a slash."""
    return {"*slash*": False, **items} if "*type*" in items and "*type*" not in mapping else items


def _is_nltk_constant(value: object) -> bool:
    """Return whether a value is one of NLTK's tuples, sets or formulas, which unify only if they are equal."""
    return type(value).__module__.startswith("nltk.") and isinstance(value, Hashable) and not isinstance(value, list)


def _atom(value: Any, trail: Trail) -> int:
    if value is None or isinstance(value, bool):
        return UNTYPED.constant(value)
    if isinstance(value, str | numbers.Integral):
        return UNTYPED.atom(str.__str__(value) if isinstance(value, str) else int(value))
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


def data_of(graph: bytes, origins: Sequence[Origin]) -> Any:
    """Return a graph as dicts and lists, in which a shared node is one object."""
    cells, names, value_of = memoryview(graph).cast("i").tolist(), UNTYPED.names, UNTYPED.python_value
    made: dict[int, Any] = {}
    unfinished: list[int] = []
    variables: dict[int, str] | None = None
    unused = (f"x{number}" for number in itertools.count(1))

    def value_at(node: int) -> Any:
        nonlocal variables
        type_ = cells[node]
        if type_ >= ATOM:
            return value_of(type_)
        if node not in made and type_ == TOP:
            variables = _variable_names(graph, origins) if variables is None else variables
            name = variables.get(node)
            made[node] = Variable(
                next(new for new in unused if new not in variables.values()) if name is None else name
            )
        elif node not in made:
            made[node] = {} if type_ == DICT else []
            unfinished.append(node)
        return made[node]

    root = value_at(0)
    for node in unfinished:
        container = made[node]
        if cells[node] == DICT:
            arcs = [(names[cells[arc]], cells[arc + 1]) for arc in range(node + 2, node + 2 + cells[node + 1], 2)]
            for name, distance in sorted(arcs):
                container[name] = value_at(node + distance)
            continue
        cell = node
        while cells[cell] == CONS:
            container.append(value_at(cell + cells[cell + 3]))
            cell += cells[cell + 5]
        if cells[cell] != NULL:
            container.append(...)
    return root


def _variable_names(graph: bytes, origins: Sequence[Origin]) -> dict[int, str]:
    """Return the names that a graph's nodes had in the data. If two nodes had one name, the earlier origin keeps it."""
    nodes, names, taken = decode(graph), dict[int, str](), set()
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
