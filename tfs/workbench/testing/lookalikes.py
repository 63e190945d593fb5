"""Grouping the words that transfer cannot tell apart, so that the properties need to try only one word of each group.

With `rule hund <=> dog.` and `rule katze <=> cat.`, whatever holds of `hund` also holds of `katze`, provided that the
two words have the same meaning apart from the predicate, belong to the same classes, and are named by no other rule or
clause. The same must be true of `dog` and `cat`.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

from tfs.structure.goals import all_nodes
from tfs.structure.graph import decode
from tfs.structure.kernel import ATOM
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction
from tfs.transfer.mint.word_rules import WordRules, is_word_for_word

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


def _without(graph: bytes, *predicates: int) -> bytes:
    """Return a graph's cells with some predicates blanked out, for comparison only."""
    cells, offset, end = array("i", graph), 0, len(all_nodes(graph)) // 4
    while offset + 1 < end:
        if cells[offset] in predicates:
            cells[offset] = -1
        offset += 2 + cells[offset + 1]
    return cells.tobytes()


class Lookalikes:
    """Finds the predicates of one direction that differ in nothing but their names and those of their translations."""

    def __init__(self, grammar: Grammar, direction: Direction, predicates: Iterable[int]) -> None:
        self._languages, self._signature = direction.languages, grammar.signature
        self._word_rules: dict[tuple[bool, int], list[Rule]] = defaultdict(list)
        """The word-for-word rules by their direction, which is True for the tested one, and their source predicate."""
        relations = (relation for relation in grammar.relations() if not isinstance(relation.clauses, WordRules))
        graphs = [clause.graph for relation in relations for clause in (*relation.clauses, *relation.triggers)]
        for rule in grammar.rules():
            if is_word_for_word(rule) and not (rule.heading.is_law or rule.heading.monolingual):
                self._word_rules[rule.heading.languages == self._languages, rule.predicates[0]].append(rule)
            else:
                graphs.append(rule.graph)
        self._named = {node.type for graph in set(graphs) for node in decode(all_nodes(graph)).values()}
        words = {*predicates, *(predicate for _, predicate in self._word_rules)}
        self._index = grammar.hierarchy.index(type_ for type_ in self._named | words if type_ < ATOM)
        self._kinds: dict[int, Hashable] = {}

    def rules_of(self, predicate: int) -> list[Rule]:
        """Return a predicate's word-for-word rules. Those of lookalikes correspond one to one."""
        return self._word_rules.get((True, predicate), [])

    def groups(self, predicates: Sequence[int], meanings: Callable[[int], Iterable[bytes]]) -> list[list[int]]:
        """Return the groups of lookalikes. `meanings` gives the relations of each word that has a predicate."""
        found = defaultdict(list)
        for predicate in predicates:
            rules = self.rules_of(predicate)
            said = tuple(_without(graph, predicate) for graph in meanings(predicate))
            ways = tuple((self._form(rule), self._onward(rule)) for rule in rules)
            found[(self._kind(predicate), said, ways) if rules else predicate].append(predicate)
        return list(found.values())

    def _kind(self, predicate: int) -> Hashable:
        """Return what rules and clauses can see of a predicate: its classes and constraint, or else its name."""
        if predicate in self._named or predicate >= ATOM:
            return predicate
        if predicate not in self._kinds:
            classes = frozenset(self._index.above(predicate)) - {predicate}
            self._kinds[predicate] = classes, _without(self._signature.constraint(predicate) or b"", predicate)
        return self._kinds[predicate]

    def _form(self, rule: Rule) -> Hashable:
        (source,), (target,), heading = rule.predicates, rule.target_predicates, rule.heading
        return _without(rule.graph, source, target), heading.rank, heading.stage, self._kind(target)

    def _onward(self, rule: Rule) -> Hashable:
        """Describe the word-for-word rules for a rule's output, in later stages and on the way back."""
        (source,), (target,) = rule.predicates, rule.target_predicates
        back = self._word_rules.get((False, target), [])
        if all(other.position != rule.position for other in back):
            back = []  # only a `<=>` rule has to lead back
        ways_back = tuple((self._form(other), other.target_predicates == (source,)) for other in back)
        return ways_back, tuple(self.rules_of(target))
