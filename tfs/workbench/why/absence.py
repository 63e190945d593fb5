"""Why a rule never met a relation: it serves another direction, its pass is too early or too late, or none fits."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from tfs.errors import enumeration
from tfs.transfer.mint.frame import Frame
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import RuleSet
from tfs.workbench.why.model import Attempt, Reason, RuleName


def name_of(rule: Rule) -> RuleName:
    """The same for all directions and alternatives of a statement."""
    position, heading = rule.position, rule.heading
    kind = "law" if heading.is_law else "rule"
    return RuleName(rule.name, position.file, position.line, position.column, kind, heading.stage)


class Absence:
    """Reasons from the predicates of the frames that led to a result."""

    def __init__(self, rule_set: RuleSet, frames: Sequence[Frame]) -> None:
        self._rule_set, self._frames = rule_set, frames
        self._languages = frames[0].direction.languages
        self._workspace, self._describe = frames[0].workspace, rule_set.signature.describe

    def near(self, predicate: int) -> Iterator[Attempt]:
        """The rules that name a predicate, or one below it, and yet were not tried on it."""
        meet, rules = self._workspace.meet, self._rule_set.rules
        here = {rule.position for rule in rules if rule.heading.languages == self._languages}
        for rule in rules:
            if rule.heading.languages == self._languages:
                is_near = not rule.heading.is_law and any(meet(predicate, one) >= 0 for one in rule.predicates)
            else:
                is_near = rule.position not in here and predicate in (*rule.products, *rule.predicates)
            if is_near:
                yield Attempt(name_of(rule), False, (self.of(rule),))

    def of(self, rule: Rule) -> Reason:
        """Why a rule was tried on nothing."""
        languages = rule.heading.languages
        if languages != self._languages and languages is not None:
            return Reason("direction", f"it applies only from {languages[0]} to {languages[1]}")
        includes, meet = self._workspace.type_subsumes, self._workspace.meet
        own = [one for one in self._frames if rule in one.rules.makers]
        for frame, after in itertools.pairwise(self._frames):
            for match in [one.match for one in after.made_by]:
                other = name_of(match.rule)
                if frame.turn < own[0].turn:
                    types, story = [frame.matcher.predicates[n] for n in match.relations], "took {} in an earlier pass"
                else:
                    types, story = list(match.rule.products), "makes {} only in the same pass or a later one"
                for type_ in types:
                    if any(includes(wanted, type_) for wanted in rule.predicates):
                        name = self._describe(type_)
                        return Reason("order", f"{other} {story.format(name)}", predicates=(name,), rule=other)
        for wanted, found in itertools.product(rule.predicates, own[0].matcher.predicates):
            if meet(wanted, found) >= 0 and not includes(wanted, found):
                names = self._describe(wanted), self._describe(found)
                return Reason("predicate", "its predicate {} does not subsume {}".format(*names), types=names)
        needed = tuple(dict.fromkeys(map(self._describe, rule.predicates)))
        return Reason("predicate", f"the input has no {enumeration(needed, 'or')}", predicates=needed)
