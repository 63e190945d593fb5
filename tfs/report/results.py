"""A reading or a generated sentence as a report shows it: its labelled tree, its semantics, and the facts of both."""

from __future__ import annotations

import re
from collections.abc import Iterator

from attrs import Factory, define

from tfs.errors import Error
from tfs.grammar.derivation import Derivation
from tfs.grammar.trees import Analysis, Parse, Sentence, Tree
from tfs.report.discriminants import Fact, facts_of_meaning
from tfs.semantics import codecs
from tfs.semantics.representation import Representation

_VARIABLE = re.compile(r'"(?:[^"\\]|\\.)*"|(?<![^\s<])([a-z]\d+)(?!\S)')


@define(eq=False)
class Node:
    """A node of a tree. `sign` is the number of its sign on the page, if the page has the sign."""

    label: str
    tree: Tree
    derivation: Derivation
    daughters: list[Node] = Factory(list)
    sign: int | None = None


@define(eq=False)
class ShownResult:
    """`nodes` has the root first. `sentence` is the text of a generated sentence, and `start` the start symbol."""

    weight: float
    start: str | None
    sentence: str | None
    nodes: list[Node] = Factory(list)
    meaning: Representation | None = None
    facts: list[Fact] = Factory(list)
    errors: list[Error] = Factory(list)

    @property
    def outline(self) -> str:
        """The words with labelled brackets around the phrases that branch, as in `[S [NP the dog] barks]`."""
        texts: dict[Node, str] = {}
        for node in reversed(self.nodes):
            below = " ".join(texts[daughter] for daughter in node.daughters) or node.tree.form or "∅"
            texts[node] = f"[{node.label} {below}]" if len(node.daughters) > 1 or node is self.nodes[0] else below
        return texts[self.nodes[0]] if self.nodes else ""


def shown_result(result: Parse | Sentence, text: str) -> ShownResult:
    """Build the tree and the semantics of a result. `text` is the parser's input."""
    analysis: Analysis = result if isinstance(result, Parse) else result.analysis
    shown = ShownResult(analysis.score, analysis.start_name, None if isinstance(result, Parse) else str(result))
    try:
        shown.nodes = _nodes(analysis)
        shown.facts += _facts_of_tree(shown.nodes, text)
        if (format_ := analysis.grammar.semantics.usual_format) != "tree":  # or else the grammar has no semantics
            shown.meaning = analysis.semantics
            shown.facts += facts_of_meaning(shown.meaning, format_ == "simplemrs")
    except Error as error:
        shown.errors.append(error)
        shown.meaning = None
    return shown


def _nodes(analysis: Analysis) -> list[Node]:
    nodes = [Node(analysis.tree.label, analysis.tree, analysis.derivation)]
    for node in nodes:
        pairs = zip(node.tree.daughters, node.derivation.daughters, strict=True)
        node.daughters = [Node(tree.label, tree, derivation) for tree, derivation in pairs]
        nodes += node.daughters
    return nodes


def _facts_of_tree(nodes: list[Node], text: str) -> Iterator[Fact]:
    for node in nodes:
        words, name = node.derivation.words(), node.tree.name
        if words and words[0].tokens:
            place = words[0].tokens[0].first, words[-1].tokens[-1].last
            covered = text[place[0] : place[1]]
        else:
            place, covered = None, " ".join(token for word in words for token in word.form) or "∅"
        yield Fact("word" if node.derivation.form else "phrase", name, covered, place)


def mrs_pieces(meaning: Representation) -> list[tuple[str, bool]]:
    """Return a meaning in SimpleMRS, cut into pieces. Each piece comes with whether it is a variable."""
    text, pieces, done = codecs.encode(meaning.to_mrs(), "simplemrs", indent=True), [], 0
    for found in _VARIABLE.finditer(text):
        if found[1]:
            pieces += [(text[done : found.start()], False), (found[1], True)]
            done = found.end()
    return [*pieces, (text[done:], False)]
