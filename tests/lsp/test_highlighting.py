"""The Pygments lexer and the TextMate grammar follow the language."""

import json
import re
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest
from pygments.token import Error, Keyword, Name

from tfs.lsp.keywords import CONNECTIVES, MARKERS, OPENERS, STAGE_OPTIONS
from tfs.lsp.outline import Outline
from tfs.lsp.pygments_lexer import TfsLexer

ROOT = Path(__file__).parents[2]
EXTENSION = ROOT / "editors" / "vscode"


def of_kind(text, kind):
    return [value for found, value in TfsLexer().get_tokens(text) if found is kind]


def test_keywords_are_those_of_the_language():
    lark = (ROOT / "tfs/language/language.lark").read_text(encoding="utf-8")
    keywords = set(re.findall(r"^[A-Z_]+(?:\.\d)?: /([a-z][a-z-]*).*/i$", lark, re.MULTILINE))
    assert {*OPENERS, *CONNECTIVES, *MARKERS, *STAGE_OPTIONS} == keywords
    rules = json.loads((EXTENSION / "syntaxes/tfs.tmLanguage.json").read_text(encoding="utf-8"))["repository"]
    kinds = {"opener": OPENERS, "connective": CONNECTIVES, "marker": MARKERS, "stage": STAGE_OPTIONS}
    for name, words in kinds.items():
        assert f"({'|'.join(words)})" in rules[name]["match"]


@pytest.mark.slow
def test_every_bundled_file_lexes_without_an_error():
    paths = [path for name in ("grammar", "hierarchy", "transfer", "examples") for path in (ROOT / name).rglob("*.tfs")]
    paths = [path for path in paths if path.stat().st_size < 50_000]  # the long lexicons repeat a few forms of entry
    assert len(paths) > 100
    for path in paths:
        text = path.read_text(encoding="utf-8")
        found = list(TfsLexer().get_tokens_unprocessed(text))
        assert "".join(value for _, _, value in found) == text
        assert [value for _, kind, value in found if kind is Error] == [], path


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("rule = if | or.  example < a.  in, as : set.", []),
        ("phrase a: b -> weight 2.  phrase a: b -> where c(d).", ["phrase", "weight", "phrase", "where"]),
        ("phrase a: b -> where, weight.  phrase a: b -> parse-only.", ["phrase", "phrase", "parse-only"]),
        ("RULE a[IN or] if b or c <=> in with [F x].", ["RULE", "if", "or", "with"]),
        ("example < a > -> not < b >.  example e: < not > -> nothing.", ["example", "not", "example", "nothing"]),
        ("stage repeat.  repeat < a.  rule repeat => repeat.", ["stage", "rule"]),
        ("stage a repeat in repeat.  stage b in de\nrepeat.", ["stage", "repeat", "in", "stage", "in", "repeat"]),
        ('word as = a weight 2 parse-only as p but "x". % rule a', ["word", "weight", "parse-only", "as", "but"]),
    ],
)
def test_a_word_is_a_keyword_only_in_its_place(text, keywords):
    assert of_kind(text, Keyword) == keywords


def test_features_are_told_by_their_place():
    assert of_kind("a :: [f.g < X, Y >, `h i` r(P, Q), j [k l]].", Name.Attribute) == ["f", "g", "`h i`", "j", "k"]
    assert of_kind("a $ b.", Error) == ["$"]


def test_a_slash_begins_a_default_unless_a_language_precedes_it():
    text = "a :: [F /b, G c & /de/d, H /[K /#x]]."
    assert (of_kind(text, Name.Namespace), of_kind(text, Name)) == (["de"], ["a", "b", "c", "d"])
    assert [m.language for m in Outline(text).mentions if m.role == "type"] == [None, None, None, "de"]


def test_a_signature_has_a_relation_and_types():
    text = "rule(list, a ; b) -> list."
    assert (of_kind(text, Name.Function), of_kind(text, Name)) == (["rule"], ["list", "a", "b", "list"])


def test_the_lexer_is_registered():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert EntryPoint("tfs", project["entry-points"]["pygments.lexers"]["tfs"], "pygments.lexers").load() is TfsLexer


def test_the_extension_names_its_files():
    manifest = json.loads((EXTENSION / "package.json").read_text(encoding="utf-8"))
    languages, grammars = manifest["contributes"]["languages"], manifest["contributes"]["grammars"]
    assert [language["extensions"] for language in languages] == [[".tfs"], [".tdl", ".mtr"]]
    for language, grammar in zip(languages, grammars, strict=True):
        assert json.loads((EXTENSION / grammar["path"]).read_text("utf-8"))["scopeName"] == grammar["scopeName"]
        assert json.loads((EXTENSION / language["configuration"]).read_text("utf-8"))["comments"]
        assert f'language: "{language["id"]}"' in (EXTENSION / manifest["main"]).read_text("utf-8")
    assert (EXTENSION / manifest["main"]).is_file()
