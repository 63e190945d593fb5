"""Makes the lattices from which the tagger of lexical types learns: each word of a tree, with its rivals.

If a tree has "walks" as a verb, the rivals are all else that the lexicon makes of "walks". Each spelling is looked up
only once, where it first occurs, so no sentence is parsed and few are even tokenized.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import frozen

from tfs.errors import Error
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.tagging.pruning import names_of, tag_of
from tfs.grammar.tagging.tagger import AFTER, BEFORE, Candidate, Tag, clues_of
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.training.trees import UNKNOWN

Names = tuple[str, ...]
"""An entry and its lexical rules, the innermost first."""
Spelling = tuple[tuple[str, ...], bool, bool]
"""A word's normalised tokens, whether the word has a capital, and whether it has one that starts the sentence."""

_LAST_CHUNK, _FIRST_CHUNK = re.compile(r"\S{0,30}\Z"), re.compile(r"\S{0,30}")
_LAST_TWO_CHUNKS = re.compile(r"(\S{1,30} )?\S{0,30}\Z")


class TaggedSentence(NamedTuple):
    """A text, with the spelling and the names of each word in its tree."""

    text: str
    words: tuple[tuple[str, Names], ...]
    borders: tuple[frozenset[str], ...]
    """The phrase rules that begin or end before each word, and after the last."""


class Occurrence(NamedTuple):
    """A spelling at the characters `first:last` of a text that is just long enough to be tokenized alike."""

    text: str
    first: int
    last: int


class TagLattice(NamedTuple):
    candidates: list[Candidate]
    final: int
    gold: list[Candidate]
    """The words of the tree. They are among the `candidates`."""


@frozen
class LookUp:
    """The task of finding all the words that some spellings can be."""

    grammar: Grammar
    language: str | None
    limits: Limits

    def __call__(self, batch: Sequence[tuple[Spelling, Occurrence]]) -> dict[Spelling, list[Names]]:
        found = {}
        for spelling, (text, first, last) in batch:
            with contextlib.suppress(Error):  # the spelling then has only the rivals that the trees show
                words = self.grammar.parse(text, language=self.language, limits=self.limits).words()
                spanning = [word for word in words if (word.tokens[0].first, word.tokens[-1].last) == (first, last)]
                found[spelling] = list(map(names_of, spanning))
        return found


class TagLattices:
    """The lattices of some sentences. Each of the `occurrences` is to be looked up, and its words given to `add`."""

    def __init__(self, grammar: LanguageGrammar, sentences: Sequence[TaggedSentence]) -> None:
        self._grammar = grammar
        self._rivals: dict[Spelling, dict[Tag, None]] = {}
        self._sentences = [self._tokenized(sentence) for sentence in sentences]
        self._phrases: dict[str, dict[tuple[str, ...], None]] = {}
        for _, forms, _, gold in self._sentences:
            for start, end in gold:
                self._phrases_ending_in(forms[end - 1])[tuple(forms[start:end])] = None
        self.occurrences: dict[Spelling, Occurrence] = {}
        for text, forms, places, gold in self._sentences:
            for start, end, spelling in self._spans(text, forms, places):
                rivals, first, last = self._rivals.setdefault(spelling, {}), places[start][0], places[end - 1][1]
                if (start, end) in gold and gold[start, end][0] != UNKNOWN:
                    rivals[self._tag(gold[start, end])] = None
                if spelling not in self.occurrences and 0 <= first < last:
                    self.occurrences[spelling] = _occurrence(text, first, last, spelling[1])

    def add(self, spelling: Spelling, words: Sequence[Names]) -> None:
        self._rivals[spelling] |= dict.fromkeys(map(self._tag, words))

    def lattice(self, number: int) -> TagLattice:
        """Return a sentence's lattice. A word whose entry the grammar lacks has no rivals, but is a neighbour."""
        text, forms, places, gold = self._sentences[number]
        unknown = [span for span, names in gold.items() if names[0] == UNKNOWN]
        lattice = TagLattice([], len(forms), [])
        for start, end, spelling in self._spans(text, forms, places):
            right = self._tag(gold[start, end]) if (start, end) in gold else None
            has_rivals = not any(start < last and first < end for first, last in unknown)
            before = forms[max(0, start - BEFORE) : start][::-1]
            clues = clues_of(before, forms[end - 1], spelling[1], forms[end : end + AFTER])
            for tag in self._rivals[spelling] if has_rivals else filter(None, [right]):
                lattice.candidates.append(Candidate(start, end, tag, clues))
                if tag is right:
                    lattice.gold.append(lattice.candidates[-1])
        return lattice

    def known_tags(self) -> list[Tag]:
        """Return each tag that is a word or a rival somewhere, if the grammar has the tag's entry."""
        return list({tag: None for rivals in self._rivals.values() for tag in rivals})

    def _tag(self, names: Names) -> Tag:
        return tag_of(self._grammar, names)

    def _tokenized(self, sentence: TaggedSentence) -> _Tokenized:
        found, position = _Tokenized(sentence.text, [], [], {}), 0
        searched = _plain(sentence.text)
        for spelling, names in sentence.words:
            start = len(found.forms)
            for token in spelling.split():
                first = searched.find(_plain(token), position)
                skips_a_word = any(map(str.isalnum, searched[position:first])) and found.places[-1:] != [(-1, -1)]
                if first < 0 or skips_a_word:
                    found.places.append((-1, -1))
                else:
                    position = first + len(token)
                    found.places.append((first, position))
                found.forms.append(self._grammar.tokenizer.normalise(token))
            if start < len(found.forms):
                found.gold[start, len(found.forms)] = names
        return found

    def _phrases_ending_in(self, form: str) -> dict[tuple[str, ...], None]:
        """Return the known spellings, of one token or more, whose last token is `form`."""
        if form not in self._phrases:
            normalise, entries = self._grammar.tokenizer.normalise, self._grammar.lexicon.ending_in(form)
            self._phrases[form] = dict.fromkeys(
                [(form,), *[tuple(map(normalise, e.words)) for e in entries if e.words]]
            )
        return self._phrases[form]

    def _spans(self, text: str, forms: list[str], places: list[tuple[int, int]]) -> Iterator[tuple[int, int, Spelling]]:
        for end, form in enumerate(forms, 1):
            for phrase in self._phrases_ending_in(form):
                start = end - len(phrase)
                if start >= 0 and tuple(forms[start:end]) == phrase:
                    is_capitalised = places[start][0] >= 0 and text[places[start][0]].isupper()
                    yield start, end, (phrase, is_capitalised, is_capitalised and not start)


class _Tokenized(NamedTuple):
    text: str
    forms: list[str]
    places: list[tuple[int, int]]
    """The characters of each token, or (-1, -1) if the tokenizer has changed the token beyond recognition."""
    gold: dict[tuple[int, int], Names]


def _plain(text: str) -> str:
    """Return a text of the same length without capitals, and with one sign for all punctuation marks."""
    return "".join([letter.lower()[0] if letter.isalnum() or letter.isspace() else "." for letter in text])


def _occurrence(text: str, first: int, last: int, is_capitalised: bool) -> Occurrence:
    """Cut a text at the spaces around a word. A capital keeps the word before it, lest it seem to start a sentence."""
    before = (_LAST_TWO_CHUNKS if is_capitalised else _LAST_CHUNK).search(text, 0, first)
    after = _FIRST_CHUNK.match(text, last)
    assert before and after, "both patterns match the empty string"
    return Occurrence(text[before.start() : after.end()], first - before.start(), last - before.start())
