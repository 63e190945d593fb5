"""Chart dependencies: a word is dropped if the input lacks a word that it selects, such as a verb's particle."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace

if TYPE_CHECKING:
    from tfs.grammar.derivation import Derivation


class Dependencies(NamedTuple):
    pairs: Sequence[tuple[Path, Path]] = ()
    """If a word has a type at the first path, some word of the input must have a compatible one at the second."""
    of_entries: bool = False
    """Whether the paths are those of entries, before any lexical rule."""

    def satisfied(self, workspace: Workspace, words: Sequence[Derivation]) -> Sequence[Derivation]:
        """Return the words whose dependencies the input satisfies."""
        if not self.pairs:
            return words
        types = [self._types(workspace, word) for word in words]
        missing = set()
        for pair in range(len(self.pairs)):
            supplied = {own[pair][1] for own in types} - {-1}
            for wanted in {own[pair][0] for own in types} - {-1}:
                if all(workspace.meet(wanted, offered) < 0 for offered in supplied):
                    missing.add((pair, wanted))
        return [
            word
            for word, own in zip(words, types, strict=True)
            if missing.isdisjoint([(pair, wanted) for pair, (wanted, _) in enumerate(own)])
        ]

    def _types(self, workspace: Workspace, word: Derivation) -> list[list[int]]:
        """For each pair, return the types that a word requires and supplies, with -1 for a missing path."""
        while self.of_entries and word.daughters:
            word = word.daughters[0]
        mark = workspace.mark()
        sign = workspace.copy_in(word.graph)
        found = [
            [-1 if (node := workspace.follow(sign, path)) < 0 else workspace.type_of(node) for path in pair]
            for pair in self.pairs
        ]
        workspace.undo(mark)
        return found
