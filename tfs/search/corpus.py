"""Searches the inputs of a corpus one at a time, and reads of each input no more than the search needs."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator, Set
from typing import TYPE_CHECKING, Any, NamedTuple

from tfs.errors import Error, Source
from tfs.limits import Limits
from tfs.limits.allowance import loaded_on_first_use
from tfs.search.display import sentence_id
from tfs.search.match import Match
from tfs.search.matching import Found, find
from tfs.search.pattern import Pattern
from tfs.semantics import codecs
from tfs.semantics.library_objects import text_of_object
from tfs.semantics.representation import Representation
from tfs.semantics.streams import sources_in_file, sources_in_lines, sources_in_text
from tfs.structure.lists import items_of
from tfs.structure.structure import FeatureStructure
from tfs.text.decoding import checked

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar
    from tfs.search.treebanks import View


def names_a_file(text: str) -> bool:
    """Tell whether a text that may be an input or the name of a file is the name. An input has a bracket or a tab."""
    return os.path.exists(text) or (bool(text.strip()) and {*text}.isdisjoint("<[({\t\n"))


class Searched(NamedTuple):
    """The matches in one input, and the graph that their nodes are offsets in."""

    graph: bytes
    found: list[Found]


class Searcher:
    """Searches for one pattern. `shown` has the features that the caller will look up in the matches."""

    def __init__(
        self, grammar: Grammar, pattern: Pattern, language: str | None, limits: Limits, shown: Set[int] = frozenset()
    ) -> None:
        self._grammar, self._pattern, self._language = grammar, pattern, language
        self._limits, self._shown = limits, shown

    def search(self, source: Source, format: str | None) -> Searched:
        """Search an input. The graph may lack whatever is neither tested nor shown. Raises `tfs.Error`."""
        if format == "conllu" and self._view is not None:
            graph = self._view.graph(source)
        else:
            graph = _with_all_features(self._grammar.read(source, format, self._language)).graph
        return Searched(graph, find(self._pattern, graph, self._limits)) if graph else Searched(b"", [])

    def matches(self, corpus: Any, format: str | None, on_error: Callable[[Error], object] | None) -> Iterator[Match]:
        """Yield the matches in a corpus, each with its whole input. `Grammar.search` describes the arguments."""
        is_single = isinstance(corpus, str | bytes | Representation | io.IOBase) or hasattr(corpus, "serialize")
        is_single = is_single or not isinstance(corpus, Iterable)
        for part in [corpus] if is_single else corpus:
            for given in self._inputs(part, format):
                try:
                    with self._limits.allowance():
                        matches = self._matches_in(given, format)
                except Error as error:
                    if on_error is None:
                        raise
                    on_error(error)
                else:
                    yield from matches

    def _inputs(self, part: Any, format: str | None) -> Iterable[Any]:
        if isinstance(part, os.PathLike) or (isinstance(part, str) and names_a_file(part)):
            return sources_in_file(part, format, self._limits)
        if isinstance(part, str):
            return sources_in_text(part, format)
        if isinstance(part, io.TextIOBase):
            return sources_in_lines(part, str(getattr(part, "name", "<input>")), format)
        if isinstance(part, Representation) or hasattr(part, "rels"):
            return [part]
        if (text := text_of_object(part)) is not None:
            return [Source("<input>", text)]
        raise TypeError(f"a corpus consists of paths, texts and representations, not of {type(part).__name__}")

    def _matches_in(self, given: Source | Representation | codecs.MRS, format: str | None) -> list[Match]:
        if isinstance(given, Source):
            source, is_conllu = checked(given), (format or codecs.recognise(given.text)) == "conllu"
            if is_conllu and self._view is not None and not self.search(source, "conllu").found:
                return []
            whole = self._grammar.read(source, format, self._language)
        else:
            whole = self._grammar.representation_in(given, self._language)
            source = whole.original.source if whole.original else Source("<input>", "")
        whole = _with_all_features(whole)
        place = source.name, source.first_line, sentence_id(source.text)
        return [Match(whole, found, *place) for found in find(self._pattern, whole.graph, self._limits)]

    @loaded_on_first_use
    def _view(self) -> View | None:
        """The part of a CoNLL-U sentence that the search sees, or None if the grammar needs whole sentences."""
        from tfs.search.treebanks import View  # importing takes a while
        from tfs.semantics.ud.excerpts import has_only_bundled_constraints
        from tfs.semantics.ud.vocabulary import Vocabulary

        vocabulary = Vocabulary(self._pattern.signature)
        return View(self._pattern, vocabulary, self._shown) if has_only_bundled_constraints(vocabulary) else None


def _with_all_features(representation: Representation) -> Representation:
    """Give each node all features of its type. Under ordered transfer rules, an MRS has only those that it mentions."""
    if type(representation) is Representation:
        return representation
    signature = representation.signature
    with signature.workspace() as workspace:
        root = workspace.copy_in(representation.graph)
        for node in [node for relation in items_of(workspace, root) for node in workspace.reachable(relation)]:
            mark, full = workspace.mark(), workspace.create(workspace.type_of(node))
            if full < 0 or not workspace.unify(node, full):
                workspace.undo(mark)
        graph = workspace.extract(root) or representation.graph
    return Representation(FeatureStructure(signature, graph), representation.spans)
