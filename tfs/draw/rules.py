"""Pictures of rules: what is matched and tested on the left, what is built on the right, shared nodes between."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import product

from graphviz import Digraph

from tfs.draw import style
from tfs.draw.cards import Area, Card, Cards
from tfs.draw.style import MUTED, Tone, text
from tfs.errors import Error
from tfs.structure.lists import elements
from tfs.structure.outline import Outline
from tfs.transfer.mint.rule import Heading, Rule
from tfs.transfer.ordered.listing import PARTS, RuleStructure
from tfs.transfer.ordered.mrs import INDEX, LTOP

_MOST_RULES = 12


def draw_rules(rules: Sequence[Rule], full: bool) -> Digraph:
    """One rule, two side by side (mostly its two directions), or more below each other."""
    if not rules:
        raise Error("there is no rule to draw")
    graph, shown = style.canvas(), rules[:_MOST_RULES]
    graph.attr(ranksep="0.9", labelloc="t")
    if len(rules) == 1:
        _RulePicture(graph, rules[0], "n", full).draw(rules[0].heading)
        return graph
    sides = {}
    for n, rule in reversed([*enumerate(shown)]):  # Graphviz stacks them from the bottom up
        frame = Digraph(f"cluster_r{n}", graph_attr={"style": "rounded", "color": style.LINE, "margin": "14"})
        sides[n] = _RulePicture(frame, rule, f"r{n}n", full).draw(rule.heading)
        graph.subgraph(frame)
    if len(rules) == 2:
        for tail, head in product(sides[0][1], sides[1][0]):
            graph.edge(tail, head, style="invis")
    if len(rules) > len(shown):
        graph.attr(label=f"<{text(style.more(len(rules) - len(shown), 'rule'), style.RED.dark, size=14)}>")
        graph.attr(labelloc="b")
    return graph


def draw_ordered_rule(structure: RuleStructure, full: bool) -> Digraph:
    """CONTEXT, INPUT and FILTER on the left, and OUTPUT on the right."""
    graph = style.canvas()
    graph.attr(ranksep="0.9", labelloc="t")
    _RulePicture(graph, structure, "n", full).draw_ordered(structure)
    return graph


class _RulePicture:
    def __init__(self, graph: Digraph, rule: Rule | RuleStructure, prefix: str, full: bool) -> None:
        self._graph, self._rule = graph, rule
        outline = Outline(rule.signature, rule.graph, full)
        self._nodes = outline.nodes
        self._cards = Cards(graph, outline, prefix)
        self._boxes: list[Digraph] = []
        self._seen: set[int] = set()

    def draw(self, heading: Heading) -> tuple[list[str], list[str]]:
        """Returns the names of the nodes on the left and on the right."""
        sources, conditions, exceptions, work, targets = map(self._items, self._record("rule", 0) or ())
        left, right = (f" ({language})" for language in heading.languages) if heading.languages else ("", "")
        calls = [item for item in work if self._record("call", item)]
        tested = [*conditions, *(item for exception in exceptions for item in self._items(exception))]
        self._cards.custom.update((one, self._call(one)) for one in (*calls, *tested) if self._record("call", one))

        before = self._box(f"source{left}", sources, style.BLUE)
        after = self._box(f"target{left if heading.monolingual else right}", targets, style.GREEN, mirrored=True)
        if conditions:
            before += self._box("if", conditions, style.AMBER, dashed=True)
        for exception in exceptions:
            before += self._box("unless", self._items(exception), style.RED, dashed=True)
        if calls:
            before += self._box("where", calls, style.VIOLET)
        for revision in filter(None, (self._record("revision", item) for item in work)):
            self._revision(*revision)
        notes = [
            *(["monolingual"] if heading.monolingual else []),
            *([f"stage {heading.stage}"] if heading.stage else []),
        ]
        self._finish(heading.name, notes, before, after)
        return before, after

    def draw_ordered(self, structure: RuleStructure) -> None:
        """A part's LTOP and INDEX are drawn only if they do more than pass the MRS's own on."""
        names = self._rule.signature.feature_names
        root = {names[feature]: value for feature, value in self._nodes[0].arcs.items()}
        parts = {name: self._nodes[root[name]].arcs for name in PARTS if name in root}
        hooks = {
            name: [(names[f], v) for f, v in arcs.items() if names[f] in (LTOP, INDEX)] for name, arcs in parts.items()
        }
        uses = Counter(value for node in self._nodes.values() for value in node.arcs.values())
        uses.subtract(value for hook in hooks.values() for _, value in hook)
        is_passed_on = "OUTPUT" not in hooks or hooks["OUTPUT"] == hooks.get("INPUT", hooks.get("CONTEXT"))
        items: dict[str, list[int]] = {}
        for name, arcs in parts.items():
            items[name] = [
                one for f, value in arcs.items() if names[f] not in (LTOP, INDEX) for one in self._items(value)
            ]
            rows = [(f, v) for f, v in hooks[name] if uses[v] or self._cards.outline.arcs(v) or not is_passed_on]
            if rows:
                self._cards.custom[root[name]] = Card("mrs", rows)
                items[name].insert(0, root[name])
        before = self._box("CONTEXT", items["CONTEXT"], style.AMBER, dashed=True) if "CONTEXT" in items else []
        before += self._box("INPUT", items.get("INPUT", ()), style.BLUE)
        after = self._box("OUTPUT", items.get("OUTPUT", ()), style.GREEN, mirrored=True)
        if "FILTER" in items:
            before += self._box("FILTER", items["FILTER"], style.RED, dashed=True)
        if "FLAGS" in root:
            self._cards.written.update(v for v in self._nodes[root["FLAGS"]].arcs.values() if self._items(v))
            before += self._box("FLAGS", [root["FLAGS"]], style.VIOLET)
        self._finish(structure.rule.name, [structure.manner], before, after)

    def _finish(self, name: str, notes: list[str], before: list[str], after: list[str]) -> None:
        graph, left_out = self._graph, self._cards.finish()

        # Sides that share nothing still face each other.
        for tail, head in dict.fromkeys([*((one, after[0]) for one in before), *((before[0], one) for one in after)]):
            graph.edge(tail, head, style="invis", minlen="2", weight="1")
        for box in reversed(self._boxes) if graph.name.startswith("cluster") else self._boxes:  # as in draw_rules
            graph.subgraph(box)
        notes = [*notes, *([style.more(left_out, "node")] if left_out else [])]
        title = text(f"rule {name}", bold=True, size=14)
        graph.attr(label=f"<{title}{'  ' + text(', '.join(notes), MUTED, size=12) if notes else ''}>")

    def _items(self, offset: int) -> list[int]:
        return elements(self._nodes, offset)[0]

    def _record(self, record: str, offset: int) -> list[int] | None:
        notation, node = self._rule.notation, self._nodes[offset]
        return [node.arcs[f] for f in notation.features[record]] if node.type == notation.types[record] else None

    def _value(self, offset: int) -> str:
        return str(self._rule.signature.value_of(self._nodes[offset].type))

    def _call(self, offset: int) -> Card:
        relation, arguments, result = self._record("call", offset) or []
        rows = [(str(n), argument) for n, argument in enumerate(self._items(arguments), 1)]
        return Card(f"{self._value(relation)}(…)", [*rows, ("result", result)])

    def _box(
        self, title: str, items: Sequence[int], tone: Tone, *, mirrored: bool = False, dashed: bool = False
    ) -> list[str]:
        """A frame around one part of the rule. Returns the names of the nodes at its top level, at least one."""
        cards, name = self._cards, f"{self._cards.prefix}_{len(self._boxes)}"
        box = Digraph(f"cluster_{name}")
        box.attr(label=f"<{text(title, tone.dark, bold=True, size=12)}>", labeljust="l", margin="12")
        box.attr(style="rounded,filled" + ",dashed" * dashed, color=tone.dark, fillcolor=tone.pale)
        self._boxes.append(box)
        names = []
        for n, item in enumerate(items):
            test = self._record("test", item)
            if test is not None:
                cards.custom[item] = Card("test", [("that", test[0]), ("is", test[1])])
            if item in self._seen and item in cards.placed:  # one node cannot stand in two frames
                names.append(f"{name}_{n}")
                style.pill(box, names[-1], text("the same relation"), tone, fillcolor="white")
                self._graph.edge(cards.head(item), names[-1], dir="back", color=tone.dark, minlen="2")
            elif cards.place(item, Area(box, tone if test is None else style.TEAL, mirrored)):
                names.append(cards.name(item))
            self._seen.add(item)
        if len(names) < len(items) or not items:
            box.node(name, f"<{text(style.more(len(items) - len(names)) if items else '(nothing)', MUTED)}>")
            names.append(name)
        return names

    def _revision(self, old: int, new: int, replaced: int) -> None:
        cards = self._cards
        if all(node in cards.placed or cards.place(node, Area(self._graph, style.GREY)) for node in (old, new)):
            label = text(f"with {', '.join(map(self._value, self._items(replaced)))}", style.PINK.dark, bold=True)
            look = {"color": style.PINK.dark, "style": "dashed", "penwidth": "2", "arrowhead": "empty"}
            self._graph.edge(cards.head(old), cards.head(new), f"<{label}>", arrowsize="1", **look)
