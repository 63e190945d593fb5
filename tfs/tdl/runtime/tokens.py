"""Tokens as feature structures: made from a text, rewritten by token mapping, and unified into entries."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError, LimitError
from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import Lattice, Token
from tfs.grammar.lexicon.mapping import Arc, Mapper, MappingRule
from tfs.grammar.productions import Production
from tfs.limits import Budget
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.vpm import type_named
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.structure.lists import FIRST, REST, make_list
from tfs.tdl.runtime.geometry import NOWHERE
from tfs.tdl.runtime.mapping import mapping_rules
from tfs.tdl.runtime.repp import Repp, Word
from tfs.text.names import fold, is_count

if TYPE_CHECKING:
    from tfs.tdl.reading.model import TdlModel


class TokenMapping:
    """For a grammar that switches `token-mapping` on. Raises `GrammarError`."""

    def __init__(self, model: TdlModel, generic: Callable[[], Sequence[Production]]) -> None:
        self._model, self._signature, self._generic_entries = model, model.signature, generic
        self._geometry = geometry = model.codec.geometry
        name = next(iter(model.config.values("token-type")), "token")
        type_ = type_named(model.signature, name)
        self._form, self._id, self._from, self._to, self._tags, self._probabilities = (
            geometry.path(f"token-{key}-path", f"+{key}") for key in ("form", "id", "from", "to", "postags", "posprobs")
        )
        if type_ is None or self._form == NOWHERE:
            message = f"token mapping needs a type for tokens, here {name}, and a token-form-path"
            raise GrammarError(Diagnostic(message, model.config.position("token-mapping")))
        self._type = type_
        self._list = geometry.path("lexicon-tokens-path", "TOKENS +LIST")
        self._last = geometry.path("lexicon-last-token-path", "TOKENS +LAST")
        self._token_rules = mapping_rules(model, "token-mapping-rule", self._form)
        self._filtering_rules = mapping_rules(model, "lexical-filtering-rule", NOWHERE)

    # ---- from a text to a lattice

    def lattice(self, text: str, words: Sequence[Word], tags: Mapping[int, str] | None = None) -> Lattice:
        """`tags` gives some of the words, by number, a part of speech."""
        limits = self._signature.limits
        if len(words) > limits.words:
            raise LimitError("words", limits.words, "the sentence is too long")
        with self._signature.workspace() as workspace:
            arcs = [
                Arc(n, n + 1, self._token(workspace, n, word, tags.get(n) if tags else None), word[0])
                for n, word in enumerate(words)
            ]
            arcs = self._map(workspace, self._token_rules, arcs, len(words), "token mapping")
            arcs.sort(key=lambda arc: (arc.start, arc.end))
            vertices = sorted({0, len(words), *(arc.start for arc in arcs), *(arc.end for arc in arcs)})
            numbers, tokens = {vertex: number for number, vertex in enumerate(vertices)}, []
            for arc in arcs:
                node = workspace.copy_in(arc.graph)
                first, last = (self._string(workspace, node, path) or "" for path in (self._from, self._to))
                tokens.append(
                    Token(
                        numbers[arc.start],
                        numbers[arc.end],
                        fold(arc.form or ""),
                        int(first) if is_count(first) else words[int(arc.start)][1],
                        int(last) if is_count(last) else words[-int(-arc.end // 1) - 1][2],
                        graph=arc.graph,
                    )
                )
        return Lattice(text, tokens, len(vertices) - 1)

    def _map(
        self, workspace: Workspace, rules: Sequence[MappingRule], arcs: list[Arc], final: int, what: str
    ) -> list[Arc]:
        mapper = Mapper(workspace, arcs, final, self._form, Budget(self._signature.limits, "steps", what))
        mapper.apply(rules)
        return list(mapper.arcs)

    def _string(self, workspace: Workspace, root: int, path: Path) -> str | None:
        node = workspace.follow(root, path)
        value = None if node < 0 else self._signature.value_of(workspace.type_of(node))
        return value if isinstance(value, str) else None

    def _token(self, workspace: Workspace, number: int, word: Word, tag: str | None) -> bytes:
        def string(value: object) -> int:
            return workspace.create(self._signature.atom(str(value)))

        mark, geometry = workspace.mark(), self._geometry
        token, end = workspace.create(self._type), workspace.create(0)
        values = [
            *zip((self._form, self._from, self._to), map(string, word), strict=True),
            (self._tags, make_list(workspace, [string(tag)] if tag else [])),
            (self._probabilities, make_list(workspace, [string(1.0)] if tag else [])),
        ]
        if min(*self._id, geometry.list, geometry.last) >= 0:
            values.append(((*self._id, geometry.list, FIRST), string(number)))
            values += [((*self._id, geometry.list, REST), end), ((*self._id, geometry.last), end)]
        fits = token >= 0 and all(_put(workspace, token, path, value) for path, value in values)
        graph = workspace.extract(token) if fits else None
        workspace.undo(mark)
        if graph is None:
            message = "the type for tokens cannot hold strings and lists at the paths that the settings give"
            raise GrammarError(Diagnostic(message, self._model.config.position("token-type")))
        return graph

    # ---- from tokens to words

    def instantiate(self, workspace: Workspace, entry: Production, tokens: Sequence[Token]) -> Production | None:
        mark = workspace.mark()
        base = workspace.copy_in(entry.graph)
        sign, nodes = base + entry.parts.mother, [workspace.copy_in(token.graph) for token in tokens]
        fits = _put(workspace, sign, self._list, make_list(workspace, nodes))
        found = entry.instance(workspace, base) if fits and _put(workspace, sign, self._last, nodes[-1]) else None
        workspace.undo(mark)
        return found

    @loaded_on_first_use
    def _generic(self) -> list[tuple[Production, bytes, str | None]]:
        """Each generic entry, with what it asks of its token, and the tag among that."""
        found = []
        with self._signature.workspace() as workspace:
            for entry in self._generic_entries():
                token = workspace.follow(workspace.copy_in(entry.graph) + entry.parts.mother, (*self._list, FIRST))
                token = workspace.create(0) if token < 0 else token
                tag = self._string(workspace, token, (*self._tags, FIRST))
                found.append((entry, workspace.extract(token) or b"", tag))
        return found

    def generic(self, workspace: Workspace, token: Token) -> Iterator[Production]:
        """The generic entries that a token may stand for, with the token in them."""
        mark = workspace.mark()
        for entry, wanted, _ in self._generic:
            fits = workspace.unify(workspace.copy_in(wanted), workspace.copy_in(token.graph))
            workspace.undo(mark)
            if fits and (found := self.instantiate(workspace, entry, (token,))):
                yield evolve(found, words=(token.form,))

    def guesses(
        self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation], tokenizer: Repp
    ) -> Iterator[tuple[Production, Token]]:
        """In place of a tagger, an unknown word is given each tag that a generic entry asks for.

        The tags are tried one at a time, since grammars discard some that come together with others.
        """
        tags = {entry.name: tag for entry, _, tag in self._generic if tag}
        # An entry that asks for a tag is here only because a rule made one up, which it may do for any word.
        known = [(token.start, token.end) for w in words if w.item.production.name not in tags for token in w.tokens]
        covered = {vertex for start, end in known for vertex in range(start, end)}
        unknown = {(t.first, t.last, t.form): t for t in lattice.tokens if covered.isdisjoint(range(t.start, t.end))}
        if not unknown or not tags:
            return
        seen = {(word.item.production.name, word.tokens[0].start, word.tokens[-1].end) for word in words}
        given = tokenizer.tokenize(lattice.text)
        numbers = [
            n for n, (_, a, b) in enumerate(given) if any(first <= a and b <= last for first, last, _ in unknown)
        ]
        for tag in dict.fromkeys(tags.values()):
            for token in self.lattice(lattice.text, given, dict.fromkeys(numbers, tag)).tokens:
                place = unknown.get((token.first, token.last, token.form))
                for entry in self.generic(workspace, token) if place else ():
                    if place and (entry.name, place.start, place.end) not in seen:
                        seen.add((entry.name, place.start, place.end))
                        yield entry, place._replace(graph=token.graph)

    def filter(self, workspace: Workspace, words: list[Derivation], final: int) -> list[Derivation]:
        """The words that lexical filtering leaves."""
        arcs = {Arc(word.tokens[0].start, word.tokens[-1].end, word.graph): word for word in words}
        return [
            arcs[arc] for arc in self._map(workspace, self._filtering_rules, list(arcs), final, "lexical filtering")
        ]


def _put(workspace: Workspace, node: int, path: Path, value: int) -> bool:
    """Unify a value in at a path, unless the grammar has no such path."""
    if path == NOWHERE:
        return True
    for feature in path:
        node = workspace.descend(node, feature)
        if node < 0:
            return False
    return workspace.unify(node, value)
