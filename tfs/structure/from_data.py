"""Builds a structure from Python's dicts and lists, and checks the structure against a grammar. Compiled."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from tfs.errors import DataError, Diagnostic, Note, NotFoundError, ReadError
from tfs.hierarchy.base import ANY_LANGUAGE, BOTTOM, TOP
from tfs.structure import untyped_data
from tfs.structure.explain import Explainer
from tfs.structure.goals import extract_part
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lineage import Lineage, lineage_of
from tfs.structure.lists import FIRST, REST
from tfs.structure.signature import Signature
from tfs.structure.untyped import UNTYPED
from tfs.structure.values import (
    TERM_KEY,
    TYPE_KEY,
    VALUE_KEY,
    Trail,
    checked_integer,
    fault,
    key_name,
    path_of,
    variable_name,
)
from tfs.text.names import fold, spell

_ATOM = ATOM
_TEXTS_REMEMBERED = 1 << 14
BOOLEAN_TYPES = {True: ("+", "true", "plus", "yes"), False: ("-", "false", "minus", "no")}


class MisfitError(Exception):
    """Some data has caused a clash. `what` describes that data, or is empty if the clash is in the whole."""

    def __init__(self, trail: Trail = None, what: str = "") -> None:
        self.trail, self.what = trail, what


def graph_of(signature: Signature, data: object, language: str | None = None) -> tuple[bytes, Lineage]:
    """Return the graph and the lineage of some data. `language` settles ambiguous names. Raises `DataError`."""

    def build(reader: DataReader) -> None:
        reader.language = language
        reader.read(data, reader.start(reader.workspace.create(TOP)))

    return built(signature, build)


def built(signature: Signature, build: Callable[[DataReader], object]) -> tuple[bytes, Lineage]:
    """Return the graph that `build` makes with a reader. After a clash, `build` is repeated to explain the clash."""
    workspace = signature.acquire()
    try:
        return DataReader(workspace).finish(build)
    except MisfitError:
        pass
    finally:
        signature.release(workspace)
    explainer = Explainer(signature)
    reader = DataReader(explainer.workspace)
    try:
        return reader.finish(build)
    except MisfitError as misfit:
        explainer.roots.append(reader.root)
        clash = explainer.error()
        if not misfit.what:
            raise DataError(clash.path, clash.message.partition(": ")[2], None, clash.notes) from None
        notes = (Note(clash.message), *clash.notes)
        raise DataError(path_of(misfit.trail), f"{misfit.what} does not fit here", None, notes) from None


def type_named(signature: Signature, text: str, language: str | None = None) -> int:
    """Return the type that has a name or, failing that, the type that an expression denotes. Raises `ReadError`."""
    hierarchy, name = signature.hierarchy, fold(text)
    homonyms = hierarchy.homonyms(name)
    if len(homonyms) == 1:
        return hierarchy.types[homonyms[0]]
    if signature.owner is None or (homonyms and language):  # a grammar that is still loading reads no expressions
        try:
            return hierarchy.find(name, None, (language, ANY_LANGUAGE) if language else ())
        except NotFoundError as error:
            raise ReadError(Diagnostic(error.args[0], hint=error.args[1])) from None
    return signature.owner.type(text).number


class DataReader:
    """Unifies data into the nodes of a workspace."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.signature = workspace, workspace.signature
        self._features: dict[Any, int] = self.signature.feature_keys
        self._types: dict[Any, int] = self.signature.type_texts
        self._string, self._integer = self.signature.atom(""), self.signature.atom(0)
        self.root = -1
        self.language: str | None = None
        self.surroundings: list[int] = []
        """The roots of further structures in the workspace. The result gets no goal that is about their other nodes."""
        self._structures: list[tuple[int, Any]] = []
        self._seen: dict[int | str, tuple[int, object]] = {}
        self._todo: list[tuple[Any, int, Trail]] = []
        self._atoms: list[tuple[str | int, int, Trail]] = []

    def start(self, root: int) -> int:
        self.root = root
        return root

    def finish(self, build: Callable[[DataReader], object]) -> tuple[bytes, Lineage]:
        workspace = self.workspace
        mark, workspace.dormant = workspace.mark(), True  # the goals run once, when all the data is known
        build(self)
        workspace.dormant = False
        if workspace.has_goals() and not workspace.store().propagate(mark):
            raise MisfitError
        graph = extract_part(workspace, self.root, self.surroundings)
        if graph is None:
            raise MisfitError
        sources = {workspace.offset_of(workspace.find(node)): structure for node, structure in self._structures}
        return graph, Lineage(
            {at: one for at, one in sources.items() if at > 0 or (at == 0 and lineage_of(one).sources)}
        )

    def read(self, data: object, node: int, trail: Trail = None) -> None:
        """Unify data into a node. Strings come last, since the rest may decide whether a string names a type."""
        self._todo.append((data, node, trail))
        for value, node, trail in self._todo:
            self._read(value, node, trail)
        atoms, self._atoms = self._atoms, []
        for value, node, trail in atoms:
            self._read_atom(value, node, trail)
        for value, node, trail in self._atoms:
            if self._takes(value, node):
                self._narrow(node, self.signature.atom(value), trail, "")
            else:
                self._name_type(value, node, trail)

    def _read_atom(self, value: str | int, node: int, trail: Trail) -> None:
        """Read a string or an integer as the name of a type, or leave it for later if the node may be that atom."""
        if self._takes(value, node):
            self._atoms.append((value, node, trail))
        elif value in self._types:
            self._narrow(node, self._types[value], trail, "")
        else:
            self._name_type(value, node, trail)

    def _read(self, value: Any, node: int, trail: Trail) -> None:
        kind = type(value)
        if kind is str or kind is int:
            self._read_atom(value if kind is str else checked_integer(value, trail), node, trail)
        elif kind is dict:
            if self._is_new(id(value), value, node, trail):
                self._read_dict(value, node, trail)
        elif (name := variable_name(value)) is not None:
            self._is_new(name, value, node, trail)
        elif isinstance(getattr(value, "signature", None), Signature):
            self._read_own(value, node, trail)
        elif isinstance(value, Mapping):
            if self._is_new(id(value), value, node, trail):
                self._read_dict(value, node, trail)
        elif isinstance(value, list | tuple):
            # Python may make one object of two equal tuples, so tuples are never shared.
            if isinstance(value, tuple) or self._is_new(id(value), value, node, trail):
                self._read_list(value, node, trail)
        elif isinstance(value, bool):
            self._read_boolean(value, node, trail)
        elif isinstance(value, str | numbers.Integral):
            self._read_atom(
                str.__str__(value) if isinstance(value, str) else checked_integer(int(value), trail), node, trail
            )
        elif value is None or value is ...:
            raise fault(trail, f"{'None' if value is None else '`...`'} is no value here", "write {} for any value")
        else:
            hint = "use a dict, a list, a string, an integer, a type or a structure"
            raise fault(trail, f"under a grammar, a value cannot be of the class {kind.__name__}", hint)

    def _is_new(self, key: int | str, value: object, node: int, trail: Trail) -> bool:
        """Return whether an object or a variable is met for the first time. If not, make its two nodes one."""
        if key not in self._seen:
            self._seen[key] = node, value
            return True
        if not self.workspace.unify(self._seen[key][0], node):
            raise MisfitError(trail, "the shared value")
        return False

    def _read_dict(self, mapping: Mapping[Any, Any], node: int, trail: Trail) -> None:
        if TYPE_KEY in mapping:
            self._read_type(mapping[TYPE_KEY], node, trail)
        for key, value in mapping.items():
            feature = self._features[key] if key in self._features else self._read_key(key, value, node, trail)
            if feature >= 0:
                inner = trail, key
                self._todo.append((value, self.descend(node, feature, inner), inner))

    def _read_key(self, key: object, value: Any, node: int, trail: Trail) -> int:
        """Return the feature that a key names. If the key is no feature, read its value and return -1."""
        name = key_name(key, trail)
        if name == VALUE_KEY:
            if type(value) not in (str, int):
                raise fault(trail, f"{VALUE_KEY} must be a string or an integer, not {type(value).__name__}")
            self._narrow(node, self.signature.atom(value), trail, "")
        elif name == TERM_KEY:
            self._read_term(value, node, trail)
        elif "." in name and fold(name) not in self.signature.features:
            first, _, rest = name.partition(".")
            self._todo.append(({first: {rest: value}}, node, trail))
        elif name != TYPE_KEY:
            try:
                feature = self.signature.feature(name)
            except NotFoundError as error:
                hint = f"did you mean {TYPE_KEY}?" if fold(name).strip("_*") == "type" else error.args[1]
                raise fault((trail, name), error.args[0], hint) from None
            if len(self._features) < _TEXTS_REMEMBERED:
                self._features[name] = feature
            return feature
        return -1

    def descend(self, node: int, feature: int, trail: Trail) -> int:
        """Return the value of a feature, and first give the node a type that has the feature."""
        value = self.workspace.descend(node, feature)
        if value < 0:
            raise MisfitError(trail, f"the feature {self.signature.feature_names[feature]}")
        return value

    def _read_list(self, items: Sequence[Any], node: int, trail: Trail) -> None:
        hierarchy, is_open = self.signature.hierarchy, bool(items) and items[-1] is ...
        for index, item in enumerate(list(items)[: len(items) - is_open]):
            self._narrow(node, hierarchy.cons, trail, "a longer list" if index else "a list with elements")
            self._todo.append((item, self.descend(node, FIRST, trail), (trail, index)))
            node = self.descend(node, REST, trail)
        self._narrow(node, hierarchy.list if is_open else hierarchy.null, trail, f"a list of length {len(items)}")

    def _read_own(self, value: Any, node: int, trail: Trail) -> None:
        """Read a type, a structure or a representation."""
        if not hasattr(value, "graph"):
            self._read_type(value, node, trail)
            return
        if not self._is_new(id(value), value, node, trail):
            return
        if value.signature is UNTYPED:
            data = untyped_data.data_of(value.graph, (), f"{id(value)} ")  # the prefix keeps its variables apart
            self._todo.append((data, node, trail))
            return
        self._structures.append((node, getattr(value, "structure", value)))
        if not self.signature.is_like(value.signature):
            raise fault(trail, "this structure belongs to another grammar", "convert the structure with to_dict()")
        if value.signature is not self.signature:
            self._read_term(str(getattr(value, "structure", value)), node, trail)
        elif not self.workspace.unify(node, self.workspace.copy_in(value.graph)):
            raise MisfitError(trail, "the structure")

    def _read_term(self, text: object, node: int, trail: Trail) -> None:
        if not isinstance(text, str):
            raise fault(trail, f"{TERM_KEY} must be a string, not {type(text).__name__}")
        assert self.signature.owner is not None
        try:
            graph = self.signature.owner.term(text).graph
        except ReadError as error:
            first = error.diagnostics[0]
            raise fault((trail, TERM_KEY), first.message, first.hint) from None
        if not self.workspace.unify(node, self.workspace.copy_in(graph)):
            raise MisfitError(trail, f"the {TERM_KEY}")

    def _read_type(self, given: Any, node: int, trail: Trail) -> None:
        if type(given) is str and given in self._types:
            return self._narrow(node, self._types[given], trail, "")
        if isinstance(getattr(given, "signature", None), Signature) and hasattr(given, "number"):
            if not self.signature.is_like(given.signature):
                raise fault(trail, f"the type {given} belongs to another grammar")
            given = str(given)
        if not isinstance(given, str):
            raise fault(trail, f"{TYPE_KEY} must be the name of a type, not {given!r}")
        try:
            type_ = type_named(self.signature, given, self.language)
        except ReadError as error:
            first, wanted = error.diagnostics[0], self.signature.describe(self.workspace.type_of(node))
            is_name = first.message.startswith("unknown type") or self.signature.hierarchy.homonyms(fold(given))
            message = first.message if is_name else f"unknown type {spell(given)}"
            hint = first.hint if is_name else None
            raise fault(trail, message, hint or f"the value here must be of the type {wanted}") from None
        if type_ == BOTTOM:
            raise fault(trail, f"the type {given} is empty")
        if len(self._types) < _TEXTS_REMEMBERED and len(self.signature.hierarchy.homonyms(fold(given))) < 2:
            self._types[given] = type_
        return self._narrow(node, type_, trail, "")

    def _read_boolean(self, value: bool, node: int, trail: Trail) -> None:
        hierarchy, names = self.signature.hierarchy, BOOLEAN_TYPES[value]
        types = [hierarchy.types[found] for name in names for found in hierarchy.homonyms(name)]
        if not types:
            raise fault(trail, f"the grammar has no type for {value}", f"declare one of {', '.join(map(spell, names))}")
        fitting = [type_ for type_ in types if self.workspace.meet(type_, self.workspace.type_of(node)) >= 0]
        self._narrow(node, (fitting or types)[0], trail, "")

    def _takes(self, value: str | int, node: int) -> bool:
        """Return whether a node can be a string, if `value` is one, or else an integer."""
        type_ = self.workspace.type_of(node)
        return type_ >= _ATOM or self.workspace.meet(type_, self._string if type(value) is str else self._integer) >= 0

    def _name_type(self, value: str | int, node: int, trail: Trail) -> None:
        if isinstance(value, int) and not (value.bit_length() < 64 and self.signature.hierarchy.homonyms(str(value))):
            self._narrow(node, self.signature.atom(value), trail, "an integer")
        else:
            self._read_type(str(value), node, trail)

    def _narrow(self, node: int, type_: int, trail: Trail, what: str) -> None:
        """Give a node a type. If that fails, `what` describes the data, which by default is called as the type is."""
        if not self.workspace.narrow(node, type_):
            if self.signature.constraint(type_) is None:
                raise fault(trail, f"the constraints on the type {self.signature.describe(type_)} clash")
            raise MisfitError(trail, what or self.signature.describe(type_))


def takes_atoms_like(signature: Signature, type_: int, value: str | int) -> bool:
    """Return whether a node of some type can be a string, if `value` is one, or else an integer."""
    return type_ >= ATOM or signature.meet_code(type_, signature.atom("" if isinstance(value, str) else 0)) >= 0
