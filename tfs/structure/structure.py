"""The public class `FeatureStructure`, with `unify` and `generalize`. Compiled, so that a call costs little."""

from __future__ import annotations

from collections.abc import Iterator, KeysView, Mapping
from typing import Any

from tfs import notebook
from tfs.arguments import check_argument
from tfs.errors import Error, NotFoundError
from tfs.structure import (
    changes,
    explain,
    generalization,
    goals,
    identity,
    json_form,
    kernel,
    lineage,
    lists,
    nltk_data,
    paths,
    printing,
    to_data,
    untyped_data,
)
from tfs.structure.explain import Mismatch, Origin
from tfs.structure.graph import Path, decode, root_type
from tfs.structure.lineage import Lineage
from tfs.structure.paths import GivenPath
from tfs.structure.signature import Owner, Signature
from tfs.structure.types import Type
from tfs.structure.untyped import CONS, UNTYPED, sorted_by_name
from tfs.structure.values import trail_of

_ORIGINS_KEPT = explain.ORIGINS_KEPT
_LEAF_SIZE = 8
"""The number of bytes in the graph of a node without features."""


class FeatureStructure:
    """An immutable feature structure. `Grammar.term` makes one that is checked against a grammar.

    The class itself makes a structure that needs no grammar, and that unifies as NLTK's `FeatStruct` does. Any string
    can name a feature. A value is a dict, a list, a string, a number, a Boolean, None, a `tfs.Variable` or another such
    structure. One dict or list in two places is one node.

    Args:
        data: A dict or a list. A string is read by NLTK, in NLTK's notation. The next two arguments serve the engine.
        features: Further features with their values.

    Raises:
        DataError: The data has a key that is no string, or a value of another class.

    >>> import tfs
    >>> b = tfs.FeatureStructure({"AGR": {"NUM": "sg"}}, CAT="np") & tfs.FeatureStructure(AGR={"PER": 3})
    >>> b.to_dict()
    {'AGR': {'NUM': 'sg', 'PER': 3}, 'CAT': 'np'}
    >>> match b:
    ...     case {"CAT": "np", "AGR": {"PER": person}}:
    ...         print(person.value)
    3
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> a = g.term("[L #x, R #x]") & g.term({"L": "sg"})
    >>> print(a)
    pair[L #1 & sg, R #1]
    >>> a["R"].type, a.node_count, a == g.term("[R #y & sg, L #y]")
    (<Type sg>, 2, True)
    """

    __match_args__ = ("type", "_itself")

    def __init__(
        self, data: object = None, graph: bytes = b"", origins: tuple[Origin, ...] = (), /, **features: object
    ) -> None:
        if not isinstance(data, Signature):
            if graph != b"" or origins:
                raise TypeError("FeatureStructure takes one dict or list, and keywords")
            graph, origins = untyped_data.graph_of(_with_features(data, features))
        self.signature: Signature = data if isinstance(data, Signature) else UNTYPED
        self.graph = graph
        self.origins = origins

    @property
    def _itself(self) -> FeatureStructure:
        """Lets a `match` statement test both the type and the features: `case FeatureStructure("pair", {"L": x})`."""
        return self

    @property
    def type(self) -> Type:
        """The type of the root. For a string or an integer, that is `string` or `integer`."""
        return Type(self.signature, self.signature.proper_type(root_type(self.graph)))

    @property
    def value(self) -> str | int | float | None:
        """The string, number or Boolean that the structure consists of, or None for any other structure."""
        atom: str | int | float | None = self.signature.python_value(root_type(self.graph))
        return atom

    @property
    def features(self) -> tuple[str, ...]:
        """The features of the root. A list without a grammar has none, but only elements."""
        if _is_plain_list(self):
            return ()
        cells = memoryview(self.graph).cast("i")
        return self.signature.path_names(tuple(self.signature.in_order(cells[2 : 2 + cells[1] : 2])))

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

    def get(self, path: GivenPath, default: FeatureStructure | None = None) -> FeatureStructure | None:
        """Return the value at a path such as `"INST.NUM"` or `("ARGS", 0)`, or `default` if there is no such path.

        Raises:
            tfs.Error: The path has a feature that the grammar does not declare.
        """
        features = paths.resolve(self.signature, self.graph, path)
        with self.signature.workspace() as workspace:
            root = workspace.copy_in(self.graph)
            node = workspace.follow(root, features)
            graph = None if node < 0 else goals.extract_part(workspace, node, [root])
        if graph is None:
            return default
        whole, offset = identity.place_of(self)
        offset = identity.follow(whole.graph, offset, features)
        return identity.registered(_Part(whole, offset, graph, _origins_of_value(self.origins, features)))

    def __getitem__(self, path: GivenPath) -> FeatureStructure:
        found = self.get(path)
        if found is None:
            raise _no_path(self, path)
        return found

    def __contains__(self, path: GivenPath) -> bool:
        try:
            return self.get(path) is not None
        except NotFoundError:
            return False

    def __iter__(self) -> Iterator[Any]:
        """Yield the features of the root, or the elements of a list without a grammar."""
        return iter(self.elements() if _is_plain_list(self) else self.features)

    def __len__(self) -> int:
        return len(self.elements() if _is_plain_list(self) else self.features)

    def keys(self) -> KeysView[str]:
        """Return the features of the root, as a dict does."""
        return dict.fromkeys(self.features).keys()

    def values(self) -> list[FeatureStructure]:
        """Return the values of the root's features."""
        return [value for _, value in self.items()]

    def items(self) -> list[tuple[str, FeatureStructure]]:
        """Return each feature of the root with its value.

        >>> import tfs
        >>> [(feature, value.value) for feature, value in tfs.FeatureStructure(NUM="sg", PER=3).items()]
        [('NUM', 'sg'), ('PER', 3)]
        """
        return [(feature, self[(feature,)]) for feature in self.features]

    def paths(self) -> Iterator[tuple[str | int, ...]]:
        """Yield each path that ends in a value without features, or that closes a cycle.

        >>> import tfs
        >>> list(tfs.FeatureStructure(AGR={"NUM": "sg"}, ARGS=["np"]).paths())
        [('AGR', 'NUM'), ('ARGS', 0)]
        """
        return paths.leaf_paths(self.signature, self.graph)

    def replace(self, path: GivenPath, value: object) -> FeatureStructure:
        """Return a copy with another value at a path. The value is a structure, or anything that a dict may hold.

        Another path that shared the old value keeps that value, unless the grammar demands the sharing.

        Raises:
            DataError: The value does not fit at the path.

        >>> import tfs
        >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
        >>> print(g.term("[L #x & sg, R #x]").replace("L", "pl"))
        pair[L pl, R sg]
        """
        signature, features = self.signature, paths.resolve(self.signature, self.graph, path)
        steps = paths.steps_of(signature, self.graph, path)
        if not steps:
            raise Error("a change needs a path with at least one feature")
        if signature is UNTYPED:
            return _without_grammar(changes.changed_data(self.to_dict(), steps, value))
        return with_lineage(signature, *changes.changed_graph(self, features, value, trail_of(steps)))

    def without(self, path: GivenPath) -> FeatureStructure:
        """Return a copy without the value at a path. Under a grammar, the feature gets its most general value.

        Raises:
            NotFoundError: The structure lacks the path.

        >>> import tfs
        >>> print(tfs.FeatureStructure(CAT="np", AGR={"NUM": "sg", "PER": 3}).without("AGR.PER"))
        [AGR [NUM "sg"], CAT "np"]
        """
        if self.get(path) is None:
            raise _no_path(self, path)
        return self.replace(path, changes.NOTHING)

    def to_dict(self, *, full: bool = True) -> Any:
        """Return the structure as new dicts and lists, from which `Grammar.term` or this class builds it again.

        A shared node is one object in several places. Goals that wait with the structure go under the key `_term`.

        Args:
            full: Whether to include what the constraints on the types imply.

        >>> import tfs
        >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
        >>> g.term("[L sg]").to_dict(), g.term("[L sg]").to_dict(full=False)
        ({'_type': 'pair', 'L': 'sg', 'R': 'num'}, {'_type': 'pair', 'L': 'sg'})
        """
        if self.signature is UNTYPED:
            return untyped_data.data_of(self.graph, self.origins)
        return to_data.data_of(self.signature, self.graph, full)

    def to_json(self, *, full: bool = True, indent: int | None = None) -> str:
        """Return the data of `to_dict` as JSON, in which `$id` and `$ref` mark the shared nodes.

        >>> import tfs
        >>> agr = {"NUM": "sg"}
        >>> print(tfs.FeatureStructure(SUBJ=agr, VERB=agr).to_json())
        {"SUBJ": {"$id": 1, "NUM": "sg"}, "VERB": {"$ref": 1}}
        """
        return json_form.dumps(self.to_dict(full=full), indent)

    @staticmethod
    def from_json(text: str | bytes) -> FeatureStructure:
        """Read a structure without a grammar from JSON. `Grammar.from_json` reads one under a grammar.

        Raises:
            ReadError: The text is no JSON, or has a `$ref` without its `$id`.

        >>> import tfs
        >>> print(tfs.FeatureStructure.from_json('{"NUM": "sg", "AUX": false}'))
        [AUX False, NUM "sg"]
        """
        check_argument("text", text, "str | bytes")
        return _without_grammar(json_form.loads(text))

    def to_nltk(self) -> Any:
        """Return the structure as an NLTK `FeatStruct`. The types of a grammar are written as `to_dict` writes them.

        Raises:
            tfs.Error: NLTK is not installed, or a structure without a grammar has an open list.

        >>> import tfs
        >>> tfs.FeatureStructure(NUM="sg", PER=tfs.Variable("?p"), AUX=True).to_nltk()
        [+AUX, NUM='sg', PER=?p]
        """
        return nltk_data.featstruct_of(self.to_dict())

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

    def shares(self, path: GivenPath, other_path: GivenPath) -> bool:
        """Return whether two paths are reentrant, that is, lead to the same node."""
        with self.signature.workspace() as workspace:
            root = workspace.copy_in(self.graph)
            a = workspace.follow(root, paths.resolve(self.signature, self.graph, path))
            b = workspace.follow(root, paths.resolve(self.signature, self.graph, other_path))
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
        signature, graphs, _ = sorted_by_name(self.signature, (self.graph, _in_same_signature(self, other).graph))
        return explain.explain_mismatch(signature, *graphs)

    def unify(self, other: FeatureStructure, at: GivenPath | None = None) -> FeatureStructure | None:
        """Return `tfs.unify(self, other, at)`, which is None on a clash. NLTK's structures have the same method.

        >>> import tfs
        >>> print(tfs.FeatureStructure(NUM="sg").unify(tfs.FeatureStructure(NUM="pl")))
        None
        """
        return unify(self, other, at)

    def unified(self, other: FeatureStructure, at: GivenPath | None = None) -> FeatureStructure:
        """Unify like `tfs.unify`, but raise `tfs.UnificationError` on a clash. `a & b` is `a.unified(b)`."""
        result = unify(self, other, at)
        if result is None:
            other = _in_same_signature(self, other)
            path = paths.resolve(self.signature, self.graph, () if at is None else at)
            signature, (a, b), path = sorted_by_name(self.signature, (self.graph, other.graph), path)
            a_origins, b_origins = (self.origins, other.origins) if signature is self.signature else ((), ())
            raise explain.explain_unification(signature, a, a_origins, b, b_origins, path)
        return result

    def with_defaults(self) -> FeatureStructure:
        """Return the structure with its defaults, and those of its nodes' types, made hard where they fit.

        >>> import tfs
        >>> g = tfs.loads("plural = regular | irregular.  noun :: [PLURAL plural & /regular].")
        >>> print(g.term("noun").with_defaults(), g.term("noun[PLURAL irregular]").with_defaults())
        noun[PLURAL regular] noun[PLURAL irregular]
        """
        if self.signature is UNTYPED:
            return self
        graph = self.signature.theory.with_defaults(self.graph)
        return with_lineage(self.signature, graph, lineage.carried_over(self, graph), self.origins)

    def __and__(self, other: FeatureStructure) -> FeatureStructure:
        return self.unified(other) if isinstance(other, FeatureStructure) else NotImplemented

    def __eq__(self, other: object) -> bool:
        """Compare with a structure. A structure without features also equals its atom, or the name of its type."""
        if not isinstance(other, FeatureStructure):
            return bool(_plain_value(self) == other) if len(self.graph) == _LEAF_SIZE else NotImplemented
        if not self.signature.is_like(other.signature):
            return False
        ours, theirs = self.graph, _in_same_signature(self, other).graph
        if ours == theirs:
            return True
        return goals.skeleton(ours) == goals.skeleton(theirs) and self.subsumes(other) and other.subsumes(self)

    def __hash__(self) -> int:
        if len(goals.skeleton(self.graph)) == _LEAF_SIZE:
            return hash(_plain_value(self))
        # Two loads of one grammar number their types differently, and their structures can be equal.
        describe = self.signature.describe
        return hash(tuple([(describe(node.type), *node.arcs.values()) for node in decode(self.graph).values()]))

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        if self.signature is UNTYPED:
            return _revive_without_grammar, (json_form.as_tree(self.to_dict()),)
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


class _Copy(FeatureStructure):
    """A structure that was made from parts of others. `tfs.structure.lineage` reads its `lineage`."""

    lineage: Lineage


def with_lineage(
    signature: Signature, graph: bytes, known: Lineage, origins: tuple[Origin, ...] = ()
) -> FeatureStructure:
    """Return a structure that remembers which nodes of other structures its own nodes stand for."""
    if not known.sources:
        return FeatureStructure(signature, graph, origins)
    copy = _Copy(signature, graph, origins)
    copy.lineage = known
    return copy


Mapping.register(FeatureStructure)  # so that a `match` statement takes a structure for a dict


def from_nltk(featstruct: Mapping[Any, Any] | list[Any]) -> FeatureStructure:
    """Return an NLTK `FeatStruct` as a structure without a grammar, with the same variables, sharing and cycles.

    Raises:
        DataError: A formula, tuple or set in the structure has a variable such as `?x` inside.

    >>> import nltk, tfs
    >>> print(tfs.from_nltk(nltk.FeatStruct("[SUBJ=(1)[NUM=?n], TOPIC->(1), NUM=?n]")))
    [NUM #1, SUBJ #2 & [NUM #1], TOPIC #2]
    """
    check_argument("featstruct", featstruct, "FeatStruct | Mapping | list")
    return _without_grammar(featstruct)


def unify(a: FeatureStructure, b: FeatureStructure, at: GivenPath | None = None) -> FeatureStructure | None:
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
        path = signature.paths.get(at) if isinstance(at, str) and signature is not UNTYPED else None
    if path is None:
        path = paths.resolve(signature, a.graph, () if at is None else at)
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
    origins = origins if len(origins) <= _ORIGINS_KEPT else origins[-_ORIGINS_KEPT:]
    if (type(a) is not FeatureStructure or type(b) is not FeatureStructure) and signature is not UNTYPED:
        return with_lineage(signature, graph, lineage.of_unification(a, b, path, graph), origins)
    result = FeatureStructure.__new__(FeatureStructure)
    result.signature = signature
    result.graph = graph
    result.origins = origins
    return result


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
        raise TypeError("expected a FeatureStructure; Grammar.term makes one from a text or a dict")
    if a.signature is b.signature:
        return b
    owner = a.signature.owner
    if owner is None or not a.signature.is_like(b.signature):
        if UNTYPED in (a.signature, b.signature):
            raise Error("only one of the two structures has a grammar; that grammar's `term` converts the other one")
        raise Error("the two structures belong to different grammars")
    return owner.term(str(b))


def _with_features(data: object, features: dict[str, object]) -> object:
    """Return the data that the arguments of `FeatureStructure` stand for."""
    given: Any = nltk_data.read_text(data) if isinstance(data, str) else data
    if given is None or not features:
        return features if given is None else given
    copy = given.copy() if type(given) is dict else _without_grammar(given).to_dict()
    if not isinstance(copy, dict):
        raise TypeError("keywords can be added only to a dict")
    copy.update(features)
    return copy


def _without_grammar(data: object) -> FeatureStructure:
    graph, origins = untyped_data.graph_of(data)
    return FeatureStructure(UNTYPED, graph, origins)


def _is_plain_list(structure: FeatureStructure) -> bool:
    return structure.signature is UNTYPED and root_type(structure.graph) == CONS


def _plain_value(leaf: FeatureStructure) -> object:
    """Return the atom that a structure without features is, or else the name of its type."""
    type_, signature = root_type(leaf.graph), leaf.signature
    if type_ >= kernel.ATOM:
        return signature.python_value(type_)
    return leaf.graph if signature is UNTYPED else to_data.type_text(signature, type_)


def _no_path(structure: FeatureStructure, path: GivenPath) -> NotFoundError:
    steps = paths.steps_of(structure.signature, structure.graph, path)
    return NotFoundError(f"this {structure.type} has no path {'.'.join(map(str, steps))}")


def _revive_without_grammar(tree: object) -> FeatureStructure:
    """Unpickle a structure without a grammar. Stored pickles name this function too."""
    return _without_grammar(json_form.from_tree(tree))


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
