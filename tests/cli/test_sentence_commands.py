import functools
import json
from pathlib import Path

import pytest

ENGLISH = str(Path(__file__).parents[2] / "examples/grammar/english.tfs")


@pytest.fixture
def english(run):
    return functools.partial(run, grammar=ENGLISH)


def test_each_line_gets_a_line_of_json(english):
    result = english("parse", "--json", "--all", stdin="Kim chased a fox in a park\n\nthe d0g\nthe dog barks")
    records = [json.loads(line) for line in result.stdout.splitlines()]
    assert [len(record["results"]) for record in records] == [2, 0, 0, 1]
    assert [record["guessed"] for record in records] == [[["Kim"], ["Kim"]], [], [], [[]]]
    assert '<stdin>:3:5: error: unknown word "d0g"' in records[2]["error"]
    assert result.exit_code == 1


def test_what_parse_prints_can_be_generated_from(english):
    parsed = english("parse", stdin="Kim sleeps\n\nan old fox barks\n")
    assert (parsed.exit_code, parsed.stderr.strip()) == (0, 'guessed at the unknown word "Kim"')
    result = english("generate", stdin="< named >.\n" + parsed.stdout)
    assert (result.exit_code, result.stdout) == (1, "Kim sleeps\nan old fox barks\n")
    assert "no word or rule realises named" in result.stderr


@pytest.mark.parametrize(("name", "start"), [("tree", "(clause ("), ("derivation", "(1 clause 0 0 3"), ("sign", "s[")])
def test_formats(english, name, start):
    assert english("parse", "--format", name, "the dog barks").stdout.startswith(start)


def test_an_mrs_goes_both_ways(run, tmp_path):
    (tmp_path / "rain.tfs").write_text("""use "hierarchy/mrs".  s :: [BAG list].  set relations "BAG".  start s: s.
        word "it rains" _rain_v_1 : relation = s[BAG < [LBL h, ARG0 e] >].""")
    mrs = run("parse", "--format", "simplemrs", "it rains", grammar="rain.tfs").stdout
    assert "[ _rain_v_1 LBL:" in mrs
    assert run("generate", mrs, grammar="rain.tfs").stdout == "it rains\n"
    with_top = "[ TOP: h0 INDEX: e2 RELS: < [ _rain_v_1 LBL: h1 ARG0: e2 ] > HCONS: < h0 qeq h1 > ]"
    assert run("generate", with_top, grammar="rain.tfs").stdout == "it rains\n"


@pytest.mark.parametrize("command", ["parse", "generate"])
def test_a_grammar_without_sentences_is_a_wrong_call(run, command):
    result = run(command, "x")
    assert result.exit_code == 2
    assert "no start symbol" in result.stderr


def test_show_lists_the_forms(english):
    assert '% form "mice" of mouse' in english("show", "mouse").stdout
    assert "% phrase rule clause" in english("show", "clause").stdout


def test_draw_a_tree(english):
    dot = english("draw", "--parse", "the dog barks").stdout
    assert all(f">{label}<" in dot for label in ("clause", "determined", "barks"))
    result = english("draw", "--parse", "the dog bark")
    assert result.exit_code == 1
    assert "no parse" in result.stderr
