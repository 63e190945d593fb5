"""The facts about one direction of a grammar that several checks need."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from attrs import evolve

from tfs.errors import Position
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.limits import Budget
from tfs.logic.prover import Prover
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM, Workspace
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.matching import Matcher
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.lexicon import RealisableRelations

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


class Survey:
    """One direction of a grammar under examination. The checks share one workspace, which each of them may clear."""

    def __init__(self, grammar: Grammar, languages: tuple[str, str] | None, workspace: Workspace) -> None:
        self.grammar, self.languages, self.workspace = grammar, languages, workspace
        self.source = languages[0] if languages else None
        self.target = languages[1] if languages else None
        self.signature, self.hierarchy = grammar.signature, grammar.hierarchy
        self.direction = grammar.internal.rule_set.direction(languages)
        self.passes = self.direction.passes
        self.semantic_features = self.direction.semantic_features
        self.statements: dict[Position, list[Rule]] = defaultdict(list)
        """The compiled alternatives of each rule statement that applies in this direction."""
        for rule in grammar.internal.rule_set.rules:
            if rule.heading.languages == languages:
                self.statements[rule.position].append(rule)
        last_first = reversed(list(enumerate(self.passes)))
        self.pass_indices = {rule: index for index, pass_ in last_first for rule in pass_.rules_and_laws}
        """The index of each rule's pass or, for a law, of the first pass that the law serves."""

    def budget(self) -> Budget:
        return Budget(self.grammar.limits, "steps", "a check")

    def prover(self) -> Prover:
        """Return a prover with a small budget, because calls on an unspecified input often do not terminate."""
        limits = evolve(self.grammar.limits, resolutions=self.grammar.limits.trial_resolutions)
        return Prover.for_rules(limits)

    def matcher(self, relations: list[int]) -> Matcher:
        return Matcher(self.workspace, relations, self.budget(), self.prover())

    @cached_property
    def source_words(self) -> RealisableRelations | None:
        return RealisableRelations.of(self.grammar, self.source, generating=False)

    @cached_property
    def target_words(self) -> RealisableRelations | None:
        return RealisableRelations.of(self.grammar, self.target, generating=True)

    @cached_property
    def only_for_generation(self) -> set[int]:
        """The source language's predicates that no parse has, and that serve only translation into that language.

        These are the predicates of `generate-only` words, and those that only the rules of the other direction make.
        """
        generated = RealisableRelations.of(self.grammar, self.source, generating=True)
        if self.source_words is None or generated is None:
            return set()
        others = (rule for rule in self.grammar.rules() if rule.heading.languages != self.languages)
        made = {predicate for rule in others for predicate in rule.new_predicates}
        return (made | generated.contributions.keys()) - self.source_words.predicates - self.new_predicates

    @cached_property
    def relation_type(self) -> int:
        """The type of all relations, or BOTTOM if the grammar has neither `relation` nor HD nor INST."""
        features = (*self.semantic_features.handles, *self.semantic_features.instances)
        introducers = [self.signature.introducing_type[feature] for feature in features]
        return self.hierarchy.join(self.hierarchy.types.get(Name("relation"), BOTTOM), *introducers)

    @cached_property
    def index_type(self) -> int:
        """The type of instances, whose subtypes are the sorts."""
        workspace, mark, types = self.workspace, self.workspace.mark(), []
        for feature in self.semantic_features.instances:
            value = workspace.descend(workspace.create(TOP), feature)
            types.append(TOP if value < 0 else self.signature.proper_type(workspace.type_of(value)))
        workspace.undo(mark)
        return self.hierarchy.join(*types) if types else TOP

    @cached_property
    def new_predicates(self) -> set[int]:
        """The predicates that rules introduce."""
        return {predicate for rule in self.pass_indices for predicate in rule.new_predicates}

    def is_sort(self, type_: int) -> bool:
        return type_ < ATOM and self.hierarchy.meet(type_, self.index_type) != BOTTOM

    def is_plausible(self, relation: int) -> bool:
        """Return False if some words have a relation's predicate, but none of them has its values."""
        workspace, predicate = self.workspace, self.workspace.type_of(relation)
        lexicons = filter(None, (self.source_words, self.target_words))
        relevant = [lexicon for lexicon in lexicons if any(lexicon.candidates(workspace, predicate))]
        return not relevant or any(lexicon.realises(workspace, relation) for lexicon in relevant)

    def places(self, rule: Rule, predicate: int) -> Iterator[int]:
        """Yield the source positions at which a rule consumes a predicate and does not pass it on."""
        subsumes = self.workspace.type_subsumes
        for place, own in enumerate(rule.predicates):
            if (
                subsumes(own, predicate)
                and place not in kept(rule).values()
                and predicate not in rule.target_predicates
            ):
                yield place

    def path(self, path: Path) -> str:
        return ".".join(self.signature.path_names(path))

    def text(self, root: int) -> str:
        """Return a structure of the workspace as one line of text."""
        return FeatureStructure(self.signature, self.workspace.extract(root) or b"").format(width=None)

    def names(self, types: Iterable[int]) -> list[str]:
        return list(dict.fromkeys(map(self.signature.describe, types)))


def kept(rule: Rule) -> dict[int, int]:
    """Map the position of each target relation that repeats or copies a source relation to that one's position."""
    originals = {change.new: change.old for change in rule.changes}
    found = {}
    for place, node in enumerate(rule.targets):
        for _ in originals:
            node = node if node in rule.sources else originals.get(node, node)
        if node in rule.sources:
            found[place] = rule.sources.index(node)
    return found


def least_input(workspace: Workspace, rule: Rule) -> list[int] | None:
    """Return the most general relations on which a rule's `if` holds, without what the match would refine."""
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
    if not rule.assume_condition(workspace, base):
        return None
    return [workspace.find(node) for node in (*relations, *rule.required_relations(base)[len(relations) :])]
