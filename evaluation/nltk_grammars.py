"""NLTK's own feature grammars: our trees and sentences beside those of NLTK's FeatureChartParser.

Each grammar that NLTK loads is tried on sentences that we generate, which NLTK must accept, on sentences that ignore
all features, and on sentences with a word changed, dropped or moved. The trees must be the same, with the same labels.
Only the numbers at the ends of variables may differ, since NLTK renumbers its variables at each step.
"""

from __future__ import annotations

import itertools
import random
import re
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tfs

MOST_REFUSED = 3
SAMPLE = 14
"""How many sentences of each kind are tried for a grammar."""
LONGEST = 9


def passes(folder: Path) -> bool:
    from nltk.grammar import FeatureGrammar
    from nltk.sem.drt import DrtParser

    loaded = refused = sentences = trees = faults = 0
    for name, text in _grammars(folder / "corpus" / "nltk.tar.xz"):
        try:
            theirs = FeatureGrammar.fromstring(text, logic_parser=DrtParser() if "DRS(" in text else None)
        except ValueError:
            continue
        loaded += 1
        try:
            ours = tfs.loads(text, name=name)
        except tfs.GrammarError as error:
            print(error)
            refused += 1
            continue
        for count, fault in _comparisons(ours, theirs):
            sentences, trees, faults = sentences + 1, trees + count, faults + bool(fault)
            if fault:
                print(f"{name}: {fault}", flush=True)
    print(f"NLTK loads {loaded} grammars, of which we refuse {refused}", end="; ")
    print(f"{sentences - faults} of {sentences} sentences have NLTK's trees, {trees} in all")
    return refused <= MOST_REFUSED and trees > 0 and not faults


def _grammars(archive: Path) -> Iterator[tuple[str, str]]:
    with tarfile.open(archive) as files:
        for member in sorted(files.getmembers(), key=lambda member: member.name):
            if member.name.endswith(".fcfg") and (file := files.extractfile(member)):
                yield Path(member.name).name, file.read().decode()


def _comparisons(ours: tfs.Grammar, theirs: Any) -> Iterator[tuple[int, str | None]]:
    """For each sentence, yield the number of NLTK's trees, and any difference from ours."""
    from nltk.parse import FeatureChartParser

    parser, chance = FeatureChartParser(theirs), random.Random(0)
    listed = [tuple(text.split()) for text in ours.sentences(n=300)]
    generated = chance.sample(listed, min(SAMPLE, len(listed)))
    drawn = (_drawn(theirs, theirs.start(), chance, 7) for _ in range(50 * SAMPLE))
    unchecked = list(itertools.islice((words for words in drawn if words and len(words) <= LONGEST), 2 * SAMPLE))
    vocabulary = sorted({word for rule in theirs.productions() for word in rule.rhs() if isinstance(word, str)})
    spoilt = [_spoilt(words, vocabulary, chance) for words in generated]
    for words in dict.fromkeys([*generated, *unchecked, *spoilt]):
        if len(words) > LONGEST:
            continue
        expected = sorted(map(_text, parser.parse(list(words))))
        found = sorted(_text(parse.to_nltk()) for parse in ours.parse(words))
        if found != expected:
            yield len(expected), f"{' '.join(words)}\n  NLTK: {expected}\n  tfs:  {found}"
        elif words in generated and not expected:
            yield 0, f"NLTK rejects the generated sentence {' '.join(words)}"
        else:
            yield len(expected), None


def _drawn(grammar: Any, symbol: Any, chance: random.Random, depth: int) -> tuple[str, ...] | None:
    """Return the words of a random tree whose features need not agree, or None if the tree grows too deep."""
    if isinstance(symbol, str):
        return (symbol,)
    if not depth or not (productions := grammar.productions(lhs=symbol)):
        return None
    words: tuple[str, ...] = ()
    for daughter in chance.choice(productions).rhs():
        if (more := _drawn(grammar, daughter, chance, depth - 1)) is None:
            return None
        words += more
    return words


def _spoilt(words: tuple[str, ...], vocabulary: list[str], chance: random.Random) -> tuple[str, ...]:
    at = chance.randrange(len(words))
    before, after = words[:at], words[at + 1 :]
    return chance.choice([(*before, chance.choice(vocabulary), *after), before + after, (*before, *after, words[at])])


def _text(tree: Any) -> str:
    """Write a tree with the variables of each label numbered from left to right, so that their sharing still shows."""
    if isinstance(tree, str):
        return tree
    numbers: dict[str, int] = {}
    label = re.sub(
        r"([?@][a-z]+|\b[zeF](?=\d))\d*",
        lambda found: f"{found[1]}{numbers.setdefault(found[0], len(numbers))}",
        repr(tree.label()),
    )
    return f"({label} {' '.join(map(_text, tree))})"
