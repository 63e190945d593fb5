"""Colours, fonts and labels. The function `text` escapes for Graphviz whatever comes from a grammar."""

from __future__ import annotations

import html
import textwrap
from typing import NamedTuple

from graphviz import Digraph

from tfs.draw.figures import escape_controls

_FONT = "DejaVu Sans,Verdana,sans-serif"  # similar widths, so an SVG's layout fits each of these fonts
_LONGEST_TEXT = 60

INK, MUTED, LINE = "#1f2937", "#5b6472", "#9ca3af"


class Palette(NamedTuple):
    """Three shades of a hue: dark for lines and text, light for headings, and pale for backgrounds."""

    dark: str
    light: str
    pale: str


GREY = Palette("#475569", "#e2e8f0", "#f8fafc")
BLUE = Palette("#1d4ed8", "#d3e3fd", "#f3f7ff")
GREEN = Palette("#15803d", "#c9f0d6", "#f2fcf5")
AMBER = Palette("#b45309", "#fdeab0", "#fffbee")
RED = Palette("#b91c1c", "#fdd5d5", "#fef4f4")
VIOLET = Palette("#6d28d9", "#e4dcfd", "#f8f5ff")
TEAL = Palette("#0e7490", "#c8eef5", "#effbfd")
PINK = Palette("#be185d", "#fbd9ea", "#fdf3f8")


def canvas() -> Digraph:
    """Return an empty graph that is laid out from left to right."""
    font = {"fontname": _FONT, "fontsize": "11", "fontcolor": INK}
    return Digraph(
        "tfs",
        graph_attr={"rankdir": "LR", "bgcolor": "white", "pad": "0.2", "nodesep": "0.22", "ranksep": "0.7", **font},
        node_attr={"shape": "plain", **font},
        edge_attr={"color": LINE, "arrowsize": "0.65", "penwidth": "1.2", **font},
    )


def text(content: str, colour: str | None = None, *, bold: bool = False, size: int | None = None) -> str:
    """Escape and style a text for an HTML-like Graphviz label, and shorten it if it is long."""
    # Graphviz expands backslash sequences such as \N even in HTML-like labels.
    result = html.escape(escape_controls(shortened(content)).replace("\\", "\\\\")) or " "
    result = f"<b>{result}</b>" if bold else result
    attributes = (f' color="{colour}"' if colour else "") + (f' point-size="{size}"' if size else "")
    return f"<font{attributes}>{result}</font>" if attributes else result


def shortened(content: str) -> str:
    """Cut off the end of a text that is too long for a label."""
    return content[: _LONGEST_TEXT - 1] + "…" if len(content) > _LONGEST_TEXT else content


def wrapped(content: str) -> list[str]:
    """Cut a text into lines that `text` does not shorten."""
    return textwrap.wrap(content, _LONGEST_TEXT, subsequent_indent="    ", break_on_hyphens=False)


def rounded_node(graph: Digraph, name: str, label: str, palette: Palette, **attributes: str) -> None:
    """Add a node with rounded corners to a graph."""
    look = {"shape": "box", "style": "rounded,filled", "color": palette.dark, "fillcolor": palette.pale}
    size = {"margin": "0.1,0.05", "width": "0.3", "height": "0.28"}
    graph.node(name, f"<{label}>", **(look | size | attributes))


def and_more(count: int, noun: str = "") -> str:
    """Return the note that says how many items a picture leaves out.

    >>> and_more(1, "node"), and_more(39988)
    ('and 1 more node', 'and 39,988 more')
    """
    return f"and {count:,} more" + (f" {noun}{'' if count == 1 else 's'}" if noun else "")
