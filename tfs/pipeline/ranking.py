"""Searches for the translation of one sentence that a ranking model prefers.

Generating every candidate would take too long, so the model chooses stage by stage:

1. Transfer tries the rules of each decision in the model's order, and the search finds a first translation.
2. A few further readings are translated, if the model finds their parses nearly as good.
3. In the best translation so far, the closest decisions are taken the other way, one at a time.
4. The best translation so far gets a few further wordings.

These candidates are the *beam*, and come in the order of their scores. All other translations follow the beam.
Selection stands, because a decision has only rules that no rival outranks.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from tfs.errors import Error, LimitError, Position
from tfs.grammar.generation.generator import Sentences
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.pipeline import context, features
from tfs.pipeline.features import Values, Words
from tfs.pipeline.results import Segment
from tfs.pipeline.search import Grammars, Search, with_sentence
from tfs.ranking.model import Model
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.transfer.decisions import Decision
from tfs.transfer.results import Result

_Forced = Mapping[Decision, int]
"""For some decisions, the place of the rule that is tried first whatever the model says."""


class Beam(NamedTuple):
    """How many further candidates each stage adds to the first translation."""

    parses: int = 4
    """So many further parses are scored, and the best `readings` of them are translated."""
    readings: int = 2
    rules: int = 3
    wordings: int = 2
    margin: float = 2
    """A candidate is dropped if its score so far is lower than that of the best candidate by more than this."""


class Ranker:
    """A ranking model for the translations of one direction.

    The model of a bundled pair knows only the bundled files. A user's words and rules, which stand in `own_files`,
    are therefore spared: the first translation is never overtaken by one that lacks such a word or rule of the first.
    """

    def __init__(
        self, grammars: Grammars, model: Model, beam: Beam | None = None, own_files: Collection[str] = ()
    ) -> None:
        self.model, self.beam, self._own_files = model, beam or Beam(), own_files
        self.source_words = Words(grammars.parser.grammar_of(grammars.source))
        self.target_words = Words(grammars.generator.grammar_of(grammars.target, generating=True))

    def score(self, values: Values) -> float:
        weight_of = self.model.weights.get
        return sum([weight_of(feature, 0.0) * value for feature, value in values.items()])

    def scores(self, decision: Decision) -> list[float]:
        """Return the score of each rule of a decision."""
        scores = [self.model.score(features.of_option(decision, place)) for place in range(len(decision.rules))]
        return [math.inf, *scores[1:]] if decision.rules[0].position.file in self._own_files else scores

    def scored(self, segment: Segment, is_later_reading: bool, is_later_wording: bool) -> Segment:
        """Return a translated segment with its features and its score."""
        parse, result, sentence = segment.parse, segment.result, segment.sentence
        assert parse is not None and result is not None and sentence is not None
        values = features.of_parse(parse, is_later_reading) | {features.SENTENCE_WEIGHT: sentence.weight}
        values |= features.of_result(result) | {features.LATER_WORDING: is_later_wording}
        values |= features.of_words(self.source_words(segment.text), self.target_words(sentence))
        return attrs.evolve(segment, score=parse.score + sentence.score + self.score(values), features=values)

    def own_statements(self, segment: Segment) -> set[Position]:
        """Return the places of the words and rules of a translation that the model must spare."""
        if not self._own_files:
            return set()
        assert segment.parse is not None and segment.result is not None and segment.sentence is not None
        nodes = [*segment.parse.derivation.nodes(), *segment.sentence.analysis.derivation.nodes()]
        places = [node.item.production.position for node in nodes] + [rule.position for rule in segment.result.applied]
        return {place for place in places if place and place.file in self._own_files}


class _Entry(NamedTuple):
    """A candidate of the beam, with its further wordings."""

    segment: Segment
    wordings: Sentences
    forced: _Forced


class RankedSearch(Search):
    """A search whose first translations are the beam, the best first."""

    def __init__(self, grammars: Grammars, known: Sequence[FeatureStructure], limits: Limits, ranker: Ranker) -> None:
        super().__init__(grammars, known, limits)
        self._ranker, self._beam = ranker, ranker.beam
        self._entries: list[_Entry] = []
        self._worded: set[Result | None] = set()
        self._own: set[Position] = set()

    def segments(self, parses: Iterable[Parse]) -> Iterator[Segment]:
        parses, again = itertools.tee(parses)
        found = super().segments(parses)
        if next(found, None) is not None:
            yield from self._fill_beam(again)
            yield from map(self._scored, found)

    def _transfer(self, segment: Segment, partial: bool) -> Iterator[Result]:
        return super()._transfer(segment, partial) if partial else self._preferred(segment, {})

    def _preferred(self, segment: Segment, forced: _Forced) -> Iterator[Result]:
        def preference(decision: Decision) -> list[int]:
            scores, first = self._ranker.scores(decision), forced.get(decision)
            return sorted(range(len(scores)), key=lambda place: (place != first, -scores[place]))

        return self._grammars.results(segment, preference, self._limits)

    def _generate(self, segment: Segment) -> tuple[Segment, Sentences] | None:
        found = super()._generate(segment)
        if found is not None and not self._entries:
            self._own = self._ranker.own_statements(found[0])
            self._entries.append(_Entry(self._scored(found[0]), found[1], {}))
        return found

    def _scored(self, segment: Segment) -> Segment:
        is_later_reading = bool(self._entries) and segment.parse is not self._entries[0].segment.parse
        scored = self._ranker.scored(segment, is_later_reading, segment.result in self._worded)
        self._worded.add(segment.result)
        return scored

    def _standing(self, entry: _Entry) -> tuple[bool, float]:
        return not self._own or self._own <= self._ranker.own_statements(entry.segment), entry.segment.score

    def _best(self) -> _Entry:
        return max(self._entries, key=self._standing)

    def _fill_beam(self, parses: Iterator[Parse]) -> list[Segment]:
        for step in (functools.partial(self._add_readings, parses), self._add_rules, self._add_wordings):
            try:
                step()
            except LimitError as error:
                if error.ends_input:
                    raise
                self.limit = self.limit or error
        best, *others = [entry.segment for entry in sorted(self._entries, key=self._standing, reverse=True)]
        return [attrs.evolve(best, rivals=tuple(others)), *others]

    def _add_readings(self, parses: Iterator[Parse]) -> None:
        first = self._entries[0].segment
        assert first.parse is not None
        later = itertools.islice(itertools.dropwhile(lambda parse: parse is not first.parse, parses), 1, None)
        least = self._score_of_parse(first.parse, False) - self._beam.margin
        lightest = first.parse.score - self._beam.margin
        near = itertools.takewhile(lambda parse: parse.score >= lightest, itertools.islice(later, self._beam.parses))
        scored = [(self._score_of_parse(parse, True), parse) for parse in near]
        sources: list[Representation | None] = [first.source]
        for score, parse in sorted(scored, key=lambda pair: -pair[0]):
            if score < least or len(sources) > self._beam.readings:
                break
            with _passing_over_failure():
                source = context.add(self._grammars.meaning(parse), self._known)
                if source not in sources:
                    sources.append(source)
                    self._add(Segment(parse.text, parse, source), {})

    def _score_of_parse(self, parse: Parse, is_later: bool) -> float:
        return parse.score + self._ranker.score(features.of_parse(parse, is_later))

    def _add_rules(self) -> None:
        result, others = self._best().segment.result, []
        assert result is not None
        for decision, taken in dict.fromkeys(result.decided):
            scores = self._ranker.scores(decision)
            # The rules that the model prefers to the one that was taken have been tried, and have failed.
            later = [place for place, score in enumerate(scores) if (-score, place) > (-scores[taken], taken)]
            others += [(scores[taken] - scores[place], decision, place) for place in later]
        for loss, decision, place in sorted(others, key=lambda other: other[0])[: self._beam.rules]:
            if loss <= self._beam.margin:
                best = self._best()
                with _passing_over_failure():
                    self._add(best.segment, {**best.forced, decision: place})

    def _add(self, segment: Segment, forced: _Forced) -> None:
        """Add the first sentence for the first result of transfer, if there is one."""
        if (result := next(self._preferred(segment, forced), None)) is None:
            return
        target = context.remove(result.target, self._known)
        if all(
            target.graph != entry.segment.target.graph for entry in self._entries if entry.segment.target is not None
        ):
            wordings = self._grammars.sentences(target, self._limits)
            if (sentence := next(wordings, None)) is not None:
                segment = with_sentence(attrs.evolve(segment, result=result, target=target), sentence)
                self._entries.append(_Entry(self._scored(segment), wordings, forced))

    def _add_wordings(self) -> None:
        best = self._best()
        assert best.segment.sentence is not None
        for sentence in itertools.islice(best.wordings, self._beam.wordings):
            self._entries.append(best._replace(segment=self._scored(with_sentence(best.segment, sentence))))
            if sentence.score < best.segment.sentence.score - self._beam.margin:
                break


@contextlib.contextmanager
def _passing_over_failure() -> Iterator[None]:
    """Leave a candidate out of the beam if it fails. The search meets it again after the beam, and reports a fault."""
    try:
        yield
    except Error as error:
        if isinstance(error, LimitError) and error.ends_input:
            raise
