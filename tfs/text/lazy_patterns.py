"""Regular expressions that are compiled when they are first used, because a command needs only a few of them."""

from __future__ import annotations

import re
from typing import Any, cast


class _LazyPattern:
    def __init__(self, text: str, flags: int) -> None:
        self._text, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        found = getattr(re.compile(self._text, self._flags), name)
        setattr(self, name, found)
        return found


def lazy_pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """Return an object with the methods of `re.compile(text, flags)`, without compiling the text yet.

    >>> lazy_pattern("[0-9]+").findall("h1 qeq h23")
    ['1', '23']
    """
    return cast("re.Pattern[str]", _LazyPattern(text, flags))
