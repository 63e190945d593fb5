"""The page of a run."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable
from typing import NamedTuple

from markupsafe import Markup

from tfs.arguments import checks_arguments
from tfs.errors import Error, ReadError
from tfs.report.accounts import Outcome, account_of
from tfs.report.rendering import render
from tfs.semantics.representation import Representation
from tfs.text.saving import write

# With `--all` an input may have thousands of results, and each takes tens of kilobytes to explain.
MOST_EXPLAINED = 20


class _Entry(NamedTuple):
    """An input's line in the table of contents, and its section. Only text is kept, so that long runs fit in memory."""

    input: str
    best: str | None
    verdict: str
    succeeded: bool
    section: Markup


class Report:
    """Inputs and what became of them, gathered for one HTML page that needs no other file and no network.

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
        """Add an input with its translations or its results of transfer, the best first. If none, `source` is shown.

        `error` says why there are none or no more, and so does a `tfs.Error` that `outcomes` raises. For a
        `tfs.TranslationError` the page shows how far the input got. `place` is where the input stands.
        """
        found: list[Outcome] = []
        try:
            for outcome in outcomes:
                found.append(outcome)
        except Error as raised:
            error = raised
        if not found:
            found += [error] if isinstance(error, ReadError) else [source] if source else []
        accounts = [account_of(outcome) for outcome in found]
        complete = [one for one in accounts if one.text is not None and not one.problems and not one.failed_stage]
        stage = accounts[0].failed_stage if accounts else None
        best = (complete or accounts)[0].text if accounts else None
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
            html = section(errors=errors, accounts=accounts[:MOST_EXPLAINED], further=accounts[MOST_EXPLAINED:])
        except Error as raised:  # trees are worked out only now, and may outgrow a limit
            html = section(errors=[*errors, f"the steps cannot be shown: {raised}"], accounts=[], further=accounts)
        self._entries.append(_Entry(text, best if complete or not stage else None, verdict, bool(complete), html))

    def html(self) -> str:
        """The page."""
        return str(render("page.html", title=self.title, subtitle=self.subtitle, entries=self._entries))

    @checks_arguments
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page in one step. Raises `tfs.Error` and leaves an old file whole if that fails."""
        write(path, self.html().encode(errors="backslashreplace"))

    def _repr_html_(self) -> str:
        return str(render("notebook.html", sections=[entry.section for entry in self._entries]))
