"""Whole processes with a warm cache: the help, and one translation."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.table import Row

_RUNS = 5
_SENTENCE = "Das passt mir schlecht."


def measured(arguments: list[str], folder: str) -> tuple[float, float, str]:
    """The processor time, peak memory and output of a Python process. It has bytecode, as after an installation."""
    environment = {**os.environ, "TFS_CACHE_DIR": f"{folder}/cache", "PYTHONPYCACHEPREFIX": f"{folder}/bytecode"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    # The peak of a process counts that of its parent, so a small process stands in between.
    meter = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    command = [sys.executable, "-c", meter, sys.executable, *arguments]
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    *lines, figures = output.splitlines()
    seconds, peak = map(float, figures.split())
    return seconds, peak * (1 if sys.platform == "darwin" else 1024), "\n".join(lines)


def _warm(arguments: list[str], folder: str) -> tuple[float, float]:
    """The best time and the largest memory of some runs, after one that fills the cache."""
    cold, *warm = (measured(arguments, folder) for _ in range(1 + _RUNS))
    assert cold[2], "the process prints its result"
    assert all(one[2] == cold[2] for one in warm), "the cache changes no result"
    return min(one[0] for one in warm), max(one[1] for one in warm)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield Row("Python alone", _warm(["-c", "print(1)"], folder)[0])
        yield Row("tfs --help", _warm(["-m", "tfs", "--help"], folder)[0], goal=0.15)
        seconds, peak = _warm(["-m", "tfs", "translate", _SENTENCE], folder)
        yield Row("tfs translate, one sentence", seconds, goal=0.7)
        yield Row("the same, memory", peak, goal=200e6, in_bytes=True)
