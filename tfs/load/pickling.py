"""A grammar pickles as the texts of its files, so that a pickle opens in any process and in any later release."""

from __future__ import annotations

import uuid
import weakref
import zlib
from typing import TYPE_CHECKING, Any

import attrs

from tfs.limits import Limits
from tfs.load.files import Files

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

# Only spares compiling a grammar that this process already holds; no result depends on it.
_loaded: weakref.WeakValueDictionary[str, Grammar] = weakref.WeakValueDictionary()
_packed: weakref.WeakKeyDictionary[Grammar, bytes] = weakref.WeakKeyDictionary()


def register(grammar: Grammar) -> str:
    """A token by which pickles of the grammar find it again."""
    token = uuid.uuid4().hex
    _loaded[token] = grammar
    return token


def reduce(grammar: Grammar) -> tuple[Any, ...]:
    if grammar not in _packed:
        _packed[grammar] = zlib.compress(grammar.files.to_json().encode())
    return revive, (grammar.token, _packed[grammar], attrs.asdict(grammar.limits))


def revive(token: str, packed: bytes, limits: dict[str, Any]) -> Grammar:
    """Stored pickles name this function, so its name and arguments must stay."""
    from tfs.load.compiler import compile_grammar

    grammar = _loaded.get(token)
    if grammar is None:
        grammar = compile_grammar(Files.from_json(zlib.decompress(packed).decode()), Limits(**limits))
        grammar.token = token
        _loaded[token] = grammar
    return grammar
