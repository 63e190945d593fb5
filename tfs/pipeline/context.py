"""The context of a sentence, such as its dialogue act or the previous sentence.

The grammar's `context` clauses turn each key and value into relations. These are added to the sentence's meaning, where
the conditions of transfer rules can test them, and are removed again before generation.

The clause `discourse_record` adds what is kept over a whole text. The clause gets the previous sentence's relations,
with the record as that sentence's transfer left it. Before the first sentence, the clause gets the empty list.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Error, ReadError, enumeration, suggestion
from tfs.hierarchy.base import TOP
from tfs.limits import Budget
from tfs.logic.agenda import theory_of
from tfs.logic.clauses import NOWHERE, Key
from tfs.logic.completion import has_full_solution
from tfs.logic.defaults.filling import filled
from tfs.logic.propagation import Event
from tfs.logic.solver import Solver
from tfs.semantics.graph_formats import Original
from tfs.semantics.representation import Representation
from tfs.structure.description import Call
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.structure import FeatureStructure
from tfs.text.names import quote

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar
    from tfs.pipeline.results import Segment

PREVIOUS = "previous"
"""The one key that the engine knows: its value is a text, and its clause gets that text's relations."""

_CONTEXT: Key = ("context", 2)
_DEFAULT: Key = ("context_default", 1)
_RECORD: Key = ("discourse_record", 1)


class Context:
    """The `context` clauses of a grammar. The methods return lists of relations, as feature structures."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._relations = theory_of(grammar.signature).relations
        self._keys = self._declared_keys()
        self._relations_of = functools.lru_cache(maxsize=256)(self._read)

    def _declared_keys(self) -> dict[str, FeatureStructure]:
        if _CONTEXT not in self._relations:
            return {}
        signature, keys = self._grammar.signature, []
        for clause in self._relations[_CONTEXT].clauses:
            with signature.workspace() as workspace:
                keys.append(signature.value_of(workspace.type_of(workspace.copy_in(clause.graph) + clause.head[0])))
        return {key: self._string(key) for key in keys if isinstance(key, str)}

    def given(self, values: Mapping[str, str]) -> list[FeatureStructure]:
        """Return the relations for each key but `previous`, by its value or default. Raise `Error` if unknown."""
        known = list(dict.fromkeys([*self._keys, PREVIOUS]))
        for key, value in values.items():
            if key not in known:
                hint = suggestion(str(key), known) or f"the rules know {enumeration(known)}"
                raise Error(f"unknown context key {quote(str(key))}; {hint}")
            if not isinstance(value, str):
                raise TypeError(f"expected a text as the context's {key}, not {type(value).__name__}")
        found = [self._relations_of(key, values.get(key)) for key in self._keys if key != PREVIOUS]
        return [relations for relations in found if relations is not None]

    def after(self, previous: Representation | None) -> list[FeatureStructure]:
        """Return the relations that the meaning of the previous sentence adds to the next sentence."""
        previous = previous and previous.within(self._grammar.signature)
        if previous is None or PREVIOUS not in self._keys:
            return []
        relations = self._call(_CONTEXT, self._keys[PREVIOUS], previous.structure)
        return [] if relations is None else [relations]

    def known(self, values: Mapping[str, str], previous: Representation | None) -> list[FeatureStructure]:
        """Return all that a sentence's context adds. The discourse record overrides a default, but no given value."""
        previous = previous and previous.within(self._grammar.signature)
        given, before = self.given(values), self.after(previous)
        if previous is None:
            return given if self._first_record is None else [*given, self._first_record]
        if (record := self._call(_RECORD, previous.structure)) is None:
            return [*given, *before]
        keys = [key for key in values if key != PREVIOUS]
        stated = [relations for key in keys if (relations := self._relations_of(key, values[key])) is not None]
        record = remove(Representation(record), stated).structure
        return [*(remove(Representation(relations), [record]).structure for relations in given), *before, record]

    @functools.cached_property
    def _first_record(self) -> FeatureStructure | None:
        if _RECORD not in self._relations:
            return None
        with self._grammar.signature.workspace() as workspace:
            nothing = _bag(workspace, [])
        return self._call(_RECORD, nothing.structure)

    def _read(self, key: str, value: str | None) -> FeatureStructure | None:
        name, term = self._keys[key], self._grammar.term
        if value is None:
            default = self._call(_DEFAULT, name)
            return default and self._call(_CONTEXT, name, default)
        relations, hint = self._call(_CONTEXT, name, term(quote(value))), None
        try:
            relations = relations or self._call(_CONTEXT, name, term(value))
        except ReadError as error:
            hint = error.diagnostics[0].hint
        if relations is None:
            raise Error(f"the rules know no {key} {quote(value)}" + (f"; {hint}" if hint else ""))
        return relations

    def _call(self, key: Key, *arguments: FeatureStructure) -> FeatureStructure | None:
        """The result of a call's first solution."""
        if key not in self._relations:
            return None
        signature, budget = self._grammar.signature, Budget(self._grammar.limits, "resolutions", "the context")
        with signature.workspace() as workspace:
            nodes = [workspace.copy_in(argument.graph) for argument in arguments]
            return first_result(workspace, key, nodes, budget)

    def _string(self, text: str) -> FeatureStructure:
        """Build a string without reading a term, since starting the parser takes longer than a translation."""
        signature = self._grammar.signature
        graph = signature.constraint(signature.atom(text))
        assert graph is not None, "strings have no constraints"
        return FeatureStructure(signature, graph)


def first_result(
    workspace: Workspace,
    key: Key,
    arguments: Sequence[int],
    budget: Budget,
    trace: Callable[[Event], object] | None = None,
) -> FeatureStructure | None:
    """Call the relation `key` on some nodes, and return the result of its first solution, if it has one."""
    clauses = theory_of(workspace.signature).relations[key].clauses
    call = Call(key, tuple(arguments), workspace.create(TOP), clauses[0].position if clauses else NOWHERE)
    for _ in Solver(workspace, budget, trace).solutions([call]):
        if has_full_solution(workspace, budget) and (graph := workspace.extract(call.result)) is not None:
            return FeatureStructure(workspace.signature, filled(workspace.signature, graph))
    return None


def add(meaning: Representation, context: Sequence[FeatureStructure]) -> Representation:
    """Return a representation with the relations of the context after its own."""
    if not context:
        return meaning
    with meaning.signature.workspace() as workspace:
        return _bag(workspace, _relations(workspace, [meaning.structure, *context]), meaning.original)


def remove(meaning: Representation, context: Sequence[FeatureStructure]) -> Representation:
    """Return a representation without the relations whose predicates occur in the context."""
    if not context:
        return meaning
    with meaning.signature.workspace() as workspace:
        own, added = _relations(workspace, [meaning.structure]), _relations(workspace, context)
        predicates = set(map(workspace.type_of, added))
        kept = [relation for relation in own if workspace.type_of(relation) not in predicates]
        return _bag(workspace, kept, meaning.original)


def handed_on(segment: Segment) -> Representation | None:
    """Return the meaning of a sentence, followed by the relations of its context as transfer has left them."""
    if segment.source is None or segment.result is None or segment.target is None:
        return segment.source
    left = remove(segment.result.target, [segment.target.structure]).structure
    return add(remove(segment.source, [left]), [left])


def _relations(workspace: Workspace, lists: Sequence[FeatureStructure]) -> list[int]:
    return [node for structure in lists for node in items_of(workspace, workspace.copy_in(structure.graph))]


def _bag(workspace: Workspace, relations: list[int], original: Original | None = None) -> Representation:
    graph = workspace.extract(make_list(workspace, relations))
    assert graph is not None, "listing relations makes no new cycle"
    return Representation(FeatureStructure(workspace.signature, graph), original=original)
