"""Compiles the signatures of relations, such as `append(list, list) -> list.` (Dörre and Dorna 1993).

A signature gives a type to each argument of a relation and to its result. `demands` checks that clauses and calls fit.
"""

from __future__ import annotations

from tfs.errors import Diagnostic, Note, NotFoundError, Report
from tfs.hierarchy.base import BOTTOM, Hierarchy
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.templates import Definitions, RelationSignature
from tfs.language.terms import read_type
from tfs.logic.builtins import BUILT_IN
from tfs.text.names import spell


def declare_signatures(program: Program, hierarchy: Hierarchy, definitions: Definitions, report: Report) -> None:
    """Fill `definitions.signatures`. A signature outside all languages also holds for each language's own relation."""
    for statement, context in program.each(syntax.RelationSignature):
        errors, position = report.errors, context.source.at(statement.at)
        terms = [*statement.arguments, statement.result]
        types = tuple(read_type(hierarchy, term, context.languages, context.source, report) for term in terms)
        if errors == report.errors and BOTTOM in types:
            report.error("this type is empty", context.source.at(terms[types.index(BOTTOM)].at))
        _check_clauses(statement, context, definitions, report)
        if errors != report.errors:
            continue
        signature = RelationSignature(statement.name, types, position)
        for key in definitions.keys_meant(statement.name, len(statement.arguments), context):
            first = definitions.signatures.setdefault(key, signature)
            if first.position != position:  # a file that several languages use repeats its statements
                message, note = f"{spell(statement.name)} has two signatures", Note("the first is here", first.position)
                report.add(Diagnostic(message, position, "keep one; `;` makes the union of two types", (note,)))


def _check_clauses(
    statement: syntax.RelationSignature, context: Context, definitions: Definitions, report: Report
) -> None:
    """Report a signature that no clause belongs to."""
    name, arity, position = statement.name, len(statement.arguments), context.source.at(statement.at)
    if (
        definitions.clauses.get(definitions.key(name, arity, context.languages))
        or (name, arity) in definitions.computed
    ):
        return
    if (name, arity) in definitions.clauses:
        report.error(f"{spell(name)} has a signature, but no clause in the language {context.language}", position)
        return
    if (name, arity) in BUILT_IN:
        report.error(f"{spell(name)} is built in, and can have no signature", position)
        return
    others = [clauses[0] for key, clauses in definitions.clauses.items() if key[0] == name]
    try:
        definitions.check((name, arity))
    except NotFoundError as error:
        if others:
            notes = tuple(Note("it is defined here", own.source.at(clause.at)) for clause, own in others)
            report.add(Diagnostic(f"this signature does not fit: {error}", position, notes=notes))
        else:
            hint = f"for a statement that begins with the keyword, put a space after `{name}`"
            message = f"{spell(name)} has a signature, but no clauses"
            report.unknown(
                name, NotFoundError(message, hint if name in ("rule", "example") else error.args[1]), position
            )
