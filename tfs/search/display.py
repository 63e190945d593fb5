"""The short texts by which a search shows and counts the nodes of a match."""

from __future__ import annotations

import re

from tfs.semantics.mrs.values import name_of, normalise
from tfs.structure.graph import Path
from tfs.structure.identity import follow
from tfs.structure.kernel import ATOM
from tfs.structure.lists import FIRST, REST
from tfs.structure.signature import Signature
from tfs.text.lazy_patterns import lazy_pattern

NO_VALUE = "_"
_SENTENCE_ID = lazy_pattern(r"^[ \t]*#(?:[ \t]*sent_id[ \t]*=[ \t]*(.*\S)|.*?::id[ \t]+(\S+))", re.MULTILINE)


def sentence_id(text: str) -> str | None:
    r"""Return the name that the comments give a sentence in CoNLL-U or a graph in PENMAN.

    >>> sentence_id("# sent_id = s1\n1\tGo"), sentence_id("# ::id g.1 ::date 2020\n(g / go-01)")
    ('s1', 'g.1')
    """
    found = _SENTENCE_ID.search(text)
    return found and (found[1] or found[2])


class Display:
    """Shows the nodes of one graph, which are given by their offsets.

    Displays of one grammar may share `known`, where they keep the text for each feature and type without features.
    """

    def __init__(self, signature: Signature, graph: bytes, known: dict[tuple[Path, int], str] | None = None) -> None:
        self._signature, self._graph, self._cells = signature, graph, memoryview(graph).cast("i")
        self._known = {} if known is None else known

    def text(self, node: int, path: Path = ()) -> str:
        """Show the value at a path: a word by its form, a relation by its predicate, and a list by its members."""
        if (node := follow(self._graph, node, path)) < 0:
            return NO_VALUE
        if (type_ := self._cells[node]) >= ATOM:
            return str(self._signature.value_of(type_))
        if not self._cells[node + 1]:
            if (key := (path[-1:], type_)) not in self._known:
                is_missing = type_ == self._signature.hierarchy.null or (path and self._is_open(type_, path[-1]))
                self._known[key] = NO_VALUE if is_missing else self._name(node)
            return self._known[key]
        members: dict[int, str] = {}
        while node not in members and (first := follow(self._graph, node, (FIRST,))) >= 0:
            members[node], node = self._name(first), follow(self._graph, node, (REST,))
        return "|".join(members.values()) if members else self._name(node)

    def words(self, relations: tuple[int, ...]) -> list[tuple[int | str, str]]:
        """Return the nodes of a graph that are among some relations or their arguments.

        A word of a treebank is given by its ID and its form, and a node of an AMR by its variable and its concept.
        """
        nodes = dict.fromkeys(node for own in relations for node in (own, *self._values(own, "gov", "dep")))
        words, concepts = [], []
        for node in nodes:
            if isinstance(form := self._atom(node, "form"), str) and isinstance(id_ := self._atom(node, "id"), int):
                words.append((id_, form))
            elif isinstance(concept := self._atom(node, "concept"), str):
                concepts.append((self._atom(node, "var-name") or NO_VALUE, concept))
        return [*sorted(words), *concepts]

    def constants(self, relations: tuple[int, ...]) -> list[str]:
        """Return the strings and integers that some edges of an AMR lead to."""
        values = (self._atom(relation, "dep") for relation in relations)
        return [str(value) for value in values if value is not None]

    def span(self, relation: int) -> str:
        """Return the span that `hierarchy/mrs` gives a relation, such as `<0:3>`, or an empty string."""
        return str(self._atom(relation, "lnk") or "")

    def _is_open(self, type_: int, feature: int) -> bool:
        """Tell whether the type of a value says no more than the grammar says of every value of its feature."""
        general = self._signature.constraint(self._signature.introducing_type[feature]) or b""
        value = follow(general, 0, (feature,)) if general else -1
        return value >= 0 and memoryview(general).cast("i")[value] == type_

    def _name(self, node: int) -> str:
        signature, type_ = self._signature, self._cells[node]
        if type_ >= ATOM or not self._cells[node + 1]:
            return name_of(signature, type_)
        if (own := self._atom(node, "form") or self._atom(node, "concept") or self._atom(node, "label")) is not None:
            return str(own)
        for predicate in self._values(node, "pred"):
            if self._cells[predicate] >= ATOM or signature.mrs_codec.is_native:
                return normalise(name_of(signature, self._cells[predicate]))
        if (subtype := self._atom(node, "subtype")) is not None:
            return f"{name_of(signature, type_).replace('other_subtype', '').strip('&')}:{subtype}"
        return name_of(signature, type_)

    def _values(self, node: int, *names: str) -> list[int]:
        features = self._signature.features
        values = (follow(self._graph, node, (features[name],)) for name in names if name in features)
        return [value for value in values if value >= 0]

    def _atom(self, node: int, name: str) -> str | int | None:
        feature = self._signature.features.get(name)
        value = -1 if feature is None else follow(self._graph, node, (feature,))
        return None if value < 0 else self._signature.value_of(self._cells[value])
