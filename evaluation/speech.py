"""Check that partial translation gives output for transcribed speech.

Each case of the tier "raw" in cases/de-en.jsonl must have at least one piece that is translated.
"""

from __future__ import annotations

from pathlib import Path

import tfs
from evaluation.data import read_cases


def passes(folder: Path) -> bool:
    """Print each partial translation, and how much of the speech stays untranslated."""
    cases = [case for case in read_cases(folder / "cases/de-en.jsonl") if case["tier"] == "raw"]
    translator = tfs.Translator.bundled("de", "en")
    answered = complete = left = total = 0
    for case in cases:
        best = next(translator.translations(case["input"], context=case.get("context"), partial=True))
        print(f"{case['input']}\n    {best}", flush=True)
        answered += any(segment.sentence is not None for segment in best.segments)
        complete += best.complete
        left += sum(len(segment.text.split()) for segment in best.segments if segment.sentence is None)
        total += len(case["input"].split())
    print(f"speech: {answered} of {len(cases)} have output, {complete} are complete")
    print(f"speech: {left} of {total} words stay in brackets")
    return 0 < answered == len(cases)
