"""The results of transfer: the target, the trace of the rules that built it, and any problems."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from attrs import frozen

from tfs import notebook
from tfs.errors import Position
from tfs.hierarchy.bitsets import bits, mask_of
from tfs.semantics.representation import Representation
from tfs.structure.graph import decode
from tfs.structure.lists import elements
from tfs.transfer.decisions import Decision
from tfs.transfer.mint.rule import Rule

Record = tuple[Rule, tuple[int, ...], tuple[int, ...], int | None]
"""A rule that was applied, the predicates that it consumed and those that it produced, and its round if any."""

Span = tuple[int, int]

PassRecord = tuple[Sequence[int], Sequence[Sequence[int]]]
"""For each output relation of a pass, the bit set of its source relations; and the relations that each rule took."""


class Move(NamedTuple):
    """One application of a rule: the relations that it consumed, in the rule's order, and those that it produced."""

    rule: Rule
    took: tuple[int, ...]
    made: tuple[int, ...]


class Flow(NamedTuple):
    """Tracks each relation through transfer. Source relations are numbered from 0, and new ones get the next number."""

    moves: tuple[Move, ...]
    """One move for each step of the trace."""
    target: tuple[int, ...]
    """The number of each relation of the target."""


@frozen
class Step:
    """One application of a rule or a law: the predicates that it consumed, and those that it produced.

    >>> import tfs
    >>> g = tfs.loads('''relation < top.  language de.  büro, amt : relation.  language en.  office : relation.
    ...                  transfer de <=> en.  rule büro <=> office.''')
    >>> [(step.source, step.target) for step in next(g.transfer("< büro >")).trace]
    [(('büro',), ('office',))]
    """

    rule: str
    position: Position
    stage: str | None
    monolingual: bool
    source: tuple[str, ...]
    target: tuple[str, ...]
    is_law: bool = False
    calls: tuple[str, ...] = ()
    """The names of the definite-clause relations that the rule called."""
    round: int | None = None
    """In a stage that repeats, the number of the round, from 1."""

    def __str__(self) -> str:
        sides = f"{', '.join(self.source)} {'=>' if self.monolingual else '->'} {', '.join(self.target) or '(nothing)'}"
        stage = "" if self.stage is None else f", stage {self.stage}"
        stage += "" if self.round is None else f", round {self.round}"
        calls = f", calling {', '.join(self.calls)}" if self.calls else ""
        kind = "law" if self.is_law else "rule"
        return f"{sides}  ({kind} {self.rule}{stage}{calls}, {self.position.file}:{self.position.line})"


class Visit(NamedTuple):
    """What a recursive strategy did at one head. A head that a rule absorbed has that `rule`, but no `target`."""

    depth: int
    slot: str
    word: str
    rule: str | None
    target: tuple[str, ...] | None

    def __str__(self) -> str:
        head = f"{'  ' * self.depth}{self.slot}: {self.word}"
        if self.target is not None:
            return f"{head} -> {', '.join(self.target) or '(nothing)'}  (rule {self.rule})"
        return head if self.rule is None else f"{head}  (absorbed by rule {self.rule})"


@frozen
class Problem:
    """A reason why a result is incomplete, with the predicates concerned and any rule that caused it.

    >>> import tfs
    >>> g = tfs.loads('''relation < top.  language de.  büro, amt : relation.  language en.  office : relation.
    ...                  transfer de <=> en.  rule büro <=> office.''')
    >>> [(one.kind, one.predicates) for one in next(g.transfer("< büro, amt >", partial=True)).problems]
    [('untranslated', ('amt',))]
    """

    kind: Literal["untranslated", "lost-handle", "disconnected"]
    message: str
    predicates: tuple[str, ...]
    rule: str | None = None
    position: Position | None = None

    def __str__(self) -> str:
        if self.position is None:
            return self.message
        return f"{self.message} (rule {self.rule}, {self.position.file}:{self.position.line})"


def _carried_spans(spans: Sequence[Span | None], passes: Sequence[PassRecord]) -> tuple[Span | None, ...]:
    """Return the characters that each relation of the target stems from, given the `spans` of the source."""
    for parents, _ in passes:
        spans = [
            spans[mask.bit_length() - 1] if mask.bit_count() == 1 else _covering([spans[n] for n in bits(mask)])
            for mask in parents
        ]
    return tuple(spans)


def _covering(spans: Sequence[Span | None]) -> Span | None:
    known = [span for span in spans if span]
    return (min(start for start, _ in known), max(end for _, end in known)) if known else None


class Result:
    """One result of transfer: its `target`, the `trace` of rules that made it, and its `problems` if incomplete.

    >>> import tfs
    >>> g = tfs.loads('''relation < top.  language de.  büro, amt : relation.  language en.  office : relation.
    ...                  transfer de <=> en.  rule büro <=> office.''')
    >>> result = next(g.transfer("< büro >"))
    >>> print(result.target, result.complete)
    < office > True
    """

    def __init__(
        self,
        target: Representation,
        records: Sequence[Record],
        problems: Sequence[Problem],
        source: Representation | None = None,
        passes: Sequence[PassRecord] = (),
        warnings: Sequence[str] = (),
        decided: Sequence[tuple[Decision, int]] = (),
    ) -> None:
        self.target = target
        """The representation that the rules made."""
        self.source = target if source is None else source
        """The representation that was transferred."""
        self._passes = passes
        if passes and any(self.source.spans) and len(self.source.spans) == len(self.source):
            target.spans = _carried_spans(self.source.spans, passes)
        self.problems = tuple(problems)
        """Each `Problem` that makes the result incomplete."""
        self._records = records
        self.warnings = tuple(warnings)
        """Messages about limits that cut the search short, so that a better result may have been missed."""
        self.visits: tuple[Visit, ...] = ()
        """For a recursive strategy, the heads in the order in which the recursion reached them."""
        self.decided = decided
        """Internal. The decisions that a ranking model had a say in, each with the place of the rule that was taken."""

    @property
    def applied(self) -> list[Rule]:
        """Internal. The `.tfs` rules that were applied."""
        return [record[0] for record in self._records]

    @property
    def complete(self) -> bool:
        """Whether the whole source is translated, no scopal argument is lost, and the target is still connected."""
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
                rule.names_of(rule.needed_calls),
                round_,
            )
            for rule, consumed, produced, round_ in self._records
        )

    @cached_property
    def flow(self) -> Flow:
        """Which relations each step consumed and produced. A relation that the source lists twice counts once."""
        present = list(range(len(set(elements(decode(self.source.graph))[0]))))
        fresh, records, moves = itertools.count(len(present)), iter(self._records), []
        for parents, applications in self._passes:
            made: dict[int, list[int]] = {mask_of(taken): [] for taken in applications}
            output = []
            for mask in parents:
                output.append(next(fresh) if mask in made else present[mask.bit_length() - 1])
                if mask in made:
                    made[mask].append(output[-1])
            for taken in sorted(applications, key=min):
                moves.append(Move(next(records)[0], tuple(present[n] for n in taken), tuple(made[mask_of(taken)])))
            present = output
        return Flow(tuple(moves), tuple(present))

    def __str__(self) -> str:
        return str(self.target)

    def __repr__(self) -> str:
        return f"<Result {self.target}{'' if self.complete else ' (incomplete)'}>"

    _repr_html_ = notebook.as_html
    _repr_svg_ = notebook.as_svg
