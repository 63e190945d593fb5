"""Cross each mechanism of the papers with negation, modals, questions, embedding, coordination, passive and tense.

The sentences are built from clause frames, and translated into English and French. No reference translation is needed:
a complete result must exist, it must keep the count and the scope of the negations, and it must lose no content word.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from attrs import frozen

import tfs
from evaluation.combinations.clauses import FORMS, FRAMES, NEGATIONS, PASSIVES, Crossing
from evaluation.combinations.properties import faults
from evaluation.combinations.seeds import SEEDS, Seed

NEEDED_PERCENT = {"en": 99, "fr": 99}
# Each clause gets these crossings, and so many more of several changes at once, which are drawn with a fixed seed.
SINGLE = (
    Crossing(),
    Crossing(negation="nicht"),
    *(Crossing(form=form) for form in ("past", "modal", "passive")),
    *(Crossing(frame=frame) for frame in ("question", "embedded", "shared subject")),
)
MIXED_PER_CLAUSE = 6


@frozen
class Combination:
    """A mechanism's clause with one crossing, to be translated into one language."""

    seed: Seed
    crossing: Crossing
    language: str

    @property
    def sentence(self) -> str:
        passive = self.seed.passive if self.crossing.form in PASSIVES else None
        return self.crossing.sentence(passive or self.seed.clause)

    def failure(self) -> str | None:
        """The sentence, its translation and what is wrong with it, or None if it has all the properties."""
        translator = tfs.Translator.bundled("de", self.language)
        try:
            found = next(translator.translations(self.sentence))
        except tfs.Error as error:
            return f"{self.sentence} => no result: {str(error).splitlines()[0]}"
        wrong = "; ".join(faults(self.seed, self.crossing, self.sentence, self.language, found))
        return f"{self.sentence} => {found} ({wrong})" if wrong else None


def combinations(language: str) -> Iterator[Combination]:
    """The combinations for a target language. They are the same in every run."""
    mixed = [Crossing(*choice) for choice in product(NEGATIONS, FORMS, FRAMES) if Crossing(*choice) not in SINGLE]
    for seed in SEEDS:
        if getattr(seed, language):
            drawn = random.Random(f"{language} {seed.clause}").sample(_fitting(seed, mixed), MIXED_PER_CLAUSE)
            yield from (Combination(seed, crossing, language) for crossing in _fitting(seed, list(SINGLE)) + drawn)


def _fitting(seed: Seed, crossings: list[Crossing]) -> list[Crossing]:
    excluded = {*seed.without, *(() if seed.passive else PASSIVES)}
    return [crossing for crossing in crossings if not excluded & {crossing.negation, crossing.form}]


def passes(folder: Path) -> bool:
    """Print each failure under its mechanism, and the share of the combinations that hold. No data is read."""
    tried: Counter[str] = Counter()
    held: Counter[str] = Counter()
    for language in NEEDED_PERCENT:
        for combination in combinations(language):
            failure = combination.failure()
            tried[language] += 1
            held[language] += failure is None
            if failure:
                print(f"{combination.seed.mechanism}, de-{language}: {failure}", flush=True)
    for language, count in tried.items():
        print(f"combinations de-{language}: {held[language]} of {count} hold, {100 * held[language] / count:.1f}%")
    return all(100 * held[language] >= needed * tried[language] for language, needed in NEEDED_PERCENT.items())
