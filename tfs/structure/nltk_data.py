"""Converts between NLTK's `FeatStruct` and Python's dicts and lists."""

from __future__ import annotations

import re
from types import ModuleType
from typing import Any

from tfs.errors import Diagnostic, ReadError, Source
from tfs.extras import require_nltk
from tfs.structure.values import Trail, Variable, fault


def featstruct_module() -> ModuleType:
    module: ModuleType = require_nltk("this").featstruct
    return module


def read_text(text: str) -> Any:
    """Read a text in NLTK's notation, such as `[NUM=sg, PER=?p]`. Raises `ReadError`."""
    hint = "this text is read in NLTK's notation, as in [NUM=sg]; for a term of a grammar, use Grammar.term"
    try:
        return featstruct_module().FeatStruct(text)
    except RecursionError:
        raise ReadError(Diagnostic("the text is nested too deeply for NLTK")) from None
    except ValueError as error:
        found = re.search(r"\n    ( *)\^ Expected (.*)\Z", str(error))
        message = f"expected {found[2]}" if found else str(error)
        raise ReadError(Diagnostic(message, Source("<text>", text).at(len(found[1]) if found else 0), hint)) from None


def featstruct_of(data: Any) -> Any:
    """Return NLTK's form of some data, with the same sharing."""
    nltk = featstruct_module()
    special = {repr(feature): feature for feature in (nltk.TYPE, nltk.SLASH)}
    made: dict[int, Any] = {}
    unfinished: list[tuple[Any, Trail]] = []

    def converted(value: Any, trail: Trail) -> Any:
        if value is ...:
            raise fault(trail, "NLTK has no open lists")
        if not isinstance(value, dict | list):
            return nltk.Variable(value.name) if isinstance(value, Variable) else value
        if id(value) not in made:
            made[id(value)] = nltk.FeatDict() if isinstance(value, dict) else nltk.FeatList()
            unfinished.append((value, trail))
        return made[id(value)]

    root = converted(data, None)
    for value, trail in unfinished:
        if isinstance(value, list):
            made[id(value)].extend([converted(item, (trail, index)) for index, item in enumerate(value)])
            continue
        for key, item in value.items():
            if not (key == "*slash*" and item is False and "*type*" in value):  # False is NLTK's default
                made[id(value)][special.get(key, key)] = converted(item, (trail, key))
    return root
