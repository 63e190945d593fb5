"""What transfer gives back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

from attrs import frozen

from tfs.errors import Position
from tfs.semantics.representation import Representation
from tfs.transfer.rule import Rule

Record = tuple[Rule, tuple[int, ...], tuple[int, ...]]
"""A rule that was applied, and the predicates that it consumed and produced."""


@frozen
class Step:
    """One application of a rule or a law: the predicates that it consumed, and those that it produced."""

    rule: str
    position: Position
    stage: str | None
    monolingual: bool
    source: tuple[str, ...]
    target: tuple[str, ...]
    is_law: bool = False
    calls: tuple[str, ...] = ()
    """The relations that the rule called."""

    def __str__(self) -> str:
        sides = f"{', '.join(self.source)} {'=>' if self.monolingual else '->'} {', '.join(self.target) or '(nothing)'}"
        stage = "" if self.stage is None else f", stage {self.stage}"
        calls = f", calling {', '.join(self.calls)}" if self.calls else ""
        kind = "law" if self.is_law else "rule"
        return f"{sides}  ({kind} {self.rule}{stage}{calls}, {self.position.file}:{self.position.line})"


@frozen
class Problem:
    """A reason why a result is incomplete: the predicates concerned, and the rule that caused it, if one did."""

    kind: Literal["untranslated", "lost-handle", "disconnected"]
    message: str
    predicates: tuple[str, ...]
    rule: str | None = None
    position: Position | None = None

    def __str__(self) -> str:
        if self.position is None:
            return self.message
        return f"{self.message} (rule {self.rule}, {self.position.file}:{self.position.line})"


class Result:
    """One result of transfer: its `target`, the `trace` of rules that made it, and its `problems` if incomplete."""

    def __init__(self, target: Representation, records: Sequence[Record], problems: Sequence[Problem]) -> None:
        self.target = target
        self.problems = tuple(problems)
        self._records = records

    @property
    def complete(self) -> bool:
        """Whether all of the source is translated, and scope and connections are intact."""
        return not self.problems

    @cached_property
    def trace(self) -> tuple[Step, ...]:
        """The rules that were applied, pass by pass, and within a pass in the order of the input."""
        describe = self.target.signature.describe
        return tuple(
            Step(
                rule.name,
                rule.position,
                rule.heading.stage,
                rule.heading.monolingual,
                tuple(map(describe, consumed)),
                tuple(map(describe, produced)),
                rule.heading.is_law,
                tuple(dict.fromkeys(call.relation[0] for call in rule.calls)),
            )
            for rule, consumed, produced in self._records
        )

    def __str__(self) -> str:
        return str(self.target)

    def __repr__(self) -> str:
        return f"<Result {self.target}{'' if self.complete else ' (incomplete)'}>"

    def _repr_svg_(self) -> str:
        return self.target._repr_svg_()
