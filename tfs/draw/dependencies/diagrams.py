"""A diagram is a graph of labelled nodes and edges, before it has a layout or an output format.

Each diagram is read from what its format would write, so a picture shows what a file would hold.
"""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Mapping
from typing import Any, cast

from attrs import Factory, define

from tfs.draw.style import and_more
from tfs.errors import Error, Source
from tfs.semantics import codecs
from tfs.semantics.graph_formats import graph_codec
from tfs.semantics.representation import Representation
from tfs.transfer.results import Result

STYLES = ("conllu", "penman", "dmrs", "eds")
MAX_NODES, MAX_EDGES = 200, 600


@define(eq=False)
class Node:
    """A word or a concept. Before and after transfer, the same node has the same `key`."""

    key: object
    name: str
    captions: list[str] = Factory(list)
    """The lines that stand below the name."""
    details: list[str] = Factory(list)
    """Further lines, which are shown on request or if they have changed."""
    is_faint: bool = False
    """Whether this is an empty node or a constant."""
    is_changed: bool = False


@define(eq=False)
class Edge:
    """A labelled edge. The edge that marks a root or a top has no `start`."""

    start: Node | None
    label: str
    end: Node
    is_below: bool = False
    is_changed: bool = False

    @property
    def key(self) -> object:
        return self.start and self.start.key, self.label, self.end.key, self.is_below


@define
class Diagram:
    """The nodes are in the order of the sentence, if the graph has one."""

    style: str
    nodes: list[Node]
    edges: list[Edge]
    tokens: list[tuple[Node, Node, str]] = Factory(list)
    """The first word, the last word and the form of each multiword token."""
    notes: list[str] = Factory(list)
    heading: str = ""
    is_source: bool = False


def usual(subject: object, full: bool = False) -> list[Diagram]:
    """Return the diagram of a representation that stems from a graph, or the two diagrams of its transfer.

    The list is empty for any other subject, and for a result that is no longer such a graph.
    """
    first = subject.source if isinstance(subject, Result) else subject
    if not isinstance(first, Representation) or first.original is None:
        return []
    format_ = first.original.format
    if format_ in STYLES[:2]:  # rules may have turned a tree into an AMR
        styles = sorted(STYLES[:2], key=format_.__ne__)
    else:
        styles = ["dmrs" if "dmr" in format_ else "eds"]
    found = []
    for side in [first, subject.target] if isinstance(subject, Result) else [first]:
        for style in styles:
            with contextlib.suppress(Error):
                found.append(read(side, style, full))
                break
        else:
            return []
    return before_and_after(*found) if len(found) == 2 else found


def read(representation: Representation, style: str, full: bool = False) -> Diagram:
    """Return the diagram of a representation. Raises `tfs.Error` if the style's format cannot hold it."""
    if style == "conllu":
        diagram = _of_conllu(representation.write("conllu"), full)
    elif style == "penman":
        diagram = _of_penman(representation)
    else:
        diagram = _of_mrs(representation.to_mrs(), style)
    for node in diagram.nodes if full else ():
        node.captions, node.details = node.captions + node.details, []
    return _cut(diagram)


def before_and_after(source: Diagram, target: Diagram) -> list[Diagram]:
    """Give two diagrams their headings, and mark what only one of them has."""
    source.heading, source.is_source, target.heading = "before", True, "after"
    if source.style == target.style:
        lines = {node: [node.name, *node.captions, *node.details] for node in source.nodes + target.nodes}
        for ours, theirs in (source, target), (target, source):
            kept, counterparts = {edge.key for edge in theirs.edges}, {node.key: lines[node] for node in theirs.nodes}
            for edge in ours.edges:
                edge.is_changed = edge.key not in kept
            for node in ours.nodes:
                node.is_changed = counterparts.get(node.key) != lines[node]
                node.captions += [line for line in node.details if line not in counterparts.get(node.key, [line])]
    return [source, target]


def _of_conllu(text: str, full: bool) -> Diagram:
    """Unless `full` is set, an enhanced edge that only repeats a basic dependency is left out."""
    from tfs.semantics.ud import table as columns

    table, nodes, seen = columns.Table(Source("<sentence>", text)), {}, Counter[str]()
    for row in table.rows:
        word = row[columns.FORM] if row[columns.LEMMA] == columns.ABSENT else row[columns.LEMMA]
        seen[word] += 1  # rules renumber the words, so an ID does not identify one
        tag = columns.items(row[columns.UPOS])
        details = [*columns.items(row[columns.LEMMA]), *columns.items(row[columns.FEATS])]
        nodes[row[columns.ID]] = Node((word, seen[word]), row[columns.FORM], tag, details, "." in row[columns.ID])
    edges = []
    for row in table.rows:
        word_node, basic = nodes[row[columns.ID]], (row[columns.HEAD], row[columns.DEPREL])
        if basic[0] != columns.ABSENT:
            edges.append(Edge(nodes.get(basic[0]), basic[1], word_node))
        enhanced = [pair for pair in columns.enhanced_heads(row) if full or pair != basic]
        edges += [Edge(nodes.get(head), label, word_node, is_below=True) for head, label in enhanced]
    ranges = [(*row[columns.ID].split("-"), row[columns.FORM]) for row in table.tokens]
    return Diagram("conllu", [*nodes.values()], edges, [(nodes[one], nodes[two], form) for one, two, form in ranges])


def _of_penman(representation: Representation) -> Diagram:
    from tfs.semantics.amr.codec import PenmanCodec
    from tfs.semantics.amr.reading import Constant

    graph = cast("PenmanCodec", graph_codec(representation.signature, "penman")).graph(representation)
    nodes = {name: Node(name, concept or name, [name] if concept else []) for name, concept in graph.concepts.items()}
    diagram = Diagram("penman", [*nodes.values()], [Edge(None, "top", nodes[graph.top])])
    for start, role, end in graph.edges:
        if isinstance(end, Constant):
            diagram.nodes.append(Node((start, role, end.value), str(end.value), is_faint=True))
        diagram.edges.append(Edge(nodes[start], role, nodes[end] if isinstance(end, str) else diagram.nodes[-1]))
    return diagram


def _of_mrs(mrs: codecs.MRS, style: str) -> Diagram:
    try:
        graph = codecs.as_graph(mrs, style)
    except (LookupError, ValueError, TypeError, AssertionError, RecursionError):  # PyDelphin assumes a well-formed MRS
        raise Error(f"this MRS is not well-formed, so it has no {style.upper()}; the style scope can draw it") from None
    nodes, seen = {}, Counter[str]()
    for node in graph.nodes:
        name = node.predicate if node.carg is None else f"{node.predicate}({node.carg})"
        span = f"<{node.cfrom}:{node.cto}>" if node.cfrom >= 0 else ""
        caption = f"{node.id if style == 'eds' else node.type or ''} {span}".strip()
        # A translation has other predicates, but the same spans.
        place = span or name
        seen[place] += 1
        nodes[node.id] = Node((place, seen[place]), name, [caption] if caption else [], _lines(node.properties))
    edges = [Edge(None, "top", nodes[graph.top])] if graph.top in nodes else []
    if style == "eds":
        edges += [Edge(nodes[start], role, nodes[end]) for start, role, end in graph.edges]
    else:
        edges += [_of_link(link, nodes) for link in graph.links]
    return Diagram(style, [*nodes.values()], edges)


def _of_link(link: Any, nodes: Mapping[int, Node]) -> Edge:
    return Edge(nodes[link.start], f"{link.role}/{link.post}", nodes[link.end], is_below=link.role in ("RSTR", "MOD"))


def _lines(properties: Mapping[str, str]) -> list[str]:
    return [f"{name}={value}" for name, value in properties.items()]


def _cut(diagram: Diagram) -> Diagram:
    """Keep a diagram within the limits, and note what is left out."""
    shown: set[Node | None] = {None, *diagram.nodes[:MAX_NODES]}
    edges = [edge for edge in diagram.edges if edge.start in shown and edge.end in shown][:MAX_EDGES]
    for noun, count in ("node", len(diagram.nodes) - MAX_NODES), ("edge", len(diagram.edges) - len(edges)):
        if count > 0:
            diagram.notes.append(and_more(count, noun))
    diagram.nodes, diagram.edges = diagram.nodes[:MAX_NODES], edges
    diagram.tokens = [token for token in diagram.tokens if token[1] in shown]
    return diagram
