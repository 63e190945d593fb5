"""Translate the core cases of two papers by each paper's own recursive strategy.

The Demonstrator's cases in cases/de-en.jsonl are translated by recursion over signs, and all of cases/de-fr.jsonl by
recursion over dependence structures. A case passes if its best translation is an accepted one.
"""

from __future__ import annotations

import re
from pathlib import Path

import tfs
from evaluation.data import Case, read_cases

# The strategy, the target language, how the source of its cases begins, and the share of the cases that must pass.
SUITES = [("signs", "en", "Demonstrator", 0.98), ("dependence", "fr", "", 0.98)]

FULL_FORMS = {
    r"\bwon't": "will not",
    r"\bcan't|\bcannot": "can not",
    r"\blet's": "let us",
    r"n't\b": " not",
    r"'ll\b": " will",
    r"'d\b": " would",
    r"'m\b": " am",
    r"'re\b": " are",
    r"'ve\b": " have",
    r"\b(it|that|there|what|he|she)'s\b": r"\1 is",
}


def words(sentence: str, language: str) -> list[str]:
    """The words of a sentence, without case, punctuation or English contractions."""
    text = sentence.lower().replace("’", "'")
    for contraction, full_form in FULL_FORMS.items() if language == "en" else ():
        text = re.sub(contraction, full_form, text)
    return re.findall(r"\w+", text)


def fault(case: Case, strategy: str, target: str) -> str | None:
    """What is wrong with the best translation of a case, or None if it is accepted."""
    source, target = case.get("from", "de"), case.get("to", target)
    try:
        best = tfs.translate(case["input"], source=source, to=target, context=case.get("context"), strategy=strategy)
    except tfs.Error as error:
        return str(error)
    if words(best, target) in [words(accepted, target) for accepted in case["accept"]]:
        return None
    return f"gives {str(best)!r}, not {case['accept'][0]!r}"


def passes(folder: Path) -> bool:
    """Print each case that fails, and the score of each strategy."""
    verdicts = []
    for strategy, target, paper, least in SUITES:
        cases = read_cases(folder / f"cases/de-{target}.jsonl")
        cases = [case for case in cases if case["tier"] == "core" and case["source"].startswith(paper)]
        passed = len(cases)
        for case in cases:
            if (found := fault(case, strategy, target)) is not None:
                print(f"{case['id']} {case['input']}\n    {found}", flush=True)
                passed -= 1
        print(f"strategies: {strategy} translates {passed} of {len(cases)}, and must reach {least:.0%}")
        verdicts.append(bool(cases) and passed >= least * len(cases))
    return all(verdicts)
