"""What a dead end depends on, so that the search jumps back over the choices that cannot mend it (Prosser 1993)."""

from __future__ import annotations

from collections import defaultdict

from tfs.hierarchy.base import TOP
from tfs.hierarchy.bitsets import bits
from tfs.structure.kernel import Workspace
from tfs.transfer.mint.frame import Frame
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.rule import Rule

_ANYWHERE = 1 << 30
_MOST_COMPARISONS = 2000
"""Of rules with wanted predicates. Beyond it, finding out which choices to skip costs more than trying them."""


class Conflict:
    """A failure in `frame`, which recurs unless some relation of `masks` is treated otherwise.

    An earlier pass could also mend it by making or removing a relation that a rule looks for. `wanted` holds such
    predicates, each with the number of shared nodes across which the rule can see it.
    """

    def __init__(self, frame: Frame, relations: int = 0) -> None:
        self.frame = frame
        self.masks: dict[int, int] = defaultdict(int, {frame.level: relations})
        """For each level, a set of its frame's relations."""
        self.wanted: dict[int, int] = {}
        self.values_matter = False

    def absorb(self, other: Conflict) -> None:
        for level, mask in other.masks.items():
            self.masks[level] |= mask
        for predicate, reach in other.wanted.items():
            self._want(predicate, reach)
        self.values_matter |= other.values_matter

    def _want(self, predicate: int, reach: int) -> None:
        self.wanted[predicate] = max(reach, self.wanted.get(predicate, 0))

    def trace_back(self, level: int) -> None:
        """Restate the conflict in terms of an earlier frame."""
        while self.frame.level > level:
            frame, previous = self.frame, self.frame.previous
            assert previous is not None
            workspace, mask = frame.workspace, self.masks.pop(frame.level, 0)
            for rule in {
                rule for number in bits(mask) for rule in frame.rules.takers(frame.matcher.predicates[number])
            }:
                if not _could_match(rule, frame):
                    continue
                self.values_matter = True
                looked_for = _looked_for(rule)
                for predicate in looked_for if len(looked_for) > 1 else ():
                    self._want(predicate, _reach(workspace, rule))
            for number in bits(mask):
                self.masks[previous.level] |= frame.parents[number]
            self.frame = previous
            if self.values_matter and (previous.groups or previous.under_laws):
                self._add_suppliers(previous)
            if self.wanted and previous.previous is not None:
                self._want_their_sources(previous)

    def _add_suppliers(self, frame: Frame) -> None:
        """Blame the matches nearby that touch a wanted predicate, or that change more than their own relations."""
        includes, distances = frame.workspace.type_subsumes, _distances(frame, self.masks[frame.level])
        horizon = max(self.wanted.values(), default=0) + 1

        def matters(match: Match) -> bool:
            distance, rule = min(distances.get(number, _ANYWHERE) for number in match.relations), match.rule
            if distance <= horizon and (match.prospect.refines or rule.changes or rule.moves_scope):
                return True
            touched = [*rule.products, *(frame.matcher.predicates[number] for number in match.relations)]
            return any(
                (distance <= reach or rule.bindings) and includes(predicate, type_)
                for predicate, reach in self.wanted.items()
                for type_ in touched
            )

        for match in filter(matters, frame.matches):
            self.masks[frame.level] |= match.mask
        if any(distances.get(number, _ANYWHERE) <= horizon for number in bits(frame.under_laws)):
            self.masks[frame.level] |= frame.under_laws

    def _want_their_sources(self, frame: Frame) -> None:
        """A pass before this frame could supply what makes one of its rules give or take a wanted predicate."""
        meet = frame.workspace.meet
        wanted = dict(self.wanted)
        if wanted.get(TOP) == _ANYWHERE or len(wanted) * len(frame.rules.makers) > _MOST_COMPARISONS:
            self.wanted = {TOP: _ANYWHERE}
            return
        frame.matcher.budget.spend(len(frame.rules.rules) // 100)
        for rule in frame.rules.makers:
            for predicate, reach in wanted.items():
                if any(meet(predicate, type_) >= 0 for type_ in (*rule.products, *rule.predicates)):
                    for source in _looked_for(rule):
                        self._want(source, min(reach + _reach(frame.workspace, rule), _ANYWHERE))


def _could_match(rule: Rule, frame: Frame) -> bool:
    """False if the rule needs a predicate that is in no frame so far, and that no earlier rule or law makes."""
    earlier = frame.lineage()[: None if frame.rules.laws else -1]
    return all(
        any(one.matcher.fitting(predicate) for one in (frame, *earlier))
        or any(one.rules.may_make(predicate, frame.workspace) for one in earlier)
        for predicate in rule.needs
    )


def _looked_for(rule: Rule) -> list[int]:
    return [*rule.predicates, *(predicate for condition in rule.conditions for predicate in condition.predicates)]


def _reach(workspace: Workspace, rule: Rule) -> int:
    """Across how many shared nodes one relation of a rule can be from another."""
    offsets = [*rule.sources, *(offset for condition in rule.conditions for offset in condition.relations)]
    mark = workspace.mark()
    base = workspace.copy_in(rule.graph)
    for node, pattern in (test for condition in rule.conditions for test in condition.tests):
        workspace.redirect(base + pattern, base + node)
    apart = any(workspace.components([base + offset for offset in offsets]))
    workspace.undo(mark)
    return _ANYWHERE if apart else len(offsets) - 1


def _distances(frame: Frame, start: int) -> dict[int, int]:
    """For each relation that is connected to a set of them, the number of shared nodes on the way."""
    nodes = [frame.workspace.reachable(relation) for relation in frame.relations]
    users: dict[int, list[int]] = defaultdict(list)
    for number, own in enumerate(nodes):
        for node in own:
            users[node].append(number)
    distances = dict.fromkeys(bits(start), 0)
    queue = list(distances)
    for number in queue:
        for other in (other for node in nodes[number] for other in users.pop(node, ())):
            if other not in distances:
                distances[other] = distances[number] + 1
                queue.append(other)
    return distances
