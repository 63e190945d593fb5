"""Runs a batch on worker processes of this machine.

`ProcessPoolExecutor` does not suffice: one dead worker ends all its workers, it cannot stop a busy worker, and its
workers outlive a parent that is killed.
"""

from __future__ import annotations

import queue
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future

from tfs.batch.work import Done, Job, Reply, WorkerError, Workers
from tfs.batch.worker import Worker


class Processes(Workers):
    """Each worker process has a thread in this process, which hands the worker one chunk at a time."""

    def __init__(self, job: Job, size: int) -> None:
        self.size, serialized_job = size, job.pack()
        self._chunks: queue.SimpleQueue[tuple[Future[Reply], Sequence[object]] | None] = queue.SimpleQueue()
        self._workers: list[Worker] = []
        self._threads: list[threading.Thread] = []
        try:
            self._workers.extend(Worker(serialized_job) for _ in range(size))  # forking needs a single thread
            for worker in self._workers:
                thread = threading.Thread(target=self._attend, args=(worker,), name="tfs-worker", daemon=True)
                thread.start()
                self._threads.append(thread)
        except BaseException:
            self.close()
            raise

    def submit(self, chunk: Sequence[object], with_job: bool = False) -> Future[Reply]:
        future: Future[Reply] = Future()
        self._chunks.put((future, chunk))
        return future

    def _attend(self, worker: Worker) -> None:
        while (order := self._chunks.get()) is not None:
            future, chunk = order
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._do(worker, chunk))
                except Exception as error:
                    future.set_exception(error)

    def _do(self, worker: Worker, chunk: Sequence[object]) -> Reply:
        """Do a chunk, repeating inputs whose outcomes a stopped worker lost. Raise `WorkerError` if it dies."""
        done: dict[int, Done] = {}
        start = time.perf_counter()
        while places := [number for number in range(len(chunk)) if number not in done]:
            for number, (results, error) in worker.do([chunk[number] for number in places]):
                if isinstance(error, WorkerError):
                    raise error
                done[places[number]] = results, error
        return Reply([done[number] for number in range(len(chunk))], time.perf_counter() - start)

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()
        for _ in self._threads:
            self._chunks.put(None)
        for thread in self._threads:
            thread.join()
        for worker in self._workers:
            worker.close()
