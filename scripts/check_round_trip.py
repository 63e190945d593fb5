"""Translate each case, then back, then forward again, and count how often the two translations are the same.

CASES holds one JSON object a line, with "input", "tier" and perhaps "context". Case and punctuation do not count.
The exit status is 1 if the share is below --need.
"""

from __future__ import annotations

import argparse
import json
import re
import sys
from pathlib import Path

import tfs


def words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())


def fault(text: str, context: dict[str, str], source: str, target: str, limits: tfs.Limits) -> str | None:
    """The texts of a trip that does not come back to its first translation."""
    texts = [text]
    lasting = {key: value for key, value in context.items() if key != "previous"}  # that is in the source language
    try:
        for a, b, known in ((source, target, context), (target, source, lasting), (source, target, context)):
            texts.append(next(tfs.Translator.bundled(a, b).translations(texts[-1], context=known, limits=limits)))
    except tfs.Error as error:
        return " => ".join([*texts, str(error).splitlines()[0]])
    return None if words(texts[1]) == words(texts[3]) else " => ".join(texts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="?", type=Path, default=Path("../shared/cases/de-en.jsonl"))
    parser.add_argument("--from", dest="source", default="de")
    parser.add_argument("--to", dest="target", default="en")
    parser.add_argument("--tier", default="core")
    parser.add_argument("--need", type=float, default=70, metavar="PERCENT")
    parser.add_argument("--timeout", type=float, default=2, metavar="SECONDS", help="for each stage of a translation")
    options = parser.parse_args()
    limits = tfs.Limits(seconds=options.timeout)
    cases = map(json.loads, options.cases.read_text(encoding="utf-8").splitlines())
    chosen = [one for one in cases if one["tier"] == options.tier and one.get("from", options.source) == options.source]
    same = 0
    for case in chosen:
        found = fault(case["input"], case.get("context") or {}, options.source, options.target, limits)
        same += found is None
        if found:
            print(found, flush=True)
    share = 100 * same / max(len(chosen), 1)
    print(f"{same} of {len(chosen)} come back the same: {share:.1f}%")
    return int(not chosen or share < options.need)


if __name__ == "__main__":
    sys.exit(main())
