"""From the parses of one sentence to its translations, falling back on the next candidate where a stage fails."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs

from tfs.errors import Error, LimitError
from tfs.grammar.generator import Sentences
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.transfer.results import Result
from tfs.translate import context
from tfs.translate.results import Segment, Stage


class Effort(NamedTuple):
    """How many candidates are tried, so that a failure does not take long."""

    derivations: int
    meanings: int
    """Derivations whose semantics differ."""
    results: int
    """Results of transfer for each meaning."""
    failures: int
    """Results that the generator finds no sentence for."""
    limits: int
    """Candidates that run into one of the `tfs.Limits`."""


FOR_A_SENTENCE = Effort(derivations=100, meanings=16, results=6, failures=20, limits=2)
FOR_A_PIECE = Effort(derivations=10, meanings=3, results=2, failures=3, limits=1)


class Failure(NamedTuple):
    stage: Stage
    message: str
    words: Sequence[str]
    segment: Segment
    """What the stages before it had found."""


@attrs.frozen
class Grammars:
    """The grammars of the three stages, which may be one and the same."""

    parser: Grammar
    rules: Grammar
    generator: Grammar
    source: str | None
    target: str | None

    @property
    def languages(self) -> tuple[str, str] | None:
        """The direction of the rules, if they name languages."""
        return (self.source, self.target) if self.source and self.target and self.rules.rule_set.pairs else None

    def meaning(self, parse: Parse) -> Representation:
        """The semantics of a parse, in the types of the rules."""
        return _carry(parse.semantics, self.parser, self.rules, self.source)

    def sentences(self, target: Representation, limits: Limits) -> Sentences:
        """What the generator makes of a result of transfer."""
        meaning = _carry(target, self.rules, self.generator, self.target)
        return self.generator.generate(meaning, language=self.target, limits=limits)

    def target_meaning(self, parse: Parse) -> Representation:
        """The semantics of a parse in the target language, in the types of the rules."""
        return _carry(parse.semantics, self.generator, self.rules, self.target)


def _carry(meaning: Representation, giver: Grammar, taker: Grammar, language: str | None) -> Representation:
    """Between two grammars, a representation travels as an MRS if either is written in TDL, and else as text."""
    if giver is taker:
        return meaning
    if getattr(giver, "is_tdl", False) or getattr(taker, "is_tdl", False):
        return taker.read(meaning.to_mrs(), language=language if language in taker.hierarchy.languages else None)
    return taker.read(str(meaning), "tfs")


class Search:
    """One search. If `segments` gives nothing, `failure()` tells what stopped the best parse."""

    def __init__(self, grammars: Grammars, known: Sequence[FeatureStructure], limits: Limits, effort: Effort) -> None:
        self._grammars, self._known, self._limits, self._effort = grammars, known, limits, effort
        self._failures = self._limits_hit = 0
        self._failure: Failure | Segment | None = None
        """A segment is one that transfer has no result for. Finding out why is left until somebody asks."""
        self.was_cut_short = False

    def segments(self, parses: Iterable[Parse]) -> Iterator[Segment]:
        """The first sentence for each result of each parse, and then their further sentences in turn."""
        further: deque[tuple[Segment, Sentences]] = deque()
        targets: list[Representation] = []  # few, and the first needs no costly hash
        for parse, source in self._meanings(parses):
            for result in self._results(Segment(parse.text, parse, source)):
                target = context.remove(result.target, self._known)
                if target not in targets and (
                    found := self._generate(Segment(parse.text, parse, source, result, target))
                ):
                    further.append(found)
                    yield found[0]
                targets.append(target)
                if self._is_spent():
                    break
            if self._is_spent():
                break
        while further:
            segment, sentences = further.popleft()
            if (sentence := next(sentences, None)) is not None:
                further.append((segment, sentences))
                yield attrs.evolve(segment, sentence=sentence)

    def _is_spent(self) -> bool:
        spent = self._failures >= self._effort.failures or self._limits_hit >= self._effort.limits
        self.was_cut_short |= spent
        return spent

    def _meanings(self, parses: Iterable[Parse]) -> Iterator[tuple[Parse, Representation]]:
        seen: list[Representation] = []
        for number, parse in enumerate(parses, 1):
            try:
                meaning = self._grammars.meaning(parse)
            except Error as error:
                self._note("transfer", error, Segment(parse.text, parse))
            else:
                if meaning not in seen:
                    seen.append(meaning)
                    yield parse, context.add(meaning, self._known)
            if number >= self._effort.derivations or len(seen) >= self._effort.meanings:
                self.was_cut_short = True
                return

    def _transfer(self, segment: Segment, partial: bool) -> Iterator[Result]:
        source, languages = segment.source, self._grammars.languages
        assert source is not None
        return self._grammars.rules.transfer(source, partial=partial, languages=languages, limits=self._limits)

    def _results(self, segment: Segment) -> Iterator[Result]:
        try:
            yield from itertools.islice(self._transfer(segment, False), self._effort.results)
        except LimitError as error:
            self._note("transfer", error, segment)
        self._failure = self._failure or segment

    def _generate(self, segment: Segment) -> tuple[Segment, Sentences] | None:
        assert segment.target is not None
        try:
            sentences = self._grammars.sentences(segment.target, self._limits)
            if (sentence := next(sentences, None)) is None:
                raise sentences.error()
        except Error as error:
            self._failures += 1
            self._note("generation", error, segment)
            return None
        return attrs.evolve(segment, sentence=sentence), sentences

    def _note(self, stage: Stage, error: Error, segment: Segment) -> None:
        if isinstance(error, LimitError):
            if error.limit == "seconds":
                raise error
            self._limits_hit += 1
        messages = [diagnostic.message for diagnostic in getattr(error, "diagnostics", ())] or [str(error)]
        self._failure = self._failure or Failure(stage, "; ".join(messages), getattr(error, "predicates", ()), segment)

    def failure(self) -> Failure | None:
        """None if there was no parse to begin with."""
        if not isinstance(self._failure, Segment):
            return self._failure
        try:
            best = next(self._transfer(self._failure, True), None)
        except LimitError as error:
            return Failure("transfer", str(error), (), self._failure)
        problems = best.problems if best else ()
        words = [predicate for problem in problems for predicate in problem.predicates]
        return Failure(
            "transfer", "; ".join(map(str, problems)) or "no result", words, attrs.evolve(self._failure, result=best)
        )
