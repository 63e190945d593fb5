"""One worker process, and its supervision.

Searches stop by themselves when an input's time or memory has run out. Other work does not, such as reading a huge
text or a call into a library. So the supervisor watches the worker's `Status`, and ends a worker that overruns. A
worker also ends after an input that took much memory, since Python seldom gives memory back to the system.
"""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Iterator, MutableSequence, Sequence
from multiprocessing.connection import Connection
from typing import Any

from tfs.batch.work import BatchError, Done, Job, Reply, WorkerError, unpack
from tfs.errors import LimitError
from tfs.limits.allowance import MEASURING_SECONDS, WORK, Status, megabytes

# A search that stops by itself keeps its results and its worker, so the supervisor waits a little longer.
_FURTHER_SECONDS = 2
_FURTHER_MEGABYTES = 100
_GOING_ON, _ENDING = b"+", b"-"


def can_fork() -> bool:
    """A forked process has the grammar already compiled. With other threads about, it could inherit a held lock."""
    return sys.platform == "linux" and threading.active_count() == 1


class Worker:
    """A process that does a job. It inherits the `job` if one is given, and must otherwise `receive` one."""

    def __init__(self, job: Job | None = None) -> None:
        context: Any = multiprocessing.get_context("fork" if job or can_fork() else "spawn")
        self._connection, theirs = context.Pipe()
        self._status = context.RawArray("d", Status.SIZE)
        self.process = context.Process(target=_serve, args=(theirs, self._status, job), daemon=True)
        self.has_job = job is not None
        with theirs, _interrupts_held():
            self.process.start()

    def receive(self, parcel: bytes) -> None:
        """Give the worker a packed job. Raises `BatchError` if it refuses the job, and `WorkerError` if it dies."""
        with self._noticing_death():
            self._connection.send_bytes(parcel)
            if refusal := self._connection.recv_bytes():
                raise BatchError(refusal.decode())
        self.has_job = True

    def do(self, inputs: Sequence[object]) -> Iterator[tuple[int, Done]]:
        """What became of the inputs, each with its number, until all are done or the worker has ended.

        If the worker dies or is stopped, the last outcome is that of the input at fault. The outcomes of some quick
        inputs before that one may then be missing.
        """
        message, count = pickle.dumps(inputs), 0
        self._status[Status.INPUT] = 0
        try:
            with self._noticing_death():
                self._connection.send_bytes(message)
            while count < len(inputs):
                with self._noticing_death():
                    self._wait_for_reply()
                    reply = self._connection.recv_bytes()
                if reply.startswith(_ENDING):
                    self.close()
                done = pickle.loads(reply[1:]).done
                yield from enumerate(done, count)
                count = len(inputs) if reply.startswith(_ENDING) else count + len(done)
        except (LimitError, WorkerError) as error:
            self.close()
            yield int(self._status[Status.INPUT]), ([], error)

    def _wait_for_reply(self) -> None:
        """Raises `LimitError` if the worker overruns a limit first."""
        watched = first_size = 0.0
        while not self._connection.poll(MEASURING_SECONDS):
            size = megabytes(self.process.pid)
            start, seconds, seconds_left, memory, memory_left, *_ = self._status[:]
            if start != watched:
                watched, first_size = start, size
            elif start and time.monotonic() - start > seconds_left + _FURTHER_SECONDS:
                raise LimitError("seconds", seconds, WORK)
            elif start and size - first_size > memory_left + _FURTHER_MEGABYTES:
                raise LimitError("memory", memory, WORK)

    @contextlib.contextmanager
    def _noticing_death(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            self.process.join(1)
            self.close()
            raise WorkerError(f"the worker died on this input ({self.cause_of_death})") from None

    @property
    def cause_of_death(self) -> str:
        status = self.process.exitcode
        return f"signal {-status}: {signal.strsignal(-status)}" if status and status < 0 else f"exit status {status}"

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self._connection.close()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new process inherits this, so that Ctrl-C cannot reach it before it has chosen to ignore it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(connection: Connection, status: MutableSequence[float], job: Job | None) -> None:
    """The life of a worker. Ctrl-C is for the parent, which then ends it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    Status.cells.set(status)
    with contextlib.suppress(EOFError, OSError):
        while job is None:
            try:
                job = unpack(connection.recv_bytes())
                connection.send_bytes(b"")
            except BatchError as error:
                connection.send_bytes(str(error).encode(errors="replace"))
        gc.freeze()  # the grammar stays to the end, and scanning it would copy the pages shared with the parent
        while True:
            _do_chunk(job, connection, status)
            if status[Status.TOOK_MUCH_MEMORY]:
                return


def _do_chunk(job: Job, connection: Connection, status: MutableSequence[float]) -> None:
    """Quick inputs share a reply, since waking the supervisor takes as long as one of them does."""
    inputs, done, replied = connection.recv(), [], time.monotonic()
    for number, one in enumerate(inputs):
        status[Status.INPUT] = number
        done.append(job.do(one))
        is_ending, has_failed = status[Status.TOOK_MUCH_MEMORY], done[-1][1] is not None
        if is_ending or has_failed or number + 1 == len(inputs) or time.monotonic() - replied > MEASURING_SECONDS:
            connection.send_bytes((_ENDING if is_ending else _GOING_ON) + Reply(done, 0).pack())
            done, replied = [], time.monotonic()
        if is_ending:
            return


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
