"""`tfs.batch.run`. Tasks are built-in functions, which any process can import."""

import functools
import itertools
import multiprocessing
import os
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import tfs
from tfs.batch import BatchError, WorkerError, executors, run, worker
from tfs.batch.ordering import LOOK_AHEAD

DIE = "__import__('os')._exit(9)"
SPIN = "[0 for _ in iter(int, 1) if 0]"


def test_outcomes_come_in_order_with_their_errors():
    inputs = [str(number) if number % 50 else "x" for number in range(1000)]
    outcomes = list(run(int, inputs, jobs=2))
    assert [one.input for one in outcomes] == inputs
    assert [one.results for one in outcomes] == [[number] if number % 50 else [] for number in range(1000)]
    assert {type(one.error) for one in outcomes[::50]} == {ValueError}


def test_a_grammars_method_is_a_task():
    grammar = tfs.loads("member(< #x | _ >) := #x.  member(< _ | #r >) := member(#r).")
    good, bad = run(grammar.query, ["member(< 1, 2, 3 >)", "member("], jobs=1, count=2)
    assert good.results == [grammar.term("1"), grammar.term("2")] and isinstance(bad.error, tfs.ReadError)


@pytest.mark.parametrize(
    "place",
    [{"jobs": 2}, pytest.param({"executor": functools.partial(ProcessPoolExecutor, 1)}, marks=pytest.mark.slow)],
)
def test_an_input_that_kills_its_worker_costs_only_itself(place):
    inputs = [DIE if number == 150 else str(number) for number in range(300)]
    outcomes = list(run(eval, inputs, **place))
    assert [one.results for one in outcomes] == [[] if number == 150 else [number] for number in range(300)]
    assert isinstance(outcomes[150].error, WorkerError) and not multiprocessing.active_children()


@pytest.mark.slow
def test_a_worker_killed_from_outside_costs_nothing():
    outcomes = run(abs, range(3000), jobs=2)
    first = next(outcomes)
    multiprocessing.active_children()[0].kill()
    assert [one.results for one in [first, *outcomes]] == [[number] for number in range(3000)]


def test_an_executor_that_is_broken_for_good_ends_the_batch():
    with ProcessPoolExecutor(1) as executor, pytest.raises(BatchError, match="pass a function that makes one"):
        list(run(eval, [DIE, "1"], executor=executor))


@pytest.mark.parametrize("live", [False, True])
def test_the_look_ahead_is_bounded_while_the_first_input_is_slow(live):
    read, enough = itertools.count(), threading.Event()

    def task(number):
        if number == LOOK_AHEAD:
            enough.set()
        return number or enough.wait(10)

    with ThreadPoolExecutor(2) as executor:
        outcomes = run(task, read, executor=executor, jobs=2, live=live)
        assert next(outcomes).results == [True]
        outcomes.close()
    assert next(read) < 3 * LOOK_AHEAD


@pytest.mark.parametrize("live", [False, True])
def test_a_fault_in_reading_comes_after_the_inputs_before_it(live):
    with ThreadPoolExecutor(2) as executor:
        outcomes = run(abs, map(int, "12x"), executor=executor, live=live)
        assert [next(outcomes).results, next(outcomes).results] == [[1], [2]]
        with pytest.raises(ValueError):
            next(outcomes)


def test_each_worker_of_an_executor_is_sent_the_job_once(monkeypatch):
    class TwoWorkers(Executor):
        """The second takes over at the tenth chunk."""

        def __init__(self):
            self.memories, self.parcels, self.calls = [{}, {}], [0, 0], itertools.count()

        def submit(self, function, key, parcel, chunk):
            worker, future = next(self.calls) >= 10, Future()
            monkeypatch.setattr(executors, "_jobs", self.memories[worker])
            self.parcels[worker] += parcel is not None
            future.set_result(function(key, parcel, chunk))
            return future

    executor = TwoWorkers()
    assert [one.results for one in run(abs, range(999), executor=executor, jobs=1)] == [[n] for n in range(999)]
    assert executor.parcels == [1, 1]


@pytest.mark.parametrize("place", [{}, {"jobs": 1}, {"executor": ThreadPoolExecutor}])
def test_the_timeout_stops_a_search_wherever_it_runs(place):
    grammar = tfs.loads("loop(#x) := loop(#x).", limits=tfs.Limits(resolutions=10**9))
    slow, quick = run(grammar.query, ["loop(1)", "1"], timeout=0.1, **place)
    assert (slow.error.limit, slow.error.value) == ("seconds", 0.1) and quick.results == [grammar.term("1")]


def test_the_timeout_ends_a_worker_that_does_not_watch_the_clock(monkeypatch):
    monkeypatch.setattr(worker, "_FURTHER_SECONDS", 0.05)
    outcomes = list(run(eval, ["1"] * 20 + [SPIN] + ["2"] * 20, timeout=0.05, jobs=1))
    assert [one.results for one in outcomes] == [[1]] * 20 + [[]] + [[2]] * 20
    assert outcomes[20].error.limit == "seconds"


def test_what_cannot_be_pickled():
    with pytest.raises(BatchError, match="the task cannot be sent"):
        list(run(lambda one: one, [1], jobs=1))
    bad, good = run(eval, ["lambda: 0", "1"], jobs=1)
    assert "the result cannot be sent" in str(bad.error) and good.results == [1]


def test_workers_are_other_processes_and_end_when_the_caller_stops():
    outcomes = run(eval, ["__import__('os').getpid()", SPIN, SPIN], jobs=2)
    assert next(outcomes).results != [os.getpid()]
    outcomes.close()
    assert not multiprocessing.active_children()
