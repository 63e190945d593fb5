"""The content of a report, apart from its markup: the steps that led to a result, or the step that failed."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from attrs import frozen

from tfs.errors import Position, ReadError
from tfs.grammar.trees import Tree
from tfs.pipeline.results import Segment, Translation, TranslationError
from tfs.semantics.representation import Representation
from tfs.transfer.results import Result

TRANSLATION_STEPS = ("words", "tree", "source", "rules", "target", "sentence")
TRANSFER_STEPS = ("source", "rules", "target")

_STAGES = {
    "words": "word look-up",
    "tree": "parsing",
    "source": "reading",
    "rules": "transfer",
    "sentence": "generation",
}
_MAX_RULE_LINES = 12
_STATEMENT_END = re.compile(r"[^%]*\.\s*([%;].*)?")

Outcome: TypeAlias = Translation | Result | Representation | ReadError
"""A representation is an input that had no result. A `ReadError` is a failed translation or an unreadable input."""


@frozen
class SegmentSteps:
    """The processing steps of one sentence, sentence fragment or representation."""

    segment: Segment
    steps: Sequence[str]
    failed: str | None = None
    """The step that failed, if one did."""
    messages: Sequence[str] = ()

    def state(self, step: str) -> Literal["done", "failed", "unreached"]:
        if self.failed is None or self.steps.index(step) < self.steps.index(self.failed):
            return "done"
        return "failed" if step == self.failed else "unreached"


@frozen
class Explanation:
    """One result of an input, with the steps of each segment. `text` is None if the attempt had no result."""

    text: str | None
    passages: Sequence[SegmentSteps]
    problems: Sequence[str] = ()

    @property
    def is_complete(self) -> bool:
        return self.text is not None and not self.problems and not self.failed_stage

    @property
    def failed_stage(self) -> str | None:
        """The name of the first stage that failed."""
        return next((_STAGES[passage.failed] for passage in self.passages if passage.failed), None)


def explain(outcome: Outcome) -> Explanation:
    """Return the steps of an outcome, and which of them failed. Raises `TypeError` for any other object."""
    match outcome:
        case Translation():
            return Explanation(str(outcome), [*map(_segment_steps, outcome.segments)], outcome.problems)
        case TranslationError():
            return Explanation(None, [*map(_segment_steps, outcome.segments)])
        case ReadError():
            messages = [diagnostic.message for diagnostic in outcome.diagnostics]
            return Explanation(None, [SegmentSteps(Segment(""), TRANSFER_STEPS, "source", messages)])
        case Result():
            problems = [*map(str, outcome.problems)]
            segment = Segment("", source=outcome.source, result=outcome)
            return Explanation(
                str(outcome), [SegmentSteps(segment, TRANSFER_STEPS, "rules" if problems else None, problems)]
            )
        case Representation():
            return Explanation(None, [SegmentSteps(Segment("", source=outcome), TRANSFER_STEPS, "rules")])
    raise TypeError(f"expected a translation, a result, a representation or an error, not {type(outcome).__name__}")


def _segment_steps(segment: Segment) -> SegmentSteps:
    error = segment.error
    if error is None:  # a segment without a sentence holds the untranslated words of a partial translation
        return SegmentSteps(segment, TRANSLATION_STEPS if segment.sentence is not None else ())
    if error.stage == "parsing":
        failed = "words" if error.words else "tree"
    else:
        failed = "rules" if error.stage == "transfer" else "sentence"
    messages = [
        text for found in error.diagnostics for text in (found.message, *(note.message for note in found.notes))
    ]
    return SegmentSteps(segment, TRANSLATION_STEPS, failed, messages)


class Word(NamedTuple):
    """A word of a sentence, with the lexical entry that the parse uses for it, if any."""

    form: str
    entry: Tree | None = None
    remark: Literal["guessed", "unknown"] | None = None


def words_of(segment: Segment) -> list[Word]:
    """Return the words of a segment: the leaves of its parse, or its tokens if it has no parse."""
    if segment.parse is not None:
        guessed = segment.parse.guessed
        leaves = ((node.form, node) for node in segment.parse.tree.walk() if node.form)
        return [Word(form, node, "guessed" if form in guessed else None) for form, node in leaves]
    unknown = segment.error.words if segment.error else ()
    pattern = "|".join([*(rf"{re.escape(word)}(?!\w)" for word in sorted(unknown, key=len, reverse=True)), r"\w+|\S"])
    return [Word(form, None, "unknown" if form in unknown else None) for form in re.findall(pattern, segment.text)]


def statement_at(position: Position) -> str:
    """Return the source text of the statement at a position, up to the first line that ends in a full stop."""
    text = position.source.text
    lines = text[text.rfind("\n", 0, position.offset) + 1 :].split("\n", _MAX_RULE_LINES)
    for count, line in enumerate(lines[:_MAX_RULE_LINES], 1):
        if _STATEMENT_END.fullmatch(line):
            return textwrap.dedent("\n".join(lines[:count]))
    return "\n".join([*lines[:_MAX_RULE_LINES], *(["…"] if len(lines) > _MAX_RULE_LINES else [])])
