"""An input through the steps: which result is to be explained, or which step failed."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from tfs.errors import Error, LimitError, NotFoundError, ReadError, Source, suggestion
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.semantics import codecs
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.text import fold, quote, tidy
from tfs.transfer.ordered.exchange import write
from tfs.transfer.ordered.results import OrderedResult
from tfs.transfer.ordered.search import Search as OrderedSearch
from tfs.transfer.ordered.search import State
from tfs.transfer.results import Result
from tfs.transfer.rule import Rule
from tfs.translate import context as contexts
from tfs.translate.pipeline import Translator
from tfs.translate.search import FOR_A_SENTENCE, Grammars, Search
from tfs.translate.sentences import Stretch, split
from tfs.workbench.why.comparison import Difference, difference, mrs_difference
from tfs.workbench.why.decisions import Transcript
from tfs.workbench.why.model import Account, Explanation, Failure, Reason, RuleName
from tfs.workbench.why.ordered import OrderedTranscript, blocked
from tfs.workbench.why.parsing import closest_forms, parse_failure, word_failure
from tfs.workbench.why.replay import Replay
from tfs.workbench.why.rule_book import RuleBook

_MOST_RESULTS = 200
"""Of transfer, over all readings, that are compared with an expectation."""
_MOST_SENTENCES = 50
_MOST_ABSENT_RULES = 3


class _Candidate(NamedTuple):
    """A result of transfer, with its number among those of its source. `target` is without the context."""

    parse: Parse | None
    source: Representation
    format: str | None
    number: int
    result: Result
    target: Representation

    @property
    def text(self) -> str:
        """The target, in the format of the input."""
        return str(self.target) if self.format is None else codecs.encode(self.target.to_mrs(), self.format)


class _Reading(NamedTuple):
    parse: Parse | None
    source: Representation
    format: str | None = None
    """That of the input, if it is an MRS."""


class Inquiry:
    """A question to put to any number of inputs. Raises `tfs.Error` if the question itself is wrong.

    `languages` is the direction, `rule` a rule's name or its `FILE:LINE`, and `expect` a representation or a sentence.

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
        self._grammar, self._direction = grammar, grammar.rule_set.direction(languages)
        pair: tuple[str | None, str | None] = self._direction.languages or (None, None)
        self._from, self._to = pair
        self._grammars = Grammars(parser or grammar, grammar, generator or grammar, self._from, self._to)
        self._limits, self._context = limits or grammar.limits, context or {}
        self._rule, self._book = rule, RuleBook.of(grammar)
        self._rules = [] if rule is None or self._book else _rules_named(grammar, rule)
        self._ordered_rules = self._book.named(rule) if self._book and rule is not None else []
        self._searches: dict[int, tuple[Representation, OrderedSearch]] = {}
        contexts.Context(grammar).given(self._context)
        self._expects_mrs = isinstance(expect, str) and _mrs_format(expect) is not None
        if isinstance(expect, str) and is_representation(expect):
            expect = grammar.read(Source("<expected>", tidy(expect)), language=self._to)
        elif isinstance(expect, str):
            _require_syntax(self._grammars.generator, self._to, "the expectation", generating=True)
        self._expect = expect.within(grammar.signature) if isinstance(expect, Representation) else expect

    def explain(self, source: Representation | Source | str) -> Explanation:
        """The answer for a representation or a text. Raises `tfs.Error` if it cannot be read."""
        self._searches = {}
        if isinstance(source, str):
            source = Source("<input>", source)
        text = str(source) if isinstance(source, Representation) else source.text.strip()
        if isinstance(source, Source):
            tidied = Source(source.name, tidy(source.text), source.first_line)
            if not is_representation(text):
                _require_syntax(self._grammars.parser, self._from, "the input", generating=False)
                return Explanation(text, tuple(self._sentences(tidied)), self._rule)
            source = self._grammar.read(source if _mrs_format(text) else tidied, None, self._from)
        known = contexts.Context(self._grammar).given(self._context) if self._context else []
        readings = [_Reading(None, contexts.add(source.within(self._grammar.signature), known), _mrs_format(text))]
        return Explanation(text, (self._account(Account(text), readings, known, self._expect),), self._rule)

    def _sentences(self, line: Source) -> Iterator[Account]:
        grammars, previous = self._grammars, None
        stretches = split(Stretch(grammars.parser.syntax(self._from), line, 0, len(line.text), self._limits))
        for stretch, expect in zip(stretches, self._expectations(len(stretches)), strict=True):
            account = Account(stretch.text.strip())
            if stretch.best is None:
                yield attrs.evolve(account, failure=parse_failure(stretch, grammars.parser.syntax(self._from)))
            elif self._from is None and self._book is None:
                note = "the grammar has no transfer rules, so the sentence was only parsed"
                yield attrs.evolve(account, result=str(stretch.best), parse=str(stretch.best), notes=(note,))
            else:
                translator = Translator(grammars.parser, grammars.rules, grammars.generator, self._from, self._to)
                known = translator.known(self._context, previous, self._limits)
                readings = self._readings(stretch, known)
                account = self._account(account, readings, known, expect)
                previous = next((one.source for one in readings if str(one.source) == account.source), previous)
                yield account

    def _expectations(self, count: int) -> Sequence[Representation | str | None]:
        """One for each sentence of the input."""
        if count == 1 or self._expect is None:
            return [self._expect] * count
        sentences = [one.text for one in split(self._stretch(self._expect))] if isinstance(self._expect, str) else []
        if len(sentences) != count:
            raise Error(f"the input has {count} sentences and the expectation has not; ask about one at a time")
        return sentences

    def _stretch(self, expected: str) -> Stretch:
        line = Source("<expected>", tidy(expected))
        return Stretch(self._grammars.generator.syntax(self._to), line, 0, len(line.text), self._limits)

    def _readings(self, stretch: Stretch, known: Sequence[FeatureStructure]) -> list[_Reading]:
        """The distinct meanings that translation would try."""
        parses: dict[Representation, Parse] = {}
        for parse in itertools.islice(stretch.readings(), FOR_A_SENTENCE.derivations):
            parses.setdefault(self._grammars.meaning(parse), parse)
            if len(parses) == FOR_A_SENTENCE.meanings:
                break
        format_ = "simplemrs" if self._book else None
        return [_Reading(parse, contexts.add(meaning, known), format_) for meaning, parse in parses.items()]

    def _account(
        self,
        account: Account,
        readings: Sequence[_Reading],
        known: Sequence[FeatureStructure],
        expect: Representation | str | None,
    ) -> Account:
        try:
            if expect is None:
                return self._best(account, readings, known)
            return self._expected(attrs.evolve(account, expected=str(expect)), readings, known, expect)
        except LimitError as error:
            return attrs.evolve(account, failure=Failure("transfer", str(error), (Reason("limit", str(error)),)))

    def _candidates(
        self, reading: _Reading, known: Sequence[FeatureStructure], most: int, partial: bool = False
    ) -> Iterator[_Candidate]:
        languages = self._direction.languages
        results: Iterator[Result]
        if self._book is None:
            results = self._grammar.transfer(reading.source, partial=partial, languages=languages, limits=self._limits)
        else:
            results = self._book.cascade.results(self._search(reading.source), reading.source, partial, self._limits)
        for number, result in enumerate(itertools.islice(results, most)):
            yield _Candidate(*reading, number, result, contexts.remove(result.target, known))

    def _search(self, source: Representation) -> OrderedSearch:
        """Ordered rules find all results at once, and the search has the branches that led to none."""
        assert self._book is not None
        searches = self._searches
        if id(source) not in searches:
            search = self._book.cascade.search(source, self._limits)
            search.run()
            searches[id(source)] = source, search
        return searches[id(source)][1]

    def _best(self, account: Account, readings: Sequence[_Reading], known: Sequence[FeatureStructure]) -> Account:
        """The result that `tfs transfer` or `tfs translate` gives, or else what stops the best reading."""
        parses = [one.parse for one in readings if one.parse is not None]
        search = Search(self._grammars, known, self._limits, FOR_A_SENTENCE)
        if segment := next(search.segments(parses), None):
            reading = next(one for one in readings if one.parse is segment.parse)
            candidates = self._candidates(reading, known, FOR_A_SENTENCE.results)
            chosen = next(one for one in candidates if one.target == segment.target)
            notes = []
            if reading is not readings[0] or chosen.number:
                first = next(self._candidates(readings[0], known, 1, partial=True), None)
                obstacle = first and (_incomplete(first.result) or self._unrealised(first))
                notes.append(
                    f"this is {_rank(chosen, readings)}" + (f"; for the first, {obstacle}" if obstacle else "")
                )
            return self._told(attrs.evolve(account, result=str(segment), notes=tuple(notes)), chosen)
        best = next(self._candidates(readings[0], known, 1, partial=True), None)
        if best is None and self._book is not None:
            block, state = blocked(self._search(readings[0].source), self._book.cascade.sorts, self._limits)
            target = codecs.encode(write(self._book.cascade.sorts, state.mrs), "simplemrs")
            return self._in_order(attrs.evolve(account, failure=block, target=target), readings[0], state)
        if best is None:
            return attrs.evolve(
                account, failure=Failure("transfer", "every choice of rules ends in a clash or a cycle")
            )
        failure = _incomplete(best.result) or (self._unrealised(best) if parses else None)
        others = (f"all {len(readings)} readings that were tried fail; this is the first",) if readings[1:] else ()
        result = None if failure else best.text
        return self._told(attrs.evolve(account, failure=failure, result=result, notes=others), best)

    def _unrealised(self, candidate: _Candidate) -> Failure | None:
        """Why the generator has no sentence for a result, and which rules made the relations at fault."""
        try:
            sentences = self._grammars.sentences(candidate.target, self._limits)
            if next(sentences, None) is not None:
                return None
            raise sentences.error()
        except Error as error:
            reasons = []
            for name in getattr(error, "predicates", ()):
                step = next((one for one in reversed(candidate.result.trace) if name in one.target), None)
                at = step and step.position
                maker = RuleName(step.rule, at.file, at.line, at.column, stage=step.stage) if step and at else None
                message = f"{name} comes from {maker or 'the input, unchanged'}"
                reasons.append(Reason("unrealised", message, predicates=(name,), rule=maker))
            return Failure("generation", str(error), tuple(reasons))

    def _expected(
        self,
        account: Account,
        readings: Sequence[_Reading],
        known: Sequence[FeatureStructure],
        expect: Representation | str,
    ) -> Account:
        """The result that fulfils an expectation, or else the one that comes nearest."""
        most, loose = _MOST_RESULTS // len(readings), isinstance(expect, str)
        candidates = [one for reading in readings for one in self._candidates(reading, known, most)]
        notes = []
        if any(one.number + 1 == most for one in candidates):
            notes.append(f"only the first {most} results of transfer were compared")
        if isinstance(expect, str):
            stretch = self._stretch(expect)
            parses = list(itertools.islice(stretch.readings(), FOR_A_SENTENCE.meanings))
            # A name that the input has too is rightly guessed at.
            unknown = [word for parse in parses[:1] for word in parse.guessed if word not in account.text]
            goals = list(dict.fromkeys(map(self._grammars.target_meaning, parses)))
        else:
            goals, unknown = [expect], []
        candidates = candidates or list(self._candidates(readings[0], known, FOR_A_SENTENCE.results, partial=True))
        compared = [(self._nearest(goals, one.target, loose), one) for one in candidates]
        compared.sort(key=lambda one: (one[0].size, not loose and one[1].target != expect))
        for gap, candidate in compared[: FOR_A_SENTENCE.failures]:
            if not candidate.result.complete:
                continue
            text = self._saying(candidate, expect) if isinstance(expect, str) else None if gap.size else candidate.text
            if text is not None:
                notes = [f"the expectation is met by {_rank(candidate, readings)}"]
                return self._told(attrs.evolve(account, result=str(text), notes=tuple(notes)), candidate)
        if unknown or not goals:
            syntax = self._grammars.generator.syntax(self._to)
            failure = word_failure(unknown, syntax) if unknown else parse_failure(stretch, syntax)
            return attrs.evolve(
                account, failure=attrs.evolve(failure, message=f"in the expected sentence: {failure.message}")
            )
        if not compared:
            return self._best(account, readings, known)
        gap, nearest = compared[0]
        account = attrs.evolve(account, failure=self._shortfall(gap, nearest), notes=tuple(notes))
        return self._told(account, nearest, gap.missing)

    def _shortfall(self, gap: Difference, nearest: _Candidate) -> Failure:
        incomplete = _incomplete(nearest.result)
        if gap.reasons:
            return Failure(
                "transfer", "no result is the expected one", gap.reasons + (incomplete.reasons if incomplete else ())
            )
        if failure := incomplete or self._unrealised(nearest):
            return failure
        said = quote(next(self._grammars.sentences(nearest.target, self._limits)))
        return Failure(
            "generation",
            f"transfer gives a meaning that fits the expected sentence, but the generator says {said}, "
            f"and the expected sentence is not among its first {_MOST_SENTENCES}",
        )

    def _nearest(self, goals: Iterable[Representation], target: Representation, loose: bool) -> Difference:
        is_tdl = getattr(self._grammar, "is_tdl", False)
        if self._expects_mrs and not is_tdl:  # writing an MRS gives each variable a sort, which the expectation has too
            target = self._grammar.read(target.to_mrs(), language=self._to)
        compare = mrs_difference if is_tdl else difference
        gaps = (compare(goal, target, self._limits, loose) for goal in goals)
        return min(gaps, key=lambda gap: gap.size, default=Difference())

    def _saying(self, candidate: _Candidate, expected: str) -> str | None:
        """The expected sentence, if the generator makes it of a result."""
        with contextlib.suppress(LimitError):
            sentences = itertools.islice(self._grammars.sentences(candidate.target, self._limits), _MOST_SENTENCES)
            return next((str(one) for one in sentences if _words(one) == _words(expected)), None)
        return None

    def _told(self, account: Account, candidate: _Candidate, missing: Sequence[int] = ()) -> Account:
        """An account with the decisions behind a result, and verdicts on the rules that could give what is missing."""
        if isinstance(candidate.result, OrderedResult):
            reading = _Reading(candidate.parse, candidate.source)
            return self._in_order(attrs.evolve(account, target=candidate.text), reading, candidate.result.state)
        replay = Replay(self._direction, candidate.source, self._limits)
        results = replay.results()  # it holds the workspace for as long as it lives
        next(itertools.islice(results, candidate.number, None))
        transcript = Transcript(replay, self._grammar.rule_set)
        verdicts, notes = transcript.verdicts(self._rules), list(account.notes)
        for predicate in () if self._rules else dict.fromkeys(missing):
            found = transcript.verdicts(self._makers(predicate))
            verdicts += [one for one in found if one.relations] or found[:_MOST_ABSENT_RULES]
            if not found:
                notes.append(f"no rule makes {self._grammar.signature.describe(predicate)}")
        guessed = candidate.parse.guessed if candidate.parse else ()
        for word in guessed:
            hint = closest_forms(word, self._grammars.parser.syntax(self._from))
            notes.append(f"the word {quote(word)} is not in the lexicon, and was guessed at{hint}")
        return attrs.evolve(
            account,
            parse=None if candidate.parse is None else str(candidate.parse),
            source=str(candidate.source),
            target=candidate.text,
            decisions=transcript.decisions,
            verdicts=tuple(dict.fromkeys(verdicts)),
            notes=tuple(notes),
        )

    def _in_order(self, account: Account, reading: _Reading, last: State) -> Account:
        """The same for a derivation by ordered rules."""
        assert self._book is not None
        transcript = OrderedTranscript(self._book, self._search(reading.source), last, self._limits)
        verdicts, notes = transcript.verdicts(self._ordered_rules), list(account.notes)
        reasons = account.failure.reasons if account.failure and not self._ordered_rules else ()
        for name in dict.fromkeys(name for one in reasons if one.kind == "missing" for name in one.predicates):
            makers = transcript.makers(name)
            verdicts += transcript.verdicts(makers)
            notes += [] if makers else [f"no rule was found that makes {name}"]
        decisions = tuple(transcript.decisions(with_attempts=not self._ordered_rules))
        return attrs.evolve(
            account,
            parse=None if reading.parse is None else str(reading.parse),
            source=codecs.encode(reading.source.to_mrs(), "simplemrs"),
            decisions=decisions,
            verdicts=tuple(dict.fromkeys(verdicts)),
            notes=tuple(dict.fromkeys([*notes, *transcript.notes])),
        )

    def _makers(self, predicate: int) -> list[Rule]:
        """The rules that have a predicate on their target side, or would have if they served this direction."""
        rules, languages = self._grammar.rule_set.rules, self._direction.languages
        here = {rule.position for rule in rules if rule.heading.languages == languages}
        with self._grammar.signature.workspace() as workspace:
            return [
                rule
                for rule in rules
                if (rule.position not in here and predicate in rule.predicates and not rule.heading.monolingual)
                or (
                    rule.heading.languages == languages
                    and any(workspace.meet(predicate, one) >= 0 and one not in rule.predicates for one in rule.products)
                )
            ]


def is_representation(text: str) -> bool:
    """Whether a text is a list of relations or an MRS, rather than a sentence."""
    return re.match(r"(\s*%.*\n)*\s*<", text) is not None or _mrs_format(text) is not None


def _require_syntax(grammar: Grammar, language: str | None, what: str, generating: bool) -> None:
    """Whoever gives a sentence to bare rules has most likely left out the brackets of a representation."""
    try:
        grammar.syntax(language, generating=generating)
    except ReadError:
        raise
    except Error as error:
        raise Error(f"{error}; {what} is read as a sentence, since it is not a list of relations in < >") from error


def _mrs_format(text: str) -> str | None:
    found = codecs.recognise(text)
    return None if found == "tfs" else found


def _rules_named(grammar: Grammar, name: str) -> list[Rule]:
    file, _, line = name.rpartition(":")
    rules = grammar.rules(name)
    if not rules and line.isdecimal():
        rules = [one for one in grammar.rules() if one.position.file.endswith(file) and one.position.line == int(line)]
    if not rules:
        hint = suggestion(fold(name), {rule.name for rule in grammar.rules()})
        raise NotFoundError(f"there is no rule {name}" + (f"; {hint}" if hint else ""))
    return rules


def _incomplete(result: Result) -> Failure | None:
    reasons = []
    for problem in result.problems:
        at = problem.position
        rule = RuleName(problem.rule, at.file, at.line, at.column) if problem.rule and at else None
        reasons.append(Reason(problem.kind, str(problem), predicates=problem.predicates, rule=rule))
    return Failure("transfer", "; ".join(map(str, reasons)), tuple(reasons)) if reasons else None


def _rank(candidate: _Candidate, readings: Sequence[_Reading]) -> str:
    number = next(n for n, one in enumerate(readings, 1) if one.source is candidate.source)
    return f"result {candidate.number + 1} of transfer" + (f", for reading {number}" if readings[1:] else "")


def _words(sentence: str) -> list[str]:
    """What counts in comparing sentences: neither case nor punctuation."""
    return re.findall(r"\w+", tidy(sentence).casefold())
