"""The lexicon of a TDL grammar. Entries are indexed from their descriptions, and expanded when they are first used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError
from tfs.grammar.interface import Detokenizer, Goal, Guess, Lattice, Lexicon, Token, Tokenizer
from tfs.grammar.productions import Parts, Production, freeze
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.vpm import name_of
from tfs.structure.description import ARC, TYPE, Step
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import FIRST, REST
from tfs.tdl.reading.faults import needed, stand_in
from tfs.tdl.reading.reader import shape_at, unescape
from tfs.tdl.reading.writing import PostGenerationMapping
from tfs.tdl.runtime.generics import Generics
from tfs.tdl.runtime.mrs import MrsCodec, normalise
from tfs.tdl.runtime.repp import Repp
from tfs.tdl.runtime.tokens import TokenMapping
from tfs.tdl.runtime.triggers import Triggers
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.grammar.derivation import Derivation
    from tfs.tdl.reading.model import Instance, TdlModel

_FAULTY = -1
"""In place of a predicate, the key of the entries that are known to be faulty."""
_GENERIC = -0.5
"""A generic entry counts against a reading more than its rules do, and less than a later root."""


class _Key(NamedTuple):
    """What one relation of an entry is known to have."""

    predicate: int
    constant: int


class _Tokenizer(Tokenizer):
    """Tokenizes by REPP, and then by the token mapping rules if the grammar has any."""

    def __init__(self, repp: Repp, mapping: TokenMapping | None) -> None:
        self._repp, self._mapping = repp, mapping

    def tokenize(self, text: str) -> Lattice:
        words = self._repp.tokenize(text)
        if self._mapping:
            return self._mapping.lattice(text, words)
        tokens = [Token(n, n + 1, self.normalise(form), first, last) for n, (form, first, last) in enumerate(words)]
        return Lattice(text, tokens, len(tokens))


class _Detokenizer(Detokenizer):
    """Applies the post-generation mapping rules, such as the one that chooses between "a" and "an"."""

    def __init__(self, mapping: PostGenerationMapping) -> None:
        self._mapping = mapping

    def finish(self, workspace: Workspace, words: Sequence[Derivation], text: str) -> str:
        return self.join(self._mapping.tokens(workspace, words)) if self._mapping.rules else text


class TdlLexicon(Lexicon):
    inflects_matches = True

    def __init__(self, model: TdlModel, codec: MrsCodec, ungenerated: Collection[str]) -> None:
        self._model, self._geometry, self._ungenerated = model, codec.geometry, ungenerated
        self._signature, self._codec = model.signature, codec
        self.entries = [instance for instance in model.instances if instance.status == "lex-entry"]
        self._triggers = Triggers(model, codec)
        self._generics, self._writing = Generics(model, self._expand), PostGenerationMapping(model)
        self._repp = Repp(model)
        self._mapping = TokenMapping(model, self._generic_entries) if model.config.is_on("token-mapping") else None
        self.tokenizer = _Tokenizer(self._repp, self._mapping)
        self.detokenizer = _Detokenizer(self._writing)
        self._productions: dict[int, Production] = {}
        self._faulty: dict[int, set[str] | None] = {}
        """The possible predicates of the faulty entries that indexing has met."""

    def production(self, number: int) -> Production:
        """An entry, expanded, or its stand-in if it has a fault."""
        # Productions are compared by identity, so all threads take the first.
        return self._productions.get(number) or self._productions.setdefault(number, self._expand(self.entries[number]))

    def _expand(self, entry: Instance) -> Production:
        geometry = self._geometry
        graph, fault = self._model.expand_or_stand_in(entry, "entry")
        with self._signature.workspace() as workspace:
            sign = workspace.copy_in(graph)
            strings = [workspace.type_of(node) for node in geometry.members(workspace, sign, geometry.orthography)]
            found = freeze(workspace, Parts(sign) if fault else geometry.parts(workspace, sign, ()))
        assert found is not None  # a part of an acyclic structure is acyclic
        words = tuple([name_of(self._signature, one) for one in strings]) if min(strings, default=0) >= ATOM else ()
        if not words and not fault and entry.status == "lex-entry":
            message = f"{entry.name} has no list of strings at orth-path, so it has no spelling"
            fault = needed("entry", entry.name, entry.position, [Diagnostic(message, entry.position)])
        return Production(
            name=entry.name,
            kind="word",
            position=entry.position,
            graph=found[0],
            parts=Parts(found[1].mother) if fault else found[1],
            words=words,
            generated=fold(entry.name) not in self._ungenerated,
            fault=fault,
        )

    def _expanded(self, numbers: Iterable[int]) -> list[Production]:
        return list(map(self.production, numbers))

    # ---- for the parser

    def _generic_entries(self) -> list[Production]:
        entries = (self._expand(one) for one in self._model.instances if one.status == "generic-lex-entry")
        return [evolve(entry, weight=_GENERIC) for entry in entries]

    def with_tokens(self, workspace: Workspace, entry: Production, tokens: Sequence[Token]) -> Production | None:
        return self._mapping.instantiate(workspace, entry, tokens) if self._mapping and not entry.fault else entry

    def matching(self, workspace: Workspace, lattice: Lattice, token: Token) -> Iterable[Production]:
        return self._mapping.generic(workspace, token) if self._mapping else ()

    def guesses(self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation]) -> Iterable[Guess]:
        found = self._mapping.guesses(workspace, lattice, words, self._repp) if self._mapping else ()
        return [Guess(entry, token, "generic") for entry, token in found]

    def filter(self, workspace: Workspace, words: list[Derivation], lattice: Lattice) -> list[Derivation]:
        return self._mapping.filter(workspace, words, lattice.final) if self._mapping else words

    def _last_word(self, steps: Sequence[Step]) -> str | None:
        """The end of the spelling, if the description itself gives it as a closed list."""
        arcs = {(node, what): other for kind, node, what, other, _ in steps if kind == ARC}
        types = {node: what for kind, node, what, _, _ in steps if kind == TYPE}
        cell, word = 0, 0
        for feature in self._geometry.orthography:
            cell = arcs.get((cell, feature), -1)
        while (cell, FIRST) in arcs:
            word, cell = types.get(arcs[cell, FIRST], 0), arcs.get((cell, REST), -1)
        is_closed = types.get(cell) == self._signature.hierarchy.null
        return name_of(self._signature, word) if word >= ATOM and is_closed else None

    def _skim_last_word(self, entry: Instance, frames: dict[tuple[str, ...], int]) -> str | None:
        """Most entries differ from an earlier one only in their strings. `frames` says which is the last word."""
        start = entry.places[0] if len(entry.places) == 1 else None
        shape = start and shape_at(start.source, start.offset)
        if shape and shape.frame in frames:
            return unescape(shape.strings[frames[shape.frame]])
        steps = entry.steps()
        word = self._last_word(steps)
        if shape and word is not None and steps[-1][4] < shape.end:
            strings = list(map(unescape, shape.strings))
            if strings.count(word) == 1:
                frames[shape.frame] = strings.index(word)
        return word

    @loaded_on_first_use
    def _by_last_word(self) -> dict[str | None, list[int]]:
        """Under None are the faulty entries that could have any spelling."""
        table: dict[str | None, list[int]] = defaultdict(list)
        frames: dict[tuple[str, ...], int] = {}
        for number, entry in enumerate(self.entries):
            word = self._skim_last_word(entry, frames)
            for one in self._possible_last_words(number) if word is None else (word,):
                table[None if one is None else fold(one)].append(number)
        return dict(table)

    def _possible_last_words(self, number: int) -> Iterable[str | None]:
        """For an entry whose own text does not give its spelling in the usual way. None stands for any word."""
        entry = self.entries[number]
        if words := self.production(number).words:
            return words[-1:]
        strings = entry.strings()
        words_in_text = [string for string in strings if normalise(string) == string.lower()]
        return strings if words_in_text or self._model.expand(entry) else [None]

    def ending_in(self, form: str) -> Iterable[Production]:
        table = self._by_last_word
        return self._expanded([*table.get(form, ()), *table.get(None, ())])

    # ---- for the generator

    def _keys(self, workspace: Workspace, number: int, lexical_types: dict[int, int]) -> list[_Key] | None:
        """The relations of an entry, or None if it turns out to be faulty.

        The entry's description is laid over the constraint of its type, without unifying.
        """
        try:
            geometry, steps = self._geometry, self.entries[number].description.steps
        except GrammarError:
            return None
        type_ = next((what for kind, node, what, _, _ in steps if kind == TYPE and node == 0), 0)
        if type_ not in lexical_types:
            lexical_types[type_] = workspace.create(type_)
        if lexical_types[type_] < 0:
            return None
        relations, is_closed = geometry.cells(workspace, lexical_types[type_], geometry.word_relations)
        nodes, own = {0: lexical_types[type_]}, {}
        for kind, node, what, other, _ in steps if is_closed else ():
            if kind == ARC and nodes.get(node, -1) >= 0:
                nodes[other] = workspace.value(nodes[node], what)
            elif kind == TYPE and nodes.get(node, -1) >= 0:
                own[nodes[node]] = what
        mark = workspace.mark()
        if not is_closed:
            if (production := self.production(number)).fault:
                return None
            relations = production.parts.at(workspace.copy_in(production.graph)).relations

        def type_at(relation: int, feature: int) -> int:
            node = workspace.value(relation, feature)
            return 0 if node < 0 else workspace.meet(workspace.type_of(node), own.get(node, 0))

        keys = [_Key(type_at(one, geometry.predicate), type_at(one, geometry.constant)) for one in relations]
        workspace.undo(mark)
        if any(min(key) < 0 or key.predicate == self._any_predicate for key in keys) and self.production(number).fault:
            return None
        return keys

    def _possible_predicates(self, number: int) -> set[str] | None:
        """For a faulty entry, the predicates of which an input must have one to need the entry. None stands for any."""
        entry, geometry = self.entries[number], self._geometry
        found = {
            one for one in map(normalise, entry.strings()) if one.startswith("_") or f"{one}_rel" in entry.strings()
        }
        steps = entry.steps()
        places = {value for kind, _, what, value, _ in steps if kind == ARC and what == geometry.predicate}
        types = [what for kind, node, what, _, _ in steps if kind == TYPE and node in places]
        with self._signature.workspace() as workspace:
            sign = workspace.copy_in(stand_in(self._signature, entry.known_part)[1])
            relations, is_closed = geometry.cells(workspace, sign, geometry.word_relations)
            nodes = [workspace.value(relation, geometry.predicate) for relation in relations]
            types += [workspace.type_of(node) for node in nodes if node >= 0]
        found |= {normalise(name_of(self._signature, one)) for one in types if one != self._any_predicate}
        return found if found or (is_closed and not relations) else None

    @loaded_on_first_use
    def _by_predicate(self) -> dict[int | None, list[tuple[int, int]]]:
        """Entries with their constants. All relations of a word must be in the input, so any one serves as its key."""
        table: dict[int | None, list[tuple[int, int]]] = defaultdict(list)
        lexical_types: dict[int, int] = {}
        with self._signature.workspace() as workspace:
            for number in range(len(self.entries)):
                keys = self._keys(workspace, number, lexical_types)
                if keys is None:
                    predicates = self._faulty[number] = self._possible_predicates(number)
                    table[None if predicates == set() else _FAULTY].append((number, 0))
                    continue
                key = max(keys, key=lambda key: (key.constant >= ATOM, key.predicate >= ATOM), default=(None, 0))
                table[key[0]].append((number, key[1]))
        return dict(table)

    @cached_property
    def _type_keys(self) -> list[int]:
        return [key for key in self._by_predicate if key is not None and _FAULTY < key < ATOM]

    @cached_property
    def _any_predicate(self) -> int:
        """The type of a predicate of which nothing is said."""
        with self._signature.workspace() as workspace:
            return workspace.type_of(workspace.descend(workspace.create(0), self._geometry.predicate))

    def realising(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        geometry, table, includes = self._geometry, self._by_predicate, workspace.type_subsumes
        predicate = workspace.type_of(workspace.value(relation, geometry.predicate))
        node = workspace.value(relation, geometry.constant)
        constant = 0 if node < 0 else workspace.type_of(node)
        keys = {
            key
            for one in (predicate, *self._codec.realisations(name_of(self._signature, predicate)))
            for key in ([one, *self._type_keys] if one >= ATOM else table)
            if key is not None
            and key != _FAULTY
            and (includes(one, key) or (key != self._any_predicate and includes(key, one)))
        }
        entries = sorted(entry for key in keys for entry in table.get(key, ()))
        numbers = [number for number, own in entries if own < ATOM or own == constant]
        return self._expanded([*numbers, *(n for n, _ in table.get(_FAULTY, ()) if self._may_realise(n, predicate))])

    def _may_realise(self, faulty: int, predicate: int) -> bool:
        """Whether a faulty entry may have a predicate, or one that stands above or below it."""
        names, includes = self._faulty[faulty], self._signature.hierarchy.subsumes
        name = normalise(name_of(self._signature, predicate))
        if names is None or name in names:
            return True
        own = [one for text in names for one in self._codec.spellings(text)]
        return any(
            a == b or (max(a, b) < ATOM and (includes(a, b) or includes(b, a)))
            for a in own
            for b in self._codec.realisations(name)
        )

    @loaded_on_first_use
    def _empty_entries(self) -> tuple[list[int], list[int]]:
        """The entries without relations: those that are tried at once, and the spare ones."""
        names = {number: self.entries[number].name for number, _ in self._by_predicate.get(None, ())}
        spare = self._triggers.left_out([name for name in names.values() if fold(name) not in self._ungenerated])
        wanted = [number for number, name in names.items() if fold(name) not in self._ungenerated]
        return [n for n in wanted if names[n] not in spare], [n for n in wanted if names[n] in spare]

    def empty_words(self, workspace: Workspace, goal: Goal) -> Iterable[Production]:
        self._triggers.check(workspace, goal)
        numbers = self._empty_entries[0]
        return self._expanded(n for n in numbers if self._triggers.allow(workspace, goal, self.entries[n].name))

    def check(self) -> None:
        self._generics.check()
        self._writing.check()

    def generic_entries(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        return self._generics.realising(workspace, relation)

    def fallback_words(self, workspace: Workspace, goal: Goal) -> Iterable[Production]:
        """Also the entries that leave their predicate to the rules, and so would be tried for every relation."""
        unnamed = [number for number, _ in self._by_predicate.get(self._any_predicate, ())]
        return self._expanded([*unnamed, *self._empty_entries[1]])
