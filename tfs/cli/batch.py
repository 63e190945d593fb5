"""The loop of every command that takes many inputs. A command supplies a task, and a function that splits its input."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import attrs

from tfs.batch import Outcome
from tfs.cli import console, inputs
from tfs.cli.records import Answer, Printer, Record
from tfs.cli.supervision import Supervisor
from tfs.errors import Error, LimitError, Source
from tfs.limits import Limits

Task = Callable[[Source], Iterator[Answer]]
"""A picklable function that yields an input's results, best first. A `tfs.Error` says why there are no more."""


class Handler(Protocol):
    """Processes one input and prints the outcome through `console`. It must be picklable, to reach a worker."""

    def __call__(self, source: Source) -> bool:
        """Process and print an input, and return whether it has a result."""

    def fail(self, source: Source, error: Exception) -> None:
        """Print that an input failed with an error."""


def process(
    task: Task,
    source: Source,
    count: int | None = None,
    limits: Limits | None = None,
    on_answer: Callable[[Answer], None] | None = None,
) -> Record:
    """Run a task on one input, and return a record with its results and any error.

    At most `count` results are taken. Without a `count`, the limit `solutions` bounds them.
    """
    record = Record(inputs.legible(source.text).strip(), source.name, source.first_line)
    limits = limits or Limits()
    answers = limits.allowance().over(_answers(task, source))
    failure: Exception | None = None
    while count is None or len(record.answers) < count:
        try:
            answer = next(answers, None)
        except Exception as error:  # even a bug must not stop the other inputs
            traceback.clear_frames(error.__traceback__)  # or the error would keep the whole search in memory
            failure, record.is_aborted = error, not isinstance(error, LimitError)
            break
        if answer is None:
            break
        if count is None and len(record.answers) == limits.solutions:
            failure = LimitError("solutions", len(record.answers), "there are too many results")
            break
        record.answers.append(answer)
        if on_answer is not None:
            on_answer(answer)
    if failure is None and not record.succeeded:
        failure = incomplete(record.answers[0].problems) if record.answers else Error("no result")
    if failure is not None:
        record.error = console.describe(failure, f"{record.file}:{record.line}")
    return record


def _answers(task: Task, source: Source) -> Iterator[Answer]:
    yield from task(inputs.checked(source))


def incomplete(problems: Sequence[object]) -> Error:
    """Return the error for an input whose best result has these problems."""
    return Error(f"no complete result: {'; '.join(map(str, problems))}")


@attrs.frozen
class Batch:
    """The inputs of a command, with the options that say how many results to find and how to print them."""

    texts: Sequence[str]
    files: Sequence[str]
    count: int | None
    as_json: bool
    jobs: int | None = None
    cluster: str | None = None
    limits: Limits = attrs.Factory(Limits)
    keeps_state: bool = False
    """Whether the task remembers something from one input to the next, so that all must be done in this process."""
    _reader: inputs.Reader | None = None
    """The reader of the inputs, if the command has already looked at the first of them."""

    def peek_first(self, split: inputs.Splitter) -> tuple[Batch, Source | None]:
        """Return a batch that will still process all inputs, and the first input, so that a command can inspect it."""
        reader = self.reader(split)
        return attrs.evolve(self, reader=reader), reader.peek()

    def reader(self, split: inputs.Splitter) -> inputs.Reader:
        """The inputs that are still to be processed."""
        return self._reader or inputs.Reader(self.texts, self.files, split, self.limits)

    def search_limits(self, limits: Limits) -> Limits:
        """Return a grammar's limits with the time limit that `--timeout` has set."""
        return attrs.evolve(limits, seconds=self.limits.seconds)

    def run(
        self,
        task: Task,
        split: inputs.Splitter = inputs.each_line,
        keys: Sequence[str] = (),
        on_record: Callable[[Record], None] | None = None,
    ) -> None:
        """Run a task on each input and print the answers, with the details that `keys` names in JSON."""
        printer = Printer(self.as_json, keys)
        self.each(_Printing(task, self.count, self.limits, printer, on_record), split)

    def each(self, handler: Handler, split: inputs.Splitter) -> None:
        """Pass each input to a handler, and exit with status 1 at the end if any input had no result."""
        if self.jobs is None and self.cluster is None:
            failures = self._run_in_order(handler, split)
        else:
            from tfs.cli.parallel import distribute  # its progress bars take a while to import

            failures = distribute(self, handler, split)
        if failures:
            sys.exit(console.NO_RESULT)

    def _run_in_order(self, handler: Handler, split: inputs.Splitter) -> int:
        """Handle one input after another, and return the number of inputs without a result."""
        failures = 0

        def count(outcome: Outcome[Source]) -> None:
            nonlocal failures
            if isinstance(outcome.error, OSError):  # the results cannot be printed
                raise outcome.error
            if outcome.error is not None:
                handler.fail(outcome.input, outcome.error)
            failures += not any(outcome.results)

        supervisor = Supervisor(handler, count, not self.keeps_state)
        reader = self.reader(split)
        reader.before_reading = supervisor.catch_up
        supervisor.run(iter(reader))
        return failures


@attrs.frozen
class _Printing:
    """The handler that prints the answers of a task."""

    task: Task
    count: int | None
    limits: Limits
    printer: Printer
    on_record: Callable[[Record], None] | None

    def __call__(self, source: Source) -> bool:
        record = process(self.task, source, self.count, self.limits, self.printer.answer)
        self.printer.finish(record)
        if self.on_record is not None:
            self.on_record(record)
        return record.succeeded

    def fail(self, source: Source, error: Exception) -> None:
        message = console.describe(error, f"{source.name}:{source.first_line}")
        self.printer.finish(Record(inputs.legible(source.text).strip(), source.name, source.first_line, error=message))
