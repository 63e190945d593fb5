"""Compiled `.tfs` grammars, kept in the user's own cache folder. Whatever goes wrong with it costs only time.

An entry has a checksum, the `use` statements that were followed with a digest of what they led to, and the grammar.
The files are found and read again on every load, so an entry is used only if their contents are still the same.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from tfs.errors import Error
from tfs.limits import Limits
from tfs.load import dormant
from tfs.load.files import Files
from tfs.version import VERSION

_LARGEST_FOLDER = 500 * 2**20
_CHECKSUM = _LENGTH = 4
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


def _entry(files: Files, limits: Limits) -> Path | None:
    home = folder()
    key = ascii([_engine(), files.sources[0].name, files.sources[0].text, limits])
    return home and home / f"{hashlib.sha256(key.encode()).hexdigest()}.grammar"


def _digest(files: Files) -> bytes:
    """Names count too, since errors and traces show them."""
    outline = [[(source.name, len(source.text)) for source in files.sources], sorted(files.links.items())]
    digest = hashlib.sha256(ascii(outline).encode())
    for source in files.sources:
        digest.update(source.text.encode(errors="surrogatepass"))
    return digest.digest()


def fetch(files: Files, limits: Limits) -> Any | None:
    """What was stored for these files, which must hold only the root so far, if nothing has changed since."""
    try:
        entry = _entry(files, limits)
        data = memoryview(entry.read_bytes() if entry else b"")
        if entry is None or zlib.crc32(data[_CHECKSUM:]).to_bytes(_CHECKSUM) != data[:_CHECKSUM]:
            return None
        links, digest = pickle.loads(data[_CHECKSUM + _LENGTH :])
        for user, name in links:
            files.used(user, name)
        if digest != _digest(files):
            return None
        stored = dormant.loads(data[_CHECKSUM + _LENGTH + int.from_bytes(data[_CHECKSUM : _CHECKSUM + _LENGTH]) :])
        with contextlib.suppress(OSError):
            os.utime(entry)
    except (OSError, Error, LookupError, EOFError, pickle.UnpicklingError, AttributeError, ImportError):
        return None
    return stored


def store(files: Files, limits: Limits, pack: Callable[[], bytes]) -> None:
    """Keep what `pack` makes with `dormant.dumps`. It is not called if there is no folder."""
    with contextlib.suppress(OSError, RecursionError):
        entry = _entry(files, limits)
        if entry is None:
            return
        head = pickle.dumps((list(files.links), _digest(files)))
        data = len(head).to_bytes(_LENGTH) + head + pack()
        if _CHECKSUM + len(data) <= _LARGEST_FOLDER:
            with _draft(entry.parent) as draft:
                draft.write_bytes(zlib.crc32(data).to_bytes(_CHECKSUM) + data)
                os.replace(draft, entry)
            _evict(entry.parent)


@contextlib.contextmanager
def _draft(home: Path) -> Iterator[Path]:
    """A name to write under and then rename, so that other processes see all of a file or nothing."""
    path = home / f"{os.urandom(16).hex()}.draft"
    try:
        with contextlib.suppress(OSError):
            path.touch(0o600)
        yield path
    finally:
        with contextlib.suppress(OSError):
            path.unlink()


@contextlib.contextmanager
def tables(key: str) -> Iterator[str | None]:
    """The path of a file that a library reads, or fills if it is empty. Its name has the checksum of its content."""
    home = folder()
    if home is None:
        yield None
        return
    sound = None
    with contextlib.suppress(OSError):
        sound = next((path for path in home.glob(f"{key}-*.tables") if path.name == _tables_name(key, path)), None)
    if sound is not None:
        yield str(sound)
        return
    with _draft(home) as draft:
        yield str(draft)
        with contextlib.suppress(OSError):
            os.replace(draft, home / _tables_name(key, draft))


def _tables_name(key: str, path: Path) -> str:
    return f"{key}-{zlib.crc32(path.read_bytes()):08x}.tables"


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
