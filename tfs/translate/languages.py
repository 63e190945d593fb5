"""Which direction a user means, and the bundled file that has it."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence

from tfs import library
from tfs.errors import Error, enumeration
from tfs.limits import Limits
from tfs.load import load
from tfs.load.grammar import Grammar
from tfs.text.names import fold

Pair = tuple[str, str]


def direction(pairs: Sequence[Pair], source: str | None, target: str | None, owner: str) -> Pair:
    """The first of some pairs, or else of their reversals, that fits the languages given."""
    directions = list(dict.fromkeys([*pairs, *((b, a) for a, b in pairs)]))
    for a, b in directions:
        if fold(source or a) == a and fold(target or b) == b:
            return a, b
    wanted = "".join(f" {word} {name}" for word, name in (("from", source), ("to", target)) if name)
    known = enumeration([f"from {a} to {b}" for a, b in directions])
    raise Error(f"{owner} has no transfer{wanted}" + (f", only {known}" if known else ""))


def of_rules(rules: Grammar, source: str | None, target: str | None) -> Pair | None:
    """The direction of a grammar's rules that fits the languages given. Rules in TDL name no languages."""
    if getattr(rules, "cascade", None) is not None:
        return None
    return direction(rules.rule_set.pairs, source, target, rules.name)


@functools.cache
def _bundled_pairs() -> list[Pair]:
    return [(found[1], found[2]) for name in library.names() if (found := re.fullmatch(r"transfer/(\w+)-(\w+)", name))]


def bundled(source: str | None, target: str | None) -> tuple[str, Pair]:
    """The name of the bundled file for a direction, and the direction. A file serves both ways."""
    pair = direction(_bundled_pairs(), source, target, "tfs")
    return "transfer/" + "-".join(pair if pair in _bundled_pairs() else pair[::-1]), pair


@functools.lru_cache(maxsize=8)
def load_bundled(name: str, limits: Limits, cache: bool = True) -> Grammar:
    """Only spares loading again: grammars do not change."""
    path = library.find(name)
    assert path is not None, "the name is one of the library's"
    return load(path, limits=limits, cache=cache)
