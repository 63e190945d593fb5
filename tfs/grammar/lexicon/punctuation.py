"""Which characters of a sentence carry no meaning, so that a parse may pass over them."""

from __future__ import annotations

import re
import unicodedata

# Soft hyphens, zero-width characters, marks of writing direction and variation selectors.
INVISIBLE = re.compile("[\u00ad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufe0f\ufeff]")

HYPHENS = "-\u2010\u2011"
# Unicode counts these characters as punctuation, but each of them stands for a word.
_WORD_SIGNS = "#%&*/@\\§¶†‡‰‱′″‴٪＃％＆＊／＠＼"
_QUOTES = "\"'„“”‚‘’«»"
_FIGURE_BEFORE = re.compile(r"\d\.? ?\Z")
_FIGURE_AFTER = re.compile(r" ?\d")


def is_punctuation(text: str) -> bool:
    """Whether a text has only marks that structure a sentence. A sign for a word, such as `%` or `€`, is no such mark.

    >>> is_punctuation("«?!»"), is_punctuation("%"), is_punctuation("<")
    (True, False, False)
    """
    return all(unicodedata.category(char)[0] == "P" and char not in _WORD_SIGNS for char in text)


def belongs_to_figure(text: str, offset: int) -> bool:
    """Whether the mark at an offset changes what a figure means: as a sign, a decimal point, a range or a unit.

    >>> [belongs_to_figure(text, 2) for text in ["a -5", "a .5", "2 - 3", '12" pizza', "a - b", "12, 13"]]
    [True, True, True, True, False, False]
    """
    mark, before = text[offset], text[offset - 1 : offset]
    is_dash = unicodedata.category(mark) == "Pd"
    if text[offset + 1 : offset + 2].isdigit() and (is_dash or (mark in ".," and not before.isalpha())):
        return True
    if is_dash or mark == ":":
        return bool(_FIGURE_BEFORE.search(text, max(0, offset - 3), offset) and _FIGURE_AFTER.match(text, offset + 1))
    return mark in _QUOTES and before.isdigit() and not any(quote in text[:offset] for quote in _QUOTES)
