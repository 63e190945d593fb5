"""Applying a rule that has matched.

The new MRS keeps what INPUT did not match. Each member of OUTPUT is first filled in from the bindings, with a new
variable for an unbound slot. Then the override is laid over it without unifying, so that `#x & [ NUM sg ]` in OUTPUT
turns a plural into a singular.
"""

from __future__ import annotations

import re

from tfs.semantics.mrs.flat import FlatMrs, Predication, VariableType
from tfs.semantics.mrs.values import LBL, Value
from tfs.transfer.ordered.matcher import Matcher
from tfs.transfer.ordered.rule import OrderedRule, Product, Role

COPY, UPCASE, DOWNCASE = "+copy+", "+upcase+", "+downcase+"
_GROUP_REFERENCE = re.compile(r"\$(\d{1,9})|\$\{(\d{1,9})\}")


def without_ditched(
    relations: list[Predication], variables: list[VariableType], ditched_types: set[VariableType]
) -> list[Predication]:
    """Drop the arguments whose variables have `DITCH +`. Relations without such a variable stay the same objects."""
    ditched = {number for number, type_ in enumerate(variables) if type_ in ditched_types}

    def rebuilt(relation: Predication) -> Predication:
        roles = {role: n for role, n in relation.roles.items() if n not in ditched or role == LBL}
        return Predication(relation.predicate, roles, relation.constant, relation.span)

    return [relation if ditched.isdisjoint(relation.roles.values()) else rebuilt(relation) for relation in relations]


class Output:
    """Builds the result of the solution that a matcher holds, and leaves the matcher as it is."""

    def __init__(self, matcher: Matcher, rule: OrderedRule, matched: list[Predication]) -> None:
        self._mrs, self._types, self._rule, self._matched = matcher.mrs, matcher.types, rule, matched
        self._variables, self._bound = list(matcher.variables), list(matcher.bound)
        self._has_ditched = not self._types.ditched.isdisjoint(self._variables)
        for _, variable, earlier_type in matcher.trail:
            if earlier_type is not None and earlier_type is not matcher.variables[variable]:
                self._variables[variable] = self._types.without_scratch[matcher.variables[variable]]

    def build(self) -> FlatMrs:
        mrs, rule, hook = self._mrs, self._rule, self._mrs.hook
        consumed = [self._matched[place] for place in rule.consumed]
        spans = [relation.span for relation in consumed if relation.span]
        span = (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None
        relations = [relation for relation in mrs.relations if relation not in consumed]
        if self._has_ditched:
            relations = without_ditched(relations, self._variables, self._types.ditched)
        relations += [self._relation(product, span) for product in rule.new_relations]
        hcons = [constraint for constraint in mrs.hcons if constraint not in consumed]
        hcons += [Predication(product.predicate, self._roles(product.roles)) for product in rule.new_constraints]
        if rule.hook:
            # An MRS without a top or an index does not get one that nothing else mentions.
            roles = [role for role in rule.hook if role.name in hook.roles or self._bound[role.slot] is not None]
            hook = Predication("", hook.roles | self._roles(roles))
        return FlatMrs(hook, relations, hcons, self._variables)

    def _new_variable(self, type_: VariableType) -> int:
        self._variables.append(self._types.without_scratch[type_])
        return len(self._variables) - 1

    def _roles(self, roles: list[Role]) -> dict[str, int]:
        for role in roles:
            if self._bound[role.slot] is None:
                self._bound[role.slot] = self._new_variable(role.constraint.wanted)
        return {role.name: self._bound[role.slot] for role in roles}

    def _value(self, slot: int | None, default: Value | None) -> Value | None:
        return default if slot is None or self._bound[slot] is None else self._bound[slot]

    def _relation(self, product: Product, span: tuple[int, int] | None) -> Predication:
        if product.copies is None:
            predicate = self._value(product.predicate_slot, None) or product.predicate
            roles, constant = self._roles(product.roles), self._value(product.constant_slot, product.constant)
        else:
            original = self._matched[product.copies]
            predicate, roles, constant = original.predicate, original.roles, original.constant
        roles = {role: n for role, n in roles.items() if self._variables[n] not in self._types.ditched or role == LBL}
        for role, override in product.overrides.items():
            if role not in roles:
                roles[role] = self._new_variable(override.written)
            self._variables[roles[role]] = self._types.without_scratch[override[self._variables[roles[role]]]]
        return Predication(product.new_predicate or predicate, roles, self._constant(product, constant), span)

    def _constant(self, product: Product, old: Value | None) -> Value | None:
        if product.edit is None:
            return old if product.new_constant is None else product.new_constant
        if product.edit in (UPCASE, DOWNCASE):
            return old if not isinstance(old, str) else old.upper() if product.edit == UPCASE else old.lower()
        groups: list[str] = []
        for pattern, matched in zip(self._rule.patterns, self._matched, strict=True):
            for test, value in ((pattern.predicate, matched.predicate), (pattern.constant, matched.constant)):
                groups += test.groups(value) if test else []
        # In a template, `$1` or `${1}` is the last group that was captured, and `$2` the one before.
        numbered = dict(enumerate(reversed(groups), 1))
        return _GROUP_REFERENCE.sub(lambda found: numbered.get(int(found[1] or found[2]), ""), product.edit[1:])
