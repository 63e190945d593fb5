"""Comments that suppress findings: `% tfs: ignore CODE` for a statement, `% tfs: ignore-file CODE` for a file."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from tfs.errors import Diagnostic, Source, suggestion
from tfs.text.files import is_tdl
from tfs.workbench.check.findings import CODES, finding

_LOADER_CODES = ("misspelling", "empty-language", "dead-clause", "top-exhausted", "unknown-escape", "quoted-value")
# These findings concern several rules, and a comment at any one of the rules suppresses them.
_JOINT = ("gap", "needs-context", "undecided", "tie")
_EVERY = "*"
_WHOLE_FILE = -1

_TOKEN = re.compile(r""""(?:[^"\\\n]|\\.)*"|`(?:[^`\\\n]|\\.)*`|(?P<comment>%[^\n]*)|(?P<stop>\.(?=\s|%|\Z))""")
_DIRECTIVE = re.compile(r"%\s*tfs:\s*ignore(?P<file>-file)?(?![\w-])[ \t]*(?P<codes>[\w-]+(?:[ \t]*,[ \t]*[\w-]+)*)?")


class _Comments:
    """The codes that one file suppresses. A statement's number is the count of the full stops before it."""

    def __init__(self, source: Source) -> None:
        text = source.text
        tokens = list(_TOKEN.finditer(text))
        self._stops = [token.end() for token in tokens if token.lastgroup == "stop"]
        self._silenced: dict[int, set[str]] = defaultdict(set)
        self.mentions: list[tuple[str, int]] = []
        for token in tokens:
            directive = _DIRECTIVE.search(text, *token.span()) if token.lastgroup == "comment" else None
            if directive is not None:
                words = re.finditer(r"[\w-]+", directive["codes"] or "")
                mentions = [(word[0], directive.start("codes") + word.start()) for word in words]
                self.mentions += mentions
                statements = [_WHOLE_FILE] if directive["file"] else self._statements_at(text, token.start())
                for number in statements:
                    self._silenced[number].update([code for code, _ in mentions] or [_EVERY])

    def _statements_at(self, text: str, comment: int) -> range:
        """Return the statements on a comment's line or, if there are none, the one around or after it."""
        start = text.rfind("\n", 0, comment) + 1
        last = start + max(len(text[start:comment].rstrip()) - 1, 0)
        return range(bisect_right(self._stops, start), bisect_right(self._stops, last) + 1)

    def silences(self, code: str | None, offset: int) -> bool:
        scopes = (_WHOLE_FILE, bisect_right(self._stops, offset))
        return any(not self._silenced[scope].isdisjoint((code, _EVERY)) for scope in scopes)


class Suppression:
    """The suppressing comments in some files."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self.comments = {file: _Comments(file) for file in sources if not is_tdl(file) and _DIRECTIVE.search(file.text)}

    def silences(self, diagnostic: Diagnostic) -> bool:
        places = [diagnostic.position, *(note.position for note in diagnostic.notes if diagnostic.code in _JOINT)]
        return diagnostic.severity != "error" and any(
            self.comments[place.source].silences(diagnostic.code, place.offset)
            for place in places
            if place is not None and place.source in self.comments
        )


def unsilenced(diagnostics: Sequence[Diagnostic], sources: Iterable[Source]) -> list[Diagnostic]:
    """Return the diagnostics that no comment suppresses, and a warning for each unknown code in a comment."""
    suppression = Suppression(sources)
    known = {*CODES, *_LOADER_CODES, *(diagnostic.code for diagnostic in diagnostics if diagnostic.code)}
    unknown = [
        finding("unknown-code", code, f"no finding has the code {code}", source.at(at), suggestion(code, sorted(known)))
        for source, found in suppression.comments.items()
        for code, at in found.mentions
        if code not in known
    ]
    return [diagnostic for diagnostic in (*diagnostics, *unknown) if not suppression.silences(diagnostic)]
