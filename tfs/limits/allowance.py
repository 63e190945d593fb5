"""The time and the memory that the work on one input may take.

Whoever starts work on an input makes an `Allowance`, and runs each period of the work inside it, by `with`. Searches
call `check` as they go, through `tfs.limits.Budget`. Nothing interrupts work from outside. Work that never calls
`check` can be stopped only by ending its process, which `tfs.batch.worker` does.
"""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, MutableSequence
from contextvars import ContextVar
from time import monotonic
from typing import Any, TypeVar

from tfs.errors import LimitError

Result = TypeVar("Result")

WORK = "the work on this input"
MEASURING_SECONDS = 0.05
"""Memory is measured this often, since a measurement costs as much as a thousand steps of a search."""
_LARGE_SHARE = 1 / 8


def megabytes(process: int | None = None) -> float:
    """Return the resident memory of a process, by default of this process."""
    import psutil  # most inputs are done before the first measurement

    try:
        return float(psutil.Process(process).memory_info().rss) / 2**20
    except psutil.Error:  # the process has just ended
        return 0.0


class Status:
    """An array in shared memory, through which a worker process tells its supervisor about the running allowance."""

    START, SECONDS, SECONDS_LEFT, MEMORY, MEMORY_LEFT, TOOK_MUCH_MEMORY, INPUT, SIZE = range(8)
    """Indices into the array. START is 0 while no work is running. INPUT is the input's index in its chunk."""

    cells: ContextVar[MutableSequence[float] | None] = ContextVar("status", default=None)


class Allowance:
    """Seconds and megabytes for one input, to be spent in several `with` blocks. None means no bound.

    The time between the blocks is not counted. The megabytes are those by which the process grows. An allowance that
    runs inside another one keeps only the bounds that the outer one lacks, so `--timeout` overrides a grammar's limit.
    """

    def __init__(self, seconds: float | None, memory: int | None) -> None:
        self.seconds, self.memory = seconds, memory
        self._spent = self._grown = self._size = 0.0
        self._start = self._stop = self._measured = monotonic()
        # The outer allowances whose bounds count instead of this one's. A reference to itself would make it garbage
        # that only the collector frees, and a stream makes one allowance for each input.
        self._outer_for_time: Allowance | None = None
        self._outer_for_memory: Allowance | None = None

    @property
    def _for_time(self) -> Allowance:
        return self._outer_for_time or self

    @property
    def _for_memory(self) -> Allowance:
        return self._outer_for_memory or self

    def __enter__(self) -> None:
        outer = _running.get()
        self._outer_for_time = outer._for_time if outer and outer._for_time.seconds is not None else None
        self._outer_for_memory = outer._for_memory if outer and outer._for_memory.memory is not None else None
        self._resume()
        if self._spent:
            self.check(WORK)
        self._token = _running.set(self)
        _publish(self)

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        _running.reset(self._token)
        self._pause()
        _publish(_running.get())
        if kind is MemoryError:
            _publish_much_memory()
        elif self._for_memory is self and self._stop - self._start > MEASURING_SECONDS:
            self._measure()

    def _resume(self) -> None:
        self._start = monotonic()
        if self._start - self._stop > MEASURING_SECONDS:  # what the process took during a pause is not this input's
            self._size, self._measured = 0.0, self._start

    def _pause(self) -> None:
        self._stop = monotonic()
        self._spent += self._stop - self._start

    def _measure(self) -> None:
        if self.memory is not None:
            size, self._measured = megabytes(), monotonic()
            self._grown += size - (self._size or size)
            self._size = size
            if self._grown > self.memory * _LARGE_SHARE:
                _publish_much_memory()

    @property
    def seconds_left(self) -> float:
        timed = self._for_time
        return math.inf if timed.seconds is None else timed.seconds - timed._spent - (monotonic() - timed._start)

    def out_of_time(self, what: str) -> LimitError:
        return LimitError("seconds", self._for_time.seconds or 0, what)

    def check(self, what: str) -> None:
        """Raise `tfs.LimitError` if the time or the memory has run out. `what` names the work for the message."""
        now, timed, measured = monotonic(), self._outer_for_time or self, self._outer_for_memory or self
        if timed.seconds is not None and timed._spent + now - timed._start > timed.seconds:
            raise self.out_of_time(what)
        if now - measured._measured > MEASURING_SECONDS:
            measured._measure()
            if measured.memory is not None and measured._grown > measured.memory:
                raise LimitError("memory", measured.memory, what)

    def over(self, results: Iterator[Result]) -> Iterator[Result]:
        """Yield the results of a lazy search, and look for each result within this allowance."""
        while True:
            with self:
                try:
                    result = next(results)
                except StopIteration:
                    return
            yield result


_running: ContextVar[Allowance | None] = ContextVar("allowance", default=None)
running = _running.get
"""Gives the allowance that this thread is working within, or None."""


def _publish(allowance: Allowance | None) -> None:
    if (cells := Status.cells.get()) is None:
        return
    cells[Status.START] = 0
    if allowance is not None:
        memory = allowance._for_memory.memory or math.inf
        cells[Status.SECONDS], cells[Status.SECONDS_LEFT] = allowance._for_time.seconds or 0, allowance.seconds_left
        cells[Status.MEMORY], cells[Status.MEMORY_LEFT] = memory, memory - allowance._for_memory._grown
        cells[Status.START] = monotonic()


def _publish_much_memory() -> None:
    if (cells := Status.cells.get()) is not None:
        cells[Status.TOOK_MUCH_MEMORY] = 1


@contextlib.contextmanager
def uncounted() -> Iterator[None]:
    """Stop the clock for work that is not the input's own, such as loading a grammar or waiting for a pipe."""
    allowance = _running.get()
    if allowance is None:
        yield
        return
    paused = {allowance._for_time, allowance._for_memory}
    for owner in paused:
        owner._pause()
    token = _running.set(None)
    _publish(None)
    try:
        yield
    finally:
        _running.reset(token)
        for owner in paused:
            owner._resume()
        _publish(allowance)


def loaded_on_first_use(build: Callable[[Any], Result]) -> functools.cached_property[Result]:
    """Make a cached property for a part of a grammar. Building the part does not count against the input's time."""
    return functools.cached_property(uncounted()(build))
