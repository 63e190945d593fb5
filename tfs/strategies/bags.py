"""Representations under construction. They stay connected, and their scope stays a forest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from tfs.hierarchy.base import TOP
from tfs.limits import Budget
from tfs.logic.solver import Prover
from tfs.strategies.draft import Choose, Draft, pick, starting_anywhere, steps
from tfs.strategies.inventory import Inventory
from tfs.structure.kernel import ATOM, Workspace
from tfs.transfer.mint.matching import Matcher
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import RuleSet


class Site(NamedTuple):
    """A place where a new relation can be joined to one that is there."""

    kind: Literal["role", "hole", "above", "beside"]
    relation: int
    node: int = -1


class Stock:
    """The relations that a bag may be made of. This one offers whatever the types allow."""

    def __init__(self, inventory: Inventory, predicates: Sequence[int]) -> None:
        self.inventory = inventory
        self.predicates = predicates
        self._under: dict[int, list[int]] = {}
        self._operators: list[int] | None = None

    def under(self, type_: int) -> list[int]:
        """The predicates that a type subsumes."""
        if type_ not in self._under:
            inventory, offered = self.inventory, set(self.predicates)
            if type_ in offered:
                self._under[type_] = [type_]
            else:
                kin = offered.intersection(next(iter(inventory.families(type_)), offered))
                subsumes = inventory.hierarchy.subsumes
                self._under[type_] = [one for one in self.predicates if one in kin and subsumes(type_, one)]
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
        """Make a relation of the bag one of this predicate."""
        return bag.workspace.narrow(relation, predicate)

    def stands_alone(self, predicate: int) -> bool:
        """Whether a predicate may occur where no rule has asked for it."""
        return True

    def has_role(self, predicate: int, feature: int) -> bool:
        """Whether a feature that is appropriate to a predicate is ever filled."""
        return True


class BagDraft(Draft):
    """A draft whose roots are relations."""

    def __init__(self, stock: Stock, workspace: Workspace, choose: Choose) -> None:
        super().__init__(stock.inventory, workspace, choose)
        self.stock = stock
        self.vocabulary = stock.inventory.vocabulary
        self.is_realised = True
        """Whether the stock had a predicate for each relation that a rule asked for."""

    def add(self, predicate: int) -> bool:
        if not self.stock.stands_alone(predicate):
            return False
        self.roots.append(self.workspace.create(predicate))
        return self.stock.realise(self, self.roots[-1], predicate)

    def grow(self, most_relations: int, most_steps: int = 12) -> None:
        """Join further relations to those that are there, and narrow sorts."""
        for _ in steps(self.choose, most_steps):
            if self.choose(2) and len(self.roots) < most_relations:
                sites = list(self.sites())
                site = pick(self.choose, sites) if sites else Site("beside", self.roots[0])
                any(self.attempt(self.join, site, one) for one in starting_anywhere(self.choose, self.fillers(site)))
            elif sorts := self._sorts():
                self.narrow(pick(self.choose, sorts))

    def _sorts(self) -> list[int]:
        """The nodes that are neither relations, handles nor lists, and whose type says what they can be."""
        workspace, lists = self.workspace, self.inventory.hierarchy.list
        taken = {*map(workspace.find, self.roots), *self._handles(), *(n for r in self.roots for n in self.holes(r))}
        types = ((node, workspace.type_of(node)) for node in self.nodes() if node not in taken)
        return [node for node, type_ in types if type_ != TOP and not workspace.type_subsumes(lists, type_)]

    # ---- joining relations

    def _handles(self) -> set[int]:
        return {self.vocabulary.handle(self.workspace, relation) for relation in self.roots}

    def holes(self, relation: int) -> list[int]:
        """The values of a relation that are meant for handles."""
        workspace, vocabulary = self.workspace, self.vocabulary
        handle = vocabulary.handle(workspace, relation)
        if handle < 0:
            return []
        kind = workspace.type_of(handle)
        return [
            value
            for feature, value in vocabulary.arguments(workspace, relation)
            if vocabulary.is_hole(workspace, feature, value)
            or (kind != TOP and workspace.type_subsumes(kind, workspace.type_of(value)))
        ]

    def sites(self) -> Iterator[Site]:
        """Each role and hole that is still open, each handle that nothing embeds, and each relation as a head."""
        workspace, vocabulary = self.workspace, self.vocabulary
        handles = self._handles()
        filled = handles | {vocabulary.instance(workspace, relation) for relation in self.roots}
        embedded = {value for relation in self.roots for _, value in vocabulary.arguments(workspace, relation)}
        constrained = {
            value
            for relation in self.roots
            if vocabulary.is_scope_constraint(workspace, relation)
            for _, value in workspace.arcs(relation)
        }
        for relation in self.roots:
            handle, holes = vocabulary.handle(workspace, relation), self.holes(relation)
            if handle < 0 and vocabulary.instance(workspace, relation) < 0:
                continue
            for feature, value in vocabulary.arguments(workspace, relation):
                if value in filled or value in constrained or workspace.type_of(value) >= ATOM:
                    continue
                if value in holes:
                    yield Site("hole", relation, value)
                elif self._is_role(value) and self.stock.has_role(workspace.type_of(relation), feature):
                    yield Site("role", relation, value)
            if handle >= 0 and handle not in embedded and self.stock.operators:
                yield Site("above", relation, handle)
            yield Site("beside", relation)

    def _is_role(self, value: int) -> bool:
        workspace, signature = self.workspace, self.inventory.signature
        own, hierarchy = workspace.type_of(value), signature.hierarchy
        if any(workspace.type_subsumes(one, own) for one in (hierarchy.string, hierarchy.integer, hierarchy.list)):
            return False
        return any(
            workspace.meet(own, workspace.type_of(workspace.value(workspace.create(signature.introducing_type[f]), f)))
            >= 0
            for f in self.vocabulary.instances
        )

    def fillers(self, site: Site) -> Sequence[int]:
        return self.stock.operators if site.kind == "above" else self.stock.predicates

    def join(self, site: Site, predicate: int) -> bool:
        """Add a relation at a site."""
        workspace, vocabulary, place = self.workspace, self.vocabulary, len(self.roots)
        if not self.add(predicate):
            return False
        new = self.roots[place]
        handle, instance = vocabulary.handle(workspace, new), vocabulary.instance(workspace, new)
        if site.kind == "beside":
            pairs = [
                (handle, vocabulary.handle(workspace, site.relation)),
                (instance, vocabulary.instance(workspace, site.relation)),
            ]
            return all(self.unify(a, b) for a, b in pairs if a >= 0 and b >= 0)
        if site.kind == "above":
            handles = self._handles()
            node = next((hole for hole in self.holes(new) if hole not in handles), -1)
        else:
            node = handle if site.kind == "hole" else instance
        return node >= 0 and self.unify(site.node, node)

    # ---- aiming at a rule

    def aim(self, rule: Rule, rules: RuleSet) -> bool:
        """Begin with what a rule consumes and what its `if` asks for. Whether the rule then matches."""
        workspace = self.workspace
        base = workspace.copy_in(rule.graph)
        self.roots += [base + offset for offset in rule.sources]
        if rule.condition is not None:
            self.roots += [base + offset for offset in rule.condition.relations]
            if not all(workspace.unify(base + node, base + pattern) for node, pattern in rule.condition.tests):
                return False
        prover = Prover(rules.relations, Budget(rule.signature.limits, "resolutions", "the calls of a rule"))
        if rule.needed_calls and not self.matches(
            rule, prover
        ):  # perhaps the calls wait for values that they can supply
            self.attempt(lambda: any(True for _ in prover.solver(workspace).solutions(rule.needed_calls, base)))
            self._supply_values(rule, prover)
        if workspace.extract(base) is None or not self.matches(rule, prover):
            return False
        self.invariant = lambda: self.matches(rule, prover)
        for relation in list(self.roots):
            options = starting_anywhere(self.choose, self.stock.under(workspace.type_of(relation)))
            self.is_realised &= any(self.attempt(self.stock.realise, self, relation, one) for one in options)
        return True

    def _supply_values(self, rule: Rule, prover: Prover) -> None:
        """Arithmetic and comparison wait until their arguments are known."""
        workspace, signature = self.workspace, self.inventory.signature
        numbers = [node for node in self.nodes() if workspace.type_of(node) == signature.hierarchy.integer]

        def try_values(value: int, stride: int) -> bool:
            fits = all(workspace.narrow(node, signature.atom(value + n * stride)) for n, node in enumerate(numbers))
            return fits and self.matches(rule, prover)

        if numbers and not self.matches(rule, prover):
            any(
                self.attempt(try_values, value, stride)
                for stride in (0, 1, -1)
                for value in (*range(2, 62), 0, 1, 2000)
            )

    def matches(self, rule: Rule, prover: Prover) -> bool:
        """Whether a rule can be applied to the first relations, by the engine's own matcher."""
        workspace, mark = self.workspace, self.workspace.mark()
        prover.budget.renew()
        budget = Budget(rule.signature.limits, "steps", "the search for a match")
        matcher = Matcher(workspace, [*map(workspace.find, self.roots)], budget, prover)
        holds = any(matcher.prove(one, one.prospect).bindings for one in matcher.matches_of([(0, (rule, 0))]))
        workspace.undo(mark)
        return holds
