"""A transfer that is run once more, so that the workspace can be wound back to the moment of each choice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tfs.limits import Limits
from tfs.semantics.representation import Representation
from tfs.transfer.mint.frame import Frame
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.search import transfer
from tfs.transfer.results import Result


class Pin(NamedTuple):
    """A match that is to have no rivals in the frame of a level."""

    level: int
    match: Match


class Replay:
    """Observes the search. It is depth first, so what was noted last for a level belongs to the present path."""

    def __init__(self, direction: Direction, source: Representation, limits: Limits, pins: Sequence[Pin] = ()) -> None:
        self.direction, self.source, self.limits, self._pins = direction, source, limits, pins
        self._marks: dict[int, tuple[Frame, dict[int, int]]] = {}
        self._demands: dict[int, tuple[Frame, Rule]] = {}
        self._latest: Frame | None = None

    def results(self) -> Iterator[Result]:
        """The results, the incomplete ones last. Once the workspace has been wound back, there are no further ones."""
        return transfer(self.direction, self.source, True, self.limits, self)

    def begin(self, frame: Frame) -> None:
        self._latest, self._marks[frame.level] = frame, (frame, {0: frame.workspace.mark()})
        for pin in (match for level, match in self._pins if level == frame.level):
            same = [one for one in frame.matches if one.rule is pin.rule and one.relations == pin.relations]
            if same:
                frame.matches = [one for one in frame.matches if one in same or not one.mask & pin.mask]

    def reach(self, frame: Frame, applied: int) -> None:
        self._marks[frame.level][1][applied] = frame.workspace.mark()

    def demand(self, frame: Frame, rule: Rule) -> None:
        self._demands[frame.level] = frame, rule

    def frames(self) -> list[Frame]:
        """Those that led to the latest result."""
        assert self._latest is not None
        return self._latest.lineage()

    def ran_pass(self, frame: Frame) -> bool:
        """Whether a frame is the input of a pass, and not that of a law."""
        return self._marks.get(frame.level, (None,))[0] is frame

    def wind_back(self, frame: Frame, applied: int) -> None:
        """Return to when so many matches of a pass had been applied. Those that had no rival count as first."""
        marks = self._marks[frame.level][1]
        frame.workspace.undo(marks.get(applied, marks[0]))

    def demander(self, frames: Sequence[Frame]) -> Rule | None:
        """The rule for which the chain of laws was applied that ends in the earliest of some frames."""
        noted = (self._demands.get(frame.level) for frame in frames)
        return next((one[1] for one, frame in zip(noted, frames, strict=True) if one and one[0] is frame), None)
