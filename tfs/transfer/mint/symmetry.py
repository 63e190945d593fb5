"""Recognising a state of the search that has been explored before, in another order or with twins exchanged.

Twins are relations that differ only in nodes which nothing else uses. Without this, thirty copies of a word with two
readings would take a billion steps to give their thirty-one results.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from tfs.hierarchy.bitsets import bits
from tfs.structure.lists import make_list
from tfs.transfer.mint.conflict import Conflict
from tfs.transfer.mint.frame import Application, Frame
from tfs.transfer.mint.rule import Rule


class Explored:
    """The choices of one frame that are exhausted. Must be made before any match is applied to the frame."""

    def __init__(self, frame: Frame, components: Sequence[int]) -> None:
        self._frame = frame
        self._twins = _twins(frame, components)
        self._outcomes: dict[tuple[int, int], dict[Hashable, Conflict | None]] = defaultdict(dict)
        self._held: dict[int, Application] = {}
        self._effects: dict[Rule, Hashable] = {}

    def _effect(self, rule: Rule) -> Hashable:
        """A rule without its conditions, so that the alternatives of an `or` count as one."""
        if rule not in self._effects:
            workspace, mark = self._frame.workspace, self._frame.workspace.mark()
            parts = rule.notation.read(workspace, "rule", workspace.copy_in(rule.graph)) or []
            graph = workspace.extract(make_list(workspace, [part for part in (parts[0], *parts[3:]) if part >= 0]))
            workspace.undo(mark)
            # Among wrappers and changed indices, it also matters which rule is the better.
            self._effects[rule] = graph, (rule.heading.rank, rule.position) if rule.moves_scope or rule.changes else ()
        return self._effects[rule]

    def _key(self, applied: Sequence[Application]) -> Hashable:
        """What the applications come to, whatever their order. One that binds tags or calls is like no other."""
        self._held.update((id(one), one) for one in applied if one.match.rule.bindings or one.match.rule.calls)
        twins = self._twins
        return frozenset(
            Counter(
                id(one)
                if id(one) in self._held
                else (self._effect(one.match.rule), *[twins.get(n, 1 << n) for n in one.match.relations])
                for one in applied
            ).items()
        )

    def record(self, group: int, applied: Sequence[Application], conflict: Conflict | None) -> None:
        """Note the conflict that all choices after some applications ended in, or None if one gave a result."""
        self._outcomes[group, len(applied)][self._key(applied)] = conflict and self._for_all_twins(conflict)

    def recall(self, group: int, applied: Sequence[Application]) -> Conflict | bool:
        """The conflict that a like state ended in, True if it gave results, and False if there was none."""
        outcomes = self._outcomes.get((group, len(applied)))
        if not outcomes or (key := self._key(applied)) not in outcomes:
            return False
        conflict = outcomes[key]
        return True if conflict is None else self._for_all_twins(conflict)

    def _for_all_twins(self, conflict: Conflict) -> Conflict:
        copy, level = Conflict(self._frame), self._frame.level
        copy.absorb(conflict)
        for number in bits(copy.masks[level]) if self._twins else ():
            copy.masks[level] |= self._twins.get(number, 0)
        return copy


def _twins(frame: Frame, components: Sequence[int]) -> dict[int, int]:
    """For each relation that has twins, the set of them all."""
    workspace, predicates = frame.workspace, frame.matcher.predicates
    numbers = {number for group in frame.groups for number in group.takers}
    counts = Counter(predicates[number] for number in numbers)
    numbers = {number for number in numbers if counts[predicates[number]] > 1}
    if not numbers:
        return {}
    for rule in {match.rule for match in frame.matches if match.rule.bindings}:
        for predicate in rule.conditions[0].predicates:  # the target side could come to use their nodes
            numbers.difference_update(frame.matcher.fitting(predicate))
    # The check for lost connections tells relations apart by the parts of the input that they came of.
    origins = frame.origins(components)
    heirs = Counter(component for own in origins for component in bits(own))
    nodes = [workspace.reachable(relation) for relation in frame.relations]
    users = Counter(node for own in nodes for node in own)
    classes: dict[Hashable, int] = defaultdict(int)
    for number in numbers:
        shared = tuple([node if users[node] > 1 else -1 for node in nodes[number]])
        origin = frozenset(component if heirs[component] > 1 else -1 for component in bits(origins[number]))
        parents = frame.parents[number] if len(origin) > 1 else 0
        classes[workspace.extract(frame.relations[number]), shared, origin, parents] |= 1 << number
    return {number: mask for mask in classes.values() if mask.bit_count() > 1 for number in bits(mask)}
