"""One input of the generator: its variables made distinct, and the productions bound to its relations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from tfs.errors import LimitError
from tfs.grammar.derivation import Derivation, Deriver, InstantiatedDerivation, Item, instantiate
from tfs.grammar.filters import Filters
from tfs.grammar.generation.demands import RequiredRelations
from tfs.grammar.lexicon.words import close, word_forms
from tfs.grammar.productions import Production
from tfs.hierarchy.bitsets import bits, first, mask_of, union
from tfs.limits import Budget, Limits
from tfs.semantics.representation import Representation
from tfs.structure.kernel import ATOM, SKOLEM, Workspace
from tfs.structure.matching import assignments

# Grammars state weights as integers. These order what they leave equal: attachments, then brevity, then words.
_LATER_SITE = -0.05
_EMPTY_WORD = -0.005
_LATER_WORD = -0.0001
_OTHER_PROPERTY = -0.01


class _Fitting(dict[int, list[int]]):
    """For a predicate, the input's nodes whose own is more general or more specific."""

    def __init__(self, workspace: Workspace, predicates: Sequence[int]) -> None:
        self._meet, self._predicates = workspace.meet, predicates

    def __missing__(self, predicate: int) -> list[int]:
        found = [n for n, own in enumerate(self._predicates) if self._meet(own, predicate) in (own, predicate)]
        self[predicate] = found
        return found


class GeneratorInput:
    """Each variable bears a constant of its own, under a feature that no grammar has, so no two can be merged."""

    def __init__(self, deriver: Deriver, representation: Representation, limits: Limits, budget: Budget) -> None:
        self._deriver, self._budget = deriver, budget
        self._grammar, self._semantics = deriver.grammar, deriver.grammar.semantics
        self._workspace = workspace = deriver.workspace
        self.goal = goal = self._semantics.goal_of(workspace, representation)
        if len(goal.relations) > limits.words:
            raise LimitError("words", limits.words, "the representation has too many relations")
        self.everything = first(len(goal.relations))
        for number, nodes in enumerate(goal.variables):
            for node in nodes:
                workspace.unify(node, self._marker(workspace.create(SKOLEM + number)))
        self._nodes = [
            (number, variant) for number, nodes in enumerate(goal.relations) for variant in range(len(nodes))
        ]
        self._addresses = [goal.relations[number][variant] for number, variant in self._nodes]
        self._fitting = _Fitting(workspace, [self._semantics.predicate(workspace, node) for node in self._addresses])
        self._memory = Filters.of(self._grammar, True).memory
        self.variables = [[mask_of(self.variables_of(node).values()) for node in nodes] for nodes in goal.relations]
        """For each relation, the set of the variables of each node that may stand for it."""
        self.certain = [_intersection(masks) for masks in self.variables]

    def _marker(self, constant: int) -> int:
        marker = self._workspace.bare(0, (SKOLEM,))
        self._workspace.replace(marker, SKOLEM, constant)
        return marker

    def variable(self, node: int) -> int | None:
        """The number of the input variable that a node is."""
        constant = self._workspace.value(node, SKOLEM) if node >= 0 else -1
        type_ = self._workspace.type_of(constant) if constant >= 0 else 0
        return type_ - SKOLEM if type_ >= SKOLEM else None

    def variables_of(self, relation: int) -> dict[int, int]:
        found = ((feature, self.variable(value)) for feature, value in self._workspace.arcs(relation))
        return {feature: variable for feature, variable in found if variable is not None}

    def names(self, relations: int) -> list[str]:
        return [self._semantics.name(self._workspace, self.goal.relations[n][0]) for n in bits(relations)]

    # ---- productions

    def items(self, production: Production, extra_weight: float = 0) -> list[Item]:
        """The production bound to the input in each way. One without relations is itself."""
        if not production.generated:
            return []
        demands = self._memory.demands.get(production)
        if demands is None:
            demands = self._memory.learn(self._workspace, self._semantics, production)
        for predicate in demands.predicates:
            if not self._fitting[predicate]:
                return []
        if demands.predicates:
            return self._bind(production, demands, extra_weight)
        found = self._memory.items.get((production, extra_weight))
        if found is None:
            is_plain = not (production.parts.relations or production.parts.links or extra_weight)
            found = [Item.plain(production)] if is_plain else self._bind(production, demands, extra_weight)
            self._memory.items[production, extra_weight] = found
        return found

    def _bind(self, production: Production, demands: RequiredRelations, extra_weight: float) -> list[Item]:
        workspace, parts, found = self._workspace, production.parts, []
        mark = workspace.mark()
        base = workspace.copy_in(production.graph)
        if not parts.links or all(self._link(base + high, base + low) for high, low in parts.links):
            for chosen in self._ways(demands, base):
                realises: list[tuple[int, int] | None] = [None] * len(parts.relations)
                covered = later = 0
                for place, n in zip(demands.places, chosen, strict=False):
                    number, variant = realises[place] = self._nodes[n]
                    covered |= 1 << number
                    later += variant
                instance = production.instance(workspace, base, extra_weight + later * _LATER_SITE)
                if instance is not None and covered.bit_count() == len(chosen):
                    found.append(Item(production, instance, tuple(realises), covered))
        workspace.undo(mark)
        return found

    def _ways(self, demands: RequiredRelations, base: int) -> Iterator[tuple[int, ...]]:
        """The relations that the patterns take, once for each way in which the triggers are found too."""
        workspace, budget, count = self._workspace, self._budget, len(demands.patterns)
        options = [self._fitting[predicate] for predicate in demands.predicates]
        patterns = [base + offset for offset in demands.patterns]
        ways = assignments(workspace, workspace.unify, patterns, options[:count], self._addresses, (), budget)
        if not demands.triggers:
            return ways
        triggers, wanted = [base + offset for offset in demands.triggers], options[count:]
        return (
            chosen
            for chosen in ways
            for _ in assignments(workspace, workspace.unify, triggers, wanted, self._addresses, (), budget)
        )

    def _link(self, high: int, low: int) -> bool:
        constant = self._workspace.create(0)
        return self._workspace.unify(high, self._marker(constant)) and self._workspace.unify(
            low, self._marker(constant)
        )

    def words(self) -> list[Derivation]:
        """The finished words that may take part."""
        lexicon, workspace = self._grammar.lexicon, self._workspace
        weights: dict[Production, float] = {}
        for nodes in self.goal.relations:
            ranks: dict[str, int] = {}
            for production in lexicon.realising(workspace, nodes[0]):
                weights.setdefault(production, _LATER_WORD * ranks.setdefault(production.name, len(ranks)))
        for production in lexicon.empty_words(workspace, self.goal):
            weights.setdefault(production, _EMPTY_WORD)
        words = self._finished(weights)
        unsaid = bits(self.everything & ~union([word.covered for word in words]))
        coined = [
            one for number in unsaid for one in lexicon.generic_entries(workspace, self.goal.relations[number][0])
        ]
        return words + self._finished({one: _LATER_WORD * rank for rank, one in enumerate(coined)})

    def fallback_words(self) -> list[Derivation]:
        """Those that are added if the others make no sentence."""
        spare = self._grammar.lexicon.fallback_words(self._workspace, self.goal)
        return self._finished(dict.fromkeys(spare, _EMPTY_WORD))

    def _finished(self, weights: dict[Production, float]) -> list[Derivation]:
        if not weights:
            return []
        words: list[Derivation] = []
        for key in weights.items():
            forms = self._memory.words.get(key)
            if forms is None:
                forms = [word for item in self.items(*key) for word in word_forms(self._deriver, item)]
                if key in self._memory.items:
                    self._memory.words[key] = forms
            words += forms
        words = close(self._deriver, words, self._lexical_rules, _spellings, self._budget, drop_cycles=True)
        for word in words if self._semantics.prefers_exact_properties else ():
            word.weight += _OTHER_PROPERTY * self._other_properties(word)
        return words

    @cached_property
    def _lexical_rules(self) -> list[Item]:
        return [item for rule in self._grammar.lexical_rules for item in self.items(rule)]

    def _other_properties(self, word: Derivation) -> int:
        """How many properties of its variables a word, by itself, leaves less or makes more specific than the input."""
        workspace = self._workspace
        self._budget.check_time()
        mark = workspace.mark()
        tree = instantiate(self._deriver, word, None) if word.covered else None
        pairs = [
            (value, workspace.value(said, feature))
            for wanted, said in self._aligned(tree.walk() if tree else ())
            for feature, value in workspace.arcs(wanted)
            if self.variable(value) is not None
        ]
        differing = {given: self._semantics.differences(workspace, given, own) for given, own in pairs}
        workspace.undo(mark)
        return sum(differing.values())

    def must_stay_accessible(self, covered: int) -> int:
        """The variables that a phrase shares with the rest of the input (Kay 1996)."""
        inside = union(self.certain[number] for number in bits(covered))
        return inside & union(self.certain[number] for number in bits(self.everything & ~covered))

    # ---- the final check

    def variables_in(self, tree: InstantiatedDerivation) -> dict[int, int] | None:
        """A tree's node for each variable, if the tree, unified without the input, says all that the input does.

        The constants only keep distinct variables apart. They cannot show that a shared one is shared in the tree too.
        """
        workspace, semantics, nodes = self._workspace, self._semantics, tree.walk()
        for node in nodes:
            for high, low in node.production.parts.links:
                workspace.redirect(node.base + high, node.base + low)
        pairs = [(given, workspace.follow(tree.sign, path)) for path, given in self.goal.root]
        open_attachments = []
        for wanted, said in self._aligned(nodes):
            if not workspace.type_subsumes(
                semantics.predicate(workspace, wanted), semantics.predicate(workspace, said)
            ):
                return None
            sites = semantics.sites(workspace, said)
            if sites:
                open_attachments.append((wanted, sites))
            for feature, value in workspace.arcs(wanted):
                own = workspace.value(said, feature)
                if workspace.type_of(value) >= ATOM and (own < 0 or workspace.type_of(own) < ATOM):
                    return None
                if not sites or feature not in sites[0]:
                    pairs.append((value, own))
        images: dict[int, int] = {}
        for given, own in pairs:
            variable = self.variable(given)
            if variable is not None and own >= 0 and images.setdefault(variable, own) != own:
                return None
        if len(set(images.values())) < len(images):
            return None
        uses: dict[int | None, list[int]] = defaultdict(list)
        for given, own in pairs:
            uses[self.variable(given)].append(own)
        if any(variable is not None and len(found) > 1 and -1 in found for variable, found in uses.items()):
            return None
        for wanted, sites in open_attachments:
            variables = self.variables_of(wanted)
            if not any(
                all(images.get(variables.get(f, -1), node) == node for f, node in site.items()) for site in sites
            ):
                return None
        mapping = {workspace.find(node): own for number, own in images.items() for node in self.goal.variables[number]}
        return mapping if semantics.conforms(workspace, self.goal, tree, mapping) else None

    def _aligned(self, nodes: Sequence[InstantiatedDerivation]) -> Iterator[tuple[int, int]]:
        """Each relation of the input with the one of the tree that realises it."""
        for node in nodes:
            for realised, said in zip(node.derivation.item.realises, node.relations, strict=False):
                if realised is not None:
                    yield self.goal.relations[realised[0]][realised[1]], said


def _spellings(rule: Production, stem: str) -> Sequence[str]:
    return rule.spelling.forms(stem) if rule.spelling else ()


def _intersection(masks: Sequence[int]) -> int:
    result = masks[0]
    for mask in masks:
        result &= mask
    return result
