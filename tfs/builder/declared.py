"""Decides by a grammar's declarations what a plain Python value stands for, as `Grammar.term` does for a dict."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from tfs.builder import spelling
from tfs.builder.spelling import UnfitError
from tfs.builder.statements import Node, Path
from tfs.builder.values import Name
from tfs.errors import Error, NotFoundError, Source
from tfs.hierarchy.base import ANY_LANGUAGE, BOTTOM, TOP
from tfs.language.reading import Reader
from tfs.language.templates import Definitions
from tfs.structure import graph
from tfs.structure.from_data import BOOLEAN_TYPES, takes_atoms_like
from tfs.structure.signature import Signature
from tfs.text.names import fold, spell

Demands = Sequence[tuple[dict[int, graph.Node], int]]
"""What the constraints say of a node: the node's offset in each decoded constraint that reaches it."""
ANYTHING: Demands = [({0: graph.Node(TOP, {})}, 0)]


class Declared:
    """The declarations. An unknown name is left as it is, and is reported when the written text is compiled."""

    def __init__(self, signature: Signature | None) -> None:
        """A text without `open` values needs no signature."""
        self._signature = signature
        self._constraints: dict[int, Demands] = {}

    def text_of(self, node: Node, demands: Demands, language: str | None) -> str:
        """Return the text of an `open` value or an `open type`."""
        signature, value = self._signature, node.value
        assert signature is not None
        types = [nodes[at].type for nodes, at in demands]
        if isinstance(value, bool):
            for name in BOOLEAN_TYPES[value]:
                found = self._find(Name(name), language)
                if found is not None and all(signature.meet_code(found, type_) >= 0 for type_ in types):
                    return spelling.name(name)
            names = ", ".join(map(spell, BOOLEAN_TYPES[value]))
            raise UnfitError(f"the grammar has no type for {value} that fits here", f"declare one of {names}")
        is_atom = node.kind == "open" and bool(types) and all(takes_atoms_like(signature, one, value) for one in types)
        if isinstance(value, int):
            return node.text if is_atom or not signature.hierarchy.homonyms(node.text) else spelling.name(node.text)
        if is_atom:
            return spelling.string(value)
        expression = self._expression(value)
        return spelling.name(value) if expression is None else signature.describe(expression)

    def _expression(self, text: str) -> int | None:
        """Return the type that a text such as `~third` denotes, or None if the text is a name or nothing at all."""
        if self._signature is None or spell(text) == text or self._signature.hierarchy.homonyms(fold(text)):
            return None
        try:
            return Reader(self._signature, Definitions()).type(Source("", text))
        except Error:
            return None

    def _find(self, name: Name, language: str | None) -> int | None:
        reading = (language, ANY_LANGUAGE) if language else ()
        try:
            return self._signature.hierarchy.find(name.text, name.language, reading) if self._signature else None
        except NotFoundError:
            return None

    def of_type(self, node: Node, language: str | None) -> Demands:
        """Return what is demanded by the type that a node names."""
        type_ = self._expression(str(node.value)) if node.kind == "open type" else None
        if type_ is None and node.name is not None:
            type_ = self._find(node.name, language)
        return [] if type_ is None else self._constraint(type_)

    def of_features(self, paths: Iterable[Path]) -> Demands:
        """Return what is demanded of a node that has some paths."""
        return [demand for path in paths for feature in self._features(path[:1]) for demand in self._owner(feature)]

    def below(self, demands: Demands, path: Path | int) -> Demands:
        """Return what is demanded of the value at a path, or at the feature with that number."""
        features = (path,) if isinstance(path, int) else self._features(path)
        for feature in features:
            arcs = [(nodes, nodes[at].arcs.get(feature)) for nodes, at in (*demands, *self._owner(feature))]
            demands = list({(id(nodes), at): (nodes, at) for nodes, at in arcs if at is not None}.values())
        return demands if features else []

    def _features(self, path: Path) -> graph.Path:
        try:
            return self._signature.path(path) if self._signature else ()
        except NotFoundError:
            return ()

    def _owner(self, feature: int) -> Demands:
        return self._constraint(self._signature.introducing_type[feature]) if self._signature else []

    def _constraint(self, type_: int) -> Demands:
        if type_ not in self._constraints:
            expanded = self._signature.constraint(type_) if self._signature and type_ != BOTTOM else None
            self._constraints[type_] = [(graph.decode(expanded), 0)] if expanded else []
        return self._constraints[type_]
