"""An MRS as plain records. Variables are numbers, and roles have the names that they have in SimpleMRS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import Factory, define

from tfs.limits import Budget
from tfs.semantics.mrs.values import Value
from tfs.structure.matching import assignments

TYPE = ""
"""Where a variable's type is listed among its properties, this is its key."""


@define(eq=False)
class VariableType:
    """What is known of a variable. Unlike a node, a variable need not have all the properties of its type."""

    type: Value
    properties: Mapping[str, Value]

    def values(self) -> dict[str, Value]:
        """Return the properties, with the type under the key `TYPE`."""
        return {TYPE: self.type, **self.properties}


@define(eq=False)
class Predication:
    """An elementary predication, with LBL among its roles. Constraints and the hook have the same form."""

    predicate: Value
    roles: dict[str, int]
    constant: Value | None = None
    span: tuple[int, int] | None = None
    surface: Mapping[str, str] | None = None
    """The texts that PyDelphin calls `lnk`, `surface` and `base`, as far as they are given."""


@define(eq=False)
class FlatMrs:
    """An MRS. Rewriting shares predications between MRSs, so nothing is changed once it has been built."""

    hook: Predication = Factory(lambda: Predication("", {}))
    """The roles LTOP and INDEX, as far as the MRS has them."""
    relations: list[Predication] = Factory(list)
    hcons: list[Predication] = Factory(list)
    variables: list[VariableType] = Factory(list)
    icons: list[Predication] = Factory(list)
    names: Sequence[str] = ()
    """The name of each variable, if the names are to be kept."""
    surface: Mapping[str, str] | None = None
    """The texts that PyDelphin calls `lnk`, `surface` and `identifier`, as far as they are given."""

    def predications(self) -> list[Predication]:
        """Return the hook, the relations, the handle constraints and the individual constraints."""
        return [self.hook, *self.relations, *self.hcons, *self.icons]

    def fingerprint(self) -> int:
        """Return a number that all MRSs with the same predicates and constants share."""
        return sum([hash((relation.predicate, relation.constant)) for relation in self.relations])

    def is_isomorphic(self, other: FlatMrs, budget: Budget) -> bool:
        """Return whether two MRSs differ only in order and numbering. Equal variable types must be one object."""
        ours, theirs = self._by_colour(), other._by_colour()
        if ours.keys() != theirs.keys() or any(len(ours[colour]) != len(theirs[colour]) for colour in ours):
            return False
        patterns, pool, candidates = list[Predication](), list[Predication](), list[range]()
        for colour in sorted(ours, key=lambda colour: len(ours[colour])):
            patterns += ours[colour]
            candidates += [range(len(pool), len(patterns))] * len(ours[colour])
            pool += theirs[colour]
        order, renaming = _connected_order(patterns, candidates), _Renaming(self, other)
        patterns, candidates = [patterns[n] for n in order], [candidates[n] for n in order]
        return next(assignments(renaming, renaming.try_match, patterns, candidates, pool, (), budget), None) is not None

    def _by_colour(self) -> dict[int, list[Predication]]:
        """Group the predications by a hash that does not depend on the numbers of the variables."""
        groups: dict[int, list[Predication]] = {}
        for predication in self.predications():
            colour = hash((predication.predicate, predication.constant))
            for role, variable in predication.roles.items():
                colour += hash((role, self.variables[variable]))
            groups.setdefault(colour, []).append(predication)
        return groups


def _connected_order(predications: list[Predication], candidates: list[range]) -> list[int]:
    """Put each predication that has a choice next to an earlier one if possible, so that a wrong guess fails early."""
    order = [n for n in range(len(predications)) if len(candidates[n]) == 1]
    rest = list(range(len(order), len(predications)))
    known = {variable for n in order for variable in predications[n].roles.values()}
    while rest:
        order.append(next((n for n in rest if not known.isdisjoint(predications[n].roles.values())), rest[0]))
        rest.remove(order[-1])
        known.update(predications[order[-1]].roles.values())
    return order


class _Renaming:
    """A bijection between the variables of two MRSs, which grows as their predications are paired."""

    def __init__(self, ours: FlatMrs, theirs: FlatMrs) -> None:
        self._ours, self._theirs, self._images = ours.variables, theirs.variables, dict[int, int]()

    def mark(self) -> int:
        return len(self._images)

    def undo(self, mark: int) -> None:
        while len(self._images) > mark:
            self._images.popitem()

    def try_match(self, ours: Predication, theirs: Predication) -> bool:
        is_alike = ours.predicate == theirs.predicate and ours.constant == theirs.constant
        if not is_alike or ours.roles.keys() != theirs.roles.keys():
            return False
        for role, variable in ours.roles.items():
            if self._images.get(variable) != (image := theirs.roles[role]):
                is_free = variable not in self._images and image not in self._images.values()
                if not is_free or self._ours[variable] is not self._theirs[image]:
                    return False
                self._images[variable] = image
        return True
