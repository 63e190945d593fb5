"""The examples `hpsg` and `termin`."""

import json
from pathlib import Path

import pytest

import tfs

EXAMPLES = Path(__file__).parents[2] / "examples"
hpsg = tfs.load(EXAMPLES / "hpsg/english.tfs")
termin = tfs.load(EXAMPLES / "termin/termin.tfs")


@pytest.mark.parametrize(
    "sentence",
    [
        *["she sleeps", "I sleep", "they see her", "the sheep sleep", "the sheep sleeps", "she can sleep"],
        *["she gives them a dog", "you think these dogs can see a sheep"],
        *["*she sleep", "*they sleeps", "*a dogs sleep", "*these sheep sleeps", "*her sleeps", "*I see she"],
        *["*she sleeps her", "*she sees", "*she gives them", "*she can sleeps", "*dog sleeps", "*I think she sleep"],
    ],
)
def test_hpsg(sentence):
    words = sentence.lstrip("*").split()
    parses = hpsg.query(f"sentence(< {json.dumps(words)[1:-1]} >)")
    assert [[word.value for word in solution["PHON"].elements()] for solution in parses] == (
        [] if "*" in sentence else [words]
    )


def test_hpsg_fills_a_gap():
    parses = hpsg.query('sentence(< "these", "sheep", _ >)')
    assert [solution["PHON"].elements()[2].value for solution in parses] == ["sleep"]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("ausmachen[ARG3 #x]", ["appointment make", "date fix"]),
        ("ausmachen[ARG3 #x & point]", ["date fix"]),
        ("absagen[ARG3 #x]", ["appointment cancel"]),
        ("frei[INST #x]", ["free slot"]),
        ("vergessen[ARG3 #x]", ["appointment forget"]),
    ],
)
def test_termin_follows_the_verb(source, expected):
    results = list(termin.transfer(f"< termin[INST #x], {source} >"))
    assert [" ".join(sorted(str(relation.type) for relation in result.target)) for result in results] == expected
    for result in results:
        back = next(termin.transfer(result.target, reverse=True)).target
        assert {str(solution.type) for solution in back} == {"termin", source.partition("[")[0]}


def test_the_examples_have_no_warnings():
    assert hpsg.check(rules=True) == termin.check() == []
