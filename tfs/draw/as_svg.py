"""Write figures as SVG without scripts, style sheets or identifiers, so that one page can embed several."""

from __future__ import annotations

import html
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len

from tfs.draw import style
from tfs.draw.figures import Connector, Figure, Panel, escape_controls
from tfs.draw.layout import Box, Layout, Metrics, Role

_FONT = "Georgia,'DejaVu Serif',serif"
_SIZES: dict[Role, int] = {"type": 14, "feature": 12, "tag": 11, "plain": 13}
_LINE, _MARGIN, _GAP, _LINK = 20, 12, 8, 44
_EMS = {
    **dict.fromkeys("ijl.,:;'|! ", 0.32),
    **dict.fromkeys('ftrI-()[]"/J', 0.42),
    **dict.fromkeys("mwMW…→&%@", 0.92),
}


_Stop = tuple[str | int, int]
"""A point on a link's route: a matrix or connector, or (column, link) where the link passes through a column."""


class _Span(NamedTuple):
    left: int
    right: int
    y: int


def text_width(text: str, size: int) -> int:
    """Estimate a text's width. The viewer's font is unknown, so `textLength` later scales the text to this width."""
    ems = sum(_EMS.get(char) or (0.0, 0.72 if char.isupper() else 0.57, 1.0)[cell_len(char)] for char in text)
    return math.ceil(ems * size)


def _width(text: str, role: Role) -> int:
    return text_width(text, _SIZES[role]) + 8 * (role == "tag")


_LAYOUT = Layout(Metrics(_width, _LINE, 5, 8, 3, is_centred=True))


def write(figure: Figure) -> str:
    """Return a figure as an SVG document."""
    panels = [_PanelLayout(panel) for panel in figure.panels]
    headings = [_LAYOUT.word(heading) for heading in figure.headings or ("", "")]
    left = max([headings[0].width, *(panel.left.width for panel in panels)])
    middle = max((panel.middle for panel in panels), default=_LINK)
    right = max([headings[1].width, *(panel.right.width for panel in panels)])
    width, y = left + middle + right, _MARGIN
    elements: list[str] = []
    if figure.headings:
        elements += [_text(_MARGIN, y, headings[0], style.BLUE.dark)]
        elements += [_text(_MARGIN + left + middle, y, headings[1], style.GREEN.dark)]
        y += _LINE + _GAP
    for panel, given in zip(panels, figure.panels, strict=True):
        if given.title:
            title = _LAYOUT.word(given.title)
            elements.append(_text(_MARGIN, y, title, style.MUTED))
            width, y = max(width, title.width), y + _LINE
        elements += panel.draw(y, left, middle)
        y += panel.height + _GAP
    for remarks, colour in ((figure.errors, style.RED.dark), (figure.notes, style.MUTED)):
        for remark in map(_LAYOUT.word, remarks):
            elements.append(_text(_MARGIN, y, remark, colour))
            width, y = max(width, remark.width), y + _LINE
    return document(width + 2 * _MARGIN, y + _MARGIN - _GAP, elements)


def document(width: int, height: int, elements: list[str]) -> str:
    """Return an SVG document that has some elements on a white ground."""
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{_FONT}" fill="{style.INK}">',
            f'<rect width="{width}" height="{height}" fill="white"/>',
            *filter(None, elements),
            "</svg>\n",
        ]
    )


class _PanelLayout:
    """The geometry of a panel. A link that passes a column of connectors gets its own row there, to stay visible."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.left, self.right = (
            _LAYOUT.column([_LAYOUT.matrix(value) for value in side], _GAP // 2) for side in (panel.left, panel.right)
        )
        links = panel.links
        if links and not panel.right:
            self.right = _LAYOUT.column([_LAYOUT.word("(nothing)")])
            links = [*links, (("connector", len(panel.connectors) - 1), ("right", 0))]
        self._words = [_LAYOUT.word(connector.name) for connector in panel.connectors]
        count = max((connector.column + 1 for connector in panel.connectors), default=0)
        self._widths = [0] * count
        self._columns: list[list[_Stop]] = [[] for _ in range(count)]
        for number, connector in enumerate(panel.connectors):
            self._columns[connector.column].append(("connector", number))
            self._widths[connector.column] = max(self._widths[connector.column], self._words[number].width + 2 * _GAP)
        self._routes: list[list[_Stop]] = []
        for number, (tail, head) in enumerate(links):
            first = panel.connectors[tail[1]].column + 1 if tail[0] == "connector" else 0
            last = panel.connectors[head[1]].column if head[0] == "connector" else count
            self._routes.append([tail, *((column, number) for column in range(first, last)), head])
            for column in range(first, last):
                self._columns[column].append((column, number))
        self.middle = sum(self._widths) + (_LINK * (count + 1) if links else 4 * _GAP * bool(panel.right))
        tallest = max(map(len, self._columns), default=0) * (_LINE + _GAP // 2)
        self.height = max(self.left.height, self.right.height, tallest)

    def draw(self, top: int, left: int, middle: int) -> list[str]:
        """Return the panel's SVG elements. `left` and `middle` are the column widths that all panels share."""
        elements: list[str] = []
        spans: dict[_Stop, _Span] = {}
        for side, column, x in (("left", self.left, _MARGIN), ("right", self.right, _MARGIN + left + middle)):
            y = top + (self.height - column.height) // 2
            elements += _shapes(column, x, y)
            for number, (_, dy, box) in enumerate(column.parts):
                spans[side, number] = _Span(x - 3, x + box.width + 3, y + dy + box.height // 2)
        predecessors: dict[_Stop, list[_Stop]] = defaultdict(list)
        for tail, head in (pair for route in self._routes for pair in itertools.pairwise(route)):
            predecessors[head].append(tail)
        gap = (middle - sum(self._widths)) // (len(self._widths) + 1)
        x = _MARGIN + left + gap
        for stops, width in zip(self._columns, self._widths, strict=True):
            stops.sort(
                key=lambda stop: sum(spans[tail].y for tail in predecessors[stop]) / (len(predecessors[stop]) or 1)
            )
            for row, (kind, number) in enumerate(stops):
                y = top + self.height * (2 * row + 1) // (2 * len(stops))
                inset = (width - self._words[number].width) // 2 - _GAP if kind == "connector" else 0
                spans[kind, number] = _Span(x + inset, x + width - inset, y)
                if kind == "connector":
                    elements.append(
                        _connector(self._panel.connectors[number], self._words[number], x + inset, y - _LINE // 2)
                    )
            x += width + gap
        colour = style.VIOLET.dark if self._panel.connectors else style.LINE
        return [_link([spans[stop] for stop in route], _MARGIN + left, colour) for route in self._routes] + elements


def _link(route: list[_Span], clear: int, colour: str) -> str:
    """Return the arrow along a route. It runs straight up to the position `clear`, to avoid any wider matrix."""
    curve = f"M{route[0].right} {route[0].y}"
    for tail, head in itertools.pairwise(route):
        start = max(tail.right, clear)
        bend = (start + head.left) // 2
        curve += f"H{start}C{bend} {tail.y} {bend} {head.y} {head.left - 5} {head.y}"
    return f'<path class="link" d="{curve}H{route[-1].left}m-5 -3l5 3l-5 3" fill="none" stroke="{colour}"/>'


def _connector(connector: Connector, box: Box, x: int, y: int) -> str:
    palette = style.RED if connector.is_error else style.VIOLET
    title = f"<title>{html.escape(escape_controls(connector.detail))}</title>" if connector.detail else ""
    rectangle = f'<rect x="{x}" y="{y}" width="{box.width + 2 * _GAP}" height="{_LINE}" rx="9" fill="{palette.pale}"'
    return f'<g class="joint">{title}{rectangle} stroke="{palette.dark}"/>{_text(x + _GAP, y, box, palette.dark)}</g>'


def _text(x: int, y: int, box: Box, colour: str | None = None) -> str:
    if not box.text or box.role not in _SIZES:
        return ""
    look = f'font-size="{_SIZES[box.role]}"' + (f' fill="{colour}"' if colour else "")
    look += ' font-style="italic"' * (box.role == "type") + ' font-weight="bold"' * box.is_marked
    if len(box.text) > 1:
        look += f' textLength="{text_width(box.text, _SIZES[box.role])}" lengthAdjust="spacingAndGlyphs"'
    kind = f"{box.role} path" if box.is_marked else box.role
    return f'<text class="{kind}" x="{x}" y="{y + 14}" {look}>{html.escape(box.text, quote=False)}</text>'


def _shapes(root: Box, left: int, top: int) -> Iterator[str]:
    red = style.RED
    for x, y, box in root.placed(left, top):
        if box.role == "clash":
            size = f'x="{x - 2}" y="{y}" width="{box.width + 4}" height="{box.height}" rx="3"'
            yield f'<rect class="clash" {size} fill="{red.light}" stroke="{red.dark}"/>'
        elif box.role == "tag":
            frame = f'<rect x="{x}.5" y="{y + 2}.5" width="{box.width - 1}" height="14" fill="white"'
            yield f'<g data-tag="{box.text}">{frame} stroke="{style.INK}"/>{_text(x + 4, y, box)}</g>'
        elif box.role in _SIZES:
            yield _text(x, y, box, red.dark if box.is_marked else None)
        else:
            yield f'<path d="{_bracket(x, y, box)}" fill="none" stroke="{red.dark if box.is_marked else style.INK}"/>'


def _bracket(x: int, y: int, box: Box) -> str:
    top, bottom, near, far = y + 2.5, y + box.height - 2.5, x + 2.5, x + box.width - 2.5
    back, tip = (near, far) if box.role in ("[", "<") else (far, near)
    if box.role in ("[", "]"):
        return f"M{tip} {top}H{back}V{bottom}H{tip}"
    return f"M{tip} {top}L{back} {(top + bottom) / 2}L{tip} {bottom}"
