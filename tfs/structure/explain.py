"""Explaining why two structures do not unify, or why one does not subsume another.

The failed operation is repeated in a slower run that records where every type came from. So operations that need no
explanation pay nothing for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from attrs import frozen

from tfs.errors import Diagnostic, Note, Position, UnificationError
from tfs.hierarchy.base import TOP
from tfs.structure.description import ARC, CALL, TAG, TYPE, Builder, ClashError, Description, Mention
from tfs.structure.goals import Failure
from tfs.structure.graph import Node, Path, decode, follow, shortest_path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.signature import Signature
from tfs.text.names import spell

ORIGINS_KEPT = 16
"""Origins serve only to explain clashes, so a long chain of operations keeps just the latest ones."""
_SOURCES_SHOWN = 3
_PATH_SHOWN = 24
_OPTIONS_SHOWN = 4
_SHARING = "#"
"""Stands in a mention in place of a call, if a tag in a constraint has passed the value on."""


class Origin(NamedTuple):
    """A description that a structure was built from. The description's path `inner` is the structure's `outer`."""

    description: Description
    inner: Path = ()
    outer: Path = ()


class Explainer(Builder):
    """A builder that can say why the last unification in its workspace failed."""

    mentions: list[Mention]

    def __init__(self, signature: Signature, workspace: Workspace | None = None) -> None:
        super().__init__(signature.acquire() if workspace is None else workspace)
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
        is_goal = nodes[0] == nodes[1] and workspace.has_goals() and not workspace.dormant
        if is_goal and (failure := workspace.store().failure()) is not None:
            return self._goal_error(failure)
        path = self._path_to(nodes)
        types = workspace.type_of(nodes[0]), workspace.type_of(nodes[1])
        names = signature.describe(types[0]), signature.describe(types[1])
        if nodes[0] == nodes[1]:
            return UnificationError(f"cycle {_at(path)}: a node would contain itself", path, names, ((), ()))

        mentions = [*self.mentions, *self._mentions_in_graphs()]
        typings = [mention for mention in mentions if mention.call is None]
        blamed = [self._blame(typings, nodes[0], types[1]), self._blame(typings, nodes[1], types[0])]
        for node, other in (nodes, nodes[::-1]):
            if (deeper := self._behind_cover(typings, node, other)) is not None:
                return deeper
        linking = (one for one in mentions if one.call and workspace.find(one.node) in nodes)
        calls = {
            (one.position.file, one.position.line): one for one in sorted(linking, key=lambda one: one.call == _SHARING)
        }
        notes = tuple(map(self._note, [*blamed[0], *blamed[1], *list(calls.values())[:_SOURCES_SHOWN]]))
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

    def _behind_cover(self, mentions: list[Mention], node: int, other: int) -> UnificationError | None:
        """If a node clashes only because a cover has narrowed its type, return the clash that struck the other part."""
        workspace = self.workspace
        types = (mention.type for mention in mentions if workspace.find(mention.node) == node)
        stated = reduce(workspace.meet, types, TOP)
        if workspace.meet(stated, workspace.type_of(other)) < 0 or stated == workspace.type_of(node):
            return None
        if not self.signature.covers.needs_goal(stated):
            return None

        def unify_as_stated(builder: Builder) -> None:
            wider, values = workspace.create(stated), workspace.arcs(node)
            workspace.redirect(node, wider)
            pairs = [(workspace.value(wider, feature), value) for feature, value in values]
            for a, b in [*(pair for pair in pairs if pair[0] >= 0), (wider, other)]:
                builder.unify(a, b, mentions[0].position)

        clash = workspace.clash_left, workspace.clash_right
        deeper = self._clash_of(unify_as_stated)
        workspace.clash_left, workspace.clash_right = clash
        return deeper

    def _path_to(self, nodes: Sequence[int]) -> tuple[str, ...]:
        # A later root may lie inside the first, as with `at`, and the path starts at the outermost.
        workspace = self.workspace
        features = shortest_path(map(workspace.find, self.roots[:1]), set(nodes), workspace.arcs)
        if features is None:
            features = shortest_path(map(workspace.find, self.roots), set(nodes), workspace.arcs) or ()
        return self.signature.path_names(features)

    def _goal_error(self, failure: Failure) -> UnificationError:
        """Return the failure of a waiting goal, with the clash of each of its first few options."""
        workspace, node = self.workspace, self.workspace.find(failure.node)
        path, name = self._path_to([node]), self.signature.describe(workspace.type_of(node))
        notes, positions = list(failure.notes), tuple(note.position for note in failure.notes if note.position)
        for label, attempt in failure.attempts[:_OPTIONS_SHOWN]:
            inner = self._clash_of(attempt)
            if inner is not None and not label:
                return UnificationError(inner.message, inner.path, inner.types, inner.sources, (*inner.notes, *notes))
            if inner is not None:
                place = next((note.position for note in reversed(inner.notes)), None)
                notes.append(Note(f"for {label}, there is a {inner.message}", place))
        if len(failure.attempts) > _OPTIONS_SHOWN:
            notes.append(Note(f"and so on for {len(failure.attempts) - _OPTIONS_SHOWN} more"))
        return UnificationError(
            f"clash {_at(path)}: {failure.message}", path, (name, name), (positions, ()), tuple(notes)
        )

    def _clash_of(self, attempt: Callable[[Builder], object]) -> UnificationError | None:
        """Repeat one option of a goal while no other goal runs. Return its clash, or None if it needs those goals."""
        workspace, mark = self.workspace, self.workspace.mark()
        before = list(self.mentions), list(self.roots), list(workspace.log or ()), self.posts, workspace.dormant
        workspace.dormant, self.posts = True, "nothing"
        try:
            attempt(self)
        except ClashError as clash:
            return self.error(clash)
        finally:
            self.mentions, self.roots, workspace.log, self.posts, workspace.dormant = before
            workspace.undo(mark)
        return None

    def _mentions_in_graphs(self) -> Iterator[Mention]:
        logged = [(node, self.signature.constraints[type_], ()) for node, type_ in self.workspace.log or ()]
        clashing = self.workspace.clash_left, self.workspace.clash_right
        for base, graph, origins in [*self._copied, *logged]:
            nodes = decode(graph)
            if any(self.workspace.find(base + offset) in clashing for offset in nodes):
                for mention in mentions_in(self.signature, nodes, origins):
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
        if mention.call == _SHARING:
            return Note("this constraint shares the value with another path", mention.position)
        if mention.call is not None:
            return Note(f"this call of {spell(mention.call)} computes the value", mention.position)
        if mention.feature is None:
            return Note(f"{name} comes from here", mention.position)
        return Note(f"{self.signature.feature_names[mention.feature]} is a feature of {name}", mention.position)


def _at(path: tuple[str, ...]) -> str:
    if len(path) > _PATH_SHOWN:
        path = (*path[: _PATH_SHOWN // 2], f"({len(path) - _PATH_SHOWN} more)", *path[-_PATH_SHOWN // 2 :])
    return f"at {'.'.join(path)}" if path else "at the root"


def mentions_in(signature: Signature, nodes: Mapping[int, Node], origins: Sequence[Origin]) -> Iterator[Mention]:
    """Yield the places where a graph's origins, and the constraints on its types, give types to its nodes."""
    for description, inner, outer in origins:
        starts = {0}
        for feature in inner:
            starts = {
                to for kind, at, what, to, _ in description.steps if (kind, what) == (ARC, feature) and at in starts
            }
        offset = follow(nodes, outer)
        if offset is not None:
            yield from _mentions_in_description(signature, nodes, description, dict.fromkeys(starts, offset))
    for offset, node in nodes.items():
        for type_ in signature.constrained_above(node.type):
            for description in signature.declarations.get(type_, ()):
                yield from _mentions_in_description(signature, nodes, description, {0: offset}, True)


def _mentions_in_description(
    signature: Signature,
    nodes: Mapping[int, Node],
    description: Description,
    images: dict[int, int],
    is_constraint: bool = False,
) -> Iterator[Mention]:
    for kind, number, what, other, offset in description.steps:
        if number not in images:
            continue
        if kind == TYPE:
            yield Mention(images[number], what, description.source.at(offset))
        elif kind == ARC and what in nodes[images[number]].arcs:
            yield Mention(images[number], signature.introducing_type[what], description.source.at(offset), what)
            images[other] = nodes[images[number]].arcs[what]
        elif kind == TAG and is_constraint:
            yield Mention(images[number], TOP, description.source.at(offset), call=_SHARING)
        elif kind == CALL and signature.theory.is_anonymous(what):
            yield from _mentions_in_goal(signature, nodes, what, images[number])
        elif kind == CALL:
            computed = [images[number]]
            for node in computed:
                yield Mention(node, nodes[node].type, description.source.at(offset), call=what[0])
                computed += [value for value in nodes[node].arcs.values() if value > node and value not in computed]


def _mentions_in_goal(
    signature: Signature, nodes: Mapping[int, Node], key: tuple[str, int], subject: int
) -> Iterator[Mention]:
    """Yield the places in an implication, in alternatives or in a negation that may have given a node its type."""
    for description, is_denied in signature.theory.descriptions(key):
        for mention in _mentions_in_description(signature, nodes, description, {0: subject}):
            type_ = nodes[mention.node].type
            meet = signature.meet_code(mention.type, type_) >> 1
            if meet < 0 if is_denied else meet == type_:
                yield mention._replace(type=type_) if is_denied else mention


def explain(
    signature: Signature, build: Callable[[Builder], object], dormant: bool = False
) -> tuple[UnificationError, Position | None]:
    """Repeat a failing `build`. Return its clash, and the position of the step that causes the clash."""
    explainer = Explainer(signature)
    explainer.workspace.dormant = dormant
    try:
        build(explainer)
    except ClashError as clash:
        return explainer.error(clash), clash.position
    for root in explainer.roots:
        if explainer.workspace.extract(root) is None:
            break
    return explainer.error(), None


def diagnose(
    signature: Signature, build: Callable[[Builder], object], subject: str, position: Position, dormant: bool = False
) -> Diagnostic:
    """Repeat a failing `build`, and return its clash as a diagnostic whose message begins with `subject`."""
    error, step = explain(signature, build, dormant)
    return Diagnostic(f"{subject}{error.message}", step or position, notes=error.notes)


def explain_type(signature: Signature, type_: int) -> UnificationError:
    """Return the clash among the constraints that a type inherits."""

    def inherit(builder: Builder) -> None:
        builder.posts = "nothing"
        root = builder.workspace.bare(type_, signature.appropriate(type_))
        for above in signature.constrained_above(type_):
            for description in signature.declarations.get(above, ()):
                builder.build(description, {}, root)

    return explain(signature, inherit, dormant=True)[0]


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
    subject, position = signature.theory.unentailed(general, specific) or (0, None)
    where = f" at {position}" if position else ""
    return Mismatch(path_to(subject), f"the second structure does not entail the goal{where} that waits in the first")
