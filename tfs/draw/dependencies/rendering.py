"""Renders one diagram, or two for a result of transfer, in each output format."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from graphviz import Digraph

from tfs.draw import as_svg, from_svg, output, style
from tfs.draw.as_latex import escape, wrap_box
from tfs.draw.dependencies import arcs
from tfs.draw.dependencies.diagrams import Diagram, Edge, Node
from tfs.draw.figures import escape_controls

_IN_A_LINE = ("conllu", "dmrs")
"""The styles whose nodes stand in a line. Graphviz lays out the others."""
_HEADING = 26  # its height


def render(diagrams: Sequence[Diagram], format_: str, standalone: bool) -> bytes:
    """Draw some diagrams, one below the other, as `svg`, `png`, `pdf`, `dot`, `text` or `latex`."""
    if format_ == "text":
        return "\n\n".join(map(_as_text, diagrams)).encode()
    if format_ == "latex":
        return _as_latex(diagrams, standalone).encode()
    if format_ == "dot" or not any(diagram.style in _IN_A_LINE for diagram in diagrams):
        return output.render(_as_graph(diagrams), format_)
    svg = arcs.write(diagrams[0]) if len(diagrams) == 1 else _stacked(diagrams)
    return svg.encode() if format_ == "svg" else from_svg.convert(svg, format_)


def _stacked(diagrams: Sequence[Diagram]) -> str:
    """Return one SVG document that holds the document of each diagram under its heading."""
    elements, width, y = [], 0, 0
    for diagram in diagrams:
        is_line = diagram.style in _IN_A_LINE
        svg = arcs.write(diagram) if is_line else output.render(_as_graph([diagram], False), "svg").decode()
        opening = re.search(r'<svg[^>]*viewBox="([^"]*)"[^>]*>', svg)
        assert opening is not None
        wide, high = (round(float(number) * (1 if is_line else 1.2)) for number in opening[1].split()[2:])
        elements += [
            f'<text x="12" y="{y + _HEADING - 6}" font-size="13" fill="{style.MUTED}">{diagram.heading}</text>',
            f'<svg y="{y + _HEADING}" width="{wide}" height="{high}" viewBox="{opening[1]}">{svg[opening.end() :]}',
        ]
        width, y = max(width, wide, 80), y + _HEADING + high
    return as_svg.document(width, y, elements)


def _as_graph(diagrams: Sequence[Diagram], has_headings: bool = True) -> Digraph:
    graph = style.canvas()
    graph.graph_attr.update(rankdir="TB", ranksep="0.35", nodesep="0.3")
    for number, diagram in enumerate(diagrams):
        part = Digraph(f"cluster_{number}" if diagram.heading and has_headings else None)
        if part.name:
            part.attr(label=diagram.heading, labeljust="l", color=style.LINE, style="rounded")
        names = {node: f"n{number}_{place}" for place, node in enumerate(diagram.nodes)}
        tops = {edge.end for edge in diagram.edges if edge.start is None}
        for node, name in names.items():
            palette = style.GREY if node.is_faint else style.BLUE
            if node.is_changed:
                palette = style.RED if diagram.is_source else style.GREEN
            lines = [style.text(node.name, palette.dark, bold=not node.is_faint)]
            lines += [style.text(caption, style.MUTED, size=9) for caption in node.captions]
            look = {"style": "filled"} if node.is_faint else {"peripheries": "2"} if node in tops else {}
            rows = "".join(f"<tr><td>{line}</td></tr>" for line in lines)
            style.rounded_node(part, name, f'<table border="0" cellpadding="0">{rows}</table>', palette, **look)
        for edge in diagram.edges:
            if edge.start is not None:
                ink = arcs.colour(diagram, edge, style.GREY.dark)
                label = style.text(f" {edge.label} ", ink, bold=edge.is_changed, size=10)
                line = "dashed" if edge.is_below else "solid"
                part.edge(names[edge.start], names[edge.end], f"<{label}>", color=ink, style=line)
        if diagram.notes:
            part.node(f"note{number}", f"<{style.text(', '.join(diagram.notes), style.MUTED)}>")
        graph.subgraph(part)
    return graph


def _as_text(diagram: Diagram) -> str:
    """Return an outline with one edge on each line. A node has its own edges below its first mention."""
    outgoing: dict[Node | None, list[Edge]] = defaultdict(list)
    for edge in diagram.edges:
        if not edge.is_below:
            outgoing[edge.start].append(edge)
    reached = {edge.end for edges in outgoing.values() for edge in edges}
    beside = {edge.start for edge in diagram.edges if edge.is_below} | {e.end for e in diagram.edges if e.is_below}
    # Nodes that no edge reaches begin an outline of their own, and so does a cycle.
    others = [node for node in diagram.nodes if outgoing[node] or node in reached or node not in beside]
    others.sort(key=reached.__contains__)
    lines, shown = [diagram.heading] if diagram.heading else [], set[Node]()
    for root in outgoing[None] + [Edge(None, "", node) for node in others]:
        todo = [] if root.end in shown and not root.label else [(root, "", "")]
        while todo:
            edge, branch, indent = todo.pop()
            node, label = edge.end, f"{edge.label}  " if edge.label else ""
            captions = "(see above)" if node in shown else " ".join(node.captions)
            lines.append(f"{branch}{label}{node.name}  {captions}".rstrip())
            below = [] if node in shown else outgoing[node]
            shown.add(node)
            todo += [(one, indent + "└─ ", indent + "   ") for one in below[-1:]]
            todo += [(one, indent + "├─ ", indent + "│  ") for one in reversed(below[:-1])]
    for edge in diagram.edges:
        if edge.is_below:
            lines.append(f"{edge.start.name if edge.start else ''} ── {edge.label} ──> {edge.end.name}".lstrip())
    return "\n".join(map(escape_controls, lines + diagram.notes))


def _as_latex(diagrams: Sequence[Diagram], standalone: bool) -> str:
    """Return environments of the package `tikz-dependency`, which has the nodes of any diagram in a line."""
    parts = [part for one in diagrams for part in (one.heading, _dependency(one), *one.notes) if part]
    boxes = "\n".join(f"\\hbox{{{part}}}\\medskip" for part in parts)
    picture = parts[0] if len(parts) == 1 else f"\\vbox{{\n{boxes}\n}}"
    return (
        wrap_box(picture, "tikz-dependency")
        if standalone
        else f"% This needs \\usepackage{{tikz-dependency}}.\n{picture}"
    )


def _dependency(diagram: Diagram) -> str:
    def cell(text: str) -> str:
        return "{" + escape(text).replace(r"\&", r"\char38{}") + "}"  # \& separates the columns

    places, levels = {node: place for place, node in enumerate(diagram.nodes, 1)}, arcs.levels(diagram)
    rows = [[cell(node.name) for node in places]]
    for line in range(max((len(node.captions) for node in places), default=0)):
        rows.append([r"\scriptsize" + cell("".join(node.captions[line : line + 1])) for node in places])
    lines = [r"\begin{dependency}", r"  \begin{deptext}[column sep=1.2em]"]
    lines += ["    " + r" \& ".join(row) + r" \\" for row in rows]
    lines.append(r"  \end{deptext}")
    for edge in diagram.edges:
        options = [f"edge height={3 * levels[edge]}ex", *["edge below"] * edge.is_below]
        if edge.is_changed:
            options.append(f"edge style={{{'red' if diagram.is_source else 'green!50!black'}, thick}}")
        ends = f"{{{places[edge.end]}}}" if edge.start is None else f"{{{places[edge.start]}}}{{{places[edge.end]}}}"
        lines.append(
            rf"  \{'deproot' if edge.start is None else 'depedge'}[{', '.join(options)}]{ends}{cell(edge.label)}"
        )
    return "\n".join([*lines, r"\end{dependency}"])
