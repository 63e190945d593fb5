"""The ERG's best reading with a model beside none, and with pruning beside the whole chart."""

import os
import statistics
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import tfs
from benchmarks.corpus import MissingError, records, shared, unpacked
from benchmarks.table import Row, once
from tfs.errors import Source
from tfs.workbench.derivations import read_derivation

_LONG = 15
_EVERY = 5
"""Of the shorter sentences, only one in so many is parsed."""


class _Trial(NamedTuple):
    seconds: float
    is_right: bool


def _skeleton(udf: str) -> list[tuple[str, int]]:
    return [(node.name.lower(), len(node.daughters)) for node in read_derivation(Source("tree", udf)).walk()]


def _trial(grammar: tfs.Grammar, item: dict[str, Any], prune: bool = False) -> _Trial:
    """Time the whole way from the text to the best reading's derivation."""
    found = []

    def parse() -> None:
        try:
            found.append(next(grammar.parse(item["input"], prune=prune)).to_udf())
        except (StopIteration, tfs.LimitError):
            return

    return _Trial(once(parse), bool(found) and _skeleton(found[0]) == _skeleton(item["derivation"]))


def _row(what: str, ours: Sequence[_Trial], peer: Sequence[_Trial], goal: float) -> Row:
    right, others = (statistics.mean(trial.is_right for trial in trials) for trials in (ours, peer))
    times = [statistics.mean(trial.seconds for trial in trials) for trials in (ours, peer)]
    return Row(f"{what}: mean of {len(ours)}, {right:.1%} right beside {others:.1%}", times[0], times[1], goal)


def run() -> Iterator[Row]:
    items = records(shared("corpus/treebanks/erg-dev.jsonl.xz"))
    if not (model := os.environ.get("TFS_ERG_MODEL")):
        raise MissingError("TFS_ERG_MODEL names no model; `tfs train` learns one from erg-train.jsonl.xz")
    plain = tfs.load(unpacked("erg") / "ace/config.tdl").with_model(None)
    ranked = plain.with_model(model)
    long = [item for item in items if len(item["input"].split()) >= _LONG]
    short = [item for item in items if item not in long][::_EVERY]
    for item in short + long:  # entries are expanded on first use, which would count against the first to be timed
        _trial(ranked, item, prune=True)
    without, with_model = zip(*[(_trial(plain, item), _trial(ranked, item)) for item in short], strict=True)
    yield _row(f"under {_LONG} words, a model beside none", with_model, without, 1 / 1.2)
    trials = [(_trial(plain, item), _trial(ranked, item), _trial(ranked, item, prune=True)) for item in long]
    without, with_model, pruned = zip(*trials, strict=True)
    yield _row(f"{_LONG} words or more, a model beside none", with_model, without, 1 / 1.2)
    yield _row(f"{_LONG} words or more, pruned beside whole", pruned, with_model, 3)
