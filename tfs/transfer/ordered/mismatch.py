"""Why a rule does not match an MRS: a second, slower match that notes how far it came."""

from __future__ import annotations

from typing import Literal

from attrs import frozen

from tfs.limits import Budget, Limits
from tfs.transfer.ordered.exchange import predicate_name, variable_name
from tfs.transfer.ordered.matcher import Matcher
from tfs.transfer.ordered.mrs import HARG, LARG, Member, Mrs
from tfs.transfer.ordered.rule import CONSTRAINT, HOOK, OrderedRule, Pattern, Role
from tfs.transfer.ordered.search import HIGHEST_RANK
from tfs.transfer.ordered.sorts import SUBSUME, Sorts, Value


@frozen
class Mismatch:
    """What stands in the way, in `part`: CONTEXT, INPUT, FILTER or FLAGS."""

    part: str
    message: str
    progress: int
    """How many of the rule's patterns did match. Of several mismatches, the one with most is the nearest miss."""
    members: tuple[Member, ...] = ()
    """The members of the MRS that it is about."""
    path: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    """The role and the property at fault; for a clash of types, the one that is wanted and the one found."""

    @property
    def kind(self) -> Literal["filter", "flags", "clash", "partner"]:
        if self.part in ("FILTER", "FLAGS"):
            return "filter" if self.part == "FILTER" else "flags"
        return "clash" if self.members else "partner"

    def __str__(self) -> str:
        return self.message


def mismatch(
    sorts: Sorts, rule: OrderedRule, mrs: Mrs, limits: Limits, focus: tuple[Pattern, Member] | None = None
) -> Mismatch | None:
    """The obstacle on the way that came furthest, or None if the rule applies. `focus` fixes one pattern's member."""
    return _Inquiry(sorts, rule, mrs, limits, focus).run()


class _Inquiry:
    def __init__(
        self, sorts: Sorts, rule: OrderedRule, mrs: Mrs, limits: Limits, focus: tuple[Pattern, Member] | None
    ) -> None:
        self._sorts, self._rule, self._mrs, self._focus = sorts, rule, mrs, focus
        self._matcher = Matcher(sorts, mrs, Budget(limits, "steps", f"matching the rule {rule}"))
        self._reached = 0
        self._nearest: tuple[tuple[int, int], Mismatch] | None = None

    def run(self) -> Mismatch | None:
        rule, matcher, everything = self._rule, self._matcher, len(self._rule.patterns)
        if rule.patterns and not self._mrs.relations:
            return Mismatch(rule.patterns[0].part, "the MRS has no relations", 0)
        options = matcher.options(rule.patterns)[0]
        for pattern, some in zip(rule.patterns, options, strict=True):
            if not some:
                test = pattern.predicate
                wanted = f"relation that fits {self._shown(test.value)}" if test else "handle constraint"
                return Mismatch(pattern.part, f"{_place(pattern)}: the MRS has no {wanted}", 0)
        matcher.start(rule)
        obstacle = None
        for members in matcher.ways(rule.patterns, (), self._fit):
            left = [one for one in self._mrs.relations if one not in members] if rule.exhaustive else []
            if left:
                message = f"the rule is EXHAUSTIVE, but does not match {self._list(left)}"
                obstacle = Mismatch("FLAGS", message, everything, tuple(left))
            elif rule.filter and (found := matcher.filtered(rule, members)) is not None:
                found = [one for one in found if one is not self._mrs.hook] or found
                obstacle = Mismatch("FILTER", f"FILTER matches {self._list(found)}", everything, tuple(found))
            elif rule.optional and rule.rank > HIGHEST_RANK:
                return Mismatch("FLAGS", f"it matches, but its RANK {rule.rank} is above {HIGHEST_RANK}", everything)
            else:
                return None
        if obstacle is None and self._nearest is not None and self._nearest[0][0] >= self._reached:
            return self._nearest[1]
        if obstacle is None:
            pattern = rule.patterns[self._reached]
            message = f"{_place(pattern)}: each relation that could fit is taken by an earlier part of the rule"
            return Mismatch(pattern.part, message, self._reached)
        return obstacle

    def _fit(self, pattern: Pattern, member: Member) -> bool:
        if self._focus is not None and (pattern is self._focus[0]) != (member is self._focus[1]):
            return False
        matcher, level = self._matcher, self._rule.patterns.index(pattern)
        mark = matcher.mark()
        if matcher.fit(pattern, member):
            self._reached = max(self._reached, level + 1)
            return True
        matcher.undo(mark)
        passed, reason = self._reason(pattern, member)
        if self._nearest is None or (level, passed) > self._nearest[0]:
            message = f"{_place(pattern)} does not match {self._list([member])}: {reason}"
            fault = self._fault(pattern, member, passed)
            self._nearest = (level, passed), Mismatch(pattern.part, message, level, (member,), *fault)
        return False

    def _fault(self, pattern: Pattern, member: Member, passed: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The path and the types of what `_reason` has just found."""
        if not 0 < passed <= len(pattern.roles):
            return ("CARG" if passed else "PRED",), ()
        role = pattern.roles[passed - 1]
        if role.name not in member.roles or self._matcher.bound[role.slot] is not None:
            return (role.name,), ()
        name, *values = next(role.demand.clashes(self._matcher.sorts[member.roles[role.name]]))
        return (role.name, *filter(None, name.split("."))), tuple(self._shown(one) for one in values if one is not None)

    def _reason(self, pattern: Pattern, member: Member) -> tuple[int, str]:
        """The first thing that does not fit, and the number of those before it."""
        matcher = self._matcher
        alone = Pattern(pattern.part, pattern.kind, pattern.number, [])
        alone.predicate_slot = pattern.predicate_slot
        if not matcher.fit(alone, member):
            return 0, f"its PRED would have to be {self._shown(matcher.bound[pattern.predicate_slot])}"
        for passed, role in enumerate(pattern.roles, 1):
            alone.roles = [role]
            if not matcher.fit(alone, member):
                return passed, self._role_reason(role, member)
        if member.constant is None:
            return len(pattern.roles) + 1, "it has no CARG, which FLAGS requires"
        wanted = pattern.constant.value if pattern.constant else matcher.bound[pattern.constant_slot]
        return len(pattern.roles) + 1, f"its CARG is {self._shown(member.constant)}, not {self._shown(wanted)}"

    def _role_reason(self, role: Role, member: Member) -> str:
        variable, bound = member.roles.get(role.name), self._matcher.bound[role.slot]
        if variable is None:
            return f"it has no {role.name}, which FLAGS requires"
        said = f"its {role.name} is {self._variable(variable)}"
        if bound is not None:
            return f"{said}, but the rule needs {self._variable(bound)} there"
        name, wanted, found = next(role.demand.clashes(self._matcher.sorts[variable]))
        test = role.demand.tests.get(name)
        has = f"which has no {name}" if found is None else f"whose {name or 'type'} is {self._shown(found)}"
        asks = "the rule needs" if test is None else f"{test} needs {'at least' if test == SUBSUME else 'exactly'}"
        return f"{said}, {has}, but {asks} {self._shown(wanted)}"

    def _variable(self, variable: int) -> str:
        return variable_name(self._sorts, self._mrs, variable)

    def _shown(self, value: Value) -> str:
        return f'"{value}"' if isinstance(value, str) else self._sorts.name(value)

    def _list(self, members: list[Member]) -> str:
        def shown(member: Member) -> str:
            if member not in self._mrs.constraints:
                return "the top and index" if member is self._mrs.hook else predicate_name(self._sorts, member)
            high, low = (self._variable(member.roles[role]) for role in (HARG, LARG))
            return f"{high} {self._sorts.name(member.predicate)} {low}"

        return ", ".join(map(shown, members))


def _place(pattern: Pattern) -> str:
    if pattern.kind == HOOK:
        return pattern.part
    return f"{'handle constraint' if pattern.kind == CONSTRAINT else 'relation'} {pattern.number + 1} of {pattern.part}"
