"""Writes the statements of a built grammar in the notation, and notes the Python call behind each."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tfs.builder.declared import ANYTHING, Declared, Demands
from tfs.builder.spelling import UnfitError
from tfs.builder.statements import MOST_VALUES, Node, Statement, blaming
from tfs.errors import BuiltSource
from tfs.structure.lists import FIRST, REST
from tfs.structure.printing import Group, lay_out
from tfs.structure.signature import Signature
from tfs.text.names import fold
from tfs.text.tokens import NAME, OPAQUE, QUOTED_NAME, STRING

_WIDTH = 100
_HEADING = "% A grammar from tfs.builder.\n"
_TAG = re.compile(rf"{OPAQUE}|(?P<tag>#{NAME})")
_ONE_TOKEN = re.compile(f"-?{NAME}|{QUOTED_NAME}|{STRING}|{NAME}/{NAME}")
# How tightly a term binds, and so where it needs parentheses.
_ALTERNATIVES, _CONJUNCTION, _SUFFIXED, _ATOM = range(4)


def declarations(sections: Iterable[Sequence[Statement]]) -> BuiltSource:
    """Return the text of those parts of some statements that declare types and features."""
    return write(sections, None, only_declarations=True)


def write(
    sections: Iterable[Sequence[Statement]], signature: Signature | None, only_declarations: bool = False
) -> BuiltSource:
    """Return the text of some statements. The signature tells which features take strings."""
    texts, starts, calls, length = [_HEADING], [], [], len(_HEADING)
    declared = Declared(signature)
    for section in sections:
        for number, statement in enumerate(section):
            count = statement.declaring_parts if only_declarations else None
            if count == 0:
                continue
            with blaming(statement.call):
                text = _Writer(statement, declared).text(count) + (" = _" if count else "")
            texts.append(f"{text}.\n" if number else f"\n{text}.\n")
            starts.append(length)
            calls.append(statement.call)
            length += len(texts[-1])
    return BuiltSource("<built grammar>", "".join(texts), 1, starts, calls)


def write_term(statement: Statement) -> BuiltSource:
    """Return the text of a statement that is only a term, and in which each `str` is a string."""
    return BuiltSource("<instance>", _Writer(statement, Declared(None)).text(), 1, [0], [statement.call])


class _Task(NamedTuple):
    """A group that is yet to get the text of a node."""

    group: Group
    node: int
    binding: int
    """How tightly the text must bind."""
    demands: Demands
    written: tuple[set[int], ...]
    """The shared nodes that are written in full, for the statement and for each alternative or condition around."""


class _Writer:
    """Writes one statement. A shared node is written in full once, and elsewhere as its tag."""

    def __init__(self, statement: Statement, declared: Declared) -> None:
        self._statement, self._nodes, self._declared = statement, statement.nodes, declared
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
        return _filled(groups)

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
        declared, demands = self._declared, task.demands

        def part(child: int, binding: int, demands: Demands = demands, separator: str = ",") -> _Task:
            is_local = node.kind in (";", "~", "/")  # what such a part says of a node need not hold elsewhere
            written = (*task.written, set()) if is_local else task.written
            return _Task(Group("", separator=separator), child, binding, demands, written)

        children = [child for _, child in node.children]
        match node.kind:
            case "text" | "name":
                return node.text, "", _ATOM, []
            case "open" | "open type" | "printed":
                is_printed = node.kind == "printed"
                text = self._with_new_tags(node.text) if is_printed else declared.text_of(node, demands, self._language)
                return text, "", _ATOM if _ONE_TOKEN.fullmatch(text) else _ALTERNATIVES, []
            case "open list" if not children:
                return "list", "", _ATOM, []
            case "list" | "open list":
                items, closing = [], " >" if node.kind == "list" else " | list >"
                for child in children:
                    items.append(part(child, _ALTERNATIVES, declared.below(demands, FIRST)))
                    demands = declared.below(demands, REST)
                return ("< ", closing, _ATOM, items) if items else ("< >", "", _ATOM, [])
            case "call":
                return f"{node.text}(", ")", _ATOM, [part(child, _ALTERNATIVES, ANYTHING) for child in children]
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
        demands = [*task.demands, *self._declared.of_features(path for path, _ in node.children)]
        if head is not None:
            demands += self._declared.of_type(self._nodes[head], self._language)
        values = [
            _Task(Group(".".join(path) + " "), child, _ALTERNATIVES, self._declared.below(demands, path), task.written)
            for path, child in node.children
            if path
        ]
        if head is None:
            return ("[", "]", _ATOM, values) if values else ("_", "", _ATOM, [])
        type_ = self._nodes[head]
        name = self._declared.text_of(type_, [], self._language) if type_.kind == "open type" else type_.text
        if node.kind == "matrix" and (type_.kind == "name" or _ONE_TOKEN.fullmatch(name)):
            return (f"{name}[", "]", _SUFFIXED, values) if values else (name, "", _ATOM, [])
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


def _filled(parts: Sequence[Group]) -> str:
    """Join the parts of a statement into lines. A sign such as `if` or `->` goes to the line of the part after it."""
    lines = [""]
    for number, part in enumerate(parts):
        first, *others = lay_out(part, _WIDTH - 6).split("\n")
        if part.separator == ",":
            lines[-1] += ","
        elif part.separator:
            first = f"{part.separator.strip()} {first}"
        if not number:
            lines[0] = first
        elif len(lines[-1]) + len(first) < _WIDTH:
            lines[-1] += f" {first}"
        else:
            lines.append(f"    {first}")
        lines += [f"    {line}" for line in others]
    return "\n".join(lines)
