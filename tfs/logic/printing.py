"""Printing goals and clauses in the notation of the rule language."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tfs.logic.clauses import Clause
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.structure.printing import format_graph
from tfs.structure.signature import Signature
from tfs.text.names import spell

_LONGEST_GOAL = 200
_LARGEST_GRAPH = 1 << 14
_PUNCTUATION = re.compile(r'"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`|[\[\]<>,]')


def format_goal(workspace: Workspace, name: str, nodes: Sequence[int]) -> str:
    """Return a goal's text, with what is known so far of its arguments and result. Long texts are cut short."""
    mark = workspace.mark()
    graph = workspace.extract(make_list(workspace, nodes))
    workspace.undo(mark)
    if graph is None or len(graph) > _LARGEST_GRAPH:
        return f"{spell(name)}(...)"
    text = _call(name, _terms(workspace.signature, graph, False))
    return text if len(text) <= _LONGEST_GOAL else text[:_LONGEST_GOAL] + "..."


def format_clause(signature: Signature, name: str, clause: Clause, full: bool = False) -> str:
    """Return a compiled clause's text, with its templates unfolded and all its calls after `where`."""
    terms = iter(_terms(signature, clause.graph, full))
    *arguments, result = [next(terms) for _ in clause.head]
    goals = [_call(goal.relation[0], [next(terms) for _ in goal.nodes]) for goal in clause.goals]
    return f"{spell(name)}({', '.join(arguments)}) := {result}{' where ' if goals else ''}{', '.join(goals)}."


def _call(name: str, terms: Sequence[str]) -> str:
    *arguments, result = terms
    call = f"{spell(name)}({', '.join(arguments)})"
    return call if result == "_" else f"{call} & ({result})" if " ; " in result else f"{call} & {result}"


def _terms(signature: Signature, graph: bytes, full: bool) -> list[str]:
    """Return the texts of a list's elements. The list is printed as a whole, so that their tags agree."""
    text = format_graph(signature, graph, full)[1:-1] + ","
    terms, start, depth = [], 0, 0
    for token in _PUNCTUATION.finditer(text):
        depth += (token[0] in "[<") - (token[0] in "]>")
        if token[0] == "," and not depth:
            terms.append(text[start : token.start()].strip())
            start = token.end()
    return terms
