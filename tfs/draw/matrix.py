"""Attribute-value matrices as a tree of values, from which text, SVG, LaTeX and HTML are written.

A shared node shows its contents at one of its occurrences, and only its tag at the others. The tree is as deep as
the feature structure, so traverse it with `Value.walk` or `Value.events`, which do not recurse.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from attrs import Factory, define

from tfs.draw.folding import Arc, Folding, Paths, follow, path_matches
from tfs.draw.tagging import Tagging
from tfs.hierarchy.base import TOP
from tfs.semantics.representation import Representation
from tfs.structure.graph import shortest_path
from tfs.structure.lists import FIRST, REST, elements
from tfs.structure.structure import FeatureStructure

__all__ = ["Value", "build"]


@define(eq=False, repr=False)
class Value:
    """One occurrence of a node in an attribute-value matrix.

    | `kind` | The value shows |
    |---|---|
    | `matrix` | a `type`, and `children` that each have a `feature` |
    | `list` | its `children`; if the list is open, the last child `is_tail` |
    | `atom` | a `type` without features; a string keeps its quotes |
    | `tag` | only a `tag`, because the node is unconstrained or its contents are shown elsewhere |
    | `fold` | a `type` whose features are hidden |

    >>> import tfs
    >>> from tfs.draw.matrix import build
    >>> pair = build(tfs.loads("num = sg | pl.  pair :: [L num, R num].").term("[L #x & sg, R #x]"))
    >>> [(value.path, value.kind, value.tag) for value in pair.walk()]
    [((), 'matrix', None), (('L',), 'atom', 1), (('R',), 'tag', 1)]
    """

    kind: Literal["matrix", "list", "atom", "tag", "fold"] = "atom"
    type: str = ""
    """Empty for a tag, a list, and a matrix of the most general type."""
    tag: int | None = None
    """The number of a node that is shared or that a goal mentions. It stays the same, whatever is folded."""
    feature: str = ""
    children: list[Value] = Factory(list)
    is_tail: bool = False
    mark: Literal["path", "end"] | None = None
    """Whether the marked path leads through this value or ends at it."""
    node: int = 0
    """The identity of the node, which all its occurrences share."""
    parent: Value | None = None
    goals: list[str] = Factory(list)
    """For the root, a text such as `where #2 & ~#1` for each node on which goals wait."""
    _list_index: int = 0
    _list_features: tuple[str, ...] = ()

    @property
    def path(self) -> tuple[str, ...]:
        """The features that lead from the root to this value, in the form that `FeatureStructure.get` takes."""
        path: list[str] = []
        value = self
        while value.parent is not None:
            if value.feature:
                path.append(value.feature)
            else:
                path += [value._list_features[FIRST]] * (not value.is_tail) + [
                    value._list_features[REST]
                ] * value._list_index
            value = value.parent
        return tuple(reversed(path))

    def events(self) -> Iterator[tuple[bool, Value]]:
        """Yield `(True, value)` before each value's children and `(False, value)` after them, in reading order."""
        todo = [(True, self)]
        while todo:
            opens, value = todo.pop()
            yield opens, value
            if opens:
                todo.append((False, value))
                todo += [(True, child) for child in reversed(value.children)]

    def walk(self) -> Iterator[Value]:
        """Yield this value and all values inside it, in reading order."""
        return (value for opens, value in self.events() if opens)

    def __repr__(self) -> str:
        return f"<Value {self.kind} {self.type}".rstrip() + ("" if self.tag is None else f" #{self.tag}") + ">"


def build(
    subject: FeatureStructure | Representation,
    *,
    full: bool = False,
    depth: int | None = None,
    fold: Paths = (),
    unfold: Paths = (),
    mark: str | Sequence[str] | None = None,
    tags: Mapping[int, int] | None = None,
) -> Value:
    """Build the attribute-value matrix of a feature structure, or the list of a representation's relations.

    Args:
        subject: The structure or representation.
        full: Include the values that type constraints imply.
        depth: How many levels of features to show. A list does not count as a level.
        fold: Paths whose values are shown only by their type.
        unfold: Paths to show although they lie below `depth`.
        mark: A path to show and highlight, as far as the structure has it.
        tags: Tag numbers to use, by node. These nodes get a tag even if they are not shared.

    Returns:
        The root of the matrix.

    >>> import tfs
    >>> from tfs.draw.matrix import build
    >>> g = tfs.loads("num = sg | pl.  pair :: [L top, R top].")
    >>> build(g.term("[L [L sg], R < pl >]"), depth=1).children
    [<Value fold pair>, <Value list>]
    """
    return _Builder(subject, full, Folding(depth, fold, unfold), mark, tags).tree()


class _Builder:
    """Decides which nodes are open and which occurrence shows a shared node's contents, then builds the values."""

    def __init__(
        self,
        subject: FeatureStructure | Representation,
        full: bool,
        folding: Folding,
        mark: str | Sequence[str] | None,
        tags: Mapping[int, int] | None,
    ) -> None:
        self._signature = signature = subject.signature
        tagging = Tagging(signature, subject.graph, full, tags)
        self._outline, self._tags, self._goals = tagging.outline, tagging.tags, tagging.goals
        self._nodes = nodes = self._outline.nodes
        self._depth = folding.depth
        relations = elements(nodes)[0] if isinstance(subject, Representation) else []
        self._relations = set(relations)
        roots = [0, *relations]
        self._folded = {end for path in folding.fold for _, end in path_matches(signature, nodes, roots, path)}
        self._unfolded: set[int] = set()
        self._forced_arcs: set[Arc] = set()
        """The arcs that are shown even if they are implied or lie too deep."""
        for path in folding.unfold:
            for arcs, end in path_matches(signature, nodes, roots, path):
                start = arcs[0][0] if arcs else end
                approach = shortest_path([0], {start}, lambda node: nodes[node].arcs.items()) or ()
                self._forced_arcs.update(follow(nodes, 0, approach)[0], arcs)
                self._unfolded.add(end)
        marked, self._marked_node = ([], -1) if mark is None else follow(nodes, 0, signature.path(mark))
        self._marked = set(marked)
        self._forced_arcs |= self._marked
        self._folded -= {node for node, _ in self._forced_arcs}
        self._kept_open = {node for node, _ in self._forced_arcs}
        self._list_ends = self._folded | self._unfolded | {self._marked_node}
        self._content_arcs = {nodes[node].arcs[feature]: (node, feature) for node, feature in marked}
        """The arc at which a node shows its contents. A node without an entry shows them at its first occurrence."""
        self._content_arcs[0] = (-1, -1)  # the root is open already, so a cycle back to it ends in a tag
        self._open = self._open_nodes()

    def _shown_arcs(self, node: int) -> tuple[bool, list[Arc]]:
        """Return whether a node is written as a list, and the arcs to the values that it shows."""
        found = self._outline.as_list(node)
        if found is None:
            shown, features = self._outline.arcs(node), self._signature.in_order(self._nodes[node].arcs)
            return False, [(node, f) for f in features if f in shown or (node, f) in self._forced_arcs]
        arcs: list[Arc] = []
        for cell in found[0]:
            arcs.append((cell, FIRST))
            rest = self._nodes[cell].arcs[REST]
            if rest in self._list_ends or rest == found[1]:
                return True, [*arcs, (cell, REST)]
        return True, arcs

    def _open_nodes(self) -> set[int] | None:
        """Return the nodes within the depth, or None if it is unlimited. Shared nodes open nearest to the root."""
        if self._depth is None:
            return None
        opened, seen = set(), set()
        queue: deque[tuple[int, int, Arc | None]] = deque([(0, 0, None)])
        while queue:
            node, level, arc = queue.popleft()
            if node in seen or (arc is not None and self._content_arcs.setdefault(node, arc) != arc):
                continue
            seen.add(node)
            level = 0 if node in self._unfolded else level
            is_list, arcs = self._shown_arcs(node)
            is_within = level < self._depth or (is_list and level == self._depth) or node in self._unfolded
            if node not in self._folded and (is_within or node in self._kept_open):
                opened.add(node)
                below = [(self._nodes[at].arcs[f], level + (not is_list), (at, f)) for at, f in arcs]
                if is_list:
                    queue.extendleft(reversed(below))
                else:
                    queue.extend(below)
        return opened

    def tree(self) -> Value:
        if self._relations:  # a relation that is also a feature's value shows its contents in the list of relations
            for cell, feature in self._shown_arcs(0)[1]:
                self._content_arcs.setdefault(self._nodes[cell].arcs[feature], (cell, feature))
        nodes, signature = self._nodes, self._signature
        list_features = signature.path_names((FIRST, REST))
        root = Value(mark=None if self._marked_node < 0 else "path" if self._marked else "end", goals=self._goals)
        todo: list[tuple[Value, Arc | None]] = [(root, None)]
        while todo:
            value, arc = todo.pop()
            node = value.node
            value.tag = self._tags.get(node)
            if arc is not None and self._content_arcs.setdefault(node, arc) != arc:
                value.kind = "tag"
                continue
            is_list, arcs = self._shown_arcs(node)
            type_ = nodes[node].type
            if not arcs and not is_list:
                is_implied = type_ == TOP or (arc and self._outline.has_implied_type(nodes[arc[0]], arc[1]))
                if is_implied and value.tag is not None and value.mark is None and node not in self._relations:
                    value.kind = "tag"
                else:
                    value.type = signature.heading(nodes[node])
            elif arcs and (node in self._folded or (self._open is not None and node not in self._open)):
                value.kind, value.type = "fold", "" if type_ == TOP else signature.heading(nodes[node])
            else:
                value.kind = "list" if is_list else "matrix"
                value.type = "" if is_list or type_ == TOP else signature.heading(nodes[node])
                for number, (at, feature) in enumerate(arcs):
                    child = Value(
                        node=nodes[at].arcs[feature], parent=value, list_index=number, list_features=list_features
                    )
                    child.feature = "" if is_list else signature.feature_names[feature]
                    child.is_tail = is_list and feature == REST
                    if (at, feature) in self._marked:
                        child.mark = "end" if child.node == self._marked_node else "path"
                    value.children.append(child)
                todo += reversed(list(zip(value.children, arcs, strict=True)))
        return root
