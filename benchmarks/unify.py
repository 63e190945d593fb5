"""`tfs.unify` on typed trees, called from Python, beside NLTK's `FeatStruct.unify`.

Every inner node has three features. A third of the leaves of each tree are open, and the other tree fills them.
The rows "from dicts" time the whole way from two plain dicts to a unified dict. NLTK's `unify` takes plain dicts as
they are, which is its quickest way.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from nltk.featstruct import FeatStruct, unify

import tfs
from benchmarks.table import Row, race

GRAMMAR = "tree = branch | leaf.  leaf = x | y | z.  branch :: [A tree, B tree, C tree]."
GOALS = {2: 40, 5: 150}  # by depth


def tree(depth: int, open_leaf: int | None, typed: bool) -> str:
    """The text of a tree, in our notation or NLTK's. Of each three sister leaves, number `open_leaf` is open."""
    leaves = itertools.count()

    def text(depth: int) -> str:
        if depth:
            return "[" + ", ".join(f"{feature}{' ' if typed else '='}{text(depth - 1)}" for feature in "ABC") + "]"
        number = next(leaves)
        if number % 3 == open_leaf:
            return "leaf" if typed else f"?v{number}"
        return "xyz"[number // 3 % 3]

    return text(depth)


def measure(depth: int, goal: float) -> Row:
    grammar = tfs.loads(GRAMMAR)
    a, b, filled = (grammar.term(tree(depth, open_leaf, True)) for open_leaf in (0, 1, None))
    peer_a, peer_b, peer_filled = (FeatStruct(tree(depth, open_leaf, False)) for open_leaf in (0, 1, None))
    assert tfs.unify(a, b) == filled and peer_a.unify(peer_b) == peer_filled
    ours, peer = race(lambda: tfs.unify(a, b), lambda: peer_a.unify(peer_b))
    return Row(f"unify trees of {filled.node_count} nodes", ours, peer, goal)


def nested_dict(depth: int, open_leaf: int | None) -> Any:
    """A tree as nested dicts. Of each three sister leaves, number `open_leaf` is left out."""
    if depth > 1:
        return {feature: nested_dict(depth - 1, open_leaf) for feature in "ABC"}
    return {feature: "xyz"[number] for number, feature in enumerate("ABC") if number != open_leaf}


def measure_from_dicts(depth: int) -> Iterator[Row]:
    grammar = tfs.loads(GRAMMAR)
    a, b, filled = (nested_dict(depth, open_leaf) for open_leaf in (0, 1, None))
    calls = (
        lambda: (tfs.FeatureStructure(a) & tfs.FeatureStructure(b)).to_dict(),
        lambda: (grammar.term(a) & grammar.term(b)).to_dict(),
        lambda: unify(a, b),
    )
    assert calls[0]() == filled == calls[2]() and grammar.term(calls[1]()) == grammar.term(filled)
    untyped, typed, peer = race(*calls)
    size = grammar.term(filled).node_count
    yield Row(f"from dicts to a unified dict of {size} nodes", untyped, peer, 1)
    yield Row(f"the same, checked against a grammar, {size} nodes", typed, peer, 1)


def run() -> Iterator[Row]:
    yield from itertools.starmap(measure, GOALS.items())
    for depth in (1, *GOALS):
        yield from measure_from_dicts(depth)
