"""Attribute-value matrices apart from any notation: a tree of typed matrices, lists, tags and folds.

A shared node has its contents at one of its places, and only its tag at the others. A tree may be as deep as its
structure, so read it with `Value.walk` or `Value.events`, which do not recurse.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from attrs import Factory, define

from tfs.draw.folding import Arc, Folding, Paths, follow, routes
from tfs.hierarchy.base import TOP
from tfs.semantics.representation import Representation
from tfs.structure.graph import shortest_path
from tfs.structure.lists import FIRST, REST, elements
from tfs.structure.outline import Outline
from tfs.structure.structure import FeatureStructure

__all__ = ["Value", "build"]


@define(eq=False, repr=False)
class Value:
    """One place in a matrix.

    | `kind` | Is |
    |---|---|
    | `matrix` | a `type`, and `children` that each have a `feature` |
    | `list` | its `children`; if the list is open, the last one `is_tail` |
    | `atom` | a `type` without features; a string has its quotes |
    | `tag` | only a `tag`, which says all or whose contents stand elsewhere |
    | `fold` | a `type` whose features are not shown |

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
    """The number of a shared node: that of the printed structure, however much is folded."""
    feature: str = ""
    children: list[Value] = Factory(list)
    is_tail: bool = False
    mark: Literal["path", "end"] | None = None
    """Whether the marked path leads through this value or ends at it."""
    node: int = 0
    """The same for all places of one node."""
    parent: Value | None = None
    _rests: int = 0
    _names: tuple[str, ...] = ()

    @property
    def path(self) -> tuple[str, ...]:
        """The features that lead here, as `FeatureStructure.get` takes them."""
        path: list[str] = []
        value = self
        while value.parent is not None:
            if value.feature:
                path.append(value.feature)
            else:
                path += [value._names[FIRST]] * (not value.is_tail) + [value._names[REST]] * value._rests
            value = value.parent
        return tuple(reversed(path))

    def events(self) -> Iterator[tuple[bool, Value]]:
        """In reading order, `(True, value)` before a value's children and `(False, value)` after them."""
        todo = [(True, self)]
        while todo:
            opens, value = todo.pop()
            yield opens, value
            if opens:
                todo.append((False, value))
                todo += [(True, child) for child in reversed(value.children)]

    def walk(self) -> Iterator[Value]:
        """This value and all within it, in reading order."""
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
    """The matrix of a structure, or the list of a representation's relations.

    `full` adds what the constraints imply. `depth`, `fold` and `unfold` are those of `Folding`; a list is no level of
    its own. The path `mark` is shown and marked as far as it goes. `tags` numbers nodes, shared or not.

    >>> import tfs
    >>> from tfs.draw.matrix import build
    >>> g = tfs.loads("num = sg | pl.  pair :: [L top, R top].")
    >>> build(g.term("[L [L sg], R < pl >]"), depth=1).children
    [<Value fold pair>, <Value list>]
    """
    return _Builder(subject, full, Folding(depth, fold, unfold), mark, tags).tree()


class _Builder:
    def __init__(
        self,
        subject: FeatureStructure | Representation,
        full: bool,
        folding: Folding,
        mark: str | Sequence[str] | None,
        tags: Mapping[int, int] | None,
    ) -> None:
        self._signature = signature = subject.signature
        self._outline = Outline(signature, subject.graph, full, tags or ())
        self._nodes = nodes = self._outline.nodes
        self._depth = folding.depth
        self._tags = {node: n for n, node in enumerate(sorted(self._outline.shared), 1)} | dict(tags or {})
        relations = elements(nodes)[0] if isinstance(subject, Representation) else []
        self._relations = set(relations)
        roots = [0, *relations]
        self._closed = {end for path in folding.fold for _, end in routes(signature, nodes, roots, path)}
        self._fresh: set[int] = set()
        self._forced: set[Arc] = set()
        """The arcs that are shown even if they are implied or lie too deep."""
        for path in folding.unfold:
            for arcs, end in routes(signature, nodes, roots, path):
                start = arcs[0][0] if arcs else end
                approach = shortest_path([0], {start}, lambda node: nodes[node].arcs.items()) or ()
                self._forced.update(follow(nodes, 0, approach)[0], arcs)
                self._fresh.add(end)
        marked, self._end = ([], -1) if mark is None else follow(nodes, 0, signature.path(mark))
        self._marked = set(marked)
        self._forced |= self._marked
        self._closed -= {node for node, _ in self._forced}
        self._kept_open = {node for node, _ in self._forced}
        self._stops = self._closed | self._fresh | {self._end}
        self._homes = {nodes[node].arcs[feature]: (node, feature) for node, feature in marked}
        """For some nodes, the place that has their contents. The others have them at their first."""
        self._homes[0] = (-1, -1)  # no arc is the home of the root, or a cycle through it would never end
        self._open = self._open_nodes()

    def _places(self, node: int) -> tuple[bool, list[Arc]]:
        """Whether a node is written as a list, and the arcs to the values in it."""
        found = self._outline.as_list(node)
        if found is None:
            shown = self._outline.arcs(node)
            return False, [(node, f) for f in self._nodes[node].arcs if f in shown or (node, f) in self._forced]
        places: list[Arc] = []
        for cell in found[0]:
            places.append((cell, FIRST))
            rest = self._nodes[cell].arcs[REST]
            if rest in self._stops or rest == found[1]:
                return True, [*places, (cell, REST)]
        return True, places

    def _open_nodes(self) -> set[int] | None:
        """The nodes within the depth, or None for all. Each gets its contents where it is nearest to the root."""
        if self._depth is None:
            return None
        opened, seen = set(), set()
        queue: deque[tuple[int, int, Arc | None]] = deque([(0, 0, None)])
        while queue:
            node, level, arc = queue.popleft()
            if node in seen or (arc is not None and self._homes.setdefault(node, arc) != arc):
                continue
            seen.add(node)
            level = 0 if node in self._fresh else level
            is_list, places = self._places(node)
            is_within = level < self._depth or (is_list and level == self._depth) or node in self._fresh
            if node not in self._closed and (is_within or node in self._kept_open):
                opened.add(node)
                below = [(self._nodes[at].arcs[f], level + (not is_list), (at, f)) for at, f in places]
                if is_list:
                    queue.extendleft(reversed(below))
                else:
                    queue.extend(below)
        return opened

    def _home_of_relations(self) -> None:
        """A relation that is also a value has its contents in the bag."""
        for cell, feature in self._places(0)[1] if self._relations else ():
            self._homes.setdefault(self._nodes[cell].arcs[feature], (cell, feature))

    def tree(self) -> Value:
        self._home_of_relations()
        nodes, signature = self._nodes, self._signature
        names = signature.path_names((FIRST, REST))
        root = Value(mark=None if self._end < 0 else "path" if self._marked else "end")
        todo: list[tuple[Value, Arc | None]] = [(root, None)]
        while todo:
            value, arc = todo.pop()
            node = value.node
            value.tag = self._tags.get(node)
            if arc is not None and self._homes.setdefault(node, arc) != arc:
                value.kind = "tag"
                continue
            is_list, places = self._places(node)
            type_ = nodes[node].type
            if not places and not is_list:
                is_implied = type_ == TOP or (arc and self._outline.has_implied_type(nodes[arc[0]], arc[1]))
                if is_implied and value.tag is not None and value.mark is None and node not in self._relations:
                    value.kind = "tag"
                else:
                    value.type = signature.describe(type_)
            elif places and (node in self._closed or (self._open is not None and node not in self._open)):
                value.kind, value.type = "fold", "" if type_ == TOP else signature.describe(type_)
            else:
                value.kind = "list" if is_list else "matrix"
                value.type = "" if is_list or type_ == TOP else signature.describe(type_)
                for number, (at, feature) in enumerate(places):
                    child = Value(node=nodes[at].arcs[feature], parent=value, rests=number, names=names)
                    child.feature = "" if is_list else signature.feature_names[feature]
                    child.is_tail = is_list and feature == REST
                    if (at, feature) in self._marked:
                        child.mark = "end" if child.node == self._end else "path"
                    value.children.append(child)
                todo += reversed(list(zip(value.children, places, strict=True)))
        return root
