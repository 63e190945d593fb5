"""`--report`, for the commands that can show each step of their work."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from tfs.cli.records import Record
    from tfs.report.explanations import Outcome
    from tfs.semantics.representation import Representation


def _check_path(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    """Refuses before the work, not after it. The ending keeps a slip from replacing a file of rules or inputs."""
    if name is None:
        return None
    if Path(name).suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter(f"the name must end in .html, unlike {name!r}")
    folder = os.path.dirname(os.path.realpath(name))
    if not os.path.isdir(folder):
        raise click.BadParameter(f"cannot write {name}: there is no such folder")
    if not os.access(folder, os.W_OK):
        raise click.BadParameter(f"cannot write {name}: its folder is not writable")
    return name


report_option = click.option(
    "--report",
    metavar="FILE.html",
    type=click.Path(dir_okay=False),
    callback=_check_path,
    help="Also write a page that shows each step for each input.",
)


class Findings:
    """What a task has found for the input at hand, beyond the text of its answers."""

    def __init__(self) -> None:
        self.source: Representation | None = None
        self.outcomes: list[Outcome] = []


@contextlib.contextmanager
def reporting(
    path: str | None, title: str, subtitle: str
) -> Iterator[tuple[Findings | None, Callable[[Record], None] | None]]:
    """Where a task leaves its findings, and what to call after each input. An interrupted run leaves its page too."""
    if path is None:
        yield None, None
        return
    from tfs.cli.destinations import check_destination
    from tfs.report import Report

    check_destination(path)
    report, findings = Report(title, subtitle), Findings()

    def add(record: Record) -> None:
        place = f"{record.file}:{record.line}"
        report.add(record.input, findings.outcomes, source=findings.source, error=record.error, place=place)
        findings.source, findings.outcomes = None, []

    try:
        yield findings, add
    except (KeyboardInterrupt, Exception):
        report.subtitle += "; stopped before the last input was done"
        raise
    finally:
        report.save(path)
