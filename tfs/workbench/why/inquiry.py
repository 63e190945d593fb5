"""Running an input through parsing, transfer and generation, to find the result to explain or the step that failed."""

from __future__ import annotations

import contextlib
import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

from tfs.errors import Error, LimitError, ReadError, Source
from tfs.grammar.generation.generator import GenerationError
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.pipeline import context as contexts
from tfs.pipeline.results import Segment
from tfs.pipeline.search import Grammars
from tfs.pipeline.sentences import TextSpan, split
from tfs.pipeline.texts import Pipeline
from tfs.semantics import codecs
from tfs.semantics.graph_formats import GRAPH_FORMATS
from tfs.semantics.mrs.bridge import to_pydelphin
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.text.decoding import tidy
from tfs.text.names import quote
from tfs.workbench.derivations import is_derivation, read_derivation
from tfs.workbench.why.candidates import Candidate, Candidates, Reading, incompleteness
from tfs.workbench.why.expectation import Difference, difference, mrs_difference
from tfs.workbench.why.explanation import Explanation
from tfs.workbench.why.model import Account, Failure, Reason
from tfs.workbench.why.narration import Narrator
from tfs.workbench.why.ordered import blocked
from tfs.workbench.why.parsing import parse_failure, word_failure
from tfs.workbench.why.phrases import explain_derivation
from tfs.workbench.why.preference import parse_account, translation_preference

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


class Inquiry:
    """A question that can be asked about any number of inputs. Raises `tfs.Error` if the question is ill-formed.

    Args:
        languages: The source and the target language. By default, the grammar's first pair.
        rule: The name or the `FILE:LINE` of a rule to ask about.
        expect: The expected result, as a representation or a sentence.
        context: The dialogue context, as for `tfs.translate`.
        parser, generator: The grammars of the two languages, if they are not part of `grammar`.

    >>> import tfs
    >>> from tfs.workbench.why import Inquiry
    >>> g = tfs.loads('''
    ...     relation < top.  language de.  tag : relation.  language en.  day : relation.
    ...     transfer de <=> en.  rule tag <=> day.''')
    >>> Inquiry(g, ("de", "en"), expect="< day >").explain("< tag >").succeeded
    True
    """

    def __init__(
        self,
        grammar: Grammar,
        languages: tuple[str, str] | None = None,
        *,
        rule: str | None = None,
        expect: Representation | str | None = None,
        context: Mapping[str, str] | None = None,
        limits: Limits | None = None,
        parser: Grammar | None = None,
        generator: Grammar | None = None,
    ) -> None:
        self._grammar, languages = grammar, grammar.internal.transfer.languages(languages)
        pair: tuple[str | None, str | None] = languages or (None, None)
        self._from, self._to = pair
        self._grammars = Grammars(parser or grammar, grammar, generator or grammar, self._from, self._to)
        self._limits, self._context = limits or grammar.limits, context or {}
        self._candidates = Candidates(grammar, self._grammars, languages, self._limits)
        self._rule, self._ordered_rules = rule, self._candidates.ordered_rules
        self._narrator = Narrator(self._candidates, rule)
        contexts.Context(grammar).given(self._context)
        self._expected_format = _mrs_format(expect) if isinstance(expect, str) else None
        self._expected_tree = None
        if isinstance(expect, str) and is_derivation(expect) and self._lacks_transfer():
            self._expected_tree, expect = read_derivation(Source("<expected>", tidy(expect))), None
        elif isinstance(expect, str) and is_representation(expect):
            expect = grammar.read(Source("<expected>", tidy(expect)), language=self._to)
        elif isinstance(expect, str):
            _require_syntax(self._grammars.generator, self._to, "the expectation", generating=True)
        self._expect = grammar.representation_in(expect, self._to) if isinstance(expect, Representation) else expect

    def explain(self, source: Representation | Source | str) -> Explanation:
        """Return the explanation for a representation or a text. Raises `tfs.Error` if that cannot be read."""
        self._candidates.forget()
        if isinstance(source, str):
            source = Source("<input>", source)
        text = str(source) if isinstance(source, Representation) else source.text.strip()
        if isinstance(source, Source):
            tidied = Source(source.name, tidy(source.text), source.first_line)
            if is_derivation(text):
                return explain_derivation(self._grammars.parser, self._from, tidied, self._limits)
            if not is_representation(text):
                _require_syntax(self._grammars.parser, self._from, "the input", generating=False)
                return Explanation(text, tuple(self._sentences(tidied)), self._rule)
            source = self._grammar.read(source if _mrs_format(text) else tidied, None, self._from)
        source = self._grammar.representation_in(source, self._from)
        generates = any(syntax.starts for syntax in self._grammars.generator.internal.languages.values())
        if generates and self._expect is None and self._lacks_transfer():
            return Explanation(text, (self._generation(Account(text), source),), self._rule)
        known = contexts.Context(self._grammar).given(self._context) if self._context else []
        format_ = source.original.format if source.original else _mrs_format(text)
        readings = [Reading(None, contexts.add(source, known), format_)]
        return Explanation(text, (self._account(Account(text), readings, known, self._expect),), self._rule)

    @functools.cached_property
    def _pipeline(self) -> Pipeline:
        return Pipeline(self._grammars.parser, self._grammar, self._grammars.generator, self._from, self._to)

    def _lacks_transfer(self) -> bool:
        return self._from is None and self._ordered_rules is None and not self._grammar.rules()

    def _generation(self, account: Account, meaning: Representation) -> Account:
        """Give the first sentence of a meaning, or say why the meaning has none."""
        try:
            sentences = self._grammars.sentences(meaning, self._limits)
            if (sentence := next(sentences, None)) is None:
                raise sentences.error()
        except LimitError as error:
            return attrs.evolve(account, failure=Failure("generation", str(error), (Reason("limit", str(error)),)))
        except GenerationError as error:
            reasons = (Reason("unrealised", str(error), predicates=error.predicates),)
            return attrs.evolve(account, failure=Failure("generation", str(error), reasons))
        note = "the grammar has no transfer rules, so a sentence was generated from the meaning"
        return attrs.evolve(account, result=str(sentence), notes=(note,))

    def _sentences(self, line: Source) -> Iterator[Account]:
        grammars, previous = self._grammars, None
        stretches = list(split(TextSpan(grammars.parser.grammar_of(self._from), line, 0, len(line.text), self._limits)))
        for stretch, expect in zip(stretches, self._expectations(len(stretches)), strict=True):
            account = Account(stretch.text.strip())
            if stretch.best is None:
                failure = parse_failure(stretch, grammars.parser, grammars.parser.grammar_of(self._from))
                yield attrs.evolve(account, failure=failure)
            elif self._lacks_transfer():
                yield parse_account(account, stretch.readings(), self._expected_tree, self._limits)
            else:
                known = self._pipeline.known(self._context, previous, self._limits)
                readings = self._readings(stretch, known)
                account = self._account(account, readings, known, expect)
                if stretch is not stretches[-1]:
                    previous = self._pipeline.heard(stretch, known, self._limits) or previous
                yield account

    def _expectations(self, count: int) -> Sequence[Representation | str | None]:
        """Divide the expectation into one for each of the input's `count` sentences."""
        if count == 1 or self._expect is None:
            return [self._expect] * count
        sentences = [part.text for part in split(self._stretch(self._expect))] if isinstance(self._expect, str) else []
        if len(sentences) != count:
            raise Error(f"the input has {count} sentences and the expectation has not; ask about one at a time")
        return sentences

    def _stretch(self, expected: str) -> TextSpan:
        line = Source("<expected>", tidy(expected))
        return TextSpan(self._grammars.generator.grammar_of(self._to), line, 0, len(line.text), self._limits)

    def _readings(self, stretch: TextSpan, known: Sequence[FeatureStructure]) -> list[Reading]:
        """Return the distinct meanings of a sentence that translation would try."""
        parses: dict[Representation, Parse] = {}
        for parse in itertools.islice(stretch.readings(), self._limits.readings):
            parses.setdefault(self._grammars.meaning(parse), parse)
            if len(parses) == self._limits.meanings:
                break
        format_ = "simplemrs" if self._ordered_rules else None
        return [Reading(parse, contexts.add(meaning, known), format_) for meaning, parse in parses.items()]

    def _account(
        self,
        account: Account,
        readings: Sequence[Reading],
        known: Sequence[FeatureStructure],
        expect: Representation | str | None,
    ) -> Account:
        try:
            if expect is None:
                return self._best(account, readings, known)
            return self._expected(attrs.evolve(account, expected=str(expect)), readings, known, expect)
        except LimitError as error:
            return attrs.evolve(account, failure=Failure("transfer", str(error), (Reason("limit", str(error)),)))

    def _best(self, account: Account, readings: Sequence[Reading], known: Sequence[FeatureStructure]) -> Account:
        """Explain the result that `tfs transfer` or `tfs translate` gives, or else what stops the best reading."""
        parses = [reading.parse for reading in readings if reading.parse is not None]
        if parses and (segment := next(self._pipeline.search(known, self._limits).segments(parses), None)):
            reading = next(reading for reading in readings if reading.parse is segment.parse)
            chosen, notes = self._candidates.behind(segment, reading, known), []
            # A rival that differs only in its case or its punctuation says least about the model.
            rivals = sorted(segment.rivals, key=lambda rival: _words(str(rival)) == _words(str(segment)))
            account = self._compared(account, segment, [rival for rival in rivals if str(rival) != str(segment)])
            if reading is not readings[0] or chosen.number:
                first = next(self._candidates.of(readings[0], known, 1, partial=True), None)
                obstacle = first and (incompleteness(first.result) or self._candidates.unrealised(first))
                reason = f"; for the first, {obstacle}" if obstacle else ""
                notes.append(f"this is {_rank(chosen, readings)}{reason}")
            return self._narrator.narrate(
                attrs.evolve(account, result=str(segment), notes=(*notes, *account.notes)), chosen
            )
        best = next(self._candidates.of(readings[0], known, 1, partial=True), None)
        if best is None and self._ordered_rules is not None:
            block, state = blocked(
                self._candidates.search(readings[0].source), self._ordered_rules.cascade.types, self._limits
            )
            target = codecs.encode(to_pydelphin(self._ordered_rules.cascade.signature, state.mrs), "simplemrs")
            return self._narrator.narrate_ordered(
                attrs.evolve(account, failure=block, target=target), readings[0], state
            )
        if best is None:
            return attrs.evolve(account, failure=self._candidates.dead_end(readings[0].source))
        failure = incompleteness(best.result) or (self._candidates.unrealised(best) if parses else best.unwritable)
        others = (f"all {len(readings)} readings that were tried fail; this is the first",) if readings[1:] else ()
        result = None if failure else best.text
        return self._narrator.narrate(attrs.evolve(account, failure=failure, result=result, notes=others), best)

    def _compared(self, account: Account, winner: Segment, losers: Iterable[Segment]) -> Account:
        """Add why the ranking model prefers a translation to the first of some others."""
        ranker = self._pipeline.ranker
        if ranker is None or (loser := next(iter(losers), None)) is None:
            return account
        if loser.score > winner.score:
            why_not = "was not among the candidates that the model compared, or lacks a word or a rule of your files"
            account = attrs.evolve(account, notes=(*account.notes, f"the loser has the higher score, but {why_not}"))
        return attrs.evolve(account, preference=translation_preference(ranker.model, winner, loser))

    def _compared_with_best(
        self, account: Account, readings: Sequence[Reading], known: Sequence[FeatureStructure], expected: str
    ) -> Account:
        parses = [reading.parse for reading in readings if reading.parse is not None]
        if not parses or self._pipeline.ranker is None:
            return account
        segments = itertools.islice(self._pipeline.search(known, self._limits).segments(parses), self._limits.compared)
        with contextlib.suppress(LimitError):
            if (best := next(segments, None)) is not None and _words(str(best)) != _words(expected):
                return self._compared(account, best, (one for one in segments if _words(str(one)) == _words(expected)))
        return account

    def _expected(
        self,
        account: Account,
        readings: Sequence[Reading],
        known: Sequence[FeatureStructure],
        expect: Representation | str,
    ) -> Account:
        """Explain the result that meets an expectation, or else the result that comes nearest to it."""
        most, loose = max(1, self._limits.compared // len(readings)), isinstance(expect, str)
        candidates = [candidate for reading in readings for candidate in self._candidates.of(reading, known, most)]
        notes = []
        if any(candidate.number + 1 == most for candidate in candidates):
            notes.append(f"only the first {most} results of transfer were compared; --limit compared=N raises this")
        if isinstance(expect, str):
            stretch = self._stretch(expect)
            parses = list(itertools.islice(stretch.readings(), self._limits.meanings))
            # An unknown word that the input has too is a name, and no fault.
            unknown = [word for parse in parses[:1] for word in parse.guessed if word not in account.text]
            goals = list(dict.fromkeys(map(self._grammars.target_meaning, parses)))
        else:
            goals, unknown = [expect], []
        candidates = candidates or list(self._candidates.of(readings[0], known, self._limits.targets + 1, partial=True))
        compared = [(self._nearest(goals, candidate.target, loose), candidate) for candidate in candidates]
        compared.sort(key=lambda pair: (pair[0].size, not loose and pair[1].target != expect))
        for gap, candidate in compared[: self._limits.targets]:
            if not candidate.result.complete:
                continue
            text = (
                self._generates(candidate, expect) if isinstance(expect, str) else None if gap.size else candidate.text
            )
            if text is not None:
                note = f"the expectation is met by {_rank(candidate, readings)}"
                account = attrs.evolve(account, result=str(text), notes=(note,))
                if isinstance(expect, str):
                    account = self._compared_with_best(account, readings, known, expect)
                return self._narrator.narrate(account, candidate)
        if unknown or not goals:
            syntax = self._grammars.generator.grammar_of(self._to)
            failure = (
                word_failure(unknown, syntax) if unknown else parse_failure(stretch, self._grammars.generator, syntax)
            )
            failure = attrs.evolve(failure, message=f"in the expected sentence: {failure.message}")
            return attrs.evolve(account, failure=failure)
        if not compared:
            return self._best(account, readings, known)
        gap, nearest = compared[0]
        account = attrs.evolve(account, failure=self._shortfall(gap, nearest), notes=tuple(notes))
        return self._narrator.narrate(account, nearest, gap.missing)

    def _shortfall(self, gap: Difference, nearest: Candidate) -> Failure:
        incomplete = incompleteness(nearest.result)
        if gap.reasons:
            reasons = gap.reasons + (incomplete.reasons if incomplete else ())
            return Failure("transfer", "no result is the expected one", reasons)
        if failure := incomplete or self._candidates.unrealised(nearest):
            return failure
        said = quote(next(self._grammars.sentences(nearest.target, self._limits)))
        return Failure(
            "generation",
            f"transfer gives a meaning that fits the expected sentence, but the generator says {said}, "
            f"and the expected sentence is not among its first {self._limits.compared}; --limit compared=N raises this",
        )

    def _nearest(self, goals: Iterable[Representation], target: Representation, loose: bool) -> Difference:
        is_mrs = self._grammar.signature.mrs_codec.is_native
        if self._expected_format in GRAPH_FORMATS:  # writing numbers the words anew, as the expectation has them
            try:
                target = self._grammar.read(target.write(self._expected_format), self._expected_format, self._to)
            except Error as error:
                return Difference((Reason("differs", str(error)),))
        elif self._expected_format and not is_mrs:  # writing an MRS gives each variable a sort, as the expectation has
            target = self._grammar.read(target.to_mrs(), language=self._to)
        compare = mrs_difference if is_mrs else difference
        gaps = (compare(goal, target, self._limits, loose) for goal in goals)
        return min(gaps, key=lambda gap: gap.size, default=Difference())

    def _generates(self, candidate: Candidate, expected: str) -> str | None:
        """Return the expected sentence in the generator's spelling, if the generator produces it from a result."""
        with contextlib.suppress(LimitError):
            sentences = self._grammars.sentences(candidate.target, self._limits)
            compared = itertools.islice(sentences, self._limits.compared)
            return next((str(sentence) for sentence in compared if _words(sentence) == _words(expected)), None)
        return None


def is_representation(text: str) -> bool:
    """Return whether a text is a list of relations or an MRS, rather than a sentence."""
    return re.match(r"(\s*%.*\n)*\s*<", text) is not None or _mrs_format(text) is not None


def _require_syntax(grammar: Grammar, language: str | None, what: str, generating: bool) -> None:
    """Raise `tfs.Error` if a language has no words. Most likely, a representation lacks its brackets."""
    try:
        grammar.grammar_of(language, generating=generating)
    except ReadError:
        raise
    except Error as error:
        raise Error(f"{error}; {what} is read as a sentence, since it is not a list of relations in < >") from error


def _mrs_format(text: str) -> str | None:
    found = codecs.recognise(text)
    return None if found == "tfs" else found


def _rank(candidate: Candidate, readings: Sequence[Reading]) -> str:
    number = next(n for n, reading in enumerate(readings, 1) if reading.source is candidate.source)
    return f"result {candidate.number + 1} of transfer" + (f", for reading {number}" if readings[1:] else "")


def _words(sentence: str) -> list[str]:
    """Return what counts in comparing sentences: words, whole figures and symbols, but neither case nor punctuation.

    >>> _words("It costs -7.50 €, or 3%.")
    ['it', 'costs', '-7.50', '€', 'or', '3', '%']
    """
    tokens = re.findall(r"(?:(?<!\w)-)?\d+(?:[.,:/]\d+)*(?!\w)|\w+|\S", tidy(sentence).casefold())
    return [token for token in tokens if re.search(r"[\w%]", token) or unicodedata.category(token).startswith("S")]
