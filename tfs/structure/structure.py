"""The public class `FeatureStructure`, with `unify` and `generalize`. Compiled, so that a call costs little."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from tfs import notebook
from tfs.arguments import check_argument
from tfs.errors import Error, NotFoundError
from tfs.structure import explain, generalization, goals, identity, kernel, lists, printing
from tfs.structure.explain import Mismatch, Origin
from tfs.structure.graph import Path, decode, root_type
from tfs.structure.signature import Owner, Signature
from tfs.structure.types import Type

# Origins serve only to explain clashes, so a long chain of operations keeps just the latest ones.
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
        """The type of the root. For a string or an integer, that is `string` or `integer`."""
        return Type(self.signature, self.signature.proper_type(root_type(self.graph)))

    @property
    def value(self) -> str | int | None:
        """The string or integer that the structure consists of, or None for any other structure."""
        return self.signature.value_of(root_type(self.graph))

    @property
    def features(self) -> tuple[str, ...]:
        """The features of the root."""
        cells = memoryview(self.graph).cast("i")
        return self.signature.path_names(tuple(cells[2 : 2 + cells[1] : 2]))

    @property
    def node_count(self) -> int:
        """The number of distinct nodes, not counting strings and integers."""
        with self.signature.workspace() as workspace:
            return len(workspace.reachable(workspace.copy_in(self.graph)))

    @property
    def node_id(self) -> identity.NodeId:
        """The identity of the root, as a key for a dict or a set. `a.node_id == b.node_id` says the same as `a is b`.

        >>> import tfs
        >>> a = tfs.loads("num = sg | pl.  triple :: [A num, B num, C num].").term("[A #x & sg, B #x, C sg]")
        >>> a["A"] == a["C"], a["A"] is a["C"], a["A"] is a["B"], len({a[feature].node_id for feature in a})
        (True, False, True, 2)
        """
        return identity.NodeId(self)

    def get(self, path: str | Sequence[str]) -> FeatureStructure | None:
        """Return the value at a path such as `"INST.NUM"`, or None if the structure lacks the path.

        Raises:
            tfs.Error: The path has a feature that the grammar does not declare.
        """
        features = self.signature.path(path)
        with self.signature.workspace() as workspace:
            root = workspace.copy_in(self.graph)
            node = workspace.follow(root, features)
            graph = None if node < 0 else goals.extract_part(workspace, node, [root])
        if graph is None:
            return None
        whole, offset = identity.place_of(self)
        offset = identity.follow(whole.graph, offset, features)
        return identity.registered(_Part(whole, offset, graph, _origins_of_value(self.origins, features)))

    def __getitem__(self, path: str | Sequence[str]) -> FeatureStructure:
        found = self.get(path)
        if found is None:
            names = self.signature.path_names(self.signature.path(path))
            raise NotFoundError(f"this {self.type} has no path {'.'.join(names)}")
        return found

    def __contains__(self, path: str | Sequence[str]) -> bool:
        try:
            return self.get(path) is not None
        except NotFoundError:
            return False

    def __iter__(self) -> Iterator[str]:
        return iter(self.features)

    def elements(self) -> list[FeatureStructure]:
        """Return the known elements of a list. A value that two of them share is one object."""
        with self.signature.workspace() as workspace:
            root = workspace.copy_in(self.graph)
            graphs = goals.extract_parts(workspace, lists.items_of(workspace, root), root)
        whole, cell = identity.place_of(self)
        parts = []
        for graph in graphs:
            if graph is not None:
                offset = identity.follow(whole.graph, cell, (lists.FIRST,))
                parts.append(identity.registered(_Part(whole, offset, graph, ())))
            cell = identity.follow(whole.graph, cell, (lists.REST,))
        return parts

    def shares(self, path: str | Sequence[str], other_path: str | Sequence[str]) -> bool:
        """Return whether two paths are reentrant, that is, lead to the same node."""
        with self.signature.workspace() as workspace:
            root = workspace.copy_in(self.graph)
            a = workspace.follow(root, self.signature.path(path))
            b = workspace.follow(root, self.signature.path(other_path))
            return a >= 0 and b >= 0 and (a == b or workspace.type_of(a) == workspace.type_of(b) >= kernel.ATOM)

    def subsumes(self, other: FeatureStructure) -> bool:
        """Return whether `other` has all the information that this structure has."""
        other = _in_same_signature(self, other)
        workspace = _acquire(self.signature)
        offset = workspace.mismatch(self.graph, other.graph)
        _release(workspace)
        return offset < 0

    def mismatch(self, other: FeatureStructure) -> Mismatch | None:
        """Return the first place where this structure fails to subsume `other`, or None if there is none."""
        return explain.explain_mismatch(self.signature, self.graph, _in_same_signature(self, other).graph)

    def unified(self, other: FeatureStructure, at: str | Sequence[str] | None = None) -> FeatureStructure:
        """Unify like `tfs.unify`, but raise `tfs.UnificationError` on a clash. `a & b` is `a.unified(b)`."""
        result = unify(self, other, at)
        if result is None:
            other = _in_same_signature(self, other)
            path = self.signature.path(at or ())
            raise explain.explain_unification(
                self.signature, self.graph, self.origins, other.graph, other.origins, path
            )
        return result

    def with_defaults(self) -> FeatureStructure:
        """Return the structure with its defaults, and those of its nodes' types, made hard where they fit.

        >>> import tfs
        >>> g = tfs.loads("plural = regular | irregular.  noun :: [PLURAL plural & /regular].")
        >>> print(g.term("noun").with_defaults(), g.term("noun[PLURAL irregular]").with_defaults())
        noun[PLURAL regular] noun[PLURAL irregular]
        """
        return FeatureStructure(self.signature, self.signature.theory.with_defaults(self.graph), self.origins)

    def __and__(self, other: FeatureStructure) -> FeatureStructure:
        return self.unified(other) if isinstance(other, FeatureStructure) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FeatureStructure):
            return NotImplemented
        if not self.signature.is_like(other.signature):
            return False
        ours, theirs = self.graph, _in_same_signature(self, other).graph
        if ours == theirs:
            return True
        return goals.skeleton(ours) == goals.skeleton(theirs) and self.subsumes(other) and other.subsumes(self)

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
        """Return the structure as a term of the rule language.

        Args:
            full: Whether to include what the constraints on the types imply.
            width: The approximate length of a line, or None for a single line.
        """
        check_argument("width", width, "int | None")
        return printing.format_graph(self.signature, self.graph, full, width)

    def __str__(self) -> str:
        return printing.format_graph(self.signature, self.graph)

    def __repr__(self) -> str:
        return f"<FeatureStructure {self}>"

    _repr_html_ = notebook.as_html
    _repr_svg_ = notebook.as_svg


class _Part(FeatureStructure):
    """The value at a path of a larger structure. `tfs.structure.identity` reads its `place`."""

    def __init__(self, whole: FeatureStructure, offset: int, graph: bytes, origins: tuple[Origin, ...]) -> None:
        FeatureStructure.__init__(self, whole.signature, graph, origins)
        self.place = whole, offset


def unify(a: FeatureStructure, b: FeatureStructure, at: str | Sequence[str] | None = None) -> FeatureStructure | None:
    """Unify two structures.

    Args:
        a, b: Structures of the same grammar. Neither is changed.
        at: A path in `a`, such as `"ARGS.FIRST"`, at which `b` is unified in. By default, the root.

    Returns:
        The most general structure that has the information of both, or None if they clash.

    Raises:
        tfs.Error: The structures belong to different grammars, or the path has an unknown feature.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(tfs.unify(g.term("[L sg]"), g.term("pl"), at="R"))
    pair[L sg, R pl]
    >>> print(tfs.unify(g.term("[L sg]"), g.term("[L pl]")))
    None
    """
    b = _in_same_signature(a, b)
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
    origins = a.origins + (_origins_embedded_at(b.origins, path) if path else b.origins)
    result = FeatureStructure.__new__(FeatureStructure)
    result.signature = signature
    result.graph = graph
    result.origins = origins if len(origins) <= _ORIGINS_KEPT else origins[-_ORIGINS_KEPT:]
    return result


def default_unify(strict: FeatureStructure, default: FeatureStructure) -> FeatureStructure:
    """Return all of `strict`, and what every maximal compatible part of `default` agrees on (Carpenter 1993).

    Raises:
        tfs.Error: The structures belong to different grammars.
        tfs.LimitError: The search ran into the limit `defaults`.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(tfs.default_unify(g.term("[L sg]"), g.term("[L pl, R pl]")))
    pair[L sg, R pl]
    """
    default = _in_same_signature(strict, default)
    unified = unify(strict, default)
    if unified is not None:
        return unified
    graph = strict.signature.theory.default_unified(strict.graph, default.graph)
    return FeatureStructure(strict.signature, graph, (strict.origins + default.origins)[-_ORIGINS_KEPT:])


def generalize(a: FeatureStructure, b: FeatureStructure) -> FeatureStructure:
    """Return the most specific structure that subsumes both `a` and `b`.

    Raises:
        tfs.Error: The structures belong to different grammars.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L top, R top].")
    >>> print(tfs.generalize(g.term("[L #x & sg, R #x]"), g.term("[L #y & pl, R #y]")))
    pair[L #1 & num, R #1]
    """
    b = _in_same_signature(a, b)
    return FeatureStructure(a.signature, generalization.generalize_graphs(a.signature, a.graph, b.graph))


def _acquire(signature: Signature) -> kernel.Workspace:
    idle = signature.idle
    try:
        return idle.pop()
    except IndexError:
        return kernel.Workspace(signature)


def _release(workspace: kernel.Workspace) -> None:
    """Do what `Signature.release` does, but without a call into Python for a workspace of the usual size."""
    if workspace.capacity > 1 << 16:
        workspace.signature.release(workspace)
    else:
        workspace.undo(0)
        workspace.signature.idle.append(workspace)


def _in_same_signature(a: FeatureStructure, b: FeatureStructure) -> FeatureStructure:
    """Return `b` in the signature of `a`. The two may come from different loads of the same files."""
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
    """Unpickle a structure. Stored pickles name this function, so it must keep its name and module."""
    return owner.term(text)


def _origins_embedded_at(origins: tuple[Origin, ...], path: Path) -> tuple[Origin, ...]:
    """Return the origins of a structure after it has been embedded at a path."""
    return tuple([Origin(description, inner, path + outer) for description, inner, outer in origins])


def _origins_of_value(origins: tuple[Origin, ...], path: Path) -> tuple[Origin, ...]:
    """Return the origins of a structure's value at a path."""
    kept = []
    for description, inner, outer in origins:
        if outer[: len(path)] == path:
            kept.append(Origin(description, inner, outer[len(path) :]))
        elif path[: len(outer)] == outer and len(inner) < _ORIGINS_KEPT:
            kept.append(Origin(description, inner + path[len(outer) :], ()))
    return tuple(kept)
