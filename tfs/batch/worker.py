"""A supervised worker process. Batches use several, and a command without `--jobs` uses one.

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
_MOST_STARTS = 3
_GOING_ON, _ENDING = b"+", b"-"


def can_fork() -> bool:
    """Tell whether forking is safe. A fork needs no new compilation, but could copy a lock that a thread holds."""
    return sys.platform == "linux" and threading.active_count() == 1


class Worker:
    """A process that does a job, and that is started again whenever it has ended.

    A `Job` is inherited by forking, so it need not be picklable. A serialized job is sent to the process.
    """

    def __init__(self, job: Job | bytes) -> None:
        self._job, self._lock, self._is_stopped = job, threading.Lock(), False
        self._start()

    def _start(self) -> None:
        inherited = self._job if isinstance(self._job, Job) else None
        context: Any = multiprocessing.get_context("fork" if inherited or can_fork() else "spawn")
        self._connection, child_end = context.Pipe()
        self._status = context.RawArray("d", Status.SIZE)
        self._process = context.Process(target=_serve, args=(child_end, self._status, inherited), daemon=True)
        self._has_job = inherited is not None
        with child_end, _interrupts_held():
            self._process.start()

    def _make_ready(self) -> None:
        """Make sure that the process is alive and has the job. Raise `BatchError` if that cannot be done."""
        for _ in range(_MOST_STARTS):
            with self._lock:
                if self._is_stopped:
                    raise BatchError("the batch has ended")
                if not self._process.is_alive():
                    self.close()
                    try:
                        self._start()
                    except OSError as error:
                        raise BatchError(f"cannot start a worker: {error}") from error
            with contextlib.suppress(WorkerError), self._noticing_death():
                if not self._has_job:
                    self._connection.send_bytes(self._job)
                    if refusal := self._connection.recv_bytes():
                        raise BatchError(refusal.decode())
                self._has_job = True
                return
        raise BatchError(f"the workers die as they start ({self._cause_of_death})")

    def do(self, inputs: Sequence[object]) -> Iterator[tuple[int, Done]]:
        """Yield the index and the outcome of each input, until all inputs are done or the process has ended.

        If the process dies or is ended, the last outcome is that of the input at fault. The outcomes of some quick
        inputs before that input may then be missing.
        """
        self._make_ready()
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
        """Wait until the process replies. Raise `LimitError` if the process overruns a limit first."""
        watched = first_size = 0.0
        while not self._connection.poll(MEASURING_SECONDS):
            size = megabytes(self._process.pid)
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
            self._process.join(1)
            self.close()
            raise WorkerError(f"the worker died on this input ({self._cause_of_death})") from None

    @property
    def _cause_of_death(self) -> str:
        status = self._process.exitcode
        return f"signal {-status}: {signal.strsignal(-status)}" if status and status < 0 else f"exit status {status}"

    def stop(self) -> None:
        """End the process for good. Unlike `close`, this may be called while another thread is in `do`."""
        with self._lock:
            self._is_stopped = True
            self._process.kill()

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._connection.close()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C. A new process inherits the block, and so is safe until it has chosen to ignore the signal."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(connection: Connection, status: MutableSequence[float], job: Job | None) -> None:
    """The main function of a worker process. It ignores Ctrl-C, since the parent ends the worker then."""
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
    """Do one chunk. Quick inputs share a reply, since waking the supervisor takes as long as such an input."""
    inputs, done, replied = connection.recv(), [], time.monotonic()
    for number, item in enumerate(inputs):
        status[Status.INPUT] = number
        done.append(job.do(item))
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
