"""The features of a translation, which cover its parse, its transfer rules and its words.

"der große Mann" as "the tall man" has the rule `groß>tall`, that rule beside `mann`, the words `tall man` in a row, and
the pair of words `große` and `tall`. No feature mentions a file or a line, so a model survives edits of the grammars.
"""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterator, Sequence

from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.productions import Production
from tfs.grammar.ranking.features import BEGINNING, END
from tfs.grammar.trees import Parse
from tfs.ranking.model import Feature, Template
from tfs.text.names import fold
from tfs.transfer.decisions import Decision
from tfs.transfer.mint.rule import Rule
from tfs.transfer.results import Result

LONGEST_ROW = 3

# The measures. The last three are 1 for a candidate that the order of the files would not put first.
PARSE_WEIGHT: Feature = (Template.MEASURE, 0, "a-heavier-parse")
SENTENCE_WEIGHT: Feature = (Template.MEASURE, 0, "a-heavier-sentence")
LENGTH: Feature = (Template.MEASURE, 0, "more-words")
LATER_READING: Feature = (Template.MEASURE, 0, "a-later-reading")
LATER_RULE: Feature = (Template.MEASURE, 0, "a-later-rule")
LATER_WORDING: Feature = (Template.MEASURE, 0, "a-later-wording")

Values = dict[Feature, float]
"""Features with their values. The value of most features is the number of their occurrences."""


class Words:
    """Divides texts into words as a grammar reads them, so that "don't" and "do not" are the same two words."""

    def __init__(self, grammar: LanguageGrammar) -> None:
        self._tokenizer = grammar.tokenizer
        self._of_chunk = functools.lru_cache(maxsize=1 << 16)(self._tokens)

    def __call__(self, text: str) -> list[str]:
        return [word for chunk in fold(text).split() for word in self._of_chunk(chunk)]

    def _tokens(self, chunk: str) -> tuple[str, ...]:
        """Take the tokenization with the most tokens, but leave compounds whole."""
        lattice = self._tokenizer.tokenize(chunk)
        paths: dict[int, tuple[str, ...]] = {0: ()}
        for token in sorted(lattice.tokens, key=lambda token: token.start):
            if token.start in paths and not token.is_compound_part:
                paths[token.end] = max(paths.get(token.end, ()), (*paths[token.start], token.form), key=len)
        return tuple(word for word in paths.get(lattice.final, (chunk,)) if word)


def of_parse(parse: Parse, is_later: bool) -> Values:
    """Return the start symbol, the local trees and the entries of a parse, and its measures."""
    found: list[Feature] = [(Template.SOURCE_TREE, 0, BEGINNING, parse.start_name or "")]
    for node in parse.derivation.nodes():
        daughters = [_label(daughter.item.production) for daughter in node.daughters]
        found.append((Template.SOURCE_TREE, 0, node.item.production.name, *daughters))
    return {**Counter(found), PARSE_WEIGHT: parse.weight, LATER_READING: is_later}


def _label(production: Production) -> str:
    return production.lexical_type or production.name


def of_result(result: Result) -> Values:
    """Return the rules of a result of transfer, and the neighbours of those rules that had rivals."""
    found: list[Feature] = [(Template.TRANSFER_RULE, 0, name_of(rule)) for rule in result.applied]
    for decision, place in result.decided:
        found += of_option(decision, place)[1:]
    return dict(Counter(found))


def of_option(decision: Decision, place: int) -> list[Feature]:
    """Return the features of taking one rule of a decision. The first feature is the rule itself."""
    name = name_of(decision.rules[place])
    beside: list[Feature] = [(Template.RULE_BESIDE, 0, name, neighbour) for neighbour in decision.neighbours]
    return [(Template.TRANSFER_RULE, 0, name), *beside, *[LATER_RULE] * (place > 0)]


@functools.lru_cache(maxsize=1 << 12)
def name_of(rule: Rule) -> str:
    """Name a rule by its predicates, as in `groß>tall`. A rule that changes no predicate keeps its own name."""
    sides = [sorted(map(rule.signature.describe, side)) for side in (rule.predicates, rule.target_predicates)]
    name = rule.name if sides[0] == sides[1] else ">".join(map(",".join, sides))
    return name.replace(" ", "")


def of_words(source: Sequence[str], target: Sequence[str]) -> Values:
    """Return the rows of words in a translation, and its words paired with those of the input."""
    pairs = [(Template.WORD_PAIR, 0, left, right) for left in dict.fromkeys(source) for right in dict.fromkeys(target)]
    return {**Counter(rows(target)), **dict.fromkeys(pairs, 1), LENGTH: len(target)}


def rows(words: Sequence[str]) -> Iterator[Feature]:
    """Yield the n-grams of a sentence, with marks for its beginning and its end."""
    marked = (BEGINNING, *words, END)
    for length in range(1, LONGEST_ROW + 1):
        for first in range(len(marked) - length + 1):
            yield Template.TARGET_WORDS, length, *marked[first : first + length]
