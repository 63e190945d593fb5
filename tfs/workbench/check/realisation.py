"""Output that the grammar of the target language cannot realise."""

from __future__ import annotations

from collections.abc import Iterator, Set

from tfs.errors import Note, Position
from tfs.structure.kernel import ATOM
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.findings import Finding, finding, title
from tfs.workbench.check.lexicon import Sayable
from tfs.workbench.check.regions import paths_below
from tfs.workbench.check.survey import Survey, kept


def unrealisable(survey: Survey, dead: Set[Position | None]) -> Iterator[Finding]:
    """Each relation is judged alone: whether a sentence has room for them all, only the generator can tell."""
    words = survey.target_words
    if words is None:
        return
    judge = _Judge(survey, words)
    for position, rules in survey.statements.items():
        if position not in dead and not rules[0].heading.is_law:
            found = next(filter(None, map(judge.output_of, rules)), None)
            if found is not None:
                yield found
    yield from judge.passing_through()


class _Judge:
    def __init__(self, survey: Survey, words: Sayable) -> None:
        self._survey, self._workspace, self._words = survey, survey.workspace, words
        # The generator resolves PAIRS itself, and a `with` on an index may yet replace what a rule says of it.
        changed = {f for rule in survey.turns for one in rule.changes if not one.copies for f in one.features}
        open_ = {survey.vocabulary.pairs, *changed}
        self._restrictor = bytes(feature in open_ for feature in range(len(survey.signature.introducing_type)))

    def _arrives(self, predicate: int, turn: int) -> bool:
        """Whether a relation reaches the generator, as far as no rule from some pass on replaces it."""
        survey = self._survey
        if predicate >= ATOM or survey.must_go(predicate):
            return False
        return not any(True for rule in survey.takers(predicate, turn) for _ in survey.places(rule, predicate))

    def output_of(self, rule: Rule) -> Finding | None:
        survey, workspace, words = self._survey, self._workspace, self._words
        later = survey.turns[rule] + 1
        results = {call.result for call in rule.calls} | {node for call in rule.calls for node in call.arguments}
        for place, (offset, predicate) in enumerate(zip(rule.targets, rule.products, strict=True)):
            if place in kept(rule) or offset in results or not self._arrives(predicate, later):
                continue
            workspace.undo(0)
            graph = workspace.extract_restricted(workspace.copy_in(rule.graph) + offset, self._restrictor)
            relation = workspace.copy_in(graph or b"")
            if words.syntax.semantics.is_constraint(workspace, relation) or words.says(workspace, relation):
                continue
            name, language = survey.signature.describe(predicate), survey.languages[1]
            saying = next(words.candidates(workspace, predicate), None)
            if saying is None:
                message = f"{title(rule)} makes {name}, which no word or rule of {language} realises"
                return finding("unrealisable", rule.name, message, rule.position)
            if not any(one.changes for one in survey.takers(predicate, later) if predicate in one.predicates):
                clash = self._clash(relation, workspace.copy_in(saying[0]) + saying[1])
                message = f"{title(rule)} makes {name} in a form that no word or rule of {language} realises"
                return finding("unrealisable", rule.name, message, rule.position, notes=[Note(clash, saying[2])])
        return None

    def _clash(self, relation: int, said: int) -> str:
        workspace, describe = self._workspace, self._survey.signature.describe
        for path, node in paths_below(workspace, relation):
            other = workspace.follow(said, path)
            if other >= 0 and workspace.meet(workspace.type_of(node), workspace.type_of(other)) < 0:
                theirs, ours = describe(workspace.type_of(other)), describe(workspace.type_of(node))
                return f"here {self._survey.path(path)} is {theirs}, not {ours}"
        return "this does not unify with it"

    def passing_through(self) -> Iterator[Finding]:
        """Shared predicates that the source language says, that no rule replaces, and that the target lacks."""
        survey, workspace, words = self._survey, self._workspace, self._words
        for predicate, sayings in survey.source_words.sayings.items() if survey.source_words else ():
            name = survey.hierarchy.name_of(predicate)
            if name is None or not self._arrives(predicate, 0):
                continue
            workspace.undo(0)
            relation = workspace.create(predicate)
            if not words.syntax.semantics.is_constraint(workspace, relation) and not words.says(workspace, relation):
                text = survey.hierarchy.spelling(name)
                message = f"{text} is shared and has no rule, but no word or rule of {survey.languages[1]} realises it"
                notes = [Note(f"{survey.languages[0]} says it here", sayings[0][2])]
                yield finding("unrealisable", text, message, survey.hierarchy.positions.get(name), notes=notes)
