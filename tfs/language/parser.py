"""Parses `.tfs` text into syntax trees, with Lark's LALR parser and the grammar in language.lark.

After a syntax error, the parser skips the faulty statement and goes on, so that one load reports several errors.
"""

from __future__ import annotations

import functools
import io
import re
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import Any

import lark
from lark.exceptions import UnexpectedCharacters, UnexpectedToken

from tfs.cache import folder
from tfs.errors import Diagnostic, ReadError, Source, enumeration
from tfs.language import syntax
from tfs.language.lexer import ContextualLexer
from tfs.language.tree_builder import MalformedError, TreeBuilder
from tfs.text import tokens
from tfs.text.names import fold, unknown_escapes
from tfs.text.quotes import plain_tfs

_MOST_ERRORS = 50
_FULL_STOP = re.compile(rf"{tokens.OPAQUE}|(?P<stop>\.(?=\s|%|\Z))")
"""Its group `stop` matches a full stop that ends a statement, unlike one in a path, a string or a comment."""
_TERM_OPENERS = {"NAME", "TAG", "ANY", "STRING", "INTEGER", "OPEN_LIST", "OPEN_MATRIX", "LPAR", "TILDE", "SLASH"}
_TOKEN_DESCRIPTIONS = {"NAME": "a name", "STRING": "a string", "_BAR": "'|'", "$END": "the end"}


@functools.cache
def _lark(of_patterns: bool) -> lark.Lark:
    """Return the parser. The patterns of `tfs search` have a smaller one, which is loaded in a third of the time."""
    # Lark's own cache is neither written atomically nor checked for damage.
    if (stored := folder.read(key := (lark.__version__, of_patterns), ".tables")) is not None:
        return lark.Lark.load(io.BytesIO(stored))
    patterns = vars(tokens) | {
        "GAP": rf"(?:\s|{tokens.COMMENT}\n)*",
        "OPERAND": rf'\s+(?:{tokens.LETTER}|[("])|\s*[`#\[~%]',
        "LABEL": rf'\s+(?:{tokens.LETTER}|[("])|\s*[`%]',
    }
    text = resources.files("tfs.language").joinpath("language.lark").read_text(encoding="utf-8")
    grammar = re.sub("@([A-Z_]+)@", lambda found: str(patterns[found[1]]), text)
    starts, stream = ["lone_side"] if of_patterns else ["file", "lone_term", "lone_table"], io.BytesIO()
    parser = lark.Lark(grammar, parser="lalr", start=starts, lexer=ContextualLexer, transformer=TreeBuilder())
    parser.save(stream)
    folder.write(key, ".tables", stream.getvalue)
    return parser


def parse_file(source: Source) -> syntax.File:
    """Parse a whole file. Syntax errors are listed in the result, and are not raised."""
    file, text, start = syntax.File([], [], set()), plain_tfs(source.text), 0
    while len(file.errors) < _MOST_ERRORS:
        try:
            file.statements += _parse(" " * start + text[start:], "file", source)  # the spaces keep the offsets right
            return file
        except ReadError as error:
            file.errors += error.diagnostics
            offset = error.diagnostics[0].position.offset if error.diagnostics[0].position else len(text)
        begin, end = start, len(text)  # of the faulty statement
        for stop in (found.end() for found in _FULL_STOP.finditer(text, start) if found["stop"]):
            if stop > offset:
                end = stop
                break
            begin = stop
        try:
            file.statements += _parse(" " * start + text[start:begin], "file", source)
        except ReadError:  # that full stop stood inside a path
            begin = start
        file.lost_names.update(map(fold, re.findall(tokens.NAME, text[begin:end])))
        start = end
    file.lost_names.update(map(fold, re.findall(tokens.NAME, text[start:])))
    return file


def escape_warnings(source: Source) -> Iterator[Diagnostic]:
    """Yield a warning for each backslash that begins no escape, and so stays in its string or name."""
    if "\\" not in source.text:
        return
    for token in re.finditer(tokens.OPAQUE, plain_tfs(source.text)):
        if token[0].startswith("%"):
            continue
        for offset in unknown_escapes(token[0]):
            message = f"{token[0][offset : offset + 2]} begins no escape here, so the backslash is part of the text"
            position, hint = source.at(token.start() + offset), "write \\\\ for a backslash, or take it out"
            yield Diagnostic(message, position, hint, severity="warning", code="unknown-escape")


def parse_term(source: Source) -> syntax.Term:
    """Parse a text that is one term, with or without a full stop. Raise `ReadError` for a syntax error."""
    return _parse(plain_tfs(source.text), "lone_term", source)  # type: ignore[no-any-return]


def parse_side(source: Source) -> syntax.Side:
    """Parse a text that is one side of a rule, with its conditions. Raise `ReadError` for a syntax error."""
    return _parse(plain_tfs(source.text), "lone_side", source)  # type: ignore[no-any-return]


def parse_table(source: Source) -> syntax.Table:
    """Parse what stands after `as` in a `word` statement. Raise `ReadError` for a syntax error."""
    return _parse(plain_tfs(source.text), "lone_table", source)  # type: ignore[no-any-return]


def _parse(text: str, start: str, source: Source) -> Any:
    try:
        return _lark(start == "lone_side").parse(text, start=start)
    except MalformedError as error:
        raise ReadError(Diagnostic(error.message, source.at(error.at), error.hint)) from None
    except UnexpectedCharacters as error:
        raise ReadError(_stray_character(source, error.pos_in_stream or 0)) from None
    except UnexpectedToken as error:
        raise ReadError(_misplaced_token(source, error)) from None


def _stray_character(source: Source, offset: int) -> Diagnostic:
    char, hint = source.text[offset], "a name with other characters than letters, digits, _ and - goes in backticks"
    if char in '"`':
        return Diagnostic(f"this {char} is not closed on its line", source.at(offset))
    return Diagnostic(
        f"unexpected character {char!r}", source.at(offset), "a tag is # and a name" if char == "#" else hint
    )


def _misplaced_token(source: Source, error: UnexpectedToken) -> Diagnostic:
    at_end, expected, hint = error.token.type == "$END", error.accepts, None
    offset = (error.token.end_pos if at_end else error.token.start_pos) or 0
    if "DOT" in expected and expected.isdisjoint(["NAME", "$END"]):
        if at_end:
            hint = "end the statement with a full stop"
        elif not source.text[source.text.rfind("\n", 0, offset) + 1 : offset].strip():
            hint = "is the full stop after the previous statement missing?"
    if error.token.value.lower() == "priority":
        hint = "a priority is an integer that stands last in a rule, as in `rule a -> b priority 2.`"
    if error.token.value == "/" or (set(expected) == {"NAME"} and source.text[:offset].rstrip().endswith("/")):
        hint = "a default stands in a term, and & joins it to what is hard, as in `bool & /yes`"
    found = "end of text" if at_end else repr(error.token.value[:40])
    return Diagnostic(f"unexpected {found}; expected {_describe(expected)}", source.at(offset), hint)


def _describe(terminals: Iterable[str]) -> str:
    """Name some of Lark's terminals for a message."""
    names, words = {name.removeprefix("_SURE") for name in terminals}, []
    names -= {"COLON_NAME", "DECLARED_COLON_NAME", "LABEL_BEFORE_COLON"}  # kinds of NAME
    if "RULE" in names:
        return "a statement"
    if "TAG" in names:
        words, names = ["a term"], names - _TERM_OPENERS
    for name in sorted(names):
        if name in _TOKEN_DESCRIPTIONS:
            words.append(_TOKEN_DESCRIPTIONS[name])
        else:
            pattern = _lark(False).get_terminal(name).pattern
            words.append(repr(pattern.value if pattern.type == "str" else name.strip("_").lower()))
    return enumeration(words, "or")
