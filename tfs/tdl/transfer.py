"""A TDL transfer grammar into a `Cascade`. What each rule needs is read off its text, so that none is expanded."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, GrammarError
from tfs.semantics.mrs.vpm import type_named
from tfs.structure.description import ARC, TAG, TYPE
from tfs.tdl.reading.faults import Fault, needed
from tfs.tdl.reading.mtr import RuleCompiler
from tfs.tdl.reading.reader import STRING, Term, read_term, shape_at, unescape
from tfs.tdl.reading.settings import NOT_FOLLOWED
from tfs.tdl.runtime.geometry import Geometry, is_on
from tfs.transfer.ordered.cascade import Cascade
from tfs.transfer.ordered.exchange import is_vacuous, value_at
from tfs.transfer.ordered.index import Index, Need
from tfs.transfer.ordered.rule import OrderedRule, Test
from tfs.transfer.ordered.sorts import Sorts, Value

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance, TdlModel

_MATCHED = ("context", "input")
_Place = tuple[str, int]
"""A part of a rule, and the number of one of its relations."""
_Form = list[tuple[Value, int, int]]
"""For each need of the rules with one frame: a predicate, which of a rule's strings replaces it, and which is CARG."""


class TransferRules:
    """The instances with the status `rule`. An input fails if it has the predicates that a faulty rule asks for."""

    def __init__(self, model: TdlModel) -> None:
        self._model, self._geometry = model, Geometry(model)
        self._instances = [instance for instance in model.instances if instance.status == "rule"]
        self._sorts = Sorts(model.signature)
        self._compiler = RuleCompiler(self._geometry, self._sorts, [instance.name for instance in self._instances])
        self._inherited: dict[str, tuple[dict[str, str], dict[_Place, Value]]] = {}
        self.not_followed: list[Diagnostic] = []
        """Once the cascade is built, a warning about the first rule that counts on what only ACE does."""
        self._forms: dict[tuple[str, ...], _Form] = {}

    def cascade(self) -> Cascade:
        """Raises `GrammarError` for a faulty VPM."""
        model, config = self._model, self._model.config
        needs = [self._needs(instance) for instance in self._instances]
        index = Index(self._sorts, self._compiler.names, needs, self._rule, self._test)
        paths = config.file("input-vpm"), config.file("output-vpm")
        vpms = [None if path is None else model.read(path) for path in paths]
        return Cascade(
            index, "".join(config.values("input-relation-prefix")), vpms[0], vpms[1], is_on(model, "enable-icons", True)
        )

    def faults(self) -> Iterator[Diagnostic]:
        for number, instance in enumerate(self._instances):
            try:
                self._compiler.compile(instance, number)
            except GrammarError as error:
                yield from error.diagnostics

    def _rule(self, number: int) -> OrderedRule | Fault:
        try:
            return self._compiler.compile(instance := self._instances[number], number)
        except GrammarError as error:
            return needed("rule", instance.name, instance.position, error.diagnostics)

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
        if len(instance.places) != 1:
            return []
        start = instance.places[0]
        shape = shape_at(start.source, start.offset)
        form = None if shape is None else self._forms.get(shape.frame)
        if shape is not None and form is not None:
            strings = list(map(unescape, shape.strings))
        else:
            term = read_term(start)
            if not self.not_followed and (offset := _property_carried_over(term)) is not None:
                message = f"the rule {instance.name} carries a property to OUTPUT by a coreference, which has no effect"
                hint = "write the value itself, in one rule for each value"
                self.not_followed.append(Diagnostic(message, term.source.at(offset), hint, (), "warning", NOT_FOLLOWED))
            form, strings = self._form(term), [step[2] for step in term.steps if step[0] == STRING]
            if shape is not None and all(step[4] < shape.end for step in term.steps):
                self._forms[shape.frame] = form
        return [
            (
                predicate if written < 0 else strings[written],
                None if constant < 0 or strings[constant].startswith("~") else strings[constant].lower(),
            )
            for predicate, written, constant in form
        ]

    def _form(self, term: Term) -> _Form:
        parts = {part: part for part in _MATCHED}
        predicates: dict[_Place, Value] = {}
        for kind, node, what, _, _ in term.steps:
            if kind == TYPE and node == 0:
                parts |= self._of_type(what)[0]
                predicates |= self._of_type(what)[1]
        paths: dict[int, tuple[str, ...]] = {0: ()}
        written: dict[tuple[_Place, str], int] = {}
        variables, strings = set(), 0
        for kind, node, what, other, _ in term.steps:
            path = paths[node]
            strings += kind == STRING
            if kind == ARC:
                paths[other] = (*path, what)
            elif len(path) > 3 and path[0] in parts and path[1:-1] == ("rels", *["rest"] * (len(path) - 4), "first"):
                place = parts[path[0]], len(path) - 4
                if kind == TAG:
                    variables.add((place, path[-1]))
                elif kind == STRING:
                    written[place, path[-1]] = strings - 1
                elif path[-1] == "pred" and (type_ := type_named(self._model.signature, what)):
                    predicates.setdefault(place, type_)
        written = {key: number for key, number in written.items() if key not in variables}
        places = dict.fromkeys([*predicates, *[place for place, feature in written if feature == "pred"]])
        return [
            (predicates.get(place, 0), written.get((place, "pred"), -1), written.get((place, "carg"), -1))
            for place in places
            if (place, "pred") not in variables
        ]


def _property_carried_over(term: Term) -> int | None:
    """The offset of a coreference by which a matched variable would give a property to another in OUTPUT, if any."""
    paths: dict[int, tuple[str, ...]] = {0: ()}
    tags: dict[tuple[str, ...], tuple[str, int]] = {}
    for kind, node, what, other, offset in term.steps:
        if kind == ARC:
            paths[other] = (*paths[node], what)
        elif kind == TAG:
            tags[paths[node]] = what, offset
    # A property lies two features below a relation, and its variable one.
    properties = [(path, tags.get(path[:-1], (None,))[0]) for path in tags if "rels" in path and "first" in path[:-2]]
    for path, variable in properties:
        owners = [own for other, own in properties if other[0] in _MATCHED and tags[other][0] == tags[path][0]]
        if path[0] == "output" and owners and (variable is None or variable not in owners):
            return tags[path][1]
    return None
