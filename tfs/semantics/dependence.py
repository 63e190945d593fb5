"""Dependence structures (Eberle 2002), which show a UMRS as a tree of heads and their slots.

One relation of each handle is its head, and the others depend on it as adjuncts, determiners or marks. An argument
fills a slot with the head of its handle or instance. The tree grows from a relation that fills no slot.
"""

from __future__ import annotations

from collections import deque

from attrs import Factory, define

from tfs.errors import Error
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM
from tfs.semantics.features import SemanticFeatures
from tfs.semantics.representation import Representation
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.structure.structure import FeatureStructure
from tfs.text.names import quote

# Among the relations of a handle, the head has the lowest rank. A relation has the rank of its first class below.
_HEAD, _OPERATOR, _CONJUNCTION, _MODIFIER, _DETERMINER, _MARKER = range(6)
_RANKS = {
    "support": _HEAD,
    "subordinator": _MODIFIER,
    "operator": _OPERATOR,
    "conjunction": _CONJUNCTION,
    "adverb": _MODIFIER,
    "preposition": _MODIFIER,
    "determiner": _DETERMINER,
    "marker": _MARKER,
}


@define
class Dependence:
    """A node with the slot that it fills. A node without a `word` corefers with the node that has the same `number`."""

    slot: str
    number: int
    word: str | None = None
    marks: list[str] = Factory(list)
    sites: list[int] = Factory(list)
    """For an adjunct whose attachment is open, the numbers of the candidates."""
    slots: list[Dependence] = Factory(list)
    mark_numbers: list[int] = Factory(list)

    def format(self, indent: bool = True) -> str:
        """Return the tree as a term of `hierarchy/dependence`. With `indent`, each node has a line."""
        pieces: list[str] = []
        todo: list[tuple[Dependence, int] | str] = [(self, 0)]
        while todo:
            if isinstance(task := todo.pop(), str):
                pieces.append(task)
                continue
            node, depth = task
            pieces.append(("" if not depth else "\n" + "  " * depth if indent else " ") + node._opening())
            todo.append(" >)" if node.word else ")")
            for place, daughter in enumerate(reversed(node.slots)):
                todo += [",", (daughter, depth + 1)] if place else [(daughter, depth + 1)]
        return "".join(pieces)

    def _opening(self) -> str:
        if self.word is None:
            return f"coref({quote(self.slot)}, {self.number}"
        sites = [f"site_at({number})" for number in self.sites]
        marks = f"< {', '.join([*self.marks, *sites])} >" if self.marks or sites else "< >"
        return f"node({quote(self.slot)}, {self.number}, {self.word}, {marks}, <"

    def __str__(self) -> str:
        return self.format(indent=False)


def dependence(semantics: Representation) -> Dependence:
    """Return the dependence structure of a UMRS. Raises `tfs.Error` for an MRS or an empty representation.

    >>> import tfs
    >>> g = tfs.loads("relation :: [INST top].  bark, dog : relation.  bark :: [ARG1 top].")
    >>> print(dependence(g.read("< dog[INST #x], bark[ARG1 #x] >")).format())
    node("top", 2, bark, < >, <
      node("arg1", 1, dog, < >, < >) >)
    """
    if SemanticFeatures(semantics.signature).is_mrs:
        raise Error("a dependence structure is made from a UMRS; for an MRS, use the format simpledmrs or eds")
    if not len(semantics):
        raise Error("there is no dependence structure, because the semantics has no relations")
    with semantics.signature.workspace() as workspace:
        return _Builder(workspace, items_of(workspace, workspace.copy_in(semantics.graph))).tree()


def skeleton_of(workspace: Workspace, relations: list[int]) -> Dependence:
    """Return the dependence structure of some relations, with numbers only. Each word is the empty string."""
    return _Builder(workspace, relations, has_words=False).tree()


class _Builder:
    """Builds the tree. A relation is known by its place in the list, and its node has the number `place + 1`."""

    def __init__(self, workspace: Workspace, relations: list[int], has_words: bool = True) -> None:
        self.has_words = has_words
        self.workspace, self.relations, self.signature = workspace, relations, workspace.signature
        self.features = features = SemanticFeatures(self.signature)
        self.handles = [features.handle(workspace, relation) for relation in relations]
        self.instances = [features.instance(workspace, relation) for relation in relations]
        self.ranks = [next((_RANKS[name] for name in _RANKS if self._is(node, name)), _HEAD) for node in relations]
        self.by_rank = sorted(range(len(relations)), key=self.ranks.__getitem__)
        self.heads: dict[int, int] = {}
        """The relation that a handle or an instance stands for."""
        for place in self.by_rank:
            self.heads.setdefault(self.handles[place], place)
            if self.ranks[place] in (_HEAD, _CONJUNCTION):
                self.heads.setdefault(self.instances[place], place)
        self.heads.pop(-1, None)
        self.arguments = [self._arguments(place) for place in range(len(relations))]
        self.fillers = {filler for arguments in self.arguments for _, filler in arguments}
        self.dependents: dict[int | None, list[int]] = {}
        for place in range(len(relations)):
            self.dependents.setdefault(self._governor(place), []).append(place)
        self.placed: set[int] = set()

    def tree(self) -> Dependence:
        """Return the tree. Relations that no slot reaches hang below the top, so that nothing is lost."""
        free = set(self.dependents.get(None, ())) - self.fillers
        order = sorted(self.by_rank, key=lambda place: (place not in free, not self.arguments[place]))
        top = self._grow("top", order[0])
        top.slots += [self._grow("unattached", place) for place in order if place not in self.placed]
        return top

    def _grow(self, slot: str, start: int) -> Dependence:
        """Grow a subtree breadth first, so that a shared argument fills its highest slot and the others corefer."""
        root = self._node(slot, start)
        todo = deque([root])
        while todo:
            node = todo.popleft()
            if node.word is None:
                continue
            node.slots += [self._node(*argument) for argument in self.arguments[node.number - 1]]
            for place in self.dependents.get(node.number - 1, ()):
                if place in self.placed:
                    continue
                if self.ranks[place] == _MARKER and not self.arguments[place]:
                    self.placed.add(place)
                    node.marks.append(self._word(place))
                    node.mark_numbers.append(place + 1)
                else:
                    node.slots.append(self._node("det" if self.ranks[place] == _DETERMINER else "adjunct", place))
            todo += node.slots
        return root

    def _node(self, slot: str, place: int) -> Dependence:
        if place in self.placed:
            return Dependence(slot, place + 1)
        self.placed.add(place)
        return Dependence(slot, place + 1, self._word(place), sites=[site + 1 for site in self._sites(place)])

    def _arguments(self, place: int) -> list[tuple[str, int]]:
        """Return the name of each slot of a relation, with the head that fills the slot."""
        fillers = {
            self._name(feature).lower(): self.heads[value]
            for feature, value in self.features.arguments(self.workspace, self.relations[place])
            if value in self.heads
        }
        for name in [name for name in fillers if name.endswith("_hd")]:  # a conjunct has a handle and an instance
            fillers[name.removesuffix("_hd")] = fillers.pop(name)
        arguments = sorted(fillers.items())
        if self._is(self.relations[place], "support") and "hd_arg" in fillers:
            subject = self.heads.get(self.instances[fillers["hd_arg"]])
            if subject not in (None, fillers["hd_arg"]):
                arguments.insert(0, ("subject", subject))
        return arguments

    def _sites(self, place: int) -> list[int]:
        pairs = self.workspace.value(self.relations[place], self.features.pairs)
        sites = [items_of(self.workspace, site) for site in items_of(self.workspace, pairs)] if pairs >= 0 else []
        return [self.heads[site[0]] for site in sites if site and site[0] in self.heads]

    def _governor(self, place: int) -> int | None:
        """Return the head that a relation modifies, determines or marks."""
        head = self.heads.get(self.handles[place], place)
        if head != place:
            return head
        if place in self.fillers:
            return None
        candidates = [*self._sites(place), self.heads.get(self.instances[place], place)]
        return next((head for head in candidates if head != place), None)

    def _word(self, place: int) -> str:
        """Print a relation without its links, which the tree shows. A noun keeps its index's sort and agreement."""
        if not self.has_words:
            return ""
        workspace, relation = self.workspace, self.relations[place]
        predicate = self.signature.describe(workspace.type_of(relation))
        arcs = self.features.arguments(workspace, relation)
        arcs = [arc for arc in arcs if arc[1] not in self.heads and not self._is(arc[1], "handle")]
        if self._is(relation, "noun"):
            arcs += [arc for arc in workspace.arcs(relation) if arc[0] in self.features.instances]
        owner = self.signature.owner
        implied = owner.term(predicate) if owner and arcs else None
        values = []
        for feature, node in arcs:
            graph, name = workspace.extract(node), self._name(feature)
            value = None if graph is None else FeatureStructure(self.signature, graph)
            if value is not None and (implied is None or implied.get(name) != value):
                values.append(f"{name} {value}")
        return f"{predicate}{'' if predicate.isidentifier() else ' & '}[{', '.join(values)}]" if values else predicate

    def _name(self, feature: int) -> str:
        return self.signature.path_names((feature,))[0]

    def _is(self, node: int, name: str) -> bool:
        return self.features.is_a(self.workspace, node, self.signature.hierarchy.types.get(Name(name), BOTTOM))
