"""Well-formed sources: what they may be made of, and a sweep of small ones that leaves out no rule or predicate."""

from __future__ import annotations

import contextlib
import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tfs.errors import Error, LimitError
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.entries import ParadigmLexicon
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.representation import Representation
from tfs.strategies.bags import BagDraft, Site, Stock
from tfs.strategies.draft import Choose, pick, starting_anywhere
from tfs.strategies.inventory import Inventory, inventory_of
from tfs.structure.graph import decode
from tfs.structure.lists import items_of
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.workbench.testing.properties_cases import Cases, Questions, TooManyCasesError

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_MOST_RELATIONS = 5
_MOST_CASES = 64
_MOST_MEANINGS = 4
_MOST_EDGES = 10_000


class _Meaning(NamedTuple):
    """The relations that a word or a phrase rule adds, as offsets in its graph, and the one that it is filed under."""

    graph: bytes
    relations: Sequence[int]
    key: int


class _TypedStock(Stock):
    """The source language has no words, so the types alone say what can occur."""

    def __init__(self, inventory: Inventory, predicates: Sequence[int], direction: Direction) -> None:
        super().__init__(inventory, predicates)
        self._direction = direction

    def has_role(self, predicate: int, feature: int) -> bool:
        """`a[ARG2 #x] -> b[ARG1 #x]` says that `a` has no ARG1."""
        for rule in (rule for one in self._direction.passes for rule in one.takers(predicate)):
            if rule.targets and self.inventory.hierarchy.subsumes(rule.predicates[0], predicate):
                nodes = decode(rule.graph)
                ours, theirs = nodes[rule.sources[0]].arcs, nodes[rule.targets[0]].arcs
                kept = {value for target in rule.targets for value in nodes[target].arcs.values()}
                if feature in ours and ours[feature] not in kept and theirs.get(feature) in ours.values():
                    return False
        return True


class _LexicalStock(Stock):
    """Relations as the words and phrase rules of the source language bring them, with their sorts and valency."""

    def __init__(
        self, inventory: Inventory, syntax: LanguageGrammar, words: ParadigmLexicon, direction: Direction
    ) -> None:
        self._meanings: dict[int, list[_Meaning]] = defaultdict(list)
        signs = [(one.graph, one.parts.relations) for one in (*syntax.lexical_rules, *syntax.phrase_rules)]
        signs += [(entry.graph, entry.parts.relations) for entry in words.entries]
        for graph, relations in sorted(signs, key=lambda sign: len(sign[1])):
            cells = memoryview(graph).cast("i")
            for offset in relations:
                self._meanings[cells[offset]].append(_Meaning(graph, relations, offset))
        super().__init__(inventory, [one for one in inventory.predicates(None) if one in self._meanings])
        self._roles: dict[int, set[int]] = {}
        self._of_words = {entry.key for entry in words.entries}
        self._direction = direction

    def stands_alone(self, predicate: int) -> bool:
        """A phrase rule's relation comes with those of its daughters. If all its rules ask for them, it has them."""
        if predicate in self._of_words:
            return True
        rules = [
            rule for one in self._direction.passes for rule in one.takers(predicate) if predicate in rule.predicates
        ]
        return not rules or any(len(rule.needs) == 1 for rule in rules)

    def realise(self, bag: BagDraft, relation: int, predicate: int) -> bool:
        def adopt(meaning: _Meaning, may_add: bool) -> bool:
            workspace, size = bag.workspace, len(bag.roots)
            base = workspace.copy_in(meaning.graph)
            if not workspace.unify(relation, base + meaning.key):
                return False
            for other in (base + offset for offset in meaning.relations if offset != meaning.key):
                present = [one for one in bag.roots if workspace.find(one) != workspace.find(relation)]
                kin = [one for one in present if len(set(workspace.components([one, other]))) == 1]
                if not any(bag.attempt(bag.unify, one, other) for one in kin):
                    bag.roots.append(other)
            return may_add or len(bag.roots) == size

        # A relation that another word of the bag brings along, as a verb does its tense, needs no word of its own.
        holders = {bag.workspace.type_of(one) for one in bag.roots} - {predicate}
        brought = [
            meaning._replace(key=offset)
            for holder in sorted(holders)
            for meaning in self._meanings.get(holder, ())[:_MOST_MEANINGS]
            for offset in meaning.relations
            if memoryview(meaning.graph).cast("i")[offset] == predicate
        ]
        own = list(starting_anywhere(bag.choose, self._meanings[predicate]))
        return any(bag.attempt(adopt, one, False) for one in brought) or any(
            bag.attempt(adopt, one, True) for one in own
        )

    def has_role(self, predicate: int, feature: int) -> bool:
        """A role is in use if every word with the predicate links it to something."""
        if predicate not in self._roles:
            linked = []
            for meaning in self._meanings.get(predicate, ()):
                nodes = decode(meaning.graph)
                uses = Counter(value for node in nodes.values() for value in node.arcs.values())
                linked.append({role for role, value in nodes[meaning.key].arcs.items() if uses[value] > 1})
            self._roles[predicate] = set.intersection(*linked) if linked else set()
        return feature in self._roles[predicate]


class Aimed(NamedTuple):
    """An input that a rule matches. One for a late stage is no source: it serves only to make the rule fire."""

    input: Representation
    is_source: bool


class Sources:
    """The well-formed sources of one direction."""

    def __init__(self, grammar: Grammar, direction: Direction, questions: Questions) -> None:
        self._grammar, self._direction, self._questions = grammar, direction, questions
        self._inventory = inventory = inventory_of(grammar)
        self._language = language = direction.languages[0] if direction.languages else None
        syntax = grammar.internal.languages.get(language)
        self.stock: Stock = _TypedStock(inventory, inventory.predicates(language), direction)
        if syntax is not None and syntax.starts and isinstance(syntax.lexicon, ParadigmLexicon):
            self.stock = _LexicalStock(inventory, syntax, syntax.lexicon, direction)
        self.has_words = isinstance(self.stock, _LexicalStock)
        self._plain = {one: Stock(inventory, inventory.predicates(one)) for one in direction.languages or ()}
        self.rules = sorted(
            {rule for one in direction.passes for rule in one.makers}, key=lambda rule: rule.heading.number
        )

    @contextlib.contextmanager
    def _bag(self, choose: Choose, stock: Stock | None = None) -> Iterator[BagDraft]:
        with self._grammar.signature.workspace() as workspace:
            yield BagDraft(stock or self.stock, workspace, choose)

    def _aim(self, bag: BagDraft, rule: Rule) -> bool:
        try:
            return bag.aim(rule, self._grammar.internal.rule_set)
        except LimitError:
            return False

    def aimed(self, rule: Rule, choose: Choose, vary: bool = False) -> Aimed | None:
        """An input for a rule: a source, if there is one that the rule matches as it stands."""
        if all(map(self.stock.under, rule.needs)):
            with self._bag(choose) as bag:
                if self._aim(bag, rule) and bag.is_realised:
                    if vary:
                        bag.grow(len(bag.roots) + 1)
                    return Aimed(bag.representation(), True)
        language = next(filter(None, map(self._inventory.language_of, rule.needs)), self._language)
        with self._bag(choose, self._plain.get(language or "")) as bag:
            if not self._aim(bag, rule):
                return None
            if vary:
                bag.grow(len(bag.roots) + 1)
            return Aimed(bag.representation(), False)

    def single(self, predicate: int) -> Iterator[Representation]:
        """A predicate on its own, and then in each case that its own rules tell apart."""
        with self._bag(lambda _: 0) as bag:
            if not bag.add(predicate):
                return
            source = bag.representation()
        yield source
        rules = (rule for one in self._direction.passes for rule in one.takers(predicate) if len(rule.sources) == 1)
        own = [rule for rule in rules if rule.predicates[0] == predicate or self._is_foreign(rule.predicates[0])]
        with self._grammar.signature.workspace() as workspace, contextlib.suppress(TooManyCasesError):
            cases = Cases(workspace, source, self._questions.of(own), self._is_used).decided()
            yield from (case for case, decisions in itertools.islice(cases, _MOST_CASES) if decisions)

    def _is_used(self, predicate: int, feature: int) -> bool:
        return feature in self._inventory.vocabulary.instances or self.stock.has_role(predicate, feature)

    def is_whole(self, source: Representation) -> bool:
        """False for a word that only marks the clause that it embeds, as passive, say: that clause is missing."""
        vocabulary = self._inventory.vocabulary
        with self._bag(lambda _: 0) as bag:
            workspace = bag.workspace
            relations = items_of(workspace, workspace.copy_in(source.graph))
            holes = {value for relation in relations for _, value in vocabulary.arguments(workspace, relation)}
            said = {vocabulary.handle(workspace, one) for one in relations if self._is_foreign(workspace.type_of(one))}
            return holes.isdisjoint({vocabulary.handle(workspace, one) for one in relations} - said)

    def is_said(self, source: Representation) -> bool:
        """Whether the source language has a sentence for a bag, under a sentence mood if it lacks one."""
        bags = []
        mood = self._inventory.vocabulary.sentence_mood
        with self._bag(lambda _: 0) as bag:
            bag.roots += items_of(bag.workspace, bag.workspace.copy_in(source.graph))
            tops = [site for site in bag.sites() if site.kind == "above"] if mood != BOTTOM else []
            has_mood = any(bag.vocabulary.is_a(bag.workspace, one, mood) for one in bag.roots)
            for site in [] if has_mood else self._outermost_first(bag, tops):
                mark, size = bag.workspace.mark(), len(bag.roots)
                bag.roots.append(bag.workspace.create(mood))
                if any(bag.unify(hole, site.node) for hole in bag.holes(bag.roots[-1])[:1]):
                    bags.append(bag.representation())
                bag.workspace.undo(mark)
                del bag.roots[size:]
        limits = attrs.evolve(self._grammar.limits, edges=_MOST_EDGES)
        for one in bags[:1] or [source]:
            with contextlib.suppress(Error):
                if next(self._grammar.generate(one, language=self._language, limits=limits), None) is not None:
                    return True
        return False

    @staticmethod
    def _outermost_first(bag: BagDraft, tops: list[Site]) -> list[Site]:
        """Nothing embeds a noun phrase either, but its instance is some relation's argument."""
        vocabulary, workspace = bag.vocabulary, bag.workspace
        arguments = {value for one in bag.roots for _, value in vocabulary.arguments(workspace, one)}
        return sorted(tops, key=lambda site: vocabulary.instance(workspace, site.relation) in arguments)

    def _is_foreign(self, predicate: int) -> bool:
        return self._direction.last_chance(predicate) < len(self._direction.passes)

    def neighbourhood(self, source: Representation, chance: random.Random) -> list[tuple[Representation, Site]]:
        """A source with one more relation, at each of its sites in turn."""
        found = []
        with self._bag(chance.randrange) as bag:
            bag.roots += items_of(bag.workspace, bag.workspace.copy_in(source.graph))
            mark, size = bag.workspace.mark(), len(bag.roots)
            for site in list(bag.sites()):
                if self._fill(bag, site):
                    found.append((bag.representation(), site))
                bag.workspace.undo(mark)
                del bag.roots[size:]
        return found

    @staticmethod
    def _fill(bag: BagDraft, site: Site) -> bool:
        return any(bag.attempt(bag.join, site, one) for one in starting_anywhere(bag.choose, bag.fillers(site)))

    def random(self, choose: Choose, aims: Sequence[Rule]) -> Representation | None:
        """A source that has grown from one predicate, or from what one of some rules asks for."""
        with self._bag(choose) as bag:
            if aims and choose(2):
                if not (self._aim(bag, pick(choose, aims)) and bag.is_realised):
                    return None
            elif not bag.add(pick(choose, self.stock.predicates)):
                return None
            bag.grow(_MOST_RELATIONS)
            return bag.representation()
