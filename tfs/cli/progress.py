"""A progress bar for batches, on the last line of a terminal."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Sequence

from tfs.cli.console import Transcript
from tfs.errors import Source

_BAR = 24
_REDRAW_SECONDS = 0.1
_ERASE = "\r\x1b[K"


class _Bar:
    def __init__(self) -> None:
        self._is_on = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._start = self._drawn = time.monotonic()
        self._is_shown = False

    def _draw(self, done: int, share: float | None, label: str = "") -> None:
        """Show how many inputs are done and, if that is known, which share of the work they are."""
        now = time.monotonic()
        if not self._is_on or (self._is_shown and now - self._drawn < _REDRAW_SECONDS):
            return
        self._drawn, self._is_shown, seconds = now, True, max(now - self._start, 1e-3)
        text = f"{done:,} done, {done / seconds:,.1f}/s"
        if share:
            minutes, rest = divmod(round(seconds * (1 - share) / share), 60)
            text = f"[{'#' * int(share * _BAR):-<{_BAR}}] {int(share * 100):3}%  {text}, {minutes}:{rest:02} left"
        self._put(label + text)

    def close(self) -> None:
        if self._is_shown:
            self._is_shown = False
            self._put("")

    def _put(self, text: str) -> None:
        with contextlib.suppress(OSError):  # a line that wrapped could not be erased
            text = text[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1]
        print(_ERASE + text, end="", file=sys.stderr, flush=True)


class Progress(_Bar):
    """Measures progress in input lines, which are quick to count. For a `live` stream it shows only a count."""

    def __init__(self, arguments: int, files: Sequence[str], live: bool) -> None:
        super().__init__()
        self._is_on &= not ("-" in files and sys.stdin is not None and sys.stdin.isatty())
        self._shares_screen = sys.stdout.isatty()
        self._total = arguments + sum(map(_count_lines, files)) if self._is_on and not live else 0
        self._inputs = self._lines = 0
        self._last = ("", 0)

    def clear_for(self, transcript: Transcript) -> None:
        """Erase the bar if any part of a transcript is about to be printed on the same terminal."""
        if self._is_shown and (self._shares_screen or any(is_message for is_message, _ in transcript)):
            self.close()

    def advance(self, source: Source) -> None:
        if not self._is_on:
            return
        name, line = self._last
        end = source.first_line + source.text.count("\n")
        self._lines += end - line if source.name == name and end >= line else end
        self._inputs, self._last = self._inputs + 1, (source.name, end)
        self._draw(self._inputs, min(1.0, self._lines / self._total) if self._total else None)


class Steps(_Bar):
    """Shows the progress of work that has several named steps, one step at a time."""

    _step = ""

    def show(self, step: str, done: int, total: int) -> None:
        if step != self._step or not done:
            self.close()
            self._step, self._start = step, time.monotonic()
        self._draw(done, min(1.0, done / total) if total else None, f"{step} ")


def _count_lines(path: str) -> int:
    with open(path, "rb") as file:
        return sum(1 for _ in file)
