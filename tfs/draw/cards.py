"""The nodes of a structure as cards: the type on top, and below it a row for each feature or list element.

A value that is neither shared nor complex stands in its row. Any other is drawn once, and each row that has it
points there. A shared node's arrows have its colour.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Container
from itertools import cycle
from typing import NamedTuple

from graphviz import Digraph

from tfs.draw import style
from tfs.draw.style import MUTED, Tone, text
from tfs.hierarchy.base import TOP
from tfs.structure.lists import FIRST
from tfs.structure.outline import Outline

# Beyond these a picture is no longer read, and its layout takes long.
_MOST_NODES = 150
_MOST_ARROWS = 300
_MOST_ROWS = 40

_GAP = "  "

_TAG_TONES = (style.VIOLET, style.TEAL, style.PINK, style.GREY, style.AMBER, style.BLUE, style.GREEN, style.RED)


class Card(NamedTuple):
    """A heading, and for each row its name and the offset of its value."""

    heading: str
    rows: list[tuple[str, int]]


class Area(NamedTuple):
    """Where cards go. Those of a `mirrored` area point to the left."""

    graph: Digraph
    tone: Tone
    mirrored: bool = False


class Cards:
    """Draws parts of one structure: `place` each root, then `finish`. Shared nodes go outside the roots' areas."""

    def __init__(self, graph: Digraph, outline: Outline, prefix: str = "n") -> None:
        self.outline = outline
        self.placed: dict[int, Area] = {}
        self.custom: dict[int, Card] = {}
        """Cards that stand for nodes in place of their types and features."""
        self.leftward: Container[str] = ()
        """The features whose values are drawn before the card, not after it."""
        self.written: set[int] = set()
        """Short lists that are written into their rows, with tags but without arrows."""
        self.prefix = prefix
        self._graph = graph
        self._arrows = 0
        self._roots: set[int] = set()
        self._cards: dict[int, Card] = {}
        self._tags = {offset: f"#{n}" for n, offset in enumerate(sorted(outline.shared), 1)}
        self._tones = dict(zip(self._tags, cycle(_TAG_TONES), strict=False))

    def name(self, offset: int) -> str:
        return f"{self.prefix}{offset}"

    def head(self, offset: int) -> str:
        """Where an arrow to a whole node ends."""
        return self.name(offset) + (":head" if self._card(offset).rows else "")

    def place(self, root: int, area: Area) -> bool:
        """Put a node into an area, and what it leads to, nearest first. False if there is no room left for it."""
        if root not in self._roots and root in self.placed:
            self.placed[root] = area  # an earlier root only pointed here
        self._roots.add(root)
        queue = deque([(root, area)])
        while queue and len(self.placed) < _MOST_NODES and self._arrows < _MOST_ARROWS:
            offset, home = queue.popleft()
            if offset in self.placed:
                continue
            self.placed[offset] = home
            for _, value in self._card(offset).rows[:_MOST_ROWS]:
                if not self._is_inline(value):
                    self._arrows += 1
                    queue.append((value, Area(self._graph, self._tones[value]) if value in self._tags else home))
        return root in self.placed

    def finish(self) -> int:
        """Draw all that is placed. Returns the number of cards and shared nodes that are left out."""
        for offset, area in self.placed.items():
            self._draw(offset, area)
        reached, todo = set(self._roots), list(self._roots)
        while todo:
            for _, value in self._card(todo.pop()).rows:
                if value not in reached and not self._is_inline(value):
                    reached.add(value)
                    todo.append(value)
        return len(reached) - len(self.placed)

    def _card(self, offset: int) -> Card:
        if offset not in self._cards:
            self._cards[offset] = self.custom.get(offset) or self._read(offset)
        return self._cards[offset]

    def _read(self, offset: int) -> Card:
        outline, signature = self.outline, self.outline.signature
        if (found := outline.as_list(offset)) is not None:
            cells, tail = found
            rows = [(str(n), outline.nodes[cell].arcs[FIRST]) for n, cell in enumerate(cells, 1)]
            return Card("< … >" if rows else "< >", rows if tail is None else [*rows, ("|", tail)])
        rows = [(signature.feature_names[feature], value) for feature, value in outline.arcs(offset).items()]
        return Card(signature.describe(outline.nodes[offset].type), rows)

    def _is_inline(self, offset: int) -> bool:
        return offset in self.written or (offset not in self._tags and not self._card(offset).rows)

    def _draw(self, offset: int, area: Area) -> None:
        card, tone, tag = self._card(offset), area.tone, self._tags.get(offset)
        is_variable = area.graph is self._graph and tag is not None and area.tone == self._tones[offset]
        heading = text(card.heading, bold=bool(card.rows) or not is_variable)
        if tag is not None:
            mark = text(tag, self._tones[offset].dark, bold=True)
            is_open = self.outline.nodes[offset].type == TOP
            heading = mark if is_open else f"{mark}  {heading}"
        if not card.rows:
            style.pill(area.graph, self.name(offset), heading, tone, fillcolor=tone.pale if is_variable else tone.light)
            return
        lines = [f'<tr><td colspan="2" port="head" bgcolor="{tone.light}" cellpadding="5">{heading}</td></tr>']
        for n, (feature, value) in enumerate(card.rows[:_MOST_ROWS]):
            lines.append(
                f'<tr><td port="w{n}" align="left">{text(feature + _GAP, MUTED, size=10)}</td>'
                f'<td port="e{n}" align="right">{self._cell(value)}</td></tr>'
            )
            if value in self.placed and not self._is_inline(value):
                self._point(offset, n, value, area.mirrored or (feature in self.leftward and value != offset))
        if len(card.rows) > _MOST_ROWS:
            lines.append(f'<tr><td colspan="2">{text(style.more(len(card.rows) - _MOST_ROWS), MUTED)}</td></tr>')
        table = f'<table border="1" cellborder="0" cellspacing="0" cellpadding="4" bgcolor="white" color="{tone.dark}">'
        area.graph.node(self.name(offset), f"<{table}{''.join(lines)}</table>>")

    def _cell(self, value: int) -> str:
        if value in self.written:
            return f"{text('<')}{', '.join(self._cell(item) for _, item in self._card(value).rows)}{text('>')}"
        if self._is_inline(value):
            return text(self._card(value).heading)
        if value in self._tags:
            return text(self._tags[value], self._tones[value].dark, bold=True)
        return text("•" if value in self.placed else "…", MUTED)

    def _point(self, offset: int, row: int, value: int, leftward: bool) -> None:
        colour = self._tones[value].dark if value in self._tags else MUTED
        end = self.head(value)
        if leftward:  # Graphviz puts an edge's tail first, whichever end has the arrowhead
            self._graph.edge(end, f"{self.name(offset)}:w{row}:w", color=colour, dir="back")
        else:
            self._graph.edge(f"{self.name(offset)}:e{row}:e", end, color=colour)
