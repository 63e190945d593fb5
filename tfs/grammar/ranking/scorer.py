"""Scores the parts of derivations, so that the parts add up to the score of `features`. Compiled with scorer.pxd.

A local tree is looked up once, and then leads to its weights under one, two or more ancestors. An n-gram is scored by
the smallest phrase that has all its words, so a phrase shows its mother only its *fringe*: the lexical types and the
words at its two ends.
"""

from __future__ import annotations

from tfs.grammar.ranking.features import BEGINNING, END, END_PAIRS, Ends, Reach, Shape, local_tree
from tfs.limits import collector_paused
from tfs.limits.allowance import uncounted
from tfs.ranking.model import Feature, Model, Template, word_symbol

_Row = tuple[str | None, ...]
"""Some symbols in a row. None stands for the middle of a phrase, which no n-gram reaches from outside."""
_END, _ENDS = int(Template.DAUGHTER_END), int(Template.DAUGHTER_ENDS)


class LocalTree:
    """The weight of a local tree with some ancestors, and the same for each further ancestor."""

    def __init__(self) -> None:
        self.weight = 0.0
        self.above: dict[str, LocalTree] | None = None

    def gain(self, ancestors: tuple[str, ...]) -> float:
        """Return what some further ancestors, the nearest first, add to the weight."""
        gain, tree = 0.0, self
        for label in ancestors:
            if tree.above is None or (higher := tree.above.get(label)) is None:
                break
            gain += higher.weight
            tree = higher
        return gain


def _local_trees(model: Model) -> dict[Feature, LocalTree]:
    trees: dict[Feature, LocalTree] = {}
    for feature, weight in model.weights.items():
        if feature[0] == Template.LOCAL_TREE and weight:
            mother = int(feature[1]) + 2
            tree = trees.get(feature[mother:]) or trees.setdefault(feature[mother:], LocalTree())
            for label in feature[mother - 1 : 1 : -1]:
                tree.above = above = tree.above or {}
                tree = above.get(str(label)) or above.setdefault(str(label), LocalTree())
            tree.weight = weight
    return trees


class Fringe:
    """The ends of a phrase. One scorer has one object for equal fringes."""

    def __init__(self, types: _Row, words: _Row, entries: Ends) -> None:
        self.types = types
        self.words = words
        self.entries = entries
        """The first and the last entry with their lexical types, or nothing if the model does not see them."""
        self.joins: dict[Fringe, tuple[Fringe, float]] = {}
        """For a fringe that follows, the fringe of both, and the score of the n-grams across the two."""


class Scorer:
    """Scores the parts of the derivations of one input."""

    def __init__(self, model: Model) -> None:
        if LocalTree not in model.tables:
            with uncounted(), collector_paused():
                Reach.of(model)
                model.tables[LocalTree] = _local_trees(model)
        self.reach = Reach.of(model)
        self._weight_of = model.weights.get
        self._trees: dict[Feature, LocalTree] = model.tables[LocalTree]
        self._phrases: dict[tuple[str, ...], tuple[float, tuple[LocalTree, ...]]] = {}
        self._fringes: dict[tuple[_Row, _Row, Ends], Fringe] = {}
        self._daughters: dict[tuple[str, int, Fringe | None, Fringe], float] = {}

    def phrase(self, labels: tuple[str, ...]) -> tuple[float, tuple[LocalTree, ...]]:
        """Score a mother with its daughters. Return also the local tree, if ancestors can add to its weight."""
        found = self._phrases.get(labels)
        if found is None:
            tree, score = self._trees.get(labels), self._weight_of((Template.RULE, 0, labels[0]), 0.0)
            if len(labels) > 2:
                for place in range(1, len(labels)):
                    score += self._weight_of((Template.BRANCH, place - 1, labels[0], labels[place]), 0.0)
            found = (score, ()) if tree is None else (score + tree.weight, () if tree.above is None else (tree,))
            self._phrases[labels] = found
        return found

    def daughter(self, rule: str, place: int, before: Fringe | None, fringe: Fringe) -> float:
        """Score a rule with the ends of a daughter, and with those of the daughter `before`, as `end_features` does."""
        ends = fringe.entries
        if not ends:
            return 0.0
        key = rule, place, before, fringe
        found = self._daughters.get(key)
        if found is None:
            score = 0.0
            for end in range(4):
                score += self._weight_of((_END, 4 * place + end, rule, ends[end]), 0.0)
            if before is not None:
                for one, end in END_PAIRS:
                    score += self._weight_of((_ENDS, 4 * one + end, rule, before.entries[one], ends[end]), 0.0)
            found = self._daughters[key] = score
        return found

    def word(self, shape: Shape) -> tuple[float, tuple[LocalTree, ...], Fringe]:
        """Score an entry under its lexical rules. Return also the local trees that ancestors add to, and the fringe."""
        score, open_trees, rules = 0.0, [], list[str]()
        while True:
            tree = self._trees.get(local_tree(shape))
            score += 0.0 if tree is None else tree.weight
            for rule in reversed(rules):
                tree = None if tree is None or tree.above is None else tree.above.get(rule)
                score += 0.0 if tree is None else tree.weight
            if tree is not None and tree.above is not None:
                open_trees.append(tree)
            if not shape.daughters:
                break
            score += self._weight_of((Template.RULE, 0, shape.label), 0.0)
            rules.append(shape.label)
            shape = shape.daughters[0]
        score += self._weight_of((Template.ENTRY, 0, shape.entry), 0.0)
        fringe = self._fringe(
            (shape.label,) if shape.word else (), (), (shape.label, shape.entry) * 2 * self.reach.ends
        )
        for rule in rules:
            score += self.daughter(rule, 0, None, fringe)
        score += self._weight_of((Template.LEXICAL_TYPES, 1, shape.label), 0.0) if shape.word else 0.0
        for word in shape.word.split() if self.reach.words else ():
            fringe, across = self.join(fringe, self._fringe((), (word_symbol(word),), fringe.entries))
            score += across + self._weight_of((Template.WORDS, 1, word_symbol(word)), 0.0)
        return score, tuple(open_trees), fringe

    def ends(self, fringe: Fringe) -> float:
        """Score the n-grams that reach beyond the ends of a whole sentence."""
        opened, first = self.join(self._fringe((BEGINNING,), (BEGINNING,), ()), fringe)
        return first + self.join(opened, self._fringe((END,), (END,), ()))[1]

    def join(self, left: Fringe, right: Fringe) -> tuple[Fringe, float]:
        """Return the fringe of two phrases in a row, and the score of the n-grams that reach into both."""
        found = left.joins.get(right)
        if found is None:
            score = self._across(Template.LEXICAL_TYPES, self.reach.lexical_types, left.types, right.types)
            score += self._across(Template.WORDS, self.reach.words, left.words, right.words)
            entries = left.entries[:2] + right.entries[2:]
            found = left.joins[right] = self._fringe(left.types + right.types, left.words + right.words, entries), score
        return found

    def _across(self, template: int, longest: int, left: _Row, right: _Row) -> float:
        score = 0.0
        for before in range(1, min(longest - 1, len(left)) + 1):
            for after in range(1, min(longest - before, len(right)) + 1):
                score += self._weight_of((template, before + after, *left[-before:], *right[:after]), 0.0)  # type: ignore[arg-type]
        return score

    def _fringe(self, types: _Row, words: _Row, entries: Ends) -> Fringe:
        key = _shortened(types, self.reach.lexical_types - 1), _shortened(words, self.reach.words - 1), entries
        found = self._fringes.get(key)
        if found is None:
            found = self._fringes[key] = Fringe(key[0], key[1], entries)
        return found

    def forget(self) -> None:
        """Break the cycles among the fringes, so that their memory is freed at once."""
        for fringe in self._fringes.values():
            fringe.joins.clear()


def _shortened(row: _Row, kept: int) -> _Row:
    """Keep only so many symbols at each end of a row."""
    return () if kept < 1 else row if len(row) < kept else (*row[:kept], None, *row[len(row) - kept :])
