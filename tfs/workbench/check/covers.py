"""The part of a predicate's inputs that each rule takes, and what the rules leave between them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from tfs.errors import LimitError
from tfs.hierarchy.base import TOP
from tfs.structure.description import Call
from tfs.structure.graph import Path
from tfs.structure.lists import items_of
from tfs.transfer.mint.rule import Condition, Rule
from tfs.workbench.check.regions import Box, Sharing, box_of, sharing_of, within, without
from tfs.workbench.check.survey import Survey, assume, relations_of

_SOLUTIONS = 64


class Cover(NamedTuple):
    """A part of a predicate's inputs that a rule takes."""

    rule: Rule
    place: int
    box: Box
    sharing: Sharing = ()
    is_sure: bool = True
    """False if the rule has calls that the types could not decide."""

    @property
    def is_local(self) -> bool:
        """Whether the rule needs no other relation."""
        return len(self.rule.needs) == 1 and not self.rule.heading.is_law

    @property
    def has_open_calls(self) -> bool:
        """Whether the rule may fail on values that its box holds."""
        return not self.is_sure or any(exception.calls for exception in self.rule.exceptions)


class Covers:
    """Works out the covers of one predicate. `region` is its most general relation."""

    def __init__(self, survey: Survey, region: bytes) -> None:
        self._survey, self._workspace, self._region = survey, survey.workspace, region

    def copy_in(self, rule: Rule, place: int) -> tuple[int, int] | None:
        """The predicate's relation matched by a rule whose `if` is made true, and where that rule is."""
        workspace = self._workspace
        workspace.undo(0)
        relation, base = workspace.copy_in(self._region), workspace.copy_in(rule.graph)
        fits = workspace.unify(base + rule.sources[place], relation) and assume(workspace, base, rule.condition)
        return (relation, base) if fits else None

    def of(self, rule: Rule, place: int) -> list[Cover]:
        """One for each solution of the rule's calls."""
        mounted = self.copy_in(rule, place)
        if mounted is None:
            return []
        if rule.needed_calls:
            return self._solved(rule, place, mounted, rule.needed_calls)
        cover = self._cover(rule, place, mounted[0])
        return [cover._replace(box=self._as_written(rule, place, cover.box))]

    def _cover(self, rule: Rule, place: int, relation: int) -> Cover:
        workspace, region = self._workspace, self._region
        return Cover(rule, place, box_of(workspace, region, relation), sharing_of(workspace, region, relation))

    def _solved(self, rule: Rule, place: int, mounted: tuple[int, int], calls: Sequence[Call]) -> list[Cover]:
        """The relation under each solution of some calls. Calls that cannot be run to their end leave it as it is."""
        workspace, (relation, base), mark = self._workspace, mounted, self._workspace.mark()
        unsure = [self._cover(rule, place, relation)._replace(is_sure=False)]
        # Fixed nodes show which tests a richer input could pass; free ones may be merged, as an input may have them.
        for fixed in (relations_of(rule, base), []):
            workspace.undo(mark)
            workspace.fix(fixed)
            solver = self._survey.prover().solver(workspace)
            try:
                covers = [self._cover(rule, place, relation) for _ in islice(solver.solutions(calls, base), _SOLUTIONS)]
            except LimitError:
                return unsure
            if solver.undecided or solver.stuck or len(covers) == _SOLUTIONS:
                return unsure
            if covers:
                break
        return covers

    def _as_written(self, rule: Rule, place: int, box: Box) -> Box:
        """A role that is declared as `top`, and that a rule only hands on, is not said to have any other values."""
        workspace = self._workspace
        if not box:
            return box
        written = items_of(workspace, items_of(workspace, workspace.copy_in(rule.source_side))[0])[place]
        roots = (workspace.copy_in(self._region), written)

        def is_open(path: Path) -> bool:
            return all((node := workspace.follow(root, path)) >= 0 and workspace.type_of(node) == TOP for root in roots)

        return tuple(one for one in box if not is_open(one[0]))

    def left_by(self, covers: Sequence[Cover]) -> list[bytes]:
        """The relations that none of some rules takes. What a rule's `unless` says of the relation alone counts."""
        workspace, budget = self._workspace, self._survey.budget()
        covers = [one for one in covers if not one.sharing]
        excepting = [one for one in covers if any(not exception.relations for exception in one.rule.exceptions)]
        left = without(workspace, [self._region], [one.box for one in covers if one not in excepting], budget)
        for cover in excepting:
            tests = [one for one in cover.rule.exceptions if not one.relations]
            spared = [part for one in tests for part in self._excepted(cover, one) if part.is_sure]
            inside = [piece for part in spared for piece in within(workspace, left, part.box, part.sharing)]
            left = [*without(workspace, left, [cover.box], budget), *inside]
        return list(dict.fromkeys(left))

    def _excepted(self, cover: Cover, exception: Condition) -> list[Cover]:
        mounted = self.copy_in(cover.rule, cover.place)
        if mounted is None or not assume(self._workspace, mounted[1], exception):
            return []
        return self._solved(cover.rule, cover.place, mounted, exception.calls)
