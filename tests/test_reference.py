"""The reference pages name every command, option and public name."""

import ast
import importlib
import re
from pathlib import Path

import click
import pytest

from scripts import api_reference
from tfs.cli import main, subcommand

DOCS = Path(__file__).parent.parent / "docs" / "reference"
MODULES = ["tfs", "tfs.batch", "tfs.builder", "tfs.delphin", "tfs.draw", "tfs.report", "tfs.strategies"]


def sections(page):
    _, *parts = re.split(r"^## (.*)\n", (DOCS / page).read_text(encoding="utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", " ".join(re.findall(r"`([^`\n]+)`", text))))


def flags_of(command):
    options = [option for option in command.params if isinstance(option, click.Option)]
    return {flag for option in options for flag in option.opts + option.secondary_opts}


def test_the_table_of_commands_is_complete():
    text = (DOCS / "commands.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| \[`tfs (\w+)`\]", text, re.MULTILINE)) == set(main.commands)


@pytest.mark.parametrize("name", sorted(main.commands))
def test_a_command_has_each_option_described(name):
    page = sections("commands.md")
    described = flags_in(page[name]) | flags_in(page["Options for a grammar"])
    if "](#options-for-many-inputs)" in page[name]:
        shared = flags_in(page["Options for many inputs"])
        assert shared <= flags_of(subcommand(name))
        described |= shared
    assert flags_of(subcommand(name)) - described == set()


@pytest.mark.parametrize("name", sorted(main.commands))
def test_a_command_takes_each_option_in_its_table(name):
    first_cells = re.findall(r"^\| (`-[^|]*)\|", sections("commands.md")[name], re.MULTILINE)
    assert flags_in(" ".join(first_cells)) - flags_of(subcommand(name)) == set()


@pytest.mark.parametrize("name", sorted(main.commands))
def test_the_help_lists_a_command_with_its_own_summary(name):
    assert subcommand(name).help.splitlines()[0] == main.commands[name].short_help


def test_the_api_reference_is_up_to_date():
    is_current = (DOCS / "python.md").read_text(encoding="utf-8") == api_reference.page()
    assert is_current, "a docstring or a signature has changed: run python scripts/api_reference.py"


@pytest.mark.parametrize("name", MODULES)
def test_the_api_reference_has_an_entry_for_each_public_name(name):
    module = importlib.import_module(name)
    headings = re.findall(r"^###? (.*)", (DOCS / "python.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert {f"{name}.{public}" for public in module.__all__ if public != "__version__"} - set(headings) == set()


def test_a_signature_keeps_each_kind_of_parameter():
    function = ast.parse("def f(self, a, /, b: int = 1, *, c: str, d=None, **e) -> bool: ...").body[0]
    assert "f(a, /, b: int = 1, *, c: str, d = None, **e) -> bool" in api_reference.signature("f", function)


def test_the_sections_of_a_docstring_become_lists():
    docstring = "Add.\n\nArgs:\n    a, b: Two\n        terms.\n\nReturns:\n    The sum.\n\n>>> 1 + 1\n2"
    assert list(api_reference.markdown(docstring)) == [
        "Add.",
        "*Arguments:*",
        "- `a`, `b`: Two\n  terms.",
        "*Returns:* The sum.",
        "```pycon\n>>> 1 + 1\n2\n```",
    ]
