"""Checks the size of a text against the limits before the text is parsed, which would take far more time and memory."""

from __future__ import annotations

import contextlib
import importlib
import io
import re
import zlib
from collections.abc import Callable, Iterator
from os import PathLike
from typing import Any, BinaryIO

from tfs.errors import Error, LimitError, Source
from tfs.limits import Limits
from tfs.text.saving import note_input
from tfs.text.tokens import OPAQUE, OPEN_STRING

_BLOCK = 1 << 20
_PACKERS = {"gz": "gzip", "bz2": "bz2", "xz": "lzma"}
_BRACKETS = re.compile(rf"{OPEN_STRING}|{OPAQUE}|<=>?|[=-]>|(?P<open>[\[(<])|(?P<close>[\])>])|(?P<end>\.\s)")
_MRS_RELATION = re.compile(
    r'\bLBL:|"label"\s*:|<ep\b|\(\s*[a-z]\d+\s*[,:)]'
    r'|"nodeid"|<node\b|\d\s\[[^\s\[\]]++[^\[\]]*+\];'  # DMRS
    r"|\(\w+\s/|\s[a-z_]\d+:[^\s\[]++[^\[\]:]*+\[",  # PENMAN and EDS
    re.IGNORECASE,
)


def read_file(path: str | PathLike[str], limits: Limits) -> bytes:
    """Return a file's content. The bytes are counted as they come, since a device or a pipe does not tell its size."""
    blocks, size, limit = [], 0, "model_size" if str(path).lower().endswith(".mem") else "file_size"
    note_input(path, str(path))
    with open(path, "rb") as file:
        while block := file.read(_BLOCK):
            size += len(block)
            if size > getattr(limits, limit):
                raise LimitError(limit, getattr(limits, limit), f"the file {path} is too large")
            blocks.append(block)
    return b"".join(blocks)


@contextlib.contextmanager
def open_unpacked(path: str) -> Iterator[BinaryIO]:
    """Open a file of inputs. A file whose name ends in `.gz`, `.bz2` or `.xz` is unpacked as it is read."""
    library = _PACKERS.get(path.rpartition(".")[2].lower())
    with open(path, "rb") as file:
        if library is None:
            yield file
            return
        module = importlib.import_module(library)
        try:
            with module.open(file) as unpacked:
                yield unpacked
        except (EOFError, OSError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
            raise Error(f"{path} cannot be unpacked: {error}") from None


def with_short_lines(
    file: BinaryIO, name: str, limits: Limits, before_reading: Callable[[], None]
) -> io.BufferedReader:
    """Wrap a stream so that it raises `tfs.LimitError` in a line that is too long. Closing it leaves `file` open.

    `before_reading` is called before each block is read from `file`.
    """
    return io.BufferedReader(_ShortLines(file, name, limits.file_size, before_reading))


class _ShortLines(io.RawIOBase):
    def __init__(self, file: BinaryIO, name: str, limit: int, before_reading: Callable[[], None]) -> None:
        self._before_reading, self._has_ended = before_reading, False
        self._read = getattr(file, "read1", file.read)
        self._name, self._limit, self._length = name, limit, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._length > self._limit:
            raise LimitError("file_size", self._limit, f"a line of {self._name} is too long")
        self._before_reading()
        data = b"" if self._has_ended else self._read(len(buffer))  # a terminal reports its end only once
        self._has_ended = not data
        end = max(data.rfind(b"\n"), data.rfind(b"\r"))
        self._length = self._length + len(data) if end < 0 else len(data) - end - 1
        buffer[: len(data)] = data
        return len(data)


def check_nesting(source: Source, limits: Limits) -> None:
    """Check the depth of brackets in a `.tfs` text. A full stop resets the depth, since `a < b.` has no closing `>`."""
    if sum(map(source.text.count, "[(<")) <= limits.nesting:
        return
    depth = 0
    for found in _BRACKETS.finditer(source.text):
        if found.lastgroup == "open":
            depth += 1
            if depth > limits.nesting:
                raise LimitError("nesting", limits.nesting, f"the term at {source.at(found.start())} is too deep")
        elif found.lastgroup is not None:
            depth = max(0, depth - 1) if found.lastgroup == "close" else 0


def check_relations(count: int, limits: Limits) -> None:
    if count > limits.relations:
        raise LimitError("relations", limits.relations, "the representation has too many relations")


def check_mrs(text: str, limits: Limits) -> None:
    """Check the number of relations in the text of an MRS, by counting their labels."""
    if len(text) > limits.relations:
        check_relations(sum(1 for _ in _MRS_RELATION.finditer(text)), limits)


def check_sentence(text: str, limits: Limits) -> None:
    """Refuse a sentence so long that even tokenizing would take too long. The parser counts tokens later."""
    if len(text) > limits.characters and len(text.strip()) > limits.characters:
        if len(text.split(None, limits.words)) > limits.words:
            raise LimitError("words", limits.words, "the sentence is too long")
        raise LimitError("characters", limits.characters, "the sentence is too long")
