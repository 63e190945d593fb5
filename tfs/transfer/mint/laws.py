"""Laws on demand: a rewrite is applied only where a better rule then matches than could before."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tfs.hierarchy.bitsets import bits, mask_of, union
from tfs.structure.lists import items_of
from tfs.transfer.mint.frame import Application, Frame, History, Link
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.output import output_of
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.selection import ranking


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
    types: frozenset[int] = frozenset()
    """The predicates that the last law took or gave."""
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
        self._laws: set[Rule] = set()
        self._first_links: list[Match] | None = None
        self._is_ordered = False
        """Whether chains come in an order that is independent of the input's, which is costly."""

    def demands(self) -> list[Demand]:
        """The shortest demanded chains that begin on the same relations, the best first. The workspace is unchanged."""
        frame = self._frame
        assert frame.rules.laws is not None
        laws = {law for predicate in frame.matcher.predicates for law, _ in frame.rules.laws.to_try(predicate)}
        laws = {law for law in laws if all(map(frame.matcher.fitting, law.predicates))}
        self._laws, self._hopeful = laws, self._hopeful_rules(laws) if laws else []
        if not self._hopeful or not self._links(self._start()):
            return []
        mark = frame.workspace.mark()
        for match in frame.matches:
            if (
                match.rule.calls
                and self._is_contested(match)
                and not frame.matcher.prove(match, match.prospect).bindings
            ):
                self._failing.add(match)
        exists = True
        for length in range(1, frame.run.limits.law_depth + 1):
            exists = is_demanded = False
            for chain in self._chains(length):
                exists, is_demanded = True, self._demand(chain) is not None
                if is_demanded:
                    break
            frame.workspace.undo(mark)
            if is_demanded:
                return self._best_first(self._first_demands(length))
            if not exists:
                return []
        frame.law_depth_reached = exists
        return []

    def _first_demands(self, length: int) -> list[Demand]:
        """The demanded chains of a length that begin on the same relations as the first of them."""
        mark, found = self._frame.workspace.mark(), list[Demand]()
        self._is_ordered, self._first_links = True, None
        for chain in self._chains(length):
            if (not found or chain.links[0][1] == found[0].links[0][1]) and (demand := self._demand(chain)):
                found.append(demand)
        self._frame.workspace.undo(mark)
        return found

    def _best_first(self, demands: list[Demand]) -> list[Demand]:
        """The earliest rule picks the law; the solutions of one law, such as the sites in PAIRS, keep their order."""
        earliest = {one.links: one.rule.heading.number for one in sorted(demands, key=lambda d: -d.rule.heading.number)}
        return sorted(demands, key=lambda one: (self.is_outranked(one, demands), earliest[one.links]))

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
        frame, includes = self._frame, self._frame.workspace.type_subsumes
        products = list({product for law in laws for product in _new_predicates(law)})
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

        rules = {rule for _, (rule, _) in frame.rules.candidates([*frame.matcher.predicates, *products])}
        hopeful = [rule for rule in rules if all(could_win(rule, one) for one in rule.predicates)]
        return sorted(hopeful, key=lambda rule: rule.heading.number)

    def _start(self) -> Chain:
        return Chain(self._frame, [1 << number for number in range(len(self._frame.relations))])

    def _chains(self, length: int, only: tuple[int, ...] | None = None) -> Iterator[Chain]:
        """Each chain of a length, or the one with a given path, standing in the workspace."""
        stack = [self._extensions(self._start())]
        while stack:
            chain = next(stack[-1], None)
            if chain is None:
                stack.pop()
            elif only is None or chain.path == only[: len(chain.path)]:
                if len(chain.path) == length:
                    yield chain
                else:
                    stack.append(self._extensions(chain))

    def _links(self, chain: Chain) -> list[Match]:
        """The matches of laws that may be applied after a chain."""
        if not chain.links and self._first_links is not None:
            return self._first_links
        frame, history = chain.frame, chain.frame.history
        candidates = [
            (number, (law, 0))
            for law in sorted(self._laws, key=lambda law: law.heading.number)
            for number in frame.matcher.fitting(law.predicates[0])
        ]
        matches = [
            match
            for match in frame.matcher.matches_of(candidates)
            if match.prospect.bindings
            and history.new.isdisjoint(frame.relations[number] for number in match.relations)
            and (link := _link(frame, match)) not in history.links
            and link not in self._barred
            and (self._may_help(chain, match) or (not chain.links and match.prospect.refines))
        ]
        matches = frame.in_order(matches) if self._is_ordered else matches
        if not chain.links:
            self._first_links = matches
        return matches

    def _extensions(self, chain: Chain) -> Iterator[Chain]:
        frame, workspace, taken = chain.frame, chain.frame.workspace, 0
        matches = self._links(chain)
        mark = workspace.mark()
        for match in matches:
            link, may_help = _link(frame, match), self._may_help(chain, match)
            for base in frame.matcher.applications(match, frame.bindings_in_order(match, match.prospect.bindings)):
                frame.matcher.budget.spend()
                if may_help or workspace.refined_since(mark):  # only running its calls tells whether a law refines
                    extended = self._extend(chain, Application(match, base), link, taken)
                    taken += 1
                    if extended is not None:
                        yield extended
            workspace.undo(mark)

    def _may_help(self, chain: Chain, match: Match) -> bool:
        """A law must go on with the last one's output, or give a rule or a law something that it looks for."""
        if chain.made.intersection(match.relations):
            return True
        includes, ours, theirs = chain.frame.workspace.type_subsumes, _types(chain.frame, match), chain.types

        def is_among(predicates: Iterable[int], types: frozenset[int]) -> bool:
            return any(includes(predicate, type_) for predicate in predicates for type_ in types)

        if is_among(_tested(match.rule), theirs):
            return True
        others = (law for law in self._laws if law is not match.rule)
        if not chain.links and any(is_among([*law.predicates, *_tested(law)], ours) for law in others):
            return True
        if not chain.links and (_changes_index(match.rule) or _rewires_scope(chain.frame, match)):
            return True
        for rule in self._hopeful:
            looked_for = [*rule.predicates, *_tested(rule)]
            places = [
                {n for n, predicate in enumerate(looked_for) if any(includes(predicate, type_) for type_ in types)}
                for types in (ours, theirs)
            ]
            if not chain.links and places[0]:
                return True
            if all(places) and len(places[0] | places[1]) > 1 and len(chain.links) < len(looked_for):
                return True
        return False

    def _extend(self, chain: Chain, application: Application, link: Link, alternative: int) -> Chain | None:
        frame, match, base = chain.frame, application.match, application.base
        workspace, history = frame.workspace, frame.history
        numbers = {workspace.find(relation): number for number, relation in enumerate(frame.relations)}
        copied = {change.new: change.old for change in match.rule.changes if change.copies}
        originals = {
            workspace.find(base + offset): numbers.get(workspace.find(base + copied.get(offset, offset)))
            for offset in match.rule.targets
        }
        if any(_is_misattached(frame, base + old, base + new) for new, old in copied.items()):
            return None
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
        links, path = (*chain.links, link), (*chain.path, alternative)
        return Chain(after, counts_as, links, path, made, _types(frame, match), touched)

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


def _new_predicates(law: Rule) -> list[int]:
    """The predicates of a law's target side, but for the relations that it keeps or copies."""
    old = {*law.sources, *(change.new for change in law.changes)}
    return [product for offset, product in zip(law.targets, law.products, strict=True) if offset not in old]


def _link(frame: Frame, match: Match) -> Link:
    identities = (frame.history.identity_of(frame.relations[number]) for number in match.relations)
    return match.rule.position, frozenset().union(*identities)


def _rewires_scope(frame: Frame, match: Match) -> bool:
    """Whether keeping scope may change other relations. Not if a law just moves one relation that embeds nothing."""
    law, workspace, vocabulary = match.rule, frame.workspace, frame.direction.vocabulary
    if not law.moves_scope or len(law.sources) != 1 or len(law.targets) != 1 or _new_predicates(law):
        return law.moves_scope
    roles = vocabulary.roles(workspace, frame.relations[match.relations[0]])
    if not roles:
        return False
    scopal = {vocabulary.handle(workspace, relation) for relation in frame.relations}
    scopal.update(workspace.value(relation, vocabulary.high) for relation in frame.relations)
    changed = {feature for one in law.changes for feature in one.features}
    return any(value in scopal or feature in changed for _, feature, value in roles)


def _tested(rule: Rule) -> list[int]:
    return [predicate for condition in rule.conditions for predicate in condition.predicates]


def _types(frame: Frame, match: Match) -> frozenset[int]:
    return frozenset([*_new_predicates(match.rule), *(frame.matcher.predicates[n] for n in match.relations)])


def _is_misattached(frame: Frame, original: int, copy: int) -> bool:
    """Whether a copy sits at a site from its original's PAIRS whose sort clashes with that of its own instance."""
    workspace, vocabulary = frame.workspace, frame.direction.vocabulary
    pairs = workspace.value(original, vocabulary.pairs)
    own, taken = vocabulary.instance(workspace, original), vocabulary.instance(workspace, copy)
    return (
        min(pairs, own, taken) >= 0
        and workspace.meet(workspace.type_of(own), workspace.type_of(taken)) < 0
        and any(taken in items_of(workspace, site) for site in items_of(workspace, pairs))
    )


def _changes_index(rule: Rule) -> bool:
    return any(not change.copies for change in rule.changes)
