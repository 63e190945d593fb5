"""The Markdown of a hover, which is put together in the same way for `.tfs` files and for TDL."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from pathlib import Path

from tfs.errors import Error
from tfs.lsp.project import Project, Site

_MAX_LINES = 60
_MAX_DEFINITIONS = 5


def file_hover(path: Path | None) -> str:
    """Return the hover for the name of a file, which shows where the file was found."""
    return code_block(str(path), "text") if path else ""


def name_hover(project: Project, expansions: Iterable[str], sites: Iterable[Site], language: str) -> str:
    """Return the hover for a name: the code blocks that `expansions` yields, and then the statements at `sites`."""
    parts: list[str] = []
    with contextlib.suppress(Error):  # the grammar may be older than the text
        parts += expansions
    quoted = list(dict.fromkeys(_quote(project, site, language) for site in sites))
    if len(quoted) > _MAX_DEFINITIONS:
        quoted[_MAX_DEFINITIONS:] = [_comment(f"and {len(quoted) - _MAX_DEFINITIONS} more", language)]
    return "\n\n---\n\n".join([*parts, code_block("\n".join(quoted), language)] if quoted else parts)


def code_block(text: str, language: str = "tfs", most_lines: int = _MAX_LINES) -> str:
    lines = text.split("\n")
    if len(lines) > most_lines:
        lines[most_lines:] = [_comment(f"and {len(lines) - most_lines} more lines", language)]
    # The fence is longer than any run of backticks in the user's text, which therefore stays text.
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return "\n".join([fence + language, *lines, fence])


def _quote(project: Project, site: Site, language: str) -> str:
    text, statement = project.documents[site.path].text, site.mention.statement
    line = text.count("\n", 0, site.mention.start) + 1
    return f"{_comment(f'{site.path.name}:{line}', language)}\n{text[statement.start : statement.end]}"


def _comment(text: str, language: str) -> str:
    return f"{';' if language == 'tdl' else '%'} {text}"
