"""Adding to an account the decisions behind its result, and the verdicts on the rules in question."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs

from tfs.errors import NotFoundError, suggestion
from tfs.semantics import codecs
from tfs.text.names import fold, quote
from tfs.transfer.mint.rule import Rule
from tfs.transfer.ordered.results import OrderedResult
from tfs.transfer.ordered.search import State
from tfs.workbench.why.candidates import Candidate, Candidates, Reading
from tfs.workbench.why.decisions import Transcript
from tfs.workbench.why.model import Account, Decision
from tfs.workbench.why.ordered import OrderedTranscript
from tfs.workbench.why.parsing import closest_forms
from tfs.workbench.why.replay import Replay

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_MOST_ABSENT_RULES = 3


class Narrator:
    """`rule` is the name or the `FILE:LINE` of a rule to give verdicts on, if one is asked about."""

    def __init__(self, candidates: Candidates, rule: str | None) -> None:
        self._candidates, self._book, self._limits = candidates, candidates.book, candidates.limits
        self._grammar, self._grammars, self._languages = candidates.grammar, candidates.grammars, candidates.languages
        self._rules = [] if rule is None or self._book else _rules_named(self._grammar, rule)
        self._ordered_rules = self._book.named(rule) if self._book and rule is not None else []

    def told(self, account: Account, candidate: Candidate, missing: Sequence[int] = ()) -> Account:
        """An account with the decisions behind a result, and verdicts on the rules that could give what is missing."""
        if isinstance(candidate.result, OrderedResult):
            reading = Reading(candidate.parse, candidate.source)
            return self.in_order(attrs.evolve(account, target=candidate.text), reading, candidate.result.state)
        if self._grammar.signature.mrs_codec.is_native:  # a TDL grammar without transfer rules keeps every relation
            kept = (Decision((relation.predicate,), "kept") for relation in candidate.source.to_mrs().rels)
            return attrs.evolve(account, source=str(candidate.source), target=candidate.text, decisions=tuple(kept))
        replay = Replay(self._grammar.internal.rule_set.direction(self._languages), candidate.source, self._limits)
        results = replay.results()  # it holds the workspace for as long as it lives
        next(itertools.islice(results, candidate.number, None))
        transcript = Transcript(replay, self._grammar.internal.rule_set)
        verdicts, notes = transcript.verdicts(self._rules), list(account.notes)
        for predicate in () if self._rules else dict.fromkeys(missing):
            found = transcript.verdicts(self._makers(predicate))
            verdicts += [one for one in found if one.relations] or found[:_MOST_ABSENT_RULES]
            if not found:
                notes.append(f"no rule makes {self._grammar.signature.describe(predicate)}")
        guessed = candidate.parse.guessed if candidate.parse else ()
        for word in guessed:
            hint = closest_forms(word, self._grammars.parser.grammar_of(self._grammars.source))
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

    def in_order(self, account: Account, reading: Reading, last: State) -> Account:
        """The same for a derivation by ordered rules."""
        assert self._book is not None
        transcript = OrderedTranscript(self._book, self._candidates.search(reading.source), last, self._limits)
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
        rules, languages = self._grammar.internal.rule_set.rules, self._languages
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


def _rules_named(grammar: Grammar, name: str) -> list[Rule]:
    file, _, line = name.rpartition(":")
    rules = grammar.rules(name)
    if not rules and line.isdecimal():
        rules = [one for one in grammar.rules() if one.position.file.endswith(file) and one.position.line == int(line)]
    if not rules:
        hint = suggestion(fold(name), {rule.name for rule in grammar.rules()})
        raise NotFoundError(f"there is no rule {name}" + (f"; {hint}" if hint else ""))
    return rules
