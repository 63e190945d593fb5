"""Writing the files that users ask for: `-o`, `--report` and `--save`."""

from __future__ import annotations

import contextlib
import os
import shutil
from pathlib import Path

from tfs.errors import Error


def write(path: str | os.PathLike[str], data: bytes) -> None:
    """Write all of a file or, on an error or an interruption, leave it as it was. Raises `tfs.Error`."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a pipe or a device must not give way to a file
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise Error(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".tfs-{os.urandom(16).hex()}")
    try:
        with draft.open("xb") as file:
            with contextlib.suppress(OSError):  # there is no old file, or the file system has no permissions
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # or a crash could keep the new name and lose the content
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
