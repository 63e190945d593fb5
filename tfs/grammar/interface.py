"""What the parser and the generator know of a grammar, whichever notation the grammar is written in.

A `LanguageGrammar` holds the rules of one language and four components, which each notation implements:

    parsing      text -> Tokenizer -> Lexicon -> chart -> Semantics -> representation
    generation   representation -> Semantics -> Lexicon -> chart -> Detokenizer -> text
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from attrs import Factory, define, evolve

from tfs.grammar.lexicon.dependencies import Dependencies
from tfs.grammar.productions import Production
from tfs.ranking.model import Model
from tfs.semantics.representation import Representation
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.structure.signature import Signature
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.grammar.derivation import Derivation, InstantiatedDerivation

Span = tuple[int, int]


class GivenToken(NamedTuple):
    """A token that another program has made. Its first five fields are those of a `Token`, with the form as given."""

    start: int
    end: int
    form: str
    first: int
    last: int
    link: Span
    """The token's characters in the document that the other program read."""
    tags: tuple[tuple[str, float], ...] = ()
    """Parts of speech, with their probabilities."""
    rules: tuple[str, ...] = ()
    """The lexical rules that must apply, in this order. If there are any, the form is a stem."""


class Token(NamedTuple):
    """An arc of the input lattice. It leads from the vertex `start` to `end`, over the characters `first:last`."""

    start: int
    end: int
    form: str
    """The spelling after `Tokenizer.normalise`."""
    first: int
    last: int
    weight: float = 0
    graph: bytes = b""
    """The token's feature structure, in a grammar with token mapping."""
    is_compound_part: bool = False
    """Whether the token is one of the known parts that an unknown word was split into."""
    given: GivenToken | None = None
    """What the input said of this token, if the input was a lattice of tokens."""

    @property
    def link(self) -> Span:
        """The characters that an MRS gives as the token's span."""
        return (self.first, self.last) if self.given is None else self.given.link


class Lattice(NamedTuple):
    """All tokenizations of a text. Each is a path of tokens from the vertex 0 to the vertex `final`."""

    text: str
    tokens: Sequence[Token]
    final: int
    is_recased: bool = False
    """Whether the text was typed in one letter case, so that its capitals carry no information."""

    def uncovered(self, words: Iterable[Derivation]) -> set[Span]:
        """Return the character spans of the tokens that overlap with none of `words`."""
        covered = {(token.first, token.last) for word in words for token in word.tokens}
        spans = {(token.first, token.last) for token in self.tokens} - covered
        return {span for span in spans if not any(span[0] < last and first < span[1] for first, last in covered)}


class Guess(NamedTuple):
    """A word form that is made up for a token which the lexicon may lack."""

    entry: Production
    token: Token
    kind: Literal["name", "unknown", "generic"]
    """The token is a known word that may be a name here, or is unknown, or gets a generic entry of a TDL grammar."""
    weight: float = 0


class Goal(NamedTuple):
    """A representation that the generator is to realise, as nodes of a workspace."""

    relations: Sequence[Sequence[int]]
    """For each relation to be realised, its variants, the preferred one first. Variants differ in attachment."""
    variables: Sequence[Sequence[int]]
    """The nodes that stand for each variable. The two handles of a qeq count as one variable."""
    root: Sequence[tuple[Path, int]] = ()
    """Variables that the sign of the whole sentence must have at these paths."""
    constraints: Sequence[int] = ()
    """The members of the input that no word realises, such as qeqs."""
    icons: Sequence[int] = ()
    """Those of the `constraints` that are individual constraints, which the sentence must state."""


class Tokenizer(ABC):
    """Divides a text into tokens."""

    @abstractmethod
    def tokenize(self, text: str) -> Lattice: ...

    def take_tokens(self, text: str, given: Sequence[GivenToken]) -> Lattice:
        """Return the lattice for some tokens that another program has made. `text` has their spellings."""
        tokens = [Token(t.start, t.end, self.normalise(t.form), t.first, t.last, given=t) for t in given]
        return Lattice(text, tokens, max(token.end for token in tokens))

    def normalise(self, form: str) -> str:
        """Return the spelling in which tokens are compared with lexical entries."""
        return fold(form)


class Lexicon(ABC):
    """Finds word forms by their spelling or by their meaning. Each method leaves the workspace as it was."""

    inflects_matches = False
    """Whether affixes may be stripped from a token that an entry of `matching` stands for."""

    def check(self) -> None:  # noqa: B027 (most lexicons find their faults when they are built)
        """Raise `tfs.GrammarError` for a fault that only some input would meet."""

    @abstractmethod
    def ending_in(self, form: str) -> Iterable[Production]:
        """Return the word forms whose last token has the normalised spelling `form`."""

    @abstractmethod
    def matching(self, workspace: Workspace, lattice: Lattice, token: Token) -> Iterable[Production]:
        """Return the word forms that a token selects by its shape, as a number does, instead of a listed spelling."""

    @abstractmethod
    def guesses(self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation]) -> Iterable[Guess]:
        """Make up entries for unknown words in analysis. `words` are those that the lexicon has for the lattice."""

    @abstractmethod
    def lexical_type(self, name: str) -> str | None:
        """Return the lexical type of the first entry with a name, or None if there is no such entry."""

    def is_guess(self, word: Derivation) -> bool:
        """Whether a word that `matching` led to is a guess all the same, as is one that rests on a tagger's tag."""
        return False

    def forms(self) -> Iterable[str]:
        """Return the normalised spellings from which a correction for an unknown word is suggested."""
        return ()

    def case_penalty(self, listed: str, written: str) -> float:
        """Return the penalty for a non-initial token whose capitalisation differs from its entry's."""
        return 0

    def with_tokens(self, workspace: Workspace, entry: Production, tokens: Sequence[Token]) -> Production | None:
        """Unify the feature structures of `tokens` into a word form. Return None if they clash."""
        return entry

    def filter(self, workspace: Workspace, words: list[Derivation], lattice: Lattice) -> list[Derivation]:
        """Return those of a sentence's inflected words that go into the chart."""
        return words

    @abstractmethod
    def realising(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        """Return the word forms that may realise a relation, the most ordinary word first."""

    @abstractmethod
    def empty_words(self, workspace: Workspace, goal: Goal) -> Iterable[tuple[Production, Sequence[bytes]]]:
        """Return the semantically empty word forms, such as expletives, that are worth trying for `goal`.

        A form may come with signs that hold variables of the goal. It must then unify with one of those signs.
        """

    def untriggered_words(self) -> Iterable[Production]:
        """Return the semantically empty word forms that no input calls for. A sentence has as few as it can."""
        return ()

    def generic_entries(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        """Make up entries for unknown words in generation, that is, for a relation that no listed word realises."""
        return ()

    def fallback_words(self, workspace: Workspace, goal: Goal) -> Iterable[Production]:
        """Return word forms that are tried after generation fails. A sentence may have at most one of them."""
        return ()


class Detokenizer:
    """Joins generated words into a text."""

    def join(self, tokens: Sequence[str]) -> str:
        return " ".join(tokens)

    def finish(self, workspace: Workspace, words: Sequence[Derivation], text: str) -> str:
        """Apply the spelling changes that depend on the signs of `words`. `text` is the result of `join`."""
        return text


class Semantics(ABC):
    """Says where a grammar's signs hold their meaning. Relations and variables are nodes of a workspace."""

    prefers_exact_properties = False
    """Whether the generator ranks the forms of a word by how closely they give the properties of the input."""
    own_roles: Sequence[int] = ()
    """The features for the handle and the instance of a relation. Its other features are arguments."""
    usual_format = "tfs"
    """The format in which a parse is printed, unless the user asks for another."""

    @abstractmethod
    def of_tree(self, workspace: Workspace, tree: InstantiatedDerivation) -> Representation:
        """Return the meaning of a parse."""

    @abstractmethod
    def goal_of(self, workspace: Workspace, representation: Representation) -> Goal:
        """Copy the generator's input into the workspace."""

    @abstractmethod
    def predicate(self, workspace: Workspace, relation: int) -> int:
        """Return the type or string that is the predicate of a relation."""

    @abstractmethod
    def name(self, workspace: Workspace, relation: int) -> str:
        """Return the predicate of a relation as messages show it."""

    @abstractmethod
    def handle(self, workspace: Workspace, relation: int) -> int:
        """Return the handle of a relation, or -1 if the relation has none."""

    def is_constraint(self, workspace: Workspace, member: int) -> bool:
        """Tell whether a relation of a word or rule only constrains scope, and so realises nothing of the input."""
        return False

    def triggers(self, workspace: Workspace, sign: int) -> Sequence[int]:
        """Return relations that the input must have for a word or rule to be tried, though it realises none of them."""
        return ()

    def sites(self, workspace: Workspace, relation: int) -> Sequence[Mapping[int, int]]:
        """For a modifier whose attachment is underspecified, return its feature values at each attachment site."""
        return ()

    def differences(self, workspace: Workspace, given: int, own: int) -> int:
        """Count the properties in which a word's variable `own` (-1 if missing) differs from the input's `given`."""
        return 0

    def unsaid(self, workspace: Workspace, variables: Mapping[int, int]) -> int:
        """Count the properties of the input that a realisation leaves open. `variables` is as for `conforms`."""
        return 0

    def misleads(self, workspace: Workspace, variables: Mapping[int, int]) -> bool:
        """Tell whether a realisation unifies with the input, but would be read with properties that contradict it."""
        return False

    def conforms(
        self, workspace: Workspace, goal: Goal, tree: InstantiatedDerivation, variables: Mapping[int, int]
    ) -> bool:
        """Make the notation's own checks on a realisation. `variables` maps nodes of the goal to nodes of the tree."""
        return True


@define(eq=False, kw_only=True)
class LanguageGrammar:
    """The words and rules of one language."""

    language: str | None = None
    signature: Signature
    tokenizer: Tokenizer
    lexicon: Lexicon
    detokenizer: Detokenizer
    semantics: Semantics
    lexical_rules: Sequence[Production]
    phrase_rules: Sequence[Production]
    empty_categories: Sequence[Production] = ()
    """The word forms without a spelling, and those of the `phrase_rules` that have no daughters."""
    starts: Sequence[Production]
    generation_starts: Sequence[Production]
    possible_roots: Sequence[str] = ()
    make_roots: Callable[[Sequence[str], bool], Sequence[Production]] | None = None
    """Makes start symbols of some `possible_roots`, which the user has chosen. With True, the earlier rank higher."""
    starts_only_test: bool = False
    """Whether a start symbol only accepts or rejects a result, and adds nothing to the result's sign."""
    deleted_daughters: tuple[int, ...] = ()
    """Features that are removed from a mother sign once its rule has applied."""
    parsing_restrictor: tuple[int, ...] = ()
    generation_restrictor: tuple[int, ...] = ()
    """Features that the chart ignores, so that more edges pack. Unpacking checks these features."""
    index_path: Path | None = None
    """The path to a sign's semantic index, by which the generator files its edges."""
    quick_check: Sequence[Path] = ()
    """Paths at which unification often fails. The parser learns further paths as it runs."""
    decided: tuple[int, ...] = ()
    """Features of relations, such as tense, whose value transfer must not leave to the generator."""
    solved_relations: frozenset[tuple[str, int]] = frozenset()
    """The relations whose calls give a reading for each solution, even if a constraint has made the call."""
    rule_weight: float = 0
    """What the parser adds to a reading's weight for each use of a rule."""
    dependencies: Dependencies = Factory(Dependencies)
    root_condition: Callable[[Workspace, bytes], bool] | None = None
    """A test that the sign of a reading must pass besides a start symbol. TDL's idiom rules are such a test."""
    most_affixes: int | None = None
    """How many spelling rules may apply to one word, if the grammar or its notation states that."""
    repeats_null_affixes: bool = True
    """Whether a spelling rule may apply to a word again, although the rule then changes no letter."""
    has_own_weights: bool = True
    """Whether the grammar's author chose the weights of rules and start symbols. If not, a model replaces them."""
    model: Model | None = None
    """The model that ranks readings and sentences. `ranked_by` sets it."""
    unranked: LanguageGrammar | None = None
    """If there is a model, the same grammar without the model."""
    cache: dict[object, Any] = Factory(dict)
    """What the parser and the generator have worked out about this grammar. It affects only their speed."""

    def ranked_by(self, model: Model | None) -> LanguageGrammar:
        """Return this grammar with another ranking model, or without any."""
        plain = self.unranked or self
        if model is None:
            return plain
        if plain.has_own_weights:
            return evolve(plain, model=model, unranked=plain)
        starts = [evolve(start, weight=0) for start in plain.starts]
        return evolve(plain, model=model, unranked=plain, starts=starts, rule_weight=0)
