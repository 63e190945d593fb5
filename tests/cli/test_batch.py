import pickle
import time

import tfs
from tfs.cli.batch import process
from tfs.cli.formats import Formats
from tfs.cli.records import Answer
from tfs.cli.transfer import TransferTask
from tfs.errors import Source

SOURCE = Source("in.txt", "< a >", 7)


def test_the_time_limit_counts_all_results_of_an_input_together():
    def task(source):
        while True:
            time.sleep(0.01)
            yield Answer("again")

    record = process(task, SOURCE, limits=tfs.Limits(seconds=0.05))
    assert 1 <= len(record.answers) <= 5 and "seconds=0.05" in record.error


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
    task = pickle.loads(pickle.dumps(TransferTask(g, ("x", "y"), g.limits, Formats(), partial=False, trace=True)))
    record = process(task, SOURCE)
    assert pickle.loads(pickle.dumps(record)) == record and record.answers[0].text == "< b >."
