"""A log-linear ranking model, which is a weight for each feature that an analysis may have."""

from __future__ import annotations

import enum
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import Any

Feature = tuple[int | str, ...]
"""A template, its parameter and some symbols. `(1, 0, "clause", "np", "vp")` is the local tree `clause -> np vp`."""

ENDS = ("first lexical type", "first entry", "last lexical type", "last entry")
"""What the features see of the two ends of a phrase."""


class Template(enum.IntEnum):
    """The kinds of features, by their numbers in a `.mem` file. ACE uses local trees, and passes over the others."""

    LOCAL_TREE = 1
    """Some ancestors, the farthest first, then a mother and its daughters. The parameter counts the ancestors."""
    BRANCH = 100
    """A mother and one of its several daughters. The parameter is the daughter's place, from 0."""
    ENTRY = 101
    """The name of a lexical entry."""
    LEXICAL_TYPES = 102
    """The lexical types of some words in a row. The parameter counts the words."""
    WORDS = 103
    """Some words in a row. The parameter counts the words."""
    START = 104
    """The start symbol that accepts the whole sentence."""
    RULE = 110
    """The name of a rule that has daughters."""
    DAUGHTER_END = 111
    """A rule, and one of the `ENDS` of a daughter. The parameter is 4 times the daughter's place, plus the end's."""
    DAUGHTER_ENDS = 112
    """A rule, an end of a daughter, and an end of the next. The parameter is 4 times the one end's place in `ENDS`,
    plus the other's."""
    SOURCE_TREE = 120
    """In a translation: a mother and its daughters in the parse, or an entry alone."""
    TRANSFER_RULE = 121
    """A transfer rule, which is named by its predicates."""
    RULE_BESIDE = 122
    """A transfer rule that has a rival of equal rank, and a neighbouring predicate."""
    TARGET_WORDS = 123
    """Some words in a row in a translation. The parameter counts the words."""
    WORD_PAIR = 124
    """A word of the input and a word of its translation."""
    MEASURE = 125
    """A number that describes a translation, such as its length. The weight is multiplied by that number."""
    TAG_CLUE = 140
    """For the tagger of lexical types: a clue from the sentence, and a label of a word."""
    TAG_PAIR = 141
    """For the tagger: a label of a word, and a label of the next word."""
    TAG_THRESHOLD = 142
    """The least probability of `words` or `borders` in a pruned chart. The parameter numbers the thresholds."""
    TAG_BORDER = 143
    """For the tagger: a clue from the word on the left (0) or the right (1), and a rule that begins or ends there."""


OF_TRANSLATIONS = range(120, 140)
"""The templates that describe a whole translation, and not one derivation."""


def word_symbol(word: str) -> str:
    """Return the symbol for a word. Its quotes keep it apart from the name of a rule or a type."""
    return f'"{word}"'


class Model:
    """A ranking model. The score of an analysis is the sum of the weights of its features.

    >>> import tfs
    >>> model = tfs.Model({(101, 0, "bank_n1"): 1.5})
    >>> model.score([(101, 0, "bank_n1"), (101, 0, "river_n1")])
    1.5
    """

    def __init__(self, weights: Mapping[Feature, float]) -> None:
        self.weights = weights
        """The weight of each feature. A feature that is not listed has the weight 0. Do not change the table."""
        self.tables: dict[object, Any] = {}
        """Internal. The searches keep the weights here in the forms that they look up fastest."""

    @staticmethod
    def read(path: str | PathLike[str]) -> Model:
        """Read a `.mem` file. Raises `tfs.Error` if the file is missing or damaged."""
        from tfs.ranking.mem import read_model

        return read_model(path)

    def write(self, path: str | PathLike[str]) -> None:
        """Write the model as a `.mem` file, which ACE can read too."""
        from tfs.ranking.mem import write_model

        write_model(self, path)

    def score(self, features: Iterable[Feature]) -> float:
        """Return the sum of the weights of some features. A feature counts as often as it is given."""
        weight_of = self.weights.get
        return sum([weight_of(feature, 0.0) for feature in features], 0.0)

    def only(self, templates: Collection[int]) -> Model:
        """Return the part of the model that has the features of some templates."""
        return Model({feature: weight for feature, weight in self.weights.items() if feature[0] in templates})

    def __reduce__(self) -> tuple[type[Model], tuple[Mapping[Feature, float]]]:
        return Model, (self.weights,)

    def __repr__(self) -> str:
        return f"<Model with {len(self.weights)} features>"
