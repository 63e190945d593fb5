"""The parser. Compiled with parser.pxd.

1. The tokenizer turns the sentence into a lattice, unless the input is a lattice in the YY format.
2. Each token is looked up and inflected, and entries are guessed for the tokens that remain unknown. On request, a
   tagger then prunes the improbable words.
3. The chart combines the words, and any empty categories, into phrases.
4. The phrases that span the lattice and satisfy a start symbol are unpacked, the best first.

Without a parse, the chart still gives the longest pieces: "dogs sleeps" has the pieces [dogs] and [sleeps].
"""

from __future__ import annotations

import contextlib
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tfs.errors import Diagnostic, LimitError, Note, ReadError, Source
from tfs.grammar.chart import Edge, SelfFeedingError
from tfs.grammar.derivation import Derivation, Deriver, instantiate
from tfs.grammar.filters import Filters
from tfs.grammar.forest import Forest
from tfs.grammar.interface import GivenToken, LanguageGrammar, Lattice, Token
from tfs.grammar.lexicon.words import Analyser
from tfs.grammar.lexicon.yy import is_yy, read_yy
from tfs.grammar.numbering import Numbering
from tfs.grammar.parsing.empty_categories import ChartWithEmptyCategories
from tfs.grammar.parsing.skipping import PlacedWord, SkippingLattice
from tfs.grammar.parsing.spans import ParseChart
from tfs.grammar.ranking.ranked_forest import forest_of
from tfs.grammar.tagging.pruning import Pruner, RulesAtVertices, Selection
from tfs.grammar.trees import Parse
from tfs.grammar.workings import Workings
from tfs.limits import Budget, Limits, collector_paused
from tfs.logic.blame import conflict
from tfs.logic.prover import Prover
from tfs.text.names import quote
from tfs.text.sizes import check_sentence

Cells = dict[tuple[int, int, int, int], list[Edge]]


class Piece(NamedTuple):
    """The characters `first:last` of a sentence that has no parse. `parse` is None for a word that is in no piece."""

    text: str
    first: int
    last: int
    parse: Parse | None


class Constituent(NamedTuple):
    """A part of a sentence, with the chart's edges over that part. A word without an analysis has no edges."""

    text: str
    edges: Sequence[Edge]


class ParseError(ReadError):
    """Why a sentence has no parse: its `unknown` words, or else the longest pieces that were found.

    >>> import tfs
    >>> parses = tfs.loads("s < top.  word hello = s.  start sentence: s.").parse("hello Kim")
    >>> list(parses), parses.error().unknown
    ([], ('Kim',))
    """

    unknown: tuple[str, ...] = ()
    ill_formed: tuple[str, ...] = ()
    """Internal. Those of the `unknown` words that have a listed stem and affixes, which do not go together."""


class Parses(Iterator[Parse]):
    """The readings of a sentence, lazily, the best first. If there is none, `error()` says why.

    Readings with a `doubtful` word or rule are left out. If the best reading is one of those, the sentence has none.
    With `prune`, the readings are those of the first pruned chart that has any, or else those of the whole chart.
    """

    def __init__(self, grammar: LanguageGrammar, source: Source, limits: Limits, prune: bool = False) -> None:
        self._pruner = Pruner.of(grammar) if prune else None
        given: Sequence[GivenToken] = ()
        if is_yy(source.text):
            source, given = read_yy(source, {rule.name for rule in grammar.lexical_rules})
        self._grammar, self._source, self._limits = grammar, source, limits
        check_sentence(source.text, limits)
        allowance = limits.allowance()
        with allowance:
            tokenizer, text = grammar.tokenizer, source.text
            self._lattice: Lattice = tokenizer.take_tokens(text, given) if given else tokenizer.tokenize(text)
        self._words: list[Derivation] | None = None
        self._guessed: frozenset[int] = frozenset()
        self._unused_stems: dict[tuple[int, int], list[str]] = {}
        self._unlisted: list[Token] = []
        self._cells: Cells | None = None
        self._numbering = Numbering()
        self._empty_phrases: Sequence[Edge] = ()
        self._budget = Budget(limits, "edges", "parsing")
        self._prover = Prover.for_rules(limits)
        # Without a cycle, the chart and the workspace are given up as soon as the caller drops the readings.
        self._readings = allowance.over(Parses._undoubted_readings(weakref.proxy(self)))
        self._found = self._refused = self._words_met_goals = False
        self._workings: Workings | None = None
        self.doubtful: Parse | None = None
        """Internal. The best reading, once it has turned out to rest on a `doubtful` word or rule."""

    def __next__(self) -> Parse:
        reading = next(self._readings)
        self._found = True
        if self._workings is not None:
            self._workings.results.append(reading)
        return reading

    def workings(self) -> Workings:
        """Internal. Keep the words, the chart and the readings from now on, and return the record that holds them."""
        if self._workings is None:
            self._workings = Workings(self._grammar, self._limits, self._lattice, words=self._words)
        return self._workings

    def words(self) -> Sequence[Derivation]:
        """Internal. Return the words of the sentence, with all that lexical rules make of them."""
        with self._grammar.signature.workspace() as workspace:
            return self._look_up(Deriver(self._grammar, workspace, self._prover))

    def _look_up(self, deriver: Deriver) -> list[Derivation]:
        if self._words is None:
            tokens = self._lattice.tokens
            if len({token.first for token in tokens}) > self._limits.words:
                raise LimitError("words", self._limits.words, "the sentence is too long")
            analyser = Analyser(deriver, self._lattice, self._budget)
            words = [word for token in tokens for word in analyser.words(token)]
            guesses = list(self._grammar.lexicon.guesses(deriver.workspace, self._lattice, words))
            words += analyser.guessed_words(guess for guess in guesses if guess.kind == "name")
            guessed = analyser.guessed_words(guess for guess in guesses if guess.kind != "name")
            self._unused_stems = analyser.unused_stems
            self._unlisted = [guess.token for guess in guesses if guess.kind == "unknown"]
            self._words = self._grammar.lexicon.filter(deriver.workspace, words + guessed, self._lattice)
            if self._grammar.rule_weight:
                for word in self._words:
                    word.weight += self._grammar.rule_weight * (len(word.nodes()) - 1)
            guessed += filter(self._grammar.lexicon.is_guess, self._words)
            self._guessed = frozenset(map(id, guessed)).intersection(map(id, self._words))
            self._words_met_goals = deriver.met_goals
            if self._workings is not None:
                self._workings.words = self._words
        return self._words

    def _fill(self, deriver: Deriver) -> Cells:
        """Return the cells of the whole chart."""
        if self._cells is None:
            if self._found:
                self._renew_budgets()
            self._cells = self._cells_over(deriver, Selection(self._look_up(deriver), None))
        return self._cells

    def _cells_over(self, deriver: Deriver, selection: Selection) -> Cells:
        words = self._grammar.dependencies.satisfied(deriver.workspace, selection.words)
        placed = [PlacedWord(word, word.tokens[0].start, word.tokens[-1].end) for word in words]
        return self._chart_over(deriver, placed, self._lattice.final, selection.rules)

    def _chart_over(
        self, deriver: Deriver, placed: Sequence[PlacedWord], final: int, rules: RulesAtVertices | None = None
    ) -> Cells:
        kind = ChartWithEmptyCategories if self._grammar.empty_categories else ParseChart
        # A rule may seem to feed itself only because the restrictor hides what stops it.
        for restricted in (True, False):
            chart = kind(deriver, Filters.of(self._grammar, False, restricted), final, self._budget)
            if self._workings is not None:
                self._workings.cells = chart.cells
            if rules is not None:
                chart.may_begin, chart.may_end = rules
            for word, start, end in placed:
                chart.add_word(word, start, end, 0)
            try:
                with collector_paused():
                    chart.fill()
            except SelfFeedingError:
                if not restricted or not self._grammar.parsing_restrictor:
                    raise
            else:
                break
        if not chart.has_empty_edges:
            return chart.cells
        if rules is None:
            self._empty_phrases = chart.cells.get((0, 0, 0, 0), ())
        # A phrase without a word is no piece of the sentence.
        return {key: edges for key, edges in chart.cells.items() if key[0] < key[1]}

    def _selections(self) -> Iterator[Selection]:
        """Return what goes into each pruned chart, the smallest chart first."""
        if self._pruner is None:
            return iter(())
        words = self.words()
        with self._grammar.signature.workspace() as workspace:
            words = self._grammar.dependencies.satisfied(workspace, words)
        return self._pruner.selections(self._grammar, self._lattice, words)

    def _undoubted_readings(self) -> Iterator[Parse]:
        for selection in self._selections():
            for parse in Parses._unpack(self, None, selection):
                if not _doubtful_nodes(parse.derivation):
                    yield parse
                    self._renew_budgets()
                elif not self._found:
                    break
            if self._found:
                return
            self._renew_budgets()
        for parse in Parses._unpack(self, None):  # `self` may be a weak proxy, which a bound method would replace
            if not _doubtful_nodes(parse.derivation):
                self._cells = None  # most edges are in no reading, and pieces are seldom wanted now
                yield parse
                self._renew_budgets()
            elif not self._found:
                self.doubtful = parse
                return

    def _renew_budgets(self) -> None:
        self._budget.renew()
        self._prover.budget.renew()

    def with_doubtful(self, span: tuple[int, int] | None = None) -> Iterator[Parse]:
        """Internal. Yield all readings of the sentence or of a span of vertices, also those that are doubtful."""
        for parse in self._unpack(span):
            yield parse
            self._renew_budgets()

    def _unpack(self, span: tuple[int, int] | None, selection: Selection | None = None) -> Iterator[Parse]:
        """Yield the readings of the whole chart or, with a `selection`, those of a pruned chart."""
        grammar, final = self._grammar, self._lattice.final
        with grammar.signature.workspace() as workspace:
            deriver = Deriver(grammar, workspace, self._prover)
            if span is None and not _reaches(selection.words if selection else self._look_up(deriver), final):
                return
            cells = self._cells_over(deriver, selection) if selection else self._fill(deriver)
            roots = cells.get((*(span or (0, final)), 0, 0), [])
            del cells  # most edges are in no reading
            yield from Parses._readings_of(self, roots, deriver, span is None)

    def _readings_of(self, roots: Sequence[Edge], deriver: Deriver, is_whole: bool) -> Iterator[Parse]:
        grammar = self._grammar
        self._budget.renew()
        deriver.met_goals |= self._words_met_goals
        forest = forest_of(deriver, self._budget, grammar.rule_weight)
        for derivation, start in forest.derivations(roots, grammar.starts):
            if grammar.root_condition is not None and not grammar.root_condition(deriver.workspace, derivation.graph):
                self._refused |= is_whole
                continue
            for ending in range(deriver.endings(derivation, start)):
                parse = Parse(grammar, derivation, start, self._source.text, self._guessed, ending)
                parse.numbering = self._numbering
                yield parse

    def with_skipping(self) -> Iterator[Parse]:
        """Internal. Yield the readings that leave out a few neighbouring words, which `Parse.skipped` tells."""
        with self._grammar.signature.workspace() as workspace:
            deriver = Deriver(self._grammar, workspace, self._prover)
            words = self._grammar.dependencies.satisfied(workspace, self._look_up(deriver))
            lattice = SkippingLattice(words, self._guessed, self._lattice, self._limits.skipped_words)
            self._guessed = frozenset(lattice.guessed)
            self._renew_budgets()
            roots = self._chart_over(deriver, lattice.placed, lattice.final).get((0, lattice.final, 0, 0), [])
            for parse in self._readings_of(roots, deriver, False):
                parse.skipped = lattice.skipped_by(parse.derivation)
                yield parse
                self._renew_budgets()

    def pieces(self, choose: Callable[[Iterator[Parse]], Parse | None] | None = None) -> list[Piece]:
        """Divide the sentence into the fewest pieces that each satisfy a start symbol, and the words between them.

        `choose` picks one of a piece's readings, by default the best. If it picks none, smaller pieces are tried.
        """
        with self._grammar.signature.workspace() as workspace:
            deriver = Deriver(self._grammar, workspace, self._prover)
            cells, starts = self._fill(deriver), self._grammar.starts
            spans = {
                key[:2] for key, edges in cells.items() if any(deriver.start_of(e.graph, starts, True) for e in edges)
            }
        parses: dict[tuple[int, int], Parse | None] = {}
        while True:
            cover = _cover(self._lattice, spans)
            untried = [span for span, _, _ in cover if span in spans and span not in parses]
            for span in untried:
                parses[span] = choose(self.with_doubtful(span)) if choose else next(self.with_doubtful(span), None)
            if all(parses[span] for span in untried):
                text = self._source.text
                return [Piece(text[first:last], first, last, parses.get(span)) for span, first, last in cover]
            spans -= {span for span, parse in parses.items() if parse is None}

    def constituents(self) -> list[Constituent]:
        """Internal. Divide the sentence into the fewest phrases, which need not satisfy a start symbol."""
        with self._grammar.signature.workspace() as workspace:
            chart = self._fill(Deriver(self._grammar, workspace, self._prover))
        cells = {key[:2]: edges for key, edges in chart.items() if edges}
        cover = _cover(self._lattice, set(cells))
        return [Constituent(self._source.text[first:last], cells.get(span, ())) for span, first, last in cover]

    def empty_phrases(self) -> Sequence[Edge]:
        """Internal. Return the edges that cover no word. The same such edges can stand anywhere in the sentence."""
        with self._grammar.signature.workspace() as workspace:
            self._fill(Deriver(self._grammar, workspace, self._prover))
        return self._empty_phrases

    def error(self) -> ParseError:
        """Return an error that says why the sentence has no reading."""
        source, tokens = self._source, self._lattice.tokens
        if self._found:
            return ParseError(Diagnostic("there is no error: a reading was found"))
        if not tokens:
            return ParseError(Diagnostic("there are no words to parse", source.at(0)))
        if self.doubtful is not None:
            return self._doubts(self.doubtful)
        with self._grammar.signature.workspace() as workspace:
            deriver = Deriver(self._grammar, workspace, self._prover)
            words = self._look_up(deriver)
            unknown = self._lattice.uncovered(words) if not _reaches(words, self._lattice.final) else set()
            cells = {} if unknown else self._fill(deriver)
        if unknown := unknown | self._unresolved_guesses(cells):
            return self._unknown_words(unknown)
        cover = _cover(self._lattice, {key[:2] for key, edges in cells.items() if edges})
        pieces = " ".join(f"[{source.text[first:last]}]" for _, first, last in cover)
        notes = (Note("the words make one phrase, but no start symbol accepts that phrase as a sentence"),)
        if self._refused:
            notes = (Note("the words make one phrase, but only with a part of an idiom whose other parts are missing"),)
        elif len(cover) == 1 and (goals := self.conflicting_goals()):
            notes = (Note(f"the words make a sentence, but its goals have no full solution: {goals}"),)
        message, position = f"no parse; the longest pieces are {pieces}", source.at(cover[0][1])
        return ParseError(Diagnostic(message, position, notes=notes if self._refused or len(cover) == 1 else ()))

    def conflicting_goals(self) -> str | None:
        """Internal. Say which goals, if any, leave the best derivation of a start symbol without a full solution."""
        with self._grammar.signature.workspace() as workspace, contextlib.suppress(LimitError):
            deriver, starts = Deriver(self._grammar, workspace, self._prover), self._grammar.starts
            roots = self._fill(deriver).get((0, self._lattice.final, 0, 0), [])
            self._renew_budgets()
            forest, mark = Forest(deriver, self._budget, self._grammar.rule_weight), workspace.mark()
            for root in roots:
                derivation = forest.nth(root, 0) if deriver.start_of(root.graph, starts, True) else None
                start = derivation and deriver.start_of(derivation.graph, starts, True)
                if derivation and start and instantiate(deriver, derivation, start) and workspace.has_goals():
                    instantiated = workspace.mark()
                    if not any(True for _ in self._prover.endings(workspace, self._grammar.solved_relations)):
                        workspace.undo(instantiated)
                        return conflict(workspace)
                workspace.undo(mark)
        return None

    def best_derivation(self, edge: Edge) -> Derivation | None:
        """Internal. Return the best derivation of one of the chart's edges."""
        with self._grammar.signature.workspace() as workspace:
            self._renew_budgets()
            return Forest(Deriver(self._grammar, workspace, self._prover), self._budget).nth(edge, 0)

    def _unknown_words(self, spans: set[tuple[int, int]]) -> ParseError:
        names = {first: self._source.text[first:last] for first, last in sorted(spans)}
        notes = tuple(Note(str(limit)) for limit in self._budget.cut_offs.values())
        stems = {span[0]: self._unused_stems[span] for span in spans if span in self._unused_stems}
        error = ParseError(
            *(Diagnostic(_no_word(names[at], stems.get(at, ())), self._source.at(at), notes=notes) for at in names)
        )
        error.unknown, error.ill_formed = tuple(names.values()), tuple(names[at] for at in names if at in stems)
        return error

    def _doubts(self, parse: Parse) -> ParseError:
        """Name the unknown words of a doubtful reading or, if it has none, the doubtful words and rules."""
        nodes = _doubtful_nodes(parse.derivation)
        if guesses := [word for node in nodes for word in node.words() if id(word) in self._guessed]:
            return self._unknown_words({(node.tokens[0].first, node.tokens[-1].last) for node in guesses})
        diagnostics = []
        for node in nodes:
            name, words = node.item.production.name, node.words()
            first, last = (words[0].tokens[0].first, words[-1].tokens[-1].last) if words else parse.span
            text = quote(self._source.text[first:last])
            claim = f"takes {text} as {name}" if words else f"of {text} has the empty category {name}"
            message = f"the best reading {claim}, which the grammar marks as doubtful"
            diagnostics.append(Diagnostic(message, self._source.at(first)))
        return ParseError(*diagnostics)

    def _unresolved_guesses(self, cells: Cells) -> set[tuple[int, int]]:
        """Return the character spans that a `guess` was tried on, except for compounds whose parts make a phrase."""
        return {
            (token.first, token.last)
            for token in self._unlisted
            if not any(edge.daughters and not edge.chain for edge in cells.get((token.start, token.end, 0, 0), ()))
        }


def _no_word(form: str, stems: Sequence[str]) -> str:
    if not stems:
        return f"unknown word {quote(form)}"
    return f"the lexical rules do not make {quote(form)} from the known stem {' or '.join(map(quote, stems))}"


def _doubtful_nodes(derivation: Derivation) -> list[Derivation]:
    return [node for node in derivation.nodes() if node.item.production.doubtful]


def _reaches(words: Sequence[Derivation], final: int) -> bool:
    reached = {0}
    for start, end in sorted({(word.tokens[0].start, word.tokens[-1].end) for word in words}):
        if start in reached:
            reached.add(end)
    return final in reached and final > 0


def _cover(lattice: Lattice, spans: set[tuple[int, int]]) -> list[tuple[tuple[int, int], int, int]]:
    """Cover the lattice with `spans` and single tokens: as few single tokens as possible, and then as few spans.

    Return each span's vertices with the offsets of its first and last character.
    """
    firsts: dict[int, int] = {}
    lasts: dict[int, int] = {}
    arcs: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for token in lattice.tokens:
        firsts[token.start] = min(token.first, firsts.get(token.start, token.first))
        lasts[token.end] = max(token.last, lasts.get(token.end, token.last))
        arcs[token.start].append((token.end, lattice.final + 1))
    for start, end in sorted(spans, reverse=True):
        arcs[start].append((end, 1))
    best: dict[int, tuple[int, int]] = {0: (0, 0)}
    for start in sorted(arcs):
        if start not in best:
            continue
        for end, cost in arcs[start]:
            if end not in best or best[start][0] + cost <= best[end][0]:
                best[end] = (best[start][0] + cost, start)
    path, end = [], lattice.final if lattice.final in best else 0
    while end:
        start = best[end][1]
        path.append(((start, end), firsts[start], lasts[end]))
        end = start
    return path[::-1]
