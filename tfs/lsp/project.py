"""The files of one grammar, and where each name is defined and used in them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from attrs import frozen

from tfs.lsp.document import Document
from tfs.lsp.outline import Mention, Outline, outline_of


class Site(NamedTuple):
    """A mention and its file."""

    path: Path
    mention: Mention


@frozen(eq=False)
class Project:
    """A root file and all files that it uses, in the order of their first use."""

    root: Path
    documents: Mapping[Path, Document]
    outlines: Mapping[Path, Outline]

    def with_buffers(self, buffers: Mapping[Path, Document]) -> Project:
        """Return the project with the editor's current text in place of each open file."""
        documents = {path: buffers.get(path, document) for path, document in self.documents.items()}
        outlines = {
            path: old if documents[path].text == old.text else outline_of(documents[path].text, old.inherited)
            for path, old in self.outlines.items()
        }
        return Project(self.root, documents, outlines)

    def has_same_texts(self, other: Project) -> bool:
        return self.documents.keys() == other.documents.keys() and all(
            document.raw == other.documents[path].raw for path, document in self.documents.items()
        )

    def references(self, path: Path, mention: Mention) -> list[Site]:
        """Return all mentions of the same thing. A name that two languages declare denotes two different types."""
        if mention.role == "tag":
            tags = (other for other in mention.statement.mentions if other.role == "tag")
            return [Site(path, tag) for tag in tags if tag.name == mention.name]
        sites = self.named(mention.role, mention.name)
        languages = {site.mention.language for site in sites if site.mention.declares}
        if mention.role != "type" or None in languages or len(languages) < 2 or mention.language not in languages:
            return sites
        return [site for site in sites if site.mention.language == mention.language]

    def definitions(self, path: Path, mention: Mention) -> list[Site]:
        """Return the definitions of a name, or else its first declaration. For a tag, return its first use."""
        sites = self.references(path, mention)
        if mention.role == "tag":
            return sites[:1]
        return [site for site in sites if site.mention.defines] or [site for site in sites if site.mention.declares][:1]

    def named(self, role: str, name: str) -> list[Site]:
        key = role, name
        return [Site(path, found) for path, outline in self.outlines.items() for found in outline.named.get(key, ())]

    def declared(self, role: str) -> Iterator[Mention]:
        """Yield the mentions that declare or define a name with the given role."""
        for outline in self.outlines.values():
            for (found, _), mentions in outline.named.items():
                if found == role:
                    yield from (mention for mention in mentions if mention.declares or mention.defines)

    def undeclared(self) -> set[tuple[str, str]]:
        """Return the (role, name) pairs that are used but not declared, and `transfer` if a rule precedes any."""
        used: set[tuple[str, str]] = set()
        declared: set[tuple[str, str]] = set()
        for outline in self.outlines.values():
            used.update(outline.named)
            declared.update(key for key, found in outline.named.items() if any(m.declares or m.defines for m in found))
        missing = {key for key in used - declared if key[0] in ("type", "feature", "relation", "paradigm")}
        statements = (statement for outline in self.outlines.values() for statement in outline.statements)
        if any(statement.kind in ("rule", "law") and not statement.scope.pair for statement in statements):
            missing.add(("keyword", "transfer"))
        return missing
