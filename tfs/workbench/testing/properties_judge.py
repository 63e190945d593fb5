"""The four properties, as they bear on one source."""

from __future__ import annotations

import contextlib
import graphlib
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tfs.errors import Diagnostic, LimitError, Position
from tfs.limits import Budget
from tfs.semantics.representation import Representation
from tfs.structure.lists import items_of, make_list
from tfs.structure.matching import assignments
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.search import transfer
from tfs.transfer.results import Result, Step
from tfs.workbench.check.silence import unsilenced
from tfs.workbench.testing.properties_cases import Cases, Questions, TooManyCasesError

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

COMPLETE = "every well-formed source has a complete result"
WELL_FORMED = "results are well-formed"
ORDER = "input order does not matter"
ROUND_TRIP = "<=> rules lead back to the source"
PROPERTIES = (COMPLETE, WELL_FORMED, ORDER, ROUND_TRIP)

_MOST_WAYS_BACK = 200
_HASTY_STEPS = 250


class Fault(NamedTuple):
    source: Representation
    message: str


Verdicts = dict[str, Fault | None]
"""For each property that could be judged on a source, how it fails, or None if it holds."""


class Judge:
    """Transfers sources, and keeps the positions of the rules that have fired."""

    def __init__(self, grammar: Grammar, direction: Direction, questions: Questions, most_results: int) -> None:
        self._most = most_results
        self._grammar, self._direction, self._questions = grammar, direction, questions
        self._signature = grammar.signature
        self.fired: set[Position] = set()
        self._hasty = attrs.evolve(grammar.limits, steps=min(grammar.limits.steps, _HASTY_STEPS))
        self._wrappers = {rule.position for rule in grammar.rules() if rule.moves_scope}
        self._restricted: dict[int, bool] = {}
        languages = direction.languages
        self._back = grammar.internal.rule_set.direction(languages, reverse=True)
        ways = defaultdict(set)
        for rule in grammar.rules():
            ways[rule.position].add(rule.heading.languages)
        self._reversible = {position for position, found in ways.items() if len(found) > 1}

    def results(
        self, source: Representation, count: int | None = None, partial: bool = False, hasty: bool = False
    ) -> list[Result]:
        """The first results. Raises `LimitError` only if there is none within the limits."""
        found: list[Result] = []
        limits = self._hasty if hasty else self._grammar.limits
        try:
            for result in itertools.islice(transfer(self._direction, source, partial, limits), count or self._most):
                found.append(result)
                self.fired.update(step.position for step in result.trace)
        except LimitError:
            if not found:
                raise
        return found

    def verdicts(self, source: Representation, confirm: Callable[[Representation], bool] | None = None) -> Verdicts:
        """If the source may be ill-formed, `confirm` settles that. It is costly, and so asked only about a failure."""
        results: list[Result] = []
        with contextlib.suppress(LimitError):
            results = self.results(source, hasty=True)
        if not results and confirm is not None and not confirm(source):
            return {}
        try:
            results = results or self.results(source)
            if not results:
                return self._without_result(source)
        except LimitError as error:
            return {COMPLETE: Fault(source, str(error))}
        verdicts: Verdicts = {COMPLETE: None, WELL_FORMED: next(self._malformations(source, results), None)}
        trips = list(filter(self._should_lead_back, results))
        if trips:
            verdicts[ROUND_TRIP] = next(filter(None, (self._round_trip(source, one) for one in trips)), None)
        if any(verdicts.values()) and confirm is not None and not confirm(source):
            verdicts = {}
        if len(results) < self._most and len(source) > 1:  # this holds of ill-formed input too
            verdicts[ORDER] = next(self._order_effects(source, results), None)
        return verdicts

    # ---- completeness

    def _without_result(self, source: Representation) -> Verdicts:
        """A source that leaves open what the rules ask stands for its cases, and fails only if one of them does."""
        with self._signature.workspace() as workspace:
            predicates = [workspace.type_of(one) for one in items_of(workspace, workspace.copy_in(source.graph))]
            rules = list(self._questions.within_reach(workspace, predicates))
            taken = {predicate for rule in rules for predicate in rule.predicates}
            is_hopeless = any(
                self._direction.last_chance(predicate) < len(self._direction.passes)
                and not any(workspace.type_subsumes(one, predicate) for one in taken)
                for predicate in predicates
            )
            cases = Cases(workspace, source, {} if is_hopeless else self._questions.of(rules))
            try:
                witness = cases.failing(lambda case: bool(self.results(case, 1)))
            except TooManyCasesError:
                return {}
        if witness is None:
            return {COMPLETE: None}
        best = self.results(witness, 1, partial=True)
        problems = best[0].problems if best else ()
        left = {name for problem in problems if problem.kind == "untranslated" for name in problem.predicates}
        if left and left <= {self._signature.describe(one) for one in predicates if self._is_restricted(one)}:
            return {}
        if problems and all(problem.kind != "untranslated" for problem in problems):
            return {WELL_FORMED: Fault(witness, f"in {best[0]}, {'; '.join(map(str, problems))}")}
        return {COMPLETE: Fault(witness, "; ".join(map(str, problems)) or "the rules that match contradict each other")}

    def _is_restricted(self, predicate: int) -> bool:
        """Whether the file says, as it does to `tfs check`, that what the predicate's rules leave out is ill-formed."""
        if predicate not in self._restricted:
            hierarchy = self._signature.hierarchy
            places = [rule.position for one in self._direction.passes for rule in one.takers(predicate)]
            name = hierarchy.name_of(predicate)
            alarms = [(code, place) for code in ("gap", "needs-context") for place in places]
            alarms += [("no-rule", hierarchy.positions[name])] if name and name in hierarchy.positions else []
            findings = [Diagnostic(code, place, severity="warning", code=code) for code, place in alarms]
            kept = unsilenced(findings, {place.source for _, place in alarms})
            self._restricted[predicate] = any(finding not in kept for finding in findings)
        return self._restricted[predicate]

    # ---- well-formed results

    def _malformations(self, source: Representation, results: Sequence[Result]) -> Iterator[Fault]:
        """Transfer itself refuses lost handles and lost connections. These are the faults that it lets through."""
        for result in results:
            if self._embeds_itself(result.target) and not self._embeds_itself(source):
                yield Fault(source, f"in {result}, a handle embeds itself ({_rules(result.trace)})")

    def _embeds_itself(self, bag: Representation) -> bool:
        vocabulary, below = self._direction.vocabulary, defaultdict(set)
        with self._signature.workspace() as workspace:
            for relation in items_of(workspace, workspace.copy_in(bag.graph)):
                if vocabulary.is_a(workspace, relation, vocabulary.qeq):
                    below[workspace.value(relation, vocabulary.high)].add(workspace.value(relation, vocabulary.low))
                elif (handle := vocabulary.handle(workspace, relation)) >= 0:
                    below[handle].update(value for _, _, value in vocabulary.roles(workspace, relation))
        try:
            graphlib.TopologicalSorter(below).prepare()
        except graphlib.CycleError:
            return True
        return False

    # ---- order

    def _order_effects(self, source: Representation, results: Sequence[Result]) -> Iterator[Fault]:
        expected = {result.target for result in results}
        for other in self._reorderings(source):
            with contextlib.suppress(LimitError):
                if {result.target for result in self.results(other, hasty=True)} == expected:
                    continue
            try:
                ours, theirs = ({result.target for result in self.results(one)} for one in (source, other))
            except LimitError as error:
                yield Fault(source, f"in the order {other}, {error}")
                continue
            for target in sorted(ours ^ theirs, key=str) if len(ours) < self._most else ():
                change = "gained" if target in theirs else "lost"
                yield Fault(source, f"in the order {other}, the result {target} is {change}")

    def _reorderings(self, source: Representation) -> list[Representation]:
        with self._signature.workspace() as workspace:
            relations = items_of(workspace, workspace.copy_in(source.graph))
            orders = (relations[::-1], [*relations[1:], relations[0]])
            graphs = dict.fromkeys(workspace.extract(make_list(workspace, order)) for order in orders)
        return [Representation(FeatureStructure(self._signature, graph)) for graph in graphs if graph is not None]

    # ---- the way back

    def _should_lead_back(self, result: Result) -> bool:
        """Where two rules wrap handles, the wrappers nest, and neither rule has its own output to match."""
        places = [step.position for step in result.trace]
        return bool(places) and self._reversible.issuperset(places) and sum(p in self._wrappers for p in places) < 2

    def _round_trip(self, source: Representation, result: Result) -> Fault | None:
        there = f"{_rules(result.trace)} gives {result}"
        limits, first = self._grammar.limits, None
        try:
            for back in itertools.islice(transfer(self._back, result.target, False, limits), _MOST_WAYS_BACK):
                if self._compatible(source, back.target) or self._is_paraphrase(result, back):
                    return None
                first = first or back
            if first is not None:
                return Fault(source, f"{there}, which leads back only to {first}, by {_rules(first.trace)}")
            best = next(transfer(self._back, result.target, True, limits), None)
        except LimitError as error:
            return Fault(source, f"{there}, and on the way back {error}")
        reasons = "".join(f": {problem}" for problem in (best.problems[:1] if best else ()))
        return Fault(source, f"{there}, which has no way back{reasons}")

    @staticmethod
    def _is_paraphrase(there: Result, back: Result) -> bool:
        """What stems from several relations may come back as one word, by a rule that takes it together."""
        used = {step.position for step in there.trace}
        is_composite = len(there.target) > len(there.trace[0].target)
        return is_composite and any(len(step.source) > 1 and step.position not in used for step in back.trace)

    def _compatible(self, source: Representation, other: Representation) -> bool:
        """Whether the relations unify one to one, without merging two nodes of the source."""
        with self._signature.workspace() as workspace:
            ours, theirs = (items_of(workspace, workspace.copy_in(bag.graph)) for bag in (source, other))
            if len(ours) != len(theirs):
                return False
            workspace.fix(ours)
            budget = Budget(self._grammar.limits, "steps", "the comparison with the source")
            ways = assignments(workspace, workspace.unify, theirs, [range(len(ours))] * len(ours), ours, (), budget)
            return next(ways, None) is not None


def _rules(trace: Sequence[Step]) -> str:
    names = (f"rule {step.rule} ({step.position.file}:{step.position.line})" for step in trace)
    return " with ".join(dict.fromkeys(names))
