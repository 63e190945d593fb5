"""The features of a derivation (Toutanova et al. 2005).

In `(clause (kim "Kim") (sleep "sleeps"))`, a phrase is labelled with its rule, and an entry with its lexical type. So
the top local tree is `clause -> name verb`, and a lower one is `verb -> "sleeps"` with the ancestors `^ clause`. The
mark `^` stands above the top of the tree and before the first word, and `$` stands after the last word.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tfs.grammar.derivation import Derivation
from tfs.ranking.model import Feature, Model, Template, word_symbol
from tfs.text.names import fold

BEGINNING, END = "^", "$"

Ends = tuple[str, ...]
"""The first lexical type, the first entry, the last lexical type and the last entry of a phrase."""
END_PAIRS = ((0, 0), (0, 1), (1, 1), (2, 0), (2, 1), (2, 2), (3, 1))
"""The places in `Ends` that are paired, for a daughter and the next daughter."""
_END, _ENDS = int(Template.DAUGHTER_END), int(Template.DAUGHTER_ENDS)


class Shape(NamedTuple):
    """What a model sees of a derivation: a rule with its daughters, or the lexical type of an entry with its word."""

    label: str
    daughters: tuple[Shape, ...] = ()
    entry: str = ""
    word: str = ""
    """The inflected word in lower case. It is empty for a rule and for an empty category."""


class Reach(NamedTuple):
    """How far features reach: the most ancestors of a local tree, and the longest rows of lexical types and words."""

    ancestors: int = 2
    lexical_types: int = 2
    words: int = 0
    ends: bool = False
    """Whether a rule is paired with the entries at the ends of its daughters."""

    @staticmethod
    def of(model: Model) -> Reach:
        """Return the least reach that takes in all the features of a model."""
        if Reach not in model.tables:
            kinds = {feature[:2] for feature in model.weights}
            templates = Template.LOCAL_TREE, Template.LEXICAL_TYPES, Template.WORDS
            sizes = [max((int(size) for kind, size in kinds if kind == wanted), default=0) for wanted in templates]
            has_ends = any(kind in (Template.DAUGHTER_END, Template.DAUGHTER_ENDS) for kind, _ in kinds)
            model.tables[Reach] = Reach(sizes[0], sizes[1], sizes[2], has_ends)
        reach: Reach = model.tables[Reach]
        return reach


def shape_of(derivation: Derivation) -> Shape:
    nodes = [(derivation, derivation.form)]
    for node, form in nodes:  # an entry takes the spelling that the lexical rules above it have made
        nodes += [(daughter, form or daughter.form) for daughter in node.daughters]
    shapes: dict[int, Shape] = {}
    for node, form in reversed(nodes):
        production = node.item.production
        if node.daughters:
            shapes[id(node)] = Shape(production.name, tuple([shapes[id(daughter)] for daughter in node.daughters]))
        else:
            label = production.lexical_type or production.name
            shapes[id(node)] = Shape(label, (), production.name, fold(" ".join(form)))
    return shapes[id(derivation)]


def features(shape: Shape, start: str | None, reach: Reach) -> list[Feature]:
    """Return the features of a whole derivation under a start symbol, each as often as it occurs."""
    found: list[Feature] = [] if start is None else [(Template.START, 0, start)]
    types: list[str] = []
    words: list[str] = []
    todo: list[tuple[Shape, tuple[str, ...]]] = [(shape, (BEGINNING,))]
    while todo:
        node, ancestors = todo.pop()
        tree = local_tree(node)
        for count in range(min(reach.ancestors, len(ancestors)) + 1):
            found.append((Template.LOCAL_TREE, count, *ancestors[len(ancestors) - count :], *tree))
        if node.daughters:
            found.append((Template.RULE, 0, node.label))
        if len(node.daughters) > 1:
            found += [(Template.BRANCH, place, node.label, label) for place, label in enumerate(tree[1:])]
        elif not node.daughters:
            found.append((Template.ENTRY, 0, node.entry))
            types += [node.label] if node.word else []
            words += map(word_symbol, node.word.split())
        above = (*ancestors, node.label)[-reach.ancestors - 1 :]
        todo += [(daughter, above) for daughter in reversed(node.daughters)]
    found += rows(Template.LEXICAL_TYPES, types, reach.lexical_types)
    found += rows(Template.WORDS, words, reach.words)
    return found + _all_end_features(shape) if reach.ends else found


def _all_end_features(shape: Shape) -> list[Feature]:
    nodes, ends, found = [shape], dict[int, Ends](), list[Feature]()
    for node in nodes:
        nodes += node.daughters
    for node in reversed(nodes):
        if node.daughters:
            below = [ends[id(daughter)] for daughter in node.daughters]
            found += end_features(node.label, below)
            ends[id(node)] = below[0][:2] + below[-1][2:]
        else:
            ends[id(node)] = (node.label, node.entry) * 2
    return found


def end_features(rule: str, daughters: Sequence[Ends]) -> list[Feature]:
    """Pair a rule with the ends of its daughters (Hall, Durrett and Klein 2014).

    The ends stand in for heads, which a derivation does not mark. If an adjunct "in the park" joins "sleeps well", the
    two first entries are the verb and the preposition.
    """
    found: list[Feature] = []
    for place, ends in enumerate(daughters):
        found += [(_END, 4 * place + end, rule, ends[end]) for end in range(4)]
        if place:
            before = daughters[place - 1]
            found += [(_ENDS, 4 * one + other, rule, before[one], ends[other]) for one, other in END_PAIRS]
    return found


def local_tree(node: Shape) -> tuple[str, ...]:
    """Return the labels of a node and of its daughters. The daughter of an entry is its word."""
    return node.label, *([daughter.label for daughter in node.daughters] or [word_symbol(node.word)])


def rows(template: Template, symbols: Sequence[str], longest: int) -> Iterator[Feature]:
    """Yield the n-grams of the symbols of a whole sentence, up to some length."""
    for length in range(1, longest + 1):
        row = (BEGINNING, *symbols, END) if length > 1 else symbols
        for first in range(len(row) - length + 1):
            yield template, length, *row[first : first + length]
