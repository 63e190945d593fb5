"""Warns of type names that are probably misspelt. A typo in an axiom raises no error, but declares a new type."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

from tfs.errors import Diagnostic
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import Hierarchy
from tfs.text.files import Files, is_tdl
from tfs.text.lazy_patterns import lazy_pattern
from tfs.text.names import fold
from tfs.text.tokens import COMMENT, NAME, QUOTED_NAME, STRING

# Shorter names are one letter apart by chance too often.
_SHORTEST = 4
_NAMES = lazy_pattern(f"{STRING}|{COMMENT}|#{NAME}|({QUOTED_NAME}|{NAME})")


def likely_misspellings(files: Files, hierarchy: Hierarchy, members: set[Name]) -> list[Diagnostic]:
    """Return a warning for each name that occurs only once and is one typo away from another name of its language.

    The `members`, which are declared with `:`, get no warning: a lexicon names each word once, and many are alike.
    """
    counts = Counter(fold(name.strip("`")) for source in files.sources for name in _NAMES.findall(source.text))
    suspects = [name for name in hierarchy.positions if counts[name.text] == 1 and name not in members]
    # TDL needs no such warning, since a misspelt name is an error there.
    suspects = [name for name in suspects if not is_tdl(hierarchy.positions[name].source)]
    if not suspects:
        return []
    neighbours: dict[str, list[Name]] = defaultdict(list)
    for name in hierarchy.positions:
        for key in _deletion_variants(name.text):
            neighbours[key].append(name)
    found = []
    for name in suspects:
        close = [
            other
            for key in sorted(_deletion_variants(name.text))
            for other in neighbours[key]
            if other.language in (None, name.language)
            and _is_typo(name.text, other.text)
            and not _in_one_statement(name, other, hierarchy)
        ]
        if close:
            meant = max(close, key=lambda other: counts[other.text])
            message = f"{hierarchy.spelling(name)} occurs only once"
            hint = f"did you mean {hierarchy.spelling(meant)}?"
            found.append(Diagnostic(message, hierarchy.positions[name], hint, severity="warning", code="misspelling"))
    return found


def _deletion_variants(text: str) -> set[str]:
    """Return a name and each way to drop one of its letters. Names that are one typo apart share such a variant."""
    return {text, *(text[:n] + text[n + 1 :] for n in range(len(text)))} if len(text) >= _SHORTEST else set()


def _is_typo(a: str, b: str) -> bool:
    """Tell whether one letter is added, dropped or replaced, or two are swapped. A difference in digits is no typo."""
    start = next((n for n, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    x, y = a[start:], b[start:]
    if a == b or re.sub(r"\d", "", a) == re.sub(r"\d", "", b):
        return False
    if start == 0 and len(a) == len(b) == _SHORTEST and x[1:] == y[1:]:  # short words rhyme by chance
        return False
    return x[1:] in (y, y[1:]) or x == y[1:] or (x[:2] == y[1::-1] and x[2:] == y[2:])


def _in_one_statement(a: Name, b: Name, hierarchy: Hierarchy) -> bool:
    """Tell whether one statement introduces both names, in which case they are meant to differ."""
    ours, theirs = hierarchy.positions[a], hierarchy.positions[b]
    start, end = sorted((ours.offset, theirs.offset))
    return ours.source is theirs.source and "." not in ours.source.text[start:end]
