"""Transfer by recursion: the words are translated from the top of a tree downwards, by the grammar's own rules.

At each head, the recursion applies the most specific rule that consumes the head's relation. That rule may *absorb*
other relations too. The recursion then goes on to the dependents that are left, and backtracks if one of them fails.

Take the rules `a, b -> x` and `b, c, d -> y`, and a tree whose top is `a`. MinT applies the second rule, which consumes
more. The recursion applies the first rule, because it settles `a` before it looks at `b`.

The recursion is in charge of the passes that translate words. The other passes are left to MinT's selection.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tfs.hierarchy.bitsets import bits, mask_of
from tfs.semantics.dependence import Dependence, skeleton_of
from tfs.transfer.decisions import Decision, Preference
from tfs.transfer.mint.backjumping import DeadEnd
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.pass_state import Application, PassState
from tfs.transfer.mint.search import decision_among
from tfs.transfer.mint.selection import ranking
from tfs.transfer.results import Result, Visit


class Head(NamedTuple):
    """A node of the tree. A tree is a list in which each head stands before its dependents, which are deeper."""

    relation: int
    """The index of the relation."""
    depth: int
    slot: str


Tree = Callable[[PassState], Sequence[Head]]
"""Returns the tree over the input of a pass."""


def dependence_tree(state: PassState) -> list[Head]:
    """Return the dependence structure of a pass's input (Eberle 2002). A word's marks are its first dependents."""
    heads: list[Head] = []
    todo: list[tuple[Dependence, int]] = [(skeleton_of(state.workspace, state.relations), 0)] if state.relations else []
    while todo:
        node, depth = todo.pop()
        if node.word is not None:
            heads.append(Head(node.number - 1, depth, node.slot))
            heads += [Head(number - 1, depth + 1, "mark") for number in node.mark_numbers]
            todo += [(daughter, depth + 1) for daughter in reversed(node.slots)]
    return heads


def inherited_tree(source_tree: Sequence[Head]) -> Tree:
    """Carry a tree over the source through the earlier passes. A relation takes the place of its highest origin."""
    ranks = {head.relation: rank for rank, head in enumerate(source_tree)}
    places = [*source_tree, Head(-1, 1, "context")]

    def tree(state: PassState) -> list[Head]:
        source, *later = state.lineage()
        current = [ranks.get(number, len(source_tree)) for number in range(len(source.relations))]
        for after in later:
            current = [min(current[parent] for parent in bits(parents)) for parents in after.parents]
        order = sorted(range(len(current)), key=current.__getitem__)
        return [places[current[number]]._replace(relation=number) for number in order]

    return tree


class _Taken(NamedTuple):
    """What the recursion has done up to and at one head."""

    consumed: int
    """The bit set of the relations that have been consumed so far."""
    declined: tuple[Match, ...] = ()
    """The matches that were applicable at a head which was left unchanged. A rival must take their relations."""
    application: Application | None = None
    decided: tuple[Decision, int] | None = None


class _Descent:
    """The recursion through one pass. It keeps a stack of its own, so that a deep tree cannot overflow Python's."""

    def __init__(
        self,
        state: PassState,
        heads: Sequence[Head],
        preference: Preference | None,
        dead_end: DeadEnd,
        successes: Callable[[], int],
    ) -> None:
        self._state, self._heads, self._preference = state, heads, preference
        self._dead_end, self._successes = dead_end, successes
        self._outranks = ranking(state.matcher, state.rules)
        self._path: list[_Taken] = []
        self._matches: dict[int, list[Match]] = defaultdict(list)
        for match in state.in_order(state.matches):
            for relation in match.relations:
                self._matches[relation].append(match)
        self._linked = {relation: 1 << relation for relation in range(len(state.relations))}
        """For each relation, the relations whose rules can compete with its own, or can change their conditions."""
        for conflict_set in state.conflict_sets:
            self._linked.update(dict.fromkeys(conflict_set.consumers, mask_of(list(conflict_set.consumers))))

    def translations(self) -> Iterator[None]:
        """Translate the whole tree in one way after another, and list the applications in `state.applied`."""
        state, path = self._state, self._path
        stack = [self._tau(self._heads[0].relation, _Taken(0))]
        while stack:
            taken = next(stack[-1], None)
            del path[len(stack) - 1 :]
            if taken is None:
                stack.pop()
                continue
            path.append(taken)
            if len(path) < len(self._heads):
                stack.append(self._tau(self._heads[len(path)].relation, taken))
            elif unopposed := [match for match in taken.declined if not match.mask & taken.consumed]:
                self._blame(unopposed[0].relations[0])
            else:
                state.applied = [step.application for step in path if step.application is not None]
                yield

    def _tau(self, relation: int, before: _Taken) -> Iterator[_Taken]:
        """Yield the translations of one head. A less specific rule is tried only if the better ones gave no result."""
        state, workspace, matcher = self._state, self._state.workspace, self._state.matcher
        if before.consumed >> relation & 1:
            yield _Taken(before.consumed, before.declined)
            return
        mark, successes = workspace.mark(), self._successes()
        free = [m for m in self._matches[relation] if not m.mask & before.consumed and m not in before.declined]
        # The rules of the heads above may have refined a sort, so the conditions are tested anew.
        statuses = {match: matcher.prove(match, matcher.assess(match, foresee=False)) for match in free}
        applicable = untried = [match for match in free if statuses[match].bindings]
        while untried:
            best = [m for m in untried if not any(self._outranks(rival.rule, m.rule) for rival in untried)]
            for match, decided in self._in_preferred_order(best):
                bindings = state.bindings_in_order(match, statuses[match].bindings)
                for base in matcher.applications(match, bindings):
                    matcher.budget.spend()
                    yield _Taken(before.consumed | match.mask, before.declined, Application(match, base), decided)
                    if self._successes() == successes and not self._is_blamed(relation):
                        return  # no other rule for this head can mend the failure
                workspace.undo(mark)
            if self._successes() > successes:
                return
            untried = [match for match in untried if match not in best]
        if relation in state.due or any(len(match.relations) == 1 for match in applicable):
            self._blame(relation)
        else:  # both languages share the relation, or a later stage translates it
            yield _Taken(before.consumed, (*before.declined, *applicable))

    def _in_preferred_order(self, matches: list[Match]) -> list[tuple[Match, tuple[Decision, int] | None]]:
        if self._preference is None or len(matches) == 1:
            return [(match, None) for match in matches]
        decision = decision_among(self._state, matches)
        return [(matches[place], (decision, place)) for place in self._preference(decision)]

    def _blame(self, relation: int) -> None:
        self._dead_end.masks[self._state.level] |= self._linked[relation]

    def _is_blamed(self, relation: int) -> bool:
        return bool(self._dead_end.masks[self._state.level] & self._linked[relation])

    def visits(self) -> Iterator[Visit]:
        """Yield what became of each head on the present path."""
        state, describe = self._state, self._state.workspace.signature.describe
        consumers = {number: step.match.rule for step in state.applied for number in step.match.relations}
        for head, taken in zip(self._heads, self._path, strict=True):
            rule, word = consumers.get(head.relation), describe(state.matcher.predicates[head.relation])
            targets = None if taken.application is None else taken.application.targets()
            words = None if targets is None else tuple(describe(state.workspace.type_of(node)) for node in targets)
            yield Visit(head.depth, head.slot, word, None if rule is None else rule.name, words)

    def decided(self) -> list[tuple[Decision, int]]:
        return [taken.decided for taken in self._path if taken.decided is not None]


class Recursion:
    """The `Selector` that translates words by recursion along a tree. It serves one search."""

    def __init__(self, tree: Tree, preference: Preference | None) -> None:
        self._tree, self._preference = tree, preference
        self._descents: dict[tuple[int, int], _Descent] = {}
        """The descents on the search's present path, by pass and by round."""

    def selects(self, state: PassState) -> bool:
        return bool(state.relations) and state.direction.translates_words(state.pass_index)

    def selections(self, state: PassState, dead_end: DeadEnd, successes: Callable[[], int]) -> Iterator[None]:
        descent = _Descent(state, self._tree(state), self._preference, dead_end, successes)
        key = state.pass_index, 0 if state.round is None else state.round.number
        for _ in descent.translations():
            self._descents = {other: found for other, found in self._descents.items() if other < key} | {key: descent}
            yield

    def annotated(self, result: Result) -> Result:
        """Add the course of the recursion to the result that the search has just found."""
        result.visits = tuple(visit for descent in self._descents.values() for visit in descent.visits())
        result.decided = [*result.decided, *(one for descent in self._descents.values() for one in descent.decided())]
        return result
