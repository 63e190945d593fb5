"""Parsing the mrs suites of the ERG and Jacy, beside the LKB's stated times."""

import itertools
import statistics
from collections.abc import Iterator

import tfs
from benchmarks.corpus import records, unpacked
from benchmarks.table import Row, once

# The LKB's median and mean, and how many sentences it gave up on at its edge limit. Those are in neither figure.
_LKB = {"erg": (16e-3, 30e-3, 3), "jacy": (9.4e-3, 14e-3, 9)}
_MOST_READINGS = 20_000


def _time(grammar: tfs.Grammar, sentence: str) -> float | None:
    """None if there is no reading. Tokens are mapped before the first reading is asked for, so that is not timed."""
    parses, found = grammar.parse(sentence), []
    seconds = once(lambda: found.append(sum(1 for _ in itertools.islice(parses, _MOST_READINGS))))
    return seconds if found[0] else None


def run() -> Iterator[Row]:
    for name, (median, mean, given_up) in _LKB.items():
        grammar = tfs.load(unpacked(name) / "ace/config.tdl")
        sentences = [item["input"] for item in records(unpacked(name) / "gold/mrs.jsonl")]
        _, second = ([_time(grammar, sentence) for sentence in sentences] for _ in range(2))
        times = sorted(seconds for seconds in second if seconds is not None)
        yield Row(f"{name}: median of {len(times)} sentences", statistics.median(times), median, 1)
        yield Row(f"{name}: mean without the {given_up} slowest", statistics.mean(times[:-given_up]), mean, 1)
        yield Row(f"{name}: mean of all", statistics.mean(times))
