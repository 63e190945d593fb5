"""The chart generator (Kay 1996; Carroll et al. 1999).

1. The words and rules whose relations occur in the input are unified with those relations (see `inputs`).
2. The chart combines phrases that cover disjoint sets of relations. For `< def, dog, bark >`, "the" and "dog" make a
   phrase that covers two relations, and "barks" adds the third.
3. The phrases that cover all relations and satisfy a start symbol are unpacked, the best first.
4. Each result is instantiated without the input, to check that it says all that the input says.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

from attrs import evolve

from tfs.errors import Error, GrammarError, LimitError, enumeration
from tfs.grammar.chart import Chart, Edge
from tfs.grammar.derivation import Derivation, Deriver, Item, instantiate
from tfs.grammar.generation.blame import Blame, Demand, Realisation, relaxed
from tfs.grammar.generation.coverage import FALLBACK_WORD, GenerationChart
from tfs.grammar.generation.dead_ends import DeadEnd
from tfs.grammar.generation.inputs import GeneratorInput
from tfs.grammar.generation.modifiers import Series, find_series, rearrangements
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.numbering import Numbering
from tfs.grammar.productions import Production
from tfs.grammar.ranking.ranked_forest import forest_of
from tfs.grammar.trees import Analysis, Sentence
from tfs.grammar.workings import Workings
from tfs.hierarchy.bitsets import bits, union
from tfs.limits import Budget, Limits
from tfs.logic.prover import Prover
from tfs.semantics.representation import Representation
from tfs.text.names import quote

# Semantically empty words can pile up and delay the first sentence. So the first chart allows only a few of them, plus
# one for every few relations, and each further chart allows twice as many. Sentences come best first only within one
# chart, so a grammar whose rules have weights starts with one empty word for every relation.
_FEWEST_EMPTY_WORDS = 2
_RELATIONS_PER_EMPTY_WORD = 3

_Rooted = tuple[Derivation, Production]
"""A derivation with its start symbol."""


class GenerationError(Error):
    """Why a representation has no sentence. `predicates` names the relations that could not be realised.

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
    """A lazy iterator over the distinct sentences that express a representation, the best first."""

    def __init__(self, grammar: LanguageGrammar, representation: Representation, limits: Limits) -> None:
        self._generation = _Generation(grammar, representation, limits)
        self._sentences = limits.allowance().over(self._generation.sentences())

    def __next__(self) -> Sentence:
        sentence = next(self._sentences)
        if self._generation.workings is not None:
            self._generation.workings.results.append(sentence)
        return sentence

    def workings(self) -> Workings:
        """Internal. Keep the words, the chart and the sentences from now on, and return the record that holds them."""
        return self._generation.keep_workings()

    def error(self, *, search: bool = True) -> GenerationError:
        """Return an error that says why there is no sentence. Call this after the iterator has ended without one.

        With `search`, the generator tries variations of the input, in order to name the argument or property at fault.
        """
        return self._generation.blame() if search else self._generation.error()


class _Generation:
    """The state of `Sentences`, kept apart from the iterator so that no reference cycle keeps the chart alive."""

    def __init__(
        self, grammar: LanguageGrammar, representation: Representation, limits: Limits, omitted: Sequence[Demand] = ()
    ) -> None:
        self._grammar, self._representation, self._limits, self._omitted = grammar, representation, limits, omitted
        self._budget = Budget(limits, "edges", "generation")
        self._prover = Prover.for_rules(limits)
        self._cut_offs = self._budget.cut_offs
        self._error = GenerationError("no sentence")
        self._dead_end: DeadEnd | None = None
        self._misleading = ""
        self._found = self._gave_up = False
        self._largest_chart = self._edges = 0
        self._fewest_unsaid = self._unsaid_bound = math.inf
        """How many of the input's properties the best sentence so far leaves open, and a bound for further ones."""
        self._may_blame = False
        """Whether other arguments or properties might give a sentence. They cannot if a predicate has no entry."""
        self.workings: Workings | None = None

    def keep_workings(self) -> Workings:
        self.workings = self.workings or Workings(self._grammar, self._limits, meaning=self._representation)
        return self.workings

    def error(self, detail: str = "") -> GenerationError:
        if self._found:
            return GenerationError("there is no error: a sentence was found")
        cut_offs = "".join(f" ({limit})" for limit in self._cut_offs.values())
        if self._misleading:
            reading = f"{quote(self._misleading)} would be read with others"
            message = f"no sentence has the properties of the input; {reading}"
            return GenerationError(message + cut_offs)
        return GenerationError(f"{self._error}{detail}{cut_offs}", self._error.predicates)

    def blame(self) -> GenerationError:
        """Return an error that names the arguments or properties at fault, or else the plain `error`."""
        error, limits = self.error(), self._limits
        if self._found or not self._may_blame:
            return error
        budget = Budget(limits, "blame_edges", "the search for the argument at fault")
        most = min(limits.edges, limits.blame_edges, limits.spare_edges + 2 * self._largest_chart)

        def realise(omitted: Sequence[Demand]) -> Realisation | None:
            trial, found = _Generation(self._grammar, self._representation, evolve(limits, edges=most), omitted), None
            try:
                found = trial.first()
            except LimitError as limit:
                if limit.limit != "edges":
                    raise
            budget.spend(0 if found else max(1, trial._edges + trial._budget.spent))
            return found

        try:
            with limits.allowance(), self._grammar.signature.workspace() as workspace:
                deriver = Deriver(self._grammar, workspace, Prover.for_rules(limits))
                if self._dead_end:
                    miss = self._dead_end.near_miss(self._grammar, workspace, budget)
                    error = self.error(f"; {miss}") if miss else error
                fault = Blame(deriver, self._input(deriver), realise).find(error.predicates)
        except LimitError as limit:
            return GenerationError(f"{error} ({limit})", error.predicates)
        except GrammarError:  # a variation of the input needs a faulty definition, which the input itself does not
            return error
        if fault is None:
            return error
        return GenerationError(f"{error}: {fault[0]}" if self._misleading else fault[0], fault[1] or error.predicates)

    def _input(self, deriver: Deriver) -> GeneratorInput:
        goal = self._grammar.semantics.goal_of(deriver.workspace, self._representation)
        goal = relaxed(deriver.workspace, goal, self._omitted) if self._omitted else goal
        return GeneratorInput(deriver, goal, self._limits, self._budget)

    def first(self) -> Realisation | None:
        with self._grammar.signature.workspace() as workspace:
            deriver = Deriver(self._grammar, workspace, self._prover)
            with closing(self._realisations(deriver, self._input(deriver))) as realisations:
                return next((Realisation(text, *rooted) for text, rooted, _ in realisations), None)

    def sentences(self) -> Iterator[Sentence]:
        grammar, given = self._grammar, set()
        with grammar.signature.workspace() as workspace:
            deriver = Deriver(grammar, workspace, self._prover)
            source, numbering = self._input(deriver), Numbering()
            for text, (derivation, start), ending in self._realisations(deriver, source):
                written = grammar.detokenizer.finish(workspace, derivation.words(), text)
                if written not in given:
                    given.add(written)
                    self._found = True
                    sentence = Sentence(written)
                    sentence.analysis = Analysis(grammar, derivation, start, written, ending)
                    sentence.analysis.numbering = numbering
                    yield sentence
                    self._budget.renew()
                    self._prover.budget.renew()

    def _realisations(self, deriver: Deriver, source: GeneratorInput) -> Generator[tuple[str, _Rooted, int]]:
        """The distinct sentences, except those that would be read with properties that the input denies."""
        workspace, seen = deriver.workspace, set()
        for rooted in self._derivations(deriver, source):
            text = self._grammar.detokenizer.join([token for word in rooted[0].words() for token in word.form])
            if not text:
                self._error = GenerationError("only empty categories realise the input, and a sentence needs a word")
            self._dead_end = None  # a start symbol has accepted the phrase, so no rule is at fault
            if not text or text in seen:
                continue
            mark = workspace.mark()
            tree = instantiate(deriver, *rooted)
            variables, ending = None, -1
            for _ in self._prover.endings(workspace, self._grammar.solved_relations) if tree is not None else ():
                before, ending = workspace.mark(), ending + 1
                if tree is not None and (variables := source.variables_in(tree)) is not None:
                    break
                workspace.undo(before)
            misleads = variables is not None and self._grammar.semantics.misleads(workspace, variables)
            unsaid = 0 if variables is None else self._grammar.semantics.unsaid(workspace, variables)
            workspace.undo(mark)
            if misleads:
                self._misleading = self._misleading or text
            elif variables is not None and unsaid < self._unsaid_bound:
                seen.add(text)
                self._fewest_unsaid = min(self._fewest_unsaid, unsaid)
                yield text, rooted, ending

    def _derivations(self, deriver: Deriver, source: GeneratorInput) -> Iterator[_Rooted]:
        words = source.words()
        rules = [item for rule in self._grammar.phrase_rules for item in source.items(rule)]
        yield from self._combine(deriver, source, words, [], rules)
        if self._fewest_unsaid and (untriggered := source.untriggered_words()):
            self._unsaid_bound = self._fewest_unsaid  # such a word is needed if it states a property, as of aspect
            yield from self._combine(deriver, source, words, untriggered, rules)
            for most in (2, FALLBACK_WORD):
                if not self._found and not self._gave_up:
                    yield from self._sparingly(self._combine(deriver, source, words, untriggered, rules, most))
            words = words + untriggered
        if not self._found and (fallback := source.fallback_words()):
            failure = self._error, self._dead_end, self._may_blame
            yield from self._sparingly(self._combine(deriver, source, words, fallback, rules))
            self._error, self._dead_end, self._may_blame = failure

    def _sparingly(self, derivations: Iterator[_Rooted]) -> Iterator[_Rooted]:
        """Run a search that seldom helps, with few more edges than it took to fail without that search."""
        edges = min(self._limits.edges, self._limits.spare_edges + 2 * self._largest_chart)
        self._budget = Budget(evolve(self._limits, edges=edges), "edges", "generation")
        try:
            yield from derivations
        except LimitError as limit:
            if limit.limit != "edges":
                raise
            name, self._gave_up = "edges" if edges == self._limits.edges else "spare_edges", True
            self._cut_offs[name] = LimitError(name, getattr(self._limits, name), "the search with fallback words")
            if self._found:
                raise self._cut_offs[name] from None

    def _combine(
        self,
        deriver: Deriver,
        source: GeneratorInput,
        words: list[Derivation],
        fallback: list[Derivation],
        rules: Sequence[Item],
        most_fallbacks: int = 1,
    ) -> Iterator[_Rooted]:
        """Yield the derivations of the whole input, from charts that allow more and more semantically empty words.

        No derivation has more words of `fallback` than the first sentence needs.
        """
        if self.workings is not None:
            self.workings.words, self.workings.relations = words + fallback, source.names(source.everything)
        realised = union(word.covered for word in words + fallback) | union(rule.covered for rule in rules)
        unrealised = source.everything & ~realised
        if unrealised and (fault := next((rule.production.fault for rule in rules if rule.production.fault), None)):
            raise GrammarError(*fault)  # the missing relation may be in the faulty part of the rule
        if not source.everything:
            self._error = GenerationError("there are no relations to realise")
            return
        if unrealised:
            relations = enumeration(list(dict.fromkeys(map(source.describe_unrealised, bits(unrealised)))), "or")
            self._error = GenerationError(f"no word or rule realises {relations}", source.names(unrealised))
            self._may_blame = any(source.has_entry(number) for number in bits(unrealised))
            return
        self._may_blame = True

        weighted = any(rule.weight for rule in self._grammar.phrase_rules)
        fewest = _FEWEST_EMPTY_WORDS + len(source.goal.relations) // (1 if weighted else _RELATIONS_PER_EMPTY_WORD)

        def fill(relations: int, series: Sequence[Series], most_empties: int = fewest) -> GenerationChart:
            usable = [rule for rule in rules if not rule.covered & ~relations]
            chart = GenerationChart(deriver, source, usable, series, self._budget)
            if self.workings is not None:
                self.workings.cells = chart.cells
            chart.most_empties, chart.most_fallbacks = most_empties, most_fallbacks
            for group, count in ((words, 0), (fallback, FALLBACK_WORD)):
                for word in group:
                    if not word.covered & ~relations:
                        chart.add_word(word, 0, 0, count + (not word.covered))
            chart.fill()
            return chart

        alike = find_series(source, deriver, lambda relations, series: _covering(fill(relations, series), relations))
        # If the fixed order of interchangeable modifiers gives no sentence, all their orders are tried.
        for series in (alike, []) if alike else ([],):
            done, most = -1, fewest
            while done < most:
                chart = fill(source.everything, series, most)
                self._dead_end = DeadEnd(source, chart)
                self._error = GenerationError(str(self._dead_end), self._dead_end.predicates)
                self._largest_chart = max(self._largest_chart, self._budget.spent)
                self._edges += self._budget.spent
                self._budget.renew()
                roots = [edge for edge in _covering(chart, source.everything) if edge.empties % FALLBACK_WORD > done]
                for count in sorted({edge.empties // FALLBACK_WORD for edge in roots}):
                    if bool(fallback) <= count <= most_fallbacks:  # the other roots were in an earlier chart
                        alike_roots = [edge for edge in roots if edge.empties // FALLBACK_WORD == count]
                        yield from self._unpack(deriver, alike_roots, series)
                        most_fallbacks = count if self._found else most_fallbacks
                done, most = most, 2 * most if chart.wants_more_empties else most
            if self._found:
                return

    def _unpack(self, deriver: Deriver, roots: Sequence[Edge], series: Sequence[Series]) -> Iterator[_Rooted]:
        starts = self._grammar.generation_starts
        kept: deque[Iterator[Derivation | None]] = deque()
        for found in forest_of(deriver, self._budget).derivations(roots, starts):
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
