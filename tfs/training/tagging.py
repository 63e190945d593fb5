"""Learns the tagger of lexical types from the words of a treebank, and sets its thresholds on the part held aside."""

from __future__ import annotations

import itertools
import random
from collections.abc import Collection, Sequence
from math import exp

from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.ranking.features import Shape
from tfs.grammar.tagging.borders import BEGINS, ENDS, Borders, by_vertex, side_clues
from tfs.grammar.tagging.pruning import Pruner
from tfs.grammar.tagging.tagger import BOUNDARY, Candidate, Tagger
from tfs.limits import collector_paused
from tfs.load.grammar import Grammar
from tfs.ranking.model import Feature
from tfs.training.border_weights import Vertex, fit_borders
from tfs.training.report import Report
from tfs.training.settings import Settings
from tfs.training.tag_lattices import LookUp, Names, TaggedSentence, TagLattice, TagLattices
from tfs.training.tag_weights import TagLearner
from tfs.training.trees import UNKNOWN, GoldTree

_PASSES = 2
_LEAST_STEPS, _MOST_PASSES = 2000, 50
"""A small treebank gets more passes, so that its weights can grow large enough to prune anything."""
_WORD_LOSSES, _BORDER_LOSSES = (0.005, 0.002), (0.01, 0.004)
"""For each threshold, the share of the right words or borders that it may prune."""
_USUAL_THRESHOLDS = (0.001, 0.0002)
"""The thresholds if too little is held aside to measure such a share."""
_LEAST_THRESHOLD, _GREATEST_THRESHOLD = 1e-5, 0.02
_BATCH = 50


def learn_tagger(
    grammar: Grammar, language: str | None, trees: Sequence[GoldTree], settings: Settings, report: Report
) -> dict[Feature, float]:
    """Return the features that hold a tagger and its thresholds, and add to `report` how many words it keeps."""
    syntax = grammar.grammar_of(language).ranked_by(None)
    lexical_rules = {rule.name for rule in syntax.lexical_rules}
    sentences = list(dict.fromkeys(_tagged(tree, lexical_rules) for tree in trees))
    sentences = [sentence for sentence in sentences if 0 < len(sentence.words) <= settings.limits.words]
    held_aside = [number for number, sentence in enumerate(sentences) if settings.is_held_aside(sentence.text)]
    others = sorted(set(range(len(sentences))).difference(held_aside))
    if not others:
        return {}
    lattices = _looked_up(syntax, LookUp(grammar, language, settings.limits), sentences, settings)
    tagger = _fitted(lattices, others, settings)
    with collector_paused():
        vertices = [vertex for n in others for vertex in _vertices(lattices.lattice(n).gold, sentences[n])]
        borders = fit_borders(vertices, [rule.name for rule in syntax.phrase_rules], settings)
    return _tuned(tagger, borders, [(lattices.lattice(n), sentences[n]) for n in held_aside], report).weights()


def _tagged(tree: GoldTree, lexical_rules: Collection[str]) -> TaggedSentence:
    """Return the words of a tree and the borders of its phrases."""
    words: list[tuple[str, Names]] = []
    borders: list[set[str]] = [set()]

    def visit(shape: Shape, above: Names) -> None:
        if shape.word:
            words.append((shape.word, (shape.entry, *above)))
            borders.append(set())
        first, is_lexical = len(words), shape.label in lexical_rules
        for daughter in shape.daughters:
            visit(daughter, (shape.label, *above) if is_lexical else ())
        if shape.daughters and not is_lexical and shape.label != UNKNOWN:
            borders[first].add(BEGINS + shape.label)
            borders[-1].add(ENDS + shape.label)

    visit(tree.shape, ())
    return TaggedSentence(tree.example.input, tuple(words), tuple(map(frozenset, borders)))


def _vertices(gold: Sequence[Candidate], sentence: TaggedSentence) -> list[Vertex]:
    outside = Candidate(0, 0, BOUNDARY, ())
    sides = itertools.pairwise(map(side_clues, [outside, *gold, outside]))
    return [Vertex(left, right, borders) for (left, right), borders in zip(sides, sentence.borders, strict=True)]


def _looked_up(
    grammar: LanguageGrammar, task: LookUp, sentences: Sequence[TaggedSentence], settings: Settings
) -> TagLattices:
    lattices = TagLattices(grammar, sentences)
    spellings = list(lattices.occurrences.items())
    batches = [spellings[first : first + _BATCH] for first in range(0, len(spellings), _BATCH)]
    for _, results, _ in settings.run("looking up words", task, batches):
        for spelling, words in results[0].items() if results else ():
            lattices.add(spelling, words)
    return lattices


def _fitted(lattices: TagLattices, numbers: list[int], settings: Settings) -> Tagger:
    """Before the last pass, the small weights are dropped, so that the others can make up for them."""
    learner, shuffle = TagLearner(), random.Random(settings.seed).shuffle
    passes = min(max(_PASSES, _LEAST_STEPS // len(numbers)), _MOST_PASSES)
    with collector_paused():
        for turn in range(passes):
            if turn == passes - 1:
                learner.drop_small_weights()
            shuffle(numbers)
            for done, number in enumerate(numbers, turn * len(numbers) + 1):
                learner.learn(lattices.lattice(number))
                settings.progress("fitting the tagger", done, passes * len(numbers))
    return learner.finished(lattices.known_tags())


def _tuned(
    tagger: Tagger, borders: Borders, held_aside: Sequence[tuple[TagLattice, TaggedSentence]], report: Report
) -> Pruner:
    """Set the thresholds by the probabilities of the right words and borders in the sentences held aside."""
    right: list[float] = []
    every: list[float] = []
    right_borders: list[float] = []
    for lattice, sentence in held_aside:
        pairs = by_vertex(tagger.weigh(lattice.candidates, lattice.final, _LEAST_THRESHOLD), lattice.final)
        right += [exp(word.chance) for word in lattice.gold]
        every += [exp(word.chance) for word in lattice.candidates]
        for vertex, names in zip([0, *[word.end for word in lattice.gold]], sentence.borders, strict=True):
            right_borders += [borders.probability(name, pairs[vertex]) for name in names]
    pruner = Pruner(tagger, _thresholds(right, _WORD_LOSSES), borders, _thresholds(right_borders, _BORDER_LOSSES))
    if right:
        kept, of_all = (sum(one >= pruner.thresholds[0] for one in some) / len(some) for some in (right, every))
        report.findings.append(
            f"tagger: of {len(right):,} right words held aside, pruning keeps {kept:.1%}, and {of_all:.1%} of all words"
        )
    return pruner


def _thresholds(right: Sequence[float], losses: Sequence[float]) -> list[float]:
    ordered, thresholds = sorted(right), []
    for loss, usual in zip(losses, _USUAL_THRESHOLDS, strict=True):
        lost = int(loss * len(ordered))
        found = float(f"{ordered[lost]:.2g}") if lost else usual
        thresholds.append(max(_LEAST_THRESHOLD, min(found, _GREATEST_THRESHOLD)))
    return thresholds
