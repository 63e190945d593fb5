"""Keeps compiled `.tfs` grammars in the cache folder.

A grammar is stored under its root file and its limits, with the `use` statements that were followed and a digest of
all its files. Every load finds and reads those files again, and uses the stored grammar only if the digest still fits.
"""

from __future__ import annotations

import hashlib
import pickle

from tfs.cache import folder, lazy_table
from tfs.errors import Error
from tfs.language.compiled import CompiledProgram
from tfs.text.files import Files

_LENGTH_SIZE = 4


def fetch(files: Files) -> CompiledProgram | None:
    """Return the stored grammar of a root file, unless one of its files has changed. `files` holds only the root."""
    if (data := folder.read(_key(files), ".grammar")) is None:
        return None
    try:
        uses, digest = pickle.loads(data[_LENGTH_SIZE:])
        for user, name in uses:
            files.used(user, name)
        start = _LENGTH_SIZE + int.from_bytes(data[:_LENGTH_SIZE])
        return pickle.loads(data[start:]) if digest == _digest(files) else None
    except (OSError, Error, LookupError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
        return None


def store(program: CompiledProgram) -> None:
    """Store a grammar, with the rule indexes and filters that a first input would need."""
    from tfs.grammar.filters import Filters  # fetching a grammar does without

    files, signature, rule_set = program.files, program.reader.signature, program.rule_set

    def pickled() -> bytes:
        for pair in rule_set.pairs:
            rule_set.direction(pair)
            rule_set.direction(pair, reverse=True)
        for language in program.languages.values():
            Filters.prepare(language)
        signature.idle.clear()
        head = pickle.dumps((list(files.links), _digest(files)))
        shared = [signature, signature.hierarchy, rule_set.notation, rule_set.rules]
        body = lazy_table.dumps(program, [*shared, *files.sources])
        return len(head).to_bytes(_LENGTH_SIZE) + head + body

    folder.write(_key(files), ".grammar", pickled)


def _key(files: Files) -> object:
    return files.sources[0].name, files.sources[0].text, files.limits


def _digest(files: Files) -> bytes:
    """Digest the texts of the files and also their names, which errors and traces show."""
    outline = [[(source.name, len(source.text)) for source in files.sources], sorted(files.links.items())]
    digest = hashlib.sha256(ascii(outline).encode())
    for source in files.sources:
        digest.update(source.text.encode(errors="surrogatepass"))
    return digest.digest()
