"""Changes to whole tokens and lines. Changes to bytes alone would seldom get past a reader's syntax."""

from __future__ import annotations

import random
import re
from collections.abc import Sequence

_TOKEN = re.compile(rb'"[^"\n]*"|[-#\w\x80-\xff]+|\s+|.', re.DOTALL)
_AWKWARD = [
    *b'"" `` 0 -1 4294967296 null true [] {} <> () top *top* string list _ #x ... \\ \\9 (?P<x> \0 \xff'.split(),
    *(text.encode() for text in ("²", "٣", "İ", "ß", "\u2028", "\ufeff", "\u0308", "9" * 5000)),
]


def _kind(token: bytes) -> object:
    return (token.isupper(), token.isdigit()) if token[:1].isalnum() else token[:1] if len(token) > 1 else None


def mutate(data: bytes, seeds: Sequence[bytes], chance: random.Random) -> bytes:
    """`data` with one token or line dropped, added or replaced. New material is from `seeds`."""
    donor = chance.choice(seeds)
    if chance.random() < 0.2:
        parts, spare = data.splitlines(keepends=True), donor.splitlines(keepends=True)
    else:
        parts, spare = _TOKEN.findall(data), _TOKEN.findall(donor)
    at = chance.choice([number for number, part in enumerate(parts) if not part.isspace()] or [0])
    alike = [part for part in spare if parts and _kind(part) == _kind(parts[at])]
    start = chance.randrange(len(spare))
    match chance.randrange(8):
        case 0:
            del parts[at : at + chance.choice([1, 1, 2, 5])]
        case 1:
            parts[at:at] = spare[start : start + chance.randint(1, 8)]
        case 2:
            parts[at : at + 1] = [chance.choice(_AWKWARD)]
        case _:
            parts[at : at + 1] = [chance.choice(alike or spare)]
    return b"".join(parts)
