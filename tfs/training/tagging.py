"""Learns the tagger of lexical types from the words of a treebank, and sets its thresholds on the part held aside."""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from math import exp, log

from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.ranking.features import Shape
from tfs.grammar.tagging.pruning import Pruner
from tfs.grammar.tagging.tagger import Tagger
from tfs.limits import collector_paused
from tfs.load.grammar import Grammar
from tfs.ranking.model import Feature
from tfs.training.report import Report
from tfs.training.settings import Settings
from tfs.training.tag_lattices import LookUp, Names, TaggedSentence, TagLattices
from tfs.training.tag_weights import TagLearner
from tfs.training.trees import GoldTree

_PASSES = 2
_LEAST_STEPS, _MOST_PASSES = 2000, 50
"""A small treebank gets more passes, so that its weights can grow large enough to prune anything."""
_LOSSES = (0.005, 0.001)
"""For each threshold, the share of the right words that it may prune."""
_USUAL_THRESHOLDS = (0.005, 0.0005)
"""The thresholds if too few words are held aside to measure such a share."""
_LEAST_THRESHOLD, _GREATEST_THRESHOLD = 1e-5, 0.02
_BATCH = 50


def learn_tagger(
    grammar: Grammar, language: str | None, trees: Sequence[GoldTree], settings: Settings, report: Report
) -> dict[Feature, float]:
    """Return the features that hold a tagger and its thresholds, and add to `report` how many words it keeps."""
    syntax = grammar.grammar_of(language).ranked_by(None)
    rules = {rule.name for rule in syntax.lexical_rules}
    sentences = [TaggedSentence(tree.example.input, _words(tree.shape, rules)) for tree in trees]
    sentences = [sentence for sentence in dict.fromkeys(sentences) if 0 < len(sentence.words) <= settings.limits.words]
    lattices = _looked_up(syntax, LookUp(grammar, language, settings.limits), sentences, settings)
    held_aside = [number for number, sentence in enumerate(sentences) if settings.is_held_aside(sentence.text)]
    others = sorted(set(range(len(sentences))).difference(held_aside))
    if not others:
        return {}
    tagger = _fitted(lattices, others, settings)
    return Pruner(tagger, _thresholds(tagger, lattices, held_aside, report)).weights()


def _words(top: Shape, lexical_rules: Collection[str]) -> tuple[tuple[str, Names], ...]:
    """Return the spelling of each word in a tree, with the names of its entry and its lexical rules."""
    words = []
    todo: list[tuple[Shape, Names]] = [(top, ())]
    while todo:
        shape, rules = todo.pop()
        if shape.word:
            words.append((shape.word, (shape.entry, *rules)))
        rules = (shape.label, *rules) if shape.label in lexical_rules else ()
        todo += [(daughter, rules) for daughter in reversed(shape.daughters)]
    return tuple(words)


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


def _thresholds(tagger: Tagger, lattices: TagLattices, held_aside: Sequence[int], report: Report) -> list[float]:
    right: list[float] = []
    every: list[float] = []
    for lattice in map(lattices.lattice, held_aside):
        tagger.weigh(lattice.candidates, lattice.final)
        right += [word.chance for word in lattice.gold]
        every += [word.chance for word in lattice.candidates]
    right.sort()
    thresholds = []
    for loss, usual in zip(_LOSSES, _USUAL_THRESHOLDS, strict=True):
        lost = int(loss * len(right))
        found = float(f"{exp(right[lost]):.2g}") if lost else usual
        thresholds.append(max(_LEAST_THRESHOLD, min(found, _GREATEST_THRESHOLD)))
    if right:
        kept, of_all = (sum(one >= log(thresholds[0]) for one in some) / len(some) for some in (right, every))
        report.findings.append(
            f"tagger: of {len(right):,} right words held aside, pruning keeps {kept:.1%}, and {of_all:.1%} of all words"
        )
    return thresholds
