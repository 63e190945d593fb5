"""Looks up the lexical entries and rules of a grammar by name, for `tfs show`, `tfs draw` and editors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from tfs.errors import Position
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.productions import Production
from tfs.structure.graph import Path
from tfs.structure.lists import make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.text.names import quote, spell

if TYPE_CHECKING:
    from tfs.grammar.lexicon.entries import Entry, ParadigmLexicon

_KINDS = {"phrase": "phrase rule", "lexical": "lexical rule", "start": "start symbol"}


class SignRule(FeatureStructure):
    """The structure of a phrase rule or a lexical rule, which a picture can divide into mother and daughters.

    The structure is the mother, with the list of its daughters at `daughters_path`. If that path is empty, the
    structure is the list of the mother and the daughters.
    """

    def __init__(self, structure: FeatureStructure, name: str, daughters_path: Path = ()) -> None:
        super().__init__(structure.signature, structure.graph, structure.origins)
        self.name, self.daughters_path = name, daughters_path


class Listing(NamedTuple):
    """An entry, a word form or a start symbol as its sign, or a rule as the list of its mother and daughters."""

    label: str
    position: Position | None
    structure: FeatureStructure


class Catalogue:
    """A statement counts once, even if it has several alternatives or belongs to several languages."""

    def __init__(self, grammars: Iterable[LanguageGrammar]) -> None:
        self._grammars = list(grammars)

    def _entries(self) -> Iterator[tuple[ParadigmLexicon, int, Entry]]:
        from tfs.grammar.lexicon.entries import ParadigmLexicon  # a grammar without words does without

        for grammar in self._grammars:
            if isinstance(lexicon := grammar.lexicon, ParadigmLexicon):
                yield from ((lexicon, number, entry) for number, entry in enumerate(lexicon.entries) if entry.position)

    def _rules(self) -> Iterator[Production]:
        for grammar in self._grammars:
            yield from (*grammar.phrase_rules, *grammar.lexical_rules, *grammar.starts)

    def count_entries(self) -> int:
        return len({entry.position for _, _, entry in self._entries()})

    def count_rules(self) -> int:
        return len({rule.position for rule in self._rules() if rule.kind != "start"})

    def names(self) -> set[str]:
        return {entry.name for _, _, entry in self._entries()} | {rule.name for rule in self._rules()}

    def named(self, name: str) -> list[Listing]:
        """Return the entries called `name`, each followed by its forms, and then the rules."""
        found: list[tuple[str, Entry | Production]] = []
        for lexicon, number, entry in self._entries():
            if entry.name == name:
                found += _with_forms(lexicon, number, entry)
        for rule in self._rules():
            if rule.name == name:
                found.append(
                    (f"{_KINDS[rule.kind]} {spell(name)}" + ": mother and daughters" * bool(rule.parts.daughters), rule)
                )
        listings = (
            Listing(label, item.position, _structure(self._grammars[0].signature, item)) for label, item in found
        )
        return list(dict.fromkeys(listings))


def _with_forms(lexicon: ParadigmLexicon, number: int, entry: Entry) -> Iterator[tuple[str, Entry | Production]]:
    label = f"{'guess' if entry.is_guess else 'word'} {spell(entry.name)}"
    if entry.pattern:
        yield f"{label}, spelt {quote(entry.pattern.text)}", entry
        return
    yield label, entry
    for form_number, form in enumerate(entry.forms):
        if (production := lexicon.production(number, form_number)) is not None:
            rank = f", weight {form.weight:g}" if form.weight else ""
            rank += ("" if form.generated else ", parse-only") + ("" if form.parsed else ", generate-only")
            yield f"form {quote(form.spelling)} of {spell(entry.name)}{rank}", production


def _structure(signature: Signature, item: Entry | Production) -> FeatureStructure:
    with signature.workspace() as workspace:
        parts = item.parts.at(workspace.copy_in(item.graph))
        is_rule = isinstance(item, Production) and parts.daughters
        graph = workspace.extract(make_list(workspace, [parts.mother, *parts.daughters]) if is_rule else parts.mother)
    assert graph is not None  # the whole graph has no forbidden cycle
    structure = FeatureStructure(signature, graph)
    return SignRule(structure, item.name) if is_rule else structure
