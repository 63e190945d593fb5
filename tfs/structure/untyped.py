"""The signature of structures without a grammar, in which any node may have any feature.

All such structures share one signature, so that any two of them unify. That signature numbers the features in the order
in which a program first uses them. Whatever a user sees is therefore sorted by name.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from tfs.errors import Error
from tfs.hierarchy.base import TOP
from tfs.hierarchy.tdl import TdlHierarchy
from tfs.limits import Limits
from tfs.structure.graph import Node, Path, decode, encode
from tfs.structure.kernel import ATOM
from tfs.structure.lists import FIRST, REST
from tfs.structure.signature import Signature
from tfs.text.names import spell

if TYPE_CHECKING:
    from tfs.structure.types import Type

_PARENTS = {
    "top": [],
    "dict": ["top"],
    "list": ["top"],
    "cons": ["list"],
    "null": ["list"],
    "string": ["top"],
    "integer": ["top"],
    "constant": ["top"],
}
DICT, LIST, CONS, NULL, _STRING, _INTEGER, _CONSTANT = range(1, len(_PARENTS))


class Constant(NamedTuple):
    """An atom that is no string or integer. The class is part of the atom, so that True is not 1.0."""

    kind: type
    value: Hashable


class _Kinds(TdlHierarchy):
    """The kinds of Python values. Of two different atoms, nothing more can be said than of a variable."""

    def join(self, *types: int) -> int:
        common = super().join(*types)
        return TOP if common >= _STRING else common


class _NoGrammar:
    """Stands in for the grammar where a type is pickled."""

    fingerprint = "no grammar"

    def term(self, text: str) -> NoReturn:
        raise Error("a term can be read only under a grammar")

    def type(self, text: str) -> Type:
        from tfs.structure.types import Type

        return Type(UNTYPED, UNTYPED.hierarchy.find(text))

    def __reduce__(self) -> str:
        return "NO_GRAMMAR"


class UntypedSignature(Signature):
    """Declares each feature when the feature is first used, and keeps the case of its name."""

    hides_implied_values = False

    def __init__(self) -> None:
        super().__init__(_Kinds(_PARENTS, {}, ["string", "integer", "list", "cons", "null"]), Limits())
        self.owner = NO_GRAMMAR
        self.declare_constraints({})
        self.names = ["FIRST", "REST"]
        """Each feature's name as the user gave it. A user's FIRST and REST are not the two features of lists."""
        self.feature_names += self.names
        self.introducing_type += [CONS, CONS]
        self._constants: dict[Constant, int] = {}
        self.constraints.update({kind: encode([Node(kind, {})]) for kind in range(len(_PARENTS))})
        self.constraints[CONS] = encode([Node(CONS, {FIRST: 1, REST: 2}), Node(TOP, {}), Node(LIST, {})])

    def feature(self, name: str) -> int:
        with self._lock:
            if name not in self.features:
                self.introducing_type.append(len(_PARENTS) + len(self.names))
                self.feature_names.append(spell(name))
                self.names.append(name)
                self.features[name] = len(self.names) - 1
            return self.features[name]

    def constraint(self, type_: int) -> bytes | None:
        """The number that introduces a feature is no type. Its constraint is a dict with just that feature."""
        if len(_PARENTS) <= type_ < ATOM and type_ not in self.constraints:
            self.constraints[type_] = encode([Node(DICT, {type_ - len(_PARENTS): 1}), Node(TOP, {})])
        return super().constraint(type_)

    def path_names(self, path: Sequence[int]) -> tuple[str, ...]:
        return tuple([self.names[feature] for feature in path])

    def in_order(self, features: Iterable[int]) -> Iterable[int]:
        return sorted(features, key=self.names.__getitem__)

    def constant(self, value: Hashable) -> int:
        """Return the type number that stands for an atom other than a string or an integer."""
        constant: Any = Constant(type(value), value)
        with self._lock:
            if constant not in self._constants:
                self._constants[constant] = ATOM + len(self._values)
                self._values.append(constant)
            return self._constants[constant]

    def python_value(self, type_: int) -> Any:
        value: object = self.value_of(type_)
        return value.value if isinstance(value, Constant) else value

    def proper_type(self, type_: int) -> int:
        value: object = self.value_of(type_)
        return _CONSTANT if isinstance(value, Constant) else super().proper_type(type_)

    def describe(self, type_: int) -> str:
        value: object = self.value_of(type_)
        return str(value.value) if isinstance(value, Constant) else super().describe(type_)

    def heading(self, node: Node) -> str:
        return super().heading(node) if node.type != DICT else "" if node.arcs else "[]"


def sorted_by_name(
    signature: Signature, graphs: Sequence[bytes], path: Path = ()
) -> tuple[Signature, Sequence[bytes], Path]:
    """Move graphs without a grammar, and a path, to a signature of their own that has the features sorted by name.

    Which clash is found first then depends only on the graphs. Graphs of a grammar are returned unchanged.
    """
    if signature is not UNTYPED:
        return signature, graphs, path
    own, decoded, moved = UntypedSignature(), [decode(graph) for graph in graphs], []
    own.value_of = UNTYPED.value_of  # type: ignore[method-assign]  # the atoms keep their numbers
    used = {*path, *(feature for nodes in decoded for node in nodes.values() for feature in node.arcs)}
    numbers = {f: own.feature(UNTYPED.names[f]) if f > REST else f for f in UNTYPED.in_order(used)}
    for nodes in decoded:
        indices = {offset: index for index, offset in enumerate(nodes)}
        renumbered = [Node(type_, {numbers[f]: indices[arcs[f]] for f in arcs}) for type_, arcs in nodes.values()]
        with own.workspace() as workspace:
            moved.append(workspace.extract(workspace.copy_in(encode(renumbered))) or b"")
    return own, moved, tuple(numbers[feature] for feature in path)


NO_GRAMMAR = _NoGrammar()
UNTYPED = UntypedSignature()
