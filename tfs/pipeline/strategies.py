"""The three strategies of transfer. They share all rules, and differ in how they choose among the rules for words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tfs.errors import Error, enumeration, suggestion
from tfs.grammar.trees import Parse
from tfs.limits import Limits
from tfs.pipeline.semantic_heads import semantic_heads
from tfs.semantics.features import SemanticFeatures
from tfs.text.names import quote
from tfs.transfer.recursion import Tree, dependence_tree, inherited_tree

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

STRATEGIES = MINT, SIGNS, DEPENDENCE = "mint", "signs", "dependence"


def check_strategy(strategy: str, parser: Grammar, rules: Grammar) -> None:
    """Raise `tfs.Error` if a strategy is unknown, or cannot work with the grammars."""
    if strategy not in STRATEGIES:
        hint = suggestion(strategy, STRATEGIES) or f"the strategies are {enumeration(list(STRATEGIES))}"
        raise Error(f"unknown strategy {quote(strategy)}; {hint}")
    if strategy != MINT and not any(left != right for left, right in rules.internal.transfer.pairs):
        raise Error(f"the strategy {strategy} needs .tfs rules between two languages, and {rules.name} has none")
    if strategy == SIGNS and parser.signature.mrs_codec.is_native:
        raise Error(f"the strategy {SIGNS} needs a parser in the .tfs language, and {parser.name} is in TDL")
    if strategy == DEPENDENCE and SemanticFeatures(rules.signature).is_mrs:
        raise Error(f"the strategy {DEPENDENCE} needs a UMRS, and the rules of {rules.name} work on an MRS")


def tree_for(strategy: str, parse: Parse, limits: Limits) -> Tree:
    """Return the tree along which a recursive strategy translates a parse."""
    return inherited_tree(semantic_heads(parse, limits)) if strategy == SIGNS else dependence_tree
