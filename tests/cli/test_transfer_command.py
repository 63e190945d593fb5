import json
from pathlib import Path

import pytest

INU = "[ TOP: h0 INDEX: x2 RELS: < [ _inu_n<0:1> LBL: h1 ARG0: x2 ] > HCONS: < h0 qeq h1 > ]"


def records(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        (["< termin >"], "< date >.\n"),
        (["< termin >", "--all"], "< date >.\n< appointment >.\n"),
        (["< termin >", "< büro >", "-n", "2"], "< date >.\n< appointment >.\n< office >.\n"),
        (["< office >", "--reverse"], "< büro >.\n"),
        (["< büro >", "--to", "FR"], "< bureau >.\n"),
        (["< bureau >", "--from", "fr"], "< büro >.\n"),
        (["< bureau >", "--from", "de", "--to", "fr", "--reverse"], "< büro >.\n"),
        (["< büro >", "--trace"], "< office >.\n% büro -> office  (rule büro, rules.tfs:9)\n"),
    ],
)
def test_results(run, arguments, output):
    done = run("transfer", *arguments)
    assert (done.exit_code, done.stdout, done.stderr) == (0, output, "")


@pytest.mark.parametrize("arguments", [["--from", "de"], ["--to", "ja"], ["--format", "xml"], ["--timeout", "0"]])
def test_a_wrong_call(run, arguments):
    done = run("transfer", "< büro >", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")


def test_output_is_input_again(run):
    there = run("transfer", "--trace", "--indent", stdin=f"< büro >.\n< {'termin, ' * 30}büro >.")
    back = run("transfer", "--reverse", stdin=there.stdout)
    assert (back.exit_code, back.stdout) == (0, f"< büro >.\n< {'termin, ' * 30}büro >.\n")


def test_no_complete_result_says_why(run):
    done = run("transfer", "< büro, tisch >")
    assert (done.exit_code, done.stdout) == (1, "")
    assert done.stderr.startswith("<argument 1>:1: error: no complete result") and "tisch" in done.stderr
    partial = run("transfer", "< büro, tisch >", "--partial", "--json")
    (record,) = records(partial)
    assert (partial.exit_code, record["results"], record["complete"]) == (1, ["< office, tisch >."], [False])
    assert record["error"] == done.stderr.strip()


def test_a_bad_input_spares_the_others(run):
    Path("in.txt").write_bytes(b"< termin >.\n\n< termin,\n  tish >.\n< b\x81ro >.\n< termin[ >.\n< termin >.\n")
    done = run("transfer", "--input", "in.txt", "--json", "--trace")
    found = records(done)
    assert done.exit_code == 1
    assert [one["results"] for one in found] == [["< date >."], [], [], [], ["< date >."]]
    assert [one["line"] for one in found] == [1, 3, 5, 6, 7]
    assert [len(one["trace"]) for one in found] == [1, 0, 0, 0, 1]
    assert found[1]["error"].startswith("in.txt:4:3: error: unknown type tish")
    assert found[2]["error"].startswith("in.txt:5:4: error: this is not UTF-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows(run, encoding):
    Path("in.txt").write_bytes("< büro >.\r\n< termin >.\r\n".encode(encoding))
    assert run("transfer", "-i", "in.txt").stdout == "< office >.\n< date >.\n"


def test_no_input_is_no_failure(run):
    done = run("transfer", "--json", stdin="")
    assert (done.exit_code, done.output) == (0, "")


def test_a_limit_is_named(run):
    (record,) = records(run("transfer", f"< {'termin, ' * 20}büro >", "--limit", "steps=2", "--json"))
    assert "--limit steps=N" in record["error"]


def test_a_timeout_keeps_the_results_so_far(run):
    endless = "< " + ", ".join(f"termin[N {n}]" for n in range(40)) + " >"
    done = run("transfer", endless, "< büro >", "--all", "--json", "--timeout", "0.5")
    first, second = records(done)
    assert first["results"] and "--timeout" in first["error"]
    assert (second["results"], second["error"], done.exit_code) == (["< office >."], None, 0)


def test_an_mrs_comes_out_in_its_format(run):
    from delphin.codecs import mrsjson, simplemrs

    done = run("transfer", "--trace", grammar="mrs.tfs", stdin=f"{INU}\n{INU}\n")
    assert [m.rels[0].predicate for m in simplemrs.loads(done.stdout)] == ["_dog_n_1"] * 2
    assert "_inu_n -> _dog_n_1" in done.stderr
    as_json = run("transfer", INU, "--format", "mrsjson", grammar="mrs.tfs").stdout
    assert mrsjson.decode(as_json).rels[0].predicate == "_dog_n_1"
    back = run("transfer", "--reverse", "--input-format", "mrsjson", grammar="mrs.tfs", stdin=as_json).stdout
    assert mrsjson.decode(back).rels[0].predicate == "_inu_n"
    assert "_dog_n_1[" in run("transfer", INU, "--format", "tfs", grammar="mrs.tfs").stdout


def test_columns_are_those_of_the_file(run):
    found = records(run("transfer", "--json", stdin="  < tish >. < tish >.\n< bu\u0308ro >."))
    assert [one["error"].split(": ")[0] for one in found[:2]] == ["<stdin>:1:5", "<stdin>:1:15"]
    assert found[2]["results"] == ["< office >."]


def test_the_first_input_gives_the_direction_if_no_option_does(run):
    done = run("transfer", "< office >", "< date >", "< tisch >")
    assert (done.exit_code, done.stdout) == (1, "< büro >.\n< termin >.\n")
    assert "transferred from en to de" in done.stderr
    assert run("transfer", "--from", "de", "--to", "en", "< office >").exit_code == 1
    assert run("transfer", "< büro >", "< office >").stdout == "< office >.\n"
