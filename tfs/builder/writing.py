"""Writes the statements of a built grammar in the notation, and notes the Python call behind each."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tfs.builder import spelling
from tfs.builder.spelling import UnfitError
from tfs.builder.statements import MOST_VALUES, Node, Path, Statement, blaming
from tfs.errors import BuiltSource, NotFoundError
from tfs.hierarchy.base import ANY_LANGUAGE, BOTTOM, TOP
from tfs.structure import graph
from tfs.structure.lists import FIRST, REST
from tfs.structure.printing import Group, lay_out
from tfs.structure.signature import Signature
from tfs.text.names import fold
from tfs.text.tokens import NAME, OPAQUE, QUOTED_NAME

_WIDTH = 100
_HEADING = "% A grammar from tfs.builder.\n"
_TAG = re.compile(rf"{OPAQUE}|(?P<tag>#{NAME})")
_ONE_NAME = re.compile(f"{NAME}|{QUOTED_NAME}")
# How tightly a term binds, and so where it needs parentheses.
_ALTERNATIVES, _CONJUNCTION, _SUFFIXED, _ATOM = range(4)

_Demands = Sequence[tuple[dict[int, graph.Node], int]]
"""What the constraints say of a node: the node's offset in each decoded constraint that reaches it."""


def declarations(sections: Iterable[Sequence[Statement]]) -> BuiltSource:
    """Return the text of those parts of some statements that declare types and features."""
    return write(sections, None, only_declarations=True)


def write(
    sections: Iterable[Sequence[Statement]], signature: Signature | None, only_declarations: bool = False
) -> BuiltSource:
    """Return the text of some statements. The signature tells which features take strings."""
    texts, starts, calls, length = [_HEADING], [], [], len(_HEADING)
    features = _Features(signature)
    for section in sections:
        for number, statement in enumerate(section):
            count = statement.declaring_parts if only_declarations else None
            if count == 0:
                continue
            with blaming(statement.call):
                text = _Writer(statement, features).text(count) + (" = _" if count else "")
            texts.append(f"{text}.\n" if number else f"\n{text}.\n")
            starts.append(length)
            calls.append(statement.call)
            length += len(texts[-1])
    return BuiltSource("<built grammar>", "".join(texts), 1, starts, calls)


def write_term(statement: Statement) -> BuiltSource:
    """Return the text of a statement that is only a term, and in which each `str` is a string."""
    return BuiltSource("<instance>", _Writer(statement, _Features(None)).text(), 1, [0], [statement.call])


class _Features:
    """Tells whether a feature takes strings. Without a signature, none does."""

    def __init__(self, signature: Signature | None) -> None:
        self._signature = signature
        self._constraints: dict[int, _Demands] = {}

    def of_type(self, node: Node, language: str | None) -> _Demands:
        """Return what the type that a node names demands. An unknown name is reported when the text is compiled."""
        if self._signature is None or (name := node.name) is None:
            return []
        reading = (language, ANY_LANGUAGE) if language else ()
        try:
            return self._constraint(self._signature.hierarchy.find(name.text, name.language, reading))
        except NotFoundError:
            return []

    def below(self, demands: _Demands, path: Path | int) -> _Demands:
        """Return what is demanded of the value at a path, or at the feature with that number."""
        if (signature := self._signature) is None:
            return []
        try:
            features = (path,) if isinstance(path, int) else signature.path(path)
        except NotFoundError:
            return []
        for feature in features:
            reached = [*demands, *self._constraint(signature.introducing_type[feature])]
            arcs = ((nodes, nodes[at].arcs.get(feature)) for nodes, at in reached)
            demands = list({(id(nodes), at): (nodes, at) for nodes, at in arcs if at is not None}.values())
        return demands

    def take_strings(self, demands: _Demands) -> bool:
        if (signature := self._signature) is None or not demands:
            return False
        types = [signature.proper_type(nodes[at].type) for nodes, at in demands]
        return all(signature.hierarchy.subsumes(type_, signature.hierarchy.string) for type_ in types)

    def _constraint(self, type_: int) -> _Demands:
        if type_ not in self._constraints and self._signature is not None:
            expanded = None if type_ == BOTTOM else self._signature.constraint(type_)
            self._constraints[type_] = [(graph.decode(expanded), 0)] if expanded else []
        return self._constraints[type_]


_ANYTHING: _Demands = [({0: graph.Node(TOP, {})}, 0)]


class _Task(NamedTuple):
    """A group that is yet to get the text of a node."""

    group: Group
    node: int
    binding: int
    """How tightly the text must bind."""
    demands: _Demands
    written: tuple[set[int], ...]
    """The shared nodes that are written in full, for the statement and for each alternative or condition around."""


class _Writer:
    """Writes one statement. A shared node is written in full once, and elsewhere as its tag."""

    def __init__(self, statement: Statement, features: _Features) -> None:
        self._statement, self._nodes, self._features = statement, statement.nodes, features
        self._numbers = itertools.count(1)
        self._tags: dict[int, str] = {}
        self._language: str | None = None

    def text(self, count: int | None = None) -> str:
        """Return the statement without its full stop, or only its first `count` parts."""
        groups, written, room = [], set[int](), 2 * MOST_VALUES
        for part in self._statement.parts[:count]:
            groups.append(Group(part.text, separator=part.separator))
            self._language = part.language and fold(part.language)
            todo = [] if part.node is None else [_Task(groups[-1], part.node, _ALTERNATIVES, [], (written,))]
            while todo:
                todo += reversed(self._write(todo.pop()))
                if (room := room - 1) < 0:
                    raise UnfitError("the alternatives of this statement make it too long to write")
        return lay_out(Group("", groups), _WIDTH)

    def _write(self, task: _Task) -> list[_Task]:
        """Put a node's own text into its group, and return the tasks for its parts."""
        group, node, tag = task.group, self._nodes[task.node], ""
        if node.is_shared:
            tag = self._tags[task.node] = self._tags.get(task.node) or f"#{next(self._numbers)}"
            if any(task.node in written for written in task.written) or (node.kind == "matrix" and not node.children):
                group.opening += tag
                return []
            task.written[-1].add(task.node)
        opening, closing, binding, tasks = self._pieces(node, task)
        if tag:
            opening, binding = f"{tag} & {opening}", _CONJUNCTION
        if binding < task.binding:
            opening, closing = f"({opening}", f"{closing})"
        group.opening += opening
        group.items, group.closing = [part.group for part in tasks], closing
        return tasks

    def _pieces(self, node: Node, task: _Task) -> tuple[str, str, int, list[_Task]]:
        """Return the text before a node's parts, the text after them, how tightly the whole binds, and the parts."""
        features, demands = self._features, task.demands

        def part(child: int, binding: int, demands: _Demands = demands, separator: str = ",") -> _Task:
            is_local = node.kind in (";", "~", "/")  # what such a part says of a node need not hold elsewhere
            written = (*task.written, set()) if is_local else task.written
            return _Task(Group("", separator=separator), child, binding, demands, written)

        children = [child for _, child in node.children]
        match node.kind:
            case "text" | "name":
                return node.text, "", _ATOM, []
            case "str":
                is_string = features.take_strings(demands)
                return spelling.string(node.text) if is_string else spelling.name(node.text), "", _ATOM, []
            case "printed":
                return self._with_new_tags(node.text), "", _ATOM if _ONE_NAME.fullmatch(node.text) else 0, []
            case "list":
                items = []
                for child in children:
                    items.append(part(child, _ALTERNATIVES, features.below(demands, FIRST)))
                    demands = features.below(demands, REST)
                return ("< ", " >", _ATOM, items) if items else ("< >", "", _ATOM, [])
            case "call":
                return f"{node.text}(", ")", _ATOM, [part(child, _ALTERNATIVES, _ANYTHING) for child in children]
            case "~":
                return "~", "", _ATOM, [part(children[0], _ATOM)]
            case "/":
                return "/", "", _CONJUNCTION, [part(children[0], _ATOM)]
            case "&":
                return "", "", _CONJUNCTION, [part(child, _CONJUNCTION, separator=" &") for child in children]
            case ";":
                return "", "", _ALTERNATIVES, [part(child, _CONJUNCTION, separator=" ;") for child in children]
            case "or":
                return "(", ")", _ATOM, [part(child, _ALTERNATIVES, separator=" or") for child in children]
            case ",":
                written = (*task.written, set[int]())
                return "", "", _ATOM, [part(child, _ALTERNATIVES)._replace(written=written) for child in children]
        return self._matrix(node, task)

    def _matrix(self, node: Node, task: _Task) -> tuple[str, str, int, list[_Task]]:
        """Like `_pieces`, for a dict or a changed copy. Its child without a path is its type, or the original node."""
        head = next((child for path, child in node.children if not path), None)
        named = self._nodes[head] if head is not None and self._nodes[head].kind == "name" else None
        demands = [*task.demands, *(self._features.of_type(named, self._language) if named else ())]
        values = [
            _Task(Group(".".join(path) + " "), child, _ALTERNATIVES, self._features.below(demands, path), task.written)
            for path, child in node.children
            if path
        ]
        if head is None:
            return ("[", "]", _ATOM, values) if values else ("_", "", _ATOM, [])
        if named and node.kind == "matrix":
            return (f"{named.text}[", "]", _SUFFIXED, values) if values else (named.text, "", _ATOM, [])
        first = _Task(Group(""), head, _ATOM, [], task.written)
        if not values:
            return "", "", _ATOM, [first]
        values[0].group.separator = " with" if node.kind == "with" else " &"
        values[0].group.opening = "[" + values[0].group.opening
        return "", "]", _CONJUNCTION, [first, *values]

    def _with_new_tags(self, text: str) -> str:
        """Give the tags in a printed structure numbers that the rest of the statement does not use."""
        tags: dict[str, str] = {}

        def renamed(found: re.Match[str]) -> str:
            if found["tag"] and found["tag"] not in tags:
                tags[found["tag"]] = f"#{next(self._numbers)}"
            return tags[found["tag"]] if found["tag"] else found[0]

        return _TAG.sub(renamed, text)
