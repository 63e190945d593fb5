"""The time that one input may take."""

from __future__ import annotations

import contextlib
import functools
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple

from tfs.errors import LimitError

# Searches watch the clock themselves. The alarm is for work that does not, so it leaves them time to stop first.
_GRACE = 0.25
_LONGEST_ALARM = 10**8
# These modules fill tables that later inputs read, so the alarm waits until they have returned.
_SHARED_TABLES = ("tfs.hierarchy.", "tfs.structure.signature", "importlib.")
_SNOOZE = 0.002


class _Alarm(BaseException):
    """Not an `Exception`, so that no handler on the way mistakes it for a fault of the input."""


class Stretch(NamedTuple):
    """The `seconds` that a running deadline allows in all, and when they `end`."""

    seconds: float
    end: float

    @property
    def left(self) -> float:
        return max(self.end - time.monotonic(), _SNOOZE)


_stretch: ContextVar[Stretch | None] = ContextVar("stretch", default=None)


def current() -> Stretch | None:
    """The deadline that this thread works under, for calls that the alarm cannot end."""
    return _stretch.get()


class Deadline:
    """Seconds to spend over several stretches of work, or None for no bound. The time between them is free."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = seconds
        self._spent = 0.0

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """A stretch of work. Raises `tfs.LimitError` if the time has run out, or does so during it."""
        if self._seconds is None:
            yield
            return
        exceeded = LimitError("seconds", self._seconds, "the work on this input")
        if self._spent >= self._seconds:
            raise exceeded
        start = time.monotonic()
        token = _stretch.set(Stretch(self._seconds, start + self._seconds - self._spent))
        try:
            with _alarm(self._seconds - self._spent + _GRACE):
                yield
        except _Alarm:
            raise exceeded from None
        finally:
            _stretch.reset(token)
            self._spent += time.monotonic() - start


@contextlib.contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        with _watcher(seconds):
            yield
        return
    previous = signal.signal(signal.SIGALRM, _ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_ALARM))
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


def _builds_index(frame: FrameType) -> bool:
    """A grammar builds its indices on first use. One that is cut short would be begun again by every input."""
    caller = frame.f_back
    is_cached = caller is not None and caller.f_code is functools.cached_property.__get__.__code__
    return is_cached and _module(frame).startswith("tfs.load.")


def _must_finish(frame: FrameType | None) -> bool:
    while frame is not None:
        if _module(frame).startswith(_SHARED_TABLES) or _builds_index(frame):
            return True
        frame = frame.f_back
    return False


def _ring(_: int, frame: FrameType | None) -> None:
    if not _must_finish(frame):
        raise _Alarm
    signal.setitimer(signal.ITIMER_REAL, _SNOOZE)


@contextlib.contextmanager
def _watcher(seconds: float) -> Iterator[None]:
    """The alarm where no signal can be had, as in a cluster's worker. It cannot end a call that blocks."""
    import ctypes

    worker, lock, done = threading.get_ident(), threading.Lock(), threading.Event()

    def watch() -> None:
        pause = min(seconds, threading.TIMEOUT_MAX)
        while not done.wait(pause):
            pause, frame = _SNOOZE, sys._current_frames().get(worker)
            # Not while the thread is on its way in or out of this function, where nothing would catch the alarm.
            if frame is None or _module(frame) in (__name__, "contextlib", "threading") or _must_finish(frame):
                continue
            with lock:
                if not done.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker), ctypes.py_object(_Alarm))
            return

    threading.Thread(target=watch, name="tfs-deadline", daemon=True).start()
    try:
        yield
    finally:
        with lock:
            done.set()
