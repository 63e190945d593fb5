"""Translate the French of the core cases in cases/de-fr.jsonl back to German.

The input is the first accepted translation of each case. A result is right if it is complete, and if either it has the
words of the German original, or its own French translation is an accepted one.
Letter case and punctuation do not count.
"""

from __future__ import annotations

from pathlib import Path

import tfs
from evaluation.data import Case, count_faultless, read_cases
from evaluation.round_trip import words

NEEDED_PERCENT = 92


def fault(case: Case) -> str | None:
    """The texts of a case whose German is missing or is not shown to be right."""
    texts = [case["accept"][0]]
    try:
        german = tfs.translate(texts[0], source="fr", to="de")
        texts.append(str(german))
        if not german.complete:
            return " => ".join([*texts, "incomplete"])
        if words(texts[1]) == words(case["input"]):
            return None
        texts.append(str(tfs.translate(texts[1], source="de", to="fr", context=case.get("context"))))
    except tfs.Error as error:
        return " => ".join([*texts, str(error).splitlines()[0]])
    return None if words(texts[2]) in map(words, case["accept"]) else " => ".join(texts)


def passes(folder: Path) -> bool:
    """Print each case that fails, and the share of those that do not."""
    chosen = [case for case in read_cases(folder / "cases/de-fr.jsonl") if case["tier"] == "core"]
    right = count_faultless(map(fault, chosen))
    share = 100 * right / max(len(chosen), 1)
    print(f"French to German: {right} of {len(chosen)} are right, {share:.1f}%")
    return share >= NEEDED_PERCENT
