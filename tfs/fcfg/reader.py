"""Reads the text of an `.fcfg` file, whose notation is that of NLTK (Bird, Klein and Loper 2009, chapter 9).

    % start S
    S -> NP[NUM=?n] VP[NUM=?n]
    NP[NUM=sg] -> 'Kim' | 'New' 'York'

Each line is read by itself, so that one load reports the faults of all lines.
"""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from tfs.errors import Diagnostic, GrammarError, Position, ReadError, Report, Source
from tfs.fcfg.values import (
    CATEGORY,
    SLASH,
    Complex,
    LambdaTerm,
    Opaque,
    Structure,
    Value,
    ValueList,
    Variable,
    collection,
    within,
)

DEEPEST_NESTING = 100

_NAME = r"\??(?:\w|-(?!>))+"
_FEATURE = r"""[^\s()<>"'\-=\[\],]+"""
_SPACE = re.compile(r"\s*")
_TAG = re.compile(r"\((\d+)\)")
_CATEGORY = re.compile(_NAME)
_OPENING = re.compile(rf"(?:\(\d+\)\s*)?(?:{_NAME})?\[")
_FIRST_FEATURE = re.compile(rf"\s*(?:[+-]?{_FEATURE}\s*(?:=|->)|[+-]\s*[+-]?{_FEATURE}|\])")
_SIGNED_FEATURE = re.compile(rf"([+-]?)({_FEATURE})")
_TERMINAL = re.compile(r""""[^"]*"|'[^']*'""")
_STRING = re.compile(r"""[uU]?[rR]?('''|\"\"\"|'|")(?:\\.|[^\\])*?\1""")
_INTEGER = re.compile(r"-?\d{1,4000}")
_VARIABLE = re.compile(r"\?[^\W\d]\w*")
_SYMBOL = re.compile(r"[^\W\d]\w*")
_APPLICATION = re.compile(r"<app\((\?[a-z]+)\s*,\s*(\?[a-z]+)\)>")
_TERM = re.compile(r"<(.*?)(?<!-)>")
_CONSTANTS = {"True": True, "False": False, "None": None}
_SLIPS = {
    r"#": "a comment must have a line of its own",
    r"[‘’“”„]": "write plain quotes, as in 'dog'",
    r"[→⟶⇒]|=+>|-\s+>|::=": "write the arrow as ->",
    r"\|": "an alternative follows an arrow; to go on in the next line, end a line with a backslash",
    r"(?<=[\w\]'\"])[.;]$": "a production ends with its line, and needs no mark there",
    r"(?<=\w)['′](?=[\s\[]|$)": "a category has only letters, digits, _ and - in its name, as in Nbar",
}
"""Patterns for what people type by mistake at the place of a fault, each with its hint."""
_SLIPS_IN_BRACKETS = {
    r"(?<=\s)[+-]\w|(?<=\s)\w+\s*=|;": "put a comma between two features",
    r"\|": "a feature has only one value; write a production for each value",
    r"(?<==)[+-]": "write the sign before the feature, as in [+AUX]",
}


class WrittenProduction(NamedTuple):
    """One alternative of a line. A daughter is a category or a word."""

    mother: Structure
    daughters: tuple[Structure | str, ...]
    position: Position
    places: tuple[Position, ...]
    """Where each daughter stands."""


class WrittenGrammar(NamedTuple):
    start: Structure
    start_position: Position
    productions: list[WrittenProduction]
    terms: dict[str, Position]
    """Where the text of each lambda term first stands."""


def read_grammar(source: Source) -> WrittenGrammar:
    """Read a file. Without `% start`, the first production has the start symbol. Raises `GrammarError`."""
    report, start = Report(), None
    productions: list[WrittenProduction] = []
    terms: dict[str, Position] = {}
    for offset, text in _lines(source.text):
        line = _Line(source, offset, text, terms)
        try:
            if line.takes("%"):
                start = line.start_symbol()
            else:
                productions += line.productions()
        except ReadError as error:
            report.add(*error.diagnostics)
    report.stop_on_errors()
    if not productions:
        raise GrammarError(Diagnostic("the grammar has no productions", source.at(0), "write one as S -> NP VP"))
    return WrittenGrammar(*(start or (productions[0].mother, productions[0].position)), productions, terms)


def read_category(source: Source) -> Structure:
    """Read a text such as `NP[NUM=pl]`. Raises `ReadError`."""
    return _Line(source, 0, source.text, {}).only_category()[0]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line that is no comment, with its offset. A line that ends in a backslash goes on in the next."""
    offset, begun = 0, ""
    for line in [*text.split("\n"), ""]:
        if begun or not line.lstrip().startswith("#"):
            if line.rstrip().endswith("\\"):
                begun += line.rstrip()[:-1].ljust(len(line) + 1)
            else:
                if (begun + line).strip():
                    yield offset - len(begun), (begun + line).rstrip()
                begun = ""
        offset += len(line) + 1


class _Line:
    """Reads one line from left to right. The methods raise `ReadError` at the first fault."""

    def __init__(self, source: Source, offset: int, text: str, terms: dict[str, Position]) -> None:
        self._source, self._offset, self._text, self._terms = source, offset, text, terms
        self._at = self._depth = 0
        self._tagged: dict[str, Complex] = {}

    def _position(self) -> Position:
        self._match(_SPACE)
        return self._source.at(self._offset + self._at)

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _sees(self, *signs: str) -> bool:
        self._match(_SPACE)
        return self._text.startswith(signs, self._at)

    def takes(self, sign: str) -> bool:
        """Pass over a sign if the sign comes next, and tell whether it did."""
        found = self._sees(sign)
        self._at += len(sign) * found
        return found

    def _has_ended(self) -> bool:
        return self._sees("") and self._at == len(self._text)

    def _fail(self, message: str, hint: str | None = None, position: Position | None = None) -> NoReturn:
        raise ReadError(Diagnostic(message, position or self._position(), hint))

    def _expected(self, what: str, hint: str | None = None) -> NoReturn:
        self._fail(f"expected {what}" + ", but the line ends" * self._has_ended(), self._slip() or hint)

    def _slip(self) -> str | None:
        """Return the hint for a common mistake, if one comes next."""
        self._match(_SPACE)
        is_in_brackets = self._text.count("[", 0, self._at) > self._text.count("]", 0, self._at)
        slips = _SLIPS | _SLIPS_IN_BRACKETS if is_in_brackets else _SLIPS
        return next((hint for slip, hint in slips.items() if re.compile(slip).match(self._text, self._at)), None)

    def start_symbol(self) -> tuple[Structure, Position]:
        position, word = self._position(), self._match(_SYMBOL)
        if word is None or word[0] != "start":
            hint = "the only directive is % start, and a comment begins with #"
            self._fail(f"unknown directive % {word[0] if word else ''}".rstrip(), hint, position)
        return self.only_category()

    def only_category(self) -> tuple[Structure, Position]:
        position, category = self._position(), self._category(True)
        if not self._has_ended():
            self._expected("the end of the line")
        return category, position

    def productions(self) -> list[WrittenProduction]:
        position, mother, found = self._position(), self._category(False), []
        if not self.takes("->"):
            self._expected("->", "write no space before a category's [" if self._sees("[") else None)
        while True:
            daughters, places = list[Structure | str](), []
            while not self._has_ended() and not self._sees("|"):
                places.append(self._position())
                daughters.append(self._terminal() if self._sees("'", '"') else self._category(True))
            found.append(WrittenProduction(mother, tuple(daughters), position, tuple(places)))
            if not self.takes("|"):
                return found
            position = self._position()

    def _terminal(self) -> str:
        if (found := self._match(_TERMINAL)) is None:
            self._fail("this word has no closing quote", self._slip())
        return found[0][1:-1]

    def _category(self, is_tested: bool) -> Structure:
        """Read a mother or, if it `is_tested`, a daughter or a start symbol. Each category has its own tags."""
        position, self._tagged = self._position(), {}
        if self._sees("["):
            hint = "write no space before a category's [; a production can have no probability"
            self._fail("a category needs a name before its [", hint)
        category = self._structure()
        if not isinstance(category, Structure) or not isinstance(category.features.get(CATEGORY), str):
            hint = "a variable can stand for a category only after a slash, as in VP/?x"
            self._fail("the category of a phrase must be a name, and cannot be a variable", hint, position)
        opaque = [value for value in within([category]) if isinstance(value, Opaque)] if is_tested else []
        if any(isinstance(value, Variable) for value in within(opaque)):
            message = "a tuple, a set or a lambda term can hold a variable only on the left side of a production"
            self._fail(message, "such a value is never taken apart; a list such as [a, ?x] is", position)
        return category

    def _structure(self) -> Complex:
        position, tag = self._position(), self._match(_TAG)
        self._match(_SPACE)
        name, has_bracket = self._match(_CATEGORY), self._text.startswith("[", self._at)
        if not name and not has_bracket:
            self._expected("a category")
        self._at += has_bracket
        value = Structure() if name or _FIRST_FEATURE.match(self._text, self._at) else ValueList()
        if tag and self._tagged.setdefault(tag[1], value) is not value:
            self._fail(f"the tag {tag[0]} is given twice", f"refer to the first value as in [F->{tag[0]}]", position)
        if isinstance(value, ValueList):
            for _ in self._items():
                value.items.append(self._reference() if self.takes("->") else self._value())
            return value
        if name:
            value.features[CATEGORY] = Variable(name[0]) if name[0].startswith("?") else name[0]
        for _ in self._items() if has_bracket else ():
            self._feature(value)
        if self.takes("/"):
            value.features[SLASH] = self._value(is_gap=True)
        return value

    def _items(self) -> Iterator[None]:
        """Yield before each item between square brackets."""
        while not self.takes("]"):
            yield
            if not self._sees("]") and not self.takes(","):
                hint = "put quotes around a value that is not one plain word"
                self._expected("a comma or ]", None if self._has_ended() else hint)

    def _feature(self, structure: Structure) -> None:
        position = self._position()
        if (found := self._match(_SIGNED_FEATURE)) is None:
            self._expected("a feature or ]")
        sign, name = found.groups()
        if name[0] == name[-1] == "*" and (sign or name not in (CATEGORY, SLASH)):
            self._fail(f"unknown special feature {found[0]}", f"there are only {CATEGORY} and {SLASH}", position)
        if name in structure.features:
            self._fail(f"the feature {name} is given twice", None, position)
        if sign:
            structure.features[name] = sign == "+"
        elif self.takes("->"):
            structure.features[name] = self._reference()
        elif self.takes("="):
            structure.features[name] = self._value(name == SLASH)
        elif ":" in name:
            self._fail("expected = between a feature and its value", "write it as in [NUM=sg]", position)
        elif self._sees("-"):
            self._expected("=", "the name of a feature can have _, but no hyphen")
        else:
            self._expected("=", f"write {name}=value, +{name} or -{name}")

    def _reference(self) -> Value:
        position = self._position()
        if (tag := self._match(_TAG)) is None:
            self._expected("a tag such as (1)")
        if tag[1] not in self._tagged:
            self._fail(
                f"no earlier value of this category has the tag {tag[0]}", "a variable links categories", position
            )
        return self._tagged[tag[1]]

    def _value(self, is_gap: bool = False) -> Value:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            self._fail(f"values are nested more than {DEEPEST_NESTING} deep")
        position = self._position()
        value = self._structure() if is_gap or _OPENING.match(self._text, self._at) else self._plain_value(position)
        self._depth -= 1
        return value

    def _plain_value(self, position: Position) -> Value:
        if found := self._match(_VARIABLE):
            return Variable(found[0])
        if found := self._match(_STRING):
            return self._string(found[0], position)
        if found := self._match(_INTEGER):
            return int(found[0])
        if found := self._match(_SYMBOL):
            return _CONSTANTS.get(found[0], found[0])
        if found := self._match(_APPLICATION) or self._match(_TERM):
            text = found[1] if found.re is _TERM else f"{found[1]}({found[2]})"
            self._terms.setdefault(text, position)
            return LambdaTerm.of(text)
        if self.takes("(") or self.takes("{"):
            return self._collection(")" if self._text[self._at - 1] == "(" else "}")
        if self._sees("<", "'", '"'):
            self._fail("this lambda term has no closing >" if self._sees("<") else "this string has no closing quote")
        return self._expected("a value")

    def _string(self, literal: str, position: Position) -> str:
        if literal[0] in "'\"" and literal[1] != literal[0] and "\\" not in literal:
            return literal[1:-1]
        try:
            with warnings.catch_warnings(action="ignore"):  # Python warns of a backslash that begins no escape
                return str(ast.literal_eval(literal))
        except (SyntaxError, ValueError):
            self._fail("this string has a faulty escape", "write a backslash as \\\\", position)

    def _collection(self, closing: str) -> Value:
        items, is_sum = [], False
        if self.takes("/") and not self._sees(closing):
            self._expected(closing)
        while not self.takes(closing):
            items.append(self._value())
            if self.takes("+"):
                is_sum = True
            elif not self._sees(closing) and not self.takes(","):
                self._expected(f"a comma, + or {closing}")
        return collection(closing == "}", is_sum, items)
