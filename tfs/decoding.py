"""Bytes into text, for every file, stream and argument. A guessed encoding is logged as a warning, never printed."""

from __future__ import annotations

import codecs
import contextlib
import io
import logging
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, BinaryIO

from tfs.errors import Diagnostic, ReadError, Source

GUESSES = logging.getLogger("tfs.decoding")
GUESSES.addHandler(logging.NullHandler())

# That of UTF-32 begins like that of UTF-16, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
_SAMPLE = 4096
# Bytes that cannot be decoded travel as lone surrogates, so that they spoil only the input in which they stand.
_UNDECODED = re.compile("[\ud800-\udfff]")
_MARK_UNDECODED = "tfs.undecoded"
codecs.register_error(_MARK_UNDECODED, lambda error: ("\udc81", getattr(error, "end", 0)))
# UTF-8 that nobody would type in Windows-1252. Not all of it is so: ß before a closing quote is valid UTF-8.
_SURELY_UTF8 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xc2-\xef][\x80-\xbf]{1,2}){2}")


def decode(data: bytes, name: str) -> str:
    """The text of a whole file, tidied. Raises `tfs.ReadError` at the first byte that no encoding explains.

    >>> {decode("büro\\r\\n".encode(encoding), "a.tfs") for encoding in ("utf-8-sig", "utf-16-be", "cp1252")}
    {'büro\\n'}
    """
    if b"\0" not in data and codecs.BOM_UTF8 not in data:
        with contextlib.suppress(UnicodeDecodeError):
            return tidy(data.decode("utf-8"))
    return checked(Source(name, tidy("".join(lines(io.BytesIO(data), name))))).text


def lines(file: BinaryIO, name: str) -> Iterator[str]:
    """The lines of a stream as they arrive, with plain line ends. Pass what is made of them through `checked`."""
    stream = _Sampled(file)
    encoding = next((one for mark, one in _BYTE_ORDER_MARKS.items() if stream.sample.startswith(mark)), None)
    if encoding is None and (encoding := _unmarked_utf16(stream.sample)):
        GUESSES.warning("%s: warning: guessed the encoding %s, as there is no byte order mark", name, encoding)
    is_utf8, has_guessed = encoding in (None, "UTF-8"), False
    text = io.TextIOWrapper(
        io.BufferedReader(stream), encoding or "UTF-8", "surrogateescape" if is_utf8 else _MARK_UNDECODED
    )
    for number, line in enumerate(text, 1):
        line = line.removeprefix("\ufeff")  # on any line, since files get concatenated
        if is_utf8 and not line.isascii() and (guess := _as_windows_1252(line)) is not None:
            if not has_guessed:
                _report_windows_1252(f"{name}:{number}")
            line, has_guessed = guess, True
        yield line


def argument(text: str, name: str) -> str:
    """A command-line argument, decoded like a line of a file where the locale could not decode it."""
    if not _UNDECODED.search(text):
        return text
    try:
        text = text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text
    if (guess := _as_windows_1252(text)) is None:
        return text
    _report_windows_1252(name)
    return guess


def tidy(text: str) -> str:
    """`text` without a byte order mark, with plain line ends and composed accents."""
    return unicodedata.normalize("NFC", text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))


def tidied(source: Source) -> Source:
    """The source with its text tidied."""
    text = tidy(source.text)
    return source if text == source.text else Source(source.name, text, source.first_line)


def legible(text: str) -> str:
    """`text` with a replacement character for each byte that could not be decoded."""
    return _UNDECODED.sub("\ufffd", text)


def checked(source: Source) -> Source:
    """The source itself. Raises `tfs.ReadError` if it holds bytes that could not be decoded."""
    if found := _UNDECODED.search(source.text):
        position = Source(source.name, legible(source.text), source.first_line).at(found.start())
        raise ReadError(Diagnostic("this is not UTF-8, UTF-16 or Windows-1252", position, "save the file as UTF-8"))
    return source


def _unmarked_utf16(sample: bytes) -> str | None:
    """UTF-16 shows by the zero beside each Latin letter, or in other scripts by the one beside a line end."""
    units = [sample[at : at + 2] for at in range(0, len(sample) - 1, 2)]
    for encoding, high in (("UTF-16-LE", 1), ("UTF-16-BE", 0)):
        latin = sum(not unit[high] and unit[1 - high] > 0 for unit in units)
        line_ends = units.count("\n".encode(encoding))
        if 2 * latin > len(units) or (2 * line_ends > sample.count(b"\n") and not sample.isascii()):
            return encoding
    return None


def _as_windows_1252(line: str) -> str | None:
    """None if the line was UTF-8, is damaged UTF-8, or has a byte that Windows-1252 lacks."""
    if not _UNDECODED.search(line):
        return None
    data = line.encode("utf-8", "surrogateescape")
    try:
        return None if _SURELY_UTF8.search(data) else data.decode("cp1252")
    except UnicodeDecodeError:
        return None


def _report_windows_1252(place: str) -> None:
    GUESSES.warning("%s: warning: this is not UTF-8; guessed the encoding Windows-1252", place)


class _Sampled(io.RawIOBase):
    """A stream whose start can be looked at first. It waits for no more than a short line, and leaves `file` open."""

    def __init__(self, file: BinaryIO) -> None:
        self._read = getattr(file, "read1", file.read)
        self.sample: bytes = b""
        self._has_ended = False
        while len(self.sample) < len(codecs.BOM_UTF32) and b"\n" not in self.sample and not self._has_ended:
            self.sample += self._next(_SAMPLE)
        self._unread = self.sample

    def _next(self, size: int) -> bytes:
        """A terminal reports its end only once."""
        data = b"" if self._has_ended else self._read(size)
        self._has_ended = not data
        return data

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._unread = self._unread[: len(buffer)] or self._next(len(buffer)), self._unread[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)
