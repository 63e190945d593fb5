"""Graphviz graphs of type hierarchies: general types on the left, each linked to its immediate subtypes."""

from __future__ import annotations

from collections import defaultdict
from itertools import cycle

from graphviz import Digraph

from tfs.draw import style
from tfs.draw.hasse import HasseDiagram, children_of, language_of, partitions
from tfs.draw.style import MUTED, text
from tfs.errors import Error
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy

_LANGUAGE_PALETTES = (style.BLUE, style.GREEN, style.PINK, style.VIOLET, style.TEAL, style.RED)
_MAX_SYNONYMS = 4


def draw_hierarchy(hierarchy: Hierarchy, focus: int, full: bool) -> Digraph:
    """Draw the supertypes and subtypes of `focus`. If `focus` is `top`, these are all types."""
    if focus == BOTTOM:
        raise Error("the empty type cannot be drawn, because it lies below every type")
    return _HierarchyPicture(hierarchy, focus, full).draw()


class _HierarchyPicture:
    def __init__(self, hierarchy: Hierarchy, focus: int, full: bool) -> None:
        self._hierarchy, self._focus = hierarchy, focus
        self._graph = style.canvas()
        self._graph.attr(nodesep="0.12", ranksep="0.4")
        self._graph.edge_attr.update(arrowhead="none")
        self._names: dict[int, list[Name]] = defaultdict(list)
        for name, type_ in hierarchy.types.items():
            self._names[type_].append(name)
        self._palettes = dict(zip(hierarchy.languages, cycle(_LANGUAGE_PALETTES), strict=False))
        self._languages_used: set[str | None] = set()
        self._diagram = HasseDiagram(hierarchy, self._relatives(full), focus)

    def _relatives(self, full: bool) -> list[int]:
        hierarchy, focus = self._hierarchy, self._focus
        types = [type_ for type_ in dict.fromkeys([*self._names, focus]) if type_ != TOP]
        if focus != TOP:
            return [type_ for type_ in types if hierarchy.subsumes(focus, type_) or hierarchy.subsumes(type_, focus)]
        if full:
            return types
        declared = {hierarchy.types[name] for name in hierarchy.positions}
        built_in = [type_ for type_ in types if type_ not in declared]
        unused = {type_ for type_ in built_in if not any(hierarchy.subsumes(type_, other) for other in declared)}
        return [type_ for type_ in types if type_ not in unused]

    def draw(self) -> Digraph:
        graph, diagram = self._graph, self._diagram
        children = children_of(diagram.parents)
        # The edge to a type starts at its parent or, if the type is part of a partition, at that partition's dot.
        anchors = {type_: {parent: f"t{parent}" for parent in parents} for type_, parents in diagram.parents.items()}
        has_partitions = False
        for parent, its_children in children.items():
            if parent == TOP:
                continue
            for n, parts in enumerate(partitions(self._hierarchy, parent, its_children)):
                has_partitions = True
                graph.node(f"p{parent}_{n}", "", shape="point", width="0.09", color=style.INK)
                graph.edge(f"t{parent}", f"p{parent}_{n}", color=style.INK, weight="3")
                for part in parts:
                    anchors[part][parent] = f"p{parent}_{n}"

        groups: dict[tuple[tuple[str, ...], str | None, int | None], list[int]] = defaultdict(list)
        for type_, own_anchors in anchors.items():
            stands_alone = type_ in children or type_ in diagram.folded or type_ == self._focus
            language = language_of(self._hierarchy, type_)
            groups[tuple(own_anchors.values()), language, type_ if stands_alone else None].append(type_)
        self._node([TOP], None)
        for (tails, language, _), types in groups.items():
            self._node(types, language)
            for tail in tails:
                graph.edge(tail, f"t{types[0]}:w", color=style.INK if tail.startswith("p") else style.LINE)
        for parent, count in diagram.folded.items():
            label = text(style.and_more(count), style.RED.dark)
            style.rounded_node(graph, f"m{parent}", label, style.RED, style="rounded,dashed")
            graph.edge(f"t{parent}", f"m{parent}:w", style="dashed")
        self._legend(has_partitions)
        return graph

    def _node(self, types: list[int], language: str | None) -> None:
        """Add the node of one type, or of a stack of leaf types that have the same parents."""
        self._languages_used.add(language)
        palette, name = style.GREY if language is None else self._palettes[language], f"t{types[0]}"
        if len(types) > 1:
            rows = "<hr/>".join(f'<tr><td align="left">{self._label(type_)}</td></tr>' for type_ in types)
            look = f'border="1" cellborder="0" cellspacing="0" cellpadding="4" color="{palette.dark}"'
            self._graph.node(name, f'<<table {look} bgcolor="{palette.pale}">{rows}</table>>')
        elif types[0] == self._focus != TOP:
            style.rounded_node(
                self._graph, name, self._label(types[0]), palette, fillcolor=style.AMBER.light, penwidth="2"
            )
        else:
            style.rounded_node(self._graph, name, self._label(types[0]), palette)

    def _label(self, type_: int) -> str:
        names = self._names.get(type_, [])
        spellings = [*map(self._hierarchy.spelling, names[:_MAX_SYNONYMS])] or [self._hierarchy.describe(type_)]
        rest = f" {style.and_more(len(names) - _MAX_SYNONYMS)}" if len(names) > _MAX_SYNONYMS else ""
        return " = ".join(map(text, spellings)) + rest

    def _legend(self, has_partitions: bool) -> None:
        keys = [
            text(f"■ {name}", palette.dark) for name, palette in self._palettes.items() if name in self._languages_used
        ]
        if has_partitions:
            keys.append(text("● partition", MUTED))
        if keys:
            cells = "".join(f"<td>{key}</td>" for key in keys)
            self._graph.attr(label=f'<<table border="0" cellspacing="8"><tr>{cells}</tr></table>>', labeljust="l")
