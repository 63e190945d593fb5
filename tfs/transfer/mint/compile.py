"""One direction and one alternative of a rule statement, built into one feature structure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

from attrs import frozen

from tfs.errors import Position
from tfs.structure.description import ARC, CALL, TAG, WITH, Builder, Call, ClashError, Description, Revision, Tags
from tfs.structure.graph import shortest_path
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.rule import Rank


@frozen
class RuleText:
    """What a rule says in one direction. `exceptions` has a conjunction for each alternative of `unless`."""

    position: Position
    source: Sequence[Description]
    conditions: Sequence[Description]
    exceptions: Sequence[Sequence[Description]]
    where: Sequence[Description]
    target: Sequence[Description]

    def rank(self, priority: int) -> Rank:
        """The rule's rank: MinT's two measures of specificity, with the stated priority between them."""
        return Rank(len(self.source), priority, len(self.conditions) + max(map(len, self.exceptions), default=0))

    def spanning(self, span: int) -> tuple[int, ...]:
        """The places of the target relations that are no copies, and of whose feature `span` the rule says nothing.

        A rule from one relation to one has none, since its two sides share that feature anyway.
        """
        if span < 0 or len(self.source) == len(self.target) == 1:
            return ()
        writings = enumerate(map(_Writing, self.target))
        return tuple([place for place, writing in writings if not writing.is_copy and span not in writing.features])


class _Writing:
    """Where a description has its tags and features, which decides what two sides share by default."""

    def __init__(self, description: Description) -> None:
        steps = description.steps
        bases: dict[int, int] = {node: other for kind, node, _, other, _ in steps if kind == WITH}
        tags: dict[int, set[Hashable]] = defaultdict(set)
        values = {0}
        for kind, node, what, _, _ in steps:
            if kind == TAG:
                tags[node].add(what)
        for names in [names for names in tags.values() if len(names) > 1]:  # as in the argument of a template
            for others in tags.values():
                if others & names:
                    others |= names
        for kind, node, _, other, _ in sorted(steps, key=lambda step: step[1]):
            if kind in (ARC, WITH) and node in values:
                values.add(other)
        self.is_copy = 0 in bases
        self.root_tags = set(tags[0])
        self.inner_tags = {tag for node in values - {0} for tag in tags[node]}
        self.features: dict[int, set[Hashable]] = {}
        """For each feature of the root that is mentioned, the tags of its value."""
        for kind, node, what, other, _ in steps:
            if kind == ARC and node == 0:
                self.features.setdefault(what, set()).update(tags[other], tags[bases.get(other, -1)])


class RuleBuilder:
    """Builds a rule. Raises `ClashError` if it contradicts itself."""

    def __init__(self, builder: Builder, notation: Notation, text: RuleText) -> None:
        self._builder, self._notation, self._text = builder, notation, text
        self._workspace = workspace = builder.workspace
        self._tags: Tags = {}

        self._sources = [builder.build(description, self._tags) for description in text.source]
        # Read backwards, a `with` says that the other side's node is a revision of this side's.
        backwards = [one._replace(old=one.new, new=one.old) for one in builder.revisions]
        builder.revisions.clear()
        predicates = [workspace.type_of(node) for node in self._sources]
        for description in text.where:
            builder.build(description, self._tags)
        self.vacuous_conditions: tuple[Position, ...] = ()
        self.source_side = self._extract_source_side(predicates)
        """The relations and `if` conditions alone, by which rivals are compared."""
        self._targets = [builder.build(description, self._tags) for description in text.target]
        self._revisions = backwards + builder.revisions
        if text.target:
            self._share_first_relations(predicates[0])
        for revision in self._revisions:
            if not share_unrevised(workspace, revision.old, revision.new, revision.features):
                raise ClashError(revision.position)

        work = [*map(self._revision_record, self._revisions), *self._call_records(builder.calls)]
        self._core = make_list(workspace, [*self._sources, *self._targets, *work])
        tests, exceptions = self._build_conditions()
        parts = [self._sources, tests, [make_list(workspace, one) for one in exceptions], work, self._targets]
        lists = [make_list(workspace, part) if part or part is self._targets else None for part in parts]
        self.root = notation.make(workspace, "rule", lists)

    def _extract_source_side(self, predicates: Sequence[int]) -> bytes | None:
        workspace, mark, tags = self._workspace, self._workspace.mark(), dict(self._tags)
        try:
            relations = self._relations_among(Builder(workspace), self._text.conditions, tags, set(tags))
            self.vacuous_conditions = self._find_vacuous_conditions(predicates, relations, tags)
        except ClashError:
            relations = []
            workspace.undo(mark)
        graph = workspace.extract(
            make_list(workspace, [make_list(workspace, self._sources), make_list(workspace, relations)])
        )
        workspace.undo(mark)
        return graph

    def _find_vacuous_conditions(
        self, predicates: Sequence[int], condition_relations: Sequence[int], tags: Tags
    ) -> tuple[Position, ...]:
        """The positions of tests such as `#h & handle`, which ask no more than a predicate's constraint ensures."""
        workspace, positions = self._workspace, []
        owners = [*zip(self._sources, predicates, strict=True)]
        owners += [(relation, workspace.type_of(relation)) for relation in condition_relations]
        for condition in self._text.conditions:
            mentioned = [step[2] for step in condition.steps if step[0] == TAG]
            if len(mentioned) != 1 or not _Writing(condition).root_tags or _has_call(condition):
                continue  # the condition is a relation, or it links several nodes
            tested = workspace.find(tags[mentioned[0]])
            for relation, predicate in owners:
                path = shortest_path([workspace.find(relation)], {tested}, lambda node: workspace.arcs(node))
                if path is None or (not path and relation in condition_relations):
                    continue
                ensured = workspace.follow(workspace.create(predicate), path)
                if ensured >= 0 and workspace.entailed(Builder(workspace).build(condition, {}), ensured):
                    positions.append(condition.position)
                    break
        return tuple(positions)

    def _relations_among(
        self, builder: Builder, conditions: Sequence[Description], tags: Tags, matched: set[Hashable]
    ) -> list[int]:
        """Build conditions. Those that begin with the tag of a node that is matched elsewhere only test that node."""
        writings = [_Writing(description) for description in conditions]
        known = matched.union(*(writing.inner_tags for writing in writings))
        nodes = [builder.build(description, tags) for description in conditions]
        relations = (node for node, writing in zip(nodes, writings, strict=True) if known.isdisjoint(writing.root_tags))
        return list(dict.fromkeys([self._workspace.find(node) for node in relations]))

    def _share_first_relations(self, predicate: int) -> None:
        workspace, signature = self._workspace, self._workspace.signature
        left, right = [*map(_Writing, self._text.source)], [*map(_Writing, self._text.target)]
        left_tags = set().union(*(writing.root_tags | writing.inner_tags for writing in left))
        right_tags = set().union(*(writing.root_tags | writing.inner_tags for writing in right))
        if left[0].is_copy or right[0].is_copy or right[0].root_tags & left_tags:
            return  # the relation has all its features from the one that it repeats
        counterparts = {workspace.find(one.new): one.old for one in self._revisions}
        counterparts.update(
            (workspace.find(one.old), one.new) for one in self._revisions if one not in self._builder.revisions
        )
        for feature in sorted(
            {*signature.appropriate(predicate)} & {*signature.appropriate(workspace.type_of(self._targets[0]))}
        ):
            ours, theirs = left[0].features.get(feature), right[0].features.get(feature)
            if (
                (ours is not None and theirs is not None)
                or right_tags & (ours or set())
                or left_tags & (theirs or set())
            ):
                continue
            a, b = workspace.value(self._sources[0], feature), workspace.value(self._targets[0], feature)
            self._builder.unify(counterparts.get(a, a), counterparts.get(b, b), self._text.position)

    def _revision_record(self, revision: Revision) -> int:
        workspace, signature = self._workspace, self._workspace.signature
        names = [workspace.create(signature.atom(name)) for name in signature.path_names(revision.features)]
        return self._notation.make(workspace, "revision", [revision.old, revision.new, make_list(workspace, names)])

    def _call_records(self, calls: Sequence[Call]) -> list[int]:
        workspace = self._workspace
        return [
            self._notation.make(
                workspace,
                "call",
                [
                    workspace.create(workspace.signature.atom(call.relation[0])),
                    make_list(workspace, call.arguments),
                    call.result,
                ],
            )
            for call in calls
        ]

    def _build_conditions(self) -> tuple[list[int], list[list[int]]]:
        """Conditions are built apart from the rest, and then linked to it by their tags."""
        if not self._text.conditions and not self._text.exceptions:
            return [], []
        workspace = self._workspace
        matched_nodes = {node for relation in self._sources for node in workspace.reachable(relation)}
        matched = {
            tag: node
            for tag, node in self._tags.items()
            if workspace.find(node) in matched_nodes
            or workspace.signature.value_of(workspace.type_of(node)) is not None
        }
        if_tags: Tags = {}
        tests = self._link(self._text.conditions, if_tags, matched, self._tags)
        self._core = make_list(workspace, [self._core, *tests])
        return tests, [self._link(one, {}, if_tags | matched, {}) for one in self._text.exceptions]

    def _link(self, conditions: Sequence[Description], tags: Tags, matched: Tags, bindable: Tags) -> list[int]:
        """The relations and calls of some conditions, and a test for each tag that cannot simply be the same node."""
        workspace, earlier_calls = self._workspace, len(self._builder.calls)
        relations = self._relations_among(self._builder, conditions, tags, set(matched))
        self._build_computed_values(conditions, tags, set(matched), can_bind=bool(bindable))
        calls = self._call_records(self._builder.calls[earlier_calls:])
        whole = make_list(workspace, [*relations, *tags.values()])
        tests = []
        for tag, pattern in tags.items():
            node = matched.get(tag, bindable.get(tag))
            if node is None:
                continue
            mark, core, own = workspace.mark(), workspace.extract(self._core), workspace.extract(whole)
            says_nothing = tag in matched and _is_implied(workspace, pattern, relations)
            if not (
                workspace.unify(node, pattern)
                and workspace.extract(self._core) == core
                and (says_nothing or (tag not in matched and workspace.extract(whole) == own))
            ):
                workspace.undo(mark)
                tests.append(self._notation.make(workspace, "test", [node, pattern]))
        return relations + tests + calls

    def _build_computed_values(
        self, conditions: Sequence[Description], tags: Tags, given: set[Hashable], can_bind: bool
    ) -> None:
        """Conditions are tested before `where` runs, so they repeat each call there whose result they depend on."""
        calling = [one for one in self._text.where if _has_call(one)]
        for writing in map(_Writing, conditions if calling and can_bind else ()):
            given |= writing.root_tags | writing.inner_tags
        unused = [(one, _Writing(one).root_tags - given) for one in calling]
        while needed := [pair for pair in unused if not pair[1].isdisjoint(tags)]:
            for pair in needed:
                self._builder.build(pair[0], tags)
                unused.remove(pair)


def _has_call(description: Description) -> bool:
    return any(step[0] == CALL for step in description.steps)


def _is_implied(workspace: Workspace, node: int, relations: Sequence[int]) -> bool:
    """Whether a node is the value of a feature of one of the relations, and no more than that feature demands."""
    node, graph = workspace.find(node), workspace.extract(node)
    for relation in relations:
        for feature, value in workspace.arcs(relation):
            if value == node:
                default = workspace.value(workspace.create(workspace.type_of(relation)), feature)
                if workspace.extract(default) == graph:
                    return True
    return False


def share_unrevised(workspace: Workspace, old: int, new: int, replaced: Sequence[int]) -> bool:
    """Give two nodes one type, and the same value for each feature that is not replaced."""
    return (
        workspace.narrow(new, workspace.type_of(old))
        and workspace.narrow(old, workspace.type_of(new))
        and all(
            feature in replaced or workspace.unify(value, workspace.value(new, feature))
            for feature, value in workspace.arcs(old)
        )
    )
