"""The REPP tokenizer, with PyDelphin's as the oracle."""

import importlib

import pytest
import regex
from hypothesis import given
from hypothesis import strategies as st

import tfs
from tfs.tdl.runtime.repp import Repp


@pytest.fixture(scope="module")
def tokenizer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repp")
    (folder / "types.tdl").write_text("")
    (folder / "config.tdl").write_text(
        'grammar-top := "types.tdl".  preprocessor := main.rpp.  preprocessor-modules := other.rpp.'
    )

    def load(rules, other=""):
        (folder / "main.rpp").write_text(rules)
        (folder / "other.rpp").write_text(other)
        return Repp(tfs.load(folder / "config.tdl").internal.catalogue._model).words

    return load


@pytest.fixture(scope="module")
def oracle():
    dialect = regex.DEFAULT_VERSION
    module = importlib.import_module("delphin.repp")
    regex.DEFAULT_VERSION = dialect  # the import changes it for the whole process, which breaks NLTK
    return module.REPP


RULES = [
    "!^(.+)$\t \\1 ",
    "! +\t ",
    "!([^ ])([,)]) \t\\1 \\2 ",
    "!(a)(b)\t\\2\\1",
    "!\\(\t",
    "!(^| )b\t\\1cc",
    "!-\t - ",
    "#{n}\n!([^ ])([,)])( |$)\t\\1 \\2\\3\n#\n>{n}",
    ">{n}\n#{n}\n!aa\ta\n#",
    ">other",
    "; a comment",
]


@given(st.lists(st.sampled_from(RULES), max_size=6), st.lists(st.text("ab ,()-", max_size=12), min_size=3, max_size=3))
def test_the_tokens_are_those_of_pydelphin(tokenizer, oracle, rules, sentences):
    text, other = "\n".join([":[ ]+", *(rule.format(n=n) for n, rule in enumerate(rules))]), "!,\t, "
    ours = tokenizer(text, other)
    theirs = oracle.from_string(text, modules={"other": oracle.from_string(other)}, active=["other"])
    for sentence in sentences:
        assert [form for form, _, _ in ours(sentence)] == [token.form for token in theirs.tokenize(sentence).tokens]
        assert all(0 <= start <= end <= len(sentence) for _, start, end in ours(sentence))


@pytest.mark.parametrize("rule", ["!-\t ", "!(.)-(.)\t\\1 - \\2", "!b\tc"])
def test_masks_are_those_of_pydelphin(tokenizer, oracle, rule):
    text, sentence = f":[ ]+\n=a-b\n=b-b\n{rule}", "ca-bc c-b a-b-b"
    expected = [token.form for token in oracle.from_string(text).tokenize(sentence).tokens]
    assert [form for form, _, _ in tokenizer(text)(sentence)] == expected


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("!(.)(n)'(t) \t\\1 \\2’\\3 ", "isn't it", "is=is n’t=n't it=it"),
        ("#1\n!([^ ])([,)])( |$)\t\\1 \\2\\3\n#\n>1", "a), b", "a=a )=) ,=, b=b"),
        ("!<(b)>(x)?(.)\t\\1\\2 \\3", "<b>c d", "b=b c=c d=d"),
        ("!(x)?e\t\\1", "bed", "bd=bed"),
        ("![[*]\t ", "a[b*c", "a=a b=b c=c"),
        ("!&amp;\t&", "a &amp; b", "a=a &=&amp; b=b"),
        ("!(?P<stem>.)~\t\\g<stem>\\t\\\\", "a~", "a=a \\=~"),
        ("!(?r)e\tx", "ere", "xrx=ere"),
        ("=a-b\n!-\t", "a-b c-d", "a-b=a-b cd=c-d"),
        ("=a-b\n!([ab]+)\t\\1 ", "ca-bc", "ca-b=ca-b c=c"),  # PyDelphin splits the masked text here
        (":,| ", "a,b c", "a=a b=b c=c"),
    ],
)
def test_each_token_keeps_its_characters(tokenizer, rules, text, expected):
    assert " ".join(f"{form}={text[start:end]}" for form, start, end in tokenizer(rules)(text)) == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("!c   d", "the rule !c   d needs a tab"),
        ("!e\t\\9", "the group 9, which the pattern lacks"),
        ("=(", "the regular expression is faulty"),
        (":x", "only one separator"),
        ("#", "expected # with a new number"),
        (">2", "#2 is never defined"),
        ("?", "a line must start with"),
    ],
)
def test_a_fault_is_reported_at_its_line(tokenizer, line, message):
    with pytest.raises(tfs.GrammarError, match=f"main.rpp:2:1: error: this is not REPP: .*{message}"):
        tokenizer(f":[ ]+\n{line}\n")


@pytest.mark.parametrize(("rules", "other"), [("#1\n>1\n#\n>1", ""), (">other", ">other"), ("<main.rpp", "")])
def test_endless_calls_and_inclusions_are_faults(tokenizer, rules, other):
    with pytest.raises(tfs.GrammarError, match="over 100 deep"):
        tokenizer(rules, other)("a")


def test_a_group_that_never_comes_to_rest_is_stopped(tokenizer):
    with pytest.raises(tfs.LimitError, match=r"main.rpp:2: the rule !a loops"):
        tokenizer("#1\n!a\taa\n#\n>1\n")("a")
