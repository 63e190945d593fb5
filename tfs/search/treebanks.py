"""Works out what a pattern can see of a CoNLL-U sentence, so that the rest of the sentence need not be built.

The pattern `nsubj[DEP [UPOS noun, LEMMA "owl"]]` sees only the dependencies `nsubj` of nouns, only the tags and the
lemmas of their words, and nothing at all in a sentence without the letters `owl`.
"""

from __future__ import annotations

import functools
from collections.abc import Set

from tfs.errors import Source
from tfs.hierarchy.base import TOP
from tfs.search.pattern import Conjunction, Pattern
from tfs.semantics.ud.excerpts import ExcerptReader
from tfs.semantics.ud.vocabulary import Vocabulary
from tfs.structure.kernel import ATOM
from tfs.text.decoding import tidy


class View:
    """The part of each sentence that a pattern tests, with the features `shown` of its words."""

    def __init__(self, pattern: Pattern, vocabulary: Vocabulary, shown: Set[int]) -> None:
        self._pattern, self._features = pattern, vocabulary.features
        self._subsumes = functools.lru_cache(4096)(self._type_subsumes)
        self._words = [self._needed_words(required) for required, _ in pattern.alternatives]
        self._edges = {edge for conjunction in pattern.conjunctions for edge in self._seen_edges(conjunction)}
        place = [self._features["id"]] if pattern.has_calls else []  # it tells two words apart for `~#x`
        features = None if pattern.features is None else {*pattern.features, *shown, *place}
        self._reader = ExcerptReader(vocabulary, self._sees, features)

    def graph(self, source: Source) -> bytes | None:
        """Return the visible part of a sentence, or None if it cannot match. Raises `tfs.ReadError` for any fault."""
        if source.text.startswith("\ufeff"):
            source = Source(source.name, source.text[1:], source.first_line)
        if not all(self._words):
            return self._reader.excerpt(source)
        text = tidy(source.text)
        return self._reader.excerpt(source, any(all(word in text for word in words) for words in self._words))

    def _sees(self, edge: int, tag: int | None) -> bool:
        """Tell whether the pattern can see an edge whose dependent has a tag. None stands for any tag."""
        subsumes = self._subsumes
        return any(
            subsumes(own_edge, edge) and (tag is None or subsumes(own_tag, tag)) for own_edge, own_tag in self._edges
        )

    def _type_subsumes(self, general: int, specific: int) -> bool:
        signature = self._pattern.signature
        if general >= ATOM:
            return general == specific
        return signature.hierarchy.subsumes(general, signature.proper_type(specific))

    def _seen_edges(self, conjunction: Conjunction) -> list[tuple[int, int]]:
        """Return the type of each relation, with the tag of its dependent. A word is seen by way of any edge to it."""
        edges, features = [], self._features
        with self._pattern.signature.workspace() as workspace:
            base = workspace.copy_in(conjunction.graph)
            for relation in (base + offset for offset in (*conjunction.sources, *conjunction.conditions)):
                is_word = workspace.type_of(relation) in self._pattern.node_types
                word = relation if is_word else workspace.value(relation, features["dep"])
                tag = -1 if word < 0 else workspace.value(word, features["upos"])
                edge = TOP if is_word else workspace.type_of(relation)
                edges.append((edge, TOP if tag < 0 else workspace.type_of(tag)))
        return edges

    def _needed_words(self, required: Conjunction) -> list[str]:
        """Return the forms and the lemmas without which an alternative of the pattern cannot match."""
        signature, features = self._pattern.signature, (self._features["form"], self._features["lemma"])
        with signature.workspace() as workspace:
            base = workspace.copy_in(required.graph)
            relations = (base + offset for offset in (*required.sources, *required.conditions))
            arcs = (arc for own in relations for node in workspace.reachable(own) for arc in workspace.arcs(node))
            values = [signature.value_of(workspace.type_of(value)) for feature, value in arcs if feature in features]
        return [value for value in values if isinstance(value, str)]
