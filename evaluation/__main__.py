"""Run evaluations on the cases and corpora of a data folder.

The exit status is 0 if all of them pass, 1 if one fails, and 2 if a file of the data is missing.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from evaluation import (
    combinations,
    data,
    expansion,
    french_german,
    mrs,
    nltk_grammars,
    prepositions,
    round_trip,
    speech,
    strategies,
    tense,
    treebank,
)

# Each module has `passes(folder)`, which prints the faults and a summary.
MODULES = {
    "combinations": combinations,
    "expansion": expansion,
    "french-german": french_german,
    "mrs": mrs,
    "nltk": nltk_grammars,
    "prepositions": prepositions,
    "round-trip": round_trip,
    "speech": speech,
    "strategies": strategies,
    "tense": tense,
    "treebank": treebank,
}


def main() -> int:
    summaries = [f"  {name:15}{(module.__doc__ or '').splitlines()[0]}" for name, module in MODULES.items()]
    parser = argparse.ArgumentParser(
        prog="python -m evaluation",
        description=__doc__,
        epilog="\n".join(["evaluations:", *summaries]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="+", choices=MODULES, metavar="EVALUATION")
    parser.add_argument(
        "--data", type=Path, default=data.default_folder(), metavar="FOLDER", help="default: $TFS_DATA, or ../shared"
    )
    options = parser.parse_args()
    try:
        results = [MODULES[name].passes(options.data) for name in options.names]
    except FileNotFoundError as error:
        print(f"{error.filename} is missing; name the data folder with --data or TFS_DATA", file=sys.stderr)
        return 2
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
