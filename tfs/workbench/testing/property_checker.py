"""Checking the five properties of transfer rules on one source."""

from __future__ import annotations

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tfs.errors import Diagnostic, LimitError, Position
from tfs.limits import Budget
from tfs.semantics.representation import Representation
from tfs.structure.graph import has_cycle
from tfs.structure.lists import items_of, make_list
from tfs.structure.matching import assignments
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.search import transfer
from tfs.transfer.results import Problem, Result, Step
from tfs.workbench.check.suppression import Suppression
from tfs.workbench.testing.cases import Cases, TestedTypes, report_unchecked
from tfs.workbench.testing.operators import has_operator, scope_changes

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

COMPLETE = "every well-formed source has a complete result"
WELL_FORMED = "results are well-formed"
ORDER = "input order does not matter"
ROUND_TRIP = "<=> rules lead back to the source"
SCOPE = "operators keep their scope"
PROPERTIES = (COMPLETE, WELL_FORMED, ORDER, ROUND_TRIP, SCOPE)

_LOW_BUDGET_STEPS = 250


class Fault(NamedTuple):
    source: Representation
    message: str


Verdicts = dict[str, Fault | None]
"""For each property that could be checked on a source, its failure, or None if the property holds."""


class PropertyChecker:
    """Transfers sources to check the properties, and records the positions of the rules that fire."""

    def __init__(self, grammar: Grammar, direction: Direction, tested_types: TestedTypes, most_results: int) -> None:
        self._most = most_results
        self._grammar, self._direction, self._tested_types = grammar, direction, tested_types
        self._signature = grammar.signature
        self.fired: set[Position] = set()
        self._low_limits = attrs.evolve(grammar.limits, steps=min(grammar.limits.steps, _LOW_BUDGET_STEPS))
        self._wrappers = {rule.position for rule in grammar.rules() if rule.moves_scope}
        self._restricted: dict[tuple[int, bool], bool] = {}
        self._suppression = Suppression(grammar.internal.files.sources)
        languages = direction.languages
        self._back = grammar.internal.rule_set.direction(languages, reverse=True)
        directions = defaultdict(set)
        for rule in grammar.rules():
            directions[rule.position].add(rule.heading.languages)
        self._reversible = {position for position, found in directions.items() if len(found) > 1}

    def results(
        self, source: Representation, count: int | None = None, partial: bool = False, low_budget: bool = False
    ) -> list[Result]:
        """Return the first results. `low_budget` allows few steps. Raises `LimitError` only if none was found."""
        found: list[Result] = []
        limits = self._low_limits if low_budget else self._grammar.limits
        try:
            for result in itertools.islice(transfer(self._direction, source, partial, limits), count or self._most):
                found.append(result)
                self.fired.update(step.position for step in result.trace)
        except LimitError:
            if not found:
                raise
        return found

    def verdicts(self, source: Representation, confirm: Callable[[Representation], bool] | None = None) -> Verdicts:
        """Check a source. `confirm` tells whether it is well-formed; being slow, it is asked only on a failure."""
        results: list[Result] = []
        with contextlib.suppress(LimitError):
            results = self.results(source, low_budget=True)
        if not results and confirm is not None and not confirm(source):
            return {}
        try:
            results = results or self.results(source)
            if not results:
                return self._without_result(source)
        except LimitError as error:
            return {COMPLETE: Fault(source, str(error))}
        verdicts: Verdicts = {COMPLETE: None, WELL_FORMED: next(self._malformations(source, results), None)}
        verdicts |= self.scope_verdict(source, results)
        trips = list(filter(self._should_lead_back, results))
        if trips:
            verdicts[ROUND_TRIP] = next(filter(None, (self._round_trip(source, trip) for trip in trips)), None)
        if any(verdicts.values()) and confirm is not None and not confirm(source):
            verdicts = {}
        if len(results) < self._most and len(source) > 1:  # order must not matter even for ill-formed input
            verdicts[ORDER] = next(self._order_effects(source, results), None)
        return verdicts

    # ---- completeness

    def _without_result(self, source: Representation) -> Verdicts:
        """Check a source that has no result. An underspecified source fails only if one of its cases does."""
        with self._signature.workspace() as workspace:
            predicates = list(map(workspace.type_of, items_of(workspace, workspace.copy_in(source.graph))))
            if any(map(self._is_restricted, predicates)) and self._is_excused(self._problems(source), predicates):
                return {}
            rules = list(self._tested_types.within_reach(workspace, predicates))
            consumable = {predicate for rule in rules for predicate in rule.predicates}
            required = filter(self._direction.must_consume, predicates)
            is_hopeless = any(not any(workspace.type_subsumes(type_, own) for type_ in consumable) for own in required)
            cases = Cases(workspace, source, {} if is_hopeless else self._tested_types.of(rules))
            try:
                witness = cases.failing(lambda case: bool(self.results(case, 1)))
            except LimitError as error:
                if error.limit != "cases":
                    raise
                report_unchecked(error)
                return {}
        if witness is None:
            return {COMPLETE: None}
        best = self.results(witness, 1, partial=True)
        problems = best[0].problems if best else ()
        if self._is_excused(problems, predicates):
            return {}
        if problems and all(problem.kind != "untranslated" for problem in problems):
            return {WELL_FORMED: Fault(witness, f"in {best[0]}, {'; '.join(map(str, problems))}")}
        return {COMPLETE: Fault(witness, "; ".join(map(str, problems)) or "the rules that match contradict each other")}

    def _problems(self, source: Representation) -> Sequence[Problem]:
        return next((best.problems for best in self.results(source, 1, partial=True)), ())

    def _is_excused(self, problems: Sequence[Problem], predicates: Sequence[int], back: bool = False) -> bool:
        """Return whether some predicates are untranslated, and a comment excuses the gaps of all of them."""
        left = {name for problem in problems if problem.kind == "untranslated" for name in problem.predicates}
        return bool(left) and left <= {self._signature.describe(p) for p in predicates if self._is_restricted(p, back)}

    def _is_restricted(self, predicate: int, back: bool = False) -> bool:
        """Return whether a `tfs: ignore` comment declares that a predicate's gaps are ill-formed input."""
        if (predicate, back) not in self._restricted:
            hierarchy = self._signature.hierarchy
            places = [rule.position for rule in (self._back if back else self._direction).consumers(predicate)]
            name = hierarchy.name_of(predicate)
            alarms = [(code, place) for code in ("gap", "needs-context") for place in places]
            alarms += [("no-rule", hierarchy.positions[name])] if name and name in hierarchy.positions else []
            findings = (Diagnostic(code, place, severity="warning", code=code) for code, place in alarms)
            self._restricted[predicate, back] = any(map(self._suppression.silences, findings))
        return self._restricted[predicate, back]

    # ---- well-formed results

    def connection_verdict(self, source: Representation, rule: Rule) -> Verdicts:
        """Check that a rule cuts no connection. There is no verdict if it does not apply, or on another fault."""
        with contextlib.suppress(LimitError):
            for best in self.results(source, 1, partial=True, low_budget=True):
                if not best.problems:
                    return {WELL_FORMED: None} if rule in best.applied else {}
                if all(p.kind == "disconnected" and p.position == rule.position for p in best.problems):
                    return {WELL_FORMED: Fault(source, f"in {best}, {'; '.join(map(str, best.problems))}")}
        return {}

    def _malformations(self, source: Representation, results: Sequence[Result]) -> Iterator[Fault]:
        """Yield the faults that transfer itself does not check for: handles that embed themselves."""
        for result in results:
            if self._embeds_itself(result.target) and not self._embeds_itself(source):
                yield Fault(source, f"in {result}, a handle embeds itself ({_rules(result.trace)})")

    def _embeds_itself(self, bag: Representation) -> bool:
        features, below = self._direction.semantic_features, defaultdict(set)
        with self._signature.workspace() as workspace:
            for relation in items_of(workspace, workspace.copy_in(bag.graph)):
                if features.is_a(workspace, relation, features.qeq):
                    below[workspace.value(relation, features.high)].add(workspace.value(relation, features.low))
                elif (handle := features.handle(workspace, relation)) >= 0:
                    below[handle].update(value for _, _, value in features.roles(workspace, relation))
        return has_cycle(below)

    # ---- operators

    def scope_verdict(self, source: Representation, results: Sequence[Result]) -> Verdicts:
        """Check that some results keep the operators of a source. There is no verdict if the source has none."""
        features = self._direction.semantic_features
        with self._signature.workspace() as workspace:
            if not (results and has_operator(workspace, features, source)):
                return {}
            for result in results:
                for change, moves in scope_changes(workspace, features, result):
                    places = {move.rule.position for move in moves}
                    steps = [step for step in result.trace if step.position in places] or result.trace
                    return {SCOPE: Fault(source, f"in {result}, {change} ({_rules(steps)})")}
        return {SCOPE: None}

    # ---- order

    def _order_effects(self, source: Representation, results: Sequence[Result]) -> Iterator[Fault]:
        expected = {result.target for result in results}
        for other in self._reorderings(source):
            with contextlib.suppress(LimitError):
                if {result.target for result in self.results(other, low_budget=True)} == expected:
                    continue
            try:
                ours, theirs = ({result.target for result in self.results(order)} for order in (source, other))
            except LimitError as error:
                yield Fault(source, f"in the order {other}, {error}")
                continue
            if len(ours) == self._most:
                continue  # there may be further results, so the two sets cannot be compared
            for target in sorted(ours ^ theirs, key=str):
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
        """Return whether only `<=>` rules applied, and at most one changed scope. Nested wrappers do not reverse."""
        places = [step.position for step in result.trace]
        return bool(places) and self._reversible.issuperset(places) and sum(p in self._wrappers for p in places) < 2

    def _round_trip(self, source: Representation, result: Result) -> Fault | None:
        there = f"{_rules(result.trace)} gives {result}"
        limits, first, count = self._grammar.limits, None, 0
        try:
            for back in itertools.islice(transfer(self._back, result.target, False, limits), limits.compared):
                if self._compatible(source, back.target) or self._is_paraphrase(result, back):
                    return None
                if self._only_rewords_the_rest(result, back):
                    return None
                first, count = first or back, count + 1
            if count == limits.compared:
                raise LimitError("compared", count, "none of the first results is the source")
            if first is not None:
                return Fault(source, f"{there}, which leads back only to {first}, by {_rules(first.trace)}")
            best = next(transfer(self._back, result.target, True, limits), None)
        except LimitError as error:
            return Fault(source, f"{there}, and on the way back {error}")
        made = [predicate for rule in result.applied for predicate in rule.target_predicates]
        if best and self._is_excused(best.problems, made, back=True):
            return None
        reasons = f": {best.problems[0]}" if best and best.problems else ""
        return Fault(source, f"{there}, which has no way back{reasons}")

    @staticmethod
    def _is_paraphrase(there: Result, back: Result) -> bool:
        """Return whether the way back joins the output of several rules into one word, which is acceptable."""
        used = {step.position for step in there.trace}
        is_composite = len(there.target) > len(there.trace[0].target)
        return is_composite and any(len(step.source) > 1 and step.position not in used for step in back.trace)

    @staticmethod
    def _only_rewords_the_rest(there: Result, back: Result) -> bool:
        """Return whether the same rules lead back, and further ones rewrite only relations that had passed through.

        A shared meaning of a preposition needs no rule on the way there, but gets a word on the way back.
        """
        used = {step.position for step in there.trace}
        touched = {name for step in there.trace for name in (*step.source, *step.target)}
        further = [step for step in back.trace if step.position not in used]
        is_undone = used <= {step.position for step in back.trace}
        return is_undone and bool(further) and all(touched.isdisjoint(step.source) for step in further)

    def _compatible(self, source: Representation, other: Representation) -> bool:
        """Return whether the relations unify one to one, without merging two nodes of the source."""
        with self._signature.workspace() as workspace:
            ours, theirs = (items_of(workspace, workspace.copy_in(bag.graph)) for bag in (source, other))
            if len(ours) != len(theirs):
                return False
            workspace.fix(ours)
            budget = Budget(self._grammar.limits, "steps", "the comparison with the source")
            matches = assignments(workspace, workspace.unify, theirs, [range(len(ours))] * len(ours), ours, (), budget)
            return next(matches, None) is not None


def _rules(trace: Sequence[Step]) -> str:
    names = (f"rule {step.rule} ({step.position.file}:{step.position.line})" for step in trace)
    return " with ".join(dict.fromkeys(names))
