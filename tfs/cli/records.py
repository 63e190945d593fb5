"""The outcome of one input as plain data, which can pass between processes, and its printing as text or JSON."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from attrs import Factory, define, frozen

from tfs.cli import console
from tfs.text.names import quote


@frozen
class Answer:
    """One result, in the output format."""

    text: str
    problems: Sequence[str] = ()
    """The reasons why the result is incomplete. A complete result has none."""
    details: Mapping[str, Sequence[str]] = Factory(dict)
    """Further lines about the result, such as its trace, under their JSON keys."""
    comment_mark: str | None = None
    """What starts a comment in the output format, if it has comments."""
    score: float | None = None
    """What the grammar's weights and the ranking model give the result, if the command ranks by a score."""


def guesses(words: Sequence[str], as_json: bool) -> list[str]:
    """Return the details that report guessed words: the bare words for JSON, and sentences otherwise."""
    return [word if as_json else f"guessed at the unknown word {quote(word)}" for word in words]


@define
class Record:
    """An input with its results, and an error message if there is no complete result or a limit was hit."""

    input: str
    file: str
    line: int
    answers: list[Answer] = Factory(list)
    error: str | None = None
    is_aborted: bool = False
    """Whether an error other than a limit ended the search for results."""

    @property
    def succeeded(self) -> bool:
        """Whether there is a complete result, and the search was not aborted."""
        return not self.is_aborted and any(not answer.problems for answer in self.answers)

    def to_json(self, keys: Sequence[str] = ()) -> str:
        """Return the record as one line of JSON, including the details that `keys` names."""
        content: dict[str, object] = {
            "input": self.input,
            "results": [answer.text for answer in self.answers],
            "error": self.error,
            "file": self.file,
            "line": self.line,
            "complete": [not answer.problems for answer in self.answers],
            "problems": [answer.problems for answer in self.answers],
            **{key: [answer.details[key] for answer in self.answers] for key in keys},
        }
        if any(answer.score is not None for answer in self.answers):
            content["scores"] = [None if answer.score is None else round(answer.score, 6) for answer in self.answers]
        return console.json_line(content)


@frozen
class Printer:
    """Prints each answer of an input as it is found, then finishes the input's record."""

    as_json: bool
    keys: Sequence[str] = ()

    def answer(self, answer: Answer) -> None:
        """Print a result. Its remarks become comments or messages, so that the output is valid input again."""
        if self.as_json:
            return
        console.write(answer.text)
        remarks = [line for lines in answer.details.values() for line in lines]
        for remark in [*remarks, *(f"incomplete: {problem}" for problem in answer.problems)]:
            if answer.comment_mark is None:
                console.print_message(f"  {remark}")
            else:
                console.write("\n".join(f"{answer.comment_mark} {line}" for line in re.split("[\r\n]", remark)))

    def finish(self, record: Record) -> None:
        """Print an input's line of JSON, or its error message."""
        if self.as_json:
            console.write(record.to_json(self.keys))
        elif record.error is not None:
            console.print_message(record.error)

    def record(self, record: Record) -> None:
        """Print all answers of a record, and finish it."""
        for answer in record.answers:
            self.answer(answer)
        self.finish(record)
