"""Translates the sentences of SOURCE-TARGET/PHENOMENON.txt, each as a test case of its own.

A line is `source | translation | another translation`. The best translation must be one of those listed, with the same
letter case and punctuation. In a translation, `{a/b}` stands for either a or b. A line that starts with `%` is a
comment, unless it starts with `% open:`. Such a line is known to fail, and its test fails once the translation is
right, so that the mark is taken off.
"""

import itertools
import re
from pathlib import Path

import pytest

import tfs

# The quick suite runs so many sentences of each file, so that its time stays the same as the files grow.
QUICK_SENTENCES = 3

OPEN = "% open:"
# Any other exception is a crash, and fails the test.
KNOWN_FAILURE = pytest.mark.xfail(strict=True, raises=(AssertionError, tfs.TranslationError), reason="marked as open")


def spelled_out(pattern):
    parts = re.split(r"\{([^{}]*)\}", pattern)
    choices = [part.split("/") if index % 2 else [part] for index, part in enumerate(parts)]
    return [re.sub("  +", " ", "".join(chosen)).strip() for chosen in itertools.product(*choices)]


def cases(file):
    source, target = file.parent.name.split("-")
    lines = enumerate(file.read_text(encoding="utf-8").splitlines(), 1)
    sentences = [(number, line) for number, line in lines if line.startswith(OPEN) or re.match(r"\s*[^%\s]", line)]
    for index, (number, line) in enumerate(sentences):
        text, *patterns = (column.strip() for column in line.removeprefix(OPEN).split("|"))
        if not patterns:
            raise ValueError(f"{file}:{number}: the line lists no translation")
        marks = [KNOWN_FAILURE] if line.startswith(OPEN) else []
        if index >= QUICK_SENTENCES:
            marks.append(pytest.mark.slow)
        yield pytest.param(source, target, text, patterns, id=f"{file.parent.name}/{file.name}:{number}", marks=marks)


CASES = [case for file in sorted(Path(__file__).parent.glob("*-*/*.txt")) for case in cases(file)]


@pytest.mark.parametrize(("source", "target", "text", "patterns"), CASES)
def test_the_best_translation_is_a_listed_one(source, target, text, patterns):
    best = str(tfs.translate(text, source=source, to=target))
    is_listed = any(best in spelled_out(pattern) for pattern in patterns)
    assert is_listed, f"{text!r} gave {best!r}, not {' | '.join(patterns)}"
