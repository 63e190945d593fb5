"""Helps to change statements after they have been parsed, and before they are compiled."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from tfs import library
from tfs.language import syntax

if TYPE_CHECKING:
    from tfs.language.program import Context


def rewritten(part: Any, change: Callable[[Any], Any]) -> Any:
    """Return a copy of a statement or a term, in which `change` has replaced each node, the lowest first."""
    if type(part) in (list, tuple):
        return type(part)(rewritten(item, change) for item in part)
    if not dataclasses.is_dataclass(part) or isinstance(part, type):
        return part
    return change(type(part)(*[rewritten(getattr(part, name), change) for name in part.__slots__]))  # type: ignore[attr-defined]


def is_bundled(context: Context) -> bool:
    """Tell whether a statement stands in one of the files that come with `tfs`."""
    return is_bundled_file(context.source.name)


@functools.lru_cache(maxsize=4096)
def is_bundled_file(name: str) -> bool:
    return library.find(name) is not None


def major_class(entry: syntax.Entry) -> str | None:
    """Return the first name in the class of a word: `verb` for `verb & selects_on`."""
    return next((named.text for named in syntax.names_in([entry.of_class] if entry.of_class else [])), None)


def languages_of_sides(rule: syntax.Rule, context: Context) -> tuple[str | None, str | None]:
    """Return the languages in which the names on the two sides of a rule are looked up first."""
    left, right = [context.stage_language] * 2 if context.stage_language else context.pair or [None, None]
    return left, left if rule.arrow == "=>" else right
