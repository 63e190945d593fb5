"""The loop of every command that takes many inputs. The command supplies a task and a way to split its input."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import attrs

from tfs.cli import console, inputs
from tfs.cli.records import Answer, Printer, Record
from tfs.deadline import Deadline
from tfs.errors import Error, LimitError, Source
from tfs.limits import Limits

Task = Callable[[Source], Iterator[Answer]]
"""The results of one input, lazily, the best first. It may raise a `tfs.Error` to say why there are none or no more.

A task should be picklable, so that it can be sent to another process.
"""


class Handler(Protocol):
    """All that a command does with one input. It prints through `console`, and is picklable like a task."""

    def __call__(self, source: Source) -> bool:
        """Work and print. Returns whether the input has a result."""

    def fail(self, source: Source, error: Exception) -> None:
        """Print that the input has come to nothing."""


def process(
    task: Task,
    source: Source,
    count: int | None = None,
    timeout: float | None = None,
    on_answer: Callable[[Answer], None] | None = None,
    solutions: int | None = None,
) -> Record:
    """Run a task on one input, for at most `count` results. Whatever goes wrong ends up in the record.

    Without a `count`, to have more results than `solutions` is to pass that limit.
    """
    record = Record(inputs.legible(source.text).strip(), source.name, source.first_line)
    deadline, answers = Deadline(timeout), _answers(task, source)
    failure: Exception | None = None
    while count is None or len(record.answers) < count:
        try:
            with deadline.running():
                answer = next(answers, None)
        except Exception as error:  # even a fault of the program must not cost the other inputs
            failure = error
            break
        if answer is None:
            break
        if count is None and len(record.answers) == solutions:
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
    """The error for an input whose best result has these problems."""
    return Error(f"no complete result: {'; '.join(map(str, problems))}")


@attrs.frozen
class Batch:
    """Where the inputs come from, how much work each gets, and how its results are written."""

    texts: Sequence[str]
    files: Sequence[str]
    count: int | None
    as_json: bool
    timeout: float | None
    jobs: int | None = None
    cluster: str | None = None
    limits: Limits = attrs.Factory(Limits)

    def bound(self, limits: Limits) -> Limits:
        """The limits for a task's searches, which observe the timeout too."""
        if self.timeout is None:
            return limits
        return attrs.evolve(limits, seconds=min(self.timeout, limits.seconds or self.timeout))

    def run(
        self,
        task: Task,
        split: inputs.Splitter = inputs.each_line,
        keys: Sequence[str] = (),
        on_record: Callable[[Record], None] | None = None,
    ) -> None:
        """Process and print each input in turn; exit if one has no result. `keys` name the answers' details."""
        printer = Printer(self.as_json, keys)
        self.each(_Printing(task, self.count, self.timeout, printer, on_record, self.limits.solutions), split)

    def each(self, handler: Handler, split: inputs.Splitter) -> None:
        """Give each input to the handler, here or in workers; exit if one has no result."""
        if self.jobs is None and self.cluster is None:
            sources = inputs.stream(self.texts, self.files, split, self.limits)
            failures = sum(not handler(source) for source in sources)
        else:
            from tfs.cli.parallel import distribute

            failures = distribute(self, handler, split)
        if failures:
            sys.exit(console.NO_RESULT)


@attrs.frozen
class _Printing:
    """The handler that prints the answers of a task."""

    task: Task
    count: int | None
    timeout: float | None
    printer: Printer
    on_record: Callable[[Record], None] | None
    solutions: int

    def __call__(self, source: Source) -> bool:
        record = process(self.task, source, self.count, self.timeout, self.printer.answer, self.solutions)
        self.printer.finish(record)
        if self.on_record is not None:
            self.on_record(record)
        return record.succeeded

    def fail(self, source: Source, error: Exception) -> None:
        message = console.describe(error, f"{source.name}:{source.first_line}")
        self.printer.finish(Record(inputs.legible(source.text).strip(), source.name, source.first_line, error=message))
