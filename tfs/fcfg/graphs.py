"""Turns the values of an `.fcfg` grammar into the unifier's graphs, and back.

`S[+INV, NUM=sg]/NP` becomes `s[INV true, NUM "sg", SLASH [CATEGORY "NP", SLASH no_slash]]`. A node has only the
features that the grammar gives it, since NLTK's categories declare none. The category of a phrase is a type. That of a
gap is a string, because the variable in `VP/?x` stands for the name alone.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping

from tfs.errors import Position
from tfs.fcfg import values
from tfs.fcfg.reader import WrittenGrammar
from tfs.fcfg.values import CATEGORY, SLASH, Complex, LambdaTerm, Opaque, Structure, Value, ValueList, Variable
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import TOP
from tfs.hierarchy.tdl import TdlHierarchy
from tfs.limits import Limits
from tfs.logic.theory import Theory
from tfs.structure.graph import Node, encode
from tfs.structure.kernel import Workspace
from tfs.structure.labels import Labeller
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature
from tfs.text.names import fold

_BUILT_IN = ("string", "integer", "list", "cons", "null")
_WITH = "structure with "
_CONSTANTS = {"true": True, "false": False, "none": None}
_COLLECTIONS = {(False, False): "tuple", (False, True): "concatenation", (True, False): "set", (True, True): "union"}
_KINDS = {name: kind for kind, name in _COLLECTIONS.items()}
_OWN_TYPES = {
    "top": [],
    **{name: ["top"] for name in ("string", "integer", "list", "structure", "opaque", "no_slash", *_CONSTANTS)},
    **{name: ["list"] for name in ("cons", "null")},
    **{name: ["opaque"] for name in ("lambda_term", *_KINDS)},
}


def unused(name: str, taken: Collection[str]) -> str:
    """Return a name, or else the first of `name2`, `name3` and so on that is not taken."""
    numbered = (f"{name}{number}" for number in itertools.count(2))
    return next(found for found in itertools.chain([name], numbered) if found not in taken)


def _folded(names: Iterable[str], taken: set[str]) -> dict[str, str]:
    """Give each name a form in lower case that is not yet taken. So `NUM` and `num` become `num` and `num2`."""
    found = {}
    for name in dict.fromkeys(names):
        found[name] = unused(fold(name), taken)
        taken.add(found[name])
    return found


class _Hierarchy(TdlHierarchy):
    """Has a hidden type to introduce each feature, so that the term `np[NUM "sg"]` gets no feature but NUM.

    No node has such a type, because the type's constraint is a plain `structure` with the feature.
    """

    def _declare(self, name: Name, type_: int) -> None:
        if name.text.startswith(_WITH):
            self._names[type_] = name
        else:
            super()._declare(name, type_)


class Encoding(Labeller):
    """The types and features of a grammar. It labels a sign with its category, spelt as in the file."""

    def __init__(self, grammar: WrittenGrammar, limits: Limits) -> None:
        super().__init__()
        placed: list[tuple[Structure | str, Position]] = [(one.mother, one.position) for one in grammar.productions]
        placed += [pair for one in grammar.productions for pair in zip(one.daughters, one.places, strict=True)]
        placed.append((grammar.start, grammar.start_position))
        positions = dict[str, Position]()
        for category, position in placed:
            if isinstance(category, Structure):
                positions.setdefault(str(category.features[CATEGORY]), position)
        inside = values.within(category for category, _ in placed)
        used = [name for value in inside if isinstance(value, Structure) for name in value.features]
        taken: set[str] = set()
        features = _folded((name for name in used if name not in (CATEGORY, SLASH)), taken)
        own = _folded(["first", "rest", "text", "parts", "category", "slash"], taken)
        features = {CATEGORY: own["category"], **features} | ({SLASH: own["slash"]} if SLASH in used else {})
        self.signature = signature = Signature(self._hierarchy(positions, features.values()), limits)
        signature.labeller = self
        Theory(signature)
        for name, type_ in ("first", "cons"), ("rest", "cons"), ("text", "lambda_term"), ("parts", "opaque"):
            signature.declare_feature(own[name], self.types[type_])
        for name in features.values():
            signature.declare_feature(name, introducer := self._introducers[name])
            with_feature = Node(self.types["structure"], {signature.features[name]: 1})
            signature.constraints[introducer] = encode([with_feature, Node(TOP, {})])
        signature.declare_constraints({})
        self.text, self.parts = signature.features[own["text"]], signature.features[own["parts"]]
        self.features = {name: signature.features[folded] for name, folded in features.items()}
        self.feature_names = {number: name for name, number in self.features.items()}

    def _hierarchy(self, categories: Mapping[str, Position], features: Collection[str]) -> TdlHierarchy:
        taken: set[str] = set()
        names, own = _folded(categories, taken), _folded(_OWN_TYPES, taken)
        parents = {own[name]: [own[parent] for parent in above] for name, above in _OWN_TYPES.items()}
        parents |= {name: [own["structure"]] for name in [*names.values(), *(_WITH + one for one in features)]}
        positions = {names[name]: position for name, position in categories.items()}
        hierarchy = _Hierarchy(parents, positions, [own[name] for name in _BUILT_IN])
        self.categories = {name: hierarchy.numbers[folded] for name, folded in names.items()}
        self.category_names = {number: name for name, number in self.categories.items()}
        self.types = {name: hierarchy.numbers[folded] for name, folded in own.items()}
        self.type_names = {number: name for name, number in self.types.items()}
        self._introducers = {name: hierarchy.numbers[_WITH + name] for name in features}
        return hierarchy

    def label(self, workspace: Workspace, sign: int) -> str:
        return self.category_names.get(workspace.type_of(sign)) or super().label(workspace, sign)


class GraphBuilder:
    """Builds values in a workspace. The values that one builder makes share their `variables`.

    `replace` gives the value to build for each tuple, set and lambda term. Without it, these are built as bare nodes of
    the type `opaque`, which say only that there is such a value.
    """

    def __init__(self, encoding: Encoding, workspace: Workspace, replace: Callable[[Opaque], Value] | None) -> None:
        self._encoding, self._workspace, self._replace = encoding, workspace, replace
        self.variables: dict[str, int] = {}
        self._built: dict[Complex, int] = {}
        self._shared: set[Complex] = set()

    def category(self, category: Structure | str) -> int:
        """Build a mother or a daughter. The sign of a word that stands among the daughters is its string."""
        self._built, self._shared = {}, set()
        if isinstance(category, str):
            return self._value(category)
        features = dict(category.features)
        name = features.pop(CATEGORY)
        node = self._structure(category, self._encoding.categories[str(name)], features)
        if category in self._shared:  # the category is a value inside itself, where it needs its name as a string
            workspace = self._workspace
            workspace.unify(workspace.descend(node, self._encoding.features[CATEGORY]), self._value(name))
        return node

    def _structure(self, structure: Structure, type_: int, features: Mapping[str, Value]) -> int:
        workspace, numbers = self._workspace, self._encoding.features
        lacks_slash = SLASH in numbers and SLASH not in features
        arcs = sorted(numbers[name] for name in [*features, *[SLASH] * lacks_slash])
        node = self._built[structure] = workspace.bare(type_, tuple(arcs))
        for name, value in features.items():
            workspace.replace(node, numbers[name], self._value(value))
        if lacks_slash:
            workspace.replace(node, numbers[SLASH], workspace.bare(self._encoding.types["no_slash"], ()))
        return node

    def _value(self, value: Value) -> int:
        workspace, encoding = self._workspace, self._encoding
        if isinstance(value, Opaque):
            if self._replace is None:
                return workspace.bare(encoding.types["opaque"], ())
            if isinstance(value := self._replace(value), Opaque):
                return self._opaque(value)
        if isinstance(value, Variable):
            if value.name not in self.variables:
                self.variables[value.name] = workspace.bare(TOP, ())
            return self.variables[value.name]
        if value is None or isinstance(value, bool):
            return workspace.bare(encoding.types[str(value).lower()], ())
        if isinstance(value, str | int):
            return workspace.bare(encoding.signature.atom(value), ())
        if value in self._built:
            self._shared.add(value)
            return self._built[value]
        if isinstance(value, Structure):
            return self._structure(value, encoding.types["structure"], value.features)
        node = self._built[value] = workspace.bare(TOP, ())  # an item may refer to the list itself
        workspace.unify(node, self._list(value.items))
        return node

    def _list(self, items: Iterable[Value]) -> int:
        return make_list(self._workspace, list(map(self._value, items)))

    def _opaque(self, value: Opaque) -> int:
        workspace, encoding = self._workspace, self._encoding
        if isinstance(value, LambdaTerm):
            node = workspace.bare(encoding.types["lambda_term"], (encoding.text, encoding.parts))
            workspace.replace(node, encoding.text, self._value(value.text))
        else:
            node = workspace.bare(encoding.types[_COLLECTIONS[value.is_set, value.is_sum]], (encoding.parts,))
        workspace.replace(node, encoding.parts, self._list(values.parts_of(value)))
        return node


class GraphReader:
    """Reads values from a workspace, and joins the sums whose parts are known.

    A variable gets the first of the `names` that its node has, with a number if another variable has that name. `known`
    gives the values of some nodes that the graph leaves empty.
    """

    def __init__(
        self,
        encoding: Encoding,
        workspace: Workspace,
        names: Iterable[tuple[str, int]] = (),
        known: Mapping[int, Value] = {},
    ) -> None:
        self._encoding, self._workspace = encoding, workspace
        self._read = dict(known)
        self._names: dict[int, str] = {}
        self._taken: set[str] = set()
        for name, node in names:
            if workspace.type_of(node) == TOP:
                self._name(workspace.find(node), name)

    def _name(self, node: int, wanted: str) -> str:
        if node not in self._names:
            self._names[node] = unused(wanted.rstrip("0123456789") if wanted in self._taken else wanted, self._taken)
            self._taken.add(self._names[node])
        return self._names[node]

    def value(self, node: int) -> Value:
        workspace, encoding = self._workspace, self._encoding
        node, type_ = workspace.find(node), workspace.type_of(node)
        if node in self._read:
            return self._read[node]
        kind = "structure" if type_ in encoding.category_names else encoding.type_names.get(type_)
        if kind is None:
            return encoding.signature.value_of(type_)
        if kind == "structure":
            return self.structure(node)
        if kind in ("top", "opaque"):
            return Variable(self._name(node, "?x"))
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if kind in ("cons", "null"):
            found = self._read[node] = ValueList()
            found.items += map(self.value, items_of(workspace, node))
            return found
        parts = tuple(map(self.value, items_of(workspace, workspace.value(node, encoding.parts))))
        if kind == "lambda_term":
            self._read[node] = LambdaTerm(str(self.value(workspace.value(node, encoding.text))), parts)
        else:
            self._read[node] = values.collection(*_KINDS[kind], parts)
        return self._read[node]

    def structure(self, node: int) -> Structure:
        workspace, encoding = self._workspace, self._encoding
        found = self._read[workspace.find(node)] = Structure()
        if name := encoding.category_names.get(workspace.type_of(node)):
            found.features[CATEGORY] = name
        for feature, value in workspace.arcs(node):
            if workspace.type_of(value) != encoding.types["no_slash"]:
                found.features[encoding.feature_names[feature]] = self.value(value)
        return found
