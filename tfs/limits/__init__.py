"""The limits on work and size, and the counters by which searches observe those limits."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import frozen

from tfs.arguments import check_argument
from tfs.errors import LimitError
from tfs.limits.allowance import Allowance, running


@frozen(kw_only=True)
class Limits:
    """Bounds on work and size. Work that exceeds a bound raises `tfs.LimitError`, which names the bound.

    >>> from tfs import Limits
    >>> Limits(steps=10**6).steps
    1000000
    """

    steps: int = 200_000
    """Steps that transfer may take to find its next result."""
    resolutions: int = 500_000
    """Goals that the solver may try in order to find the next solution of a query, or the next result of transfer."""
    law_depth: int = 8
    """Applications of laws in one chain. A longer chain is not looked for."""
    rounds: int = 1000
    """Rounds in which a repeating stage may change its input."""
    growth: int = 5000
    """Relations that a repeating stage may hold, beyond ten times as many as its input had."""
    edges: int = 100_000
    """Edges in the chart of one input, and derivations that may be tried to find its next result."""
    words: int = 500
    """Tokens in a sentence to be parsed, or relations in a representation to be realised."""
    readings: int = 100
    """Parses of a sentence that the translator may try to find its next translation."""
    meanings: int = 16
    """Distinct meanings, among those parses, that the translator may transfer."""
    targets: int = 20
    """Results of transfer that may fail to give a sentence before the next translation is found."""
    pieces: int = 30
    """Pieces of a sentence that may fail in a partial translation. After that, only short pieces are tried."""
    skipped_words: int = 3
    """Neighbouring words that a partial translation may take out of a sentence, so that the rest is one piece."""
    marks: int = 6
    """Full stops within one sentence that could also end a sentence, such as those of dates and abbreviations."""
    nodes: int = 10_000_000
    """Nodes that one operation may hold, the intermediate ones included."""
    copies: int = 4096
    """Copies that the alternatives of one statement may multiply out to."""
    diagram: int = 1_000_000
    """Nodes in the binary decision diagram that represents the types."""
    states: int = 5000
    """States that ordered transfer rules may build for one input, duplicates included."""
    unary_chain: int = 40
    """Applications in a row of rules that add no word, affix or relation to one daughter."""
    affixes: int = 20
    """Spelling rules that apply to one word, unless the grammar states their number. More are not looked for."""
    empty_words: int = 2
    """Semantically empty words in a generated phrase, and as many again for each relation. More are not tried."""
    spare_edges: int = 3000
    """Edges that the generator spends on fallback words, beyond twice as many as it took to fail without them."""
    blame_edges: int = 100_000
    """Edges that the generator spends on finding the argument or property for which an input has no sentence."""
    rewrites: int = 1000
    """Applications to one sentence of REPP rules or of one mapping rule, beyond one for each character or token."""
    compared: int = 200
    """Results of transfer, and sentences for each, that `tfs why` compares with an expected result."""
    attempts: int = 40
    """Rules for one relation, dead ends, or phrases of an unparsed sentence that `tfs why` examines."""
    witnesses: int = 32
    """Inputs that `tfs check` tries in order to confirm one suspected gap in a predicate's rules."""
    trial_resolutions: int = 300
    """Goals that a check may try on a rule's calls or a type's goals without input. Beyond that, they are open."""
    trial_edges: int = 10_000
    """Edges that `tfs test` may spend on confirming a source by generation, or `tfs why` on one relaxed parse."""
    cases: int = 400
    """Ways of specifying an underspecified source that `tfs test` tries."""
    judged: int = 12
    """Results of each source on which `tfs test` checks its properties; a quarter of them if there is a lexicon."""
    candidates: int = 30
    """Readings of a sentence that training sets against its gold tree."""
    training_words: int = 20
    """Words, between spaces, in a sentence that training parses. The tree of a longer sentence is only counted."""
    training_edges: int = 15_000
    """Edges in the chart of a sentence that training parses. Beyond that, the sentence's tree is only counted."""
    training_translations: int = 4000
    """Inputs of parallel text that training translates. The words of the other inputs are only counted."""
    seconds: float | None = 45
    """Time for all the work on one input. The time between its results is not counted. None is no bound."""
    memory: int | None = 1500
    """Megabytes by which the process may grow during the work on one input. None is no bound."""
    regex_seconds: float = 5
    """Time that one of a grammar's regular expressions may take over one string."""
    solutions: int = 50_000
    """Solutions of one query, or results that `--all` prints for one input. Ever larger solutions count as several."""
    relations: int = 200_000
    """Relations in a representation that is read."""
    characters: int = 50_000
    """Characters in a sentence to be parsed."""
    nesting: int = 200_000
    """Brackets that are open at once in the rule language."""
    model_size: int = 1_000_000_000
    """Bytes in the `.mem` file of a ranking model."""
    file_size: int = 100_000_000
    """Bytes in a file that is read as a whole, and characters in one line or one input of a stream."""
    lines: int = 500_000
    """Lines that one input of a stream may span."""
    files: int = 10_000
    """Files of one grammar."""
    defaults: int = 500_000
    """Steps for filling in the defaults of one structure, or for one default unification."""

    def __attrs_post_init__(self) -> None:
        for name, annotation in Limits.__annotations__.items():
            check_argument(name, getattr(self, name), annotation)

    def allowance(self) -> Allowance:
        """Return a new allowance of time and memory for one input."""
        return Allowance(self.seconds, self.memory)


class Budget:
    """Counts the steps of one search against the limit `name`, and watches the time and the memory.

    The time and the memory are those of the running `Allowance`. A search that runs outside any allowance, such as a
    comparison of two representations, gets one of its own. `what` names the search in messages.
    """

    __slots__ = ("_left", "_limit", "_name", "_own", "_steps_to_next_check", "_what", "cut_offs", "limits")

    def __init__(self, limits: Limits, name: str, what: str) -> None:
        self.limits = limits
        self.cut_offs: dict[str, LimitError] = {}
        """The limits at which the search skipped candidates and went on. A message about failure must mention them."""
        self._name = name
        self._what = what
        self._limit: int = getattr(limits, name)
        self._steps_to_next_check = 0
        self.renew()

    def renew(self) -> None:
        """Reset the count. A lazy search gets all its steps again for each result that it is asked for."""
        self._left = self._limit
        self._own: Allowance | None = None

    @property
    def spent(self) -> int:
        return self._limit - self._left

    def spend(self, steps: int = 1) -> None:
        """Count steps; raise `LimitError` if the steps, the time or the memory have run out."""
        self._left -= steps
        if self._left < 0:
            raise LimitError(self._name, self._limit, self._what)
        if self._steps_to_next_check:
            self._steps_to_next_check -= 1
        else:
            self.check_time()

    def check_time(self) -> None:
        """Raise `LimitError` if the time or the memory has run out."""
        self._steps_to_next_check = _STEPS_BETWEEN_CHECKS
        allowance = running() or self._own
        if allowance is None:
            allowance = self._own = self.limits.allowance()
        allowance.check(self._what)

    def cut_off(self, name: str, what: str) -> None:
        """Note that the search leaves candidates untried because of the limit `name`."""
        if name not in self.cut_offs:
            self.cut_offs[name] = LimitError(name, getattr(self.limits, name), what)


class Growth:
    """Stops a query whose solutions keep growing. Counting solutions alone would allow work quadratic in the limit."""

    def __init__(self, limits: Limits, per_solution: int) -> None:
        self._limit, self._left = limits.solutions, limits.solutions * per_solution
        self._largest = self._count = 0
        self._first: int | None = None

    def add(self, size: int) -> None:
        """Count by how much a solution is larger than the first. Raise `LimitError` if the sum is too large."""
        self._first = size if self._first is None else self._first
        self._left -= max(0, size - self._first)
        if self._left < 0 and size > self._largest and self._count >= _FEW_SOLUTIONS:
            raise LimitError("solutions", self._limit, f"the solutions are still growing after {self._count}")
        self._largest, self._count = max(size, self._largest), self._count + 1


_STEPS_BETWEEN_CHECKS = 15
_FEW_SOLUTIONS = 10
_MANY_OBJECTS = 50_000
_BLOCKS_PER_NEW_OBJECT = 8


def _is_heap_new() -> bool:
    """Tell whether much of the heap is new. Only then promote it: promoted objects trigger no full collection."""
    new = gc.get_count()[0]
    return new > _MANY_OBJECTS and new * _BLOCKS_PER_NEW_OBJECT > sys.getallocatedblocks()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, for work that makes many objects and no cyclic garbage."""
    was_enabled = gc.isenabled()
    try:
        if was_enabled:  # else another thread's pause may end just now, and nobody would end this one
            gc.disable()
        yield
    finally:
        if was_enabled:
            if _is_heap_new() and not gc.get_freeze_count():
                # Together these move all to the oldest generation, which they would else reach by three scans.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
