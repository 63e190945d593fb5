"""ACE's configuration file. It has settings of the form `key := value value.`, and TDL's `:begin` blocks."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, GrammarError, Position, Source
from tfs.tdl.reading.reader import BLOCK_COMMENT, Directive, Statement, read_statements, unescape
from tfs.tdl.reading.slips import slip

if TYPE_CHECKING:
    from tfs.tdl.reading.contents import Contents

_SKIPPED = rf"(?:\s+|;[^\n]*|{BLOCK_COMMENT})*+"
_KEY = re.compile(
    rf"{_SKIPPED}(?:(?P<key>[^\s:;]+)\s*:(?P<operator>[=<+])|(?P<directive>:)|(?P<end>\Z)|(?P<other>[^\n]+))", re.DOTALL
)
# A dot ends the setting only before a space or a comment, since file names need no quotes.
_VALUE = re.compile(
    rf'{_SKIPPED}(?:(?P<stop>\.(?![^\s;]))|"(?P<string>(?:[^"\\\n]|\\.)*)"|(?P<next>[^\s:;"]+)\s*:=|(?P<end>\Z)'
    r'|(?P<word>(?:[^\s;".]|\.(?=[^\s;]))+))',
    re.DOTALL,
)
ON, OFF = ("yes", "true", "t", "enabled", "on", "1"), ("no", "false", "nil", "disabled", "off", "0")
OPTIONAL_PATHS = (
    *("lex-carg-path", "lex-pred-path", "rule-rels-path", "hook-path", "mrs-hcons-list", "chart-dependencies"),
    *(f"token-{part}-path" for part in ("id", "from", "to", "postags", "posprobs")),
    *("mrs-icons-list", "icons-left", "icons-right"),
)
"""Configurations are copied between grammars, so these paths may name features that a grammar lacks."""
_IS_CONFIG = re.compile(r"^[ \t]*(?:grammar-top\s*:=|:begin\s+:config\b)", re.MULTILINE | re.IGNORECASE)
_HAS_TERMS = re.compile(r'^[^;"\n]*[&\[]', re.MULTILINE)

Include = Callable[[str, Position], Source | Diagnostic]
"""Reads the file of an `:include`, or says why it is not read."""


class Config:
    """The settings of a grammar. A TDL file that neither sets `grammar-top` nor has a `:config` block has none.

    >>> Config(Source("config.tdl", 'grammar-top := "g.tdl".  orth-path := SYNSEM STEM.')).values("orth-path")
    ['SYNSEM', 'STEM']
    """

    def __init__(self, source: Source, include: Include | None = None) -> None:
        self.source, self._include = source, include
        self.settings: dict[str, tuple[list[str], Position]] = {}
        self.replaced: list[tuple[str, Position]] = []
        """The key and the position of each setting that is set again later, to another value."""
        self.statements: list[Statement] = []
        """The TDL in the blocks of types and instances, and the faults and slips of the configuration."""
        self._read_already = {source}
        # Only an LKB script changes the following.
        self.features: dict[str, str] = {}
        """The grammar's own names for features such as ARGS and LBL."""
        self.sorts: dict[str, str] = {}
        """The sort, such as `x`, of each type of variables, for a grammar whose VPM does not say."""
        self.not_generated: dict[str, set[str]] = {}
        """Further names for the settings that list what is not generated."""
        self.only_irregular_forms = False
        """Whether an irregular form keeps the regular one from being analysed, as it always does in ACE."""
        self.separator = r"\s+"
        """The pattern between words, for a grammar without REPP."""
        if _IS_CONFIG.search(source.text):
            self._read(source)
            if "grammar-top" not in self.settings:
                faults = [found for found in self.statements if isinstance(found, Diagnostic)]
                raise GrammarError(Diagnostic("the setting grammar-top is missing", source.at(0)), *faults)

    def _read(self, source: Source) -> None:
        offset = 0
        while (found := _KEY.match(source.text, offset)) and found.lastgroup != "end":
            offset = found.end()
            if found["other"]:
                message = "expected a setting, as in `orth-path := STEM.`, so this line is left out"
                self.statements.append(slip(message, source.at(found.start("other"))))
            elif found["directive"]:
                offset = self._read_directive(source, found.start("directive"))
            else:
                offset = self._read_setting(found["key"].lower(), source.at(found.start("key")), found)

    def _read_setting(self, key: str, position: Position, head: re.Match[str]) -> int:
        """Read the values after `key :=`, and return the offset after the final dot."""
        values, offset, is_cut = [*self.values(key)] if head["operator"] == "+" else [], head.end(), False
        while (value := _VALUE.match(position.source.text, offset)) and not value["stop"]:
            offset = value.end()
            if value.lastgroup == "end" and values and not is_cut and re.search(r".\.\w\Z", values[-1]):
                self.statements.append(slip(f"a stray letter after the final `.` of {key} is left out", position))
                values[-1] = values[-1][:-2]
                break
            if value.lastgroup == "end":
                self.statements.append(slip(f"the setting {key} lacks its final `.`, so it is left out", position))
                return offset
            if value["next"]:
                is_cut = True
                message = f"the setting {key} lacks its final `.`, so the setting {value['next']} after it is left out"
                self.statements.append(slip(message, position))
            elif not is_cut:
                values.append(value["word"] or unescape(value["string"]))
        if value is None:
            raise GrammarError(Diagnostic(f"a string in the setting {key} is never closed", position))
        if key in self.settings and head["operator"] != "+" and self.values(key) != values:
            self.replaced.append((key, self.position(key)))
        self.settings[key] = values, position
        return value.end()

    def _read_directive(self, source: Source, offset: int) -> int:
        """Read a directive, or the whole block of types or instances that it begins. Return the offset after that."""
        depth = 0
        for statement in read_statements(source, offset):
            if not isinstance(statement, Directive):
                self.statements.append(statement)
                if not depth:
                    return source.text.find("\n", offset) + 1 or len(source.text)
                continue
            if statement.keyword == ":include" and not depth:
                self._read_included(statement)
            elif statement.arguments[:1] != [":config"]:
                self.statements.append(statement)
                depth += {":begin": 1, ":end": -1}.get(statement.keyword, 0)
            if depth <= 0:
                offset = statement.position.offset
                while (value := _VALUE.match(source.text, offset)) and value.lastgroup not in ("stop", "end"):
                    offset = value.end()
                return value.end() if value else len(source.text)
        return len(source.text)

    def _read_included(self, directive: Directive) -> None:
        """A file that is included outside the blocks of types and instances holds settings, unless it has terms."""
        source = self._include and self._include(directive.arguments[0], directive.position)
        if not isinstance(source, Source) or _HAS_TERMS.search(source.text):
            self.statements.append(directive)
        elif source not in self._read_already:
            self._read_already.add(source)
            try:
                self._read(source)
            except RecursionError:
                raise GrammarError(Diagnostic("files include one another too deeply", directive.position)) from None

    def fit_to(self, contents: Contents) -> None:
        """Complete the settings once the definitions have been read. ACE's settings are complete as they are."""

    @property
    def is_for_ace(self) -> bool:
        """Whether the settings are those of a `config.tdl`, so that ACE's defaults and ACE's morphology hold."""
        return bool(self.settings) and self.source.name.lower().endswith(".tdl")

    def values(self, key: str) -> list[str]:
        """Return the words and strings of a setting as they are written, or none if the key is not set."""
        return self.settings[key][0] if key in self.settings else []

    def value(self, key: str, default: str) -> str:
        return next(iter(self.values(key)), default)

    def is_on(self, key: str, default: bool = False) -> bool:
        return self.value(key, "yes" if default else "no").lower() in ON

    def files(self, key: str) -> list[Path]:
        """Return the paths of the files that a setting names, which are relative to the file that has the setting."""
        folder = Path(self.position(key).source.name).parent
        return [Path(os.path.normpath(folder / value)) for value in self.values(key)]

    def file(self, key: str) -> Path | None:
        return next(iter(self.files(key)), None)

    def position(self, key: str) -> Position:
        """Return where a setting stands, or else the start of the file."""
        return self.settings[key][1] if key in self.settings else self.source.at(0)

    def error(self, key: str, predicate: str, hint: str | None = None) -> GrammarError:
        """Return the error for a faulty setting. The message is the key followed by `predicate`."""
        return GrammarError(Diagnostic(f"{key} {predicate}", self.position(key), hint))
