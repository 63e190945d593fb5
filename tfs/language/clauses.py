"""Clauses and delay declarations into relations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import attrs

from tfs.errors import LimitError, NotFoundError, Position, Report
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.templates import Definitions
from tfs.language.terms import TermReader, forbid
from tfs.logic.builtins import builtins
from tfs.logic.clauses import SUBSUMES, Clause, Key, Relation, make_clause
from tfs.structure.description import CALL, NEW, WITH, Builder, ClashError, Description, Tags
from tfs.structure.explain import diagnose
from tfs.structure.signature import Signature
from tfs.text.names import spell


def read_relations(
    program: Program, signature: Signature, definitions: Definitions, report: Report
) -> dict[Key, Relation]:
    """Compile every clause, once for each of its alternatives."""
    compiler = _Compiler(signature, definitions, report)
    triggers: dict[Key, list[Clause]] = defaultdict(list)
    for delay, context in program.each(syntax.Delay):
        key, position = (delay.name, len(delay.arguments)), context.source.at(delay.at)
        try:
            definitions.check(key)
        except NotFoundError as error:
            report.unknown(delay.name, error, position)
            continue
        if key not in definitions.clauses:
            report.error(f"{spell(delay.name)} is built in, and can have no delay", position)
        head = [*delay.arguments, delay.result or syntax.Tag(None, delay.at)]
        until = compiler.compile(head, delay.until, context, position, f"the delay of {spell(delay.name)}", False)
        for delayed in definitions.delayed_by(delay, context):
            triggers[delayed] += until
    relations = builtins(signature)
    for key, written in definitions.clauses.items():
        clauses = []
        for clause, context in written:
            position = context.source.at(clause.at)
            if key == SUBSUMES:
                report.error("subsumes is built in, and can have no clauses", position)
            where = syntax.Conditions([clause.where], clause.at)
            head, subject = [*clause.arguments, clause.result], f"this clause of {spell(clause.name)}"
            clauses += compiler.compile(head, where, context, position, subject, True)
        relations[key] = Relation(signature, key, clauses, triggers[key])
    return relations


@attrs.frozen
class _Compiler:
    signature: Signature
    definitions: Definitions
    report: Report

    def compile(
        self,
        head: Sequence[syntax.Term],
        body: syntax.Term,
        context: Context,
        position: Position,
        subject: str,
        calls: bool,
    ) -> list[Clause]:
        report, errors = self.report, self.report.errors
        reader = TermReader(self.signature, self.definitions, context.source, report, unfold_alternatives=False)
        try:
            copies = list(
                reader.copies(
                    lambda: [reader.describe(term, context.reading) for term in [*head, *reader.conjuncts(body)]]
                )
            )
        except LimitError as error:
            report.error(str(error), position)
            return []
        for description in (description for copy in copies for description in copy):
            forbid(description, WITH, "`with` can stand only in a rule", report)
            if not calls:
                forbid(description, CALL, "a delay cannot call a relation", report)
        if errors != report.errors:
            return []
        clauses = [clause for copy in copies if (clause := self._build(copy, len(head), position)) is not None]
        if not clauses:
            found = diagnose(
                self.signature, lambda builder: _build_all(builder, copies[0]), f"{subject} can never hold: ", position
            )
            # A call that fails is no mistake of form, though unfolding shows it early.
            has_calls = any(step[0] == NEW for description in copies[0] for step in description.steps)
            report.add(attrs.evolve(found, severity="warning", code="dead-clause") if has_calls else found)
        return clauses

    def _build(self, descriptions: Sequence[Description], arity: int, position: Position) -> Clause | None:
        with self.signature.workspace() as workspace:
            builder = Builder(workspace)
            try:
                nodes = _build_all(builder, descriptions)
            except ClashError:
                return None
            return make_clause(workspace, nodes[:arity], builder.calls, position)


def _build_all(builder: Builder, descriptions: Sequence[Description]) -> list[int]:
    tags: Tags = {}
    return [builder.build(description, tags) for description in descriptions]
