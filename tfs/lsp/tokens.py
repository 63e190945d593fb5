"""Any text as tokens. Unlike the loader's lexer, this one never fails, for it sees files while they are typed."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from tfs.text.names import fold, unquote
from tfs.text.quotes import plain_tfs
from tfs.text.tokens import COMMENT, NAME, NAME_END, OPEN_STRING, QUOTED_NAME

_TOKEN = re.compile(
    rf"(?P<comment>{COMMENT})"
    rf"|(?P<string>{OPEN_STRING})"
    rf"|(?P<tag>#(?:{NAME})?)"
    rf"|(?P<integer>-?[0-9]+{NAME_END})"
    rf"|(?P<any>_{NAME_END})"
    rf"|(?P<name>{NAME}|{QUOTED_NAME})"
    r"|(?P<sign><=>|->|<-(?![0-9])|=>|::|:=|\|\||[][()<>,.:;=&|~^/])"
    r"|(?P<stray>[^\s\ufeff])"
)
_plain = functools.lru_cache(maxsize=4)(plain_tfs)


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int

    @property
    def name(self) -> str:
        """The form in which names are compared, or the content of a string."""
        if self.kind == "string":
            return unquote(self.text if self.text[1:].endswith('"') else self.text + '"')
        return fold(unquote(self.text) if self.text.startswith("`") else self.text)


def tokens(text: str, start: int = 0) -> Iterator[Token]:
    """The tokens from an offset on, with the comments but without the space between them."""
    for found in _TOKEN.finditer(_plain(text), start):
        yield Token(found.lastgroup or "stray", found[0], *found.span())
