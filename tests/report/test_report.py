import pickle
import re
from html import unescape
from pathlib import Path

import pytest

import tfs
from tfs.cli.translate import TranslationTask
from tfs.grammar.trees import Analysis
from tfs.report import Report

ROOT = Path(__file__).parents[2]
TOY = ROOT / "tests/translate/toy.tfs"


def entries(result):
    return result.path.read_text(encoding="utf-8").split('<section class="entry"')[1:]


def text(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def steps(entry):
    """The state and the text of each step, by its name."""
    parts = re.split(r'<div class="step (\w+)" data-step="(\w+)">', entry)[1:]
    return {name: (state, text(html)) for state, name, html in zip(parts[::3], parts[1::3], parts[2::3], strict=True)}


def test_a_translation_shows_each_step(run):
    result = run("translate", "Hund bellt")
    found = steps(*entries(result))
    assert (result.exit_code, result.stdout) == (0, "dog barks\n")
    assert list(found) == ["words", "tree", "source", "rules", "target", "sentence"]
    assert found["tree"] == ("done", "Tree clause hund Hund bellt bellt")
    assert "hund INST 1 bellt INST 1" in found["source"][1]
    line = TOY.read_text(encoding="utf-8").split("\n").index("rule bellt <=> barks.") + 1
    assert f"toy.tfs:{line} rule bellt <=> barks." in found["rules"][1]
    assert "dog INST 1 barks INST 1" in found["target"][1]
    assert "dog barks" in found["sentence"][1]


def test_each_failed_input_has_its_step_and_those_before_it(run):
    inputs = {"words": "Hund miaut", "tree": "bellt Hund", "rules": "Zora gähnt", "sentence": "Hund niest"}
    result, plain = (run("translate", *inputs.values(), "Hund", **options) for options in ({}, {"path": None}))
    assert (result.exit_code, result.stdout, result.stderr) == (1, plain.stdout, plain.stderr)
    found = [steps(entry) for entry in entries(result)]
    assert [name for one in found for name, (state, _) in one.items() if state == "failed"] == list(inputs)
    assert "miaut unknown" in found[0]["words"][1]
    assert "gähnt INST 1" in found[2]["source"][1]
    assert "sneezes INST 1" in found[3]["target"][1]
    assert "5 inputs, 1 with a result" in result.path.read_text(encoding="utf-8")


def test_the_good_sentences_of_a_failed_text_are_shown(run):
    (entry,) = entries(run("translate", "Hund bellt. Katze gähnt."))
    first, second = map(steps, entry.split("<h3")[1:])
    assert "dog barks" in first["sentence"][1]
    assert second["rules"][0] == "failed"


def test_a_partial_translation_has_its_pieces(run):
    (entry,) = entries(run("translate", "--partial", "Zora gähnt"))
    assert "transfer failed: no rule translates gähnt" in text(entry)
    assert "gähnt not translated" in text(entry)


def test_transfer_shows_results_and_failures(run):
    result = run("transfer", "--all", stdin=b"< termin >.\n< nonsense >.\n< frei, verb >.\n< \xff >.\n< absagen >.")
    good, unreadable, *_, last = entries(result)
    assert "appointment" in steps(good.split('class="account"')[1])["target"][1]
    assert steps(unreadable)["source"][0] == "failed"
    assert "cancel" in steps(last)["target"][1]
    assert len(entries(result)) == 5


def test_an_incomplete_transfer_shows_what_there_is(run):
    found = steps(*entries(run("transfer", "< hund, gähnt >", grammar=TOY)))
    assert found["rules"][0] == "failed"
    assert "no rule translates gähnt" in found["rules"][1]
    assert "dog gähnt" in found["target"][1]


def test_rules_over_mrs(run):
    result = run("transfer", "-i", str(ROOT / "examples/mrs/input.mrs"), grammar=ROOT / "examples/mrs/ja-en.tfs")
    assert result.exit_code == 0
    assert "ja-en.tfs:" in steps(entries(result)[0])["rules"][1]
    assert "Scope" in steps(entries(result)[0])["source"][1]
    assert "http" not in result.path.read_text(encoding="utf-8").replace("http-equiv", "")


@pytest.mark.parametrize("name", ["rules.tfs", "missing/report.html"])
def test_a_wrong_name_is_refused_before_the_work(run, tmp_path, name):
    result = run("translate", "Hund", path=tmp_path / name)
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])


def test_an_interrupted_run_leaves_its_page(run, monkeypatch):
    translate = TranslationTask.__call__

    def interrupt(self, source):
        if source.text == "Katze":
            raise KeyboardInterrupt
        return translate(self, source)

    monkeypatch.setattr(TranslationTask, "__call__", interrupt)
    result = run("translate", "Hund", "Katze")
    assert (result.exit_code, len(entries(result))) == (130, 1)
    assert "stopped before" in result.path.read_text(encoding="utf-8")


def test_a_tree_that_cannot_be_built_costs_only_its_steps(run, monkeypatch):
    def fail(_):
        raise tfs.Error("too large")

    monkeypatch.setattr(Analysis, "tree", property(fail))
    assert "the steps cannot be shown: too large" in text(*entries(run("translate", "Hund")))


def test_many_results_are_listed_without_steps():
    g, report = tfs.load(TOY), Report()
    report.add("< hund >", [next(g.transfer("< hund >"))] * 23)
    assert report.html().count('class="account"') == 20
    assert "3 more, without their steps" in report.html()


def test_users_text_is_escaped_and_nothing_is_fetched(run):
    page = run("translate", '<img src="x"> {{ 7 * 7 }}').path.read_text(encoding="utf-8")
    assert '<img src="x"> {{ 7 * 7 }}' in unescape(page)
    assert not re.search(r'<img|<link|\bsrc="|href="[^#]|@import', page)


def test_a_failure_still_goes_to_another_process():
    with pytest.raises(tfs.TranslationError) as caught:
        next(tfs.Translator.of(tfs.load(TOY)).translations("Hund niest"))
    assert str(caught.value.segments[0].target) == "< dog[INST #1], sneezes[INST #1] >"
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.stage, copy.segments) == (str(caught.value), "generation", ())
