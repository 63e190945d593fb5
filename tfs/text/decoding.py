"""Turns bytes into text, for every file, stream and argument.

Valid UTF-8 is always UTF-8, and a byte order mark announces UTF-16 or UTF-32. Any other text is in the encoding that
its `coding:` comment or the user names. Failing that, one call of `charset_normalizer` decodes it, with a warning.
"""

from __future__ import annotations

import codecs
import contextlib
import io
import logging
import math
import re
import unicodedata
from collections.abc import Iterator
from contextvars import ContextVar

from tfs.errors import Diagnostic, Error, ReadError, Source

_LOG = logging.getLogger("tfs.decoding")
_LOG.addHandler(logging.NullHandler())
_GUESS_WARNING = "%s: warning: this is not UTF-8; guessed the encoding Windows-1252; --encoding names another"

# The mark of UTF-32 begins like that of UTF-16, so it comes first.
_WIDE = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
# Bytes that cannot be decoded travel as lone surrogates, so that they spoil only the input in which they stand.
_UNDECODED = re.compile("[\ud800-\udfff]")
_MARK_UNDECODED = "tfs.undecoded"
codecs.register_error(_MARK_UNDECODED, lambda error: ("\udc81", getattr(error, "end", 0)))
# A comment on one of the first two lines, as Emacs writes it. Emacs has names such as iso-latin-1-unix.
_CODING = re.compile(
    rb"(?:.*\n)??[ \t]*;.*?\bcoding[:=][ \t]*(?:iso-(?=latin))?([-\w.]+?)(?:-unix|-dos|-mac)?(?![-\w.])", re.I
)

_named: ContextVar[str | None] = ContextVar("encoding", default=None)
named_encoding = _named.get
"""Gives the encoding that the user has named for texts that are not UTF-8, or None."""


@contextlib.contextmanager
def assuming(encoding: str | None) -> Iterator[None]:
    """Within a `with` block, read the texts that are not UTF-8 in `encoding`. Raise `tfs.Error` if that is unknown."""
    if encoding is not None and not _is_encoding(encoding):
        raise Error(f"there is no encoding {encoding}; some names are koi8-r, euc-jp and utf-16-le")
    token = _named.set(encoding or _named.get())
    try:
        yield
    finally:
        _named.reset(token)


def _is_encoding(name: str) -> bool:
    try:
        b"text".decode(name, _MARK_UNDECODED)
    except (LookupError, ValueError):
        return False
    return True


def _is_wide(encoding: str) -> bool:
    """Whether an encoding has several bytes even for ASCII, as UTF-16 has."""
    return b"\0" in "a".encode(encoding)


def decode(data: bytes, name: str) -> str:
    r"""Return the tidied text of a whole file. Raise `tfs.ReadError` at the first byte that cannot be decoded.

    >>> {decode("büro\r\n".encode(encoding), "a.tfs") for encoding in ("utf-8-sig", "utf-16", "cp1252")}
    {'büro\n'}
    """
    if b"\0" not in data and b"\x1b" not in data and codecs.BOM_UTF8 not in data:  # ISO 2022 passes for UTF-8
        with contextlib.suppress(UnicodeDecodeError):
            return tidy(data.decode("utf-8"))
    encoding = _named.get()
    if (found := _CODING.match(data)) and not re.fullmatch("(?i)utf-?8", declared := found[1].decode()):
        if not _is_encoding(declared):
            position = Source(name, found[0].decode("latin-1")).at(found.start(1))
            raise ReadError(Diagnostic(f"there is no encoding {declared}", position, "save the file as UTF-8"))
        encoding = declared
    is_marked = data.startswith((codecs.BOM_UTF8, *_WIDE["utf-32"], *_WIDE["utf-16"]))
    if encoding is not None and not is_marked and _is_wide(encoding) == (b"\0" in data):
        return checked(Source(name, tidy(data.decode(encoding, _MARK_UNDECODED)))).text
    return checked(Source(name, tidy("".join(lines(io.BufferedReader(io.BytesIO(data)), name, encoding))))).text


def lines(file: io.BufferedReader, name: str, encoding: str | None) -> Iterator[str]:
    """Yield the lines of a stream as they arrive. The caller must pass each input through `checked`."""
    start = file.peek(len(codecs.BOM_UTF32))
    wide = next((codec for codec, marks in _WIDE.items() if start.startswith(marks)), None)
    if encoding is not None and _is_wide(encoding):
        wide, encoding = wide or (encoding if b"\0" in start else None), None
    if wide is None and start[:2].count(0) == 1:
        hint = "if it is UTF-16 without a byte order mark, give --encoding utf-16-le or utf-16-be"
        message = f"{name} has a zero byte in its first character, so it is no text in a known encoding"
        raise ReadError(Diagnostic(message, hint=hint))
    has_guessed = False
    text = io.TextIOWrapper(file, wide or "utf-8", _MARK_UNDECODED if wide else "surrogateescape")
    for number, line in enumerate(text, 1):
        if encoding is None and line.isascii():
            yield line
            continue
        line = line.removeprefix("\ufeff")  # on any line, since files get concatenated
        if wide is None and (other := _decode_line(line, encoding)) is not None:
            if encoding is None and not has_guessed:
                _LOG.warning(_GUESS_WARNING, f"{name}:{number}")
            line, has_guessed = other, True
        yield line


def argument(text: str, name: str) -> str:
    """Return a command-line argument as text. What the locale could not decode is decoded like a line of a file."""
    try:
        text = text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text
    encoding = _named.get()
    other = None if encoding is not None and _is_wide(encoding) else _decode_line(text, encoding)
    if other is not None and encoding is None:
        _LOG.warning(_GUESS_WARNING, name)
    return text if other is None else other


def _decode_line(line: str, encoding: str | None) -> str | None:
    """Decode a line anew that was read as UTF-8. Return None if the line is valid UTF-8, or fits no encoding."""
    if _is_decoded(line) and not (encoding and "\x1b" in line):
        return None
    data = line.encode("utf-8", "surrogateescape")
    if encoding is not None:
        return data.decode(encoding, _MARK_UNDECODED)
    from charset_normalizer import from_bytes  # importing takes a while, and most texts do without

    # A grammar does not look like prose, so the library's measure of how odd a text is must not refuse the line.
    best = from_bytes(data, cp_isolation=["cp1252"], threshold=math.inf, preemptive_behaviour=False).best()
    return None if best is None else str(best)


def _is_decoded(text: str) -> bool:
    """Whether a text has no undecoded byte. Encoding the text tells so much sooner than a regular expression does."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def tidy(text: str) -> str:
    """Return a text without a byte order mark, with plain line ends and with composed accents."""
    return unicodedata.normalize("NFC", text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))


def tidied(given: str | Source, name: str = "<input>") -> Source:
    """Return a source with a tidied text. A string becomes a source called `name`."""
    source = given if isinstance(given, Source) else Source(name, given)
    text = tidy(source.text)
    return source if text == source.text else Source(source.name, text, source.first_line)


def legible(text: str) -> str:
    """Return a text with a replacement character for each byte that could not be decoded."""
    return _UNDECODED.sub("\ufffd", text)


def checked(source: Source) -> Source:
    """Return the source, or raise `tfs.ReadError` if the source holds bytes that could not be decoded."""
    if not _is_decoded(source.text) and (found := _UNDECODED.search(source.text)):
        position = Source(source.name, legible(source.text), source.first_line).at(found.start())
        hint = "save the file as UTF-8, or name its encoding with --encoding"
        raise ReadError(Diagnostic("this is not UTF-8, nor valid in the encoding that was tried", position, hint))
    return source
