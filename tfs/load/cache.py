"""Compiled `.tfs` grammars, kept in the user's own cache folder. Whatever goes wrong with it costs only time.

An entry has a checksum, the `use` statements that were followed with a digest of what they led to, and the grammar.
The files are found and read again on every load, so an entry is used only if their contents are still the same.
"""

from __future__ import annotations

import contextlib
import hashlib
import pickle
from collections import UserDict, UserList

from tfs.errors import Error
from tfs.grammar.lexicon.entries import Entry, ParadigmLexicon
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.sets import Set
from tfs.language.compiler import CompiledProgram
from tfs.language.examples import Example
from tfs.language.syntax import Clause
from tfs.load import dormant
from tfs.structure.description import Description
from tfs.text import cache
from tfs.text.files import Files
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction

_LENGTH = 4
_IN_A_BLOCK = {Rule: 16, Entry: 4, Description: 8, Example: 64, Clause: 16, Direction: 1, UserDict: 1, UserList: 1}
"""What stays packed in a grammar from the cache until it is used, and how many are unpacked together."""


def _digest(files: Files) -> bytes:
    """Names count too, since errors and traces show them."""
    outline = [[(source.name, len(source.text)) for source in files.sources], sorted(files.links.items())]
    digest = hashlib.sha256(ascii(outline).encode())
    for source in files.sources:
        digest.update(source.text.encode(errors="surrogatepass"))
    return digest.digest()


def _key(files: Files) -> object:
    return files.sources[0].name, files.sources[0].text, files.limits


def fetch(files: Files) -> CompiledProgram | None:
    """What was stored for these files, which must hold only the root so far, if nothing has changed since."""
    try:
        data = cache.read(_key(files), ".grammar")
        if data is None:
            return None
        links, digest = pickle.loads(data[_LENGTH:])
        for user, name in links:
            files.used(user, name)
        return dormant.loads(data[_LENGTH + int.from_bytes(data[:_LENGTH]) :]) if digest == _digest(files) else None
    except (OSError, Error, LookupError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
        return None


def store(program: CompiledProgram) -> None:
    with contextlib.suppress(OSError, Error, RecursionError):
        head = pickle.dumps((list(program.files.links), _digest(program.files)))
        cache.write(_key(program.files), ".grammar", lambda: len(head).to_bytes(_LENGTH) + head + _pack(program))


def _pack(program: CompiledProgram) -> bytes:
    """The grammar for the cache, with the indices that a first input would need."""
    signature = program.reader.signature
    for syntax in program.syntaxes.values():
        assert isinstance(syntax.lexicon, ParadigmLexicon)
        syntax.lexicon.build_indices()
    for pair in program.rule_set.pairs:
        program.rule_set.direction(pair)
        program.rule_set.direction(pair, reverse=True)
    signature.idle.clear()
    shared = [signature, signature.hierarchy, program.rule_set.notation, *program.files.sources]
    return dormant.dumps(program, _IN_A_BLOCK, [*shared, *program.reader.relations.values()], [Name, Set])
