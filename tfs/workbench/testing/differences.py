"""Whether a result is what an example describes, and if not, how they differ."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Sequence

from tfs.errors import enumeration
from tfs.limits import Budget
from tfs.semantics.representation import Representation
from tfs.structure.graph import Path, decode, shortest_path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.lists import FIRST, elements
from tfs.text.names import quote


def between_texts(expected: str, found: str) -> list[str]:
    """The words that differ. White space does not count.

    >>> between_texts("We fix a date.", "We make a date.")
    ['"make" stands for "fix"']
    """
    ours, theirs, differences = expected.split(), found.split(), []
    for kind, a, b, c, d in difflib.SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        old, new = quote(" ".join(ours[a:b])), quote(" ".join(theirs[c:d]))
        if kind != "equal":
            messages = {"delete": f"{old} is missing", "insert": f"{new} is not expected"}
            differences.append(messages.get(kind, f"{new} stands for {old}"))
    return differences


def between_bags(expected: Representation, found: Representation, tags: Sequence[str] = ()) -> list[str]:
    """Empty if the relations pair off so that `expected` subsumes `found`.

    With `tags`, each bag has a further member `< < #a, #b, ... > >`, which holds the nodes of the input's tags.
    """
    with expected.signature.workspace() as workspace:
        return _Pairing(workspace, expected, found, tags).differences()


def tag_places(found: Representation, tags: Sequence[str]) -> list[str]:
    """Where the nodes of the input's tags have gone. `found` has the member that holds them, as in `between_bags`."""
    with found.signature.workspace() as workspace:
        return _Pairing(workspace, found, found, tags).tag_places


class _Pairing:
    """A search for the partner of each expected relation. It remembers what stopped the attempt that got furthest."""

    def __init__(
        self, workspace: Workspace, expected: Representation, found: Representation, tags: Sequence[str]
    ) -> None:
        self._includes, self._signature = workspace.type_subsumes, expected.signature
        self._ours, self._theirs = decode(expected.graph), decode(found.graph)
        self._wanted, self._offered = elements(self._ours)[0], elements(self._theirs)[0]
        self._images: dict[int, tuple[int, str]] = {}
        """For an expected node, the node that it stands for, and where it was first met."""
        self._taken: set[int] = set()
        self._fault = (-1, "")
        self._budget = Budget(self._signature.limits, "steps", "comparing a result with the example")
        self.tag_places: list[str] = []
        if tags:
            held = []
            for nodes, members in ((self._ours, self._wanted), (self._theirs, self._offered)):
                holder = next(one for one in members if nodes[one].type == self._signature.hierarchy.cons)
                members.remove(holder)
                held.append(elements(nodes, nodes[holder].arcs[FIRST])[0])
            for tag, ours, theirs in zip(tags, *held, strict=True):
                place = self._whereabouts(theirs)
                self._images[ours] = theirs, f"the input's #{tag}, which {place or 'the result has lost'}"
                self.tag_places.append(f"#{tag} {place or 'is lost'}")

    def _whereabouts(self, node: int) -> str | None:
        for relation in self._offered:
            path = shortest_path([relation], {node}, lambda at: self._theirs[at].arcs.items())
            if path is not None:
                return f"is {self._place(relation, path)}"
        type_ = self._theirs[node].type
        return f"is {self._signature.describe(type_)}" if type_ >= ATOM else None

    def _place(self, relation: int, path: Path) -> str:
        name = self._signature.describe(self._theirs[relation].type)
        return f"{'.'.join(self._signature.path_names(path))} of {name}" if path else name

    def differences(self) -> list[str]:
        if len(self._wanted) == len(self._offered) and self._search():
            return []
        return self._unpaired() or [self._fault[1]]

    def _search(self) -> bool:
        stack = [self._partners(0)] if self._wanted else []
        while stack:
            if not next(stack[-1], False):
                stack.pop()
            elif len(stack) == len(self._wanted):
                return True
            else:
                stack.append(self._partners(len(stack)))
        return not self._wanted

    def _partners(self, number: int) -> Iterator[bool]:
        relation = self._wanted[number]
        for partner in self._offered:
            if partner in self._taken or not self._includes(self._ours[relation].type, self._theirs[partner].type):
                continue
            self._budget.spend()
            size, fault = len(self._images), self._extend(relation, partner)
            if fault is None:
                self._taken.add(partner)
                yield True
                self._taken.remove(partner)
            elif number > self._fault[0]:
                self._fault = number, fault
            while len(self._images) > size:
                self._images.popitem()

    def _extend(self, relation: int, partner: int) -> str | None:
        describe, seen = self._signature.describe, set()
        queue: list[tuple[int, int, Path]] = [(relation, partner, ())]
        for ours, theirs, path in queue:
            node, image = self._ours[ours], self._theirs[theirs]
            place = self._place(partner, path)
            known, first_place = self._images.setdefault(ours, (theirs, f"the same node as {place}"))
            if known != theirs and not self._theirs[known].type == image.type >= ATOM:
                return f"{place} is not {first_place}"
            if not self._includes(node.type, image.type):
                return f"{place} is {describe(image.type)}, but should be {describe(node.type)}"
            if lacking := node.arcs.keys() - image.arcs.keys():
                return f"{place} has no {self._signature.path_names((min(lacking),))[0]}"
            if ours not in seen:
                seen.add(ours)
                queue += [(value, image.arcs[feature], (*path, feature)) for feature, value in node.arcs.items()]
        return None

    def _unpaired(self) -> list[str]:
        """The predicates that are left over on either side, once the closest have been paired."""
        missing, extra = [self._ours[n].type for n in self._wanted], [self._theirs[n].type for n in self._offered]
        for fits in (int.__eq__, self._includes):
            for predicate in list(missing):
                partner = next((other for other in extra if fits(predicate, other)), None)
                if partner is not None:
                    missing.remove(predicate)
                    extra.remove(partner)
        return [
            f"{enumeration([*map(self._signature.describe, names)])} {'is' if len(names) == 1 else 'are'} {state}"
            for names, state in ((missing, "missing"), (extra, "not expected"))
            if names
        ]
