"""One direction of a grammar, and what several checks need to know of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from attrs import evolve

from tfs.errors import Position
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.limits import Budget
from tfs.logic.solver import Prover
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.matching import Matcher
from tfs.transfer.mint.rule import Condition, Rule
from tfs.workbench.check.lexicon import Sayable

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

# The calls of a rule are run on an input that says next to nothing, where they may well have no end.
_RESOLUTIONS = 300


class Survey:
    """The checks share one workspace, and none expects to find anything in it."""

    def __init__(self, grammar: Grammar, languages: tuple[str, str], workspace: Workspace) -> None:
        self.grammar, self.languages, self.workspace = grammar, languages, workspace
        self.signature, self.hierarchy = grammar.signature, grammar.hierarchy
        self.direction = grammar.internal.rule_set.direction(languages)
        self.passes = self.direction.passes
        self.vocabulary = self.direction.vocabulary
        self.statements: dict[Position, list[Rule]] = defaultdict(list)
        """For each statement that serves the direction, its alternatives."""
        for rule in grammar.internal.rule_set.rules:
            if rule.heading.languages == languages:
                self.statements[rule.position].append(rule)
        self.turns = {rule: turn for turn, one in reversed(list(enumerate(self.passes))) for rule in one.makers}
        """The number of each rule's pass; for a law, of the first pass that it serves."""

    def budget(self) -> Budget:
        return Budget(self.grammar.limits, "steps", "a check")

    def prover(self) -> Prover:
        limits = evolve(self.grammar.limits, resolutions=_RESOLUTIONS)
        return Prover(self.direction.relations, Budget(limits, "resolutions", "the calls of a rule"))

    def matcher(self, relations: list[int]) -> Matcher:
        return Matcher(self.workspace, relations, self.budget(), self.prover())

    @cached_property
    def source_words(self) -> Sayable | None:
        return Sayable.of(self.grammar, self.languages[0], generating=False)

    @cached_property
    def target_words(self) -> Sayable | None:
        return Sayable.of(self.grammar, self.languages[1], generating=True)

    @cached_property
    def relation_type(self) -> int:
        """All that is evidently a relation; BOTTOM if the grammar has none of the names that would tell."""
        bearers = [
            self.signature.introducing_type[one] for one in (*self.vocabulary.handles, *self.vocabulary.instances)
        ]
        return self.hierarchy.join(self.hierarchy.types.get(Name("relation"), BOTTOM), *bearers)

    @cached_property
    def index_type(self) -> int:
        """The type of instances, whose subtypes are the sorts."""
        workspace, mark, types = self.workspace, self.workspace.mark(), []
        for feature in self.vocabulary.instances:
            value = workspace.descend(workspace.create(TOP), feature)
            types.append(TOP if value < 0 else self.signature.proper_type(workspace.type_of(value)))
        workspace.undo(mark)
        return self.hierarchy.join(*types) if types else TOP

    @cached_property
    def products(self) -> set[int]:
        """The predicates that rules make anew."""
        return {one for rule in self.turns for place, one in enumerate(rule.products) if place not in kept(rule)}

    def is_sort(self, type_: int) -> bool:
        return type_ < ATOM and self.hierarchy.meet(type_, self.index_type) != BOTTOM

    def is_plausible(self, relation: int) -> bool:
        """False if there are words for a relation's predicate, but none with such values."""
        workspace, predicate = self.workspace, self.workspace.type_of(relation)
        lexicons = [
            one for one in (self.source_words, self.target_words) if one and any(one.candidates(workspace, predicate))
        ]
        return not lexicons or any(one.says(workspace, relation) for one in lexicons)

    def must_go(self, predicate: int) -> bool:
        """Whether a result that still has such a relation is incomplete."""
        return self.direction.last_chance(predicate) < len(self.passes)

    def takers(self, predicate: int, start: int = 0) -> list[Rule]:
        """The rules and laws, from some pass on, that could consume a relation."""
        return list(dict.fromkeys(rule for one in self.passes[start:] for rule in one.takers(predicate)))

    def places(self, rule: Rule, predicate: int) -> Iterator[int]:
        """The places on a rule's source side where it consumes such a relation and does not put it back."""
        includes = self.workspace.type_subsumes
        for place, own in enumerate(rule.predicates):
            if includes(own, predicate) and place not in kept(rule).values() and predicate not in rule.products:
                yield place

    def path(self, path: Path) -> str:
        return ".".join(self.signature.path_names(path))

    def text(self, root: int) -> str:
        """A structure of the workspace, on one line."""
        return FeatureStructure(self.signature, self.workspace.extract(root) or b"").format(width=None)

    def names(self, types: Iterable[int]) -> list[str]:
        return list(dict.fromkeys(map(self.signature.describe, types)))


def kept(rule: Rule) -> dict[int, int]:
    """The places of the target side that repeat or copy a source relation, each with the place of that."""
    originals = {change.new: change.old for change in rule.changes}
    found = {}
    for place, node in enumerate(rule.targets):
        for _ in originals:
            node = node if node in rule.sources else originals.get(node, node)
        if node in rule.sources:
            found[place] = rule.sources.index(node)
    return found


def assume(workspace: Workspace, base: int, condition: Condition | None) -> bool:
    """Make the tests of a condition true of the rule that is mounted at `base`."""
    tests: Sequence[tuple[int, int]] = () if condition is None else condition.tests
    return all(workspace.unify(base + node, base + pattern) for node, pattern in tests)


def relations_of(rule: Rule, base: int) -> list[int]:
    """The source relations of a mounted rule, then those of its `if`."""
    return [base + offset for offset in (*rule.sources, *(rule.condition.relations if rule.condition else ()))]


def least_input(workspace: Workspace, rule: Rule) -> list[int] | None:
    """The relations that a rule needs, as little specific as lets its `if` hold: without what a match would refine."""
    base = workspace.copy_in(rule.graph)
    relations = [workspace.create(predicate) for predicate in rule.predicates]
    images: dict[int, int] = {}
    pairs = [(base + offset, relation) for offset, relation in zip(rule.sources, relations, strict=True)]
    for node, image in pairs:
        if node not in images:
            images[node] = image
            arcs = ((value, workspace.value(image, feature)) for feature, value in workspace.arcs(node))
            pairs += [pair for pair in arcs if pair[1] >= 0]
        elif workspace.type_of(node) < ATOM and not workspace.unify(images[node], image):
            return None
    for anchor in rule.anchors:
        if base + anchor.offset not in images:
            return None
        workspace.redirect(base + anchor.offset, images[base + anchor.offset])
    if not assume(workspace, base, rule.condition):
        return None
    return [workspace.find(node) for node in (*relations, *relations_of(rule, base)[len(relations) :])]
