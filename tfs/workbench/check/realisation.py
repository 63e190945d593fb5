"""Finding relations in the output of transfer that the target language's grammar cannot realise."""

from __future__ import annotations

from collections.abc import Iterator, Set

from tfs.errors import Note, Position
from tfs.structure.kernel import ATOM
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.findings import Finding, finding, title
from tfs.workbench.check.lexicon import RealisableRelations
from tfs.workbench.check.regions import paths_below
from tfs.workbench.check.survey import Survey, kept


def unrealisable(survey: Survey, dead: Set[Position | None]) -> Iterator[Finding]:
    """Check each output relation on its own. Only the generator can tell whether they fit into one sentence."""
    words = survey.target_words
    if words is None:
        return
    checker = _OutputChecker(survey, words)
    for position, rules in survey.statements.items():
        if position not in dead and not rules[0].heading.is_law:
            found = next(filter(None, map(checker.output_of, rules)), None)
            if found is not None:
                yield found
    yield from checker.passing_through()


class _OutputChecker:
    def __init__(self, survey: Survey, words: RealisableRelations) -> None:
        self._survey, self._workspace, self._words = survey, survey.workspace, words
        # Ignore PAIRS, which the generator resolves, and the features that a later `with` may replace.
        changed = {
            f for rule in survey.pass_indices for change in rule.changes if not change.copies for f in change.features
        }
        open_ = {survey.semantic_features.pairs, *changed}
        self._restrictor = bytes(feature in open_ for feature in range(len(survey.signature.introducing_type)))

    def _arrives(self, predicate: int, pass_index: int) -> bool:
        """Return whether a relation reaches the generator, because no rule from a given pass on replaces it."""
        survey = self._survey
        if predicate >= ATOM or survey.direction.must_consume(predicate):
            return False
        return not any(
            True for rule in survey.direction.consumers(predicate, pass_index) for _ in survey.places(rule, predicate)
        )

    def output_of(self, rule: Rule) -> Finding | None:
        survey, workspace, words = self._survey, self._workspace, self._words
        later = survey.direction.next_pass(survey.pass_indices[rule])
        computed = {node for call in rule.calls for node in call.nodes}
        for place, (offset, predicate) in enumerate(zip(rule.targets, rule.target_predicates, strict=True)):
            if place in kept(rule) or offset in computed or not self._arrives(predicate, later):
                continue
            if rule.condition is not None and predicate in rule.condition.predicates:
                continue  # the input has such a relation already, as it has the entries of a discourse record
            workspace.undo(0)
            graph = workspace.extract_restricted(workspace.copy_in(rule.graph) + offset, self._restrictor)
            relation = workspace.copy_in(graph or b"")
            if words.syntax.semantics.is_constraint(workspace, relation) or words.realises(workspace, relation):
                continue
            name, language = survey.signature.describe(predicate), survey.target or "the grammar"
            contribution = next(words.candidates(workspace, predicate), None)
            if contribution is None:
                message = f"{title(rule)} makes {name}, which no word or rule of {language} realises"
                return finding("unrealisable", rule.name, message, rule.position)
            consumers = survey.direction.consumers(predicate, later)
            if not any(consumer.changes for consumer in consumers if predicate in consumer.predicates):
                clash = self._clash(relation, workspace.copy_in(contribution[0]) + contribution[1])
                message = f"{title(rule)} makes {name} in a form that no word or rule of {language} realises"
                return finding("unrealisable", rule.name, message, rule.position, notes=[Note(clash, contribution[2])])
        return None

    def _clash(self, relation: int, said: int) -> str:
        workspace, describe = self._workspace, self._survey.signature.describe
        for path, node in paths_below(workspace, relation):
            other = workspace.follow(said, path)
            if other >= 0 and workspace.meet(workspace.type_of(node), workspace.type_of(other)) < 0:
                theirs, ours = describe(workspace.type_of(other)), describe(workspace.type_of(node))
                return f"here {self._survey.path(path)} is {theirs}, not {ours}"
        return "the relation of this word or rule does not unify with the output"

    def passing_through(self) -> Iterator[Finding]:
        """Find shared predicates that the source language uses, no rule replaces, and the target lacks."""
        survey, workspace, words = self._survey, self._workspace, self._words
        if survey.source_words is None or survey.languages is None:
            return
        for predicate, contributions in survey.source_words.contributions.items():
            name = survey.hierarchy.name_of(predicate)
            if name is None or not self._arrives(predicate, 0):
                continue
            workspace.undo(0)
            relation = workspace.create(predicate)
            if not words.syntax.semantics.is_constraint(workspace, relation) and not words.realises(
                workspace, relation
            ):
                text = survey.hierarchy.spelling(name)
                message = f"{text} is shared and has no rule, but no word or rule of {survey.target} realises it"
                notes = [Note(f"{survey.source} uses the predicate here", contributions[0][2])]
                yield finding("unrealisable", text, message, survey.hierarchy.positions.get(name), notes=notes)
