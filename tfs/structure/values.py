"""What Python's dicts and lists lack for describing structures: variables, and paths for error messages."""

from __future__ import annotations

import sys

from attrs import frozen

from tfs.arguments import check_argument
from tfs.errors import DataError

TYPE_KEY, VALUE_KEY, TERM_KEY = "_type", "_value", "_term"
"""The keys of a dict that are no features under a grammar."""

_TOO_LARGE = 10**4000

Trail = tuple["Trail", str | int] | None
"""The way from the root to a value: the trail of the value's container, and the value's key or index there."""


@frozen(repr=False)
class Variable:
    """A value that is not yet known. Within one dict, variables of the same name are one node.

    >>> import tfs
    >>> agreeing = tfs.FeatureStructure(SUBJ=tfs.Variable("n"), VERB=tfs.Variable("n"))
    >>> print(agreeing & tfs.FeatureStructure(SUBJ="sg"))
    [SUBJ "sg", VERB "sg"]
    """

    name: str

    def __attrs_post_init__(self) -> None:
        check_argument("name", self.name, "str")

    def __repr__(self) -> str:
        return f"Variable({self.name!r})"


def variable_name(value: object) -> str | None:
    """Return the name of one of our variables or of NLTK's, and None for any other value."""
    if isinstance(value, Variable):
        return value.name
    logic = sys.modules.get("nltk.sem.logic")
    return value.name if logic and isinstance(value, logic.Variable) else None


def key_name(key: object, trail: Trail) -> str:
    """Return a dict's key as a string. NLTK's special features get the names that NLTK prints, such as `*type*`."""
    if isinstance(key, str):
        return str.__str__(key)
    featstruct = sys.modules.get("nltk.featstruct")
    if featstruct is None or not isinstance(key, featstruct.Feature):
        raise fault(trail, f"the name of a feature must be a string, not {key!r}")
    return repr(key)


def checked_integer(value: int, trail: Trail) -> int:
    """Return an integer, unless it is longer than the notation allows and Python can print."""
    if not -_TOO_LARGE < value < _TOO_LARGE:
        raise fault(trail, "an integer can have at most 4,000 digits")
    return value


def fault(trail: Trail, message: str, hint: str | None = None) -> DataError:
    """Return an error about the value at the end of a trail."""
    return DataError(path_of(trail), message, hint)


def path_of(trail: Trail) -> tuple[str | int, ...]:
    steps = []
    while trail is not None:
        trail, step = trail
        steps.append(step)
    return tuple(reversed(steps))


def trail_of(path: tuple[str | int, ...]) -> Trail:
    trail: Trail = None
    for step in path:
        trail = trail, step
    return trail
