"""The open files and their grammars, kept up to date beside the server's loop.

An edit is followed, after a pause, by a survey of which file belongs to which grammar. Each grammar whose text has
changed is then loaded and checked in a thread. All state is changed in the loop alone.
"""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from attrs import Factory, define

from tfs.errors import Diagnostic
from tfs.load.grammar import Grammar
from tfs.lsp import loading
from tfs.lsp.document import Document
from tfs.lsp.project import Project
from tfs.lsp.survey import Survey

T = TypeVar("T")

_PAUSE = 0.25
_PATIENCE = 3.0
"""A grammar that takes more seconds is slow: requests do not wait for it, and its diagnostics come in steps."""


def beside(work: Callable[..., T], *arguments: object) -> asyncio.Future[T]:
    """Run in a thread that, unlike those of a pool, does not hold up the end of the process."""
    future: concurrent.futures.Future[T] = concurrent.futures.Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work(*arguments))
            except Exception as error:
                future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return asyncio.wrap_future(future)


@define(eq=False)
class Session:
    """One grammar: its files as they were last surveyed, and the last good load."""

    project: Project
    grammar: Grammar | None = None
    loaded: Project | None = None
    """The files that `grammar` was loaded from, unless it was salvaged."""
    task: asyncio.Task[None] | None = None
    checking: asyncio.Task[None] | None = None
    """Apart from `task`, so that the check of an outdated text does not hold up the next load."""
    settled: asyncio.Event = Factory(asyncio.Event)
    """Set when the load of `project` has ended, or is not worth waiting for."""
    is_slow: bool = False
    reported: tuple[Project, list[Diagnostic]] | None = None


class Workspace:
    """`report` is called whenever the diagnostics of a session, or the sessions themselves, have changed."""

    def __init__(self, report: Callable[[], None], cut_short: Callable[[], None]) -> None:
        self.buffers: dict[Path, Document] = {}
        self.folders: list[Path] = []
        self.sessions: dict[Path, Session] = {}
        """By their roots."""
        self.roots: dict[Path, Path] = {}
        """For each open file, the root through which it is checked."""
        self._report, self._cut_short = report, cut_short
        self._survey: asyncio.Task[None] | None = None
        self._changes = 0
        self._changed_at = 0.0

    def changed(self, at_once: bool = False) -> None:
        """Note that a buffer or a file has changed."""
        self._changes += 1
        self._changed_at = 0.0 if at_once else time.monotonic()
        if self._survey is None or self._survey.done():
            self._survey = asyncio.create_task(self._follow_changes())

    async def session(self, path: Path, loaded: bool = False) -> Session | None:
        """The grammar of an open file. With `loaded`, a load that is under way gets a moment to finish."""
        known = self.sessions.get(self.roots.get(path, path)) if path in self.roots else None
        if self._survey is not None and not (known and known.is_slow):
            self._changed_at = 0.0
            await asyncio.wait([self._survey], timeout=_PATIENCE if known else None)
        session = self.sessions.get(self.roots[path]) if path in self.roots else None
        if session is not None and loaded and not session.is_slow:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(session.settled.wait(), _PATIENCE)
        return session

    async def _follow_changes(self) -> None:
        seen = None
        while seen != self._changes:
            while time.monotonic() < self._changed_at + _PAUSE:
                await asyncio.sleep(_PAUSE / 5)
            seen, buffers = self._changes, dict(self.buffers)
            survey = Survey(buffers, self.folders)
            self._adopt(await beside(_projects, survey, list(buffers)))
            if survey.is_cut_short:
                self._cut_short()

    def _adopt(self, projects: dict[Path, Project]) -> None:
        self.roots = {path: project.root for path, project in projects.items()}
        self.sessions = {root: session for root, session in self.sessions.items() if root in self.roots.values()}
        for root, project in {project.root: project for project in projects.values()}.items():
            session = self.sessions.get(root)
            if session is not None and session.project.reads_like(project):
                continue
            session = self.sessions.setdefault(root, Session(project))
            session.project = project
            session.settled.clear()
            if session.task is None or session.task.done():
                session.task = asyncio.create_task(self._keep_up(session))
        self._report()

    def _is_current(self, session: Session, project: Project) -> bool:
        return session.project is project and self.sessions.get(project.root) is session

    def _tell(self, session: Session, project: Project, found: list[Diagnostic]) -> None:
        if self._is_current(session, project):
            session.reported = project, found
            self._report()

    async def _keep_up(self, session: Session) -> None:
        project = None
        while project is not session.project and self.sessions.get(session.project.root) is session:
            project = session.project
            try:
                await self._analyse(session, project)
            finally:
                if project is session.project or session not in self.sessions.values():
                    session.settled.set()

    async def _analyse(self, session: Session, project: Project) -> None:
        started = time.monotonic()
        grammar, errors = await self._patiently(session, beside(loading.load, project))
        is_slow = time.monotonic() - started > _PATIENCE
        if grammar is None:
            self._tell(session, project, errors)
            if session.loaded is None and self._is_current(session, project):
                salvaged = await self._patiently(session, beside(loading.salvage, project, errors))
                session.grammar = salvaged or session.grammar
            return
        session.grammar, session.loaded = grammar, project
        if self._is_current(session, project):
            session.settled.set()
            session.is_slow = is_slow
            session.checking = asyncio.create_task(self._check(session, project, grammar, session.checking))

    async def _check(
        self, session: Session, project: Project, grammar: Grammar, earlier: asyncio.Task[None] | None
    ) -> None:
        async def in_turn() -> list[Diagnostic]:
            if earlier is not None:
                await asyncio.wait([earlier])
            return await beside(loading.check, grammar) if self._is_current(session, project) else []

        work = asyncio.create_task(in_turn())
        await asyncio.wait([work], timeout=_PATIENCE)
        if not work.done() and session.reported is not None:
            self._tell(session, project, [])  # the text loads, so the errors of an earlier one can go
        self._tell(session, project, await work)

    async def _patiently(self, session: Session, work: asyncio.Future[T]) -> T:
        """Wait for slow work, and meanwhile report the syntax errors of each new text."""
        await asyncio.wait([work], timeout=_PAUSE if session.is_slow else _PATIENCE)
        while not work.done():
            session.is_slow = True
            session.settled.set()
            project = session.project
            if session.reported is None or session.reported[0] is not project:
                errors = await beside(loading.syntax_errors, project, list(self.buffers))
                # An empty list would claim that all is well, which only serves to take back outdated diagnostics.
                if errors or session.reported is not None:
                    self._tell(session, project, errors)
            await asyncio.wait([work], timeout=_PAUSE * (1 if session.reported else 4))
        return work.result()


def _projects(survey: Survey, paths: list[Path]) -> dict[Path, Project]:
    return {path: survey.project_of(path) for path in paths}
