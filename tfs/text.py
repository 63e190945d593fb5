"""The spelling of names and strings in the rule language."""

from __future__ import annotations

import re
import unicodedata

from tfs.decoding import decode as decode
from tfs.decoding import tidy as tidy

# Python's \w leaves out the combining marks, without which many scripts cannot be written.
_MARKS = (
    "\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf-\u05c7\u0610-\u061a\u064b-\u065f\u0670\u0900-\u0963"
    "\u0966-\u109f\u1780-\u17d3\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\u3099\u309a\ufe20-\ufe2f"
)
LETTER = rf"[\w{_MARKS}]"
NAME = rf"{LETTER}+(?:-{LETTER}+)*"

_PLAIN_NAME = re.compile(rf"(?!(?:_|[0-9]+)\Z){NAME}\Z")
_ESCAPES = {"\n": "n", "\t": "t", "\r": "r"}
_UNESCAPES = {letter: char for char, letter in _ESCAPES.items()}


def is_count(text: str) -> bool:
    """Whether a text is a number short enough for a count, a rank or an offset. `int` fails on a very long one.

    >>> is_count("12"), is_count("-1"), is_count("9" * 5000)
    (True, False, False)
    """
    return text.isdecimal() and len(text) <= 18


def fold(name: str) -> str:
    """The form in which names are compared.

    >>> fold("BÜRO"), fold("Straße")
    ('büro', 'straße')
    """
    return name.lower() if name.isascii() else unicodedata.normalize("NFC", name.lower())


def capitals(name: str) -> str:
    """A folded name in upper case, but for the letters that would fold back to something else.

    >>> capitals("maß")
    'MAß'
    """
    result = "".join(char.upper() if char.upper().lower() == char else char for char in name)
    return result if fold(result) == name else name


def spell(name: str) -> str:
    """A name as the language writes it, in backticks if it needs them.

    >>> spell("de-en"), spell("*top*"), spell("3")
    ('de-en', '`*top*`', '`3`')
    """
    return name if _PLAIN_NAME.match(name) else quote(name, "`")


def quote(text: str, mark: str = '"') -> str:
    """`text` between two marks, escaped so that `unquote` gives it back."""
    return mark + re.sub(rf"[\\{mark}\n\t\r]", lambda found: "\\" + _ESCAPES.get(found[0], found[0]), text) + mark


def unquote(text: str) -> str:
    """The content of a string or of a name in backticks."""
    return re.sub(r"\\(.)", lambda found: _UNESCAPES.get(found[1], found[1]), text[1:-1], flags=re.DOTALL)
