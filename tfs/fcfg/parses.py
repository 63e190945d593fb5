"""The parses and trees of an `.fcfg` grammar as users hold them. A parse is only a list of rules until it is used."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import field, frozen

from tfs.errors import Diagnostic, LimitError, Source
from tfs.extras import require_nltk
from tfs.fcfg.chart import derivations, whole_phrases
from tfs.fcfg.labels import Label
from tfs.fcfg.rules import Rule
from tfs.grammar.chart import SelfFeedingError
from tfs.grammar.derivation import Derivation, Item
from tfs.grammar.interface import LanguageGrammar, Lattice, Token
from tfs.grammar.numbering import Numbering
from tfs.grammar.parsing.parser import ParseError, Parses
from tfs.grammar.trees import Parse, Tree
from tfs.grammar.workings import Workings
from tfs.limits import Budget, Limits
from tfs.structure.structure import FeatureStructure

if TYPE_CHECKING:
    from tfs.fcfg.grammar import FcfgGrammar

Node = TypeVar("Node")


def lattice_of(text: str, words: Sequence[str]) -> Lattice:
    """Return the lattice of some words, which stand in a text in this order."""
    tokens, last = [], 0
    for number, word in enumerate(words):
        first = text.index(word, last)
        last = first + len(word)
        tokens.append(Token(number, number + 1, word, first, last))
    return Lattice(text, tokens, len(tokens))


@frozen(eq=False)
class FcfgTree(Tree):
    """A node with a label as in NLTK. A word that stands beside other daughters has no such label."""

    _category: Label | None = field(default=None, repr=False)

    def format(self, indent: bool = True, *, labels: bool = False) -> str:
        if not labels:
            return super().format(indent)
        pieces = []
        todo: list[tuple[Tree | None, int]] = [(self, 0)]  # None stands for a closing bracket
        while todo:
            node, depth = todo.pop()
            if not isinstance(node, FcfgTree):
                pieces.append(")")
                continue
            pieces.append("" if not depth else "\n" + "  " * depth if indent else " ")
            if node._category is None:
                pieces.append(node.form or "")
                continue
            pieces.append(f"({node._category.text}" + (" " + (node.form or "")) * (not node.daughters))
            todo += [(None, depth), *((daughter, depth + 1) for daughter in reversed(node.daughters))]
        return "".join(pieces)

    def _nltk_label(self) -> Any:
        return self._category and self._category.nltk

    def __str__(self) -> str:
        return self.format(False, labels=True)


class FcfgParse(Parse):
    """A reading, given by its rules from the top down and from left to right."""

    _guessed, _ending, weight, skipped = frozenset(), 0, 0, None

    def __init__(self, sentence: FcfgParses, rules: list[Rule]) -> None:
        self._sentence, self._rules = sentence, rules
        self.grammar, self._text = sentence.language, sentence.source.text
        self._start, self.numbering = sentence.language.starts[0], sentence.numbering

    def _build(self, word: Callable[[str], Node], phrase: Callable[[int, list[Node]], Node]) -> Node:
        """Build a tree from right to left. `phrase` gets the number of a rule, and the rule's daughters."""
        done: list[Node] = []
        for number in reversed(range(len(self._rules))):
            symbols = self._rules[number].symbols
            done.append(phrase(number, [word(one) if isinstance(one, str) else done.pop() for one in symbols]))
        return done[0]

    def _places(self) -> list[tuple[int, list[int]]]:
        """For each rule, return the place where its phrase starts, and the places of the words that the rule adds."""
        places, count = list[tuple[int, list[int]]](), 0
        todo: list[tuple[int | str, list[int]]] = [(0, [])]
        while todo:
            symbol, own = todo.pop()
            if isinstance(symbol, str):
                own.append(count)
                count += 1
            else:
                places.append((count, []))
                todo += [(daughter, places[-1][1]) for daughter in reversed(self._rules[len(places) - 1].symbols)]
        return places

    def to_nltk(self) -> Any:
        make, labels = require_nltk("to_nltk").Tree, self._sentence.fcfg.labels.of(self._rules)
        return self._build(str, lambda number, daughters: make(labels[number].nltk, daughters))

    @cached_property
    def tree(self) -> Tree:
        fcfg, places = self._sentence.fcfg, self._places()
        labels = fcfg.labels.of(self._rules)

        def leaf(word: str, at: int) -> Tree:
            sign = FeatureStructure(self.grammar.signature, fcfg.lexicon.sign_of_word(word))
            return FcfgTree(word, sign, (), word, at, at + 1, 0, self.numbering)

        def phrase(number: int, below: list[Any]) -> Any:
            rule, label, (start, own) = self._rules[number], labels[number], places[number]
            if rule.word is not None or not below:
                end = start + len(below)
                return FcfgTree(rule.name, label.sign, (), rule.word or "", start, end, 0, self.numbering, label)
            daughters = tuple(leaf(one, own.pop(0)) if isinstance(one, str) else one for one in below)
            return FcfgTree(rule.name, label.sign, daughters, None, start, daughters[-1].end, 0, self.numbering, label)

        tree: Tree = self._build(str, phrase)
        return tree

    @cached_property
    def derivation(self) -> Derivation:  # type: ignore[override]
        fcfg, places, sentence = self._sentence.fcfg, self._places(), self._sentence
        tokens, labels = lattice_of(self._text, sentence.given).tokens, fcfg.labels.of(self._rules)

        def leaf(word: str, at: int) -> Derivation:
            item = Item.plain(fcfg.lexicon.literal(word))
            return Derivation(item, (), fcfg.lexicon.sign_of_word(word), 0, (word,), (tokens[at],))

        def phrase(number: int, below: list[Any]) -> Any:
            rule, graph, (start, own) = self._rules[number], labels[number].sign.graph, places[number]
            if rule.word is not None:
                return Derivation(Item.plain(rule.production), (), graph, 0, (rule.word,), (tokens[start],))
            daughters = [leaf(one, own.pop(0)) if isinstance(one, str) else one for one in below]
            return Derivation(Item.plain(rule.production), daughters, graph)

        derivation: Derivation = self._build(str, phrase)
        return derivation

    @cached_property
    def span(self) -> tuple[int, int]:
        return len(self._text) - len(self._text.lstrip()), len(self._text.rstrip())


class FcfgParses(Parses):
    """The readings of a sentence. The parser of the other notations is set up only if a report or an error needs it."""

    _found, _workings = False, None

    def __init__(
        self, fcfg: FcfgGrammar, language: LanguageGrammar, source: Source, words: Sequence[str], limits: Limits
    ) -> None:
        self.fcfg, self.language, self.source, self.given, self.limits = fcfg, language, source, words, limits
        self.numbering = Numbering()
        self._derivations = _derivations(fcfg, words, limits)

    def __getattr__(self, name: str) -> Any:
        if "_grammar" in vars(self) or name.startswith("__"):
            raise AttributeError(name)
        found = self._found
        # The words are replaced, so that no text can pass for tokens in the YY format.
        Parses.__init__(
            self, self.language, Source(self.source.name, re.sub(r"\S", "x", self.source.text)), self.limits
        )
        self._source, self._lattice, self._found = self.source, lattice_of(self.source.text, self.given), found
        return getattr(self, name)

    def __next__(self) -> Parse:
        if self.language.model is not None and not self._found:
            self._derivations = self._ranked()
        parse = FcfgParse(self, next(self._derivations))
        self._found = True
        if self._workings is not None:
            self._workings.results.append(parse)
        return parse

    def _ranked(self) -> Iterator[list[Rule]]:
        budget, scored = Budget(self.limits, "edges", "ranking the parses"), []
        for rules in self._derivations:
            budget.spend(len(rules))
            scored.append((FcfgParse(self, rules).score, rules))
        return (rules for _, rules in sorted(scored, key=lambda pair: -pair[0]))

    def workings(self) -> Workings:
        self.words()
        workings = super().workings()
        with contextlib.suppress(LimitError):
            self.constituents()
        return workings

    def error(self) -> ParseError:
        with contextlib.suppress(SelfFeedingError):
            error = super().error()
            if error.unknown or not self.fcfg.rules.compares_opaque_values:
                return error
        return ParseError(Diagnostic("no parse", self.source.at(0)))


def _derivations(fcfg: FcfgGrammar, words: Sequence[str], limits: Limits) -> Iterator[list[Rule]]:
    if len(words) > limits.words:
        raise LimitError("words", limits.words, "the sentence is too long")
    if all(map(fcfg.rules.words.__contains__, words)):
        table = fcfg.table()
        for phrase in whole_phrases(table, words, limits):
            if table.is_sentence(phrase.sign):
                yield from derivations(phrase, limits)
