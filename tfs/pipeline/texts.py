"""Translates a text sentence by sentence. Each hands its meaning and the discourse record on to the next."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

from tfs.arguments import checks_arguments
from tfs.errors import Diagnostic, Note, Source
from tfs.grammar.trees import Parse
from tfs.limits import Limits, collector_paused
from tfs.pipeline.combinations import Combinations
from tfs.pipeline.context import PREVIOUS, Context, add, handed_on
from tfs.pipeline.models import ranker_of
from tfs.pipeline.pieces import around_skipped_words, in_pieces, limits_for_a_piece
from tfs.pipeline.ranking import RankedSearch
from tfs.pipeline.results import Segment, Translation, TranslationError
from tfs.pipeline.search import Grammars, Search
from tfs.pipeline.sentences import TextSpan, split
from tfs.pipeline.strategies import MINT, check_strategy
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.text.decoding import tidied, tidy

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_BETWEEN_PIECES = " … "


class Pipeline:
    """Parses, transfers and generates in one direction. `tfs.Translator` describes the arguments."""

    @checks_arguments
    def __init__(
        self,
        parser: Grammar,
        rules: Grammar,
        generator: Grammar,
        source: str | None = None,
        target: str | None = None,
        strategy: str = MINT,
    ) -> None:
        check_strategy(strategy, parser, rules)
        self.source, self.target = rules.internal.transfer.languages_for(source, target, rules.name) or (source, target)
        self.grammars = Grammars(parser, rules, generator, self.source, self.target, strategy)
        self._grammar = parser.grammar_of(self.source)
        generator.grammar_of(self.target, generating=True)
        self._context = Context(rules)
        self.ranker = ranker_of(self.grammars)
        """Internal. The ranking model for translations, if there is one."""

    @property
    def grammar(self) -> Grammar:
        """The grammar that holds the transfer rules."""
        return self.grammars.rules

    @checks_arguments
    def check(self, context: Mapping[str, str]) -> None:
        """Internal. Raise `tfs.Error` if the rules do not know one of the keys or values of a context."""
        self._context.given(context)

    def search(self, known: Sequence[FeatureStructure], limits: Limits) -> Search:
        """Internal. Return a new search for the translations of one sentence."""
        if self.ranker is None:
            return Search(self.grammars, known, limits)
        return RankedSearch(self.grammars, known, limits, self.ranker)

    def known(
        self, context: Mapping[str, str], previous: Representation | None, limits: Limits
    ) -> list[FeatureStructure]:
        """Internal. The lists of relations that a context and the meaning of the sentence before add to a sentence."""
        if previous is None and context.get(PREVIOUS):
            previous = self._meaning_of(context, limits)
        return self._context.known(context, previous)

    def heard(self, span: TextSpan, known: Sequence[FeatureStructure], limits: Limits) -> Representation | None:
        """Internal. Return what a sentence hands on to the next. Without a translation, that is what can be parsed."""
        if segment := next(self.search(known, limits).segments(span.readings()), None):
            return handed_on(segment)
        pieces = [span.best] if span.best or span.limit else [piece.parse for piece in span.parses.pieces()]
        meanings = [self.grammars.meaning(parse) for parse in pieces if parse is not None]
        return add(meanings[0], [*(meaning.structure for meaning in meanings[1:]), *known]) if meanings else None

    @checks_arguments
    def translations(
        self,
        text: str | Source,
        *,
        context: Mapping[str, str] | None = None,
        partial: bool = False,
        after: Translation | None = None,
        limits: Limits | None = None,
    ) -> Iterator[Translation]:
        """Translate one or more sentences.

        Args:
            text: The sentences.
            context: Values for the keys that the rules' `context` clauses know, such as `dialog_act`.
            partial: Whether a sentence without a translation is translated in pieces.
            after: The translation of what was said before. It takes the place of the context's `previous`.
            limits: The bounds on the search. The default is the limits of the rules' grammar.

        Returns:
            A lazy iterator over the distinct translations, the best first.

        Raises:
            TranslationError: A sentence has no translation, and `partial` is false.
        """
        line = tidied(text)
        context, limits = context or {}, limits or self.grammar.limits
        self._context.given(context)
        found = self._translations(line, dict(context), partial, after, limits)
        return limits.allowance().over(found)

    def _translations(
        self,
        line: Source,
        context: Mapping[str, str],
        partial: bool,
        after: Translation | None,
        limits: Limits,
    ) -> Iterator[Translation]:
        previous = _last_meaning(after) if after is not None else self._meaning_of(context, limits)
        combinations, errors = Combinations(), []
        segments: list[Segment] = []
        for span in self._sentences(line, limits):
            known = self._context.known(context, previous)
            # A search that starts again parses again, so that only a few sentences hold their charts at a time.
            again = functools.partial(self._sentence, span.part(span.first, span.last), known, partial, limits)
            try:
                with collector_paused():
                    best = combinations.add(self._sentence(span, known, partial, limits), again)
            except TranslationError as error:
                errors.append(error.with_traceback(None))
                segment = error.segments[0] if error.segments else Segment(span.text)
                segments.append(attrs.evolve(segment, error=error))
            else:
                segments += best.segments
                previous = _last_meaning(best) or previous
        if errors:
            diagnostics = [diagnostic for error in errors for diagnostic in error.diagnostics]
            words = [word for error in errors for word in error.words]
            raise TranslationError(*diagnostics, stage=errors[0].stage, words=words, segments=segments)
        yield from _distinct(map(Translation.joined, combinations))

    def _sentences(self, line: Source, limits: Limits) -> Iterator[TextSpan]:
        return split(TextSpan(self._grammar, line, 0, len(line.text), limits))

    def _meaning_of(self, context: Mapping[str, str], limits: Limits) -> Representation | None:
        """Return what the last sentence of the context's `previous` hands on."""
        if not context.get(PREVIOUS):
            return None
        previous = None
        for span in self._sentences(Source(f"<{PREVIOUS}>", tidy(context[PREVIOUS])), limits):
            previous = self.heard(span, self._context.known(context, previous), limits) or previous
            span.drop_chart()
        return previous

    def _sentence(
        self, span: TextSpan, known: Sequence[FeatureStructure], partial: bool, limits: Limits
    ) -> Iterator[Translation]:
        """The translations of one sentence. Yields at least once, or raises `TranslationError`."""
        search, found = self.search(known, limits), None
        try:
            for found in _distinct(Translation(str(part), [part]) for part in search.segments(span.readings())):
                yield found
            if found is None:
                error = _explain(span, search, thorough=not partial)
                if not partial or not span.has_words:
                    raise error
                yield self._partial(span, known, limits, [diagnostic.message for diagnostic in error.diagnostics])
            elif limit := search.limit or span.limit:
                raise limit
        finally:
            span.drop_chart()

    def _partial(
        self, span: TextSpan, known: Sequence[FeatureStructure], limits: Limits, problems: Sequence[str]
    ) -> Translation:
        """Translate a sentence as a whole with its doubtful words, or else in its largest pieces."""

        def attempt(parses: Iterator[Parse], bounds: Limits = limits_for_a_piece(limits)) -> Segment | None:  # noqa: B008
            return next(self.search(known, bounds).segments(parses), None)

        if not span.limit and span.parses.doubtful and (whole := attempt(span.parses.with_doubtful(), limits)):
            return Translation(str(whole), [whole], problems)
        if found := around_skipped_words(span, functools.partial(attempt, bounds=limits)):
            whole, rest = found
            pieces, limits_hit = in_pieces(rest, attempt) if rest.has_words else ([], [])
            segments = [*pieces, whole] if rest.first == span.first else [whole, *pieces]
        else:
            segments, limits_hit = in_pieces(span, attempt)
        return Translation(_BETWEEN_PIECES.join(map(str, segments)), segments, [*problems, *limits_hit])

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), attrs.astuple(self.grammars, recurse=False)


def _last_meaning(translation: Translation) -> Representation | None:
    return next((handed_on(part) for part in reversed(translation.segments) if part.source is not None), None)


def _explain(span: TextSpan, search: Search, *, thorough: bool) -> TranslationError:
    start, failure = span.line.at(span.first), search.failure(thorough=thorough)
    if failure is not None:
        notes = (Note(str(search.limit)),) if search.limit and str(search.limit) != failure.message else ()
        diagnostic = Diagnostic(f"{failure.stage} failed: {failure.message}", start, notes=notes)
        return TranslationError(diagnostic, stage=failure.stage, words=failure.words, segments=[failure.segment])
    if limit := span.limit or search.limit:
        return TranslationError(Diagnostic(f"parsing failed: {limit}", start))
    error = span.parses.error()
    notes, diagnostics = (Note(str(span.division_limit)),) if span.division_limit else (), []
    for fault in error.diagnostics:
        position = span.line.at(span.first + (fault.position.offset if fault.position else 0))
        diagnostics.append(Diagnostic(f"parsing failed: {fault.message}", position, fault.hint, fault.notes + notes))
    return TranslationError(*diagnostics, words=error.unknown)


def _distinct(translations: Iterator[Translation]) -> Iterator[Translation]:
    seen: set[str] = set()
    for translation in translations:
        if translation not in seen:
            seen.add(translation)
            yield translation
