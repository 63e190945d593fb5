"""Infer from a loaded grammar what the node at the cursor is, even if the term around it is unfinished."""

from __future__ import annotations

from collections.abc import Sequence

from tfs.errors import Error
from tfs.load.grammar import Grammar
from tfs.lsp.outline import Mention
from tfs.structure.structure import FeatureStructure, unify


def types_of(grammar: Grammar, mention: Mention) -> list[str]:
    """Return the types that a mention can denote, spelled as in a term. A name may denote a type in each language."""
    names = grammar.hierarchy.homonyms(mention.name)
    if not names and mention.name == "top":
        return ["top"]
    fitting = [name for name in names if name.language in (None, mention.language)]
    return [grammar.hierarchy.spelling(name) for name in fitting or names]


def node_at(grammar: Grammar, steps: Sequence[Mention]) -> FeatureStructure | None:
    """Return the most general node that a series of types and features leads to, or None if there is no such node."""
    signature = grammar.signature
    node = grammar.constraint("top")
    try:
        for step in steps:
            if step.role == "feature":
                number = signature.feature(step.name)
                name = signature.feature_names[number]
                parent = unify(node, grammar.term(f"[{name} _]"))
                found = None if parent is None else parent.get([name])
            else:
                types = types_of(grammar, step)
                found = unify(node, grammar.constraint(" ; ".join(types))) if types else None
            if found is None:
                return None
            node = found
    except Error:
        return None
    return node
