"""Turns a CoNLL-U sentence into a list of dependencies, whose values GOV and DEP are the words."""

from __future__ import annotations

import functools
import unicodedata

from tfs.semantics.ud.table import ABSENT, DEPREL, DEPS, FEATS, HEAD, ID, Row, Table, enhanced_heads, items
from tfs.semantics.ud.vocabulary import Vocabulary
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.text.sizes import check_relations

_REMEMBERED = 4096
"""How many kinds of words, labels and strings a reader keeps ready."""


class _ClashError(Exception):
    """A word or a dependency breaks a constraint that a rule file has added."""


class Reader:
    """Reads the sentences of one grammar. Words with the same tags and features are copies of one structure."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._signature, self._features = vocabulary, vocabulary.signature, vocabulary.features
        self._blank_word = functools.lru_cache(_REMEMBERED)(self._make_blank_word)
        self._blank_edge = functools.lru_cache(_REMEMBERED)(self._make_blank_edge)
        self._string = functools.lru_cache(4 * _REMEMBERED)(self._make_string)

    def read(self, table: Table) -> bytes:
        """Return the graph of a sentence. Raises `tfs.ReadError` if the sentence breaks a constraint of the grammar."""
        check_relations(len(table.rows), self._signature.limits)
        row, column = table.rows[0], FEATS
        with self._signature.workspace() as workspace:
            nodes = dict.fromkeys(("0", ABSENT), workspace.create(self._vocabulary.types["above_root"]))
            try:
                for number, row in enumerate(table.rows, 1):
                    nodes[row[ID]] = self._word(workspace, row, number)
                edges, column = [], DEPREL
                for row in table.rows:
                    if "." not in row[ID]:
                        kind = "unattached" if row[HEAD] == ABSENT else "dependency"
                        edges.append(self._edge(workspace, kind, row[DEPREL], nodes[row[HEAD]], nodes[row[ID]]))
                    if row[DEPS] != ABSENT:
                        for head, label in enhanced_heads(row):
                            edges.append(self._edge(workspace, "enhanced", label, nodes[head], nodes[row[ID]]))
            except _ClashError:
                raise table.error(row, column, f"word {row[ID]} breaks a constraint of the grammar") from None
            graph = workspace.extract(make_list(workspace, edges))
        assert graph is not None, "a .tfs grammar allows cycles"
        return graph

    def _word(self, workspace: Workspace, row: Row, number: int) -> int:
        id_, form, lemma, upos, xpos, feats, _, _, _, misc = row
        place, is_empty, _ = id_.partition(".")
        word = workspace.copy_in(self._blank_word(is_empty, upos, xpos, feats, misc))
        features, atom, string = self._features, self._signature.atom, self._string
        unify, value, create = workspace.unify, workspace.value, workspace.create
        if not (
            unify(value(word, features["form"]), create(string(form)))
            and unify(value(word, features["lemma"]), create(string(lemma)))
            and unify(value(word, features["id"]), create(atom(int(place))))
            and unify(value(word, features["row"]), create(atom(number)))
        ):
            raise _ClashError
        return word

    def _edge(self, workspace: Workspace, kind: str, label: str, governor: int, dependent: int) -> int:
        edge, features = workspace.copy_in(self._blank_edge(kind, label)), self._features
        if not (
            workspace.unify(workspace.value(edge, features["gov"]), governor)
            and workspace.unify(workspace.value(edge, features["dep"]), dependent)
        ):
            raise _ClashError
        return edge

    def _make_string(self, text: str) -> int:
        return self._signature.atom(unicodedata.normalize("NFC", text))  # as the strings of rules are

    def _make_blank_word(self, is_empty: str, upos: str, xpos: str, feats: str, misc: str) -> bytes:
        vocabulary, features, absent = self._vocabulary, self._features, self._string(ABSENT)
        values = dict.fromkeys(vocabulary.open_to_strings, absent)
        values |= {features["upos"]: vocabulary.tag(upos), features["xpos"]: self._string(xpos)}
        entries = list(vocabulary.feature_values(feats))
        values |= {feature: value for _, feature, value in entries if feature is not None}
        others = [entry for entry, feature, _ in entries if feature is None]
        lists = {features["other-feats"]: others, features["misc"]: items(misc)}
        return self._structure(vocabulary.types["empty_node" if is_empty else "word"], values, lists)

    def _make_blank_edge(self, kind: str, label: str) -> bytes:
        type_, texts = self._vocabulary.types[kind], {"label": label} if kind == "enhanced" else {}
        if kind == "dependency":
            type_, texts = self._vocabulary.dependency(label)
        return self._structure(type_, {self._features[name]: self._string(text) for name, text in texts.items()}, {})

    def _structure(self, type_: int, values: dict[int, int], lists: dict[int, list[str]]) -> bytes:
        with self._signature.workspace() as workspace:
            root, create = workspace.create(type_), workspace.create
            nodes = {feature: create(value) for feature, value in values.items()}
            for feature, texts in lists.items():
                nodes[feature] = make_list(workspace, [create(self._string(text)) for text in texts])
            fits = root >= 0 and all(workspace.unify(workspace.value(root, at), node) for at, node in nodes.items())
            if not fits or (graph := workspace.extract(root)) is None:
                raise _ClashError
            return graph
