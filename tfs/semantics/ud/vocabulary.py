"""The types and features that stand for the names in a treebank, under one grammar that uses `hierarchy/ud`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache

from tfs.errors import Error, Position
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.ud.table import ABSENT, items
from tfs.structure.description import ARC
from tfs.structure.graph import decode
from tfs.structure.signature import Signature
from tfs.text.names import fold

_TYPES = (
    *("word", "empty_node", "above_root", "upos", "feat_value", "dependency", "enhanced", "unattached", "list_item"),
    *("other_subtype", "other_dependency", "move", "move_phrase"),
)
_COLUMN_FEATURES = ("id", "form", "lemma", "upos", "xpos", "other-feats", "misc", "row")
_FEATURES = (*_COLUMN_FEATURES, "gov", "dep", "label", "subtype", "moved", "before", "after")
_REMEMBERED = 4096
_NUMBER = re.compile(r"0|[1-9][0-9]{0,8}")


class Vocabulary:
    """Translates tags, features and labels to types and back. Raises `tfs.Error` for a grammar without those types."""

    def __init__(self, signature: Signature) -> None:
        self.signature, self._hierarchy = signature, signature.hierarchy
        self._language = next((name.language for name in self._hierarchy.homonyms("other_dependency")), None)
        self.types = {name: self._named(name) for name in _TYPES}
        if BOTTOM in self.types.values() or not signature.features.keys() >= {*_FEATURES}:
            raise Error('the grammar has no types for CoNLL-U; add  use "hierarchy/ud".  to it')
        self.features = {name: signature.features[name] for name in _FEATURES}
        word, columns = decode(signature.constraint(self.types["word"]) or b""), set(self.features.values())
        self.feats = {feature: word[value].type for feature, value in word[0].arcs.items() if feature not in columns}
        """The features of a word that belong in the column FEATS, each with the type of its values."""
        self.open_to_strings = [feature for feature in self.feats if self.admits(feature, self._hierarchy.string)]
        """The features in FEATS that get the value "_" in a word that lacks them."""
        self._feature_value = lru_cache(_REMEMBERED)(self._find_feature_value)
        self._kinds: dict[tuple[int, str], bool] = {}

    def _named(self, text: str, kind: str | None = None) -> int:
        """Return the type of a name, if that is a proper subtype of `kind`, and otherwise BOTTOM."""
        types, name = self._hierarchy.types, fold(text)
        type_ = types.get(Name(name, self._language), types.get(Name(name), BOTTOM))
        return type_ if kind is None or (type_ != self.types[kind] and self.is_a(type_, kind)) else BOTTOM

    def is_a(self, type_: int, kind: str) -> bool:
        key = self.signature.proper_type(type_), kind
        if key not in self._kinds:
            self._kinds[key] = type_ != BOTTOM and self._hierarchy.subsumes(self.types[kind], key[0])
        return self._kinds[key]

    # ---- from the treebank

    def tag(self, text: str) -> int:
        type_ = self._named(text, "upos")
        return self.signature.atom(text) if type_ == BOTTOM else type_

    def feature_values(self, column: str) -> Iterator[tuple[str, int | None, int]]:
        """Yield each entry of FEATS with its feature and value. The feature is None if none can hold the entry."""
        seen = set()
        for entry in items(column):
            feature, value = self._feature_value(entry)
            yield entry, None if feature in seen else feature, value
            seen.add(feature)

    def _find_feature_value(self, entry: str) -> tuple[int | None, int]:
        name, _, text = entry.partition("=")
        feature = self.signature.features.get(fold(name), -1)
        if feature in self.feats and text not in ("", ABSENT):
            named = self.signature.atom(int(text)) if _NUMBER.fullmatch(text) else self._named(text)
            for value in (named, self.signature.atom(text)):
                if self.admits(feature, value):
                    return feature, value
        return None, BOTTOM

    def admits(self, feature: int, value: int) -> bool:
        """Return whether a type, a string or an integer is one of the values of a feature in FEATS."""
        general = self.feats[feature]
        return value != BOTTOM and self._hierarchy.subsumes(general, self.signature.proper_type(value))

    def dependency(self, label: str) -> tuple[int, dict[str, str]]:
        """Return the type for a DEPREL, and the strings under the features that hold what the type leaves out."""
        if (type_ := self._declared_dependency(label)) != BOTTOM:
            return type_, {}
        base, _, subtype = label.partition(":")
        type_ = self._hierarchy.meet(self._declared_dependency(base), self.types["other_subtype"])
        if subtype and type_ != BOTTOM:
            return type_, {"subtype": subtype}
        return self.types["other_dependency"], {"label": label}

    def _declared_dependency(self, label: str) -> int:
        type_ = self.types["list_item"] if label == "list" else self._named(label, "dependency")
        return BOTTOM if label.startswith("other_") or label in ("unattached", "list_item") else type_

    # ---- to the treebank

    def label(self, type_: int) -> str | None:
        """Return the DEPREL of the most specific declared dependency that includes a type, if there is one."""
        if self._hierarchy.name_of(type_) is None:
            above = [other for other in self._labels if self._hierarchy.subsumes(other, type_)]
            type_ = max(above, key=lambda other: len(self._labels[other]), default=BOTTOM)
        return self._labels.get(type_)

    @cached_property
    def _labels(self) -> dict[int, str]:
        names = (name.text for name in self._hierarchy.types if name.language in (None, self._language))
        labels = {self._declared_dependency(name): name for name in ("list", *names)}
        return {type_: label for type_, label in labels.items() if type_ != BOTTOM}

    def spelling(self, type_: int) -> str | None:
        """Return a value as the treebank writes it: `Nom`, or `Acc,Nom` for a union. None stands for an open value."""
        if (value := self.signature.value_of(type_)) is not None:
            return str(value)
        if type_ not in self._values and not self._hierarchy.subsumes(type_, self._hierarchy.string):
            parts = {part: text for part, text in self._values.items() if self._hierarchy.subsumes(type_, part)}
            if parts and self._hierarchy.join(*parts) == type_:
                return ",".join(sorted(parts.values(), key=str.lower))
        return self._values.get(type_)

    @cached_property
    def _values(self) -> dict[int, str]:
        """The spellings of the named types, except for those that stand for any value of a feature."""
        hierarchy, general = self._hierarchy, [*self.feats.values(), self.types["feat_value"], self.types["upos"]]
        named = ((name, position, hierarchy.types[name]) for name, position in hierarchy.positions.items())
        return {
            type_: _as_declared(name.text, position)
            for name, position, type_ in named
            if name in hierarchy.members or hierarchy.name_of(type_) == name
            if name in hierarchy.members or not self._is_abstract(type_, general)
        }

    def _is_abstract(self, type_: int, general: list[int]) -> bool:
        return type_ in general or any(cover.whole == type_ for cover in self._hierarchy.covers)

    @cached_property
    def feature_spellings(self) -> dict[int, str]:
        """The name of each feature in FEATS, such as `PronType`."""
        names, spellings = {number: name for name, number in self.signature.features.items()}, {}
        for description in self.signature.declarations.get(self.types["word"], ()):
            for kind, _, feature, _, offset in description.steps:
                if kind == ARC and feature in self.feats and feature not in spellings:
                    spellings[feature] = _as_declared(names[feature], description.source.at(offset))
        return {feature: spellings.get(feature, names[feature].capitalize()) for feature in self.feats}


def _as_declared(name: str, position: Position) -> str:
    """Return a name with the capitals that it has at a position. If it has none, or nothing else, it gets one."""
    written = position.source.text[position.offset : position.offset + len(name) + 1].removeprefix("`")[: len(name)]
    return written if fold(written) == name and written not in (name, name.upper()) else name.capitalize()
