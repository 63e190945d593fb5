"""Combines the translations of a text's sentences into translations of the text, the best first.

For two sentences, the ranks of the translations come in the order (0, 0), (0, 1), (1, 0), (0, 2), and so on.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterator

from tfs.pipeline.results import Translation

# A search holds its charts. Only so many searches are kept; any other starts again when it is needed.
_OPEN_SEARCHES = 4


class Combinations:
    """Iterates over lists with one translation of each sentence, ordered by the sum of their ranks."""

    def __init__(self) -> None:
        self._found: list[list[Translation]] = []
        self._restarts: list[Callable[[], Iterator[Translation]] | None] = []
        """For each sentence, what starts its search again. None once all its translations are found."""
        self._open: dict[int, Iterator[Translation]] = {}

    def add(self, search: Iterator[Translation], restart: Callable[[], Iterator[Translation]]) -> Translation:
        """Append a sentence, given by the search for its translations, and return its best translation."""
        best = next(search)
        self._keep_open(len(self._found), search)
        self._found.append([best])
        self._restarts.append(restart)
        return best

    def _keep_open(self, sentence: int, search: Iterator[Translation]) -> None:
        self._open[sentence] = search
        if len(self._open) > _OPEN_SEARCHES:
            del self._open[next(iter(self._open))]

    def _has(self, sentence: int, rank: int) -> bool:
        """Whether a sentence has a translation of some rank, which is at most one past those found so far."""
        found, restart = self._found[sentence], self._restarts[sentence]
        if rank == len(found) and restart is not None:
            search = self._open.pop(sentence, None) or itertools.islice(restart(), rank, None)
            if (translation := next(search, None)) is None:
                self._restarts[sentence] = None
            else:
                found.append(translation)
                self._keep_open(sentence, search)
        return rank < len(found)

    def __iter__(self) -> Iterator[list[Translation]]:
        # An entry lists the sentences that step down one rank, in order and with repetitions. So each combination
        # comes up once, and no translation is looked for before it is needed.
        agenda: list[tuple[int, tuple[int, ...]]] = [(0, ())]
        while agenda:
            total, negated = heapq.heappop(agenda)
            steps = [-sentence for sentence in negated]
            if steps and not self._has(steps[-1], steps.count(steps[-1])):
                continue
            yield [found[steps.count(sentence)] for sentence, found in enumerate(self._found)]
            for sentence in range(steps[-1] if steps else 0, len(self._found)):
                heapq.heappush(agenda, (total + 1, (*negated, -sentence)))
