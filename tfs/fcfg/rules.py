"""The productions of an `.fcfg` grammar, prepared for parsing and generation.

Most grammars only build up their lambda terms, tuples and sets, and never compare two of them. The chart then leaves
these values out, so that readings which differ only in meaning share their edges.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from tfs.fcfg.graphs import Encoding, GraphBuilder
from tfs.fcfg.nltk_objects import Logic
from tfs.fcfg.reader import WrittenGrammar, WrittenProduction
from tfs.fcfg.values import CATEGORY, Complex, LambdaTerm, Opaque, Structure, Value, ValueList, Variable, within
from tfs.grammar.productions import Parts, Production, freeze
from tfs.limits import Limits
from tfs.structure.kernel import Workspace
from tfs.text.names import fold

Symbol = int | str
"""The type of a category, or a word."""


class Rule:
    """A production with its name, such as `np-2` for the second production of NP, or `dog` for `N -> 'dog'`."""

    def __init__(self, encoding: Encoding, written: WrittenProduction, numbers: Counter[Symbol]) -> None:
        self._encoding = encoding
        self.mother, self.daughters, self.position, self.places = written
        self.category = encoding.categories[str(self.mother.features[CATEGORY])]
        self.symbols: tuple[Symbol, ...] = tuple(
            one if isinstance(one, str) else encoding.categories[str(one.features[CATEGORY])] for one in self.daughters
        )
        self.phrases = [daughter for daughter in self.daughters if isinstance(daughter, Structure)]
        self.word = self.symbols[0] if len(self.symbols) == 1 and isinstance(self.symbols[0], str) else None
        """The word, if the right side is just one word."""
        numbers[self.category] += self.word is None
        self.name = fold(
            self.word or f"{encoding.signature.describe(self.category).strip('`')}-{numbers[self.category]}"
        )
        self.has_twin = False
        """Whether another production has the same categories and words."""

    @cached_property
    def production(self) -> Production:
        """The rule for generation and for the tools of all notations, without its lambda terms, tuples and sets."""
        with self._encoding.signature.workspace() as workspace:
            builder = GraphBuilder(self._encoding, workspace, None)
            daughters = [] if self.word is not None else list(map(builder.category, self.daughters))
            frozen = freeze(workspace, Parts(builder.category(self.mother), daughters))
        assert frozen is not None  # cycles are allowed
        return Production(
            name=self.name,
            kind="phrase" if self.word is None else "word",
            position=self.position,
            graph=frozen[0],
            parts=frozen[1],
            words=() if self.word is None else (self.word,),
        )


class Rules:
    """All productions of a grammar, with its start symbol."""

    def __init__(self, written: WrittenGrammar, limits: Limits) -> None:
        self.encoding, self.logic = Encoding(written, limits), Logic(written.terms)
        self.signature, self.start, self.start_position = self.encoding.signature, written.start, written.start_position
        numbers = Counter[Symbol]()
        self.all = [Rule(self.encoding, production, numbers) for production in written.productions]
        self.by_mother: dict[Symbol, list[Rule]] = {}
        self.by_first: dict[Symbol | None, list[Rule]] = {}
        """The rules by their first daughter. The empty productions are under None."""
        shapes = Counter((rule.category, rule.symbols) for rule in self.all)
        for rule in self.all:
            self.by_mother.setdefault(rule.category, []).append(rule)
            self.by_first.setdefault(rule.symbols[0] if rule.symbols else None, []).append(rule)
            rule.has_twin = shapes[rule.category, rule.symbols] > 1
        self.words = dict.fromkeys(symbol for rule in self.all for symbol in rule.symbols if isinstance(symbol, str))
        self.compares_opaque_values = _compares_opaque_values(self.all, self.start)

    def builder(self, workspace: Workspace, replace: Callable[[Opaque], Value] | None = None) -> GraphBuilder:
        """Return a builder. In a grammar that compares its lambda terms, the builder always reduces and builds them."""
        return GraphBuilder(self.encoding, workspace, self._reduced if self.compares_opaque_values else replace)

    def _reduced(self, value: Opaque) -> Value:
        return LambdaTerm.of(self.logic.text(value)) if isinstance(value, LambdaTerm) else value


def _compares_opaque_values(rules: Sequence[Rule], start: Structure) -> bool:
    """Tell whether two lambda terms, tuples or sets may ever be unified. In doubt, the answer is yes.

    That needs such a value in a daughter, or else a variable that links two daughters and may hold such a value.
    """
    tested = [[start], *(rule.phrases for rule in rules)]
    if any(isinstance(value, Opaque) for daughters in tested for value in within(daughters)):
        return True
    # Such values spread to the feature that holds them, and between a feature and a variable that is its value.
    spreads: dict[object, set[object]] = defaultdict(set)
    linking: set[object] = set()
    for number, categories in enumerate([[start], *([rule.mother, *rule.phrases] for rule in rules)]):
        for feature, value in _pairs(categories):
            if isinstance(value, Variable):
                spreads[feature].add((number, value))
                spreads[number, value].add(feature)
            elif isinstance(value, Opaque):
                spreads[Opaque].add(feature)
            for inner, _ in _pairs([value]):
                spreads[inner].add(feature)
        uses = Counter(value for value in within(tested[number]) if isinstance(value, Variable))
        linking |= {(number, variable) for variable, count in uses.items() if count > 1}
        if len(set(shared := [v for v in within(tested[number]) if isinstance(v, Complex)])) < len(shared):
            linking.add(Opaque)  # a tag links two values as a variable does
    reached: list[object] = [Opaque] if Opaque in spreads else []
    for place in reached:
        reached += spreads.pop(place, ())
    return not linking.isdisjoint(reached)


def _pairs(roots: Iterable[Value]) -> Iterator[tuple[str, Value]]:
    """Yield the features within some values, each with its value. The items of lists have the feature `[]`."""
    for value in within(roots):
        if isinstance(value, Structure):
            yield from value.features.items()
        elif isinstance(value, ValueList):
            yield from (("[]", item) for item in value.items)
