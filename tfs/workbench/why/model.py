"""An explanation as plain data. Nothing here depends on the notation of the rules or on the engine that ran them."""

from __future__ import annotations

from typing import Literal

from attrs import frozen

Step = Literal["word", "parse", "transfer", "generation"]

Kind = Literal[
    # The rule matched, and lost.
    "fewer-relations", "lower-priority", "fewer-conditions", "less-specific", "tie",
    "dead-end", "passed-over", "taken", "not-demanded",
    # It did not match.
    "clash", "not-shared", "open", "contradicted", "absent", "unless", "call", "partner",
    # What is written in an ordered rule's FILTER or FLAGS took effect.
    "filter", "flags", "blocked",
    # It never met the relation.
    "predicate", "order", "direction",
    # A result is incomplete, or is not the expected one.
    "untranslated", "lost-handle", "disconnected", "missing", "surplus", "differs",
    # Another step than transfer failed, or a search gave up.
    "unknown-word", "guessed-word", "piece", "unrealised", "limit",
]  # fmt: skip


@frozen
class RuleName:
    """A rule or a law, and where it is written.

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

    def __str__(self) -> str:
        stage = "" if self.stage is None else f", stage {self.stage}"
        return f"{self.kind} {self.name} ({self.file}:{self.line}{stage})"


@frozen
class Reason:
    """One fact. Where two values are at odds, it has the `path` to them and their `types`: wanted, then found.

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
    """Another rule that has a part in it."""

    def __str__(self) -> str:
        return self.message


@frozen
class Attempt:
    """A rule that did not get a relation: a rival if it `matched`, else a near miss. Each alternative has a reason.

    >>> from tfs.workbench.why import Attempt, Reason, RuleName
    >>> Attempt(RuleName("date", "rules.tfs", 7), False, (Reason("partner", "the input has no machen"),)).matched
    False
    """

    rule: RuleName
    matched: bool
    reasons: tuple[Reason, ...]


@frozen
class Decision:
    """What became of a relation, or of those that one rule took together. The nearest `attempts` come first.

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
    """For a law, the rule that asked for it."""
    values: tuple[str, ...] = ()
    """Each relation with its features, as the rules saw it."""
    derived: bool = False
    """For a relation that is kept, whether a rule made it."""


@frozen
class Verdict:
    """How a rule that was asked about fared on some relations. Without any, it met none.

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
    """The step that failed.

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
class Account:
    """The way of one sentence or representation through the steps, as far as it came.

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
    """The result of transfer that the decisions lead to, complete or not."""
    decisions: tuple[Decision, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    """On the rule that was asked about, and on those that could give what an expectation misses."""
    notes: tuple[str, ...] = ()
