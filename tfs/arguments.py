"""Refusing an argument of the wrong kind where it enters the public interface, before it can mislead."""

from __future__ import annotations

import functools
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])

_KINDS: dict[str, Any] = {
    "None": type(None),
    "Any": object,
    "bool": (int, type(None)),
    "int": numbers.Real,
    "float": numbers.Real,
    "Callable": Callable,
    "Iterable": Iterable,
    "Iterator": Iterator,
    "Mapping": Mapping,
    "Set": Set,
    "Sequence": Sequence,
    "PathLike": os.PathLike,
}
"""What a name in an annotation admits. Any other name admits a class of that name, which need not be imported yet."""
_HOLDS_TEXTS = re.compile(r"(?:Mapping|Sequence|tuple)\[str(?:, str)?\]")


def checks_arguments(function: _Function) -> _Function:
    """Let a function raise `TypeError` for an argument that its annotation does not admit.

    >>> @checks_arguments
    ... def greet(name: str | None): ...
    >>> greet(3)
    Traceback (most recent call last):
    TypeError: the argument `name` must be str or None, not int
    """
    names, annotations = function.__code__.co_varnames[: function.__code__.co_argcount], function.__annotations__

    @functools.wraps(function)
    def checking(*positional: Any, **named: Any) -> Any:
        for name, value in (*zip(names, positional, strict=False), *named.items()):
            if name in annotations:
                check_argument(name, value, annotations[name])
        return function(*positional, **named)

    return cast(_Function, checking)


def check_argument(name: str, value: Any, annotation: str) -> None:
    """Raises `TypeError` unless an annotation, such as `"str | Sequence[str]"`, admits a value."""
    kind: type = type(value)
    admitted, holds_texts = _verdict(annotation, kind)
    if not admitted:
        wanted = " or ".join(one for one in _names(annotation) if one != "Source")
        raise TypeError(f"the argument `{name}` must be {wanted}, not {'None' if value is None else kind.__name__}")
    if holds_texts:
        parts = [*value, *(one for one in value.values() if one is not None)] if isinstance(value, Mapping) else value
        for part in parts:
            if not isinstance(part, str):
                raise TypeError(f"the argument `{name}` must hold only strings, not {type(part).__name__}")


@functools.lru_cache(maxsize=1024)
def _verdict(annotation: str, kind: type) -> tuple[bool, bool]:
    """Whether an annotation admits a class, and whether its instances must then hold strings."""
    ancestors = {one.__name__ for one in kind.__mro__}
    admitted = any(name in ancestors or issubclass(kind, _KINDS.get(name, ())) for name in _names(annotation))
    is_container = issubclass(kind, Mapping | Sequence) and not issubclass(kind, str)
    return admitted, is_container and _HOLDS_TEXTS.search(annotation) is not None


def _names(annotation: str) -> list[str]:
    """The alternatives of an annotation, without their modules and parameters."""
    while "[" in annotation:
        annotation = re.sub(r"\[[^\[\]]*\]", "", annotation)
    return [one.strip().rpartition(".")[2] for one in annotation.split("|")]
