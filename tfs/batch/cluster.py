"""Runs a batch on a Dask cluster. The scheduler gives the job to each worker once, also to workers that join later."""

from __future__ import annotations

import contextlib
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from typing import Any

import cloudpickle
import distributed

from tfs.batch import executors
from tfs.batch.work import BatchError, Job, Workers
from tfs.version import VERSION

_CONNECTING_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60


class _Delivery(distributed.WorkerPlugin):  # type: ignore[misc]
    """Carries the serialized job to a worker. The first chunk unpickles it, as compiling here would stop heartbeats."""

    def __init__(self, key: str, serialized_job: bytes) -> None:
        self.key, self.serialized_job, self.version = key, serialized_job, VERSION

    def teardown(self, worker: object) -> None:
        executors.forget(self.key)


def _work(key: str, chunk: bytes) -> bytes | None:
    delivery = distributed.get_worker().plugins.get(key)
    if delivery is None:
        raise BatchError("a worker of the cluster did not get the task")
    if delivery.version != VERSION:
        raise BatchError(f"a worker of the cluster has tfs {VERSION}, not {delivery.version}")
    return executors.work(key, delivery.serialized_job, cloudpickle.loads(chunk))


class Cluster(Workers):
    """`cluster` is a scheduler's address, or a client, which stays open."""

    chunk_seconds = 0.25

    def __init__(self, job: Job, cluster: Any) -> None:
        self._key, serialized_job = f"tfs-{uuid.uuid4().hex}", job.pack(cloudpickle.dumps)
        self._is_own = not isinstance(cluster, distributed.Client)
        self._name = cluster if self._is_own else cluster.scheduler.address
        if not self._name:  # Dask would start a cluster of its own
            raise BatchError("the address of the cluster is empty")
        with self._reporting_failure("cannot reach"):
            self._client = cluster
            if self._is_own:
                self._client = distributed.Client(cluster, timeout=_CONNECTING_SECONDS, set_as_default=False)
        self.size, self._last_seen_workers = 1, time.monotonic()
        try:
            with self._reporting_failure("cannot send the task to"):
                self._client.register_plugin(_Delivery(self._key, serialized_job), name=self._key)
                self._executor = self._client.get_executor(pure=False)
            self.check()
        except BaseException:
            self.close()
            raise

    @contextlib.contextmanager
    def _reporting_failure(self, failure: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask has no common class for its errors
            hint = "; the scheduler and the workers need tfs installed" if isinstance(error, ImportError) else ""
            raise BatchError(f"{failure} the cluster at {self._name}: {error}{hint}") from error

    def submit(self, chunk: Sequence[object], with_job: bool = False) -> Future[Any]:
        serialized_chunk = cloudpickle.dumps(chunk)  # or Dask would search the inputs for tasks and keys of its own
        with self._reporting_failure("lost"):
            future: Future[Any] = self._executor.submit(_work, self._key, serialized_chunk)
        return future

    def check(self) -> None:
        with self._reporting_failure("lost"):
            if self._client.status != "running":
                raise ConnectionError("the scheduler has gone")
            threads = sum(self._client.nthreads().values())
        if threads:
            self.size, self._last_seen_workers = threads, time.monotonic()
        elif time.monotonic() - self._last_seen_workers > _SECONDS_WITHOUT_WORKERS:
            raise BatchError(f"the cluster at {self._name} has had no worker for {_SECONDS_WITHOUT_WORKERS} seconds")

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.unregister_worker_plugin(self._key)
        if self._is_own:
            with contextlib.suppress(Exception):
                self._client.close(timeout=_CONNECTING_SECONDS)
