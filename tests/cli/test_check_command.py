import json
from pathlib import Path

import pytest

RULES = """\
sort = human | thing.  relation :: [INST sort].
language de.  termin : relation.
language en.  date, slot : relation.
transfer de <=> en.
"""


@pytest.fixture
def check(run):
    def invoke(rules, *options):
        Path("own.tfs").write_text(RULES + rules, encoding="utf-8")
        return run("check", *options, grammar="own.tfs")

    return invoke


def test_strict_fails_on_warnings_but_not_on_notes(check):
    gap, tie = "rule termin[INST thing] -> date.", "rule termin -> date.  rule termin -> slot."
    assert (check(gap).exit_code, check(gap, "--strict").exit_code, check(tie, "--strict").exit_code) == (0, 1, 0)
    assert check(gap).stderr.startswith("own.tfs:5:1: warning: termin has no rule when INST is human [gap]")
    assert "[tie]" in check(tie).stderr and check(tie, "--no-notes").stderr == ""


def test_reverse(check):
    assert check("rule termin <=> date.", "--strict").exit_code == 0
    done = check("rule termin <=> date.", "--strict", "--reverse")
    assert done.exit_code == 1 and "slot has no rule" in done.stderr


def test_json_has_a_witness_that_transfer_fails_on(check, run):
    done = check("rule termin[INST thing] -> date.", "--json")
    record = json.loads(done.stdout)
    (finding,) = record["findings"]
    assert (done.exit_code, done.stderr, record["error"], record["counts"]["rules"]) == (0, "", None, 1)
    keys = ("file", "line", "column", "severity", "code", "subject")
    assert [finding[key] for key in keys] == ["own.tfs", 5, 1, "warning", "gap", "termin"]
    assert run("transfer", finding["witness"], grammar="own.tfs").exit_code == 1


def test_json_for_a_grammar_that_does_not_load(check, run):
    done = check("rule termn -> date.", "--json")
    record = json.loads(done.stdout)
    assert (done.exit_code, record["error"], record["counts"]) == (2, "unknown type termn", None)
    assert [(one["line"], one["hint"]) for one in record["findings"]] == [(5, "did you mean termin?")]
    done = run("check", "--json", grammar="nowhere.tfs")
    assert done.exit_code == 2 and json.loads(done.stdout)["findings"][0]["file"] is None
