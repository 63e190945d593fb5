"""The entries and rules of a grammar by name, for people to look at."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tfs.errors import Position
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.entries import Entry, ParadigmLexicon
from tfs.grammar.productions import Production
from tfs.structure.lists import make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.text.names import quote, spell

_KINDS = {"phrase": "phrase rule", "lexical": "lexical rule", "start": "start symbol"}


class Listing(NamedTuple):
    """An entry, one of its forms or a start symbol as its sign; a rule as the list of its mother and daughters."""

    label: str
    position: Position | None
    structure: FeatureStructure


class Catalogue:
    """What several languages share, and the alternatives of one statement, count once."""

    def __init__(self, grammars: Iterable[LanguageGrammar]) -> None:
        self._grammars = list(grammars)

    def _entries(self) -> Iterator[tuple[LanguageGrammar, ParadigmLexicon, Entry]]:
        for grammar in self._grammars:
            if isinstance(words := grammar.lexicon, ParadigmLexicon):
                yield from ((grammar, words, entry) for entry in words.entries if entry.position is not None)

    def _rules(self) -> Iterator[tuple[LanguageGrammar, Production]]:
        for grammar in self._grammars:
            yield from ((grammar, rule) for rule in (*grammar.phrase_rules, *grammar.lexical_rules, *grammar.starts))

    def count_entries(self) -> int:
        return len({entry.position for _, _, entry in self._entries()})

    def count_rules(self) -> int:
        return len({rule.position for _, rule in self._rules() if rule.kind != "start"})

    def names(self) -> set[str]:
        return {entry.name for _, _, entry in self._entries()} | {rule.name for _, rule in self._rules()}

    def named(self, name: str) -> list[Listing]:
        """The entries of a name, each followed by its forms, and then the rules."""
        found: list[Listing] = []
        for grammar, words, entry in self._entries():
            if entry.name == name:
                found += _with_forms(grammar.signature, words, entry)
        for grammar, rule in self._rules():
            if rule.name == name:
                label = f"{_KINDS[rule.kind]} {spell(name)}" + (": mother and daughters" * bool(rule.parts.daughters))
                structure = _structure(grammar.signature, rule.graph, rule.parts.mother, *rule.parts.daughters)
                found.append(Listing(label, rule.position, structure))
        return list(dict.fromkeys(found))


def _with_forms(signature: Signature, words: ParadigmLexicon, entry: Entry) -> Iterator[Listing]:
    spelling = f", spelt {quote(entry.pattern.text)}" if entry.pattern else ""
    label = f"{'guess' if entry.is_guess else 'word'} {spell(entry.name)}{spelling}"
    yield Listing(label, entry.position, _structure(signature, entry.graph, entry.parts.mother))
    for number, form in enumerate(() if entry.pattern else entry.forms):
        if (production := words.production(entry, number)) is not None:
            rank = f", weight {form.weight:g}" if form.weight else ""
            rank += ("" if form.generated else ", parse-only") + ("" if form.parsed else ", generate-only")
            sign = _structure(signature, production.graph, production.parts.mother)
            yield Listing(f"form {quote(form.spelling)} of {spell(entry.name)}{rank}", entry.position, sign)


def _structure(signature: Signature, graph: bytes, *offsets: int) -> FeatureStructure:
    with signature.workspace() as workspace:
        base = workspace.copy_in(graph)
        nodes = [base + offset for offset in offsets]
        found = workspace.extract(nodes[0] if len(nodes) == 1 else make_list(workspace, nodes))
    assert found is not None  # the whole graph has no forbidden cycle
    return FeatureStructure(signature, found)
