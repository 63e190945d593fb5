"""`tfs test` on a grammar alone."""

import gzip
import json
import shutil
from pathlib import Path

import pytest
from delphin import itsdb

import tfs
from tfs.workbench.coverage.changes import Baseline
from tfs.workbench.coverage.items import Item
from tfs.workbench.coverage.outcomes import Outcome, Reading

EXAMPLES = Path(__file__).parents[2] / "examples"
SUITE = "The dog barks.\n*The dog bark.\nThe dogs chase the fox in the park.\n"
DUTCH = str(EXAMPLES / "delphin/dutch/config.tdl")


@pytest.fixture
def suite(run):
    """Tests a copy of the example grammar on a suite, after replacing a text in the grammar."""

    def invoke(text, *options, edit=("", "")):
        grammar = (EXAMPLES / "grammar/english.tfs").read_text(encoding="utf-8")
        assert edit[0] in grammar
        Path("english.tfs").write_text(grammar.replace(*edit), encoding="utf-8")
        Path("suite.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return run("test", "--suite", "suite.txt", *options, grammar="english.tfs")

    return invoke


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_report_has_coverage_overgeneration_and_ambiguity(suite, encoding):
    result = suite(SUITE.replace("\n", "\r\n").encode(encoding))
    assert (result.exit_code, result.stdout.splitlines()) == (
        0,
        [
            "coverage:       2 of 2 grammatical sentences (100.0%)",
            "overgeneration: 0 of 1 ungrammatical sentence (0.0%)",
            "ambiguity:      1.50 readings for each covered sentence; 1 with several, at most 2",
            "passed",
        ],
    )


def test_each_wrong_judgement_fails_the_run(suite):
    result = suite("The dog bark.\n*The dog barks.\n2: The dog barks.\n?The dog bark.\n1: The dog barks.", "--json")
    faults = [item["fault"] for item in json.loads(result.stdout)["items"]]
    assert (result.exit_code, faults) == (1, ["no parse", "overgeneration", "wrong number of readings", None, None])


def test_a_limit_does_not_count_as_a_rejection(suite):
    result = suite("*The dog bark.", "--limit", "edges=2")
    assert result.exit_code == 1
    assert "suite.txt:1: undecided: *The dog bark.\n" in result.stdout


def test_a_star_that_rests_on_an_unknown_word_gets_a_note(run):
    Path("suite.txt").write_text("*De vos dutten.", encoding="utf-8")
    result = run("test", "--suite", "suite.txt", grammar=DUTCH)
    assert result.exit_code == 0
    assert "note: an unknown word rules out 1 starred sentence: vos\n" in result.stdout


def test_a_known_stem_with_the_wrong_affix_is_not_called_unknown(run):
    Path("suite.txt").write_text("*the cated slept\nthe cated slept\n*the cated zorked\n", encoding="utf-8")
    result = run("test", "--suite", "suite.txt", grammar=str(EXAMPLES / "tdl/config.tdl"))
    assert 'the lexical rules do not make "cated" from the known stem "cat"' in result.stdout
    assert "note: an unknown word rules out 1 starred sentence: zorked\n" in result.stdout
    assert 'unknown word "cated"' not in result.stdout


@pytest.mark.parametrize(("option", "name"), [("--save", "run.json"), ("--profile", "gold")])
@pytest.mark.parametrize(
    ("edit", "changes", "status"),
    [
        (("phrase clause", "phrase renamed"), [None, None, None], 0),
        (("pres, SUBJ.INDEX.NUM pl", "pres"), [None, "gained", None], 1),
        (("pres, SUBJ.INDEX.NUM sg", "pres, SUBJ.INDEX.NUM pl"), ["lost", None, None], 1),
        (("phrase verb_pp", "% "), [None, None, "changed"], 1),
        (("with_s: [INDEX.TENSE pres", "with_s: [INDEX.TENSE past"), ["changed", None, None], 1),
    ],
)
def test_changes_against_an_earlier_run(suite, option, name, edit, changes, status):
    suite(SUITE, option, name)
    result = suite(SUITE, "--against", name, "--json", edit=edit)
    assert ([item["change"] for item in json.loads(result.stdout)["items"]], result.exit_code) == (changes, status)


def test_known_faults_and_improvements_pass(suite):
    text = "The dog bark.\n*The dogs bark.\n*The dog barks."
    assert suite(text, "--save", "run.json").exit_code == 1
    result = suite(text, "--against", "run.json", edit=("pres, SUBJ.INDEX.NUM pl", "pres, SUBJ.INDEX.NUM sg"))
    assert result.exit_code == 0
    assert "1 gained, 1 lost, 0 changed; 1 sentence wrong as before" in result.stdout


def test_new_readings_point_to_the_word_that_lost_a_constraint(suite):
    text = "*A dogs bark.\n*A foxes sleep.\nThe dogs bark.\nThe foxes sleep.\n"
    suite(text, "--save", "run.json")
    result = suite(text, "--against", "run.json", edit=("det[INDEX.NUM sg, ", "det["))
    assert "with new readings:\n  a: in 2 of them, and in 0 of the unchanged sentences\n" in result.stdout


def test_a_new_star_is_no_known_fault(suite):
    suite("The dog barks.", "--save", "run.json")
    assert suite("*The dog barks.", "--against", "run.json").exit_code == 1


def test_parses_are_not_compared_with_transfer(run, suite):
    Path("bags.txt").write_text("< büro >.", encoding="utf-8")
    run("test", "--suite", "bags.txt", "--examples", "0", "--save", "run.json")
    result = suite(SUITE, "--against", "run.json", "--language", "en")
    assert (result.exit_code, "holds the results of transfer" in result.stderr) == (2, True)


@pytest.fixture
def gold(run):
    Path("suite.txt").write_text("(10) De muizen dutten.\n(20) *De muizen dutte.\n", encoding="utf-8")
    assert run("test", "--suite", "suite.txt", "--profile", "gold", grammar=DUTCH).exit_code == 0
    return Path("gold")


def replace(path, old, new):
    assert old in path.read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_pydelphin_reads_the_profile(gold):
    profile = itsdb.TestSuite(gold)
    assert [(row["i-id"], row["i-wf"]) for row in profile["item"]] == [(10, 1), (20, 0)]
    first, second = profile.processed_items()
    assert (first["readings"], second["readings"]) == (1, 0)
    assert [ep.predicate for ep in first.result(0).mrs().rels] == ["de_q", "_muis_n_1", "_dutten_v_1"]


def test_a_compressed_profile_is_a_suite_and_a_gold_standard(run, gold):
    replace(gold / "result", "_muis_n_1", '"_muis_n_1_rel"')
    replace(gold / "result", "h1", "h91")
    for name in ("item", "parse", "result"):
        (gold / f"{name}.gz").write_bytes(gzip.compress((gold / name).read_bytes()))
        (gold / name).unlink()
    result = run("test", "--suite", "gold", "--against", "gold", "--profile", "new", grammar=DUTCH)
    assert (result.exit_code, "0 gained, 0 lost, 0 changed" in result.stdout) == (0, True)
    assert Path("new/item").read_bytes() == gzip.decompress((gold / "item.gz").read_bytes())


def test_a_changed_meaning_is_described(run, gold):
    replace(gold / "result", "_muis_n_1", "_rat_n_1")
    result = run("test", "--against", "gold", grammar=DUTCH)
    assert (result.exit_code, "lacks _rat_n_1" in result.stdout) == (1, True)


def test_properties_count_but_not_their_order():
    mrs = "[ TOP: h0 RELS: < [ _rain_v_1 LBL: h0 ARG0: e1 [ e {} ] ] > ]"
    item, baseline = Item("x", True, "suite", 1), Baseline(tfs.load(DUTCH), None, [])
    first, reordered, past = (
        Outcome(item, 1, (Reading(None, mrs.format(properties)),))
        for properties in ("E.T: pres E.M: ind", "E.M: ind E.T: pres", "E.M: ind E.T: past")
    )
    assert baseline.change(first, reordered) is None
    assert baseline.differences(baseline.change(first, past)) == ["E.T of _rain_v_1 was pres, and is past"]


def test_a_treebank_fixes_no_number_of_readings_and_is_never_replaced(run, gold):
    replace(gold / "parse", "1@0@10@1@", "1@0@10@7@")
    assert run("test", "--against", "gold", grammar=DUTCH).exit_code == 1
    replace(gold / "relations", "run:", "preference:\n  parse-id :integer\n  result-id :integer\n\nrun:")
    (gold / "preference").write_text("1@0\n", encoding="utf-8")
    assert run("test", "--against", "gold", grammar=DUTCH).exit_code == 0
    assert run("test", "--suite", "suite.txt", "--profile", "gold", grammar=DUTCH).exit_code == 2


def test_only_an_own_profile_is_replaced(run, gold):
    assert run("test", "--against", "gold", "--profile", "gold", grammar=DUTCH).exit_code == 0
    shutil.copytree(gold, "other")
    replace(Path("other/run"), "@tfs ", "@ACE ")
    for folder in ("other", ".", "suite.txt"):
        assert run("test", "--suite", "gold", "--profile", folder, grammar=DUTCH).exit_code == 2
    assert run("test", "--suite", "gold", "--profile", "gold", grammar=DUTCH).exit_code == 2


def test_a_faulty_row_is_named(run, gold):
    replace(gold / "item", "20@", "20@@")
    result = run("test", "--suite", "gold", grammar=DUTCH)
    assert (result.exit_code, "item:2:1: error: this row cannot be read" in result.stderr) == (2, True)


@pytest.mark.slow
def test_workers_give_the_same_report(suite):
    assert suite(SUITE + "Dog the.", "-j", "2").stdout == suite(SUITE + "Dog the.").stdout
