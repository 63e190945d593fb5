"""What the parser and the generator know of a grammar, whichever notation it was written in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from attrs import Factory, define

from tfs.grammar.lexicon.dependencies import Dependencies
from tfs.grammar.productions import Production
from tfs.logic.clauses import Key, Relation
from tfs.semantics.representation import Representation
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.structure.signature import Signature
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.grammar.derivation import Derivation, Settled
    from tfs.grammar.filters import Filters


class Token(NamedTuple):
    """An arc of the input lattice, from the vertex `start` to the later vertex `end`."""

    start: int
    end: int
    form: str
    """As the lexicon compares it: see `Lexicon.normalise`."""
    first: int
    last: int
    """The characters `first:last` of the text that it stands for."""
    weight: float = 0
    graph: bytes = b""
    """Its feature structure, in a grammar with token mapping."""
    is_compound_part: bool = False
    """Whether the token is one of the known parts that an unknown word was split into."""


class Lattice(NamedTuple):
    """The ways to read a text as tokens: the paths from the vertex 0 to `final`."""

    text: str
    tokens: Sequence[Token]
    final: int
    is_recased: bool = False
    """Whether the text was typed in one letter case, so that its capitals show nothing."""


class Goal(NamedTuple):
    """A representation to be realised, as nodes of a workspace."""

    relations: Sequence[Sequence[int]]
    """For each relation that must be said, the nodes that may stand for it, the preferred one first."""
    variables: Sequence[Sequence[int]]
    """The nodes that stand for each variable. The two handles of a qeq are one variable."""
    root: Sequence[tuple[Path, int]] = ()
    """Variables that the whole sign must have at these paths."""
    constraints: Sequence[int] = ()
    """Further members of the input, for `Semantics.conforms` and trigger rules."""


class Lexicon(ABC):
    """The words of a language and its orthography."""

    @abstractmethod
    def tokenize(self, text: str) -> Lattice: ...

    def build_indices(self) -> None:  # noqa: B027 (a lexicon need not have any)
        """Do now what the first look-up would, so that the cache can keep it."""

    def check(self) -> None:  # noqa: B027 (most find their faults when they are built)
        """Raise `tfs.GrammarError` for a fault that only some input would meet."""

    def normalise(self, form: str) -> str:
        """The form in which the words of productions are compared with tokens."""
        return fold(form)

    @abstractmethod
    def ending_in(self, form: str) -> Iterable[Production]:
        """The word forms whose last token is this normalised one."""

    def forms(self) -> Iterable[str]:
        """The normalised tokens that it lists, from which one is suggested for an unknown word."""
        return ()

    def weight_of_spelling(self, listed: str, written: str) -> float:
        """What it counts against a word that a token, inside a sentence, is not written as the word is listed."""
        return 0

    def matching(self, text: str) -> Iterable[Production]:
        """The forms of entries whose spelling is a pattern, for one token as it is written."""
        return ()

    def instantiate(self, workspace: Workspace, entry: Production, tokens: Sequence[Token]) -> Production | None:
        """A word form with what its tokens add to it, or None if they do not fit."""
        return entry

    def generic(self, workspace: Workspace, token: Token) -> Iterable[Production]:
        """The entries that a token's structure selects, whatever its spelling. They are instantiated already."""
        return ()

    def guessed_entries(
        self, workspace: Workspace, lattice: Lattice, words: Sequence[Derivation]
    ) -> Iterable[tuple[Production, Token]]:
        """Instantiated generic entries for the tokens that the words leave unknown."""
        return ()

    def filter(self, workspace: Workspace, words: list[Derivation], lattice: Lattice) -> list[Derivation]:
        """Those of a sentence's finished words that go into the chart."""
        return words

    def guesses(self, text: str) -> Iterable[Production]:
        """What a token, as it is written, may be if nothing else covers it."""
        return ()

    def names(self, lattice: Lattice) -> Iterable[Token]:
        """The tokens for which guesses are tried even if words cover them."""
        return ()

    @abstractmethod
    def realising(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        """The word forms that have a relation whose predicate may be this one's, the most ordinary word first."""

    @abstractmethod
    def empty_words(self, workspace: Workspace, goal: Goal) -> Iterable[Production]:
        """The word forms without relations that are worth trying. The workspace must be left as it is."""

    def coined(self, workspace: Workspace, relation: int) -> Iterable[Production]:
        """Word forms made up for a relation that no listed word realises."""
        return ()

    def spare_words(self, workspace: Workspace, goal: Goal) -> Iterable[Production]:
        """Further word forms. If there is no sentence without them, the generator tries one of them to a sentence."""
        return ()

    def write(self, words: Sequence[str]) -> str:
        """The sentence that some tokens make."""
        return " ".join(words)

    def rewrite(self, workspace: Workspace, words: Sequence[Derivation], text: str) -> str:
        """The last touches to a generated sentence, whose words `write` has made into `text`."""
        return text


class Semantics(ABC):
    """How a grammar's signs hold their meaning."""

    prefers_exact_properties = False
    """Whether the generator ranks the forms of a word by how closely they give the properties of the input."""

    @abstractmethod
    def of_tree(self, workspace: Workspace, tree: Settled) -> Representation:
        """The meaning of a parse."""

    @abstractmethod
    def pose(self, workspace: Workspace, representation: Representation) -> Goal:
        """Mount a representation for generation."""

    @abstractmethod
    def predicate(self, workspace: Workspace, relation: int) -> int:
        """The type or string that is a relation's predicate."""

    @abstractmethod
    def name(self, workspace: Workspace, relation: int) -> str:
        """The predicate of a relation, for messages."""

    @abstractmethod
    def handle(self, workspace: Workspace, relation: int) -> int:
        """The handle of a relation, or -1."""

    def is_constraint(self, workspace: Workspace, member: int) -> bool:
        """Whether one of a production's relations only constrains scope, and so realises nothing of the input."""
        return False

    def triggers(self, workspace: Workspace, sign: int) -> Sequence[int]:
        """Relations that a word or rule does not realise, but without which the generator need not try it."""
        return ()

    def sites(self, workspace: Workspace, relation: int) -> Sequence[Mapping[int, int]]:
        """For a relation whose attachment is open, the values that each candidate would give its features."""
        return ()

    def differences(self, workspace: Workspace, given: int, own: int) -> int:
        """In how many properties a word's variable, -1 if it lacks one, differs from that of the input."""
        return 0

    def misleads(self, workspace: Workspace, variables: Mapping[int, int]) -> bool:
        """Whether a realisation, though it unifies with the input, would be read with properties that deny it."""
        return False

    def conforms(self, workspace: Workspace, goal: Goal, tree: Settled, variables: Mapping[int, int]) -> bool:
        """Further checks on a realisation. `variables` maps nodes of the goal to those of the tree."""
        return True


@define(eq=False, kw_only=True)
class Syntax:
    """The grammar of one language."""

    language: str | None = None
    signature: Signature
    lexicon: Lexicon
    semantics: Semantics
    lexical_rules: Sequence[Production]
    phrase_rules: Sequence[Production]
    starts: Sequence[Production]
    generation_starts: Sequence[Production]
    starts_only_test: bool = False
    """Whether a start symbol adds nothing to the sign and the semantics of a result."""
    relations: Mapping[Key, Relation] = Factory(dict)
    deleted_daughters: tuple[int, ...] = ()
    """Features that a finished sign loses at its root."""
    parsing_restrictor: tuple[int, ...] = ()
    generation_restrictor: tuple[int, ...] = ()
    """Features that the chart does without, so that more edges pack. Unpacking checks them."""
    index_path: Path | None = None
    """Where a sign has the semantic variable by which the generator files it."""
    quick_check: Sequence[Path] = ()
    """Paths where unification often fails. More are learnt while parsing."""
    decided: tuple[int, ...] = ()
    """Features of relations, such as a tense, that a translation must not leave to the generator."""
    rule_weight: float = 0
    """What the parser adds to a reading's weight for each use of a rule."""
    dependencies: Dependencies = Factory(Dependencies)
    root_condition: Callable[[Workspace, bytes], bool] | None = None
    """What the sign of a reading must satisfy besides a start symbol. It leaves the workspace as it is."""
    most_affixes: int | None = None
    """How many spelling rules may apply to one word, if the grammar says so."""
    filters: dict[tuple[bool, bool], Filters] = Factory(dict)
    """A cache, by whether it is for the generator and whether it uses the restrictor."""
