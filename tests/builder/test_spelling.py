"""Any text comes back from a built grammar, and from its file, as that very name or string."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.builder import GrammarBuilder, String
from tfs.builder.spelling import _keywords
from tfs.text.names import fold

KEYWORDS = _keywords().pattern.split("|")
MARKS = [
    *"\"`'%.,:;|&~#/\\{}[]<>()^_-“”„«\n\r\t \0\x85\u2028\ufeff\u0301İſßΣ3",
    ". ",
    "{x}",
    "\\n",
    "\r\n",
    "Ã¤",
    "\x1a",
]
texts = st.lists(st.sampled_from(MARKS) | st.sampled_from(KEYWORDS) | st.characters(codec="utf-8"), max_size=5).map(
    "".join
)


def check(text, folder):
    b, name = GrammarBuilder(), fold(text)
    b.type(text, under="thing_")
    b.constraint(text, {(text,): "string", "FIXED_": String(text)})
    b.members("relation_", ["from_", "to_"])
    b.constraint("relation_", {"SIGN_": "thing_"})
    b.word(text + "a", {"_type": text, (text,): text}, name=text, forms={text + "b": {}})
    b.word("a" + text, text)
    b.word("plain_", {(text,): text})
    b.phrase(text, text, [text, text], weight=1)
    b.start(text, text)
    b.language(text).type("own_")
    b.stage(text).rule({"_type": "from_", "SIGN_": text}, "to_", name=text)
    b.save(folder / "any.tfs")
    g = tfs.load(folder / "any.tfs", cache=False)
    assert g.fingerprint == b.compile().fingerprint
    assert {one.text for one in g.hierarchy.positions} == {name, "thing_", "relation_", "from_", "to_", "own_"}
    assert list(g.hierarchy.languages) == [name]
    assert {name, "fixed_", "sign_"} <= set(g.signature.features)
    language = g.internal.languages[None]
    first, second, _ = language.lexicon.entries
    assert (first.name, second.name) == (name, fold("a" + text))
    assert (first.forms[0].spelling, second.forms[0].spelling) == (text + "b", "a" + text)
    sign = g.instance("plain_")
    assert {sign[[feature]].value for feature in sign.features} == {text}
    assert [rule.name for rule in (*language.phrase_rules, *language.starts, *g.rules())] == [name] * 3


@settings(max_examples=25, derandomize=True, deadline=None)
@given(text=texts.filter(bool))
def test_any_text_is_a_name_a_spelling_and_a_string(tmp_path_factory, text):
    check(text, tmp_path_factory.getbasetemp())


@pytest.mark.slow
@pytest.mark.parametrize("text", [*KEYWORDS, *MARKS, "ſtart"], ids=ascii)
def test_each_keyword_and_mark(text, tmp_path):
    check(text, tmp_path)
