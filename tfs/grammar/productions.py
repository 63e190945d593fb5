"""Productions: the common form of word forms, lexical rules, phrase rules and start symbols.

A production is one graph, with offsets for its mother, its daughters and its relations.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Literal, NamedTuple, Protocol

from attrs import evolve, frozen

from tfs.errors import Diagnostic, Position
from tfs.structure.description import Call
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of, make_list


class Spelling(Protocol):
    """What a lexical rule does to the spelling of a word."""

    def forms(self, stem: str) -> Sequence[str]:
        """Return the spellings that the rule gives a stem."""

    def stems(self, form: str) -> Sequence[str]:
        """Return the stems to which the rule gives this spelling."""


class Parts(NamedTuple):
    """The marked nodes of a production: addresses in a workspace, or offsets in its graph."""

    mother: int
    daughters: Sequence[int] = ()
    relations: Sequence[int] = ()
    """The relations that the production itself adds to the semantics."""
    links: Sequence[tuple[int, int]] = ()
    """The two handles of each qeq, which generation treats as one variable."""
    calls: Sequence[Call] = ()

    def nodes(self) -> list[int]:
        if not self.links and not self.calls:
            return [self.mother, *self.daughters, *self.relations]
        links = [node for link in self.links for node in link]
        calls = [node for call in self.calls for node in (*call.arguments, call.result)]
        return [self.mother, *self.daughters, *self.relations, *links, *calls]

    def on(self, nodes: Iterator[int]) -> Parts:
        """The same parts, on other nodes given in the order of `nodes()`."""
        mother = next(nodes)
        daughters, relations = tuple(islice(nodes, len(self.daughters))), tuple(islice(nodes, len(self.relations)))
        if not self.links and not self.calls:
            return Parts(mother, daughters, relations)
        links = [(next(nodes), next(nodes)) for _ in self.links]
        calls = [c._replace(arguments=tuple(islice(nodes, len(c.arguments))), result=next(nodes)) for c in self.calls]
        return Parts(mother, daughters, relations, tuple(links), tuple(calls))

    def at(self, base: int) -> Parts:
        """Return the addresses of these offsets in a copy of the graph at `base`."""
        return self.on(iter([base + offset for offset in self.nodes()]))


def freeze(workspace: Workspace, parts: Parts, restrictor: bytes = b"") -> tuple[bytes, Parts] | None:
    """Extract one graph with all `parts`, and their offsets in it. Return None if the graph has a forbidden cycle."""
    mark = workspace.mark()
    graph = workspace.extract_restricted(make_list(workspace, parts.nodes()), restrictor)
    workspace.undo(mark)
    if graph is None:
        return None
    base = workspace.copy_in(graph)
    offsets = [node - base for node in items_of(workspace, base)]
    workspace.undo(mark)
    return graph, parts.on(iter(offsets))


@frozen(eq=False, repr=False, kw_only=True)
class Production:
    """A word form, a rule or a start symbol. `graph` and `parts` come from `freeze`."""

    name: str
    kind: Literal["word", "lexical", "phrase", "start"]
    position: Position | None
    graph: bytes
    parts: Parts
    is_prefix: bool = False
    """Whether a spelling rule changes the first word of an entry with several words, instead of the last."""
    weight: float = 0
    """This is added to the weight of each derivation that uses the production. The highest weight ranks first."""
    words: tuple[str, ...] = ()
    """The spelling of a word form, token by token. Lexical rules change the last."""
    lexical_type: str = ""
    """The class of words that a ranking model puts a word form in."""
    spelling: Spelling | None = None
    key: int = 0
    """The daughter that is looked for first."""
    spanning: bool = False
    """Whether a parser may apply the rule only to the whole input."""
    generated: bool = True
    """Whether the generator uses the production."""
    parsed: bool = True
    """Whether the parser uses the production."""
    doubtful: bool = False
    """Whether a reading with this production is good only for a partial result."""
    fault: tuple[Diagnostic, ...] = ()
    """If the production only stands in for a faulty definition: the error for each input that needs the production."""

    def instance(self, workspace: Workspace, base: int, extra_weight: float = 0) -> Production | None:
        """Return the production with all that has been unified into its copy at `base`."""
        found = freeze(workspace, self.parts.at(base))
        return found and evolve(self, graph=found[0], parts=found[1], weight=self.weight + extra_weight)

    def __repr__(self) -> str:
        return f"<Production {self.name}>"
