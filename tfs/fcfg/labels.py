"""The labels of a finished tree. As in NLTK, a label has what its production and its daughters say, and no more."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

from tfs.errors import LimitError
from tfs.fcfg.graphs import GraphBuilder, GraphReader
from tfs.fcfg.rules import Rule, Rules
from tfs.fcfg.values import (
    LambdaTerm,
    Opaque,
    Structure,
    Value,
    ValueList,
    Variable,
    format_value,
    within,
    within_stack,
    written_size,
)
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure

_LABELS_REMEMBERED = 4096


class Label:
    """A category with its features, in each of the forms that a user may ask for."""

    def __init__(self, rules: Rules, category: Structure) -> None:
        self._rules, self.category = rules, category

    @functools.cached_property
    def text(self) -> str:
        with within_stack():
            return format_value(self.category, self._rules.logic.text)

    @functools.cached_property
    def nltk(self) -> Any:
        with within_stack():
            return self._rules.logic.nltk_label(self.category)

    @functools.cached_property
    def sign(self) -> FeatureStructure:
        """The label as a feature structure, in which a lambda term is a string, and a tuple or a set is a list."""
        rules = self._rules

        def plain(value: Opaque) -> Value:
            if isinstance(value, LambdaTerm):
                return rules.logic.text(value)
            return value if value.is_sum else ValueList(list(value.items))

        with within_stack(), rules.signature.workspace() as workspace:
            node = GraphBuilder(rules.encoding, workspace, plain).category(self.category)
            return _Sign(self, rules.signature, workspace.extract(node) or b"")

    def __reduce__(self) -> tuple[Any, ...]:
        return _revive, (self._rules.signature.owner, self.category)


def _revive(grammar: Any, category: Structure) -> Label:
    """Unpickle a label. Stored pickles name this function, so it must keep its name and module."""
    return Label(grammar.internal.fcfg.rules, category)


class _Sign(FeatureStructure):
    """The sign of a node in a tree, which converts to the node's label in NLTK."""

    def __init__(self, label: Label, signature: Signature, graph: bytes) -> None:
        super().__init__(signature, graph)
        self._label = label

    def to_nltk(self) -> Any:
        return self._label.nltk


class Labels:
    """Works out the labels of one grammar's trees, and remembers the latest."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._label = functools.lru_cache(_LABELS_REMEMBERED)(self._apply)
        self._plain: dict[str, Label] = {}
        """The labels without lambda terms, tuples and sets, by their text. Equal labels are thus one object."""

    def of(self, derivation: Sequence[Rule]) -> list[Label]:
        """Return a label for each rule of a tree. The rules are given from the top down and from left to right."""
        labels, unused = [], list[Label]()
        for rule in reversed(derivation):
            labels.append(self._label(rule, *[unused.pop() for _ in rule.phrases]))
            unused.append(labels[-1])
        return labels[::-1]

    def _apply(self, rule: Rule, *daughters: Label) -> Label:
        with within_stack():
            category = self._mother(rule, daughters) if daughters else rule.mother
            label, most = Label(self._rules, category), self._rules.signature.limits.nodes
            if any(isinstance(value, Opaque) for value in within([category])):
                if written_size(category, {}) > most // 20:
                    raise LimitError("nodes", most, "a label of this sentence is too large")
                return label
        if len(self._plain) > _LABELS_REMEMBERED:
            self._plain.clear()
        return self._plain.setdefault(label.text, label)

    def _mother(self, rule: Rule, daughters: Sequence[Label]) -> Structure:
        rules, finished = self._rules, dict[str, Value]()

        def stand_in(value: Opaque) -> Value:
            """A finished value is only handed on, so a variable can take its place in the graph."""
            if any(isinstance(part, Variable) for part in within([value])):
                return value
            finished[name := str(len(finished))] = value
            return Variable(name)

        with rules.signature.workspace() as workspace:
            own = rules.builder(workspace, stand_in)
            mother, wanted = own.category(rule.mother), list(map(own.category, rule.phrases))
            names = list(own.variables.items())
            for node, daughter in zip(wanted, daughters, strict=True):
                builder = rules.builder(workspace, stand_in)
                workspace.unify(node, builder.category(daughter.category))
                names += builder.variables.items()
            known = {workspace.find(node): finished[name] for name, node in names if name in finished}
            return GraphReader(rules.encoding, workspace, names, known).structure(mother)
