"""An MRS while it is rewritten. States share the members that a rule leaves alone, so nothing here is changed."""

from __future__ import annotations

from collections.abc import Sequence

from tfs.limits import Budget
from tfs.structure.matching import assignments
from tfs.transfer.ordered.sorts import Sort, Value

LBL, LTOP, INDEX, HARG, LARG = "LBL", "LTOP", "INDEX", "HARG", "LARG"
IARG1, IARG2 = "IARG1", "IARG2"


class Member:
    """A relation, a handle constraint, or the hook with LTOP and INDEX. Variables are numbers; LBL is a role too."""

    __slots__ = ("constant", "predicate", "roles", "span")

    def __init__(
        self, predicate: Value, roles: dict[str, int], constant: Value | None, span: tuple[int, int] | None
    ) -> None:
        self.predicate = predicate
        self.roles = roles
        self.constant = constant
        self.span = span


class Mrs:
    __slots__ = ("constraints", "ditched", "hook", "icons", "relations", "sorts")

    def __init__(
        self,
        hook: Member,
        relations: list[Member],
        constraints: list[Member],
        sorts: list[Sort],
        ditched: bool,
        icons: Sequence[Member] = (),
    ) -> None:
        self.hook = hook
        self.relations = relations
        self.constraints = constraints
        self.sorts = sorts
        """The sort of each variable."""
        self.ditched = ditched
        """Whether a role may still hold a variable with `DITCH +`."""
        self.icons = icons
        """The individual constraints, which an MRS has as it enters and leaves transfer. No rule sees them."""

    def outline(self) -> int:
        """A number that MRSs with the same predicates and constants share."""
        total = 0
        for member in self.relations:
            total += (hash(member.predicate) * 31 + hash(member.constant)) % 1_000_003
        return total

    def colours(self, members: list[Member]) -> list[int]:
        """For each member, a number that does not depend on the names of variables."""
        colours = []
        for member in members:
            colour = hash((member.predicate, member.constant)) >> 8
            for role, variable in member.roles.items():
                colour += hash((role, self.sorts[variable])) >> 8
            colours.append(colour)
        return colours

    def members(self, with_index: bool) -> list[Member]:
        hook = self.hook
        if not with_index:
            hook = Member("", {role: one for role, one in hook.roles.items() if role != INDEX}, None, None)
        return [hook, *self.relations, *self.constraints]


class _Renaming:
    """A bijection between the variables of two MRSs, which grows as members are paired."""

    def __init__(self, ours: Mrs, theirs: Mrs) -> None:
        self._ours, self._theirs = ours, theirs
        self._images: dict[int, int] = {}
        self._taken: set[int] = set()

    def mark(self) -> int:
        return len(self._images)

    def undo(self, mark: int) -> None:
        while len(self._images) > mark:
            self._taken.remove(self._images.popitem()[1])

    def fit(self, ours: Member, theirs: Member) -> bool:
        if ours.predicate != theirs.predicate or ours.constant != theirs.constant:
            return False
        for role, variable in ours.roles.items():
            image = theirs.roles.get(role)
            if image is None or self._ours.sorts[variable] is not self._theirs.sorts[image]:
                return False
            if self._images.get(variable) != image:
                if variable in self._images or image in self._taken:
                    return False
                self._images[variable] = image
                self._taken.add(image)
        return len(ours.roles) == len(theirs.roles)


def same(ours: Mrs, theirs: Mrs, with_index: bool, budget: Budget) -> bool:
    """Whether two MRSs differ only in order and in the names of their variables."""
    left, right = ours.members(with_index), theirs.members(with_index)
    left_colours, right_colours = ours.colours(left), theirs.colours(right)
    if sorted(left_colours) != sorted(right_colours):
        return False
    alike: dict[int, list[int]] = {}
    for number, colour in enumerate(right_colours):
        alike.setdefault(colour, []).append(number)
    choices = [alike[colour] for colour in left_colours]
    order = _connected_order(left, choices)
    renaming = _Renaming(ours, theirs)
    patterns, options = [left[number] for number in order], [choices[number] for number in order]
    return next(assignments(renaming, renaming.fit, patterns, options, right, (), budget), None) is not None


def _connected_order(members: list[Member], choices: list[list[int]]) -> list[int]:
    """Members without a choice, then each next to an earlier one if it can be, so that a wrong guess fails early."""
    order = [number for number in range(len(members)) if len(choices[number]) == 1]
    rest = [number for number in range(len(members)) if len(choices[number]) > 1]
    known = {variable for number in order for variable in members[number].roles.values()}
    while rest:
        chosen = rest[0]
        for number in rest:
            if not known.isdisjoint(members[number].roles.values()):
                chosen = number
                break
        rest.remove(chosen)
        order.append(chosen)
        known.update(members[chosen].roles.values())
    return order
