"""Checking general properties of transfer rules on generated sources, such as "every source has a complete result".

A systematic sweep comes first, so that a fault in a single rule is found with any seed. It tries each predicate alone
and in each case that its rules distinguish, an input for each rule, and some of these with one more relation. It then
tries inputs that demand each law, and puts laws and constructions under operators and into coordinations.
Of the words that no rule tells apart, the sweep tries only the first (`lookalikes`).
Hypothesis then builds larger sources at random, and shrinks any that fails.
"""

from __future__ import annotations

import contextlib
import itertools
import random
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import hypothesis
from attrs import frozen

from tfs.errors import LimitError, Position
from tfs.semantics.representation import Representation
from tfs.strategies.bags import Site
from tfs.strategies.draft import from_choices
from tfs.strategies.inventory import inventory_of
from tfs.structure.graph import decode
from tfs.transfer.mint.rule import Rule
from tfs.transfer.results import Result
from tfs.workbench.testing.cases import TestedTypes
from tfs.workbench.testing.constructions import Constructions
from tfs.workbench.testing.property_checker import PROPERTIES, SCOPE, WELL_FORMED, Fault, PropertyChecker
from tfs.workbench.testing.sources import Sources

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

__all__ = ["Failure", "Outcome", "PropertyReport", "check_properties"]

_NEIGHBOURS_PER_EXAMPLE = 10
_INPUTS_PER_RULE = 12
_FILLERS_PER_ROLE = 6
_INPUTS_PER_LAW = 60
_DEMANDS_PER_LAW = 3
_CROSSINGS_PER_EXAMPLE = 4
_RESULTS_PER_CROSSING = 2


@frozen
class Failure:
    """A source in the rule language's notation, and what is wrong with its transfer."""

    input: str
    message: str


@frozen
class Outcome:
    """A property, the number of sources that it was checked on, and the smallest failure that was found."""

    name: str
    tried: int
    failure: Failure | None = None


@frozen
class PropertyReport:
    """The outcome for each property, and the positions of the rules and laws that fired."""

    outcomes: tuple[Outcome, ...]
    fired: frozenset[Position]


def check_properties(
    grammar: Grammar, *, reverse: bool = False, seed: int = 0, max_examples: int = 100
) -> PropertyReport:
    """Check the five properties of a grammar's transfer rules. A grammar without `transfer` has no outcomes.

    Args:
        reverse: Whether to check the rules from right to left.
        seed: The seed for the random sources. The same seed gives the same report.
        max_examples: The number of random sources.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     entity = human | thing.  relation :: [INST entity].
    ...     language de.  groß : relation.
    ...     language en.  tall : relation.
    ...     transfer de <=> en.
    ...     rule groß[INST #i] if #i & human <=> tall.''')
    >>> check_properties(g).outcomes[0].failure
    Failure(input='< groß[INST thing] >', message='no rule translates groß')
    """
    if not (grammar.internal.transfer.pairs or grammar.internal.transfer.has_rules_without_language):
        return PropertyReport((), frozenset())
    run = _PropertyRun(grammar, reverse, seed)
    run.sweep(max_examples * _NEIGHBOURS_PER_EXAMPLE)
    run.cross(max_examples * _CROSSINGS_PER_EXAMPLE)
    run.explore(max_examples)
    return run.report()


def _dropped_features(rule: Rule) -> set[int]:
    """Return the features at which a relation that a rule consumes has a value that the rule's target side lacks."""
    nodes, kept = decode(rule.graph), list(rule.targets)
    for change in rule.changes:
        if change.copies:
            kept += [value for feature, value in nodes[change.old].arcs.items() if feature not in change.features]
    for offset in kept:
        kept += [value for value in nodes[offset].arcs.values() if value not in kept]
    return {feature for source in rule.sources for feature, value in nodes[source].arcs.items() if value not in kept}


class _PropertyRun:
    def __init__(self, grammar: Grammar, reverse: bool, seed: int) -> None:
        direction = grammar.internal.rule_set.direction(None, reverse)
        tested_types = TestedTypes(direction, inventory_of(grammar))
        self._sources = Sources(grammar, direction, tested_types)
        self._constructions = Constructions(self._sources.pool, direction)
        self._construction_inputs: list[tuple[Rule, Representation]] = []
        # A lexicon gives thousands of sources, and an unspecified tense gives a dozen results for each verb.
        self._judged = judged = grammar.limits.judged
        self._checker = PropertyChecker(
            grammar, direction, tested_types, max(judged // 4, 1) if self._sources.has_words else judged
        )
        self._confirm = self._sources.is_realisable if self._sources.has_words else None
        self._seed, self._random = seed, random.Random(seed)
        self._tried: Counter[str] = Counter()
        self._faults: dict[str, Fault] = {}
        self._seen: dict[bytes, set[str]] = {}
        self._misses: Counter[Position] = Counter()
        self._most_misses = 3 if self._sources.has_words else 4 * _INPUTS_PER_RULE
        """The number of inputs that are tried in order to make a statement fire, over all its alternatives."""
        self._reachable_rules: list[Rule] = []
        """The rules that match some well-formed source without any earlier rewriting."""

    def _examine(self, source: Representation, by_words: bool = False) -> set[str]:
        """Return the properties that fail on a source. With `by_words`, the lexicon proves it well-formed."""
        if source.graph not in self._seen:
            verdicts = self._checker.verdicts(source, None if by_words else self._confirm)
            self._tried.update(verdicts.keys())
            faults = {name: fault for name, fault in verdicts.items() if fault is not None}
            self._seen[source.graph] = set(faults)
            for name, fault in faults.items():
                self._note(name, fault)
        return self._seen[source.graph]

    def sweep(self, most_neighbours: int) -> None:
        sources = [source for predicate in self._sources.predicates for source in self._sources.single(predicate)]
        words = {source.graph for source in sources if self._sources.is_whole(source)}
        for source in sources:
            self._examine(source, by_words=source.graph in words)
        for rule in self._sources.rules:
            for source in self._make_fire(rule):
                sources.append(source)
                if len(rule.needs) > 1 or rule.moves_scope:
                    self._construction_inputs.append((rule, source))
                if self._sources.has_words and not self._seen[source.graph]:
                    self._fill_roles(rule, source)
        sound = list({source.graph: source for source in sources if not self._seen[source.graph]}.values())
        self._random.shuffle(sound)
        for source in sound:
            if most_neighbours <= 0:
                break
            for neighbour, site in self._sources.neighbourhood(source, self._random):
                most_neighbours -= 1
                self._examine(neighbour, by_words=source.graph in words and site.kind == "role")

    def _fill_roles(self, rule: Rule, source: Representation) -> None:
        """Fill each role that a rule does not pass on, to see whether it loses the filler, as an idiom may its subject.

        The lexicon proves that the role can be filled, so the source need not be a whole sentence.
        """
        dropped, settled = _dropped_features(rule), set[Site]()

        def is_open(site: Site) -> bool:
            return site.feature in dropped and site not in settled

        for _ in range(_FILLERS_PER_ROLE if dropped else 0):
            for filled, site in self._sources.neighbourhood(source, self._random, is_open):
                for fault in self._checker.connection_verdict(filled, rule).values():
                    settled.add(site)
                    if fault is not None:
                        self._note(WELL_FORMED, fault)

    def _note(self, name: str, fault: Fault) -> None:
        self._faults[name] = min(self._faults.get(name, fault), fault, key=lambda other: len(other.source))

    def _make_fire(self, rule: Rule) -> Sequence[Representation]:
        """Try inputs that a rule matches until the rule has fired. Return the simplest one if it is a source."""
        found = []
        rng = random.Random(rule.heading.number)  # which rules fire should not depend on the seed
        for attempt in range(_INPUTS_PER_RULE):
            targeted = self._sources.targeted(rule, rng.randrange if attempt else lambda _: 0, vary=attempt > 3)
            if targeted is None:
                break
            if targeted.is_source and not attempt:
                self._examine(targeted.input)
                self._reachable_rules.append(rule)
                found.append(targeted.input)
            if rule.position in self._checker.fired or self._misses[rule.position] >= self._most_misses:
                break
            self._misses[rule.position] += 1
            try:
                if not self._checker.results(targeted.input, self._judged, low_budget=True):
                    self._checker.results(targeted.input, 2, partial=True, low_budget=True)
            except LimitError:
                self._misses[rule.position] = self._most_misses
            if rule.position in self._checker.fired:
                break
        return found

    def cross(self, most_inputs: int) -> None:
        """Put constructions under operators and into coordinations: first the laws, then the rules that move scope."""
        laws = [rule for rule in self._sources.rules if rule.heading.is_law]
        sources = [source for law in laws for source in self._demand(law)]
        self._random.shuffle(self._construction_inputs)
        sources += [source for _, source in sorted(self._construction_inputs, key=lambda pair: not pair[0].moves_scope)]
        crossed = (found for source in sources for found in self._constructions.crossed(source, self._random))
        for source in itertools.islice(crossed, most_inputs):
            with contextlib.suppress(LimitError):
                self._check_scope(source, self._checker.results(source, _RESULTS_PER_CROSSING, low_budget=True))

    def _demand(self, law: Rule) -> list[Representation]:
        """Return a few inputs on which a law fires because a rule demands it."""
        found: list[Representation] = []
        for source in itertools.islice(self._constructions.demanding(law), _INPUTS_PER_LAW):
            with contextlib.suppress(LimitError):
                results = self._checker.results(source, 1, partial=True, low_budget=True)
                if any(law in result.applied for result in results):
                    found.append(source)
                    self._check_scope(source, [result for result in results if result.complete])
            if len(found) == _DEMANDS_PER_LAW:
                break
        return found

    def _check_scope(self, source: Representation, results: Sequence[Result]) -> None:
        for fault in self._checker.scope_verdict(source, results).values():
            if fault is None or self._confirm is None or self._confirm(source):
                self._tried[SCOPE] += 1
                if fault is not None:
                    self._note(SCOPE, fault)

    def explore(self, max_examples: int) -> None:
        """Let Hypothesis look for a failure of any property that still holds, until it finds none."""
        while self._sources.pool.predicates and max_examples > 0 and len(self._faults) < len(PROPERTIES):
            known = dict(self._faults)
            source = self._find_failure(set(known), max_examples)
            if source is None:
                return
            verdicts = self._checker.verdicts(source, self._confirm)
            self._faults = {name: fault for name, fault in verdicts.items() if fault is not None} | known

    def _find_failure(self, known: set[str], max_examples: int) -> Representation | None:
        settings = hypothesis.settings(
            max_examples=max_examples,
            database=None,
            deadline=None,
            derandomize=False,
            phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
            verbosity=hypothesis.Verbosity.quiet,
        )
        strategy = from_choices(lambda choose: self._sources.random(choose, self._reachable_rules))
        try:
            return hypothesis.find(
                strategy,
                lambda source: source is not None and bool(self._examine(source) - known),
                settings=settings,
                random=random.Random(self._seed),
            )
        except hypothesis.errors.NoSuchExample:
            return None

    def report(self) -> PropertyReport:
        failures = {name: Failure(str(fault.source), fault.message) for name, fault in self._faults.items()}
        outcomes = tuple(Outcome(name, self._tried[name], failures.get(name)) for name in PROPERTIES)
        fired = self._checker.fired
        alike = (rule.position for rule, stand_in in self._sources.stand_ins.items() if stand_in.position in fired)
        return PropertyReport(outcomes, frozenset(fired.union(alike)))
