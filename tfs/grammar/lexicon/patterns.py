"""Spelling patterns with variables, such as `"{stem}en"`. A pattern can both match a string and produce one."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from tfs.text.lazy_patterns import lazy_pattern
from tfs.text.tokens import NAME

Binding = Mapping[str, str | int]

_PIECE = lazy_pattern(rf"\{{\{{|\}}\}}|\{{(?P<name>{NAME})(?::(?P<kind>[^{{}}]+))?\}}|[{{}}]")
_LETTERS = lazy_pattern(r"\[\^?(?:[^\\\[\]]|\\.)+\][+*?]?")
_DIGITS = lazy_pattern(r"integer|natural|0+|1(?P<separator>\W)000")
# Each variable multiplies the ways to split a string, so matching a long one against several would not end.
_LONGEST_MATCHED = 200
_MOST_VARIABLES = 6


class Pattern:
    """Raises `ValueError` with a message for the grammar writer.

    | variable            | stands for                                                     |
    |---------------------|----------------------------------------------------------------|
    | `{x}`               | any string, as long as possible                                |
    | `{x:[aeiou]}`       | one of the letters; `[^...]` for others, and `+`, `*`, `?`     |
    | `{x:ch|sh|s}`       | one of the strings                                             |
    | `{x:integer}`       | the digits of an integer; `{x:00}` has exactly so many         |
    | `{x:natural}`       | the digits of an integer, without a leading zero               |
    | `{x:1,000}`         | an integer from 1000 up, with that mark between its thousands  |

    >>> Pattern("{stem}{last:[dt]}en").match("arbeiten")
    {'stem': 'arbei', 'last': 't'}
    >>> Pattern("{h:integer}:{m:00}").fill({"h": 9, "m": 5})
    '9:05'
    """

    def __init__(self, text: str, within_token: bool = False) -> None:
        self.text = text
        self.variables: dict[str, str] = {}
        self._pieces: list[tuple[str, str | None]] = []
        expression, start = "", 0
        for found in _PIECE.finditer(text):
            name, literal = found["name"], text[start : found.start()] + ("" if found["name"] else found[0][0])
            if len(found[0]) == 1:
                raise ValueError("a variable is written {name}, and a brace itself twice")
            self._pieces.append((literal, name))
            expression += re.escape(literal)
            if name in self.variables:
                expression += f"(?P=v{list(self.variables).index(name)})"
            elif name:
                expression += f"(?P<v{len(self.variables)}>{_expression(found['kind'], within_token)})"
                self.variables[name] = found["kind"] or ""
            start = found.end()
        self._pieces.append((text[start:], None))
        if len(self.variables) > _MOST_VARIABLES:
            raise ValueError(f"a pattern may have at most {_MOST_VARIABLES} variables")
        self.fixed_text = "".join(literal for literal, _ in self._pieces)
        self._integers = [name for name in self.variables if self.is_integer(name)]
        self.expression = expression + re.escape(text[start:])
        try:
            self._regex = re.compile(self.expression) if self.variables else None
        except re.error as error:
            raise ValueError(f"this set of letters is not well formed: {error.msg}") from None

    def is_integer(self, variable: str) -> bool:
        return _DIGITS.fullmatch(self.variables[variable]) is not None

    def match(self, text: str) -> dict[str, str | int] | None:
        """Return the values of the variables, or None if the pattern does not match the whole text."""
        if self._regex is None:
            return {} if text == self.fixed_text else None
        found = self._regex.fullmatch(text) if len(text) <= _LONGEST_MATCHED else None
        return found and self.binding(found)

    def binding(self, found: re.Match[str]) -> dict[str, str | int]:
        values: dict[str, str | int] = dict(zip(self.variables, found.groups(), strict=True))
        for name in self._integers:
            if len(str(values[name])) <= _LONGEST_MATCHED:  # a spelling may meet more digits than `int` takes
                values[name] = int(re.sub(r"\D", "", str(values[name])))
        return values

    def fill(self, binding: Binding) -> str:
        """The text with each variable's value in its place."""
        if len(self._pieces) == 1:
            return self._pieces[0][0]
        return "".join(
            [literal + ("" if name is None else self._show(name, binding[name])) for literal, name in self._pieces]
        )

    def _show(self, name: str, value: str | int) -> str:
        kind = _DIGITS.fullmatch(self.variables[name])
        if isinstance(value, str) or kind is None:
            return str(value)
        if kind["separator"]:
            return f"{value:,}".replace(",", kind["separator"])
        return str(value).zfill(kind[0].count("0"))


def _expression(kind: str | None, within_token: bool) -> str:
    if kind is None:
        return r"\S{0,200}" if within_token else ".*"
    if kind == "natural":
        return "0|[1-9][0-9]{0,17}"
    if digits := _DIGITS.fullmatch(kind):
        if digits["separator"]:
            return f"[1-9][0-9]{{0,2}}(?:{re.escape(digits['separator'])}[0-9]{{3}}){{1,5}}"
        return "[0-9]{1,18}" if kind == "integer" else f"[0-9]{{{len(kind)}}}"
    if kind.startswith("["):
        if not _LETTERS.fullmatch(kind):
            raise ValueError("a set of letters is written [abc] or [^abc], perhaps with +, * or ? after it")
        return kind
    return "|".join(map(re.escape, kind.split("|")))


class Respelling:
    """The spelling change of a lexical rule: patterns for stems and forms. The first matching pair applies."""

    def __init__(self, pairs: Sequence[tuple[Pattern, Pattern]]) -> None:
        self._pairs = pairs

    def forms(self, stem: str) -> Sequence[str]:
        for before, after in self._pairs:
            if (binding := before.match(stem)) is not None:
                return [after.fill(binding)]
        return []

    def stems(self, form: str) -> Sequence[str]:
        stems = [before.fill(binding) for before, after in self._pairs if (binding := after.match(form)) is not None]
        return [stem for stem in stems if stem and form in self.forms(stem)]
