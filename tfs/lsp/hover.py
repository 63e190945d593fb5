"""Hover: the Markdown that an editor shows for the name under the cursor."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from tfs.load.grammar import Grammar
from tfs.logic.listing import implications
from tfs.lsp.markdown import code_block, file_hover, name_hover
from tfs.lsp.nodes import node_at, types_of
from tfs.lsp.outline import Mention
from tfs.lsp.project import Project
from tfs.lsp.use_graph import used_file
from tfs.text.names import fold

_WIDTH = 80


def hover(project: Project, grammar: Grammar | None, path: Path, mention: Mention) -> str:
    """Return the expanded structure of a name, if the grammar has loaded, and the statements that define the name."""
    if mention.role == "file":
        return file_hover(used_file(path, mention.name))
    sites = [] if mention.role == "tag" else project.definitions(path, mention)
    sites.sort(key=lambda site: site.mention.statement.kind != "signature")
    expansions = () if grammar is None else _expansions(grammar, mention)
    return name_hover(project, map(code_block, expansions), sites, "tfs")


def _expansions(grammar: Grammar, mention: Mention) -> Iterator[str]:
    signature = grammar.signature
    if mention.role == "type":
        for spelling in types_of(grammar, mention):
            structure = grammar.constraint(spelling)
            waiting = [text for _, text in implications(signature, structure.graph)]
            yield "\n".join([f"% type {spelling}", structure.format(full=True, width=_WIDTH), *waiting])
    elif mention.role == "feature":
        number = signature.feature(mention.name)
        name, introducer = signature.feature_names[number], signature.describe(signature.introducing_type[number])
        node = node_at(grammar, (*mention.steps, mention))
        value = "" if node is None else "\n" + node.format(full=True, width=_WIDTH)
        yield f"% feature {name} of {introducer}{value}"
    elif mention.role == "tag" and (node := node_at(grammar, mention.steps)) is not None:
        yield f"% {mention.name} here\n{node.format(full=True, width=_WIDTH)}"
    elif mention.role in ("rule", "entry"):
        found = grammar.rules(mention.name) or grammar.internal.catalogue.named(fold(mention.name))
        if found:
            yield f"% {mention.role} {mention.name}\n{found[0].structure.format(width=_WIDTH)}"
