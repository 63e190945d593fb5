"""The named types and the predicates of a grammar, from which random structures and representations are built."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP, TypeIndex
from tfs.semantics.features import SemanticFeatures
from tfs.structure.kernel import ATOM
from tfs.structure.signature import Signature
from tfs.transfer.mint.rule import Rule

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_INVENTORIES: WeakKeyDictionary[Grammar, Inventory] = WeakKeyDictionary()


def inventory_of(grammar: Grammar) -> Inventory:
    """Return a grammar's inventory, which is computed only once."""
    if grammar not in _INVENTORIES:
        needs = [predicate for rule in grammar.rules() for predicate in (*rule.predicates, *rule.target_predicates)]
        tested = [predicate for rule in grammar.rules() for predicate in rule.tested_predicates]
        _INVENTORIES[grammar] = Inventory(grammar.signature, needs, tested)
    return _INVENTORIES[grammar]


class Inventory:
    """Lists types in order of declaration, so that a failing example shrinks towards the top of the file."""

    def __init__(self, signature: Signature, rule_predicates: Sequence[int], tested: Sequence[int] = ()) -> None:
        self.signature = signature
        self.hierarchy = hierarchy = signature.hierarchy
        self.semantic_features = SemanticFeatures(signature)
        self._rule_predicates = list(dict.fromkeys(rule_predicates))
        self.asked_for = [type_ for type_ in dict.fromkeys([*rule_predicates, *tested]) if type_ < ATOM]
        """The predicates and classes that rules name."""
        self._languages: dict[int, str | None] = {}
        built_in = [hierarchy.string, hierarchy.integer, hierarchy.list, hierarchy.null, hierarchy.cons]
        self.types = list(dict.fromkeys([*(hierarchy.types[name] for name in hierarchy.positions), *built_in]))
        self._index = hierarchy.index(self.types)
        self._predicates: dict[str | None, list[int]] = {}

    def above(self, type_: int) -> Sequence[int]:
        """Return the named types that subsume a type."""
        return self._index.above(type_)

    @cached_property
    def asked_for_index(self) -> TypeIndex:
        return self.hierarchy.index(self.asked_for)

    @cached_property
    def below(self) -> dict[int, list[int]]:
        """For each named type that has any, its named proper subtypes."""
        found = defaultdict(list)
        for type_ in self.types:
            for above in {TOP, *self.above(type_)} - {type_}:
                found[above].append(type_)
        return dict(found)

    def families(self, type_: int) -> list[list[int]]:
        """Return the subtypes of each supertype of a type, the smallest list first, to narrow the type with."""
        supertypes = sorted(
            supertype for supertype in self.above(type_) if supertype in self.below and supertype != TOP
        )
        return sorted((self.below[supertype] for supertype in supertypes), key=len) or (
            [self.below[TOP]] if type_ == TOP else []
        )

    @cached_property
    def _leaves(self) -> list[int]:
        """The predicates: the named types of relations that have no named subtype."""
        signature, hierarchy, features = self.signature, self.hierarchy, self.semantic_features
        classes = [signature.introducing_type[feature] for feature in features.handles or features.instances]
        leaves = [type_ for type_ in self.types if type_ not in self.below and type_ != features.undeclared]
        if not classes:  # then go by the name `relation`, by the rules, and by what is no feature's value
            classes = [above for predicate in self._rule_predicates for above in self.above(predicate)]
            classes.append(hierarchy.types.get(Name("relation"), BOTTOM))
            values = signature.value_types()
            classes += [leaf for leaf in leaves if self.language_of(leaf) and values.isdisjoint(self.above(leaf))]
        index = hierarchy.index({*classes, *self._rule_predicates} - {BOTTOM, TOP})
        return [leaf for leaf in leaves if index.above(leaf) and signature.constraint(leaf) is not None]

    def language_of(self, type_: int) -> str | None:
        """Return the language that a type belongs to, or None if the type is shared."""
        if type_ not in self._languages:
            name = self.hierarchy.name_of(type_)
            self._languages[type_] = self.hierarchy.language_of(type_) if name is None else name.language
        return self._languages[type_]

    def input_language(self, rule: Rule) -> str | None:
        """Return the language of a rule's input. In a late stage, that may be the target language."""
        source = rule.heading.languages[0] if rule.heading.languages else None
        return next(filter(None, map(self.language_of, rule.needs)), source)

    def predicates(self, language: str | None) -> list[int]:
        """Return the predicates of a language followed by the shared ones or, without a language, all."""
        if language not in self._predicates:
            own = [leaf for leaf in self._leaves if language is None or self.language_of(leaf) == language]
            shared = [leaf for leaf in self._leaves if language is not None and self.language_of(leaf) is None]
            self._predicates[language] = own + shared
        return self._predicates[language]
