"""Worker processes on this machine.

`ProcessPoolExecutor` will not do: one death ends all its workers, it cannot stop a busy one, and they outlive a parent
that is killed.
"""

from __future__ import annotations

import contextlib
import queue
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future

from tfs.batch.work import BatchError, Done, Job, Reply, WorkerError, Workers
from tfs.batch.worker import Worker

_STARTS = 3
"""A worker that dies this often in a row before it has the job will never get it."""


class Processes(Workers):
    """Each process has a thread here that hands it one chunk at a time, and replaces it if it has ended."""

    def __init__(self, job: Job, size: int) -> None:
        self.size, self._parcel = size, job.pack()
        self._chunks: queue.SimpleQueue[tuple[Future[Reply], Sequence[object]] | None] = queue.SimpleQueue()
        self._lock, self._closed = threading.Lock(), False
        self._workers: list[Worker] = []
        self._threads: list[threading.Thread] = []
        try:
            self._workers.extend(Worker() for _ in range(size))  # before any thread, so that they can be forked
            for place in range(size):
                thread = threading.Thread(target=self._attend, args=(place,), name="tfs-worker", daemon=True)
                thread.start()
                self._threads.append(thread)
        except BaseException:
            self.close()
            raise

    def submit(self, chunk: Sequence[object], with_job: bool = False) -> Future[Reply]:
        future: Future[Reply] = Future()
        self._chunks.put((future, chunk))
        return future

    def _attend(self, place: int) -> None:
        while (order := self._chunks.get()) is not None:
            future, chunk = order
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._do(place, chunk))
                except Exception as error:
                    future.set_exception(error)

    def _do(self, place: int, chunk: Sequence[object]) -> Reply:
        """Raises `WorkerError` if the worker dies. An input whose outcome a stopped worker lost is done again."""
        done: dict[int, Done] = {}
        start = time.perf_counter()
        while places := [number for number in range(len(chunk)) if number not in done]:
            for number, (results, error) in self._ready(place).do([chunk[number] for number in places]):
                if isinstance(error, WorkerError):
                    raise error
                done[places[number]] = results, error
        return Reply([done[number] for number in range(len(chunk))], time.perf_counter() - start)

    def _ready(self, place: int) -> Worker:
        """The worker in this place, alive and with the job."""
        for _ in range(_STARTS):
            with self._lock:
                if self._closed:
                    raise BatchError("the batch has ended")
                if not self._workers[place].process.is_alive():
                    self._workers[place].close()
                    try:
                        self._workers[place] = Worker()
                    except OSError as error:
                        raise BatchError(f"cannot start a worker: {error}") from error
            worker = self._workers[place]
            with contextlib.suppress(WorkerError):
                if not worker.has_job:
                    worker.receive(self._parcel)
                return worker
        raise BatchError(f"the workers die as they start ({worker.cause_of_death})")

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
            worker.close()
