"""Printing graphs as terms of the rule language, which read back as the same graphs."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from attrs import Factory, define

from tfs.hierarchy.base import TOP
from tfs.structure.goals import has_goals
from tfs.structure.lists import FIRST, REST
from tfs.structure.outline import Outline
from tfs.structure.signature import Signature

_DEEPEST_INDENT = 120


@define
class Group:
    """A bracketed text, `opening item, item closing`, which is printed on one line or with a line for each item."""

    opening: str
    items: list[Group] = Factory(list)
    closing: str = ""
    separator: str = ","
    """The sign between this group and the preceding item."""
    width: int = 0


Slot = tuple[Group, int, bool]
"""A group that is yet to get the text of a node, the node's offset, and whether the node's type is implied."""


def format_graph(signature: Signature, graph: bytes, full: bool = False, width: int | None = None) -> str:
    """Return a graph's text on one line, or in lines of about `width`. `full` adds what constraints imply."""
    if has_goals(graph):
        return signature.theory.format(graph, full, width)
    return lay_out(TermWriter(Outline(signature, graph, full)).term(0), width)


def lay_out(root: Group, width: int | None = None) -> str:
    groups = [root]
    for group in groups:
        groups += group.items
    for group in reversed(groups):
        group.width = len(group.opening) + sum(item.width + 2 for item in group.items) + len(group.closing)
    pieces: list[str] = []
    todo: list[str | tuple[Group, int]] = [(root, 0)]
    while todo:
        task = todo.pop()
        if isinstance(task, str):
            pieces.append(task)
            continue
        group, indent = task
        broken = width is not None and indent + group.width > width and indent < _DEEPEST_INDENT
        space = "\n" + " " * (indent + 2) if broken else " "
        pieces.append(group.opening.rstrip() + space if broken and group.items and group.closing else group.opening)
        todo.append(group.closing)
        for item in reversed(group.items):
            todo.append((item, indent + 2))
            if item is not group.items[0]:
                todo.append(item.separator + space)
    return "".join(pieces)


class TermWriter:
    """Writes the nodes of one graph. A shared node is written in full once, and elsewhere as its tag."""

    def __init__(self, outline: Outline, numbers: Iterator[object] | None = None) -> None:
        self.outline = outline
        self.numbers = numbers or itertools.count(1)
        self.tags: dict[int, str] = {}
        self.written: set[int] = set()

    def tag(self, offset: int) -> str:
        if offset not in self.tags:
            self.tags[offset] = f"#{next(self.numbers)}"
        return self.tags[offset]

    def conjuncts(self, offset: int) -> tuple[list[Group], list[Slot]]:
        """Return what else is said of a node, and the nodes that are yet to be written into that."""
        return [], []

    def term(self, root: int, is_type_implied: bool = False) -> Group:
        whole = Group("")
        todo = [(whole, root, is_type_implied)]
        while todo:
            group, offset, implied = todo.pop()
            if offset in self.written:
                group.opening += self.tag(offset)
                continue
            self.written.add(offset)
            tag = self.tag(offset) if offset in self.outline.shared else ""
            others, arguments = self.conjuncts(offset)
            text, closing, values = self._node(offset, implied, bool(tag or others))
            text, items = " & ".join(filter(None, (tag, text))), [item for item, _, _ in values]
            if others:
                group.items = [Group(text, items, closing), *others] if text else others
            else:
                group.opening += text or ("_" if offset else "top")
                group.items, group.closing = items, closing
            todo += reversed(values + arguments)
        return whole

    def _node(self, offset: int, implied: bool, is_conjunct: bool) -> tuple[str, str, list[Slot]]:
        """Return the text before a node's values, the text after them, and the values."""
        outline, signature = self.outline, self.outline.signature
        nodes, node = outline.nodes, outline.nodes[offset]
        if (found := outline.as_list(offset)) is not None:
            cells, tail = found
            values = [(Group(""), nodes[at].arcs[FIRST], outline.has_implied_type(nodes[at], FIRST)) for at in cells]
            if tail is not None:
                values.append((Group("", separator=" |"), tail, outline.has_implied_type(nodes[cells[-1]], REST)))
            return ("< ", " >", values) if values else ("< >", "", values)
        text = "" if implied or node.type == TOP else signature.heading(node)
        values = [
            (Group(f"{signature.feature_names[feature]} "), value, outline.has_implied_type(node, feature))
            for feature, value in outline.arcs(offset).items()
        ]
        if " ; " in text and (values or is_conjunct):
            text = f"({text})"
        if values:
            return text + (" & [" if " " in text or text.startswith("~") else "["), "]", values
        return text, "", values
