"""Properties of a set of transfer rules, tried on generated sources.

A sweep comes first: each predicate alone and in each case that its rules tell apart, an input aimed at each rule, and
these with a neighbour at each site. So a fault of one rule is found whatever the seed. Hypothesis then grows larger
sources, and shrinks one that fails.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import hypothesis
from attrs import frozen

from tfs.errors import LimitError, Position
from tfs.semantics.representation import Representation
from tfs.strategies.choices import from_choices
from tfs.strategies.inventory import inventory_of
from tfs.transfer.mint.rule import Rule
from tfs.workbench.testing.properties_cases import Questions
from tfs.workbench.testing.properties_judge import PROPERTIES, Fault, Judge
from tfs.workbench.testing.properties_sources import Sources

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

__all__ = ["Failure", "Outcome", "PropertyReport", "check_properties"]

_NEIGHBOURS_PER_EXAMPLE = 10
_AIMS_PER_RULE = 12
_MOST_RESULTS = 12


@frozen
class Failure:
    """A source, in the language's notation, and what is wrong with its transfer."""

    input: str
    message: str


@frozen
class Outcome:
    """A property, the number of sources that it was judged on, and the smallest failure that was found."""

    name: str
    tried: int
    failure: Failure | None = None


@frozen
class PropertyReport:
    """How each property fared, and the positions of the rules and laws that took part in some result."""

    outcomes: tuple[Outcome, ...]
    fired: frozenset[Position]


def check_properties(
    grammar: Grammar, *, reverse: bool = False, seed: int = 0, max_examples: int = 100
) -> PropertyReport:
    """Try the four properties. The same seed gives the same report; a grammar without `transfer` has no outcomes.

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
    if not grammar.internal.transfer.pairs:
        return PropertyReport((), frozenset())
    trial = _Trial(grammar, reverse, seed)
    trial.sweep(max_examples * _NEIGHBOURS_PER_EXAMPLE)
    trial.explore(max_examples)
    return trial.report()


class _Trial:
    def __init__(self, grammar: Grammar, reverse: bool, seed: int) -> None:
        direction = grammar.internal.rule_set.direction(None, reverse)
        questions = Questions(direction, inventory_of(grammar))
        self._sources = Sources(grammar, direction, questions)
        # A lexicon brings thousands of sources, and a tense that is left open a dozen results for each verb.
        self._judge = Judge(grammar, direction, questions, 3 if self._sources.has_words else _MOST_RESULTS)
        self._confirm = self._sources.is_said if self._sources.has_words else None
        self._seed, self._chance = seed, random.Random(seed)
        self._tried: Counter[str] = Counter()
        self._faults: dict[str, Fault] = {}
        self._seen: dict[bytes, set[str]] = {}
        self._misses: Counter[Position] = Counter()
        self._most_misses = 3 if self._sources.has_words else 4 * _AIMS_PER_RULE
        """How many inputs a statement gets to fire on, over all its alternatives."""
        self._aims: list[Rule] = []
        """The rules that some source matches as it stands."""

    def _examine(self, source: Representation, by_words: bool = False) -> set[str]:
        """The properties that fail on a source. `by_words`: the lexicon alone shows that it is well-formed."""
        if source.graph not in self._seen:
            verdicts = self._judge.verdicts(source, None if by_words else self._confirm)
            self._tried.update(verdicts.keys())
            faults = {name: fault for name, fault in verdicts.items() if fault is not None}
            self._seen[source.graph] = set(faults)
            for name, fault in faults.items():
                self._faults[name] = min(self._faults.get(name, fault), fault, key=lambda one: len(one.source))
        return self._seen[source.graph]

    def sweep(self, most_neighbours: int) -> None:
        sources = [source for predicate in self._sources.stock.predicates for source in self._sources.single(predicate)]
        words = {source.graph for source in sources if self._sources.is_whole(source)}
        for source in sources:
            self._examine(source, by_words=source.graph in words)
        for rule in self._sources.rules:
            sources += self._aim_at(rule)
        sound = list({source.graph: source for source in sources if not self._seen[source.graph]}.values())
        self._chance.shuffle(sound)
        for source in sound:
            if most_neighbours <= 0:
                break
            for neighbour, site in self._sources.neighbourhood(source, self._chance):
                most_neighbours -= 1
                self._examine(neighbour, by_words=source.graph in words and site.kind == "role")

    def _aim_at(self, rule: Rule) -> Sequence[Representation]:
        """Try the simplest input that a rule matches, and others until it has fired. Gives the first, if a source."""
        found = []
        chance = random.Random(rule.heading.number)  # which rules fire should not depend on the seed
        for attempt in range(_AIMS_PER_RULE):
            aimed = self._sources.aimed(rule, chance.randrange if attempt else lambda _: 0, vary=attempt > 3)
            if aimed is None:
                break
            if aimed.is_source and not attempt:
                self._examine(aimed.input)
                self._aims.append(rule)
                found.append(aimed.input)
            if rule.position in self._judge.fired or self._misses[rule.position] >= self._most_misses:
                break
            self._misses[rule.position] += 1
            try:
                if not self._judge.results(aimed.input, _MOST_RESULTS, hasty=True):
                    self._judge.results(aimed.input, 2, partial=True, hasty=True)
            except LimitError:
                self._misses[rule.position] = self._most_misses
            if rule.position in self._judge.fired:
                break
        return found

    def explore(self, max_examples: int) -> None:
        """Let Hypothesis look for a failure of any property that still holds, until it finds none."""
        while self._sources.stock.predicates and max_examples > 0 and len(self._faults) < len(PROPERTIES):
            known = dict(self._faults)
            source = self._find_failure(set(known), max_examples)
            if source is None:
                return
            shrunk = {
                name: fault for name, fault in self._judge.verdicts(source, self._confirm).items() if fault is not None
            }
            self._faults = shrunk | known

    def _find_failure(self, known: set[str], max_examples: int) -> Representation | None:
        settings = hypothesis.settings(
            max_examples=max_examples,
            database=None,
            deadline=None,
            derandomize=False,
            phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
            verbosity=hypothesis.Verbosity.quiet,
        )
        strategy = from_choices(lambda choose: self._sources.random(choose, self._aims))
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
        return PropertyReport(outcomes, frozenset(self._judge.fired))
