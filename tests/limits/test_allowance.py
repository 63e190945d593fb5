"""The time and the memory for one input: what is counted, and what stops work that overruns them."""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import tfs
from tfs.batch import worker
from tfs.cli.supervision import Supervisor
from tfs.limits import Budget, allowance
from tfs.limits.allowance import Allowance, loaded_on_first_use

ROOT = Path(__file__).parents[2]
RULES = """r :: [N integer].  language de.  a : r.  language en.  b, c : r.  transfer de <=> en.
rule a <=> b.  rule a <=> c.  loop(#x) := loop(#x)."""
AMBIGUOUS = "< " + ", ".join(f"a[N {n}]" for n in range(40)) + " >"
forking = pytest.mark.skipif(sys.platform != "linux", reason="a command forks its worker only on Linux")


@pytest.fixture
def clock(monkeypatch):
    """A list whose one element is the time."""
    now = [1000.0]
    monkeypatch.setattr(allowance, "monotonic", lambda: now[0])
    return now


def test_the_defaults_keep_an_input_within_a_minute_and_two_gigabytes():
    assert tfs.Limits().seconds <= 50 and tfs.Limits().memory <= 1500


def test_only_the_time_inside_the_blocks_is_counted(clock):
    given = Allowance(10, None)
    for _ in range(3):
        with given:
            clock[0] += 3
        clock[0] += 100
    with given:
        given.check("this")
        clock[0] += 2
        with pytest.raises(tfs.LimitError, match=r"this: .*seconds=10;.*--timeout"):
            given.check("this")


def test_loading_a_part_of_the_grammar_is_not_counted(clock):
    class Lexicon:
        @loaded_on_first_use
        def index(self):
            clock[0] += 100
            return "built"

    given = Allowance(10, None)
    with given:
        assert (Lexicon().index, given.seconds_left) == ("built", 10)


def test_an_outer_allowance_overrides_the_bounds_that_it_has(clock, monkeypatch):
    sizes = iter([100, 200])
    monkeypatch.setattr(allowance, "megabytes", lambda: next(sizes, 200))
    inner = Allowance(1, 50)
    with Allowance(100, None), inner:
        clock[0] += 10
        inner.check("this")
        clock[0] += 10
        with pytest.raises(tfs.LimitError, match=r"memory=50"):
            inner.check("this")


def test_a_search_outside_any_allowance_watches_the_clock_too(clock):
    budget = Budget(tfs.Limits(), "steps", "comparing")
    budget.spend()
    clock[0] += 60
    with pytest.raises(tfs.LimitError, match=r"comparing: .*seconds=45"):
        for _ in range(20):
            budget.spend()


def test_endless_results_in_python_meet_the_time_limit():
    results = tfs.loads(RULES, limits=tfs.Limits(seconds=0.1)).transfer(AMBIGUOUS)
    with pytest.raises(tfs.LimitError, match=r"seconds=0.1"):
        list(results)


def test_a_search_that_fills_the_memory_does_not_harm_the_next(monkeypatch):
    monkeypatch.setattr(allowance, "MEASURING_SECONDS", 0.001)
    sizes = iter(range(0, 10**9, 500))
    monkeypatch.setattr(allowance, "megabytes", lambda: next(sizes))
    grammar = tfs.loads(RULES)
    with pytest.raises(tfs.LimitError, match=r"memory=1500.*--limit memory=N"):
        next(grammar.query("loop(1)"))
    monkeypatch.setattr(allowance, "megabytes", lambda: 10**6)
    assert str(next(grammar.transfer("< a >")).target) == "< b >"


def supervised(task, inputs, monkeypatch):
    monkeypatch.setattr(sys, "stdout", sys.__stdout__)
    monkeypatch.setattr(threading, "active_count", lambda: 1)  # the test runner's own threads hold no lock of ours
    outcomes = []
    Supervisor(task, outcomes.append).run(inputs)
    return outcomes


@forking
def test_a_worker_is_ended_for_memory_that_no_search_has_counted(monkeypatch):
    def hoard(megabytes):
        with Allowance(None, 20):
            kept = [(b"x" * 2**20, time.sleep(0.002)) for _ in range(megabytes)]
        return len(kept)

    monkeypatch.setattr(worker, "_FURTHER_MEGABYTES", 1)
    endless, small = supervised(hoard, [1000, 1], monkeypatch)
    assert (endless.error.limit, small.results) == ("memory", [1])


@forking
def test_a_worker_that_had_no_more_memory_is_replaced(monkeypatch):
    def task(is_huge):
        with Allowance(None, None):
            return bytes(2**60) if is_huge else os.getpid()

    first, huge, second, third = supervised(task, [False, True, False, False], monkeypatch)
    assert isinstance(huge.error, MemoryError) and first.results != second.results == third.results != []


@forking
def test_a_crash_costs_only_its_input_and_no_input_is_done_twice(monkeypatch, capfd):
    def task(text):
        return os._exit(3) if text == "crash" else os.write(1, text.encode())

    outcomes = supervised(task, ["a", "b", "crash", "c"], monkeypatch)
    assert [one.input for one in outcomes if one.error] == ["crash"] and capfd.readouterr().out == "abc"


@forking
@pytest.mark.slow
@pytest.mark.parametrize("jobs", [[], ["--jobs", "1"]])
def test_a_command_stops_an_input_that_is_too_slow_to_read(tmp_path, jobs):
    (tmp_path / "g.tfs").write_text(RULES)
    command = [sys.executable, "-m", "tfs", "query", "-g", tmp_path / "g.tfs", "--json", "--timeout", "0.5", *jobs]
    text = "r" + " & r[N 1]" * 3_000_000 + "\nr\n"
    done = subprocess.run(command, input=text, capture_output=True, text=True, cwd=ROOT, timeout=100)
    slow, quick = map(json.loads, done.stdout.splitlines())
    assert "seconds=0.5" in slow["error"] and (quick["results"], done.returncode) == (["r"], 1)
