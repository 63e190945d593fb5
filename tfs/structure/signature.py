"""A signature: a hierarchy with its features and constraints. All structures of a grammar share one."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from tfs.arguments import check_argument
from tfs.errors import Diagnostic, Error, GrammarError, Note, NotFoundError, suggestion
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy, TypeIndex
from tfs.limits import Limits
from tfs.structure.description import Builder, ClashError, Description
from tfs.structure.graph import Node, Path, encode, with_root_type
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.values import Values
from tfs.text.names import capitals, fold, quote, spell, unquote

if TYPE_CHECKING:
    from tfs.semantics.interface import MrsCodec
    from tfs.structure.structure import FeatureStructure
    from tfs.structure.types import Type

# Expansions nest on Python's stack up to this depth; a deeper one is postponed and started from the top.
_DEEPEST_EXPANSION = 24
_LARGEST_IDLE_WORKSPACE = 1 << 22
# A loaded grammar keeps this many new values where they are quick to find. Later ones go where they take little room.
_QUICK_VALUES = 4096
_FIRST_DENSE = ATOM + (1 << 27)
_PATHS_REMEMBERED = 4096
_QUOTED = r"`(?:[^`\\]|\\.)*`"


class Owner(Protocol):
    """The grammar of a signature, as far as pickling needs it."""

    @property
    def fingerprint(self) -> str: ...

    def term(self, text: str) -> FeatureStructure: ...

    def type(self, text: str) -> Type: ...


class _PostponedError(Exception):
    """The expansion of the last of `waiting` is needed by all before it, and is too deep to start here."""

    def __init__(self, waiting: list[int]) -> None:
        self.waiting = waiting


class Signature:
    """Every node bears exactly the features appropriate to its type, and satisfies its type's constraint.

    Features are numbered in order of declaration. `introducing_type[feature]` is the type of all nodes that bear one.
    """

    mrs_codec: MrsCodec
    """Converts representations to and from MRSs. The compiler of each notation sets it."""

    def __init__(self, hierarchy: Hierarchy, limits: Limits, acyclic: bool = False) -> None:
        self.hierarchy = hierarchy
        self.limits = limits
        self.acyclic = acyclic
        self.owner: Owner | None = None
        self.features: dict[str, int] = {}
        self.feature_names: list[str] = []
        self.introducing_type: list[int] = []
        self.declarations: Mapping[int, Sequence[Description]] = {}
        self.constraints: dict[int, bytes] = {}
        self.idle: list[Workspace] = []
        self.paths: dict[str, Path] = {}
        self._lock = threading.RLock()
        self._atoms: dict[str | int, int] = {}
        self._values: list[str | int] = []
        self._quick_values_left = _QUICK_VALUES
        self._dense_values = Values()
        self._meets: dict[tuple[int, int], int] = {}
        self._admitted: dict[tuple[int, int], bool] = {}
        self._introduced: dict[int, list[int]] = {}
        self._constrained: TypeIndex = hierarchy.index(())
        self._alike: dict[frozenset[int], bytes | None] = {}
        self._expanding: list[int] = []
        self._nesting = 0

    # ---- set-up, in this order

    def declare_feature(self, name: str, bearer: int) -> None:
        """Make a folded name a feature of the type `bearer` and of no other."""
        self.features[name] = len(self.introducing_type)
        self._introduced.setdefault(bearer, []).append(len(self.introducing_type))
        self.feature_names.append(spell(capitals(name)))
        self.introducing_type.append(bearer)

    def declare_constraints(self, declarations: Mapping[int, Sequence[Description]]) -> None:
        """Set what each type says of its nodes."""
        self.declarations = declarations
        self._constrained = self.hierarchy.index([*declarations, *self.introducing_type])

    def is_like(self, other: Signature) -> bool:
        """Whether the two signatures are one, or loads of the same files."""
        if self is other:
            return True
        return self.owner is not None and other.owner is not None and self.owner.fingerprint == other.owner.fingerprint

    def require_like(self, other: Signature, what: str) -> None:
        """Raises `tfs.Error` unless `what`, a thing of the other signature, means the same in this one."""
        if not self.is_like(other):
            raise Error(f"{what} belongs to another grammar")

    # ---- names

    def feature(self, name: str) -> int:
        """The number of a feature. Raises `NotFoundError`, whose arguments are a message and a hint or None."""
        found = self.features.get(fold(name))
        if found is None:
            shown = spell(capitals(fold(name)))
            raise NotFoundError(f"unknown feature {shown}", suggestion(shown, self.feature_names))
        return found

    def path(self, path: str | Sequence[str]) -> Path:
        """The features of a path such as `"ARGS.FIRST"` or `["ARGS", "FIRST"]`."""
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

    def atom(self, value: str | int) -> int:
        """The number that stands for a string or an integer where a type would."""
        found = self._atoms.get(value)
        if found is None:
            with self._lock:
                found = self._atoms.get(value, ATOM + len(self._values))
                if found == ATOM + len(self._values):
                    if not self._quick_values_left:
                        return _FIRST_DENSE + self._dense_values.number(value)
                    self._quick_values_left -= self.owner is not None
                    self._values.append(value)
                    self._atoms[value] = found
        return found

    def value_of(self, type_: int) -> str | int | None:
        """The string or integer that a number stands for, if it stands for one."""
        if type_ >= _FIRST_DENSE:
            return self._dense_values[type_ - _FIRST_DENSE]
        return self._values[type_ - ATOM] if type_ >= ATOM else None

    def proper_type(self, type_: int) -> int:
        """The type itself, or `string` or `integer` for a value."""
        if type_ < ATOM:
            return type_
        return self.hierarchy.string if isinstance(self.value_of(type_), str) else self.hierarchy.integer

    def describe(self, type_: int) -> str:
        """A type or a value as the language writes it."""
        value = self.value_of(type_)
        return (
            self.hierarchy.describe(type_) if value is None else quote(value) if isinstance(value, str) else str(value)
        )

    # ---- types

    def meet_code(self, a: int, b: int) -> int:
        """Twice the meet, plus 1 if it has a constraint or a feature that neither operand has. Negative for none."""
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
                code += not {*self.constrained_above(a), *self.constrained_above(b)}.issuperset(
                    self.constrained_above(meet)
                )
            self._meets[key] = code
        return code

    def _admits(self, type_: int, kind: int) -> bool:
        """Whether a type includes all strings, or all integers."""
        found = self._admitted.get((type_, kind))
        if found is None:
            found = self._admitted[type_, kind] = self.hierarchy.subsumes(type_, kind)
        return found

    def constrained_above(self, type_: int) -> Sequence[int]:
        """The types that subsume `type_` and have a constraint or introduce a feature."""
        return self._constrained.above(type_) if type_ < ATOM else ()

    def appropriate(self, type_: int) -> tuple[int, ...]:
        """The features that every node of a type bears."""
        return tuple(sorted(f for above in self.constrained_above(type_) for f in self._introduced.get(above, ())))

    # ---- constraints

    def constraint(self, type_: int) -> bytes | None:
        """The most general graph of a type, or None if its constraints clash. Raises `GrammarError` on a loop."""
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
        if above not in self._alike:  # types under the same constraints differ only at the root
            if type_ in self._expanding:
                raise GrammarError(self._loop(self._expanding[self._expanding.index(type_) :]))
            if self._nesting == _DEEPEST_EXPANSION:
                raise _PostponedError([*self._expanding, type_])
            self._expanding.append(type_)
            self._nesting += 1
            try:
                self._alike[above] = self._inherit(type_, above)
            finally:
                self._nesting -= 1
                self._expanding.pop()
        graph = self._alike[above]
        if graph is not None:
            graph = self.constraints[type_] = with_root_type(graph, type_)
        return graph

    def _inherit(self, type_: int, above: frozenset[int]) -> bytes | None:
        """Unify the finished constraints of the nearest supertypes with the type's own."""
        with self.workspace() as workspace:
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

    def _loop(self, types: list[int]) -> Diagnostic:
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
        """An empty workspace for the caller alone, until it is released."""
        try:
            return self.idle.pop()
        except IndexError:
            return Workspace(self)

    def release(self, workspace: Workspace) -> None:
        workspace.undo(0)
        workspace.log = None
        if workspace.capacity <= _LARGEST_IDLE_WORKSPACE:
            self.idle.append(workspace)

    @contextmanager
    def workspace(self) -> Iterator[Workspace]:
        workspace = self.acquire()
        try:
            yield workspace
        finally:
            self.release(workspace)
