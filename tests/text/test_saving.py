"""`-o`, `--report` and `--save` write all of a file or nothing."""

import os
import stat
from pathlib import Path

import pytest
from click.testing import CliRunner

import tfs
from tfs.cli import main
from tfs.load import notations
from tfs.text.saving import write

RULES = "relation < top.  language de.  a : relation.  language en.  b : relation.  transfer de <=> en.  rule a <=> b."
COMMANDS = [
    ["draw", "< a >", "-o", "out.tex"],
    ["transfer", "< a >", "--report", "out.html"],
    ["test", "--examples", "0", "--suite", "suite.txt", "--save", "out.json"],
]
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permissions")


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()], ids=["full", "ctrl-c"])
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[-2])
def test_a_write_that_stops_leaves_the_folder_as_it_was(tmp_path, monkeypatch, command, fault):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "fsync", lambda _: None)  # a busy disk takes seconds
    Path("g.tfs").write_text(RULES)
    Path("suite.txt").write_text("< a >")
    arguments = [command[0], "-g", "g.tfs", *command[1:]]

    def stop(descriptor):
        os.ftruncate(descriptor, 10)
        raise fault

    for _ in ("a new file", "an old file"):
        before = folder()
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", stop)
            result = CliRunner().invoke(main, arguments)
        assert result.exit_code != 0
        assert isinstance(fault, KeyboardInterrupt) or f"cannot write {command[-1]}: No space left" in result.stderr
        assert folder() == before
        assert CliRunner().invoke(main, arguments).exit_code == 0
        assert set(folder()) == {"g.tfs", "suite.txt", command[-1]}


@posix
def test_a_link_and_permissions_are_kept(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    write(link, b"new")
    assert (link.is_symlink(), file.read_bytes(), stat.S_IMODE(file.stat().st_mode)) == (True, b"new", 0o600)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(tmp_path / "pipe", b"new")
        assert reader.read() == b"new"
    assert (tmp_path / "pipe").is_fifo()


def test_a_folder_is_an_error(tmp_path):
    with pytest.raises(tfs.Error, match="cannot write"):
        write(tmp_path, b"new")


OPTIONS = {
    "-o": ("x.txt", ["draw", "< a >"]),
    "--report": ("x.html", ["transfer", "< a >"]),
    "--save": ("x.json", ["test", "--examples", "0", "--suite", "suite.txt"]),
}


@posix
@pytest.mark.parametrize("name", ["the same", "another path", "symbolic link", "hard link"])
@pytest.mark.parametrize(
    ("option", "role"),
    [(option, role) for option in OPTIONS for role in ("grammar", "used file")]
    + [("--report", "input"), ("--save", "suite")],
)
def test_no_output_replaces_an_input(tmp_path, monkeypatch, option, role, name):
    monkeypatch.chdir(tmp_path)
    victim, command = OPTIONS[option]
    Path("suite.txt").write_text("< a >")
    Path("g.tfs").write_text(RULES + (f' use "{victim}".' if role == "used file" else ""))
    Path(victim).write_text({"grammar": RULES, "used file": ""}.get(role, "< a >."))
    target = {"the same": victim, "another path": f"../{tmp_path.name}/{victim}"}.get(name, f"link-{victim}")
    if name.endswith("link"):
        (os.symlink if name == "symbolic link" else os.link)(victim, target)
    more = {"grammar": ["-g", victim], "input": ["-i", victim], "suite": ["--suite", victim]}.get(role, [])
    before = folder()
    result = CliRunner().invoke(main, [command[0], "-g", "g.tfs", *command[1:], *more, option, target])
    assert (result.exit_code, result.stdout, folder()) == (2, "", before)
    assert f"cannot write {target}: the command reads this file" in result.stderr


@pytest.mark.parametrize("cached", [False, True])
def test_a_used_file_is_protected_also_when_the_grammar_comes_from_the_cache(tmp_path, monkeypatch, cached):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(notations, "_SECONDS_WORTH_CACHING", -1)
    Path("g.tfs").write_text('use "used.txt".')
    Path("used.txt").write_text(RULES)
    tfs.load("g.tfs", cache=cached)
    assert CliRunner().invoke(main, ["draw", "-g", "g.tfs", "a", "-o", "used.txt"]).exit_code == 2
    assert Path("used.txt").read_text() == RULES
