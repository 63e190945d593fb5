"""Reads the model of ACE's part-of-speech tagger, which the setting `post-model-path` names.

The file has three sections. Tags are referred to by their numbers, and probabilities are natural logarithms:

    tags 2
    0 . 10 -0.69            a tag, how often it was seen, and its probability
    1 N 10 -0.69
    words 1
    0 "wug" 10 1            a word, how often it was seen, and the number of lines that follow
    > 1 N 0.0               the probability of a tag, given the word
    hmm states 4
    state 1 0 1             a tag, the tag before it, and the number of lines that follow
    > 0 -0.1                the probability of the state's tag after a tag and the state's earlier tag
    ...

A model has some 200,000 lines, and a sentence needs few of them. So all lines are checked by patterns at once, but
their numbers are converted only when they are needed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from tfs.errors import Diagnostic, GrammarError, Source

BOUNDARY = "."
"""The tag that is taken to stand before a sentence."""

_COUNT = "[0-9]{1,12}+"
_LOGARITHM = r"(?:-[0-9]{1,12}+(?:\.[0-9]++)?+|0(?:\.0++)?+)"
_CASED_LETTERS = 6


def _key(word: str) -> str:
    """ACE tells capitals from small letters only at the end of a word, so a model has one spelling of a long word."""
    return word[:-_CASED_LETTERS].lower() + word[-_CASED_LETTERS:]


class TaggerModel:
    """The tags, words and transitions in a file. Raises `GrammarError` at the first line that is damaged."""

    def __init__(self, source: Source) -> None:
        self._source, self._text, self._offset = source, source.text.rstrip() + "\n", 0
        pattern = rf"{_COUNT} (\S+) {_COUNT} ({_LOGARITHM}|-inf)\n()()"
        tags = list(self._section("tags", pattern, "a tag, as in `1 N 10 -0.69`"))
        self.tags = [found[1] for found in tags]
        self.priors = [float(found[2]) for found in tags]
        """The logarithm of each tag's probability."""
        if BOUNDARY not in self.tags:
            raise self._error(0, f"it lacks the tag `{BOUNDARY}`, which stands between sentences")
        tag = f"(?:{'|'.join(map(str, range(len(tags))))})"

        pattern = rf'{_COUNT} "(.*)" ({_COUNT}) ({_COUNT})\n((?:> {tag} \S++ {_LOGARITHM}\n)*+)'
        words = self._section("words", pattern, 'a word, as in `0 "wug" 10 1`')
        self._words = {_key(found[1]): found.start() for found in words}
        self._word = re.compile(pattern)

        pattern = rf"state ({tag}) ({tag}) ({_COUNT})\n((?:> {tag} {_LOGARITHM}\n)*+)"
        states = self._section("hmm states", pattern, "a state, as in `state 1 0 1`")
        self._states = {(int(found[2]), int(found[1])): found[4] for found in states}
        self._transitions: dict[tuple[int, int], dict[int, float]] = {}
        if self._offset < len(self._text):
            raise self._error(self._offset, "expected the end of the file after the last state")

    def _section(self, name: str, pattern: str, what: str) -> Iterator[re.Match[str]]:
        """Yield the records of a section. Group 3 of `pattern` says how many lines group 4 must have."""
        text, record = self._text, re.compile(pattern).match
        if not (heading := re.compile(rf"\s*{name} ({_COUNT})\n").match(text, self._offset)):
            offset = len(text) - len(text[self._offset :].lstrip())
            raise self._error(offset, f"expected `{name}` and their number")
        offset = heading.end()
        for _ in range(int(heading[1])):
            if not (found := record(text, offset)):
                raise self._error(offset, f"expected {what}" if offset < len(text) else "the file ends too early")
            offset = found.end()
            if (missing := int(found[3] or 0) - found[4].count("\n")) > 0:
                raise self._error(offset, "expected `>`, one of the model's tags and the logarithm of a probability")
            if missing:
                raise self._error(found.start(3), f"more than {found[3]} lines follow this line")
            yield found
        self._offset = offset

    def _error(self, offset: int, reason: str) -> GrammarError:
        position = self._source.at(min(offset, len(self._text) - 1))
        return GrammarError(Diagnostic(f"the tagger's model is damaged: {reason}", position))

    def words(self) -> Iterator[tuple[str, int]]:
        """Yield each word, and how often it was seen."""
        for offset in self._words.values():
            if found := self._word.match(self._text, offset):
                yield found[1], int(found[2])

    def tags_of(self, word: str) -> dict[int, float]:
        """Return the logarithm of the probability of each tag of a word. An unknown word has no tags."""
        offset = self._words.get(_key(word))
        found = None if offset is None else self._word.match(self._text, offset)
        fields = found[4].split() if found else []
        return dict(zip(map(int, fields[1::4]), map(float, fields[3::4]), strict=True))

    def transitions(self, second: int, third: int) -> dict[int, float]:
        """For each first tag, return the logarithm of the probability that `third` follows that tag and `second`."""
        if (found := self._transitions.get((second, third))) is None:
            fields = self._states.get((second, third), "").split()
            found = dict(zip(map(int, fields[1::3]), map(float, fields[2::3]), strict=True))
            self._transitions[second, third] = found
        return found
