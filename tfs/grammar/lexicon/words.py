"""From entries to finished words, by lexical rules: along a token's spelling, or freely for the generator.

Compiled with words.pxd.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from tfs.errors import GrammarError
from tfs.grammar.chart import self_feeding
from tfs.grammar.derivation import Derivation, Deriver, Item
from tfs.grammar.filters import Filters
from tfs.grammar.productions import Production
from tfs.grammar.syntax import Lattice, Syntax, Token
from tfs.limits import Budget


def word_forms(deriver: Deriver, item: Item, tokens: Sequence[Token] = ()) -> list[Derivation]:
    if item.production.fault:
        raise GrammarError(*item.production.fault)
    form = item.production.words
    return [Derivation(item, (), graph, solution, form, tokens) for solution, graph in deriver.signs(item.instance, ())]


def close(
    deriver: Deriver,
    words: Sequence[Derivation],
    rules: Sequence[Item],
    respell: Callable[[Production, str], Sequence[str]],
    budget: Budget,
    drop_cycles: bool = False,
) -> list[Derivation]:
    """The words, and all that lexical rules make of them. `respell` gives the spellings that a rule may lead to."""
    if not words or not rules:
        return list(words)
    workspace, filters = deriver.workspace, Filters.of(deriver.syntax, False)
    paths, mark = filters.paths, workspace.mark()
    inputs = filters.inputs(workspace, paths, [item.production for item in rules])
    found = [(word, 0, 0) for word in words]
    for word, affixes, chain in found:
        vector = workspace.types_at(workspace.copy_in(word.graph), paths)
        workspace.undo(mark)
        for number, item in enumerate(rules):
            if not workspace.compatible(inputs[number], vector):
                continue
            rule = item.production
            if item.covered & word.covered:
                continue
            spellings = word.form[-1:] if rule.spelling is None else respell(rule, word.form[-1])
            for solution, graph in deriver.signs(item.instance, (word,)) if spellings else ():
                if rule.fault:
                    raise GrammarError(*rule.fault)
                if drop_cycles and not item.covered and any(graph == below.graph for below in _descent(word)):
                    continue
                if rule.spelling is not None and not _may_add_affix(deriver.syntax, affixes, budget):
                    break
                for spelling in spellings:
                    budget.spend()
                    new = Derivation(item, (word,), graph, solution, (*word.form[:-1], spelling), word.tokens)
                    if chain == budget.limits.unary_chain:
                        raise self_feeding([one.item.production for one in _descent(new)], chain)
                    found.append((new, affixes + (rule.spelling is not None), 0 if rule.spelling else chain + 1))
    return [word for word, _, _ in found]


def _may_add_affix(syntax: Syntax, affixes: int, budget: Budget) -> bool:
    """Whether a word with so many affixes may have another, by the grammar's own bound or else by the limit."""
    if syntax.most_affixes is not None:
        return affixes < syntax.most_affixes
    if affixes >= budget.limits.affixes:
        budget.cut_off("affixes", "applying spelling rules to a word")
    return affixes < budget.limits.affixes


def _descent(word: Derivation) -> Iterator[Derivation]:
    yield word
    while word.daughters:
        word = word.daughters[0]
        yield word


class Analyser:
    """Finds the words of a lattice."""

    def __init__(self, deriver: Deriver, lattice: Lattice, budget: Budget) -> None:
        self._deriver, self._lattice, self._budget = deriver, lattice, budget
        self._syntax = deriver.syntax
        self._rules = [Item.plain(rule) for rule in self._syntax.lexical_rules if rule.parsed]
        self._steps: dict[str, dict[str, dict[Production, list[str]]]] = {}
        self._ending_at: dict[int, list[Token]] = defaultdict(list)
        for token in lattice.tokens:
            self._ending_at[token.end].append(token)

    def words(self, token: Token) -> list[Derivation]:
        """The words that end with a token."""
        lexicon, workspace = self._syntax.lexicon, self._deriver.workspace
        if token.form not in self._steps:
            self._steps[token.form] = self._strip_affixes(token.form) if self._rules else {token.form: {}}
        steps = self._steps[token.form]
        found: list[Derivation] = []
        for stem in steps:
            for production in lexicon.ending_in(stem):
                before = production.words[:-1]
                for tokens in self._spans(before, token) if before else ((token,),):
                    if entry := lexicon.instantiate(workspace, production, tokens):
                        found += word_forms(self._deriver, Item.plain(entry), tokens)
        for word in found if token.start else ():
            word.weight += lexicon.weight_of_spelling(word.form[-1], self._lattice.text[token.first : token.last])
        for entry in lexicon.generic(workspace, token):
            for word in word_forms(self._deriver, Item.plain(entry), (token,)):
                found += [Derivation(word.item, (), word.graph, word.solution, (stem,), (token,)) for stem in steps]
        self._budget.spend(len(found))
        if self._rules:
            normal = lexicon.normalise
            found = close(
                self._deriver, found, self._rules, lambda rule, stem: steps[normal(stem)].get(rule, ()), self._budget
            )
            found = [word for word in found if normal(word.form[-1]) == token.form]
        return found + self._unlisted(token, lexicon.matching)

    def guesses(self, token: Token) -> list[Derivation]:
        """What an unknown token may be. If the text's capitals show nothing, the token may also be in lower case."""
        guesses = self._syntax.lexicon.guesses
        if not self._lattice.is_recased:
            return self._unlisted(token, guesses)
        found = self._unlisted(token, guesses)
        names = {word.item.production.name for word in found}
        return found + self._unlisted(token, lambda text: [g for g in guesses(text.lower()) if g.name not in names])

    def guessed_entries(self, words: Sequence[Derivation]) -> list[Derivation]:
        entries = self._syntax.lexicon.guessed_entries(self._deriver.workspace, self._lattice, words)
        found = [word for one, token in entries for word in word_forms(self._deriver, Item.plain(one), (token,))]
        return close(self._deriver, found, self._rules, lambda rule, stem: (), self._budget)

    def _unlisted(self, token: Token, look_up: Callable[[str], Iterable[Production]]) -> list[Derivation]:
        text = self._lattice.text[token.first : token.last]
        if text != token.form and self._syntax.lexicon.normalise(text) != token.form:  # split off, or rewritten
            text = token.form
        found = [word for one in look_up(text) for word in word_forms(self._deriver, Item.plain(one), (token,))]
        return close(self._deriver, found, self._rules, lambda rule, stem: (), self._budget) if found else found

    def _strip_affixes(self, form: str) -> dict[str, dict[Production, list[str]]]:
        """For each stem that a form may have, the spelling rules that lead from it towards the form."""
        steps: dict[str, dict[Production, list[str]]] = {form: {}}
        queue = [(form, 0)]
        for current, depth in queue:
            for rule in self._syntax.lexical_rules:
                for stem in dict.fromkeys(rule.spelling.stems(current)) if rule.spelling else ():
                    if not _may_add_affix(self._syntax, depth, self._budget):
                        break
                    if stem not in steps:
                        self._budget.spend()
                        steps[stem] = {}
                        queue.append((stem, depth + 1))
                    steps[stem].setdefault(rule, []).append(current)
        return steps

    def _spans(self, before: Sequence[str], last: Token) -> list[tuple[Token, ...]]:
        """The paths through the lattice that spell the earlier words of an entry and lead to its last."""
        spans: list[tuple[Token, ...]] = [(last,)]
        for word in map(self._syntax.lexicon.normalise, reversed(before)):
            spans = [(token, *span) for span in spans for token in self._ending_at[span[0].start] if token.form == word]
        return spans
