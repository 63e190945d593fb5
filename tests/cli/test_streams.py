"""Standard streams that are closed, full, or redirected to a file that the command also uses."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import tfs

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a POSIX shell and /dev/full")
slow = pytest.mark.slow


def shell(line):
    """Runs a line in which `tfs` is the command."""
    script = f'tfs() {{ {shlex.quote(sys.executable)} -m tfs "$@"; }}; {line}'
    environment = os.environ | {"PYTHONPATH": str(Path(tfs.__file__).parents[1])}
    done = subprocess.run(["sh", "-c", script], capture_output=True, encoding="utf-8", env=environment, timeout=60)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    "more",
    ["2>&-", *(pytest.param(one, marks=slow) for one in ["2>/dev/full", "-j2 2>&-", "-j2 2>/dev/full", "2>&- <&-"])],
)
def test_a_lost_message_costs_no_result(run, more):
    assert shell(f"tfs transfer -g rules.tfs '< tisch >' '< büro >' {more}")[:2] == (1, "< office >.\n")


@slow
def test_a_closed_pipe_for_messages_costs_no_result(run):
    line = "{ sleep 1; tfs transfer -g rules.tfs '< tisch >' '< büro >' 2>&1 >out.txt; } | true; cat out.txt"
    assert shell(line)[1] == "< office >.\n"


@slow
@pytest.mark.parametrize("lost", ["2>&-", "2>/dev/full"])
def test_the_status_does_not_depend_on_messages(run, lost):
    assert shell(f"tfs transfer --wrong {lost}")[:2] == (2, "")
    assert shell(f"tfs check -g rules.tfs {lost}")[0] == 0
    assert shell(f"tfs query -g rules.tfs --trace 'plus(1, 2)' {lost}")[:2] == (0, "3\n")


@slow
@pytest.mark.parametrize("lost", [">&-", ">/dev/full"])
@pytest.mark.parametrize(
    "command",
    ["transfer -g rules.tfs '< büro >'", "transfer -g rules.tfs '< büro >' -j2", "show -g rules.tfs sg", "--help"],
)
def test_results_that_cannot_be_written_are_one_error(run, command, lost):
    status, _, messages = shell(f"tfs {command} {lost}")
    assert status == 2 and messages.startswith("error: ") and messages.count("\n") == 1


@slow
@pytest.mark.parametrize(
    "line",
    [
        "transfer -g rules.tfs --report in.html <in.html",
        "transfer -g rules.tfs -i in.html >>in.html",
        "transfer -g rules.tfs <in.html >>in.html",
        "transfer -g rules.tfs '< büro >' --report in.html >>in.html",
        "draw -g rules.tfs - -o in.html --format text <in.html",
    ],
)
def test_a_redirected_file_is_not_written_over(run, line):
    Path("in.html").write_text("< büro >.\n", encoding="utf-8")
    status, _, messages = shell(f"tfs {line}")
    assert (status, Path("in.html").read_text(encoding="utf-8")) == (2, "< büro >.\n") and "another name" in messages


@slow
def test_a_drawing_is_read_from_a_pipe(run):
    assert shell("echo sg | tfs draw -g rules.tfs - --format text") == (0, "sg\n", "")
