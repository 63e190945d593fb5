"""Reads only that part of a CoNLL-U sentence which a search can see, which is many times as fast as reading it all.

For the pattern `nsubj[DEP [CASE nom]]`, the excerpt has the dependencies `nsubj` and their words, and of each word only
its ID and its case. The whole sentence is still checked, so a faulty one gets the same error as in any other command.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Set

from tfs.errors import Source
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.ud.reading import Reader
from tfs.semantics.ud.table import ABSENT, DEPREL, DEPS, HEAD, ID, Row, Table, enhanced_heads, items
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
    """Reads the edges whose types are `wanted`, and of their words the ID and the `features`, or all for None."""

    def __init__(self, vocabulary: Vocabulary, wanted: Callable[[int], bool], features: Set[int] | None) -> None:
        super().__init__(vocabulary)
        self._wanted = wanted
        numbered = self._signature.features.items()
        self._seen = {name for name, number in numbered if features is None or number in features}
        self._is_wanted = functools.lru_cache(_REMEMBERED)(self._has_wanted_type)
        self._seen_feats = functools.lru_cache(_REMEMBERED)(self._without_unseen_feats)
        self._wants_enhanced, self._wants_unattached = (wanted(vocabulary.types[n]) for n in ("enhanced", "unattached"))
        self._sees = [name in self._seen for name in ("form", "lemma", "upos", "xpos", "misc")]

    def excerpt(self, source: Source) -> bytes | None:
        """Return the graph of the wanted edges, or None if there is none. Raises `tfs.ReadError` as `read` does."""
        rows, is_wanted = Table(source).rows, self._is_wanted
        check_relations(len(rows), self._signature.limits)
        edges = []
        for row in rows:
            if (self._wants_unattached if row[HEAD] == ABSENT else is_wanted(row[DEPREL])) and "." not in row[ID]:
                edges.append(("unattached" if row[HEAD] == ABSENT else "dependency", row[DEPREL], row[HEAD], row[ID]))
            if self._wants_enhanced and row[DEPS] != ABSENT:
                edges += [("enhanced", label, head, row[ID]) for head, label in enhanced_heads(row)]
        if not edges:
            return None
        numbers = {row[ID]: number for number, row in enumerate(rows, 1)}
        with self._signature.workspace() as workspace:
            nodes = dict.fromkeys(("0", ABSENT), workspace.create(self._vocabulary.types["above_root"]))
            for id_ in [id_ for edge in edges for id_ in edge[2:]]:
                if id_ not in nodes:
                    nodes[id_] = self._seen_word(workspace, rows[numbers[id_] - 1], numbers[id_])
            built = [self._edge(workspace, kind, label, nodes[head], nodes[id_]) for kind, label, head, id_ in edges]
            return workspace.extract(make_list(workspace, built))

    def _seen_word(self, workspace: Workspace, row: Row, number: int) -> int:
        id_, form, lemma, upos, xpos, feats, _, _, _, misc = row
        sees_form, sees_lemma, sees_upos, sees_xpos, sees_misc = self._sees
        seen = [id_, form if sees_form else ABSENT, lemma if sees_lemma else ABSENT, upos if sees_upos else ABSENT]
        seen += [xpos if sees_xpos else ABSENT, self._seen_feats(feats), "", "", "", misc if sees_misc else ABSENT]
        return self._word(workspace, seen, number)

    def _has_wanted_type(self, label: str) -> bool:
        return self._wanted(self._vocabulary.dependency(label)[0])

    def _without_unseen_feats(self, column: str) -> str:
        if "other-feats" in self._seen:
            return column
        return "|".join([entry for entry in items(column) if fold(entry.partition("=")[0]) in self._seen]) or ABSENT
