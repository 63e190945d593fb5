"""Keep the grammars of the open files loaded and checked, without blocking the server's event loop.

Shortly after an edit, the workspace finds out which grammar each open file belongs to. Every grammar whose text has
changed is then loaded and checked in a thread. Only the event loop changes the workspace's state.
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
from tfs.lsp.use_graph import UseGraph

T = TypeVar("T")

_DEBOUNCE_SECONDS = 0.25
_SLOW_SECONDS = 3.0
"""Requests do not wait for a grammar that takes longer than this to load, and its syntax errors are reported early."""


def in_thread(work: Callable[..., T], *arguments: object) -> asyncio.Future[T]:
    """Run a function in a daemon thread, which unlike a pool's thread does not keep the process from exiting."""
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
    """The state of one grammar: its current files, and its last successful load."""

    project: Project
    grammar: Grammar | None = None
    loaded: Project | None = None
    """The files of the last successful load, or None if `grammar` was loaded without its faulty statements."""
    task: asyncio.Task[None] | None = None
    checking: asyncio.Task[None] | None = None
    """The running `tfs check`. It is separate from `task`, so that checking an old text does not delay a load."""
    load_finished: asyncio.Event = Factory(asyncio.Event)
    """Set when the load of `project` has ended, or is not worth waiting for."""
    is_slow: bool = False
    reported: tuple[Project, list[Diagnostic]] | None = None


class Workspace:
    """The open files and their sessions. `report` is called whenever the sessions or their diagnostics change."""

    def __init__(self, report: Callable[[], None], on_folder_limit: Callable[[], None]) -> None:
        self.buffers: dict[Path, Document] = {}
        self.folders: list[Path] = []
        self.sessions: dict[Path, Session] = {}
        """The session of each root file."""
        self.roots: dict[Path, Path] = {}
        """For each open file, the root through which it is checked."""
        self._report, self._on_folder_limit = report, on_folder_limit
        self._scan: asyncio.Task[None] | None = None
        self._changes = 0
        self._changed_at = 0.0

    def changed(self, at_once: bool = False) -> None:
        """Schedule a reload because a buffer or a file has changed."""
        self._changes += 1
        self._changed_at = 0.0 if at_once else time.monotonic()
        if self._scan is None or self._scan.done():
            self._scan = asyncio.create_task(self._follow_changes())

    async def session(self, path: Path, loaded: bool = False) -> Session | None:
        """Return the session of an open file. With `loaded`, wait briefly for a load that is under way."""
        known = self.sessions.get(self.roots.get(path, path)) if path in self.roots else None
        if self._scan is not None and not (known and known.is_slow):
            self._changed_at = 0.0
            await asyncio.wait([self._scan], timeout=_SLOW_SECONDS if known else None)
        session = self.sessions.get(self.roots[path]) if path in self.roots else None
        if session is not None and loaded and not session.is_slow:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(session.load_finished.wait(), _SLOW_SECONDS)
        return session

    async def _follow_changes(self) -> None:
        seen = None
        while seen != self._changes:
            while time.monotonic() < self._changed_at + _DEBOUNCE_SECONDS:
                await asyncio.sleep(_DEBOUNCE_SECONDS / 5)
            seen, buffers = self._changes, dict(self.buffers)
            use_graph = UseGraph(buffers, self.folders)
            self._update_sessions(await in_thread(_projects, use_graph, list(buffers)))
            if use_graph.hit_folder_limit:
                self._on_folder_limit()

    def _update_sessions(self, projects: dict[Path, Project]) -> None:
        self.roots = {path: project.root for path, project in projects.items()}
        self.sessions = {root: session for root, session in self.sessions.items() if root in self.roots.values()}
        for root, project in {project.root: project for project in projects.values()}.items():
            session = self.sessions.get(root)
            if session is not None and session.project.has_same_texts(project):
                continue
            session = self.sessions.setdefault(root, Session(project))
            session.project = project
            session.load_finished.clear()
            if session.task is None or session.task.done():
                session.task = asyncio.create_task(self._reload_until_current(session))
        self._report()

    def _is_current(self, session: Session, project: Project) -> bool:
        return session.project is project and self.sessions.get(project.root) is session

    def _publish(self, session: Session, project: Project, found: list[Diagnostic]) -> None:
        if self._is_current(session, project):
            session.reported = project, found
            self._report()

    async def _reload_until_current(self, session: Session) -> None:
        project = None
        while project is not session.project and self.sessions.get(session.project.root) is session:
            project = session.project
            try:
                await self._load(session, project)
            finally:
                if project is session.project or session not in self.sessions.values():
                    session.load_finished.set()

    async def _load(self, session: Session, project: Project) -> None:
        started = time.monotonic()
        grammar, errors = await self._await_load(session, in_thread(loading.load, project))
        is_slow = time.monotonic() - started > _SLOW_SECONDS
        if grammar is None:
            self._publish(session, project, errors)
            if session.loaded is None and self._is_current(session, project):
                salvaged = await self._await_load(session, in_thread(loading.salvage, project, errors))
                session.grammar = salvaged or session.grammar
            return
        session.grammar, session.loaded = grammar, project
        if self._is_current(session, project):
            session.load_finished.set()
            session.is_slow = is_slow
            session.checking = asyncio.create_task(self._check(session, project, grammar, session.checking))

    async def _check(
        self, session: Session, project: Project, grammar: Grammar, earlier: asyncio.Task[None] | None
    ) -> None:
        async def check_after_earlier() -> list[Diagnostic]:
            if earlier is not None:
                await asyncio.wait([earlier])
            return await in_thread(loading.check, grammar) if self._is_current(session, project) else []

        work = asyncio.create_task(check_after_earlier())
        await asyncio.wait([work], timeout=_SLOW_SECONDS)
        if not work.done() and session.reported is not None:
            self._publish(session, project, [])  # the text loads, so withdraw the errors of an earlier text
        self._publish(session, project, await work)

    async def _await_load(self, session: Session, work: asyncio.Future[T]) -> T:
        """Wait for a load. While a slow one runs, report the syntax errors of each new version of the text."""
        await asyncio.wait([work], timeout=_DEBOUNCE_SECONDS if session.is_slow else _SLOW_SECONDS)
        while not work.done():
            session.is_slow = True
            session.load_finished.set()
            project = session.project
            if session.reported is None or session.reported[0] is not project:
                errors = await in_thread(loading.syntax_errors, project, list(self.buffers))
                # An empty list claims that the file is correct, so send it only to withdraw outdated diagnostics.
                if errors or session.reported is not None:
                    self._publish(session, project, errors)
            await asyncio.wait([work], timeout=_DEBOUNCE_SECONDS * (1 if session.reported else 4))
        return work.result()


def _projects(use_graph: UseGraph, paths: list[Path]) -> dict[Path, Project]:
    return {path: use_graph.project_of(path) for path in paths}
