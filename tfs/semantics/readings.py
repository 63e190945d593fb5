"""The readings of an underspecified representation: each way to attach its modifiers and plug its holes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from tfs.limits import Budget
from tfs.semantics.plugging import Plugging, combinations
from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature


def readings(signature: Signature, graph: bytes, budget: Budget) -> Iterator[bytes]:
    """The graph of each reading, the earlier candidates of PAIRS first. One reading may come more than once."""
    vocabulary = Vocabulary(signature)
    with signature.workspace() as workspace:
        relations = list(dict.fromkeys(items_of(workspace, workspace.copy_in(graph))))
        attachments = _Attachments(workspace, vocabulary, relations)
        for _ in combinations([partial(attachments.choose, one) for one in attachments.sites], budget):
            for kept in Plugging(workspace, vocabulary, relations, attachments.domains).solutions(budget):
                budget.spend(len(kept) // 4)
                reading = workspace.extract(make_list(workspace, kept))
                if reading is not None:
                    yield reading


class _Attachments:
    """Chooses from the PAIRS lists of some relations."""

    def __init__(self, workspace: Workspace, vocabulary: Vocabulary, relations: list[int]) -> None:
        self._workspace, self._vocabulary = workspace, vocabulary
        self._handles = {relation: vocabulary.handle(workspace, relation) for relation in relations}
        self.sites: dict[int, list[list[int]]] = {}
        """For each relation with candidates, the handle and the instance of each."""
        for relation in relations:
            pairs = workspace.value(relation, vocabulary.pairs)
            if pairs >= 0 and (entries := items_of(workspace, pairs)):
                self.sites[relation] = [site for entry in entries if (site := items_of(workspace, entry))]
        self.domains: dict[int, int] = {}
        """For the hole of each operator with PAIRS, the handle that has been chosen as its scope."""
        self._attached = {
            self._handles[one] for one, sites in self.sites.items() if any(s[0] == self._handles[one] for s in sites)
        }
        """The handles that are at a site already. Moving one to another would merge the two sites."""

    def choose(self, relation: int) -> Iterator[None]:
        """Set the workspace up for each candidate of a relation in turn."""
        workspace, vocabulary, handle = self._workspace, self._vocabulary, self._handles[relation]
        hole = workspace.value(relation, vocabulary.scope)
        bears_scope = hole >= 0 and hole not in {workspace.find(one) for one in self._handles.values() if one >= 0}
        is_bound, mark = handle in self._attached, workspace.mark()
        for site in self.sites[relation]:
            if bears_scope:
                self.domains[hole] = site[0]
            elif is_bound and workspace.find(handle) != workspace.find(site[0]):
                continue
            else:
                self._attached.add(handle)
            own = () if bears_scope else (handle, vocabulary.instance(workspace, relation))
            if all(ours < 0 or workspace.unify(ours, theirs) for ours, theirs in zip(own, site, strict=False)):
                workspace.replace(workspace.find(relation), vocabulary.pairs, make_list(workspace, []))
                yield
            workspace.undo(mark)
        self.domains.pop(hole, None)
        if not is_bound:
            self._attached.discard(handle)
