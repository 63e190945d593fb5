"""The job that the workers of a batch do, and the messages between the workers and the process that runs the batch."""

from __future__ import annotations

import abc
import itertools
import pickle
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any, Generic, NamedTuple, TypeVar

from tfs.errors import Error, LimitError
from tfs.limits.allowance import Allowance

Input = TypeVar("Input")
Done = tuple[list[Any], Exception | None]
"""The results of one input, and the error that ended the search for more results, if any."""


class BatchError(Error):
    """The batch as a whole cannot start or go on.

    >>> import tfs.batch
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> closed = ThreadPoolExecutor()
    >>> closed.shutdown()
    >>> try:
    ...     list(tfs.batch.run(len, ["a"], executor=closed))
    ... except tfs.batch.BatchError as error:
    ...     print(type(error).__name__)
    BatchError
    """


class WorkerError(Error):
    """The worker died on this input, even when the input was tried alone.

    >>> import os, tfs.batch
    >>> [outcome] = tfs.batch.run(os._exit, [1], jobs=1)
    >>> isinstance(outcome.error, tfs.batch.WorkerError)
    True
    """


class Outcome(NamedTuple, Generic[Input]):
    """An input, its results, and the error that the task raised after those results, if any.

    >>> import tfs.batch
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> good, bad = tfs.batch.run(g.term, ["[L sg]", "[L"])
    >>> print(good.results[0], good.error)
    pair[L sg] None
    >>> bad.input, bad.results, type(bad.error).__name__
    ('[L', [], 'ReadError')
    """

    input: Input
    results: list[Any]
    error: Exception | None


class Reply(NamedTuple):
    """A worker's answer to a chunk: the outcome of each input, and the seconds that the inputs took together."""

    done: list[Done]
    seconds: float

    def pack(self) -> bytes:
        """Serialize the reply. A result or an error that cannot be pickled spoils only its own input."""
        done = [(results, error and _picklable_error(error)) for results, error in self.done]
        try:
            return pickle.dumps(Reply(done, self.seconds))
        except Exception:
            return pickle.dumps(Reply([_picklable_result(outcome) for outcome in done], self.seconds))


def _picklable_error(error: Exception) -> Exception:
    # Importing Dask makes these part of an error's pickle, and they may hold anything.
    error.__cause__ = error.__context__ = error.__traceback__ = None
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return Error(f"{type(error).__name__}: {error}")
    return error


def _picklable_result(done: Done) -> Done:
    try:
        pickle.dumps(done)
    except Exception as error:
        return [], Error(f"the result cannot be sent to another process: {error}")
    return done


class Job(NamedTuple):
    """A task, with the most results and seconds for each input. It holds a grammar, so it is sent only once."""

    task: Callable[[Any], Any]
    most: int | None
    timeout: float | None = None

    def do(self, item: object) -> Done:
        results: list[Any] = []
        try:
            with Allowance(self.timeout, None):
                found = self.task(item)
                for result in itertools.islice(found, self.most) if isinstance(found, Iterator) else [found]:
                    results.append(result)
        except Exception as error:  # even a fault of the task must not cost the other inputs
            if isinstance(error, LimitError | MemoryError):
                traceback.clear_frames(error.__traceback__)  # or the error would keep the whole search in memory
            return results, error
        return results, None

    def do_all(self, chunk: Sequence[object]) -> Reply:
        start = time.perf_counter()
        return Reply([self.do(item) for item in chunk], time.perf_counter() - start)

    def pack(self, dumps: Callable[[object], bytes] = pickle.dumps) -> bytes:
        try:
            return dumps(self)
        except Exception as error:
            raise BatchError(f"the task cannot be sent to another process: {error}") from error


def unpack(serialized_job: bytes) -> Job:
    """Deserialize a job. This compiles the job's grammars, unless the process holds them already."""
    try:
        job: Job = pickle.loads(serialized_job)
    except Exception as error:
        raise BatchError(f"a worker cannot load the task: {error}") from error
    return job


class Workers(abc.ABC):
    """A pool that does chunks of inputs. A future that fails with anything but a `BatchError` has lost its worker."""

    size: int
    """How many chunks can be worked on at once."""
    chunk_seconds = 0.1
    """The time that a chunk should take: enough to outweigh sending the chunk, and too little to be seen as a delay."""

    @abc.abstractmethod
    def submit(self, chunk: Sequence[object], with_job: bool = False) -> Future[Any]:
        """Return a future of the `Reply`, serialized or not. A result of None asks for the chunk again, `with_job`."""

    def check(self) -> None:  # noqa: B027
        """Raise `BatchError` if waiting for the workers is of no use. This is called about once a second."""

    @abc.abstractmethod
    def close(self) -> None:
        """Give up the remaining work, and end whatever was started for the batch."""
