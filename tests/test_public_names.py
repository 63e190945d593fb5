"""Each public name is in its module's `__all__`, and has a docstring with an example that a user can paste and run."""

import ast
import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MODULES = [
    "tfs",
    "tfs.batch",
    "tfs.builder",
    "tfs.delphin",
    "tfs.draw",
    "tfs.draw.matrix",
    "tfs.lsp.pygments_lexer",
    "tfs.report",
    "tfs.semantics.codecs",
    "tfs.strategies",
    "tfs.workbench.why",
]


def source_of(module):
    path = ROOT.joinpath(*module.split("."))
    return next((one for one in (path / "__init__.py", path.with_suffix(".py")) if one.is_file()), None)


def exported():
    """Constants and type aliases are left out, since they cannot have a `__doc__` of their own."""
    for name in MODULES:
        module = importlib.import_module(name)
        for member in module.__all__:
            value = getattr(module, member)
            if inspect.ismodule(value) or (callable(value) and value.__module__.startswith("tfs")):
                yield pytest.param(value, id=f"{name}.{member}")


@pytest.mark.parametrize("name", MODULES)
def test_all_that_a_module_defines_is_exported(name):
    statements = ast.parse(source_of(name).read_text(encoding="utf-8")).body
    defined = {one.name for one in statements if isinstance(one, ast.FunctionDef | ast.ClassDef)}
    assert {one for one in defined if not one.startswith("_")} <= set(importlib.import_module(name).__all__)


def test_the_docs_call_and_import_only_exported_names():
    for_developers = ("architecture", "contributing")
    pages = [page for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")] if page.stem not in for_developers]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    used = set(re.findall(r"(?<![\w./-])tfs(?:\.[A-Za-z_]\w*)+(?=\()", text))
    used |= set(re.findall(r"\bimport (tfs(?:\.\w+)+)", text))
    for module, names in re.findall(r"\bfrom (tfs[\w.]*) import ([\w, ]+)", text):
        used |= {f"{module}.{name.split()[0]}" for name in names.split(",")}
    assert "tfs.batch.run" in used

    def is_public(path):
        module = max((one for one in MODULES if f"{path}.".startswith(f"{one}.")), key=len)
        return path == module or path[len(module) + 1 :].split(".")[0] in importlib.import_module(module).__all__

    assert sorted(path for path in used if not is_public(path)) == []


@pytest.mark.parametrize("value", list(exported()))
def test_the_docstring_has_an_example_with_a_result(value):
    """test_doctests.py runs it."""
    assert any(example.want for example in doctest.DocTestParser().get_examples(value.__doc__ or ""))


@pytest.mark.slow
@pytest.mark.parametrize("value", list(exported()))
def test_the_example_runs_with_only_its_own_imports(value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(value.__doc__ or "", {}, value.__name__, None, 0)
    report = []
    result = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test, out=report.append)
    assert not result.failed, "".join(report)
