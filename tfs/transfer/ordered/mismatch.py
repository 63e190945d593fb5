"""Why a rewrite rule does not match an MRS. A second, slower match notes the failure that came furthest."""

from __future__ import annotations

from typing import Literal

from attrs import frozen

from tfs.limits import Budget, Limits
from tfs.semantics.mrs.bridge import variable_name
from tfs.semantics.mrs.flat import FlatMrs, Predication
from tfs.semantics.mrs.values import CARG, HARG, LARG, PRED, Value, name_of
from tfs.transfer.ordered.matcher import Matcher
from tfs.transfer.ordered.results import predicate_name
from tfs.transfer.ordered.rule import CONSTRAINT, HOOK, OrderedRule, Pattern, Role
from tfs.transfer.ordered.search import HIGHEST_RANK
from tfs.transfer.ordered.variables import SUBSUME, VariableTypes

_Clash = tuple[str, tuple[str, ...], tuple[str, ...]]
"""A reason in words, with the `path` and the `types` for a `Mismatch`."""


@frozen
class Mismatch:
    """What keeps a rule from applying: its FILTER, its FLAGS, a clash, or the lack of a partner for a pattern."""

    kind: Literal["filter", "flags", "clash", "partner"]
    message: str
    progress: int
    """How many of the rule's patterns did match. The mismatch with the most progress is the nearest miss."""
    predications: tuple[Predication, ...] = ()
    """The parts of the MRS that the message is about."""
    path: tuple[str, ...] = ()
    """The role and the property at fault."""
    types: tuple[str, ...] = ()
    """For a clash of types, the type that is wanted and the type that is found."""


def mismatch(
    types: VariableTypes,
    rule: OrderedRule,
    mrs: FlatMrs,
    limits: Limits,
    focus: tuple[Pattern, Predication] | None = None,
) -> Mismatch | None:
    """Return the nearest miss of a rule on an MRS, or None if the rule applies.

    With a `focus`, only those matches count in which the given pattern takes the given predication.
    """
    return _Diagnosis(Matcher(types, mrs, Budget(limits, "steps", f"matching the rule {rule}")), rule, focus).run()


class _Diagnosis:
    def __init__(self, matcher: Matcher, rule: OrderedRule, focus: tuple[Pattern, Predication] | None) -> None:
        self._matcher, self._rule, self._focus = matcher, rule, focus
        self._mrs, self._signature, self._most_matched = matcher.mrs, matcher.types.signature, 0
        self._clashes: dict[tuple[int, int], Mismatch] = {}
        """The first clash after each number of matched patterns, and of matched roles of the next pattern."""

    def run(self) -> Mismatch | None:
        rule, matcher, relations, count = self._rule, self._matcher, self._mrs.relations, len(self._rule.patterns)
        if rule.patterns and not relations:
            return Mismatch("partner", "the MRS has no relations", 0)
        for pattern in rule.patterns:
            if not matcher.candidates(pattern, []):
                test = pattern.predicate
                wanted = f"relation that fits {self._shown(test.value)}" if test else "handle constraint"
                return Mismatch("partner", f"{_place(pattern)}: the MRS has no {wanted}", 0)
        matcher.start(rule)
        obstacle = None
        for matched in matcher.matches(rule.patterns, self._try_match):
            if rule.exhaustive and (left := tuple(relation for relation in relations if relation not in matched)):
                message = f"the rule is EXHAUSTIVE, but does not match {self._list(*left)}"
                obstacle = Mismatch("flags", message, count, left)
            elif rule.filter and (found := matcher.filter_match(rule, matched)) is not None:
                found = found[1:] or found  # the hook comes first
                obstacle = Mismatch("filter", f"FILTER matches {self._list(*found)}", count, tuple(found))
            elif rule.optional and rule.rank > HIGHEST_RANK:
                return Mismatch("flags", f"it matches, but its RANK {rule.rank} is above {HIGHEST_RANK}", count)
            else:
                return None
        if obstacle or (self._clashes and max(self._clashes)[0] >= self._most_matched):
            return obstacle or self._clashes[max(self._clashes)]
        place = _place(rule.patterns[self._most_matched])
        message = f"{place}: each relation that could fit is taken by an earlier part of the rule"
        return Mismatch("partner", message, self._most_matched)

    def _try_match(self, pattern: Pattern, predication: Predication) -> bool:
        if self._focus is not None and (pattern is self._focus[0]) != (predication is self._focus[1]):
            return False
        matcher, level, mark = self._matcher, self._rule.patterns.index(pattern), self._matcher.mark()
        if matcher.try_match(pattern, predication):
            self._most_matched = max(self._most_matched, level + 1)
            return True
        matcher.undo(mark)
        passed, (reason, path, types) = self._first_clash(pattern, predication)
        message = f"{_place(pattern)} does not match {self._list(predication)}: {reason}"
        self._clashes.setdefault((level, passed), Mismatch("clash", message, level, (predication,), path, types))
        return False

    def _first_clash(self, pattern: Pattern, predication: Predication) -> tuple[int, _Clash]:
        """Match PRED, each role and CARG in turn. Return how many of these fit, and the clash of the next."""
        matcher = self._matcher
        piece = Pattern(pattern.part, pattern.kind, pattern.number, [], predicate_slot=pattern.predicate_slot)
        if not matcher.try_match(piece, predication):
            wanted = matcher.bound[pattern.predicate_slot or 0]
            return 0, (f"its PRED would have to be {self._shown(wanted)}", (PRED,), ())
        for passed, role in enumerate(pattern.roles, 1):
            piece.roles = [role]
            if not matcher.try_match(piece, predication):
                return passed, self._role_clash(role, predication.roles.get(role.name))
        reason = "it has no CARG, which FLAGS requires"
        if predication.constant is not None:
            wanted = pattern.constant.value if pattern.constant else matcher.bound[pattern.constant_slot or 0]
            reason = f"its CARG is {self._shown(predication.constant)}, not {self._shown(wanted)}"
        return len(pattern.roles) + 1, (reason, (CARG,), ())

    def _role_clash(self, role: Role, variable: int | None) -> _Clash:
        if variable is None:
            return f"it has no {role.name}, which FLAGS requires", (role.name,), ()
        said, bound = f"its {role.name} is {self._variable(variable)}", self._matcher.bound[role.slot]
        if bound is not None:
            return f"{said}, but the rule needs {self._variable(bound)} there", (role.name,), ()
        name, wanted, found = next(role.constraint.clashes(self._matcher.variables[variable]))
        flag = role.constraint.flags.get(name)
        has = f"which has no {name}" if found is None else f"whose {name or 'type'} is {self._shown(found)}"
        asks = "the rule needs" if flag is None else f"{flag} needs {'at least' if flag == SUBSUME else 'exactly'}"
        types = tuple(self._shown(value) for value in (wanted, found) if value is not None)
        return f"{said}, {has}, but {asks} {types[0]}", (role.name, *filter(None, name.split("."))), types

    def _variable(self, variable: int) -> str:
        return variable_name(self._signature, self._mrs, variable)

    def _shown(self, value: Value) -> str:
        return f'"{value}"' if isinstance(value, str) else name_of(self._signature, value)

    def _list(self, *predications: Predication) -> str:
        names = []
        for predication in predications:
            name = predicate_name(self._signature, predication)
            if predication in self._mrs.hcons:
                name = f"{self._variable(predication.roles[HARG])} {name} {self._variable(predication.roles[LARG])}"
            names.append("the top and index" if predication is self._mrs.hook else name)
        return ", ".join(names)


def _place(pattern: Pattern) -> str:
    kind = "handle constraint" if pattern.kind == CONSTRAINT else "relation"
    return pattern.part if pattern.kind == HOOK else f"{kind} {pattern.number + 1} of {pattern.part}"
