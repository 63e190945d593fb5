"""How a program offers Python functions as relations. `tfs.logic.function_calls` runs the functions."""

from __future__ import annotations

import functools
import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, ParamSpec, TypeAlias, TypeVar

from tfs.text.names import fold

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

Functions: TypeAlias = Mapping[str, Callable[..., object]] | Iterable[Callable[..., object]]
"""Functions by the names of their relations, or functions that lend the relations their own names."""
ByName: TypeAlias = "Mapping[str, PythonRelation[..., object]]"
RESULT = "result"
"""The keyword-only parameter through which a function sees the result of its goal."""


class Need(NamedTuple):
    """A value that must be known before a function runs: a parameter, or a path within the parameter."""

    parameter: str
    path: str

    def __str__(self) -> str:
        return f"{self.parameter}.{self.path}" if self.path else self.parameter


class Solution:
    """What a function returns or yields to give values to its arguments. `result` is the result of the call.

    >>> import tfs
    >>> @tfs.relation(known=["result"])
    ... def past(stem, *, result):
    ...     return result.endswith("ed") and tfs.Solution(stem=result[:-2])
    >>> g = tfs.loads("stem(#form) := #stem where #form & past(#stem).", relations=[past])
    >>> print(*g.query('stem("walked")'))
    "walk"
    """

    def __init__(self, /, **values: object) -> None:
        self.values = values

    def __repr__(self) -> str:
        return f"Solution({', '.join(f'{name}={value!r}' for name, value in self.values.items())})"


class PythonRelation(Generic[_Parameters, _Result]):
    """A function with the conditions under which it may run as a relation. Calling it calls the function."""

    def __init__(
        self, function: Callable[_Parameters, _Result], known: Sequence[str] | Sequence[Sequence[str]] | None = None
    ) -> None:
        if not callable(function):
            raise TypeError(f"a relation must be a function, not {type(function).__name__}")
        functools.update_wrapper(self, function, updated=())
        self.function, self.known = function, known
        self.label = getattr(function, "__name__", None) or repr(function)
        self.parameters, self.required = _parameters(function, self.label)
        """The annotation of each argument, and perhaps that of `result`, and how many arguments a call must have."""
        self.arguments = [name for name, parameter in self.parameters.items() if _is_positional(parameter)]
        self.conditions = self._conditions(self.arguments if known is None else known)
        """The function may run as soon as all the needs in one of these lists are met."""

    def _conditions(self, known: Sequence[str] | Sequence[Sequence[str]]) -> list[list[Need]]:
        options: Sequence[Any] = [[known]] if isinstance(known, str) else list(known)
        if all(isinstance(option, str) for option in options):
            options = [options]
        if not all(isinstance(o, list | tuple) and all(isinstance(text, str) for text in o) for o in options):
            raise TypeError("`known` must be a list of the names of parameters, or a list of such lists")
        conditions = [[Need(*text.partition(".")[::2]) for text in option] for option in options]
        for need in (need for needs in conditions for need in needs if need.parameter not in self.parameters):
            hint = f"; give it the keyword-only parameter `*, {RESULT}`" if need.parameter == RESULT else ""
            raise TypeError(f"`known` names {need.parameter!r}, but {self.label} has no such parameter{hint}")
        return conditions

    def __call__(self, *arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
        return self.function(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        module, name = self.__module__, getattr(self, "__qualname__", "")
        if getattr(sys.modules.get(module), name, None) is self:  # the function's own name now stands for this object
            return pkgutil.resolve_name, (f"{module}:{name}",)
        return PythonRelation, (self.function, self.known)

    def __repr__(self) -> str:
        return f"<relation {self.label}({', '.join(self.arguments)})>"

    @property
    def fingerprint(self) -> str:
        """A text that differs for different functions, and that is the same in each process for a module's function."""
        function, name = self.function, getattr(self.function, "__qualname__", "<")
        is_named = inspect.isfunction(function) and "<" not in name
        return f"{f'{function.__module__}:{name}' if is_named else id(function)} {self.conditions}"


def relation(
    known: Sequence[str] | Sequence[Sequence[str]] | None = None,
) -> Callable[[Callable[_Parameters, _Result]], PythonRelation[_Parameters, _Result]]:
    """Return a decorator that states when a function may run as a relation. Until then, its goal waits.

    Without the decorator, a function in the `relations` of `tfs.load` runs once all its arguments are known. A value is
    known if it is a string or an integer, or if its type has no named subtypes and its features have known values.

    Args:
        known: The parameters that must be known, such as `["stem"]`, or paths within them, such as `["noun.AGR.NUM"]`.
            A list of such lists gives alternatives. A keyword-only parameter `result` stands for the call's result.

    Raises:
        TypeError: The function has no such parameter, or has no fixed number of parameters.

    >>> import tfs
    >>> @tfs.relation(known=["noun.STEM"])
    ... def is_short(noun):
    ...     return len(noun["STEM"].value) < 4
    >>> g = tfs.loads("num = sg | pl.  noun :: [STEM string, NUM num].", relations=[is_short])
    >>> [len(list(g.query(f'is_short([STEM "{stem}"])'))) for stem in ("ox", "horse")]
    [1, 0]
    """
    if callable(known):
        raise TypeError("write @tfs.relation(known=[...]); a function that needs all its arguments needs no decorator")
    return functools.partial(PythonRelation, known=known)


def by_name(functions: Functions | None) -> ByName:
    """Return the `relations` that a program has passed to `tfs.load`, each under its case-folded name."""
    pairs = functions.items() if isinstance(functions, Mapping) else [(None, one) for one in functions or ()]
    found: dict[str, PythonRelation[..., object]] = {}
    for given, function in pairs:
        offered = function if isinstance(function, PythonRelation) else PythonRelation(function)
        name = offered.label if given is None else given
        if not isinstance(name, str) or (given is None and not name.isidentifier()):
            raise TypeError(f"the relation {offered.label} needs a name; pass relations={{'name': function}}")
        if fold(name) in ("subsumes", "word_rule"):
            raise TypeError(f"the relation {name} is built in; give the function another name")
        if found.setdefault(fold(name), offered) is not offered:
            raise TypeError(f"two of the `relations` have the name {fold(name)}")
    return found


def keys_of(functions: ByName) -> list[tuple[str, int]]:
    """Return each name with each number of arguments that its function takes."""
    return [(name, arity) for name, one in functions.items() for arity in range(one.required, len(one.arguments) + 1)]


def _is_positional(parameter: inspect.Parameter) -> bool:
    return parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)


def _parameters(function: Callable[..., object], label: str) -> tuple[dict[str, inspect.Parameter], int]:
    """Return the parameters that a goal fills, and the number of the arguments among them that have no default."""
    unclear = TypeError(f"{label} has no fixed number of parameters; call it from a function that has")
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:
        raise unclear from None
    if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
        raise TypeError(f"{label} is asynchronous, so it cannot be a relation")
    for name, parameter in parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            raise unclear
        if name == RESULT and _is_positional(parameter):
            raise TypeError(f"the parameter `{RESULT}` of {label} stands for the call's result; put `*,` before it")
        if parameter.kind is parameter.KEYWORD_ONLY and name != RESULT and parameter.default is parameter.empty:
            raise TypeError(f"a call cannot give {label} its keyword-only parameter `{name}`; give that a default")
    filled = {name: one for name, one in parameters.items() if _is_positional(one) or name == RESULT}
    return filled, sum(_is_positional(one) and one.default is one.empty for one in filled.values())
