"""A user's `mypy --strict` sees the types of the public names."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tfs

PROGRAM = Path(__file__).with_name("program.py")


@pytest.mark.slow
def test_mypy_accepts_the_right_calls_and_rejects_the_wrong_ones(tmp_path):
    """mypy takes a package on PYTHONPATH for an installed one, so it needs `py.typed`, and has none of our settings."""
    shutil.copy(PROGRAM, tmp_path)
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--config-file=", f"--cache-dir={os.devnull}", PROGRAM.name],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(tfs.__file__).parent.parent)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.stdout.startswith("Success: no issues found in 1 source file"), done.stdout + done.stderr
