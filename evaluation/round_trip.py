"""Check that an English translation stays the same when it is translated back and forward again.

The inputs are the German cases of the tier "core" in cases/de-en.jsonl. Letter case and punctuation do not count.
"""

from __future__ import annotations

import re
from pathlib import Path

import tfs
from evaluation.data import count_faultless, read_cases

NEEDED_PERCENT = 90
LIMITS = tfs.Limits(seconds=10)


def words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())


def fault(text: str, context: dict[str, str]) -> str | None:
    """The texts of a trip that does not come back to its first translation."""
    texts = [text]
    lasting = {key: value for key, value in context.items() if key != "previous"}  # that is in the source language
    try:
        for source, target, known in (("de", "en", context), ("en", "de", lasting), ("de", "en", context)):
            translator = tfs.Translator.bundled(source, target)
            texts.append(next(translator.translations(texts[-1], context=known, limits=LIMITS)))
    except tfs.Error as error:
        return " => ".join([*texts, str(error).splitlines()[0]])
    return None if words(texts[1]) == words(texts[3]) else " => ".join(texts)


def passes(folder: Path) -> bool:
    """Print each trip that ends in another translation, and the share of those that do not."""
    cases = read_cases(folder / "cases/de-en.jsonl")
    chosen = [case for case in cases if case["tier"] == "core" and case.get("from", "de") == "de"]
    same = count_faultless(fault(case["input"], case.get("context") or {}) for case in chosen)
    share = 100 * same / max(len(chosen), 1)
    print(f"round trip: {same} of {len(chosen)} come back the same, {share:.1f}%")
    return share >= NEEDED_PERCENT
