"""The results of translation, and its error."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from attrs import field, frozen

from tfs import notebook
from tfs.errors import Diagnostic, ReadError
from tfs.grammar.trees import Parse, Sentence
from tfs.ranking.model import Feature
from tfs.semantics.representation import Representation
from tfs.transfer.results import Result

Stage = Literal["parsing", "transfer", "generation"]


class TranslationError(ReadError):
    """Why a text has no translation: the `stage` that failed, and the `words` or predicates that it failed on.

    `segments` has each sentence of the text, as far as its best reading got.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     s :: [RELS list].  relation < top.  start sentence: s.
    ...     language de.  word danke : relation = s[RELS < _ >].
    ...     language en.  word thanks : relation = s[RELS < _ >].
    ...     transfer de <=> en.  rule danke <=> thanks.''')
    >>> try:
    ...     next(tfs.Translator.of(g).translations("Bitte!"))
    ... except tfs.TranslationError as error:
    ...     print(error.stage, error.words)
    parsing ('Bitte',)
    """

    def __init__(
        self,
        *diagnostics: Diagnostic,
        stage: Stage = "parsing",
        words: Sequence[str] = (),
        segments: Sequence[Segment] = (),
    ) -> None:
        super().__init__(*diagnostics)
        self.stage = stage
        self.words = tuple(words)
        self.segments = tuple(segments)

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle leaves out the segments, whose derivations cannot be sent to another process."""
        return type(self), self.args, {**vars(self), "segments": ()}

    _repr_html_ = notebook.as_html


@frozen(eq=False)
class Segment:
    """A sentence of the input, or a piece of one, at each stage. Untranslated words have only their `text`.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     s :: [RELS list].  relation < top.  start sentence: s.
    ...     language de.  word danke : relation = s[RELS < _ >].
    ...     language en.  word thanks : relation = s[RELS < _ >].
    ...     transfer de <=> en.  rule danke <=> thanks.''')
    >>> [segment] = next(tfs.Translator.of(g).translations("danke")).segments
    >>> print(segment.text, segment.source, segment.target, segment.sentence)
    danke < danke > < thanks > thanks
    """

    text: str
    parse: Parse | None = None
    source: Representation | None = None
    """What transfer got: the meaning of the parse, and the relations of the context."""
    result: Result | None = None
    target: Representation | None = None
    """What the generator got."""
    sentence: Sentence | None = None
    error: TranslationError | None = None
    """Why the segment was not translated, if it is a sentence that failed."""
    score: float = 0
    """The scores of the parse and of the sentence, plus the ranking model's weights of the `features`."""
    features: Mapping[Feature, float] = field(factory=dict, repr=False)
    """What a ranking model saw of this translation, with the value of each feature. Empty without a model."""
    rivals: Sequence[Segment] = field(default=(), repr=False)
    """If a ranking model chose this translation: the other candidates that it scored, the best first."""

    def __str__(self) -> str:
        return f"[{self.text}]" if self.sentence is None else str(self.sentence)

    def trace(self) -> Iterator[str]:
        """A line for each stage and for each rule that was applied."""
        yield f"text: {self.text}"
        if self.parse is not None and self.result is not None:
            yield f"parse: {self.parse}"
            yield f"source: {self.source}"
            yield from (f"recursion: {visit}" for visit in self.result.visits)
            yield from (f"transfer: {step}" for step in self.result.trace)
            yield f"target: {self.target}"
        yield f"sentence: {self}"


class Translation(str):
    """A translated text. It is a string that also has its `segments`, and its `problems` if it is partial.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     s :: [RELS list].  relation < top.  start sentence: s.
    ...     language de.  word danke : relation = s[RELS < _ >].
    ...     language en.  word thanks : relation = s[RELS < _ >].
    ...     transfer de <=> en.  rule danke <=> thanks.''')
    >>> translation = next(tfs.Translator.of(g).translations("Danke! Danke!"))
    >>> translation, len(translation.segments), translation.complete
    ('thanks thanks', 2, True)
    """

    segments: tuple[Segment, ...]
    problems: tuple[str, ...]

    def __new__(cls, text: str, segments: Sequence[Segment], problems: Sequence[str] = ()) -> Translation:
        self = super().__new__(cls, text)
        self.segments, self.problems = tuple(segments), tuple(problems)
        return self

    @classmethod
    def joined(cls, parts: Sequence[Translation]) -> Translation:
        """Internal. The translations of some sentences as one."""
        segments = [segment for part in parts for segment in part.segments]
        return cls(" ".join(parts), segments, [problem for part in parts for problem in part.problems])

    @property
    def complete(self) -> bool:
        """Whether each sentence was translated as a whole."""
        return not self.problems

    @property
    def score(self) -> float:
        """The sum of the scores of the segments."""
        return sum(segment.score for segment in self.segments)

    @property
    def guessed(self) -> tuple[str, ...]:
        """The words that are not in the lexicon, and that the translation guesses at."""
        return tuple(word for segment in self.segments if segment.parse for word in segment.parse.guessed)

    @property
    def parse(self) -> Parse | None:
        """The parse of the first segment."""
        return self.segments[0].parse

    @property
    def result(self) -> Result | None:
        """The result of transfer for the first segment."""
        return self.segments[0].result

    @property
    def sentence(self) -> Sentence | None:
        """The generator's sentence for the first segment."""
        return self.segments[0].sentence

    def trace(self) -> list[str]:
        """The lines that `--trace` prints."""
        return [line for segment in self.segments for line in segment.trace()]

    _repr_html_ = notebook.as_html

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)
