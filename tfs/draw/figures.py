"""Figures: matrices side by side and what joins them, apart from any notation, and folded to a size that is read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from attrs import Factory, define

from tfs.draw import matrix
from tfs.draw.folding import Folding
from tfs.draw.matrix import Value
from tfs.errors import Error
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.rule import Rule

DEEPEST = 100
_MOST_VALUES = 600
_MOST_ELEMENTS = 300
_MOST_RULES = 12
_LONGEST_ROW = 12

End = tuple[Literal["left", "joint", "right"], int]


class Joint(NamedTuple):
    """What stands between the sides: a `name`, what it does, and its column, from 0."""

    name: str
    detail: str = ""
    column: int = 0
    is_fault: bool = False


@define
class Band:
    """Matrices on the left and on the right, and the links that lead from one side through the joints to the other."""

    left: list[Value] = Factory(list)
    joints: list[Joint] = Factory(list)
    right: list[Value] = Factory(list)
    links: list[tuple[End, End]] = Factory(list)
    title: str = ""


@define
class Figure:
    """Bands below each other, with headings above the two sides and notes at the foot."""

    bands: list[Band] = Factory(list)
    headings: tuple[str, str] | None = None
    faults: list[str] = Factory(list)
    notes: list[str] = Factory(list)


class View(NamedTuple):
    """How much to show. `deepest` is the nesting that the notation bears."""

    full: bool
    folding: Folding
    deepest: int = DEEPEST


def of_structure(subject: FeatureStructure | Representation, view: View) -> Figure:
    """One matrix."""
    figure = Figure()
    figure.bands.append(Band([fitted(subject, view, figure)]))
    return figure


def of_rules(rules: Sequence[Rule], view: View) -> Figure:
    """The structures that rules compile to, below each other."""
    if not rules:
        raise Error("there is no rule to draw")
    figure = Figure()
    for rule in rules[:_MOST_RULES]:
        languages = rule.heading.languages
        title = f"{rule.name} ({' to '.join(languages)})" if languages else rule.name
        figure.bands.append(Band([fitted(FeatureStructure(rule.signature, rule.graph), view, figure)], title=title))
    if len(rules) > _MOST_RULES:
        figure.notes.append(f"and {len(rules) - _MOST_RULES:,} more")
    return figure


def fitted(
    subject: FeatureStructure | Representation,
    view: View,
    figure: Figure,
    mark: Sequence[str] | None = None,
    tags: Mapping[int, int] | None = None,
) -> Value:
    """A matrix within the limits. If these fold it, the figure gets a note."""
    folding = view.folding

    def build(depth: int | None) -> Value:
        return matrix.build(
            subject, full=view.full, depth=depth, fold=folding.fold, unfold=folding.unfold, mark=mark, tags=tags
        )

    root = build(folding.depth)
    if folding.depth is None and (depth := _fitting_depth(root)) is not None:
        root = build(depth)
        _note(figure, f"folded at depth {depth} to fit; give a depth or unfold a path to see more")
    if cut(root, view.deepest):
        _note(figure, f"folded at the limit of {view.deepest} brackets within each other; draw a part to see more")
    return root


def _note(figure: Figure, note: str) -> None:
    if note not in figure.notes:
        figure.notes.append(note)


def _fitting_depth(root: Value) -> int | None:
    levels = {root: 0}
    for value in root.walk():
        levels.update(dict.fromkeys(value.children, levels[value] + (value.kind != "list")))
    counts, total = Counter(levels.values()), 0
    for level in range(max(counts) + 1):
        total += counts[level]
        if total > _MOST_VALUES and level > 1:
            return level - 1
    return None


def cut(root: Value, deepest: int) -> bool:
    """Shorten the longest lists, which then say so, and fold what is nested too deeply. True if something was."""
    todo, was_deep = [(root, 0)], False
    while todo:
        value, nesting = todo.pop()
        if value.children and nesting >= deepest:
            value.kind, value.children, was_deep = "fold", [], True
        elif value.kind == "list" and value is not root and len(value.children) > _MOST_ELEMENTS:
            kept = [child for n, child in enumerate(value.children) if n < _MOST_ELEMENTS or child.mark]
            if left_out := len(value.children) - len(kept):
                value.children = [*kept[:_MOST_ELEMENTS], Value("fold", f"{left_out:,} more"), *kept[_MOST_ELEMENTS:]]
        todo += [(child, nesting + 1) for child in value.children]
    return was_deep


def stacked(root: Value) -> set[Value]:
    """The lists whose elements stand below each other, as one row would be too long."""
    sizes: dict[Value, int] = {}
    found = set()
    for value in reversed(list(root.walk())):
        sizes[value] = 1 + sum(sizes[child] for child in value.children)
        is_wide = sum(child.kind in ("matrix", "fold") for child in value.children) > 3 or (
            sum(bool(child.children) for child in value.children) > 1 and sizes[value] > _LONGEST_ROW
        )
        if value.kind == "list" and (is_wide or len(value.children) > _LONGEST_ROW):
            found.add(value)
    return found


def legible(text: str) -> str:
    """A text with its control characters spelled out."""
    return "".join(c if c.isprintable() or c in "\u00a0\u200c\u200d\u3000" else ascii(c)[1:-1] for c in text)
