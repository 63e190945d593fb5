"""The examples in docstrings run. They are read from the sources, so that compiling a module hides none."""

import ast
import doctest
import importlib
from pathlib import Path

import pytest

import tfs

PACKAGE = Path(tfs.__file__).parent


def docstrings():
    for path in sorted(PACKAGE.rglob("*.py")):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                text = ast.get_docstring(node, clean=False) or ""
                if ">>>" in text:
                    name = f"{module}.{node.name}" if hasattr(node, "name") else module
                    yield pytest.param(module, path, node.body[0].lineno - 1, text, id=name)


@pytest.mark.parametrize(("module", "path", "line", "text"), list(docstrings()))
def test_docstring(module, path, line, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = dict(vars(importlib.import_module(module)))
    test = doctest.DocTestParser().get_doctest(text, names, module, str(path), line)
    report = []
    result = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test, out=report.append)
    assert not result.failed, "".join(report)
