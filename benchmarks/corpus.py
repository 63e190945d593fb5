"""The public grammars and test cases, which are kept outside the project."""

import atexit
import functools
import json
import lzma
import os
import shutil
import tarfile
import tempfile
from pathlib import Path
from typing import Any

SHARED = Path(os.environ.get("TFS_DATA") or Path(__file__).resolve().parents[2] / "shared")


class MissingError(Exception):
    """A benchmark needs a file that is not there, and is skipped."""


def shared(name: str) -> Path:
    """A file of the shared folder, such as `cases/de-en.jsonl`."""
    if not (SHARED / name).exists():
        raise MissingError(f"{SHARED / name} is missing; TFS_DATA names the folder")
    return SHARED / name


@functools.cache
def unpacked(name: str) -> Path:
    """The folder of `erg`, `jacy`, `jaen` or `nltk`, which lasts as long as the process."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(shared(f"corpus/{name}.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return Path(folder, name)


def records(path: Path) -> list[dict[str, Any]]:
    """The objects of a file of JSON lines, which may be compressed."""
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt", encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]
