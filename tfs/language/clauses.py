"""Compiles clauses (`name(...) := ...`) and `delay` and `wait` statements into the relations that the solver calls."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

import attrs

from tfs.errors import NotFoundError, Position, Report
from tfs.language import syntax
from tfs.language.demands import Demand
from tfs.language.program import Context, Program
from tfs.language.templates import Definitions, RelationSignature
from tfs.language.terms import TermReader, build_all, build_copies
from tfs.logic.clauses import SUBSUMES, Clause, Key, Relation, make_clause
from tfs.structure.description import CALL, NEW, Builder, Description
from tfs.structure.explain import diagnose
from tfs.structure.signature import Signature
from tfs.text.names import spell


def compile_relations(
    program: Program, signature: Signature, definitions: Definitions, report: Report
) -> dict[Key, Relation]:
    """Return the relations of the program. A clause is compiled once for each alternative."""

    def compile_clause(
        head: Sequence[syntax.Term],
        body: syntax.Term,
        context: Context,
        position: Position,
        subject: str,
        is_delay: bool,
        declared: RelationSignature | None = None,
    ) -> list[Clause]:
        def read() -> list[Description]:
            terms = [*head, *reader.conjuncts(body)]
            demands = [Demand(declared, place, position, True) for place in range(len(head))] if declared else []
            descriptions = [
                reader.describe(term, context.languages, demand=demand) for term, demand in zip_longest(terms, demands)
            ]
            if is_delay:
                for description in descriptions:
                    reader.forbid(description, CALL, "a delay cannot call a relation, or negate a structure")
            return descriptions

        def build(copy: Sequence[Description], builder: Builder) -> Clause | None:
            builder.posts = "nothing"
            return make_clause(builder.workspace, build_all(copy, builder)[: len(head)], builder.calls, position)

        reader = TermReader(signature, definitions, context.source, report, "solved", [*head, body])
        copies = reader.faultless_copies(read, position)
        clauses = build_copies(signature, copies, build, dormant=True)
        if copies and not clauses:
            fault = diagnose(signature, partial(build, copies[0]), f"{subject} can never hold: ", position, True)
            # A call that fails is no mistake of form, although unfolding the call shows the failure early.
            has_calls = any(step[0] == NEW for description in copies[0] for step in description.steps)
            report.add(attrs.evolve(fault, severity="warning", code="dead-clause") if has_calls else fault)
        return clauses

    delays: dict[Key, list[Clause]] = defaultdict(list)
    strict: set[Key] = set()
    for delay, context in program.each(syntax.Delay):
        key, position = (delay.name, len(delay.arguments)), context.source.at(delay.at)
        try:
            definitions.check(key)
        except NotFoundError as error:
            report.unknown(delay.name, error, position)
            continue
        if key in definitions.computed:
            hint = "say when it may run with @tfs.relation(known=[...])"
            report.error(f"{spell(delay.name)} is a Python function, and can have no delay", position, hint)
        elif key not in definitions.clauses:
            report.error(f"{spell(delay.name)} is built in, and can have no delay", position)
        head = [*delay.arguments, delay.result or syntax.Tag(None, delay.at)]
        until = compile_clause(head, delay.until, context, position, f"the delay of {spell(delay.name)}", True)
        for delayed in definitions.delayed_by(delay, context):
            delays[delayed] += until
            if delay.is_strict:
                strict.add(delayed)
    relations = {}
    for key, statements in definitions.clauses.items():
        clauses = []
        for clause, context in statements:
            position = context.source.at(clause.at)
            if key == SUBSUMES:
                report.error("subsumes is built in, and can have no clauses", position)
            if key in definitions.computed:
                report.error(f"{spell(clause.name)} is a Python function, and can have no clauses", position)
            head, body = [*clause.arguments, clause.result], syntax.Conditions([clause.where], clause.at)
            subject, declared = f"this clause of {spell(clause.name)}", definitions.signature_of(key, context)
            clauses += compile_clause(head, body, context, position, subject, False, declared)
        relations[key] = Relation(signature, key, clauses, delays[key])
        relations[key].waits_strictly = key in strict
    return relations
