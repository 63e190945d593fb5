import pickle
import signal
import time

import pytest

import tfs
from tfs.cli.batch import process
from tfs.cli.formats import Formats
from tfs.cli.records import Answer
from tfs.cli.transfer import Transfer
from tfs.errors import Source

SOURCE = Source("in.txt", "< a >", 7)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a signal timer")
def test_the_timeout_stops_work_that_does_not_watch_the_clock():
    def task(source):
        yield Answer("first")
        time.sleep(60)

    handler = signal.getsignal(signal.SIGALRM)
    record = process(task, SOURCE, timeout=0.05)
    assert record.answers == [Answer("first")] and "seconds=0.05" in record.error
    assert signal.getsignal(signal.SIGALRM) == handler and signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_a_fault_of_the_program_becomes_the_error_of_its_input():
    record = process(lambda source: iter([1 / 0]), SOURCE)
    assert record.error.startswith("in.txt:7: error: a fault in tfs itself") and not record.succeeded


def test_no_more_results_are_computed_than_are_wanted():
    def task(source):
        yield Answer("first")
        raise tfs.Error("too far")

    assert process(task, SOURCE, count=1).error is None
    assert process(task, SOURCE, count=2).error == "in.txt:7: error: too far"


def test_tasks_and_records_can_pass_between_processes():
    g = tfs.loads("relation < top. language x. a : relation. language y. b : relation. transfer x <=> y. rule a <=> b.")
    task = pickle.loads(pickle.dumps(Transfer(g, ("x", "y"), g.limits, Formats(), partial=False, trace=True)))
    record = process(task, SOURCE)
    assert pickle.loads(pickle.dumps(record)) == record and record.answers[0].text == "< b >."
