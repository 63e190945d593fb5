"""A `Grammar` is pickled as the texts of its files, so that other processes and later releases can open the pickle.

Each grammar has a random token, which its pickles carry. A process that still holds the grammar finds the grammar by
that token, and need not compile the texts again.
"""

from __future__ import annotations

import copyreg
import re
import uuid
import weakref
import zlib
from typing import Any

import attrs

from tfs.errors import Source
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.load.notations import compile_files
from tfs.logic.functions import ByName
from tfs.text.files import Files, is_tdl

_NOTATION = 2
"""The version of the `.tfs` notation in which a new pickle has its texts."""

_grammars: weakref.WeakValueDictionary[str, Grammar] = weakref.WeakValueDictionary()
_tokens: weakref.WeakKeyDictionary[Grammar, str] = weakref.WeakKeyDictionary()
_compressed_texts: weakref.WeakKeyDictionary[Grammar, bytes] = weakref.WeakKeyDictionary()


def picklable_grammar(
    files: Files, limits: Limits | None, use_cache: bool, token: str | None = None, functions: ByName | None = None
) -> Grammar:
    """Compile a grammar, and register the grammar under `token` or under a new token."""
    grammar = Grammar(compile_files(files, limits or Limits(), use_cache, functions or {}))
    _tokens[grammar] = token or uuid.uuid4().hex
    _grammars[_tokens[grammar]] = grammar
    return grammar


def _reduce(grammar: Grammar) -> tuple[Any, ...]:
    if grammar.made_by is not None:
        return grammar.made_by
    if grammar not in _compressed_texts:
        _compressed_texts[grammar] = zlib.compress(grammar.internal.files.to_json().encode())
    functions = grammar.internal.reader.definitions.functions
    return revive, (_tokens[grammar], _compressed_texts[grammar], attrs.asdict(grammar.limits), _NOTATION, functions)


copyreg.pickle(Grammar, _reduce)


def revive(
    token: str, packed: bytes, limits: dict[str, Any], notation: int = 1, functions: ByName | None = None
) -> Grammar:
    """Return the grammar of a pickle. Stored pickles name this function, so its name and arguments must stay."""
    if (grammar := _grammars.get(token)) is not None:
        return grammar
    files = Files.from_json(zlib.decompress(packed).decode())
    if notation == 1 and not is_tdl(files.sources[0]):
        files.sources = [source if is_tdl(source) else _migrate_escapes(source) for source in files.sources]
    return picklable_grammar(files, Limits(**limits), False, token, functions)


def _migrate_escapes(source: Source) -> Source:
    r"""Remove each backslash before a letter or digit other than n, t and r. Version 1 of the notation ignored these.

    The structures in an old pickle have their names and strings spelt without these backslashes.
    """
    return Source(source.name, re.sub(r"(\\\\)|\\(?=[^\Wntr])", lambda found: found[1] or "", source.text))
