"""Finds and loads the bundled file that translates between two languages."""

from __future__ import annotations

import functools
import re

from tfs import library
from tfs.limits import Limits
from tfs.load import load
from tfs.load.grammar import Grammar
from tfs.transfer.interface import LanguagePair, choose_direction


@functools.cache
def _bundled_pairs() -> list[LanguagePair]:
    """A bundled file is a pair if it is named after two bundled grammars, as `transfer/de-en` is."""
    names = (re.fullmatch(r"transfer/(\w+)-(\w+)", name) for name in library.names())
    return [
        (pair[1], pair[2]) for pair in names if pair and all(library.find(f"grammar/{one}") for one in pair.groups())
    ]


def bundled_file(source: str | None, target: str | None) -> tuple[str, LanguagePair]:
    """Return the name of the bundled file for some languages, and the direction. A file serves both directions."""
    pair = choose_direction(_bundled_pairs(), source, target, "tfs")
    return "transfer/" + "-".join(pair if pair in _bundled_pairs() else pair[::-1]), pair


@functools.lru_cache(maxsize=8)
def load_bundled(name: str, limits: Limits, cache: bool = True) -> Grammar:
    """Load a bundled file once, even if the working directory has a file of the same name."""
    return load(library.find(name) or name, limits=limits, cache=cache)
