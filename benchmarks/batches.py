"""Batches: `tfs parse` with two workers beside one process, and memory on a long stream beside a short one."""

import filecmp
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.table import Row

_ROOT = Path(__file__).parent.parent
_PARSE = ["parse", "-g", str(_ROOT / "examples/grammar/english.tfs")]
_NAMES = """
relation :: [VALUE string].  language de.  name : relation.  language en.  named : relation.
transfer de <=> en.  rule name[VALUE #v] <=> named[VALUE #v].
"""
_NOUNS = ["dog", "fox", "mouse", "park", "city"]
_ADJECTIVES = ["", "big ", "old ", "quick "]
# The command, which ends by telling its own processor time and peak memory, without those of its workers.
_MEASURED = """
import atexit, resource, sys
from tfs.cli import main

def tell():
    usage = resource.getrusage(resource.RUSAGE_SELF)
    try:  # on Linux, ru_maxrss starts from the size of the process that started this one
        peak = next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith("VmHWM"))
    except OSError:
        peak = usage.ru_maxrss
    print(usage.ru_utime + usage.ru_stime, peak, file=sys.stderr)

atexit.register(tell)
main()
"""


def _phrases() -> list[str]:
    words = itertools.product(["the", "a"], _ADJECTIVES, _ADJECTIVES[:3], _NOUNS)
    return list(dict.fromkeys(f"{article} {first}{second}{noun}" for article, first, second, noun in words))


def sentences() -> Iterator[str]:
    for subject, thing, place in itertools.product(_phrases(), repeat=3):
        yield f"{subject} chases {thing} near {place} in the old park near a big city in the city near the old fox"


def bags() -> Iterator[str]:
    """Each brings a string of its own, which the grammar has to remember."""
    return (f'< name[VALUE "Kim{number}"] >.' for number in itertools.count())


def _measure(texts: Iterable[str], count: int, output: Path, *arguments: str) -> tuple[float, float, float]:
    """The seconds on the clock, and the processor time and peak memory of the command's own process."""
    inputs = output.with_suffix(".in")
    inputs.write_text("".join(f"{one}\n" for one in itertools.islice(texts, count)), encoding="utf-8")
    command, start = [sys.executable, "-c", _MEASURED, *arguments, "-i", str(inputs)], time.perf_counter()
    with output.open("wb") as file:
        ended = subprocess.run(command, cwd=_ROOT, stdout=file, stderr=subprocess.PIPE, check=True)
    seconds = time.perf_counter() - start
    assert output.read_bytes().count(b"\n") == count
    processor, peak = map(float, ended.stderr.split())
    return seconds, processor, peak


def throughput(folder: Path, count: int = 10_000) -> Iterator[Row]:
    alone, _, _ = _measure(sentences(), count, folder / "one", *_PARSE)
    shared, parent, _ = _measure(sentences(), count, folder / "two", *_PARSE, "--jobs", "2")
    assert filecmp.cmp(folder / "one", folder / "two", shallow=False)
    yield Row(f"--jobs 2 on {count:,} sentences, beside one process", shared, alone, goal=1.7)
    yield Row("processor time of the parent, start-up included", parent)


def memory(folder: Path) -> Iterator[Row]:
    (folder / "names.tfs").write_text(_NAMES, encoding="utf-8")
    transfer = ["transfer", "-g", str(folder / "names.tfs"), "--no-cache"]
    short, long = (_measure(bags(), count, folder / "out", *transfer)[2] for count in (10_000, 100_000))
    yield Row("a stream of 100,000 inputs, beside 10,000", long, short, goal=1 / 1.1, in_bytes=True)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from throughput(Path(folder))
        yield from memory(Path(folder))
