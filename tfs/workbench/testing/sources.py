"""Generating well-formed sources for the properties. With a lexicon, a source has only what its words can express."""

from __future__ import annotations

import contextlib
import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tfs.errors import Error, LimitError
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.entries import ParadigmLexicon
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.representation import Representation
from tfs.strategies.bags import BagDraft, PredicatePool, Site
from tfs.strategies.draft import Choose, pick, starting_anywhere
from tfs.strategies.inventory import Inventory, inventory_of
from tfs.structure.graph import decode
from tfs.structure.lists import items_of, make_list
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.workbench.testing.cases import Cases, TestedTypes, report_unchecked
from tfs.workbench.testing.lookalikes import Lookalikes

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_MOST_RELATIONS = 5
_CASES_SAMPLED = 64
_MEANINGS_SAMPLED = 4


class _Meaning(NamedTuple):
    """The relations that a word or a phrase rule contributes, as offsets in its graph. `key` is one of them."""

    graph: bytes
    relations: Sequence[int]
    key: int


class _TypedPool(PredicatePool):
    """The pool for a source language without words, in which the types alone decide what can occur."""

    def __init__(self, inventory: Inventory, predicates: Sequence[int], direction: Direction) -> None:
        super().__init__(inventory, predicates)
        self._direction = direction

    def has_role(self, predicate: int, feature: int) -> bool:
        """Return False if a rule implies that the role is unused: `a[ARG2 #x] -> b[ARG1 #x]` says so of ARG1."""
        for rule in self._direction.consumers(predicate):
            if rule.targets and self.inventory.hierarchy.subsumes(rule.predicates[0], predicate):
                nodes = decode(rule.graph)
                ours, theirs = nodes[rule.sources[0]].arcs, nodes[rule.targets[0]].arcs
                kept = {value for target in rule.targets for value in nodes[target].arcs.values()}
                if feature in ours and ours[feature] not in kept and theirs.get(feature) in ours.values():
                    return False
        return True


class _LexicalPool(PredicatePool):
    """The relations that the source language's words and phrase rules give a parse, with sorts and valency."""

    def __init__(
        self, inventory: Inventory, syntax: LanguageGrammar, words: ParadigmLexicon, direction: Direction
    ) -> None:
        self._meanings: dict[int, list[_Meaning]] = defaultdict(list)
        rules = [rule for rule in (*syntax.lexical_rules, *syntax.phrase_rules) if rule.parsed]
        entries = [entry for entry in words.entries if any(form.parsed for form in entry.forms)]
        signs = [(rule.graph, rule.parts.relations) for rule in rules]
        signs += [(entry.graph, entry.parts.relations) for entry in entries]
        for graph, relations in sorted(signs, key=lambda sign: len(sign[1])):
            cells = memoryview(graph).cast("i")
            for offset in relations:
                self._meanings[cells[offset]].append(_Meaning(graph, relations, offset))
        super().__init__(inventory, [type_ for type_ in inventory.predicates(None) if type_ in self._meanings])
        self._roles: dict[int, set[int]] = {}
        self._of_words = {entry.predicate for entry in entries}
        self._direction = direction

    def stands_alone(self, predicate: int) -> bool:
        """Return False if a predicate comes from a construction and all its rules require further relations."""
        if predicate in self._of_words:
            return True
        rules = [rule for rule in self._direction.consumers(predicate) if predicate in rule.predicates]
        return not rules or any(len(rule.needs) == 1 for rule in rules)

    def meanings_of(self, predicate: int) -> Iterator[bytes]:
        """Yield the list of relations of each word or rule that has a predicate."""
        with self.inventory.signature.workspace() as workspace:
            for meaning in self._meanings[predicate]:
                base = workspace.copy_in(meaning.graph)
                relations = make_list(workspace, [base + offset for offset in meaning.relations])
                yield workspace.extract(relations) or meaning.graph

    def realise(self, bag: BagDraft, relation: int, predicate: int) -> bool:
        def adopt(meaning: _Meaning, may_add: bool) -> bool:
            workspace, size = bag.workspace, len(bag.roots)
            base = workspace.copy_in(meaning.graph)
            if not workspace.unify(relation, base + meaning.key):
                return False
            for other in (base + offset for offset in meaning.relations if offset != meaning.key):
                present = [root for root in bag.roots if workspace.find(root) != workspace.find(relation)]
                connected = [root for root in present if len(set(workspace.components([root, other]))) == 1]
                if not any(bag.attempt(bag.unify, root, other) for root in connected):
                    bag.roots.append(other)
            is_circular = any(bag.semantic_features.handle(workspace, root) in bag.holes(root) for root in bag.roots)
            return not is_circular and (may_add or len(bag.roots) == size)

        # A relation that another word of the bag contributes, as a verb does its tense, needs no word of its own.
        holders = {bag.workspace.type_of(root) for root in bag.roots} - {predicate}
        brought = [
            meaning._replace(key=offset)
            for holder in sorted(holders)
            for meaning in self._meanings.get(holder, ())[:_MEANINGS_SAMPLED]
            for offset in meaning.relations
            if memoryview(meaning.graph).cast("i")[offset] == predicate
        ]
        own = list(starting_anywhere(bag.choose, self._meanings[predicate]))
        is_brought = any(bag.attempt(adopt, meaning, False) for meaning in brought)
        return is_brought or any(bag.attempt(adopt, meaning, True) for meaning in own)

    def has_role(self, predicate: int, feature: int) -> bool:
        """Return whether every word with the predicate links the role to something."""
        if predicate not in self._roles:
            linked = []
            for meaning in self._meanings.get(predicate, ()):
                nodes = decode(meaning.graph)
                uses = Counter(value for node in nodes.values() for value in node.arcs.values())
                linked.append({role for role, value in nodes[meaning.key].arcs.items() if uses[value] > 1})
            self._roles[predicate] = set.intersection(*linked) if linked else set()
        return feature in self._roles[predicate]


class TargetedInput(NamedTuple):
    """An input that a rule matches. For a rule of a late stage, it is no source and serves only to fire the rule."""

    input: Representation
    is_source: bool


class Sources:
    """Generates the well-formed sources of one direction."""

    def __init__(self, grammar: Grammar, direction: Direction, tested_types: TestedTypes) -> None:
        self._grammar, self._direction, self._tested_types = grammar, direction, tested_types
        self._inventory = inventory = inventory_of(grammar)
        self._language = language = direction.languages[0] if direction.languages else None
        syntax = grammar.internal.languages.get(language)
        self.pool: PredicatePool = _TypedPool(inventory, inventory.predicates(language), direction)
        if syntax is not None and syntax.starts and isinstance(syntax.lexicon, ParadigmLexicon):
            self.pool = _LexicalPool(inventory, syntax, syntax.lexicon, direction)
        self.has_words = isinstance(self.pool, _LexicalPool)
        self._plain = {name: PredicatePool(inventory, inventory.predicates(name)) for name in direction.languages or ()}
        rules = {rule for pass_ in direction.passes for rule in pass_.rules_and_laws}
        self.predicates = self.pool.predicates
        """The predicates to try systematically: one of each group of lookalikes."""
        self.stand_ins: dict[Rule, Rule] = {}
        """For each rule of a predicate that is left out, the rule that is tried in its place."""
        if isinstance(self.pool, _LexicalPool):
            lookalikes = Lookalikes(grammar, direction, self.predicates)
            groups = lookalikes.groups(self.predicates, self.pool.meanings_of)
            self.predicates = [group[0] for group in groups]
            for first, *others in groups:
                for other in others:
                    self.stand_ins.update(zip(lookalikes.rules_of(other), lookalikes.rules_of(first), strict=True))
        self.rules = sorted(rules - self.stand_ins.keys(), key=lambda rule: rule.heading.number)

    @contextlib.contextmanager
    def _bag(self, choose: Choose, pool: PredicatePool | None = None) -> Iterator[BagDraft]:
        with self._grammar.signature.workspace() as workspace:
            yield BagDraft(pool or self.pool, workspace, choose)

    def _start_with(self, bag: BagDraft, rule: Rule) -> bool:
        try:
            return bag.start_with(rule, self._grammar.internal.rule_set)
        except LimitError:
            return False

    def targeted(self, rule: Rule, choose: Choose, vary: bool = False) -> TargetedInput | None:
        """Return an input that a rule matches, preferably a well-formed source. With `vary`, it may be larger."""
        if all(map(self.pool.under, rule.needs)):
            with self._bag(choose) as bag:
                if self._start_with(bag, rule) and bag.is_realised:
                    if vary:
                        bag.grow(len(bag.roots) + 1)
                    return TargetedInput(bag.representation(), True)
        with self._bag(choose, self._plain.get(self._inventory.input_language(rule) or "")) as bag:
            if not self._start_with(bag, rule):
                return None
            if vary:
                bag.grow(len(bag.roots) + 1)
            return TargetedInput(bag.representation(), False)

    def single(self, predicate: int) -> Iterator[Representation]:
        """Yield a predicate on its own, and then in each case that its own rules distinguish."""
        with self._bag(lambda _: 0) as bag:
            if not bag.add(predicate):
                return
            source = bag.representation()
        yield source
        rules = (rule for rule in self._direction.consumers(predicate) if len(rule.sources) == 1)
        must_consume = self._direction.must_consume
        own = [rule for rule in rules if rule.predicates[0] == predicate or must_consume(rule.predicates[0])]
        with self._grammar.signature.workspace() as workspace, contextlib.suppress(LimitError):
            cases = Cases(workspace, source, self._tested_types.of(own), self._is_used).decided()
            yield from (case for case, decisions in itertools.islice(cases, _CASES_SAMPLED) if decisions)

    def _is_used(self, predicate: int, feature: int) -> bool:
        return feature in self._inventory.semantic_features.instances or self.pool.has_role(predicate, feature)

    def is_whole(self, source: Representation) -> bool:
        """Return False for a word that only marks an embedded clause, say as passive, since the clause is missing."""
        features = self._inventory.semantic_features
        with self._bag(lambda _: 0) as bag:
            workspace = bag.workspace
            relations = items_of(workspace, workspace.copy_in(source.graph))
            holes = {value for relation in relations for _, value in features.arguments(workspace, relation)}
            lexical = [relation for relation in relations if self._direction.must_consume(workspace.type_of(relation))]
            said = {features.handle(workspace, relation) for relation in lexical}
            return holes.isdisjoint({features.handle(workspace, relation) for relation in relations} - said)

    def is_realisable(self, source: Representation) -> bool:
        """Return whether the source language has a sentence for a bag. A missing sentence mood is supplied."""
        bags = []
        mood = self._inventory.semantic_features.sentence_mood
        with self._bag(lambda _: 0) as bag:
            bag.roots += items_of(bag.workspace, bag.workspace.copy_in(source.graph))
            if any(self._is_empty_scope(bag, site) for site in bag.sites()):
                return False  # the generator would plug the hole, and so write the sentence of another bag
            lacks_mood = mood != BOTTOM and not any(
                bag.semantic_features.is_a(bag.workspace, root, mood) for root in bag.roots
            )
            tops = [site for site in bag.sites() if site.kind == "above"] if lacks_mood else []
            for site in self._outermost_first(bag, tops):
                mark, size = bag.workspace.mark(), len(bag.roots)
                bag.roots.append(bag.workspace.create(mood))
                if any(bag.unify(hole, site.node) for hole in bag.holes(bag.roots[-1])[:1]):
                    bags.append(bag.representation())
                bag.workspace.undo(mark)
                del bag.roots[size:]
        limits = attrs.evolve(self._grammar.limits, edges=self._grammar.limits.trial_edges)
        try:
            sentences = self._grammar.generate(bags[0] if bags else source, language=self._language, limits=limits)
            return next(sentences, None) is not None
        except Error as error:
            if isinstance(error, LimitError) and error.limit == "edges":
                report_unchecked(LimitError("trial_edges", limits.edges, "no sentence was found for a source"))
            return False

    @staticmethod
    def _is_empty_scope(bag: BagDraft, site: Site) -> bool:
        """Return whether a site is the scope of an operator. A quantifier's scope may stay open."""
        features, workspace = bag.semantic_features, bag.workspace
        is_scope = site.kind == "hole" and site.node == workspace.value(site.relation, features.scope)
        return is_scope and not features.is_quantifier(workspace, site.relation)

    @staticmethod
    def _outermost_first(bag: BagDraft, tops: list[Site]) -> list[Site]:
        """Sort unembedded handles so that noun phrases, whose instances are arguments, come last."""
        features, workspace = bag.semantic_features, bag.workspace
        arguments = {value for relation in bag.roots for _, value in features.arguments(workspace, relation)}
        return sorted(tops, key=lambda site: features.instance(workspace, site.relation) in arguments)

    def neighbourhood(
        self, source: Representation, rng: random.Random, wanted: Callable[[Site], bool] = lambda site: True
    ) -> list[tuple[Representation, Site]]:
        """Return the source extended by one relation, at each of its wanted sites in turn."""
        found = []
        with self._bag(rng.randrange) as bag:
            bag.roots += items_of(bag.workspace, bag.workspace.copy_in(source.graph))
            mark, size = bag.workspace.mark(), len(bag.roots)
            for site in list(filter(wanted, bag.sites())):
                if bag.fill(site):
                    found.append((bag.representation(), site))
                bag.workspace.undo(mark)
                del bag.roots[size:]
        return found

    def random(self, choose: Choose, rules: Sequence[Rule]) -> Representation | None:
        """Return a random source that has grown from one predicate, or from the input of one of the rules."""
        with self._bag(choose) as bag:
            if rules and choose(2):
                if not (self._start_with(bag, pick(choose, rules)) and bag.is_realised):
                    return None
            elif not bag.add(pick(choose, self.pool.predicates)):
                return None
            bag.grow(_MOST_RELATIONS)
            return bag.representation()
