"""Parses the sentences of a suite, and judges each outcome by what the suite claims."""

from __future__ import annotations

import functools
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal

from attrs import frozen

from tfs import batch
from tfs.errors import Error, LimitError, Source
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.semantics import codecs
from tfs.semantics.mrs.tfs_adapter import has_mrs_types
from tfs.workbench.coverage.items import Item
from tfs.workbench.testing.running import reason

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

Fault = Literal["no parse", "overgeneration", "wrong number of readings", "undecided"]


@frozen
class Reading:
    """A derivation in UDF and its meaning, in SimpleMRS or in the list notation. A profile may lack either."""

    derivation: str | None
    meaning: str | None


@frozen
class Outcome:
    """What parsing gave for an item."""

    item: Item
    count: int | None
    """The number of readings. A treebank does not give that number."""
    readings: tuple[Reading, ...] = ()
    """The readings that were kept, which may be fewer than were counted."""
    reason: str | None = None
    """Why there is no reading, or why the search for readings was given up."""
    is_finished: bool = True
    """Whether all readings were counted."""
    unknown: tuple[str, ...] = ()
    """The words that the lexicon lacks, even as stems."""
    milliseconds: int = 0

    @property
    def has_parse(self) -> bool:
        return bool(self.count or self.readings)

    @property
    def fault(self) -> Fault | None:
        """How the outcome contradicts the suite, if it does."""
        item, count = self.item, self.count or 0
        if item.grammatical is None:
            return None
        if self.has_parse and not item.grammatical:
            return "overgeneration"
        if not self.is_finished and (not self.has_parse or count <= (item.readings or -1)):
            return "undecided"
        if item.grammatical and not self.has_parse:
            return "no parse"
        return "wrong number of readings" if item.readings not in (None, count) else None


@frozen
class SuiteParser:
    """Parses items. With `keeps_readings`, an outcome has all its readings, and otherwise only a wrong one."""

    grammar: Grammar
    language: str | None
    limits: Limits
    keeps_readings: bool

    def run(self, items: Sequence[Item], jobs: int | None = None, cluster: str | None = None) -> Iterator[Outcome]:
        """Yield an outcome for each item. An item that hits a limit or kills its worker affects no other."""
        self.grammar.grammar_of(self.language)  # a grammar that cannot parse at all is a wrong call
        for item, outcomes, error in batch.run(functools.partial(_parse, self), items, jobs=jobs, cluster=cluster):
            if error is not None and not isinstance(error, Error):
                raise error
            yield outcomes[0] if error is None else Outcome(item, 0, reason=str(error), is_finished=False)

    def reading(self, parse: Parse) -> Reading:
        if self.grammar.internal.fcfg is not None:
            return Reading(parse.to_udf(), None)
        signature = self.grammar.signature
        is_mrs = signature.mrs_codec.is_native or has_mrs_types(signature)
        meaning = codecs.encode(parse.semantics.to_mrs(), "simplemrs") if is_mrs else str(parse.semantics)
        return Reading(parse.to_udf(), meaning)


def _parse(parser: SuiteParser, item: Item) -> Outcome:
    count, readings, limits, start = 0, [], parser.limits, time.process_time()
    why, is_finished, unknown = None, True, tuple[str, ...]()
    try:
        with limits.allowance():
            source = Source(item.file, item.text, item.line)
            parses = parser.grammar.parse(source, language=parser.language, limits=limits)
            for parse in parses:
                if count == limits.solutions:
                    raise LimitError("solutions", count, "there are too many readings")
                count += 1
                if parser.keeps_readings:
                    readings.append(parser.reading(parse))
                elif count == 1 and item.grammatical is False:
                    readings.append(Reading(parse.to_udf(), None))
            if not count:
                failure = parses.error()
                why = reason(failure).removeprefix("no parse; ")
                unknown = tuple(word for word in failure.unknown if word not in failure.ill_formed)
    except Error as error:
        why, is_finished = reason(error), False
    return Outcome(item, count, tuple(readings), why, is_finished, unknown, round(1000 * (time.process_time() - start)))


@frozen
class Totals:
    """The counts behind coverage, overgeneration and ambiguity."""

    grammatical: int
    covered: int
    """The grammatical sentences that have a parse."""
    ungrammatical: int
    overgenerated: int
    """The ungrammatical sentences that have a parse."""
    unjudged: int
    readings: int
    """The readings of all the covered sentences."""
    ambiguous: int
    most_readings: int

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> Totals:
        good = [outcome.count or 0 for outcome in outcomes if outcome.item.grammatical]
        bad = [outcome.count or 0 for outcome in outcomes if outcome.item.grammatical is False]
        return cls(
            grammatical=len(good),
            covered=sum(map(bool, good)),
            ungrammatical=len(bad),
            overgenerated=sum(map(bool, bad)),
            unjudged=len(outcomes) - len(good) - len(bad),
            readings=sum(good),
            ambiguous=sum(count > 1 for count in good),
            most_readings=max(good, default=0),
        )
