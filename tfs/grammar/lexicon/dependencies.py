"""Chart dependencies: a word that selects another, as a verb does its particle, is dropped if there is none such."""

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
        """The words that find what they depend on."""
        if not self.pairs:
            return words
        types = [self._types(workspace, word) for word in words]
        missing = set()
        for pair in range(len(self.pairs)):
            supplied = {own[pair][1] for own in types} - {-1}
            for wanted in {own[pair][0] for own in types} - {-1}:
                if all(workspace.meet(wanted, one) < 0 for one in supplied):
                    missing.add((pair, wanted))
        return [
            word
            for word, own in zip(words, types, strict=True)
            if missing.isdisjoint([(pair, wanted) for pair, (wanted, _) in enumerate(own)])
        ]

    def _types(self, workspace: Workspace, word: Derivation) -> list[list[int]]:
        """What a word wants and what it supplies for each pair; -1 where it lacks the path."""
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
