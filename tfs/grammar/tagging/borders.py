"""Says which phrase rules are likely to begin or end between two words (after Roark and Hollingshead 2008).

Between "the" and "dog", hardly any phrase ends, and only nominal phrases begin. A *border* is such an event, as in
`begins:compound`. Each border has its own logistic model, whose clues are the tags and the tokens on both sides.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from math import exp, log

from tfs.grammar.tagging.tagger import ALONE, Candidate, Table

BEGINS, ENDS = "begins:", "ends:"
Pair = tuple[Candidate, Candidate, float]
"""Two words in a row, and the probability that the sentence has both."""


def side_clues(word: Candidate) -> tuple[str, ...]:
    """Return what a word tells about the borders beside it."""
    return (word.tag.kind, word.tag.form, *word.neighbours())


class Borders:
    """The weights of borders by the clues of the word on the `left` and on the `right`.

    The row `ALONE` of `left` has a weight for each border that training knew of.
    """

    def __init__(self, left: Table, right: Table) -> None:
        self.left, self.right = left, right
        self._alone = left.get(ALONE, {})

    def __bool__(self) -> bool:
        return bool(self._alone)

    def probability(self, border: str, pairs: Iterable[Pair]) -> float:
        """Return the greatest probability of a border together with one of the pairs of words at a vertex."""
        found = 0.0
        for left, right, joint in pairs:
            score = self._alone[border] + sum(row.get(border, 0) for row in self._rows(left, right))
            found = max(found, joint / (1 + exp(-score)))
        return found

    def likely(self, pairs: Iterable[Pair], threshold: float) -> set[str]:
        """Return the borders whose `probability` reaches a threshold."""
        found: set[str] = set()
        for left, right, joint in pairs:
            if joint <= threshold:
                continue
            least, scores = log(threshold / (joint - threshold)), self._alone.copy()
            for row in self._rows(left, right):
                for border, weight in row.items():
                    if border in scores:
                        scores[border] += weight
            found.update([border for border, score in scores.items() if score >= least])
        return found

    def allowed_rules(
        self, rules: Collection[str], pairs: Sequence[Sequence[Pair] | None], threshold: float
    ) -> tuple[list[set[str]], list[set[str]]]:
        """Return for each vertex the rules that may begin there, and for each vertex those that may end there.

        A rule that is newer than the model is allowed anywhere. A vertex with None for its `pairs` allows all rules.
        """
        new = {rule for rule in rules if BEGINS + rule not in self._alone}
        begin: list[set[str]] = []
        end: list[set[str]] = []
        for meeting in pairs:
            likely = self.likely(meeting or (), threshold)
            for allowed, kind in (begin, BEGINS), (end, ENDS):
                named = [border[len(kind) :] for border in likely if border.startswith(kind)]
                allowed.append(set(rules) if meeting is None else new.union(named))
        return begin, end

    def _rows(self, left: Candidate, right: Candidate) -> list[dict[str, float]]:
        sides = (self.left, left), (self.right, right)
        return [table[clue] for table, word in sides for clue in side_clues(word) if clue in table]


def by_vertex(pairs: Iterable[Pair], final: int) -> list[list[Pair]]:
    """Sort pairs of words by the vertex at which the two words meet."""
    found: list[list[Pair]] = [[] for _ in range(final + 1)]
    for pair in pairs:
        found[pair[0].end].append(pair)
    return found
