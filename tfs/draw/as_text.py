"""Figures in characters."""

from __future__ import annotations

from collections import defaultdict

from rich.cells import cell_len

from tfs.draw.figures import Band, Figure, legible
from tfs.draw.layout import Box, Layout, Metrics, Role

_BRACKETS = {"[": "[⎡⎢⎣", "]": "]⎤⎥⎦", "<": "⟨⟨  ", ">": "⟩  ⟩", "{": " ⎧⎪⎩", "}": " ⎫⎪⎭"}
"""For one line; and for the first, a middle and the last of several."""


def _width(text: str, role: Role) -> int:
    return cell_len(text) + 2 * (role == "tag")


_LAYOUT = Layout(Metrics(_width, 1, 1, 1, 0, is_centred=False, path_mark="»", clash_mark="<== clash"))


def write(figure: Figure) -> str:
    """The lines of a figure, without a last line break."""
    rows = [[_side(band, "left"), _middle(band), _side(band, "right")] for band in figure.bands]
    if figure.headings:
        rows.insert(0, [_LAYOUT.word(figure.headings[0]), Box(0, 0), _LAYOUT.word(figure.headings[1])])
    widths = [max((row[n].width for row in rows), default=0) for n in (0, 1)]
    titles = [""] * bool(figure.headings) + [band.title for band in figure.bands]
    blocks = []
    for row, title in zip(rows, titles, strict=True):
        row[0].width, row[1].width = widths
        blocks.append("\n".join([legible(title)] * bool(title) + _lines(_LAYOUT.row(row, 2))))
    if remarks := [*figure.faults, *figure.notes]:
        blocks.append("\n".join(map(legible, remarks)))
    return "\n\n".join(blocks)


def _side(band: Band, side: str) -> Box:
    """Several relations are held together by a brace towards the rules."""
    values = band.left if side == "left" else band.right
    if not values and band.links:
        return _LAYOUT.word("(nothing)")
    column = _LAYOUT.column([_LAYOUT.matrix(value) for value in values])
    if len(values) < 2:
        return column
    brace = _LAYOUT.column([_LAYOUT.word(char) for char in _bracket("}" if side == "left" else "{", column.height)])
    return _LAYOUT.row([column, brace] if side == "left" else [brace, column], 1)


def _middle(band: Band) -> Box:
    if not band.links:
        lines = [joint.name for joint in band.joints]
    elif len(band.joints) > 1:
        lines = [f"── {joint.name} ──>  {joint.detail}" for joint in band.joints]
    else:
        lines = [f"── {joint.name} ──>" for joint in band.joints] or ["== kept =="]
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
        written, end = [], 0
        for x, text in sorted(pieces[y]):
            written.append(" " * (x - end) + text)
            end = x + cell_len(text)
        lines.append("".join(written).rstrip())
    return lines
