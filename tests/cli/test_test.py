import json
from pathlib import Path

import pytest

WORDS = """\
s :: [RELS list].  relation < top.  start sentence: s.
language de.  word danke : relation = s[RELS < _ >].  word ja : relation = s[RELS < _ >].
word nein : relation = s[RELS < _ >].
language en.  word thanks : relation = s[RELS < _ >].  word yes : relation = s[RELS < _ >].
transfer de <=> en.
"""


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def check(run):
    return lambda *arguments, **options: run("test", "--examples", "0", *arguments, **options)


def test_a_failing_example_is_shown_at_its_line(check):
    write("g.tfs", 'use "rules".  transfer de <=> en.\nexample büro -> office.\nexample termin -> appointment.')
    result = check(grammar="g.tfs")
    assert result.exit_code == 1
    assert "g.tfs:3:1: error: the example fails: appointment is missing; date is not expected" in result.stdout
    assert "termin (rules.tfs:10)" in result.stdout
    assert "examples: 1 passed, 1 failed" in result.stdout
    report = json.loads(check("--json", grammar="g.tfs").stdout)
    assert [(one["line"], one["passed"]) for one in report["examples"]] == [(2, True), (3, False)]
    assert [one["line"] for one in report["unfired"]] == [11, 12]
    assert check("--reverse", grammar="g.tfs").exit_code == 0


def test_a_failing_property_is_printed_with_its_seed_and_repeats(run):
    words = "relation < top.  language de. a, b : relation.  language en. c : relation."
    write("g.tfs", words + " transfer de <=> en.  rule a <=> c.")
    first, second = (run("test", "--seed", "7", "--examples", "10", grammar="g.tfs") for _ in range(2))
    assert first.exit_code == 1
    assert "input: < b >" in first.stdout
    assert "--seed 7" in first.stdout
    assert first.stdout == second.stdout


def test_the_list_of_unfired_rules_is_short_unless_asked_for(check):
    write("g.tfs", 'use "rules".  transfer de <=> en.' + "".join(f" rule tisch[N {n}] -> office." for n in range(12)))
    assert check(grammar="g.tfs").stdout.count("never fired") == 10
    assert "and 6 more" in check(grammar="g.tfs").stdout
    assert check("--unfired", grammar="g.tfs").stdout.count("never fired") == 16


def test_a_grammar_without_rules_passes(run):
    write("g.tfs", "a < b.")
    result = run("test", grammar="g.tfs")
    assert result.exit_code == 0
    assert "no transfer statement" in result.stdout


def test_sentences_are_gained_lost_and_changed(check):
    write("old.tfs", WORDS + "rule danke -> thanks.  rule nein -> thanks.")
    write("new.tfs", WORDS + "rule ja -> yes.  rule nein -> yes.")
    write("s.txt", "% a comment\ndanke\n\nja\nnein\nhm\n")
    assert check("--suite", "s.txt", "--save", "run.json", grammar="old.tfs").exit_code == 0
    assert check("--against", "run.json", grammar="old.tfs").exit_code == 0
    write("s.txt", "danke\n ja \nnein\nach\n")
    result = check("--suite", "s.txt", "--against", "run.json", "--json", grammar="new.tfs")
    suite = json.loads(result.stdout)["suite"]
    assert result.exit_code == 1
    assert {kind: [one["input"] for one in found] for kind, found in suite.items() if isinstance(found, list)} == {
        "gained": ["ja"],
        "lost": ["danke"],
        "changed": ["nein"],
        "new": ["ach"],
        "dropped": ["hm"],
    }
    accepted = check("--suite", "s.txt", "--against", "run.json", "--save", "run.json", grammar="new.tfs")
    assert "s.txt:3: changed: nein\n  before: thanks\n  now:    yes" in accepted.stdout
    assert check("--against", "run.json", grammar="new.tfs").exit_code == 0


def test_the_order_of_relations_is_no_change_and_a_faulty_input_spoils_no_other(check):
    write("s.txt", "< tish >.\n< büro,\n  termin >.\n")
    assert "s.txt:1: no result: < tish >.\n  unknown type tish" in check("--suite", "s.txt", "--save", "r.json").stdout
    write("r.json", Path("r.json").read_text(encoding="utf-8").replace("office, date", "date, office"))
    result = check("--suite", "s.txt", "--against", "r.json")
    assert "1 of 2 inputs with a result; 0 gained, 0 lost, 0 changed" in result.stdout


def test_a_suite_of_mrss(check):
    write("s.txt", "[ TOP: h0 RELS: < [ _inu_n LBL: h1 ARG0: x2 ] > ]\n")
    check("--suite", "s.txt", "--save", "r.json", grammar="mrs.tfs")
    assert "_dog_n_1" in json.loads(Path("r.json").read_text())["items"][0]["result"]
    assert "1 of 1 input with a result; 0 gained" in check("--against", "r.json", grammar="mrs.tfs").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--save x.json", "needs --suite"),
        ("--suite s.txt --save s.txt", "the command reads this file"),
        ("--suite s.txt --save mrs.tfs", "is not a saved run"),
        ("--suite s.txt --save no/x.json", "no such folder"),
        ("--against s.txt", "s.txt:1:1: error: this is not a saved run"),
        ("--against r.json --reverse", "drop --reverse"),
        ("--against later.json", "version 2"),
        ("--against broken.json", "item 1 of broken.json"),
        ("--suite empty.txt", "has no inputs"),
        ("--suite rules.tfs", "no start symbol"),
    ],
)
def test_wrong_files_are_refused(check, arguments, message):
    write("s.txt", "< büro >")
    write("empty.txt", "% nothing\n")
    saved = {"format": "tfs-run", "version": 1, "languages": ["de", "en"], "items": []}
    for name, change in {"r": {}, "later": {"version": 2}, "broken": {"items": [{"input": 3}]}}.items():
        write(f"{name}.json", json.dumps(saved | change))
    result = check(*arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr
    assert Path("s.txt").read_text(encoding="utf-8") == "< büro >"


def test_a_failed_save_leaves_the_old_run(check, monkeypatch):
    write("s.txt", "< büro >")
    check("--suite", "s.txt", "--save", "r.json")
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert check("--suite", "s.txt", "--save", "r.json", "--reverse").exit_code == 2
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before
