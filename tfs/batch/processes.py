"""Worker processes on this machine.

`ProcessPoolExecutor` will not do: one death ends all its workers, it cannot stop a busy one, and they outlive a parent
that is killed.
"""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from multiprocessing.connection import Connection
from typing import Any

from tfs.batch.work import BatchError, Job, WorkerError, Workers, unpack

_STARTS = 3
"""A worker that dies this often in a row before it has the job will never get it."""


class Processes(Workers):
    """Each process has a thread here that hands it one chunk at a time, and replaces it if it dies."""

    def __init__(self, job: Job, size: int) -> None:
        self.size, self._parcel = size, job.pack()
        self._chunks: queue.SimpleQueue[tuple[Future[bytes], Sequence[object]] | None] = queue.SimpleQueue()
        self._lock, self._closed = threading.Lock(), False
        self._workers: list[_Worker] = []
        self._threads: list[threading.Thread] = []
        try:
            self._workers.extend(_Worker() for _ in range(size))  # before any thread, so that they can be forked
            for place in range(size):
                thread = threading.Thread(target=self._attend, args=(place,), name="tfs-worker", daemon=True)
                thread.start()
                self._threads.append(thread)
        except BaseException:
            self.close()
            raise

    def submit(self, chunk: Sequence[object], with_job: bool = False) -> Future[bytes]:
        future: Future[bytes] = Future()
        self._chunks.put((future, chunk))
        return future

    def _attend(self, place: int) -> None:
        while (order := self._chunks.get()) is not None:
            future, chunk = order
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._ready(place).ask(pickle.dumps(chunk)))
                except Exception as error:
                    future.set_exception(error)

    def _ready(self, place: int) -> _Worker:
        """The worker in this place, alive and with the job."""
        for _ in range(_STARTS):
            with self._lock:
                if self._closed:
                    raise BatchError("the batch has ended")
                if not self._workers[place].process.is_alive():
                    self._workers[place].connection.close()
                    try:
                        self._workers[place] = _Worker()
                    except OSError as error:
                        raise BatchError(f"cannot start a worker: {error}") from error
            worker = self._workers[place]
            with contextlib.suppress(WorkerError):
                if not worker.has_job and (refusal := worker.ask(self._parcel)):
                    raise BatchError(refusal.decode())
                worker.has_job = True
                return worker
        raise BatchError(f"the workers die as they start ({_cause(worker.process.exitcode)})")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._workers:
                worker.process.kill()
        for _ in self._threads:
            self._chunks.put(None)
        for thread in self._threads:
            thread.join()
        for worker in self._workers:
            worker.process.join()
            worker.connection.close()


class _Worker:
    def __init__(self) -> None:
        # A forked process has the grammar already compiled. With other threads about, it could inherit a held lock.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.has_job = False
        with theirs, _interrupts_held():
            self.process.start()

    def ask(self, message: bytes) -> bytes:
        try:
            self.connection.send_bytes(message)
            reply: bytes = self.connection.recv_bytes()
        except (EOFError, OSError):
            self.process.join(1)
            self.process.kill()
            self.process.join()
            raise WorkerError(f"the worker died on this input ({_cause(self.process.exitcode)})") from None
        return reply


def _cause(status: int | None) -> str:
    return f"signal {-status}: {signal.strsignal(-status)}" if status and status < 0 else f"exit status {status}"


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


def _serve(connection: Connection) -> None:
    """The life of a worker. Ctrl-C is for the parent, which then ends it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            try:
                job = unpack(connection.recv_bytes())
                break
            except BatchError as error:
                connection.send_bytes(str(error).encode(errors="replace"))
        gc.freeze()  # the grammar stays to the end, and scanning it would copy the pages shared with the parent
        connection.send_bytes(b"")
        while True:
            connection.send_bytes(job.do_all(connection.recv()).pack())


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
