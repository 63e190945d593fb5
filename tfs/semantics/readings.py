"""The readings of an underspecified representation.

A modifier lists its possible attachment sites in PAIRS, as in `quick[PAIRS < < #verb >, < #noun > >]`. For each choice
of one site for every modifier, `plugging` then resolves the scope.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from tfs.limits import Budget
from tfs.logic.completion import has_full_solution
from tfs.semantics.features import SemanticFeatures
from tfs.semantics.plugging import Plugging, combinations
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature


def readings(signature: Signature, graph: bytes, budget: Budget) -> Iterator[bytes]:
    """Yield the graph of each reading, those with earlier attachment sites first. A reading may come more than once."""
    features = SemanticFeatures(signature)
    with signature.workspace() as workspace:
        relations = list(dict.fromkeys(items_of(workspace, workspace.copy_in(graph))))
        attachments = _Attachments(workspace, features, relations)
        for _ in combinations([partial(attachments.choose, modifier) for modifier in attachments.sites], budget):
            for kept in Plugging(workspace, features, relations, attachments.domains).solutions(budget):
                budget.spend(len(kept) // 4)
                reading = workspace.extract(make_list(workspace, kept))
                if reading is not None and has_full_solution(workspace, budget):
                    yield reading


def attach_as_preferred(workspace: Workspace, features: SemanticFeatures, relations: list[int]) -> dict[int, int]:
    """Attach each modifier at the first of its sites that fits. Return the scope chosen for each operator's hole."""
    attachments = _Attachments(workspace, features, relations)
    for modifier in attachments.sites:
        next(attachments.choose(modifier), None)
    return attachments.domains


class _Attachments:
    """Chooses an attachment site for each relation that has PAIRS."""

    def __init__(self, workspace: Workspace, features: SemanticFeatures, relations: list[int]) -> None:
        self._workspace, self._features = workspace, features
        self._handles = {relation: features.handle(workspace, relation) for relation in relations}
        self.sites: dict[int, list[list[int]]] = {}
        """For each relation with PAIRS, the handle and the instance of each of its sites."""
        for relation in relations:
            pairs = workspace.value(relation, features.pairs)
            if pairs >= 0 and (entries := items_of(workspace, pairs)):
                self.sites[relation] = [site for entry in entries if (site := items_of(workspace, entry))]
        self.domains: dict[int, int] = {}
        """For the hole of each operator with PAIRS, the handle that has been chosen as its scope."""
        handles = ((self._handles[relation], site[0]) for relation, sites in self.sites.items() for site in sites)
        self._attached = {own for own, site in handles if own == site}
        """The handles that are attached already. Attaching such a handle elsewhere would merge two sites."""

    def choose(self, relation: int) -> Iterator[None]:
        """Attach a relation at each of its sites in turn, and yield each time."""
        workspace, features, handle = self._workspace, self._features, self._handles[relation]
        hole = workspace.value(relation, features.scope)
        bears_scope = hole >= 0 and hole not in {workspace.find(node) for node in self._handles.values() if node >= 0}
        is_bound, mark = handle in self._attached, workspace.mark()
        for site in self.sites[relation]:
            if bears_scope:
                self.domains[hole] = site[0]
            elif is_bound and workspace.find(handle) != workspace.find(site[0]):
                continue
            else:
                self._attached.add(handle)
            own = () if bears_scope else (handle, features.instance(workspace, relation))
            if all(ours < 0 or workspace.unify(ours, theirs) for ours, theirs in zip(own, site, strict=False)):
                workspace.replace(workspace.find(relation), features.pairs, make_list(workspace, []))
                yield
            workspace.undo(mark)
        self.domains.pop(hole, None)
        if not is_bound:
            self._attached.discard(handle)
