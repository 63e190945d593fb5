"""Colours, fonts and labels. All text of a grammar reaches Graphviz through `text`."""

from __future__ import annotations

import html
from typing import NamedTuple

from graphviz import Digraph

_FONT = "DejaVu Sans,Verdana,sans-serif"  # alike in width, so an SVG laid out with one can be shown with the other
_LONGEST_TEXT = 60

INK, MUTED, LINE = "#1f2937", "#5b6472", "#9ca3af"


class Tone(NamedTuple):
    """One hue for lines and text, for headings, and for backgrounds."""

    dark: str
    light: str
    pale: str


GREY = Tone("#475569", "#e2e8f0", "#f8fafc")
BLUE = Tone("#1d4ed8", "#d3e3fd", "#f3f7ff")
GREEN = Tone("#15803d", "#c9f0d6", "#f2fcf5")
AMBER = Tone("#b45309", "#fdeab0", "#fffbee")
RED = Tone("#b91c1c", "#fdd5d5", "#fef4f4")
VIOLET = Tone("#6d28d9", "#e4dcfd", "#f8f5ff")
TEAL = Tone("#0e7490", "#c8eef5", "#effbfd")
PINK = Tone("#be185d", "#fbd9ea", "#fdf3f8")


def canvas() -> Digraph:
    """An empty picture that reads from left to right."""
    font = {"fontname": _FONT, "fontsize": "11", "fontcolor": INK}
    return Digraph(
        "tfs",
        graph_attr={"rankdir": "LR", "bgcolor": "white", "pad": "0.2", "nodesep": "0.22", "ranksep": "0.7", **font},
        node_attr={"shape": "plain", **font},
        edge_attr={"color": LINE, "arrowsize": "0.65", "penwidth": "1.2", **font},
    )


def text(content: str, colour: str | None = None, *, bold: bool = False, size: int | None = None) -> str:
    """Any text as part of an HTML-like label, shortened if it is long."""
    if len(content) > _LONGEST_TEXT:
        content = content[: _LONGEST_TEXT - 1] + "…"
    content = "".join(char if _is_legible(char) else ascii(char)[1:-1] for char in content)
    # Graphviz expands \N and its like even in HTML-like labels.
    result = html.escape(content.replace("\\", "\\\\")) or " "
    result = f"<b>{result}</b>" if bold else result
    attributes = (f' color="{colour}"' if colour else "") + (f' point-size="{size}"' if size else "")
    return f"<font{attributes}>{result}</font>" if attributes else result


def _is_legible(char: str) -> bool:
    return char.isprintable() or char in "\u00a0\u200c\u200d\u3000"  # spaces and joiners that scripts need


def pill(graph: Digraph, name: str, label: str, tone: Tone, **attributes: str) -> None:
    """A node with rounded corners."""
    look = {"shape": "box", "style": "rounded,filled", "color": tone.dark, "fillcolor": tone.pale}
    size = {"margin": "0.1,0.05", "width": "0.3", "height": "0.28"}
    graph.node(name, f"<{label}>", **(look | size | attributes))


def more(count: int, noun: str = "") -> str:
    """The mark of a fold.

    >>> more(1, "node"), more(39988)
    ('and 1 more node', 'and 39,988 more')
    """
    return f"and {count:,} more" + (f" {noun}{'' if count == 1 else 's'}" if noun else "")
