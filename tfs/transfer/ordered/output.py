"""The MRS that a solution leads to."""

from __future__ import annotations

import re

from tfs.transfer.ordered.matcher import Matcher
from tfs.transfer.ordered.mrs import LBL, Member, Mrs
from tfs.transfer.ordered.rule import RELATION, OrderedRule, Product, Role
from tfs.transfer.ordered.sorts import Sort, Value

UPCASE, DOWNCASE = "+upcase+", "+downcase+"
_GROUP = re.compile(r"\$(\d{1,9})|\$\{(\d{1,9})\}")


class Output:
    """Applies the solution that a matcher holds, which it leaves as it is."""

    def __init__(self, matcher: Matcher, rule: OrderedRule, members: list[Member]) -> None:
        self._mrs, self._rule, self._members = matcher.mrs, rule, members
        self._sorts, self._bound = list(matcher.sorts), list(matcher.bound)
        self._ditched = False
        self._drops = matcher.mrs.ditched
        for entry in matcher.trail:
            if entry < 0:
                sort = self._sorts[~entry]
                self._sorts[~entry] = sort.settled
                self._drops = self._drops or sort.is_ditched

    def build(self) -> Mrs:
        mrs, rule = self._mrs, self._rule
        hook, relations, constraints = mrs.hook, list(mrs.relations), mrs.constraints
        span = None
        for place in rule.consumed:
            member = self._members[place]
            pattern = rule.patterns[place]
            if pattern.kind == RELATION:
                relations.remove(member)
                span = _joined(span, member.span)
            elif member in constraints:
                constraints = list(constraints)
                constraints.remove(member)
        if self._drops:
            for place in range(len(relations)):
                relations[place] = self._without_ditched(relations[place])
        for product in rule.new_relations:
            relations.append(self._relation(product, span))
        for product in rule.new_constraints:
            constraints = [*constraints, Member(product.predicate, self._roles(product.roles, False), None, None)]
        if rule.hook:
            # An MRS without a top or an index does not get one that nothing else mentions.
            roles = [role for role in rule.hook if role.name in hook.roles or self._bound[role.slot] is not None]
            hook = Member("", {**hook.roles, **self._roles(roles, False)}, None, None)
        return Mrs(hook, relations, constraints, self._sorts, self._ditched)

    def _fresh(self, sort: Sort) -> int:
        self._sorts.append(sort.settled)
        return len(self._sorts) - 1

    def _roles(self, roles: list[Role], drops: bool) -> dict[str, int]:
        found = {}
        for role in roles:
            variable = self._bound[role.slot]
            if variable is None:
                variable = self._bound[role.slot] = self._fresh(role.demand.sort)
            sort = self._sorts[variable]
            if not (drops and sort.is_ditched) or role.name == LBL:
                found[role.name] = variable
        return found

    def _without_ditched(self, member: Member) -> Member:
        roles = {}
        for role, variable in member.roles.items():
            sort = self._sorts[variable]
            if not sort.is_ditched or role == LBL:
                roles[role] = variable
        return (
            member if len(roles) == len(member.roles) else Member(member.predicate, roles, member.constant, member.span)
        )

    def _filled(self, slot: int, default: Value | None) -> Value | None:
        value: Value | None = None if slot < 0 else self._bound[slot]
        return default if value is None else value

    def _relation(self, product: Product, span: tuple[int, int] | None) -> Member:
        if product.copies >= 0:
            original = self._without_ditched(self._members[product.copies])
            member = Member(original.predicate, dict(original.roles), original.constant, span)
        else:
            constant = self._filled(product.constant_slot, product.constant)
            member = Member(product.predicate, self._roles(product.roles, True), constant, span)
            if product.predicate_slot >= 0 and self._bound[product.predicate_slot] is not None:
                member.predicate = self._bound[product.predicate_slot]
        if product.new_predicate is not None:
            member.predicate = product.new_predicate
        if product.edit is not None:
            member.constant = self._edited(product.edit, member.constant)
        elif product.new_constant is not None:
            member.constant = product.new_constant
        for role, override in product.overrides:
            variable = member.roles.get(role)
            if variable is None:
                variable = member.roles[role] = self._fresh(override.sort)
            sort = override[self._sorts[variable]]
            self._sorts[variable] = sort.settled
            self._ditched = self._ditched or sort.is_ditched
        return member

    def _edited(self, edit: str, constant: Value | None) -> Value | None:
        if edit in (UPCASE, DOWNCASE):
            return (
                constant if not isinstance(constant, str) else constant.upper() if edit == UPCASE else constant.lower()
            )
        groups: list[str] = []
        for pattern, member in zip(self._rule.patterns, self._members, strict=True):
            for test, value in ((pattern.predicate, member.predicate), (pattern.constant, member.constant)):
                groups += test.groups(value) if test else []
        return fill(edit[1:], groups)


def fill(template: str, groups: list[str]) -> str:
    """`$1` is the last group that was captured.

    >>> fill("${2}-$1$3", ["a", "b"])
    'a-b'
    """
    numbered = dict(enumerate(reversed(groups), 1))
    return _GROUP.sub(lambda found: numbered.get(int(found[1] or found[2]), ""), template)


def _joined(a: tuple[int, int] | None, b: tuple[int, int] | None) -> tuple[int, int] | None:
    return a or b if a is None or b is None else (min(a[0], b[0]), max(a[1], b[1]))
