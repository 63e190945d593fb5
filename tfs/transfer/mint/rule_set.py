"""The transfer rules of a grammar, arranged in directions and passes, and indexed by predicate.

A rule is indexed under its rarest source predicate, and then under the rarest other predicate that it requires. So
`rule in, urlaub -> ...` is considered only for inputs that have both, however many rules mention `in`.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from tfs.cache.lazy_table import LazyTable
from tfs.hierarchy.base import TypeIndex
from tfs.semantics.features import SemanticFeatures
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.signature import Signature
from tfs.transfer.mint.additions import Addition, addition_of, commute
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.rule import Rule


class _RuleBucket(NamedTuple):
    """The rules to try on one predicate. `free` and `by_need` hold indices into `entries`."""

    entries: list[tuple[Rule, int]]
    free: list[int]
    """The rules that require no other predicate."""
    by_need: dict[int, list[int]]
    """The other rules, each under the rarest other predicate that it requires."""


class Pass:
    """The monolingual or the bilingual rules of one stage, in one direction."""

    def __init__(self, signature: Signature, table: Sequence[Rule], numbers: Sequence[int], laws: Pass | None = None):
        """The indexes refer to the rules of `table` by number, so that only the rules in use are unpickled."""
        self._table, self._numbers, rules = table, numbers, [table[number] for number in numbers]
        self.laws = laws
        """The laws of the stage, indexed in the same way."""
        self.stage: RepeatingStage | None = None
        """The stage of the pass, if that stage repeats."""
        self.size: int = len(numbers) + (laws.size if laws else 0)
        """The number of rules and laws."""
        self.comparisons: dict[tuple[Rule, Rule], bool] = {}
        """A cache of whether one rule's source side is more specific than another's."""
        self.reaches: dict[Rule, int] = {}
        """A cache of how far apart the relations are that a rule looks for."""
        self._consumers: dict[int, list[int]] = defaultdict(list)
        self._keyed: dict[int, list[tuple[int, int]]] = defaultdict(list)
        uses = Counter(predicate for rule in rules for predicate in rule.predicates)
        for number, rule in zip(numbers, rules, strict=True):
            # A rule is tried only where its rarest predicate occurs, however many rules share its other ones.
            key = min(rule.predicates, key=uses.__getitem__)
            self._keyed[key].append((number, rule.predicates.index(key)))
            for predicate in dict.fromkeys(rule.predicates):
                self._consumers[predicate].append(number)
        self._index = signature.hierarchy.index(predicate for predicate in uses if predicate < ATOM)
        self._products = list(dict.fromkeys(product for rule in rules for product in rule.target_predicates))
        self.needs = {rule.heading.number: frozenset(rule.needs) for rule in rules if len(rule.needs) > 1}
        """By number, for each rule that requires several relations, their predicates."""
        required = (predicate for predicates in self.needs.values() for predicate in predicates if predicate < ATOM)
        self._required = signature.hierarchy.index(required)
        self._to_try: dict[int, list[tuple[Rule, int]]] = {}
        self._buckets: dict[int, _RuleBucket] = {}
        self._supplied: dict[int, Sequence[int]] = {}
        self._may_make: dict[int, bool] = {}

    @cached_property
    def rules(self) -> list[Rule]:
        return [self._table[number] for number in self._numbers]

    @cached_property
    def rules_and_laws(self) -> list[Rule]:
        return self.rules if self.laws is None else self.rules + self.laws.rules

    def _above(self, predicate: int) -> Sequence[int]:
        return self._index.above(predicate) if predicate < ATOM else ()

    def to_try(self, predicate: int) -> list[tuple[Rule, int]]:
        """Return the rules indexed for a predicate, each with the source position that the relation would take."""
        found = self._to_try.get(predicate)
        if found is None:
            keyed = (entry for above in self._above(predicate) for entry in self._keyed.get(above, ()))
            found = self._to_try[predicate] = [(self._table[number], place) for number, place in keyed]
        return found

    def needs_met_by(self, predicate: int) -> Sequence[int]:
        """Return the required predicates of any rules that subsume `predicate`."""
        if predicate not in self._supplied:
            self._supplied[predicate] = self._required.above(predicate) if predicate < ATOM else ()
        return self._supplied[predicate]

    def supplied_by(self, predicates: Sequence[int]) -> set[int]:
        """Return the required predicates of any rules that relations with these predicates can supply."""
        supplied, found = self._supplied, set(predicates)
        for predicate in predicates:
            found.update(supplied[predicate] if predicate in supplied else self.needs_met_by(predicate))
        return found

    def candidates(self, predicates: Sequence[int]) -> list[tuple[int, tuple[Rule, int]]]:
        """Return each relation's index with each rule to try on it, leaving out rules that lack a required relation."""
        found: list[tuple[int, tuple[Rule, int]]] = []
        if not self._numbers:
            return found
        supplied: set[int] | None = None
        for number, predicate in enumerate(predicates):
            entries, places, by_need = self._buckets.get(predicate) or self._fill_bucket(predicate)
            if by_need:
                supplied = supplied or self.supplied_by(predicates)
                places = list(places)
                for need in by_need.keys() & supplied:
                    for place in by_need[need]:
                        if self.needs[entries[place][0].heading.number] <= supplied:
                            places.append(place)
                places.sort()
            for place in places:
                found.append((number, entries[place]))
        return found

    def _fill_bucket(self, predicate: int) -> _RuleBucket:
        bucket = _RuleBucket(self.to_try(predicate), [], {})
        others = [frozenset(rule.needs) - {rule.predicates[key]} for rule, key in bucket.entries]
        uses = Counter(need for needs in others for need in needs)
        for place, needs in enumerate(others):
            (bucket.by_need.setdefault(min(needs, key=uses.__getitem__), []) if needs else bucket.free).append(place)
        self._buckets[predicate] = bucket
        return bucket

    def consumers(self, predicate: int) -> list[Rule]:
        """Return the rules and laws that could consume a relation, judging by its predicate alone."""
        rules = [self._table[number] for above in self._above(predicate) for number in self._consumers[above]]
        return rules if self.laws is None else rules + self.laws.consumers(predicate)

    def may_produce(self, predicate: int, workspace: Workspace) -> bool:
        """Return whether some rule or law has a target relation that unifies with a predicate."""
        if predicate not in self._may_make:
            products = self._products + (self.laws._products if self.laws else [])
            self._may_make[predicate] = any(workspace.meet(predicate, product) >= 0 for product in products)
        return self._may_make[predicate]

    @property
    def translated_predicates(self) -> Collection[int]:
        """The predicates on the source sides of the rules, if the rules are bilingual."""
        return self._consumers.keys() if self._numbers and not self._table[self._numbers[0]].heading.monolingual else ()

    def may_consume(self, predicate: int) -> bool:
        return bool(self._above(predicate)) or (self.laws is not None and self.laws.may_consume(predicate))


class RepeatingStage:
    """A stage that runs again until it changes nothing. `indices` are those of its passes in their direction."""

    def __init__(self, signature: Signature, name: str | None, indices: range, passes: Sequence[Pass]) -> None:
        self._signature, self.name, self.indices, self.passes = signature, name, indices, passes
        self.touching: dict[int, list[Rule]] = {}
        """A cache of the rules that could consume or produce a predicate."""
        self.changing_values: list[Rule] | None = None
        """A cache of the rules that could refine or replace a value."""

    @cached_property
    def rules_and_laws(self) -> list[Rule]:
        return list(dict.fromkeys(rule for pass_ in self.passes for rule in pass_.rules_and_laws))

    @cached_property
    def additions(self) -> dict[Rule, Addition]:
        """The rules that only add a relation unless it is already there, each with that relation."""
        with self._signature.workspace() as workspace:
            found = ((rule, addition_of(workspace, rule)) for pass_ in self.passes for rule in pass_.rules)
            return {rule: addition for rule, addition in found if addition is not None}

    @cached_property
    def is_closure(self) -> bool:
        """Whether the stage only adds relations, and ends with the same ones in whatever order it adds them."""
        with self._signature.workspace() as workspace:
            return len(self.additions) == len(self.rules_and_laws) and commute(workspace, [*self.additions.items()])


class Direction:
    """The passes from one language to another. The last pass is empty, so that its input is the result."""

    def __init__(
        self,
        signature: Signature,
        languages: tuple[str, str] | None,
        passes: Sequence[Pass],
    ) -> None:
        self.signature = signature
        self.languages = languages
        self.passes = [*passes, Pass(signature, [], [])]
        self.semantic_features = SemanticFeatures(signature)
        is_bilingual = languages is not None and languages[0] != languages[1]
        # Rules within one language translate nothing, so they may leave an undeclared predicate alone.
        self._untranslated_types = [self.semantic_features.undeclared] if is_bilingual else []
        if languages is not None and is_bilingual:
            self._untranslated_types.append(signature.hierarchy.languages[languages[0]])
        self._deadlines: dict[int, int] = {}
        self._languages_of: dict[int, str | None] = {}

    def language_of(self, predicate: int) -> str | None:
        """Return the language that a predicate belongs to, or None for a shared predicate."""
        if predicate not in self._languages_of:
            language = self.signature.hierarchy.language_of(predicate) if predicate < ATOM else None
            self._languages_of[predicate] = language
        return self._languages_of[predicate]

    def translates_words(self, pass_index: int) -> bool:
        """Return whether a pass has bilingual rules for predicates of the source language."""
        predicates = self.passes[pass_index].translated_predicates
        return self.languages is not None and self.languages[0] in map(self.language_of, predicates)

    def wrong_language(self, predicates: Sequence[int]) -> set[int]:
        """Return the indices of the input relations which show that the input is not in the source language.

        In an input that has source-language relations, a target-language relation counts only if it is some rule's
        translation. Others, such as operators that only the target language declares, may pass through.
        """
        if self.languages is None or self.languages[0] == self.languages[1]:
            return set()
        (source, target), known = self.languages, self._languages_of
        languages = [known[type_] if type_ in known else self.language_of(type_) for type_ in predicates]
        if set(languages) <= {None, source}:
            return set()
        is_mixed, constraints = source in languages, (self.semantic_features.qeq, self.semantic_features.outscopes)
        return {
            number
            for number, (predicate, language) in enumerate(zip(predicates, languages, strict=True))
            if language not in (None, source) and predicate not in constraints
            if not is_mixed or language != target or self._translations.above(predicate)
        }

    @cached_property
    def _translations(self) -> TypeIndex:
        """The predicates that bilingual rules give as their first target relation, unless they only pass it on."""
        return self.signature.hierarchy.index(
            rule.target_predicates[0]
            for pass_ in self.passes
            for rule in pass_.rules
            if rule.targets and not rule.heading.monolingual and rule.target_predicates[0] < ATOM
            if rule.targets[0] not in (*rule.sources, *(change.new for change in rule.changes))
        )

    def due(self, predicates: Sequence[int], pass_index: int) -> set[int]:
        """Return the indices of the source-language relations that must be consumed in this pass at the latest."""
        known, found = self._deadlines, set()
        for number, predicate in enumerate(predicates):
            if (known[predicate] if predicate in known else self.deadline(predicate)) <= pass_index:
                found.add(number)
        return found

    def last_consuming_pass(self, predicate: int) -> int:
        """Return the index of the last pass that could consume a relation, or 0 if none could.

        A repeating stage may consume the relation in any round, so it counts as the pass that follows the stage.
        """
        able = ((number, pass_.stage) for number, pass_ in enumerate(self.passes) if pass_.may_consume(predicate))
        return max((number if stage is None else stage.indices.stop for number, stage in able), default=0)

    def next_pass(self, pass_index: int) -> int:
        """Return the index of the earliest pass that can see the output of a pass."""
        stage = self.passes[pass_index].stage
        return pass_index + 1 if stage is None else stage.indices.start

    def deadline(self, predicate: int) -> int:
        """Return the index of the pass by which a relation must be consumed, or the number of passes if never."""
        found = self._deadlines.get(predicate)
        if found is None:
            subsumes, found = self.signature.hierarchy.subsumes, len(self.passes)
            if predicate < ATOM and any(subsumes(type_, predicate) for type_ in self._untranslated_types):
                found = self.last_consuming_pass(predicate)
            self._deadlines[predicate] = found
        return found

    def must_consume(self, predicate: int) -> bool:
        """Return whether a result is incomplete as long as it has a relation with this predicate."""
        return self.deadline(predicate) < len(self.passes)

    def consumers(self, predicate: int, start: int = 0) -> list[Rule]:
        """Return the rules and laws that could consume a relation, in the pass `start` or a later one."""
        return list(dict.fromkeys(rule for pass_ in self.passes[start:] for rule in pass_.consumers(predicate)))


class RuleSet:
    """All rules of a grammar. `pairs` are the languages of its directions, the default pair first."""

    def __init__(
        self,
        signature: Signature,
        notation: Notation,
        rules: Sequence[Rule],
        pairs: Sequence[tuple[str, str]],
        stages: Sequence[str | None],
    ) -> None:
        self.signature = signature
        self.notation = notation
        self.rules = LazyTable(rules)
        self.pairs = pairs
        self.stages = stages
        self._directions: dict[tuple[str, str] | None, LazyTable[Direction]] = {}
        """Each direction has a table to itself, so that a grammar from the cache unpickles only the one it uses."""

    def named(self, name: str | None) -> list[Rule]:
        return [rule for rule in self.rules if name in (None, rule.name)]

    def direction(self, languages: tuple[str, str] | None = None, reverse: bool = False) -> Direction:
        """Return the passes between two languages, by default those of the first pair."""
        if languages is None and self.pairs:
            languages = self.pairs[0]
        if languages is not None and reverse:
            languages = languages[1], languages[0]
        if languages not in self._directions:
            direction = Direction(self.signature, languages, self._passes(languages))
            self._directions.setdefault(languages, LazyTable([direction]))
        return self._directions[languages][0]

    def _passes(self, languages: tuple[str, str] | None) -> list[Pass]:
        rules: dict[tuple[int, bool], list[int]] = defaultdict(list)
        laws: dict[int, list[int]] = defaultdict(list)
        repeating_stages = set()
        for rule in self.rules:
            if rule.heading.languages == languages:
                stage, number = self.stages.index(rule.heading.stage), rule.heading.number
                (laws[stage] if rule.heading.is_law else rules[stage, not rule.heading.monolingual]).append(number)
                if rule.heading.repeats:
                    repeating_stages.add(stage)
        indexed = {stage: Pass(self.signature, self.rules, found) for stage, found in laws.items()}
        passes: list[Pass] = []
        for stage, keys in groupby(sorted(rules), key=lambda key: key[0]):
            own = [Pass(self.signature, self.rules, rules[key], indexed.get(stage)) for key in keys]
            if stage in repeating_stages:
                indices = range(len(passes), len(passes) + len(own))
                repeating = RepeatingStage(self.signature, self.stages[stage], indices, own)
                for pass_ in own:
                    pass_.stage = repeating
            passes += own
        return passes
