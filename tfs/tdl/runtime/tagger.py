"""A part-of-speech tagger with ACE's model: a hidden Markov model over trigrams of tags.

As in ACE, each word gets the one tag that it has in the likeliest sequence. For a word that the model lacks, ACE has
a built-in list of English endings. Here the endings are learnt from the model's rare words instead (Brants 2000).
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from tfs.limits.allowance import loaded_on_first_use
from tfs.tdl.reading.tagger_model import BOUNDARY, TaggerModel

_WITHOUT_MARKS = str.maketrans("", "", ".?!,'\"|/\\()[]{}\u2018\u2019\u201c\u201d")
"""A model's words are stored without these marks, so that a full stop is the empty word."""
_IMPOSSIBLE = -1e4
"""Stands for the logarithm of zero, so that a sentence gets tags even if the model allows no sequence."""
_RARE = 5
"""A word that was seen at most this often tells what unknown words are like."""
_LONGEST_ENDING = 5
_SHORTER_ENDING_WEIGHT = 10
"""The estimate from a shorter ending counts as much as this many words with the longer ending."""
_NEGLIGIBLE = 0.001
"""A tag is not tried on an unknown word if its probability is below this share of the likeliest tag's."""


class Tagger:
    """Tags the words of a sentence. A word that the model lacks gets one of `open_tags`, if the model has any."""

    def __init__(self, model: TaggerModel, open_tags: Collection[str] = ()) -> None:
        self.model = model
        self._open = [n for n, tag in enumerate(model.tags) if tag in open_tags] or range(len(model.tags))
        self._endings: dict[tuple[bool, str], Counter[int]] = {}

    def tag(self, words: Sequence[str]) -> list[str]:
        """Return the likeliest sequence of tags, which Viterbi's algorithm finds."""
        model, start = self.model, self.model.tags.index(BOUNDARY)
        scores = {(start, start): 0.0}  # of the best sequence that ends in each pair of tags
        steps: list[dict[tuple[int, int], int]] = []  # for each word and pair, the tag before the pair
        for number, word in enumerate(words):
            best: dict[tuple[int, int], float] = {}
            steps.append({})
            for third, fit in self.fits(word, is_first=number == 0).items():
                for (first, second), before in scores.items():
                    score = before + fit + model.transitions(second, third).get(first, _IMPOSSIBLE)
                    if score > best.get((second, third), -math.inf):
                        best[second, third], steps[-1][second, third] = score, first
            scores = best
        pair, tags = max(scores, key=scores.__getitem__), []
        for step in reversed(steps):
            tags.append(model.tags[pair[1]])
            pair = step[pair], pair[0]
        return tags[::-1]

    def fits(self, word: str, is_first: bool) -> dict[int, float]:
        """For each tag that a word may have, return the logarithm of how much likelier the word makes that tag."""
        word, priors = word.translate(_WITHOUT_MARKS), self.model.priors
        tags = self.model.tags_of(word) or self._by_ending(word, is_first)
        if not tags:  # no rare word is like this word, so its neighbours decide
            return dict.fromkeys(self._open, 0.0)
        return {tag: value - priors[tag] if priors[tag] > -math.inf else _IMPOSSIBLE for tag, value in tags.items()}

    def _by_ending(self, word: str, is_first: bool) -> dict[int, float]:
        """Like `TaggerModel.tags_of`, for an unknown word. A capital may be due only to the start of the sentence."""
        has_capital = word[:1].isupper()
        shares = self._shares(word, has_capital)
        if has_capital and is_first:
            small = self._shares(word, False)
            shares = {tag: (shares.get(tag, 0) + small.get(tag, 0)) / 2 for tag in shares | small}
        least = _NEGLIGIBLE * max(shares.values(), default=0)
        return {tag: math.log(share) for tag, share in shares.items() if share >= least}

    def _shares(self, word: str, has_capital: bool) -> dict[int, float]:
        """Estimate the probability of each tag from the last letter, and refine the estimate with longer endings."""
        shares: dict[int, float] = {}
        for length in range(1, min(len(word), _LONGEST_ENDING) + 1):
            if not (counts := self._counts(word[-length:], has_capital)):
                break
            weight = _SHORTER_ENDING_WEIGHT if shares else 0
            total = counts.total() + weight
            shares = {tag: (counts[tag] + weight * shares.get(tag, 0)) / total for tag in shares or counts}
        if not shares:
            counts = self._counts("", has_capital)
            return {tag: count / counts.total() for tag, count in counts.items()}
        return shares

    def _counts(self, ending: str, has_capital: bool) -> Counter[int]:
        """Count the rare words with an ending by the tags that they were seen with."""
        if (counts := self._endings.get((has_capital, ending))) is None:
            counts = Counter(
                tag
                for word, seen in self._rare_words.get((has_capital, ending[-1:]), ())
                if word.endswith(ending)
                for tag, value in self.model.tags_of(word).items()
                # Smoothing gives a word a little of a tag that it never had.
                if math.exp(value) * seen > 0.5 and tag in self._open
            )
            if counts:  # the model has only so many endings, whereas the input has any number
                self._endings[has_capital, ending] = counts
        return counts

    @loaded_on_first_use
    def _rare_words(self) -> dict[tuple[bool, str], list[tuple[str, int]]]:
        """The rare words and their counts, by whether they have a capital, and by their last letter or none."""
        table = defaultdict(list)
        for entry in self.model.words():
            word, seen = entry
            if word and seen <= _RARE:
                table[word[0].isupper(), word[-1]].append(entry)
                table[word[0].isupper(), ""].append(entry)
        return dict(table)
