"""The statements of one file, and the role of each name in them.

The loader's parser drops a statement with a syntax error, and that is the very one being typed. So roles are told
here from neighbouring tokens and open brackets alone, which works on half a statement too.
"""

from __future__ import annotations

import bisect
import functools
import re
from collections import defaultdict
from typing import NamedTuple

from attrs import Factory, define

from tfs.lsp.keywords import CONNECTIVES, MARKERS, OPENER
from tfs.lsp.tokens import Token, tokens

_OPENER = re.compile(OPENER, re.IGNORECASE)
_NOTHING = Token("end", "", 0, 0)
_CLOSING = {"]": "[", ")": "(", ">": "<"}
_ARROWS = ("<=>", "->", "<-")
_SUBJECTS = {"language": "language", "transfer": "language", "stage": "stage", "set": "setting", "word": "entry"}
_SUBJECTS |= {"guess": "entry", "paradigm": "paradigm", "phrase": "rule", "lexical": "rule", "start": "rule"}
_LONGEST_PLACE = 64


class Scope(NamedTuple):
    """What earlier statements have set. A used file inherits all but the language."""

    language: str | None = None
    pair: tuple[str, ...] = ()
    stage_language: str | None = None


@define
class Mention:
    """A name, keyword or tag, or the file of a `use`."""

    role: str
    name: str
    start: int
    end: int
    statement: Statement
    language: str | None = None
    """The language that a type is read in."""
    place: tuple[Mention, ...] = ()
    """The types and features that lead to the node of which it speaks."""
    declares: bool = False
    defines: bool = False
    """`a < b.` declares both types, but defines only `a`."""


@define(eq=False)
class Statement:
    kind: str
    """Its keyword, or `axiom`, `constraint` or `clause`."""
    start: int
    end: int
    scope: Scope
    mentions: list[Mention] = Factory(list)


class Outline:
    """What a text says, as far as that can be seen without loading it."""

    def __init__(self, text: str, inherited: Scope | None = None, lexed: list[Token] | None = None) -> None:
        """`lexed` spares work for a caller that has the tokens of the text."""
        self.text = text
        self.inherited = scope = inherited or Scope()
        self.statements: list[Statement] = []
        found = [token for token in (tokens(text) if lexed is None else lexed) if token.kind != "comment"]
        index = 0
        while index < len(found):
            reader = _StatementReader(text, found, index, scope)
            index = reader.read()
            self.statements.append(reader.statement)
            scope = _after(reader.statement, scope)
        self.mentions = [mention for statement in self.statements for mention in statement.mentions]
        self.uses = [mention for mention in self.mentions if mention.role == "file"]
        self.named: dict[tuple[str, str], list[Mention]] = defaultdict(list)
        for mention in self.mentions:
            self.named[mention.role, mention.name].append(mention)

    def at(self, offset: int) -> Mention | None:
        """The mention that a cursor is in or just behind."""
        index = bisect.bisect_right(self.mentions, offset, key=lambda mention: mention.start) - 1
        return self.mentions[index] if index >= 0 and offset <= self.mentions[index].end else None


@functools.lru_cache(maxsize=1024)
def outline_of(text: str, inherited: Scope) -> Outline:
    return Outline(text, inherited)


def _after(statement: Statement, scope: Scope) -> Scope:
    if statement.kind not in ("language", "transfer", "stage"):
        return scope
    languages = tuple(mention.name for mention in statement.mentions if mention.role == "language")
    if statement.kind == "transfer":
        return Scope(pair=languages)
    first = languages[0] if languages else None
    return scope._replace(language=first) if statement.kind == "language" else scope._replace(stage_language=first)


@define
class _Bracket:
    sign: str
    inside: tuple[Mention, ...]
    """The place at which each of its items starts."""
    outside: tuple[Mention, ...]
    value: tuple[Mention, ...]
    """The place at which each alternative of the current item starts."""


class _StatementReader:
    def __init__(self, text: str, found: list[Token], first: int, scope: Scope) -> None:
        self._text, self._tokens, self._first, self._index = text, found, first, first
        head = found[first]
        self._has_keyword = bool(_OPENER.match(text, head.start))
        kind = head.name if self._has_keyword else "clause" if self._peek(1).text == "(" else "axiom"
        self.statement = Statement(kind, head.start, head.end, scope)
        self._brackets = [_Bracket("", (), (), ())]
        self._place: tuple[Mention, ...] = ()
        self._is_complete = False  # a term has just ended
        self._role = ""  # of the token before
        self._operator = ""  # the last sign outside brackets that divides the statement
        self._in_table = False  # of forms, or of an example's settings
        self._side = 0

    def _peek(self, distance: int) -> Token:
        index = self._index + distance
        return self._tokens[index] if self._first <= index < len(self._tokens) else _NOTHING

    def read(self) -> int:
        """Read the statement, and return the index of the token after it."""
        while (token := self._peek(0)) is not _NOTHING and not self._starts_another(token):
            self.statement.end = token.end
            if token.text == "." and (self._role != "feature" or self._text.startswith("\n", token.end)):
                return self._index + 1
            if token.kind == "name" or (token.kind == "integer" and self._peek(1).text == ":"):
                self._role = self._name(token)
            else:
                self._other(token)
                self._role = ""
            self._index += 1
        return self._index

    def _starts_another(self, token: Token) -> bool:
        """Whether the full stop before this token has not been typed yet."""
        if self._index == self._first or token.kind != "name" or self._text[token.start - 1] != "\n":
            return False
        if token.name in CONNECTIVES:
            return False
        return self._is_complete or self._peek(1).text == "::" or bool(_OPENER.match(self._text, token.start))

    def _add(self, role: str, token: Token) -> Mention:
        mention = Mention(role, token.name, token.start, token.end, self.statement, place=self._place)
        self.statement.mentions.append(mention)
        return mention

    def _role_of(self, token: Token) -> str:
        kind, number = self.statement.kind, self._index - self._first
        before, after = self._peek(-1).text, self._peek(1).text
        if number == 0 and self._has_keyword:
            return "keyword"
        if self._brackets[-1].sign == "[" and before in ("[", ",", "."):
            return "feature"
        if self._is_complete and token.text.lower() in CONNECTIVES:
            return "keyword"
        if after == "/" or kind == "transfer" or (kind == "stage" and number > 1):
            return "language"
        if kind in _SUBJECTS and (number == 1 or (number == 2 and _SUBJECTS[kind] == "entry")):
            return _SUBJECTS[kind]
        if number == 1 and after == ":" and kind in ("rule", "law", "example"):
            return "example" if kind == "example" else "rule"
        if kind == "example" and len(self._brackets) == 1:
            if self._in_table:
                return "setting" if not self._is_complete else "value"
            if token.text.lower() in MARKERS and (number == 1 or before in (":", *_ARROWS)):
                return "keyword"
        if self._in_table and len(self._brackets) == 1 and before.lower() in ("as", "but", ",", "="):
            return "paradigm"
        if after == "(":
            return "relation"
        return "connective" if self._is_complete else "type"

    def _name(self, token: Token) -> str:
        role, bracket, statement = self._role_of(token), self._brackets[-1], self.statement
        if role == "feature" and self._peek(-1).text != ".":
            self._place = bracket.inside
        mention = self._add(role, token)
        self._is_complete = role not in ("keyword", "feature") or mention.name in (
            "parse-only",
            "generate-only",
            "doubtful",
            "nothing",
        )
        if role == "type":
            self._type(mention)
        elif role == "feature":
            is_first = self._peek(-1).text != "." and sum(one.sign in ("[", "<") for one in self._brackets) == 1
            mention.defines = mention.declares = statement.kind == "constraint" and is_first
            self._place = bracket.value = (*self._place[-_LONGEST_PLACE:], mention)
        elif role == "keyword" and mention.name != "with":
            self._place = ()
            self._in_table |= (statement.kind, mention.name) in (("word", "as"), ("guess", "as"), ("example", "in"))
        elif role in ("rule", "stage", "entry", "example"):
            mention.defines = True
        elif role == statement.kind or (role, statement.kind) == ("relation", "clause"):
            mention.defines = self._index - self._first == self._has_keyword
        if role == "entry" and self._peek(1).text == ":":  # `word name : class` declares the predicate
            mention.role, mention.declares, mention.language = "type", True, statement.scope.language
        return role

    def _type(self, mention: Mention) -> None:
        kind, scope, before = self.statement.kind, self.statement.scope, self._peek(-1).text
        if before == "/":
            mention.language = self._peek(-2).name
        elif kind in ("rule", "law", "example") and len(scope.pair) == 2:
            mention.language = scope.stage_language if kind != "example" else None
            mention.language = mention.language or scope.pair[self._side]
        else:
            mention.language = scope.language
        if kind == "axiom":
            mention.declares = True
            is_operand = before in ("&", "~") or self._peek(1).text == "&"
            mention.defines = self._operator in ("", "=") and not is_operand
        if before != "~":
            self._place = (*self._place[-_LONGEST_PLACE:], mention)

    def _other(self, token: Token) -> None:
        sign, bracket, was_complete = token.text, self._brackets[-1], self._is_complete
        self._is_complete = token.kind != "sign" or sign in _CLOSING
        if token.kind == "tag":
            self._add("tag", token)
        elif token.kind == "string" and self._index == self._first + 1 and self.statement.kind == "use":
            self._add("file", token)
        elif sign in ("[", "(") or (sign == "<" and not was_complete):
            inside = () if sign == "<" or self._role in ("relation", "paradigm") else self._place
            self._brackets.append(_Bracket(sign, inside, self._place, inside))
            self._place = inside
        elif sign in _CLOSING:
            if bracket.sign == _CLOSING[sign]:
                self._place = self._brackets.pop().outside
        elif sign in (",", ";", "|"):
            self._place = bracket.value if sign == ";" else bracket.inside
            self._divide(sign)
        elif token.kind == "sign" and sign not in "&~/.":
            self._place = self._place if sign == "::" else ()
            self._divide(sign)

    def _divide(self, sign: str) -> None:
        statement = self.statement
        if len(self._brackets) > 1 or sign in (",", ";"):
            return
        if statement.kind == "axiom" and sign == "::":
            statement.kind = "constraint"
        elif statement.kind == "axiom" and sign in ("|", "||") and not self._operator:
            for mention in statement.mentions:
                mention.defines = False
        self._operator = self._operator or sign
        self._in_table |= statement.kind == "paradigm" and sign == "="
        self._side |= sign in _ARROWS
