"""Tells the name of a rule from the first half of a type's name that has a colon.

The parser reads `rule nsubj:pass => obj.` as a rule called `nsubj` about the type `pass`. If the grammar declares the
type `nsubj:pass`, the rule is about that type, and has no name.
"""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from typing import TYPE_CHECKING

from tfs.language import syntax
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.language.program import Statements


def with_colon_names(statements: Statements, types: Set[str]) -> Statements:
    """Return the statements, with each name joined to the type after it if the two are one of the `types`."""
    return [(_joined(statement, context.source.text, types), context) for statement, context in statements]


def _joined(statement: syntax.Statement, text: str, types: Set[str]) -> syntax.Statement:
    if not isinstance(statement, syntax.Rule | syntax.Example) or not (label := statement.name):
        return statement

    def joined(term: syntax.Term) -> syntax.Term | None:
        if isinstance(term, syntax.Compound) and (first := joined(term.operands[0])):
            return replace(term, operands=[first, *term.operands[1:]], at=first.at)
        if not isinstance(term, syntax.Named) or fold(text[(at := term.at - len(label) - 1) : term.at]) != f"{label}:":
            return None
        # If neither reading is declared, the error should name the whole type.
        name = f"{label}:{term.text}"
        return replace(term, text=name, at=at) if name in types or (label in types and term.text not in types) else None

    if isinstance(statement, syntax.Rule):
        if (terms := statement.left.relations) and (first := joined(terms[0])):
            return replace(statement, name=None, left=replace(statement.left, relations=[first, *terms[1:]]))
    elif isinstance(bag := statement.left.term, syntax.List) and bag.items and (first := joined(bag.items[0])):
        bag = replace(bag, items=[first, *bag.items[1:]])
        return replace(statement, name=None, left=replace(statement.left, term=bag))
    return statement
