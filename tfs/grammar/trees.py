"""The results of parsing and generation as users hold them: `Parse`, `Sentence` and `Tree`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from attrs import field, frozen

from tfs import notebook
from tfs.errors import Error
from tfs.extras import require_nltk
from tfs.grammar.derivation import Derivation, Deriver, InstantiatedDerivation, instantiate
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.numbering import Numbering
from tfs.grammar.productions import Production
from tfs.grammar.ranking.features import Reach, features, shape_of
from tfs.logic.defaults.filling import fill_result
from tfs.logic.prover import Prover
from tfs.ranking.model import Feature
from tfs.semantics.representation import Representation
from tfs.structure.goals import extract_part
from tfs.structure.kernel import Workspace
from tfs.structure.structure import FeatureStructure
from tfs.text.names import quote


@frozen(eq=False)
class Tree:
    """A node of a derivation tree: a rule, or an entry with its `form`. `sign` has all that the whole tree implies.

    >>> import tfs
    >>> g = tfs.loads('''s | np | vp.  word Kim = np.  word sleeps = vp.
    ...                  phrase clause: s -> np, vp.  start sentence: s.''')
    >>> [(node.name, node.form) for node in next(g.parse("Kim sleeps.")).tree.walk()]
    [('clause', None), ('kim', 'Kim'), ('sleeps', 'sleeps')]
    """

    name: str
    sign: FeatureStructure = field(repr=False)
    daughters: tuple[Tree, ...] = field(repr=False)
    form: str | None
    """For an entry, the word as it stands in the sentence. For an empty category, the empty string."""
    start: int
    end: int
    """`start:end` are the tokens that the node spans."""
    weight: float
    """The grammar's weight for the subtree. At the top of the tree, a ranking model's score is added."""
    _numbering: Numbering = field(factory=Numbering, repr=False)

    @property
    def label(self) -> str:
        """The grammar's own short name for the sign, such as `NP`."""
        with self.sign.signature.workspace() as workspace:
            return self.sign.signature.labeller.of_graph(workspace, self.sign.graph)

    def walk(self) -> Iterator[Tree]:
        """This node and all below it, each before its daughters."""
        todo = [self]
        while todo:
            yield todo[-1]
            todo += reversed(todo.pop().daughters)

    def _bracket(self, numbered: bool, indent: bool, labelled: bool = False) -> str:
        pieces, numbers = [], iter(self._numbering.numbers([*self.walk()]) if numbered else ())
        todo: list[tuple[Tree | None, int]] = [(self, 0)]  # None stands for a closing bracket
        while todo:
            node, depth = todo.pop()
            if node is None:
                pieces.append(")")
                continue
            label = _label(node.label if labelled else node.name)
            if numbered:
                label = f"{next(numbers)} {udf_name(node.name)} {node.weight:g} {node.start} {node.end}"
            word = "" if node.form is None else f" ({quote(node.form)})" if numbered else f" {quote(node.form)}"
            pieces.append(("" if not depth else "\n" + "  " * depth if indent else " ") + f"({label}{word}")
            todo += [(None, depth), *((daughter, depth + 1) for daughter in reversed(node.daughters))]
        return "".join(pieces)

    def format(self, indent: bool = True, *, labels: bool = False) -> str:
        """Return the tree in brackets, with the words, and with the names of rules and entries or else the `labels`."""
        return self._bracket(False, indent, labels)

    def to_udf(self, indent: bool = False) -> str:
        """The derivation in the format of [incr tsdb()], which `delphin.derivation` reads."""
        return self._bracket(True, indent)

    def to_nltk(self) -> Any:
        """Return the tree as an `nltk.Tree`. Under an `.fcfg` grammar, its labels are NLTK's feature structures.

        Raises:
            Error: NLTK is not installed.

        >>> import tfs
        >>> print(next(tfs.loads("NP[NUM=sg] -> 'Kim'").parse("Kim")).tree.to_nltk())
        (NP[NUM='sg'] Kim)
        """
        make, made = require_nltk("to_nltk").Tree, dict[Tree, Any]()
        for node in reversed(list(self.walk())):
            below = [node.form] if node.form else [made[daughter] for daughter in node.daughters]
            made[node] = node.form if (label := node._nltk_label()) is None else make(label, below)
        return made[self]

    def _nltk_label(self) -> Any:
        """Return the node's label in an `nltk.Tree`, or None if the node is only a word there."""
        return self.label

    def __str__(self) -> str:
        return self.format(indent=False)

    _repr_svg_ = notebook.as_svg


def _label(name: str) -> str:
    """A name, in backticks if a part of it would pass for the brackets or the words of a tree."""
    return quote(name, "`") if re.search(r'[()"`]', name) else name


def udf_name(name: str) -> str:
    """Make a name safe for UDF, where a space or a bracket ends a name, and `@` and a leading `^` are marks."""
    return re.sub(r'[\s()@"]|^\^', "_", name) or "_"


class Analysis:
    """A complete derivation. Its tree and its semantics are computed when they are first asked for.

    `ending` is the number of the solution that the derivation takes of the calls which its rules left waiting.
    """

    def __init__(
        self, grammar: LanguageGrammar, derivation: Derivation, start: Production | None, text: str, ending: int = 0
    ) -> None:
        self.grammar, self.derivation, self._start = grammar, derivation, start
        self._text, self._ending = text, ending
        self.numbering = Numbering()
        """Internal. Gives the identifiers in UDF. The analyses of one input share it."""
        self.weight = derivation.weight + (start.weight if start else 0)
        """The sum of the weights that the grammar gives the entries, the rules and the start symbol."""

    def features(self, reach: Reach | None = None) -> list[Feature]:
        """Return the features by which a ranking model scores the derivation, each as often as it occurs."""
        model = self.grammar.model
        return features(shape_of(self.derivation), self.start_name, reach or (Reach.of(model) if model else Reach()))

    @cached_property
    def score(self) -> float:
        """The `weight` that the grammar gives the derivation, plus the weights that a model gives its features."""
        return self.weight + (self.grammar.model.score(self.features()) if self.grammar.model else 0)

    @property
    def start_name(self) -> str | None:
        """The name of the start symbol that accepted the derivation."""
        return self._start.name if self._start else None

    @contextmanager
    def instantiated(self) -> Iterator[tuple[Workspace, InstantiatedDerivation]]:
        """Internal. Within a `with` block, give a workspace and the whole derivation unified in that workspace."""
        signature = self.grammar.signature
        prover = Prover.for_rules(signature.limits)
        with signature.workspace() as workspace:
            start = None if self.grammar.starts_only_test else self._start
            tree = instantiate(Deriver(self.grammar, workspace, prover), self.derivation, start)
            solved = self.grammar.solved_relations
            if tree is None or (workspace.has_goals() and not prover.reach_ending(workspace, self._ending, solved)):
                raise Error("the calls of a rule gave other solutions for the whole derivation than for its parts")
            if signature.theory.has_defaults:
                fill_result(workspace, [node.sign for node in tree.walk()])
            yield workspace, tree

    @cached_property
    def semantics(self) -> Representation:
        """The meaning."""
        with self.instantiated() as (workspace, tree):
            return self.grammar.semantics.of_tree(workspace, tree)

    @property
    def sign(self) -> FeatureStructure:
        """The sign of the whole, with its daughters if the grammar has features for them."""
        return self.tree.sign

    @cached_property
    def tree(self) -> Tree:
        """The derivation tree."""
        with self.instantiated() as (workspace, root):
            nodes = root.walk()
            for node in nodes:  # give each sign its daughters back
                mark = workspace.mark()
                if not workspace.unify(node.passed_on, node.sign):
                    workspace.undo(mark)
            forms: dict[int, tuple[str, int, int]] = {}
            position = 0
            for node in nodes:
                if (node.derivation.form or not node.daughters) and id(node) not in forms:
                    tokens, start = node.derivation.tokens, position
                    position += len(node.derivation.form)
                    form = self._text[tokens[0].first : tokens[-1].last] if tokens else " ".join(node.derivation.form)
                    forms.update((id(below), (form, start, position)) for below in node.walk())
            trees, signs = dict[int, Tree](), [node.sign for node in nodes] if workspace.has_goals() else None
            for node in reversed(nodes):
                daughters = tuple(trees[id(daughter)] for daughter in node.daughters)
                form, start, end = forms.get(id(node)) or ("", daughters[0].start, daughters[-1].end)
                # The daughters may hold a cycle that deleting them hid from the parser.
                graph = extract_part(workspace, node.sign, signs, True) if signs else workspace.extract(node.sign)
                sign = FeatureStructure(workspace.signature, graph or node.derivation.graph)
                name = node.production.name
                weight = node.derivation.weight + (self.score - self.weight if node is root else 0)
                trees[id(node)] = Tree(
                    name, sign, daughters, None if daughters else form, start, end, weight, self.numbering
                )
            return trees[id(root)]

    def to_udf(self, indent: bool = False) -> str:
        """The derivation under its start symbol, as ACE prints it and `delphin.derivation` reads it."""
        tree = self.tree.to_udf(indent)
        if self._start is None:
            return tree
        below = ("\n" + tree).replace("\n", "\n  ") if indent else " " + tree
        return f"({udf_name(self._start.name)}{below})"

    def to_nltk(self) -> Any:
        """Return the tree as an `nltk.Tree`, as `Tree.to_nltk` does."""
        return self.tree.to_nltk()

    def _repr_svg_(self) -> str:
        return self.tree._repr_svg_()


class Parse(Analysis):
    """One reading of a sentence: its `tree`, its `sign`, its `semantics` and its `weight`.

    >>> import tfs
    >>> g = tfs.loads('s :: [RELS list].  rain, snow < top.  word "it rains" = s[RELS < rain >].  start sentence: s.')
    >>> parse = next(g.parse("It rains."))
    >>> print(parse.text, parse.semantics)
    It rains < rain >
    """

    def __init__(
        self,
        grammar: LanguageGrammar,
        derivation: Derivation,
        start: Production | None,
        text: str,
        guessed: frozenset[int],
        ending: int = 0,
    ) -> None:
        super().__init__(grammar, derivation, start, text, ending)
        self._guessed = guessed
        self.skipped: tuple[int, int] | None = None
        """In a partial translation, the offsets of the characters that the parse leaves out, if it leaves out any."""

    @cached_property
    def span(self) -> tuple[int, int]:
        """The offsets of the characters that the parse covers."""
        words = self.derivation.words()
        return words[0].tokens[0].first, words[-1].tokens[-1].last

    @property
    def text(self) -> str:
        """The part of the input that the parse covers."""
        first, last = self.span
        if self.skipped is not None and first < self.skipped[0] < last:
            return self._text[first : self.skipped[0]].rstrip() + self._text[self.skipped[1] : last]
        return self._text[first:last]

    @cached_property
    def guessed(self) -> tuple[str, ...]:
        """The words that are not in the lexicon, and that this reading guesses at."""
        tokens = (word.tokens[0] for word in self.derivation.words() if id(word) in self._guessed)
        return tuple(self._text[token.first : token.last] for token in tokens)

    def __str__(self) -> str:
        return str(self.tree)

    def __repr__(self) -> str:
        return f"<Parse {self}>"


class Sentence(str):
    """A sentence from the generator. It is a string that also has the `tree` and the `weight` of its derivation.

    >>> import tfs
    >>> g = tfs.loads('s :: [RELS list].  rain, snow < top.  word "it rains" = s[RELS < rain >].  start sentence: s.')
    >>> sentence = next(g.generate("< rain >"))
    >>> sentence.upper(), sentence.tree.form
    ('IT RAINS', 'it rains')
    """

    analysis: Analysis
    """Internal. The derivation."""

    @property
    def tree(self) -> Tree:
        """The derivation tree."""
        return self.analysis.tree

    @property
    def weight(self) -> float:
        """The weight that the grammar gives the derivation."""
        return self.analysis.weight

    @property
    def score(self) -> float:
        """The `weight`, plus what a ranking model adds."""
        return self.analysis.score

    def features(self, reach: Reach | None = None) -> list[Feature]:
        """Return the features by which a ranking model scores the derivation, each as often as it occurs."""
        return self.analysis.features(reach)

    def to_udf(self, indent: bool = False) -> str:
        """The derivation under its start symbol, as ACE prints it and `delphin.derivation` reads it."""
        return self.analysis.to_udf(indent)

    _repr_svg_ = notebook.as_svg

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)
