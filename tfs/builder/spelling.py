"""Spells a user's names and strings for the notation. No text of a user reaches a built grammar in any other way."""

from __future__ import annotations

import functools
import re
import reprlib
import unicodedata
from importlib import resources

from tfs.text.names import capitals, fold, quote, spell

_SURROGATE = re.compile("[\ud800-\udfff]")
_LARGEST_INTEGER = 10**3999


class UnfitError(Exception):
    """A Python value that cannot stand where it was given. The builder adds the call that gave it."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        self.message, self.hint = message, hint


def shown(value: object) -> str:
    """Return a value as a message shows it, shortened if it is long."""
    return "a huge integer" if isinstance(value, int) and abs(value) >= _LARGEST_INTEGER else reprlib.repr(value)


@functools.cache
def _keywords() -> re.Pattern[str]:
    grammar = resources.files("tfs.language").joinpath("language.lark").read_text(encoding="utf-8")
    return re.compile("|".join(re.findall(r"(?m)^[A-Z_]+(?:\.\d)?: /([a-z-]+)[(@]", grammar)), re.IGNORECASE)


def checked_text(text: object, kind: str = "string") -> str:
    """Return a `str` that a file can hold. `kind` says what the text is meant to be."""
    if not isinstance(text, str):
        raise UnfitError(f"a {kind} must be a str, and not {shown(text)}")
    if _SURROGATE.search(text):
        raise UnfitError(f"the {kind} {shown(text)} holds a surrogate, which is no character")
    return str.__str__(text)  # the value itself, also for a member of an enumeration of strings


def name(text: object, is_feature: bool = False) -> str:
    """Return a name, in backticks if it has special characters or could be taken for a keyword.

    >>> name("Büro"), name("rule"), name("a. b"), name("rule", is_feature=True)
    ('büro', '`rule`', '`a. b`', 'RULE')
    """
    folded = fold(checked_text(text, "name"))
    if not folded:
        raise UnfitError("a name cannot be empty")
    if is_feature:
        upper = capitals(folded)
        return spell(upper if unicodedata.is_normalized("NFC", upper) else folded)  # a reader would compose the accents
    return quote(folded, "`") if _keywords().fullmatch(folded) else spell(folded)


def string(text: object) -> str:
    return quote(checked_text(text))


def integer(number: object) -> str:
    if not isinstance(number, int) or isinstance(number, bool):
        raise UnfitError(f"expected an integer, and not {shown(number)}")
    if abs(number) >= _LARGEST_INTEGER:
        raise UnfitError("an integer must have fewer than 4,000 digits")
    return str(int(number))


def word_form(text: object) -> str:
    """Return a string for a place where the notation reads a pattern, with its braces doubled to stay plain text.

    >>> print(word_form("{x}"))
    "{{x}}"
    """
    return quote(re.sub("[{}]", r"\g<0>\g<0>", checked_text(text, "spelling")))
