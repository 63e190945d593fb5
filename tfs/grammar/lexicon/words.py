"""Applies lexical rules to entries, before the chart is filled. Compiled with words.pxd.

For parsing, the spelling rules first run backwards from a token to its possible stems: "tries" may come from "trie" or
from "try". The entries of those stems are looked up, and the rules are applied forwards, but only along the spellings
that lead to the token. For generation, all lexical rules apply freely.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from tfs.errors import GrammarError
from tfs.grammar.chart import self_feeding
from tfs.grammar.derivation import Derivation, Deriver, Item
from tfs.grammar.filters import Filters
from tfs.grammar.interface import Guess, LanguageGrammar, Lattice, Token
from tfs.grammar.productions import Production
from tfs.limits import Budget, Limits

_Respell = Callable[[Production, str], Sequence[str]]
"""Gives the spellings that a lexical rule may make of a stem."""
_USUAL_AFFIXES = Limits().affixes


def _no_affix(rule: Production, stem: str) -> Sequence[str]:
    return ()


def word_forms(deriver: Deriver, item: Item, tokens: Sequence[Token] = ()) -> list[Derivation]:
    """Return the derivations of a word form: one for each solution of its calls."""
    if item.production.fault:
        raise GrammarError(*item.production.fault)
    form = item.production.words
    return [Derivation(item, (), graph, solution, form, tokens) for solution, graph in deriver.signs(item.instance, ())]


def apply_lexical_rules(
    deriver: Deriver,
    words: Sequence[Derivation],
    rules: Sequence[Item],
    respell: _Respell,
    budget: Budget,
    drop_cycles: bool = False,
) -> list[Derivation]:
    """Return the words and all that lexical rules make of them. `drop_cycles` drops results that repeat a sign."""
    if not words or not rules:
        return list(words)
    workspace, filters = deriver.workspace, Filters.of(deriver.grammar, False)
    paths, mark = filters.paths, workspace.mark()
    inputs = filters.inputs(workspace, paths, [item.production for item in rules])
    found = [(word, 0, 0) for word in words]
    for word, affixes, chain in found:
        vector = workspace.types_at(workspace.copy_in(word.graph), paths)
        workspace.undo(mark)
        for number, item in enumerate(rules):
            if not workspace.compatible(inputs[number], vector) or item.covered & word.covered:
                continue
            rule = item.production
            forms = [word.form]
            if rule.spelling is not None:
                forms = _respelt(deriver.grammar, rule, word, respell)
            if not forms:
                continue
            for solution, graph in deriver.signs(item.instance, (word,)):
                if rule.fault:
                    raise GrammarError(*rule.fault)
                if drop_cycles and not item.covered and any(graph == below.graph for below in word.nodes()):
                    continue
                if rule.spelling is not None and not _may_add_affix(deriver.grammar, affixes, budget):
                    break
                for form in forms:
                    budget.spend()
                    new = Derivation(item, (word,), graph, solution, form, word.tokens)
                    if chain == budget.limits.unary_chain:
                        raise self_feeding([node.item.production for node in new.nodes()], chain)
                    found.append((new, affixes + (rule.spelling is not None), 0 if rule.spelling else chain + 1))
    return [word for word, _, _ in found]


def _respelt(grammar: LanguageGrammar, rule: Production, word: Derivation, respell: _Respell) -> list[tuple[str, ...]]:
    """Return the spellings that a spelling rule makes of a word. An empty category has no spelling to change."""
    form = word.form
    if not form:
        return []
    if rule.is_prefix:
        forms = [(first, *form[1:]) for first in respell(rule, form[0])]
    else:
        forms = [(*form[:-1], last) for last in respell(rule, form[-1])]
    if form in forms and not grammar.repeats_null_affixes and any(n.item.production is rule for n in word.nodes()):
        forms.remove(form)
    return forms


def _may_add_affix(grammar: LanguageGrammar, affixes: int, budget: Budget) -> bool:
    """Whether a word with so many affixes may have another, by the grammar's own bound or else by the limit.

    A limit that the user has lowered holds besides the grammar's bound.
    """
    most = grammar.most_affixes
    if most is not None and (affixes >= most or budget.limits.affixes >= _USUAL_AFFIXES):
        return affixes < most
    if affixes >= budget.limits.affixes:
        budget.cut_off("affixes", "applying spelling rules to a word")
    return affixes < budget.limits.affixes


def empty_categories(deriver: Deriver, budget: Budget) -> list[Derivation]:
    """Return the empty categories that the parser uses, with all that lexical rules make of the words among them."""
    grammar = deriver.grammar
    items = [Item.plain(production) for production in grammar.empty_categories if production.parsed]
    words = [word for item in items if item.production.kind == "word" for word in word_forms(deriver, item)]
    rules = [Item.plain(rule) for rule in grammar.lexical_rules if rule.parsed]
    phrases = [phrase for item in items if item.production.kind == "phrase" for phrase in word_forms(deriver, item)]
    return apply_lexical_rules(deriver, words, rules, _no_affix, budget) + phrases


class Analyser:
    """Finds the words of a lattice."""

    def __init__(self, deriver: Deriver, lattice: Lattice, budget: Budget) -> None:
        self._deriver, self._lattice, self._budget = deriver, lattice, budget
        self._grammar = deriver.grammar
        self._rules = [Item.plain(rule) for rule in self._grammar.lexical_rules if rule.parsed]
        self._has_prefixes = any(item.production.is_prefix for item in self._rules)
        self._steps: dict[str, dict[str, dict[Production, list[str]]]] = {}
        self.unused_stems: dict[tuple[int, int], list[str]] = {}
        """By a token's character span, the listed stems whose affixes fit the token, but which make no word there."""
        self._ending_at: dict[int, list[Token]] = defaultdict(list)
        for token in lattice.tokens:
            self._ending_at[token.end].append(token)

    def words(self, token: Token) -> list[Derivation]:
        """The words that end with a token."""
        if token.given is not None and token.given.rules:
            return self._inflected_as_given(token, token.given.rules)
        lexicon, workspace = self._grammar.lexicon, self._deriver.workspace
        steps = self._steps_to(token.form)
        found: list[Derivation] = []
        prefixed: list[Derivation] = []
        for stem in steps:
            for production in lexicon.ending_in(stem):
                before = production.words[:-1]
                for tokens in self._spans(before, token) if before else ((token,),):
                    if entry := lexicon.with_tokens(workspace, production, tokens):
                        listed = word_forms(self._deriver, Item.plain(entry), tokens)
                        if before and self._has_prefixes:
                            prefixed += self._inflected_at_both_ends(listed, tokens[0].form, token.form)
                        else:
                            found += listed
        if token.start:
            for word in found:
                word.weight += lexicon.case_penalty(word.form[-1], self._lattice.text[token.first : token.last])
        stems, matches = [word.form for word in found], []
        for entry in lexicon.matching(workspace, self._lattice, token):
            matches += word_forms(self._deriver, Item.plain(entry), (token,))
        if lexicon.inflects_matches:
            for word in matches:
                found += [Derivation(word.item, (), word.graph, word.solution, (stem,), (token,)) for stem in steps]
        self._budget.spend(len(found))
        if self._rules:
            normalise = self._grammar.tokenizer.normalise
            found = self._apply_rules(found, lambda rule, stem: steps[normalise(stem)].get(rule, ()))
            found = [word for word in found if normalise(word.form[-1]) == token.form]
            if stems and not found:
                self.unused_stems[token.first, token.last] = list(dict.fromkeys(map(" ".join, stems)))
        return found + (prefixed if lexicon.inflects_matches else self._apply_rules(matches))

    def _steps_to(self, form: str) -> dict[str, dict[Production, list[str]]]:
        if form not in self._steps:
            self._steps[form] = self._strip_affixes(form) if self._rules else {form: {}}
        return self._steps[form]

    def _inflected_at_both_ends(self, words: list[Derivation], first: str, last: str) -> list[Derivation]:
        """Apply lexical rules to an entry of several words, so that it starts with `first` and ends with `last`."""
        normalise = self._grammar.tokenizer.normalise

        def respell(rule: Production, stem: str) -> Sequence[str]:
            return self._steps_to(first if rule.is_prefix else last)[normalise(stem)].get(rule, ())

        self._budget.spend(len(words))
        found = self._apply_rules(words, respell)
        return [word for word in found if (normalise(word.form[0]), normalise(word.form[-1])) == (first, last)]

    def _inflected_as_given(self, token: Token, names: Sequence[str]) -> list[Derivation]:
        """Return the words of a stem to which the named rules apply. Other rules may apply if they have no affix."""
        deriver, lexicon, words = self._deriver, self._grammar.lexicon, list[Derivation]()
        for production in lexicon.ending_in(token.form):
            for tokens in self._spans(production.words[:-1], token):
                if entry := lexicon.with_tokens(deriver.workspace, production, tokens):
                    words += word_forms(deriver, Item.plain(entry), tokens)
        for entry in lexicon.matching(deriver.workspace, self._lattice, token):
            words += word_forms(deriver, Item.plain(entry), (token,))
        others = [item for item in self._rules if item.production.name not in names]
        for name in names:
            words = [
                Derivation(item, (word,), graph, solution, word.form, word.tokens)
                for word in apply_lexical_rules(deriver, words, others, _no_affix, self._budget)
                for item in self._rules
                if item.production.name == name
                for solution, graph in deriver.signs(item.instance, (word,))
            ]
            self._budget.spend(len(words))
            if words and (fault := words[0].item.production.fault):
                raise GrammarError(*fault)
        return apply_lexical_rules(deriver, words, others, _no_affix, self._budget)

    def guessed_words(self, guesses: Iterable[Guess]) -> list[Derivation]:
        """Return the words that some guesses make."""
        found = []
        for guess in guesses:
            for word in word_forms(self._deriver, Item.plain(guess.entry), (guess.token,)):
                word.weight += guess.weight
                found.append(word)
        return self._apply_rules(found)

    def _apply_rules(self, words: list[Derivation], respell: _Respell = _no_affix) -> list[Derivation]:
        """Apply the lexical rules. By default, only those that leave the spelling alone can apply."""
        return apply_lexical_rules(self._deriver, words, self._rules, respell, self._budget)

    def _strip_affixes(self, form: str) -> dict[str, dict[Production, list[str]]]:
        """For each stem that a form may have, the spelling rules that lead from it towards the form."""
        steps: dict[str, dict[Production, list[str]]] = {form: {}}
        rules = [(rule, rule.spelling) for rule in self._grammar.lexical_rules if rule.spelling]
        queue = [(form, 0)]
        for current, depth in queue:
            for rule, spelling in rules:
                for stem in dict.fromkeys(spelling.stems(current)):
                    if not _may_add_affix(self._grammar, depth, self._budget):
                        break
                    if stem not in steps:
                        self._budget.spend()
                        steps[stem] = {}
                        queue.append((stem, depth + 1))
                    steps[stem].setdefault(rule, []).append(current)
        return steps

    def _spans(self, before: Sequence[str], last: Token) -> list[tuple[Token, ...]]:
        """Return the paths through the lattice that spell the words `before` and then lead to the token `last`."""
        spans: list[tuple[Token, ...]] = [(last,)]
        for place, word in reversed(list(enumerate(map(self._grammar.tokenizer.normalise, before)))):
            may_inflect = self._has_prefixes and not place
            spans = [
                (token, *span)
                for span in spans
                for token in self._ending_at[span[0].start]
                if token.form == word or (may_inflect and word in self._steps_to(token.form))
            ]
        return spans
