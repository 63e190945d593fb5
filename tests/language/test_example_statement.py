import pytest

import tfs
from tfs.language import compiler
from tfs.load import notations

BASE = "relation :: [A top].  language de. a : relation.  language en. b : relation.  transfer de <=> en.\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("example a -> b.", [(None, ("de", "en"), "best", {})]),
        ("Example one: < a > <- < b >.", [("one", ("en", "de"), "best", {})]),
        (
            "example < a[A #x], a > <=> also < b >.",
            [(None, ("de", "en"), "also", {}), (None, ("en", "de"), "best", {})],
        ),
        ('example 3: "A." -> NOT "B.".', [("3", ("de", "en"), "not", {})]),
        ("example nothing <- b.", [(None, ("en", "de"), "nothing", {})]),
        ("example a -> `nothing`.", [(None, ("de", "en"), "best", {})]),
        ("example % why\n not -> also.", [(None, ("de", "en"), "best", {})]),
        ('example "A" -> nothing in k "v", l w.', [(None, ("de", "en"), "nothing", {"k": "v", "l": "w"})]),
    ],
)
def test_forms(text, expected):
    assert [
        (e.name, e.languages, e.output.claim, e.context) for e in tfs.loads(BASE + text).internal.examples
    ] == expected


@pytest.mark.parametrize(
    "text",
    [
        "example < t.",
        "example < t % a, b >\n & u.",
        "example < `a>b`.",
        "example, other < t.",
        "example % a comment\n = a | b.",
        "example : t.",
        "example :: [F top].",
        "example | examples | example-1.",
        "example < t.  example (#x) := #x.  example(#x, #y) := example.",
    ],
)
def test_example_is_still_a_name(text):
    grammar = tfs.loads(text)
    assert str(grammar.type("example")) == "example"
    assert not grammar.internal.examples


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("example a => b.", 11, "cannot have =>"),
        ("example not a -> b.", 9, "input side"),
        ("example a <=> nothing.", 15, "input side"),
        ('example "A", "B" -> b.', 9, "one quoted text"),
        ("example a -> 3.", 14, "one quoted text"),
        ("example a -> b in k v, k w.", 24, "k twice"),
    ],
)
def test_faults(text, column, message):
    with pytest.raises(tfs.GrammarError, match=message) as caught:
        tfs.loads(BASE + text)
    position = caught.value.diagnostics[0].position
    assert (position.line, position.column) == (2, column)


def test_examples_survive_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(notations, "_SECONDS_WORTH_CACHING", -1)
    (tmp_path / "g.tfs").write_text(BASE + "example one: a -> b.")
    tfs.load(tmp_path / "g.tfs")
    monkeypatch.delattr(compiler, "_compile")
    assert [(e.name, e.position.line) for e in tfs.load(tmp_path / "g.tfs").internal.examples] == [("one", 2)]
