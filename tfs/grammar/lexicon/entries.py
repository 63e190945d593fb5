"""The lexicon of a `.tfs` grammar. Only the spellings are listed in advance; a form's sign is built on first use."""

from __future__ import annotations

import re
from collections import UserDict, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs

from tfs.errors import Position
from tfs.grammar.bags import BagSemantics
from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import Goal, Guess, Lattice, Lexicon, Token
from tfs.grammar.lexicon.orthography import Orthography, visible
from tfs.grammar.lexicon.patterns import Binding, Pattern
from tfs.grammar.productions import Parts, Production, freeze
from tfs.hierarchy.base import TypeIndex
from tfs.structure.description import TYPE, Builder, ClashError, Description, Tags
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.signature import Signature

_OTHER_CASE = -0.5
_GUESSED_COMPOUND_WEIGHT = -1
"""The penalty for guessing at a word that can also be split into known parts."""
_WORD_AND_SPACE = re.compile(r"(\S+)\s*")


class Form(NamedTuple):
    """A cell of a paradigm as one entry fills it. Each term has the values of the variables in its strings."""

    spelling: str
    terms: tuple[tuple[Description, Binding], ...] = ()
    weight: float = 0
    generated: bool = True
    parsed: bool = True

    def ranked(self, weight: float, generated: bool, parsed: bool) -> Form:
        """This form under a further `weight`, `parse-only` or `generate-only`."""
        return Form(
            self.spelling, self.terms, self.weight + weight, self.generated and generated, self.parsed and parsed
        )


@attrs.frozen(eq=False, kw_only=True)
class Entry:
    """A lexeme. If it has a `pattern`, the daughters of `parts` are the nodes of the pattern's variables."""

    name: str
    position: Position | None
    graph: bytes
    parts: Parts
    key: int | None
    """The predicate of its first relation, if it has one."""
    forms: Sequence[Form]
    pattern: Pattern | None = None
    is_guess: bool = False
    doubtful: bool = False


def fill_in(signature: Signature, description: Description, binding: Binding) -> Description:
    """A description with the values of some variables in its strings."""
    steps = list(description.steps)
    for number, (kind, node, what, other, offset) in enumerate(steps):
        if kind == TYPE and what >= ATOM and isinstance(text := signature.value_of(what), str) and "{" in text:
            for name, value in binding.items():
                text = text.replace(f"{{{name}}}", str(value))
            steps[number] = kind, node, signature.atom(text), other, offset
    return attrs.evolve(description, steps=tuple(steps))


class ParadigmLexicon(Lexicon):
    def __init__(
        self, signature: Signature, entries: Sequence[Entry], orthography: Orthography, relations_path: Path | None
    ) -> None:
        self.entries = entries
        self._signature, self._orthography, self._relations_path = signature, orthography, relations_path
        self._semantics = BagSemantics(signature)
        self._patterns = [entry for entry in entries if entry.pattern is not None and entry.forms[0].parsed]
        self._productions: dict[tuple[Entry, int], Production | None] = {}
        self._ending_in: dict[str, list[Production]] = {}
        self._realisers: dict[int, list[Entry]] = {}

    def build_indices(self) -> None:
        _ = self._by_last_token, self._by_key

    # ---- forms

    def production(self, entry: Entry, number: int) -> Production | None:
        """A form of an entry. None if the entry rules that cell out."""
        if (entry, number) not in self._productions:
            with self._signature.workspace() as workspace:
                parts = entry.parts.at(workspace.copy_in(entry.graph))
                found = self._inflect(workspace, entry, parts, entry.forms[number])
            self._productions.setdefault((entry, number), found)  # compared by identity, so all threads take the first
        return self._productions[entry, number]

    def _inflect(self, workspace: Workspace, entry: Entry, parts: Parts, form: Form) -> Production | None:
        builder = Builder(workspace)
        try:
            for description, binding in form.terms:
                tags: Tags = {}
                builder.build(fill_in(self._signature, description, binding), tags, parts.mother)
        except ClashError:
            return None
        parts = self._semantics.parts_of(
            workspace, parts.mother, (), [*parts.calls, *builder.calls], self._relations_path
        )
        found = freeze(workspace, parts)
        return found and Production(
            name=entry.name,
            kind="word",
            position=entry.position,
            graph=found[0],
            parts=found[1],
            weight=form.weight,
            words=tuple(form.spelling.split()),
            generated=form.generated,
            doubtful=entry.doubtful,
        )

    def _all_forms(self, entries: Iterable[Entry]) -> Iterator[Production]:
        for entry in entries:
            for number, form in enumerate(entry.forms):
                if form.generated and (production := self.production(entry, number)) is not None:
                    yield production

    def _instance(self, entry: Entry, binding: Binding, spelling: str) -> Production | None:
        """The form of an entry with a pattern, for some values of its variables."""
        with self._signature.workspace() as workspace:
            parts = entry.parts.at(workspace.copy_in(entry.graph))
            values = zip(parts.daughters, binding.values(), strict=True)
            if not all(workspace.narrow(node, self._signature.atom(value)) for node, value in values):
                return None
            return self._inflect(workspace, entry, parts, entry.forms[0]._replace(spelling=spelling))

    # ---- for the parser

    @cached_property
    def _by_last_token(self) -> Mapping[str, list[tuple[Entry, int]]]:
        """Tokens that only begin a longer form are listed too, with nothing."""
        table: dict[str, list[tuple[Entry, int]]] = {}
        for entry in self.entries:
            for number, form in enumerate(entry.forms if entry.pattern is None else ()):
                if not form.parsed:
                    continue
                *before, last = self._orthography.normalise(form.spelling).split()
                table.setdefault(last, []).append((entry, number))
                for token in before:
                    table.setdefault(token, [])
        return UserDict(table)  # which the cache leaves packed for a language that is only generated

    def knows(self, form: str, written: str) -> bool:
        if form in self._by_last_token:
            return True
        patterns = [entry.pattern for entry in self._patterns if entry.pattern and not entry.is_guess]
        return bool(written) and any(pattern.match(visible(written)) is not None for pattern in patterns)

    def forms(self) -> Iterable[str]:
        return self._by_last_token

    def case_penalty(self, listed: str, written: str) -> float:
        return _OTHER_CASE if listed[:1].isupper() != written[:1].isupper() else 0

    def ending_in(self, form: str) -> Iterable[Production]:
        if form not in self._ending_in and form in self._by_last_token:
            self._ending_in[form] = list(filter(None, [self.production(*one) for one in self._by_last_token[form]]))
        return self._ending_in.get(form, ())

    def matching(self, workspace: Workspace, lattice: Lattice, token: Token) -> Iterable[Production]:
        return self._by_pattern(self._spelling(lattice, token), False) if self._patterns else ()

    def guesses(self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation]) -> Iterator[Guess]:
        """Try the `guess` statements on each unknown token, and on each capitalised token after a title."""
        unknown = lattice.uncovered(word for word in words if not word.tokens[0].is_compound_part)
        compounds = {(token.first, token.last) for token in lattice.tokens if token.is_compound_part}
        normalise, titles = self._orthography.normalise, self._orthography.titles
        after_title = {word.end() for word in _WORD_AND_SPACE.finditer(lattice.text) if normalise(word[1]) in titles}
        for token in lattice.tokens:
            span, written = (token.first, token.last), lattice.text[token.first : token.last]
            if span in unknown:
                if not token.is_compound_part:
                    weight = _GUESSED_COMPOUND_WEIGHT * (span in compounds)
                    yield from (Guess(entry, token, "unknown", weight) for entry in self._guessed(lattice, token))
            elif token.first in after_title and written[0].isupper() and normalise(written) == token.form:
                yield from (Guess(entry, token, "name") for entry in self._guessed(lattice, token))

    def _guessed(self, lattice: Lattice, token: Token) -> list[Production]:
        """Return the guesses for a token. If the text's capitals carry no information, try lower case as well."""
        spelling = self._spelling(lattice, token)
        found = list(self._by_pattern(spelling, True))
        if lattice.is_recased:
            names = {entry.name for entry in found}
            found += [entry for entry in self._by_pattern(spelling.lower(), True) if entry.name not in names]
        return found

    def _spelling(self, lattice: Lattice, token: Token) -> str:
        """Return a token as it is written or, if the tokenizer has split it off or rewritten it, its form."""
        written = lattice.text[token.first : token.last]
        return written if written == token.form or self._orthography.normalise(written) == token.form else token.form

    def _by_pattern(self, text: str, is_guess: bool) -> Iterator[Production]:
        text = visible(text)
        for entry in self._patterns:
            binding = entry.pattern.match(text) if entry.pattern and entry.is_guess == is_guess else None
            if binding is not None and (production := self._instance(entry, binding, text)) is not None:
                yield production

    # ---- for the generator

    @cached_property
    def _by_key(self) -> tuple[dict[int | None, list[tuple[int, Entry]]], TypeIndex]:
        table: dict[int | None, list[tuple[int, Entry]]] = defaultdict(list)
        for number, entry in enumerate(self.entries):
            table[entry.key].append((number, entry))
        return dict(table), self._signature.hierarchy.index(key for key in table if key is not None and key < ATOM)

    def realising(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        predicate = workspace.type_of(relation)
        if predicate not in self._realisers and predicate < ATOM:
            table, index = self._by_key
            keys = [
                key
                for key in index.overlapping(predicate)
                if workspace.type_subsumes(predicate, key) or workspace.type_subsumes(key, predicate)
            ]
            self._realisers[predicate] = [entry for _, entry in sorted(pair for key in keys for pair in table[key])]
        found: list[Production] = []
        for entry in self._realisers.get(predicate, ()):
            mark = workspace.mark()
            base = workspace.copy_in(entry.graph)
            if workspace.unify(base + entry.parts.relations[0], relation):
                values = [self._signature.value_of(workspace.type_of(base + node)) for node in entry.parts.daughters]
                found += (
                    self._all_forms([entry]) if entry.pattern is None else self._spelt(entry, entry.pattern, values)
                )
            workspace.undo(mark)
        return found

    def _spelt(self, entry: Entry, pattern: Pattern, values: Sequence[str | int | None]) -> list[Production]:
        binding = {name: value for name, value in zip(pattern.variables, values, strict=True) if value is not None}
        if len(binding) < len(values) or not entry.forms[0].generated:
            return []
        spelling = pattern.fill(binding)
        production = (
            self._instance(entry, binding, spelling)
            if spelling.strip() and pattern.match(spelling) is not None
            else None
        )
        return [production] if production else []

    def empty_words(self, workspace: Workspace, goal: Goal) -> Iterable[Production]:
        return self._empty_words

    @cached_property
    def _empty_words(self) -> list[Production]:
        return list(self._all_forms(entry for _, entry in self._by_key[0].get(None, ()) if entry.pattern is None))
