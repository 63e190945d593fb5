"""What a grammar offers to build from: its named types, its predicates, and the roles that link relations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.graph import decode
from tfs.structure.signature import Signature

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_INVENTORIES: WeakKeyDictionary[Grammar, Inventory] = WeakKeyDictionary()


def inventory_of(grammar: Grammar) -> Inventory:
    """The grammar's inventory, which is worked out once."""
    if grammar not in _INVENTORIES:
        needs = [predicate for rule in grammar.rules() for predicate in (*rule.predicates, *rule.products)]
        _INVENTORIES[grammar] = Inventory(grammar.signature, needs)
    return _INVENTORIES[grammar]


class Inventory:
    """Types are listed in order of declaration, so that a failure shrinks towards the top of the file."""

    def __init__(self, signature: Signature, rule_predicates: Sequence[int]) -> None:
        self.signature = signature
        self.hierarchy = hierarchy = signature.hierarchy
        self.vocabulary = Vocabulary(signature)
        self._rule_predicates = list(dict.fromkeys(rule_predicates))
        built_in = [hierarchy.string, hierarchy.integer, hierarchy.list, hierarchy.null, hierarchy.cons]
        self.types = list(dict.fromkeys([*(hierarchy.types[name] for name in hierarchy.positions), *built_in]))
        self._index = hierarchy.index(self.types)
        self._predicates: dict[str | None, list[int]] = {}

    def above(self, type_: int) -> Sequence[int]:
        """The named types that subsume a type."""
        return self._index.above(type_)

    @cached_property
    def below(self) -> dict[int, list[int]]:
        """For each named type that has any, its named proper subtypes."""
        found = defaultdict(list)
        for type_ in self.types:
            for above in {TOP, *self.above(type_)} - {type_}:
                found[above].append(type_)
        return dict(found)

    def families(self, type_: int) -> list[list[int]]:
        """Lists in which to look for a type that narrows this one, the nearest kin first."""
        kin = sorted(one for one in self.above(type_) if one in self.below and one != TOP)
        return sorted((self.below[one] for one in kin), key=len) or ([self.below[TOP]] if type_ == TOP else [])

    @cached_property
    def _leaves(self) -> list[int]:
        """The named types of relations that have no named subtype."""
        signature, hierarchy, vocabulary = self.signature, self.hierarchy, self.vocabulary
        classes = [signature.introducing_type[feature] for feature in vocabulary.handles or vocabulary.instances]
        leaves = [one for one in self.types if one not in self.below and one != vocabulary.undeclared]
        if not classes:  # then a relation is what is called one, or is akin to what the rules translate
            classes = [above for one in self._rule_predicates for above in self.above(one)]
            classes.append(hierarchy.types.get(Name("relation"), BOTTOM))
            values = {
                node.type
                for one in signature.introducing_type
                for offset, node in decode(signature.constraint(one) or b"").items()
                if offset
            }
            classes += [
                one
                for one in leaves
                if self.language_of(one) is not None and (values - {TOP}).isdisjoint(self.above(one))
            ]
        index = hierarchy.index({*classes, *self._rule_predicates} - {BOTTOM, TOP})
        return [one for one in leaves if index.above(one) and signature.constraint(one) is not None]

    def language_of(self, type_: int) -> str | None:
        """The language that a type belongs to, or None if it is shared."""
        name = self.hierarchy.name_of(type_)
        if name is not None:
            return name.language
        return next(
            (one for one, all_ in self.hierarchy.languages.items() if self.hierarchy.subsumes(all_, type_)), None
        )

    def predicates(self, language: str | None) -> list[int]:
        """The predicates of a language, then the shared ones. Without a language, all."""
        if language not in self._predicates:
            own = [one for one in self._leaves if language is None or self.language_of(one) == language]
            shared = [one for one in self._leaves if language is not None and self.language_of(one) is None]
            self._predicates[language] = own + shared
        return self._predicates[language]
