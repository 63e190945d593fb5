"""`tfs query`, and relations in `check`, `show` and `draw`."""

import json

import pytest

PROGRAM = """\
append(< >, #l) := #l.
append(< #x | #rest >, #l) := < #x | append(#rest, #l) >.
spin() := spin().
relation :: [L list].
language de.  a : relation.
language en.  b : relation.
transfer de <=> en.
rule a[L #l] -> b[L append(#l, #l)].
"""


@pytest.fixture
def ask(run, tmp_path):
    (tmp_path / "lists.tfs").write_text(PROGRAM, encoding="utf-8")
    return lambda *arguments, **options: run(*arguments, grammar="lists.tfs", **options)


def test_the_number_of_solutions(ask):
    assert ask("query", "append(_, < >)").stdout == "< >\n"
    assert ask("query", "append(_, < >)", "-n", "2").stdout == "< >\n< _ >\n"
    assert ask("query", "append(_, _) & < 1 >", "--all").stdout == "< 1 >\n< 1 >\n"


def test_a_bad_query_does_not_stop_the_others(ask):
    done = ask("query", "--json", "--limit", "resolutions=50", stdin="spin()\napend(_, _)\n1 & 2\nplus(1, 2)\n")
    records = [json.loads(line) for line in done.stdout.splitlines()]
    assert [record["results"] for record in records] == [[], [], [], ["3"]]
    for record, message in zip(records, ["spin/0", "append", "no solution"], strict=False):
        assert message in record["error"]
    assert done.exit_code == 1


def test_the_trace_of_a_failure(ask):
    done = ask("query", "--trace", "append(< 1 >, < >) & < 1, 2 >")
    assert not done.stdout
    assert "  fail append(< >, < >) & < 2 >  (lists.tfs:2)" in done.stderr.splitlines()


def test_check_show_and_draw(ask):
    assert ask("check").stdout.endswith("1 rule, 2 relations\n")
    assert ask("show", "append").stdout.splitlines()[:2] == [
        "% relation append/2 (lists.tfs:1)",
        "append(< >, #1) := #1.",
    ]
    assert "append" in ask("show", "apend").stderr
    assert "append" in ask("draw", "a").stdout
