"""Learns to rank readings from a treebank (Toutanova et al. 2005).

The sentences are parsed in rounds of growing size, and the model is fitted anew after each round. Each gold tree is
set against the readings that the model so far likes best, since those are the mistakes to be unlearnt. The sentences
that were held aside come last: they first measure the model, and are then learnt from like the others.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from tfs.errors import LimitError
from tfs.load.grammar import Grammar
from tfs.ranking.model import Feature, Model
from tfs.training.candidates import Contests
from tfs.training.counts import Counts, is_factor
from tfs.training.optimiser import Choices
from tfs.training.report import Report
from tfs.training.settings import Settings
from tfs.training.trees import GoldTree

_FIRST_ROUND, _GROWTH = 200, 4
_VARIANCE, _FACTOR_VARIANCE = 0.05, 0.3
_FEW_TREES = 400
"""Below this number, the prior is weaker and rare features are kept, so that even one example has an effect."""
_LEAST_INPUTS, _LEAST_WEIGHT = 3, 0.05
_ITERATIONS = 150


def learn_from_trees(
    grammar: Grammar, language: str | None, trees: Sequence[GoldTree], settings: Settings, report: Report
) -> dict[Feature, float]:
    """Return the weights that rank the gold trees first, and add the accuracy and the omissions to `report`."""
    distinct: dict[object, GoldTree] = {}
    for tree in trees:
        if distinct.setdefault((tree.example.input, tree.shape), tree) is not tree:
            report.omit("the same sentence has had the same tree before", tree.example.place)
    ordered = sorted(distinct.values(), key=lambda tree: settings.lot(tree.example.input))
    held_aside = [tree for tree in ordered if settings.is_held_aside(tree.example.input)]
    others = ordered[len(held_aside) :]
    learner = _Learner(grammar, language, Counts(others), settings, report)
    rounds = list(_rounds(learner.parsable(others)))
    for number, part in enumerate(rounds, 1):
        learner.parse(f"round {number} of {len(rounds)}", part, are_counted=True)
        learner.fit()
    measured = learner.parsable(held_aside)
    ranks = learner.parse("measuring", measured, are_counted=False) if measured else Counter()
    if held_aside:
        learner.counts.add(held_aside)
        learner.fit()
    report.findings.append(
        f"trees: {len(ordered):,} counted, and {len(learner.choices):,} of them set against other readings"
    )
    report.findings.append(_accuracy(ranks, len(measured), settings.limits.candidates))
    return dict(learner.model.weights)


def _rounds(trees: Sequence[GoldTree]) -> Iterator[Sequence[GoldTree]]:
    done, size = 0, _FIRST_ROUND
    while done < len(trees):
        size = size if done + 2 * size < len(trees) else len(trees) - done
        yield trees[done : done + size]
        done, size = done + size, size * _GROWTH


def _accuracy(ranks: Counter[int], total: int, candidates: int) -> str:
    if not total:
        return "accuracy: not measured, since no sentence that can be parsed was held aside"
    first, among = (f"{count:,} ({count / total:.1%})" for count in (ranks[0], ranks.total()))
    return (
        f"accuracy: of {total:,} held aside, the gold tree is first for {first}, in the best {candidates} for {among}"
    )


class _Learner:
    def __init__(
        self, grammar: Grammar, language: str | None, counts: Counts, settings: Settings, report: Report
    ) -> None:
        self._grammar, self._language, self._settings, self._report = grammar, language, settings, report
        self.counts, self.choices, self.model = counts, Choices[Feature](), Model({})

    def _only_counted(self, tree: GoldTree, cause: str) -> None:
        self._report.omit(f"only counted: {cause}", tree.example.place)

    def parsable(self, trees: Sequence[GoldTree]) -> list[GoldTree]:
        """Return the trees whose sentences are worth parsing."""
        most, found = self._settings.limits.training_words, []
        for tree in trees:
            if not tree.is_known:
                self._only_counted(tree, "the tree has a rule or an entry that the grammar lacks")
            elif len(tree.example.input.split()) > most:
                self._only_counted(tree, f"the sentence is longer than the limit training_words={most}")
            else:
                found.append(tree)
        return found

    def parse(self, step: str, trees: Sequence[GoldTree], are_counted: bool) -> Counter[int]:
        """Collect the candidates for some trees. Return how often the gold tree had each rank."""
        task = Contests(self._grammar, self._language, self.model, self.counts, are_counted, self._settings.limits)
        ranks: Counter[int] = Counter()
        for tree, results, error in self._settings.run(step, task, trees):
            if error is not None:
                self._only_counted(tree, self._cause(error))
            elif not results[0].readings:
                self._only_counted(tree, "the sentence has no parse")
            else:
                self.choices.add(results[0].choice)
                ranks.update([] if results[0].rank is None else [results[0].rank])
        return ranks

    def _cause(self, error: Exception) -> str:
        if not isinstance(error, LimitError):
            return "parsing ends in an error, which tfs parse shows"
        is_ours = error.limit == "edges" and error.value == self._settings.limits.training_edges
        return f"parsing reached the limit {'training_edges' if is_ours else error.limit}={error.value}"

    def fit(self) -> None:
        steps, scarcity = itertools.count(1), max(1, _FEW_TREES / max(1, len(self.choices)))
        fitted = self.choices.fit(
            variance=lambda key: _FACTOR_VARIANCE if is_factor(key) else _VARIANCE * scarcity,
            least_inputs=1 if scarcity > 1 else _LEAST_INPUTS,
            iterations=_ITERATIONS,
            advance=lambda: self._settings.progress("fitting", next(steps), _ITERATIONS),
        )
        weights = self.counts.weights(fitted).items()
        self.model = Model({feature: round(weight, 3) for feature, weight in weights if abs(weight) >= _LEAST_WEIGHT})
