"""The commands with an `.fcfg` grammar."""

import json
from pathlib import Path

import pytest

GRAMMAR = """S -> NP[NUM=?n] VP[NUM=?n] | Np
NP[NUM=sg] -> 'Kim'
NP[NUM=pl, num=x] -> 'the' 'dogs'
VP[NUM=sg] -> 'sleeps'
VP[NUM=pl] -> 'sleep'
"""


@pytest.fixture
def tfs(run):
    Path("g.fcfg").write_text(GRAMMAR, encoding="utf-8")
    return lambda *arguments: run(*arguments, grammar="g.fcfg")


def test_parse_prints_labels_and_names_an_unknown_word(tfs):
    result = tfs("parse", "Kim sleeps", "Kim Sleeps")
    assert (result.exit_code, result.stdout) == (1, "(S[] (NP[NUM='sg'] Kim) (VP[NUM='sg'] sleeps))\n")
    assert '1:5: error: unknown word "Sleeps"' in result.stderr


def test_generate_lists_sentences(tfs):
    assert tfs("generate", "--depth", "3").stdout == tfs("generate", "--all").stdout == "Kim sleeps\nthe dogs sleep\n"
    assert tfs("generate", "--depth", "3", "-n", "1").stdout == "Kim sleeps\n"
    assert json.loads(tfs("generate", "--json", "NP[NUM=pl]").stdout)["results"] == ["the dogs"]
    assert "has no phrase up to the depth 2" in tfs("generate", "--depth", "2").stderr


def test_another_notation_takes_no_depth(run):
    result = run("generate", "--depth", "3")
    assert (result.exit_code, "is no .fcfg grammar" in result.stderr) == (2, True)


def test_check_warns_of_slips(tfs):
    output = tfs("check").output
    assert "g.fcfg:1:30: warning: no production has Np on its left side" in output
    assert "g.fcfg:3:1: warning: num and NUM are two features" in output


def test_why_show_and_test_work(tfs):
    assert 'clash at NUM of [sleeps]: the rule needs "pl", it has "sg"' in tfs("why", "the dogs sleeps").stdout
    assert "word sleep: VP[NUM='pl'] -> 'sleep' (g.fcfg:5)" in tfs("show", "VP").stdout
    Path("suite.txt").write_text("the dogs sleep\n*Kim sleep\n", encoding="utf-8")
    for option in "--save", "--against":
        result = tfs("test", "--suite", "suite.txt", option, "run.json")
        assert (result.exit_code, "warning" in result.output) == (0, False)
