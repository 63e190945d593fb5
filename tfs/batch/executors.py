"""Runs a batch on any `concurrent.futures` executor.

An executor cannot send something to one particular worker. So the job goes along with the first chunks, and each
worker keeps the job. A worker that gets a chunk without having the job asks for the chunk again, with the job.
"""

from __future__ import annotations

import threading
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from typing import Any

from tfs.batch.work import BatchError, Job, Workers, unpack

# A worker is not told when a batch ends, so the worker keeps only the latest few jobs.
_JOBS_KEPT = 4
_jobs: dict[str, Job] = {}
_unpacking = threading.Lock()


def work(key: str, serialized_job: bytes | None, chunk: Sequence[object]) -> bytes | None:
    """Do a chunk in a worker. Return the serialized `Reply`, or None if the worker lacks the job called `key`."""
    with _unpacking:
        job = _jobs.pop(key, None)
        if job is None:
            if serialized_job is None:
                return None
            job = unpack(serialized_job)
        _jobs[key] = job
        for old in list(_jobs)[:-_JOBS_KEPT]:
            _jobs.pop(old, None)
    return job.do_all(chunk).pack()


def forget(key: str) -> None:
    _jobs.pop(key, None)


class ExecutorWorkers(Workers):
    """The caller's executor stays open. An executor that is made here is shut down, and is replaced if it breaks."""

    def __init__(self, job: Job, size: int, executor: Executor | Callable[[], Executor]) -> None:
        self.size, self._job, self._key = size, job, uuid.uuid4().hex
        self._make = executor if callable(executor) else None
        self._executor = executor() if callable(executor) else executor
        self._serialized_job: bytes | None = None
        self._sent = 0

    def submit(self, chunk: Sequence[object], with_job: bool = False) -> Future[Any]:
        try:
            try:
                return self._submit(chunk, with_job)
            except BrokenExecutor:
                if self._make is None:
                    raise
                self._executor.shutdown(wait=False)
                self._executor, self._sent = self._make(), 0
                return self._submit(chunk, with_job)
        except BrokenExecutor as error:
            raise BatchError("a worker died and broke the executor; pass a function that makes one") from error
        except RuntimeError as error:
            raise BatchError(f"the executor takes no work: {error}") from error

    def _submit(self, chunk: Sequence[object], with_job: bool) -> Future[Any]:
        if type(self._executor) is ThreadPoolExecutor:  # a subclass may have interpreters of its own
            return self._executor.submit(self._job.do_all, chunk)
        self._serialized_job = self._serialized_job or self._job.pack()
        self._sent += 1
        with_job = with_job or self._sent <= self.size
        return self._executor.submit(work, self._key, self._serialized_job if with_job else None, chunk)

    def close(self) -> None:
        if self._make is not None:
            self._executor.shutdown(cancel_futures=True)
        forget(self._key)
