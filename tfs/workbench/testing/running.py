"""Running a text or a representation through the rules, and recording which rules fire."""

from __future__ import annotations

import copy
import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import TYPE_CHECKING, NamedTuple

from tfs.errors import Error, Position, ReadError
from tfs.pipeline import context as contexts
from tfs.pipeline.results import TranslationError
from tfs.pipeline.texts import Pipeline
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.rule import Rule
from tfs.transfer.results import Result

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

Value = str | Representation


class NoResultError(Error):
    """An input could be read, but has no complete result."""


class Output(NamedTuple):
    """A result, and the results of transfer behind it, one for each sentence."""

    value: Value
    transfers: tuple[Result, ...]

    def rules(self) -> dict[Position, str]:
        """Return the positions and names of the rules that were applied."""
        return {step.position: step.rule for result in self.transfers for step in result.trace}


def reason(error: Error) -> str:
    """Return an error's message on one line, without its position."""
    if not isinstance(error, ReadError):
        return str(error)
    return "; ".join(item.message + (f" ({item.hint})" if item.hint else "") for item in error.diagnostics)


class Runner:
    """Runs one direction of a grammar. `fired` collects the rules behind every output that was requested."""

    def __init__(self, grammar: Grammar, languages: tuple[str, str] | None, fired: set[Position]) -> None:
        self.grammar, self.languages, self.fired = grammar, languages, fired
        self.source = languages[0] if languages else None
        self.target = languages[1] if languages else None

    def afresh(self) -> Runner:
        """Return a copy for which no rule has fired yet."""
        other = copy.copy(self)
        other.fired = set()
        return other

    @functools.cached_property
    def translator(self) -> Pipeline:
        """The pipeline from text to text. Raises `tfs.Error` if the grammar cannot parse or generate."""
        return Pipeline(self.grammar, self.grammar, self.grammar, self.source, self.target)

    def outputs(self, given: Value, as_text: bool, context: Mapping[str, str] | None = None) -> Iterator[Output]:
        """Yield the complete results, the best first, as sentences if `as_text`. Raises `NoResultError` if none."""
        if isinstance(given, str) and as_text:
            outputs = self._translations(given, context or {})
        else:
            outputs = self._transfers(given, context or {})
            outputs = self._sentences(outputs) if as_text else outputs
        for output in outputs:
            self.fired.update(output.rules())
            yield output

    def _translations(self, text: str, context: Mapping[str, str]) -> Iterator[Output]:
        try:
            for found in self.translator.translations(text, context=context):
                yield Output(
                    str(found), tuple(segment.result for segment in found.segments if segment.result is not None)
                )
        except TranslationError as error:
            raise NoResultError(reason(error)) from error

    def known(self, context: Mapping[str, str]) -> list[FeatureStructure]:
        """Return the relations that a dialogue context adds to an input."""
        clauses, before = contexts.Context(self.grammar), context.get(contexts.PREVIOUS)
        try:
            previous = next(self._meanings(before)) if before else None
        except NoResultError as error:
            raise Error(f"in the previous sentence, {error}") from error
        return clauses.known(context, previous)

    def _meanings(self, text: str) -> Iterator[Representation]:
        parses, parse = self.grammar.parse(text, language=self.source), None
        for parse in itertools.islice(parses, self.grammar.limits.readings):
            yield parse.semantics
        if parse is None:
            raise NoResultError(f"parsing failed: {reason(parses.error())}")

    def _transfers(self, given: Value, context: Mapping[str, str]) -> Iterator[Output]:
        # As in `tfs transfer`, a bare representation gets none of the context's defaults.
        known = self.known(context) if context or isinstance(given, str) else []
        meanings = self._meanings(given) if isinstance(given, str) else [given]
        sources = [contexts.add(meaning, known) for meaning in meanings]
        result = None
        for source in dict.fromkeys(sources):
            for result in self.grammar.transfer(source, languages=self.languages):
                yield Output(contexts.remove(result.target, known), (result,))
        if result is None:
            best = next(self.grammar.transfer(sources[0], languages=self.languages, partial=True), None)
            raise NoResultError("; ".join(map(str, best.problems)) if best else "the rules that match do not combine")

    def _sentences(self, outputs: Iterable[Output]) -> Iterator[Output]:
        failures, sentence = [], None
        for output in outputs:
            sentences = self.grammar.generate(output.value, language=self.target)
            for sentence in sentences:
                yield Output(str(sentence), output.transfers)
            if sentence is None:
                failures.append(sentences)
                if len(failures) == self.grammar.limits.targets:
                    break
        if sentence is None:
            raise NoResultError(f"generation failed: {reason(failures[0].error())}")


def coverage(grammar: Grammar, languages: tuple[str, str] | None, fired: Set[Position]) -> tuple[int, list[Rule]]:
    """Return the number of a direction's rule statements, and those that never fired, the main file's first."""
    statements = {rule.position: rule for rule in grammar.rules() if rule.heading.languages == languages}
    unfired = [rule for position, rule in statements.items() if position not in fired]
    return len(statements), sorted(unfired, key=lambda rule: rule.position.file != grammar.name)
