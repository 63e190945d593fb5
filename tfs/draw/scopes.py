"""Pictures of scope graphs. An edge that is underspecified is dashed in every notation."""

from __future__ import annotations

from collections.abc import Iterator

from graphviz import Digraph
from rich.cells import cell_len

from tfs.draw import style
from tfs.draw.as_latex import array, words
from tfs.draw.figures import legible
from tfs.draw.scope_graphs import Edge, Scope

_MOST_RELATIONS = 40


def as_graph(scope: Scope) -> Digraph:
    """Wide scope on top. A handle is a box with its relations, and a hole is round."""
    graph = style.canvas()
    graph.graph_attr.update(rankdir="TB", ranksep="0.35", nodesep="0.35")
    names = {handle: f"n{number}" for number, handle in enumerate(scope.handles)}
    for handle, relations in scope.handles.items():
        name = style.text(handle, style.MUTED, size=9)
        if relations:
            lines = [name] * (relations != [handle]) + [style.text(one) for one in relations[:_MOST_RELATIONS]]
            if len(relations) > _MOST_RELATIONS:
                lines.append(style.text(style.more(len(relations) - _MOST_RELATIONS), style.MUTED))
            style.pill(graph, names[handle], "<br/>".join(lines), style.BLUE)
        else:
            style.pill(graph, names[handle], name, style.AMBER, shape="circle", style="filled", margin="0.02")
        if handle in scope.folded:
            graph.node(f"{names[handle]}_fold", f"<{style.text('[…]', style.MUTED)}>")
            graph.edge(names[handle], f"{names[handle]}_fold", arrowhead="none")
    for edge in scope.edges:
        colour = style.AMBER.dark if edge.is_open else style.INK
        label = f"<{style.text(f' {edge.label} ', colour, size=9)}>"
        graph.edge(names[edge.tail], names[edge.head], label, color=colour, style="dashed" if edge.is_open else "solid")
    if remark := _remark(scope):
        graph.attr(label=f"<{style.text(remark, style.MUTED)}>", labelloc="b")
    return graph


def _remark(scope: Scope) -> str:
    return style.more(scope.left_out, "relation") if scope.left_out else "" if scope.handles else "(no relations)"


def _entries(scope: Scope) -> Iterator[tuple[str, str, list[Edge]]]:
    for handle, relations in scope.handles.items():
        contents = (", ".join(relations) or "(hole)") + " […]" * (handle in scope.folded)
        yield handle, "" if contents == handle else contents, [edge for edge in scope.edges if edge.tail == handle]


def as_text(scope: Scope) -> str:
    """Each handle with its relations, and below it the edges that leave it."""
    width = max(map(cell_len, scope.handles), default=0)
    lines = []
    for handle, contents, edges in _entries(scope):
        lines.append(f"{handle:{width}}  {contents}".rstrip())
        for edge in edges:
            stroke = "- -" if edge.is_open else "───"
            lines.append(f"{'':{width}}    {stroke} {edge.label} {stroke}> {edge.head}")
    return "\n".join(map(legible, filter(None, [*lines, _remark(scope)])))


def as_latex(scope: Scope) -> str:
    """A formula with the same lines as the text."""
    rows = []
    for handle, contents, edges in _entries(scope):
        rows.append(rf"\boxed{{{words(handle)}}} & {words(contents)}")
        for edge in edges:
            arrow = r"\mbox{-\,-\,-\,-}\!\to" if edge.is_open else r"\longrightarrow"
            rows.append(rf"& \quad {words(edge.label)}\ {arrow} \boxed{{{words(edge.head)}}}")
    if remark := _remark(scope):
        rows.append(f"& {words(remark)}")
    return array("ll", rows, "\\noalign{\\vskip2pt}")
