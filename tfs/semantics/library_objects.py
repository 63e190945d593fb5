"""The objects of `conllu`, `penman` and NLTK that a grammar takes in place of a text.

`penman` and NLTK have no types, so their own classes would admit any argument. Protocols stand in for those classes.
"""

from __future__ import annotations

from typing import Any, Protocol


class Graph(Protocol):
    """A `penman.Graph`."""

    def instances(self) -> object: ...


class Nonterminal(Protocol):
    """An `nltk.Nonterminal`, with or without features."""

    def symbol(self) -> object: ...


def text_of_object(value: Any) -> str | None:
    """Return a `TokenList` as CoNLL-U, and a `Graph` as PENMAN. For any other value, return None."""
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(value).__mro__}
    if ("conllu", "TokenList") in classes:
        return str(value.serialize())
    if ("penman", "Graph") in classes:
        import penman  # importing takes a while

        return str(penman.encode(value))
    return None
