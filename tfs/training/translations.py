"""Learns to rank translations from parallel text.

1. Some of the inputs are translated, each in all the ways that a wide beam holds.
2. The other examples need no translating. They give statistics of words, which become a few features of each candidate.
3. The weights are fitted so that the candidates which are nearest to the human translations, by chrF (Popović 2015),
   become the likeliest. Where the examples show no difference, the order of the grammars stays.
4. The statistics are multiplied by their weights, and are stored as weights of words. So the model is a plain table.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import frozen

from tfs.errors import LimitError
from tfs.limits import Limits
from tfs.pipeline import features
from tfs.pipeline.features import Values
from tfs.pipeline.ranking import Beam, Ranker
from tfs.pipeline.results import Segment
from tfs.pipeline.texts import Pipeline
from tfs.ranking.model import Feature, Model, Template
from tfs.training.chrf import chrf
from tfs.training.examples import Example
from tfs.training.optimiser import Candidate, Choice, Choices
from tfs.training.report import Report
from tfs.training.settings import Settings
from tfs.training.word_statistics import pair_strengths, row_strengths

_WIDE_BEAM = Beam(parses=8, readings=3, rules=8, wordings=3, margin=3.5)
# Longer inputs are slow and seldom have a translation as a whole, so they are the last to be translated.
_FEW_WORDS = 12
_MOST_ROWS, _MOST_PAIRS = 5000, 7000
_VARIANCE = 0.3
_GAIN_PER_CHARACTER = 0.3
_LEAST_INPUTS, _LEAST_WEIGHT = 2, 0.01
# The weights that training starts from. Without evidence, an earlier reading, rule or wording stays ahead.
_START: Values = dict.fromkeys([features.LATER_READING, features.LATER_RULE, features.LATER_WORDING], -1.0)
# The fitted weights are somewhat too sure of themselves, so a later candidate must win by this much.
# A later wording must win by more, because chrF hardly notices a wrong order of words.
_CAUTION: Values = {features.LATER_READING: 1.5, features.LATER_RULE: 1, features.LATER_WORDING: 3}
# A few examples cannot push the weights far, so they get a wider prior and less caution.
_MANY_CONTESTS = 500
_OF_WORDS = (Template.TARGET_WORDS, Template.WORD_PAIR)
_LATE_MEASURES = (features.LENGTH, features.SENTENCE_WEIGHT, features.LATER_WORDING)


class _Rival(NamedTuple):
    """One translation of a sentence or of a piece. The features of its words are not among its `values`."""

    words: list[str]
    values: Values
    offset: float
    """The score with the weights that training starts from."""
    quality: float
    """The chrF of the whole input's translation with this rival in it, from 0 to 1."""


class _Contest(NamedTuple):
    """The rivals for one sentence or piece. The first is the best by the weights that training starts from."""

    words: list[str]
    rivals: list[_Rival]
    size: int
    """The number of characters in the human translation."""


@frozen
class _Contests:
    """Translates an example. This task runs on the workers."""

    pipeline: Pipeline
    limits: Limits

    def __call__(self, example: Example) -> Iterator[list[_Contest]]:
        ranker = self.pipeline.ranker
        if ranker is None or ranker.beam is not _WIDE_BEAM:
            ranker = self.pipeline.ranker = Ranker(self.pipeline.grammars, Model(_START), _WIDE_BEAM)
        segments = next(self.pipeline.translations(example.source, partial=True, limits=self.limits)).segments
        references = ["".join(ranker.target_words(text)) for text in example.accept]
        parts = ["".join(ranker.target_words(segment.sentence or segment.text)) for segment in segments]

        def rival(place: int, segment: Segment) -> _Rival:
            words = ranker.target_words(str(segment))
            values = {key: value for key, value in segment.features.items() if value and key[0] not in _OF_WORDS}
            whole = "".join([*parts[:place], *words, *parts[place + 1 :]])
            return _Rival(words, values, segment.score, max(chrf(whole, reference) for reference in references))

        yield [
            _Contest(
                ranker.source_words(segment.text),
                [rival(place, one) for one in (segment, *segment.rivals)],
                len(references[0]),
            )
            for place, segment in enumerate(segments)
            if segment.rivals
        ]


def learn_from_translations(
    pipeline: Pipeline, examples: Sequence[Example], settings: Settings, report: Report
) -> dict[Feature, float]:
    """Return the weights that prefer the human translations, and add the gain and the omissions to `report`."""
    most = settings.limits.training_translations
    # The lot that holds an input aside is drawn apart from the lot that has it translated.
    ordered = sorted(examples, key=lambda one: (len(one.input.split()) > _FEW_WORDS, settings.lot(f"+{one.input}")))
    contests: dict[bool, list[_Contest]] = {False: [], True: []}
    for example, results, error in settings.run("translating", _Contests(pipeline, settings.limits), ordered[:most]):
        if isinstance(error, LimitError):
            report.omit(f"translation reached the limit {error.limit}={error.value}", example.place)
        elif error is not None:
            report.omit("translation ends in an error, which tfs translate shows", example.place)
        elif not results[0]:
            report.omit("the rules leave no choice among translations", example.place)
        else:
            contests[settings.is_held_aside(example.input)] += results[0]
    settings.progress("counting words", 0, 1)
    statistics = _statistics(pipeline, ordered[most:])
    settings.progress("counting words", 1, 1)
    if not any(contests.values()):
        return {}
    report.findings.append(
        f"translations: {len(ordered[:most]):,} inputs translated (the limit training_translations is {most:,}), "
        f"and the words of {len(ordered[most:]):,} more counted"
    )
    report.findings.append(_accuracy(contests[True], contests[False], statistics))
    return _fitted([*contests[False], *contests[True]], statistics)


_Statistics = Mapping[Feature, Mapping[Feature, float]]
"""For each feature that sums up a statistic, the strengths of the features of words."""


def _statistics(pipeline: Pipeline, examples: Sequence[Example]) -> _Statistics:
    ranker = Ranker(pipeline.grammars, Model({}))
    pairs = [(ranker.source_words(one.input), ranker.target_words(text)) for one in examples for text in one.accept]
    probabilities = pair_strengths(pairs, _MOST_PAIRS)
    return {
        (Template.MEASURE, 1, "rows"): row_strengths([target for _, target in pairs], _MOST_ROWS),
        (Template.MEASURE, 1, "pairs"): probabilities,
        (Template.MEASURE, 1, "roots of pairs"): {pair: value**0.5 for pair, value in probabilities.items()},
        (Template.MEASURE, 1, "letters"): {
            pair: value * len(str(pair[3])) / 4 for pair, value in probabilities.items()
        },
    }


def _values(contest: _Contest, rival: _Rival, statistics: _Statistics) -> Values:
    """A pair of words is too rare to get a weight of its own, so only its strength counts."""
    of_words = features.of_words(contest.words, rival.words)
    sums = {
        name: sum(strengths.get(feature, 0) * value for feature, value in of_words.items())
        for name, strengths in statistics.items()
    }
    return {**rival.values, **Counter(features.rows(rival.words)), **sums}


def _fitted(contests: Sequence[_Contest], statistics: _Statistics) -> dict[Feature, float]:
    """The search prunes before it has any words, so each contest is also learnt from without the features of words."""
    choices = Choices[Feature]()
    for contest in contests:
        choices.add(_choice(contest, [(rival, _values(contest, rival, statistics)) for rival in contest.rivals]))
        firsts = [rival for rival in contest.rivals if features.LATER_WORDING not in rival.values]
        early = [{key: value for key, value in one.values.items() if key not in _LATE_MEASURES} for one in firsts]
        choices.add(_choice(contest, list(zip(firsts, early, strict=True))))
    share = min(1, (len(contests) + 1) / _MANY_CONTESTS)
    fitted = choices.fit(
        variance=lambda feature: _VARIANCE / share**0.5,
        least_inputs=_LEAST_INPUTS,
        maximise_gain=True,
    )
    weights = Counter[Feature]()
    for part in (_START, {feature: weight for feature, weight in fitted.items() if feature not in statistics}):
        weights.update(part)
    weights.subtract({feature: share * weight for feature, weight in _CAUTION.items()})
    for name, strengths in statistics.items():
        weights.update({feature: fitted.get(name, 0) * strength for feature, strength in strengths.items()})
    return {feature: round(weight, 2) for feature, weight in sorted(weights.items()) if abs(weight) >= _LEAST_WEIGHT}


def _choice(contest: _Contest, rivals: Sequence[tuple[_Rival, Values]]) -> Choice[Feature]:
    worst = min(rival.quality for rival, _ in rivals)
    scale = _GAIN_PER_CHARACTER * contest.size
    candidates = [Candidate(values, rival.offset, scale * (rival.quality - worst)) for rival, values in rivals]
    return Choice.among(candidates, are_gains=True)


def _score(model: Model, values: Values) -> float:
    return sum(model.weights.get(feature, 0) * value for feature, value in values.items())


def _accuracy(held_aside: Sequence[_Contest], others: Sequence[_Contest], statistics: _Statistics) -> str:
    if not held_aside:
        return "chrF: not measured, since no input with a choice of translations was held aside"
    model, sums = Model(_fitted(others, statistics)), [0.0, 0.0, 0.0]
    for contest in held_aside:
        scores = [
            rival.offset
            - _score(Model(_START), rival.values)
            + _score(model, rival.values | features.of_words(contest.words, rival.words))
            for rival in contest.rivals
        ]
        qualities = [rival.quality for rival in contest.rivals]
        for place, quality in enumerate([qualities[0], qualities[scores.index(max(scores))], max(qualities)]):
            sums[place] += 100 * quality / len(held_aside)
    return "chrF: for {:,} choices held aside, {:.1f} before training, {:.1f} after it, and {:.1f} at best".format(
        len(held_aside), *sums
    )
