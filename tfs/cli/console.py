"""Print results on standard output and messages on standard error, and define the exit statuses."""

from __future__ import annotations

import contextlib
import io
import json
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import click

NO_RESULT = 1
USAGE_ERROR = 2
# What a shell reports for a process that SIGINT or SIGPIPE has ended.
INTERRUPTED = 130
PIPE_CLOSED = 141

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan", "hint": "cyan"}
# Quoted source lines are indented by four spaces, and stay as they are.
_LABEL = re.compile(rf"^(?! {{4}})(.*?)\b({'|'.join(_COLOURS)}):", re.MULTILINE)

Transcript = list[tuple[bool, str]]
"""Recorded output. Each text is paired with True if it is a message, and with False if it is a result."""
_transcript: ContextVar[Transcript | None] = ContextVar("transcript", default=None)


class _LossyStream(io.FileIO):
    """A stream that drops messages if the disk is full or the reader has gone, instead of raising an error."""

    def write(self, data: Any) -> int:
        with contextlib.suppress(OSError):
            return super().write(data) or len(data)
        return len(data)


def secure_streams() -> None:
    """Make a closed or full standard error harmless, and make writing to a closed standard output an error.

    A closed descriptor is reopened on the null device. Otherwise the next file to be opened would get its number, and
    messages would be written into that file.
    """
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDONLY)  # it gets the lowest free number, and writing to it fails
    if sys.stdout is None:
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(io.FileIO(1, "w", closefd=False)))
    if sys.stderr is sys.__stderr__ and not os.isatty(2):
        sys.stderr = io.TextIOWrapper(io.BufferedWriter(_LossyStream(2, "w", closefd=False)), line_buffering=True)


def use_utf8() -> None:
    """Write UTF-8 whatever the locale."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def write(text: str) -> None:
    """Print a result and flush it, since another program may be waiting for it."""
    from tfs.limits.allowance import uncounted

    if (transcript := _transcript.get()) is not None:
        transcript.append((False, text))
    else:
        try:
            with uncounted():  # the reader of a pipe may keep us waiting
                print(text, flush=True)
        except OSError as error:
            raise OSError(error.errno, error.strerror, "cannot write to standard output") from None


def json_line(content: object) -> str:
    """Return JSON on one line. Unicode line separators are escaped, because some readers split lines at them."""
    text = json.dumps(content, ensure_ascii=False)
    return re.sub("[\x85\u2028\u2029\ud800-\udfff]", lambda found: f"\\u{ord(found[0]):04x}", text)


def print_message(message: str) -> None:
    """Print a message, in colour on a terminal."""
    from tfs.limits.allowance import uncounted

    if (transcript := _transcript.get()) is not None:
        transcript.append((True, message))
        return
    if sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
        message = _LABEL.sub(lambda found: found[1] + click.style(f"{found[2]}:", _COLOURS[found[2]]), message)
    with uncounted():
        click.echo(message, err=True)


@contextlib.contextmanager
def printing_warnings() -> Iterator[None]:
    """Print the warnings that the library logs. Each is printed once, although a file may be read several times."""
    import logging

    printed: set[str] = set()

    class WarningPrinter(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if (message := record.getMessage()) not in printed:
                printed.add(message)
                print_message(message)

    logger = logging.getLogger("tfs")
    logger.addHandler(handler := WarningPrinter())
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextlib.contextmanager
def recording() -> Iterator[Transcript]:
    """Record what this thread prints instead of printing it, so that the main process can print it in order."""
    transcript: Transcript = []
    token = _transcript.set(transcript)
    try:
        yield transcript
    finally:
        _transcript.reset(token)


@contextlib.contextmanager
def replaying() -> Iterator[Callable[[Transcript], None]]:
    """Provide a function that prints a transcript, and delays Ctrl-C until the transcript is complete.

    A second Ctrl-C takes effect at once, in case the output is blocked.
    """
    is_printing = is_interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal is_interrupted
        if is_interrupted or not is_printing:
            raise KeyboardInterrupt
        is_interrupted = True

    def replay(transcript: Transcript) -> None:
        nonlocal is_printing
        is_printing = True
        try:
            for is_message, text in transcript:
                (print_message if is_message else write)(text)
        finally:
            is_printing = False
        if is_interrupted:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    with contextlib.ExitStack() as stack:
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield replay


def discard_output() -> None:
    """Drop output that a closed pipe or a full disk did not take, so that Python does not report it again at exit."""
    try:
        if not sys.stdout.closed:  # the language server closes it
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def describe(error: Exception, place: str | None = None) -> str:
    """Format an error as a message. The message starts with `place` unless the error has a position of its own."""
    from tfs.errors import Error, ReadError

    if isinstance(error, ReadError):
        if error.diagnostics[0].position is not None:
            return str(error)
        message = str(error)
    elif isinstance(error, Error):
        message = f"error: {error}"
    elif isinstance(error, OSError):
        message = f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}"
    elif isinstance(error, MemoryError):
        message = "error: out of memory"
    else:
        message = f"error: a fault in tfs itself, please report it: {error!r}"
    return message if place is None else f"{place}: {message}"
