"""Searches for the translations of one sentence, through parsing, transfer and generation.

Each stage gives its candidates best first. If the generator has no sentence for a result of transfer, the next result
is tried. After a few results, the next meaning of the sentence gets its turn, and the remaining results wait.
"""

from __future__ import annotations

import itertools
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tfs.errors import Error, GrammarError, LimitError, ReadError
from tfs.grammar.generation.generator import GenerationError, Sentences
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.trees import Parse, Sentence
from tfs.limits import Limits
from tfs.pipeline import context
from tfs.pipeline.results import Segment, Stage
from tfs.pipeline.strategies import MINT, tree_for
from tfs.semantics.representation import Representation
from tfs.structure.lists import items_of
from tfs.structure.structure import FeatureStructure
from tfs.text.names import capitals
from tfs.transfer.decisions import Preference
from tfs.transfer.results import Result

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

# So many results of transfer are tried for one meaning before the next meaning gets its turn. None is dropped.
_RESULTS_PER_TURN = 6


class Failure(NamedTuple):
    stage: Stage
    message: str
    words: Sequence[str]
    segment: Segment
    """What the earlier stages had found."""


@attrs.frozen
class Grammars:
    """The grammars of the three stages, which may be one and the same."""

    parser: Grammar
    rules: Grammar
    generator: Grammar
    source: str | None
    target: str | None
    strategy: str = MINT

    @property
    def languages(self) -> tuple[str, str] | None:
        """The direction of the rules, if they name languages."""
        has_languages = self.rules.internal.transfer.pairs
        return (self.source, self.target) if self.source and self.target and has_languages else None

    def meaning(self, parse: Parse) -> Representation:
        """The semantics of a parse, in the types of the rules."""
        return _convert(parse.semantics, self.parser, self.rules, self.source)

    def results(self, segment: Segment, preference: Preference | None, limits: Limits) -> Iterator[Result]:
        """The complete results of transfer for a parsed segment, with a `preference` among rival rules."""
        transfer, source = self.rules.internal.transfer, segment.source
        assert source is not None and segment.parse is not None
        languages = transfer.languages(self.languages)
        if not transfer.is_ordered:
            source = self.rules.representation_in(source, languages[0] if languages else None)
        tree = None if self.strategy == MINT else tree_for(self.strategy, segment.parse, limits)
        return limits.allowance().over(transfer.preferred(source, languages, preference, limits, tree))

    def sentences(self, target: Representation, limits: Limits) -> Sentences:
        """What the generator makes of a result of transfer."""
        meaning = _convert(target, self.rules, self.generator, self.target)
        _check_decided(meaning, self.generator.grammar_of(self.target, generating=True))
        return self.generator.generate(meaning, language=self.target, limits=limits)

    def target_meaning(self, parse: Parse) -> Representation:
        """The semantics of a parse in the target language, in the types of the rules."""
        return _convert(parse.semantics, self.generator, self.rules, self.target)


def _check_decided(meaning: Representation, grammar: LanguageGrammar) -> None:
    """Raise `GenerationError` if transfer has left a feature of the setting `decided`, such as tense, to chance."""
    signature = grammar.signature
    with signature.workspace() as workspace:
        relations = items_of(workspace, workspace.copy_in(meaning.graph))
        for relation, feature in itertools.product(relations, grammar.decided):
            if (value := workspace.value(relation, feature)) < 0:
                continue
            unconstrained = workspace.value(workspace.create(workspace.type_of(relation)), feature)
            if unconstrained < 0 or workspace.type_of(value) == workspace.type_of(unconstrained):
                name, path = grammar.semantics.name(workspace, relation), capitals(signature.feature_names[feature])
                raise GenerationError(f"no transfer rule gave {name} a value for {path}", [name])


def _convert(meaning: Representation, origin: Grammar, destination: Grammar, language: str | None) -> Representation:
    """Convert a representation to another grammar: through an MRS if either is in TDL, and else through text."""
    if origin is destination:
        return meaning
    if origin.signature.mrs_codec.is_native or destination.signature.mrs_codec.is_native:
        return destination.read(
            meaning.to_mrs(), language=language if language in destination.hierarchy.languages else None
        )
    return destination.read(str(meaning), "tfs")


def with_sentence(segment: Segment, sentence: Sentence) -> Segment:
    """Return a segment with a sentence from the generator, and with the score that the grammars give the two."""
    assert segment.parse is not None
    return attrs.evolve(segment, sentence=sentence, score=segment.parse.score + sentence.score)


class Search:
    """The search for the translations of one sentence. If `segments` gives nothing, `failure()` tells why.

    The limits `readings`, `meanings` and `targets` count the candidates that were tried since the last translation.
    """

    def __init__(self, grammars: Grammars, known: Sequence[FeatureStructure], limits: Limits) -> None:
        self._grammars, self._known, self._limits = grammars, known, limits
        self._tried: Counter[str] = Counter()
        self._failure: Failure | Segment | None = None
        """What stopped the best parse. A `Segment` means that transfer had no result; `failure` finds out why."""
        self._unrealised: Sentences | None = None
        """The generator's search, if the failure is that it found no sentence."""
        self.limit: LimitError | None = None
        """The limit that kept the search from trying every candidate, if one did."""

    def segments(self, parses: Iterable[Parse]) -> Iterator[Segment]:
        """The first sentence for each result of each parse, and then the further sentences of those results in turn."""
        further: deque[tuple[Segment, Sentences]] = deque()
        targets: set[Representation] = set()
        try:
            for segment in self._transferred(parses):
                assert segment.target is not None
                if targets and segment.target in targets:
                    self._count("targets")
                elif found := self._generate(segment):
                    further.append(found)
                    yield found[0]
                    self._tried.clear()
                else:
                    self._count("targets")
                targets.add(segment.target)
        except LimitError as error:
            if error.ends_input:
                raise
            self.limit = error
        while further:
            segment, sentences = further.popleft()
            if (sentence := next(sentences, None)) is not None:
                further.append((segment, sentences))
                yield with_sentence(segment, sentence)

    def _count(self, limit: str) -> None:
        """Note one more candidate without a translation. Raises `LimitError` when there have been too many."""
        self._tried[limit] += 1
        if self._tried[limit] > getattr(self._limits, limit):
            raise LimitError(limit, getattr(self._limits, limit), "the search for a translation")

    def _transferred(self, parses: Iterable[Parse]) -> Iterator[Segment]:
        """The results of transfer for all meanings: a few for each meaning in order, and then the rest in turns."""
        waiting: deque[Iterator[Segment]] = deque()
        fresh = (self._results(segment) for segment in self._meanings(parses))
        while (results := next(fresh, None) or (waiting.popleft() if waiting else None)) is not None:
            count = 0
            for count, segment in enumerate(itertools.islice(results, _RESULTS_PER_TURN), 1):  # noqa: B007
                yield segment
            if count == _RESULTS_PER_TURN:
                waiting.append(results)

    def _meanings(self, parses: Iterable[Parse]) -> Iterator[Segment]:
        """Yield a segment for each parse with a new meaning. After a limit, the waiting results are still tried."""
        seen: set[Representation] = set()
        try:
            for parse in parses:
                self._count("readings")
                try:
                    meaning = self._grammars.meaning(parse)
                except Error as error:
                    self._note("transfer", error, Segment(parse.text, parse))
                    continue
                if not seen or meaning not in seen:  # the first meaning mostly succeeds, and needs no costly hash
                    self._count("meanings")
                    yield Segment(parse.text, parse, context.add(meaning, self._known))
                    seen.add(meaning)
        except LimitError as error:
            if error.ends_input:
                raise
            self.limit = error

    def _transfer(self, segment: Segment, partial: bool) -> Iterator[Result]:
        if not partial:
            return self._grammars.results(segment, None, self._limits)
        source, languages = segment.source, self._grammars.languages
        assert source is not None
        return self._grammars.rules.transfer(source, partial=True, languages=languages, limits=self._limits)

    def _results(self, segment: Segment) -> Iterator[Segment]:
        try:
            for result in self._transfer(segment, False):
                yield attrs.evolve(segment, result=result, target=context.remove(result.target, self._known))
        except LimitError as error:
            self._note("transfer", error, segment)
        self._failure = self._failure or segment

    def _generate(self, segment: Segment) -> tuple[Segment, Sentences] | None:
        assert segment.target is not None
        try:
            sentences = self._grammars.sentences(segment.target, self._limits)
            if (sentence := next(sentences, None)) is None:
                if self._failure is None:  # only the first failure is reported
                    self._unrealised = sentences
                raise sentences.error(search=False)
        except Error as error:
            self._note("generation", error, segment)
            return None
        return with_sentence(segment, sentence), sentences

    def _note(self, stage: Stage, error: Error, segment: Segment) -> None:
        """Remember the first failure. A limit or a faulty definition ends the search: later candidates are worse."""
        messages = [fault.message for fault in error.diagnostics] if isinstance(error, ReadError) else [str(error)]
        predicates = error.predicates if isinstance(error, GenerationError) else ()
        self._failure = self._failure or Failure(stage, "; ".join(messages), predicates, segment)
        if isinstance(error, LimitError | GrammarError):
            raise error

    def failure(self, *, thorough: bool = True) -> Failure | None:
        """Return the stage at which the best parse failed, and why. Return None if there was no parse.

        A `thorough` answer names the argument or property that the generator failed on, which can take seconds.
        """
        if thorough and self._unrealised is not None and isinstance(self._failure, Failure):
            error, self._unrealised = self._unrealised.error(), None
            self._failure = Failure("generation", str(error), error.predicates, self._failure.segment)
        if not isinstance(self._failure, Segment):
            return self._failure
        try:
            best = next(self._transfer(self._failure, True), None)
        except LimitError as error:
            return Failure("transfer", str(error), (), self._failure)
        problems = best.problems if best else ()
        words = [predicate for problem in problems for predicate in problem.predicates]
        message = "; ".join(map(str, problems)) or "every choice of rules ends in a clash"
        return Failure("transfer", message, words, attrs.evolve(self._failure, result=best))
