"""Runs the examples in README.md, CONTRIBUTING.md and docs/, and follows their links.

A page runs from top to bottom in a fresh folder that holds a copy of `examples/`. The line that opens a fenced block
says what happens to it:

    ```tfs pets.tfs           is written to that file; so is a block of any other language with a file name
    ```tfs pets.tfs append    is added to the end of that file
    ```console                each `$ command` runs, and must print the lines below it
    ```pycon                  runs as a doctest; the blocks of a page share their variables

Other blocks, such as ```sh for set-up commands, are not run. In expected output `...` stands for any text, and
standard error counts as output. A command without expected output must succeed, and may print anything.
"""

import doctest
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from click.testing import CliRunner

from tfs.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^(?P<fence> *`{3,})(?P<info>[^`\n]*)\n(?P<body>.*?)^(?P=fence)$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<output>(?:(?!\$ ).*\n)*)", re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

# Their commands compile the bundled grammars again, with additions or for a single language.
SLOW = {"commands.md", "tables.md", "new-language.md", "adding-words.md", "papers.md"}

# Its examples are those of the docstrings, which test_doctests.py runs.
API_REFERENCE = ROOT / "docs" / "reference" / "python.md"

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_command(command):
    """The exit status and the output. A plain call of tfs runs in this process, which saves its start-up."""
    words = shlex.split(command)
    if words[0] == "tfs" and not {"|", "--jobs", "--cluster"} & set(words) and "$" not in command:
        done = CliRunner().invoke(main, words[1:], catch_exceptions=False)
        return done.exit_code, done.output
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"},
        timeout=120,
    )
    return done.returncode, done.stdout


def run_commands(body, place):
    """Yields a report for each command that does not do as the page says."""
    assert body.startswith("$ "), f"{place}: a console block begins with a command"
    for command, expected in COMMAND.findall(body):
        status, output = run_command(command)
        matches = doctest.OutputChecker().check_output(expected, output, FLAGS)
        if not (matches if expected.strip() else status == 0):
            yield f"{place}: $ {command}\nExpected:\n{expected}Got, with status {status}:\n{output}"


def run_python(body, variables, page, line):
    """The reports of the examples that fail."""
    test, reports = doctest.DocTestParser().get_doctest(body, variables, page.name, str(page), line), []
    doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(test, out=reports.append, clear_globs=False)
    variables.update(test.globs)
    return reports


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW))
        for page in PAGES
        if page != API_REFERENCE
    ],
)
def test_examples_do_as_the_page_says(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, variables, failures = page.read_text(encoding="utf-8"), {}, []
    for block in FENCE.finditer(text):
        language, *words = block["info"].split() or [""]
        body, line = textwrap.dedent(block["body"]), text.count("\n", 0, block.start()) + 1
        if language == "console":
            failures += run_commands(body, f"{page.name}:{line}")
        elif language == "pycon":
            failures += run_python(body, variables, page, line)
        elif words:
            with open(words[0], "a" if words[1:] == ["append"] else "w", encoding="utf-8") as file:
                file.write(body)
    if failures:
        pytest.fail("\n".join(failures), pytrace=False)


def blocks(page, *languages):
    found = FENCE.finditer(page.read_text(encoding="utf-8"))
    return [block["body"] for block in found if block["info"] in languages]


@each_page
def test_no_command_stands_in_a_block_that_is_not_run(page):
    commands = re.findall(r"^ *(?:\$ )?tfs .*", "".join(blocks(page, "", "sh", "bash", "text")), re.MULTILINE)
    assert [command for command in commands if "--cluster" not in command] == []


@pytest.mark.slow
def test_the_commands_for_a_cluster_run(tmp_path, monkeypatch):
    page = ROOT / "docs" / "guides" / "translating.md"
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    Path("sentences.txt").write_text(*blocks(page, "text sentences.txt"))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    _install, *servers, command = blocks(page, "sh")[0].replace("8786", str(port)).splitlines()
    started = [
        subprocess.Popen([sys.executable, "-m", *shlex.split(line.removesuffix("&"))], start_new_session=True)
        for line in servers
    ]
    try:
        assert list(run_commands(f"$ {command}\n<...dog...>.\n<...fox...>.\n", page.name)) == []
    finally:
        for server in started:
            os.killpg(server.pid, signal.SIGKILL)
            server.wait()


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def commands_in_tables(page):
    """Those that no console block runs already."""
    run = "".join(body for other in PAGES for body in blocks(other, "console"))
    return [command for command in re.findall(r"\| `(tfs [^`]*)` \|", prose(page)) if f"$ {command}\n" not in run]


@pytest.mark.slow
@pytest.mark.parametrize("command", commands_in_tables(ROOT / "docs" / "grammars" / "papers.md"))
def test_the_command_for_a_mechanism_has_a_complete_result(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    done = CliRunner().invoke(main, shlex.split(command)[1:])
    assert done.exit_code == 0, done.output
    assert done.stdout.strip()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"(`+).*?\1", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "index.md"
    listed = {(index.parent / link).resolve() for link in re.findall(r"\]\(([^)#]+)\)", prose(index))}
    assert set(PAGES) - listed == {ROOT / "README.md", index}


@each_page
def test_no_page_points_outside_the_repository(page):
    assert "../shared" not in prose(page) or page.name == "CONTRIBUTING.md"
