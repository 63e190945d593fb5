"""The user's cache folder: a store of byte strings by key. Whatever goes wrong with the folder costs only time.

A file's name is a digest of its key and of the engine's own code, so no release ever reads the files of another.
A file's content starts with a checksum, so a damaged file counts as missing.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import mmap
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Literal, get_args

from tfs.version import VERSION

Kind = Literal[".grammar", ".statements", ".tables", ".model"]
"""The suffix of a file: a compiled grammar, one source file's statements, Lark's LALR tables, or a bundled model."""

_LARGEST_FOLDER = 500 * 2**20
_CHECKSUM_SIZE = 4


def location() -> Path | None:
    """Return `TFS_CACHE_DIR` or else the platform's cache folder, or None if the folder cannot be used safely."""
    import platformdirs

    try:
        path = Path(os.environ.get("TFS_CACHE_DIR") or platformdirs.user_cache_dir("tfs", appauthor=False))
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = path.stat()
    except (OSError, RuntimeError):
        return None
    # Reading a pickle runs code, so no other user may be able to write to the folder.
    is_private = sys.platform == "win32" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)
    return path if is_private else None


@functools.cache
def _engine(root: Path = Path(__file__).parent.parent) -> str:
    """Return a digest that tells this engine from any other, even from an edited checkout of the same version."""
    files = []
    for parent, folders, names in os.walk(root):
        folders[:] = [name for name in folders if name != "__pycache__"]
        for path in (os.path.join(parent, name) for name in names if name.endswith((".py", ".lark", ".so", ".pyd"))):
            status = os.stat(path)
            files.append((path, status.st_size, status.st_mtime_ns))
    return hashlib.sha256(ascii([VERSION, sys.version, sorted(files)]).encode()).hexdigest()


def _path(key: object, kind: Kind) -> Path | None:
    folder = location()
    return folder and folder / (hashlib.sha256(ascii([_engine(), key]).encode()).hexdigest() + kind)


def read(key: object, kind: Kind) -> memoryview | None:
    """Return the bytes stored under the `repr` of `key`, or None if they are missing or damaged."""
    if (path := _path(key, kind)) is None:
        return None
    try:
        with path.open("rb") as file:  # no file is ever changed in place, so it can be mapped instead of copied
            data = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except (OSError, ValueError):  # an empty file cannot be mapped
        return None
    with contextlib.suppress(OSError):
        os.utime(path)  # `evict` deletes the files that were used longest ago
    checksum, content = data[:_CHECKSUM_SIZE], data[_CHECKSUM_SIZE:]
    return content if content and checksum == zlib.crc32(content).to_bytes(_CHECKSUM_SIZE) else None


def write(key: object, kind: Kind, make: Callable[[], bytes]) -> None:
    """Store the bytes that `make` returns. Other processes see the whole file or nothing."""
    if (path := _path(key, kind)) is None:
        return
    draft = path.with_name(f"{os.urandom(16).hex()}.draft")
    with contextlib.suppress(OSError, RecursionError):  # a deeply nested term cannot be pickled
        try:
            if _CHECKSUM_SIZE + len(data := make()) <= _LARGEST_FOLDER:
                draft.touch(0o600)
                draft.write_bytes(zlib.crc32(data).to_bytes(_CHECKSUM_SIZE) + data)
                os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)


def evict() -> None:
    """Delete the files that were used longest ago, until the rest fit. Other processes may be doing the same."""
    if (folder := location()) is None:
        return
    with contextlib.suppress(OSError):
        files = [(path.stat(), path) for path in folder.iterdir() if path.suffix in (*get_args(Kind), ".draft")]
        total = 0
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
            total += status.st_size
            if total > _LARGEST_FOLDER:
                path.unlink(missing_ok=True)
