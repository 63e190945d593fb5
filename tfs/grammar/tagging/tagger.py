"""Says how probable each word of a lattice is, given the whole sentence (Dridan 2013). Compiled with tagger.pxd.

In "the walks", the token "walks" may be a noun with a plural rule or a verb with a singular rule. Each is a `Tag`. A
tag has two *labels*: its lexical type, and its chain of lexical rules (or its entry, if no rule has applied). The
tagger is a conditional random field (Lafferty, McCallum and Pereira 2001) with three kinds of weights:

- for a tag alone: its labels, its entry, each of its rules, and their combinations;
- for a label beside a *clue*, such as "the token before is *the*";
- for a label of one word beside a label of the next word.

The forward-backward algorithm sums these weights over all paths through the lattice.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import exp, inf, log

Table = dict[str, dict[str, float]]
"""Weights by a clue or by the label on the left, and then by a label."""

ALONE = "alone"
"""The clue that every word has. Its row holds the weights of tags alone."""
BEFORE, AFTER = 2, 4
"""How many tokens on each side of a word give clues."""
_BEAM = 9.0
"""A word whose own weight is this far below that of a rival is given up before its neighbours are considered."""
_SUFFIX = 2
_NO_WEIGHTS: dict[str, float] = {}


class Tag:
    """An entry of some lexical type, with the lexical rules that have applied to it, the innermost first."""

    def __init__(self, entry: str, lexical_type: str, rules: Sequence[str]) -> None:
        chain = "+".join(rules)
        self.names: tuple[str, ...] = (f"entry:{entry}", *[f"rule:{rule}" for rule in dict.fromkeys(rules)])
        """The labels of the grammar's definitions that the word uses."""
        self.kind = f"type:{lexical_type}"
        self.form = f"chain:{chain}" if rules else f"bare:{entry}"
        self.labels = (*self.names, self.kind, self.form, f"type:{lexical_type}:{chain}", f"entry:{entry}:{chain}")
        """All that has a weight `ALONE`."""


BOUNDARY = Tag("^", "^", ())
"""What stands before the first word and after the last."""


class Candidate:
    """A tag between two vertices. `clues` come from `clues_of`.

    Rivals for the same span share their `clues`, and compete in the beam if they also share their `group`.
    """

    def __init__(self, start: int, end: int, tag: Tag, clues: tuple[str, ...], group: tuple[str, ...] = ()) -> None:
        self.start = start
        self.end = end
        self.tag = tag
        self.clues = clues
        self.group = group
        self.weight = 0.0
        self.forward = -inf
        """The logarithm of the summed scores of the paths from the first vertex up to and including this word."""
        self.backward = -inf
        """The same for the paths from the end of this word to the last vertex."""
        self.chance = -inf
        """The logarithm of the word's probability."""

    def neighbours(self) -> tuple[str, ...]:
        """Return the two clues that name the tokens beside the word."""
        return self.clues[:2]


def clues_of(before: Sequence[str], own: str, is_capitalised: bool, after: Sequence[str]) -> tuple[str, ...]:
    """Describe the place of a word by the tokens `BEFORE` and `AFTER` it, each list the nearest first."""
    left, right = [*before, "", ""], [*after, "", ""]
    shape = f"{'capital' if is_capitalised else 'small'}:{'inside' if before else 'first'}"
    return (
        f"-1:{left[0]}",
        f"+1:{right[0]}",
        shape,
        f"ends:{own[-_SUFFIX:]}",
        f"-2:{left[1]}",
        f"-1ends:{left[0][-_SUFFIX:]}",
        f"+1ends:{right[0][-_SUFFIX:]}",
        *[f"later:{form}" for form in dict.fromkeys(after[1:])],
    )


class Tagger:
    """The weights of labels beside `clues` and in `pairs`."""

    def __init__(self, clues: Table, pairs: Table) -> None:
        self.clues = clues
        self.pairs = pairs

    def unseen(self, tag: Tag) -> tuple[str, ...]:
        """Return the entry and the rules of a tag that training never met, not even as a rival of the right word."""
        alone = self.clues.get(ALONE, _NO_WEIGHTS)
        return tuple([name for name in tag.names if name not in alone])

    def weigh(
        self, candidates: list[Candidate], final: int, least: float = inf
    ) -> list[tuple[Candidate, Candidate, float]]:
        """Set the `chance` of each candidate. Return the pairs of neighbours with a probability of `least` or more.

        If no path leads from the vertex 0 to `final`, each `chance` is minus infinity.
        """
        first, last = Candidate(-1, 0, BOUNDARY, ()), Candidate(final, final + 1, BOUNDARY, ())
        first.forward = last.backward = 0.0
        starting: list[list[Candidate]] = [[] for _ in range(final + 1)]
        ending: list[list[Candidate]] = [[] for _ in range(final + 1)]
        ending[0].append(first)
        starting[final].append(last)
        for candidate in self._within_beam(candidates):
            starting[candidate.start].append(candidate)
            ending[candidate.end].append(candidate)
        links = [self._forward(ending[vertex], starting[vertex]) for vertex in range(final + 1)]
        pairs: list[tuple[Candidate, Candidate, float]] = []
        if last.forward > -inf:
            for vertex in range(final, -1, -1):
                _backward(ending[vertex], starting[vertex], links[vertex], last.forward, least, pairs)
        return pairs

    def _within_beam(self, candidates: list[Candidate]) -> list[Candidate]:
        """Set each candidate's own weight, and return those that are near enough to the best of their rivals."""
        alone = self.clues.get(ALONE, _NO_WEIGHTS)
        clues: tuple[str, ...] | None = None
        rows: list[dict[str, float]] = []
        sums: dict[str, float] = {}
        best: dict[object, float] = {}
        for candidate in candidates:
            if candidate.clues is not clues:
                clues, sums = candidate.clues, {}
                rows = [self.clues[clue] for clue in clues if clue in self.clues]
            weight = _sum_over(rows, candidate.tag.kind, sums) + _sum_over(rows, candidate.tag.form, sums)
            for label in candidate.tag.labels:
                weight += _weight(alone, label)
            candidate.weight = weight
            candidate.forward = candidate.backward = candidate.chance = -inf
            rivals = (candidate.start, candidate.end, candidate.group)
            if rivals not in best or weight > best[rivals]:
                best[rivals] = weight
        return [each for each in candidates if each.weight + _BEAM >= best[each.start, each.end, each.group]]

    def _forward(self, lefts: list[Candidate], rights: list[Candidate]) -> list[float]:
        """Carry the forward sums across a vertex. Return the factor of each pair of words that meet there."""
        top = _highest([left.forward for left in lefts])
        links: list[float] = []
        if top == -inf:
            return links
        sums = [0.0] * len(rights)
        for left in lefts:
            share = exp(left.forward - top)
            by_kind, by_form = self.pairs.get(left.tag.kind, _NO_WEIGHTS), self.pairs.get(left.tag.form, _NO_WEIGHTS)
            for place in range(len(rights)):
                right = rights[place]
                kind, form = right.tag.kind, right.tag.form
                link = exp(
                    _weight(by_kind, kind) + _weight(by_kind, form) + _weight(by_form, kind) + _weight(by_form, form)
                )
                links.append(link)
                sums[place] += share * link
        for place in range(len(rights)):
            right = rights[place]
            right.forward = top + log(sums[place]) + right.weight
        return links


def _backward(
    lefts: list[Candidate],
    rights: list[Candidate],
    links: list[float],
    total: float,
    least: float,
    pairs: list[tuple[Candidate, Candidate, float]],
) -> None:
    """Carry the backward sums across a vertex, and add the pairs that meet there and are probable enough to `pairs`."""
    top = _highest([right.backward + right.weight for right in rights])
    if top == -inf or not links:
        return
    shares = [exp(right.backward + right.weight - top) for right in rights]
    row = 0
    for left in lefts:
        summed = 0.0
        for place in range(len(rights)):
            summed += links[row + place] * shares[place]
        left.backward = top + log(summed)
        left.chance = left.forward + left.backward - total
        probability = exp(left.chance)
        if probability >= least:
            for place in range(len(rights)):
                joint = probability * links[row + place] * shares[place] / summed
                if joint >= least:
                    pairs.append((left, rights[place], joint))
        row += len(rights)


def _highest(values: list[float]) -> float:
    return max(values) if values else -inf


def _weight(row: dict[str, float], label: str) -> float:
    found = row.get(label)
    return 0.0 if found is None else found


def _sum_over(rows: list[dict[str, float]], label: str, sums: dict[str, float]) -> float:
    found = sums.get(label)
    if found is not None:
        return found
    summed = 0.0
    for row in rows:
        summed += _weight(row, label)
    sums[label] = summed
    return summed
