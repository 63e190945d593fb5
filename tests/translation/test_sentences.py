"""Runs the sentences of SOURCE-TARGET/*.txt, which are model-written.

A line is `source | translation | another translation`, and the best translation must be one of those listed. Case and
punctuation do not count, `{a/b}` stands for either a or b, and `%` starts a comment. The files round-N.txt were
written without sight of the grammars; their lines that start with `% open:` do not get a listed translation.
"""

import itertools
import re
from pathlib import Path

import pytest

import tfs

FILES = sorted(Path(__file__).parent.glob("*/*.txt"))


def words(text):
    return re.findall(r"\w+", text.lower())


def spelled_out(patterns):
    for pattern in patterns:
        parts = re.split(r"\{([^{}]*)\}", pattern)
        choices = [part.split("/") if index % 2 else [part] for index, part in enumerate(parts)]
        yield from map("".join, itertools.product(*choices))


def case(file):
    marks = [pytest.mark.slow] if file.stem.startswith("round") else []
    return pytest.param(file, id=f"{file.parent.name}/{file.stem}", marks=marks)


@pytest.mark.parametrize("file", [case(file) for file in FILES])
def test_the_best_translation_is_a_listed_one(file):
    source, target = file.parent.name.split("-")
    misses = []
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
        text, *accepted = (column.strip() for column in re.sub(r"(^| )%.*", "", line).split("|"))
        if not text:
            continue
        try:
            best = tfs.translate(text, source=source, to=target)
        except tfs.TranslationError as error:
            misses.append(f"{file.name}:{number}: {text} {error.diagnostics[0].message}")
        else:
            if words(best) not in map(words, spelled_out(accepted)):
                misses.append(f"{file.name}:{number}: {text} gave {best!r}, not {' or '.join(map(repr, accepted))}")
    assert not misses, "\n".join(misses)
