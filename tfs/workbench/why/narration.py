"""Tells for `tfs why` what became of each relation (the decisions), and why a rule applied or not (the verdicts)."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs

from tfs.semantics import codecs
from tfs.text.names import quote
from tfs.transfer.interface import unknown_rule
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

_UNTRIED_RULES_SHOWN = 3


class Narrator:
    """Adds decisions and verdicts to an `Account`. `rule` is the name or `FILE:LINE` of a rule to explain, or None."""

    def __init__(self, candidates: Candidates, rule: str | None) -> None:
        self._candidates, self._ordered_rules, self._limits = candidates, candidates.ordered_rules, candidates.limits
        self._grammar, self._grammars, self._languages = candidates.grammar, candidates.grammars, candidates.languages
        self._asked = [] if rule is None or self._ordered_rules else _rules_named(self._grammar, rule)
        self._asked_ordered = self._ordered_rules.named(rule) if self._ordered_rules and rule is not None else []

    def narrate(self, account: Account, candidate: Candidate, missing: Sequence[int] = ()) -> Account:
        """Add the decisions behind a result, and verdicts on the rules that could supply `missing` predicates."""
        if isinstance(candidate.result, OrderedResult):
            reading = Reading(candidate.parse, candidate.source)
            return self.narrate_ordered(attrs.evolve(account, target=candidate.text), reading, candidate.result.state)
        if self._grammar.signature.mrs_codec.is_native:  # a TDL grammar without transfer rules keeps every relation
            kept = (Decision((relation.predicate,), "kept") for relation in candidate.source.to_mrs().rels)
            return attrs.evolve(account, source=str(candidate.source), target=candidate.text, decisions=tuple(kept))
        replay = Replay(self._grammar.internal.rule_set.direction(self._languages), candidate.source, self._limits)
        results = replay.results(candidate.preference)  # the iterator must stay alive, because it owns the workspace
        next(itertools.islice(results, candidate.number, None))
        transcript = Transcript(replay, self._grammar.internal.rule_set)
        verdicts, notes = transcript.verdicts(self._asked), [*account.notes, *candidate.result.warnings]
        to_supply = [] if self._asked else dict.fromkeys(missing)
        for predicate in to_supply:
            found, name = transcript.verdicts(self._producers(predicate)), self._grammar.signature.describe(predicate)
            tried = [verdict for verdict in found if verdict.relations]
            verdicts += tried or found[:_UNTRIED_RULES_SHOWN]
            if not tried and len(found) > _UNTRIED_RULES_SHOWN:
                notes.append(f"only some of the rules that produce {name} are shown")
            if not found:
                notes.append(f"no rule makes {name}")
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

    def narrate_ordered(self, account: Account, reading: Reading, last: State) -> Account:
        """Add the decisions and verdicts for a derivation by ordered rules that ends in the state `last`."""
        assert self._ordered_rules is not None
        transcript = OrderedTranscript(self._ordered_rules, self._candidates.search(reading.source), last, self._limits)
        verdicts, notes = transcript.verdicts(self._asked_ordered), list(account.notes)
        reasons = account.failure.reasons if account.failure and not self._asked_ordered else ()
        for name in dict.fromkeys(name for reason in reasons if reason.kind == "missing" for name in reason.predicates):
            producers = transcript.producers(name)
            verdicts += transcript.verdicts(producers)
            notes += [] if producers else [f"no rule was found that makes {name}"]
        decisions = tuple(transcript.decisions(with_attempts=not self._asked_ordered))
        return attrs.evolve(
            account,
            parse=None if reading.parse is None else str(reading.parse),
            source=codecs.encode(reading.source.to_mrs(), "simplemrs"),
            decisions=decisions,
            verdicts=tuple(dict.fromkeys(verdicts)),
            notes=tuple(dict.fromkeys([*notes, *transcript.notes])),
        )

    def _producers(self, predicate: int) -> list[Rule]:
        """Return the rules that produce a predicate, or that would do so in the opposite direction."""
        rules, languages = self._grammar.internal.rule_set.rules, self._languages
        here = {rule.position for rule in rules if rule.heading.languages == languages}  # apply in this direction
        with self._grammar.signature.workspace() as workspace:

            def produces(rule: Rule) -> bool:
                if rule.heading.languages != languages:
                    return rule.position not in here and predicate in rule.predicates and not rule.heading.monolingual
                return any(
                    workspace.meet(predicate, new) >= 0 for new in {*rule.target_predicates} - {*rule.predicates}
                )

            return list(filter(produces, rules))


def _rules_named(grammar: Grammar, name: str) -> list[Rule]:
    file, _, line = name.rpartition(":")
    rules = grammar.rules(name)
    if not rules and line.isdecimal():
        in_file = (rule for rule in grammar.rules() if rule.position.file.endswith(file))
        rules = [rule for rule in in_file if rule.position.line == int(line)]
    if not rules:
        raise unknown_rule(name, (rule.name for rule in grammar.rules()))
    return rules
