"""Feature structures as users hold them. Compiled with structure.pxd, so that a call adds little to the kernel."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from tfs import notebook
from tfs.arguments import check_argument
from tfs.errors import Error, NotFoundError
from tfs.structure import explain, generalization, kernel, lists, printing
from tfs.structure.explain import Mismatch, Origin
from tfs.structure.graph import Path, decode, root_type
from tfs.structure.signature import Owner, Signature
from tfs.structure.types import Type

# Origins serve error messages only, so a long chain of operations keeps just the latest.
_ORIGINS_KEPT = 16


class FeatureStructure:
    """An immutable, well-typed feature structure. Get one from `Grammar.term`.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> a = g.term("[L #x, R #x]") & g.term("[L sg]")
    >>> print(a)
    pair[L #1 & sg, R #1]
    >>> a["R"].type, a.node_count, a == g.term("[R #y & sg, L #y]")
    (<Type sg>, 2, True)
    """

    def __init__(self, signature: Signature, graph: bytes, origins: tuple[Origin, ...] = ()) -> None:
        self.signature = signature
        self.graph = graph
        self.origins = origins

    @property
    def type(self) -> Type:
        """The type of the root; `string` or `integer` for a value."""
        return Type(self.signature, self.signature.proper_type(root_type(self.graph)))

    @property
    def value(self) -> str | int | None:
        """The string or integer that the structure is, if it is one."""
        return self.signature.value_of(root_type(self.graph))

    @property
    def features(self) -> tuple[str, ...]:
        """The features of the root."""
        cells = memoryview(self.graph).cast("i")
        return self.signature.path_names(tuple(cells[2 : 2 + cells[1] : 2]))

    @property
    def node_count(self) -> int:
        """The number of distinct nodes, strings and integers aside."""
        with self.signature.workspace() as workspace:
            return len(workspace.reachable(workspace.copy_in(self.graph)))

    def get(self, path: str | Sequence[str]) -> FeatureStructure | None:
        """The value at a path such as `"INST.NUM"`, or None if the structure has no such path."""
        features = self.signature.path(path)
        with self.signature.workspace() as workspace:
            node = workspace.follow(workspace.copy_in(self.graph), features)
            graph = None if node < 0 else workspace.extract(node)
        return None if graph is None else FeatureStructure(self.signature, graph, _within(self.origins, features))

    def __getitem__(self, path: str | Sequence[str]) -> FeatureStructure:
        found = self.get(path)
        if found is None:
            raise NotFoundError(
                f"this {self.type} has no path {'.'.join(self.signature.path_names(self.signature.path(path)))}"
            )
        return found

    def __contains__(self, path: str | Sequence[str]) -> bool:
        try:
            return self.get(path) is not None
        except NotFoundError:
            return False

    def __iter__(self) -> Iterator[str]:
        return iter(self.features)

    def elements(self) -> list[FeatureStructure]:
        """The elements of a list, as far as it is known. Nodes that they share with each other come apart."""
        with self.signature.workspace() as workspace:
            graphs = [workspace.extract(item) for item in lists.items_of(workspace, workspace.copy_in(self.graph))]
        return [FeatureStructure(self.signature, graph) for graph in graphs if graph is not None]

    def shares(self, path: str | Sequence[str], other_path: str | Sequence[str]) -> bool:
        """Whether two paths lead to the same node."""
        with self.signature.workspace() as workspace:
            root = workspace.copy_in(self.graph)
            a, b = (
                workspace.follow(root, self.signature.path(path)),
                workspace.follow(root, self.signature.path(other_path)),
            )
            return a >= 0 and b >= 0 and (a == b or workspace.type_of(a) == workspace.type_of(b) >= kernel.ATOM)

    def subsumes(self, other: FeatureStructure) -> bool:
        """Whether `other` has all the information that this structure has."""
        other = _beside(self, other)
        workspace = _acquire(self.signature)
        offset = workspace.mismatch(self.graph, other.graph)
        _release(workspace)
        return offset < 0

    def mismatch(self, other: FeatureStructure) -> Mismatch | None:
        """The first place where this structure fails to subsume `other`, or None if it does subsume it."""
        return explain.explain_mismatch(self.signature, self.graph, _beside(self, other).graph)

    def unified(self, other: FeatureStructure, at: str | Sequence[str] | None = None) -> FeatureStructure:
        """Like `tfs.unify`, but a clash raises `tfs.UnificationError`. `a & b` is `a.unified(b)`."""
        result = unify(self, other, at)
        if result is None:
            other = _beside(self, other)
            path = self.signature.path(at or ())
            raise explain.explain_unification(
                self.signature, self.graph, self.origins, other.graph, other.origins, path
            )
        return result

    def __and__(self, other: FeatureStructure) -> FeatureStructure:
        return self.unified(other) if isinstance(other, FeatureStructure) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FeatureStructure):
            return NotImplemented
        return self.signature.is_like(other.signature) and self.graph == _beside(self, other).graph

    def __hash__(self) -> int:
        # Two loads of one grammar number their types differently, and their structures can be equal.
        describe = self.signature.describe
        return hash(tuple([(describe(node.type), *node.arcs.values()) for node in decode(self.graph).values()]))

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return _revive, (self.signature.owner, str(self))

    def __copy__(self) -> FeatureStructure:
        return self

    def __deepcopy__(self, memo: object) -> FeatureStructure:
        return self

    def format(self, *, full: bool = False, width: int | None = 100) -> str:
        """The structure in lines of about `width` characters. `full` also prints what the constraints imply."""
        check_argument("width", width, "int | None")
        return printing.format_graph(self.signature, self.graph, full, width)

    def __str__(self) -> str:
        return printing.format_graph(self.signature, self.graph)

    def __repr__(self) -> str:
        return f"<FeatureStructure {self}>"

    _repr_html_ = notebook.as_html
    _repr_svg_ = notebook.as_svg


def unify(a: FeatureStructure, b: FeatureStructure, at: str | Sequence[str] | None = None) -> FeatureStructure | None:
    """The most general structure that both subsume, or None. With `at`, `b` is unified into `a` at that path.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(tfs.unify(g.term("[L sg]"), g.term("pl"), at="R"))
    pair[L sg, R pl]
    >>> print(tfs.unify(g.term("[L sg]"), g.term("[L pl]")))
    None
    """
    b = _beside(a, b)
    signature = a.signature
    path: Path | None = ()
    if at is not None:
        path = signature.paths.get(at) if isinstance(at, str) else None
    if path is None:
        path = signature.path(() if at is None else at)
    workspace = _acquire(signature)
    node = root = workspace.copy_in(a.graph)
    for feature in path:
        if node >= 0:
            node = workspace.descend(node, feature)
    graph = workspace.extract(root) if node >= 0 and workspace.unify(node, workspace.copy_in(b.graph)) else None
    _release(workspace)
    if graph is None:
        return None
    origins = a.origins + (_under(b.origins, path) if path else b.origins)
    result = FeatureStructure.__new__(FeatureStructure)
    result.signature = signature
    result.graph = graph
    result.origins = origins if len(origins) <= _ORIGINS_KEPT else origins[-_ORIGINS_KEPT:]
    return result


def generalize(a: FeatureStructure, b: FeatureStructure) -> FeatureStructure:
    """The most specific structure that subsumes both.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L top, R top].")
    >>> print(tfs.generalize(g.term("[L #x & sg, R #x]"), g.term("[L #y & pl, R #y]")))
    pair[L #1 & num, R #1]
    """
    b = _beside(a, b)
    graph = generalization.generalize_graphs(a.signature, a.graph, b.graph)
    assert graph is not None, "the product of acyclic graphs is acyclic"
    return FeatureStructure(a.signature, graph)


def _acquire(signature: Signature) -> kernel.Workspace:
    idle = signature.idle
    try:
        return idle.pop()
    except IndexError:
        return kernel.Workspace(signature)


def _release(workspace: kernel.Workspace) -> None:
    """`Signature.release`, without a call into Python for the usual, small workspace."""
    if workspace.capacity > 1 << 16:
        workspace.signature.release(workspace)
    else:
        workspace.undo(0)
        workspace.signature.idle.append(workspace)


def _beside(a: FeatureStructure, b: FeatureStructure) -> FeatureStructure:
    """`b` in the signature of `a`, which may stem from another load of the same files."""
    if a is None or b is None:
        raise TypeError("expected a FeatureStructure, not None (which tfs.unify returns for a clash)")
    if not isinstance(a, FeatureStructure) or not isinstance(b, FeatureStructure):
        raise TypeError("expected a FeatureStructure; Grammar.term makes one from a text")
    if a.signature is b.signature:
        return b
    owner = a.signature.owner
    if owner is None or not a.signature.is_like(b.signature):
        raise Error("the two structures belong to different grammars")
    return owner.term(str(b))


def _revive(owner: Owner, text: str) -> FeatureStructure:
    return owner.term(text)


def _under(origins: tuple[Origin, ...], path: Path) -> tuple[Origin, ...]:
    """The origins of a structure that is put at a path."""
    return tuple([Origin(description, inner, path + outer) for description, inner, outer in origins])


def _within(origins: tuple[Origin, ...], path: Path) -> tuple[Origin, ...]:
    """The origins of the part of a structure at a path."""
    kept = []
    for description, inner, outer in origins:
        if outer[: len(path)] == path:
            kept.append(Origin(description, inner, outer[len(path) :]))
        elif path[: len(outer)] == outer and len(inner) < _ORIGINS_KEPT:
            kept.append(Origin(description, inner + path[len(outer) :], ()))
    return tuple(kept)
