"""Two cheap tests that rule out most failing unifications in the chart (Kiefer et al. 1999).

The *rule filter* remembers whether the mother of one rule can ever be a certain daughter of another rule. The *quick
check* compares two signs only at the paths where unification most often fails, such as the category and the case. The
types at those paths make a sign's *vector*. The paths are learnt from the clashes in the first charts.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.productions import Parts, Production, freeze
from tfs.structure.graph import Path, shortest_path
from tfs.structure.kernel import Workspace

# Finding the path of a clash is slow, so only a sample is studied: some in each chart, and so many in all.
_SAMPLES_PER_CHART = 150
_SAMPLES = 1500
_MOST_GIVEN_PATHS = 80
_MOST_LEARNT_PATHS = 40


class RestrictedRule(NamedTuple):
    """A rule as the chart uses it: without its relations and without the restricted features."""

    graph: bytes
    parts: Parts


class Filters:
    """The filters that all charts of a grammar share, for parsing or for generation. They affect only speed."""

    def __init__(self, grammar: LanguageGrammar, restrictor: Sequence[int]) -> None:
        hidden = {*restrictor, *grammar.deleted_daughters}
        self.restrictor = bytes(feature in hidden for feature in range(max(hidden, default=-1) + 1))
        self._given = [path for path in grammar.quick_check if hidden.isdisjoint(path)][:_MOST_GIVEN_PATHS]
        self._hidden = hidden
        self.paths = encode_paths(self._given)
        """The quick-check paths. None leads through a restricted feature, so restricting a sign keeps its vector."""
        self._clashes: Counter[Path] = Counter()
        self._samples = 0
        self.prepared: dict[tuple[Production, bytes], Any] = {}
        """The `ChartRule` for each rule and each version of the quick-check paths."""
        self._below_calls: frozenset[Production] | None = None
        self._inputs: dict[bytes, dict[Production, bytes]] = {}
        self._restricted: dict[Production, RestrictedRule | None] = {}
        self._feeders: dict[Production, list[dict[Production, bool]]] = {}

    @classmethod
    def of(cls, grammar: LanguageGrammar, generating: bool, restricted: bool = True) -> Filters:
        if (generating, restricted) not in grammar.cache:
            restrictor = grammar.generation_restrictor if generating else grammar.parsing_restrictor
            grammar.cache.setdefault((generating, restricted), cls(grammar, restrictor if restricted else ()))
        filters: Filters = grammar.cache[generating, restricted]
        return filters

    @classmethod
    def prepare(cls, grammar: LanguageGrammar) -> None:
        """Test all pairs of rules for `below_calls` now, so that a grammar from the cache need not do so."""
        parsing, generation = cls.of(grammar, False), cls.of(grammar, True)
        with grammar.signature.workspace() as workspace:
            parsing.below_calls(workspace, grammar.phrase_rules)
        if generation._hidden <= parsing._hidden:  # rules that feed each other still do so with fewer features
            generation._below_calls = parsing._below_calls
        if generation._hidden == parsing._hidden:
            generation._restricted = parsing._restricted

    def restrict(self, workspace: Workspace, rule: Production) -> RestrictedRule | None:
        mark = workspace.mark()
        parts = rule.parts._replace(relations=(), links=()).at(workspace.copy_in(rule.graph))
        found = freeze(workspace, parts, self.restrictor)
        workspace.undo(mark)
        return found and RestrictedRule(*found)

    def restricted(self, workspace: Workspace, rule: Production) -> RestrictedRule | None:
        """Return `restrict` for a rule of the grammar, and remember the result."""
        if rule not in self._restricted:
            self._restricted[rule] = self.restrict(workspace, rule)
        return self._restricted[rule]

    def inputs(self, workspace: Workspace, paths: bytes, rules: Sequence[Production]) -> list[bytes]:
        """Return the quick-check vector of each lexical rule's daughter."""
        if paths not in self._inputs:
            self._inputs = {paths: {}}
        known = self._inputs.get(paths, {})
        for rule in rules:
            if rule not in known:
                mark = workspace.mark()
                known[rule] = workspace.types_at(workspace.copy_in(rule.graph) + rule.parts.daughters[0], paths)
                workspace.undo(mark)
        return [known[rule] for rule in rules]

    def feeders(self, rule: Production) -> list[dict[Production, bool]]:
        """For each daughter of a rule, the answers of `feeds` so far. The charts fill them in."""
        return self._feeders.setdefault(rule, [{} for _ in rule.parts.daughters])

    def feeds(self, workspace: Workspace, lower: Production, upper: Production, place: int) -> bool:
        """Whether the mother of one rule can be a daughter of another."""
        below, above = self.restricted(workspace, lower), self.restricted(workspace, upper)
        if below is None or above is None:
            return False
        mark = workspace.mark()
        daughter = workspace.copy_in(above.graph) + above.parts.daughters[place]
        fits = workspace.unify(daughter, workspace.copy_in(below.graph) + below.parts.mother)
        workspace.undo(mark)
        return fits

    def below_calls(self, workspace: Workspace, rules: Sequence[Production]) -> frozenset[Production]:
        """Return the phrase rules whose mothers can lie, at any depth, below a rule that calls relations."""
        if self._below_calls is None:
            found: set[Production] = set()
            todo = [rule for rule in rules if rule.parts.calls]
            for upper in todo:
                for lower in rules:
                    places = range(len(upper.parts.daughters))
                    if lower not in found and any(self.feeds(workspace, lower, upper, place) for place in places):
                        found.add(lower)
                        todo.append(lower)
            self._below_calls = frozenset(found)
        return self._below_calls

    def samples_wanted(self) -> int:
        """How many clashes the next chart should report."""
        return max(0, min(_SAMPLES_PER_CHART, _SAMPLES - self._samples))

    @staticmethod
    def path_of_clash(workspace: Workspace, daughter: int) -> Path | None:
        clashing = {workspace.clash_left, workspace.clash_right}
        return shortest_path([workspace.find(daughter)], clashing, workspace.arcs)

    def learn(self, clashes: Sequence[Path | None]) -> None:
        """Add to the quick check the paths of the clashes that the quick check has let through."""
        self._samples += len(clashes)
        counts = self._clashes + Counter(path for path in clashes if path is not None and self._hidden.isdisjoint(path))
        self._clashes = counts
        paths = dict.fromkeys([*self._given, *(path for path, _ in counts.most_common(_MOST_LEARNT_PATHS))])
        self.paths = encode_paths(list(paths))
        # Other threads add to the table meanwhile, and only `copy` reads it in one step.
        self.prepared = {key: rule for key, rule in self.prepared.copy().items() if key[1] == self.paths}


def encode_paths(paths: Sequence[Path]) -> bytes:
    """Paths as `Workspace.types_at` takes them."""
    places: dict[Path, int] = {(): 0}
    steps: list[int] = []
    for prefix in (path[: length + 1] for path in paths for length in range(len(path))):
        if prefix not in places:
            places[prefix] = len(places)
            steps += places[prefix[:-1]], prefix[-1]
    return array("i", [len(places) - 1, *steps, *(places[path] for path in paths)]).tobytes()
