"""Cutting a stream of lines into inputs, which are in the list notation or in a format of MRS, DMRS or EDS.

The first character of an input shows its format, and the input ends when its brackets are closed. Nothing is parsed, so
a faulty input does not cost the inputs after it. An indexed MRS has the brackets of a list, and is cut out like one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from tfs.text.lazy_patterns import lazy_pattern
from tfs.text.quotes import plain_mrs, plain_tfs
from tfs.text.tokens import OPAQUE, STRING

_XML_WRAPPING = r"<\?xml\b[^>]*>|<!DOCTYPE\b[^>]*>|<!--.*?-->|</?d?mrs-list\b[^>]*>"
_XML_OPENER = r"<d?mrs(?=/?>|\s+\w+\s*=|\s*$)"
_BRACES = rf"{STRING}|(?P<open>\{{)|(?P<close>\}})"
_DMRS_OPENER = r"dmrs(?:\s+[^\s{]+)?\s*\{"
_EDS_NAME = r"[^\s\"':,<(\[\]{}]"
_EDS_IDENTIFIER = r"#[^\s{]++\s*"
_EDS_OPENER = rf"(?:{_EDS_IDENTIFIER})?\{{\s*{_EDS_NAME}*+:(?!\s*[\"'\[{{])"
_PENMAN_OPENER = r"\(\s*[^\s()/]+\s*/"


class _Format:
    """The patterns by which the inputs of one format are found."""

    def __init__(self, opener: str, brackets: str, fresh_start: str) -> None:
        self.opener = lazy_pattern(opener)
        self.brackets = lazy_pattern(brackets)
        """Finds the groups `open` and `close`, and the strings and comments in which brackets do not count."""
        self.fresh_start = lazy_pattern(fresh_start)
        """Fits the first line of an input, but hardly any line inside an input."""


_LIST = "tfs"
_FORMATS = {
    "mrx": _Format(_XML_OPENER, rf"<!--.*?-->|(?P<open>{_XML_OPENER})|(?P<close></d?mrs\s*>)", _XML_OPENER),
    "simpledmrs": _Format(_DMRS_OPENER, _BRACES, _DMRS_OPENER),
    "eds": _Format(rf"{_EDS_OPENER}|{_EDS_IDENTIFIER}(?:\{{|$)|\{{\s*(?:[(|]|$)", _BRACES, _EDS_OPENER),
    "mrsjson": _Format(r"\{", _BRACES, r'\{\s*(?:"(?:top|index|relations|constraints|variables|nodes|links)"|$)'),
    "dmrspenman": _Format(_PENMAN_OPENER, rf"{STRING}|(?P<open>\()|(?P<close>\))", _PENMAN_OPENER),
    "simplemrs": _Format(
        r"\[",
        rf"{STRING}|(?P<open>\[)|(?P<close>\])",
        rf"\[\s*(?:<[^<>]*>\s*)?(?:{STRING}\s*)?(?i:L?TOP|INDEX|RELS):",
    ),
    _LIST: _Format("<", rf"{OPAQUE}|(?P<open><)|(?P<close>>(?:\s*\.)?)", "<"),
}
_CUT_LIKE = {"dmrx": "mrx", "dmrsjson": "mrsjson", "edsjson": "mrsjson", "edspenman": "dmrspenman"}
_ACE_LINE = r"(?m:^)(?:(?:SENT|SKIP|NOTE|WARNING|ERROR):|# ?::).*"
"""What ACE prints between the results of its inputs, and the metadata before a graph in PENMAN."""
_ACE_TREES = lazy_pattern(r"\s*;.*")
"""ACE prints the derivation after an MRS, on the same line."""
_INDEXED = lazy_pattern(r"<\s*(?:h\d+\s*,\s*)?[a-z]+\d+(?:\s*:\s*[^\s,:]+)*+\s*,\s*\{\s*(?:\}|[^\s(){},]+\s*[:(])")
_BETWEEN_INPUTS = lazy_pattern(rf"(?:[\s\ufeff]+|%.*|{_ACE_LINE}|{_XML_WRAPPING}|\[\])*")
_CHANGE_OF_DEPTH = {"open": 1, "close": -1, None: 0}
_LEADING = lazy_pattern(rf"(?:[\s\ufeff]+|%.*|{_ACE_LINE})*")
_SIMPLEMRS = lazy_pattern(r'\[\s*(?:[<"“”„«»\]]|[^\s:<>\[\]]+:)')
_COMMENT = lazy_pattern(rf"({STRING})|%.*")
_EMPTY_XML = lazy_pattern(r"<d?mrs\b[^<>]*/>")
_BY_OPENING = [
    (format, re.compile(pattern, re.DOTALL))
    for format, pattern in {
        "simpledmrs": _DMRS_OPENER,
        "eds": rf"{_EDS_IDENTIFIER}\{{|\{{\s*(?:[(|:]|{_EDS_NAME}++:\s*(?:[(|}}]|{_EDS_NAME}++\s*[:<(\[{{]))",
        "dmrsjson": r'(?:\[\s*)?\{.*"(?:nodes|links)"\s*:\s*\[',
        "edsjson": r'(?:\[\s*)?\{.*"nodes"\s*:\s*\{',
        "mrsjson": r"(?:\[\s*)?\{",
        "dmrx": rf"(?:\s|{_XML_WRAPPING})*?<dmrs(?:-list|(?=/?>|\s+\w+\s*=|\s*$))",
        "mrx": f"{_XML_WRAPPING}|{_XML_OPENER}",
        "dmrspenman": rf"{_PENMAN_OPENER}.*\s:(?:cvarsort|[\w-]+-(?:N?EQ|H|HEQ)(?:-of)?)\s",
        "edspenman": rf'{_PENMAN_OPENER}.*\s:(?:lnk\s+"<|carg\s+"|BV(?:-of)?\s|type\s+[exipu][\s)])',
    }.items()
]


def recognise(text: str) -> str | None:
    """Return the format of MRS, DMRS or EDS that a text is in, or None for the list notation.

    >>> from tfs.semantics.codecs import recognise
    >>> recognise("[ TOP: h0 RELS: < > ]"), recognise('{"top": "h0"}'), recognise("< date[HD #h] >")
    ('simplemrs', 'mrsjson', None)
    """
    text = text[_skip(_LEADING, text, 0) :]
    if format := next((format for format, opening in _BY_OPENING if opening.match(text)), None):
        return format
    if _INDEXED.match(text):
        return "indexedmrs"
    return "simplemrs" if _SIMPLEMRS.match(text) else None


def split(lines: Iterable[str], format: str | None = None) -> Iterator[tuple[int, str]]:
    """Yield each input with the number of its first line, as soon as the input is complete.

    An input whose brackets stay open ends where another input begins in column 1 or after a blank line. A list in such
    a place is part of the open input if that input goes on to close its brackets. Text that opens no input is yielded
    up to the end of its line, for the reader to refuse. If `format` is given, no other format is looked for.

    >>> from tfs.semantics.codecs import split
    >>> list(split(["< a,", "  b >. < c >", "< broken[", "[ TOP: h0 ]"]))
    [(1, '< a,\\n  b >.'), (2, '< c >'), (3, '< broken['), (4, '[ TOP: h0 ]')]
    """
    return _Splitter(format and _CUT_LIKE.get(format, format)).split(lines, 1)


class _Splitter:
    def __init__(self, format: str | None, allows_nesting: bool = True) -> None:
        self._allows_nesting = allows_nesting
        self._has_nested = False
        """Whether the open input has a line that could begin an input, but was taken for a list inside it."""
        self.pieces: list[str] = []
        """The lines of the input that is open."""
        self._formats = [*_FORMATS] if format is None else [format if format in _FORMATS else _LIST]
        self._format = _LIST
        self._first_line = self._depth = 0
        self._punctuation = ""
        """The characters that may follow the last input: a full stop, or the comma and bracket of a JSON array."""

    def split(self, lines: Iterable[str], first_line: int) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(lines, first_line):
            yield from self.feed(number, line.rstrip("\r\n"))
        if self.pieces:
            yield from self._give_up()

    def take(self) -> tuple[int, str]:
        text, self.pieces, self._has_nested = "\n".join(self.pieces).rstrip(), [], False
        return self._first_line, text

    def _give_up(self) -> Iterator[tuple[int, str]]:
        """End an input whose brackets stay open. The lists that seemed to be inside it were further inputs."""
        has_nested, (number, text) = self._has_nested, self.take()
        if has_nested:
            yield from _Splitter(_LIST, allows_nesting=False).split(text.split("\n"), number)
        else:
            yield number, text

    def feed(self, number: int, written: str) -> Iterator[tuple[int, str]]:
        line = plain_tfs(plain_mrs(written))  # only to find the brackets: an input is handed on as it is written
        if self.pieces and self._opens_array(line):
            self.pieces = []
        elif self.pieces and self._starts_afresh(line):
            if re.match(r"\s*<(?!d?mrs)", line) and self._awaits_value():
                self._has_nested = True
            else:
                yield from self._give_up()
        at = 0
        while True:
            if not self.pieces:
                at = self._next_input(line, at)
                if at == len(line):
                    return
                self._first_line, self._depth = number, 0
                format = next((name for name in self._formats if _FORMATS[name].opener.match(line, at)), None)
                if format is None and line[at:].strip() == "[" and "mrsjson" in self._formats:
                    return
                if format is None:
                    yield number, written[at:].rstrip()
                    return
                self._format = format
            end = self._end(line, at)
            self.pieces.append(written[at:end])
            if end is None:
                return
            self._punctuation = {_LIST: ".", "mrsjson": ",]", "eds": ",]"}.get(self._format, "")
            yield self.take()
            at = _skip(_ACE_TREES, line, end) if self._format == "simplemrs" else end

    def _next_input(self, line: str, at: int) -> int:
        while (at := _skip(_BETWEEN_INPUTS, line, at)) < len(line):
            opens_array = line[at] == "[" and line[at + 1 :].lstrip().startswith("{")
            if line[at] not in self._punctuation and not opens_array:
                break
            at += 1
        return at

    def _end(self, line: str, at: int) -> int | None:
        if self._format == "mrx" and not self._depth and (empty := _EMPTY_XML.match(line, at)):
            return empty.end()
        for bracket in _FORMATS[self._format].brackets.finditer(line, at):
            self._depth += _CHANGE_OF_DEPTH[bracket.lastgroup]
            if not self._depth:
                return bracket.end()
        return None

    def _opens_array(self, line: str) -> bool:
        """A lone `[` is taken for SimpleMRS until the next line shows that it opened a JSON array."""
        return line.lstrip().startswith("{") and "".join(self.pieces).strip() == "["

    def _awaits_value(self) -> bool:
        """Return whether the open input is a list that has broken off where a further list can stand."""
        if self._format != _LIST or not self._allows_nesting:
            return False
        written = (_COMMENT.sub(r"\1", piece).rstrip() for piece in reversed(self.pieces))
        last = next(filter(None, written), "")
        return not last.endswith(("[", "]", ">", ".", ")", '"'))

    def _starts_afresh(self, line: str) -> bool:
        if self._format == "eds" and not self._depth:  # so far there is only an identifier
            return not line.lstrip().startswith("{")
        if not self.pieces[-1].strip():
            line = line.lstrip()
        formats = (name for name in self._formats if (name, self._format) != (_LIST, "mrx") or line.startswith("< "))
        return any(_FORMATS[name].fresh_start.match(line) for name in formats)


def _skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at
