"""`--jobs`: the same output as one process gives, and what only a real process shows."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import tfs
from tfs.cli.batch import Batch

ROOT = Path(tfs.__file__).parents[1]
ENGLISH = str(ROOT / "examples/grammar/english.tfs")
BAGS = "< büro >.\n< tisch >.\n< nichts >.\n< termin,\n  büro >.\n" * 3
TINY = """s :: [RELS list].  relation < top.  start sentence: s.
language de.  word danke : relation = s[RELS < _ >].  language en.  word thanks : relation = s[RELS < _ >].
transfer de <=> en.  rule danke <=> thanks.  same(#x) := #x."""
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.mark.parametrize(
    "command, grammar, text",
    [
        ("transfer --all --trace", "rules.tfs", BAGS),
        pytest.param("why --json", "rules.tfs", BAGS, marks=pytest.mark.slow),
        pytest.param("parse --json", ENGLISH, "the dog barks\n\ndog the\n", marks=pytest.mark.slow),
        pytest.param("generate", "tiny.tfs", "< thanks >.\n< >.\n", marks=pytest.mark.slow),
        pytest.param("translate --trace", "tiny.tfs", "danke\nbitte\n", marks=pytest.mark.slow),
        ("query --trace", "tiny.tfs", "same(1)\nsame(1) & 2\n"),
    ],
    ids=lambda value: value.split()[0][-12:],
)
def test_workers_print_what_one_process_does(run, command, grammar, text):
    Path("tiny.tfs").write_text(TINY, encoding="utf-8")
    Path("in.txt").write_text(text, encoding="utf-8")
    one, many = (run(*command.split(), "-i", "in.txt", *jobs, grammar=grammar) for jobs in ([], ["--jobs", "2"]))
    assert one.stdout and (many.stdout, many.stderr, many.exit_code) == (one.stdout, one.stderr, 1)


@pytest.mark.slow
def test_a_suite_fires_the_same_rules_in_workers(run):
    Path("suite.txt").write_text(BAGS, encoding="utf-8")
    one, many = (run("test", "--examples", "0", "--suite", "suite.txt", *jobs).stdout for jobs in ([], ["-j", "2"]))
    assert many == one and "rules: 2 of 4 fired" in one


@pytest.mark.parametrize("other", ["--dialogue", "--report=page.html", "--cluster=tcp://127.0.0.1:1"])
def test_what_cannot_be_combined(run, other):
    result = run("translate", "danke", "--jobs", "2", other)
    assert result.exit_code == 2 and f"--jobs cannot be combined with {other.partition('=')[0]}, " in result.stderr


@pytest.mark.slow
def test_the_input_of_a_dead_worker_gets_its_line_of_json(capsys):
    with pytest.raises(SystemExit, match="1"):
        Batch(["a"], [], 1, True, jobs=1).run(sys.exit)
    record = json.loads(capsys.readouterr().out)
    assert record["input"] == "a" and "<argument 1>:1: error: the worker died on this input" in record["error"]


def start(*arguments, **streams):
    return subprocess.Popen(
        [sys.executable, "-m", "tfs", "transfer", "-g", "rules.tfs", "--jobs", "2", *arguments],
        env={**os.environ, "PYTHONPATH": str(ROOT), "TERM": "xterm"},
        **{"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@posix
@pytest.mark.parametrize("stop", ["interrupt", pytest.param("kill", marks=pytest.mark.slow)])
def test_results_come_while_the_input_is_open_and_no_worker_outlives_the_command(run, stop):
    with start() as process:
        process.stdin.write("< büro >.\n".encode() * 500)
        process.stdin.flush()
        assert process.stdout.readline() == b"< office >.\n"
        if stop == "kill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)
        # The workers hold these pipes too, so their end shows that all have gone.
        assert set(process.stdout.readlines()) <= {b"< office >.\n"} and process.stderr.read() == b""
        assert process.wait() == (-signal.SIGKILL if stop == "kill" else 130)


@posix
@pytest.mark.slow
def test_a_terminal_shows_progress_and_is_left_clean(run):
    screen, terminal = os.openpty()
    output, _ = start("< büro >", "< büro >", stderr=terminal).communicate()
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as file:
        while piece := file.read(999):
            shown += piece
    assert output == b"< office >.\n" * 2 and b" 50%  1 done" in shown and shown.endswith(b"\r\x1b[K")
