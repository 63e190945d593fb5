"""The records of an explanation. They are plain data, independent of the rules' notation and of the engine."""

from __future__ import annotations

from typing import Literal

from attrs import frozen

from tfs.errors import Position

Step = Literal["word", "parse", "transfer", "generation", "rule", "derivation"]

Kind = Literal[
    # The rule matched, but was not applied.
    "fewer-relations", "lower-priority", "fewer-conditions", "less-specific", "tie",
    "dead-end", "passed-over", "taken", "not-demanded",
    # The rule did not match.
    "clash", "not-shared", "open", "contradicted", "absent", "unless", "call", "partner",
    # A negation, an implication or another waiting goal failed, or several such goals cannot all hold.
    "goal", "no-solution",
    # Where a value of the clash before this reason comes from.
    "origin",
    # What is written in an ordered rule's FILTER or FLAGS took effect.
    "filter", "flags", "blocked",
    # The rule was never tried on the relation.
    "predicate", "order", "direction",
    # A result is incomplete, or is not the expected one.
    "untranslated", "lost-handle", "disconnected", "missing", "surplus", "differs",
    # Another step than transfer failed, or a search gave up.
    "unknown-word", "guessed-word", "piece", "unrealised", "limit",
]  # fmt: skip


@frozen
class RuleName:
    """The name of a rule or a law, and where it is written.

    >>> from tfs.workbench.why import RuleName
    >>> print(RuleName("termin", "rules.tfs", 7, stage="tense"))
    rule termin (rules.tfs:7, stage tense)
    """

    name: str
    file: str
    line: int
    column: int = 1
    kind: str = "rule"
    stage: str | None = None

    @classmethod
    def at(cls, name: str, position: Position, kind: str = "rule", stage: str | None = None) -> RuleName:
        """Return the name of the rule at a position."""
        return cls(name, position.file, position.line, position.column, kind, stage)

    def __str__(self) -> str:
        stage = "" if self.stage is None else f", stage {self.stage}"
        return f"{self.kind} {self.name} ({self.file}:{self.line}{stage})"


@frozen
class Reason:
    """One cause of a failure. For a clash, `path` leads to it, and `types` are the wanted and the found type.

    >>> from tfs.workbench.why import Reason
    >>> print(Reason("partner", "the input has no machen", predicates=("machen",)))
    the input has no machen
    """

    kind: Kind
    message: str
    path: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    predicates: tuple[str, ...] = ()
    rule: RuleName | None = None
    """Another rule that is involved, such as the rival that won."""
    written: str | None = None
    """For the origin of a value, the `FILE:LINE` of the type constraint that states the value."""

    def __str__(self) -> str:
        return self.message


@frozen
class Attempt:
    """A rule that did not consume a relation: a rival if it `matched`, else a near miss, with its reasons.

    >>> from tfs.workbench.why import Attempt, Reason, RuleName
    >>> Attempt(RuleName("date", "rules.tfs", 7), False, (Reason("partner", "the input has no machen"),)).matched
    False
    """

    rule: RuleName
    matched: bool
    reasons: tuple[Reason, ...]


@frozen
class Decision:
    """What became of a relation, or of those that one rule consumed together. The nearest `attempts` come first.

    >>> from tfs.workbench.why import Decision
    >>> Decision(("termin",), "untranslated").rule is None
    True
    """

    relations: tuple[str, ...]
    outcome: Literal["taken", "kept", "untranslated"]
    rule: RuleName | None = None
    output: tuple[str, ...] = ()
    attempts: tuple[Attempt, ...] = ()
    monolingual: bool = False
    demanded_by: RuleName | None = None
    """For a law, the rule that demanded it."""
    values: tuple[str, ...] = ()
    """Each relation with its features, as the rules saw it."""
    derived: bool = False
    """For a relation that is kept, whether a rule produced it."""
    round: int | None = None
    """For a rule of a stage that repeats, the number of the round, from 1."""


@frozen
class Verdict:
    """Whether a rule that the user asked about applied to some relations. `relations` is empty if none fitted.

    >>> from tfs.workbench.why import RuleName, Verdict
    >>> Verdict(RuleName("date", "rules.tfs", 7), ("termin",), applied=True).reasons
    ()
    """

    rule: RuleName
    relations: tuple[str, ...]
    applied: bool
    reasons: tuple[Reason, ...] = ()


@frozen
class Failure:
    """The processing step that failed, and why.

    >>> from tfs.workbench.why import Failure
    >>> print(Failure("word", 'unknown word "Tisch"'))
    word look-up failed: unknown word "Tisch"
    """

    step: Step
    message: str
    reasons: tuple[Reason, ...] = ()

    def __str__(self) -> str:
        return f"{'word look-up' if self.step == 'word' else self.step} failed: {self.message}"


@frozen
class Factor:
    """Something that adds `gain` to the lead of one candidate over another. A negative gain speaks for the loser.

    >>> from tfs.workbench.why import Factor
    >>> print(Factor("the winner has the entry bank_n1", 1.5))
    +1.50  the winner has the entry bank_n1
    """

    description: str
    gain: float

    def __str__(self) -> str:
        return f"{self.gain:+.2f}  {self.description}"


@frozen
class Preference:
    """Why one candidate ranks above another. The gains of the `factors` add up to the difference of the scores.

    >>> from tfs.workbench.why import Preference
    >>> Preference('(firm "bank")', '(shore "bank")', 0, 0).factors
    ()
    """

    winner: str
    loser: str
    winner_score: float
    loser_score: float
    factors: tuple[Factor, ...] = ()


@frozen
class Account:
    """What happened to one sentence or representation in parsing, transfer and generation, up to any failure.

    >>> from tfs.workbench.why import Account
    >>> Account("< termin >", result="< date >").failure is None
    True
    """

    text: str
    failure: Failure | None = None
    result: str | None = None
    expected: str | None = None
    parse: str | None = None
    source: str | None = None
    target: str | None = None
    """The result of transfer that the decisions lead to, even if it is incomplete."""
    decisions: tuple[Decision, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    """The verdicts on the rule that was asked about, or on those that could supply a missing predicate."""
    notes: tuple[str, ...] = ()
    sign: str | None = None
    """The mother that a phrase rule or a lexical rule makes of the phrases that it was asked about."""
    preference: Preference | None = None
    """Why the result ranks above the next candidate, or above the expected one."""
