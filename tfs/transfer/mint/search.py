"""The search for the results of transfer: depth first through the passes, with backjumping.

1. Match the rules of the pass (`matching`), after applying any laws that they demand (`laws`).
2. Apply the matches that have no rival. Resolve each conflict set, leaving a choice point for its other options
   (`selection`).
3. Build the pass's output (`output`), and start the next pass on it. A stage may also repeat (`rounds`).
4. After the last pass, check the result (`checks`). At a dead end, jump back to the latest choice that could avoid
   it (`backjumping`).

With `groß -> big` and `groß -> tall`, step 2 first gives `big`, and gives `tall` when another result is requested.
"""

from __future__ import annotations

import enum
import itertools
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Literal, Protocol

from tfs.errors import LimitError
from tfs.hierarchy.bitsets import bits, first, mask_of, union
from tfs.limits import Budget, Limits
from tfs.logic.defaults.filling import filled
from tfs.logic.prover import Prover
from tfs.semantics.representation import Representation
from tfs.structure.goals import extract_part
from tfs.structure.lists import items_of, make_list
from tfs.structure.structure import FeatureStructure
from tfs.transfer.decisions import Decision, Preference
from tfs.transfer.mint import checks, rounds
from tfs.transfer.mint.backjumping import DeadEnd
from tfs.transfer.mint.laws import Demand, Laws
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.output import output_of
from tfs.transfer.mint.pass_state import Application, LawApplication, PassState, Run
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.selection import ConflictSetState
from tfs.transfer.mint.symmetry import Explored
from tfs.transfer.results import Record, Result


class Observer(Protocol):
    """Follows a search. During each call, and while a result is yielded, the workspace holds the current path."""

    def begin(self, state: PassState) -> None:
        """Note that a pass begins, after any laws. Matches that the observer removes from the state are not tried."""

    def reach(self, state: PassState, applied: int) -> None:
        """Note that the given number of matches have been applied in a pass."""

    def demand(self, state: PassState, rule: Rule) -> None:
        """Note that laws have produced a state because `rule` demanded them."""

    def fail(self, state: PassState, match: Match | None) -> None:
        """Note that a match without a rival has just clashed or, without a match, that the goals cannot all hold."""


class Selector(Protocol):
    """Chooses the rules of some passes in the place of MinT's selection, as `tfs.transfer.recursion` does."""

    def selects(self, state: PassState) -> bool:
        """Return whether the selector is in charge of a pass."""

    def selections(self, state: PassState, dead_end: DeadEnd, successes: Callable[[], int]) -> Iterator[None]:
        """Apply one set of matches after another, and list each set in `state.applied`.

        `dead_end` gathers the causes of the failures so far, and `successes` counts the results of the search.
        """


class _Standard(enum.Enum):
    """What a search requires of its results. For partial results, the standards are tried in this order."""

    COMPLETE = enum.auto()
    SOUND = enum.auto()
    """Complete, except for the relations that no rule matches."""
    ANY = enum.auto()


class _Point:
    """A point within a pass, after `count` applications. `set_state` is None once all conflict sets are resolved."""

    def __init__(self, state: PassState, count: int, set_index: int, set_state: ConflictSetState | None) -> None:
        self.state = state
        self.count = count
        self.set_index = set_index
        self.set_state = set_state


class _Choice:
    """A choice point. `branches` sets up the workspace for each alternative in turn."""

    def __init__(self, state: PassState, relations: int, causes: int) -> None:
        self.relations = relations
        self.dead_end = DeadEnd(state, causes)
        self.succeeded = False
        self.point: _Point | None = None
        """The point at which the choice arose, if its outcome also holds for every equivalent point."""
        self.branches: Iterator[_Outcome] = iter(())


_Outcome = _Point | _Choice | DeadEnd | Result | Literal[True]


class _Search:
    def __init__(
        self,
        run: Run,
        standard: _Standard,
        observer: Observer | None,
        preference: Preference | None,
        selector: Selector | None = None,
    ) -> None:
        self._observer, self._preference, self._selector = observer, preference, selector
        self._successes = 0
        self._decided: dict[Application, tuple[Decision, int]] = {}
        """For each application that the preference had a say in: its decision, and its rule's place there."""
        self._run, self._workspace, self._budget, self._standard = run, run.workspace, run.budget, standard
        self._source: Representation | None = None
        self._components: list[int] = []
        self._explored: dict[int, Explored] = {}
        """The exhausted choices of the current state at each level."""
        self._met_goals = False
        """Whether a goal has waited between two steps. Such a goal can link any choice to any dead end."""
        self.met_dead_end = False
        self.latest: PassState | None = None
        """The state that was entered last."""
        self._deepest = 0
        """The greatest level at which a round has begun."""

    def results(self, source: Representation) -> Iterator[Result]:
        workspace, self._source = self._workspace, source
        workspace.undo(0)
        relations = list(dict.fromkeys(items_of(workspace, workspace.copy_in(source.graph))))
        if workspace.has_goals() and not workspace.store().propagate(workspace.mark()):
            return
        self._components = workspace.components(relations)
        stack: list[_Choice] = []
        outcome: _Outcome | None
        outcome = self._enter(PassState(self._run, relations))
        while True:
            while isinstance(outcome, _Point):
                outcome = self._advance(outcome)
            if isinstance(outcome, _Choice):
                stack.append(outcome)
            elif isinstance(outcome, Result) or outcome is True:  # True: an equivalent point has given its results
                if outcome is not True:
                    yield outcome
                self._successes += 1
                for choice in stack:
                    choice.succeeded = True
            elif outcome is not None:
                self.met_dead_end = True
                self._jump_back(stack, outcome)
            if not stack:
                return
            self._budget.spend()
            outcome = next(stack[-1].branches, None)
            if outcome is None:
                exhausted = stack.pop()
                outcome = None if exhausted.succeeded else exhausted.dead_end
                if (point := exhausted.point) is not None:
                    applied = point.state.applied[: point.count]
                    self._explored[point.state.level].record(point.set_index, applied, outcome)

    def _jump_back(self, stack: list[_Choice], dead_end: DeadEnd) -> None:
        """Drop the latest choice points that have no part in a dead end."""
        while stack and not stack[-1].succeeded:
            choice = stack[-1]
            level = choice.dead_end.state.level
            dead_end.trace_back(level)
            if dead_end.masks[level] & choice.relations or self._met_goals:
                choice.dead_end.absorb(dead_end)
                return
            stack.pop()

    def _enter(self, state: PassState) -> _Outcome:
        self.latest = state
        if state.rules.stage is not None and state.round is None:
            state.round = rounds.first_round(state)
        state.matches = state.matcher.matches(state.rules)
        return self._begin(state) if state.rules.laws is None else self._consult_laws(state, frozenset())

    def _consult_laws(self, state: PassState, excluded: frozenset[LawApplication]) -> _Outcome:
        if self._standard is _Standard.COMPLETE:
            for number in state.due:
                if not state.rules.may_consume(state.matcher.predicates[number]):
                    return DeadEnd(state, 1 << number)
        laws = Laws(state, excluded)
        demands = laws.demands()
        if not demands:
            return self._begin(state)
        relations = union(demand.relations for demand in demands)
        state.under_laws |= relations
        choice = _Choice(state, relations, relations)
        choice.branches = self._law_branches(state, laws, demands, excluded, choice)
        return choice

    def _law_branches(
        self, state: PassState, laws: Laws, demands: list[Demand], excluded: frozenset[LawApplication], choice: _Choice
    ) -> Iterator[_Outcome]:
        """Try each demanded sequence of laws. If none leads to a result, try again without their first laws."""
        mark = self._workspace.mark()
        for demand in demands:
            if not (choice.succeeded and laws.is_outranked(demand, demands)):
                self._workspace.undo(mark)
                after = laws.apply(demand)
                if after is not None:
                    if self._observer is not None:
                        self._observer.demand(after, demand.rule)
                    yield self._enter(after)
        if not choice.succeeded:
            self._workspace.undo(mark)
            yield self._consult_laws(state, excluded.union(demand.law_steps[0] for demand in demands))

    def _begin(self, state: PassState) -> _Outcome:
        """Begin a pass. A relation that must be consumed but has no match is a dead end before any choice."""
        if self._observer is not None:
            self._observer.begin(state)
        if state.due and self._standard is _Standard.COMPLETE:
            unmatched = state.due.difference(*[match.relations for match in state.matches])
            if unmatched:
                return DeadEnd(state, 1 << min(unmatched))
        if state.is_last:
            return self._finish(state)
        state.plan()
        if self._selector is not None and self._selector.selects(state):
            choice = _Choice(state, first(len(state.relations)), 0)
            choice.branches = self._selected(self._selector, state, choice.dead_end)
            return choice
        if state.conflict_sets:
            self._explored[state.level] = Explored(state, self._components)
        state.applied = []
        for match in state.forced:
            base = state.matcher.apply(match, match.status.bindings[0])
            if base < 0:
                if self._observer is not None:
                    self._observer.fail(state, match)
                return DeadEnd(state, first(len(state.relations)))
            state.applied.append(Application(match, base))
        return self._at_conflict_set(state, 0)

    def _selected(self, selector: Selector, state: PassState, dead_end: DeadEnd) -> Iterator[_Point]:
        for _ in selector.selections(state, dead_end, lambda: self._successes):
            yield _Point(state, len(state.applied), 0, None)
            if self._met_goals:
                dead_end.masks[state.level] = first(len(state.relations))

    def _at_conflict_set(self, state: PassState, set_index: int) -> _Point:
        set_state = state.conflict_sets[set_index].start if set_index < len(state.conflict_sets) else None
        return _Point(state, len(state.applied), set_index, set_state)

    def _advance(self, point: _Point) -> _Outcome:
        state, set_state = point.state, point.set_state
        self._met_goals = self._met_goals or self._workspace.has_goals()
        if self._observer is not None:
            self._observer.reach(state, point.count)
        if set_state is None:
            self._budget.spend(point.count // 4)
            if state.round is not None:
                return self._end_repeating_pass(state)
            output = output_of(state, state.applied)
            if output is None:
                return DeadEnd(state, first(len(state.relations)))
            return self._enter(state.successor(output, tuple(state.applied)))
        conflict_set = state.conflict_sets[point.set_index]
        if conflict_set.has_calls and set_state.live:
            live, set_state = set_state.live, conflict_set.prove_calls(set_state, state.matcher)
            if (stranded := self._stranded(point, set_state, live & ~set_state.live)) is not None:
                return stranded
        options = conflict_set.options(set_state) if set_state.live else []
        if options:
            none_excluded = not set_state.live & set_state.excluded and not self._met_goals
            if none_excluded and (known := self._explored[state.level].recall(point.set_index, state.applied)):
                return known
            rivals = union([conflict_set.rivals[number] for number in options])
            choice = _Choice(state, conflict_set.relations_of(mask_of(options)), conflict_set.causes(rivals))
            choice.point = point if none_excluded else None
            choice.branches = self._branches(point, set_state, options, choice)
            if (stage := state.rules.stage) is not None and stage.is_closure and not conflict_set.is_dynamic:
                return next(choice.branches, choice.dead_end)  # the other options get their turn in later rounds
            return choice
        # A rule that matches must be applied, unless a rival takes its relations.
        for number in bits(set_state.live & set_state.applicable & set_state.excluded):
            blamed = conflict_set.start.live if conflict_set.is_dynamic else conflict_set.rivals[number]
            return DeadEnd(state, conflict_set.causes(blamed))
        stranded = self._stranded(point, set_state._replace(live=0), set_state.live) if set_state.live else None
        return stranded or self._at_conflict_set(state, point.set_index + 1)

    def _end_repeating_pass(self, state: PassState) -> _Outcome:
        applied = rounds.without_repeated_additions(state, state.applied)
        output = output_of(state, applied)
        if output is None:
            return DeadEnd(state, first(len(state.relations)))
        after = rounds.successor(state, output, tuple(applied))
        if after.pass_index <= state.pass_index and after.level > self._deepest:
            # The limit `rounds` bounds the progress of a stage, so a long chain of rounds need not share its steps.
            self._deepest = after.level
            self._budget.renew()
            self._run.prover.budget.renew()
        return self._enter(after)

    def _branches(
        self, point: _Point, set_state: ConflictSetState, options: list[int], choice: _Choice
    ) -> Iterator[_Point | DeadEnd]:
        state, workspace = point.state, self._workspace
        conflict_set, mark = state.conflict_sets[point.set_index], workspace.mark()
        decision, places = None, list(range(len(options)))
        if self._preference is not None and len(options) > 1:
            decision = decision_among(state, [conflict_set.matches[number] for number in options])
            places = list(self._preference(decision))
        for place in places:
            number = options[place]
            match = conflict_set.matches[number]
            workspace.undo(mark)
            bindings = state.bindings_in_order(match, set_state.statuses[number].bindings)
            for base in state.matcher.applications(match, bindings):
                refined = conflict_set.is_dynamic and bool(state.matcher.affected_since(mark))
                after = conflict_set.after(set_state, number, state.matcher, refined)
                state.applied[point.count :] = [Application(match, base)]
                if decision is not None:
                    self._decided[state.applied[-1]] = decision, place
                stranded = self._stranded(point, after, set_state.live & ~after.live)
                yield stranded or _Point(state, point.count + 1, point.set_index, after)
        if not choice.succeeded:
            workspace.undo(mark)
            del state.applied[point.count :]
            after = set_state._replace(excluded=set_state.excluded | mask_of(options))
            has_fallback = all(conflict_set.rivals[number] & after.live & ~after.excluded for number in options)
            if has_fallback or conflict_set.is_dynamic:
                stranded = self._stranded(point, after, mask_of(options))
                yield stranded or _Point(state, point.count, point.set_index, after)

    def _stranded(self, point: _Point, set_state: ConflictSetState, lost: int) -> DeadEnd | None:
        """Return a dead end if, without the `lost` matches, nothing can consume a relation that must be consumed."""
        if self._standard is not _Standard.ANY:
            conflict_set, eligible = point.state.conflict_sets[point.set_index], set_state.live & ~set_state.excluded
            for relation in bits(conflict_set.relations_of(lost) & ~set_state.consumed):
                consumers = conflict_set.consumers[relation]
                if relation in point.state.due and not consumers & eligible:
                    at_start = bits(consumers & conflict_set.start.applicable)
                    had_match = any(not conflict_set.matches[number].rule.calls for number in at_start)
                    if had_match or self._standard is _Standard.COMPLETE:
                        return DeadEnd(point.state, conflict_set.causes(consumers))
        return None

    def _finish(self, last: PassState) -> DeadEnd | Result:
        workspace, dead_end = self._workspace, DeadEnd(last)
        problems = checks.damage(last, self._components, dead_end)
        if problems and self._standard is not _Standard.ANY:
            return dead_end
        sources = [node for state in last.lineage() for node in state.relations] if workspace.has_goals() else []
        graph = extract_part(workspace, make_list(workspace, last.relations), sources, keeps_explicit=True)
        if graph is None or not self._run.prover.has_full_solution(workspace):
            if graph is not None and self._observer is not None:
                self._observer.fail(last, None)
            return DeadEnd(last, first(len(last.relations)))
        structure = FeatureStructure(workspace.signature, filled(workspace.signature, graph))
        target = Representation(structure, original=self._source.original if self._source else None)
        problems = checks.untranslated(last) + problems if last.due else problems
        passes = [(state.parents, [step.match.relations for step in state.made_by]) for state in last.lineage()[1:]]
        applied = [step for state in last.lineage() for step in state.made_by] if self._decided else []
        decided = [self._decided[step] for step in applied if step in self._decided]
        return Result(target, _records(last), problems, self._source, passes, checks.warnings(last), decided)


def decision_among(state: PassState, matches: list[Match]) -> Decision:
    """Return the decision among rival matches of equal rank."""
    workspace, contested = state.workspace, set(matches[0].relations)
    values = [{workspace.find(node) for _, node in workspace.arcs(relation)} for relation in state.relations]
    variables = {node for number in contested for node in values[number]}
    near = [number for number, nodes in enumerate(values) if number not in contested and nodes & variables]
    names = {workspace.signature.describe(state.matcher.predicates[number]) for number in near}
    return Decision(tuple([match.rule for match in matches]), tuple(sorted(names)))


def _records(last: PassState) -> list[Record]:
    workspace, records = last.workspace, []
    for state, after in itertools.pairwise(last.lineage()):
        predicates, by_first_relation = state.matcher.predicates, {}
        for application in after.made_by:
            by_first_relation[min(application.match.relations)] = (
                application.match.rule,
                tuple([predicates[number] for number in application.match.relations]),
                tuple([workspace.type_of(application.base + offset) for offset in application.match.rule.targets]),
                None if state.round is None else state.round.number,
            )
        records += [by_first_relation[number] for number in sorted(by_first_relation)]
    return records


class _Seen:
    """The targets found so far. Most differ in their predicates, so that their graphs need not be compared."""

    def __init__(self) -> None:
        self._by_predicates: dict[tuple[int, ...], list[Representation]] = defaultdict(list)
        self._crowded: set[Representation] = set()

    def add(self, target: Representation) -> bool:
        """Add a target, and return whether it is new."""
        with target.signature.workspace() as workspace:
            key = tuple(sorted(map(workspace.type_of, items_of(workspace, workspace.copy_in(target.graph)))))
        alike = self._by_predicates[key]
        if not alike:
            alike.append(target)
            return True
        self._crowded.add(alike[0])
        size = len(self._crowded)
        self._crowded.add(target)
        return len(self._crowded) > size


def transfer(
    direction: Direction,
    source: Representation,
    partial: bool,
    limits: Limits,
    observer: Observer | None = None,
    preference: Preference | None = None,
    selector: Selector | None = None,
) -> Iterator[Result]:
    """Yield the distinct results of transfer, the best first.

    Args:
        direction: The passes to run.
        source: The representation to transfer.
        partial: Whether incomplete results follow the complete ones.
        limits: The bounds on the search for each next result.
        observer: Is told of each step of the search.
        preference: Orders rival rules of equal rank. The default is the order of the files.
        selector: Chooses the rules of some passes. The default is MinT's selection in every pass.

    Raises:
        LimitError: The search reached one of the limits.
    """
    budget, seen = Budget(limits, "steps", "the search for a transfer result"), _Seen()
    found = False
    prover = Prover.for_rules(limits)
    with direction.signature.workspace() as workspace:
        for standard in _Standard if partial else (_Standard.COMPLETE,):
            if standard is _Standard.SOUND and found:
                continue
            run = Run(direction, workspace, limits, budget, prover)
            search = _Search(run, standard, observer, preference, selector)
            try:
                for result in search.results(source):
                    for warning in result.warnings:
                        logging.getLogger("tfs.transfer").warning("warning: %s", warning)
                    if not found:  # most callers want only the best result, so it is recorded afterwards
                        found = True
                        yield result
                        seen.add(result.target)
                    elif seen.add(result.target):
                        yield result
                    else:
                        continue
                    budget.renew()
                    prover.budget.renew()
            except LimitError as error:
                if standard is not _Standard.SOUND or error.limit != "steps":
                    if search.latest is None or search.latest.round is None:
                        raise
                    raise rounds.with_rules_named(error, search.latest) from None
                budget.renew()  # no complete result exists, and any incomplete one is better than none
                continue
            if not search.met_dead_end:
                return
