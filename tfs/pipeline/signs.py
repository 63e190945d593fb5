"""Sign-based transfer: a grammar's relation `tau` is called on a whole parse tree."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from tfs.errors import Error
from tfs.grammar.derivation import InstantiatedDerivation
from tfs.grammar.trees import Parse
from tfs.limits import Budget, Limits
from tfs.logic.solver import Event, Solver
from tfs.semantics.representation import Representation
from tfs.structure.description import Call
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.structure.structure import FeatureStructure

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

TAU = ("tau", 1)


def check(grammar: Grammar) -> None:
    """Raises `tfs.Error` unless the grammar can parse and defines `tau` with one argument."""
    if TAU not in grammar.grammar_of().relations:
        raise Error(f"{grammar.name} has no relation tau with one argument; transfer/demonstrator has")


def tau(
    grammar: Grammar, parse: Parse, *, limits: Limits | None = None, trace: Callable[[Event], object] | None = None
) -> Representation | None:
    """The first solution of `tau(tree)`, if there is one. A node is `< sign, its own relations, daughters >`.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     s :: [RELS list].  regnen | rain.
    ...     word "es regnet" = s[RELS < regnen >].  start sentence: s.
    ...     tau(< s, < regnen >, < > >) := < rain >.''')
    >>> print(tau(g, next(g.parse("es regnet"))))
    < rain >
    """
    check(grammar)
    if parse.grammar.signature is not grammar.signature:
        raise Error("the parse belongs to another grammar")
    relations, anything = parse.grammar.relations, grammar.term("_")
    budget = Budget(limits or grammar.limits, "resolutions", "the recursion of tau")
    with parse.instantiated() as (workspace, root):
        result = workspace.copy_in(anything.graph)
        call = Call(TAU, (_as_term(workspace, root),), result, relations[TAU].clauses[0].position)
        for _ in Solver(workspace, relations, budget, trace).solutions([call]):
            if (graph := workspace.extract(result)) is not None:
                return Representation(FeatureStructure(grammar.signature, graph))
    return None


def _as_term(workspace: Workspace, root: InstantiatedDerivation) -> int:
    terms: dict[int, int] = {}
    for node in reversed(root.walk()):
        daughters = make_list(workspace, [terms[id(daughter)] for daughter in node.daughters])
        terms[id(node)] = make_list(workspace, [node.sign, make_list(workspace, node.relations), daughters])
    return terms[id(root)]
