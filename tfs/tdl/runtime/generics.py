"""Generic entries in generation: words for the constants and predicates that the lexicon does not list."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError, suggestion
from tfs.grammar.productions import Production
from tfs.semantics.mrs.vpm import name_of
from tfs.structure.kernel import ATOM, Workspace
from tfs.tdl.runtime.mrs import normalise
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance, TdlModel

_FOR_CONSTANTS, _FOR_PREDICATES = "generic-les-for-semantic-index", "generic-les-by-part-of-speech"
_SURFACE_PREDICATE = re.compile(r"_(?P<lemma>[^_]+)_(?P<part>[^_]+)(?:_[^_]+)?")


class Generics:
    """Raises `GrammarError` if a setting is faulty."""

    def __init__(self, model: TdlModel, expand: Callable[[Instance], Production]) -> None:
        self._model, self._expand, self._geometry = model, expand, model.codec.geometry
        self._overwrites = model.config.is_on("generics-overwrite-orth")
        self._pairs = [value.split() for value in model.config.values(_FOR_PREDICATES)]
        if any(len(pair) != 2 for pair in self._pairs):
            message = f'{_FOR_PREDICATES} must list strings of an entry and a part of speech, as in "generic-noun n"'
            raise GrammarError(Diagnostic(message, model.config.position(_FOR_PREDICATES)))

    @cached_property
    def _instances(self) -> dict[str, Instance]:
        return {fold(one.name): one for one in self._model.instances if (one.status or "").endswith("lex-entry")}

    def _entries(self, key: str, names: Sequence[str]) -> list[Production]:
        for name in names:
            if fold(name) not in self._instances:
                message, hint = f"{key} names {name}, but there is no such entry", suggestion(name, self._instances)
                raise GrammarError(Diagnostic(message, self._model.config.position(key), hint))
        return [self._expand(self._instances[fold(name)]) for name in names]

    def check(self) -> None:
        """Raises `GrammarError` now for a name that would fail when it is first needed."""
        self._entries(_FOR_CONSTANTS, self._model.config.values(_FOR_CONSTANTS))
        self._entries(_FOR_PREDICATES, [name for name, _ in self._pairs])

    def realising(self, workspace: Workspace, relation: int) -> Iterator[Production]:
        """The entries, each with the constant or the predicate of a relation and spelt like it."""
        geometry, signature = self._geometry, self._model.signature
        predicate = workspace.type_of(workspace.value(relation, geometry.predicate))
        node = workspace.value(relation, geometry.constant)
        if node >= 0 and (constant := workspace.type_of(node)) >= ATOM:
            for entry in self._entries(_FOR_CONSTANTS, self._model.config.values(_FOR_CONSTANTS)):
                words = name_of(signature, constant).split() if self._overwrites else entry.words
                yield from self._filled(workspace, entry, geometry.constant, constant, words)
        elif found := _SURFACE_PREDICATE.fullmatch(normalise(name_of(signature, predicate))):
            names = [name for name, part in self._pairs if fold(part) == found["part"]]
            for entry in self._entries(_FOR_PREDICATES, names):
                words = found["lemma"].replace("+", " ").split()
                yield from self._filled(workspace, entry, geometry.predicate, predicate, words)

    def _filled(
        self, workspace: Workspace, entry: Production, feature: int, value: int, words: Sequence[str]
    ) -> list[Production]:
        """The entry with a value in the first of its relations that leaves it open, or else has a placeholder."""
        if entry.fault:
            return [entry]
        mark, base = workspace.mark(), workspace.copy_in(entry.graph)
        nodes = [node for offset in entry.parts.relations if (node := workspace.value(base + offset, feature)) >= 0]
        places = [node for node in nodes if workspace.type_subsumes(workspace.type_of(node), value)]
        if feature == self._geometry.predicate:
            places += [node for node in nodes if workspace.type_of(node) >= ATOM]
        found = None
        if words and places:
            workspace.redirect(places[0], workspace.create(value))
            found = entry.instance(workspace, base)
        workspace.undo(mark)
        return [] if found is None else [evolve(found, words=tuple(words))]
