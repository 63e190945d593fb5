"""One pass on one input: its matches, and the output that a choice among them makes. Compiled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tfs.errors import Position
from tfs.hierarchy.bitsets import bits, mask_of
from tfs.limits import Budget, Limits
from tfs.logic.solver import Prover
from tfs.semantics.isomorphism import Bag
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.transfer.mint.matching import Binding, Computed, Match, Matcher
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.selection import Group, partition, ranking

_RELATIONS_PER_STEP = 8192
"""A group keeps bit sets that are as wide as the input. Charging for them lets `steps` bound the memory too."""


class Application:
    """A match that has been applied, and where the copy of its rule is mounted."""

    def __init__(self, match: Match, base: int) -> None:
        self.match = match
        self.base = base

    def targets(self) -> list[int]:
        return [self.base + offset for offset in self.match.rule.targets]


Link = tuple[Position, frozenset[int]]
"""A law, and the relations that it is applied to, as those that they count as."""


class History(NamedTuple):
    """What laws have done so far. Relations are named by their nodes."""

    new: frozenset[int] = frozenset()
    identities: Mapping[int, frozenset[int]] = {}
    links: frozenset[Link] = frozenset()

    def identity_of(self, relation: int) -> frozenset[int]:
        """The relations that one counts as: itself, unless a law made it."""
        return self.identities.get(relation) or frozenset([relation])


_NO_HISTORY = History()
_NO_STRAYS: set[int] = set()


class Run(NamedTuple):
    """What all frames of one search share."""

    direction: Direction
    workspace: Workspace
    limits: Limits
    budget: Budget
    prover: Prover


class Frame:
    """An input of the pass numbered `turn`, which `made_by` produced from the frame before: by a pass, or by a law."""

    def __init__(
        self,
        run: Run,
        relations: list[int],
        turn: int = 0,
        history: History | None = None,
        previous: Frame | None = None,
        parents: Sequence[int] = (),
        made_by: Sequence[Application] = (),
    ) -> None:
        self.run = run
        self.direction = direction = run.direction
        self.workspace = run.workspace
        self.relations = relations
        self.turn = turn
        self.history = history or _NO_HISTORY
        self.previous = previous
        self.parents = parents
        """For each relation, the set of the previous frame's relations that it came of."""
        self.made_by = made_by
        self.level: int = 0 if previous is None else previous.level + 1
        self.rules = direction.passes[turn]
        self.matcher = Matcher(run.workspace, relations, run.budget, run.prover, indexed=bool(self.rules.makers))
        self.due = direction.due(self.matcher.predicates, turn)
        """The relations of the source language, and the strays, that no later pass could consume."""
        self.strays = direction.strays(self.matcher.predicates) if previous is None else _NO_STRAYS
        """The relations that were in the wrong language in the input, and whose predicate no rule has replaced."""
        if previous is not None and previous.strays:
            self.strays = self._heirs_of_strays(previous)
        for number in self.strays:
            if direction.last_taker(self.matcher.predicates[number]) <= turn:
                self.due.add(number)
        self.matches: list[Match] = []
        self.forced: list[Match] = []
        """The matches that have no rival and leave no choice."""
        self.groups: list[Group] = []
        self.applied: list[Application] = []
        """The applications on the present path of the search."""
        self.under_laws = 0
        """The relations for which a law has been chosen."""
        self.law_depth_reached = False
        self._colours: list[int] | None = None
        self._origins: list[int] | None = None

    def _heirs_of_strays(self, previous: Frame) -> set[int]:
        before, now = previous.matcher.predicates, self.matcher.predicates
        return {
            number
            for number, parents in enumerate(self.parents)
            for parent in bits(parents)
            if parent in previous.strays and before[parent] == now[number]
        }

    def successor(
        self, output: dict[int, int], made_by: Sequence[Application], after_law: History | None = None
    ) -> Frame:
        """The frame of some relations, given with their parents: for the next pass, or after a law for this one."""
        turn = self.turn + (after_law is None)
        return Frame(self.run, list(output), turn, after_law or self.history, self, list(output.values()), made_by)

    def plan(self) -> None:
        """Sort the matches into those that are forced and groups."""
        self.forced, self.groups = [], []
        if not self.matches:
            return
        outranks = ranking(self.matcher, self.rules)
        for matches in partition(self.matches):
            if len(matches) == 1 and len(matches[0].prospect.bindings) == 1 and not matches[0].rule.calls:
                self.forced += matches
            else:
                self.matcher.budget.spend(len(self.relations) // _RELATIONS_PER_STEP)
                self.groups.append(Group(self.in_order(matches), outranks))
        if len(self.groups) > 1:
            # A later pass can tie groups together, and then the one that chooses first has its way.
            firsts = {group.matches[next(iter(group.options(group.start)), 0)]: group for group in self.groups}
            self.groups = [firsts[match] for match in self.in_order(list(firsts))]

    @property
    def is_last(self) -> bool:
        return self.turn + 1 == len(self.direction.passes)

    def lineage(self) -> list[Frame]:
        """The frames from the first to this one."""
        frames = [self]
        while frames[-1].previous is not None:
            frames.append(frames[-1].previous)
        return frames[::-1]

    def origins(self, components: Sequence[int]) -> list[int]:
        """For each relation, the set of the connected parts of the first frame that it came of."""
        if self._origins is None:
            origins = [mask_of([component]) for component in components]
            for frame in self.lineage()[1:]:
                if frame._origins is None:
                    frame._origins = [_union_at(origins, parents) for parents in frame.parents]
                origins = frame._origins
            self._origins = origins
        return self._origins

    def best_first(self, applications: list[Application]) -> list[Application]:
        """Applications by the ranks of their rules."""
        ties = len({one.match.rule for one in applications}) < len(applications)

        def key(application: Application) -> tuple[list[int], int, list[int]]:
            heading = application.match.rule.heading
            descending_rank = [-measure for measure in heading.rank]
            return descending_rank, heading.number, self.tie_break(application.match) if ties else []

        return sorted(applications, key=key)

    def in_order(self, matches: list[Match]) -> list[Match]:
        if len({match.rule for match in matches}) == len(matches):
            return sorted(matches, key=lambda match: match.rule.heading.number)
        return sorted(matches, key=lambda match: (match.rule.heading.number, self.tie_break(match)))

    def bindings_in_order(self, match: Match, bindings: Sequence[Binding]) -> Sequence[Binding]:
        """The ways in which a match's conditions hold, in an order that does not depend on that of the input."""
        if len(bindings) < 2:
            return bindings
        computed = [one for one in bindings if isinstance(one, Computed)]
        if computed:  # the solutions of one call keep their order
            return sorted(computed, key=lambda one: [*map(self._colour, one.relations)])
        workspace, rule = self.workspace, match.rule
        plain = [one for one in bindings if not isinstance(one, Computed)]
        places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for number in {n for predicate in rule.conditions[0].predicates for n in self.matcher.fitting(predicate)}:
            for place, node in enumerate(workspace.reachable(self.relations[number])):
                places[node].append((self._colour(number), place))
        describe = workspace.signature.describe
        return sorted(
            plain, key=lambda one: [(sorted(places[workspace.find(n)]), describe(workspace.type_of(n))) for n in one]
        )

    def tie_break(self, match: Match) -> list[int]:
        """An order on the matches of one rule that does not depend on the order of the input."""
        return [*map(self._colour, match.relations)]

    def _colour(self, number: int) -> int:
        if self._colours is None:
            workspace = self.workspace
            mark = workspace.mark()
            graph = workspace.extract(make_list(workspace, self.relations))
            workspace.undo(mark)
            bag = None if graph is None else Bag(workspace.signature, graph)
            self._colours = [0] * len(self.relations) if bag is None else [bag.colours[one] for one in bag.relations]
        return self._colours[number]


def _union_at(sets: list[int], places: int) -> int:
    found = 0
    while places:
        place = places.bit_length() - 1
        found |= sets[place]
        places ^= 1 << place
    return found
