"""Run the named benchmarks, or all. The exit status is 1 if a goal is missed."""

import argparse
import importlib
import pkgutil
import platform
import sys

import benchmarks
import tfs
from benchmarks.corpus import MissingError
from benchmarks.table import table
from tfs.structure import kernel

_SUPPORT = ("__main__", "corpus", "table")


def main() -> int:
    known = [one.name for one in pkgutil.iter_modules(benchmarks.__path__) if one.name not in _SUPPORT]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or known
    for name in names:
        if name not in known:
            parser.error(f"there is no benchmark {name}; choose from {', '.join(known)}")
    kind = "interpreted" if kernel.__file__.endswith(".py") else "compiled"
    print(f"tfs {tfs.__version__} ({kind}), Python {platform.python_version()}, {platform.machine()}")
    missed = False
    for name in names:
        module = importlib.import_module(f"benchmarks.{name}")
        try:
            rows = list(module.run())
        except MissingError as error:
            print(f"\n{name}: skipped, since {error}")
            continue
        print(f"\n{name}: {module.__doc__.splitlines()[0]}\n\n{table(rows)}", flush=True)
        missed |= any(row.missed for row in rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
