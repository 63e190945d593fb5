"""Hover in TDL: the expanded structure of a type, an instance or a feature's value, and the text that defines it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from tfs import draw
from tfs.load.grammar import Grammar
from tfs.lsp.markdown import code_block, file_hover, name_hover
from tfs.lsp.outline import Mention
from tfs.lsp.project import Project
from tfs.lsp.tdl.roots import included_file
from tfs.structure.structure import FeatureStructure
from tfs.text.names import quote

_MAX_DEPTH = 12
_MAX_LINES = 300
"""A sign of the ERG needs about so many lines to show its HEAD and its VAL."""


def hover(project: Project, grammar: Grammar | None, path: Path, mention: Mention) -> str:
    """Return the expanded structure of a name, if the grammar has loaded, and the definitions of the name."""
    if mention.role == "file":
        return file_hover(included_file(path, mention.name))
    sites = [] if mention.role in ("tag", "setting") else project.definitions(path, mention)
    role = sites[0].mention.role if sites else mention.role
    expansions = () if grammar is None else _expansions(grammar, role, mention.name)
    return name_hover(project, (code_block(text, "text", _MAX_LINES) for text in expansions), sites, "tdl")


def _expansions(grammar: Grammar, role: str, name: str) -> Iterator[str]:
    signature = grammar.signature
    if role == "type":
        yield _matrix(f"type {name}", grammar.constraint(quote(name, "`")))
    elif role == "entry":
        for listing in grammar.internal.catalogue.named(name)[:1]:
            yield _matrix(listing.label, listing.structure)
    elif role == "feature" and name in signature.features:
        number = signature.features[name]
        introducer = signature.describe(signature.introducing_type[number])
        value = grammar.constraint(introducer)[[signature.feature_names[number]]]
        yield _matrix(f"feature {signature.feature_names[number]} of {introducer}", value)


def _matrix(heading: str, structure: FeatureStructure) -> str:
    """Draw as many levels of a structure as fit into the hover, and at least one."""
    shown, depth = draw.text(structure, full=True, depth=1), 1
    while "…" in shown and depth < _MAX_DEPTH:
        deeper = draw.text(structure, full=True, depth=depth + 1)
        if deeper.count("\n") + 2 > _MAX_LINES:
            return f"{heading}, folded at depth {depth}\n{shown}"
        shown, depth = deeper, depth + 1
    return f"{heading}\n{shown}"
