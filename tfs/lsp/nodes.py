"""What a loaded grammar knows of a place in a term that may still be unfinished."""

from __future__ import annotations

from collections.abc import Sequence

from tfs.errors import Error
from tfs.load.grammar import Grammar
from tfs.lsp.outline import Mention
from tfs.structure.structure import FeatureStructure, unify


def types_of(grammar: Grammar, mention: Mention) -> list[str]:
    """The types that a name can stand for where it is mentioned, as a term writes them."""
    names = grammar.hierarchy.homonyms(mention.name)
    if not names and mention.name == "top":
        return ["top"]
    fitting = [name for name in names if name.language in (None, mention.language)]
    return [grammar.hierarchy.spelling(name) for name in fitting or names]


def node_at(grammar: Grammar, place: Sequence[Mention]) -> FeatureStructure | None:
    """The most general node that some types and features lead to. None if they clash or one is unknown."""
    signature = grammar.signature
    node = grammar.constraint("top")
    try:
        for step in place:
            if step.role == "feature":
                number = signature.feature(step.name)
                name = signature.feature_names[number]
                bearer = unify(node, grammar.term(f"[{name} _]"))
                found = None if bearer is None else bearer.get([name])
            else:
                types = types_of(grammar, step)
                found = unify(node, grammar.constraint(" ; ".join(types))) if types else None
            if found is None:
                return None
            node = found
    except Error:
        return None
    return node
