"""The relations that the words and rules of a language can say."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from tfs.errors import Position
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.entries import ParadigmLexicon
from tfs.hierarchy.base import BOTTOM
from tfs.structure.description import TYPE
from tfs.structure.graph import decode
from tfs.structure.kernel import ATOM, Workspace

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

Saying = tuple[bytes, int, Position | None]
"""The graph of an entry or a rule, the offset of one of its relations, and where it is written."""


class Sayable:
    """An index by predicate. A language without a start symbol has none."""

    def __init__(self, syntax: LanguageGrammar, words: ParadigmLexicon, generating: bool) -> None:
        self.syntax = syntax
        self.sayings: dict[int, list[Saying]] = defaultdict(list)
        entries = [
            one for one in words.entries if any(form.generated if generating else form.parsed for form in one.forms)
        ]
        rules = [
            *syntax.lexical_rules,
            *syntax.phrase_rules,
            *(syntax.generation_starts if generating else syntax.starts),
        ]
        sayers = [(one.graph, one.parts, one.position) for one in entries]
        sayers += [
            (one.graph, one.parts, one.position) for one in rules if (one.generated if generating else one.parsed)
        ]
        for graph, parts, position in sayers:
            cells = memoryview(graph).cast("i")
            for offset in parts.relations:
                self.sayings[cells[offset]].append((graph, offset, position))
        # A cell of a paradigm may add a relation. Building every form would take long, so any type in one counts.
        terms = {term for entry in entries for form in entry.forms for term, _ in form.terms}
        self._inflected = {step[2] for term in terms for step in term.steps if step[0] == TYPE}
        self._index = syntax.signature.hierarchy.index(one for one in self.sayings if one < ATOM)

    @classmethod
    def of(cls, grammar: Grammar, language: str, generating: bool) -> Sayable | None:
        """A grammar outside every language is that of the languages whose predicates it says."""
        hierarchy = grammar.hierarchy
        for name in (language, None):
            syntax = grammar.internal.languages.get(name)
            if syntax is not None and syntax.starts and isinstance(syntax.lexicon, ParadigmLexicon):
                found, whole = cls(syntax, syntax.lexicon, generating), hierarchy.languages.get(language, BOTTOM)
                if name is not None or any(one < ATOM and hierarchy.subsumes(whole, one) for one in found.sayings):
                    return found
        return None

    def is_inflection(self, predicate: int) -> bool:
        return predicate in self._inflected

    def candidates(self, workspace: Workspace, predicate: int) -> Iterator[Saying]:
        """What says this predicate, one above it or one below it, as the generator looks words up."""
        yield from self.sayings.get(predicate, ())
        for key in self._index.overlapping(predicate):
            if key != predicate and (
                workspace.type_subsumes(key, predicate) or workspace.type_subsumes(predicate, key)
            ):
                yield from self.sayings[key]

    def says(self, workspace: Workspace, relation: int) -> bool:
        """Whether some word or rule has a relation that unifies with this one."""
        predicate, mark = workspace.type_of(relation), workspace.mark()
        for graph, offset, _ in self.candidates(workspace, predicate):
            fits = workspace.unify(workspace.copy_in(graph) + offset, relation)
            workspace.undo(mark)
            if fits:
                return True
        return self.is_inflection(predicate)

    def can_yield(self, workspace: Workspace, relation: int, features: Collection[int]) -> bool:
        """Whether a parse could say this much of some features: a role that its word links to nothing stays open."""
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
