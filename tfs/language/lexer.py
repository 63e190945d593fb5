"""A contextual lexer for Lark's parser. Compiled with lexer.pxd.

Like Lark's own lexer, this one looks only for the tokens that the parser can accept next, which is why keywords can
also be names. It does not count lines or make tokens of spaces and comments, and so halves the time of parsing.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from typing import Any

from lark import Token, UnexpectedCharacters
from lark.lexer import Lexer

from tfs.text.tokens import COMBINING_MARKS, COMMENT

_MARK = re.compile(f"[{COMBINING_MARKS}]")


def _precedence(terminal: Any) -> tuple[int, int, int]:
    return terminal.priority, terminal.pattern.max_width, len(terminal.pattern.value)


class ContextualLexer(Lexer):
    __future_interface__ = 2  # Lark then passes the parser's state to `lex`

    def __init__(self, configuration: Any) -> None:
        ordered = sorted(configuration.terminals, key=_precedence, reverse=True)
        self._patterns = {terminal.name: terminal.pattern.to_regexp() for terminal in ordered}
        self._scanners: dict[bool, dict[int, Callable[[str, int], Any]]] = {False: {}, True: {}}

    def _scanner(self, terminals: Container[str], has_marks: bool) -> Callable[[str, int], Any]:
        tokens = "".join([f"(?P<{name}>{pattern})|" for name, pattern in self._patterns.items() if name in terminals])
        if not has_marks:  # the combining marks take most of the time that compiling the expression takes
            tokens = tokens.replace(COMBINING_MARKS, "")
        return re.compile(rf"(?:\s+|{COMMENT})*+(?:{tokens}(?P<end>\Z)|(?P<other>))").match

    def lex(self, lexer_state: Any, parser_state: Any) -> Iterator[Token]:
        text, offset, states = lexer_state.text.text, 0, parser_state.state_stack
        has_marks = not text.isascii() and _MARK.search(text) is not None
        scanners = self._scanners[has_marks]
        while True:
            scan = scanners.get(states[-1])
            if scan is None:
                scan = scanners[states[-1]] = self._scanner(parser_state.parse_conf.states[states[-1]], has_marks)
            found = scan(text, offset)
            if found.lastgroup == "other":  # the parser will refuse whatever token stands here
                found = self._scanner(self._patterns, has_marks)(text, offset)
            kind, offset = found.lastgroup, found.end()
            if kind == "end":
                return
            if kind == "other":
                raise UnexpectedCharacters(text, offset, 0, 0)  # type: ignore[no-untyped-call]
            token = str.__new__(Token, value := found[kind])  # the constructor is slow
            token.type, token.value, token.start_pos, token.end_pos = kind, value, offset - len(value), offset
            token.line = token.column = token.end_line = token.end_column = None
            yield token
