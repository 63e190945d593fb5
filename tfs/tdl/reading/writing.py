"""Post-generation mapping: rules that rewrite the words of a finished sentence, for capitals, clitics and the like."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tfs.grammar.derivation import Derivation
from tfs.grammar.lexicon.mapping import Arc, Mapper, MappingRule
from tfs.limits import Budget
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.vpm import name_of
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import FIRST, make_list
from tfs.tdl.runtime.mapping import mapping_rules

if TYPE_CHECKING:
    from tfs.tdl.reading.model import TdlModel

_STATUS = "post-generation-mapping-rule"


class PostGenerationMapping:
    """The rules see the sign of each word, with its inflected spelling."""

    def __init__(self, model: TdlModel) -> None:
        self._model, self._signature, self._geometry = model, model.signature, model.codec.geometry
        self._form = (*self._geometry.orthography, FIRST)

    @loaded_on_first_use
    def rules(self) -> list[MappingRule]:
        """Raises `GrammarError`."""
        return mapping_rules(self._model, _STATUS, self._form)

    def check(self) -> None:
        """Raises `GrammarError` now for a rule that would fail at the first sentence."""
        mapping_rules(self._model, _STATUS, self._form)

    def tokens(self, workspace: Workspace, words: Sequence[Derivation]) -> list[str]:
        """Where the rules leave alternatives, the last one made is taken."""
        arcs = [Arc(n, n + 1, self._spelt(workspace, word), word.form[0]) for n, word in enumerate(words)]
        budget = Budget(self._signature.limits, "steps", "post-generation mapping")
        mapper = Mapper(workspace, arcs, len(arcs), self._form, budget)
        mapper.apply(self.rules)
        mark, reached, spelling = workspace.mark(), 0.0, list[int]()
        for _, arc in sorted(enumerate(mapper.arcs), key=lambda pair: (pair[1].start, -pair[0])):
            if arc.start >= reached:
                reached = arc.end
                nodes = self._geometry.members(workspace, workspace.copy_in(arc.graph), self._geometry.orthography)
                spelling += map(workspace.type_of, nodes)
        workspace.undo(mark)
        return [name_of(self._signature, string) for string in spelling if string >= ATOM]

    def _spelt(self, workspace: Workspace, word: Derivation) -> bytes:
        mark, sign = workspace.mark(), workspace.copy_in(word.graph)
        *path, feature = self._geometry.orthography
        strings = [workspace.create(self._signature.atom(token)) for token in word.form]
        if (above := workspace.follow(sign, tuple(path))) >= 0:
            workspace.replace(above, feature, make_list(workspace, strings))
        graph = workspace.extract(sign)
        workspace.undo(mark)
        return graph or word.graph
