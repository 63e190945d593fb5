"""Finding negations, alternatives and implications that cannot do what they were written for.

In `np[CASE nom] & ~[CASE acc, NUM pl]` the negation is always true. A compiled statement keeps no trace of such a part,
so the statements are read again, and each part is tried on what the rest of its statement says by unification alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from tfs.errors import LimitError, Note, Position, Report
from tfs.language import anonymous, syntax
from tfs.language.logical_parts import is_implication, logical_parts
from tfs.language.program import Context
from tfs.language.terms import TermReader, build_all
from tfs.logic.agenda import Goal, store_of, theory_of
from tfs.logic.blame import conflict, lacks_full_solution
from tfs.logic.constraints import Anonymous
from tfs.logic.negation import Conditional
from tfs.structure.description import Builder, Call, ClashError, Description
from tfs.structure.explain import explain
from tfs.workbench.check.findings import Finding, finding

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


class _Group(NamedTuple):
    """Terms that hold together, and the languages in which their names are looked up."""

    terms: Sequence[syntax.Term]
    languages: Sequence[str]


def idle_parts(grammar: Grammar) -> Iterator[Finding]:
    for statement, context in grammar.internal.logical_statements:
        groups = list(_groups(statement, context))
        terms = [term for group in groups for term in group.terms]
        inspection = _Inspection(grammar, context, terms)
        try:
            if is_implication(statement):
                yield from inspection.of_implication(*terms)
            else:
                yield from (
                    found
                    for group in groups
                    for found in inspection.of_group(group, isinstance(statement, syntax.Rule))
                )
        except LimitError as error:
            if error.limit == "seconds":
                raise
            yield finding(
                "limit", grammar.name, f"the findings are incomplete: {error}", context.source.at(statement.at)
            )


def _groups(statement: syntax.Statement, context: Context) -> Iterator[_Group]:
    match statement:
        case syntax.Constraint(type=left, body=body):
            yield _Group(
                [syntax.Compound("&", [left, body], left.at, 0)] if left.depth else [left, body], context.languages
            )
        case syntax.Clause():
            yield _Group([*statement.arguments, statement.result, *statement.where], context.languages)
        case syntax.Entry():
            yield _Group([statement.term], context.languages)
        case syntax.SignRule():
            yield _Group([statement.mother, *statement.daughters, *statement.where], context.languages)
        case syntax.Rule():
            own = [context.stage_language] * 2 if context.stage_language else context.pair or []
            languages = own[:1], own[:1] if statement.arrow == "=>" else own[1:]
            for side, names in zip((statement.left, statement.right), languages, strict=True):
                yield _Group([*side.relations, *(side.where or ())], names)
                # A condition tests the input, which need not have what the rule's relations say.
                conditions = [term for term in (side.conditions, side.exceptions) if term is not None]
                for term in conditions:
                    if isinstance(term, syntax.Conditions):
                        conditions += syntax.parts_of(term)
                    else:
                        yield _Group([term], names)


class _Inspection:
    """Examines the parts of one statement. Those of the templates that it calls may well be idle in one use."""

    def __init__(self, grammar: Grammar, context: Context, terms: Sequence[syntax.Term]) -> None:
        self._signature, self._context, self._offsets = grammar.signature, context, logical_parts(terms)
        self._theory, self._report = theory_of(grammar.signature), Report()
        definitions = grammar.internal.reader.definitions
        self._reader = TermReader(grammar.signature, definitions, context.source, self._report, "waiting", terms)

    def of_group(self, group: _Group, in_transfer: bool) -> list[Finding]:
        descriptions = [self._reader.describe(term, group.languages, in_transfer) for term in group.terms]
        return [] if self._report.errors else self._within(partial(build_all, descriptions))

    def of_implication(self, left: syntax.Term, right: syntax.Term) -> list[Finding]:
        position, faults = self._context.source.at(left.at), []
        for pattern, call in anonymous.implications(self._reader, left, right, self._context.languages):
            text = self._theory.text_of(call.steps[0][2])
            assert text is not None
            if self._report.errors:
                return []
            faults.append(self._of_copy(pattern, text.options, position))
        return [found for found in faults[0] if all(found.code in (one.code for one in other) for other in faults)]

    def _of_copy(self, left: Description, options: Sequence[Description], position: Position) -> list[Finding]:
        """Examine one alternative of a left side. The last of the `options` has both sides of the implication."""
        both = partial(build_all, options[-1:])
        for build, claim in (
            (partial(build_all, [left]), "the left side of this implication can never hold"),
            (both, "the right side of this implication contradicts its left side"),
        ):
            if clash := self._clash(build):
                return [finding("idle-implication", "::", f"{claim}: {clash[0]}", position, notes=clash[1])]
        with self._signature.workspace(dormant=True) as workspace:
            builder = Builder(workspace)
            builder.posts = "all"
            both(builder)
            workspace.dormant = False
            if lacks_full_solution(workspace):
                message = f"the two sides of this implication can never hold together: {conflict(workspace)}"
                return [finding("idle-implication", "::", message, position)]
        return self._within(both)

    def _clash(self, build: Callable[[Builder], object]) -> tuple[str, tuple[Note, ...]] | None:
        """Return the message and the notes of the clash that `build` meets while no goal runs, if it meets one."""

        def build_without_goals(builder: Builder) -> None:
            builder.posts = "nothing"
            build(builder)

        with self._signature.workspace(dormant=True) as workspace:
            try:
                build_without_goals(Builder(workspace))
            except ClashError:
                error = explain(self._signature, build_without_goals, dormant=True)[0]
                return error.message, error.notes
        return None

    def _within(self, build: Callable[[Builder], object], earlier: int = 0) -> list[Finding]:
        """Examine the calls that `build` makes, without the first few, which have been examined `earlier`."""
        verdicts: dict[Position, list[bool | None]] = defaultdict(list)
        with self._signature.workspace(dormant=True) as workspace:
            builder = Builder(workspace)
            builder.posts = "nothing"
            try:
                build(builder)
            except ClashError:
                return []
            choices, count = [], len(builder.calls)
            for number, call in list(enumerate(builder.calls))[earlier:]:
                text = self._theory.text_of(call.relation)
                position = (text or call).position
                if position.source is not self._context.source or position.offset not in self._offsets:
                    continue
                if text is not None and text.kind == "alternatives":
                    choices += [(number, text, option) for option in text.options]
                elif self._theory.is_anonymous(call.relation) and (text is None or text.kind == "negation"):
                    verdicts[position].append(self._truth(builder, call))
        found = []
        for position, truths in verdicts.items():
            if all(truths):
                message = "this negation is always true, since what it denies cannot hold here"
                found.append(finding("idle-negation", "~", message, position, "delete the negation, or correct it"))
            elif False in truths:
                message = "this negation is always false, since what it denies always holds here"
                found.append(finding("idle-negation", "~", message, position))
        for number, text, option in choices:
            chosen = partial(_with_option, build, number, text, option)
            if clash := self._clash(chosen):
                message = f"this alternative can never fit: {clash[0]}"
                found.append(finding("idle-alternative", ";", message, option.position, notes=clash[1]))
            else:
                found += self._within(chosen, count)
        return found

    def _truth(self, builder: Builder, call: Call) -> bool | None:
        """Return whether a negation is true or false of its nodes, or None if that is still open."""
        relation, workspace = self._theory.relations[call.relation], builder.workspace
        assert isinstance(relation, Conditional)
        goal = Goal(relation, call.nodes, call.position, 0)
        if relation.pattern is None or store_of(workspace).changes_by(goal, relation.pattern) is None:
            return True
        return False if relation.consequences is None and not relation.open_literals(workspace, call.nodes) else None


def _with_option(
    build: Callable[[Builder], object], number: int, text: Anonymous, option: Description, builder: Builder
) -> None:
    """Build a statement, and then one of the alternatives that its call with the given number offers."""
    build(builder)
    text.build(option, builder.calls[number].nodes, builder)
