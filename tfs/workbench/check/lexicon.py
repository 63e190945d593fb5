"""The relations that the words and phrase rules of a language can express."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from operator import attrgetter
from typing import TYPE_CHECKING

from tfs.errors import Position
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.entries import ParadigmLexicon
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.description import TYPE
from tfs.structure.graph import decode
from tfs.structure.kernel import ATOM, Workspace

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

Contribution = tuple[bytes, int, Position | None]
"""The graph of an entry or a rule, the offset of one of its relations, and its position in the files."""


class RealisableRelations:
    """The relations that a language's words and rules contribute, indexed by predicate."""

    def __init__(self, syntax: LanguageGrammar, words: ParadigmLexicon, generating: bool) -> None:
        self.syntax = syntax
        self.contributions: dict[int, list[Contribution]] = defaultdict(list)
        is_used = attrgetter("generated" if generating else "parsed")
        entries = [entry for entry in words.entries if any(map(is_used, entry.forms))]
        starts = syntax.generation_starts if generating else syntax.starts
        rules = list(filter(is_used, (*syntax.lexical_rules, *syntax.phrase_rules, *starts)))
        signs = [(entry.graph, entry.parts, entry.position) for entry in entries]
        for graph, parts, position in (*signs, *((rule.graph, rule.parts, rule.position) for rule in rules)):
            cells = memoryview(graph).cast("i")
            for offset in parts.relations:
                self.contributions[cells[offset]].append((graph, offset, position))
        # A form may add a relation. Building all forms is slow, so every type in a paradigm is taken as realisable.
        terms = {term for entry in entries for form in entry.forms for term in form.terms}
        self._inflected = {step[2] for term in terms for step in term.steps if step[0] == TYPE}
        self._index = syntax.signature.hierarchy.index(key for key in self.contributions if key < ATOM)

    @classmethod
    def of(cls, grammar: Grammar, language: str | None, generating: bool) -> RealisableRelations | None:
        """Return the index for a language, or None if the language has no words or no start symbol."""
        hierarchy = grammar.hierarchy
        for name in (language, None):  # words outside every language count if one has a predicate of this language
            syntax = grammar.internal.languages.get(name)
            if syntax is not None and syntax.starts and isinstance(syntax.lexicon, ParadigmLexicon):
                found = cls(syntax, syntax.lexicon, generating)
                language_type = TOP if language is None else hierarchy.languages.get(language, BOTTOM)
                if name is not None or any(
                    key < ATOM and hierarchy.subsumes(language_type, key) for key in found.contributions
                ):
                    return found
        return None

    @property
    def predicates(self) -> set[int]:
        """The predicates that the words, their forms and the rules can have."""
        return self._inflected.union(self.contributions)

    def candidates(self, workspace: Workspace, predicate: int) -> Iterator[Contribution]:
        """Yield the contributions with this predicate, a supertype or a subtype, as the generator finds them."""
        yield from self.contributions.get(predicate, ())
        for key in self._index.overlapping(predicate):
            if key != predicate and workspace.meet(key, predicate) in (key, predicate):
                yield from self.contributions[key]

    def realises(self, workspace: Workspace, relation: int) -> bool:
        """Return whether some word or rule contributes a relation that unifies with this one."""
        predicate, mark = workspace.type_of(relation), workspace.mark()
        for graph, offset, _ in self.candidates(workspace, predicate):
            fits = workspace.unify(workspace.copy_in(graph) + offset, relation)
            workspace.undo(mark)
            if fits:
                return True
        return predicate in self._inflected

    def can_yield(self, workspace: Workspace, relation: int, features: Collection[int]) -> bool:
        """Return whether a parse could give `features` these values. Context cannot refine an entry's unshared node."""
        mark = workspace.mark()
        for graph, offset, _ in self.candidates(workspace, workspace.type_of(relation)):
            uses = Counter(value for node in decode(graph).values() for value in node.arcs.values())
            base = workspace.copy_in(graph)
            values = (workspace.value(base + offset, feature) for feature in features)
            unlinked = {value: workspace.type_of(value) for value in values if uses[value - base] == 1}
            fits = workspace.unify(base + offset, relation)
            fits = fits and all(workspace.type_of(value) == type_ for value, type_ in unlinked.items())
            workspace.undo(mark)
            if fits:
                return True
        return False
