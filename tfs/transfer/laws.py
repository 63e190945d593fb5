"""Laws on demand: a rewrite is applied only where a better rule then matches than could before."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tfs.bitsets import bits, mask_of, union
from tfs.transfer.frame import Application, Frame, History, Link
from tfs.transfer.matching import Match
from tfs.transfer.output import output_of
from tfs.transfer.rule import Rule
from tfs.transfer.selection import ranking


class Chain(NamedTuple):
    """Laws that have been applied one after the other to the input of a pass."""

    frame: Frame
    """The input that they make."""
    counts_as: Sequence[int]
    """For each relation of that, a set of the relations before the chain."""
    links: tuple[Link, ...] = ()
    path: tuple[int, ...] = ()
    """Which alternative was taken at each step, by which the chain is found again."""
    made: frozenset[int] = frozenset()
    """The relations, by number, that the last law gave."""
    touched: int = 0
    """The relations before the chain that it has taken."""


class Demand(NamedTuple):
    """A chain, and the best rule that asks for it."""

    rule: Rule
    path: tuple[int, ...]
    links: tuple[Link, ...]
    relations: int
    """The relations before the chain that it or the rule takes."""


class Laws:
    """Looks for the chains that are demanded on a frame, whose matches must be known."""

    def __init__(self, frame: Frame, barred: frozenset[Link]) -> None:
        self._frame, self._barred = frame, barred
        self._outranks = ranking(frame.matcher, frame.rules)
        self._failing: set[Match] = set()
        """The matches before any law whose calls have no solution."""
        self._hopeful: list[Rule] = []

    def demands(self) -> list[Demand]:
        """The shortest demanded chains that begin on the same relations, the best first. The workspace is unchanged."""
        frame = self._frame
        assert frame.rules.laws is not None
        laws = {law for predicate in frame.matcher.predicates for law, _ in frame.rules.laws.to_try(predicate)}
        laws = {law for law in laws if all(map(frame.matcher.fitting, law.predicates))}
        self._hopeful = self._hopeful_rules(laws) if laws else []
        mark = frame.workspace.mark()
        if not self._hopeful or next(self._chains(1), None) is None:
            frame.workspace.undo(mark)
            return []
        frame.workspace.undo(mark)
        for match in frame.matches:
            if (
                match.rule.calls
                and self._is_contested(match)
                and not frame.matcher.prove(match, match.prospect).bindings
            ):
                self._failing.add(match)
        exists = False
        for length in range(1, frame.run.limits.law_depth + 1):
            found: list[Demand] = []
            exists = False
            for chain in self._chains(length):
                exists = True
                if found and chain.links[0][1] != found[0].links[0][1]:
                    continue
                if (demand := self._demand(chain)) is not None:
                    found.append(demand)
            frame.workspace.undo(mark)
            if found or not exists:
                return sorted(found, key=lambda one: (self.is_outranked(one, found), one.rule.heading.number))
        frame.law_depth_reached = exists
        return []

    def _is_contested(self, match: Match) -> bool:
        """Whether it matters if a match's calls hold. They are not run otherwise."""
        fitting = self._frame.matcher.fitting
        return any(
            not self._outranks(rule, match.rule)
            and any(set(fitting(one)) & set(match.relations) for one in rule.predicates)
            for rule in self._hopeful
        )

    def is_outranked(self, demand: Demand, others: Sequence[Demand]) -> bool:
        return any(self._outranks(other.rule, demand.rule) for other in others)

    def apply(self, demand: Demand) -> Frame | None:
        """Apply a chain that `demands` has found."""
        return next((chain.frame for chain in self._chains(len(demand.path), demand.path)), None)

    def _hopeful_rules(self, laws: set[Rule]) -> list[Rule]:
        """The rules that a law might make match and win, as far as predicates tell. Mostly there are none."""
        frame, includes = self._frame, self._frame.workspace.includes
        products = list({product for law in laws for product in law.products})
        takers: dict[int, list[Match]] = {}
        for match in frame.matches:
            for number in match.relations if match.prospect.bindings and not match.rule.calls else ():
                takers.setdefault(number, []).append(match)

        def is_made(predicate: int) -> bool:
            return any(includes(predicate, product) for product in products)

        def could_win(rule: Rule, predicate: int) -> bool:
            return is_made(predicate) or any(
                all(self._outranks(rule, match.rule) for match in takers.get(number, ()))
                for number in frame.matcher.fitting(predicate)
            )

        rules = {
            rule for predicate in (*frame.matcher.predicates, *products) for rule, _ in frame.rules.to_try(predicate)
        }
        return [
            rule
            for rule in sorted(rules, key=lambda rule: rule.heading.number)
            if all(could_win(rule, predicate) for predicate in rule.predicates)
            and all(
                frame.matcher.fitting(one) or is_made(one)
                for one in (rule.condition.predicates if rule.condition else ())
            )
        ]

    def _chains(self, length: int, only: tuple[int, ...] | None = None) -> Iterator[Chain]:
        """Each chain of a length, or the one with a given path, standing in the workspace."""
        frame = self._frame
        stack = [self._extensions(Chain(frame, [1 << number for number in range(len(frame.relations))]))]
        while stack:
            chain = next(stack[-1], None)
            if chain is None:
                stack.pop()
            elif only is None or chain.path == only[: len(chain.path)]:
                if len(chain.path) == length:
                    yield chain
                else:
                    stack.append(self._extensions(chain))

    def _extensions(self, chain: Chain) -> Iterator[Chain]:
        frame, workspace = chain.frame, chain.frame.workspace
        assert frame.rules.laws is not None
        history, taken = frame.history, 0
        matches = frame.in_order(
            [match for match in frame.matcher.matches(frame.rules.laws) if match.prospect.bindings]
        )
        mark = workspace.mark()
        for match in matches:
            nodes = [frame.relations[number] for number in match.relations]
            link = (match.rule.position, frozenset().union(*map(history.identity_of, nodes)))
            if link in history.links or link in self._barred or not history.new.isdisjoint(nodes):
                continue
            if not self._may_help(chain, match):
                continue
            for base in frame.matcher.applications(match, frame.bindings_in_order(match, match.prospect.bindings)):
                frame.matcher.budget.spend()
                extended = self._extend(chain, Application(match, base), link, taken)
                taken += 1
                if extended is not None:
                    yield extended
            workspace.undo(mark)

    def _may_help(self, chain: Chain, match: Match) -> bool:
        """A law must go on with the last one's output, or give a rule something that it looks for beside that."""
        if chain.made.intersection(match.relations):
            return True
        predicates, includes = chain.frame.matcher.predicates, chain.frame.workspace.includes
        ours = [*match.rule.products, *(predicates[number] for number in match.relations)]
        theirs = [predicates[number] for number in chain.made]
        for rule in self._hopeful:
            looked_for = [*rule.predicates, *(one for condition in rule.conditions for one in condition.predicates)]
            places = [
                {n for n, predicate in enumerate(looked_for) if any(includes(predicate, type_) for type_ in types)}
                for types in (ours, theirs)
            ]
            if not chain.links and (
                places[0] or match.rule.moves_scope or match.prospect.refines or _changes_index(match.rule)
            ):
                return True
            if all(places) and len(places[0] | places[1]) > 1 and len(chain.links) < len(looked_for):
                return True
        return False

    def _extend(self, chain: Chain, application: Application, link: Link, alternative: int) -> Chain | None:
        frame, (match, base) = chain.frame, application
        workspace, history = frame.workspace, frame.history
        numbers = {workspace.find(relation): number for number, relation in enumerate(frame.relations)}
        copied = {change.new: change.old for change in match.rule.changes if change.copies}
        originals = {
            workspace.find(base + offset): numbers.get(workspace.find(base + copied.get(offset, offset)))
            for offset in match.rule.targets
        }
        output = output_of(frame, [application])
        if output is None:
            return None
        dropped = mask_of(number for number in match.relations if number not in originals.values()) or match.mask
        stands_for = {node: dropped if number is None else 1 << number for node, number in originals.items()}
        identities = {
            node: frozenset().union(*(history.identity_of(frame.relations[number]) for number in bits(mask)))
            for node, mask in stands_for.items()
        }
        new = history.new.union(node for node, number in originals.items() if number is None)
        after = frame.successor(
            output, [application], History(new, {**history.identities, **identities}, history.links | {link})
        )
        counts_as = [
            union(chain.counts_as[n] for n in bits(stands_for.get(node, mask))) for node, mask in output.items()
        ]
        made = frozenset(number for number, node in enumerate(output) if node in originals)
        touched = chain.touched | union(chain.counts_as[number] for number in match.relations)
        return Chain(after, counts_as, (*chain.links, link), (*chain.path, alternative), made, touched)

    def _demand(self, chain: Chain) -> Demand | None:
        """The best match after a chain that outranks every match that could take the same relations before it."""
        matcher, best = chain.frame.matcher, None
        for match in matcher.matches_of(
            [(number, (rule, 0)) for rule in self._hopeful for number in matcher.fitting(rule.predicates[0])]
        ):
            if not match.prospect.bindings or (best is not None and not self._outranks(match.rule, best.rule)):
                continue
            relations = union(chain.counts_as[number] for number in match.relations)
            before = [old for old in self._frame.matches if old.mask & relations and old.prospect.bindings]
            wins = all(old in self._failing or self._outranks(match.rule, old.rule) for old in before)
            if wins and matcher.prove(match, match.prospect).bindings:
                best = Demand(match.rule, chain.path, chain.links, relations | chain.touched)
        return best


def _changes_index(rule: Rule) -> bool:
    return any(not change.copies for change in rule.changes)
