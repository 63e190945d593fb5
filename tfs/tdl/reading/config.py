"""ACE's configuration file. It has settings of the form `key := value value.`, and TDL's `:begin` blocks."""

from __future__ import annotations

import os
import re
from pathlib import Path

from tfs.errors import Diagnostic, GrammarError, Position, Source
from tfs.tdl.reading.reader import unescape

_SKIPPED = r"(?:\s+|;[^\n]*|#\|.*?\|#)*+"
_KEY = re.compile(rf"{_SKIPPED}(?:(?P<key>[^\s:;]+)\s*:=|(?P<directive>:[^\n]*)|(?P<end>\Z)|(?P<other>.))", re.DOTALL)
# A dot ends the setting only before a space or a comment, since file names need no quotes.
_VALUE = re.compile(
    rf'{_SKIPPED}(?:(?P<stop>\.(?![^\s;]))|"(?P<string>(?:[^"\\\n]|\\.)*)"'
    r'|(?!:=)(?P<word>(?:[^\s;".]|\.(?=[^\s;]))+))',
    re.DOTALL,
)
ON, OFF = ("yes", "true", "enabled", "on", "1"), ("no", "false", "disabled", "off", "0")
_IS_CONFIG = re.compile(r"^\s*grammar-top\s*:=", re.MULTILINE)


class Config:
    """The settings of a grammar. A TDL file that does not set `grammar-top` has none.

    >>> Config(Source("config.tdl", 'grammar-top := "g.tdl".  orth-path := SYNSEM STEM.')).values("orth-path")
    ['SYNSEM', 'STEM']
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.settings: dict[str, tuple[list[str], Position]] = {}
        self.replaced: list[tuple[str, Position]] = []
        """The key and the position of each setting that is set again later, to another value."""
        self.directives: list[tuple[int, int]] = []
        """Where the lines with `:begin`, `:include` and `:end` start and stop."""
        if _IS_CONFIG.search(source.text):
            self._read()

    def _read(self) -> None:
        source, offset = self.source, 0
        while (found := _KEY.match(source.text, offset)) and found.lastgroup != "end":
            offset = found.end()
            if found["other"]:
                raise GrammarError(Diagnostic("expected a setting, as in `orth-path := STEM.`", source.at(offset - 1)))
            if found["directive"]:
                self.directives.append(found.span("directive"))
                continue
            values, position = [], source.at(found.start("key"))
            while (value := _VALUE.match(source.text, offset)) and not value["stop"]:
                values.append(value["word"] or unescape(value["string"]))
                offset = value.end()
            if value is None:
                raise GrammarError(Diagnostic(f"the setting {found['key']} lacks its final `.`", position))
            offset = value.end()
            key = found["key"].lower()
            if key in self.settings and self.values(key) != values:
                self.replaced.append((key, self.position(key)))
            self.settings[key] = values, position

    def values(self, key: str) -> list[str]:
        """Return the words and strings of a setting as they are written, or none if the key is not set."""
        return self.settings[key][0] if key in self.settings else []

    def value(self, key: str, default: str) -> str:
        return next(iter(self.values(key)), default)

    def is_on(self, key: str, default: bool = False) -> bool:
        return self.value(key, "yes" if default else "no").lower() in ON

    def files(self, key: str) -> list[Path]:
        """Return the paths of the files that a setting names, which are relative to the configuration."""
        return [Path(os.path.normpath(Path(self.source.name).parent / value)) for value in self.values(key)]

    def file(self, key: str) -> Path | None:
        return next(iter(self.files(key)), None)

    def position(self, key: str) -> Position:
        """Return where a setting stands, or else the start of the file."""
        return self.settings[key][1] if key in self.settings else self.source.at(0)

    def error(self, key: str, predicate: str, hint: str | None = None) -> GrammarError:
        """Return the error for a faulty setting. The message is the key followed by `predicate`."""
        return GrammarError(Diagnostic(f"{key} {predicate}", self.position(key), hint))
