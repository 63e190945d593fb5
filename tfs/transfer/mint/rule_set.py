"""The rules of a grammar, arranged in directions and passes, and indexed by predicate through the hierarchy."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from tfs.errors import Error, enumeration
from tfs.hierarchy.base import BOTTOM, TypeIndex
from tfs.logic.clauses import Key, Relation
from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.signature import Signature
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.rule import Rule


class _Shelf(NamedTuple):
    """The rules to try on a predicate, by their places in `entries`."""

    entries: list[tuple[Rule, int]]
    free: list[int]
    """Those that need no other predicate."""
    by_need: dict[int, list[int]]
    """The others, each under the rarest other predicate that it needs."""


class Pass:
    """The monolingual or the bilingual rules of one stage, in one direction."""

    def __init__(self, signature: Signature, rules: Sequence[Rule], laws: Pass | None = None) -> None:
        self.rules = rules
        self.laws = laws
        """The laws of the stage, indexed in the same way."""
        self.makers = rules if laws is None else [*rules, *laws.rules]
        self.comparisons: dict[tuple[Rule, Rule], bool] = {}
        """Whether one rule's source side is more specific than another's, as far as that has been asked."""
        self._users: dict[int, list[Rule]] = defaultdict(list)
        self._keyed: dict[int, list[tuple[Rule, int]]] = defaultdict(list)
        uses = Counter(predicate for rule in rules for predicate in rule.predicates)
        for rule in rules:
            # A rule is tried only where its rarest predicate occurs, however many rules share its other ones.
            key = min(rule.predicates, key=uses.__getitem__)
            self._keyed[key].append((rule, rule.predicates.index(key)))
            for predicate in dict.fromkeys(rule.predicates):
                self._users[predicate].append(rule)
        self._index = signature.hierarchy.index(predicate for predicate in uses if predicate < ATOM)
        self.needs = {rule: frozenset(rule.needs) for rule in rules if len(rule.needs) > 1}
        """For each rule that looks for more than one relation, the predicates without which it cannot match."""
        self._needed = signature.hierarchy.index(one for needs in self.needs.values() for one in needs if one < ATOM)
        self._to_try: dict[int, list[tuple[Rule, int]]] = {}
        self._shelves: dict[int, _Shelf] = {}
        self._offers: dict[int, Sequence[int]] = {}
        self._may_make: dict[int, bool] = {}

    def _above(self, predicate: int) -> Sequence[int]:
        return self._index.above(predicate) if predicate < ATOM else ()

    def to_try(self, predicate: int) -> list[tuple[Rule, int]]:
        """The rules to try on a relation, each with the place on its source side that the relation would take."""
        found = self._to_try.get(predicate)
        if found is None:
            found = [entry for above in self._above(predicate) for entry in self._keyed.get(above, ())]
            self._to_try[predicate] = found
        return found

    def needs_met_by(self, predicate: int) -> Sequence[int]:
        """Those of the rules' needs that subsume a predicate."""
        if predicate not in self._offers:
            self._offers[predicate] = self._needed.above(predicate) if predicate < ATOM else ()
        return self._offers[predicate]

    def on_offer(self, predicates: Sequence[int]) -> set[int]:
        """Those of the rules' needs that some relations meet."""
        offers, found = self._offers, set(predicates)
        for predicate in predicates:
            found.update(offers[predicate] if predicate in offers else self.needs_met_by(predicate))
        return found

    def candidates(self, predicates: Sequence[int]) -> list[tuple[int, tuple[Rule, int]]]:
        """For each relation by number, what `to_try` gives, less the rules with a need that no relation meets.

        Those are not even looked at: a preposition may have a rule for each of a thousand nouns.
        """
        found: list[tuple[int, tuple[Rule, int]]] = []
        on_offer: set[int] | None = None
        for number, predicate in enumerate(predicates if self.rules else ()):
            entries, places, by_need = self._shelves.get(predicate) or self._shelve(predicate)
            if by_need:
                on_offer = on_offer or self.on_offer(predicates)
                places = list(places)
                for need in by_need.keys() & on_offer:
                    for place in by_need[need]:
                        if self.needs[entries[place][0]] <= on_offer:
                            places.append(place)
                places.sort()
            for place in places:
                found.append((number, entries[place]))
        return found

    def _shelve(self, predicate: int) -> _Shelf:
        shelf = _Shelf(self.to_try(predicate), [], {})
        others = [self.needs.get(rule, frozenset()) - {rule.predicates[key]} for rule, key in shelf.entries]
        uses = Counter(need for needs in others for need in needs)
        for place, needs in enumerate(others):
            (shelf.by_need.setdefault(min(needs, key=uses.__getitem__), []) if needs else shelf.free).append(place)
        self._shelves[predicate] = shelf
        return shelf

    def takers(self, predicate: int) -> list[Rule]:
        """The rules and laws that could consume a relation, as far as its predicate tells."""
        rules = [rule for above in self._above(predicate) for rule in self._users[above]]
        return rules if self.laws is None else rules + self.laws.takers(predicate)

    def may_make(self, predicate: int, workspace: Workspace) -> bool:
        """Whether some rule or law has a target relation that could be of a type."""
        if predicate not in self._may_make:
            products = (product for rule in self.makers for product in rule.products)
            self._may_make[predicate] = any(workspace.meet(predicate, product) >= 0 for product in products)
        return self._may_make[predicate]

    def takes(self, predicate: int) -> bool:
        return bool(self._above(predicate)) or (self.laws is not None and self.laws.takes(predicate))


class Direction:
    """The passes from one language to another. The last is empty: what stands before it is the result."""

    def __init__(
        self,
        signature: Signature,
        languages: tuple[str, str] | None,
        passes: Sequence[Pass],
        relations: Mapping[Key, Relation],
    ) -> None:
        self.signature = signature
        self.relations = relations
        self.languages = languages
        self.passes = [*passes, Pass(signature, [])]
        self.vocabulary = Vocabulary(signature)
        self._foreign = [self.vocabulary.undeclared]
        if languages is not None and languages[0] != languages[1]:
            self._foreign.append(signature.hierarchy.languages[languages[0]])
        self._last_chance: dict[int, int] = {}
        self._languages_of: dict[int, str | None] = {}

    def language_of(self, predicate: int) -> str | None:
        """The one language that a predicate belongs to, if there is one."""
        if predicate not in self._languages_of:
            hierarchy = self.signature.hierarchy
            languages = hierarchy.languages.items() if predicate < ATOM else ()
            owners = (name for name, type_ in languages if hierarchy.subsumes(type_, predicate))
            self._languages_of[predicate] = next(owners, None)
        return self._languages_of[predicate]

    def strays(self, predicates: Sequence[int]) -> set[int]:
        """The relations of an input, by number, which show that the input is not in the source language.

        Beside relations of the source language, one of the target language is a stray only if it is the translation
        of something. Others, such as operators that a grammar declares just there, are at home in the result.
        """
        if self.languages is None or self.languages[0] == self.languages[1]:
            return set()
        (source, target), known = self.languages, self._languages_of
        languages = [known[one] if one in known else self.language_of(one) for one in predicates]
        if set(languages) <= {None, source}:
            return set()
        is_mixed, constraints = source in languages, (self.vocabulary.qeq, self.vocabulary.outscopes)
        return {
            number
            for number, (predicate, language) in enumerate(zip(predicates, languages, strict=True))
            if language not in (None, source) and predicate not in constraints
            if not is_mixed or language != target or self._translations.above(predicate)
        }

    @cached_property
    def _translations(self) -> TypeIndex:
        """The predicate of the first target relation of each bilingual rule, unless that repeats a source relation."""
        return self.signature.hierarchy.index(
            rule.products[0]
            for one in self.passes
            for rule in one.rules
            if rule.targets and not rule.heading.monolingual and rule.products[0] < ATOM
            if rule.targets[0] not in (*rule.sources, *(change.new for change in rule.changes))
        )

    def due(self, predicates: Sequence[int], turn: int) -> set[int]:
        """The relations, by number, that no pass after the one numbered `turn` could consume, though one must."""
        known, found = self._last_chance, set()
        for number, predicate in enumerate(predicates):
            if (known[predicate] if predicate in known else self.last_chance(predicate)) <= turn:
                found.add(number)
        return found

    def last_taker(self, predicate: int) -> int:
        """The number of the last pass that could consume a relation, or 0."""
        return max((number for number, one in enumerate(self.passes) if one.takes(predicate)), default=0)

    def last_chance(self, predicate: int) -> int:
        """The number of the pass by which a relation must be consumed; beyond all passes if it need not be."""
        found = self._last_chance.get(predicate)
        if found is None:
            subsumes, found = self.signature.hierarchy.subsumes, len(self.passes)
            if predicate < ATOM and any(type_ != BOTTOM and subsumes(type_, predicate) for type_ in self._foreign):
                found = self.last_taker(predicate)
            self._last_chance[predicate] = found
        return found


class RuleSet:
    """All rules of a grammar. `pairs` are the languages of its `transfer` statements, the default pair first."""

    def __init__(
        self,
        signature: Signature,
        notation: Notation,
        rules: Sequence[Rule],
        pairs: Sequence[tuple[str, str]],
        stages: Sequence[str | None],
        relations: Mapping[Key, Relation],
    ) -> None:
        self.relations = relations
        self.signature = signature
        self.notation = notation
        self.rules = rules
        self.pairs = pairs
        self.stages = stages
        self._directions: dict[tuple[str, str] | None, Direction] = {}

    def __len__(self) -> int:
        """The number of `rule` and `law` statements."""
        return len({rule.position for rule in self.rules})

    def named(self, name: str | None) -> list[Rule]:
        return [rule for rule in self.rules if name in (None, rule.name)]

    def direction(self, languages: tuple[str, str] | None = None, reverse: bool = False) -> Direction:
        """The passes between two languages, by default those of the first pair."""
        if languages is None and self.pairs:
            languages = self.pairs[0]
        if languages is not None and reverse:
            languages = languages[1], languages[0]
        if languages not in self._directions:
            if languages is not None and languages not in self.pairs and languages[::-1] not in self.pairs:
                known = enumeration([f"{left} <=> {right}" for left, right in self.pairs]) or "none"
                raise Error(f"the grammar has no transfer between {' and '.join(languages)}; it has {known}")
            direction = Direction(self.signature, languages, self._passes(languages), self.relations)
            self._directions.setdefault(languages, direction)
        return self._directions[languages]

    def _passes(self, languages: tuple[str, str] | None) -> list[Pass]:
        rules: dict[tuple[int, bool], list[Rule]] = defaultdict(list)
        laws: dict[int, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            if rule.heading.languages == languages:
                stage = self.stages.index(rule.heading.stage)
                (laws[stage] if rule.heading.is_law else rules[stage, not rule.heading.monolingual]).append(rule)
        indexed = {stage: Pass(self.signature, found) for stage, found in laws.items()}
        return [Pass(self.signature, rules[key], indexed.get(key[0])) for key in sorted(rules)]
