"""Which picture shows what."""

from __future__ import annotations

from collections.abc import Sequence

from graphviz import Digraph

from tfs.draw.hierarchies import draw_hierarchy
from tfs.draw.rules import draw_rules
from tfs.draw.structures import draw_representation, draw_structure
from tfs.draw.trees import draw_tree
from tfs.grammar.trees import Parse, Sentence, Tree
from tfs.hierarchy.base import TOP, Hierarchy
from tfs.load.grammar import Grammar
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.transfer.results import Result
from tfs.transfer.rule import Rule


def picture(subject: object, full: bool) -> Digraph:
    """The graph for anything that can be drawn."""
    match subject:
        case FeatureStructure():
            rule = _rule_behind(subject)
            return draw_structure(subject, full) if rule is None else draw_rules([rule], full)
        case Representation():
            return draw_representation(subject, full)
        case Result():
            return draw_representation(subject.target, full)
        case Rule():
            return draw_rules([subject], full)
        case Sequence() if not isinstance(subject, str) and all(isinstance(item, Rule) for item in subject):
            return draw_rules(subject, full)
        case Tree():
            return draw_tree(subject)
        case Parse() | Sentence():
            return draw_tree(subject.tree)
        case Hierarchy():
            return draw_hierarchy(subject, TOP, full)
        case Type():
            return draw_hierarchy(subject.signature.hierarchy, subject.number, full)
    raise TypeError(
        "expected a structure, representation, result, rule, list of rules, tree, parse, sentence, hierarchy or type, "
        f"not {type(subject).__name__}"
    )


def _rule_behind(structure: FeatureStructure) -> Rule | None:
    grammar = structure.signature.owner
    if not isinstance(grammar, Grammar):
        return None
    alike = [rule for rule in grammar.rules() if rule.graph == structure.graph]
    # Two rules may say the same; `Grammar.instance` hands out its rule's very graph.
    return next((rule for rule in alike if rule.graph is structure.graph), alike[0] if alike else None)
