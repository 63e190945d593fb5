"""The search for results: depth first through the passes and their groups, with backjumping. Compiled."""

from __future__ import annotations

import enum
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, Protocol

from tfs.errors import LimitError
from tfs.hierarchy.bitsets import bits, first, mask_of, union
from tfs.limits import Budget, Limits
from tfs.logic.solver import Prover
from tfs.semantics.representation import Representation
from tfs.structure.lists import items_of, make_list
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint import checks
from tfs.transfer.mint.conflict import Conflict
from tfs.transfer.mint.frame import Application, Frame, Link, Run
from tfs.transfer.mint.laws import Demand, Laws
from tfs.transfer.mint.output import output_of
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.selection import Standing
from tfs.transfer.mint.symmetry import Explored
from tfs.transfer.results import Record, Result


class Observer(Protocol):
    """Follows a search. At each call, and while a result is being yielded, the workspace holds the present path."""

    def begin(self, frame: Frame) -> None:
        """A pass begins, after any laws. Matches that are taken out of the frame now are not tried."""

    def reach(self, frame: Frame, applied: int) -> None:
        """So many matches have been applied in a pass."""

    def demand(self, frame: Frame, rule: Rule) -> None:
        """Laws have made a frame because a rule asked for it."""


class _Standard(enum.Enum):
    COMPLETE = enum.auto()
    SOUND = enum.auto()
    """Complete but for the relations that no match wants."""
    ANY = enum.auto()


class _State:
    """A point in a pass, after the first `count` applications of its frame. `standing` is None once all is solved."""

    def __init__(self, frame: Frame, count: int, group: int, standing: Standing | None) -> None:
        self.frame = frame
        self.count = count
        self.group = group
        self.standing = standing


class _Choice:
    """A point to come back to. `branches` sets the workspace up for each alternative in turn."""

    def __init__(self, frame: Frame, relations: int, causes: int) -> None:
        self.relations = relations
        self.conflict = Conflict(frame, causes)
        self.succeeded = False
        self.state: _State | None = None
        """Where it was reached, if its outcome holds for every like state."""
        self.branches: Iterator[_Outcome] = iter(())


_Outcome = _State | _Choice | Conflict | Result | Literal[True]


class _Search:
    def __init__(self, run: Run, standard: _Standard, observer: Observer | None) -> None:
        self._observer = observer
        self._run, self._workspace, self._budget, self._standard = run, run.workspace, run.budget, standard
        self._source: Representation | None = None
        self._components: list[int] = []
        self._explored: dict[int, Explored] = {}
        """For the present frame of each level."""
        self.met_dead_end = False

    def results(self, source: Representation) -> Iterator[Result]:
        workspace, self._source = self._workspace, source
        workspace.undo(0)
        relations = list(dict.fromkeys(items_of(workspace, workspace.copy_in(source.graph))))
        self._components = workspace.components(relations)
        stack: list[_Choice] = []
        outcome: _Outcome | None
        outcome = self._enter(Frame(self._run, relations))
        while True:
            while isinstance(outcome, _State):
                outcome = self._advance(outcome)
            if isinstance(outcome, _Choice):
                stack.append(outcome)
            elif isinstance(outcome, Result) or outcome is True:  # True: its results have been given already
                if outcome is not True:
                    yield outcome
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
                outcome = None if exhausted.succeeded else exhausted.conflict
                if (state := exhausted.state) is not None:
                    applied = state.frame.applied[: state.count]
                    self._explored[state.frame.level].record(state.group, applied, outcome)

    @staticmethod
    def _jump_back(stack: list[_Choice], conflict: Conflict) -> None:
        """Drop the latest choices that have no part in a conflict."""
        while stack and not stack[-1].succeeded:
            choice = stack[-1]
            level = choice.conflict.frame.level
            conflict.trace_back(level)
            if conflict.masks[level] & choice.relations:
                choice.conflict.absorb(conflict)
                return
            stack.pop()

    def _enter(self, frame: Frame) -> _Outcome:
        frame.matches = frame.matcher.matches(frame.rules)
        return self._begin(frame) if frame.rules.laws is None else self._consult_laws(frame, frozenset())

    def _consult_laws(self, frame: Frame, barred: frozenset[Link]) -> _Outcome:
        if self._standard is _Standard.COMPLETE:
            for number in frame.due:
                if not frame.rules.takes(frame.matcher.predicates[number]):
                    return Conflict(frame, 1 << number)
        laws = Laws(frame, barred)
        demands = laws.demands()
        if not demands:
            return self._begin(frame)
        relations = union(demand.relations for demand in demands)
        frame.under_laws |= relations
        choice = _Choice(frame, relations, relations)
        choice.branches = self._law_branches(frame, laws, demands, barred, choice)
        return choice

    def _law_branches(
        self, frame: Frame, laws: Laws, demands: list[Demand], barred: frozenset[Link], choice: _Choice
    ) -> Iterator[_Outcome]:
        """Like rules, laws give way to the lesser alternatives, and at last to none, if they lead to no result."""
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
            yield self._consult_laws(frame, barred.union(demand.links[0] for demand in demands))

    def _begin(self, frame: Frame) -> _Outcome:
        """Begin a pass. A relation that must go and that no match wants is a dead end before anything is chosen."""
        if self._observer is not None:
            self._observer.begin(frame)
        if frame.due and self._standard is _Standard.COMPLETE:
            hopeless = frame.due.difference(*[match.relations for match in frame.matches])
            if hopeless:
                return Conflict(frame, 1 << min(hopeless))
        if frame.is_last:
            return self._finish(frame)
        frame.plan()
        if frame.groups:
            self._explored[frame.level] = Explored(frame, self._components)
        frame.applied = []
        for match in frame.forced:
            base = frame.matcher.apply(match, match.prospect.bindings[0])
            if base < 0:
                return Conflict(frame, first(len(frame.relations)))
            frame.applied.append(Application(match, base))
        return self._at_group(frame, 0)

    def _at_group(self, frame: Frame, group: int) -> _State:
        standing = frame.groups[group].start if group < len(frame.groups) else None
        return _State(frame, len(frame.applied), group, standing)

    def _advance(self, state: _State) -> _Outcome:
        frame, standing = state.frame, state.standing
        if self._observer is not None:
            self._observer.reach(frame, state.count)
        if standing is None:
            self._budget.spend(state.count // 4)
            output = output_of(frame, frame.applied)
            if output is None:
                return Conflict(frame, first(len(frame.relations)))
            return self._enter(frame.successor(output, tuple(frame.applied)))
        group = frame.groups[state.group]
        if group.has_calls and standing.alive:
            alive, standing = standing.alive, group.instantiate(standing, frame.matcher)
            if (stranded := self._stranded(state, standing, alive & ~standing.alive)) is not None:
                return stranded
        options = group.options(standing) if standing.alive else []
        if options:
            unbarred = not standing.alive & standing.barred
            if unbarred and (known := self._explored[frame.level].recall(state.group, frame.applied)):
                return known
            rivals = 0
            for number in options:
                rivals |= group.rivals[number]
            choice = _Choice(frame, group.relations_of(mask_of(options)), group.causes(rivals))
            choice.state = state if unbarred else None
            choice.branches = self._branches(state, standing, options, choice)
            return choice
        # A rule that matches must be applied, unless a rival takes its relations.
        for number in bits(standing.alive & standing.ready & standing.barred):
            return Conflict(frame, group.causes(group.start.alive if group.is_dynamic else group.rivals[number]))
        stranded = self._stranded(state, standing._replace(alive=0), standing.alive) if standing.alive else None
        return stranded or self._at_group(frame, state.group + 1)

    def _branches(
        self, state: _State, standing: Standing, options: list[int], choice: _Choice
    ) -> Iterator[_State | Conflict]:
        frame, workspace = state.frame, self._workspace
        group, mark = frame.groups[state.group], workspace.mark()
        for number in options:
            match = group.matches[number]
            workspace.undo(mark)
            bindings = frame.bindings_in_order(match, standing.prospects[number].bindings)
            for base in frame.matcher.applications(match, bindings):
                refined = group.is_dynamic and bool(workspace.refined_since(mark))
                after = group.after(standing, number, frame.matcher, refined)
                frame.applied[state.count :] = [Application(match, base)]
                stranded = self._stranded(state, after, standing.alive & ~after.alive)
                yield stranded or _State(frame, state.count + 1, state.group, after)
        if not choice.succeeded:
            workspace.undo(mark)
            del frame.applied[state.count :]
            after = standing._replace(barred=standing.barred | mask_of(options))
            if group.is_dynamic or all(group.rivals[number] & after.alive & ~after.barred for number in options):
                yield self._stranded(state, after, mask_of(options)) or _State(frame, state.count, state.group, after)

    def _stranded(self, state: _State, standing: Standing, lost: int) -> Conflict | None:
        """The conflict, if losing some matches leaves a relation that must go without any."""
        if self._standard is not _Standard.ANY:
            group, open_ = state.frame.groups[state.group], standing.alive & ~standing.barred
            for relation in bits(group.relations_of(lost) & ~standing.consumed):
                takers = group.takers[relation]
                if relation in state.frame.due and not takers & open_:
                    had_match = any(not group.matches[n].rule.calls for n in bits(takers & group.start.ready))
                    if had_match or self._standard is _Standard.COMPLETE:
                        return Conflict(state.frame, group.causes(takers))
        return None

    def _finish(self, last: Frame) -> Conflict | Result:
        workspace, conflict = self._workspace, Conflict(last)
        problems = checks.damage(last, self._components, conflict)
        if problems and self._standard is not _Standard.ANY:
            return conflict
        graph = workspace.extract(make_list(workspace, last.relations))
        if graph is None:
            return Conflict(last, first(len(last.relations)))
        target = Representation(FeatureStructure(workspace.signature, graph))
        problems = checks.untranslated(last) + problems if last.due else problems
        passes = [(frame.parents, [one.match.relations for one in frame.made_by]) for frame in last.lineage()[1:]]
        return Result(target, _records(last), problems, self._source, passes)


def _records(last: Frame) -> list[Record]:
    workspace, records = last.workspace, []
    for frame, after in itertools.pairwise(last.lineage()):
        predicates, by_first_relation = frame.matcher.predicates, {}
        for one in after.made_by:
            by_first_relation[min(one.match.relations)] = (
                one.match.rule,
                tuple([predicates[number] for number in one.match.relations]),
                tuple([workspace.type_of(one.base + offset) for offset in one.match.rule.targets]),
            )
        records += [by_first_relation[number] for number in sorted(by_first_relation)]
    return records


class _Seen:
    """The targets so far. Most differ in their predicates, which spares comparing their graphs."""

    def __init__(self) -> None:
        self._by_predicates: dict[tuple[int, ...], list[Representation]] = defaultdict(list)
        self._crowded: set[Representation] = set()

    def add(self, target: Representation) -> bool:
        """Whether the target is new."""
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
    direction: Direction, source: Representation, partial: bool, limits: Limits, observer: Observer | None = None
) -> Iterator[Result]:
    """The distinct results, the best first. With `partial`, the incomplete ones follow the complete ones."""
    budget, seen = Budget(limits, "steps", "the search for a transfer result"), _Seen()
    found = False
    prover = Prover(direction.relations, Budget(limits, "resolutions", "the calls of a rule"))
    with direction.signature.workspace() as workspace:
        for standard in _Standard if partial else (_Standard.COMPLETE,):
            if standard is _Standard.SOUND and found:
                continue
            search = _Search(Run(direction, workspace, limits, budget, prover), standard, observer)
            try:
                for result in search.results(source):
                    if not found:  # most callers want only this one, and should not pay for the comparison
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
                    raise
                budget.renew()  # no complete result exists, and any incomplete one is better than none
                continue
            if not search.met_dead_end:
                return
