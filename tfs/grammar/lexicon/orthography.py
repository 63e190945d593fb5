"""The spelling conventions of a language in a `.tfs` grammar, and the detokenizer that follows them.

The engine knows no language: the conventions come from the grammar's `set` statements, which are named below.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from attrs import Factory, define

from tfs.grammar.interface import Detokenizer
from tfs.grammar.lexicon.patterns import Pattern
from tfs.text.names import fold

# Soft hyphens, zero-width characters, marks of writing direction and variation selectors.
INVISIBLE = re.compile("[\u00ad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufe0f\ufeff]")
CASES: dict[str, Callable[[str], bool]] = {"lower": str.islower, "upper": str.isupper, "title": str.istitle}
_PLAIN_MARKS = str.maketrans("’‘ʼ´`\u2010\u2011", "'''''--")
_SPACE = re.compile(r"\s")


@define
class Orthography(Detokenizer):
    folds: list[tuple[str, str]] = Factory(list)
    """`fold`: spellings that count as the same, such as "ue" and "ü"."""
    skipped: set[str] = Factory(set)
    """`skip`: tokens that a parse may pass over."""
    readings: list[tuple[Pattern, Pattern]] = Factory(list)
    """`read`: tokens that may also be read as others, such as a contraction."""
    splits: list[tuple[Pattern, Pattern]] = Factory(list)
    """`split`: divisions of an unknown token into known ones, such as a stem and an affix."""
    conversions: list[tuple[Pattern, Pattern]] = Factory(list)
    """`convert`: the same for a token that has a capital inside a sentence, but is listed only in lower case."""
    writings: list[tuple[Pattern, Pattern]] = Factory(list)
    """`write`: replacements in a generated sentence, in order."""
    joiner: str | None = None
    """`compounds`: the mark at the end of a listed form that can begin a compound."""
    capitalised_by: list[str] = Factory(list)
    """`capitalise`: a generated sentence that ends in one of these tokens begins with a capital."""
    recased: set[str] = Factory(set)
    """`recase`: the `CASES` in which a whole sentence may be typed, so that its capitals carry no information."""
    titles: set[str] = Factory(set)
    """`titles`: words after which a capitalised token may be a name, even if the token is a known word."""
    name_parts: set[str] = Factory(set)
    """`name_parts`: the guesses that are tried for known words in a row of capitalised words, and nowhere else."""

    def normalise(self, form: str) -> str:
        """Return the spelling in which tokens are compared with lexical entries."""
        form = form.lower() if form.isalpha() and form.isascii() else fold(visible(form)).translate(_PLAIN_MARKS)
        for variant, standard in self.folds:
            form = form.replace(variant, standard)
        return form

    def join(self, tokens: Sequence[str]) -> str:
        text = " ".join(tokens)
        if self.joiner is not None:
            text = re.sub(rf"(?<=\S){re.escape(self.joiner)} (\S)", lambda found: found[1].lower(), text)
        for before, after in self.writings:
            text = _replace(text, before, after)
        if tokens and tokens[-1] in self.capitalised_by:
            text = re.sub(r"[^\W_]", lambda found: found[0].title(), text, count=1)
        return text


def visible(text: str) -> str:
    """Return a text without its invisible characters, and with plain spaces."""
    return text if text.isascii() else _SPACE.sub(" ", INVISIBLE.sub("", text))


def _replace(text: str, before: Pattern, after: Pattern) -> str:
    """Apply one `write` setting. Its pattern stands for whole tokens, except on a side where the pattern has a space.

    A token still counts as whole if an earlier setting has joined punctuation to the token.
    """
    opening = "" if before.text.startswith(" ") else r"(?:(?<!\S)|(?<=(?<!\S)[¿¡«„“(\[]))"
    closing = "" if before.text.endswith(" ") else r"""(?=[.,;:?!…»“”")\]]*(?!\S))"""
    return re.sub(opening + before.expression + closing, lambda found: after.fill(before.binding(found)), text)
