"""Chooses the words and the borders of phrases for a pruned chart: those whose probability reaches a threshold.

An entry or a lexical rule that is newer than the model has no weight, so its probability means little. The words that
use it are therefore compared only with one another, and the best of them always stay. Any phrase may begin or end
beside such a word.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf, log
from typing import NamedTuple

from tfs.errors import Error
from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import LanguageGrammar, Lattice, Token
from tfs.grammar.tagging.borders import Borders, by_vertex
from tfs.grammar.tagging.tagger import AFTER, BEFORE, Candidate, Table, Tag, Tagger, clues_of
from tfs.ranking.model import Feature, Template

_TABLES = (Template.TAG_CLUE, 0), (Template.TAG_PAIR, 0), (Template.TAG_BORDER, 0), (Template.TAG_BORDER, 1)
_THRESHOLD = Template.TAG_THRESHOLD
_GREATEST_WEIGHT = 50.0
"""The weights of a file are cut down to this size, so that no score overflows."""


RulesAtVertices = tuple[list[set[str]], list[set[str]]]
"""For each vertex, the rules whose phrases may begin there, and the rules whose phrases may end there."""


class Selection(NamedTuple):
    """The words of a pruned chart, and the borders of its phrases."""

    words: Sequence[Derivation]
    rules: RulesAtVertices | None


class Pruner(NamedTuple):
    """A tagger with its `thresholds`, the strictest first, and the same for the borders of phrases."""

    tagger: Tagger
    thresholds: Sequence[float]
    borders: Borders = Borders({}, {})
    border_thresholds: Sequence[float] = ()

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
        tables: dict[object, Table] = {kind: {} for kind in _TABLES}
        thresholds: dict[object, list[float]] = defaultdict(list)
        for feature, weight in weights.items():
            if len(feature) == 4 and (table := tables.get(feature[:2])) is not None:
                row = table.setdefault(str(feature[2]), {})
                row[str(feature[3])] = max(-_GREATEST_WEIGHT, min(weight, _GREATEST_WEIGHT))
            elif feature[0] == _THRESHOLD and weight > 0:
                thresholds[feature[-1]].append(weight)
        clues, pairs, left, right = tables.values()
        for_words, for_borders = (sorted(thresholds[name], reverse=True) for name in ("words", "borders"))
        return cls(Tagger(clues, pairs), for_words, Borders(left, right), for_borders)

    def weights(self) -> dict[Feature, float]:
        """Return the features that store the pruner in a model."""
        found: dict[Feature, float] = {}
        for name, thresholds in ("words", self.thresholds), ("borders", self.border_thresholds):
            found |= {(_THRESHOLD, number, name): least for number, least in enumerate(thresholds)}
        tables = self.tagger.clues, self.tagger.pairs, self.borders.left, self.borders.right
        for kind, table in zip(_TABLES, tables, strict=True):
            found |= {(*kind, key, label): weight for key, row in table.items() for label, weight in row.items()}
        return found

    def selections(
        self, grammar: LanguageGrammar, lattice: Lattice, words: Sequence[Derivation]
    ) -> Iterator[Selection]:
        """Yield ever larger parts of a sentence's chart, one for each threshold. The whole chart is never yielded."""
        candidates = self._candidates(grammar, lattice, words)
        pairs = self.tagger.weigh(list(dict.fromkeys(candidates)), lattice.final, min(self.border_thresholds or [inf]))
        chances, rules = _chances(candidates), {rule.name for rule in grammar.phrase_rules}
        beside_new = {vertex for each in candidates if each.group for vertex in (each.start, each.end)}
        meeting = [None if n in beside_new else some for n, some in enumerate(by_vertex(pairs, lattice.final))]
        tried = len(words)
        for number, threshold in enumerate(self.thresholds):
            least = log(threshold)
            kept = [word for word, chance in zip(words, chances, strict=True) if chance >= least]
            if kept and number < len(self.border_thresholds):
                yield Selection(kept, self.borders.allowed_rules(rules, meeting, self.border_thresholds[number]))
            elif len(kept) not in (0, tried, len(words)):
                tried = len(kept)
                yield Selection(kept, None)

    def _candidates(self, grammar: LanguageGrammar, lattice: Lattice, words: Sequence[Derivation]) -> list[Candidate]:
        """Return a candidate for each word. Words with the same span and tag share theirs."""
        clues_for = _clues_in(lattice)
        candidates: dict[tuple[int, int, tuple[str, ...]], Candidate] = {}
        of_words = []
        for word in words:
            start, end, names = key = word.tokens[0].start, word.tokens[-1].end, names_of(word)
            if key not in candidates:
                tag = tag_of(grammar, names)
                candidates[key] = Candidate(start, end, tag, clues_for(word.tokens), self.tagger.unseen(tag))
            of_words.append(candidates[key])
        return of_words


def _chances(candidates: Sequence[Candidate]) -> list[float]:
    """Return the logarithm of each probability. For a new entry or rule, it is relative to the best word with those."""
    best: dict[object, float] = defaultdict(lambda: -inf)
    for each in candidates:
        if each.group:
            best[each.start, each.end, each.group] = max(each.chance, best[each.start, each.end, each.group])
    return [
        each.chance - best[each.start, each.end, each.group] if each.group and each.chance > -inf else each.chance
        for each in candidates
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
