"""Draw the nodes of a feature structure as cards: tables with the type on top and a row for each feature.

An atomic value that is not shared is written in its row. Any other value gets one card, and every row with that
value has an arrow to it. The arrows to a shared node have that node's colour.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Container
from itertools import cycle
from typing import NamedTuple

from graphviz import Digraph

from tfs.draw import style
from tfs.draw.style import MUTED, Palette, text
from tfs.draw.tagging import Tagging
from tfs.hierarchy.base import TOP
from tfs.structure.lists import FIRST

# A larger picture is unreadable, and slow to lay out.
_MAX_NODES = 150
_MAX_ARROWS = 300
_MAX_ROWS = 40

_GAP = "  "

_TAG_PALETTES = (style.VIOLET, style.TEAL, style.PINK, style.GREY, style.AMBER, style.BLUE, style.GREEN, style.RED)


class Card(NamedTuple):
    """A heading, and for each row its name and the offset of its value."""

    heading: str
    rows: list[tuple[str, int]]


class Area(NamedTuple):
    """The subgraph and the colours for a group of cards. Arrows from a `mirrored` area point to the left."""

    graph: Digraph
    palette: Palette
    mirrored: bool = False


class Cards:
    """Draws one structure. Call `place` for each root, then `finish`. Shared nodes are drawn outside the areas."""

    def __init__(self, graph: Digraph, tagging: Tagging, prefix: str = "n") -> None:
        self.outline, self._goals = tagging.outline, tagging.goals
        self.placed: dict[int, Area] = {}
        self.overrides: dict[int, Card] = {}
        """Cards to draw for certain nodes instead of their types and features."""
        self.leftward: Container[str] = ()
        """The features whose values are drawn to the left of the card."""
        self.inline_lists: set[int] = set()
        """Short lists that are written into their rows, with tags but without arrows."""
        self.prefix = prefix
        self._graph = graph
        self._arrows = 0
        self._roots: set[int] = set()
        self._cards: dict[int, Card] = {}
        self._tags = {offset: f"#{n}" for offset, n in tagging.tags.items()}
        self._palettes = dict(zip(self._tags, cycle(_TAG_PALETTES), strict=False))

    def name(self, offset: int) -> str:
        return f"{self.prefix}{offset}"

    def head(self, offset: int) -> str:
        """Return the Graphviz port at which an arrow to a node ends."""
        return self.name(offset) + (":head" if self._card(offset).rows else "")

    def caption(self, offset: int, text: str) -> None:
        """Put a text before the heading of a node's card."""
        card = self._card(offset)
        self._cards[offset] = Card(f"{text}: {card.heading}", card.rows)

    def place(self, root: int, area: Area) -> bool:
        """Assign a node and its values to an area, breadth first. Return False if the picture is already full."""
        if root not in self._roots and root in self.placed:
            self.placed[root] = area  # the node was placed as a value of an earlier root
        self._roots.add(root)
        queue = deque([(root, area)])
        while queue and len(self.placed) < _MAX_NODES and self._arrows < _MAX_ARROWS:
            offset, home = queue.popleft()
            if offset in self.placed:
                continue
            self.placed[offset] = home
            for _, value in self._card(offset).rows[:_MAX_ROWS]:
                if not self._is_inline(value):
                    self._arrows += 1
                    queue.append((value, Area(self._graph, self._palettes[value]) if value in self._tags else home))
        return root in self.placed

    def finish(self) -> int:
        """Draw the placed nodes and the waiting goals, and return the number of nodes that did not fit."""
        if self._goals:
            lines = (part for goal in self._goals for line in goal.split("\n") for part in style.wrapped(line))
            label = "".join(f'{text(line)}<br align="left"/>' for line in lines)
            style.rounded_node(self._graph, f"{self.prefix}goals", label, style.GREY, style="rounded,dashed")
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
            self._cards[offset] = self.overrides.get(offset) or self._read(offset)
        return self._cards[offset]

    def _read(self, offset: int) -> Card:
        outline, signature = self.outline, self.outline.signature
        if (found := outline.as_list(offset)) is not None:
            cells, tail = found
            rows = [(str(n), outline.nodes[cell].arcs[FIRST]) for n, cell in enumerate(cells, 1)]
            return Card("< … >" if rows else "< >", rows if tail is None else [*rows, ("|", tail)])
        rows = [(signature.feature_names[feature], value) for feature, value in outline.arcs(offset).items()]
        return Card(signature.heading(outline.nodes[offset]), rows)

    def _is_inline(self, offset: int) -> bool:
        return offset in self.inline_lists or (offset not in self._tags and not self._card(offset).rows)

    def _draw(self, offset: int, area: Area) -> None:
        card, palette, tag = self._card(offset), area.palette, self._tags.get(offset)
        is_variable = area.graph is self._graph and tag is not None and area.palette == self._palettes[offset]
        heading = text(card.heading, bold=bool(card.rows) or not is_variable)
        if tag is not None:
            mark = text(tag, self._palettes[offset].dark, bold=True)
            is_underspecified = self.outline.nodes[offset].type == TOP
            heading = mark if is_underspecified else f"{mark}  {heading}"
        if not card.rows:
            style.rounded_node(
                area.graph,
                self.name(offset),
                heading,
                palette,
                fillcolor=palette.pale if is_variable else palette.light,
            )
            return
        lines = [f'<tr><td colspan="2" port="head" bgcolor="{palette.light}" cellpadding="5">{heading}</td></tr>']
        for n, (feature, value) in enumerate(card.rows[:_MAX_ROWS]):
            lines.append(
                f'<tr><td port="w{n}" align="left">{text(feature + _GAP, MUTED, size=10)}</td>'
                f'<td port="e{n}" align="right">{self._cell(value)}</td></tr>'
            )
            if value in self.placed and not self._is_inline(value):
                self._point(offset, n, value, area.mirrored or (feature in self.leftward and value != offset))
        if len(card.rows) > _MAX_ROWS:
            lines.append(f'<tr><td colspan="2">{text(style.and_more(len(card.rows) - _MAX_ROWS), MUTED)}</td></tr>')
        table = (
            f'<table border="1" cellborder="0" cellspacing="0" cellpadding="4" bgcolor="white" color="{palette.dark}">'
        )
        area.graph.node(self.name(offset), f"<{table}{''.join(lines)}</table>>")

    def _cell(self, value: int) -> str:
        if value in self.inline_lists:
            return f"{text('<')}{', '.join(self._cell(item) for _, item in self._card(value).rows)}{text('>')}"
        if self._is_inline(value):
            return text(self._card(value).heading)
        if value in self._tags:
            return text(self._tags[value], self._palettes[value].dark, bold=True)
        return text("•" if value in self.placed else "…", MUTED)

    def _point(self, offset: int, row: int, value: int, leftward: bool) -> None:
        colour = self._palettes[value].dark if value in self._tags else MUTED
        end = self.head(value)
        if leftward:  # Graphviz puts an edge's tail first, whichever end has the arrowhead
            self._graph.edge(end, f"{self.name(offset)}:w{row}:w", color=colour, dir="back")
        else:
            self._graph.edge(f"{self.name(offset)}:e{row}:e", end, color=colour)
