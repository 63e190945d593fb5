"""Undoes what a word processor does to a notation: typographic quotes around strings, and no-break spaces.

Comments, and strings that are already in plain quotes, stay as they are. Each character is replaced by exactly one
character, so that positions in the text stay valid.
"""

from __future__ import annotations

import re

from tfs.text.lazy_patterns import lazy_pattern
from tfs.text.tokens import OPAQUE

_DOUBLE, _SINGLE = "“”„‟«»", "‘’‚‛"
_SPACES = "\u00a0\u2007\u2009\u202f"
_PLAIN = str.maketrans(dict.fromkeys(_DOUBLE, '"') | dict.fromkeys(_SINGLE, "'") | dict.fromkeys("\t" + _SPACES, " "))
_TYPOGRAPHIC = lazy_pattern(f"[{_DOUBLE}{_SINGLE}{_SPACES}]")
_QUOTES = lazy_pattern(f"[{_DOUBLE}{_SINGLE}]")

_STRING = r'"(?:[^"\\]|\\.)*+"'
_CURLY = r'(?:[“”„‟](?:[^"“”„‟\\\n]|\\.)*+["“”]|[«»](?:[^"«»\\\n]|\\.)*+[«»])'
_HALF_CURLY = r'"(?:[^"“”\\\n]|\\.)*+[“”]'
# Whoever typed the quotes around a string also got its apostrophes curled.
_CURLED = lazy_pattern(rf"\A.|.\Z|[{_SINGLE}]|\\.")

_TFS = lazy_pattern(rf"{OPAQUE}|(?P<string>{_CURLY}|{_HALF_CURLY})")
# In TDL and MRS a name may hold such quotes, so they count only at the start of a token.
_TDL = lazy_pattern(
    rf'''"""(?:[^"\\]|\\.|"(?!""))*+"""|{_STRING}|;[^\n]*|\#\|.*?\|\#|\^(?:[^$\\]|\\.)*+\$|\((?:[^()\\]|\\.)*+\)
    |(?P<marks>[“”„]{{3}}(?:[^"“”]|["“”](?![“”]{{2}}))*+[“”]{{3}})
    |(?<![^\s<,&=!])(?:(?P<string>{_CURLY})(?=[\s\]>,.&!;]|\Z)|(?P<symbol>[‘’]\w[^\s\]>,.&!;]*+))''',
    re.VERBOSE | re.DOTALL,
)
_TDL_OPENING = lazy_pattern(rf"[{_DOUBLE}{_SINGLE}](?:(?<![^\s<,&=!].)|[“”„]{{2}})[^\n]*")
# These may end something that began on an earlier line, so that a `;` before them starts no comment.
_TDL_CLOSING = lazy_pattern(r'["$)]|\|#|[“”]{2}')
_TDL_DEFINED = lazy_pattern(rf"(?<!\S)([{_DOUBLE}{_SINGLE}][^\s:]*+)\s*:[=<+]")
_MRS = lazy_pattern(rf"{_STRING}|(?<![^\s\[{{:,>])(?P<string>{_CURLY})(?=[\s\]}}:,<]|\Z)|(?P<marks>[\t{_SPACES}])")
_XML = lazy_pattern(r"<[^<>]*>")
_IN_TAG = lazy_pattern(rf"""{_STRING}|'[^']*'|(?P<string>{_CURLY})|(?P<marks>[‘’][^‘’]*[‘’]|[{_SPACES}])""")


def plain_tfs(text: str) -> str:
    """Return a `.tfs` text with plain quotes around its strings.

    >>> print(plain_tfs('word „o’clock“ = a[B "“x”"]. % “so”'))
    word "o'clock" = a[B "“x”"]. % “so”
    """
    return _TFS.sub(_plain, text) if _QUOTES.search(text) else text


def plain_tdl(text: str) -> str:
    """Return TDL with plain quotes around strings and before symbols. A defined name that starts with a quote stays."""
    if not _may_open_in_tdl(text):
        return text
    names = set(_TDL_DEFINED.findall(text))
    return _TDL.sub(lambda found: found[0] if found[0] in names else _plain(found), text)


def _may_open_in_tdl(text: str) -> bool:
    """Whether a typographic quote starts a token outside comment lines. This spares reading a large lexicon twice."""
    lines = (text[text.rfind("\n", 0, found.start()) + 1 : found.end()] for found in _TDL_OPENING.finditer(text))
    return any(not line.startswith(";") or _TDL_CLOSING.search(line) for line in lines)


def plain_mrs(text: str, is_xml: bool = False) -> str:
    """SimpleMRS, JSON or XML with plain quotes around its strings, and plain spaces between them."""
    if "\t" not in text and not _TYPOGRAPHIC.search(text):
        return text
    return _XML.sub(lambda tag: _IN_TAG.sub(_plain, tag[0]), text) if is_xml else _MRS.sub(_plain, text)


def plain_sentence(text: str, known: str) -> str:
    """Return a sentence with plain quotes, apostrophes and spaces, except for the characters in `known`."""
    return _TYPOGRAPHIC.sub(lambda found: found[0] if found[0] in known else found[0].translate(_PLAIN), text)


def meant(name: str, text: str) -> str:
    """The typographic characters that a file of a TDL grammar has outside comments. Spaces count only in REPP."""
    chars = [char for char in _DOUBLE + _SINGLE + (_SPACES if name.endswith(".rpp") else "") if char in text]
    uncommented = re.sub(r"(?m)^\s?;.*", "", text) if chars else ""
    return "".join(char for char in chars if char in uncommented)


def _plain(found: re.Match[str]) -> str:
    if found.lastgroup == "string":
        return _CURLED.sub(lambda mark: mark[0].translate(_PLAIN), found[0])
    return found[0].translate(_PLAIN) if found.lastgroup else found[0]
