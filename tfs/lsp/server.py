"""The language server: the protocol's notifications and requests."""

from __future__ import annotations

import functools
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from tfs.lsp.completion import complete
from tfs.lsp.document import Document
from tfs.lsp.hover import hover
from tfs.lsp.messages import TOKEN_TYPES, Messages
from tfs.lsp.nodes import types_of
from tfs.lsp.outline import Mention, Outline
from tfs.lsp.project import Project
from tfs.lsp.survey import MOST_FOLDERS, Survey, target
from tfs.lsp.workspace import Session, Workspace, beside
from tfs.version import VERSION

# A request gives up the interpreter's lock at each system call, and waits this long for a loading thread to return it.
_SWITCH_SECONDS = 0.0005


class _Cursor(NamedTuple):
    session: Session
    project: Project
    path: Path
    offset: int
    mention: Mention | None


def _path(uri: str) -> Path:
    """A buffer without a file is treated as one in the working directory."""
    name = to_fs_path(uri) if uri.startswith("file:") else None
    return Path(name or quote(uri, safe="")).resolve()


def _point(position: types.Position) -> tuple[int, int]:
    return position.line, position.character


class Server:
    """The handlers. They answer from the buffers and the last good load."""

    def __init__(self, editor: LanguageServer) -> None:
        self._editor = editor
        self._workspace = Workspace(self._publish, self._warn_of_limit)
        self._uris: dict[Path, str] = {}
        self._published: dict[str, tuple[Document | None, list[types.Diagnostic]]] = {}
        self._has_warned = False

    @property
    def _messages(self) -> Messages:
        encoding = self._editor.workspace.position_encoding or "utf-16"
        return Messages(getattr(encoding, "value", encoding), self._uris)

    # ---- changes

    def open(self, params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        self._uris[_path(item.uri)] = item.uri
        self._workspace.buffers[_path(item.uri)] = Document(item.text, item.version)
        self.look_again(params)

    def change(self, params: types.DidChangeTextDocumentParams) -> None:
        # pygls would count lines as Python does, for which a form feed ends one too.
        path, buffers = _path(params.text_document.uri), self._workspace.buffers
        for change in params.content_changes if path in buffers else ():
            text = change.text
            if isinstance(change, types.TextDocumentContentChangePartial):
                start, end = _point(change.range.start), _point(change.range.end)
                text = buffers[path].edited(start, end, text, self._messages.encoding)
            buffers[path] = Document(text, params.text_document.version)
        self._workspace.changed()

    def close(self, params: types.DidCloseTextDocumentParams) -> None:
        self._workspace.buffers.pop(_path(params.text_document.uri), None)
        self.look_again(params)

    def look_again(self, params: object) -> None:
        known = self._editor.workspace
        self._workspace.folders = [_path(uri) for uri in dict.fromkeys([known.root_uri, *known.folders]) if uri]
        self._workspace.changed(at_once=True)

    def _warn_of_limit(self) -> None:
        if not self._has_warned:
            self._has_warned = True
            message = f"tfs looks for the root of a file in only {MOST_FOLDERS} folders; open the root if it is missed"
            self._editor.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))

    def _publish(self) -> None:
        """An open file has the diagnostics of its own root, and another file those of every grammar that reads it."""
        workspace, messages = self._workspace, self._messages
        found: dict[Path, list[types.Diagnostic]] = defaultdict(list)
        pending = {path for path in workspace.buffers if path not in workspace.roots}
        for root, session in workspace.sessions.items():
            project, diagnostics = session.reported or (None, [])
            for path in (path for path, own in workspace.roots.items() if own == root and path in workspace.buffers):
                checked = project.documents.get(path) if project is session.project and project else None
                if checked is None or checked.raw != workspace.buffers[path].raw:
                    pending.add(path)
            for path, diagnostic in (messages.diagnostic(project, one) for one in diagnostics if project):
                if workspace.roots.get(path, root) == root and diagnostic not in found[path]:
                    found[path].append(diagnostic)
        for path in dict.fromkeys([*workspace.buffers, *found, *map(_path, self._published)]):
            uri, document = messages.uri(path), workspace.buffers.get(path)
            if path not in pending and self._published.get(uri, (None, [])) != (document, found[path]):
                self._published[uri] = document, found[path]
                params = types.PublishDiagnosticsParams(uri, found[path], document.version if document else None)
                self._editor.text_document_publish_diagnostics(params)

    # ---- requests

    async def _cursor(self, params: Any, loaded: bool = False) -> _Cursor | None:
        path = _path(params.text_document.uri)
        session = await self._workspace.session(path, loaded)
        if session is None or path not in session.project.documents:
            return None
        project = session.project.with_buffers(self._workspace.buffers)
        offset = project.documents[path].offset(_point(params.position), self._messages.encoding)
        return _Cursor(session, project, path, offset, project.outlines[path].at(offset))

    async def definition(self, params: types.DefinitionParams) -> list[types.Location] | None:
        cursor, messages = await self._cursor(params), self._messages
        if cursor is None or cursor.mention is None:
            return None
        session, project, path, _, mention = cursor
        assert mention is not None
        if mention.role == "file":
            used = target(path, mention.name)
            return [types.Location(messages.uri(used), messages.range(Document(""), 0, 0))] if used else None
        for version in filter(None, (project, session.loaded)):
            if sites := version.definitions(path, mention):
                return [messages.location(version, site) for site in sites]
        await self._workspace.session(path, loaded=True)
        if mention.role != "type" or session.grammar is None or not types_of(session.grammar, mention):
            return None
        hierarchy = session.grammar.hierarchy  # it also knows the types that come from TDL
        names = (name for name in hierarchy.homonyms(mention.name) if name in hierarchy.positions)
        places = [messages.place(project, hierarchy.positions[name]) for name in names]
        return [types.Location(messages.uri(file), range_) for file, range_ in places] or None

    async def references(self, params: types.ReferenceParams) -> list[types.Location] | None:
        cursor, messages = await self._cursor(params), self._messages
        if cursor is None or cursor.mention is None or cursor.mention.role in ("keyword", "connective"):
            return None
        path, mention, projects = cursor.path, cursor.mention, [cursor.project]
        if mention.role != "tag":
            # Other grammars that read the file of the definition mean the same thing by the name.
            homes = [site.path for site in cursor.project.definitions(path, mention)] or [path]
            survey = Survey(dict(self._workspace.buffers), self._workspace.folders)
            projects += await beside(survey.outermost, homes[0])
        found = {}
        for project in projects:
            left_out = [] if params.context.include_declaration else project.definitions(path, mention)
            for site in project.references(path, mention):
                if not any(site.mention is one.mention for one in left_out):
                    found[site.path, site.mention.start] = messages.location(project, site)
        return list(found.values())

    async def hover(self, params: types.HoverParams) -> types.Hover | None:
        cursor = await self._cursor(params, loaded=True)
        if cursor is None or cursor.mention is None:
            return None
        text = await beside(hover, cursor.project, cursor.session.grammar, cursor.path, cursor.mention)
        range_ = self._messages.range(cursor.project.documents[cursor.path], cursor.mention.start, cursor.mention.end)
        return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, text), range_) if text else None

    async def completion(self, params: types.CompletionParams) -> types.CompletionList | None:
        cursor = await self._cursor(params, loaded=True)
        if cursor is None:
            return None
        offers = await beside(complete, cursor.project, cursor.session.grammar, cursor.path, cursor.offset)
        return self._messages.completions(cursor.project.documents[cursor.path], cursor.offset, offers)

    def symbols(self, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol] | None:
        document = self._workspace.buffers.get(_path(params.text_document.uri))
        return self._messages.symbols(document, Outline(document.text)) if document else None

    def colours(self, params: types.SemanticTokensParams) -> types.SemanticTokens | None:
        document = self._workspace.buffers.get(_path(params.text_document.uri))
        return self._messages.colours(document, Outline(document.text)) if document else None


def serve() -> None:
    """Serve one editor on standard input and output, until it says `exit` or goes away."""
    editor = LanguageServer("tfs", VERSION)
    server = Server(editor)
    options = {
        types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=["[", "#", "/"]),
        types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: types.SemanticTokensLegend(TOKEN_TYPES, []),
    }
    handlers: dict[str, Any] = {
        types.TEXT_DOCUMENT_DID_OPEN: server.open,
        types.TEXT_DOCUMENT_DID_CHANGE: server.change,
        types.TEXT_DOCUMENT_DID_CLOSE: server.close,
        types.TEXT_DOCUMENT_DID_SAVE: server.look_again,
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES: server.look_again,
        types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS: server.look_again,
        types.TEXT_DOCUMENT_DEFINITION: server.definition,
        types.TEXT_DOCUMENT_REFERENCES: server.references,
        types.TEXT_DOCUMENT_HOVER: server.hover,
        types.TEXT_DOCUMENT_COMPLETION: server.completion,
        types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: server.symbols,
        types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: server.colours,
    }
    for method, handler in handlers.items():
        # pygls sets attributes on a handler, which a bound method does not allow.
        editor.feature(method, options.get(method))(functools.partial(handler))
    sys.setswitchinterval(_SWITCH_SECONDS)
    editor.start_io()
