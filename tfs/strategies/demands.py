"""Building an input on which a rule demands a law, by reading the law backwards.

A rule for *spielt Schach* is laid over one of the verbs that the distributive law produces. The law's own input, with
what the rule has added to it, is then *spielt Schach und ...*.
"""

from __future__ import annotations

from tfs.logic.prover import Prover
from tfs.strategies.bags import BagDraft
from tfs.strategies.draft import starting_anywhere
from tfs.transfer.mint.rule import Rule


class DemandDraft(BagDraft):
    """A bag that a law rewrites into one that a rule matches."""

    def start_before(self, law: Rule, made: int, rule: Rule, needed: int) -> bool:
        """Start the bag so that the law's target numbered `made` is the relation numbered `needed` in the rule."""
        workspace, features = self.workspace, self.semantic_features
        base, rule_base = workspace.copy_in(law.graph), workspace.copy_in(rule.graph)
        self.roots += law.required_relations(base)
        wanted, targets = rule.required_relations(rule_base), list(law.targets)
        if not (law.assume_condition(workspace, base) and rule.assume_condition(workspace, rule_base)):
            return False
        target, overlap = targets.pop(made), wanted.pop(needed)
        if not self._identify(law, base, target, overlap):
            return False
        supplied = len(self.roots)
        for relation in wanted:
            handle = features.handle(workspace, relation)
            beside = (target for target in targets if features.handle(workspace, base + target) == handle >= 0)
            same = next((other for other in beside if self.attempt(self._identify, law, base, other, relation)), None)
            if same is None:
                self.roots.append(relation)
            else:
                targets.remove(same)
        if self._refers_to_new_nodes(law, base, self.roots[supplied:]):
            return False
        prover = Prover.for_rules(law.signature.limits)
        for calls, start in ((law.needed_calls, base), (rule.needed_calls, rule_base)):
            if calls and not any(True for _ in prover.solver(workspace).solutions(calls, start)):
                return False
        for node in self.nodes():  # a call such as `member` leaves the end of a list open
            if workspace.type_of(node) == self.inventory.hierarchy.list:
                workspace.narrow(node, self.inventory.hierarchy.null)
        if not (self._is_admissible() and self.is_solvable() and self.matches(law, prover)):
            return False
        if self._matches_anywhere(rule, prover):
            return False  # the rule has no need of the law
        self.invariant = lambda: self.matches(law, prover)
        for relation in list(self.roots):
            options = self.pool.under(workspace.type_of(relation))
            shared = [predicate for predicate in options if self.inventory.language_of(predicate) is None]
            is_conjunction = len(self.holes(relation)) > 1  # a shared one needs no rule, and so has the fewest rivals
            predicates = starting_anywhere(self.choose, (is_conjunction and shared) or options)
            if not any(self.attempt(self.pool.realise, self, relation, predicate) for predicate in predicates):
                self.is_realised = False
        return True

    def _refers_to_new_nodes(self, law: Rule, base: int, relations: list[int]) -> bool:
        """Return whether one of some relations has a handle that exists only after the law has applied."""
        workspace, features = self.workspace, self.semantic_features
        known = [*law.required_relations(base), *(base + node for call in law.needed_calls for node in call.nodes)]
        old = {node for root in known for node in workspace.reachable(root)}
        new = {features.handle(workspace, base + target) for target in law.targets} - old - {-1}
        return any(not new.isdisjoint(workspace.reachable(relation)) for relation in relations)

    def _matches_anywhere(self, rule: Rule, prover: Prover) -> bool:
        fits = (self.workspace.type_subsumes(rule.predicates[0], self.workspace.type_of(root)) for root in self.roots)
        return any(self.matches(rule, prover, first) for first, does_fit in enumerate(fits) if does_fit)

    def _identify(self, law: Rule, base: int, target: int, relation: int) -> bool:
        """Make a target of the law fit a relation. What `with` does not change in a copy must hold of the original."""
        workspace = self.workspace
        changes = [change for change in law.changes if change.copies and change.new == target]
        if not changes:
            return workspace.unify(base + target, relation)
        original, changed = base + changes[0].old, changes[0].features
        if not workspace.narrow(original, workspace.type_of(relation)):
            return False
        for feature, value in workspace.arcs(relation):
            own = workspace.descend(base + target if feature in changed else original, feature)
            if own < 0 or not workspace.unify(own, value):
                return False
        return True
