"""The format `penman`: converts between a graph and a list of the relations of `hierarchy/amr`."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping

from tfs.errors import Diagnostic, Error, ReadError, Source
from tfs.semantics.amr.reading import SYMBOL, Constant, Edge, Graph, Layout, read
from tfs.semantics.amr.writing import write
from tfs.semantics.representation import Representation
from tfs.structure.graph import decode
from tfs.structure.kernel import Workspace
from tfs.structure.lists import elements, make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.text.names import fold, unquote
from tfs.text.sizes import check_relations

_UNDECLARED = ("other_role", "other_op", "other_snt")
_MEMBERS = ("role", "instance", "amr_top", "merge")
_TYPES = ("amr_node", *_MEMBERS, *_UNDECLARED, "arg", "op", "snt")
_FEATURES = ("gov", "dep", "concept", "var-name", "label", "merged", "into")
_METADATA_FOR_CONLLU = {"sent_id": "id", "text": "snt"}


class PenmanCodec:
    """Reads and writes the graphs of a grammar that uses `hierarchy/amr`."""

    def __init__(self, signature: Signature) -> None:
        self.signature, hierarchy = signature, signature.hierarchy
        self._language = next((name.language for name in hierarchy.homonyms("other_role")), None)
        types = {name: self._named(name) for name in _TYPES}
        if None in types.values() or not signature.features.keys() >= {*_FEATURES}:
            raise Error('the grammar has no types for PENMAN; add  use "hierarchy/amr".  to it')
        self._types = {name: type_ for name, type_ in types.items() if type_ is not None}
        self.features = {name: signature.features[name] for name in _FEATURES}

    def _named(self, text: str) -> int | None:
        hierarchy = self.signature.hierarchy
        names = sorted(hierarchy.homonyms(text), key=lambda name: name.language != self._language)
        return hierarchy.types[names[0]] if names else None

    def is_a(self, type_: int, kind: str) -> bool:
        return self.signature.hierarchy.subsumes(self._types[kind], self.signature.proper_type(type_))

    def _declared(self, role: str) -> int | None:
        """Return the type of a role, unless the grammar has none or the name is that of a class of roles."""
        type_ = None if fold(role) in _TYPES else self._named(fold(role))
        return type_ if type_ is not None and self.is_a(type_, "role") else None

    def _layout(self, source: Source) -> Layout:
        return read(source, lambda role: self._declared(role) is not None)

    def read(self, source: Source, language: str | None) -> FeatureStructure:
        layout, types = self._layout(source), self._types
        graph = layout.graph
        check_relations(len(graph.concepts) + len(graph.edges), self.signature.limits)
        with self.signature.workspace() as workspace:

            def atom(value: str | int) -> int:
                return workspace.create(self.signature.atom(value))

            def build(type_: int, values: Mapping[str, int], what: str, offset: int) -> int:
                if (node := self._build(workspace, type_, values)) < 0:
                    raise ReadError(Diagnostic(f"{what} breaks a constraint of the grammar", source.at(offset)))
                return node

            nodes, members = {}, []
            for name, concept in graph.concepts.items():
                values = {"var-name": atom(name)} | ({} if concept is None else {"concept": atom(concept)})
                place = f"the node {name}", layout.offsets[name]
                nodes[name] = build(types["amr_node"], values, *place)
                for kind in ("amr_top", "instance") if name == graph.top else ("instance",):
                    members.append(build(types[kind], {"dep": nodes[name]}, *place))
            for (governor, role, dependent), branch in zip(graph.edges, layout.branches, strict=True):
                value = atom(dependent.value) if isinstance(dependent, Constant) else nodes[dependent]
                values = {"gov": nodes[governor], "dep": value}
                if (type_ := self._declared(role)) is None:
                    numbered = re.fullmatch(r"(op|snt)\d+", role)
                    type_, values["label"] = types[f"other_{numbered[1] if numbered else 'role'}"], atom(role)
                members.append(build(type_, values, f"the role :{role}", branch.offset))
            extracted = workspace.extract(make_list(workspace, members))
        assert extracted is not None, "a .tfs grammar allows cycles"
        return FeatureStructure(self.signature, extracted)

    def _build(self, workspace: Workspace, type_: int, values: Mapping[str, int]) -> int:
        node = workspace.create(type_)
        arcs = ((workspace.value(node, self.features[name]), value) for name, value in values.items())
        return node if node >= 0 and all(workspace.unify(*arc) for arc in arcs) else -1

    def graph(self, representation: Representation) -> Graph:
        """Return the graph that `write` writes, with the same variables."""
        return self._layout(Source("<graph>", self.write(representation, False))).graph

    def write(self, representation: Representation, indent: bool) -> str:
        original = representation.original
        if original is not None and original.format == "penman":
            layout = self._layout(original.source)
        else:
            comments = list(_metadata(original.source)) if original and original.format == "conllu" else []
            layout = Layout(Graph(""), comments)
        return write(_Bag(self, representation.graph, layout.graph).graph(), layout, indent)


def _metadata(sentence: Source) -> Iterator[str]:
    """Yield the comments that give an AMR the name and the text of a sentence in CoNLL-U."""
    from tfs.semantics.ud.table import Table

    table = Table(sentence)
    return (f"# ::{key} {text}" for name, key in _METADATA_FOR_CONLLU.items() if (text := table.comment(name)))


class _Bag:
    """Reads a graph off a list of relations. Until they have their variables, nodes are known by their offsets."""

    def __init__(self, codec: PenmanCodec, graph: bytes, old: Graph) -> None:
        self._codec, self._nodes, self._old = codec, decode(graph), old
        self._members: dict[str, list[int]] = {kind: [] for kind in _MEMBERS}
        for member in dict.fromkeys(elements(self._nodes)[0]):
            kind = next((kind for kind in _MEMBERS if codec.is_a(self._nodes[member].type, kind)), None)
            if kind is None:
                name = codec.signature.describe(self._nodes[member].type)
                raise Error(f"PENMAN cannot hold {name}, which is no role; let a rule replace it or remove it")
            self._members[kind].append(member)
        self._merged_into: dict[int, int] = {}
        for member in self._members["merge"]:
            if (merged := self._node(member, "merged")) != (kept := self._node(member, "into")):
                self._merged_into[merged] = kept

    def _value(self, node: int, feature: str) -> int:
        return self._nodes[node].arcs.get(self._codec.features[feature], -1)

    def _atom(self, node: int, feature: str) -> str | int | None:
        value = self._value(node, feature)
        return None if value < 0 else self._codec.signature.value_of(self._nodes[value].type)

    def _node(self, member: int, feature: str) -> int:
        """Return the node under a feature, or the node that it is merged into."""
        node = self._value(member, feature)
        while node in self._merged_into:
            node = self._merged_into[node]
        return node

    def graph(self) -> Graph:
        tops = {self._node(member, "dep") for member in self._members["amr_top"]}
        if len(tops) != 1:
            raise Error(f"a graph needs exactly one node in an amr_top, but the result has {len(tops)}")
        nodes = [*tops, *(self._node(member, "dep") for member in self._members["instance"])]
        for member in self._members["role"]:
            nodes += [self._node(member, end) for end in ("gov", "dep") if self._atom(member, end) is None]
        names = self._variables(list(dict.fromkeys(nodes)))
        concepts = {name: self._concept(node) for node, name in names.items()}
        edges, moved = [], []
        for member in self._members["role"]:
            ends = self._node(member, "gov"), self._node(member, "dep")
            constant = self._atom(member, "dep")
            edge = Edge(names[ends[0]], self._role(member), names[ends[1]] if constant is None else Constant(constant))
            written = self._value(member, "gov"), self._value(member, "dep")
            if ends == written:
                edges.append(edge)
            elif ends[0] != ends[1] or written[0] == written[1]:  # an edge between two merged nodes is dropped
                moved.append(edge)
        present = set(edges)
        return Graph(names[nodes[0]], concepts, edges + [edge for edge in dict.fromkeys(moved) if edge not in present])

    def _variables(self, nodes: list[int]) -> dict[int, str]:
        """A node keeps its variable. A new one gets the first letter of its concept, and a number if that is taken."""
        owners: dict[str, int] = {}
        for node in nodes:
            if isinstance(name := self._atom(node, "var-name"), str) and SYMBOL.fullmatch(name):
                owners.setdefault(name, node)
        names = {node: name for name, node in owners.items()}
        constants = (str(edge.dependent.value) for edge in self._old.edges if isinstance(edge.dependent, Constant))
        taken, unused = {*owners, *self._old.concepts, *constants}, dict[str, Iterator[str]]()
        for node in nodes:
            if node not in names:
                letter = re.findall("[a-z]", f"{self._atom(node, 'concept')}x".lower())[0]
                candidates = unused.setdefault(letter, _numbered(letter))
                names[node] = next(name for name in candidates if name not in taken)
        return names

    def _concept(self, node: int) -> str | None:
        concept = self._atom(node, "concept")
        if concept is None and self._atom(node, "var-name") is None:
            roles = (member for member in self._members["role"] if node in self._nodes[member].arcs.values())
            place = next((f"at the role :{self._role(member)}" for member in roles), "of the result")
            raise Error(f"a new node {place} has no CONCEPT")
        return None if concept is None else str(concept)

    def _role(self, member: int) -> str:
        type_ = self._nodes[member].type
        name = self._codec.signature.describe(type_)
        if (label := self._atom(member, "label")) is not None:
            return str(label).removeprefix(":")
        found = re.fullmatch(r"(?:[\w-]+/)?([\w-]+|`[^`]*`)", name)
        if found is None or found[1] in _TYPES:
            raise Error(f"an edge has no role of its own, but only the type {name}")
        role = unquote(found[1]) if found[1].startswith("`") else found[1]
        return role.upper() if self._codec.is_a(type_, "arg") else role


def _numbered(letter: str) -> Iterator[str]:
    return itertools.chain([letter], (f"{letter}{number}" for number in itertools.count(2)))
