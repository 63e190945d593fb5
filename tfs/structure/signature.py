"""A signature: a type hierarchy with its features and constraints. All structures of a grammar share one signature.

A type's constraint is expanded when first needed, by unifying the type's own declarations with the expanded constraints
of its supertypes. After `sign :: [CAT cat]. noun < sign. noun :: [CAT n].`, `noun` expands to `[CAT n]`.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Protocol

from tfs.arguments import check_argument
from tfs.errors import Diagnostic, Error, GrammarError, Note, NotFoundError, suggestion
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy, TypeIndex
from tfs.limits import Limits
from tfs.structure.atoms import AtomTable
from tfs.structure.covers import Covers
from tfs.structure.description import Builder, ClashError, Description
from tfs.structure.goals import Theory, has_goals
from tfs.structure.graph import Node, Path, decode, encode, with_root_type
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.labels import Labeller
from tfs.text.names import capitals, fold, quote, spell, unquote

if TYPE_CHECKING:
    from tfs.semantics.interface import MrsCodec
    from tfs.structure.structure import FeatureStructure
    from tfs.structure.to_data import TypeForm
    from tfs.structure.types import Type

# Expansions nest on Python's stack up to this depth; a deeper one is postponed and started from the top.
_DEEPEST_EXPANSION = 24
_LARGEST_IDLE_WORKSPACE = 1 << 22
# A loaded grammar keeps this many new strings and integers in a dictionary, and later ones in a compact table.
_ATOMS_IN_DICTIONARY = 4096
_FIRST_COMPACT = ATOM + (1 << 27)
_PATHS_REMEMBERED = 4096
_QUOTED = r"`(?:[^`\\]|\\.)*`"


class Owner(Protocol):
    """The grammar that a signature belongs to, as far as pickling and comparing structures need it."""

    @property
    def fingerprint(self) -> str: ...

    def term(self, text: str) -> FeatureStructure: ...

    def type(self, text: str) -> Type: ...


class _PostponedError(Exception):
    """An expansion is nested too deeply to start here. Each type in `waiting` needs the expansion of the next."""

    def __init__(self, waiting: list[int]) -> None:
        self.waiting = waiting


class Signature:
    """Ensures that each node bears exactly the features appropriate to its type, and satisfies the type's constraint.

    Features are numbered in order of declaration. `introducing_type[feature]` is the most general type that has the
    feature.
    """

    mrs_codec: MrsCodec
    """Converts representations to and from MRSs. The compiler of each notation sets it."""
    hides_implied_values = True
    """Whether printing leaves out what the constraints on types imply."""
    covers: Covers
    theory: Theory
    """Runs the goals that wait on nodes. The compiler of each notation sets it."""

    def __init__(self, hierarchy: Hierarchy, limits: Limits, acyclic: bool = False) -> None:
        self.hierarchy = hierarchy
        self.limits = limits
        self.acyclic = acyclic
        self.owner: Owner | None = None
        self.labeller = Labeller()
        self.features: dict[str, int] = {}
        self.feature_names: list[str] = []
        self.introducing_type: list[int] = []
        self.declarations: Mapping[int, Sequence[Description]] = {}
        self.constraints: dict[int, bytes] = {}
        self.idle: list[Workspace] = []
        self.graph_codecs: dict[str, object] = {}
        """The converters for formats such as CoNLL-U, each made on first use."""
        self.paths: dict[str, Path] = {}
        self.feature_keys: dict[str, int] = {}
        self.type_texts: dict[str, int] = {}
        self.type_forms: dict[int, TypeForm] = {}
        """These three tables remember how features and types are written in dicts (see `from_data` and `to_data`)."""
        self._lock = threading.RLock()
        self._atoms: dict[str | int, int] = {}
        self._values: list[str | int] = []
        self._dictionary_room = _ATOMS_IN_DICTIONARY
        self._compact_atoms = AtomTable()
        self._meets: dict[tuple[int, int], int] = {}
        self._admitted: dict[tuple[int, int], bool] = {}
        self._introduced: dict[int, list[int]] = {}
        self._appropriate: dict[tuple[int, ...], tuple[int, ...]] = {}
        self._constrained: TypeIndex = hierarchy.index(())
        self._expansions: dict[frozenset[int], bytes | None] = {}
        self._expanding: list[int] = []
        self._nesting = 0

    # ---- set-up, in this order

    def declare_feature(self, name: str, introducer: int) -> None:
        """Declare a feature, by its case-folded name, as appropriate to `introducer` and its subtypes only."""
        self.features[name] = len(self.introducing_type)
        self._introduced.setdefault(introducer, []).append(len(self.introducing_type))
        self.feature_names.append(spell(capitals(name)))
        self.introducing_type.append(introducer)

    def declare_constraints(self, declarations: Mapping[int, Sequence[Description]]) -> None:
        """Set the descriptions that constrain each type."""
        self.declarations = declarations
        constrained = [*declarations, *self.introducing_type]
        self._constrained = self.hierarchy.index(constrained)
        self.covers = Covers(self, constrained if self.hierarchy.is_closed else ())

    def is_like(self, other: Signature) -> bool:
        """Return whether two signatures are the same, or come from two loads of the same files."""
        if self is other:
            return True
        return self.owner is not None and other.owner is not None and self.owner.fingerprint == other.owner.fingerprint

    def require_like(self, other: Signature, what: str) -> None:
        """Raise `tfs.Error`, which names `what`, unless the other signature is like this one."""
        if not self.is_like(other):
            raise Error(f"{what} belongs to another grammar")

    # ---- names

    def feature(self, name: str) -> int:
        """Return a feature's number. Raises `NotFoundError`, whose arguments are a message and a hint or None."""
        found = self.features.get(fold(name))
        if found is None:
            shown = spell(capitals(fold(name)))
            raise NotFoundError(f"unknown feature {shown}", suggestion(shown, self.feature_names))
        return found

    def path(self, path: str | Sequence[str]) -> Path:
        """Return the feature numbers of a path, `"ARGS.FIRST"` or `["ARGS", "FIRST"]`. Raises `NotFoundError`."""
        check_argument("path", path, "str | Sequence[str]")
        names = re.findall(rf"{_QUOTED}|[^.\s]+", path) if isinstance(path, str) else path
        try:
            features = tuple(self.feature(unquote(name) if re.fullmatch(_QUOTED, name) else name) for name in names)
        except NotFoundError as error:
            raise NotFoundError("; ".join(filter(None, error.args))) from None
        if isinstance(path, str) and len(self.paths) < _PATHS_REMEMBERED:
            self.paths[path] = features
        return features

    def path_names(self, path: Path) -> tuple[str, ...]:
        return tuple(self.feature_names[feature] for feature in path)

    def in_order(self, features: Iterable[int]) -> Iterable[int]:
        """Return the features of a node in the order in which they are shown."""
        return features

    def atom(self, value: str | int) -> int:
        """Return the type number that stands for a string or an integer."""
        found = self._atoms.get(value)
        if found is None:
            with self._lock:
                found = self._atoms.get(value, ATOM + len(self._values))
                if found == ATOM + len(self._values):
                    if not self._dictionary_room:
                        return _FIRST_COMPACT + self._compact_atoms.number(value)
                    self._dictionary_room -= self.owner is not None
                    self._values.append(value)
                    self._atoms[value] = found
        return found

    def value_of(self, type_: int) -> str | int | None:
        """Return the string or integer that a type number stands for, or None for an ordinary type."""
        if type_ >= _FIRST_COMPACT:
            return self._compact_atoms[type_ - _FIRST_COMPACT]
        return self._values[type_ - ATOM] if type_ >= ATOM else None

    def python_value(self, type_: int) -> Any:
        """Return an atom as a user gets it. Without a grammar, that may also be a Boolean, a float or None."""
        return self.value_of(type_)

    def proper_type(self, type_: int) -> int:
        """Return `string` or `integer` for the number of an atom, and any other type unchanged."""
        if type_ < ATOM:
            return type_
        return self.hierarchy.string if isinstance(self.value_of(type_), str) else self.hierarchy.integer

    def describe(self, type_: int) -> str:
        """Return a type, a string or an integer as the rule language writes it."""
        value = self.value_of(type_)
        if value is None:
            return self.hierarchy.describe(type_)
        return quote(value) if isinstance(value, str) else str(value)

    def heading(self, node: Node) -> str:
        """Return what is written of a node before its features."""
        return self.describe(node.type)

    # ---- types

    def meet_code(self, a: int, b: int) -> int:
        """Return twice the meet, plus 1 if the meet adds a constraint, a feature or a goal. Negative means no meet."""
        if a >= ATOM or b >= ATOM:
            type_, atom = min(a, b), max(a, b)
            fits = type_ in (TOP, atom) or (type_ < ATOM and self._admits(type_, self.proper_type(atom)))
            return 2 * atom if fits else -2
        key = (a, b) if a < b else (b, a)
        code = self._meets.get(key)
        if code is None:
            meet = self.hierarchy.meet(a, b)
            code = 2 * meet
            if meet not in (a, b, BOTTOM):
                inherited = {*self.constrained_above(a), *self.constrained_above(b)}
                code += not inherited.issuperset(self.constrained_above(meet)) or self.covers.needs_goal(meet)
            self._meets[key] = code
        return code

    def _admits(self, type_: int, kind: int) -> bool:
        """Return whether a type subsumes `kind`, which is `string` or `integer`."""
        found = self._admitted.get((type_, kind))
        if found is None:
            found = self._admitted[type_, kind] = self.hierarchy.subsumes(type_, kind)
        return found

    def constrained_above(self, type_: int) -> Sequence[int]:
        """Return the types that subsume `type_` and that have a constraint or introduce a feature."""
        return self._constrained.above(type_) if type_ < ATOM else ()

    def constrained_overlapping(self, type_: int) -> Sequence[int]:
        return self._constrained.overlapping(type_)

    def constrained_at_one_object(self, type_: int) -> Sequence[int]:
        return self._constrained.at_one_object(type_)

    def appropriate(self, type_: int) -> tuple[int, ...]:
        """Return the features that are appropriate to a type."""
        above = tuple(self.constrained_above(type_))
        if above not in self._appropriate:
            self._appropriate[above] = tuple(sorted(f for one in above for f in self._introduced.get(one, ())))
        return self._appropriate[above]

    def value_types(self) -> set[int]:
        """Return the types, other than top, that occur as values in the constraints which introduce features."""
        graphs = filter(None, map(self.constraint, self.introducing_type))
        nodes = (node for graph in graphs for offset, node in decode(graph).items() if offset)
        return {node.type for node in nodes if TOP < node.type < ATOM}

    # ---- constraints

    def constraint(self, type_: int) -> bytes | None:
        """Return a type's expanded constraint, or None if it clashes. Raises `GrammarError` if it is infinite.

        The constraint's goals have not run yet. They run when a copy of the constraint is unified.
        """
        graph = self.constraints.get(type_)
        if graph is not None:
            return graph
        if type_ >= ATOM:
            return encode([Node(type_, {})])
        with self._lock:
            if self._nesting:
                return self._expand(type_)
            waiting = [type_]
            try:
                while waiting:
                    self._expanding = waiting[:-1]
                    try:
                        graph = self._expand(waiting[-1])
                        waiting.pop()
                    except _PostponedError as postponed:
                        waiting = postponed.waiting
            finally:
                self._expanding = []
            return graph

    def _expand(self, type_: int) -> bytes | None:
        above = frozenset(self.constrained_above(type_))
        if above not in self._expansions:  # types under the same constraints differ only at the root
            if type_ in self._expanding:
                raise GrammarError(self._infinite_expansion(self._expanding[self._expanding.index(type_) :]))
            if self._nesting == _DEEPEST_EXPANSION:
                raise _PostponedError([*self._expanding, type_])
            self._expanding.append(type_)
            self._nesting += 1
            try:
                self._expansions[above] = self._inherit(type_, above)
            finally:
                self._nesting -= 1
                self._expanding.pop()
        graph = self._expansions[above]
        if graph is not None:
            graph = self.constraints[type_] = self._with_cover(with_root_type(graph, type_), type_)
        return graph

    def _with_cover(self, graph: bytes, type_: int) -> bytes:
        """Give a type's constraint the goal that resolves the type's covers, or take away an inherited one."""
        if not self.covers.needs_goal(type_) and not has_goals(graph):
            return graph
        with self.workspace(dormant=True) as workspace:
            root = workspace.copy_in(graph)
            workspace.store().post_cover(root)
            return workspace.extract(root) or graph

    def _inherit(self, type_: int, above: frozenset[int]) -> bytes | None:
        """Unify the expanded constraints of the nearest supertypes with the type's own declarations."""
        with self.workspace(dormant=True) as workspace:
            root = workspace.bare(type_, self.appropriate(type_))
            covered = {type_}
            for parent in sorted(above, key=lambda parent: (-len(self.constrained_above(parent)), parent)):
                if parent not in covered:
                    covered.update(self.constrained_above(parent))
                    inherited = workspace.create(parent)
                    if inherited < 0 or not workspace.unify(root, inherited):
                        return None
            try:
                for description in self.declarations.get(type_, ()):
                    Builder(workspace).build(description, {}, root)
            except ClashError:
                return None
            return workspace.extract(root)

    def _infinite_expansion(self, types: list[int]) -> Diagnostic:
        names = [self.describe(type_) for type_ in types]
        places = [
            (name, self.declarations[type_][0].position)
            for name, type_ in zip(names, types, strict=True)
            if self.declarations.get(type_)
        ]
        return Diagnostic(
            f"the constraint on {names[0]} expands for ever: {' needs '.join([*names, names[0]])}",
            places[0][1] if places else None,
            "give one of these features a more general value, as `list` is to `cons`",
            tuple(Note(f"the constraint on {name}", place) for name, place in places[1:6]),
        )

    # ---- workspaces

    def acquire(self) -> Workspace:
        """Return an empty workspace, which is the caller's alone until the caller releases it."""
        try:
            return self.idle.pop()
        except IndexError:
            return Workspace(self)

    def release(self, workspace: Workspace) -> None:
        workspace.undo(0)
        workspace.log = None
        workspace.dormant = workspace.merges_fixed = False
        if workspace.capacity <= _LARGEST_IDLE_WORKSPACE:
            self.idle.append(workspace)

    @contextmanager
    def workspace(self, dormant: bool = False) -> Iterator[Workspace]:
        """Lend a workspace for a `with` block. A `dormant` workspace collects goals, but does not run them."""
        workspace = self.acquire()
        workspace.dormant = dormant
        try:
            yield workspace
        finally:
            self.release(workspace)
