"""The two nouns of a word-for-word rule must have sorts in common, or the generator finds no word for the result."""

import re
from pathlib import Path

import pytest

import tfs

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("target", ["en", "fr"])
def test_the_two_nouns_of_a_rule_have_compatible_sorts(target):
    grammar = tfs.load(f"transfer/de-{target}")
    sorts = {}
    for language in ("de", target):
        text = (ROOT / f"grammar/{language}/lexicon/nouns.tfs").read_text(encoding="utf-8")
        entry = r'^word ("[^"]+"|\S+)(?: (\S+))? : noun[^=]*= \w+\((?:\w+\(\), |masc, |fem, )?([^,\n]*?)\)[ .\n]'
        for spelling, name, sort in re.findall(entry, text, re.MULTILINE):
            sorts.setdefault((language, name or spelling.strip('"').lower()), []).append(sort)
    text = (ROOT / f"transfer/de-{target}/lexicon/nouns.tfs").read_text(encoding="utf-8")
    rules = re.findall(r"^rule (\w+) (?:<=>|->|<-) (\w+)\.", text, re.MULTILINE)
    pairs = {rule: (sorts.get(("de", rule[0])), sorts.get((target, rule[1]))) for rule in rules}
    pairs = {rule: tuple(" ; ".join(side) for side in pair) for rule, pair in pairs.items() if all(pair)}
    assert len(pairs) > 1500
    clashing = {pair for pair in set(pairs.values()) if tfs.unify(*map(grammar.term, pair)) is None}
    assert {rule: pair for rule, pair in pairs.items() if pair in clashing} == {}
