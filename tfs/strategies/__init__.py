"""Hypothesis strategies for the types, structures and representations of any grammar.

>>> import hypothesis, tfs
>>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
>>> print(hypothesis.find(tfs.strategies.structures(g, "pair"), lambda pair: pair.shares("L", "R")))
pair[L #1, R #1]
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from hypothesis import reject
from hypothesis import strategies as st

from tfs.arguments import checks_arguments
from tfs.errors import Error, NotFoundError, suggestion
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.hierarchy.boolean import BooleanHierarchy
from tfs.semantics.representation import Representation
from tfs.strategies.bags import BagDraft, Stock
from tfs.strategies.choices import from_choices
from tfs.strategies.draft import Choose, Draft, pick, starting_anywhere, steps
from tfs.strategies.inventory import inventory_of
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.text.names import fold
from tfs.transfer.mint.rule import Rule

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

__all__ = ["matching", "representations", "structures", "types"]


@checks_arguments
def types(grammar: Grammar, below: str | Type | None = None, *, compound: bool = True) -> st.SearchStrategy[Type]:
    """Types that are not empty and that `below` subsumes. They shrink to the first that is declared.

    With `compound`, there are also intersections and, except under TDL, unions and differences.

    >>> import hypothesis, tfs
    >>> g = tfs.loads("mood = ind | subj | imp.")
    >>> print(hypothesis.find(tfs.strategies.types(g, "mood"), lambda one: not one.subsumes(g.type("ind"))))
    subj
    """
    hierarchy, bound = grammar.hierarchy, _number(grammar, below)
    named = [one for one in inventory_of(grammar).types if hierarchy.subsumes(bound, one)] or [bound]
    operations: list[Callable[[int, int], int]] = [hierarchy.meet]
    if isinstance(hierarchy, BooleanHierarchy):
        operations += [hierarchy.join, lambda a, b: hierarchy.meet(a, hierarchy.complement(b))]

    def build(choose: Choose) -> Type:
        type_ = pick(choose, named)
        for _ in steps(choose, 2 if compound and choose(2) else 0):
            operation = pick(choose, operations)
            results = (operation(type_, other) for other in starting_anywhere(choose, named))
            type_ = next((result for result in results if result not in (BOTTOM, type_)), type_)
        return Type(grammar.signature, type_)

    return from_choices(build)


@checks_arguments
def structures(
    grammar: Grammar, root: str | Type | FeatureStructure | None = None, *, max_steps: int = 12, cyclic: bool = False
) -> st.SearchStrategy[FeatureStructure]:
    """Well-typed structures that `root`, a type or a term, subsumes. They shrink to the most general one.

    Each of up to `max_steps` steps narrows a node or makes two nodes one. Only with `cyclic`, and never under TDL,
    does a step close a cycle.

    >>> import hypothesis, tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(hypothesis.find(tfs.strategies.structures(g, "pair[L sg]"), lambda pair: pair["R"].type == "pl"))
    pair[L sg, R pl]
    """
    inventory, signature = inventory_of(grammar), grammar.signature
    start = None if root is None else grammar.term(_text(grammar, root))
    # Types with features are a pool of their own, or a lexicon of atoms would leave little room for them.
    pools = [pool for pool in (inventory.types, sorted({*signature.introducing_type} & {*inventory.types})) if pool]

    def build(choose: Choose) -> FeatureStructure:
        with signature.workspace() as workspace:
            draft = Draft(inventory, workspace, choose, cyclic)
            if start is None:
                nodes = map(workspace.create, starting_anywhere(choose, pools[min(choose(4), len(pools) - 1)]))
                draft.roots.append(next((node for node in nodes if node >= 0), workspace.create(TOP)))
            else:
                draft.roots.append(workspace.copy_in(start.graph))
            for _ in steps(choose, max_steps):
                if nodes_now := draft.nodes():
                    pick(choose, [draft.narrow, draft.share, draft.narrow])(pick(choose, nodes_now))
            return draft.structure(draft.roots[0])

    return from_choices(build)


@checks_arguments
def representations(
    grammar: Grammar, language: str | None = None, *, max_relations: int = 5
) -> st.SearchStrategy[Representation]:
    """Bags of one or more relations, joined by their roles, handles and instances. No handle embeds itself.

    The predicates are the shared ones and those of `language`, by default the source language of transfer.

    >>> import hypothesis, tfs
    >>> g = tfs.loads("relation :: [HD top].  rain, neg : relation.  neg :: [HD_ARG top].")
    >>> print(hypothesis.find(tfs.strategies.representations(g), lambda bag: "neg" in str(bag)))
    < neg >
    """
    if max_relations < 1:
        raise ValueError("max_relations must be at least 1")
    if language is not None:
        grammar.hierarchy.find("top", fold(language))  # refuses an unknown language
    pairs, inventory = grammar.internal.transfer.pairs, inventory_of(grammar)
    stock = Stock(inventory, inventory.predicates(fold(language) if language else pairs[0][0] if pairs else None))
    if not stock.predicates:
        raise Error(f"{grammar.name} declares no predicates: no type has HD or LBL, or is a `relation`")

    def build(choose: Choose) -> Representation:
        with grammar.signature.workspace() as workspace:
            bag = BagDraft(stock, workspace, choose)
            bag.add(pick(choose, stock.predicates))
            bag.grow(max_relations)
            return bag.representation()

    return from_choices(build)


@checks_arguments
def matching(
    grammar: Grammar, rule: str | Rule, *, reverse: bool = False, max_extra: int = 2
) -> st.SearchStrategy[Representation]:
    """Inputs that a rule matches: its `if` holds, its `unless` does not, and its calls have a solution.

    `rule` is one of `Grammar.rules()`, or a name, which stands for all rules of that name in the direction. There
    are up to `max_extra` relations that the rule does not ask for. Another rule may still outrank it.

    >>> import hypothesis, tfs
    >>> g = tfs.loads('''
    ...     entity = human | thing.  relation :: [INST entity].
    ...     language de.  groß : relation.
    ...     language en.  tall : relation.
    ...     transfer de <=> en.
    ...     rule groß[INST #i] if #i & human -> tall.''')
    >>> print(hypothesis.find(tfs.strategies.matching(g, "groß"), lambda source: True))
    < groß[INST human] >
    """
    rules = _rules_named(grammar, rule, reverse) if isinstance(rule, str) else [_own_rule(grammar, rule)]
    inventory, heading = inventory_of(grammar), rules[0].heading
    language = heading.languages[0] if heading.languages else None
    language = next(filter(None, map(inventory.language_of, rules[0].needs)), language)  # a late stage reads the target
    stock = Stock(inventory, inventory.predicates(language))

    def can_match(one: Rule) -> bool:
        with grammar.signature.workspace() as workspace:
            return BagDraft(stock, workspace, lambda _: 0).aim(one, grammar.internal.rule_set)

    viable = list(filter(can_match, rules))
    if not viable:
        raise Error(f"found no input that the rule {heading.name} ({heading.position}) matches")

    def build(choose: Choose) -> Representation:
        with grammar.signature.workspace() as workspace:
            bag = BagDraft(stock, workspace, choose)
            if not bag.aim(pick(choose, viable), grammar.internal.rule_set):
                reject()
            bag.grow(len(bag.roots) + max_extra)
            return bag.representation()

    return from_choices(build)


def _text(grammar: Grammar, given: str | Type | FeatureStructure) -> str:
    if not isinstance(given, str):
        grammar.signature.require_like(given.signature, str(given))
    return str(given)


def _own_rule(grammar: Grammar, rule: Rule) -> Rule:
    """Another load of the same files has the same rules in the same order, but numbers its types differently."""
    grammar.signature.require_like(rule.signature, f"the rule {rule.name}")
    return grammar.rules(rule.name)[cast("Grammar", rule.signature.owner).rules(rule.name).index(rule)]


def _number(grammar: Grammar, type_: str | Type | None) -> int:
    number = TOP if type_ is None else grammar.type(_text(grammar, type_)).number
    if number == BOTTOM:
        raise Error(f"the type {type_} is empty")
    return number


def _rules_named(grammar: Grammar, name: str, reverse: bool) -> list[Rule]:
    named = grammar.rules(name)
    if not named:
        hint = suggestion(fold(name), {rule.name for rule in grammar.rules()})
        raise NotFoundError(f"there is no rule {name}" + (f"; {hint}" if hint else ""))
    languages = grammar.internal.transfer.languages(None, reverse)
    rules = [rule for rule in named if rule.heading.languages == languages]
    if not rules:
        raise NotFoundError(f"the rule {name} does not apply from {' to '.join(languages or ())}")
    return rules
