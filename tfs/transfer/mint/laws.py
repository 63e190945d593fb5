"""Applying laws on demand. A law is a monolingual rewrite that is applied only if it lets a better rule match.

1. Judging by predicates, find the *promising* rules: those that a law could make match and win.
2. Try sequences of one law, then of two, and so on, up to the limit `law_depth`.
3. A sequence is *demanded* if a promising rule then outranks all that could consume the same relations before.

For *Hund und Mann essen*, a rule for `essen` with an animal as its subject demands the law that distributes the verb
over the conjuncts. Without such a rule, the coordination stays as it is.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tfs.hierarchy.bitsets import bits, mask_of, union
from tfs.structure.lists import items_of
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.output import output_of
from tfs.transfer.mint.pass_state import Application, LawApplication, LawHistory, PassState
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.selection import ranking


class RewriteSequence(NamedTuple):
    """Laws that have been applied, one after the other, to the input of a pass."""

    state: PassState
    """The state that results from the rewrites."""
    originals_of: Sequence[int]
    """For each relation of that state, the bit set of the input relations that it stands for."""
    law_steps: tuple[LawApplication, ...] = ()
    path: tuple[int, ...] = ()
    """The number of the alternative taken at each step, by which the sequence can be found again."""
    made: frozenset[int] = frozenset()
    """The indices of the relations that the last law produced."""
    types: frozenset[int] = frozenset()
    """The predicates that the last law consumed or introduced."""
    touched: int = 0
    """The bit set of the input relations that the rewrites have consumed."""


class Demand(NamedTuple):
    """A sequence of rewrites, and the best rule that demands it."""

    rule: Rule
    path: tuple[int, ...]
    law_steps: tuple[LawApplication, ...]
    relations: int
    """The bit set of the input relations consumed by the rewrites or by the rule."""


class Laws:
    """Searches for demanded rewrites of a pass state, whose matches must already be known."""

    def __init__(self, state: PassState, excluded: frozenset[LawApplication]) -> None:
        self._state, self._excluded = state, excluded
        self._outranks = ranking(state.matcher, state.rules)
        self._failing: set[Match] = set()
        """The matches on the unrewritten input whose calls have no solution."""
        self._promising: list[Rule] = []
        self._laws: set[Rule] = set()
        self._first_law_matches: list[Match] | None = None
        self._is_ordered = False
        """Whether sequences are tried in an order that is independent of the input's, which is costly."""

    def demands(self) -> list[Demand]:
        """Return the shortest demanded sequences that begin on the same relations, the best first."""
        state = self._state
        assert state.rules.laws is not None
        laws = {law for predicate in state.matcher.predicates for law, _ in state.rules.laws.to_try(predicate)}
        laws = {law for law in laws if all(map(state.matcher.subsumed_by, law.predicates))}
        self._laws, self._promising = laws, self._promising_rules(laws) if laws else []
        if not self._promising or not self._law_matches(self._start()):
            return []
        mark = state.workspace.mark()
        for match in state.matches:
            is_relevant = match.rule.calls and self._is_contested(match)
            if is_relevant and not state.matcher.prove(match, match.status).bindings:
                self._failing.add(match)
        for length in range(1, state.run.limits.law_depth + 1):
            exists = is_demanded = False
            for sequence in self._sequences(length):
                exists, is_demanded = True, self._demand(sequence) is not None
                if is_demanded:
                    break
            state.workspace.undo(mark)
            if is_demanded:
                return self._best_first(self._first_demands(length))
            if not exists:
                return []
        state.law_depth_reached = next(self._sequences(state.run.limits.law_depth + 1), None) is not None
        state.workspace.undo(mark)
        return []

    def _first_demands(self, length: int) -> list[Demand]:
        """Return the demanded sequences of a length that begin on the same relations as the first of them."""
        mark, found = self._state.workspace.mark(), list[Demand]()
        self._is_ordered, self._first_law_matches = True, None
        for sequence in self._sequences(length):
            begins_alike = not found or sequence.law_steps[0][1] == found[0].law_steps[0][1]
            if begins_alike and (demand := self._demand(sequence)):
                found.append(demand)
        self._state.workspace.undo(mark)
        return found

    def _best_first(self, demands: list[Demand]) -> list[Demand]:
        """Sort by the earliest demanding rule. The solutions of one law, such as sites in PAIRS, keep their order."""
        latest_first = sorted(demands, key=lambda demand: -demand.rule.heading.number)
        earliest = {demand.law_steps: demand.rule.heading.number for demand in latest_first}
        return sorted(demands, key=lambda demand: (self.is_outranked(demand, demands), earliest[demand.law_steps]))

    def _is_contested(self, match: Match) -> bool:
        """Return whether a promising rule competes with a match. Only then must the match's calls be run."""
        fitting = self._state.matcher.subsumed_by
        return any(
            not self._outranks(rule, match.rule)
            and any(set(fitting(predicate)) & set(match.relations) for predicate in rule.predicates)
            for rule in self._promising
        )

    def is_outranked(self, demand: Demand, others: Sequence[Demand]) -> bool:
        return any(self._outranks(other.rule, demand.rule) for other in others)

    def apply(self, demand: Demand) -> PassState | None:
        """Apply a sequence that `demands` has found, and return the resulting state."""
        return next((sequence.state for sequence in self._sequences(len(demand.path), demand.path)), None)

    def _promising_rules(self, laws: set[Rule]) -> list[Rule]:
        """Return the rules that a law might make match and win, judging by predicates. Usually there are none."""
        state, subsumes = self._state, self._state.workspace.type_subsumes
        products = list({product for law in laws for product in law.new_predicates})
        consumers: dict[int, list[Match]] = {}
        for match in state.matches:
            if match.status.bindings and not match.rule.calls:
                for number in match.relations:
                    consumers.setdefault(number, []).append(match)

        def is_made(predicate: int) -> bool:
            return any(subsumes(predicate, product) for product in products)

        def could_win(rule: Rule, predicate: int) -> bool:
            return is_made(predicate) or any(
                all(self._outranks(rule, match.rule) for match in consumers.get(number, ()))
                for number in state.matcher.subsumed_by(predicate)
            )

        rules = {rule for _, (rule, _) in state.rules.candidates([*state.matcher.predicates, *products])}
        promising = [rule for rule in rules if all(could_win(rule, predicate) for predicate in rule.predicates)]
        return sorted(promising, key=lambda rule: rule.heading.number)

    def _start(self) -> RewriteSequence:
        return RewriteSequence(self._state, [1 << number for number in range(len(self._state.relations))])

    def _sequences(self, length: int, only: tuple[int, ...] | None = None) -> Iterator[RewriteSequence]:
        """Yield each sequence of a length, or only the one with a given path. The workspace holds each in turn."""
        stack = [self._extensions(self._start())]
        while stack:
            sequence = next(stack[-1], None)
            if sequence is None:
                stack.pop()
            elif only is None or sequence.path == only[: len(sequence.path)]:
                if len(sequence.path) == length:
                    yield sequence
                else:
                    stack.append(self._extensions(sequence))

    def _law_matches(self, sequence: RewriteSequence) -> list[Match]:
        """Return the matches of the laws that may be applied after a sequence."""
        if not sequence.law_steps and self._first_law_matches is not None:
            return self._first_law_matches
        state, history = sequence.state, sequence.state.history
        matches = [
            match
            for match in _matches(state, sorted(self._laws, key=lambda law: law.heading.number))
            if match.status.bindings
            and history.new.isdisjoint(state.relations[number] for number in match.relations)
            and (law_step := _law_step(state, match)) not in history.law_steps
            and law_step not in self._excluded
            and (self._may_help(sequence, match) or (not sequence.law_steps and match.status.refines))
        ]
        matches = state.in_order(matches) if self._is_ordered else matches
        if not sequence.law_steps:
            self._first_law_matches = matches
        return matches

    def _extensions(self, sequence: RewriteSequence) -> Iterator[RewriteSequence]:
        state, workspace, taken = sequence.state, sequence.state.workspace, 0
        matches = self._law_matches(sequence)
        mark = workspace.mark()
        for match in matches:
            law_step, may_help = _law_step(state, match), self._may_help(sequence, match)
            for base in state.matcher.applications(match, state.bindings_in_order(match, match.status.bindings)):
                state.matcher.budget.spend()
                if may_help or workspace.refined_since(mark):  # only running its calls tells whether a law refines
                    extended = self._extend(sequence, Application(match, base), law_step, taken)
                    taken += 1
                    if extended is not None:
                        yield extended
            workspace.undo(mark)

    def _may_help(self, sequence: RewriteSequence, match: Match) -> bool:
        """Return whether a law continues with the last law's output, or supplies what a rule or a law looks for."""
        if sequence.made.intersection(match.relations):
            return True
        subsumes, own_types, last_types = (
            sequence.state.workspace.type_subsumes,
            _types(sequence.state, match),
            sequence.types,
        )

        def is_among(predicates: Iterable[int], types: frozenset[int]) -> bool:
            return any(subsumes(predicate, type_) for predicate in predicates for type_ in types)

        if is_among(match.rule.tested_predicates, last_types):
            return True
        others = (law for law in self._laws if law is not match.rule)
        is_first = not sequence.law_steps
        if is_first and any(is_among([*law.predicates, *law.tested_predicates], own_types) for law in others):
            return True
        changes_index = any(not change.copies for change in match.rule.changes)
        if is_first and (changes_index or _rewires_scope(sequence.state, match)):
            return True
        for rule in self._promising:
            looked_for = [*rule.predicates, *rule.tested_predicates]
            places = [
                {n for n, predicate in enumerate(looked_for) if any(subsumes(predicate, type_) for type_ in types)}
                for types in (own_types, last_types)
            ]
            if is_first and places[0]:
                return True
            if all(places) and len(places[0] | places[1]) > 1 and len(sequence.law_steps) < len(looked_for):
                return True
        return False

    def _extend(
        self, sequence: RewriteSequence, application: Application, law_step: LawApplication, alternative: int
    ) -> RewriteSequence | None:
        """Return the sequence with one more application, or None if the application's output is ill-formed."""
        state, match, base = sequence.state, application.match, application.base
        workspace, history = state.workspace, state.history
        numbers = {workspace.find(relation): number for number, relation in enumerate(state.relations)}
        copied = {change.new: change.old for change in match.rule.changes if change.copies}
        originals = {
            workspace.find(base + offset): numbers.get(workspace.find(base + copied.get(offset, offset)))
            for offset in match.rule.targets
        }
        if any(_is_misattached(state, base + old, base + new) for new, old in copied.items()):
            return None
        output = output_of(state, [application])
        if output is None:
            return None
        originals |= _copy_markers(state, originals, output)
        # A copy stands for its original. A new relation stands for the dropped relations or, if none, for all.
        dropped = mask_of(number for number in match.relations if number not in originals.values()) or match.mask
        stands_for = {node: dropped if number is None else 1 << number for node, number in originals.items()}
        originals_by_node = {
            node: frozenset().union(*(history.originals_of(state.relations[number]) for number in bits(mask)))
            for node, mask in stands_for.items()
        }
        new = history.new.union(node for node, number in originals.items() if number is None)
        history = LawHistory(new, {**history.originals_by_node, **originals_by_node}, history.law_steps | {law_step})
        after = state.successor(output, [application], history)
        masks = [stands_for.get(node, parents) for node, parents in output.items()]
        originals_of = [union(sequence.originals_of[number] for number in bits(mask)) for mask in masks]
        made = frozenset(number for number, node in enumerate(output) if node in originals)
        touched = sequence.touched | union(sequence.originals_of[number] for number in match.relations)
        law_steps, path = (*sequence.law_steps, law_step), (*sequence.path, alternative)
        return RewriteSequence(after, originals_of, law_steps, path, made, _types(state, match), touched)

    def _demand(self, sequence: RewriteSequence) -> Demand | None:
        """Return the best match after a sequence that outranks all earlier matches of the same relations."""
        matcher, best = sequence.state.matcher, None
        for match in _matches(sequence.state, self._promising):
            if not match.status.bindings or (best is not None and not self._outranks(match.rule, best.rule)):
                continue
            relations = union(sequence.originals_of[number] for number in match.relations)
            before = [old for old in self._state.matches if old.mask & relations and old.status.bindings]
            wins = all(old in self._failing or self._outranks(match.rule, old.rule) for old in before)
            if wins and matcher.prove(match, match.status).bindings:
                best = Demand(match.rule, sequence.path, sequence.law_steps, relations | sequence.touched)
        return best


def _matches(state: PassState, rules: Iterable[Rule]) -> list[Match]:
    candidates = [(number, (rule, 0)) for rule in rules for number in state.matcher.subsumed_by(rule.predicates[0])]
    return state.matcher.matches_of(candidates)


def _copy_markers(state: PassState, originals: dict[int, int | None], output: dict[int, int]) -> dict[int, int]:
    """Where a law has copied a relation to several new handles, put the relation's markers beside each copy.

    So each copy of a verb has the verb's tense and voice. `originals` gives the number of the input relation that each
    of the law's relations is a copy of. Change `output`, and return such numbers for the new markers.
    """
    workspace, features = state.workspace, state.direction.semantic_features

    def site(relation: int) -> tuple[int, int]:
        return features.handle(workspace, relation), features.instance(workspace, relation)

    markers = {}
    for old in {number for number in originals.values() if number is not None}:
        head, copies = state.relations[old], [node for node, number in originals.items() if number == old]
        if len(copies) < 2 or any(site(copy)[0] == site(head)[0] for copy in copies):
            continue
        for number, marker in enumerate(map(workspace.find, state.relations)):
            is_unconsumed = marker in output and marker not in originals
            if is_unconsumed and features.is_a(workspace, marker, features.marker) and site(marker) == site(head):
                del output[marker]
                for copy in copies:
                    new = workspace.without(marker, (-1,))
                    for names, value in zip((features.handles, features.instances), site(copy), strict=True):
                        for feature in names:
                            workspace.replace(new, feature, value)
                    output[new], markers[new] = 1 << number, number
    return markers


def _law_step(state: PassState, match: Match) -> LawApplication:
    originals_by_node = (state.history.originals_of(state.relations[number]) for number in match.relations)
    return match.rule.position, frozenset().union(*originals_by_node)


def _rewires_scope(state: PassState, match: Match) -> bool:
    """Return whether preserving scope may change other relations. Moving a non-scopal relation does not."""
    law, workspace, features = match.rule, state.workspace, state.direction.semantic_features
    if not law.moves_scope or len(law.sources) != 1 or len(law.targets) != 1 or law.new_predicates:
        return law.moves_scope
    roles = features.roles(workspace, state.relations[match.relations[0]])
    if not roles:
        return False
    scopal = {features.handle(workspace, relation) for relation in state.relations}
    scopal.update(workspace.value(relation, features.high) for relation in state.relations)
    changed = {feature for change in law.changes for feature in change.features}
    return any(value in scopal or feature in changed for _, feature, value in roles)


def _types(state: PassState, match: Match) -> frozenset[int]:
    return frozenset([*match.rule.new_predicates, *(state.matcher.predicates[n] for n in match.relations)])


def _is_misattached(state: PassState, original: int, copy: int) -> bool:
    """Return whether a copy is attached to a site from PAIRS whose sort clashes with the original's instance."""
    workspace, features = state.workspace, state.direction.semantic_features
    pairs = workspace.value(original, features.pairs)
    own, taken = features.instance(workspace, original), features.instance(workspace, copy)
    return (
        min(pairs, own, taken) >= 0
        and workspace.meet(workspace.type_of(own), workspace.type_of(taken)) < 0
        and any(taken in items_of(workspace, site) for site in items_of(workspace, pairs))
    )
