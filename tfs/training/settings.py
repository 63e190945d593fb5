"""The settings that all kinds of training share: where the work is done, what is held aside, and who is told."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from attrs import frozen

from tfs import batch
from tfs.errors import Error
from tfs.limits import Limits

Input = TypeVar("Input")
Progress = Callable[[str, int, int], object]
"""Is told the name of a step, how many of its parts are done, and how many parts the step has."""


@frozen(kw_only=True)
class Settings:
    limits: Limits
    jobs: int | None = None
    cluster: Any = None
    seed: int = 0
    held_aside: float = 0.05
    """The share of the inputs on which the model is measured."""
    progress: Progress = lambda step, done, total: None

    def lot(self, text: str) -> float:
        """Return a number from 0 to 1 that depends only on the seed and a text. Equal inputs so stay together."""
        digest = hashlib.blake2b(f"{self.seed} {text}".encode(), digest_size=6).digest()
        return int.from_bytes(digest) / 2**48

    def is_held_aside(self, text: str) -> bool:
        return self.lot(text) < self.held_aside

    def run(self, step: str, task: Callable[[Input], Any], inputs: Sequence[Input]) -> Iterator[batch.Outcome[Input]]:
        """Share a task among the workers, and show its progress. An outcome has one result or a `tfs.Error`."""
        self.progress(step, 0, len(inputs))
        with contextlib.closing(batch.run(task, inputs, jobs=self.jobs, cluster=self.cluster)) as outcomes:
            for done, outcome in enumerate(outcomes, 1):
                if outcome.error is not None and not isinstance(outcome.error, Error):
                    raise outcome.error
                self.progress(step, done, len(inputs))
                yield outcome
