"""The generator: a chart over the sets of an input's relations (Kay 1996; Carroll et al. 1999)."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from attrs import evolve

from tfs.errors import Error, GrammarError, LimitError, enumeration
from tfs.grammar.chart import Chart, Edge
from tfs.grammar.derivation import Derivation, Deriver, Item, instantiate
from tfs.grammar.forest import Forest
from tfs.grammar.generation.coverage import SPARE_WORD, GenerationChart
from tfs.grammar.generation.inputs import GeneratorInput
from tfs.grammar.generation.modifiers import Series, find_series, rearrangements
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.productions import Production
from tfs.grammar.trees import Analysis, Sentence
from tfs.hierarchy.bitsets import union
from tfs.limits import Budget, Limits
from tfs.logic.solver import Prover
from tfs.semantics.representation import Representation
from tfs.text.names import quote

# Where words without meaning pile up, they keep a first sentence away. So a first chart allows only a few,
# and one more for so many relations; each further chart allows twice as many as the last. Sentences come best first
# only within a chart, so a grammar that states weights starts with one for every relation.
_FEWEST_EMPTY_WORDS = 2
_RELATIONS_PER_EMPTY_WORD = 3

_Rooted = tuple[Derivation, Production]
"""A derivation with its start symbol."""


class GenerationError(Error):
    """Why a representation has no sentence. `predicates` are those that nothing realised.

    >>> import tfs
    >>> g = tfs.loads('s :: [RELS list].  rain, snow < top.  word "it rains" = s[RELS < rain >].  start sentence: s.')
    >>> sentences = g.generate("< snow >")
    >>> list(sentences), sentences.error().predicates
    ([], ('snow',))
    """

    def __init__(self, message: str, predicates: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.predicates = tuple(predicates)


class Sentences(Iterator[Sentence]):
    """The distinct sentences that say a representation, lazily, the best first. Without any, `error()` says why."""

    def __init__(self, grammar: LanguageGrammar, representation: Representation, limits: Limits) -> None:
        self._generation = _Generation(grammar, representation, limits)
        self._sentences = limits.allowance().over(self._generation.sentences())

    def __next__(self) -> Sentence:
        return next(self._sentences)

    def error(self) -> GenerationError:
        """What to tell the user if the sentences have run out without any."""
        return self._generation.error()


class _Generation:
    """It does not hold its own iterator: that cycle would keep the chart and the workspace until a collection."""

    def __init__(self, grammar: LanguageGrammar, representation: Representation, limits: Limits) -> None:
        self._grammar, self._representation, self._limits = grammar, representation, limits
        self._budget = Budget(limits, "edges", "generation")
        self._prover = Prover(grammar.relations, Budget(limits, "resolutions", "the calls of a rule"))
        self._cut_offs = self._budget.cut_offs
        self._error = GenerationError("no sentence")
        self._misleading = ""
        self._found = False
        self._largest_chart = 0

    def error(self) -> GenerationError:
        if self._found:
            return GenerationError("there is no error: a sentence was found")
        cut_offs = "".join(f" ({limit})" for limit in self._cut_offs.values())
        if self._misleading:
            message = (
                f"no sentence has the properties of the input; {quote(self._misleading)} would be read with others"
            )
            return GenerationError(message + cut_offs)
        return GenerationError(f"{self._error}{cut_offs}", self._error.predicates)

    def sentences(self) -> Iterator[Sentence]:
        grammar, given = self._grammar, set()
        with grammar.signature.workspace() as workspace:
            deriver = Deriver(grammar, workspace, self._prover)
            task = GeneratorInput(deriver, self._representation, self._limits, self._budget)
            for text, (derivation, start) in self._realisations(deriver, task):
                written = grammar.detokenizer.finish(workspace, derivation.words(), text)
                if written not in given:
                    given.add(written)
                    self._found = True
                    sentence = Sentence(written)
                    sentence.analysis = Analysis(grammar, derivation, start, written)
                    yield sentence
                    self._budget.renew()
                    self._prover.budget.renew()

    def _realisations(self, deriver: Deriver, task: GeneratorInput) -> Iterator[tuple[str, _Rooted]]:
        """The distinct sentences, except those that would be read with properties that the input denies."""
        workspace, seen = deriver.workspace, set()
        for rooted in self._derivations(deriver, task):
            text = self._grammar.detokenizer.join([token for word in rooted[0].words() for token in word.form])
            if text in seen:
                continue
            mark = workspace.mark()
            tree = instantiate(deriver, *rooted)
            variables = None if tree is None else task.variables_in(tree)
            misleads = variables is not None and self._grammar.semantics.misleads(workspace, variables)
            workspace.undo(mark)
            if misleads:
                self._misleading = self._misleading or text
            elif variables is not None:
                seen.add(text)
                yield text, rooted

    def _derivations(self, deriver: Deriver, task: GeneratorInput) -> Iterator[_Rooted]:
        words = task.words()
        rules = [item for rule in self._grammar.phrase_rules for item in task.items(rule)]
        yield from self._combine(deriver, task, words, (), rules)
        if not self._found and (spare := task.fallback_words()):
            # Spare words seldom help, so a chart with them gets few edges more than it took to fail without them.
            error, edges = self._error, min(self._limits.edges, self._limits.spare_edges + 2 * self._largest_chart)
            self._budget = Budget(evolve(self._limits, edges=edges), "edges", "generation")
            try:
                yield from self._combine(deriver, task, words, spare, rules)
            except LimitError as limit:
                if limit.limit != "edges":
                    raise
                name = "edges" if edges == self._limits.edges else "spare_edges"
                self._cut_offs[name] = LimitError(name, getattr(self._limits, name), "a search with further words")
                if self._found:
                    raise self._cut_offs[name] from None
            self._error = error

    def _combine(
        self,
        deriver: Deriver,
        task: GeneratorInput,
        words: Sequence[Derivation],
        spare: Sequence[Derivation],
        rules: Sequence[Item],
    ) -> Iterator[_Rooted]:
        unsaid = task.everything & ~union(
            [word.covered for word in (*words, *spare)] + [rule.covered for rule in rules]
        )
        if unsaid and (fault := next((rule.production.fault for rule in rules if rule.production.fault), None)):
            raise GrammarError(*fault)  # the relation that is lacking may be in the faulty part of the rule
        if unsaid or not task.everything:
            names = task.names(unsaid)
            message = f"no word or rule realises {enumeration(names)}" if names else "there are no relations to realise"
            self._error = GenerationError(message, names)
            return

        weighted = any(rule.weight for rule in self._grammar.phrase_rules)
        fewest = _FEWEST_EMPTY_WORDS + len(task.goal.relations) // (1 if weighted else _RELATIONS_PER_EMPTY_WORD)

        def fill(relations: int, series: Sequence[Series], most_empties: int = fewest) -> GenerationChart:
            chart = GenerationChart(
                deriver, task, [r for r in rules if not r.covered & ~relations], series, self._budget
            )
            chart.most_empties = most_empties
            for group, count in ((words, 0), (spare, SPARE_WORD)):
                for word in group:
                    if not word.covered & ~relations:
                        chart.add_word(word, 0, 0, count + (not word.covered))
            chart.fill()
            return chart

        alike = find_series(task, deriver, lambda relations, series: _covering(fill(relations, series), relations))
        for series in (alike, []) if alike else ([],):
            done, most = -1, fewest
            while done < most:
                chart = fill(task.everything, series, most)
                self._error = _explain(task, chart)
                self._largest_chart = max(self._largest_chart, self._budget.spent)
                self._budget.renew()
                roots = [edge for edge in _covering(chart, task.everything) if edge.empties % SPARE_WORD > done]
                yield from self._unpack(deriver, roots, series)
                done, most = most, 2 * most if chart.wants_more_empties else most
            if self._found:
                return

    def _unpack(self, deriver: Deriver, roots: Sequence[Edge], series: Sequence[Series]) -> Iterator[_Rooted]:
        starts = self._grammar.generation_starts
        kept: deque[Iterator[Derivation | None]] = deque()
        for found in Forest(deriver, self._budget).derivations(roots, starts):
            yield found
            if series:
                kept.append(rearrangements(deriver, found[0], series))
        while kept:  # one order of each derivation in turn, so that the first sentences are not all alike
            self._budget.spend()
            derivation = next(kept[0], False)
            if derivation is False:
                kept.popleft()
                continue
            kept.rotate(-1)
            if isinstance(derivation, Derivation) and (start := deriver.start_of(derivation.graph, starts)):
                yield derivation, start


def _covering(chart: Chart, relations: int) -> list[Edge]:
    return [edge for (_, _, covered, _), edges in chart.cells.items() if covered == relations for edge in edges]


def _explain(task: GeneratorInput, chart: Chart) -> GenerationError:
    """Name what the largest phrase leaves out."""
    phrases = [covered for (_, _, covered, _), edges in chart.cells.items() if edges]
    never = task.everything & ~union(phrases)
    names = task.names(never or task.everything & ~max(phrases, key=int.bit_count))
    if not names:
        return GenerationError("phrases cover all relations, but none is a sentence that says exactly the input")
    return GenerationError(f"no sentence; the largest phrase does not realise {enumeration(names)}", names)
