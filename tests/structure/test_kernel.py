"""The compiled and the interpreted kernel are one."""

import importlib.util
import itertools
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given

from tests.strategies import samples
from tfs.structure import kernel, structure

ROOT = Path(__file__).parents[2]

_spec = importlib.util.spec_from_file_location("interpreted_kernel", Path(kernel.__file__).with_name("kernel.py"))
interpreted = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(interpreted)


def observe(module, a, b):
    """All that a kernel says of two structures."""
    workspace = module.Workspace(a.signature)
    left, right = workspace.copy_in(a.graph), workspace.copy_in(b.graph)
    seen = [workspace.mismatch(a.graph, b.graph), workspace.reachable(left)]
    for fixed, operation in itertools.product([[], [right], [left, right]], [workspace.unify, workspace.entailed]):
        mark = workspace.mark()
        workspace.fix(fixed)
        if operation(left, right):
            seen += [workspace.extract(left), workspace.refined_since(mark), workspace.components([left, right])]
        else:
            seen += [workspace.clash_left, workspace.clash_right]
        workspace.undo(mark)
        assert (workspace.extract(left), workspace.extract(right)) == (a.graph, b.graph)
    assert workspace.entailed(left, right) == a.subsumes(b)
    return seen


@given(samples(3))
def test_the_kernels_agree_and_undo_restores(sample):
    for a, b in itertools.product(sample[1], repeat=2):
        assert observe(kernel, a, b) == observe(interpreted, a, b)


def test_no_compiled_module_is_loaded_when_interpreted(request):
    if not request.config.getoption("--interpreted"):
        test = f"{__file__}::{request.node.name}"
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--interpreted", test]
        run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        assert run.returncode == pytest.ExitCode.OK, run.stdout
        return
    files = {name: getattr(module, "__file__", None) for name, module in sys.modules.items() if name.startswith("tfs.")}
    assert {kernel.__name__, structure.__name__} <= files.keys()
    assert [file for file in files.values() if file and not file.endswith(".py")] == []
