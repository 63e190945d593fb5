"""Parses the sentence of a gold tree, and sets that tree against the best readings. The workers do this."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import evolve

from tfs.errors import LimitError
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.parsing.parser import Parses
from tfs.grammar.ranking.features import Shape, features, shape_of
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.ranking.model import Feature, Model
from tfs.training.counts import REACH, Counts, features_of
from tfs.training.optimiser import Candidate, Choice
from tfs.training.trees import GoldTree, skeleton


class Reading(NamedTuple):
    shape: Shape
    start: str | None
    weight: float


class Contest(NamedTuple):
    """What parsing one sentence has given."""

    choice: Choice[Feature]
    readings: int
    rank: int | None
    """The place of the gold tree among the readings, from 0, or None if it is not among them."""


class Contests:
    """A task that gives the `Contest` for a gold tree. With `are_counted`, the counts include the trees it is given."""

    def __init__(
        self, grammar: Grammar, language: str | None, model: Model, counts: Counts, are_counted: bool, limits: Limits
    ) -> None:
        self._grammar, self._language, self._model = grammar, language, model
        self._counts, self._are_counted = counts, are_counted
        self._limits = evolve(limits, edges=min(limits.edges, limits.training_edges))

    @cached_property
    def _ranked(self) -> LanguageGrammar:
        return self._grammar.grammar_of(self._language).ranked_by(self._model)

    def __call__(self, tree: GoldTree) -> Contest:
        return self.contest(tree, self.readings(tree))

    def readings(self, tree: GoldTree) -> list[Reading]:
        readings = []
        try:
            parses = Parses(self._ranked, tree.example.source, self._limits)
            for parse in itertools.islice(parses, self._limits.candidates):
                readings.append(Reading(shape_of(parse.derivation), parse.start_name, parse.weight))
        except LimitError:
            if not readings:
                raise
        return readings

    def contest(self, tree: GoldTree, readings: Sequence[Reading]) -> Contest:
        """A gold tree that is not among the readings is added, since its features are known without a parse."""
        wanted, rivals = skeleton(tree.shape), list(readings)
        are_right = [skeleton(reading.shape) == wanted for reading in readings]
        rank = are_right.index(True) if any(are_right) else None
        if rank is None and readings:
            rivals.append(Reading(tree.shape, tree.start or readings[0].start, readings[0].weight))
            are_right.append(True)
        found = [features(rival.shape, rival.start, REACH) for rival in rivals]
        rows = self._counts.with_factors(found, features_of(tree) if self._are_counted else set())
        candidates = map(Candidate, rows, [rival.weight for rival in rivals], are_right)
        return Contest(Choice.among(candidates), len(readings), rank)
