"""Checks the arguments of public functions, so that a wrong kind of argument raises `TypeError` at once.

The check reads a function's annotations as text. So it needs no import of the classes that they name.
"""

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
"""The classes that a name in an annotation admits. Any other name admits the class of that name."""
_HOLDS_TEXTS = re.compile(r"(?:Mapping|Sequence|tuple)\[str(?:, str)?\]")


def checks_arguments(function: _Function) -> _Function:
    """Decorate a function so that it raises `TypeError` for an argument that its annotation does not admit.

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
    """Raise `TypeError` unless an annotation, such as `"str | Sequence[str]"`, admits a value."""
    kind: type = type(value)
    admitted, holds_texts = _admits(annotation, kind)
    if not admitted:
        wanted = " or ".join(option for option in class_names(annotation) if option != "Source")
        raise TypeError(f"the argument `{name}` must be {wanted}, not {'None' if value is None else kind.__name__}")
    if holds_texts:
        parts = (
            [*value, *(part for part in value.values() if part is not None)] if isinstance(value, Mapping) else value
        )
        for part in parts:
            if not isinstance(part, str):
                raise TypeError(f"the argument `{name}` must hold only strings, not {type(part).__name__}")


@functools.lru_cache(maxsize=1024)
def _admits(annotation: str, kind: type) -> tuple[bool, bool]:
    """Tell whether an annotation admits a class, and whether the instances of that class must hold only strings."""
    ancestors = {base.__name__ for base in kind.__mro__}
    admitted = any(name in ancestors or issubclass(kind, _KINDS.get(name, ())) for name in class_names(annotation))
    is_container = issubclass(kind, Mapping | Sequence) and not issubclass(kind, str)
    return admitted, is_container and _HOLDS_TEXTS.search(annotation) is not None


def class_names(annotation: str) -> list[str]:
    """The alternatives of an annotation, without their modules and parameters."""
    while "[" in annotation:
        annotation = re.sub(r"\[[^\[\]]*\]", "", annotation)
    return [option.strip().rpartition(".")[2] for option in annotation.split("|")]
