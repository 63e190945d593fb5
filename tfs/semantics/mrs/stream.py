"""Cutting a stream of lines into inputs, in the list notation or in an MRS format, by their brackets alone."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tfs.text.quotes import plain_mrs, plain_tfs

_STRING = r'"(?:[^"\\]|\\.)*"'
_XML_WRAPPING = r"<\?xml\b[^>]*>|<!DOCTYPE\b[^>]*>|<!--.*?-->|</?mrs-list\b[^>]*>"
_XML_OPENER = r"<mrs(?=/?>|\s+\w+\s*=|\s*$)"


class _Syntax(NamedTuple):
    opener: re.Pattern[str]
    """What an input begins with."""
    brackets: re.Pattern[str]
    """Finds the groups `open` and `close`, and the strings and comments in which they do not count."""
    fresh_start: re.Pattern[str]
    """What begins an input, but hardly a line inside one."""


def _syntax(opener: str, brackets: str, fresh_start: str) -> _Syntax:
    return _Syntax(re.compile(opener), re.compile(brackets), re.compile(fresh_start))


_LIST = "tfs"
_SYNTAXES = {
    "mrx": _syntax(_XML_OPENER, rf"<!--.*?-->|(?P<open>{_XML_OPENER})|(?P<close></mrs\s*>)", _XML_OPENER),
    "mrsjson": _syntax(
        r"\{", rf"{_STRING}|(?P<open>\{{)|(?P<close>\}})", r'\{\s*(?:"(?:top|index|relations|constraints)"|$)'
    ),
    "simplemrs": _syntax(
        r"\[",
        rf"{_STRING}|(?P<open>\[)|(?P<close>\])",
        rf"\[\s*(?:<[^<>]*>\s*)?(?:{_STRING}\s*)?(?i:L?TOP|INDEX|RELS):",
    ),
    _LIST: _syntax("<", rf"{_STRING}|`(?:[^`\\]|\\.)*`|%.*|(?P<open><)|(?P<close>>(?:\s*\.)?)", "<"),
}
_BETWEEN_INPUTS = re.compile(rf"(?:[\s\ufeff]+|%.*|{_XML_WRAPPING}|\[\])*")
_CHANGE_OF_DEPTH = {"open": 1, "close": -1, None: 0}
_LEADING = re.compile(r"(?:[\s\ufeff]+|%.*)*")
_SIMPLEMRS = re.compile(r'\[\s*(?:[<"“”„«»\]]|[^\s:<>\[\]]+:)')
_COMMENT = re.compile(rf"({_STRING})|%.*")
_EMPTY_XML = re.compile(r"<mrs\b[^<>]*/>")


def recognise(text: str) -> str | None:
    """The MRS format that a text is in, or None for the list notation.

    >>> from tfs.semantics.codecs import recognise
    >>> recognise("[ TOP: h0 RELS: < > ]"), recognise('{"top": "h0"}'), recognise("< date[HD #h] >")
    ('simplemrs', 'mrsjson', None)
    """
    text = text[_skip(_LEADING, text, 0) :]
    if re.match(r"\{|\[\s*\{", text):
        return "mrsjson"
    if re.match(f"{_XML_WRAPPING}|{_XML_OPENER}", text):
        return "mrx"
    return "simplemrs" if _SIMPLEMRS.match(text) else None


def split(lines: Iterable[str], format: str | None = None) -> Iterator[tuple[int, str]]:
    """Each input with the number of its first line, as soon as it is complete. `format` rules out the other formats.

    An input whose brackets stay open ends where another begins: in column 1, or after a blank line. A list there is
    part of the open input if that goes on to close its brackets. Text that opens no input is an input up to the end
    of its line, for the reader to refuse.

    >>> from tfs.semantics.codecs import split
    >>> list(split(["< a,", "  b >. < c >", "< broken[", "[ TOP: h0 ]"]))
    [(1, '< a,\\n  b >.'), (2, '< c >'), (3, '< broken['), (4, '[ TOP: h0 ]')]
    """
    return _Splitter(format).split(lines, 1)


class _Splitter:
    def __init__(self, format: str | None, allows_nesting: bool = True) -> None:
        self._allows_nesting = allows_nesting
        self._has_nested = False
        """Whether the open input has a line that could begin an input, but was taken for a list inside it."""
        self.pieces: list[str] = []
        """The lines of the input that is open."""
        self._formats = [*_SYNTAXES] if format is None else [format if format in _SYNTAXES else _LIST]
        self._format = _LIST
        self._first_line = self._depth = 0
        self._punctuation = ""
        """What may follow the last input without being part of the next: a full stop, or what a JSON array has."""

    def split(self, lines: Iterable[str], first_line: int) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(lines, first_line):
            yield from self.feed(number, line.rstrip("\r\n"))
        if self.pieces:
            yield from self._give_up()

    def take(self) -> tuple[int, str]:
        text, self.pieces, self._has_nested = "\n".join(self.pieces).rstrip(), [], False
        return self._first_line, text

    def _give_up(self) -> Iterator[tuple[int, str]]:
        """An input whose brackets stay open. What seemed to be lists inside it were further inputs after all."""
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
            if re.match(r"\s*<(?!mrs)", line) and self._awaits_value():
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
                format = next((one for one in self._formats if _SYNTAXES[one].opener.match(line, at)), None)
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
            self._punctuation = {_LIST: ".", "mrsjson": ",]"}.get(self._format, "")
            yield self.take()
            at = end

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
        for bracket in _SYNTAXES[self._format].brackets.finditer(line, at):
            self._depth += _CHANGE_OF_DEPTH[bracket.lastgroup]
            if not self._depth:
                return bracket.end()
        return None

    def _opens_array(self, line: str) -> bool:
        """A lone `[` is taken for SimpleMRS until the next line shows that it opened a JSON array."""
        return line.lstrip().startswith("{") and "".join(self.pieces).strip() == "["

    def _awaits_value(self) -> bool:
        """Whether the open input is a list that has broken off where a further list can stand."""
        if self._format != _LIST or not self._allows_nesting:
            return False
        written = (_COMMENT.sub(r"\1", piece).rstrip() for piece in reversed(self.pieces))
        last = next(filter(None, written), "")
        return not last.endswith(("[", "]", ">", ".", ")", '"'))

    def _starts_afresh(self, line: str) -> bool:
        if not self.pieces[-1].strip():
            line = line.lstrip()
        formats = (one for one in self._formats if (one, self._format) != (_LIST, "mrx") or line.startswith("< "))
        return any(_SYNTAXES[one].fresh_start.match(line) for one in formats)


def _skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at
