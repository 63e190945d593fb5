"""Reads only that part of a CoNLL-U sentence which a search can see, which is many times as fast as reading it all.

For the pattern `nsubj[DEP [CASE nom]]`, the excerpt has the dependencies `nsubj` and their words, and of each word only
its case. The whole sentence is still checked, so a faulty one gets the same error as in any other command.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Set
from itertools import compress
from operator import itemgetter

from tfs.errors import Source
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.ud.plain import NUMBERS, plain_rows
from tfs.semantics.ud.reading import Reader
from tfs.semantics.ud.table import (
    ABSENT,
    COLUMNS,
    DEPREL,
    FEATS,
    HEAD,
    ID,
    MISC,
    UPOS,
    XPOS,
    Row,
    Table,
    enhanced_heads,
    items,
)
from tfs.semantics.ud.vocabulary import Vocabulary
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.text.names import fold
from tfs.text.sizes import check_relations

_REMEMBERED = 4096
_BUNDLED = ("hierarchy/ud.tfs", "hierarchy/amr.tfs", "<built in>")


def has_only_bundled_constraints(vocabulary: Vocabulary) -> bool:
    """Tell whether all constraints on words and dependencies are those of `hierarchy/ud`.

    Any other constraint may refuse a word, or infer one of its values from another, so the whole word must be read.
    """
    signature, types = vocabulary.signature, vocabulary.types
    kinds = [types[name] for name in ("word", "above_root", "dependency", "enhanced", "upos", "feat_value")]
    return not any(
        signature.hierarchy.meet(type_, kind) != BOTTOM
        for type_, descriptions in signature.declarations.items()
        if any(description.source.name not in _BUNDLED for description in descriptions)
        for kind in (*kinds, signature.hierarchy.cons, signature.hierarchy.null)
    )


class ExcerptReader(Reader):
    """Reads the `wanted` edges, and of their words the `features`, or all features for None.

    `wanted` is asked with the type of an edge, and with the tag of the edge's dependent or None for any tag.
    """

    def __init__(
        self, vocabulary: Vocabulary, wanted: Callable[[int, int | None], bool], features: Set[int] | None
    ) -> None:
        super().__init__(vocabulary)
        numbered, remembered = self._signature.features.items(), functools.lru_cache(_REMEMBERED)
        self._wanted = wanted
        self._dependency, self._tag = remembered(vocabulary.dependency), remembered(vocabulary.tag)
        self._seen = seen = {name for name, number in numbered if features is None or number in features}
        self._is_wanted, self._shared_part = remembered(self._has_wanted_type), remembered(self._make_shared_part)
        self._wants_enhanced = wanted(vocabulary.types["enhanced"], None)
        self._wants_unattached = wanted(vocabulary.types["unattached"], None)
        self._strings = [(self._features[name], COLUMNS.index(name.upper())) for name in seen & {"form", "lemma"}]
        self._sees_place = not seen.isdisjoint(("id", "row"))
        self._sees = ["upos" in seen, "xpos" in seen, "misc" in seen]
        self._sees_feats = "other-feats" in seen or any(features is None or f in features for f in vocabulary.feats)

    def excerpt(self, source: Source, is_needed: bool = True) -> bytes | None:
        """Check a sentence, and return the graph of its wanted edges if it has any and the graph `is_needed`.

        Raises `tfs.ReadError` as `read` does.
        """
        plain = plain_rows(source.text)
        rows = plain or Table(source).rows
        check_relations(len(rows), self._signature.limits)
        if not is_needed:
            return None
        if plain:
            chosen = compress(rows, map(self._is_wanted, map(itemgetter(DEPREL), rows), map(itemgetter(UPOS), rows)))
            edges = [("dependency", row[DEPREL], row[HEAD], row[ID]) for row in chosen]
        else:
            edges = list(self._wanted_edges(rows))
        if not edges:
            return None
        numbers = NUMBERS if plain else {row[ID]: number for number, row in enumerate(rows, 1)}
        workspace = self._signature.acquire()
        try:
            nodes = dict.fromkeys(("0", ABSENT), workspace.create(self._vocabulary.types["above_root"]))
            for _, _, *ends in edges:
                for id_ in ends:
                    if id_ not in nodes:
                        nodes[id_] = self._seen_word(workspace, rows[numbers[id_] - 1], numbers[id_])
            built = [workspace.copy_in(self._blank_edge(kind, label)) for kind, label, _, _ in edges]
            for edge, (_, _, head, id_) in zip(built, edges, strict=True):
                workspace.replace(edge, self._features["gov"], nodes[head])
                workspace.replace(edge, self._features["dep"], nodes[id_])
            return workspace.extract(make_list(workspace, built))
        finally:
            self._signature.release(workspace)

    def _wanted_edges(self, rows: list[Row]) -> Iterator[tuple[str, str, str, str]]:
        """Yield the kind, the label, the head and the dependent of each wanted edge."""
        for row in rows:
            is_attached = row[HEAD] != ABSENT
            is_wanted = self._is_wanted(row[DEPREL], row[UPOS]) if is_attached else self._wants_unattached
            if is_wanted and "." not in row[ID]:
                yield "dependency" if is_attached else "unattached", row[DEPREL], row[HEAD], row[ID]
            if self._wants_enhanced:
                yield from (("enhanced", label, head, row[ID]) for head, label in enhanced_heads(row))

    def _seen_word(self, workspace: Workspace, row: Row, number: int) -> int:
        """Build a word. No constraint restricts its strings and numbers, so they are put in without unification."""
        (sees_upos, sees_xpos, sees_misc), (place, dot, _) = self._sees, row[ID].partition(".")
        tags = row[UPOS] if sees_upos else ABSENT, row[XPOS] if sees_xpos else ABSENT
        lists = row[FEATS] if self._sees_feats else ABSENT, row[MISC] if sees_misc else ABSENT
        word = workspace.copy_in(self._shared_part(dot, tags, lists))
        for feature, column in self._strings:
            workspace.replace(word, feature, workspace.bare(self._string(row[column]), ()))
        if self._sees_place:
            for name, value in (("id", int(place)), ("row", number)):
                workspace.replace(word, self._features[name], workspace.bare(self._signature.atom(value), ()))
        return word

    def _make_shared_part(self, dot: str, tags: tuple[str, str], lists: tuple[str, str]) -> bytes:
        """Return what the words with these tags, FEATS and MISC have in common, as far as it is seen."""
        return self._blank_word(dot, *tags, self._without_unseen_feats(lists[0]), lists[1])

    def _has_wanted_type(self, label: str, tag: str) -> bool:
        return self._wanted(self._dependency(label)[0], self._tag(tag))

    def _without_unseen_feats(self, column: str) -> str:
        if "other-feats" in self._seen:
            return column
        return "|".join([entry for entry in items(column) if fold(entry.partition("=")[0]) in self._seen]) or ABSENT
