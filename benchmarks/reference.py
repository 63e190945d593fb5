"""The reference unifications and transfers, beside the LKB's times: a stated baseline, not a run on this machine."""

import statistics
from collections.abc import Iterator

import tfs
from benchmarks.corpus import records, shared, unpacked
from benchmarks.table import Row, once, race

# Seconds for a success and for a failure: the faster of the two runs in corpus/reference/README.md.
LKB = {"Jacy": (58e-6, 3.7e-6), "ERG": (86e-6, 5.5e-6)}


def unifications(name: str) -> Iterator[Row]:
    grammar = tfs.load(unpacked(name.lower()) / "ace/config.tdl")
    cases = records(shared(f"corpus/reference/unify-{name.lower()}.jsonl.xz"))
    signs = {one: grammar.instance(one) for one in {case[key] for case in cases for key in ("rule", "entry")}}
    for succeeds, baseline in zip((True, False), LKB[name], strict=True):
        pairs = [(signs[one["rule"]], signs[one["entry"]], one["path"]) for one in cases if one["ok"] == succeeds]

        def count(pairs=pairs) -> int:
            return sum(tfs.unify(rule, entry, at=path) is not None for rule, entry, path in pairs)

        assert count() == (len(pairs) if succeeds else 0)
        outcome = "succeeds" if succeeds else "fails"
        yield Row(f"{name}: a unification that {outcome}", race(count)[0] / len(pairs), baseline, goal=3)


def transfers() -> Iterator[Row]:
    """Each input is transferred once, so compiling a rule when it is first tried counts."""
    grammar = tfs.load(unpacked("jaen") / "jaen/ace/config-all.tdl")
    cases = records(shared("corpus/reference/jaen-all.jsonl.xz"))
    sources = [grammar.read(case["input"]) for case in cases]
    ours = [once(lambda source=source: list(grammar.transfer(source, partial=True))) for source in sources]
    theirs = [case["ms"] / 1000 for case in cases]
    for name, average in (("mean", statistics.mean), ("median", statistics.median)):
        yield Row(f"JaEn: all results, {name} of {len(cases)} inputs", average(ours), average(theirs), goal=5)


def run() -> Iterator[Row]:
    for name in LKB:
        yield from unifications(name)
    yield from transfers()
