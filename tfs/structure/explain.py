"""Explaining why two structures do not unify, or why one does not subsume another.

The failed operation is repeated in a slower run that records where every type came from. So operations that need no
explanation pay nothing for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import frozen

from tfs.errors import Diagnostic, Note, Position, UnificationError
from tfs.structure.description import ARC, TYPE, Builder, ClashError, Description, Mention
from tfs.structure.graph import Node, Path, decode, shortest_path
from tfs.structure.kernel import ATOM
from tfs.structure.signature import Signature

_SOURCES_SHOWN = 3
_PATH_SHOWN = 24


class Origin(NamedTuple):
    """A description that a structure was built from. The description's path `inner` is the structure's `outer`."""

    description: Description
    inner: Path = ()
    outer: Path = ()


class Explainer(Builder):
    """A builder that can say why the last unification in its workspace failed."""

    mentions: list[Mention]

    def __init__(self, signature: Signature) -> None:
        super().__init__(signature.acquire())
        self.signature = signature
        self.mentions = []
        self._copied: list[tuple[int, bytes, Sequence[Origin]]] = []
        self.workspace.log = []

    def copy_in(self, graph: bytes, origins: Sequence[Origin] = ()) -> int:
        """Copy a graph into the workspace, and remember the descriptions that it was built from."""
        node = self.workspace.copy_in(graph)
        self._copied.append((node, graph, origins))
        self.roots.append(node)
        return node

    def error(self, clash: ClashError | None = None) -> UnificationError:
        """Return the last failure as an error that gives the path, both types, and where each type came from."""
        workspace, signature = self.workspace, self.signature
        if clash is not None and clash.impossible_type is not None:
            return explain_type(signature, clash.impossible_type)
        nodes = workspace.clash_left, workspace.clash_right
        # A later root may lie inside the first, as with `at`, and the path starts at the outermost.
        features = shortest_path(map(workspace.find, self.roots[:1]), set(nodes), workspace.arcs)
        if features is None:
            features = shortest_path(map(workspace.find, self.roots), set(nodes), workspace.arcs) or ()
        path = signature.path_names(features)
        types = workspace.type_of(nodes[0]), workspace.type_of(nodes[1])
        names = signature.describe(types[0]), signature.describe(types[1])
        if nodes[0] == nodes[1]:
            return UnificationError(f"cycle {_at(path)}: a node would contain itself", path, names, ((), ()))

        mentions = [*self.mentions, *self._mentions_in_graphs()]
        blamed = [self._blame(mentions, nodes[0], types[1]), self._blame(mentions, nodes[1], types[0])]
        notes = tuple(self._note(mention) for side in blamed for mention in side)
        sources = tuple(tuple(mention.position for mention in side) for side in blamed)
        message = f"clash {_at(path)}: {names[0]} and {names[1]} do not unify"
        meet = workspace.meet(*types)
        if meet >= 0 and signature.constraint(meet) is None:
            inner = explain_type(signature, meet)
            message += f", since together they inherit a {inner.message}"
            notes += inner.notes
        elif meet >= 0:
            message = f"clash {_at(path)}: two distinct nodes, {names[0]} and {names[1]}, would be merged"
        return UnificationError(message, path, names, sources, notes)

    def _mentions_in_graphs(self) -> Iterator[Mention]:
        logged = [(node, self.signature.constraints[type_], ()) for node, type_ in self.workspace.log or ()]
        clashing = self.workspace.clash_left, self.workspace.clash_right
        for base, graph, origins in [*self._copied, *logged]:
            nodes = decode(graph)
            if any(self.workspace.find(base + offset) in clashing for offset in nodes):
                for mention in _mentions(self.signature, nodes, origins):
                    yield mention._replace(node=base + mention.node)

    def _blame(self, mentions: list[Mention], node: int, other_type: int) -> list[Mention]:
        """Return one mention of `node` that alone excludes the other type, or else those that together do."""
        workspace = self.workspace
        own = {
            mention.position: mention for mention in mentions if mention.type and workspace.find(mention.node) == node
        }.values()
        type_ = workspace.type_of(node)
        if type_ >= ATOM and not any(mention.type == type_ for mention in own):
            # A graph repeats a shared string or integer at each of its paths, and only one of them has the mention.
            return [mention for mention in mentions if mention.type == type_][:1]
        decisive = [mention for mention in own if workspace.meet(mention.type, other_type) < 0]
        if decisive:
            exact = [mention for mention in decisive if mention.type == type_]
            return (exact or decisive)[:1]
        narrowing = [mention for mention in own if not workspace.type_subsumes(mention.type, other_type)]
        return (narrowing or list(own))[:_SOURCES_SHOWN]

    def _note(self, mention: Mention) -> Note:
        name = self.signature.describe(mention.type)
        if mention.feature is None:
            return Note(f"{name} comes from here", mention.position)
        return Note(f"{self.signature.feature_names[mention.feature]} is a feature of {name}", mention.position)


def _at(path: tuple[str, ...]) -> str:
    if len(path) > _PATH_SHOWN:
        path = (*path[: _PATH_SHOWN // 2], f"({len(path) - _PATH_SHOWN} more)", *path[-_PATH_SHOWN // 2 :])
    return f"at {'.'.join(path)}" if path else "at the root"


def _follow(nodes: Mapping[int, Node], offset: int, path: Path) -> int | None:
    for feature in path:
        if feature not in nodes[offset].arcs:
            return None
        offset = nodes[offset].arcs[feature]
    return offset


def _mentions(signature: Signature, nodes: Mapping[int, Node], origins: Sequence[Origin]) -> Iterator[Mention]:
    """Yield the places where a graph's origins, and the constraints on its types, give types to its nodes."""
    for description, inner, outer in origins:
        starts = {0}
        for feature in inner:
            starts = {
                to for kind, at, what, to, _ in description.steps if (kind, what) == (ARC, feature) and at in starts
            }
        offset = _follow(nodes, 0, outer)
        if offset is not None:
            yield from _mentions_in_description(signature, nodes, description, dict.fromkeys(starts, offset))
    for offset, node in nodes.items():
        for type_ in signature.constrained_above(node.type):
            for description in signature.declarations.get(type_, ()):
                yield from _mentions_in_description(signature, nodes, description, {0: offset})


def _mentions_in_description(
    signature: Signature, nodes: Mapping[int, Node], description: Description, images: dict[int, int]
) -> Iterator[Mention]:
    for kind, number, what, other, offset in description.steps:
        if number not in images:
            continue
        if kind == TYPE:
            yield Mention(images[number], what, description.source.at(offset))
        elif kind == ARC and what in nodes[images[number]].arcs:
            yield Mention(images[number], signature.introducing_type[what], description.source.at(offset), what)
            images[other] = nodes[images[number]].arcs[what]


def explain(signature: Signature, build: Callable[[Builder], object]) -> tuple[UnificationError, Position | None]:
    """Repeat a failing `build`. Return its clash, and the position of the step that causes the clash."""
    explainer = Explainer(signature)
    try:
        build(explainer)
    except ClashError as clash:
        return explainer.error(clash), clash.position
    for root in explainer.roots:
        if explainer.workspace.extract(root) is None:
            break
    return explainer.error(), None


def diagnose(signature: Signature, build: Callable[[Builder], object], subject: str, position: Position) -> Diagnostic:
    """Repeat a failing `build`, and return its clash as a diagnostic whose message begins with `subject`."""
    error, step = explain(signature, build)
    return Diagnostic(f"{subject}{error.message}", step or position, notes=error.notes)


def explain_type(signature: Signature, type_: int) -> UnificationError:
    """Return the clash among the constraints that a type inherits."""

    def inherit(builder: Builder) -> None:
        root = builder.workspace.bare(type_, signature.appropriate(type_))
        for above in signature.constrained_above(type_):
            for description in signature.declarations.get(above, ()):
                builder.build(description, {}, root)

    return explain(signature, inherit)[0]


def explain_unification(
    signature: Signature, a: bytes, a_origins: Sequence[Origin], b: bytes, b_origins: Sequence[Origin], at: Path
) -> UnificationError:
    """Return the clash between the graph `b` and the value of the graph `a` at the path `at`."""
    explainer = Explainer(signature)
    workspace = explainer.workspace
    node = root = explainer.copy_in(a, a_origins)
    for feature in at:
        node = workspace.descend(node, feature)
        if node < 0:
            break
    if node >= 0 and workspace.unify(node, explainer.copy_in(b, b_origins)):
        workspace.extract(root)
    error = explainer.error()
    error.operands = signature, a, b, at
    return error


@frozen
class Mismatch:
    """The first place where one structure fails to subsume another."""

    path: tuple[str, ...]
    reason: str

    def __str__(self) -> str:
        return f"{_at(self.path)}: {self.reason}"


def explain_mismatch(signature: Signature, general: bytes, specific: bytes) -> Mismatch | None:
    """Return the first place where `general` fails to subsume `specific`, or None if there is none."""
    with signature.workspace() as workspace:
        if workspace.mismatch(general, specific) < 0:
            return None
        general_nodes, specific_nodes = decode(general), decode(specific)

        def path_to(offset: int) -> tuple[str, ...]:
            return signature.path_names(shortest_path([0], {offset}, lambda at: general_nodes[at].arcs.items()) or ())

        images, queue = {0: 0}, [0]
        for offset in queue:
            node, image = general_nodes[offset], specific_nodes[images[offset]]
            if not workspace.type_subsumes(node.type, image.type):
                reason = f"{signature.describe(node.type)} does not subsume {signature.describe(image.type)}"
                return Mismatch(path_to(offset), reason)
            for feature, value in node.arcs.items():
                name = signature.feature_names[feature]
                if feature not in image.arcs:
                    return Mismatch((*path_to(offset), name), "the second structure lacks this feature")
                if value not in images:
                    images[value] = image.arcs[feature]
                    queue.append(value)
                known, found = images[value], image.arcs[feature]
                if known != found and not specific_nodes[known].type == specific_nodes[found].type >= ATOM:
                    other = ".".join(path_to(value)) or "the root"
                    return Mismatch((*path_to(offset), name), f"only the first structure shares this node with {other}")
    raise AssertionError("the kernel and the explanation disagree")
