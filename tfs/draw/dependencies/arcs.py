"""Draws a diagram as SVG, with the nodes in a line and the edges as arcs above and below that line."""

from __future__ import annotations

import html
import itertools
from collections.abc import Iterator

from tfs.draw import style
from tfs.draw.as_svg import document, text_width
from tfs.draw.dependencies.diagrams import Diagram, Edge, Node
from tfs.draw.figures import escape_controls

_NAME, _SMALL = 15, 11  # font sizes
_MARGIN, _GAP, _LINE, _LEVEL, _PORT, _RADIUS = 12, 18, 14, 22, 7, 8


def levels(diagram: Diagram) -> dict[Edge, int]:
    """Return the height of each arc. An arc is higher than the shorter arcs that it overlaps, and a root is highest."""
    places = {node: place for place, node in enumerate(diagram.nodes)}
    found: dict[Edge, int] = {}
    for is_below in (False, True):
        edges = [edge for edge in diagram.edges if edge.is_below == is_below]
        ends = {edge: sorted((places[edge.start], places[edge.end])) for edge in edges if edge.start}
        heights = [0] * (2 * len(places))  # over each node, and over the gap after it
        for edge, (left, right) in sorted(ends.items(), key=lambda item: item[1][1] - item[1][0]):
            covered = range(2 * left + 1, 2 * right) or range(2 * left, 2 * left + 1)
            found[edge] = 1 + max(heights[place] for place in covered)
            heights[covered.start : covered.stop] = [found[edge]] * len(covered)
        found |= {edge: max(heights, default=0) + 1 for edge in edges if edge.start is None}
    return found


def colour(diagram: Diagram, part: Node | Edge, usual: str) -> str:
    """Return red for a part that transfer has removed, green for one that it has added, and otherwise `usual`."""
    return (style.RED if diagram.is_source else style.GREEN).dark if part.is_changed else usual


def write(diagram: Diagram) -> str:
    """Return a diagram as an SVG document."""
    layout = _Layout(diagram)
    return document(layout.width, layout.height, list(layout.elements()))


def _width(text: str, size: int) -> int:
    return text_width(escape_controls(style.shortened(text)), size)


def _text(x: float, y: float, text: str, size: int, fill: str, look: str = "") -> str:
    """Return a text that is centred at `x`."""
    shown = escape_controls(style.shortened(text))
    fit = f' textLength="{_width(text, size)}" lengthAdjust="spacingAndGlyphs"' if len(shown) > 1 else ""
    place = f'x="{x - _width(text, size) / 2:g}" y="{y:g}"'
    return f'<text {place} font-size="{size}" fill="{fill}"{look}{fit}>{html.escape(shown, quote=False)}</text>'


class _Layout:
    def __init__(self, diagram: Diagram) -> None:
        self._diagram, self._levels = diagram, levels(diagram)
        self._places = {node: place for place, node in enumerate(diagram.nodes)}
        self._ports: dict[tuple[Edge, bool], float] = {}
        """How far the start (False) or the end (True) of an edge is from the middle of its node."""
        widths = [max(self._text_width(node), self._spread_ports(node)) for node in diagram.nodes]
        steps = [(one + other) / 2 + _GAP for one, other in itertools.pairwise(widths)]
        self._make_room_for_labels(steps)
        self._x = list(itertools.accumulate(steps, initial=_MARGIN + (widths[0] / 2 if widths else 0)))
        self._widths = widths
        above, below = (
            max((level for edge, level in self._levels.items() if edge.is_below == side), default=0)
            for side in (False, True)
        )
        lines = max((len(node.captions) for node in diagram.nodes), default=0) + 1.3 * bool(diagram.tokens)
        self._top = _MARGIN + above * _LEVEL + _SMALL // 2
        self._bottom = self._top + _NAME + round(lines * _LINE) + 9
        self._foot = self._bottom + below * _LEVEL + _SMALL // 2
        right = max([self._x[-1] + widths[-1] / 2 if widths else 0, *(_width(note, _SMALL) for note in diagram.notes)])
        self.width, self.height = round(right) + 2 * _MARGIN, self._foot + len(diagram.notes) * _LINE + _MARGIN

    def _text_width(self, node: Node) -> int:
        """Return the width of a node, with any label that stands over that node alone."""
        own = [edge.label for edge in self._diagram.edges if edge.end is node and edge.start in (None, node)]
        return max([_width(node.name, _NAME), *(_width(text, _SMALL) for text in node.captions + own)])

    def _spread_ports(self, node: Node) -> int:
        """Give each edge its own place on a node, the higher arcs nearer the middle. Return the width they take."""
        widest = 0
        for is_below in (False, True):
            order = []
            for edge in self._diagram.edges:
                for is_end, here, there in (False, edge.start, edge.end), (True, edge.end, edge.start):
                    if here is node and edge.is_below == is_below:
                        is_leftward = there and (self._places[there], not is_end) < (self._places[node], is_end)
                        side = 0 if there is None else -1 if is_leftward else 1
                        order.append(((side, -side * self._levels[edge]), (edge, is_end)))
            order.sort(key=lambda item: item[0])
            self._ports |= {port: (n - (len(order) - 1) / 2) * _PORT for n, (_, port) in enumerate(order)}
            widest = max(widest, len(order) * _PORT)
        return widest

    def _make_room_for_labels(self, steps: list[float]) -> None:
        """Widen the steps from node to node until each arc is longer than its label."""
        for edge in sorted(self._diagram.edges, key=self._levels.__getitem__):
            if edge.start is None or edge.start is edge.end:
                continue
            (left, first), (right, last) = sorted(
                (self._places[node], self._ports[edge, node is edge.end]) for node in (edge.start, edge.end)
            )
            lack = _width(edge.label, _SMALL) + 2 * _RADIUS + 8 - (sum(steps[left:right]) + last - first)
            steps[left:right] = [step + max(0, lack) / (right - left) for step in steps[left:right]]

    def elements(self) -> Iterator[str]:
        arcs = [self._arc(edge) for edge in self._diagram.edges]
        yield from (line for line, _ in arcs)
        yield from (label for _, label in arcs)
        yield from map(self._node, self._diagram.nodes)
        for first, last, form in self._diagram.tokens:
            one, other = self._places[first], self._places[last]
            left, right = self._x[one] - self._widths[one] / 2, self._x[other] + self._widths[other] / 2
            y = self._bottom - _LINE - 4
            yield f'<path d="M{left:g} {y - 3}v3H{right:g}v-3" fill="none" stroke="{style.LINE}"/>'
            yield _text((left + right) / 2, y + _SMALL + 1, form, _SMALL, style.MUTED)
        for line, note in enumerate(self._diagram.notes, 1):
            yield _text(_MARGIN + _width(note, _SMALL) / 2, self._foot + line * _LINE, note, _SMALL, style.MUTED)

    def _node(self, node: Node) -> str:
        x, y = self._x[self._places[node]], self._top + _NAME
        ink = colour(self._diagram, node, style.MUTED if node.is_faint else style.INK)
        parts = [_text(x, y, node.name, _NAME, ink, ' font-style="italic"' * node.is_faint)]
        for line, caption in enumerate(node.captions, 1):
            parts.append(_text(x, y + line * _LINE + 1, caption, _SMALL, colour(self._diagram, node, style.MUTED)))
        title = f"<title>{html.escape(escape_controls(' '.join(node.details)))}</title>" if node.details else ""
        return f'<g class="node">{title}{"".join(parts)}</g>'

    def _arc(self, edge: Edge) -> tuple[str, str]:
        """Return the line of an edge, and its label."""
        outward, base = (1, self._bottom) if edge.is_below else (-1, self._top)
        end, y = self._x[self._places[edge.end]] + self._ports[edge, True], base + outward * self._levels[edge] * _LEVEL
        if edge.start is None:
            start, path = end, f"M{end:g} {y}"
        else:
            start = self._x[self._places[edge.start]] + self._ports[edge, False]
            dx, bend = max(-_RADIUS, min(_RADIUS, (end - start) / 2)), y - outward * _RADIUS
            path = f"M{start:g} {base}V{bend}Q{start:g} {y} {start + dx:g} {y}H{end - dx:g}Q{end:g} {y} {end:g} {bend}"
        ink = colour(self._diagram, edge, (style.BLUE if edge.is_below else style.GREY).dark)
        weight = ' font-weight="bold"' * edge.is_changed  # so that colour is not the only sign
        line = f'<path d="{path}V{base + outward * 5}" fill="none" stroke="{ink}"/>'
        head = f'<path d="M{end:g} {base}l-3 {outward * 7}h6z" fill="{ink}"/>'
        middle, width = (start + end) / 2, _width(edge.label, _SMALL) + 4
        patch = f'<rect x="{middle - width / 2:g}" y="{y - 7}" width="{width}" height="13" fill="white"/>'
        return line + head, f'<g class="edge">{patch}{_text(middle, y + 3, edge.label, _SMALL, ink, weight)}</g>'
