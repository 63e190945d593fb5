"""Timing, and the table that every benchmark prints."""

import math
import time
import timeit
from collections.abc import Callable, Iterable
from typing import NamedTuple

_ROUNDS = 15
_SECONDS_PER_ROUND = 0.02


class Row(NamedTuple):
    """Times in seconds. The goal is the least ratio to the peer or, without a peer, the most seconds.

    With `in_bytes`, the figures are sizes of memory.
    """

    measure: str
    ours: float
    peer: float | None = None
    goal: float | None = None
    in_bytes: bool = False

    @property
    def missed(self) -> bool:
        if self.goal is None:
            return False
        return self.ours > self.goal if self.peer is None else self.peer / self.ours < self.goal

    def cells(self) -> list[str]:
        show = megabytes if self.in_bytes else duration
        goal = "" if self.goal is None else f"under {show(self.goal)}" if self.peer is None else f"{self.goal:.3g}x"
        peer = ["", ""] if self.peer is None else [show(self.peer), f"{self.peer / self.ours:.2f}x"]
        return [self.measure, show(self.ours), *peer, f"{goal} MISSED" if self.missed else goal]


def megabytes(size: float) -> str:
    return f"{size / 1e6:.3g} MB" if size < 1e9 else f"{size / 1e9:.3g} GB"


def duration(seconds: float) -> str:
    unit, size = next((pair for pair in [("s", 1), ("ms", 1e-3)] if seconds >= pair[1]), ("µs", 1e-6))
    return f"{seconds / size:.3g} {unit}"


def once(call: Callable[[], object]) -> float:
    """The processor time of one long call, with the garbage collector on, as users have it."""
    return timeit.timeit(call, "gc.enable()", timer=time.process_time, number=1)


def race(*calls: Callable[[], object]) -> list[float]:
    """The best time for each of some short calls. They take turns, so that a busy machine slows them alike."""
    timers = [timeit.Timer(call) for call in calls]
    counts = [math.ceil(_SECONDS_PER_ROUND / min(timer.repeat(3, 1))) for timer in timers]
    rounds = [[timer.timeit(n) / n for timer, n in zip(timers, counts, strict=True)] for _ in range(_ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def table(rows: Iterable[Row]) -> str:
    """The rows in Markdown."""
    lines = [["measure", "ours", "peer", "ratio", "goal"], *(row.cells() for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
