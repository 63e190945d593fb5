"""The results of transfer that an explanation may be about, and why such a result does not become a translation."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from tfs.errors import Error
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.logic.blame import conflict, lacks_full_solution
from tfs.pipeline import context as contexts
from tfs.pipeline.results import Segment
from tfs.pipeline.search import Grammars
from tfs.semantics.graph_formats import GRAPH_FORMATS, result_format
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.transfer.decisions import Preference, repeating
from tfs.transfer.interface import LanguagePair
from tfs.transfer.ordered.search import Search as OrderedSearch
from tfs.transfer.results import Result
from tfs.workbench.why.model import Failure, Reason, RuleName
from tfs.workbench.why.ordered_rule_finder import OrderedRuleFinder
from tfs.workbench.why.replay import Replay

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


class Candidate(NamedTuple):
    """A result of transfer, with its `number` among the results of its source. `target` lacks the context."""

    parse: Parse | None
    source: Representation
    format: str | None
    number: int
    result: Result
    target: Representation
    preference: Preference | None = None
    """The order of rival rules under which the result has its number, if a ranking model chose the result."""

    @property
    def text(self) -> str:
        """The target, in the format of the input."""
        if self.format is None or self.unwritable is not None:
            return str(self.target)
        return self.target.write(result_format(self.target, self.format)).rstrip("\n")

    @property
    def unwritable(self) -> Failure | None:
        """Why the graph format of the input cannot hold the target, as CoNLL-U cannot if the target is no tree."""
        try:
            if self.format in GRAPH_FORMATS:
                self.target.write(result_format(self.target, self.format))
        except Error as error:
            return Failure("transfer", str(error))
        return None


class Reading(NamedTuple):
    """One meaning of the input, with its parse if the input is a sentence."""

    parse: Parse | None
    source: Representation
    format: str | None = None
    """The format of the input, if the input is an MRS."""


class Candidates:
    """Finds the results of one direction. `ordered_rules` is None unless the rules are ordered MRS rewrite rules."""

    def __init__(self, grammar: Grammar, grammars: Grammars, languages: LanguagePair | None, limits: Limits) -> None:
        self.grammar, self.grammars, self.languages, self.limits = grammar, grammars, languages, limits
        self.ordered_rules = OrderedRuleFinder.of(grammar)
        self._searches: dict[int, tuple[Representation, OrderedSearch]] = {}

    def forget(self) -> None:
        """Drop the searches of earlier inputs."""
        self._searches = {}

    def of(
        self, reading: Reading, known: Sequence[FeatureStructure], most: int | None, partial: bool = False
    ) -> Iterator[Candidate]:
        results: Iterator[Result]
        if self.ordered_rules is None:
            results = self.grammar.internal.transfer.results(reading.source, self.languages, partial, self.limits)
        else:
            results = self.ordered_rules.cascade.results_of(
                self.search(reading.source), reading.source, partial, self.limits
            )
        for number, result in enumerate(itertools.islice(results, most)):
            yield Candidate(*reading, number, result, contexts.remove(result.target, known))

    def behind(self, segment: Segment, reading: Reading, known: Sequence[FeatureStructure]) -> Candidate:
        """Return the candidate that a translation was generated from."""
        if segment.result is None or not any(place for _, place in segment.result.decided):
            candidates = self.of(reading, known, None)
        else:
            preference = repeating(segment.result.decided)
            results = self.grammar.internal.transfer.preferred(reading.source, self.languages, preference, self.limits)
            candidates = (
                Candidate(*reading, number, result, contexts.remove(result.target, known), preference)
                for number, result in enumerate(results)
            )
        return next(candidate for candidate in candidates if candidate.target == segment.target)

    def search(self, source: Representation) -> OrderedSearch:
        """Return the finished search by ordered rules, which also has the branches that gave no result."""
        assert self.ordered_rules is not None
        searches = self._searches
        if id(source) not in searches:
            search = self.ordered_rules.cascade.search(source, self.limits)
            search.run()
            searches[id(source)] = source, search
        return searches[id(source)][1]

    def dead_end(self, source: Representation) -> Failure:
        """Return why `rule` statements give not even an incomplete result."""
        with source.signature.workspace() as workspace:
            workspace.copy_in(source.graph)
            if lacks_full_solution(workspace):
                reason = Reason("no-solution", f"the input has no full solution: {conflict(workspace)}")
                return Failure("transfer", reason.message, (reason,))
        replay = Replay(self.grammar.internal.rule_set.direction(self.languages), source, self.limits)
        next(replay.results(), None)
        if replay.obstacle is None:
            return Failure("transfer", "every choice of rules ends in a clash or a cycle")
        return Failure("transfer", "every choice of rules ends in goals that cannot hold", (replay.obstacle,))

    def unrealised(self, candidate: Candidate) -> Failure | None:
        """Return why the generator has no sentence for a result, and which rules made the relations at fault."""
        try:
            sentences = self.grammars.sentences(candidate.target, self.limits)
            if next(sentences, None) is not None:
                return None
            raise sentences.error()
        except Error as error:
            reasons = []
            for name in getattr(error, "predicates", ()):
                step = next((step for step in reversed(candidate.result.trace) if name in step.target), None)
                maker = RuleName.at(step.rule, step.position, stage=step.stage) if step else None
                message = f"{name} comes from {maker or 'the input, unchanged'}"
                reasons.append(Reason("unrealised", message, predicates=(name,), rule=maker))
            return Failure("generation", str(error), tuple(reasons))


def incompleteness(result: Result) -> Failure | None:
    reasons = []
    for problem in result.problems:
        rule = RuleName.at(problem.rule, problem.position) if problem.rule and problem.position else None
        reasons.append(Reason(problem.kind, str(problem), predicates=problem.predicates, rule=rule))
    return Failure("transfer", "; ".join(map(str, reasons)), tuple(reasons)) if reasons else None
