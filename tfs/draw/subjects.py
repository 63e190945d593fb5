"""Choose the kind of picture for a subject, a style and an output format, and render it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeGuard, cast

from graphviz import Digraph

from tfs.draw import as_latex, as_svg, as_text, clashes, figures, from_svg, output, scope_graphs, scopes, transfers
from tfs.draw.dependencies import diagrams, rendering
from tfs.draw.folding import Folding, Paths
from tfs.draw.hierarchies import draw_hierarchy
from tfs.draw.rules import draw_ordered_rule, draw_rules
from tfs.draw.sign_rules import rule_figure
from tfs.draw.structures import draw_representation, draw_structure
from tfs.draw.trees import draw_tree, tree_as_latex, tree_as_text
from tfs.errors import Error, UnificationError, enumeration
from tfs.grammar.catalogue import SignRule
from tfs.grammar.trees import Parse, Sentence, Tree
from tfs.hierarchy.base import TOP, Hierarchy
from tfs.load.grammar import Grammar
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.transfer.mint.rule import Rule
from tfs.transfer.ordered.listing import RuleStructure
from tfs.transfer.results import Result

STYLES = ("graph", "tree", "matrix", "scope", "transfer", "clash", *diagrams.STYLES)


def render(
    subject: object,
    format_: str,
    *,
    style: str | None = None,
    full: bool = False,
    depth: int | None = None,
    fold: Paths = (),
    unfold: Paths = (),
    standalone: bool = False,
) -> bytes:
    """Draw a subject as `svg`, `png`, `pdf`, `dot`, `text` or `latex`. `tfs.draw` describes the other arguments."""
    folding = Folding(depth, fold, unfold)
    if found := _diagrams(subject, style, full, folding):
        return rendering.render(found, format_, standalone)
    style = style or _default_style(subject, format_, folding)
    if isinstance(subject, Rule):
        subject = [subject]
    if _are_rules(subject) and not subject:
        raise Error("there is no rule to draw")
    if style not in STYLES:
        raise Error(f"there is no style {style}, only {enumeration(STYLES)}")
    if style == "tree":
        return _tree(subject, format_, full, folding, standalone)
    if style == "graph":
        if format_ in ("text", "latex"):
            raise Error("a graph is drawn as SVG, PNG, PDF or DOT; text and LaTeX are for matrices and trees")
        return output.render(_graph(subject, full, folding), format_)
    if style == "scope":
        scope = scope_graphs.fold(scope_graphs.read(_semantics(subject)), folding)
        if format_ == "text":
            return scopes.as_text(scope).encode()
        if format_ == "latex":
            return as_latex.wrap_formula(scopes.as_latex(scope), standalone).encode()
        return output.render(scopes.as_graph(scope), format_)
    if format_ == "dot":
        raise Error(f"a {style} is drawn as SVG, PNG, PDF, text or LaTeX, not as DOT")
    view = figures.ViewOptions(full, folding, as_latex.MAX_NESTING if format_ == "latex" else figures.MAX_NESTING)
    figure = _figure(subject, style, view)
    if format_ == "latex":
        return as_latex.wrap_formula(as_latex.write(figure), standalone).encode()
    if format_ in ("png", "pdf"):
        return from_svg.convert(as_svg.write(figure), format_)
    return (as_svg.write(figure) if format_ == "svg" else as_text.write(figure)).encode()


def _diagrams(subject: object, style: str | None, full: bool, folding: Folding) -> list[diagrams.Diagram]:
    """Return the dependency trees or graphs of a subject, if they are what the style asks for."""
    if style not in diagrams.STYLES:
        is_usual = not folding and (style is None or (style == "transfer" and isinstance(subject, Result)))
        return diagrams.usual(subject, full) if is_usual else []
    if folding:
        raise Error(f"the style {style} cannot be folded; use the style matrix for that")
    if isinstance(subject, Result):
        return diagrams.before_and_after(*(diagrams.read(one, style, full) for one in (subject.source, subject.target)))
    return [diagrams.read(_semantics(subject, f"the style {style}"), style, full)]


def _tree(subject: object, format_: str, full: bool, folding: Folding, standalone: bool) -> bytes:
    if not isinstance(subject, Tree | Parse | Sentence):
        raise Error("the style tree is for a parse, a generated sentence or a tree")
    if folding:
        raise Error("a tree cannot be folded; use the style matrix for its sign")
    tree = subject if isinstance(subject, Tree) else subject.tree
    if format_ in ("text", "latex"):
        return (tree_as_text(tree) if format_ == "text" else tree_as_latex(tree, full, standalone)).encode()
    return output.render(draw_tree(tree), format_)


def _default_style(subject: object, format_: str, folding: Folding) -> str:
    if isinstance(subject, Tree | Parse | Sentence) and not folding:
        return "tree"
    if isinstance(subject, UnificationError) or _is_pair(subject):
        return "clash"
    if isinstance(subject, Result) and format_ in ("svg", "text", "latex"):
        return "transfer"
    return "matrix" if format_ in ("text", "latex") else "graph"


def _is_pair(subject: object) -> TypeGuard[Sequence[FeatureStructure]]:
    is_two = isinstance(subject, tuple | list) and len(subject) == 2
    return is_two and all(isinstance(item, FeatureStructure) for item in cast("Sequence[object]", subject))


def _are_rules(subject: object) -> TypeGuard[Sequence[Rule]]:
    return isinstance(subject, Sequence) and not isinstance(subject, str) and all(isinstance(r, Rule) for r in subject)


def _figure(subject: object, style: str, view: figures.ViewOptions) -> figures.Figure:
    if style == "transfer":
        if not isinstance(subject, Result):
            raise Error("the style transfer is for a result of transfer")
        return transfers.of_result(subject, view)
    if style == "clash":
        if _is_pair(subject):
            return clashes.of_structures(subject[0], subject[1], view)
        if not isinstance(subject, UnificationError):
            raise Error("the style clash is for two structures or a UnificationError")
        return clashes.of_error(subject, view)
    if _are_rules(subject):
        return figures.of_rules(subject, view)
    match subject:
        case SignRule():
            return rule_figure(subject, view)
        case FeatureStructure() | Representation():
            return figures.of_structure(subject, view)
        case Result():
            return figures.of_structure(subject.target, view)
        case Tree():
            return figures.of_structure(subject.sign, view)
        case Parse() | Sentence():
            return figures.of_structure(subject.tree.sign, view)
        case Hierarchy() | Type():
            raise Error("a hierarchy has no matrix: draw it as SVG, PNG, PDF or DOT, in the style graph")
    raise _unsupported(subject)


def _semantics(subject: object, picture: str = "a scope graph") -> Representation:
    match subject:
        case Representation():
            return subject
        case Result():
            return subject.target
        case Parse():
            return subject.semantics
    raise Error(f"{picture} needs a representation, a parse or a result of transfer")


def _graph(subject: object, full: bool, folding: Folding) -> Digraph:
    """Return the Graphviz graph of a subject, for the style `graph`."""
    match subject:
        case RuleStructure() if not folding:
            return draw_ordered_rule(subject, full)
        case FeatureStructure():
            rule = None if folding else _rule_of(subject)
            return draw_structure(subject, full, folding) if rule is None else draw_rules([rule], full)
        case Representation():
            return draw_representation(subject, full, folding)
        case Result():
            return draw_representation(subject.target, full, folding)
        case _ if folding:
            raise Error("the graph of a rule, tree or hierarchy cannot be folded; use the style matrix for that")
        case _ if _are_rules(subject):
            return draw_rules(subject, full)
        case Tree():
            return draw_tree(subject)
        case Parse() | Sentence():
            return draw_tree(subject.tree)
        case Hierarchy():
            return draw_hierarchy(subject, TOP, full)
        case Type():
            return draw_hierarchy(subject.signature.hierarchy, subject.number, full)
    raise _unsupported(subject)


def _unsupported(subject: object) -> Exception:
    if isinstance(subject, UnificationError) or _is_pair(subject):
        return Error("two structures or a UnificationError are drawn in the style clash")
    return TypeError(
        "expected a structure, representation, result, clash, rule, list of rules, tree, parse, sentence, hierarchy "
        f"or type, not {type(subject).__name__}"
    )


def _rule_of(structure: FeatureStructure) -> Rule | None:
    """Return the transfer rule that compiles to a structure, if there is one, so that it is drawn as a rule."""
    grammar = structure.signature.owner
    if not isinstance(grammar, Grammar):
        return None
    alike = [rule for rule in grammar.rules() if rule.structure.graph == structure.graph]
    # Two rules may have equal graphs. `Grammar.instance` returns the rule's own graph, so identity decides first.
    return next((rule for rule in alike if rule.graph is structure.graph), alike[0] if alike else None)
