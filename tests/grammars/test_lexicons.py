"""What the lexicons state in two places must agree."""

import re
from pathlib import Path

import pytest

import tfs

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("target", ["en", "fr"])
def test_the_two_nouns_of_a_rule_have_compatible_sorts(target):
    """Otherwise the generator finds no word for the result of the rule."""
    grammar = tfs.load(f"transfer/de-{target}")
    sorts = {}
    for language in ("de", target):
        text = (ROOT / f"grammar/{language}/lexicon/nouns.tfs").read_text(encoding="utf-8")
        entry = r'^word ("[^"]+"|\S+)(?: (\S+))? : [^=]*= \w+\((?:\w+\(\), |masc, |fem, )?([^,\n]*?)\)[ .\n]'
        for spelling, name, sort in re.findall(entry, text, re.MULTILINE):
            sorts.setdefault((language, name or spelling.strip('"').lower()), []).append(sort)
    text = (ROOT / f"transfer/de-{target}/lexicon/nouns.tfs").read_text(encoding="utf-8")
    rules = re.findall(r"^rule (\w+) (?:<=>|->|<-) (\w+)\.", text, re.MULTILINE)
    pairs = {rule: (sorts.get(("de", rule[0])), sorts.get((target, rule[1]))) for rule in rules}
    pairs = {rule: tuple(" ; ".join(side) for side in pair) for rule, pair in pairs.items() if all(pair)}
    assert len(pairs) > 1500
    clashing = {pair for pair in set(pairs.values()) if tfs.unify(*map(grammar.term, pair)) is None}
    assert {rule: pair for rule, pair in pairs.items() if pair in clashing} == {}


def test_the_class_of_a_french_noun_agrees_with_its_gender():
    text = (ROOT / "grammar/fr/lexicon/nouns.tfs").read_text(encoding="utf-8")
    entries = re.findall(r"^word (.+?) : ([^=]+)= \w+\((masc|fem)\b", text, re.MULTILINE)
    assert len(entries) > 1500
    assert [word for word, classes, gender in entries if ("feminine_noun" in classes) != (gender == "fem")] == []


def test_each_word_of_a_class_has_a_clause_in_the_table_for_that_class():
    grammar = tfs.load("transfer/de-fr")
    text = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "grammar/de/lexicon").glob("*.tfs"))
    for word_class, table in [("sensation_noun", "verb_of_feeling"), ("motion_manner_verb", "manner_of")]:
        words = re.findall(rf"^word (?:\S+ )?(\w+) : [^=]*\b{word_class}\b", text, re.MULTILINE)
        assert len(words) > 5
        assert [word for word in words if not list(grammar.query(f"{table}(de/{word})"))] == []
