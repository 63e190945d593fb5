"""The cache of compiled grammars changes no result, whatever state it is in."""

import gc
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

import tfs
from tfs.cache import folder as cache
from tfs.cli import main
from tfs.language import compiler, parser
from tfs.limits import collector_paused
from tfs.load import notations

RULES = (
    'use "types".  language de.  büro : noun.  language en.  office : noun.  transfer de <=> en.  rule büro <=> office.'
)


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """Grows by one with each compilation."""
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(notations, "_SECONDS_WORTH_CACHING", -1)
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


def test_an_entry_that_is_too_large_pushes_out_nothing(compilations, tmp_path, monkeypatch):
    translated()
    [first] = entries(tmp_path)
    monkeypatch.setattr(cache, "_LARGEST_FOLDER", first.stat().st_size + 100)
    (tmp_path / "types.tfs").write_text("num = sg | pl.  noun :: [NUM num].  % " + "long " * 300)
    translated(limits=tfs.Limits(steps=5000))
    assert entries(tmp_path) == [first]


def test_the_content_counts_and_not_the_date(compilations, tmp_path):
    translated()
    types = tmp_path / "types.tfs"
    before = types.stat()
    os.utime(types, (1, 1))
    translated()
    assert len(compilations) == 1
    types.write_text(types.read_text().replace("pl", "du"))
    os.utime(types, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert translated() == "< office[NUM du] >"


def test_a_new_file_that_hides_a_bundled_one_is_seen(compilations, tmp_path):
    (tmp_path / "own.tfs").write_text('use "hierarchy/umrs".')
    tfs.load("own.tfs")
    (tmp_path / "hierarchy").mkdir()
    (tmp_path / "hierarchy" / "umrs.tfs").write_text("only_here < top.")
    assert str(tfs.load("own.tfs").type("only_here")) == "only_here"


def test_another_engine_compiles_again(compilations, monkeypatch):
    translated()
    monkeypatch.setattr(cache, "_engine", lambda: "another")
    translated()
    assert len(compilations) == 2


@pytest.mark.parametrize("name", ["a.py", "a/b/c.py", "a/b.lark", "a/b/c.so"])
def test_all_code_and_the_version_tell_engines_apart(tmp_path, monkeypatch, name):
    engine, path = cache._engine.__wrapped__, tmp_path / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("one")
    first = engine(tmp_path)
    path.write_text("another")
    second = engine(tmp_path)
    monkeypatch.setattr(cache, "VERSION", "next")
    assert len({first, second, engine(tmp_path)}) == 3


def test_a_write_that_fails_leaves_the_old_entry_whole(compilations, tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError("no space left")

    translated()
    before = {path: path.read_bytes() for path in (tmp_path / "cache").iterdir()}
    (tmp_path / "types.tfs").write_text("num = sg | du.  noun :: [NUM num].")
    monkeypatch.setattr(cache.Path, "write_bytes", fill_the_disk)
    assert translated() == "< office[NUM du] >"
    assert {path: path.read_bytes() for path in (tmp_path / "cache").iterdir()} == before


def test_runs_at_the_same_time_agree_and_leave_one_entry(compilations, tmp_path):
    script = """if True:
        import pathlib, tfs
        from tfs.load import notations
        notations._SECONDS_WORTH_CACHING = -1
        for turn in range(10):
            for entry in pathlib.Path("cache").glob("*.grammar") if turn % 2 == 0 else ():
                entry.unlink(missing_ok=True)
            print(next(tfs.load("rules.tfs").transfer("< büro[NUM ~sg] >")).target)
    """
    environment = {**os.environ, "PYTHONPATH": os.path.dirname(tfs.__path__[0])}
    runs = [subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, env=environment) for _ in range(2)]
    assert [run.communicate(timeout=120)[0].splitlines() for run in runs] == [[b"< office[NUM pl] >"] * 10] * 2
    assert translated() == "< office[NUM pl] >"
    assert (len(compilations), len(entries(tmp_path)), list(tmp_path.glob("cache/*.draft"))) == (0, 1, [])


def test_threads_share_a_stored_grammar(compilations):
    translated()
    grammar = tfs.load("rules.tfs")
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: str(next(grammar.transfer("< büro >")).target), range(8))) == {"< office >"}


def test_nothing_is_kept_or_read_beside_a_grammar(compilations, tmp_path, monkeypatch):
    translated()
    assert {path.name for path in tmp_path.iterdir()} == {"cache", "rules.tfs", "types.tfs"}
    [entry] = entries(tmp_path)
    entry.rename(tmp_path / entry.name)
    translated()
    assert len(compilations) == 2


def test_the_folder_is_the_users_own(tmp_path, monkeypatch):
    monkeypatch.delenv("TFS_CACHE_DIR", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda name, appauthor: str(tmp_path / name))
    assert cache.location() == tmp_path / "tfs"


def test_an_edit_parses_only_the_edited_file_again(compilations, tmp_path, monkeypatch):
    padding = "% a long comment\n" * 200
    (tmp_path / "rules.tfs").write_text(RULES + ' use "more".', encoding="utf-8")
    (tmp_path / "types.tfs").write_text(padding + "num = sg | pl.  noun :: [NUM num].")
    (tmp_path / "more.tfs").write_text(padding + "a < top.")
    translated()
    parsed, parse_file = [], parser.parse_file
    monkeypatch.setattr(parser, "parse_file", lambda source: parsed.append(source.name) or parse_file(source))
    (tmp_path / "more.tfs").write_text(padding + "b < top.")
    assert translated() == "< office[NUM pl] >"
    assert parsed == ["rules.tfs", "more.tfs"]
    for path in tmp_path.glob("cache/*.statements"):
        path.write_bytes(path.read_bytes().replace(b"noun", b"nown"))
    (tmp_path / "more.tfs").write_text(padding + "c < top.")
    assert translated() == "< office[NUM pl] >"


def test_cached_statements_serve_each_language_and_each_copy_of_a_file(compilations, tmp_path):
    for name in ("core", "copy"):
        (tmp_path / f"{name}.tfs").write_text("% a long comment\n" * 200 + "thing < top.\nf() := missing.")
    (tmp_path / "two.tfs").write_text('use "core" in de.  use "core" in en.  use "copy".')
    for _ in range(2):
        with pytest.raises(tfs.GrammarError) as raised:
            tfs.load("two.tfs")
        assert {str(fault.position) for fault in raised.value.diagnostics} == {"core.tfs:202:8", "copy.tfs:202:8"}


def test_the_files_of_another_release_are_not_read(compilations, tmp_path):
    (tmp_path / "cache").mkdir(mode=0o700)
    for suffix in ("grammar", "tables"):
        (tmp_path / "cache" / f"{'0' * 64}.{suffix}").write_bytes(b"written by another release")
    assert translated() == translated() == "< office[NUM pl] >"


@pytest.mark.parametrize("name", sorted(set(main.commands) - {"lsp"}))
def test_every_command_that_loads_can_bypass_it(name):
    assert "--no-cache" in CliRunner().invoke(main, [name, "--help"]).output


BOTH_LANGUAGES = """
    s :: [RELS list].  relation < top.  start sentence: s.
    language de.  word danke : relation = s[RELS < _ >].
    language en.  word thanks : relation = s[RELS < _ >].
    transfer de <=> en.  rule danke <=> thanks."""


def test_translate_bypasses_it_when_told(compilations, tmp_path):
    (tmp_path / "both.tfs").write_text(BOTH_LANGUAGES)
    for flags, count, stored in [(["--no-cache"], 1, 0), ([], 2, 1), ([], 2, 1), (["--no-cache"], 3, 1)]:
        assert CliRunner().invoke(main, ["translate", "-g", "both.tfs", *flags, "Danke"]).output == "thanks\n"
        assert (len(compilations), len(entries(tmp_path))) == (count, stored)


def test_a_stored_grammar_translates_without_the_slow_imports(compilations, tmp_path):
    (tmp_path / "both.tfs").write_text(BOTH_LANGUAGES)
    tfs.load("both.tfs")
    command = [sys.executable, "-X", "importtime", "-m", "tfs", "translate", "-g", "both.tfs", "Danke"]
    environment = {**os.environ, "PYTHONPATH": os.path.dirname(tfs.__path__[0])}
    run = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120, check=True)
    assert run.stdout == "thanks\n"
    assert {"lark", "rich", "delphin", "jinja2"}.isdisjoint(run.stderr.split())


@pytest.mark.parametrize("frozen", [False, True])
def test_a_pause_of_the_collector_leaves_its_settings_as_they_were(frozen):
    if frozen:
        gc.freeze()
    try:
        before = gc.isenabled(), gc.get_threshold(), bool(gc.get_freeze_count())
        with collector_paused():
            many = [[] for _ in range(60_000)]
        assert (gc.isenabled(), gc.get_threshold(), bool(gc.get_freeze_count())) == before
        assert any(one is many for one in gc.get_objects())
    finally:
        if frozen:
            gc.unfreeze()
