"""Printing graphs as terms of the rule language, which read back as the same graphs."""

from __future__ import annotations

from attrs import Factory, define

from tfs.hierarchy.base import TOP
from tfs.structure.lists import FIRST, REST
from tfs.structure.outline import Outline
from tfs.structure.signature import Signature

_DEEPEST_INDENT = 120


@define
class _Group:
    """A bracketed text, `opening item, item closing`, which is printed on one line or with a line for each item."""

    opening: str
    items: list[_Group] = Factory(list)
    closing: str = ""
    separator: str = ","
    """The sign between this group and the preceding item."""
    width: int = 0


def format_graph(signature: Signature, graph: bytes, full: bool = False, width: int | None = None) -> str:
    """Return a graph's text on one line, or in lines of about `width`. `full` adds what constraints imply."""
    groups = _groups(Outline(signature, graph, full))
    for group in reversed(groups):
        group.width = len(group.opening) + sum(item.width + 2 for item in group.items) + len(group.closing)
    pieces: list[str] = []
    todo: list[str | tuple[_Group, int]] = [(groups[0], 0)]
    while todo:
        task = todo.pop()
        if isinstance(task, str):
            pieces.append(task)
            continue
        group, indent = task
        broken = width is not None and indent + group.width > width and indent < _DEEPEST_INDENT
        space = "\n" + " " * (indent + 2) if broken else " "
        pieces.append(group.opening.rstrip() + space if broken and group.items else group.opening)
        todo.append(group.closing)
        for item in reversed(group.items):
            todo.append((item, indent + 2))
            if item is not group.items[0]:
                todo.append(item.separator + space)
    return "".join(pieces)


def _groups(outline: Outline) -> list[_Group]:
    """Return a group for each occurrence of a node, in the order of the text."""
    signature, nodes = outline.signature, outline.nodes
    tags: dict[int, str] = {}
    groups: list[_Group] = []
    todo = [(_Group(""), 0, False)]
    while todo:
        group, offset, implied = todo.pop()
        groups.append(group)
        if offset in tags:
            group.opening += tags[offset]
            continue
        node, values = nodes[offset], []
        if (found := outline.as_list(offset)) is not None:
            cells, tail = found
            values = [
                (_Group(""), nodes[cell].arcs[FIRST], outline.has_implied_type(nodes[cell], FIRST)) for cell in cells
            ]
            if tail is not None:
                values.append((_Group("", separator=" |"), tail, outline.has_implied_type(nodes[cells[-1]], REST)))
            text, group.closing = ("< ", " >") if values else ("< >", "")
        else:
            text = "" if implied or node.type == TOP else signature.describe(node.type)
            for feature, value in outline.arcs(offset).items():
                label = f"{signature.feature_names[feature]} "
                values.append((_Group(label), value, outline.has_implied_type(node, feature)))
            if " ; " in text and (values or offset in outline.shared):
                text = f"({text})"
            if values:
                text, group.closing = text + (" & [" if " " in text or text.startswith("~") else "["), "]"
        if offset in outline.shared:
            tags[offset] = f"#{len(tags) + 1}"
            text = f"{tags[offset]} & {text}" if text else tags[offset]
        group.opening += text or ("_" if offset else "top")
        group.items = [item for item, _, _ in values]
        todo += reversed(values)
    return groups
