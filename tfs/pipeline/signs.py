"""Sign-based transfer: a grammar's relation `tau` is called on a whole parse tree."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from tfs.errors import Error
from tfs.grammar.derivation import InstantiatedDerivation
from tfs.grammar.trees import Parse
from tfs.limits import Budget, Limits
from tfs.logic.agenda import theory_of
from tfs.logic.propagation import Event
from tfs.pipeline.context import first_result
from tfs.semantics.representation import Representation
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

TAU = ("tau", 1)


def has_tau(grammar: Grammar) -> bool:
    """Return whether the grammar defines `tau` with one argument. Raises `tfs.Error` if the grammar cannot parse."""
    return TAU in theory_of(grammar.grammar_of().signature).relations


def check(grammar: Grammar) -> None:
    """Raises `tfs.Error` unless the grammar can parse and defines `tau` with one argument."""
    if not has_tau(grammar):
        raise Error(f"{grammar.name} has no relation tau with one argument")


def tau(
    grammar: Grammar, parse: Parse, *, limits: Limits | None = None, trace: Callable[[Event], object] | None = None
) -> Representation | None:
    """Call `tau` on a parse tree, whose nodes are lists `< sign, its own relations, daughters >`.

    Return the result of the first solution, or None if there is no solution.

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
    budget = Budget(limits or grammar.limits, "resolutions", "the recursion of tau")
    with parse.instantiated() as (workspace, root):
        result = first_result(workspace, TAU, [_as_term(workspace, root)], budget, trace)
    return None if result is None else Representation(result)


def _as_term(workspace: Workspace, root: InstantiatedDerivation) -> int:
    terms: dict[int, int] = {}
    for node in reversed(root.walk()):
        daughters = make_list(workspace, [terms[id(daughter)] for daughter in node.daughters])
        terms[id(node)] = make_list(workspace, [node.sign, make_list(workspace, node.relations), daughters])
    return terms[id(root)]
