"""A real scheduler and two worker processes on loopback, in a folder from which the grammar cannot be seen."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import tfs
from tfs.batch import BatchError, WorkerError, run

pytestmark = pytest.mark.slow

RULES = """relation :: [N integer].  language x.  a : relation.  language y.  b : relation.
transfer x <=> y.  rule a[N #n] <=> b[N #n]."""
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(tfs.__file__).parents[1])}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    """A client, the two workers, a function that starts another, and the scheduler."""
    distributed = pytest.importorskip("distributed")
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    # A task is given up at the first death, which the batch must not take for the fault of its inputs.
    environment = {**ENVIRONMENT, "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, "--scheduler-file", "s.json"]
        processes.append(subprocess.Popen([*command, *options], cwd=folder, env=environment))
        return processes[-1]

    def start_worker():
        return start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", str(folder))

    try:
        scheduler = start("scheduler", "--port", "0")
        workers = [start_worker(), start_worker()]
        while not (folder / "s.json").exists():
            assert scheduler.poll() is None
            time.sleep(0.1)
        with distributed.Client(scheduler_file=str(folder / "s.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, workers, start_worker, scheduler
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_no_input_is_lost_or_doubled_when_a_worker_is_killed(cluster, tmp_path):
    client, workers, *_ = cluster
    (tmp_path / "rules.tfs").write_text(RULES)
    (tmp_path / "in.txt").write_text("".join(f"< a[N {number}] >.\n" for number in range(4000)))
    command = [sys.executable, "-m", "tfs", "transfer", "-g", "rules.tfs", "-i", "in.txt", "--json", "--cluster"]
    with subprocess.Popen(
        [*command, client.scheduler.address], cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE
    ) as process:
        lines = [process.stdout.readline()]
        (tmp_path / "rules.tfs").unlink()
        lines += [process.stdout.readline() for _ in range(1000)]
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        workers[0].kill()
        lines += process.stdout.readlines()
    assert [json.loads(line)["results"] for line in lines] == [[f"< b[N {number}] >."] for number in range(4000)]
    assert process.returncode == 0 and len(client.nthreads()) == 1
    plugins = client.run(lambda dask_worker: [name for name in dask_worker.plugins if name.startswith("tfs-")])
    assert list(plugins.values()) == [[]]


def test_timeouts_deadly_inputs_late_workers_and_a_lost_scheduler(cluster):
    client, _, start_worker, scheduler = cluster
    looping = tfs.loads("loop(#x) := loop(#x).", limits=tfs.Limits(resolutions=10**9))
    slow, quick = run(looping.query, ["loop(1)", "1"], cluster=client, timeout=1)
    assert slow.error.limit == "seconds" and quick.results == [looping.term("1")]
    [unread] = run(tfs.loads(RULES).query, ["a["], cluster=client)
    assert isinstance(unread.error, tfs.ReadError)

    def inputs():
        start_worker()
        yield from ["1", "__import__('os')._exit(9)", "3"]

    outcomes = list(run(eval, inputs(), cluster=client))
    assert [one.results for one in outcomes] == [[1], [], [3]] and isinstance(outcomes[1].error, WorkerError)

    endless = run(int, iter(str, None), cluster=client.scheduler.address)
    next(endless)
    scheduler.kill()
    with pytest.raises(BatchError, match="lost the cluster"):
        list(endless)
