"""Reading the text of a PENMAN graph, with the `penman` library. Nothing here knows feature structures."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tfs.errors import Diagnostic, ReadError, Source
from tfs.text.quotes import plain_mrs

DEEPEST = 200
"""The number of brackets that may be open at once. The library reads each level with a recursive call."""
SYMBOL = re.compile(r'[^\s"()/:~#][^\s"()/:~]*')
"""A variable, concept or constant that needs no quotes."""

_TOKEN = re.compile(
    r'(?P<comment>#.*)|"[^"\\\n]*(?:\\.[^"\\\n]*)*"|(?P<open>\()|(?P<close>\))|(?P<role>:[^\s"()/:~]*)'
    r'|(?P<slash>/)|[^\s"()/:~]+',
    re.ASCII,  # the library knows no other white space
)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_NO_VALUE = re.compile(r"\s*+(?:~[\w.,]*\s*)?[:)]")
_NO_CONCEPT = re.compile(r'\s*+(?![^:()/~"#]|".*")')
_ALIGNED = re.compile(r'(".*"|[^~]*)(.*)', re.DOTALL)


class Constant(NamedTuple):
    """A value that is no node, as in `:polarity -`. A string is without its quotes."""

    value: str | int


class Edge(NamedTuple):
    """An edge in its own direction: `(b :ARG0-of w)` has the edge `Edge("w", "ARG0", "b")`."""

    governor: str
    role: str
    dependent: str | Constant


@dataclass
class Graph:
    """What a graph says. Its nodes are known by their variables."""

    top: str
    concepts: dict[str, str | None] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)


class Branch(NamedTuple):
    """How an edge is written."""

    host: str
    """The node within whose brackets the edge stands."""
    nests: bool
    """Whether the brackets of the other node follow."""
    role_alignment: str = ""
    value: str = ""
    """The constant or variable as it is written, with its alignment. It is empty if the branch nests."""
    indent: str | None = None
    """The white space before the role, if the role begins a line."""
    depth: int = 0
    offset: int = 0


@dataclass
class Layout:
    """How a graph is written."""

    graph: Graph
    comments: list[str] = field(default_factory=list)
    body: str = ""
    """The text after the comments."""
    branches: list[Branch] = field(default_factory=list)
    """One for each edge of the graph, in the order of the text."""
    concepts: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The concept of each node as it is written, and its alignment."""
    offsets: dict[str, int] = field(default_factory=dict)
    """Where each node is in the text."""
    is_set_off: bool = True
    """Whether a blank line follows the graph."""


def split(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield each graph with the comments before it, and the number of its first line.

    A blank line after a graph is a part of that graph. A graph whose brackets stay open ends at a blank line, or
    where a comment or another graph begins in column 1. Text that follows a graph without a blank line, and begins
    neither a comment nor a graph, is a faulty part of that graph.

    >>> list(split(["# ::id 1", "(r / rain-01", "(s / snow-01) (h / hail-01)"]))
    [(1, '# ::id 1\\n(r / rain-01'), (3, '(s / snow-01)'), (3, '(h / hail-01)')]
    """
    pieces: list[str] = []
    first = depth = 0
    has_body = False
    for number, line in enumerate((line.rstrip("\r\n") for line in lines), 1):
        if has_body and (not line.strip() or _starts_afresh(line, pieces[-1], depth)):
            yield first, "\n".join(pieces).rstrip() + ("" if line.strip() else "\n\n")
            pieces, depth, has_body = [], 0, False
        if not pieces and not line.strip():
            continue
        first, start, has_closed = first if pieces else number, 0, False
        for token in _TOKEN.finditer(plain_mrs(line)):
            if token["open"] and has_closed and depth == 0:
                yield first, "\n".join([*pieces, line[start : token.start()]]).rstrip()
                pieces, first, start = [], number, token.start()
            has_body, has_closed = has_body or not token["comment"], bool(token["close"])
            depth += bool(token["open"]) - bool(token["close"])
        pieces.append(line[start:])
    if has_body:
        yield first, "\n".join(pieces).rstrip()


def _starts_afresh(line: str, previous: str, depth: int) -> bool:
    if depth <= 0:
        return line.lstrip().startswith(("#", "("))
    awaits_value = previous.split()[-1].startswith(":")
    return line.startswith("#") or (line.startswith("(") and not awaits_value)


def read(source: Source, is_declared: Callable[[str], bool]) -> Layout:
    """Read one graph. A role that ends in `-of` is an inverse, unless `is_declared` says that it is a role of its own.

    Raises:
        ReadError: The text is not one graph.
    """
    tokens = checked_tokens(source)
    text, start = tokens[0].string, tokens[0].start()
    root = _parse(source, text, start)
    comments = source.text[:start].lstrip().split("\n")[:-1]
    graph = Graph(root[0])
    layout = Layout(graph, comments, source.text[start:].rstrip(), is_set_off=source.text.endswith("\n\n"))
    openings = (token.start() for token in tokens if token["open"])
    roles = (token.start() for token in tokens if token["role"])
    written: list[tuple[str, Branch, str]] = []
    todo = [(root[0], branch, 1) for branch in reversed(_add_node(layout, root, source, next(openings)))]
    while todo:
        host, (role, value), depth = todo.pop()
        offset, (role, _, alignment), nests = next(roles), role[1:].partition("~"), isinstance(value, tuple)
        if nests:
            inner = _add_node(layout, value, source, next(openings))
            todo += [(value[0], branch, depth + 1) for branch in reversed(inner)]
        before = source.text[max(text.rfind("\n", 0, offset) + 1, offset - 5000) : offset]
        indent = None if before.strip() else before
        branch = Branch(host, nests, alignment and f"~{alignment}", "" if nests else value, indent, depth, offset)
        written.append((role, branch, value[0] if nests else unaligned(value)[0]))
    for role, branch, other in written:
        layout.branches.append(branch)
        if other not in graph.concepts:
            graph.edges.append(
                Edge(branch.host, role, Constant(int(other) if _INTEGER.fullmatch(other) else _plain_text(other)))
            )
        elif role.endswith("-of") and not is_declared(role):
            graph.edges.append(Edge(other, role.removesuffix("-of"), branch.host))
        else:
            graph.edges.append(Edge(branch.host, role, other))
    return layout


def unaligned(value: str) -> tuple[str, str]:
    """Take `boy~e.2` apart into `boy` and `~e.2`."""
    found = _ALIGNED.fullmatch(value)
    assert found is not None
    return found[1], found[2]


def _plain(text: str) -> str:
    """Undo a word processor's quotes and spaces. Comments are blanked, and every offset stays valid."""
    text = "\n".join(map(plain_mrs, text.split("\n")))
    return re.sub(r"(?m)^ *#.*", lambda comment: " " * len(comment[0]), text.replace("\r", " "))


def _plain_text(text: str) -> str:
    """Return a concept or a constant without its quotes, and composed as the strings of rules are."""
    return unicodedata.normalize("NFC", re.sub(r'\\(["\\])', r"\1", text[1:-1]) if text.startswith('"') else text)


def _check_brackets(source: Source, tokens: list[re.Match[str]]) -> None:
    if not tokens or not tokens[0]["open"]:
        offset = tokens[0].start() if tokens else len(source.text)
        raise _error("expected a graph such as (r / rain-01)", source, offset)
    opened: list[int] = []
    for token in tokens:
        if not opened and token is not tokens[0] and not token["comment"]:
            raise _error("the graph has ended, but the text goes on", source, token.start())
        if token["open"]:
            opened.append(token.start())
            if len(opened) > DEEPEST:
                raise _error(f"a graph may be nested at most {DEEPEST} levels deep", source, token.start())
        elif token["close"]:
            opened.pop()
    if opened:
        raise _error("this bracket is never closed", source, opened[-1])


def checked_tokens(source: Source) -> list[re.Match[str]]:
    """Return the tokens of a graph. Raise `ReadError` for the faults that the library would pass over or only log."""
    tokens = list(_TOKEN.finditer(text := _plain(source.text)))
    _check_brackets(source, tokens)
    for token in tokens:
        if token["role"] and _NO_VALUE.match(text, token.end()):
            raise _error(f"the role {token[0]} has no value", source, token.start())
        if token["slash"] and _NO_CONCEPT.match(text, token.end()):
            raise _error("the concept is missing after the slash", source, token.start())
    return tokens


def _parse(source: Source, text: str, start: int) -> Any:
    import penman

    try:
        return penman.parse(text.split("\n")).node
    except penman.DecodeError as error:
        offset = source.at_line(error.lineno or 1, (error.offset or 0) + 1).offset
        expected = (error.message or "").lower().replace("expected:", "expected").replace("lparen", "(")
        raise _error(expected.replace("rparen", ")"), source, max(start, offset)) from None


def _add_node(layout: Layout, node: Any, source: Source, offset: int) -> list[Any]:
    """Note the concept of one of the library's nodes, and return its other branches."""
    variable, branches = node
    if variable is None:
        raise _error("a node needs a variable, as in (r / rain-01)", source, offset)
    layout.graph.concepts.setdefault(variable, None)
    layout.offsets.setdefault(variable, offset)
    if not branches or branches[0][0] != "/":
        return list(branches)
    if variable in layout.concepts:
        raise _error(f"two nodes have the variable {variable}", source, offset + 1)
    layout.concepts[variable] = unaligned(branches[0][1])
    layout.graph.concepts[variable] = _plain_text(layout.concepts[variable][0])
    return list(branches[1:])


def _error(message: str, source: Source, offset: int) -> ReadError:
    return ReadError(Diagnostic(f"this is not PENMAN: {message}", source.at(offset)))
