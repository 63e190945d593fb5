"""Building random semantic representations. A bag stays connected, and its handles embed each other as a forest.

A bag starts with one predicate, or with the relations that a rule requires. It grows by attaching a new relation at a
*site*: as the filler of a role, in a scopal hole, as an operator above a handle, or as a modifier beside a relation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Literal, NamedTuple

from tfs.hierarchy.base import TOP
from tfs.limits import Budget
from tfs.logic.prover import Prover
from tfs.strategies.draft import Choose, Draft, pick, starting_anywhere, steps
from tfs.strategies.inventory import Inventory
from tfs.structure.kernel import ATOM, Workspace
from tfs.transfer.mint.matching import Matcher
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import RuleSet


class Site(NamedTuple):
    """A place at which a new relation can be attached to a relation of the bag."""

    kind: Literal["role", "hole", "above", "beside"]
    relation: int
    node: int = -1
    feature: int = -1
    """The feature of a role."""


class PredicatePool:
    """The predicates from which a bag may be built. This base class allows whatever the types allow."""

    def __init__(self, inventory: Inventory, predicates: Sequence[int]) -> None:
        self.inventory = inventory
        self.predicates = predicates
        self._places = {predicate: place for place, predicate in enumerate(predicates)}
        self._index = inventory.hierarchy.index(predicates)
        self._operators: list[int] | None = None

    @cached_property
    def _under(self) -> dict[int, list[int]]:
        """The predicates below each type. One pass over a large lexicon serves all the classes that rules name."""
        found: dict[int, list[int]] = {type_: [] for type_ in self.inventory.asked_for if type_ not in self._places}
        for predicate in self.predicates:
            for above in self.inventory.asked_for_index.above(predicate):
                if above in found:
                    found[above].append(predicate)
        return found

    def under(self, type_: int) -> list[int]:
        """Return the predicates of the pool that a type subsumes."""
        if type_ not in self._under:
            places, subsumes = self._places, self.inventory.hierarchy.subsumes
            related = [type_] if type_ in places else self._index.overlapping(type_) if type_ < ATOM else ()
            self._under[type_] = sorted((other for other in related if subsumes(type_, other)), key=places.__getitem__)
        return self._under[type_]

    @property
    def operators(self) -> list[int]:
        """The predicates that can embed a handle."""
        if self._operators is None:
            with self.inventory.signature.workspace() as workspace:
                bag = BagDraft(self, workspace, lambda _: 0)
                self._operators = []
                for predicate in self.predicates:
                    workspace.undo(0)
                    if bag.holes(workspace.create(predicate)):
                        self._operators.append(predicate)
        return self._operators

    def realise(self, bag: BagDraft, relation: int, predicate: int) -> bool:
        """Give a relation of the bag this predicate, and return whether that succeeded."""
        return bag.workspace.narrow(relation, predicate)

    def stands_alone(self, predicate: int) -> bool:
        """Return whether a predicate may occur where no rule has asked for it."""
        return True

    def has_role(self, predicate: int, feature: int) -> bool:
        """Return whether a feature that is appropriate to a predicate is ever filled."""
        return True


class BagDraft(Draft):
    """A draft whose roots are the relations of a bag."""

    def __init__(self, pool: PredicatePool, workspace: Workspace, choose: Choose) -> None:
        super().__init__(pool.inventory, workspace, choose)
        self.pool = pool
        self.semantic_features = pool.inventory.semantic_features
        self.is_realised = True
        """Whether the pool had a predicate for each relation that a rule asked for."""

    def add(self, predicate: int) -> bool:
        if not self.pool.stands_alone(predicate):
            return False
        self.roots.append(self.workspace.create(predicate))
        return self.pool.realise(self, self.roots[-1], predicate)

    def grow(self, most_relations: int, most_steps: int = 12) -> None:
        """Attach further relations to the bag, and narrow sorts, at random."""
        for _ in steps(self.choose, most_steps):
            if self.choose(2) and len(self.roots) < most_relations:
                sites = list(self.sites())
                site = pick(self.choose, sites) if sites else Site("beside", self.roots[0])
                self.fill(site)
            elif sorts := self._sorts():
                self.narrow(pick(self.choose, sorts))

    def _sorts(self) -> list[int]:
        """Return the nodes that have a sort to narrow: those that are not relations, handles, lists or top."""
        workspace, lists = self.workspace, self.inventory.hierarchy.list
        taken = {*map(workspace.find, self.roots), *self._handles(), *(n for r in self.roots for n in self.holes(r))}
        types = ((node, workspace.type_of(node)) for node in self.nodes() if node not in taken)
        return [node for node, type_ in types if type_ != TOP and not workspace.type_subsumes(lists, type_)]

    # ---- joining relations

    def _handles(self) -> set[int]:
        return {self.semantic_features.handle(self.workspace, relation) for relation in self.roots}

    def holes(self, relation: int) -> list[int]:
        """Return a relation's scopal arguments: the values that are meant to be handles."""
        workspace, features = self.workspace, self.semantic_features
        handle = features.handle(workspace, relation)
        if handle < 0:
            return []
        kind = workspace.type_of(handle)
        return [
            value
            for feature, value in features.arguments(workspace, relation)
            if features.is_hole(workspace, feature, value)
            or (kind != TOP and workspace.type_subsumes(kind, workspace.type_of(value)))
        ]

    def sites(self) -> Iterator[Site]:
        """Yield each open role and hole, each handle that nothing embeds, and each relation as a head to modify."""
        workspace, features = self.workspace, self.semantic_features
        handles = self._handles()
        filled = handles | {features.instance(workspace, relation) for relation in self.roots}
        embedded = {value for relation in self.roots for _, value in features.arguments(workspace, relation)}
        constrained = {
            value
            for relation in self.roots
            if features.is_scope_constraint(workspace, relation)
            for _, value in workspace.arcs(relation)
        }
        for relation in self.roots:
            handle, holes = features.handle(workspace, relation), self.holes(relation)
            if handle < 0 and features.instance(workspace, relation) < 0:
                continue
            for feature, value in features.arguments(workspace, relation):
                if value in filled or value in constrained or workspace.type_of(value) >= ATOM:
                    continue
                if value in holes:
                    yield Site("hole", relation, value)
                elif self._is_role(value) and self.pool.has_role(workspace.type_of(relation), feature):
                    yield Site("role", relation, value, feature)
            if handle >= 0 and handle not in embedded and self.pool.operators:
                yield Site("above", relation, handle)
            yield Site("beside", relation)

    def _is_role(self, value: int) -> bool:
        """Return whether a value could be the instance of another relation."""
        workspace, hierarchy = self.workspace, self.inventory.hierarchy
        own = workspace.type_of(value)
        if any(workspace.type_subsumes(kind, own) for kind in (hierarchy.string, hierarchy.integer, hierarchy.list)):
            return False
        instances = (workspace.descend(workspace.create(TOP), feature) for feature in self.semantic_features.instances)
        return any(workspace.meet(own, workspace.type_of(instance)) >= 0 for instance in instances)

    def fill(self, site: Site) -> bool:
        """Attach a relation with a random predicate at a site, and return whether any predicate fitted."""
        predicates = self.pool.operators if site.kind == "above" else self.pool.predicates
        return any(self.attempt(self.join, site, predicate) for predicate in starting_anywhere(self.choose, predicates))

    def join(self, site: Site, predicate: int) -> bool:
        """Attach a relation with the given predicate at a site, and return whether that succeeded."""
        workspace, features, place = self.workspace, self.semantic_features, len(self.roots)
        if not self.add(predicate):
            return False
        new = self.roots[place]
        handle, instance = features.handle(workspace, new), features.instance(workspace, new)
        if site.kind == "beside":
            pairs = [
                (handle, features.handle(workspace, site.relation)),
                (instance, features.instance(workspace, site.relation)),
            ]
            return all(self.unify(a, b) for a, b in pairs if a >= 0 and b >= 0)
        if site.kind == "above":
            handles = self._handles()
            node = next((hole for hole in self.holes(new) if hole not in handles), -1)
        else:
            node = handle if site.kind == "hole" else instance
        return node >= 0 and self.unify(site.node, node)

    # ---- inputs for a rule

    def start_with(self, rule: Rule, rules: RuleSet) -> bool:
        """Start the bag with the relations that a rule requires, and return whether the rule then matches."""
        workspace = self.workspace
        base = workspace.copy_in(rule.graph)
        self.roots += rule.required_relations(base)
        if not rule.assume_condition(workspace, base):
            return False
        prover = Prover.for_rules(rule.signature.limits)
        if rule.needed_calls and not self.matches(rule, prover):  # running the calls may supply the missing values
            self.attempt(lambda: any(True for _ in prover.solver(workspace).solutions(rule.needed_calls, base)))
            self._supply_values(rule, prover)
        if workspace.extract(base) is None or not self.is_solvable() or not self.matches(rule, prover):
            return False
        self.invariant = lambda: self.matches(rule, prover)
        for relation in list(self.roots):
            options = starting_anywhere(self.choose, self.pool.under(workspace.type_of(relation)))
            self.is_realised &= any(self.attempt(self.pool.realise, self, relation, predicate) for predicate in options)
        return True

    def _supply_values(self, rule: Rule, prover: Prover) -> None:
        """Try values for the bag's integers, since arithmetic and comparison wait for known arguments."""
        workspace, signature = self.workspace, self.inventory.signature
        numbers = [node for node in self.nodes() if workspace.type_of(node) == signature.hierarchy.integer]

        def try_values(value: int, stride: int) -> bool:
            fits = all(workspace.narrow(node, signature.atom(value + n * stride)) for n, node in enumerate(numbers))
            return fits and self.matches(rule, prover)

        if numbers and not self.matches(rule, prover):
            for stride, value in product((0, 1, -1), (*range(2, 62), 0, 1, 2000)):
                if self.attempt(try_values, value, stride):
                    return

    def matches(self, rule: Rule, prover: Prover, first: int = 0) -> bool:
        """Return whether the engine's matcher can apply a rule, with its first relation at a place in the bag."""
        workspace, mark = self.workspace, self.workspace.mark()
        prover.budget.renew()
        budget = Budget(rule.signature.limits, "steps", "the search for a match")
        matcher = Matcher(workspace, [*map(workspace.find, self.roots)], budget, prover)
        holds = any(matcher.prove(match, match.status).bindings for match in matcher.matches_of([(first, (rule, 0))]))
        workspace.undo(mark)
        return holds
