"""Lets a grammar's own `append` replace the one in `hierarchy/lists`, as it would replace a built-in relation.

The bundled files go on calling the library's relation, which is renamed to `library/append` for that purpose. So the
library can gain a relation without adding clauses to a user's relation of the same name.
"""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

from tfs.language import syntax
from tfs.language.editing import is_bundled, rewritten
from tfs.logic.clauses import Key

if TYPE_CHECKING:
    from tfs.language.program import Statements

_OVERRIDABLE = ("hierarchy/lists.tfs", "hierarchy/sets.tfs")
_NAMING_A_RELATION = (syntax.Call, syntax.Clause, syntax.Delay, syntax.RelationSignature)


def with_library_overridden(statements: Statements) -> Statements:
    """Return the statements of a grammar, with the library's relations renamed where the grammar has its own."""
    provided, own = set[Key](), set[Key]()
    for statement, context in statements:
        if isinstance(statement, syntax.Clause):
            (provided if context.source.name in _OVERRIDABLE else own).add((statement.name, len(statement.arguments)))
    overridden = provided & own
    if not overridden:
        return statements

    def renamed(node: Any) -> Any:
        is_overridden = isinstance(node, _NAMING_A_RELATION) and (node.name, len(node.arguments)) in overridden
        return dataclasses.replace(node, name=f"library/{node.name}") if is_overridden else node

    return [(rewritten(one, renamed) if is_bundled(context) else one, context) for one, context in statements]
