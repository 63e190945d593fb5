"""Run targets under atheris, one after another: `python -m fuzz [--seconds N] [TARGET ...]`."""

from __future__ import annotations

import argparse
import hashlib
import importlib
import os
import pkgutil
import random
import sys
import traceback
from pathlib import Path

import atheris

_INSTRUMENTED = ("tfs.language", "tfs.tdl", "tfs.semantics", "tfs.grammar", "tfs.text")
_HOT = ["tfs.hierarchy", "tfs.structure", "tfs.errors", "tfs.limits"]
"""These would slow each run, and tell little about the input."""
_OUTPUT = Path("build/fuzz")


def _instrument() -> None:
    """Import the readers now, or each target would pay for instrumenting them. Compiled modules give no coverage."""
    with atheris.instrument_imports(include=["tfs"], exclude=_HOT):
        import tfs

        for module in pkgutil.iter_modules(tfs.__path__, "tfs."):
            if module.name.startswith(_INSTRUMENTED):
                path = getattr(importlib.import_module(module.name), "__path__", [])
                for inner in pkgutil.walk_packages(path, f"{module.name}."):
                    importlib.import_module(inner.name)


def _fuzz(name: str, seconds: int) -> None:
    """Does not return. An exception is saved once for each place that raises it, and the run goes on."""
    from fuzz import kernel
    from fuzz.mutation import mutate
    from fuzz.targets import TARGETS

    target, corpus = TARGETS[name], _OUTPUT / "corpus" / name
    if name == "kernel":
        for function in kernel.interpreted_methods():
            atheris.instrument_func(function)
    seeds = target.seeds()
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)

    def run(data: bytes) -> None:
        try:
            target.run(data)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            digest = hashlib.sha256(f"{type(error)} {place.filename} {place.lineno}".encode()).hexdigest()[:8]
            find = _OUTPUT / "finds" / f"{name}-{digest}"
            if not find.exists():
                find.write_bytes(data)
                find.with_suffix(".txt").write_text(traceback.format_exc(), errors="backslashreplace")

    def mutator(data: bytes, most: int, seed: int) -> bytes:
        chance = random.Random(seed)
        if target.is_text and chance.random() < 0.8:
            # Most of the corpus is refused early, so half of the changes start from a sound input.
            return mutate(chance.choice([data, chance.choice(seeds)]), seeds, chance)[:most]
        return bytes(atheris.Mutate(data, most))

    flags = [
        f"-max_total_time={seconds}",
        "-timeout=10",
        f"-max_len={12000 if target.is_text else 500}",
        "-mutate_depth=2",
        "-verbosity=0",
    ]
    flags += ["-print_final_stats=1", f"-artifact_prefix={_OUTPUT}/finds/{name}-"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], run, custom_mutator=mutator)
    atheris.Fuzz()


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", help="default: all")
    parser.add_argument("--seconds", type=int, default=30, help="for each target")
    arguments = parser.parse_args()
    if arguments.targets != ["kernel"]:  # whose coverage comes from its interpreted source
        _instrument()
    from fuzz.targets import TARGETS

    if unknown := set(arguments.targets) - set(TARGETS):
        parser.error(f"there is no target {min(unknown)}; choose from {', '.join(TARGETS)}")
    (_OUTPUT / "finds").mkdir(parents=True, exist_ok=True)
    failed = False
    for name in arguments.targets or TARGETS:
        print(f"== {name}", flush=True)
        if (child := os.fork()) == 0:  # libFuzzer ends its process
            _fuzz(name, arguments.seconds)
        _, status, usage = os.wait4(child, 0)
        print(f"CPU seconds: {usage.ru_utime + usage.ru_stime:.0f}")
        failed |= status != 0
    finds = sorted((_OUTPUT / "finds").iterdir())
    print(*finds or ["no finds"], sep="\n")
    return int(failed or bool(finds))


if __name__ == "__main__":
    sys.exit(main())
