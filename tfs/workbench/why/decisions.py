"""What became of each relation on the way to one result of transfer, and why each other rule did not get it."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs

from tfs.errors import LimitError
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.frame import Frame
from tfs.transfer.mint.matching import Match, Matcher
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import RuleSet
from tfs.transfer.mint.selection import ranking
from tfs.transfer.results import Problem
from tfs.workbench.why.absence import Absence, name_of
from tfs.workbench.why.misses import Trial, distance
from tfs.workbench.why.model import Attempt, Decision, Kind, Reason, Verdict
from tfs.workbench.why.replay import Pin, Replay

_MOST_DEAD_ENDS = 20
"""Each takes a search of its own."""


class _Miss(NamedTuple):
    """A rule that failed on a relation, and the place of that among the relation's attempts."""

    number: int
    rule: Rule
    place: int


class Transcript:
    """The decisions behind a replay's latest result. Making it winds the replay back."""

    def __init__(self, replay: Replay, rule_set: RuleSet) -> None:
        self._replay, self._frames = replay, replay.frames()
        self._absence = Absence(rule_set, self._frames)
        used = (one.match.rule for frame in self._frames for one in frame.made_by)
        self._laws = {rule.position for rule in used if rule.heading.is_law}
        self._dead_ends = 0
        name = replay.direction.vocabulary.name
        self._predicates = [[name(frame.workspace, one) for one in frame.relations] for frame in self._frames]
        self._names = list(map(_numbered, self._predicates))
        self._attempts: dict[tuple[int, int], list[Attempt]] = defaultdict(list)
        self._values: dict[tuple[int, int], str] = {}
        for frame in reversed(self._frames):
            if replay.ran_pass(frame):
                self._examine(frame)
        self.decisions = tuple(self._decisions())

    def verdicts(self, rules: Iterable[Rule]) -> list[Verdict]:
        """How some rules fared. Of a statement's directions, one that was run speaks for all."""
        languages, verdicts = self._replay.direction.languages, []
        ordered = sorted(rules, key=lambda rule: rule.heading.languages == languages)
        for name, rule in {name_of(rule): rule for rule in ordered}.items():
            found = []
            for decision in self.decisions:
                if decision.rule == name:
                    beaten = (attrs.evolve(one.reasons[0], rule=one.rule) for one in decision.attempts if one.matched)
                    found.append(Verdict(name, decision.relations, True, tuple(beaten)))
                for attempt in (one for one in decision.attempts if one.rule == name):
                    found.append(Verdict(name, decision.relations, False, _against(attempt, decision)))
            unique = {(one.applied, one.reasons or one.relations): one for one in reversed(found)}
            verdicts += [*unique.values()][::-1] or [Verdict(name, (), False, (self._absence.of(rule),))]
        return verdicts

    def _applied(self, frame: Frame) -> list[Match]:
        """In the order in which they were applied."""
        return [one.match for after in self._frames[frame.level + 1 :][:1] for one in after.made_by]

    def _examine(self, frame: Frame) -> None:
        """Try the other rules on each relation as it stood when it was taken, or else at the end of the pass."""
        applied = self._applied(frame)
        left = set(range(len(frame.relations))).difference(*(match.relations for match in applied))
        self._replay.wind_back(frame, len(applied))
        misses = [miss for number in sorted(left) for miss in self._try_rules(frame, number, None)]
        for count, winner in reversed(list(enumerate(applied))):
            self._replay.wind_back(frame, count)
            if winner.prospect.refines:
                misses = [miss for miss in misses if not self._blame(frame, miss, winner)]
            misses += [miss for number in winner.relations for miss in self._try_rules(frame, number, winner)]

    def _try_rules(self, frame: Frame, number: int, winner: Match | None) -> list[_Miss]:
        """Note the attempts on a relation. Returns those that a refinement may have spoilt."""
        if (graph := frame.workspace.extract(frame.relations[number])) is not None:
            self._values[frame.level, number] = str(FeatureStructure(frame.workspace.signature, graph))
        attempts, misses = self._attempts[frame.level, number], []
        for rule in dict.fromkeys(frame.rules.takers(frame.matcher.predicates[number])):
            if rule.position in self._laws or (winner and rule.position == winner.rule.position):
                continue
            matches, reasons = Trial(frame, rule, self._names[frame.level]).on(number)
            if matches:
                reasons = [self._defeat(frame, matches[0], winner)]
            elif any(one.rule is rule and one.prospect.bindings and number in one.relations for one in frame.matches):
                misses += [_Miss(number, rule, len(attempts))] if reasons else []
            if reasons:
                attempts.append(Attempt(name_of(rule), bool(matches), (reasons[0],)))
        return misses

    def _blame(self, frame: Frame, miss: _Miss, refiner: Match) -> bool:
        """Whether a rule still matched just before another was applied, which is then added to its reason."""
        if not Trial(frame, miss.rule, self._names[frame.level]).on(miss.number)[0]:
            return False
        attempts, other = self._attempts[frame.level, miss.number], name_of(refiner.rule)
        reason = attempts[miss.place].reasons[0]
        reason = attrs.evolve(reason, message=f"{reason}, since {other} refined the input", rule=other)
        attempts[miss.place] = attrs.evolve(attempts[miss.place], reasons=(reason,))
        return True

    def _defeat(self, frame: Frame, loser: Match, winner: Match | None) -> Reason:
        """Why a match was not applied."""
        if loser.rule.heading.is_law:
            return Reason("not-demanded", "it fits, but no better rule that leads to a result needs it")
        frame.run.budget.renew()
        outranks = ranking(Matcher(frame.workspace, [], frame.run.budget, frame.run.prover), frame.rules)
        if winner is not None and outranks(winner.rule, loser.rule):
            return _selection_test(winner.rule, loser.rule)
        applied = self._applied(frame)
        for other in applied:
            is_earlier = other.rule.heading.number <= loser.rule.heading.number
            goes_first = outranks(other.rule, loser.rule) or (is_earlier and not outranks(loser.rule, other.rule))
            if other is not winner and other.mask & loser.mask and goes_first:
                names = tuple(self._names[frame.level][n] for n in other.relations if n in loser.relations)
                taker = name_of(other.rule)
                return Reason("taken", f"it also needs {', '.join(names)}, which {taker} took", (), (), names, taker)
        is_better = winner is None or outranks(loser.rule, winner.rule)
        if winner is not None and not is_better and winner.rule.heading.number < loser.rule.heading.number:
            return Reason("tie", "a tie, so the earlier rule comes first and this one is an alternative")
        standing = "it matches" if winner is None else "it ranks higher" if is_better else "it ties and comes earlier"
        problems = self._consequences(frame, loser)
        if problems is not None and not problems:
            return Reason("passed-over", f"{standing}, but belongs to another result than this one")
        detail = f": {'; '.join(map(str, problems))}" if problems else ""
        predicates = tuple(name for problem in problems or () for name in problem.predicates)
        return Reason("dead-end", f"{standing}, but leads to no complete result{detail}", predicates=predicates)

    def _consequences(self, frame: Frame, match: Match) -> Sequence[Problem] | None:
        """The problems of the best result in which a match is applied after the same earlier passes, if known."""
        self._dead_ends += 1
        if self._dead_ends > _MOST_DEAD_ENDS:
            return None
        pins = [Pin(one.level, applied) for one in self._frames[: frame.level] for applied in self._applied(one)]
        replay = Replay(
            self._replay.direction, self._replay.source, self._replay.limits, [*pins, Pin(frame.level, match)]
        )
        try:
            for result in itertools.islice(replay.results(), _MOST_DEAD_ENDS):
                if any(one.match.rule is match.rule for after in replay.frames() for one in after.made_by):
                    return result.problems
        except LimitError as error:
            if error.limit == "seconds":
                raise
        return None

    def _decisions(self) -> Iterator[Decision]:
        """A relation that a pass leaves alone takes its attempts along, so that each relation has one decision."""
        for frame, after in itertools.pairwise(self._frames):
            level, applied = frame.level, self._applied(frame)
            for match in sorted(applied, key=lambda one: min(one.relations)):
                heading = match.rule.heading
                demander = self._replay.demander(self._frames[level + 1 :]) if heading.is_law else None
                yield Decision(
                    tuple(self._names[level][number] for number in match.relations),
                    "taken",
                    name_of(match.rule),
                    tuple(self._predicates[level + 1][n] for n, mask in enumerate(after.parents) if mask == match.mask),
                    _merged(one for number in match.relations for one in self._attempts[level, number]),
                    heading.monolingual,
                    name_of(demander) if demander else None,
                    tuple(filter(None, (self._values.get((level, number)) for number in match.relations))),
                )
            for number, mask in enumerate(after.parents):
                if not any(mask & match.mask for match in applied):
                    self._attempts[after.level, number][:0] = self._attempts[level, mask.bit_length() - 1]
        yield from self._leftovers()

    def _leftovers(self) -> Iterator[Decision]:
        last = self._frames[-1]
        for number, name in enumerate(self._names[-1]):
            attempts, values = self._attempts[last.level, number], (self._values.get((last.level, number), name),)
            if number in last.due:
                tried = {one.rule for one in attempts}
                others = [one for one in self._absence.near(last.matcher.predicates[number]) if one.rule not in tried]
                yield Decision((name,), "untranslated", attempts=_merged([*attempts, *others]), values=values)
            elif (is_original := self._is_original(number)) or attempts:
                yield Decision((name,), "kept", attempts=_merged(attempts), values=values, derived=not is_original)

    def _is_original(self, number: int) -> bool:
        """Whether a relation of the result is one of the input."""
        for frame in reversed(self._frames[1:]):
            if any(one.match.mask & frame.parents[number] for one in frame.made_by):
                return False
            number = frame.parents[number].bit_length() - 1
        return True


def _numbered(names: Sequence[str]) -> list[str]:
    """The predicates, numbered where one occurs more than once."""
    totals, seen, numbered = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        numbered.append(name if totals[name] == 1 else f"{name}({seen[name]})")
    return numbered


def _selection_test(winner: Rule, loser: Rule) -> Reason:
    """The first test of selection that the losing rule fails against the winner."""
    tests: list[tuple[Kind, str]] = [
        ("fewer-relations", "more source relations"),
        ("lower-priority", "a higher priority"),
        ("fewer-conditions", "more conditions"),
    ]
    for (kind, advantage), winning, losing in zip(tests, winner.heading.rank, loser.heading.rank, strict=True):
        if winning != losing:
            return Reason(kind, f"the winner has {advantage} ({winning} against {losing})")
    return Reason("less-specific", "the winner is more specific")


def _against(attempt: Attempt, decision: Decision) -> tuple[Reason, ...]:
    """An attempt's reasons, for a reader who does not see the decision."""
    if not attempt.matched or decision.rule is None or attempt.reasons[0].kind in ("taken", "not-demanded"):
        return attempt.reasons
    lost = "lost to" if attempt.reasons[0].kind in ("tie", "dead-end", "passed-over") else "is outranked by"
    return tuple(
        attrs.evolve(one, message=f"it matches, but {lost} {decision.rule}: {one}", rule=decision.rule)
        for one in attempt.reasons
    )


def _merged(attempts: Iterable[Attempt]) -> tuple[Attempt, ...]:
    """One attempt for each statement: that of an alternative which matched, or else with the reasons of all."""
    by_rule = defaultdict(list)
    for attempt in attempts:
        by_rule[attempt.rule].append(attempt)
    merged = []
    for rule, own in by_rule.items():
        reasons = sorted(dict.fromkeys(reason for one in own for reason in one.reasons), key=distance)
        merged.append(next((one for one in own if one.matched), Attempt(rule, False, tuple(reasons))))

    def nearness(one: Attempt) -> tuple[object, ...]:
        first = one.reasons[0]
        return one.rule.kind == "law", not one.matched, first.kind != "dead-end", distance(first), one.rule.line

    return tuple(sorted(merged, key=nearness))
