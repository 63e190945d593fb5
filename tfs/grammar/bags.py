"""The semantics of `.tfs` grammars: each word and rule lists its own relations, and a sentence means them all.

A modifier whose attachment is underspecified has a list PAIRS, with a handle and an instance for each possible
attachment site. For generation, such a relation becomes one variant for each site.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence, Set

from tfs.errors import Error
from tfs.grammar.derivation import InstantiatedDerivation
from tfs.grammar.interface import Goal, Semantics
from tfs.grammar.productions import Parts
from tfs.hierarchy.axioms import Name
from tfs.semantics.features import SemanticFeatures
from tfs.semantics.representation import Representation
from tfs.structure.description import Call
from tfs.structure.goals import extract_part
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure

# Members of a representation that no word realises.
_CONSTRAINT_TYPES = ("qeq", "outscopes", "mrs_top", "mrs_index", "mrs_source")


def _character_spans(tree: InstantiatedDerivation) -> dict[int, tuple[int, int] | None]:
    """Return the characters that each node of a parse covers, by the node's `id`. An empty category covers none."""
    spans: dict[int, tuple[int, int] | None] = {}
    for node in reversed(tree.walk()):
        parts = [token.link for token in node.derivation.tokens]
        parts = parts or [span for daughter in node.daughters if (span := spans[id(daughter)])]
        spans[id(node)] = (parts[0][0], parts[-1][1]) if parts else None
    return spans


class BagSemantics(Semantics):
    def __init__(self, signature: Signature) -> None:
        self._features = SemanticFeatures(signature)
        self.own_roles = (*self._features.handles, *self._features.instances)
        self._trigger = signature.features.get("trigger", -1)
        types = signature.hierarchy.types
        self._constraint_types = [types[Name(name)] for name in _CONSTRAINT_TYPES if Name(name) in types]

    def of_tree(self, workspace: Workspace, tree: InstantiatedDerivation) -> Representation:
        spans = _character_spans(tree)
        relations = {workspace.find(relation): spans[id(node)] for node in tree.walk() for relation in node.relations}
        signs = [node.sign for node in tree.walk()] if workspace.has_goals() else []
        graph = extract_part(workspace, make_list(workspace, list(relations)), signs)
        if graph is None:
            raise Error("the semantics of this parse contains itself")
        return Representation(FeatureStructure(workspace.signature, graph), list(relations.values()))

    def predicate(self, workspace: Workspace, relation: int) -> int:
        return workspace.type_of(relation)

    def name(self, workspace: Workspace, relation: int) -> str:
        return self._features.name(workspace, relation)

    def handle(self, workspace: Workspace, relation: int) -> int:
        return self._features.handle(workspace, relation)

    def is_constraint(self, workspace: Workspace, member: int) -> bool:
        return any(self._features.is_a(workspace, member, kind) for kind in self._constraint_types)

    def parts_of(
        self, workspace: Workspace, sign: int, daughters: Sequence[int], calls: Sequence[Call], path: Path | None
    ) -> Parts:
        """Return the parts of a word or a rule, whose own relations are the list at `path` in `sign`."""
        listed = -1 if path is None else workspace.follow(sign, path)
        relations = items_of(workspace, listed) if listed >= 0 else []
        return Parts(sign, daughters, relations, self._links(workspace, relations), calls)

    def _links(self, workspace: Workspace, members: Sequence[int]) -> list[tuple[int, int]]:
        """Return the two handles of each qeq among some members of a representation."""
        features = self._features
        qeqs = [member for member in members if features.is_a(workspace, member, features.qeq)]
        ends = [(workspace.value(qeq, features.high), workspace.value(qeq, features.low)) for qeq in qeqs]
        return [(high, low) for high, low in ends if high >= 0 and low >= 0]

    def triggers(self, workspace: Workspace, sign: int) -> Sequence[int]:
        listed = workspace.value(sign, self._trigger)
        return items_of(workspace, listed) if listed >= 0 else ()

    def sites(self, workspace: Workspace, relation: int) -> Sequence[Mapping[int, int]]:
        features = self._features
        pairs = workspace.value(relation, features.pairs)
        if pairs < 0:
            return ()
        candidates = (*features.handles, *features.instances)
        own = [feature for feature in candidates if workspace.value(relation, feature) >= 0]
        return [dict(zip(own, items_of(workspace, entry), strict=False)) for entry in items_of(workspace, pairs)]

    def goal_of(self, workspace: Workspace, representation: Representation) -> Goal:
        members = list(dict.fromkeys(items_of(workspace, workspace.copy_in(representation.graph))))
        constraints = [member for member in members if self.is_constraint(workspace, member)]
        plain = [member for member in members if member not in constraints]
        uses = Counter(value for member in members for _, value in workspace.arcs(member))
        relations = [self._attachments(workspace, relation, uses) for relation in plain]
        links = self._links(workspace, constraints) + self._plugs(workspace, plain, constraints)
        return Goal(relations, self._variables(workspace, relations, links), (), constraints)

    def _plugs(
        self, workspace: Workspace, relations: Sequence[int], constraints: Sequence[int]
    ) -> list[tuple[int, int]]:
        """Pair each hole that only `outscopes` constrains with the handle that fills the hole most tightly.

        That is the constraint's low handle or, if operators embed the low handle, the handle of the outermost operator.
        """
        features = self._features
        handles = {relation: features.handle(workspace, relation) for relation in relations}
        owners = {
            value: handle
            for relation, handle in handles.items()
            for _, value in features.arguments(workspace, relation)
            if handle >= 0
        }
        plugs = dict(self._links(workspace, constraints))
        tied = set(plugs)
        for constraint in constraints:
            hole, low = (workspace.value(constraint, end) for end in (features.high, features.low))
            is_open = hole in owners and hole not in plugs and hole not in handles.values()
            if is_open and features.is_a(workspace, constraint, features.outscopes):
                above = owners | {filler: owners[high] for high, filler in plugs.items() if high in owners}
                chain = [low]
                while chain[-1] in above and above[chain[-1]] not in (*chain, owners[hole]):
                    chain.append(above[chain[-1]])
                plugs[hole] = chain[-1]
        return [plug for plug in plugs.items() if plug[0] not in tied]

    def _attachments(self, workspace: Workspace, relation: int, uses: Mapping[int, int]) -> list[int]:
        """Return a variant of a relation for each attachment site. `uses` counts the relations that use each node.

        The variants have no PAIRS, since a word may have a PAIRS of its own.
        """
        features, found = self._features, []
        if workspace.value(relation, features.pairs) < 0:
            return [relation]
        for site in self.sites(workspace, relation):
            pairs = [(workspace.value(relation, feature), node) for feature, node in site.items()]
            if any(workspace.meet(workspace.type_of(own), workspace.type_of(node)) < 0 for own, node in pairs):
                continue
            if not any(uses[own] > 1 and own != node for own, node in pairs):
                found.append(workspace.without(relation, (features.pairs,)))
                for feature, node in site.items():
                    workspace.replace(found[-1], feature, node)
            # A handle or instance that other relations use too cannot be exchanged, so it is unified with the site.
            elif all(workspace.unify(own, node) for own, node in pairs):
                return [workspace.without(relation, (features.pairs,))]
        return found or [workspace.without(relation, (features.pairs,))]

    def _variables(
        self, workspace: Workspace, relations: Sequence[Sequence[int]], links: Sequence[tuple[int, int]]
    ) -> list[list[int]]:
        """Return the nodes of each variable: each handle or instance, each node of such a type, each shared node."""
        features, nodes = self._features, [node for variants in relations for node in variants]
        own = {find(workspace, node) for node in nodes for find in (features.handle, features.instance)} - {-1}
        kinds = {workspace.type_of(node) for node in own}
        uses = Counter(
            value for variants in relations for value in {v for node in variants for _, v in workspace.arcs(node)}
        )
        for value in self._copied(workspace, relations, uses.keys() - own):
            del uses[value]
        variables = {
            value: [value]
            for value, count in uses.items()
            if (type_ := workspace.type_of(value)) < ATOM
            and (value in own or count > 1 or any(workspace.meet(type_, kind) >= 0 for kind in kinds))
        }
        for high, low in links:
            merged = list(dict.fromkeys(variables.get(high, [high]) + variables.get(low, [low])))
            variables.update(dict.fromkeys(merged, merged))
        return list({id(nodes): nodes for nodes in variables.values()}.values())

    def _copied(self, workspace: Workspace, relations: Sequence[Sequence[int]], values: Set[int]) -> list[int]:
        """Return the values, such as a tense, that only copies of one relation share. No word needs to link those.

        Copies are relations with instances that have the same predicate or the same instance, as in a coordination.
        """
        users: dict[int, list[tuple[int, int, int]]] = {}
        for relation, *_ in relations:
            instance = self._features.instance(workspace, relation)
            for feature, value in workspace.arcs(relation):
                if value in values:
                    users.setdefault(value, []).append((feature, workspace.type_of(relation), instance))
        copied = []
        for value, found in users.items():
            if len(found) > 1:
                features, predicates, instances = map(set, zip(*found, strict=True))
                if len(features) == 1 and -1 not in instances and 1 in (len(predicates), len(instances)):
                    copied.append(value)
        return copied
