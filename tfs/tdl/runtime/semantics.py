"""The semantics of TDL grammars: a sign holds the MRS of all that is below it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from tfs.grammar.derivation import InstantiatedDerivation
from tfs.grammar.interface import Goal, Semantics
from tfs.semantics.mrs.vpm import name_of, type_named
from tfs.semantics.representation import Representation
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.tdl.runtime.mrs import MrsCodec, normalise

_REMEMBERED_VARIABLES = 10_000


class MrsSemantics(Semantics):
    prefers_exact_properties = True

    def __init__(self, codec: MrsCodec) -> None:
        self.codec, self._geometry = codec, codec.geometry
        self._shown: dict[bytes | None, dict[str, int | None]] = {}

    def of_tree(self, workspace: Workspace, tree: InstantiatedDerivation) -> Representation:
        geometry, members = self._geometry, []
        hook = workspace.follow(tree.sign, (*geometry.semantics, geometry.hook))
        if hook >= 0 and geometry.top >= 0:  # the other features of the hook serve composition alone
            members.append(workspace.create(workspace.signature.introducing_type[geometry.top]))
            for feature in (geometry.top, geometry.index):
                workspace.replace(members[0], feature, workspace.value(hook, feature))
        for path in (geometry.relations, geometry.constraints, geometry.icons):
            members += geometry.members(workspace, tree.sign, (*geometry.semantics, *path))
        spans = {}
        for node in tree.walk():
            words = node.derivation.words() if node.relations else []
            for relation in node.relations if words and words[0].tokens else ():
                spans[workspace.find(relation)] = words[0].tokens[0].first, words[-1].tokens[-1].last
        return self.codec.representation(workspace, members, [spans.get(member) for member in members])

    def predicate(self, workspace: Workspace, relation: int) -> int:
        node = workspace.value(relation, self._geometry.predicate)
        return 0 if node < 0 else workspace.type_of(node)

    def name(self, workspace: Workspace, relation: int) -> str:
        return normalise(name_of(workspace.signature, self.predicate(workspace, relation)))

    def handle(self, workspace: Workspace, relation: int) -> int:
        return workspace.value(relation, self._geometry.label)

    def goal_of(self, workspace: Workspace, representation: Representation) -> Goal:
        geometry = self._geometry
        members = items_of(workspace, workspace.copy_in(representation.graph))
        relations = [member for member in members if workspace.value(member, geometry.predicate) >= 0]
        constraints = [member for member in members if member not in relations]
        # A restriction that nothing else mentions is left to the grammar: the bound variable tells what it must be.
        variables = {
            value: [value]
            for relation in relations
            for role, value in self.codec.roles(workspace, relation)
            if role != geometry.restriction
        }
        for high, low in geometry.links(workspace, constraints):
            merged = list(dict.fromkeys(variables.get(high, [high]) + variables.get(low, [low])))
            variables.update(dict.fromkeys(merged, merged))
        # A top or an index that nothing else mentions leaves the choice open.
        root = [
            ((*geometry.semantics, geometry.hook, feature), node)
            for member in constraints
            for feature in (geometry.top, geometry.index)
            if (node := workspace.value(member, feature)) in variables
        ]
        return Goal(
            [self._spellings(workspace, relation) for relation in relations],
            list({id(one): one for one in variables.values()}.values()),
            root,
            constraints,
        )

    def _spellings(self, workspace: Workspace, relation: int) -> list[int]:
        """The relation with each string or type that may realise its predicate."""
        geometry, found = self._geometry, []
        predicates = [self.predicate(workspace, relation), *self.codec.realisations(self.name(workspace, relation))]
        for predicate in dict.fromkeys(predicates):
            found.append(workspace.without(relation, (-1, *geometry.deleted_roles)))  # with -1 it is always a copy
            workspace.replace(found[-1], geometry.predicate, workspace.create(predicate))
        return found

    def conforms(
        self, workspace: Workspace, goal: Goal, tree: InstantiatedDerivation, variables: Mapping[int, int]
    ) -> bool:
        """Each individual constraint of the input must be in the sentence, which may have more."""
        geometry = self._geometry
        said = geometry.members(workspace, tree.sign, (*geometry.semantics, *geometry.icons))
        return all(
            any(self._states(workspace, wanted, one, variables) for one in said)
            for wanted in goal.constraints
            if workspace.value(wanted, geometry.left) >= 0
        )

    def differences(self, workspace: Workspace, given: int, own: int) -> int:
        """Only what an MRS would show counts."""
        wanted, said = self._properties(workspace, given), {} if own < 0 else self._properties(workspace, own)
        return sum(wanted.get(path) != said.get(path) for path in wanted | said)

    def misleads(self, workspace: Workspace, variables: Mapping[int, int]) -> bool:
        return any(self._contradicts(workspace, given, own) for given, own in variables.items())

    def _contradicts(self, workspace: Workspace, given: int, own: int) -> bool:
        """What a sentence leaves open, the VPM may fill in with a default that the input denies."""
        wanted, said = self._properties(workspace, given), self._properties(workspace, own)
        for path, type_ in wanted.items():
            if type_ is not None and (other := said.get(path)) is not None and workspace.meet(type_, other) < 0:
                # The MRS itself may leave the value open, although the VPM reads `prop-or-ques` as `prop`.
                shown = self.codec.vpm.shown_type(workspace, own, path)
                if shown is None or workspace.meet(type_, shown) < 0:
                    return True
        return False

    def _properties(self, workspace: Workspace, variable: int) -> dict[str, int | None]:
        """The types that a variable has at each path once it has been written and read again."""
        vpm, graph = self.codec.vpm, workspace.extract(variable)
        found = self._shown.get(graph)
        if found is None:
            names = vpm.inner_properties(vpm.sort(workspace.type_of(variable)), vpm.properties(workspace, variable))
            if len(self._shown) > _REMEMBERED_VARIABLES:
                self._shown.clear()
            found = self._shown[graph] = {path: type_named(workspace.signature, name) for path, name in names.items()}
        return found

    def _states(self, workspace: Workspace, wanted: int, said: int, variables: Mapping[int, int]) -> bool:
        ends: Sequence[tuple[int | None, int]] = [
            (variables.get(workspace.value(wanted, feature)), workspace.value(said, feature))
            for feature in (self._geometry.left, self._geometry.right)
        ]
        return workspace.type_subsumes(workspace.type_of(wanted), workspace.type_of(said)) and all(
            image is None or image == own for image, own in ends
        )
