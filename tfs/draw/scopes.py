"""Write a scope graph for Graphviz, as text or as LaTeX. Underspecified edges are dashed in every format."""

from __future__ import annotations

from collections.abc import Iterator

from graphviz import Digraph
from rich.cells import cell_len

from tfs.draw import style
from tfs.draw.as_latex import array, words
from tfs.draw.figures import escape_controls
from tfs.draw.scope_graphs import Edge, ScopeGraph

_MAX_RELATIONS = 40


def as_graph(scope: ScopeGraph) -> Digraph:
    """Draw a scope graph with wide scope on top. A label is a box with its relations, and a hole is a circle."""
    graph = style.canvas()
    graph.graph_attr.update(rankdir="TB", ranksep="0.35", nodesep="0.35")
    names = {handle: f"n{number}" for number, handle in enumerate(scope.handles)}
    for handle, relations in scope.handles.items():
        name = style.text(handle, style.MUTED, size=9)
        if relations:
            lines = [name] * (relations != [handle]) + [style.text(line) for line in relations[:_MAX_RELATIONS]]
            if len(relations) > _MAX_RELATIONS:
                lines.append(style.text(style.and_more(len(relations) - _MAX_RELATIONS), style.MUTED))
            style.rounded_node(graph, names[handle], "<br/>".join(lines), style.BLUE)
        else:
            style.rounded_node(graph, names[handle], name, style.AMBER, shape="circle", style="filled", margin="0.02")
        if handle in scope.folded:
            graph.node(f"{names[handle]}_fold", f"<{style.text('[…]', style.MUTED)}>")
            graph.edge(names[handle], f"{names[handle]}_fold", arrowhead="none")
    for edge in scope.edges:
        colour = style.AMBER.dark if edge.is_underspecified else style.INK
        label = f"<{style.text(f' {edge.label} ', colour, size=9)}>"
        graph.edge(
            names[edge.tail],
            names[edge.head],
            label,
            color=colour,
            style="dashed" if edge.is_underspecified else "solid",
        )
    if remark := _remark(scope):
        graph.attr(label=f"<{style.text(remark, style.MUTED)}>", labelloc="b")
    return graph


def _remark(scope: ScopeGraph) -> str:
    return style.and_more(scope.left_out, "relation") if scope.left_out else "" if scope.handles else "(no relations)"


def _entries(scope: ScopeGraph) -> Iterator[tuple[str, str, list[Edge]]]:
    for handle, relations in scope.handles.items():
        contents = (", ".join(relations) or "(hole)") + " […]" * (handle in scope.folded)
        yield handle, "" if contents == handle else contents, [edge for edge in scope.edges if edge.tail == handle]


def as_text(scope: ScopeGraph) -> str:
    """List each handle with its relations, followed by its outgoing edges."""
    width = max(map(cell_len, scope.handles), default=0)
    lines = []
    for handle, contents, edges in _entries(scope):
        lines.append(f"{handle:{width}}  {contents}".rstrip())
        for edge in edges:
            stroke = "- -" if edge.is_underspecified else "───"
            lines.append(f"{'':{width}}    {stroke} {edge.label} {stroke}> {edge.head}")
    return "\n".join(map(escape_controls, filter(None, [*lines, _remark(scope)])))


def as_latex(scope: ScopeGraph) -> str:
    """Return a formula with the same lines as `as_text` gives."""
    rows = []
    for handle, contents, edges in _entries(scope):
        rows.append(rf"\boxed{{{words(handle)}}} & {words(contents)}")
        for edge in edges:
            arrow = r"\mbox{-\,-\,-\,-}\!\to" if edge.is_underspecified else r"\longrightarrow"
            rows.append(rf"& \quad {words(edge.label)}\ {arrow} \boxed{{{words(edge.head)}}}")
    if remark := _remark(scope):
        rows.append(f"& {words(remark)}")
    return array("ll", rows, "\\noalign{\\vskip2pt}")
