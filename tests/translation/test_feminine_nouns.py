"""The class that gives French pronouns their gender agrees with the French lexicon."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def text_of(folder):
    return "\n".join(path.read_text(encoding="utf-8") for path in sorted((ROOT / folder).rglob("*.tfs")))


def test_a_listed_noun_has_a_feminine_translation_and_no_such_noun_is_missing():
    entries = re.findall(r'^word ("[^"]+"|\S+)(?: (\S+))? : noun = \w+\(fem\b', text_of("grammar/fr"), re.MULTILINE)
    feminine = {name or spelling.strip('"').lower() for spelling, name in entries}
    rules = re.findall(r"^rule (\w+) (?:<=>|->) (\w+)\.", text_of("transfer/de-fr"), re.MULTILINE)
    declaration = (ROOT / "transfer/de-fr/feminine-nouns.tfs").read_text(encoding="utf-8").split("\n\n")[-1]
    listed = set(re.findall(r"\w+", declaration.split("<")[0]))
    assert "brief" in listed
    assert listed == {german for german, french in rules if french in feminine}
