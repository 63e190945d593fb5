"""How a result came about, or how far an input got: what a page says, apart from how it looks."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from attrs import frozen

from tfs.errors import Position, ReadError
from tfs.grammar.trees import Tree
from tfs.semantics.representation import Representation
from tfs.transfer.results import Result
from tfs.translate.results import Segment, Translation, TranslationError

TRANSLATION_STEPS = ("words", "tree", "source", "rules", "target", "sentence")
TRANSFER_STEPS = ("source", "rules", "target")

_STAGES = {
    "words": "word look-up",
    "tree": "parsing",
    "source": "reading",
    "rules": "transfer",
    "sentence": "generation",
}
_MOST_RULE_LINES = 12
_STATEMENT_END = re.compile(r"[^%]*\.\s*([%;].*)?")

Outcome: TypeAlias = Translation | Result | Representation | ReadError
"""A representation is a source without any result. An error is that of a translation, or of reading a source."""


@frozen
class Passage:
    """One sentence, piece or representation on its way through the `steps`."""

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
class Account:
    """One result of an input. `text` is None for an attempt that led to none."""

    text: str | None
    passages: Sequence[Passage]
    problems: Sequence[str] = ()

    @property
    def failed_stage(self) -> str | None:
        """The name of the first stage that failed."""
        return next((_STAGES[passage.failed] for passage in self.passages if passage.failed), None)


def account_of(outcome: Outcome) -> Account:
    """The steps of an outcome, and which of them failed."""
    match outcome:
        case Translation():
            return Account(str(outcome), [*map(_passage, outcome.segments)], outcome.problems)
        case TranslationError():
            return Account(None, [*map(_passage, outcome.segments)])
        case ReadError():
            messages = [diagnostic.message for diagnostic in outcome.diagnostics]
            return Account(None, [Passage(Segment(""), TRANSFER_STEPS, "source", messages)])
        case Result():
            problems = [*map(str, outcome.problems)]
            segment = Segment("", source=outcome.source, result=outcome)
            return Account(str(outcome), [Passage(segment, TRANSFER_STEPS, "rules" if problems else None, problems)])
        case Representation():
            return Account(None, [Passage(Segment("", source=outcome), TRANSFER_STEPS, "rules")])
    raise TypeError(f"expected a translation, a result, a representation or an error, not {type(outcome).__name__}")


def _passage(segment: Segment) -> Passage:
    error = segment.error
    if error is None:  # without a sentence, it is the words between the pieces of a partial translation
        return Passage(segment, TRANSLATION_STEPS if segment.sentence is not None else ())
    if error.stage == "parsing":
        failed = "words" if error.words else "tree"
    else:
        failed = "rules" if error.stage == "transfer" else "sentence"
    messages = [text for one in error.diagnostics for text in (one.message, *(note.message for note in one.notes))]
    return Passage(segment, TRANSLATION_STEPS, failed, messages)


class Word(NamedTuple):
    """A word of a sentence, with the entry that it was read as, if any."""

    form: str
    entry: Tree | None = None
    remark: Literal["guessed", "unknown"] | None = None


def words_of(segment: Segment) -> list[Word]:
    """The leaves of the parse, or else the text between its spaces."""
    if segment.parse is not None:
        guessed = segment.parse.guessed
        leaves = ((node.form, node) for node in segment.parse.tree.walk() if node.form is not None)
        return [Word(form, node, "guessed" if form in guessed else None) for form, node in leaves]
    unknown = segment.error.words if segment.error else ()
    pattern = "|".join([*(rf"{re.escape(word)}(?!\w)" for word in sorted(unknown, key=len, reverse=True)), r"\w+|\S"])
    return [Word(form, None, "unknown" if form in unknown else None) for form in re.findall(pattern, segment.text)]


def statement_at(position: Position) -> str:
    """The lines of a file from a position to the next full stop that ends one."""
    lines = position.source.text[position.offset - position.column + 1 :].split("\n", _MOST_RULE_LINES)
    for count, line in enumerate(lines[:_MOST_RULE_LINES], 1):
        if _STATEMENT_END.fullmatch(line):
            return textwrap.dedent("\n".join(lines[:count]))
    return "\n".join([*lines[:_MOST_RULE_LINES], *(["…"] if len(lines) > _MOST_RULE_LINES else [])])
