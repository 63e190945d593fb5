"""Keeps the workers of a batch busy, and yields the outcomes in the order of the inputs, each exactly once.

Inputs go out in chunks, whose size follows the time that earlier chunks took. When a worker dies, it is not known
which input was to blame, and some executors fail other chunks too. So the running chunks are left to finish, and then
each input of a lost chunk is tried with nothing else running. Only an input that fails again is given up.
"""

from __future__ import annotations

import pickle
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, Generic, TypeVar

from tfs.batch.feed import LARGEST_CHUNK, Feed, LiveFeed
from tfs.batch.work import BatchError, Done, Outcome, Reply, WorkerError, Workers

Input = TypeVar("Input")

LOOK_AHEAD = 512
"""For each worker, how many inputs may be taken beyond the first whose outcome is awaited."""
_CHUNKS_PER_WORKER = 3
_CHECK_SECONDS = 1.0


class _Chunk(Generic[Input]):
    """Inputs that are sent to a worker together. A finished chunk has either its results in `done`, or a `failure`."""

    def __init__(self, inputs: list[Input]) -> None:
        self.inputs = inputs
        self.future: Any = None
        self.deliveries = 0
        self.done: list[Done] | None = None
        self.failure: BaseException | None = None


def in_order(workers: Workers, inputs: Iterable[Input], live: bool) -> Iterator[Outcome[Input]]:
    dispatcher = _Dispatcher(workers)
    feed = LiveFeed(inputs, dispatcher.changed.set) if live else Feed(inputs)
    waiting: deque[_Chunk[Input]] = deque()
    ahead = 0
    try:
        while True:
            dispatcher.collect()
            while dispatcher.has_room and (room := LOOK_AHEAD * workers.size - ahead) > 0:
                if not (taken := feed.take(min(room, dispatcher.chunk_size))):
                    break
                waiting.append(dispatcher.send(_Chunk(taken)))
                ahead += len(taken)
            if waiting and waiting[0].future is None:
                chunk = waiting.popleft()
                ahead -= len(chunk.inputs)
                results = chunk.done or map(dispatcher.retry_alone, chunk.inputs)
                for item, done in zip(chunk.inputs, results, strict=True):
                    yield Outcome(item, *done)
            elif waiting or not feed.ended:
                dispatcher.wait()
            else:
                break
    finally:
        feed.close()
        dispatcher.cancel()
    if feed.error is not None:
        raise feed.error


class _Dispatcher:
    """Sends chunks to the workers, and collects the replies."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._running: list[_Chunk[Any]] = []
        self._picklable_result = time.monotonic()
        self.changed = threading.Event()
        self.chunk_size = 1
        self._deliveries = 0

    @property
    def has_room(self) -> bool:
        return len(self._running) < _CHUNKS_PER_WORKER * self._workers.size

    def send(self, chunk: _Chunk[Input], with_job: bool = False) -> _Chunk[Input]:
        self._deliveries += with_job
        chunk.deliveries = self._deliveries
        try:
            chunk.future = self._workers.submit(chunk.inputs, with_job)
        except Exception as error:  # it is dealt with in its turn, after the outcomes that are already there
            chunk.failure = error
            return chunk
        chunk.future.add_done_callback(lambda _: self.changed.set())
        self._running.append(chunk)
        return chunk

    def wait(self) -> None:
        self.changed.wait(_CHECK_SECONDS)
        self.changed.clear()
        if time.monotonic() - self._picklable_result >= _CHECK_SECONDS:
            self._workers.check()
            self._picklable_result = time.monotonic()

    def collect(self) -> None:
        for chunk in [chunk for chunk in self._running if chunk.future.done()]:
            self._running.remove(chunk)
            future, chunk.future = chunk.future, None
            chunk.failure = CancelledError("the work was cancelled") if future.cancelled() else future.exception()
            if chunk.failure is not None:
                continue
            if (sent := future.result()) is None:
                # If the job has gone out since, it has probably reached the worker that lacked it.
                self.send(chunk, with_job=chunk.deliveries == self._deliveries)
                continue
            reply: Reply = pickle.loads(sent) if isinstance(sent, bytes) else sent
            chunk.done = reply.done
            fitting = int(self._workers.chunk_seconds * len(reply.done) / max(reply.seconds, 1e-9))
            self.chunk_size = max(1, min(fitting, 2 * self.chunk_size, LARGEST_CHUNK))

    def retry_alone(self, item: object) -> Done:
        """Try an input of a lost chunk again with nothing else running, so that only this input can kill the worker."""
        self._finish()
        chunk = self.send(_Chunk([item]))
        self._finish()
        if chunk.done is not None:
            return chunk.done[0]
        if isinstance(chunk.failure, BatchError):
            raise chunk.failure
        self._workers.check()
        if isinstance(chunk.failure, WorkerError):
            return [], chunk.failure
        return [], WorkerError(f"the worker failed on this input: {chunk.failure}")

    def _finish(self) -> None:
        self.collect()
        while self._running:
            self.wait()
            self.collect()

    def cancel(self) -> None:
        for chunk in self._running:
            chunk.future.cancel()
