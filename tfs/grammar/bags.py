"""The semantics of `.tfs` grammars: each word and rule lists its own relations, and a sentence means them all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence, Set

from tfs.errors import Error
from tfs.grammar.derivation import InstantiatedDerivation
from tfs.grammar.interface import Goal, Semantics
from tfs.grammar.productions import Parts
from tfs.hierarchy.axioms import Name
from tfs.semantics.representation import Representation
from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.description import Call
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure

# Members of a representation that no word realises.
_UNSPOKEN = ("qeq", "outscopes", "mrs_top", "mrs_index", "mrs_source")


class BagSemantics(Semantics):
    def __init__(self, signature: Signature) -> None:
        self._vocabulary = Vocabulary(signature)
        self._trigger = signature.features.get("trigger", -1)
        types = signature.hierarchy.types
        self._unspoken = [types[Name(name)] for name in _UNSPOKEN if Name(name) in types]

    def of_tree(self, workspace: Workspace, tree: InstantiatedDerivation) -> Representation:
        relations = dict.fromkeys(workspace.find(relation) for node in tree.walk() for relation in node.relations)
        graph = workspace.extract(make_list(workspace, list(relations)))
        if graph is None:
            raise Error("the semantics of this parse contains itself")
        return Representation(FeatureStructure(workspace.signature, graph))

    def predicate(self, workspace: Workspace, relation: int) -> int:
        return workspace.type_of(relation)

    def name(self, workspace: Workspace, relation: int) -> str:
        return self._vocabulary.name(workspace, relation)

    def handle(self, workspace: Workspace, relation: int) -> int:
        return self._vocabulary.handle(workspace, relation)

    def is_constraint(self, workspace: Workspace, member: int) -> bool:
        return any(self._vocabulary.is_a(workspace, member, kind) for kind in self._unspoken)

    def parts_of(
        self, workspace: Workspace, sign: int, daughters: Sequence[int], calls: Sequence[Call], path: Path | None
    ) -> Parts:
        """The parts of a word or a rule, whose own relations are the list at `path`."""
        listed = -1 if path is None else workspace.follow(sign, path)
        relations = items_of(workspace, listed) if listed >= 0 else []
        return Parts(sign, daughters, relations, self._links(workspace, relations), calls)

    def _links(self, workspace: Workspace, members: Sequence[int]) -> list[tuple[int, int]]:
        """The two handles of each qeq among some members."""
        vocabulary = self._vocabulary
        qeqs = [member for member in members if vocabulary.is_a(workspace, member, vocabulary.qeq)]
        ends = [(workspace.value(qeq, vocabulary.high), workspace.value(qeq, vocabulary.low)) for qeq in qeqs]
        return [(high, low) for high, low in ends if high >= 0 and low >= 0]

    def triggers(self, workspace: Workspace, sign: int) -> Sequence[int]:
        listed = workspace.value(sign, self._trigger)
        return items_of(workspace, listed) if listed >= 0 else ()

    def sites(self, workspace: Workspace, relation: int) -> Sequence[Mapping[int, int]]:
        vocabulary = self._vocabulary
        pairs = workspace.value(relation, vocabulary.pairs)
        if pairs < 0:
            return ()
        features = [
            f
            for names in (vocabulary.handles, vocabulary.instances)
            for f in names
            if workspace.value(relation, f) >= 0
        ]
        return [dict(zip(features, items_of(workspace, entry), strict=False)) for entry in items_of(workspace, pairs)]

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
        """Each hole that only `outscopes` ties, with the handle that fills it most tightly.

        That is the low handle or, where operators embed it, the outermost of those.
        """
        vocabulary = self._vocabulary
        handles = {relation: vocabulary.handle(workspace, relation) for relation in relations}
        owners = {
            value: handle
            for relation, handle in handles.items()
            for _, value in vocabulary.arguments(workspace, relation)
            if handle >= 0
        }
        plugs = dict(self._links(workspace, constraints))
        tied = set(plugs)
        for constraint in constraints:
            hole, low = (workspace.value(constraint, end) for end in (vocabulary.high, vocabulary.low))
            is_open = hole in owners and hole not in plugs and hole not in handles.values()
            if is_open and vocabulary.is_a(workspace, constraint, vocabulary.outscopes):
                above = owners | {filler: owners[high] for high, filler in plugs.items() if high in owners}
                chain = [low]
                while chain[-1] in above and above[chain[-1]] not in (*chain, owners[hole]):
                    chain.append(above[chain[-1]])
                plugs[hole] = chain[-1]
        return [plug for plug in plugs.items() if plug[0] not in tied]

    def _attachments(self, workspace: Workspace, relation: int, uses: Mapping[int, int]) -> list[int]:
        """A relation as it is at each of its sites. Its PAIRS is left open, since a grammar may give it one too."""
        vocabulary, found = self._vocabulary, []
        if workspace.value(relation, vocabulary.pairs) < 0:
            return [relation]
        # A handle or instance that other relations use too cannot be exchanged; the site must then be merged with it.
        for site in self.sites(workspace, relation):
            if all(
                workspace.meet(workspace.type_of(workspace.value(relation, f)), workspace.type_of(n)) >= 0
                for f, n in site.items()
            ):
                if any(
                    uses[workspace.value(relation, f)] > 1 and workspace.value(relation, f) != n
                    for f, n in site.items()
                ):
                    if not all(workspace.unify(workspace.value(relation, f), n) for f, n in site.items()):
                        continue
                    return [workspace.without(relation, (vocabulary.pairs,))]
                found.append(workspace.without(relation, (vocabulary.pairs,)))
                for feature, node in site.items():
                    workspace.replace(found[-1], feature, node)
        return found or [workspace.without(relation, (vocabulary.pairs,))]

    def _variables(
        self, workspace: Workspace, relations: Sequence[Sequence[int]], links: Sequence[tuple[int, int]]
    ) -> list[list[int]]:
        """Handles, instances, and whatever else could be one or is shared. A value such as a tense is none."""
        vocabulary, nodes = self._vocabulary, [node for variants in relations for node in variants]
        own = {find(workspace, node) for node in nodes for find in (vocabulary.handle, vocabulary.instance)} - {-1}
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
        return list({id(one): one for one in variables.values()}.values())

    def _copied(self, workspace: Workspace, relations: Sequence[Sequence[int]], values: Set[int]) -> list[int]:
        """The values that only copies of one relation share, such as a tense or an unfilled role. No word links them.

        Copies have instances, and the same predicate or the same instance.
        """
        users: dict[int, list[tuple[int, int, int]]] = {}
        for relation, *_ in relations:
            instance = self._vocabulary.instance(workspace, relation)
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
