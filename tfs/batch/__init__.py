"""Runs one task over many inputs: on several processes, on any executor or on a Dask cluster.

>>> import tfs.batch
>>> g = tfs.loads("append(< >, #l) := #l.  append(< #x | #r >, #l) := < #x | append(#r, #l) >.")
>>> [str(outcome.results[0]) for outcome in tfs.batch.run(g.query, ["append(< 1 >, < 2 >)", "append(< >, < 3 >)"])]
['< 1, 2 >', '< 3 >']
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from typing import Any, TypeVar

from tfs.arguments import checks_arguments
from tfs.batch.ordering import in_order
from tfs.batch.work import BatchError, Job, Outcome, WorkerError, Workers

__all__ = ["BatchError", "Outcome", "WorkerError", "run"]

Input = TypeVar("Input")


@checks_arguments
def run(
    task: Callable[[Input], Any],
    inputs: Iterable[Input],
    *,
    jobs: int | None = None,
    executor: Executor | Callable[[], Executor] | None = None,
    cluster: Any = None,
    count: int | None = 1,
    timeout: float | None = None,
    live: bool = False,
) -> Generator[Outcome[Input], None, None]:
    """Call `task` on each input.

    To run in other processes, the task, the inputs and the results must be picklable. A grammar's methods are, and so
    is a `functools.partial` of a module-level function and a grammar. Return text, structures or representations,
    because a `Result` or a `Parse` cannot leave its process. A script needs the usual `if __name__ == "__main__":`.

    Closing the iterator ends the batch. An executor or a Dask client that you pass stays open. An input that kills its
    worker gets a `WorkerError`.

    Args:
        task: A function of one input. If it returns an iterator, the iterator's elements are the results.
        inputs: The inputs, which are read lazily.
        jobs: The number of processes to start, or the number of workers that `executor` has. Without `jobs`,
            `executor` and `cluster`, the work is done in this process.
        executor: A `concurrent.futures` executor, or a function that makes one. With such a function, the batch goes
            on after a dying worker has broken the executor.
        cluster: A Dask client, or the address of a Dask scheduler.
        count: How many results to take for each input. None takes all.
        timeout: The seconds for each input, in place of a grammar's limit `seconds`. Every search of `tfs` observes
            the timeout. Other code is stopped only in the processes that `jobs` starts.
        live: Whether a thread of its own reads the inputs, so that waiting for an input does not hold up outcomes.

    Returns:
        A lazy iterator with an `Outcome` for each input, in the order of the inputs.

    Raises:
        BatchError: The batch as a whole cannot go on.

    >>> import tfs.batch
    >>> g = tfs.loads("digit() := 1.  digit() := 2.  digit() := 3.")
    >>> [len(outcome.results) for outcome in tfs.batch.run(g.query, ["digit()", "digit() & 4"], count=2)]
    [2, 0]
    """
    if isinstance(inputs, str | bytes):
        raise TypeError("the argument `inputs` must be a list or an iterator of inputs, not one text")
    if cluster is not None and (executor is not None or jobs is not None):
        raise ValueError("a cluster has its own workers, so it takes neither jobs nor an executor")
    for name, value in (("jobs", jobs), ("count", count), ("timeout", timeout)):
        if value is not None and not value > 0:
            raise ValueError(f"{name} must be positive, not {value}")
    job = Job(task, count, timeout)

    def outcomes() -> Generator[Outcome[Input], None, None]:
        if jobs is None and executor is None and cluster is None:
            yield from (Outcome(item, *job.do(item)) for item in inputs)
            return
        with contextlib.closing(_workers(job, jobs or os.cpu_count() or 1, executor, cluster)) as workers:
            yield from in_order(workers, inputs, live)

    return outcomes()


def _workers(job: Job, size: int, executor: Executor | Callable[[], Executor] | None, cluster: Any) -> Workers:
    from tfs.batch.executors import ExecutorWorkers
    from tfs.batch.processes import Processes

    if cluster is None:
        return Processes(job, size) if executor is None else ExecutorWorkers(job, size, executor)
    try:
        from tfs.batch.cluster import Cluster
    except ImportError as error:
        raise BatchError(f"a cluster needs Dask ({error}); pip install 'tfs-transfer[cluster]'") from error
    return Cluster(job, cluster)
