"""Turns the stored derivations of a treebank into the shapes that a ranking model sees. Nothing is parsed for this."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from tfs.errors import ReadError, Source
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.ranking.features import Shape
from tfs.grammar.trees import udf_name
from tfs.text.names import fold
from tfs.training.examples import Example
from tfs.training.report import Report
from tfs.workbench.derivations import Node, read_derivation

UNKNOWN = ""
"""The label of a rule or an entry that the grammar does not have."""
_DEEPEST = 200
"""A deeper tree could not be sent to a worker."""


class GoldTree(NamedTuple):
    """The reading that was meant for the input of an example."""

    example: Example
    shape: Shape
    start: str | None
    is_known: bool
    """Whether the grammar has all the rules and entries of the tree."""


def read_trees(examples: Iterable[Example], grammar: LanguageGrammar, report: Report) -> list[GoldTree]:
    """Return the trees of the examples that have a derivation. What cannot be used is noted in `report`."""
    names, trees = _Names(grammar), []
    for example in examples:
        if example.derivation is None:
            continue
        try:
            top = read_derivation(Source(example.file, example.derivation))
        except ReadError as error:
            [fault] = error.diagnostics
            where = f"at character {fault.position.offset + 1} of the derivation, " if fault.position else ""
            report.reject(example.place, where + fault.message)
            continue
        shapes: dict[Node, tuple[Shape, int]] = {}
        for node in reversed([*top.walk()]):
            below = [shapes[daughter] for daughter in node.daughters]
            shape = Shape(names.rule(node.name), tuple(one for one, _ in below)) if below else names.entry(node)
            shapes[node] = shape, 1 + max((depth for _, depth in below), default=0)
        known = [shape.label != UNKNOWN for shape, _ in shapes.values()]
        if shapes[top][1] > _DEEPEST:
            report.omit(f"the tree is more than {_DEEPEST} levels deep", example.place)
        elif any(known):
            trees.append(GoldTree(example, shapes[top][0], names.starts.get(_spelling(top.root or "")), all(known)))
        else:
            report.omit("the grammar has none of the tree's rules and entries", example.place)
    return trees


def skeleton(shape: Shape) -> list[tuple[str, int]]:
    """Return the names of a tree's rules and entries, each with its number of daughters. They identify a reading."""
    nodes = [shape]
    for node in nodes:
        nodes += node.daughters
    return [(node.entry or node.label, len(node.daughters)) for node in nodes]


def _spelling(name: str) -> str:
    return udf_name(fold(name))


class _Names:
    """Finds what a name in a stored tree stands for. UDF writes `_` for a space, and may have another letter case."""

    def __init__(self, grammar: LanguageGrammar) -> None:
        rules = [rule.name for rule in (*grammar.lexical_rules, *grammar.phrase_rules)]
        self._rules = {_spelling(name): name for name in rules} | {name: name for name in rules}
        self.starts = {_spelling(start.name): start.name for start in grammar.starts}
        self._lexicon = grammar.lexicon
        self._entries: dict[tuple[str, str], Shape] = {}

    def rule(self, name: str) -> str:
        return self._rules.get(name) or self._rules.get(_spelling(name), UNKNOWN)

    def entry(self, node: Node) -> Shape:
        key = node.name, " ".join(fold(node.form or "").split())
        if key not in self._entries:
            self._entries[key] = self._entry(*key)
        return self._entries[key]

    def _entry(self, written: str, word: str) -> Shape:
        for name in (written, fold(written), fold(written).replace("_", " ")):
            if (lexical_type := self._lexicon.lexical_type(name)) is not None:
                return Shape(lexical_type or name, (), name, word)
        rule = UNKNOWN if word else self.rule(written)  # an empty category may be a rule without daughters
        return Shape(rule, (), rule, word)
