"""Reading off the text of a transfer rule which predicates it needs, so that loading expands none of 50,000 rules.

    dog := noun_mtr & [ INPUT.RELS < [ PRED "_inu_n_rel" ] >, ... ].       needs ("_inu_n_rel", None)

Most rules differ from an earlier one only in their strings. The first rule of each such frame is read in full, and
yields a template that says which strings are predicates and constants. It does no harm to miss a key: the rule is then
tried more often.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

from tfs.errors import Diagnostic
from tfs.semantics.mrs.structures import is_vacuous
from tfs.semantics.mrs.values import Value, type_named, value_at
from tfs.structure.description import TAG, TYPE
from tfs.tdl.reading.contents import Instance
from tfs.tdl.reading.model import TdlModel
from tfs.tdl.reading.reader import STRING, Term, paths_of, read_term, shape_at, unescape
from tfs.tdl.reading.settings import not_followed
from tfs.transfer.ordered.index import RuleKey

_MATCHED_PARTS = ("context", "input")
_Place = tuple[str, int]
"""A part of a rule, and the number of a relation in that part."""


class _KeyTemplate(NamedTuple):
    """A predicate that a rule has from a type, and which of the rule's strings are its PRED and its CARG."""

    predicate: Value
    predicate_string: int | None
    constant_string: int | None


class RuleKeys:
    """Finds the keys of transfer rules. `warning` names the first rule that relies on what only ACE does."""

    def __init__(self, model: TdlModel) -> None:
        self._model, self._of_type = model, functools.cache(self._read_type)
        self._templates: dict[tuple[str, ...], list[_KeyTemplate]] = {}
        self.warning: Diagnostic | None = None

    def of(self, rule: Instance) -> list[RuleKey]:
        if len(rule.terms) != 1:
            return []
        shape = shape_at(rule.terms[0].source, rule.terms[0].offset)
        if shape is not None and shape.frame in self._templates:
            templates, strings = self._templates[shape.frame], list(map(unescape, shape.strings))
        else:
            term = read_term(rule.terms[0])
            self.warning = self.warning or _property_carried_over(rule, term)
            templates, strings = self._read_templates(term), [step[2] for step in term.steps if step[0] == STRING]
            if shape is not None and all(step[4] < shape.end for step in term.steps):
                self._templates[shape.frame] = templates
        keys = []
        for inherited, predicate, constant in templates:
            plain = None if constant is None or strings[constant].startswith("~") else strings[constant].lower()
            keys.append((inherited if predicate is None else strings[predicate], plain))
        return keys

    def _read_type(self, name: str) -> tuple[dict[str, str], dict[_Place, Value]]:
        """Return the features that a rule type makes aliases of CONTEXT or INPUT, and the predicates it puts there."""
        signature, geometry = self._model.signature, self._model.geometry
        aliases, predicates = dict[str, str](), dict[_Place, Value]()
        with signature.workspace() as workspace:
            root = workspace.create(type_named(signature, name) or 0)
            for part in _MATCHED_PARTS:
                if root < 0 or (node := workspace.value(root, geometry.feature(part))) < 0:
                    continue
                features = [feature for feature, value in workspace.arcs(root) if value == node]
                aliases |= {signature.feature_names[feature].lower(): part for feature in features}
                for number, relation in enumerate(geometry.members(workspace, node, geometry.relations)):
                    value = workspace.value(relation, geometry.predicate)
                    if value >= 0 and not is_vacuous(workspace, geometry.predicate, value):
                        predicates[part, number] = value_at(workspace, value)
        return aliases, predicates

    def _read_templates(self, term: Term) -> list[_KeyTemplate]:
        parts, predicates = {part: part for part in _MATCHED_PARTS}, dict[_Place, Value]()
        for aliases, inherited in (self._of_type(step[2]) for step in term.steps if step[:2] == (TYPE, 0)):
            parts, predicates = parts | aliases, predicates | inherited
        paths, tagged, string_count = paths_of(term.steps), set(), 0
        strings: dict[tuple[_Place, str], int] = {}
        for kind, node, what, _, _ in term.steps:
            path, string_count = paths[node], string_count + (kind == STRING)
            if len(path) > 3 and path[0] in parts and path[1:-1] == ("rels", *["rest"] * (len(path) - 4), "first"):
                place = parts[path[0]], len(path) - 4
                if kind == TAG:  # a coreference makes PRED or CARG a variable, which takes any value
                    tagged.add((place, path[-1]))
                elif kind == STRING:
                    strings[place, path[-1]] = string_count - 1
                elif kind == TYPE and path[-1] == "pred" and (type_ := type_named(self._model.signature, what)):
                    predicates.setdefault(place, type_)
        strings = {key: number for key, number in strings.items() if key not in tagged}
        return [
            _KeyTemplate(predicates.get(place, 0), strings.get((place, "pred")), strings.get((place, "carg")))
            for place in dict.fromkeys([*predicates, *(place for place, feature in strings if feature == "pred")])
            if (place, "pred") not in tagged
        ]


def _property_carried_over(rule: Instance, term: Term) -> Diagnostic | None:
    """Warn of a coreference by which a matched variable would give a property to another variable in OUTPUT."""
    paths = paths_of(term.steps)
    tags = {paths[node]: (tag, offset) for kind, node, tag, _, offset in term.steps if kind == TAG}
    # A property lies at least two features below a relation. Its variable is known by the tag one feature above.
    variables = {path: tags.get(path[:-1], (None,))[0] for path in tags if "rels" in path and "first" in path[:-2]}
    for path, variable in variables.items():
        tag, offset = tags[path]
        owners = [owner for other, owner in variables.items() if other[0] in _MATCHED_PARTS and tags[other][0] == tag]
        if path[0] == "output" and owners and (variable is None or variable not in owners):
            message = f"the rule {rule.name} carries a property to OUTPUT by a coreference, which has no effect"
            return not_followed(message, term.source.at(offset), "write the value itself, in one rule for each value")
    return None
