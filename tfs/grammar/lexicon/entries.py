"""The lexicon of a `.tfs` grammar: lexemes with the forms that their paradigms give.

Two indexes lead to the entries, one by the last token of each form for the parser, and one by predicate for the
generator. The sign of a form is built when the form is first used.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from tfs.cache.lazy_table import LazyDict, LazyTable
from tfs.errors import Position
from tfs.grammar.bags import BagSemantics
from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import Goal, Guess, Lattice, Lexicon, Token
from tfs.grammar.lexicon.name_rows import name_rows
from tfs.grammar.lexicon.orthography import Orthography, visible
from tfs.grammar.lexicon.patterns import Binding, Pattern
from tfs.grammar.productions import Parts, Production, freeze
from tfs.logic.defaults.filling import fill_entry
from tfs.structure.description import Builder, ClashError, Description
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.signature import Signature

_OTHER_CASE_WEIGHT = -0.5
_GUESSED_COMPOUND_WEIGHT = -1
"""The penalty for guessing at a word that can also be split into known parts."""
_WORD_AND_SPACE = re.compile(r"(\S+)\s*")


class Form(NamedTuple):
    """One inflected form of an entry. `terms` are those of the paradigm cells that lead to the form."""

    spelling: str
    terms: tuple[Description, ...] = ()
    weight: float = 0
    generated: bool = True
    parsed: bool = True


class Entry(NamedTuple):
    """A lexeme. If its spelling is a `pattern`, `parts.daughters` are the nodes of the pattern's variables."""

    name: str
    position: Position | None
    graph: bytes
    parts: Parts
    predicate: int | None
    """The predicate of the first relation. None for a semantically empty word."""
    forms: Sequence[Form]
    pattern: Pattern | None = None
    is_guess: bool = False
    doubtful: bool = False
    lexical_type: str = ""


class ParadigmLexicon(Lexicon):
    """Entries and their forms are referred to by number. A sign has its list of relations at `relations_path`."""

    def __init__(
        self, signature: Signature, entries: Sequence[Entry], orthography: Orthography, relations_path: Path | None
    ) -> None:
        self.entries = LazyTable(entries, 8)
        self._signature, self._orthography, self._relations_path = signature, orthography, relations_path
        self._semantics = BagSemantics(signature)
        self._patterns = [(entry, entry.pattern) for entry in entries if entry.pattern and entry.forms[0].parsed]
        by_last_token: dict[str, list[tuple[int, int]]] = {}
        self._by_predicate: dict[int | None, list[int]] = {}
        self._unspelt: list[tuple[int, int]] = []
        for number, entry in enumerate(entries):
            self._by_predicate.setdefault(entry.predicate, []).append(number)
            for form_number, form in enumerate(entry.forms):
                if not form.spelling:
                    self._unspelt.append((number, form_number))
                elif form.parsed and entry.pattern is None:
                    for token in orthography.normalise(form.spelling).split():  # the earlier tokens count as known
                        forms = by_last_token.setdefault(token, [])
                    forms.append((number, form_number))
        self._by_last_token = LazyDict(by_last_token)
        predicates = (predicate for predicate in self._by_predicate if predicate is not None and predicate < ATOM)
        self._predicate_index = LazyTable([signature.hierarchy.index(predicates)])
        self._productions: dict[tuple[int, int], Production | None] = {}
        self._realisers: dict[int, list[int]] = {}

    def production(self, number: int, form_number: int) -> Production | None:
        """Return one form of an entry, or None if the form's cell clashes with the entry."""
        key = number, form_number
        if key not in self._productions:
            entry = self.entries[number]
            # Productions are compared by identity, so all threads must take the first one that is stored.
            self._productions.setdefault(key, self._inflect(entry, entry.forms[form_number]))
        return self._productions[key]

    def lexical_type(self, name: str) -> str | None:
        return self._lexical_types.get(name)

    @cached_property
    def _lexical_types(self) -> dict[str, str]:
        return {entry.name: entry.lexical_type for entry in reversed(list(self.entries))}

    def empty_categories(self) -> list[Production]:
        """Return the forms that have no spelling."""
        return list(filter(None, [self.production(*numbers) for numbers in self._unspelt]))

    def _inflect(self, entry: Entry, form: Form, binding: Binding | None = None) -> Production | None:
        """Build a form. `binding` has the values for the variables of the entry's pattern."""
        with self._signature.workspace() as workspace:
            parts, builder = entry.parts.at(workspace.copy_in(entry.graph)), Builder(workspace)
            values = map(self._signature.atom, (binding or {}).values())
            if not all(map(workspace.narrow, parts.daughters, values)):
                return None
            try:
                for term in form.terms:
                    builder.build(term, {}, parts.mother)
            except ClashError:
                return None
            calls = [*parts.calls, *builder.calls]
            fill_entry(workspace, parts.mother, [node for call in calls for node in call.nodes])
            frozen = freeze(
                workspace, self._semantics.parts_of(workspace, parts.mother, (), calls, self._relations_path)
            )
        return frozen and Production(
            name=entry.name,
            kind="word",
            position=entry.position,
            graph=frozen[0],
            parts=frozen[1],
            weight=form.weight,
            words=tuple(form.spelling.split()),
            lexical_type=entry.lexical_type,
            generated=form.generated,
            parsed=form.parsed,
            doubtful=entry.doubtful,
        )

    # ---- for the parser

    def knows(self, form: str, written: str) -> bool:
        """Tell whether a normalised token occurs in a listed form, or the token as written matches a word's pattern."""
        if form in self._by_last_token:
            return True
        patterns = (pattern for entry, pattern in self._patterns if not entry.is_guess)
        return bool(written) and any(pattern.match(visible(written)) is not None for pattern in patterns)

    def is_lower_case(self, form: str) -> bool:
        """Tell whether a normalised token is a listed form, and no entry spells that form with a capital."""
        spellings = [self.entries[number].forms[cell].spelling for number, cell in self._by_last_token.get(form, ())]
        return bool(spellings) and not any(spelling[0].isupper() for spelling in spellings if " " not in spelling)

    def forms(self) -> Iterable[str]:
        return self._by_last_token

    def case_penalty(self, listed: str, written: str) -> float:
        return _OTHER_CASE_WEIGHT if listed[:1].isupper() != written[:1].isupper() else 0

    def ending_in(self, form: str) -> Iterable[Production]:
        return filter(None, [self.production(*numbers) for numbers in self._by_last_token.get(form, ())])

    def matching(self, workspace: Workspace, lattice: Lattice, token: Token) -> Iterable[Production]:
        return self._by_pattern(self._spelling(lattice, token), False) if self._patterns else ()

    def guesses(self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation]) -> Iterator[Guess]:
        """Try the `guess` statements on each unknown token, and on each known one that may be part of a name."""
        if not self._patterns:
            return
        unknown = lattice.uncovered(word for word in words if not word.tokens[0].is_compound_part)
        compounds = {(token.first, token.last) for token in lattice.tokens if token.is_compound_part}
        normalise, titles = self._orthography.normalise, self._orthography.titles
        after_title = {word.end() for word in _WORD_AND_SPACE.finditer(lattice.text) if normalise(word[1]) in titles}
        rows, name_parts = (
            name_rows(lattice, self._orthography, self._initials, compounds),
            self._orthography.name_parts,
        )
        in_names = {span for row in rows for span in row}
        # Doubtful guesses for each word of a long name would only multiply the parses.
        surely_names = {span for row in rows if len(row) > 2 or unknown.issuperset(row) for span in row} - compounds
        for token in lattice.tokens:
            span, written = (token.first, token.last), lattice.text[token.first : token.last]
            if span in unknown:
                if not token.is_compound_part:
                    weight = _GUESSED_COMPOUND_WEIGHT * (span in compounds)
                    found = self._guessed(lattice, token)
                    if span in surely_names:
                        found = [entry for entry in found if not entry.doubtful] or found
                    yield from (Guess(entry, token, "unknown", weight) for entry in found)
            elif token.first in after_title and written[0].isupper() and normalise(written) == token.form:
                yield from (Guess(entry, token, "name") for entry in self._guessed(lattice, token))
            elif span in in_names and normalise(written) == token.form:
                parts = self._by_pattern(visible(written), True)
                yield from (Guess(entry, token, "name") for entry in parts if entry.name in name_parts)

    def _initials(self, written: str) -> list[str]:
        """Return the initial letters with which the entries spell a token."""
        forms = self._by_last_token.get(self._orthography.normalise(written), ())
        return [self.entries[number].forms[cell].spelling.split()[-1][0] for number, cell in forms]

    def _guessed(self, lattice: Lattice, token: Token) -> list[Production]:
        """Return the guesses for a token. If the text's capitals carry no information, try lower case as well."""
        spelling = self._spelling(lattice, token)
        found = list(self._by_pattern(spelling, True))
        if lattice.is_recased:
            names = {entry.name for entry in found}
            found += [entry for entry in self._by_pattern(spelling.lower(), True) if entry.name not in names]
        return [entry for entry in found if entry.name not in self._orthography.name_parts]

    def _spelling(self, lattice: Lattice, token: Token) -> str:
        """Return a token as it is written or, if the tokenizer has split it off or rewritten it, its form."""
        written = lattice.text[token.first : token.last]
        return visible(written) if self._orthography.normalise(written) == token.form else token.form

    def _by_pattern(self, spelling: str, is_guess: bool) -> Iterator[Production]:
        for entry, pattern in self._patterns:
            binding = pattern.match(spelling) if entry.is_guess == is_guess else None
            if binding is not None:
                yield from filter(None, [self._inflect(entry, entry.forms[0]._replace(spelling=spelling), binding)])

    # ---- for the generator

    def realising(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        predicate, subsumes = workspace.type_of(relation), workspace.type_subsumes
        if predicate not in self._realisers and predicate < ATOM:
            others = self._predicate_index[0].overlapping(predicate)
            related = [other for other in others if subsumes(predicate, other) or subsumes(other, predicate)]
            self._realisers[predicate] = sorted(number for other in related for number in self._by_predicate[other])
        found: list[Production] = []
        for number in self._realisers.get(predicate, ()):
            entry, mark = self.entries[number], workspace.mark()
            base = workspace.copy_in(entry.graph)
            if workspace.unify(base + entry.parts.relations[0], relation):
                values = [self._signature.value_of(workspace.type_of(base + node)) for node in entry.parts.daughters]
                found += self._spelt(entry, entry.pattern, values) if entry.pattern else self._generated_forms(number)
            workspace.undo(mark)
        return found

    def _generated_forms(self, number: int) -> Iterable[Production]:
        forms = enumerate(self.entries[number].forms)
        return filter(None, [self.production(number, form_number) for form_number, form in forms if form.generated])

    def _spelt(self, entry: Entry, pattern: Pattern, values: Sequence[str | int | None]) -> Iterable[Production]:
        """Return the form of an entry with a pattern, if the input gives each variable a value that it can spell."""
        binding = {name: value for name, value in zip(pattern.variables, values, strict=True) if value is not None}
        if len(binding) < len(values) or not entry.forms[0].generated:
            return ()
        spelling = pattern.fill(binding)
        if not spelling.strip() or pattern.match(spelling) is None:
            return ()
        return filter(None, [self._inflect(entry, entry.forms[0]._replace(spelling=spelling), binding)])

    def empty_words(self, workspace: Workspace, goal: Goal) -> Iterable[tuple[Production, Sequence[bytes]]]:
        return [(form, ()) for form in self._empty_words]

    @cached_property
    def _empty_words(self) -> list[Production]:
        numbers = [number for number in self._by_predicate.get(None, ()) if self.entries[number].pattern is None]
        return [form for number in numbers for form in self._generated_forms(number)]
