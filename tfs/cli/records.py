"""What became of an input, as plain data that can pass between processes, and its printing as text or JSON."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from attrs import Factory, define, frozen

from tfs.cli import console


@frozen
class Answer:
    """One result, in the output format."""

    text: str
    problems: Sequence[str] = ()
    """Why it is incomplete, if it is."""
    details: Mapping[str, Sequence[str]] = Factory(dict)
    """Further lines about it, such as its `trace`, by their key in JSON."""
    comment_mark: str | None = None
    """What starts a comment in the output format, if it has comments."""


@define
class Record:
    """An input, its results, and the message if it has no complete one or hit a limit."""

    input: str
    file: str
    line: int
    answers: list[Answer] = Factory(list)
    error: str | None = None
    is_spoilt: bool = False
    """Whether a fault, rather than a limit, cut its results short."""

    @property
    def succeeded(self) -> bool:
        """Whether there is a complete result, and no fault has kept further ones away."""
        return not self.is_spoilt and any(not answer.problems for answer in self.answers)

    def to_json(self, keys: Sequence[str] = ()) -> str:
        """One line, which also has the details named by `keys`. Each list has an element for each result."""
        content = {
            "input": self.input,
            "results": [answer.text for answer in self.answers],
            "error": self.error,
            "file": self.file,
            "line": self.line,
            "complete": [not answer.problems for answer in self.answers],
            "problems": [answer.problems for answer in self.answers],
            **{key: [answer.details[key] for answer in self.answers] for key in keys},
        }
        return console.json_line(content)


@frozen
class Printer:
    """Prints each answer of an input as it is found, then finishes the input's record."""

    as_json: bool
    keys: Sequence[str] = ()

    def answer(self, answer: Answer) -> None:
        """Remarks are comments after the result, or else messages: the output stays valid input."""
        if self.as_json:
            return
        console.write(answer.text)
        remarks = [line for lines in answer.details.values() for line in lines]
        for remark in [*remarks, *(f"incomplete: {problem}" for problem in answer.problems)]:
            if answer.comment_mark is None:
                console.tell(f"  {remark}")
            else:
                console.write("\n".join(f"{answer.comment_mark} {line}" for line in re.split("[\r\n]", remark)))

    def finish(self, record: Record) -> None:
        """The line of JSON, or the error."""
        if self.as_json:
            console.write(record.to_json(self.keys))
        elif record.error is not None:
            console.tell(record.error)

    def record(self, record: Record) -> None:
        """A whole record at once."""
        for answer in record.answers:
            self.answer(answer)
        self.finish(record)
