"""`Report`, the HTML page that shows all inputs of a run with their results."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable
from typing import NamedTuple

from markupsafe import Markup

from tfs.arguments import checks_arguments
from tfs.errors import Error, ReadError
from tfs.report.explanations import Outcome, explain
from tfs.report.rendering import render
from tfs.semantics.representation import Representation
from tfs.text.saving import write

# With `--all` an input may have thousands of results, and each takes tens of kilobytes to explain.
MAX_EXPLAINED = 20


class _Entry(NamedTuple):
    """An input's row in the table of contents, and its section. Only text is kept, so that long runs fit in memory."""

    input: str
    best: str | None
    verdict: str
    succeeded: bool
    section: Markup


class Report:
    """Collects inputs and their results for one HTML page, which needs no other file and no network.

    Args:
        title: The heading of the page.
        subtitle: A line below the heading, such as the name of the rules.

    >>> import tfs
    >>> from tfs.report import Report
    >>> g = tfs.loads('''relation < top.  language de.  büro : relation.  language en.  office : relation.
    ...                  transfer de <=> en.  rule büro <=> office.''')
    >>> report = Report("Offices")
    >>> report.add("< büro >", g.transfer("< büro >"))
    >>> "1 input, 1 with a result" in report.html()
    True
    """

    @checks_arguments
    def __init__(self, title: str = "tfs report", subtitle: str = "") -> None:
        self.title, self.subtitle = title, subtitle
        self._entries: list[_Entry] = []

    @checks_arguments
    def add(
        self,
        text: str,
        outcomes: Iterable[Outcome] = (),
        *,
        source: Representation | None = None,
        error: Exception | str | None = None,
        place: str | None = None,
    ) -> None:
        """Add an input and its results to the page.

        Args:
            text: The input as the user wrote it.
            outcomes: Its translations or results of transfer, the best first. If the iteration raises a `tfs.Error`,
                the page shows that error; for a `tfs.TranslationError` it also shows how far the input got.
            source: The input's representation, which is shown if there is no result.
            error: Why there is no result, or no further result.
            place: Where the input came from, such as `sentences.txt:12`.
        """
        found: list[Outcome] = []
        try:
            for outcome in outcomes:
                found.append(outcome)
        except Error as raised:
            error = raised
        if not found:
            found += [error] if isinstance(error, ReadError) else [source] if source else []
        explanations = [explain(outcome) for outcome in found]
        complete = [explanation for explanation in explanations if explanation.is_complete]
        stage = explanations[0].failed_stage if explanations else None
        best = (complete or explanations)[0].text if explanations else None
        verdict = "complete" if complete else f"{stage} failed" if stage else "failed" if best is None else "incomplete"
        section = functools.partial(
            render,
            "entry.html",
            number=len(self._entries) + 1,
            input=text,
            place=place,
            verdict=verdict,
            succeeded=bool(complete),
        )
        errors = [] if error is None else [error]
        try:
            html = section(
                errors=errors, explanations=explanations[:MAX_EXPLAINED], further=explanations[MAX_EXPLAINED:]
            )
        except Error as raised:  # derivation trees are built lazily, so rendering them can hit a limit
            html = section(
                errors=[*errors, f"the steps cannot be shown: {raised}"], explanations=[], further=explanations
            )
        self._entries.append(_Entry(text, best if complete or not stage else None, verdict, bool(complete), html))

    def html(self) -> str:
        """Return the page as an HTML document."""
        return str(render("page.html", title=self.title, subtitle=self.subtitle, entries=self._entries))

    @checks_arguments
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file. Raises `tfs.Error` if that fails, and an existing file is then unchanged."""
        write(path, self.html().encode(errors="backslashreplace"))

    def _repr_html_(self) -> str:
        return str(render("notebook.html", sections=[entry.section for entry in self._entries]))
