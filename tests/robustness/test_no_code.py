"""A grammar is data, also where its format holds code for other programs."""

import shutil

import pytest

import tfs
from tfs.tdl.runtime.repp import Repp


@pytest.fixture
def folder(tmp_path, pytestconfig, monkeypatch):
    monkeypatch.chdir(shutil.copytree(pytestconfig.rootpath / "examples" / "tdl", tmp_path / "grammar"))
    return tmp_path / "grammar"


PYTHON = "open('ran', 'w').close()"
CODE = [PYTHON, f"(?{{ {PYTHON} }})", f"{{{{ {PYTHON} }}}}", "$(touch ran)", "`touch ran`", "touch ran |"]


def append(path, text):
    path.write_text(path.read_text() + text)


def readings(sentence="The mice will sleep."):
    grammar = tfs.load("config.tdl")
    grammar.check(rules=True)
    return len(list(grammar.parse(sentence)))


def test_quick_check_code_is_read_for_its_paths_alone(folder):
    (folder / "qc.c").write_text(
        "#include <stdio.h>\n"
        '__attribute__((constructor)) void start(void) { fopen("ran", "w"); }\n'
        f"QC_SIZE(1) PUSH(HEAD) REC(0) POP\n{PYTHON}\n"
    )
    append(folder / "config.tdl", 'quickcheck-code := "qc.c".\n')
    before = set(folder.iterdir())
    assert readings() == 1
    assert set(folder.iterdir()) == before


@pytest.mark.parametrize("code", CODE)
def test_a_replacement_in_repp_is_text(folder, code):
    (folder / "tokenizer.rpp").write_text(f"!cat\t{code}\n:\\t\n")
    assert Repp(tfs.load("config.tdl").internal.catalogue._model).words("cat") == [(code, 0, 3)]
    assert not (folder / "ran").exists()


@pytest.mark.parametrize("line", [f"!(?{{ {PYTHON} }})\tx", "<touch ran |", "<$(touch ran)", PYTHON])
def test_code_in_repp_is_refused(folder, line):
    append(folder / "tokenizer.rpp", line + "\n")
    with pytest.raises(tfs.GrammarError):
        readings()
    assert not (folder / "ran").exists()


def test_modules_and_scripts_that_a_grammar_names_are_not_run(folder):
    (folder / "module.py").write_text(PYTHON)
    append(folder / "tokenizer.rpp", ">module\n")
    append(folder / "config.tdl", 'version := "module.py".\nenglish-pos-tagger := "touch ran".\n')
    assert readings() == 1
    with pytest.raises(tfs.GrammarError):
        tfs.loads('use "module.py".')
    assert not (folder / "ran").exists()


@pytest.mark.parametrize("code", CODE)
def test_a_string_in_a_grammar_is_text(folder, code):
    assert tfs.loads(f'a :: [F "{code}"].').term("a")["F"].value == code
    assert not (folder / "ran").exists()
