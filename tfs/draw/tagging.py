"""Numbers the tags of a picture, and writes the waiting goals as lines that use those tags."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from tfs.logic.listing import GoalListing
from tfs.structure.outline import Outline, in_reading_order
from tfs.structure.signature import Signature
from tfs.text.tokens import QUOTED_NAME, STRING

_MAX_GOALS = 40
_TAG = re.compile(rf"{STRING}|{QUOTED_NAME}|#(?P<number>[0-9]+)")


class Tagging:
    """The shared nodes of a graph get the first tags, and the nodes that only goals mention get the next ones.

    The nodes in `given` get the numbers that it has for them, even if they are not shared.
    """

    def __init__(self, signature: Signature, graph: bytes, full: bool, given: Mapping[int, int] | None = None) -> None:
        self.outline = Outline(signature, graph, full, given or ())
        shared = [node for node in in_reading_order(signature, self.outline.nodes) if node in self.outline.shared]
        self.tags = {node: n for n, node in enumerate(shared, 1)} | dict(given or {})
        listing = GoalListing(signature, graph, full)
        if untagged := [node for node in listing.nodes if node not in self.tags]:
            self.tags |= {node: n for n, node in enumerate(untagged, max(self.tags.values(), default=0) + 1)}
            self.outline = Outline(signature, graph, full, self.tags)
        terms = listing.terms({node: f"#{self.tags[node]}" for node in listing.nodes})
        self.goals = [f"where {term}" for term in terms[:_MAX_GOALS]]
        """For each node on which goals wait, a text of one or more lines."""
        if len(terms) > _MAX_GOALS:
            self.goals.append(f"and {len(terms) - _MAX_GOALS:,} more goals")


def pieces(line: str) -> Iterator[str | int]:
    """Cut a line about goals into texts and the numbers of tags.

    >>> list(pieces('where #2 & ~"#1"'))
    ['where ', 2, ' & ~"#1"']
    """
    start = 0
    for found in _TAG.finditer(line):
        if found["number"]:
            yield from filter(None, [line[start : found.start()]])
            yield int(found["number"])
            start = found.end()
    yield from filter(None, [line[start:]])
