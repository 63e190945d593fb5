"""Keep a command from overwriting a file that it reads, and from writing two outputs to one file."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Sequence
from typing import TextIO

from tfs.errors import Error
from tfs.text.saving import check_not_an_input, identity, note_input


def _descriptor(stream: TextIO | None) -> int:
    """The descriptor of a standard stream, or -1 if it has none."""
    with contextlib.suppress(OSError, ValueError):
        return -1 if stream is None else stream.fileno()
    return -1


def note_inputs(files: Sequence[str]) -> None:
    """Register the input files, where `-` is standard input, so that no output replaces them.

    Raises `tfs.Error` if the shell redirects the output to one of them, since the command would read its own output.
    """
    for path in files:
        file, name = (_descriptor(sys.stdin), "standard input") if path == "-" else (path, path)
        note_input(file, name)
        for stream, what in ((sys.stdout, "standard output"), (sys.stderr, "standard error")):
            if identity(file) is not None and identity(file) == identity(_descriptor(stream)):
                raise Error(f"{what} goes to a file that the command reads, as {name}; choose another name")


def check_destination(path: str) -> None:
    """Raise `tfs.Error` if a path names a file that the command reads, or the file that standard output goes to."""
    check_not_an_input(path, path)
    if identity(path) is not None and identity(path) == identity(_descriptor(sys.stdout)):
        raise Error(f"cannot write {path}: standard output goes to this file too; choose another name")
