"""Generating inputs that demand a law, and inputs that put a construction under an operator or into a coordination.

A *construction* is a rule that needs several relations. An *operator* is a predicate with one scopal argument, and a
*conjunction* is a predicate with two.
"""

from __future__ import annotations

import contextlib
import itertools
import random
from collections.abc import Iterator
from functools import cached_property

from tfs.errors import LimitError
from tfs.semantics.representation import Representation
from tfs.strategies.bags import BagDraft, PredicatePool
from tfs.strategies.demands import DemandDraft
from tfs.structure.lists import items_of
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction

_DRAFTS_PER_LAW = 2000


class Constructions:
    """Generates the inputs of one direction that combine a rule with a law, an operator or a conjunction."""

    def __init__(self, pool: PredicatePool, direction: Direction) -> None:
        self._pool, self._direction, self._inventory = pool, direction, pool.inventory
        self._signature = pool.inventory.signature
        self._plain_pools: dict[str | None, PredicatePool] = {}

    def demanding(self, law: Rule) -> Iterator[Representation]:
        """Yield inputs that a law rewrites so that a rule of its pass matches. They do not depend on the seed."""
        language, rng = self._inventory.input_language(law), random.Random(law.heading.number)
        if language not in self._plain_pools:
            self._plain_pools[language] = PredicatePool(self._inventory, self._inventory.predicates(language))
        for made, rule, needed in itertools.islice(self._overlaps(law, rng), _DRAFTS_PER_LAW):
            found = None
            with self._signature.workspace() as workspace, contextlib.suppress(LimitError):
                bag = DemandDraft(self._plain_pools[language], workspace, lambda _: 0)
                if bag.start_before(law, made, rule, needed):
                    found = bag.representation()
            if found is not None:
                yield found

    def _overlaps(self, law: Rule, rng: random.Random) -> Iterator[tuple[int, Rule, int]]:
        """Yield each target of a law with each relation of a rule that it can be, the rules with a context first."""
        passes = (pass_ for pass_ in self._direction.passes if law in pass_.rules_and_laws)
        found = {rule for pass_ in passes for rule in pass_.rules_and_laws if not rule.heading.is_law}
        rules = sorted(found, key=lambda rule: rule.heading.number)
        rng.shuffle(rules)
        rules.sort(key=lambda rule: len(rule.needs) == 1 and rule.condition is None)
        originals = {change.new: change.old for change in law.changes if change.copies}
        cells, subsumes = memoryview(law.graph).cast("i"), self._inventory.hierarchy.subsumes
        products = [cells[originals.get(target, target)] for target in law.targets]
        for rule in rules:
            for (made, product), (needed, predicate) in itertools.product(enumerate(products), enumerate(rule.needs)):
                if subsumes(product, predicate) or subsumes(predicate, product):
                    yield made, rule, needed

    @cached_property
    def _embedders(self) -> dict[int, list[int]]:
        """The predicates by their number of scopal arguments, the shared ones first. Quantifiers are left out."""
        found: dict[int, list[int]] = {1: [], 2: []}
        features = self._inventory.semantic_features
        with self._signature.workspace() as workspace:
            bag = BagDraft(self._pool, workspace, lambda _: 0)
            for predicate in sorted(self._pool.operators, key=lambda type_: bool(self._inventory.language_of(type_))):
                relation = workspace.create(predicate)
                is_mood = features.is_a(workspace, relation, features.sentence_mood)
                if not (is_mood or features.is_quantifier(workspace, relation)):
                    found.setdefault(len(bag.holes(relation)), []).append(predicate)
        return found

    def crossed(self, source: Representation, rng: random.Random) -> list[Representation]:
        """Return a source under an operator, with an operator between two of its relations, and coordinated."""
        operators, conjunctions = self._embedders[1], self._embedders[2]
        drafts = []
        if operators:
            operator = operators[0] if rng.randrange(2) else rng.choice(operators)
            drafts += [self._embedded(source, operator, place) for place in self._places(source)]
        if conjunctions:
            drafts.append(self._coordinated(source, conjunctions[0]))
        return [draft for draft in drafts if draft is not None]

    @contextlib.contextmanager
    def _bag(self, source: Representation) -> Iterator[BagDraft]:
        with self._signature.workspace() as workspace:
            bag = BagDraft(self._pool, workspace, lambda _: 0)
            bag.roots += items_of(workspace, workspace.copy_in(source.graph))
            yield bag

    def _places(self, source: Representation) -> list[tuple[int | None, int]]:
        """Return where an operator can go: the relation whose handle it takes, if any, and the one that it embeds."""
        with self._bag(source) as bag:
            workspace, features, tops = bag.workspace, bag.semantic_features, _tops(bag)
            instances = {top: features.instance(workspace, bag.roots[top]) for top in tops}
            between = [(a, b) for a, b in itertools.permutations(tops, 2) if instances[a] == instances[b] >= 0]
            return [*((None, top) for top in tops), *between]

    def _embedded(self, source: Representation, operator: int, place: tuple[int | None, int]) -> Representation | None:
        with self._bag(source) as bag:
            workspace, features, (upper, lower) = bag.workspace, bag.semantic_features, place
            bag.roots.append(new := workspace.create(operator))
            pairs = [(bag.holes(new)[0], lower)]
            pairs += [] if upper is None else [(features.handle(workspace, new), upper)]
            fits = all(bag.unify(node, features.handle(workspace, bag.roots[number])) for node, number in pairs)
            return bag.representation() if fits and bag.is_solvable() else None

    def _coordinated(self, source: Representation, conjunction: int) -> Representation | None:
        with self._bag(source) as bag:
            workspace, features, tops, size = bag.workspace, bag.semantic_features, _tops(bag), len(bag.roots)
            if not tops:
                return None
            bag.roots += [*items_of(workspace, workspace.copy_in(source.graph)), workspace.create(conjunction)]
            conjuncts = [features.handle(workspace, bag.roots[tops[0] + shift]) for shift in (0, size)]
            fits = all(map(bag.unify, bag.holes(bag.roots[-1]), conjuncts))
            return bag.representation() if fits and bag.is_solvable() else None


def _tops(bag: BagDraft) -> list[int]:
    """Return the number of one relation for each handle that nothing embeds, except for those of noun phrases."""
    workspace, features = bag.workspace, bag.semantic_features
    arguments = {value for relation in bag.roots for _, value in features.arguments(workspace, relation)}
    tops: dict[int, int] = {}
    for number, relation in enumerate(bag.roots):
        handle = features.handle(workspace, relation)
        if handle >= 0 and arguments.isdisjoint((handle, features.instance(workspace, relation))):
            tops.setdefault(handle, number)
    return list(tops.values())
