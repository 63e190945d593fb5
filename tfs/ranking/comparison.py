"""Says which features make a model prefer one analysis to another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from tfs.ranking.mem import written
from tfs.ranking.model import ENDS, Feature, Model, Template


class Advantage(NamedTuple):
    """A feature that the winner has `count` times more than the loser, which adds `gain` to the winner's lead."""

    feature: Feature
    count: int  # type: ignore[assignment]
    gain: float


def advantages(model: Model, winner: Iterable[Feature], loser: Iterable[Feature]) -> list[Advantage]:
    """Return the features in which two analyses differ and which have a weight, the weightiest first.

    >>> shore, firm = (101, 0, "shore"), (101, 0, "firm")
    >>> [found.gain for found in advantages(Model({shore: 0.5, firm: 2.0}), [firm], [shore])]
    [2.0, -0.5]
    """
    counts = Counter(winner)
    counts.subtract(loser)
    found = [Advantage(feature, count, count * model.score([feature])) for feature, count in counts.items()]
    return sorted((advantage for advantage in found if advantage.gain), key=lambda advantage: -abs(advantage.gain))


def describe(feature: Feature) -> str:
    """Return a feature in a linguist's words.

    >>> describe((1, 2, "^", "clause", "vp", "verb", "np"))
    'vp -> verb np, under clause at the top'
    """
    parameter, symbols = int(feature[1]), [str(symbol) for symbol in feature[2:]]
    match feature[0]:
        case Template.LOCAL_TREE:
            above = " ".join("at the top" if name == "^" else f"under {name}" for name in symbols[:parameter][::-1])
            return f"{symbols[parameter]} -> {' '.join(symbols[parameter + 1 :])}" + (above and f", {above}")
        case Template.RULE:
            return f"the rule {feature[2]}"
        case Template.DAUGHTER_END:
            return f"{symbols[1]} as the {ENDS[parameter % 4]} in daughter {parameter // 4 + 1} of {symbols[0]}"
        case Template.DAUGHTER_ENDS:
            one, other = ENDS[parameter // 4], ENDS[parameter % 4]
            return f"{symbols[0]} joining the {one} {symbols[1]} and the {other} {symbols[2]}"
        case Template.BRANCH:
            return f"{symbols[1]} as daughter {parameter + 1} of {symbols[0]}"
        case Template.ENTRY:
            return f"the entry {symbols[0]}"
        case Template.LEXICAL_TYPES | Template.WORDS | Template.TARGET_WORDS:
            kind = "lexical type" if feature[0] == Template.LEXICAL_TYPES else "word"
            row = " ".join(symbol for symbol in symbols if symbol not in ("^", "$"))
            row = f'"{row}"' if feature[0] == Template.TARGET_WORDS else row
            place = " at the beginning" * (symbols[0] == "^") + " at the end" * (symbols[-1] == "$")
            return f"the {kind}{'s' * (parameter - ('^' in symbols) - ('$' in symbols) > 1)} {row}{place}"
        case Template.START:
            return f"the start symbol {symbols[0]}"
        case Template.SOURCE_TREE if symbols[0] == "^":
            return f"the start symbol {symbols[1]} in the parse"
        case Template.SOURCE_TREE:
            return " -> ".join(filter(None, [symbols[0], " ".join(symbols[1:])])) + " in the parse"
        case Template.TRANSFER_RULE | Template.RULE_BESIDE:
            return " beside ".join([f"the transfer rule {symbols[0].replace('>', ' -> ')}", *symbols[1:]])
        case Template.WORD_PAIR:
            return f'"{symbols[1]}" for "{symbols[0]}"'
        case Template.MEASURE:
            return symbols[0].replace("-", " ")
    return written(feature)
