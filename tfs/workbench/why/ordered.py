"""What became of each relation in one derivation by ordered rules, and why each other rule did not get it.

A rule is judged on the MRS as it stood when the rule's turn came.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import attrs

from tfs.errors import suggestion
from tfs.limits import Budget, Limits
from tfs.semantics import codecs
from tfs.transfer.ordered.exchange import predicate_name, write
from tfs.transfer.ordered.matcher import Matcher
from tfs.transfer.ordered.mismatch import Mismatch, mismatch
from tfs.transfer.ordered.mrs import Member, Mrs
from tfs.transfer.ordered.rule import RELATION, OrderedRule, Pattern
from tfs.transfer.ordered.search import Search, State
from tfs.transfer.ordered.sorts import Sorts
from tfs.workbench.why.model import Attempt, Decision, Failure, Reason, RuleName, Verdict
from tfs.workbench.why.rule_book import RuleBook

_MOST_RULES = 40
"""For one predicate. Thousands of rules may name it, and each that is tried must be compiled."""
_MOST_MAKERS = 5


def name_of(rule: OrderedRule) -> RuleName:
    position = rule.position
    return RuleName(rule.name, position.file, position.line, position.column)


def blocked(search: Search, sorts: Sorts, limits: Limits) -> tuple[Failure, State]:
    """Why a search has no result, and a state that ended at the rule which ended most."""
    ended: dict[OrderedRule, list[State]] = defaultdict(list)
    for state in search.states:
        if state.end is not None and state.end.block is not None:
            ended[state.end].append(state)
    rules, reasons = sorted(ended, key=lambda rule: -len(ended[rule])), []
    for rule in rules:
        mrs, count = ended[rule][0].mrs, len(ended[rule])
        members = next(Matcher(sorts, mrs, Budget(limits, "steps", "matching a rule")).solutions(rule))
        names = tuple(predicate_name(sorts, one) for one in members if one in mrs.relations)
        branches = "1 branch" if count == 1 else f"{count} branches"
        message = f'{name_of(rule)} matches {", ".join(names) or "the MRS"} and ends {branches}: BLOCK "{rule.block}"'
        reasons.append(Reason("blocked", message, predicates=names, rule=name_of(rule)))
    if not rules:
        return Failure("transfer", "no state passes the last rule"), search.states[-1]
    return Failure("transfer", "every branch is blocked", tuple(reasons)), ended[rules[0]][0]


class OrderedTranscript:
    """The decisions on the way to `last`, which is a result of the `search` or a state that was blocked."""

    def __init__(self, book: RuleBook, search: Search, last: State, limits: Limits) -> None:
        self._book, self._search, self._limits = book, search, limits
        self._sorts, self._states = book.cascade.sorts, last.history()
        self.notes: list[str] = []
        # A rule that drops a role rebuilds relations that it did not match, so each is followed by its place.
        self._lives: list[dict[int, Member]] = []
        """For each relation, what it is in each state that has it."""
        present: list[dict[int, Member]] = []
        for step, state in enumerate(self._states):
            took = _consumed(state)
            present = [life for life in present if life[step - 1] not in took]
            new: list[dict[int, Member]] = [{} for _ in state.mrs.relations[len(present) :]]
            present += new
            self._lives += new
            for life, member in zip(present, state.mrs.relations, strict=True):
                life[step] = member
        predicates = [predicate_name(self._sorts, life[min(life)]) for life in self._lives]
        first = predicates[: len(self._states[0].mrs.relations)]
        self._names = [
            f"{name}({predicates[: n + 1].count(name)})" if n < len(first) and first.count(name) > 1 else name
            for n, name in enumerate(predicates)
        ]
        self._everything = [life[min(life)] for life in self._lives]

    def decisions(self, with_attempts: bool = True) -> Iterator[Decision]:
        """One for each rule that applied, in their order, and then one for each relation of a result."""
        last, prefix = len(self._states) - 1, self._book.cascade.prefix
        for step, state in enumerate(self._states[1:], 1):
            assert state.rule is not None
            took = [n for n, life in enumerate(self._lives) if max(life) == step - 1]
            attempts = [one for n in took for one in self._attempts(n, False)] if with_attempts else []
            yield Decision(
                tuple(self._names[n] for n in took) or ("(nothing)",),
                "taken",
                name_of(state.rule),
                tuple(self._names[n] for n, life in enumerate(self._lives) if min(life) == step),
                tuple({one.rule: one for one in attempts}.values()),
                values=tuple(map(self._value, took)),
            )
        for n, life in enumerate(self._lives):
            if last in life and self._states[-1].end is None:
                name = self._names[n]
                is_due = bool(prefix) and name.startswith(prefix)
                attempts = self._attempts(n, is_due) if with_attempts else []
                if is_due and with_attempts and not attempts:
                    self._note_near_names(life[last], name)
                outcome = Decision((name,), "untranslated" if is_due else "kept", attempts=tuple(attempts))
                yield attrs.evolve(outcome, values=(self._value(n),), derived=min(life) > 0)

    def verdicts(self, rules: Iterable[OrderedRule]) -> list[Verdict]:
        """How some rules fared."""
        verdicts = []
        for rule in rules:
            name, found = name_of(rule), []
            for step in (step for step, state in enumerate(self._states) if state.rule is rule):
                took = (self._names[n] for n, life in enumerate(self._lives) if max(life) == step - 1)
                found.append(Verdict(name, tuple(took) or ("(nothing)",), True))
            judged = {}
            for n, life in enumerate(self._lives):
                is_its_own = rule in (self._states[min(life)].rule, self._taker(n))
                if not is_its_own and any(one.predicate for one in _takers(rule, life[min(life)])):
                    judged[self._judge(rule, n)[1]] = n
            found += [Verdict(name, (self._names[n],), False, (reason,)) for reason, n in judged.items()]
            verdicts += found or [Verdict(name, (), False, (self._judge(rule, None)[1],))]
        return verdicts

    def makers(self, predicate: str) -> list[OrderedRule]:
        """The rules that give a predicate, and come nearest to matching."""
        numbers = self._book.mentioning(predicate)
        for member in self._everything:  # these may have it from their type
            numbers.update(self._book.cascade.index.candidates(member.predicate, member.constant)[:_MOST_RULES])
        found = []
        for lacking, number in self._book.nearest_first(numbers, self._everything)[: 20 * _MOST_RULES]:
            for rule in self._book.compiled([number]):
                made = (one.predicate if one.new_predicate is None else one.new_predicate for one in rule.new_relations)
                if predicate in (self._sorts.name(one).lower().removesuffix("_rel") for one in made):
                    found.append((lacking, rule))
            if len(found) > _MOST_MAKERS:
                self.notes.append(f"more rules make {predicate} than those shown")
                break
        return [rule for lacking, rule in found[:_MOST_MAKERS] if lacking == found[0][0]]

    def _note_near_names(self, member: Member, name: str) -> None:
        """Rules compare predicates letter by letter, and grammars rename theirs."""
        known = self._book.cascade.index.predicates
        if member.predicate in known:
            self.notes.append(
                f"rules name {name} only in CONTEXT" + (" or with another CARG" if member.constant else "")
            )
        elif hint := suggestion(str(member.predicate), (one for one in known if isinstance(one, str))):
            self.notes.append(f"no rule names {member.predicate}; {hint}")

    def _taker(self, relation: int) -> OrderedRule | None:
        step = max(self._lives[relation]) + 1
        return self._states[step].rule if step < len(self._states) else None

    def _value(self, relation: int) -> str:
        step = max(self._lives[relation])
        alone = Mrs(Member("", {}, None, None), [self._lives[relation][step]], [], self._states[step].mrs.sorts, False)
        return codecs.encode(write(self._sorts, alone), "simplemrs").partition("< ")[2].rpartition(" >")[0]

    def _attempts(self, relation: int, is_due: bool) -> list[Attempt]:
        """The other rules that could take a relation: rivals in their order, then misses, the nearest first."""
        life, index = self._lives[relation], self._book.cascade.index
        member, maker = life[min(life)], self._states[min(life)].rule
        numbers = {*index.candidates(member.predicate, member.constant), *index.needing(member)}
        ranked = self._book.nearest_first(numbers, self._everything)
        if len(ranked) > _MOST_RULES and not is_due:  # a quantifier is in every rule for two nouns
            ranked = [one for one in ranked if not one[0]]
        if len(ranked) > _MOST_RULES:
            name = self._names[relation]
            self.notes.append(f"{len(ranked)} rules name {name}; only the nearest {_MOST_RULES} were tried")
        found = []
        for lacking, number in ranked[:_MOST_RULES]:
            for rule in self._book.compiled([number]):
                patterns = [one.predicate for one in _takers(rule, member) if one.predicate is not None]
                if patterns and rule not in (maker, self._taker(relation)):
                    progress, reason = self._judge(rule, relation)
                    is_vague = all(test.value != member.predicate for test in patterns)
                    attempt = Attempt(name_of(rule), progress is None, (reason,))
                    found.append(((progress is not None, is_vague, lacking, -(progress or 0), number), attempt))
        return [attempt for _, attempt in sorted(found, key=lambda one: one[0])]

    def _had_turn(self, rule: OrderedRule, step: int) -> bool:
        state = self._states[step]
        following = self._states[step + 1].rule if step + 1 < len(self._states) else state.end
        return state.start <= rule.number and (following is None or rule.number <= following.number)

    def _miss(self, rule: OrderedRule, relation: int | None, step: int) -> Mismatch | None:
        mrs = self._states[step].mrs
        if relation is None:
            return mismatch(self._sorts, rule, mrs, self._limits)
        member = self._lives[relation][step]
        misses = [mismatch(self._sorts, rule, mrs, self._limits, (one, member)) for one in _takers(rule, member)]
        return None if None in misses else max(filter(None, misses), key=lambda miss: miss.progress)

    def _judge(self, rule: OrderedRule, relation: int | None) -> tuple[int | None, Reason]:
        """Why a rule did not take a relation, or apply at all, and how far it came if it does not match."""
        steps = list(range(len(self._states)) if relation is None else self._lives[relation])
        turns = [step for step in steps if self._had_turn(rule, step)]
        is_early = rule.number < self._states[steps[0]].start
        step = turns[-1] if turns else steps[0] if is_early else steps[-1]
        miss = self._miss(rule, relation, step)
        if miss is None:
            return None, self._defeat(rule, relation, step) if turns else self._out_of_turn(rule, relation, step)
        about = (one for one in miss.members if one in self._states[step].mrs.relations)
        predicates = tuple(predicate_name(self._sorts, one) for one in about)
        reason = Reason(miss.kind, miss.message, miss.path, miss.types, predicates)
        if step > steps[0] and self._miss(rule, relation, steps[0]) is None:
            spoiler = self._states[next(one for one in steps if self._miss(rule, relation, one))].rule
            assert spoiler is not None
            message = f"{reason}; it matched until {name_of(spoiler)} applied"
            reason = attrs.evolve(reason, message=message, rule=name_of(spoiler))
        elif relation is None and any(self._miss(rule, None, later) is None for later in steps[step + 1 :]):
            reason = attrs.evolve(reason, message=f"{reason}; it would match later, but its turn does not come again")
        return miss.progress, reason

    def _out_of_turn(self, rule: OrderedRule, relation: int | None, step: int) -> Reason:
        state, name = self._states[step], "its input" if relation is None else self._names[relation]
        if rule.number < state.start and state.rule is not None:
            other = name_of(state.rule)
            return Reason("order", f"it comes before {other}, which makes {name}", rule=other)
        if step + 1 == len(self._states) and state.end is not None:
            return Reason("order", f"{name_of(state.end)} blocks the branch before its turn", rule=name_of(state.end))
        winner = self._states[min(step + 1, len(self._states) - 1)].rule or rule
        if winner.optional and (elsewhere := self._elsewhere(rule)) is not None:
            return elsewhere
        manner = "optional" if winner.optional else "obligatory"
        return Reason(
            "order", f"it comes after the {manner} {name_of(winner)}, which takes {name}", rule=name_of(winner)
        )

    def _defeat(self, rule: OrderedRule, relation: int | None, step: int) -> Reason:
        """For a rule that matched when its turn came."""
        if rule.block is not None:
            effect = "is optional, so the branch goes on" if rule.optional else "ends the branch"
            return Reason("blocked", f'it matches, and its BLOCK "{rule.block}" {effect}')
        if not rule.optional:
            return Reason("passed-over", "it matches in another way too, and this result takes that")
        return self._elsewhere(rule) or Reason("passed-over", "it is optional, and this result does without it")

    def _elsewhere(self, rule: OrderedRule) -> Reason | None:
        """What came of the branches on which a rule applied."""
        if rule in self._useful:
            return Reason("passed-over", "it applies in another result")
        if (end := self._blockers.get(rule)) is not None:
            message = f'it applies in another branch, which {name_of(end)} ends: BLOCK "{end.block}"'
            return Reason("dead-end", message, rule=name_of(end))
        return None

    @cached_property
    def _useful(self) -> set[OrderedRule | None]:
        return {state.rule for result in self._search.results for state in result.history()}

    @cached_property
    def _blockers(self) -> dict[OrderedRule | None, OrderedRule]:
        ended = ((state, state.end) for state in self._search.states if state.end and state.end.block is not None)
        return {earlier.rule: end for state, end in ended for earlier in state.history()}


def _consumed(state: State) -> Sequence[Member]:
    return [state.matched[place] for place in state.rule.consumed] if state.rule else ()


def _takers(rule: OrderedRule, member: Member) -> list[Pattern]:
    """The relations of INPUT whose predicate fits a member's."""
    own = (pattern for pattern in rule.patterns if pattern.part == "INPUT" and pattern.kind == RELATION)
    return [pattern for pattern in own if pattern.predicate is None or pattern.predicate.accepts(member.predicate)]
