"""Keeping scope when rules put a handle under a new one, or empty one (MinT, footnote 12). Compiled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of, make_list
from tfs.transfer.mint.frame import Application, Frame


class _Wrapper(NamedTuple):
    """The new handles that one rule puts above an old one."""

    owner: frozenset[int]
    """The rule's target relations."""
    offers: list[tuple[int, int]]
    """Each new handle with its instance, the outermost first."""


class _Embedding:
    """Which of some relations embed which handles, directly or through a scope constraint on a hole."""

    def __init__(self, workspace: Workspace, vocabulary: Vocabulary, relations: Sequence[int]) -> None:
        self.workspace, self.vocabulary = workspace, vocabulary
        self.labelled: dict[int, list[int]] = defaultdict(list)
        self.constraints: dict[int, list[int]] = defaultdict(list)
        """For each hole, the constraints below it."""
        for relation in relations:
            if vocabulary.is_scope_constraint(workspace, relation):
                self.constraints[workspace.value(relation, vocabulary.high)].append(relation)
            elif (handle := vocabulary.handle(workspace, relation)) >= 0:
                self.labelled[handle].append(relation)

    def under(self, relation: int) -> list[int]:
        """The values of a relation that may be handles which it embeds."""
        values = [value for _, _, value in self.vocabulary.roles(self.workspace, relation)]
        below = [one for value in values if value not in self.labelled for one in self.constraints.get(value, ())]
        return values + [self.workspace.value(one, self.vocabulary.low) for one in below]


def keep_scope(frame: Frame, output: list[int], applications: Sequence[Application]) -> set[int]:
    """Rewire the output after some applications. Returns the scope constraints that became idle."""
    workspace, vocabulary = frame.workspace, frame.direction.vocabulary
    before = _Embedding(workspace, vocabulary, frame.relations)
    after = _Embedding(workspace, vocabulary, output)
    heirs = _heirs(before, after)
    idle = _unwrap(before, after, heirs, output) if heirs else set()
    wrapping: dict[int, dict[Application, _Wrapper]] = defaultdict(dict)
    for application in applications:
        for handle, wrapper in _wrappers(before, application).items():
            wrapping[handle][application] = wrapper
    if wrapping:
        wrappers = {handle: [own[one] for one in frame.best_first(list(own))] for handle, own in wrapping.items()}
        _wrap(workspace, vocabulary, wrappers, output)
    return idle


def _heirs(before: _Embedding, after: _Embedding) -> dict[int, int]:
    """For each emptied handle that embedded just one surviving handle, that one."""
    heirs = {}
    for emptied in before.labelled.keys() - after.labelled.keys():
        queue, survivors = [emptied], set()
        for handle in queue:
            for value in (value for relation in before.labelled[handle] for value in before.under(relation)):
                if value in after.labelled:
                    survivors.add(value)
                elif value in before.labelled and value not in queue:
                    queue.append(value)
        if len(survivors) == 1:
            heirs[emptied] = survivors.pop()
    return heirs


def _unwrap(before: _Embedding, after: _Embedding, heirs: dict[int, int], output: list[int]) -> set[int]:
    workspace, vocabulary = after.workspace, after.vocabulary
    holes = {value for handle in heirs for relation in before.labelled[handle] for value in before.under(relation)}
    holes -= after.labelled.keys()
    idle = set()
    for relation in output:
        is_constraint = vocabulary.is_scope_constraint(workspace, relation)
        for holder, feature, value in vocabulary.roles(workspace, relation):
            if not (is_constraint and feature == vocabulary.high):
                holes.discard(value)
            if value in heirs:
                workspace.replace(holder, feature, heirs[value])
                high, low = workspace.value(relation, vocabulary.high), workspace.value(relation, vocabulary.low)
                if high == low >= 0 and is_constraint:
                    idle.add(relation)
        offers = _offers(workspace, vocabulary, relation)
        if any(handle in heirs for handle, _ in offers):
            offered, kept = {handle for handle, _ in offers}, []
            for handle, entry in offers:
                if handle not in heirs:
                    kept.append(entry)
                elif heirs[handle] not in offered:  # the attachment site is not lost: it moves down with the handle
                    offered.add(heirs[handle])
                    instances = {vocabulary.instance(workspace, one) for one in after.labelled[heirs[handle]]} - {-1}
                    rest = list(instances) if len(instances) == 1 else items_of(workspace, entry)[1:]
                    kept.append(make_list(workspace, [heirs[handle], *rest]))
            workspace.replace(relation, vocabulary.pairs, make_list(workspace, kept))
    return idle.union(*(after.constraints.get(hole, ()) for hole in holes))


def _wrappers(before: _Embedding, application: Application) -> dict[int, _Wrapper]:
    """The handles of the input that a rule's target side puts under new ones."""
    workspace, vocabulary = before.workspace, before.vocabulary
    targets = [workspace.find(target) for target in application.targets()]
    own = _Embedding(workspace, vocabulary, targets)
    above: dict[int, tuple[int, int]] = {}
    for handle, relations in own.labelled.items():
        for relation in relations if not workspace.is_fixed(handle) else ():
            for value in own.under(relation):
                above.setdefault(value, (handle, vocabulary.instance(workspace, relation)))
    wrappers = {}
    for handle in (value for value in above if value in before.labelled):
        chain = [above[handle]]
        while chain[0][0] in above and above[chain[0][0]] not in chain:
            chain.insert(0, above[chain[0][0]])
        wrappers[handle] = _Wrapper(frozenset(targets), chain)
    return wrappers


def _wrap(workspace: Workspace, vocabulary: Vocabulary, wrappers: dict[int, list[_Wrapper]], output: list[int]) -> None:
    for relation in output:
        for holder, feature, value in vocabulary.roles(workspace, relation):
            stack = wrappers.get(value)
            if stack:
                # A rule's own relations stay as written, but for the lesser wrappers that nest inside them.
                inner = next((n + 1 for n, wrapper in enumerate(stack) if relation in wrapper.owner), 0)
                if inner < len(stack):
                    workspace.replace(holder, feature, stack[inner].offers[0][0])
        offers = _offers(workspace, vocabulary, relation)
        offered = {handle for handle, _ in offers} | {vocabulary.handle(workspace, relation)}
        new = {
            handle: instance for old, _ in offers for one in wrappers.get(old, ()) for handle, instance in one.offers
        }
        added = [
            make_list(workspace, [handle, instance if instance >= 0 else workspace.create(0)])
            for handle, instance in new.items()
            if handle not in offered
        ]
        if added:
            workspace.replace(relation, vocabulary.pairs, make_list(workspace, [entry for _, entry in offers] + added))


def _offers(workspace: Workspace, vocabulary: Vocabulary, relation: int) -> list[tuple[int, int]]:
    """The entries of a relation's PAIRS, each with the handle that it offers."""
    pairs = workspace.value(relation, vocabulary.pairs)
    entries = items_of(workspace, pairs) if pairs >= 0 else []
    return [(next(iter(items_of(workspace, entry)), -1), entry) for entry in entries]
