"""A TDL transfer grammar into a `Cascade`. What each rule needs is read off its text, so that none is expanded."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, GrammarError
from tfs.load.tdl.geometry import Geometry
from tfs.load.tdl.mtr import RuleCompiler
from tfs.load.tdl.reader import STRING, Term
from tfs.semantics.vpm import type_named
from tfs.structure.description import ARC, TAG, TYPE
from tfs.transfer.ordered.cascade import Cascade
from tfs.transfer.ordered.exchange import is_vacuous, value_at
from tfs.transfer.ordered.index import Index, Need
from tfs.transfer.ordered.rule import OrderedRule, Test
from tfs.transfer.ordered.sorts import Sorts, Value

if TYPE_CHECKING:
    from tfs.load.tdl.model import Instance, TdlModel

_MATCHED = ("context", "input")
_Place = tuple[str, int]
"""A part of a rule, and the number of one of its relations."""


class TransferRules:
    """The instances with the status `rule`. One that has a fault is left out of transfer, as in the LKB."""

    def __init__(self, model: TdlModel) -> None:
        self._model, self._geometry = model, Geometry(model)
        self._instances = [instance for instance in model.instances if instance.status == "rule"]
        self._sorts = Sorts(model.signature)
        self._compiler = RuleCompiler(self._geometry, self._sorts, [instance.name for instance in self._instances])
        self._inherited: dict[str, tuple[dict[str, str], dict[_Place, Value]]] = {}

    def cascade(self) -> Cascade:
        """Raises `GrammarError` for a faulty VPM."""
        model, config = self._model, self._model.config
        needs = [self._needs(instance) for instance in self._instances]
        index = Index(self._sorts, self._compiler.names, needs, self._rule, self._test)
        paths = config.file("input-vpm"), config.file("output-vpm")
        vpms = [None if path is None else model.read(path) for path in paths]
        return Cascade(index, "".join(config.values("input-relation-prefix")), vpms[0], vpms[1])

    def faults(self) -> Iterator[Diagnostic]:
        for number, instance in enumerate(self._instances):
            try:
                self._compiler.compile(instance, number)
            except GrammarError as error:
                yield from error.diagnostics

    def _rule(self, number: int) -> OrderedRule | None:
        try:
            return self._compiler.compile(self._instances[number], number)
        except GrammarError:
            return None

    def _test(self, value: Value) -> Test | None:
        try:
            return self._compiler.test(value)
        except re.error:
            return None

    def _of_type(self, name: str) -> tuple[dict[str, str], dict[_Place, Value]]:
        """The features that lead to CONTEXT or INPUT in the rules of a type, and the predicates that it puts there."""
        if name not in self._inherited:
            signature, geometry = self._model.signature, self._geometry
            parts, predicates = {part: part for part in _MATCHED}, {}
            with signature.workspace() as workspace:
                root = workspace.create(type_named(signature, name) or 0)
                for part in _MATCHED if root >= 0 else ():
                    node = workspace.value(root, geometry.feature(part))
                    aliases = [feature for feature, value in workspace.arcs(root) if value == node]
                    parts |= {signature.feature_names[feature].lower(): part for feature in aliases}
                    for number, one in enumerate(
                        geometry.members(workspace, node, geometry.relations) if aliases else ()
                    ):
                        value = workspace.value(one, geometry.predicate)
                        if value >= 0 and not is_vacuous(workspace, geometry.predicate, value):
                            predicates[part, number] = value_at(workspace, value)
            self._inherited[name] = parts, predicates
        return self._inherited[name]

    def _needs(self, instance: Instance) -> list[Need]:
        """It does no harm to miss a need: the rule is then tried more often."""
        terms = instance.terms()
        return self._term_needs(terms[0]) if len(terms) == 1 else []

    def _term_needs(self, term: Term) -> list[Need]:
        parts = {part: part for part in _MATCHED}
        predicates: dict[_Place, Value] = {}
        for kind, node, what, _, _ in term.steps:
            if kind == TYPE and node == 0:
                parts |= self._of_type(what)[0]
                predicates |= self._of_type(what)[1]
        paths: dict[int, tuple[str, ...]] = {0: ()}
        constants: dict[_Place, str] = {}
        variables = set()
        for kind, node, what, other, _ in term.steps:
            path = paths[node]
            if kind == ARC:
                paths[other] = (*path, what)
            elif len(path) > 3 and path[0] in parts and path[1:-1] == ("rels", *["rest"] * (len(path) - 4), "first"):
                place = parts[path[0]], len(path) - 4
                if kind == TAG:
                    variables.add((place, path[-1]))
                elif path[-1] == "pred":
                    value = what if kind == STRING else type_named(self._model.signature, what)
                    if value is not None and (kind == STRING or not isinstance(predicates.get(place), str)):
                        predicates[place] = value
                elif path[-1] == "carg" and kind == STRING and not what.startswith("~"):
                    constants[place] = what.lower()
        return [
            (predicate, None if (place, "carg") in variables else constants.get(place))
            for place, predicate in predicates.items()
            if (place, "pred") not in variables
        ]
