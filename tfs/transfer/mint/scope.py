"""Preserving scope when a rule adds or removes a scopal operator (MinT, footnote 12).

If a rule translates `verb[HD #h]` as `neg[HD #n, HD_ARG #h], verb[HD #h]`, it *wraps* #h in #n. Every other relation
that embedded #h must then embed #n, and a PAIRS list with #h as an attachment site also gets #n. Conversely, if a rule
removes the operator, #n has no relations left, and the relations that embedded #n embed #h instead.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tfs.semantics.features import SemanticFeatures
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of, make_list
from tfs.transfer.mint.pass_state import Application, PassState


class _Wrapper(NamedTuple):
    """The new handles that one rule puts above a handle of the input."""

    owner: frozenset[int]
    """The rule's target relations."""
    sites: list[tuple[int, int]]
    """Each new handle with its instance, the outermost first."""


class _Embedding:
    """Which handles some relations embed, either directly or through a scope constraint on a hole."""

    def __init__(self, workspace: Workspace, features: SemanticFeatures, relations: Sequence[int]) -> None:
        self.workspace, self.features = workspace, features
        self.labelled: dict[int, list[int]] = defaultdict(list)
        self.constraints: dict[int, list[int]] = defaultdict(list)
        """For each hole, the scope constraints that have the hole as their upper handle."""
        for relation in relations:
            if features.is_scope_constraint(workspace, relation):
                self.constraints[workspace.value(relation, features.high)].append(relation)
            elif (handle := features.handle(workspace, relation)) >= 0:
                self.labelled[handle].append(relation)

    def embedded_by(self, relation: int) -> list[int]:
        """Return the values of a relation that may be handles embedded by it."""
        values = [value for _, _, value in self.features.roles(self.workspace, relation)]
        below = [qeq for value in values if value not in self.labelled for qeq in self.constraints.get(value, ())]
        return values + [self.workspace.value(qeq, self.features.low) for qeq in below]


def keep_scope(state: PassState, output: list[int], applications: Sequence[Application]) -> set[int]:
    """Repair the scope relations in a pass's output. Return the scope constraints that are no longer needed."""
    workspace, features = state.workspace, state.direction.semantic_features
    before = _Embedding(workspace, features, state.relations)
    after = _Embedding(workspace, features, output)
    replacements = _replacement_handles(before, after)
    unneeded = _unwrap(before, after, replacements, output) if replacements else set()
    wrapping: dict[int, dict[Application, _Wrapper]] = defaultdict(dict)
    for application in applications:
        for handle, wrapper in _wrappers(before, application).items():
            wrapping[handle][application] = wrapper
    if wrapping:
        wrappers = {handle: [own[step] for step in state.best_first(list(own))] for handle, own in wrapping.items()}
        _wrap(workspace, features, wrappers, output)
    return unneeded


def _replacement_handles(before: _Embedding, after: _Embedding) -> dict[int, int]:
    """Map each handle that has lost all its relations to the one surviving handle below it, if there is just one."""
    replacements = {}
    for emptied in before.labelled.keys() - after.labelled.keys():
        queue, survivors = [emptied], set()
        for handle in queue:
            for value in (value for relation in before.labelled[handle] for value in before.embedded_by(relation)):
                if value in after.labelled:
                    survivors.add(value)
                elif value in before.labelled and value not in queue:
                    queue.append(value)
        if len(survivors) == 1:
            replacements[emptied] = survivors.pop()
    return replacements


def _unwrap(before: _Embedding, after: _Embedding, replacements: dict[int, int], output: list[int]) -> set[int]:
    """Put the replacements in the place of emptied handles. Return the constraints that are no longer needed."""
    workspace, features = after.workspace, after.features
    removed = [relation for handle in replacements for relation in before.labelled[handle]]
    holes = {value for relation in removed for value in before.embedded_by(relation)} - after.labelled.keys()
    unneeded = set()
    for relation in output:
        is_constraint = features.is_scope_constraint(workspace, relation)
        for holder, feature, value in features.roles(workspace, relation):
            if not (is_constraint and feature == features.high):
                holes.discard(value)
            if value in replacements:
                workspace.replace(holder, feature, replacements[value])
                high, low = workspace.value(relation, features.high), workspace.value(relation, features.low)
                if high == low >= 0 and is_constraint:
                    unneeded.add(relation)
        sites = _attachment_sites(workspace, features, relation)
        if any(handle in replacements for handle, _ in sites):
            site_handles, kept = {handle for handle, _ in sites}, []
            for handle, entry in sites:
                if handle not in replacements:
                    kept.append(entry)
                elif replacements[handle] not in site_handles:  # the attachment site moves down with the handle
                    site_handles.add(replacements[handle])
                    labelled = after.labelled[replacements[handle]]
                    instances = {features.instance(workspace, head) for head in labelled} - {-1}
                    rest = list(instances) if len(instances) == 1 else items_of(workspace, entry)[1:]
                    kept.append(make_list(workspace, [replacements[handle], *rest]))
            workspace.replace(relation, features.pairs, make_list(workspace, kept))
    return unneeded.union(*(after.constraints.get(hole, ()) for hole in holes))


def _wrappers(before: _Embedding, application: Application) -> dict[int, _Wrapper]:
    """Return the handles of the input that a rule's target side embeds under new handles."""
    workspace, features = before.workspace, before.features
    targets = [workspace.find(target) for target in application.targets()]
    own = _Embedding(workspace, features, targets)
    above: dict[int, tuple[int, int]] = {}
    for handle, relations in own.labelled.items():
        if workspace.is_fixed(handle):
            continue  # the handle belongs to the input, so the rule did not introduce it
        for relation in relations:
            for value in own.embedded_by(relation):
                above.setdefault(value, (handle, features.instance(workspace, relation)))
    wrappers = {}
    for handle in (value for value in above if value in before.labelled):
        chain = [above[handle]]
        while chain[0][0] in above and above[chain[0][0]] not in chain:
            chain.insert(0, above[chain[0][0]])
        wrappers[handle] = _Wrapper(frozenset(targets), chain)
    return wrappers


def _wrap(
    workspace: Workspace, features: SemanticFeatures, wrappers: dict[int, list[_Wrapper]], output: list[int]
) -> None:
    """Make the output embed each wrapped handle's outermost wrapper, and add the wrappers as attachment sites."""
    for relation in output:
        for holder, feature, value in features.roles(workspace, relation):
            stack = wrappers.get(value)
            if stack:
                # A rule's own relations stay as written, except that wrappers of lower rank nest inside them.
                inner = next((n + 1 for n, wrapper in enumerate(stack) if relation in wrapper.owner), 0)
                if inner < len(stack):
                    workspace.replace(holder, feature, stack[inner].sites[0][0])
        sites = _attachment_sites(workspace, features, relation)
        site_handles = {handle for handle, _ in sites} | {features.handle(workspace, relation)}
        new = dict(site for old, _ in sites for wrapper in wrappers.get(old, ()) for site in wrapper.sites)
        added = [
            make_list(workspace, [handle, instance if instance >= 0 else workspace.create(0)])
            for handle, instance in new.items()
            if handle not in site_handles
        ]
        if added:
            workspace.replace(relation, features.pairs, make_list(workspace, [entry for _, entry in sites] + added))


def _attachment_sites(workspace: Workspace, features: SemanticFeatures, relation: int) -> list[tuple[int, int]]:
    """Return the handle and the list entry of each attachment site in a relation's PAIRS."""
    pairs = workspace.value(relation, features.pairs)
    entries = items_of(workspace, pairs) if pairs >= 0 else []
    return [(next(iter(items_of(workspace, entry)), -1), entry) for entry in entries]
