"""Gives the text of the objects that the libraries `conllu` and `penman` have for sentences and graphs."""

from __future__ import annotations

from typing import Any


def text_of_object(value: Any) -> str | None:
    """Return a `TokenList` as CoNLL-U, and a `Graph` as PENMAN. For any other value, return None."""
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(value).__mro__}
    if ("conllu", "TokenList") in classes:
        return str(value.serialize())
    if ("penman", "Graph") in classes:
        import penman  # importing takes a while

        return str(penman.encode(value))
    return None
