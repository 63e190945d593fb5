"""Run a command's work in a forked worker process, which can be killed if it overruns its time or memory."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

from tfs.batch.work import Job, Outcome
from tfs.cli import console
from tfs.errors import LimitError
from tfs.limits import Limits
from tfs.limits.allowance import Allowance

Input = TypeVar("Input")


class Supervisor(Generic[Input]):
    """Runs a task on each input in turn. The task may print, and must enforce its own `Allowance`.

    The worker is forked, and is replaced whenever it ends. If a caller has replaced `sys.stdout`, a worker could not
    print there, so the task runs in this process. `on_outcome` receives every outcome that has an error. It may miss
    successful outcomes if a worker is stopped or dies.
    """

    def __init__(
        self, task: Callable[[Input], Any], on_outcome: Callable[[Outcome[Input]], None], in_worker: bool = True
    ) -> None:
        from tfs.batch.worker import Worker, can_fork  # importing takes a while, and `tfs search` seldom needs it

        self._new_worker = Worker
        self._job, self._on_outcome = Job(task, 1), on_outcome
        self._in_worker = in_worker and can_fork() and sys.stdout is sys.__stdout__
        self._worker: Worker | None = None
        self._waiting: list[Input] = []

    def run(self, inputs: Iterable[Input]) -> None:
        """Process all inputs. They are queued for the worker until `catch_up` is called or the inputs end."""
        try:
            for item in inputs:
                if self._in_worker:
                    self._waiting.append(item)
                else:
                    self._on_outcome(Outcome(item, *self._job.do(item)))
            self.catch_up()
        except Exception:  # if reading fails, still process the inputs that were read before
            self.catch_up()
            raise
        finally:
            if self._worker is not None:
                self._worker.close()

    def catch_up(self) -> None:
        """Process the queued inputs. The reader must call this before it blocks to wait for more input."""
        inputs, self._waiting = self._waiting, []
        while inputs:
            self._worker = self._worker or self._new_worker(self._job)
            number = 0
            for number, done in self._worker.do(inputs):
                self._on_outcome(Outcome(inputs[number], *done))
            inputs = inputs[number + 1 :]


def run_once(limits: Limits, work: Callable[[], None]) -> None:
    """Run the work of a command that has a single input. The work may print, raise an error or exit."""

    def exit_status(_: None) -> str | int | None:
        try:
            with Allowance(limits.seconds, limits.memory):
                work()
        except SystemExit as stop:
            return stop.code
        return None

    outcomes: list[Outcome[None]] = []
    Supervisor(exit_status, outcomes.append).run([None])
    [(_, statuses, error)] = outcomes
    if isinstance(error, LimitError | MemoryError):
        console.print_message(console.describe(error))
        sys.exit(console.NO_RESULT)
    if error is not None:
        raise error
    if statuses[0]:
        sys.exit(statuses[0])
