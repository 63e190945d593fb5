"""Post-generation mapping: rules that rewrite the words of a finished sentence, for capitals, clitics and the like."""

from __future__ import annotations

from collections.abc import Sequence

from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import Detokenizer
from tfs.grammar.lexicon.mapping import Arc, Mapper, MappingRule
from tfs.limits import Budget
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.values import name_of
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import FIRST, make_list
from tfs.tdl.reading.chart_mapping import mapping_rules
from tfs.tdl.reading.model import TdlModel


class PostGenerationMapping(Detokenizer):
    """The rules see the sign of each word, with its inflected spelling."""

    def __init__(self, model: TdlModel) -> None:
        self._model, self._signature, self._orthography = model, model.signature, model.geometry.orthography

    def compile(self) -> list[MappingRule]:
        return mapping_rules(self._model, "post-generation-mapping-rule", (*self._orthography, FIRST))

    _rules = loaded_on_first_use(compile)

    def finish(self, workspace: Workspace, words: Sequence[Derivation], text: str) -> str:
        """Apply the rules. Where they leave alternatives, the last one that was made is taken."""
        if not self._rules:
            return text
        arcs = [Arc(n, n + 1, self._spelt(workspace, word), word.form[0]) for n, word in enumerate(words)]
        budget = Budget(self._signature.limits, "steps", "post-generation mapping")
        mapper = Mapper(workspace, arcs, len(arcs), (*self._orthography, FIRST), budget)
        mapper.apply(self._rules)
        mark, reached, strings = workspace.mark(), 0.0, list[int]()
        for _, arc in sorted(enumerate(mapper.arcs), key=lambda pair: (pair[1].start, -pair[0])):
            if arc.start >= reached:
                reached, sign = arc.end, workspace.copy_in(arc.graph)
                strings += map(workspace.type_of, self._model.geometry.members(workspace, sign, self._orthography))
        workspace.undo(mark)
        return self.join([name_of(self._signature, string) for string in strings if string >= ATOM])

    def _spelt(self, workspace: Workspace, word: Derivation) -> bytes:
        """Return the sign of a word with its inflected spelling in place of the stem."""
        mark, sign = workspace.mark(), workspace.copy_in(word.graph)
        strings = [workspace.create(self._signature.atom(token)) for token in word.form]
        if (above := workspace.follow(sign, self._orthography[:-1])) >= 0:
            workspace.replace(above, self._orthography[-1], make_list(workspace, strings))
        graph = workspace.extract(sign)
        workspace.undo(mark)
        return graph or word.graph
