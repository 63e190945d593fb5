"""The public class `Match`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tfs.arguments import checks_arguments
from tfs.errors import NotFoundError, enumeration
from tfs.search.display import NO_VALUE, Display
from tfs.search.matching import Found
from tfs.semantics.representation import Representation
from tfs.structure.graph import decode, shortest_path
from tfs.structure.identity import follow
from tfs.structure.structure import FeatureStructure
from tfs.text.names import fold

_Place = tuple[str, ...] | FeatureStructure
"""The path to a node of the input, or a value that a call has computed."""


class Match:
    """One match of a pattern in one input. Get matches from `Grammar.search`.

    `match["#v"]` is the node that a tag of the pattern stands for, and `match["#v.LEMMA"]` is a value below that node.
    A path without a tag, such as `DEP.LEMMA`, starts at the first relation of the pattern.

    >>> import tfs
    >>> g = tfs.loads("num = sg | pl.  index :: [NUM num].  relation :: [ARG index].  dog, bark : relation.")
    >>> [match] = g.search("bark[ARG #x] if dog[ARG #x]", "< dog[ARG #1 & [NUM pl]], bark[ARG #1] >")
    >>> print(match["#x"], match.value("#x.NUM"), match.words, match.line)
    index[NUM pl] pl ['bark'] 1
    """

    def __init__(self, source: Representation, found: Found, file: str, line: int, sentence_id: str | None) -> None:
        self.source = source
        """The whole input."""
        self.file = file
        """The name of the file that the input stands in, or `<input>`."""
        self.line = line
        """The line on which the input starts."""
        self.sentence_id = sentence_id
        """The `sent_id` of a sentence in CoNLL-U, the `::id` of a graph in PENMAN, and otherwise None."""
        self._found = found

    @property
    def relations(self) -> list[FeatureStructure]:
        """The matched relations, in the order of the pattern. Those of `if` are not among them."""
        return list(map(self._structure, self._found.relations))

    @property
    def tags(self) -> dict[str, FeatureStructure]:
        """The node of each tag, under the tag's name without `#`."""
        return {tag: self._structure(node) for tag, node in self._found.tags.items() if node is not None}

    @property
    def words(self) -> list[str]:
        """The forms of the matched words from left to right or, outside a treebank, the matched predicates."""
        display, relations = Display(self.source.signature, self.source.graph), self._found.relations
        return [form for _, form in display.words(relations)] or list(map(display.text, relations))

    @checks_arguments
    def __getitem__(self, key: str) -> FeatureStructure:
        start, path = self._split(key)
        return self._structure(start)[path] if path else self._structure(start)

    @checks_arguments
    def value(self, key: str) -> str:
        """Return the value at a tag or a path as the text that `tfs search --by` counts, or `_` if there is none.

        Raises:
            NotFoundError: The pattern has no such tag, or the grammar has no such feature.
        """
        start, path = self._split(key)
        if start is None:
            return NO_VALUE
        graph, node = (start, 0) if isinstance(start, bytes) else (self.source.graph, start)
        return Display(self.source.signature, graph).text(node, self.source.signature.path(path))

    def _split(self, key: str) -> tuple[int | bytes | None, str]:
        """Return the node at which a key starts, and the rest of the key."""
        first, _, rest = key.strip().partition(".")
        tags, name = self._found.tags, fold(first)
        feature = self.source.signature.features.get(name, -1)
        if name.removeprefix("#") in tags and follow(self.source.graph, self._found.relations[0], (feature,)) < 0:
            return tags[name.removeprefix("#")], rest
        if name.startswith("#"):
            known = enumeration([f"#{tag}" for tag in tags]) or "no tags"
            raise NotFoundError(f"the pattern has no tag {name} outside `unless` and negations; it has {known}")
        return self._found.relations[0], key

    def _structure(self, node: int | bytes | None) -> FeatureStructure:
        if node is None:
            raise NotFoundError("this tag stands only in an alternative of the pattern that did not match")
        place = self._place(node)
        return place if isinstance(place, FeatureStructure) else self.source.structure[place]

    def _place(self, node: int | bytes) -> _Place:
        if isinstance(node, bytes):
            return FeatureStructure(self.source.signature, node)
        nodes = decode(self.source.graph)
        path = shortest_path([0], {node}, lambda offset: nodes[offset].arcs.items())
        return self.source.signature.path_names(path or ())

    def __reduce__(self) -> tuple[Any, ...]:
        """Nodes are stored as paths, since another load of the grammar may lay a graph out differently."""
        relations = list(map(self._place, self._found.relations))
        tags = {tag: None if node is None else self._place(node) for tag, node in self._found.tags.items()}
        return _revive, (self.source, relations, tags, self.file, self.line, self.sentence_id)

    def __repr__(self) -> str:
        return f"<Match {' '.join(self.words)} at {self.file}:{self.line}>"


def _revive(
    source: Representation, relations: list[tuple[str, ...]], tags: Mapping[str, _Place | None], *location: Any
) -> Match:
    """Unpickle a match. Stored pickles name this function, so it must keep its name and module."""

    def offset(path: tuple[str, ...]) -> int:
        return follow(source.graph, 0, source.signature.path(path))

    nodes = {tag: offset(at) if isinstance(at, tuple) else at.graph if at else None for tag, at in tags.items()}
    return Match(source, Found(tuple(map(offset, relations)), nodes), *location)
