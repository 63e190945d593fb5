"""Runs the goals of the relations that Python functions define.

Like a built-in relation, such a relation acts as a table of facts. When enough of a goal is known, the function gets
copies of the goal's values, and each of its answers becomes a fact that the solver unifies with the goal.
"""

from __future__ import annotations

import functools
import inspect
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tfs.arguments import class_names
from tfs.errors import (
    Diagnostic,
    Error,
    GrammarError,
    LimitError,
    Note,
    NotFoundError,
    Position,
    ReadError,
    enumeration,
)
from tfs.hierarchy.base import TOP, Hierarchy
from tfs.limits import Budget
from tfs.logic.agenda import theory_of
from tfs.logic.builtins import BYTES_PER_STEP, Computed
from tfs.logic.clauses import Clause, Key, make_clause
from tfs.logic.functions import RESULT, ByName, Need, PythonRelation, Solution, keys_of
from tfs.structure import graph
from tfs.structure.from_data import graph_of, takes_atoms_like
from tfs.structure.joining import joined
from tfs.structure.kernel import ATOM, SKOLEM, Workspace
from tfs.structure.lists import FIRST, REST, items_of
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.structure.values import TYPE_KEY
from tfs.text.names import fold, spell

_PLAIN_CLASSES = {"str", "int", "list", "None"}
_LONGEST_VALUE_SHOWN = 80


class FunctionRelation(Computed):
    """The relation of a Python function, for one number of arguments."""

    lookahead = 16

    def __init__(self, signature: Signature, key: Key, function: PythonRelation[..., object]) -> None:
        super().__init__(signature, key, ())
        self._function = function
        self._places = {name: place for place, name in enumerate([*function.arguments[: key[1]], RESULT])}
        self._classes = {
            name: _annotated_classes(parameter)
            for name, parameter in function.parameters.items()
            if name in self._places
        }
        self._conditions = [
            {need: self._path(need) for need in needs if need.parameter in self._places}
            for needs in function.conditions
        ]
        for need in (need for needs in self._conditions for need in needs if need.path):
            self._classes[need.parameter] = {"FeatureStructure"}
        options = [enumeration([*map(str, needs)]) for needs in self._conditions]
        self.hint = f"the function {function.label} waits for the value of {', or of '.join(options)}"
        if function.known is None:
            self.hint += "; @tfs.relation(known=[...]) states another condition"

    def _path(self, need: Need) -> graph.Path:
        try:
            return self._signature.path(need.path)
        except NotFoundError as error:
            raise GrammarError(Diagnostic(f"the function {self._function.label} waits for {need}: {error}")) from None

    # ---- when the function may run

    def _is_known(self, workspace: Workspace, node: int) -> bool:
        """Return whether a node and all nodes below it are strings, integers, or of types without named subtypes."""
        types = {*map(workspace.type_of, workspace.reachable(node))} if node >= 0 else {TOP}
        return all(_leaves_above(self._signature.hierarchy, type_) for type_ in types)

    def facts(
        self, workspace: Workspace, nodes: Sequence[int], position: Position, budget: Budget
    ) -> Iterator[Clause] | None:
        def is_met(need: Need, path: graph.Path) -> bool:
            return self._is_known(workspace, workspace.follow(nodes[self._places[need.parameter]], path))

        if not any(all(map(is_met, needs, needs.values())) for needs in self._conditions):
            return None
        goal, values = _Snapshot(workspace, nodes), dict[str, object]()
        for name, classes in self._classes.items():
            node = nodes[self._places[name]]
            if "FeatureStructure" in classes:
                values[name] = goal.structure(node)
            elif self._is_known(workspace, node):
                values[name] = goal.plain(node)
                if classes and classes <= _PLAIN_CLASSES and type(values[name]).__name__ not in classes:
                    return iter(())
            else:
                values[name] = None
        budget.spend(goal.size // BYTES_PER_STEP)
        return self._solutions(values, goal, [workspace.type_of(node) for node in nodes], position, budget)

    # ---- running the function

    def _solutions(
        self, values: dict[str, object], goal: _Snapshot, types: Sequence[int], position: Position, budget: Budget
    ) -> Iterator[Clause]:
        arguments = [value for name, value in values.items() if name != RESULT]
        keywords = {RESULT: values[RESULT]} if RESULT in values else {}
        with self._blamed(values, position):
            returned = self._function.function(*arguments, **keywords)
        answers, end = returned if isinstance(returned, Iterator) else iter([returned]), object()
        while True:
            with self._blamed(values, position):
                answer = next(answers, end)
            budget.spend()
            budget.check_time()  # a function may be slow
            if answer is end:
                return
            if answer is None or answer is False:
                continue
            try:
                clause = self._fact(answer, goal, types, position)
            except LimitError:
                raise
            except (Error, TypeError) as error:
                message = (
                    f"the Python call {self._call(values)} gave {_shown(answer)}, which is no value of this grammar"
                )
                cause = error.diagnostics[0].message if isinstance(error, ReadError) else str(error)
                raise ReadError(Diagnostic(message, position, notes=(Note(cause),))) from error
            if clause is not None:
                budget.spend((len(clause.graph) + (len(answer) if isinstance(answer, str) else 0)) // BYTES_PER_STEP)
                yield clause

    def _fact(self, answer: object, goal: _Snapshot, types: Sequence[int], position: Position) -> Clause | None:
        """Return an answer as a clause, or None if the answer clashes. `types` are those of the goal's nodes."""
        given = answer.values if isinstance(answer, Solution) else {} if answer is True else {RESULT: answer}
        for name in given.keys() - self._places.keys():
            raise Error(f"{spell(self.key[0])} has no argument {name}, only {enumeration(list(self._places))}")
        signature = self._signature
        values = {self._places[name]: value for name, value in given.items() if value is not None}
        for place, value in values.items():
            is_name = isinstance(value, str) and not takes_atoms_like(signature, types[place], value)
            if is_name and signature.hierarchy.homonyms(fold(str(value))):
                values[place] = {TYPE_KEY: value}
        copies: list[object] = [*(goal.structures() if values else ())] or [{} for _ in types]
        whole = joined(signature, *graph_of(signature, [*copies, *values.values()]), spreads_changes=False)
        with signature.workspace(dormant=True) as workspace:
            nodes = items_of(workspace, workspace.copy_in(whole))
            head, parts = nodes[: len(types)], nodes[len(types) :]
            fits = all(workspace.unify(head[place], node) for place, node in zip(values, parts, strict=True))
            return make_clause(workspace, head, (), position) if fits else None

    @contextmanager
    def _blamed(self, values: dict[str, object], position: Position) -> Iterator[None]:
        """Turn an exception of the function into an error that names the call, and the line that raised it."""
        try:
            yield
        except LimitError:
            raise
        except Exception as error:
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
            notes = tuple(Note(f"{frame.filename}:{frame.lineno}: in {frame.name}") for frame in frames[:1])
            message = f"the Python call {self._call(values)} raised {type(error).__name__}"
            raise ReadError(
                Diagnostic(message + (f": {error}" if str(error) else ""), position, notes=notes)
            ) from error

    def _call(self, values: dict[str, object]) -> str:
        shown = (f"{RESULT}={_shown(value)}" if name == RESULT else _shown(value) for name, value in values.items())
        return f"{spell(self.key[0])}({', '.join(shown)})"


class _Snapshot:
    """Copies of a goal's nodes, for a function. `structure` and `plain` must be called before the workspace changes."""

    def __init__(self, workspace: Workspace, nodes: Sequence[int]) -> None:
        self._workspace, self._nodes = workspace, nodes
        self._copies: dict[int, FeatureStructure] = {}
        self.size = 0

    def structures(self) -> list[FeatureStructure]:
        """Return the copies of all the goal's nodes, or nothing if the function got no structure."""
        return [self._copies[node] for node in self._nodes] if self._copies else []

    def structure(self, node: int) -> FeatureStructure:
        """Return a copy of a node of the goal. All copies are parts of one whole, so they show what they share."""
        if not self._copies:
            self._copy(self._nodes)
        return self._copies[node]

    def _copy(self, roots: Sequence[int]) -> None:
        """Copy the nodes and the elements of their lists, without the goals and the Skolem constants of generation."""
        workspace, signature = self._workspace, self._workspace.signature
        wanted, seen = list(roots), set(roots)
        for node in wanted:
            wanted += [item for item in self._elements(node) or () if item not in seen]
            seen.update(self._elements(node) or ())
        nodes = [graph.Node(signature.hierarchy.cons, {REST: number + 1}) for number in range(len(wanted))]
        nodes.append(graph.Node(signature.hierarchy.null, {}))
        numbers: dict[int, int] = {}
        todo = [(cell, FIRST, workspace.find(node)) for cell, node in zip(nodes, wanted, strict=False)]
        for parent, feature, node in todo:
            if node not in numbers:
                numbers[node] = len(nodes)
                nodes.append(graph.Node(workspace.type_of(node), {}))
                todo += [(nodes[-1], *arc) for arc in workspace.arcs(node) if arc[0] != SKOLEM]
            parent.arcs[feature] = numbers[node]
        with signature.workspace() as scratch:
            whole = scratch.extract(scratch.copy_in(graph.encode(nodes)))
        if whole is None:
            raise Error("a Python function cannot get a cyclic structure under a grammar that allows no cycles")
        self.size = len(whole)
        self._copies = dict(zip(wanted, FeatureStructure(signature, whole).elements(), strict=True))

    def _elements(self, node: int) -> list[int] | None:
        """Return the elements of a closed list, or None for any other node."""
        workspace = self._workspace
        items = items_of(workspace, node)
        end = workspace.follow(node, (REST,) * len(items))
        is_closed = end >= 0 and workspace.type_subsumes(workspace.signature.hierarchy.null, workspace.type_of(end))
        return items if is_closed else None

    def plain(self, root: int) -> object:
        """Return a known node as a string, an integer, the name of a type, a list of such values, or a structure."""
        workspace, signature = self._workspace, self._workspace.signature
        found: list[Any] = []
        lists: dict[int, list[Any]] = {}
        todo = [(found, root)]
        for values, node in todo:
            type_ = workspace.type_of(node)
            if type_ >= ATOM:
                values.append(signature.value_of(type_))
            elif (items := self._elements(node)) is not None:
                if node not in lists:
                    lists[node] = []
                    todo += [(lists[node], item) for item in items]
                values.append(lists[node])
            elif signature.appropriate(type_):
                values.append(self.structure(node))
            else:
                leaf = functools.reduce(signature.hierarchy.meet, _leaves_above(signature.hierarchy, type_))
                values.append(Type(signature, leaf).name)
        return found[0]


def _leaves_above(hierarchy: Hierarchy, type_: int) -> list[int]:
    """Return the named types without named subtypes that subsume a type. `string` and `integer` do not count."""
    if type_ == TOP:
        return []
    named = [type_] if hierarchy.name_of(type_) else hierarchy.neighbours.supertypes(type_)
    return [
        one
        for one in named
        if one not in (hierarchy.string, hierarchy.integer) and not hierarchy.neighbours.subtypes(one)
    ]


def define(signature: Signature, functions: ByName) -> None:
    """Add the relations of some functions to the theory of a grammar whose features have been declared."""
    for key in keys_of(functions):
        theory_of(signature).relations[key] = FunctionRelation(signature, key, functions[key[0]])


def _annotated_classes(parameter: inspect.Parameter) -> set[str]:
    annotation = parameter.annotation
    if annotation is parameter.empty:
        return set()
    return set(class_names(annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)))


def _shown(value: object) -> str:
    try:
        text = repr(value)
    except (RecursionError, ValueError):  # a very deep list, or a very long integer
        text = f"<{type(value).__name__}>"
    return text if len(text) <= _LONGEST_VALUE_SHOWN else text[:_LONGEST_VALUE_SHOWN] + "..."
