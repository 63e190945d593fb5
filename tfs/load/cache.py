"""Compiled `.tfs` grammars, kept in the user's own cache folder. Whatever goes wrong with it costs only time.

An entry is three pickles: the `use` statements that were followed, a digest of what they led to, and the grammar.
The files are found and read again on every load, so an entry is used only if their contents are still the same.
"""

from __future__ import annotations

import contextlib
import copyreg
import functools
import hashlib
import io
import os
import pickle
import sys
import tempfile
import threading
import zlib
from pathlib import Path
from typing import Any

from tfs.errors import Error
from tfs.limits import Limits
from tfs.load.files import Files
from tfs.version import VERSION

_LARGEST_FOLDER = 500 * 2**20
_CHECKSUM = 4


def folder() -> Path | None:
    """`TFS_CACHE_DIR`, else the platform's place. None if it cannot be made, or others could write to it."""
    import platformdirs

    try:
        path = Path(os.environ.get("TFS_CACHE_DIR") or platformdirs.user_cache_dir("tfs", appauthor=False))
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = path.stat()
    except (OSError, RuntimeError):
        return None
    # Reading a pickle runs code, so nobody else may have a hand in it.
    is_private = sys.platform == "win32" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)
    return path if is_private else None


@functools.cache
def _engine() -> str:
    """Tells this engine from any other, also from an edited checkout of the same version."""
    root = Path(__file__).parent.parent
    files = sorted(path for pattern in ("*.py", "*/*.py", "*/*.lark") for path in root.glob(pattern))
    return repr([VERSION, sys.version, [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files]])


def _entry(files: Files, limits: Limits) -> Path | None:
    home = folder()
    key = ascii([_engine(), files.sources[0].name, files.sources[0].text, limits])
    return home and home / f"{hashlib.sha256(key.encode()).hexdigest()}.grammar"


def _digest(files: Files) -> tuple[str, list[str]]:
    """Names count too, since errors and traces show them."""
    return files.fingerprint(), [source.name for source in files.sources]


def fetch(files: Files, limits: Limits) -> Any | None:
    """What was stored for these files, which must hold only the root so far, if nothing has changed since."""
    try:
        entry = _entry(files, limits)
        data = entry.read_bytes() if entry else b""
        if entry is None or zlib.crc32(data[_CHECKSUM:]).to_bytes(_CHECKSUM) != data[:_CHECKSUM]:
            return None
        stream = io.BytesIO(data[_CHECKSUM:])
        for user, name in pickle.load(stream):
            files.used(user, name)
        if pickle.load(stream) != _digest(files):
            return None
        stored = pickle.load(stream)
        with contextlib.suppress(OSError):
            entry.touch()
    except (OSError, Error, LookupError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
        return None
    return stored


def store(files: Files, limits: Limits, compiled: object) -> None:
    """Write an entry under a temporary name and rename it, so that other processes see all of it or nothing."""
    with contextlib.suppress(OSError, RecursionError):
        entry = _entry(files, limits)
        if entry is None:
            return
        stream = io.BytesIO()
        for part in (list(files.links), _digest(files), compiled):
            pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
            pickler.dispatch_table = {**copyreg.dispatch_table, type(threading.RLock()): _new_lock}
            pickler.dump(part)
        data = stream.getvalue()
        with tempfile.NamedTemporaryFile(dir=entry.parent, suffix=".grammar", delete=False) as file:
            file.write(zlib.crc32(data).to_bytes(_CHECKSUM) + data)
        os.replace(file.name, entry)
        _evict(entry.parent)


def _new_lock(lock: object) -> tuple[Any, ...]:
    return threading.RLock, ()


def _evict(home: Path) -> None:
    """Delete the entries that were used longest ago, until the rest fit."""
    entries = sorted(((path.stat(), path) for path in home.glob("*.grammar")), key=lambda one: -one[0].st_mtime)
    total = 0
    for status, path in entries:
        total += status.st_size
        if total > _LARGEST_FOLDER:
            path.unlink(missing_ok=True)
