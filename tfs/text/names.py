"""How names and strings are compared, written and read in the `.tfs` notation."""

from __future__ import annotations

import re
import unicodedata

from tfs.text.tokens import NAME

_PLAIN_NAME = re.compile(rf"(?!(?:_|[0-9]+)\Z){NAME}\Z")
_ESCAPES = {"\\": "\\", '"': '"', "`": "`", "\n": "n", "\t": "t", "\r": "r"}
_UNESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}
_HEX = "[0-9a-fA-F]"
_ESCAPE = re.compile(
    rf"""\\u(?P<high>[dD][89abAB]{_HEX}{{2}})\\u(?P<low>[dD][c-fC-F]{_HEX}{{2}})
    |\\(?P<code>x{_HEX}{{2}}|(?:u|U0000)(?![dD][89a-fA-F]){_HEX}{{4}}|U00(?:0[1-9a-fA-F]|10){_HEX}{{4}})
    |\\(?P<char>[ntrbf]|[\W_])
    |(?P<unknown>\\.)""",
    re.VERBOSE,
)
_CONTROLS = "\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff"


def is_count(text: str) -> bool:
    """Whether a text is a number short enough for a count, a rank or an offset. `int` fails on a very long one.

    >>> is_count("12"), is_count("-1"), is_count("9" * 5000)
    (True, False, False)
    """
    return text.isdecimal() and len(text) <= 18


def fold(name: str) -> str:
    """Return the form in which names are compared: lower case, with composed accents.

    >>> fold("BÜRO"), fold("Straße")
    ('büro', 'straße')
    """
    return name.lower() if name.isascii() else unicodedata.normalize("NFC", name.lower())


def capitals(name: str) -> str:
    """Return a name in upper case, except for the letters that `fold` would not restore.

    >>> capitals("maß")
    'MAß'
    """
    result = "".join(char.upper() if char.upper().lower() == char else char for char in name)
    return result if fold(result) == name else name


def spell(name: str) -> str:
    """Return a name as the notation writes it, in backticks if the name needs them.

    >>> spell("de-en"), spell("*top*"), spell("3")
    ('de-en', '`*top*`', '`3`')
    """
    return name if _PLAIN_NAME.match(name) else quote(name, "`")


def quote(text: str, mark: str = '"') -> str:
    r"""`text` between two marks, on one line and escaped so that it is read back unchanged.

    >>> print(quote('a "b"\x07'), quote("n\u0303"))
    "a \"b\"\x07" "n\u0303"
    """
    quoted = mark + re.sub(rf"[\\{mark}{_CONTROLS}]", _escaped, text) + mark
    if unicodedata.is_normalized("NFC", quoted):
        return quoted
    return re.sub("[^\x00-\x7f\ud800-\udfff]", _escaped, quoted)  # a reader would compose the accents


def _escaped(found: re.Match[str]) -> str:
    code = ord(found[0])
    numbered = f"x{code:02x}" if code <= 0xFF else f"u{code:04x}" if code <= 0xFFFF else f"U{code:08x}"
    return "\\" + _ESCAPES.get(found[0], numbered)


def unquote(text: str) -> str:
    r"""The content of a string or of a name in backticks. A backslash that begins no escape is part of it.

    >>> print(unquote(r'"a\u00f1o"'), unquote(r'"C:\data"'))
    año C:\data
    """
    return _ESCAPE.sub(_unescaped, text[1:-1])


def _unescaped(found: re.Match[str]) -> str:
    if found["high"]:  # JSON writes a character beyond the first 65,536 as two halves
        return bytes.fromhex(found["high"] + found["low"]).decode("utf-16-be")
    if found["code"]:
        return chr(int(found["code"][1:], 16))
    return found["unknown"] or _UNESCAPES.get(found["char"], found["char"])


def unknown_escapes(text: str) -> list[int]:
    """The offsets of the backslashes that begin no escape in a string or a name in backticks."""
    return [found.start() for found in _ESCAPE.finditer(text) if found["unknown"]]
