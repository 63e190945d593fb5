"""`tfs.unify` on typed trees, called from Python, beside NLTK's `FeatStruct.unify`.

Every inner node has three features. A third of the leaves of each tree are open, and the other tree fills them.
"""

import itertools
from collections.abc import Iterator

from nltk.featstruct import FeatStruct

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


def run() -> Iterator[Row]:
    return itertools.starmap(measure, GOALS.items())
