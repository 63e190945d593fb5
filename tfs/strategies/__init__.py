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
from tfs.errors import Error, NotFoundError
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.hierarchy.boolean import BooleanHierarchy
from tfs.logic.blame import conflict, lacks_full_solution
from tfs.semantics.representation import Representation
from tfs.strategies.bags import BagDraft, PredicatePool
from tfs.strategies.draft import Choose, Draft, from_choices, pick, starting_anywhere, steps
from tfs.strategies.inventory import inventory_of
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.text.names import fold
from tfs.transfer.interface import unknown_rule
from tfs.transfer.mint.rule import Rule

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

__all__ = ["matching", "representations", "structures", "types"]


@checks_arguments
def types(grammar: Grammar, below: str | Type | None = None, *, compound: bool = True) -> st.SearchStrategy[Type]:
    """Return a strategy for the non-empty types of a grammar. They shrink to the first type that is declared.

    Args:
        below: A type that subsumes all the generated types. By default, `top`.
        compound: Whether to include intersections and, except under TDL, unions and differences.

    >>> import hypothesis, tfs
    >>> g = tfs.loads("mood = ind | subj | imp.")
    >>> print(hypothesis.find(tfs.strategies.types(g, "mood"), lambda type_: not type_.subsumes(g.type("ind"))))
    subj
    """
    hierarchy, bound = grammar.hierarchy, _number(grammar, below)
    named = [candidate for candidate in inventory_of(grammar).types if hierarchy.subsumes(bound, candidate)] or [bound]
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
    grammar: Grammar,
    root: str | Type | FeatureStructure | None = None,
    *,
    max_steps: int = 12,
    cyclic: bool = False,
    negations: bool = False,
) -> st.SearchStrategy[FeatureStructure]:
    """Return a strategy for the well-typed structures of a grammar. They shrink to the most general one.

    The goals that wait with a generated structure always have a full solution.

    Args:
        root: A type or a term that subsumes all the generated structures.
        max_steps: The most steps to take from `root`. Each step narrows a node or makes two nodes reentrant.
        cyclic: Whether a step may close a cycle. Under TDL, none does.
        negations: Whether a step may add a negation, such as `~#x`, `~"a"` or `~[L sg, R pl]`.

    Raises:
        tfs.Error: The goals of `root` have no full solution.

    >>> import hypothesis, tfs
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(hypothesis.find(tfs.strategies.structures(g, "pair[L sg]"), lambda pair: pair["R"].type == "pl"))
    pair[L sg, R pl]
    """
    inventory, signature = inventory_of(grammar), grammar.signature
    start = None if root is None else grammar.term(_text(grammar, root))
    # Types with features get a pool of their own, so that a large lexicon does not crowd them out.
    pools = [pool for pool in (inventory.types, sorted({*signature.introducing_type} & {*inventory.types})) if pool]

    if start is not None:
        with signature.workspace() as workspace:
            workspace.copy_in(start.graph)
            if lacks_full_solution(workspace):
                raise Error(f"no structure is a {start}: {conflict(workspace)}")

    def build(choose: Choose) -> FeatureStructure:
        with signature.workspace() as workspace:
            draft = Draft(inventory, workspace, choose, cyclic)
            if start is None:
                types_ = starting_anywhere(choose, pools[min(choose(4), len(pools) - 1)])
                if not any(draft.attempt(draft.start, type_) for type_ in types_):
                    draft.start(TOP)
            else:
                draft.roots.append(workspace.copy_in(start.graph))
            kinds = [draft.narrow, draft.share, draft.narrow, *[draft.negate] * negations]
            for _ in steps(choose, max_steps):
                if nodes_now := draft.nodes():
                    pick(choose, kinds)(pick(choose, nodes_now))
            return draft.structure(draft.roots[0])

    return from_choices(build)


@checks_arguments
def representations(
    grammar: Grammar, language: str | None = None, *, max_relations: int = 5, negations: bool = False
) -> st.SearchStrategy[Representation]:
    """Return a strategy for bags of relations that are connected by their roles, handles and instances.

    The predicates are the named types without named subtypes that have a handle or an instance. A failing example
    shrinks to one bare relation.

    Args:
        language: The language whose predicates are used beside the shared ones. By default, the source of transfer.
        max_relations: The most relations in a bag. Every bag has at least one, and no handle embeds itself.
        negations: Whether the values of the relations may have negations, as for `structures`.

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
    pool = PredicatePool(
        inventory, inventory.predicates(fold(language) if language else pairs[0][0] if pairs else None)
    )
    if not pool.predicates:
        raise Error(f"{grammar.name} declares no predicates: no type has HD or LBL, or is a `relation`")

    def build(choose: Choose) -> Representation:
        with grammar.signature.workspace() as workspace:
            bag = BagDraft(pool, workspace, choose)
            if not any(bag.attempt(bag.add, predicate) for predicate in starting_anywhere(choose, pool.predicates)):
                reject()
            bag.grow(max_relations)
            for _ in steps(choose, max_relations if negations else 0):
                if values := [node for node in bag.nodes() if node not in map(workspace.find, bag.roots)]:
                    bag.negate(pick(choose, values))
            return bag.representation()

    return from_choices(build)


@checks_arguments
def matching(
    grammar: Grammar, rule: str | Rule, *, reverse: bool = False, max_extra: int = 2
) -> st.SearchStrategy[Representation]:
    """Return a strategy for the inputs that a rule matches. Another rule may still outrank the rule on them.

    The rule's conditions hold of each input, and its calls have a solution. A failing example shrinks to what the rule
    asks for.

    Args:
        rule: One of `Grammar.rules()`, or a name, which stands for all rules of that name in the direction.
        reverse: Whether the direction is right to left.
        max_extra: The most relations to add that the rule does not ask for.

    Raises:
        tfs.Error: There is no such rule, or no input was found that it matches.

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
    rules = _rules_in_direction(grammar, rule, reverse) if isinstance(rule, str) else [_own_rule(grammar, rule)]
    inventory, heading = inventory_of(grammar), rules[0].heading
    pool = PredicatePool(inventory, inventory.predicates(inventory.input_language(rules[0])))

    def can_match(candidate: Rule) -> bool:
        with grammar.signature.workspace() as workspace:
            return BagDraft(pool, workspace, lambda _: 0).start_with(candidate, grammar.internal.rule_set)

    viable = list(filter(can_match, rules))
    if not viable:
        raise Error(f"found no input that the rule {heading.name} ({heading.position}) matches")

    def build(choose: Choose) -> Representation:
        with grammar.signature.workspace() as workspace:
            bag = BagDraft(pool, workspace, choose)
            if not bag.start_with(pick(choose, viable), grammar.internal.rule_set):
                reject()
            bag.grow(len(bag.roots) + max_extra)
            return bag.representation()

    return from_choices(build)


def _text(grammar: Grammar, given: str | Type | FeatureStructure) -> str:
    if not isinstance(given, str):
        grammar.signature.require_like(given.signature, str(given))
    return str(given)


def _own_rule(grammar: Grammar, rule: Rule) -> Rule:
    """Return this grammar's copy of a rule, which may come from another load of the same files."""
    grammar.signature.require_like(rule.signature, f"the rule {rule.name}")
    return grammar.rules(rule.name)[cast("Grammar", rule.signature.owner).rules(rule.name).index(rule)]


def _number(grammar: Grammar, type_: str | Type | None) -> int:
    number = TOP if type_ is None else grammar.type(_text(grammar, type_)).number
    if number == BOTTOM:
        raise Error(f"the type {type_} is empty")
    return number


def _rules_in_direction(grammar: Grammar, name: str, reverse: bool) -> list[Rule]:
    named = grammar.rules(name)
    if not named:
        raise unknown_rule(name, (rule.name for rule in grammar.rules()))
    languages = grammar.internal.transfer.languages(None, reverse)
    rules = [rule for rule in named if rule.heading.languages == languages]
    if not rules:
        raise NotFoundError(f"the rule {name} does not apply from {' to '.join(languages or ())}")
    return rules
