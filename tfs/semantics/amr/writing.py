"""Writing a graph in the PENMAN notation, as like the text that it came from as the changes allow.

The `penman` library would lay the whole graph out anew. Here, an edge that a rule has left alone or has only relabelled
keeps its place, its direction, its line break and its alignments.
"""

from __future__ import annotations

import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable

from tfs.errors import Error, enumeration
from tfs.semantics.amr.reading import DEEPEST, SYMBOL, Branch, Constant, Edge, Graph, Layout, unaligned
from tfs.text.names import quote

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_LIKENESSES: tuple[Callable[[Edge], Hashable], ...] = (
    lambda edge: (edge.governor, edge.role.lower(), edge.dependent),
    lambda edge: frozenset((edge.governor, edge.dependent)),
    lambda edge: (edge.governor, edge.role.lower()),
    lambda edge: (edge.role.lower(), edge.dependent),
)
"""What an edge may have in common with the edge whose place it takes, the closest likeness first."""


def write(graph: Graph, old: Layout, indent: bool) -> str:
    """Write a graph, given the layout of the input. If that has no roles, `indent` puts each on a line of its own.

    Raises:
        Error: The graph is not connected, is too deep, or has a text that the notation cannot hold.
    """
    breaks = any(branch.indent is not None for branch in old.branches) if old.branches else indent
    body = old.body if _content(graph) == _content(old.graph) else _Writer(graph, old, breaks).text()
    return "\n".join([*old.comments, body]) + ("\n\n" if old.is_set_off else "\n")


def _content(graph: Graph) -> object:
    return graph.top, graph.concepts, Counter(map(_LIKENESSES[0], graph.edges))


def _quoted(text: str) -> str:
    if "".join(text.splitlines()) != text:
        raise Error(f"PENMAN cannot hold the line break in {quote(text)}")
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


class _Writer:
    def __init__(self, graph: Graph, old: Layout, breaks: bool) -> None:
        self._graph, self._old, self._breaks = graph, old, breaks
        places = self._old_places()
        order = sorted(range(len(graph.edges)), key=lambda n: (places.get(n, len(old.branches)), *self._rank(n)))
        self._edges = [graph.edges[number] for number in order]
        self._before = [(old.graph.edges[places[n]], old.branches[places[n]]) if n in places else None for n in order]
        """For each edge, the edge whose place it takes, and how that one was written."""
        self._hosts = [self._usual_host(number) for number in range(len(order))]
        self._nesting = self._spanning_tree()
        self._branches: dict[str, list[int]] = defaultdict(list)
        for number, host in enumerate(self._hosts):
            self._branches[host].append(number)
        self._step = self._indent_step()
        self._constants = {
            edge.dependent: unaligned(branch.value)[0]
            for edge, branch in zip(old.graph.edges, old.branches, strict=True)
            if isinstance(edge.dependent, Constant)
        }

    def _rank(self, number: int) -> tuple[str, int]:
        """New edges are sorted by their roles, with `op2` before `op10`."""
        role = self._graph.edges[number].role
        name = role.rstrip("0123456789")
        return name, int(role[len(name) :][:9] or 0)

    def _old_places(self) -> dict[int, int]:
        """Map the number of an edge to that of the old edge whose place it takes."""
        places: dict[int, int] = {}
        for likeness in _LIKENESSES:
            free, taken = defaultdict(list), set(places.values())
            for place, edge in reversed(list(enumerate(self._old.graph.edges))):
                if place not in taken:
                    free[likeness(edge)].append(place)
            for number, edge in enumerate(self._graph.edges):
                if number not in places and free[likeness(edge)]:
                    places[number] = free[likeness(edge)].pop()
        return places

    def _usual_host(self, number: int) -> str:
        edge, before = self._edges[number], self._before[number]
        return before[1].host if before and before[1].host == edge.dependent else edge.governor

    def _spanning_tree(self) -> set[int]:
        """Choose for each node the edge at which its brackets stand: the old one, or else one close to the top.

        An edge is turned round, by a change of its host, only if no other edge leads to the node.
        """
        incident: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for number, (governor, _, dependent) in enumerate(self._edges):
            if isinstance(dependent, str):
                incident[governor].append((number, dependent))
                incident[dependent].append((number, governor))
        nesting, reached, offers = set(), set(), [(0, 1, -1, "", self._graph.top)]
        while offers:
            _, depth, number, host, node = heapq.heappop(offers)
            if node in reached:
                continue
            if depth > DEEPEST:
                raise Error(f"a graph in PENMAN may be nested at most {DEEPEST} levels deep")
            reached.add(node)
            if number >= 0:
                nesting.add(number)
                self._hosts[number] = host
            for number, other in incident[node]:
                before = self._before[number]
                cost = 2 if self._hosts[number] != node else 0 if before and before[1].nests else 1
                heapq.heappush(offers, (cost, depth + 1, number, node, other))
        if lost := [f"{node} / {concept}" for node, concept in self._graph.concepts.items() if node not in reached]:
            names = enumeration(lost if len(lost) <= 5 else [*lost[:4], f"{len(lost) - 4} more"])
            raise Error(f"the result is not a connected graph: no edge leads from the top {self._graph.top} to {names}")
        return nesting

    def _indent_step(self) -> str | None:
        """Return the white space that each level adds in the old text, or None if roles stand below their slash."""
        indented = [(branch.indent, branch.depth) for branch in self._old.branches if branch.indent is not None]
        if not indented:
            return None
        step = indented[0][0][: len(indented[0][0]) // indented[0][1]]
        is_below_slash = indented[-1][1] == 1 and step == " " * (len(self._old.graph.top) + 2)
        is_below_slash &= all(depth == 1 for _, depth in indented)
        return step if not is_below_slash and all(indent == step * depth for indent, depth in indented) else None

    def text(self) -> str:
        return self._node(self._graph.top, 0, 1)

    def _node(self, node: str, column: int, depth: int) -> str:
        concept, (written, alignment) = self._graph.concepts[node], self._old.concepts.get(node, ("", ""))
        if concept is not None and concept != self._old.graph.concepts.get(node):
            written = concept if SYMBOL.fullmatch(concept) else _quoted(concept)
        text = f"({node}" if concept is None else f"({node} / {written}{alignment}"
        indent = " " * (column + len(node) + 2) if self._step is None else self._step * depth
        for number in self._branches[node]:
            edge, (old_edge, old) = self._edges[number], self._before[number] or (None, Branch(node, False))
            text += f"\n{indent}" if (old.indent is not None if old_edge else self._breaks) else " "
            role = old_edge.role if old_edge and old_edge.role.lower() == edge.role.lower() else edge.role
            if not SYMBOL.fullmatch(f"r{role}"):
                raise Error(f"PENMAN cannot hold the role {quote(role)}")
            other = edge.dependent if edge.governor == node else edge.governor
            text += f":{role}{'' if edge.governor == node else '-of'}{old.role_alignment} "
            if old_edge and old.value and other == old_edge.dependent and number not in self._nesting:
                text += old.value
            elif isinstance(other, Constant):
                text += self._constant(other, role) + unaligned(old.value)[1]
            elif number in self._nesting:
                line = text.rpartition("\n")[2]
                text += self._node(other, len(line) + (0 if "\n" in text else column), depth + 1)
            else:
                text += other + unaligned(old.value)[1]
        return text + ")"

    def _constant(self, constant: Constant, role: str) -> str:
        """Spell a constant as the input did. A new one has quotes, unless it is a sign, a mode or a number."""
        if constant in self._constants and self._constants[constant] not in self._graph.concepts:
            return self._constants[constant]
        text = str(constant.value)
        is_number = isinstance(constant.value, int) or (_NUMBER.fullmatch(text) and not role.startswith("op"))
        is_bare = is_number or text in ("-", "+") or (role == "mode" and SYMBOL.fullmatch(text))
        return text if is_bare and text not in self._graph.concepts else _quoted(text)
