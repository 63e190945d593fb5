"""A grammar pickles as the texts of its files, so that a pickle opens in any process and in any later release."""

from __future__ import annotations

import re
import uuid
import weakref
import zlib
from typing import TYPE_CHECKING, Any

import attrs

from tfs.errors import Source
from tfs.limits import Limits
from tfs.load.files import Files, is_tdl

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_NOTATION = 2
"""The version of the rule language in which a new pickle has its texts."""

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
    return revive, (grammar.token, _packed[grammar], attrs.asdict(grammar.limits), _NOTATION)


def revive(token: str, packed: bytes, limits: dict[str, Any], notation: int = 1) -> Grammar:
    """Stored pickles name this function, so its name and arguments must stay."""
    from tfs.language.compiler import compile_grammar

    grammar = _loaded.get(token)
    if grammar is None:
        files = Files.from_json(zlib.decompress(packed).decode())
        if notation == 1 and not is_tdl(files.sources[0]):
            files.sources = [one if is_tdl(one) else _with_first_escapes(one) for one in files.sources]
        grammar = compile_grammar(files, Limits(**limits))
        grammar.token = token
        _loaded[token] = grammar
    return grammar


def _with_first_escapes(source: Source) -> Source:
    r"""Version 1 dropped a backslash before any letter or digit but those of `\n`, `\t` and `\r`.

    The structures in such a pickle have their names and strings spelled accordingly, so its grammar must too.
    """
    return Source(source.name, re.sub(r"(\\\\)|\\(?=[^\Wntr])", lambda found: found[1] or "", source.text))
