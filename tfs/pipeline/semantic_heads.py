"""The tree of semantic heads in a parse, along which the Verbmobil Demonstrator recursed (Buschbeck-Wolf et al. 1995).

The recursion goes down from a phrase to its semantic head, and gathers the sisters on the way as that head's arguments.
Two relations of the grammar guide it, and both are optional:

- `semantic_head(< daughters >)` is the daughter that heads a phrase. The default is the first daughter.
- `takes_arguments(sign)` holds of a sign to which the gathered arguments are passed down. So an adverb or an auxiliary
  hands the complements of its clause on to the main verb.
"""

from __future__ import annotations

from collections.abc import Sequence

from tfs.grammar.derivation import InstantiatedDerivation as Sign
from tfs.grammar.trees import Parse
from tfs.hierarchy.base import TOP
from tfs.limits import Budget, Limits
from tfs.logic.agenda import theory_of
from tfs.logic.clauses import NOWHERE, Key
from tfs.logic.solver import Solver
from tfs.structure.description import Call
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.transfer.recursion import Head

_SEMANTIC_HEAD: Key = ("semantic_head", 1)
_TAKES_ARGUMENTS: Key = ("takes_arguments", 1)

_Task = tuple[Sign, Sequence[Sign], int]
"""A sign, the arguments that are passed down to it, and its depth."""


def semantic_heads(parse: Parse, limits: Limits) -> list[Head]:
    """Return the tree over the relations of a parse's semantics. A head's slot is the name of its word or rule."""
    with parse.instantiated() as (workspace, root):
        relations = dict.fromkeys(workspace.find(relation) for sign in root.walk() for relation in sign.relations)
        unplaced = {relation: number for number, relation in enumerate(relations)}
        grammar = _HeadRelations(workspace, Budget(limits, "resolutions", "the search for semantic heads"))
        heads: list[Head] = []
        todo: list[_Task] = [(root, (), 0)]
        while todo:
            sign, arguments, depth = todo.pop()
            own = [unplaced.pop(node) for node in map(workspace.find, sign.relations) if node in unplaced]
            heads += [Head(number, depth, sign.production.name) for number in own]
            todo += reversed(grammar.below(sign, arguments, depth + bool(own)))
        return heads


class _HeadRelations:
    """Asks the grammar about the signs of one parse."""

    def __init__(self, workspace: Workspace, budget: Budget) -> None:
        self._workspace, self._budget = workspace, budget
        self._relations = theory_of(workspace.signature).relations

    def below(self, sign: Sign, arguments: Sequence[Sign], depth: int) -> list[_Task]:
        """Return the signs that the recursion visits next, in order."""
        if not sign.daughters:
            if (taker := self._taker(arguments)) is not None:
                return [(taker, [other for other in arguments if other is not taker], depth)]
            return [(argument, (), depth) for argument in arguments]
        head = self._head(sign.daughters)
        sisters = [daughter for daughter in sign.daughters if daughter is not head]
        taker = self._taker([head, *sisters]) if sisters else None
        if taker is None or taker is head:
            return [(head, [*sisters, *arguments], depth)]
        return [(head, [other for other in sisters if other is not taker], depth), (taker, arguments, depth + 1)]

    def _head(self, daughters: Sequence[Sign]) -> Sign:
        signs = [daughter.passed_on for daughter in daughters]
        if len(signs) > 1 and (head := self._first_result(_SEMANTIC_HEAD, make_list(self._workspace, signs), signs)):
            return daughters[head[0]]
        return daughters[0]

    def _taker(self, signs: Sequence[Sign]) -> Sign | None:
        return next((s for s in signs if self._first_result(_TAKES_ARGUMENTS, s.passed_on, ()) is not None), None)

    def _first_result(self, key: Key, argument: int, candidates: Sequence[int]) -> list[int] | None:
        """Call a relation. Return the places of the candidates that are its first result, or None if it fails."""
        if key not in self._relations:
            return None
        workspace, mark = self._workspace, self._workspace.mark()
        call, places = Call(key, (argument,), workspace.create(TOP), NOWHERE), None
        for _ in Solver(workspace, self._budget).solutions([call]):
            places = [n for n, node in enumerate(candidates) if workspace.find(node) == workspace.find(call.result)]
            break
        workspace.undo(mark)
        return places
