"""Finding the tags in terms of the rule language."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from tfs.language import syntax


def tags_in(terms: Iterable[syntax.Term | None]) -> Iterator[syntax.Tag]:
    """Yield each occurrence of a named tag in some terms, from left to right."""
    todo = list(terms)[::-1]
    while todo:
        match todo.pop():
            case syntax.Tag(name=str()) as tag:
                yield tag
            case syntax.Compound(operands=parts) | syntax.Call(arguments=parts):
                todo += reversed(parts)
            case syntax.List(items=parts, tail=tail):
                todo += [tail, *reversed(parts)]
            case syntax.Matrix(pairs=pairs):
                todo += [pair.value for pair in reversed(pairs)]
            case syntax.Revised(base=base, pairs=pairs):
                todo += [*(pair.value for pair in reversed(pairs)), base]
            case syntax.Conditions(alternatives=alternatives):
                todo += [term for alternative in alternatives for term in alternative][::-1]
