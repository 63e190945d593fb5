"""The goals that wait with a structure, as a graph stores them.

`pair[A #x, B ~#x]` is the graph of `pair`, with one goal: the values of A and B must differ. The nodes that paths reach
from the root are the graph's *skeleton*. A goal may also be about *hidden* nodes, such as the result of the inner call
in `append(append(#a, #b), #c)`. The cells of a graph with goals are

    the skeleton, the hidden nodes, the goals, the offset of the goals, the size of the skeleton

So the last cell is positive, which is never so in a graph without goals. The package `tfs.logic` runs the goals. This
package reaches that one through the two protocols below.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from tfs.errors import Note, Position

if TYPE_CHECKING:
    from tfs.structure.description import Builder, Call, Description
    from tfs.structure.kernel import Workspace


class StoredGoal(NamedTuple):
    """A goal in a graph. The theory knows the relation by its `number`, and `nodes` are offsets."""

    number: int
    nodes: tuple[int, ...]


def has_goals(graph: bytes) -> bool:
    return bool(graph) and memoryview(graph).cast("i")[-1] > 0


def skeleton(graph: bytes) -> bytes:
    """Return a graph without its goals."""
    return graph[: 4 * memoryview(graph).cast("i")[-1]] if has_goals(graph) else graph


def all_nodes(graph: bytes) -> bytes:
    """Return the cells of the skeleton and of the hidden nodes."""
    return graph[: 4 * memoryview(graph).cast("i")[-2]] if has_goals(graph) else graph


def stored_goals(graph: bytes) -> list[StoredGoal]:
    cells = memoryview(graph).cast("i")[len(all_nodes(graph)) // 4 : -2].tolist() if has_goals(graph) else []
    goals, start = [], 0
    while start < len(cells):
        end = start + 2 + cells[start + 1]
        goals.append(StoredGoal(cells[start], tuple(cells[start + 2 : end])))
        start = end
    return goals


def with_goals(graph: bytes, hidden: Sequence[int], goals: Sequence[StoredGoal]) -> bytes:
    """Return a skeleton followed by the cells of its hidden nodes and by its goals."""
    cells, size = array("i", hidden), len(graph) // 4
    for goal in goals:
        cells.extend((goal.number, len(goal.nodes), *goal.nodes))
    cells.extend((size + len(hidden), size))
    return graph + cells.tobytes() if goals else graph


def extract_part(workspace: Workspace, part: int, wholes: Sequence[int], keeps_explicit: bool = False) -> bytes | None:
    """Extract a node without the goals that are also about other nodes of the `wholes`.

    With `keeps_explicit`, only such goals are left out as come from the constraints on types.
    """
    if not workspace.has_goals():
        return workspace.extract(part)
    return workspace.store().extract_part(part, wholes, keeps_explicit)


def extract_parts(workspace: Workspace, parts: Sequence[int], whole: int) -> list[bytes | None]:
    """Do for each of several nodes what `extract_part` does for one."""
    if not workspace.has_goals():
        return [workspace.extract(part) for part in parts]
    return workspace.store().extract_parts(parts, whole)


class Failure(NamedTuple):
    """Why a goal about `node` has failed. Each of `attempts` has a name, and repeats one option that clashes."""

    node: int
    message: str
    notes: tuple[Note, ...]
    attempts: Sequence[tuple[str, Callable[[Builder], object]]] = ()


class GoalStore(Protocol):
    """The goals that wait on the nodes of one workspace. `tfs.logic.store` describes the methods."""

    def mount(self, graph: bytes, base: int) -> None: ...

    def post(self, call: Call) -> bool: ...

    def post_cover(self, node: int) -> None: ...

    def propagate(self, mark: int) -> bool: ...

    def undo(self, top: int) -> int: ...

    def has_goals(self) -> bool: ...

    def attach(self, graph: bytes, restrictor: bytes) -> bytes: ...

    def extract_part(self, part: int, wholes: Sequence[int], keeps_explicit: bool) -> bytes | None: ...

    def extract_parts(self, parts: Sequence[int], whole: int) -> list[bytes | None]: ...

    def failure(self) -> Failure | None: ...


class Theory(Protocol):
    """The relations that the goals of a grammar call. `tfs.logic.theory` describes the methods."""

    @property
    def has_defaults(self) -> bool: ...

    def new_store(self, workspace: Workspace) -> GoalStore: ...

    def is_anonymous(self, key: tuple[str, int]) -> bool: ...

    def descriptions(self, key: tuple[str, int]) -> Iterator[tuple[Description, bool]]: ...

    def is_quick_to_compare(self, graph: bytes) -> bool: ...

    def unentailed(self, general: bytes, specific: bytes) -> tuple[int, Position | None] | None: ...

    def generalized(self, common: bytes, a: bytes, b: bytes) -> bytes: ...

    def with_defaults(self, graph: bytes) -> bytes: ...

    def without_implied_goals(self, graph: bytes) -> bytes: ...

    def format(self, graph: bytes, full: bool, width: int | None) -> str: ...
