"""Writes a list of dependencies as a CoNLL-U sentence.

Whatever still has the value that it was read with is copied from the input, so it keeps its spelling and its order.
"""

from __future__ import annotations

import re
import unicodedata

from tfs.errors import Error
from tfs.semantics.ud.surface import with_surface
from tfs.semantics.ud.table import (
    ABSENT,
    COLUMNS,
    DEPREL,
    DEPS,
    FEATS,
    HEAD,
    ID,
    MISC,
    UPOS,
    Row,
    Table,
    enhanced_heads,
    items,
)
from tfs.semantics.ud.tree import ABOVE_ROOT, NO_HEAD, Tree
from tfs.semantics.ud.vocabulary import Vocabulary
from tfs.text.names import fold, quote

_LINE_BREAKING = re.compile(r"[\t\n\r]")
_NEW_ROW = [ABSENT] * len(COLUMNS)


def write_sentence(vocabulary: Vocabulary, graph: bytes, table: Table | None) -> str:
    """Return the lines of a sentence and the empty line after them. `table` is the input that the graph stems from."""
    roots = sum(row[HEAD] == "0" and "." not in row[ID] for row in table.rows) if table else 0
    rows = _Writer(vocabulary, Tree(vocabulary, graph, max(1, roots)), table.rows if table else []).rows()
    comments, lines = with_surface(rows, table)
    return "\n".join([*comments, *map("\t".join, lines), "\n"])


class _Writer:
    def __init__(self, vocabulary: Vocabulary, tree: Tree, old_rows: list[Row]) -> None:
        self._vocabulary, self._tree, self._old_rows = vocabulary, tree, old_rows
        self._old: dict[int, Row] = {}
        """The row of the input that each word stems from."""
        unclaimed = dict(enumerate(old_rows, 1))
        for word in tree.order:
            if (number := tree.number(word, "row")) in unclaimed:
                self._old[word] = unclaimed.pop(number)
        self._order = list(tree.order)
        self._keep_unseen([row for row in unclaimed.values() if "." in row[ID] and row[DEPS] == ABSENT])
        self._ids = self._numbered()
        self._is_enhanced = bool(old_rows) and all(row[DEPS] != ABSENT for row in old_rows if "." not in row[ID])

    def _keep_unseen(self, empty_nodes: list[Row]) -> None:
        """Put back the empty nodes without an enhanced head, which are in no relation of their own."""
        for number, row in enumerate(empty_nodes):
            word_at = {old[ID]: word for word, old in self._old.items()}
            earlier = reversed(self._old_rows[: self._old_rows.index(row)])
            place = next((self._order.index(word_at[old[ID]]) + 1 for old in earlier if old[ID] in word_at), 0)
            self._order.insert(place, unseen := NO_HEAD - 1 - number)
            self._old[unseen] = row

    def _numbered(self) -> dict[int, str]:
        ids, words, empty_nodes = {ABOVE_ROOT: "0", NO_HEAD: ABSENT}, 0, 0
        for node in self._order:
            words, empty_nodes = (words + 1, 0) if node in self._tree.heads else (words, empty_nodes + 1)
            ids[node] = f"{words}.{empty_nodes}" if empty_nodes else str(words)
        return ids

    def rows(self) -> list[tuple[Row, Row | None]]:
        """Return the row of each word and empty node, with the row of the input that it stems from."""
        return [(self._row(node), self._old.get(node)) for node in self._order]

    def _row(self, word: int) -> Row:
        tree, old = self._tree, self._old.get(word, _NEW_ROW)
        if word < 0:
            return [self._ids[word], *old[1:]]
        head, label = tree.heads.get(word, (NO_HEAD, ABSENT))
        if head == NO_HEAD and old[HEAD] == ABSENT:
            label = old[DEPREL]
        form, lemma, xpos = (tree.text(word, name) or ABSENT for name in ("form", "lemma", "xpos"))
        misc = self._joined(word, MISC, tree.texts(word, "misc"))
        new = [self._ids[word], form, lemma, self._tag(word, old), xpos, self._feats(word, old), self._ids[head]]
        new += [old[DEPREL] if fold(old[DEPREL]) == label else label, self._deps(word, old), misc]
        for column, (text, before) in enumerate(zip(new, old, strict=True)):
            if text == before or text == unicodedata.normalize("NFC", before):
                new[column] = before
            elif _LINE_BREAKING.search(text):
                raise Error(f"CoNLL-U cannot hold {quote(text)} in the {COLUMNS[column]} of {tree.name(word)}")
        return new

    def _joined(self, word: int, column: int, entries: list[str]) -> str:
        if faulty := [entry for entry in entries if "|" in entry]:
            raise Error(f"CoNLL-U cannot hold {quote(faulty[0])} in the {COLUMNS[column]} of {self._tree.name(word)}")
        return "|".join(entries) or ABSENT

    def _tag(self, word: int, old: Row) -> str:
        vocabulary, type_ = self._vocabulary, self._tree.nodes[self._tree.value(word, "upos")].type
        if type_ == vocabulary.tag(old[UPOS]):
            return old[UPOS]
        return self._tree.text(word, "upos") or (vocabulary.spelling(type_) or ABSENT).upper()

    def _feats(self, word: int, old: Row) -> str:
        vocabulary, nodes = self._vocabulary, self._tree.nodes
        as_read = {(feature, value): entry for entry, feature, value in vocabulary.feature_values(old[FEATS])}
        entries, absent = self._tree.texts(word, "other-feats"), vocabulary.signature.atom(ABSENT)
        for feature, value in nodes[word].arcs.items():
            if (type_ := nodes[value].type) != absent and feature in vocabulary.feats:
                if (feature, type_) in as_read:
                    entries.append(as_read[feature, type_])
                elif text := vocabulary.spelling(type_):
                    entries.append(f"{vocabulary.feature_spellings[feature]}={text}")
        if sorted(entries) == sorted(items(old[FEATS])):
            return old[FEATS]
        return self._joined(word, FEATS, sorted(entries, key=lambda entry: entry.partition("=")[0].lower()))

    def _deps(self, word: int, old: Row) -> str:
        """Return the enhanced heads that are still in the sentence. In a full enhanced graph, no word is left out."""
        edges = [(self._ids[head], label) for head, label in self._tree.enhanced.get(word, ()) if head in self._ids]
        if not edges and self._is_enhanced and (basic := self._tree.heads.get(word)) and basic[0] != NO_HEAD:
            has_lost_head = word in self._tree.enhanced or word not in self._old
            edges = [(self._ids[basic[0]], basic[1])] if has_lost_head else []
        before = [(head, unicodedata.normalize("NFC", label)) for head, label in enhanced_heads(old)]
        if sorted(edges) == sorted(before):
            return old[DEPS]
        edges = sorted(set(edges), key=lambda edge: ([*map(int, edge[0].split("."))], edge[1]))
        return self._joined(word, DEPS, [f"{head}:{label}" for head, label in edges])
