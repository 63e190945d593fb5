"""The lexicon of a TDL grammar. An entry is expanded only when it is first used.

So the two indices are read off the entries' own text: for the parser by the last word of the spelling, which is the one
that inflects, and for the generator by one predicate. A faulty entry is filed under whatever it may have been meant to
have, so that it fails the inputs that would need it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from tfs.errors import Diagnostic, GrammarError
from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import Goal, Guess, Lattice, Lexicon, Token
from tfs.grammar.productions import Parts, Production, freeze
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.values import name_of, normalise
from tfs.structure.description import ARC, CALL, TYPE, Step
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import FIRST, REST
from tfs.tdl.reading.contents import Instance
from tfs.tdl.reading.faults import fault_of
from tfs.tdl.reading.model import TdlModel
from tfs.tdl.reading.reader import shape_at, unescape
from tfs.tdl.runtime.generics import Generics
from tfs.tdl.runtime.mrs_rules import Triggers
from tfs.tdl.runtime.post_generation import PostGenerationMapping
from tfs.tdl.runtime.repp import Repp
from tfs.tdl.runtime.tokens import TokenMapping
from tfs.text.names import fold


class _SemanticIndex(NamedTuple):
    by_predicate: dict[int, list[tuple[Instance, int]]]
    """Entries with their constants. All relations of a word must be in the input, so any of them serves as its key."""
    empty: list[Instance]
    """The entries without relations."""
    faulty: dict[Instance, set[str] | None]
    """The predicates that each faulty entry may have. None stands for any predicate."""


class TdlLexicon(Lexicon):
    """The instances with the status `lex-entry`. Those that are named in `ignored` are parsed, but not generated."""

    inflects_matches = True

    def __init__(self, model: TdlModel, ignored: Collection[str]) -> None:
        self._model, self._signature, self._geometry, self._ignored = model, model.signature, model.geometry, ignored
        self._entries, self._predicates = model.with_status("lex-entry"), model.predicates
        self._triggers, self._generics = Triggers(model), Generics(model, self._production)
        self._mapping = TokenMapping(model, self._production) if model.config.is_on("token-mapping") else None
        self.tokenizer, self.detokenizer = self._mapping or Repp(model), PostGenerationMapping(model)
        self._productions: dict[Instance, Production] = {}

    def check(self) -> None:
        self.detokenizer.compile()
        if self._mapping:
            _ = self._mapping.tagger

    def _production(self, entry: Instance) -> Production:
        """Return an expanded entry or its stand-in. All threads get the same object."""
        return self._productions.get(entry) or self._productions.setdefault(entry, self._expand(entry))

    def _expand(self, entry: Instance) -> Production:
        geometry, (graph, fault) = self._geometry, self._model.expand_or_stand_in(entry, "entry")
        with self._signature.workspace() as workspace:
            sign = workspace.copy_in(graph)
            words = geometry.spelling(workspace, sign)
            frozen = freeze(workspace, Parts(sign) if fault else geometry.parts(workspace, sign, ()))
        assert frozen is not None, "a part of an acyclic structure is acyclic"
        if not words and not fault and entry.status == "lex-entry":
            message = f"{entry.name} has no string or list of strings at orth-path, so it has no spelling"
            fault = fault_of(entry, "entry", [Diagnostic(message, entry.position)])
        return Production(
            name=entry.name,
            kind="word",
            position=entry.position,
            graph=frozen[0],
            parts=Parts(frozen[1].mother) if fault else frozen[1],
            words=words,
            lexical_type=self._written_type(entry),
            generated=entry.name not in self._ignored,
            fault=fault,
        )

    def lexical_type(self, name: str) -> str | None:
        return self._written_type(self._by_name[name]) if name in self._by_name else None

    @cached_property
    def _by_name(self) -> dict[str, Instance]:
        return {entry.name: entry for entry in self._model.with_status("lex-entry", "generic-lex-entry")}

    def _written_type(self, entry: Instance) -> str:
        """Return the first type that an entry's own text gives its sign."""
        steps = self._model.known_part(entry).steps
        written = next((what for kind, node, what, _, _ in steps if kind == TYPE and node == 0), 0)
        return name_of(self._signature, written)

    # ---- for the parser

    def ending_in(self, form: str) -> Iterable[Production]:
        return [self._production(entry) for word in (form, None) for entry in self._by_last_word.get(word, ())]

    def with_tokens(self, workspace: Workspace, entry: Production, tokens: Sequence[Token]) -> Production | None:
        return self._mapping.with_tokens(workspace, entry, tokens) if self._mapping and not entry.fault else entry

    def matching(self, workspace: Workspace, lattice: Lattice, token: Token) -> Iterable[Production]:
        return self._mapping.generic_entries(workspace, token) if self._mapping else ()

    def guesses(self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation]) -> Iterable[Guess]:
        return list(self._mapping.guesses(workspace, lattice, words)) if self._mapping else ()

    def is_guess(self, word: Derivation) -> bool:
        return self._mapping is not None and self._mapping.is_guess(word)

    def filter(self, workspace: Workspace, words: list[Derivation], lattice: Lattice) -> list[Derivation]:
        return self._mapping.filter(workspace, words, lattice.final) if self._mapping else words

    @loaded_on_first_use
    def _by_last_word(self) -> dict[str | None, list[Instance]]:
        """The entries by the last word of their spelling. Under None are faulty entries with any spelling."""
        table: dict[str | None, list[Instance]] = defaultdict(list)
        frames: dict[tuple[str, ...], int] = {}
        for entry in self._entries:
            word = self._skim_last_word(entry, frames)
            for candidate in self._possible_last_words(entry) if word is None else (word,):
                table[candidate and fold(candidate)].append(entry)
        return dict(table)

    def _skim_last_word(self, entry: Instance, frames: dict[tuple[str, ...], int]) -> str | None:
        """Most entries differ from an earlier one only in their strings. `frames` says which is the last word."""
        shape = shape_at(entry.terms[0].source, entry.terms[0].offset) if len(entry.terms) == 1 else None
        if shape and shape.frame in frames:
            return unescape(shape.strings[frames[shape.frame]])
        word = self._last_word(steps := self._model.known_part(entry).steps)
        if shape and word is not None and steps[-1][4] < shape.end:
            strings = list(map(unescape, shape.strings))
            if strings.count(word) == 1:
                frames[shape.frame] = strings.index(word)
        return word

    def _last_word(self, steps: Sequence[Step]) -> str | None:
        """Return the last word of the spelling, if the entry's own text gives the spelling as a closed list."""
        arcs = {(node, what): other for kind, node, what, other, _ in steps if kind == ARC}
        types = {node: what for kind, node, what, _, _ in steps if kind == TYPE}
        cell, word = 0, 0
        for feature in self._geometry.orthography:
            cell = arcs.get((cell, feature), -1)
        while (cell, FIRST) in arcs:
            word, cell = types.get(arcs[cell, FIRST], 0), arcs.get((cell, REST), -1)
        is_closed = types.get(cell) == self._signature.hierarchy.null
        return name_of(self._signature, word) if word >= ATOM and is_closed else None

    def _possible_last_words(self, entry: Instance) -> Sequence[str | None]:
        """Expand an entry to find its last word. A faulty entry gives all its strings, or None for any word."""
        if words := self._production(entry).words:
            return words[-1:]
        has_word = any(normalise(string) == string.lower() for string in entry.strings())  # not only predicates
        return entry.strings() if has_word or self._model.expand(entry) else [None]

    # ---- for the generator

    def realising(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        table, subsumes, most_general = self._index.by_predicate, workspace.type_subsumes, self._predicates.most_general
        predicate = workspace.type_of(workspace.value(relation, self._geometry.predicate))
        constant = 0 if (node := workspace.value(relation, self._geometry.constant)) < 0 else workspace.type_of(node)
        keys = {
            key
            for wanted in (predicate, *self._predicates.realisations(name_of(self._signature, predicate)))
            for key in ([wanted, *self._type_keys] if wanted >= ATOM else table)
            if subsumes(wanted, key) or (key != most_general and subsumes(key, wanted))
        }
        entries = [entry for key in keys for entry, own in table.get(key, ()) if own < ATOM or own == constant]
        faulty = [entry for entry, names in self._index.faulty.items() if self._may_be(names, predicate)]
        return list(map(self._production, sorted(entries, key=self._ranks.__getitem__) + faulty))

    def empty_words(self, workspace: Workspace, goal: Goal) -> Iterable[tuple[Production, Sequence[bytes]]]:
        licensed = self._triggers.licensed(workspace, goal, [entry.name for entry in self._index.empty])
        return [(self._production(one), licensed[one.name]) for one in self._index.empty if one.name in licensed]

    def untriggered_words(self) -> Iterable[Production]:
        entries = [entry for entry in self._index.empty if not self._triggers.has_rule(entry.name)]
        return [self._production(entry) for entry in entries if entry.name not in self._forgotten]

    def generic_entries(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        return self._generics.realising(workspace, relation)

    def fallback_words(self, workspace: Workspace, goal: Goal) -> Iterable[Production]:
        """Return the entries with no particular predicate, and the empty entries that the trigger rules forget."""
        vague = [entry for entry, _ in self._index.by_predicate.get(self._predicates.most_general, ())]
        forgotten = [entry for entry in self._index.empty if entry.name in self._forgotten]
        return list(map(self._production, vague + forgotten))

    @loaded_on_first_use
    def _forgotten(self) -> set[str]:
        return self._triggers.forgotten([entry.name for entry in self._index.empty])

    @cached_property
    def _ranks(self) -> dict[Instance, int]:
        return {entry: rank for rank, entry in enumerate(self._entries)}

    @cached_property
    def _type_keys(self) -> list[int]:
        return [key for key in self._index.by_predicate if key < ATOM]

    @loaded_on_first_use
    def _index(self) -> _SemanticIndex:
        index, lexical_types = _SemanticIndex({}, [], {}), dict[int, int]()
        with self._signature.workspace() as workspace:
            for entry in self._entries:
                relations = self._relations(workspace, entry, lexical_types)
                if relations:
                    predicate, constant = max(relations, key=lambda pair: (pair[1] >= ATOM, pair[0] >= ATOM))
                    index.by_predicate.setdefault(predicate, []).append((entry, constant))
                elif relations is None and (names := self._possible_predicates(entry)) != set():
                    index.faulty[entry] = names
                elif entry.name not in self._ignored:
                    index.empty.append(entry)
        return index

    def _relations(self, workspace: Workspace, entry: Instance, signs: dict[int, int]) -> list[tuple[int, int]] | None:
        """Return the predicate and the constant of each relation of an entry, or None if the entry is faulty.

        The entry's text is laid over the sign of its lexical type without unifying. `signs` caches those signs.
        An entry that may have defaults is expanded instead.
        """
        try:
            geometry, steps = self._geometry, self._model.describe(entry).steps
        except GrammarError:
            return None
        lexical_type = next((what for kind, node, what, _, _ in steps if kind == TYPE and node == 0), 0)
        if lexical_type not in signs:
            signs[lexical_type] = workspace.create(lexical_type)
        if signs[lexical_type] < 0:
            return None
        relations, is_closed = geometry.cells(workspace, signs[lexical_type], geometry.word_relations)
        nodes, written, mark, theory = {0: signs[lexical_type]}, {}, workspace.mark(), self._model.theory
        if is_closed and not (theory.has_defaults and (theory.type_defaults or any(s[0] == CALL for s in steps))):
            for kind, node, what, other, _ in steps:
                if kind == ARC and nodes.get(node, -1) >= 0:
                    nodes[other] = workspace.value(nodes[node], what)
                elif kind == TYPE and nodes.get(node, -1) >= 0:
                    written[nodes[node]] = what
        elif (production := self._production(entry)).fault:
            return None
        else:
            relations = production.parts.at(workspace.copy_in(production.graph)).relations

        def type_at(relation: int, feature: int) -> int:
            node = workspace.value(relation, feature)
            return 0 if node < 0 else workspace.meet(workspace.type_of(node), written.get(node, 0))

        pairs = [(type_at(node, geometry.predicate), type_at(node, geometry.constant)) for node in relations]
        workspace.undo(mark)
        is_suspect = any(min(pair) < 0 or pair[0] == self._predicates.most_general for pair in pairs)
        return None if is_suspect and self._production(entry).fault else pairs

    def _possible_predicates(self, entry: Instance) -> set[str] | None:
        """Return the predicates of which an input must have one to need a faulty entry. None stands for any."""
        geometry, strings, steps = self._geometry, entry.strings(), self._model.known_part(entry).steps
        names = {name for name in map(normalise, strings) if name.startswith("_") or f"{name}_rel" in strings}
        written = {value for kind, _, what, value, _ in steps if kind == ARC and what == geometry.predicate}
        types = [what for kind, node, what, _, _ in steps if kind == TYPE and node in written]
        with self._signature.workspace() as workspace:
            sign = workspace.copy_in(self._model.stand_in(entry)[1])
            relations, is_closed = geometry.cells(workspace, sign, geometry.word_relations)
            nodes = [workspace.value(relation, geometry.predicate) for relation in relations]
            types += [workspace.type_of(node) for node in nodes if node >= 0]
        names |= {normalise(name_of(self._signature, t)) for t in types if t != self._predicates.most_general}
        return names if names or (is_closed and not relations) else None

    def _may_be(self, names: set[str] | None, predicate: int) -> bool:
        """Return whether one of some names is that of a predicate, or of a type above or below the predicate."""
        name, subsumes = normalise(name_of(self._signature, predicate)), self._signature.hierarchy.subsumes
        if names is None or name in names:
            return True
        return any(
            own == wanted or (max(own, wanted) < ATOM and (subsumes(own, wanted) or subsumes(wanted, own)))
            for own in (spelling for text in names for spelling in self._predicates.spellings(text))
            for wanted in self._predicates.realisations(name)
        )
