"""Text into syntax trees, with an error for each statement that does not parse."""

from __future__ import annotations

import functools
import io
import re
import sys
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import Any

from attrs import Factory, define
from lark import Lark, Token
from lark import __version__ as lark_version
from lark.exceptions import UnexpectedCharacters, UnexpectedToken
from lark.parsers.lalr_analysis import Shift

from tfs.errors import Diagnostic, ReadError, Source, enumeration
from tfs.language import syntax
from tfs.language.automaton import Automaton
from tfs.language.tree_builder import MalformedError, TreeBuilder
from tfs.text import cache
from tfs.text.names import LETTER, NAME, fold, unknown_escapes
from tfs.text.quotes import plain_tfs
from tfs.version import VERSION

_MOST_ERRORS = 50

# A full stop that ends a statement, unlike one in a path, a string, a name or a comment.
_STOP = re.compile(r""""(?:[^"\\\n]|\\.)*"|`(?:[^`\\\n]|\\.)*`|%[^\n]*|(?P<stop>\.(?=\s|%|\Z))""")

_TERM_OPENERS = {"NAME", "TAG", "ANY", "STRING", "INTEGER", "OPEN_LIST", "OPEN_MATRIX", "LPAR", "TILDE"}
_WORDS = {"NAME": "a name", "STRING": "a string", "_BAR": "'|'", "$END": "the end"}


@functools.cache
def _lark() -> Lark:
    grammar = resources.files("tfs.language").joinpath("language.lark").read_text(encoding="utf-8")
    for hole, pattern in {
        "@NAME@": NAME,
        "@END@": rf"(?!-?{LETTER})",
        "@GAP@": r"(?:\s|%[^\n]*\n)*",
        "@OPERAND@": rf'\s+(?:{LETTER}|[("])|\s*[`#\[~%]',
    }.items():
        grammar = grammar.replace(hole, pattern)

    def make_tables() -> bytes:
        stream = io.BytesIO()
        Lark(grammar, parser="lalr", start=["file", "lone_term"], transformer=TreeBuilder()).save(stream)
        return stream.getvalue()

    # Lark's own cache is neither written atomically nor checked for damage.
    return Lark.load(io.BytesIO(cache.tables(f"{grammar} {lark_version} {VERSION} {sys.version}", make_tables)))


@functools.cache
def _automaton() -> Automaton:
    return Automaton(_lark())


@define
class Parsed:
    """The statements of a file, its syntax errors, and the names in the statements that those spoiled."""

    statements: list[syntax.Statement] = Factory(list)
    errors: list[Diagnostic] = Factory(list)
    lost_names: set[str] = Factory(set)


def parse_file(source: Source) -> Parsed:
    """Parse a file. A statement with a syntax error is blanked out, which keeps all positions, and parsing goes on."""
    parsed, text, start = Parsed(), plain_tfs(source.text), 0
    while len(parsed.errors) < _MOST_ERRORS:
        try:
            parsed.statements += _parse(" " * start + text[start:], "file", source)
            return parsed
        except ReadError as error:
            parsed.errors += error.diagnostics
            offset = error.diagnostics[0].position.offset if error.diagnostics[0].position else len(text)
        begin, end = start, len(text)
        for found in _STOP.finditer(text, start):
            if found.lastgroup and found.end() <= offset:
                begin = found.end()
            elif found.lastgroup:
                end = found.end()
                break
        try:
            parsed.statements += _parse(" " * start + text[start:begin], "file", source)
        except ReadError:  # that full stop stood inside a path
            begin = start
        parsed.lost_names.update(map(fold, re.findall(NAME, text[begin:end])))
        start = end
    parsed.lost_names.update(map(fold, re.findall(NAME, text[start:])))
    return parsed


def escape_warnings(source: Source) -> Iterator[Diagnostic]:
    """A warning for each backslash that stays in a string or a name, since it begins no escape."""
    for token in _STOP.finditer(plain_tfs(source.text)) if "\\" in source.text else ():
        for offset in unknown_escapes(token[0]) if token[0][0] in '"`' else ():
            message = f"{token[0][offset : offset + 2]} begins no escape here, so the backslash is part of the text"
            position, hint = source.at(token.start() + offset), "write \\\\ for a backslash, or take it out"
            yield Diagnostic(message, position, hint, severity="warning", code="unknown-escape")


def parse_term(source: Source) -> syntax.Term:
    """Parse a text that is one term, with or without a full stop. Raises `ReadError`."""
    return _parse(plain_tfs(source.text), "lone_term", source)  # type: ignore[no-any-return]


def _parse(text: str, start: str, source: Source) -> Any:
    try:
        tree = _automaton().parse(text, start)
        return _lark().parse(text, start=start) if tree is None else tree
    except MalformedError as error:
        raise ReadError(Diagnostic(error.message, source.at(error.at), error.hint)) from None
    except UnexpectedCharacters as error:
        raise ReadError(_stray_character(source, error.pos_in_stream or 0)) from None
    except UnexpectedToken as error:
        raise ReadError(_misplaced_token(source, error)) from None


def _stray_character(source: Source, offset: int) -> Diagnostic:
    char = source.text[offset]
    if char in '"`':
        return Diagnostic(f"this {char} is not closed on its line", source.at(offset))
    hint = (
        "a tag is # and a name"
        if char == "#"
        else "a name with other characters than letters, digits, _ and - goes in backticks"
    )
    return Diagnostic(f"unexpected character {char!r}", source.at(offset), hint)


def _misplaced_token(source: Source, error: UnexpectedToken) -> Diagnostic:
    token: Token = error.token
    at_end = token.type == "$END"
    offset = (token.end_pos or 0) if at_end else (token.start_pos or 0)
    expected = _acceptable(error)
    found = "end of text" if at_end else repr(token.value[:40])
    hint = None
    starts_line = not source.text[source.text.rfind("\n", 0, offset) + 1 : offset].strip()
    if "DOT" in expected and "NAME" not in expected and "$END" not in expected and (at_end or starts_line):
        hint = (
            "is the full stop after the previous statement missing?"
            if not at_end
            else "end the statement with a full stop"
        )
    if token.value.lower() == "priority" and not at_end:
        hint = "a priority is an integer that stands last in a rule, as in `rule a -> b priority 2.`"
    return Diagnostic(f"unexpected {found}; expected {_describe(expected)}", source.at(offset), hint)


def _acceptable(error: UnexpectedToken) -> set[str]:
    """The tokens that could come next. LALR's own table merges states and offers more, so each is tried."""
    state = error.state
    table = state.parse_conf.parse_table

    def fits(terminal: str) -> bool:
        stack = list(state.state_stack)
        while terminal in table.states[stack[-1]]:
            action, argument = table.states[stack[-1]][terminal]
            if action is Shift:
                return True
            del stack[len(stack) - len(argument.expansion) :]
            stack.append(table.states[stack[-1]][argument.origin.name][1])
            if terminal == "$END" and stack[-1] == state.parse_conf.end_state:
                return True
        return False

    return {terminal for terminal in table.states[state.position] if terminal.isupper() and fits(terminal)}


def _describe(terminals: Iterable[str]) -> str:
    names = set(terminals)
    if "RULE" in names:
        return "a statement"
    words = []
    if "TAG" in names:
        words, names = ["a term"], names - _TERM_OPENERS
    for name in sorted(names):
        if name in _WORDS:
            words.append(_WORDS[name])
        else:
            pattern = _lark().get_terminal(name).pattern
            words.append(repr(pattern.value if pattern.type == "str" else name.strip("_").lower()))
    return enumeration(words, "or")
