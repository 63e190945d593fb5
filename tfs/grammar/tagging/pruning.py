"""Chooses the words that go into a pruned chart: those whose probability reaches a threshold.

An entry or a lexical rule that is newer than the model has no weight, so its probability means little. The words that
use it are therefore compared only with one another, and the best of them always stay.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf, log
from typing import NamedTuple

from tfs.errors import Error
from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import LanguageGrammar, Lattice, Token
from tfs.grammar.tagging.tagger import AFTER, BEFORE, Candidate, Table, Tag, Tagger, clues_of
from tfs.ranking.model import Feature, Template

_GREATEST_WEIGHT = 50.0
"""The weights of a file are cut down to this size, so that no score overflows."""


class Pruner(NamedTuple):
    """A tagger with its `thresholds`, the strictest first."""

    tagger: Tagger
    thresholds: Sequence[float]

    @classmethod
    def of(cls, grammar: LanguageGrammar) -> Pruner:
        """Return the pruner in a grammar's model. Raises `tfs.Error` if there is none."""
        if grammar.model is None:
            raise Error("pruning needs a model; `tfs train` learns one from a treebank, and --model names it")
        if cls not in grammar.model.tables:
            grammar.model.tables[cls] = cls.from_weights(grammar.model.weights)
        pruner: Pruner = grammar.model.tables[cls]
        if not pruner.thresholds:
            raise Error("pruning needs a tagger, and the model has none; `tfs train` learns one from a treebank")
        return pruner

    @classmethod
    def from_weights(cls, weights: Mapping[Feature, float]) -> Pruner:
        clues: Table = {}
        pairs: Table = {}
        tables, thresholds = {int(Template.TAG_CLUE): clues, int(Template.TAG_PAIR): pairs}, []
        for feature, weight in weights.items():
            if feature[0] in tables and len(feature) == 4:
                row = tables[int(feature[0])].setdefault(str(feature[2]), {})
                row[str(feature[3])] = max(-_GREATEST_WEIGHT, min(weight, _GREATEST_WEIGHT))
            elif feature[0] == Template.TAG_THRESHOLD and weight > 0:
                thresholds.append(weight)
        return cls(Tagger(clues, pairs), sorted(thresholds, reverse=True))

    def weights(self) -> dict[Feature, float]:
        """Return the features that store the pruner in a model."""
        found: dict[Feature, float] = {}
        for template, table in ((Template.TAG_CLUE, self.tagger.clues), (Template.TAG_PAIR, self.tagger.pairs)):
            found |= {(template, 0, key, label): w for key, row in table.items() for label, w in row.items()}
        return found | {(Template.TAG_THRESHOLD, n, "threshold"): least for n, least in enumerate(self.thresholds)}

    def selections(
        self, grammar: LanguageGrammar, lattice: Lattice, words: Sequence[Derivation]
    ) -> Iterator[list[Derivation]]:
        """Yield ever larger parts of a sentence's words, one for each threshold. All the words are never yielded."""
        chances, size = self._chances(grammar, lattice, words), 0
        for threshold in self.thresholds:
            least = log(threshold)
            kept = [word for word, chance in zip(words, chances, strict=True) if chance >= least]
            if size < len(kept) < len(words):
                size = len(kept)
                yield kept

    def _chances(self, grammar: LanguageGrammar, lattice: Lattice, words: Sequence[Derivation]) -> list[float]:
        """Return the logarithm of each word's probability. Words with the same span and tag count as one."""
        clues_for = _clues_in(lattice)
        candidates: dict[tuple[int, int, tuple[str, ...]], Candidate] = {}
        of_words = []
        for word in words:
            start, end, names = key = word.tokens[0].start, word.tokens[-1].end, names_of(word)
            if key not in candidates:
                tag = tag_of(grammar, names)
                candidates[key] = Candidate(start, end, tag, clues_for(word.tokens), self.tagger.unseen(tag))
            of_words.append(candidates[key])
        self.tagger.weigh(list(candidates.values()), lattice.final)
        best: dict[object, float] = defaultdict(lambda: -inf)
        for each in candidates.values():
            if each.group:
                best[each.start, each.end, each.group] = max(each.chance, best[each.start, each.end, each.group])
        return [
            each.chance - best[each.start, each.end, each.group] if each.group and each.chance > -inf else each.chance
            for each in of_words
        ]


def names_of(word: Derivation) -> tuple[str, ...]:
    """Return the names of a word's entry and of its lexical rules, the innermost first."""
    return tuple([node.item.production.name for node in reversed(word.nodes())])


def tag_of(grammar: LanguageGrammar, names: tuple[str, ...]) -> Tag:
    """Return the tag for an entry and its rules. An entry without a lexical type is a type of its own."""
    tags: dict[tuple[str, ...], Tag] = grammar.cache.setdefault(Tag, {})
    if names not in tags:
        tags.setdefault(names, Tag(names[0], grammar.lexicon.lexical_type(names[0]) or names[0], names[1:]))
    return tags[names]


def _clues_in(lattice: Lattice) -> Callable[[Sequence[Token]], tuple[str, ...]]:
    """Return a function that gives the clues for the tokens of a word. At a fork, the first token counts."""
    starting = {token.start: token for token in reversed(lattice.tokens)}
    ending = {token.end: token for token in reversed(lattice.tokens)}
    known: dict[tuple[int, int], tuple[str, ...]] = {}

    def clues_for(tokens: Sequence[Token]) -> tuple[str, ...]:
        start, end = span = tokens[0].start, tokens[-1].end
        if span not in known:
            before: list[str] = []
            after: list[str] = []
            while start in ending and len(before) < BEFORE:
                before.append(ending[start].form)
                start = ending[start].start
            while end in starting and len(after) < AFTER:
                after.append(starting[end].form)
                end = starting[end].end
            is_capitalised = lattice.text[tokens[0].first : tokens[0].first + 1].isupper()
            known[span] = clues_of(before, tokens[-1].form, is_capitalised, after)
        return known[span]

    return clues_for
