"""What users stored with the first release still opens whole. The files of `stored/` must never be changed."""

import json
import pickle
from pathlib import Path

import pytest
from click.testing import CliRunner

import tfs
from tfs.cli import main

STORED = Path(__file__).parent / "stored"
TARGET = '< remember[ARG1 [NUM sg], ARG2 "date"] >'


def test_a_rule_file_and_a_suite():
    grammar = tfs.load(STORED / "verbs.tfs")
    source = grammar.read((STORED / "suite.txt").read_text(encoding="utf-8"))
    assert [result.target for result in grammar.transfer(source)] == [grammar.read(TARGET)]
    assert next(grammar.transfer(TARGET, reverse=True)).target == source


def test_pickled_structures_types_and_representations():
    structure, type_, bag = pickle.loads((STORED / "objects.pickle").read_bytes())
    grammar = tfs.load(STORED / "verbs.tfs")
    assert structure == grammar.term("einfallen[ARG1 #x & [NUM sg], ARG2 #x]")
    assert type_ == grammar.type("sg ; pl")
    assert bag == grammar.read('< einfallen[ARG1 "date", ARG2 [NUM sg]] >')
    assert next(bag.signature.owner.transfer(bag)).target == grammar.read(TARGET)


def against_saved_run(rules):
    outcome = CliRunner().invoke(
        main, ["test", "-g", str(rules), "--examples", "0", "--against", str(STORED / "run.json"), "--json"]
    )
    return outcome.exit_code, json.loads(outcome.stdout)["suite"]


def test_a_saved_run(tmp_path):
    status, suite = against_saved_run(STORED / "verbs.tfs")
    assert (status, suite["inputs"], suite["results"], suite["changed"]) == (0, 1, 1, [])
    edited = tmp_path / "verbs.tfs"
    text = (STORED / "verbs.tfs").read_text(encoding="utf-8")
    edited.write_text(text.replace("[ARG1 #b, ARG2 #a]", "[ARG1 #a, ARG2 #b]"), encoding="utf-8")
    status, suite = against_saved_run(edited)
    assert (status, suite["changed"][0]["before"]) == (1, '< remember[ARG1 index[NUM sg], ARG2 "date"] >')


@pytest.mark.slow
def test_words_rules_and_a_meaning_on_top_of_the_bundled_grammars():
    grammar = tfs.load(STORED / "mine.tfs")
    assert next(tfs.Translator.of(grammar, "de", "en").translations("Wir brauchen ein Iglu.")) == "We need an igloo."
    meaning = grammar.read((STORED / "meaning.txt").read_text(encoding="utf-8"), language="de")
    assert len(meaning) == 6
    assert next(grammar.generate(meaning, language="de")).lower().rstrip(".") == "wir brauchen ein zimmer"
    target = next(grammar.transfer(meaning)).target
    assert next(grammar.generate(target, language="en")).lower().rstrip(".") == "we need a room"
