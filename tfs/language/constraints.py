"""Compiles `::` statements into features and type constraints.

`agr :: [NUM num].` introduces the feature NUM at the type `agr`, and says that the value of NUM is a `num`. A feature
that several statements introduce is appropriate to the union of their types. An implication, such as
`verb[VFORM fin] :: [SUBJ.CASE nom].`, introduces no feature. It becomes a goal in the constraint on `verb`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from tfs.errors import Report, Source
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.language import anonymous, syntax
from tfs.language.program import Context, Program
from tfs.language.templates import Definitions
from tfs.language.terms import TermReader, read_type, root_type_of
from tfs.logic.agenda import theory_of
from tfs.logic.constraints import Anonymous
from tfs.structure.description import ARC, CALL, TYPE, Description
from tfs.structure.lists import REST
from tfs.structure.signature import Signature


def _conjuncts(term: syntax.Term, definitions: Definitions, languages: Sequence[str]) -> Iterator[syntax.Term]:
    """Yield the conjuncts of a term and of each of its alternatives, with its templates unfolded."""
    todo = [term]
    while todo:
        term = todo.pop()
        if isinstance(term, syntax.Compound) and term.operator != "~":
            todo += reversed(term.operands)
        elif isinstance(term, syntax.Qualified):
            todo.append(term.term)
        elif (
            isinstance(term, syntax.Call)
            and (key := definitions.key(term.name, len(term.arguments), languages)) in definitions.templates
        ):
            todo += [clause.result for clause, _ in reversed(definitions.clauses[key])]
        else:
            yield term


def declare_features(
    program: Program, signature: Signature, definitions: Definitions, report: Report
) -> dict[int, list[Description]]:
    """Declare the program's features in the signature, and return the constraints of each type."""
    hierarchy = signature.hierarchy
    introducers: dict[str, list[int]] = {"first": [hierarchy.cons], "rest": [hierarchy.cons]}
    constrained = []
    for statement, context in program.each(syntax.Constraint):
        if not statement.type.depth:
            continue
        errors = report.errors
        written = read_type(hierarchy, statement.type, context.languages, context.source, report)
        type_ = _constrained_type(written, statement, context, signature, report) if errors == report.errors else None
        if type_ is not None:
            constrained.append((type_, statement, context))
        for part in _conjuncts(statement.body, definitions, context.languages):
            if not isinstance(part, syntax.Matrix):
                continue
            for pair in part.pairs:
                if type_ is None:
                    report.lost_names.add(pair.path[0].text)
                else:
                    introducers.setdefault(pair.path[0].text, []).append(type_)
    for name, types in introducers.items():
        signature.declare_feature(name, hierarchy.join(*types))

    declarations: dict[int, list[Description]] = defaultdict(list)
    built_in = Source("<built in>", "cons :: [REST list].")
    declarations[hierarchy.cons].append(
        Description(((ARC, 0, REST, 1, 9), (TYPE, 1, hierarchy.list, None, 14)), 2, built_in, 0)
    )
    for type_, statement, context in constrained:
        errors = report.errors
        reader = TermReader(signature, definitions, context.source, report, "waiting")
        description = reader.describe(statement.body, context.languages, owner=type_)
        for kind, node, what, _, offset in description.steps:
            if kind == TYPE and node == 0 and signature.meet_code(type_, what) >> 1 != type_:
                name, other = signature.describe(type_), signature.describe(what)
                hint = f"write {name} < {other}."
                report.error(f"a constraint cannot make {name} a {other}", context.source.at(offset), hint)
        if errors == report.errors:
            description = theory_of(signature).take_defaults(type_, description)
            declarations[type_].append(_with_principle(description, signature))
    for statement, context in program.each(syntax.Constraint):
        if not statement.type.depth:
            for owner, description in _implications(statement, context, signature, definitions, report):
                declarations[owner].append(_with_principle(description, signature))
    return dict(declarations)


def _with_principle(description: Description, signature: Signature) -> Description:
    """Replace the calls of a constraint by one goal that starts them all."""
    steps = [step for step in description.steps if step[0] != CALL]
    if len(steps) == len(description.steps):
        return description
    key = theory_of(signature).declare(Anonymous("principle", description.position, options=(description,)))
    return attrs.evolve(description, steps=(*steps, (CALL, 0, key, (), description.offset)))


def _implications(
    statement: syntax.Constraint, context: Context, signature: Signature, definitions: Definitions, report: Report
) -> Iterator[tuple[int, Description]]:
    """Yield an implication for each alternative of the left side, with the type that the left side has."""
    errors, reader = report.errors, TermReader(signature, definitions, context.source, report, "waiting")
    implications = list(anonymous.implications(reader, statement.type, statement.body, context.languages))
    for left, description in implications if errors == report.errors else ():
        written = root_type_of(left, signature)
        if (owner := _constrained_type(written, statement, context, signature, report)) is not None:
            yield owner, description


def _constrained_type(
    type_: int, statement: syntax.Constraint, context: Context, signature: Signature, report: Report
) -> int | None:
    """Return the part of a type that a statement constrains, or None if no such type can have a constraint."""
    hierarchy, position = signature.hierarchy, context.source.at(statement.at)
    if context.language is not None:
        type_ = hierarchy.meet(type_, hierarchy.languages[context.language])
    if type_ == BOTTOM:
        report.error("this type is empty", position)
    elif type_ == TOP or any(hierarchy.subsumes(type_, value) for value in (hierarchy.string, hierarchy.integer)):
        report.error(f"{signature.describe(type_)} includes strings or integers, which can have no features", position)
    else:
        return type_
    return None
