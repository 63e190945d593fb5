"""A bottom-up chart parser that finds the trees of NLTK's `FeatureChartParser`.

NLTK takes two productions for one where their variables make them equal. With both `NP[NUM=?n] -> N[NUM=?n]` and
`NP[NUM=pl] -> N[NUM=pl]`, "dogs" is one NP. NLTK also allows cycles such as `S -> S`. The chart of the other notations
does neither, and serves an `.fcfg` grammar only to explain a failure.

A grammar has few distinct signs. So the result of each unification is kept in a table, and most steps are look-ups.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from tfs.errors import LimitError
from tfs.fcfg.graphs import GraphReader
from tfs.fcfg.rules import Rule, Rules, Symbol
from tfs.fcfg.values import Opaque, format_value, within, within_stack
from tfs.grammar.chart import self_feeding
from tfs.limits import Budget, Limits
from tfs.structure.kernel import Workspace
from tfs.structure.lists import FIRST, REST, make_list

_STEPS_BETWEEN_CHECKS = 256
_LARGEST_TABLE = 50_000_000
"""The bytes beyond which a grammar starts a new table for its next sentence."""
_BYTES_OF_AN_ENTRY = 200


class Sign:
    """The category and the features of a phrase, with the rules that such a phrase `begins`."""

    __slots__ = ("begins", "category", "graph", "is_sentence")

    def __init__(self, graph: bytes, category: int) -> None:
        self.graph, self.category = graph, category
        self.begins: list[DottedRule] | None = None
        self.is_sentence: bool | None = None


class DottedRule:
    """A rule that has found `dot` daughters. `graph` lists the categories that are still wanted, and then the mother.

    A complete rule has the `sign` of its mother. Two complete rules with the same `identity` count as one production.
    """

    __slots__ = ("dot", "graph", "identity", "moves", "rule", "sign", "wanted")

    def __init__(self, rule: Rule, dot: int, graph: bytes) -> None:
        self.rule, self.dot, self.graph = rule, dot, graph
        self.wanted = rule.symbols[dot] if dot < len(rule.symbols) else None
        self.moves: dict[Sign | str, DottedRule | None] = {}
        self.sign: Sign | None = None
        self.identity: Hashable = rule


class Table:
    """The signs and the dotted rules that a grammar's parses have met. Threads can share a table."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._size = rules, 0
        self._signs: dict[bytes, Sign] = {}
        self._dotted: dict[tuple[Rule, int, bytes], DottedRule] = {}
        self._unbegun: dict[Symbol | None, list[DottedRule]] = {}
        self.after_word: dict[str, list[DottedRule]] = {}

    @property
    def is_full(self) -> bool:
        return self._size > _LARGEST_TABLE

    def unbegun(self, first: Symbol | None) -> list[DottedRule]:
        """Return the rules with a certain first daughter, before that daughter is found."""
        if first not in self._unbegun:
            self._unbegun.setdefault(first, list(map(self._first_state, self._rules.by_first.get(first, ()))))
        return self._unbegun[first]

    def _first_state(self, rule: Rule) -> DottedRule:
        """A rule with a twin has its daughters once more after its mother, where only the variables get values."""
        with self._rules.signature.workspace() as workspace:
            categories = [*rule.phrases, rule.mother, *rule.phrases * rule.has_twin]
            nodes = list(map(self._rules.builder(workspace).category, categories))
            return self._state(workspace, rule, 0, make_list(workspace, nodes))

    def begun_by(self, found: Sign | str) -> list[DottedRule]:
        """Return the rules that take a phrase or a word as their first daughter."""
        unbegun = self.unbegun(found if isinstance(found, str) else found.category)
        return [after for before in unbegun if (after := self.move(before, found))]

    def move(self, before: DottedRule, found: Sign | str) -> DottedRule | None:
        """Give a rule its next daughter. Return None if the two clash."""
        if found in before.moves:
            return before.moves[found]
        signature, after = self._rules.signature, None
        workspace = signature.acquire()
        try:
            rest = workspace.copy_in(before.graph)
            if isinstance(found, str):
                after = self._state(workspace, before.rule, before.dot + 1, rest)
            elif workspace.unify(workspace.value(rest, FIRST), workspace.copy_in(found.graph)):
                after = self._state(workspace, before.rule, before.dot + 1, workspace.value(rest, REST))
        finally:
            signature.release(workspace)
        self._size += _BYTES_OF_AN_ENTRY
        return before.moves.setdefault(found, after)

    def _state(self, workspace: Workspace, rule: Rule, dot: int, rest: int) -> DottedRule:
        graph, rules = workspace.extract(rest) or b"", self._rules
        if (known := self._dotted.get((rule, dot, graph))) is not None:
            return known
        state = DottedRule(rule, dot, graph)
        self._size += 2 * len(graph)
        if state.wanted is None:
            mother = workspace.value(rest, FIRST)
            if rule.has_twin:
                state.identity = self._identity(workspace, rule, rest)
            if rules.compares_opaque_values:
                with within_stack():  # reading and building the mother again joins its sums and reduces its terms
                    mother = rules.builder(workspace).category(GraphReader(rules.encoding, workspace).structure(mother))
            sign = Sign(workspace.extract(mother) or b"", rule.category)
            state.sign = self._signs.setdefault(sign.graph, sign)
        return self._dotted.setdefault((rule, dot, graph), state)

    def _identity(self, workspace: Workspace, rule: Rule, categories: int) -> Hashable:
        """Return a production's text with its variables' values, and with the values that the chart leaves out."""
        left_out = [] if self._rules.compares_opaque_values else within([rule.mother])
        with within_stack():
            text = format_value(GraphReader(self._rules.encoding, workspace).value(categories))
        return text, rule.symbols, *(format_value(value) for value in left_out if isinstance(value, Opaque))

    def is_sentence(self, sign: Sign) -> bool:
        if sign.is_sentence is None:
            with self._rules.signature.workspace() as workspace:
                start = self._rules.builder(workspace).category(self._rules.start)
                sign.is_sentence = workspace.unify(start, workspace.copy_in(sign.graph))
        return sign.is_sentence


class Phrase:
    """A sign over the words `start:end`, with the rule for each way to build it from some daughters.

    `chain` has the rules at the top of the phrase's first derivation that add no word to one daughter.
    """

    __slots__ = ("chain", "end", "sign", "start", "ways")

    def __init__(self, sign: Sign, start: int, end: int, ways: dict[Way, Rule], chain: tuple[Rule, ...]) -> None:
        self.sign, self.start, self.end, self.ways, self.chain = sign, start, end, ways, chain


Way = tuple[Hashable, tuple[Phrase, ...]]
"""The identity of a production, and those of its daughters that are no words."""
Edge = tuple[DottedRule, int, tuple[Phrase, ...]]
"""A dotted rule, the place of its first word, and the phrases that it has found."""


def whole_phrases(table: Table, words: Sequence[str], limits: Limits) -> list[Phrase]:
    """Fill a chart from left to right, and return the phrases that cover all the words. Raises `LimitError`."""
    waiting: list[dict[Symbol | None, list[Edge]]] = []
    phrases: dict[tuple[Sign, int], Phrase] = {}
    empty_rules, steps, edges, budget = table.unbegun(None), 0, 0, None
    for end in range(len(words) + 1):
        agenda: list[Edge] = [(state, end, ()) for state in empty_rules] if empty_rules else []
        if end:
            word = words[end - 1]
            if (begun := table.after_word.get(word)) is None:
                begun = table.after_word[word] = table.begun_by(word)
            for state in begun:
                agenda.append((state, end - 1, ()))
            for state, start, found in waiting[-1].get(word, ()):
                if after := table.move(state, word):
                    agenda.append((after, start, found))
        ending_here: dict[Symbol | None, list[Edge]] = {}
        waiting.append(ending_here)
        phrases, empty_phrases = {}, list[Phrase]() if empty_rules else None
        for edge in agenda:
            steps += 1
            if not steps % _STEPS_BETWEEN_CHECKS:
                budget = budget or Budget(limits, "edges", "parsing")
                budget.check_time()
            state, start, found = edge
            sign = state.sign
            if sign is None:
                ending_here.setdefault(state.wanted, []).append(edge)
                for empty in empty_phrases or ():
                    if empty.sign.category == state.wanted and (after := table.move(state, empty.sign)):
                        agenda.append((after, start, (*found, empty)))
                continue
            edges += 1
            if edges > limits.edges:
                raise LimitError("edges", limits.edges, "parsing")
            if (phrase := phrases.get((sign, start))) is not None:
                phrase.ways.setdefault((state.identity, found), state.rule)
                continue
            chain: tuple[Rule, ...] = ()
            for daughter in found:
                if daughter.start == start and daughter.end == end and len(daughter.chain) >= len(chain):
                    chain = (state.rule, *daughter.chain)
                    if len(chain) > limits.unary_chain:
                        raise self_feeding([rule.production for rule in chain], limits.unary_chain)
            phrase = phrases[sign, start] = Phrase(sign, start, end, {(state.identity, found): state.rule}, chain)
            if sign.begins is None:
                sign.begins = table.begun_by(sign)
            for state in sign.begins:
                agenda.append((state, start, (phrase,)))
            for state, first, found in waiting[start].get(sign.category, ()):
                if after := table.move(state, sign):
                    agenda.append((after, first, (*found, phrase)))
            if start == end and empty_phrases is not None:
                empty_phrases.append(phrase)
    return [phrase for phrase in phrases.values() if not phrase.start]


_Above = tuple[tuple[Phrase, Hashable], ...]
_Todo = tuple[Phrase, _Above, "_Todo"] | None


def derivations(root: Phrase, limits: Limits) -> Iterator[list[Rule]]:
    """Yield the trees of a phrase, each as its rules from the top down and from left to right.

    No tree uses a production below itself for the same phrase, so that a cycle gives only a few trees.
    """
    rules: list[Rule] = []
    choices: list[tuple[int, _Todo, Way, Rule]] = []
    todo: _Todo = (root, (), None)
    budget = None
    while True:
        if todo is None:
            yield rules[:]
            budget = None
        else:
            ways = iter(todo[0].ways.items())
            way, rule = next(ways)
            for other, its_rule in reversed(list(ways)) if len(todo[0].ways) > 1 else ():
                choices.append((len(rules), todo, other, its_rule))
        while todo is None or (todo[1] and (todo[0], way[0]) in todo[1]):
            if todo is not None:
                budget = budget or Budget(limits, "edges", "unpacking the trees of a cycle")
                budget.spend()
            if not choices:
                return
            length, todo, way, rule = choices.pop()
            del rules[length:]
        phrase, above, todo = todo
        rules.append(rule)
        for daughter in reversed(way[1]):
            is_as_long = daughter.start == phrase.start and daughter.end == phrase.end
            todo = daughter, (*above, (phrase, way[0])) if is_as_long else (), todo
