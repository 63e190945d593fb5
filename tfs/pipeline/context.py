"""What is known beside a sentence. A rule file's `context` clauses turn each key and value into relations."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Error, ReadError, enumeration, suggestion
from tfs.hierarchy.base import TOP
from tfs.limits import Budget
from tfs.logic.clauses import Key
from tfs.logic.solver import Solver
from tfs.semantics.representation import Representation
from tfs.structure.description import Call
from tfs.structure.lists import items_of, make_list
from tfs.structure.structure import FeatureStructure
from tfs.text.names import quote

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

PREVIOUS = "previous"
"""The one key that the engine knows: its value is a text, and its clause gets that text's relations."""

_CONTEXT: Key = ("context", 2)
_DEFAULT: Key = ("context_default", 1)


class Context:
    """The context clauses of a grammar. Each method gives lists of relations, as structures."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._relations = grammar.internal.reader.relations
        self._keys = self._declared_keys()
        self._relations_of = functools.lru_cache(maxsize=256)(self._read)

    def _declared_keys(self) -> dict[str, FeatureStructure]:
        signature, keys = self._grammar.signature, []
        for clause in self._relations[_CONTEXT].clauses if _CONTEXT in self._relations else ():
            with signature.workspace() as workspace:
                keys.append(signature.value_of(workspace.type_of(workspace.copy_in(clause.graph) + clause.head[0])))
        return {key: self._leaf(signature.atom(key)) for key in keys if isinstance(key, str)}

    def given(self, values: Mapping[str, str]) -> list[FeatureStructure]:
        """The relations for each key but `previous`, from its value or its default. Raises `tfs.Error` if wrong."""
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
        """The relations that a sentence leaves to the next."""
        previous = previous and previous.within(self._grammar.signature)
        if previous is None or PREVIOUS not in self._keys:
            return []
        relations = self._call(_CONTEXT, self._keys[PREVIOUS], previous.structure)
        return [] if relations is None else [relations]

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
        grammar, position = self._grammar, self._relations[key].clauses[0].position
        with grammar.signature.workspace() as workspace:
            nodes = tuple(workspace.copy_in(argument.graph) for argument in arguments)
            result = workspace.copy_in(self._anything.graph)
            solver = Solver(workspace, self._relations, Budget(grammar.limits, "resolutions", "the context"))
            for _ in solver.solutions([Call(key, nodes, result, position)]):
                if (graph := workspace.extract(result)) is not None:
                    return FeatureStructure(grammar.signature, graph)
        return None

    @functools.cached_property
    def _anything(self) -> FeatureStructure:
        return self._leaf(TOP)

    def _leaf(self, type_: int) -> FeatureStructure:
        """Not read from a term, since starting the reader takes longer than a translation."""
        signature = self._grammar.signature
        graph = signature.constraint(type_)
        assert graph is not None, "a grammar that loads has strings and a top"
        return FeatureStructure(signature, graph)


def add(meaning: Representation, context: Sequence[FeatureStructure]) -> Representation:
    """A representation with the relations of the context after its own."""
    if not context:
        return meaning
    with meaning.signature.workspace() as workspace:
        lists = [workspace.copy_in(structure.graph) for structure in (meaning.structure, *context)]
        graph = workspace.extract(make_list(workspace, [item for one in lists for item in items_of(workspace, one)]))
    assert graph is not None, "lists that share nothing make no cycle"
    return Representation(FeatureStructure(meaning.signature, graph))


def remove(meaning: Representation, context: Sequence[FeatureStructure]) -> Representation:
    """A representation without the relations that have a predicate of the context."""
    if not context:
        return meaning
    with meaning.signature.workspace() as workspace:
        own, *added = [items_of(workspace, workspace.copy_in(one.graph)) for one in (meaning.structure, *context)]
        predicates = {workspace.type_of(item) for items in added for item in items}
        graph = workspace.extract(make_list(workspace, [i for i in own if workspace.type_of(i) not in predicates]))
    assert graph is not None, "a part of a representation has no new cycle"
    return Representation(FeatureStructure(meaning.signature, graph))
