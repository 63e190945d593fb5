"""Which files use which, and so which grammar a file belongs to."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tfs.errors import Error
from tfs.hierarchy.axioms import BUILT_IN as BUILT_IN_TYPES
from tfs.load.files import locate
from tfs.logic.builtins import BUILT_IN as BUILT_IN_RELATIONS
from tfs.lsp.document import Document
from tfs.lsp.outline import Outline, Scope, outline_of
from tfs.lsp.project import Project
from tfs.text.names import decode, unquote

MOST_FOLDERS = 2000
_LEVELS_UP = 4
_USE = re.compile(r'%[^\n]*|\buse\s*("(?:[^"\\\n]|\\.)*")|"(?:[^"\\\n]|\\.)*"', re.IGNORECASE)
_SKIPPED = ("node_modules", "__pycache__", "site-packages", "build")
_BUILT_IN = {("type", "top"), ("feature", "first"), ("feature", "rest")}
_BUILT_IN |= {("type", name.text) for name in BUILT_IN_TYPES} | {("relation", name) for name, _ in BUILT_IN_RELATIONS}


def target(user: Path, name: str) -> Path | None:
    """The file that `use "name".` reads."""
    try:
        return locate(user.parent, name)[0].resolve()
    except Error:
        return None


@functools.lru_cache(maxsize=4096)
def _stored(path: Path, stamp: tuple[int, int]) -> Document:
    return Document(decode(path.read_bytes(), str(path)))


@functools.lru_cache(maxsize=4096)
def _used_names(text: str) -> list[str]:
    return [unquote(name) for name in _USE.findall(text) if name]


class Survey:
    """One look at the editor's buffers, its workspace folders and the folders above its open files."""

    def __init__(self, buffers: Mapping[Path, Document], folders: Sequence[Path]) -> None:
        self._buffers, self._folders = buffers, folders
        self._projects: dict[Path, Project] = {}
        self._users: dict[Path, list[Path]] = {}
        self._target = functools.cache(target)
        self._document = functools.cache(self._read)
        self.is_cut_short = False

    def _read(self, path: Path) -> Document | None:
        if path in self._buffers:
            return self._buffers[path]
        try:
            status = path.stat()
            return _stored(path, (status.st_mtime_ns, status.st_size)) if path.is_file() else None
        except (OSError, Error):  # the loader says what is wrong with it
            return None

    @functools.cached_property
    def _uses(self) -> dict[str, list[tuple[Path, str]]]:
        """By the last part of the name, so that only the likely ones have to be looked for on the disk."""
        uses: dict[str, list[tuple[Path, str]]] = {}
        for path in sorted({*self._buffers, *self._nearby()}):
            document = self._document(path)
            for name in _used_names(document.text) if document else ():
                uses.setdefault(Path(name).name.removesuffix(".tfs"), []).append((path, name))
        return uses

    def _nearby(self) -> Iterator[Path]:
        for folder in {folder for path in self._buffers for folder in path.parents[:_LEVELS_UP]}:
            with contextlib.suppress(OSError):
                yield from folder.glob("*.tfs")
        for top in self._folders:
            walk = os.walk(top)
            for name, below, files in itertools.islice(walk, MOST_FOLDERS):
                below[:] = sorted(one for one in below if not one.startswith(".") and one not in _SKIPPED)
                yield from (Path(name, file) for file in files if file.endswith(".tfs"))
            self.is_cut_short |= next(walk, None) is not None

    def users(self, path: Path) -> list[Path]:
        """The files that use one: open ones first, then the nearest."""
        if path not in self._users:
            likely = self._uses.get(path.name.removesuffix(".tfs"), ())
            found = {user.resolve() for user, name in likely if self._target(user, name) == path}
            self._users[path] = sorted(
                found, key=lambda user: (user not in self._buffers, len(set(user.parents) ^ set(path.parents)), user)
            )
        return self._users[path]

    def project_of(self, path: Path) -> Project:
        """The grammar through which a file is checked.

        A user in the same folder or above takes the file as its part. One elsewhere may just use it as a library,
        and counts only if it supplies something that is lacking.
        """
        project = self.project(path)
        while larger := next(self._wholes(project), None):
            project = larger
        return project

    def _wholes(self, part: Project) -> Iterator[Project]:
        users = [user for user in self.users(part.root) if user not in part.documents]
        above = [user for user in users if user.parent in part.root.parents]
        lacking = part.lacking() - _BUILT_IN if users and not above else set()
        for user in above or (users if lacking else ()):
            whole = self.project(user)
            if part.root in whole.documents and (above or lacking - whole.lacking()):
                yield whole

    def outermost(self, path: Path) -> list[Project]:
        """Every grammar that reads a file and is not itself used."""
        reached = [path]
        for one in reached:
            reached += [user for user in self.users(one) if user not in reached]
        return [self.project(one) for one in reached if not self.users(one)]

    def project(self, root: Path) -> Project:
        """A file with all that it uses."""
        if root not in self._projects:
            documents: dict[Path, Document] = {}
            outlines: dict[Path, Outline] = {}
            todo = [(root, Scope())]
            while todo:
                path, scope = todo.pop()
                if path in documents or (document := self._document(path)) is None:
                    continue
                documents[path] = document
                outlines[path] = outline_of("" if path.suffix == ".tdl" else document.text, scope)
                for use in reversed(outlines[path].uses):
                    if used := self._target(path, use.name):
                        todo.append((used, use.statement.scope._replace(language=None)))
            self._projects[root] = Project(root, documents, outlines)
        return self._projects[root]
