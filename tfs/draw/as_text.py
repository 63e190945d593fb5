"""Write figures as Unicode text for a fixed-width font."""

from __future__ import annotations

from collections import defaultdict

from rich.cells import cell_len

from tfs.draw.figures import Figure, Panel, escape_controls
from tfs.draw.layout import Box, Layout, Metrics, Role

_BRACKETS = {"[": "[⎡⎢⎣", "]": "]⎤⎥⎦", "<": "⟨⟨  ", ">": "⟩  ⟩", "{": " ⎧⎪⎩", "}": " ⎫⎪⎭"}
"""The characters of each bracket: on a single line, and on the first, a middle and the last of several lines."""


def _width(text: str, role: Role) -> int:
    return cell_len(text) + 2 * (role == "tag")


_LAYOUT = Layout(Metrics(_width, 1, 1, 1, 0, is_centred=False, path_mark="»", clash_mark="<== clash"))


def write(figure: Figure) -> str:
    """Return a figure as text, without a final line break."""
    rows = [[_side(panel, "left"), _middle(panel), _side(panel, "right")] for panel in figure.panels]
    if figure.headings:
        rows.insert(0, [_LAYOUT.word(figure.headings[0]), Box(0, 0), _LAYOUT.word(figure.headings[1])])
    widths = [max((row[n].width for row in rows), default=0) for n in (0, 1)]
    titles = [""] * bool(figure.headings) + [panel.title for panel in figure.panels]
    blocks = []
    for row, title in zip(rows, titles, strict=True):
        row[0].width, row[1].width = widths
        blocks.append("\n".join([escape_controls(title)] * bool(title) + _lines(_LAYOUT.row(row, 2))))
    if remarks := [*figure.errors, *figure.notes]:
        blocks.append("\n".join(map(escape_controls, remarks)))
    return "\n\n".join(blocks)


def _side(panel: Panel, side: str) -> Box:
    """Lay out one side of a panel. A brace groups several relations, and points towards the rules."""
    values = panel.left if side == "left" else panel.right
    if not values and panel.links:
        return _LAYOUT.word("(nothing)")
    column = _LAYOUT.column([_LAYOUT.matrix(value) for value in values])
    if len(values) < 2:
        return column
    brace = _LAYOUT.column([_LAYOUT.word(char) for char in _bracket("}" if side == "left" else "{", column.height)])
    return _LAYOUT.row([column, brace] if side == "left" else [brace, column], 1)


def _middle(panel: Panel) -> Box:
    if not panel.links:
        lines = [connector.name for connector in panel.connectors]
    elif len(panel.connectors) > 1:
        lines = [f"── {connector.name} ──>  {connector.detail}" for connector in panel.connectors]
    else:
        lines = [f"── {connector.name} ──>" for connector in panel.connectors] or ["== kept =="]
    return _LAYOUT.column([_LAYOUT.word(line) for line in lines])


def _bracket(shape: str, height: int) -> str:
    alone, first, middle, last = list(_BRACKETS[shape])
    return alone if height == 1 else first + middle * (height - 2) + last


def _lines(root: Box) -> list[str]:
    pieces: dict[int, list[tuple[int, str]]] = defaultdict(list)
    for x, y, box in root.placed(0, 0):
        if box.role in _BRACKETS:
            for line, char in enumerate(_bracket(box.role, box.height), y):
                pieces[line].append((x, char))
        elif box.text:
            pieces[y].append((x, f"[{box.text}]" if box.role == "tag" else box.text))
    lines = []
    for y in range(root.height):
        parts, end = [], 0
        for x, text in sorted(pieces[y]):
            parts.append(" " * (x - end) + text)
            end = x + cell_len(text)
        lines.append("".join(parts).rstrip())
    return lines
