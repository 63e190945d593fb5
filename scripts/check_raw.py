"""Check that partial translation gives output for transcribed speech.

CASES holds one JSON object a line, with "input", "tier" and perhaps "context". The exit status is 1 if a case
of the tier "raw" has no piece that is translated, or if there is no such case.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

import tfs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="?", type=Path, default=Path("../shared/cases/de-en.jsonl"))
    lines = parser.parse_args().cases.read_text(encoding="utf-8").splitlines()
    cases = [case for case in map(json.loads, lines) if case["tier"] == "raw"]
    translator = tfs.Translator.bundled("de", "en")
    answered = complete = left = total = 0
    for case in cases:
        best = next(translator.translations(case["input"], context=case.get("context"), partial=True))
        print(f"{case['input']}\n    {best}", flush=True)
        answered += any(segment.sentence is not None for segment in best.segments)
        complete += best.complete
        left += sum(len(segment.text.split()) for segment in best.segments if segment.sentence is None)
        total += len(case["input"].split())
    print(f"{answered} of {len(cases)} have output, {complete} are complete; {left} of {total} words stay in brackets")
    return int(not cases or answered < len(cases))


if __name__ == "__main__":
    sys.exit(main())
