"""The cache of compiled grammars changes no result, whatever state it is in."""

import pytest

import tfs
from tfs.load import cache, compiler

RULES = (
    'use "types".  language de.  büro : noun.  language en.  office : noun.  transfer de <=> en.  rule büro <=> office.'
)


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """Grows by one with each compilation."""
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "_SECONDS_WORTH_CACHING", -1)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.tfs").write_text(RULES, encoding="utf-8")
    (tmp_path / "types.tfs").write_text("num = sg | pl.  noun :: [NUM num].")
    count, original = [], compiler._compile
    monkeypatch.setattr(compiler, "_compile", lambda *arguments: count.append(1) or original(*arguments))
    return count


def translated(**options):
    return next(tfs.load("rules.tfs", **options).transfer("< büro[NUM ~sg] >")).target.format(full=True)


def entries(tmp_path):
    return list((tmp_path / "cache").glob("*.grammar"))


def test_a_second_load_compiles_nothing(compilations):
    assert translated() == translated() == "< office[NUM pl] >"
    assert len(compilations) == 1


def test_a_change_in_a_used_file_is_seen(compilations, tmp_path):
    translated()
    (tmp_path / "types.tfs").write_text("num = sg | du.  noun :: [NUM num].")
    assert translated() == "< office[NUM du] >"


def test_a_used_file_that_is_gone_is_an_error(compilations, tmp_path):
    translated()
    (tmp_path / "types.tfs").unlink()
    with pytest.raises(tfs.GrammarError, match="no file"):
        translated()


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-99] + bytes(99)])
def test_a_damaged_entry_is_rebuilt(compilations, tmp_path, damage):
    translated()
    [entry] = entries(tmp_path)
    entry.write_bytes(damage(entry.read_bytes()))
    assert translated() == translated() == "< office[NUM pl] >"
    assert len(compilations) == 2


def test_a_folder_that_cannot_be_made_is_done_without(compilations, tmp_path, monkeypatch):
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path / "rules.tfs" / "cache"))
    assert translated() == "< office[NUM pl] >"


def test_a_folder_that_others_can_write_is_not_read(compilations, tmp_path):
    translated()
    (tmp_path / "cache").chmod(0o777)
    translated()
    assert len(compilations) == 2


def test_it_can_be_bypassed(compilations, tmp_path):
    translated(cache=False)
    assert entries(tmp_path) == []


def test_old_entries_make_room(compilations, tmp_path, monkeypatch):
    translated()
    [first] = entries(tmp_path)
    monkeypatch.setattr(cache, "_LARGEST_FOLDER", first.stat().st_size * 3 // 2)
    translated(limits=tfs.Limits(steps=5000))
    assert len(entries(tmp_path)) == 1
    assert not first.exists()
