"""The user's cache folder. Whatever goes wrong with the folder costs only time."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path

from tfs.version import VERSION

_LARGEST_FOLDER = 500 * 2**20
_CHECKSUM = 4
_CODE = (".py", ".lark", ".so", ".pyd")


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
def _engine(root: Path = Path(__file__).parent.parent) -> str:
    """Tells this engine from any other, also from an edited checkout of the same version."""
    files = []
    for parent, folders, names in os.walk(root):
        folders[:] = [name for name in folders if name != "__pycache__"]
        for path in (os.path.join(parent, name) for name in names if name.endswith(_CODE)):
            status = os.stat(path)
            files.append((path, status.st_size, status.st_mtime_ns))
    return repr([VERSION, sys.version, sorted(files)])


def _path(key: object, suffix: str) -> Path | None:
    home = folder()
    return home and home / (hashlib.sha256(ascii([_engine(), key]).encode()).hexdigest() + suffix)


def read(key: object, suffix: str) -> memoryview | None:
    path = _path(key, suffix)
    return _read(path) if path else None


def write(key: object, suffix: str, make: Callable[[], bytes]) -> None:
    if path := _path(key, suffix):
        _write(path, make())


def tables(key: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, or once gave for the same key."""
    home = folder()
    if home is None:
        return make()
    path = home / f"{hashlib.sha256(ascii([_engine(), key]).encode()).hexdigest()}.tables"
    stored = _read(path)
    if stored is not None:
        return bytes(stored)
    _write(path, made := make())
    return made


def _read(path: Path) -> memoryview | None:
    """What `_write` was given. None if the file is missing or damaged."""
    try:
        data = memoryview(path.read_bytes())
    except OSError:
        return None
    if len(data) <= _CHECKSUM or zlib.crc32(data[_CHECKSUM:]).to_bytes(_CHECKSUM) != data[:_CHECKSUM]:
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return data[_CHECKSUM:]


def _write(path: Path, data: bytes) -> None:
    """Write under another name and rename, so that other processes see all of the file or nothing."""
    if _CHECKSUM + len(data) > _LARGEST_FOLDER:
        return
    draft = path.with_name(f"{os.urandom(16).hex()}.draft")
    with contextlib.suppress(OSError):
        try:
            draft.touch(0o600)
            draft.write_bytes(zlib.crc32(data).to_bytes(_CHECKSUM) + data)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
        _evict(path.parent)


def _evict(home: Path) -> None:
    """Delete the files that were used longest ago, until the rest fit. Other processes may be doing the same."""
    entries = []
    for path in home.iterdir():
        if path.suffix in (".grammar", ".tables", ".draft"):
            with contextlib.suppress(OSError):
                entries.append((path.stat(), path))
    total = 0
    for status, path in sorted(entries, key=lambda one: -one[0].st_mtime_ns):
        total += status.st_size
        if total > _LARGEST_FOLDER:
            with contextlib.suppress(OSError):
                path.unlink()
