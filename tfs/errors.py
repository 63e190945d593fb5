"""Errors as data: a message, the places in the source text that caused the error, and a hint."""

from __future__ import annotations

import bisect
import difflib
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from attrs import field, frozen

_EXCERPT_WIDTH = 160
_DIAGNOSTICS_SHOWN = 25
_STEPS_SHOWN = 24


@frozen(eq=False)
class Source:
    """A named text that positions point into. A text cut out of a longer stream has a `first_line` above 1."""

    name: str
    text: str = field(repr=False)
    first_line: int = 1

    def at(self, offset: int) -> Position:
        """The position of the character at `offset`."""
        return Position(self, offset)

    def at_line(self, line: int, column: int = 1) -> Position:
        """The position of a line and column of `text`, both counted from 1."""
        before = self.text.split("\n", line - 1)[: line - 1]
        return Position(self, min(len(self.text), sum(len(text) + 1 for text in before) + column - 1))


class PythonCall(NamedTuple):
    """A call in a user's program: its file, its line's number and text, and what the call states."""

    file: str
    line: int
    code: str
    subject: str


@frozen(eq=False)
class BuiltSource(Source):
    """A text that was written from Python calls. The user has not seen the text, so its positions show those calls."""

    starts: Sequence[int] = ()
    """The offset at which the text of each call begins."""
    calls: Sequence[PythonCall] = field(default=(), repr=False)


@frozen(repr=False)
class Position:
    """A place in a source. It prints as `file:line:column`.

    >>> import tfs
    >>> try:
    ...     tfs.loads("pair :: [L num].", name="pairs.tfs")
    ... except tfs.GrammarError as error:
    ...     print(error.diagnostics[0].position)
    pairs.tfs:1:12
    """

    source: Source
    offset: int

    @property
    def _call(self) -> PythonCall | None:
        if not isinstance(self.source, BuiltSource) or not self.source.calls:
            return None
        return self.source.calls[max(0, bisect.bisect(self.source.starts, self.offset) - 1)]

    @property
    def file(self) -> str:
        """The name of the source."""
        return call.file if (call := self._call) else self.source.name

    @property
    def line(self) -> int:
        """The line, counted from 1."""
        if call := self._call:
            return call.line
        return self.source.first_line + self.source.text.count("\n", 0, self.offset)

    @property
    def column(self) -> int:
        """The column in characters, counted from 1."""
        if call := self._call:
            return len(call.code) - len(call.code.lstrip()) + 1
        return self.offset - self.source.text.rfind("\n", 0, self.offset)

    def excerpt(self) -> str:
        """The line, shortened around the position if it is long, with a caret below."""
        if call := self._call:
            code = Source(call.file, call.code.strip())
            return f"{code.at(0).excerpt()} {call.subject}" if code.text else f"    {call.subject}"
        text = self.source.text
        start = self.offset - self.column + 1
        end = text.find("\n", self.offset)
        before, after = text[start : self.offset], text[self.offset : len(text) if end < 0 else end]
        if len(before) + len(after) > _EXCERPT_WIDTH:
            half = _EXCERPT_WIDTH // 2
            before = before if len(before) <= half else "..." + before[-half:]
            after = after if len(after) <= half else after[:half] + "..."
        before, after = _printable(before), _printable(after)
        return f"    {before}{after}".rstrip() + f"\n    {' ' * _display_width(before)}^"

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def __repr__(self) -> str:
        return f"<Position {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Position, (self.source, self.offset)  # quicker than the default, and a grammar has many positions


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _display_width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text
    )


@frozen
class Note:
    """A further remark in a diagnostic, often about another place in the text."""

    message: str
    position: Position | None = None

    def __str__(self) -> str:
        if self.position is None:
            return f"  {self.message}"
        return f"  {self.position}: {self.message}\n{self.position.excerpt()}"


@frozen
class Diagnostic:
    """An error, warning or note about a text. `code` names the kind of a warning, so that a comment can silence it.

    >>> import tfs
    >>> try:
    ...     tfs.loads("noun < top.").type("nounn")
    ... except tfs.ReadError as error:
    ...     print(error.diagnostics[0])
    <type>:1:1: error: unknown type nounn
        nounn
        ^
      hint: did you mean noun?
    """

    message: str
    position: Position | None = None
    hint: str | None = None
    notes: tuple[Note, ...] = ()
    severity: Literal["error", "warning", "note"] = "error"
    code: str | None = None

    def __str__(self) -> str:
        head = f"{self.severity}: {self.message}" + (f" [{self.code}]" if self.code else "")
        lines = [head] if self.position is None else [f"{self.position}: {head}", self.position.excerpt()]
        lines += map(str, self.notes)
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines)


class Error(Exception):
    """The base of every error that a user's input can cause.

    An error prints as a message for the user. An argument of the wrong kind, such as a number in place of a text,
    raises `TypeError` instead.

    >>> import tfs
    >>> try:
    ...     tfs.loads("num = sg | pl.").type("dual")
    ... except tfs.Error as error:
    ...     print(type(error).__name__)
    ReadError
    """


class ReadError(Error):
    """A text that cannot be read. `diagnostics` holds every fault that was found in it.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> try:
    ...     g.term("[L dual]")
    ... except tfs.ReadError as error:
    ...     print(error.diagnostics[0].position, error.diagnostics[0].message)
    <term>:1:4 unknown type dual
    """

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        shown = [str(diagnostic) for diagnostic in self.diagnostics[:_DIAGNOSTICS_SHOWN]]
        if len(self.diagnostics) > len(shown):
            shown.append(f"and {len(self.diagnostics) - len(shown)} more")
        return "\n".join(shown)


class GrammarError(ReadError):
    """A grammar that does not load.

    >>> import tfs
    >>> try:
    ...     tfs.loads("pair :: [L num].")
    ... except tfs.GrammarError as error:
    ...     print(error.diagnostics[0].message)
    unknown type num
    """


class DataError(ReadError):
    """A dict, a list or some JSON that describes no structure. `path` has the keys and indices that lead to the fault.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> try:
    ...     g.term({"L": "dual"})
    ... except tfs.DataError as error:
    ...     print(error.path, error.diagnostics[0].message)
    ('L',) at L: unknown type dual
    """

    def __init__(
        self, path: tuple[str | int, ...], message: str, hint: str | None = None, notes: tuple[Note, ...] = ()
    ) -> None:
        steps = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in path]
        if len(steps) > _STEPS_SHOWN:
            steps[_STEPS_SHOWN // 2 : -_STEPS_SHOWN // 2] = [f".({len(steps) - _STEPS_SHOWN} more)"]
        where = "".join(steps).removeprefix(".") if steps else "the root"
        super().__init__(Diagnostic(f"at {where}: {message}", None, hint, notes))
        self.args = (path, message, hint, notes)
        self.path = path


class NotFoundError(Error, KeyError):
    """A name or a feature path that does not exist.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> try:
    ...     g.term("[L sg]")["L.R"]
    ... except tfs.NotFoundError as error:
    ...     print(error)
    this pair has no path L.R
    """

    def __str__(self) -> str:
        return str(self.args[0])


class UnificationError(Error):
    """A failed unification: the `path` to the clash, the two `types`, and the `sources` that each type came from.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> try:
    ...     g.term("[L sg]") & g.term("[L pl]")
    ... except tfs.UnificationError as error:
    ...     print(error.path, error.types)
    ('L',) ('sg', 'pl')
    """

    operands: tuple[Any, bytes, bytes, tuple[int, ...]] | None = None
    """Internal. For a picture of the clash: the signature, the two graphs, and the path at which they were unified."""

    def __init__(
        self,
        message: str,
        path: tuple[str, ...] = (),
        types: tuple[str, ...] = (),
        sources: tuple[tuple[Position, ...], ...] = (),
        notes: tuple[Note, ...] = (),
    ) -> None:
        super().__init__(message)
        self.message = message
        self.path = path
        self.types = types
        self.sources = sources
        self.notes = notes

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.message, self.path, self.types, self.sources, self.notes)

    def __str__(self) -> str:
        return "\n".join([self.message, *map(str, self.notes)])


class LimitError(Error):
    """Some work exceeded a limit. `limit` names the field of `tfs.Limits`, and `what` describes the work.

    >>> import tfs
    >>> g = tfs.loads("loop(#x) := loop(#x).")
    >>> try:
    ...     next(g.query("loop(1)", limits=tfs.Limits(resolutions=50)))
    ... except tfs.LimitError as error:
    ...     print(error.limit, error.value)
    resolutions 50
    """

    def __init__(self, limit: str, value: float, what: str) -> None:
        super().__init__(limit, value, what)
        self.limit = limit
        self.value = value
        self.what = what

    @property
    def ends_input(self) -> bool:
        """Whether the limit is on the time or the memory of a whole input, so that nothing else can be tried."""
        return self.limit in ("seconds", "memory")

    def __str__(self) -> str:
        flag = f"--limit {self.limit}=N" + (", --timeout N" if self.limit == "seconds" else "")
        value = int(self.value) if self.value == int(self.value) else self.value
        advice = f"raise it with {flag} or tfs.Limits({self.limit}=...)"
        return f"{self.what}: stopped at the limit {self.limit}={value}; {advice}"


def _place_in_text(diagnostic: Diagnostic) -> tuple[str, int]:
    return (diagnostic.position.file, diagnostic.position.offset) if diagnostic.position else ("", 0)


class Report:
    """Collects the diagnostics of one load, so that the load can show several faults at a time."""

    def __init__(self) -> None:
        self._diagnostics: dict[Diagnostic, None] = {}
        self.lost_names: set[str] = set()
        """Names that a statement with a syntax error may have declared. They are not reported as unknown."""
        self.lost_file = False
        """Whether a used file could not be read. No name is then reported as unknown."""
        self.errors = 0
        """The number of errors, including repeated and suppressed ones. Callers compare it across a step."""

    def add(self, *diagnostics: Diagnostic) -> None:
        for diagnostic in diagnostics:
            self._diagnostics[diagnostic] = None
            self.errors += diagnostic.severity == "error"

    def error(self, message: str, position: Position, hint: str | None = None) -> None:
        self.add(Diagnostic(message, position, hint))

    def unknown(self, name: str, error: NotFoundError, position: Position) -> None:
        """Report an unknown name, unless an earlier error explains why the name is missing."""
        if name in self.lost_names or self.lost_file:
            self.errors += 1
        else:
            self.error(error.args[0], position, error.args[1])

    def found(self, *severities: str) -> list[Diagnostic]:
        """Return the diagnostics of some severities, file by file, in the order of the text."""
        chosen = [found for found in self._diagnostics if found.severity in severities]
        return sorted(chosen, key=_place_in_text)

    def stop_on_errors(self, kind: type[ReadError] = GrammarError) -> None:
        if self.errors:
            raise kind(*self.found("error"))


def suggestion(name: str, known: Iterable[str]) -> str | None:
    """Return a hint with the known names that are closest to `name`, or None if none is close.

    >>> suggestion("dynamik", ["static", "dynamic"])
    'did you mean dynamic?'
    """
    close = difflib.get_close_matches(name, list(known), n=3, cutoff=0.6)
    scores = [difflib.SequenceMatcher(None, name, other).ratio() for other in close]
    best = [other for other, score in zip(close, scores, strict=True) if score >= max(scores) - 0.05]
    return f"did you mean {enumeration(best, 'or')}?" if best else None


def enumeration(items: Sequence[str], conjunction: str = "and") -> str:
    """Join items as `a`, `a and b`, or `a, b and c`."""
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} {conjunction} {items[-1]}"
