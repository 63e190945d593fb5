"""The files of one grammar, and where each name is defined and used in them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from attrs import frozen

from tfs.lsp.document import Document
from tfs.lsp.outline import Mention, Outline, outline_of


class Site(NamedTuple):
    path: Path
    mention: Mention


@frozen(eq=False)
class Project:
    """A root and the files that it uses, in the order in which they are first used."""

    root: Path
    documents: Mapping[Path, Document]
    outlines: Mapping[Path, Outline]

    def with_buffers(self, buffers: Mapping[Path, Document]) -> Project:
        """The same files, as they stand in the editor now."""
        documents = {path: buffers.get(path, document) for path, document in self.documents.items()}
        outlines = {
            path: old if documents[path].text == old.text else outline_of(documents[path].text, old.inherited)
            for path, old in self.outlines.items()
        }
        return Project(self.root, documents, outlines)

    def reads_like(self, other: Project) -> bool:
        """Whether the two have the same files with the same texts."""
        return self.documents.keys() == other.documents.keys() and all(
            document.raw == other.documents[path].raw for path, document in self.documents.items()
        )

    def references(self, path: Path, mention: Mention) -> list[Site]:
        """All mentions of the same thing. A name that two languages declare stands for two types."""
        if mention.role == "tag":
            return [
                Site(path, one) for one in mention.statement.mentions if (one.role, one.name) == ("tag", mention.name)
            ]
        sites = self.named(mention.role, mention.name)
        languages = {one.language for _, one in sites if one.declares}
        if mention.role != "type" or None in languages or len(languages) < 2 or mention.language not in languages:
            return sites
        return [site for site in sites if site.mention.language == mention.language]

    def definitions(self, path: Path, mention: Mention) -> list[Site]:
        """Where a name is defined; else where it is first declared. For a tag, its first mention."""
        sites = self.references(path, mention)
        if mention.role == "tag":
            return sites[:1]
        return [site for site in sites if site.mention.defines] or [site for site in sites if site.mention.declares][:1]

    def named(self, role: str, name: str) -> list[Site]:
        return [
            Site(path, one) for path, outline in self.outlines.items() for one in outline.named.get((role, name), ())
        ]

    def declared(self, role: str) -> Iterator[Mention]:
        """The mentions that bring a name of some role into being."""
        for outline in self.outlines.values():
            for (found, _), mentions in outline.named.items():
                if found == role:
                    yield from (one for one in mentions if one.declares or one.defines)

    def lacking(self) -> set[tuple[str, str]]:
        """The roles and names that are used but not declared, and `transfer` if a rule comes before any."""
        used: set[tuple[str, str]] = set()
        declared: set[tuple[str, str]] = set()
        for outline in self.outlines.values():
            used.update(outline.named)
            declared.update(key for key, all_ in outline.named.items() if any(m.declares or m.defines for m in all_))
        missing = {key for key in used - declared if key[0] in ("type", "feature", "relation", "paradigm")}
        statements = (statement for outline in self.outlines.values() for statement in outline.statements)
        if any(statement.kind in ("rule", "law") and not statement.scope.pair for statement in statements):
            missing.add(("keyword", "transfer"))
        return missing
