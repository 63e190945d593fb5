"""What only a real process shows: locale, pipes and signals."""

import importlib.machinery
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import tfs
from tfs.structure import kernel

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX locales and signals")


def start(*arguments, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "tfs", *arguments],
        env={**os.environ, "PYTHONPATH": str(Path(tfs.__file__).parents[1]), **environment},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) if os.name == "posix" else None,
    )


def test_the_version_names_the_kernel():
    # A new process takes the build if there is one, even while this one runs with --interpreted.
    found = importlib.machinery.PathFinder.find_spec("kernel", [os.path.dirname(kernel.__file__)])
    kind = "interpreted" if found.origin.endswith(".py") else "compiled"
    assert start("--version").communicate()[0].decode().strip() == f"tfs {tfs.__version__} ({kind})"


def test_help_does_not_import_the_engine():
    output, imports = start("--help", PYTHONPROFILEIMPORTTIME="1").communicate()
    assert b"transfer" in output and b"click" in imports
    assert not [name for name in (b"lark", b"attrs", b"delphin", b"tfs.structure") if name in imports]


@posix
def test_utf8_in_an_ascii_locale(run):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    process = start("transfer", "-g", "rules.tfs", "< büro >", "--trace", "-i", "-", **ascii_only)
    output, messages = process.communicate("< büro >.".encode())
    assert (output.decode().count("büro -> office"), messages) == (2, b"")


@posix
@pytest.mark.parametrize(("ending", "status"), [("interrupt", 130), ("closed pipe", 141)])
def test_results_stream_and_the_end_is_quiet(run, ending, status):
    with start("transfer", "-g", "rules.tfs", "--json") as process:
        process.stdin.write(b"< termin >.\n")
        process.stdin.flush()
        assert b"< date >." in process.stdout.readline()
        if ending == "interrupt":
            process.send_signal(signal.SIGINT)
        else:
            process.stdout.close()
            process.stdin.write(b"< termin >.\n")
            process.stdin.flush()
        assert (process.wait(30), process.stderr.read()) == (status, b"")
