"""Tokens as feature structures, for a grammar that switches `token-mapping` on.

1. Each word of REPP, or each token of an input in the YY format, becomes a structure, and the token mapping
   rules rewrite the lattice of these tokens. If the grammar has a tagger, each word of REPP has a part of speech.
2. The tokens of an entry are unified into it. A generic entry is tried on every token, and so selects its own.
3. The lexical filtering rules remove some of the finished words.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError, LimitError
from tfs.grammar.derivation import Derivation
from tfs.grammar.interface import GivenToken, Guess, Lattice, Token, Tokenizer
from tfs.grammar.lexicon.mapping import Arc, Mapper, MappingRule
from tfs.grammar.productions import Production
from tfs.limits import Budget
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.mrs.values import type_named
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.structure.lists import FIRST, REST, make_list
from tfs.tdl.reading.chart_mapping import mapping_rules, string_at
from tfs.tdl.reading.contents import Instance
from tfs.tdl.reading.geometry import NOWHERE
from tfs.tdl.reading.model import TdlModel
from tfs.tdl.reading.settings import TAGGER, TAGGER_MODEL
from tfs.tdl.reading.tagger_model import TaggerModel
from tfs.tdl.runtime.repp import Repp, Word
from tfs.tdl.runtime.tagger import Tagger
from tfs.text.names import fold, is_count

_GENERIC_WEIGHT = -0.5
"""A generic entry counts against a reading more than the reading's rules do, and less than a later root."""


class TokenMapping(Tokenizer):
    """`expand` turns an entry into a production. Raises `GrammarError` for a faulty setting or rule."""

    def __init__(self, model: TdlModel, expand: Callable[[Instance], Production]) -> None:
        self._model, self._signature, self._expand, self._repp = model, model.signature, expand, Repp(model)
        geometry, name = model.geometry, model.config.value("token-type", "token")
        self._form, self._id, self._from, self._to, self._tags, self._probabilities = (
            geometry.path(f"token-{key}-path", f"+{key}") for key in ("form", "id", "from", "to", "postags", "posprobs")
        )
        if (type_ := type_named(model.signature, name)) is None or self._form == NOWHERE:
            raise model.config.error("token-mapping", f"needs a type for tokens, here {name}, and a token-form-path")
        self._type, self._list = type_, geometry.path("lexicon-tokens-path", "TOKENS +LIST")
        self._last = geometry.path("lexicon-last-token-path", "TOKENS +LAST")
        self._token_rules = mapping_rules(model, "token-mapping-rule", self._form)
        self._filtering_rules = mapping_rules(model, "lexical-filtering-rule", NOWHERE)

    @loaded_on_first_use
    def tagger(self) -> Tagger | None:
        """The tagger, if the grammar asks for it and has its model. Raises `GrammarError` for a damaged model."""
        if (path := self._model.config.file(TAGGER_MODEL)) is None:
            return None
        return Tagger(TaggerModel(self._model.folder.read(path)), {tag for _, _, tag in self._generics})

    def tokenize(self, text: str) -> Lattice:
        words = self._repp.words(text)
        self._check_length(len(words))
        tags = self.tagger.tag([form for form, _, _ in words]) if self.tagger else ()
        return self._lattice(text, words, dict(enumerate(tags)))

    def _check_length(self, words: int) -> None:
        if words > self._signature.limits.words:
            raise LimitError("words", self._signature.limits.words, "the sentence is too long")

    def take_tokens(self, text: str, given: Sequence[GivenToken]) -> Lattice:
        return self._mapped(text, given, links_are_in_text=False)

    def _lattice(self, text: str, words: Sequence[Word], tags: Mapping[int, str]) -> Lattice:
        """Map the words of REPP. `tags` gives a part of speech to some of the words, by their numbers."""
        given = [
            GivenToken(n, n + 1, form, first, last, (first, last), ((tags[n], 1.0),) if n in tags else ())
            for n, (form, first, last) in enumerate(words)
        ]
        return self._mapped(text, given, links_are_in_text=True)

    def _mapped(self, text: str, given: Sequence[GivenToken], links_are_in_text: bool) -> Lattice:
        """Apply the token mapping rules."""
        self._check_length(len({word.start for word in given}))
        final = max((word.end for word in given), default=0)
        with self._signature.workspace() as workspace:
            arcs = [Arc(w.start, w.end, self._token(workspace, n, w), w.form) for n, w in enumerate(given)]
            arcs = self._map(workspace, self._token_rules, arcs, final, "token mapping")
            vertices = sorted({0, final, *(arc.start for arc in arcs), *(arc.end for arc in arcs)})
            numbers, tokens = {vertex: number for number, vertex in enumerate(vertices)}, []
            for arc in sorted(arcs, key=lambda arc: (arc.start, arc.end)):
                node = workspace.copy_in(arc.graph)
                left, right = self._origins(workspace, node, arc, given)
                start, end = string_at(workspace, node, self._from), string_at(workspace, node, self._to)
                link = int(start) if is_count(start) else left.link[0], int(end) if is_count(end) else right.link[1]
                token = Token(numbers[arc.start], numbers[arc.end], fold(arc.form or ""), *link, graph=arc.graph)
                if not links_are_in_text:
                    token = token._replace(first=left.first, last=right.last, given=right._replace(link=link))
                tokens.append(token)
        return Lattice(text, tokens, len(vertices) - 1)

    def _origins(
        self, workspace: Workspace, node: int, arc: Arc, given: Sequence[GivenToken]
    ) -> tuple[GivenToken, GivenToken]:
        """Return the first and the last given token that an arc comes from. Its identifiers tell alternatives apart."""
        members = self._model.geometry.members(workspace, node, self._id)
        names = (string_at(workspace, member) for member in members)
        candidates = [*(given[int(name)] for name in names if is_count(name) and int(name) < len(given)), *given]
        left = next((word for word in candidates if word.start <= arc.start < word.end), given[0])
        return left, next((word for word in candidates if word.start < arc.end <= word.end), given[-1])

    def _map(
        self, workspace: Workspace, rules: Sequence[MappingRule], arcs: list[Arc], final: int, what: str
    ) -> list[Arc]:
        mapper = Mapper(workspace, arcs, final, self._form, Budget(self._signature.limits, "steps", what))
        mapper.apply(rules)
        return list(mapper.arcs)

    def _token(self, workspace: Workspace, number: int, word: GivenToken) -> bytes:
        def string(value: object) -> int:
            return workspace.create(self._signature.atom(str(value)))

        mark, geometry = workspace.mark(), self._model.geometry
        token, end = workspace.create(self._type), workspace.create(0)
        values = [
            *zip((self._form, self._from, self._to), map(string, (word.form, *word.link)), strict=True),
            (self._tags, make_list(workspace, [string(tag) for tag, _ in word.tags])),
            (self._probabilities, make_list(workspace, [string(probability) for _, probability in word.tags])),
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

    def with_tokens(self, workspace: Workspace, entry: Production, tokens: Sequence[Token]) -> Production | None:
        """Unify the structures of some tokens into an entry. Return None if they clash."""
        mark, base = workspace.mark(), workspace.copy_in(entry.graph)
        sign, nodes = base + entry.parts.mother, [workspace.copy_in(token.graph) for token in tokens]
        fits = _put(workspace, sign, self._list, make_list(workspace, nodes))
        found = entry.instance(workspace, base) if fits and _put(workspace, sign, self._last, nodes[-1]) else None
        workspace.undo(mark)
        return found

    @loaded_on_first_use
    def _generics(self) -> list[tuple[Production, bytes, str]]:
        """Each generic entry, with the structure that it asks of its token, and the tag in that structure, if any."""
        found = []
        with self._signature.workspace() as workspace:
            for entry in map(self._expand, self._model.with_status("generic-lex-entry")):
                token = workspace.follow(workspace.copy_in(entry.graph) + entry.parts.mother, (*self._list, FIRST))
                token = workspace.create(0) if token < 0 else token
                tag = string_at(workspace, token, (*self._tags, FIRST))
                found.append((evolve(entry, weight=_GENERIC_WEIGHT), workspace.extract(token) or b"", tag))
        return found

    def generic_entries(self, workspace: Workspace, token: Token) -> Iterator[Production]:
        """Yield the generic entries that a token may stand for, with the token unified into them."""
        mark = workspace.mark()
        for entry, wanted, _ in self._generics:
            fits = workspace.unify(workspace.copy_in(wanted), workspace.copy_in(token.graph))
            workspace.undo(mark)
            if fits and (found := self.with_tokens(workspace, entry, (token,))):
                yield evolve(found, words=(token.form,))

    @loaded_on_first_use
    def _entries_for_tags(self) -> frozenset[str]:
        """The names of the generic entries that ask for one of the tagger's tags."""
        tags = self.tagger.model.tags if self.tagger else ()
        return frozenset(entry.name for entry, _, tag in self._generics if tag in tags)

    def is_guess(self, word: Derivation) -> bool:
        """Whether a word has a generic entry because of the tag that the tagger gave it."""
        while word.daughters:
            word = word.daughters[0]
        return word.tokens[0].given is None and word.item.production.name in self._entries_for_tags

    def guesses(self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation]) -> Iterator[Guess]:
        """If the tagger has no model, give the tokens that `words` leave unknown each tag that an entry asks for.

        The tags are tried one at a time, since grammars discard some tags when they come together with others.
        """
        if not self._model.config.is_on(TAGGER) or self._model.config.file(TAGGER_MODEL):
            return
        if any(token.given for token in lattice.tokens):  # the input has brought its own tags
            return
        tags = {entry.name: tag for entry, _, tag in self._generics if tag}
        # An entry that asks for a tag is among the words only because a rule made the tag up, as it may for any token.
        known = [token for word in words if word.item.production.name not in tags for token in word.tokens]
        covered = {vertex for token in known for vertex in range(token.start, token.end)}
        unknown = {(t.first, t.last, t.form): t for t in lattice.tokens if covered.isdisjoint(range(t.start, t.end))}
        if not unknown or not tags:
            return
        seen = {(word.item.production.name, word.tokens[0].start, word.tokens[-1].end) for word in words}
        given = self._repp.words(lattice.text)
        numbers = [n for n, (_, start, end) in enumerate(given) if any(a <= start and end <= b for a, b, _ in unknown)]
        for tag in dict.fromkeys(tags.values()):
            for tagged in self._lattice(lattice.text, given, dict.fromkeys(numbers, tag)).tokens:
                if token := unknown.get((tagged.first, tagged.last, tagged.form)):
                    for entry in self.generic_entries(workspace, tagged):
                        if (entry.name, token.start, token.end) not in seen:
                            seen.add((entry.name, token.start, token.end))
                            yield Guess(entry, token._replace(graph=tagged.graph), "generic")

    def filter(self, workspace: Workspace, words: list[Derivation], final: int) -> list[Derivation]:
        """Return the words that lexical filtering leaves."""
        arcs = {Arc(word.tokens[0].start, word.tokens[-1].end, word.graph): word for word in words}
        kept = self._map(workspace, self._filtering_rules, list(arcs), final, "lexical filtering")
        return [arcs[arc] for arc in kept]


def _put(workspace: Workspace, node: int, path: Path, value: int) -> bool:
    """Unify a value in at a path, unless the grammar has no such path."""
    if path == NOWHERE:
        return True
    for feature in path:
        node = workspace.descend(node, feature)
        if node < 0:
            return False
    return workspace.unify(node, value)
