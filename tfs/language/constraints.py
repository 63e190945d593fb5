"""Compiles `::` statements into features and type constraints.

`agr :: [NUM num].` introduces the feature NUM at the type `agr`, and says that the value of NUM is a `num`. A feature
that several statements introduce is appropriate to the union of their types.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from tfs.errors import Report, Source
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.templates import Definitions
from tfs.language.terms import TermReader, read_type
from tfs.structure.description import ARC, TYPE, Description
from tfs.structure.lists import REST
from tfs.structure.signature import Signature


def _conjuncts(term: syntax.Term, definitions: Definitions, languages: Sequence[str]) -> Iterator[syntax.Term]:
    """Yield the conjuncts of a term, with its templates unfolded."""
    todo = [term]
    while todo:
        term = todo.pop()
        if isinstance(term, syntax.Compound) and term.operator == "&":
            todo += reversed(term.operands)
        elif (
            isinstance(term, syntax.Call)
            and (key := definitions.key(term.name, len(term.arguments), languages)) in definitions.templates
        ):
            todo.append(definitions.clauses[key][0][0].result)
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
        type_ = _constrained_type(statement, context, signature, report)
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
        reader = TermReader(signature, definitions, context.source, report, "a constraint")
        description = reader.describe(statement.body, context.languages)
        for kind, node, what, _, offset in description.steps:
            if kind == TYPE and node == 0 and signature.meet_code(type_, what) >> 1 != type_:
                name, other = signature.describe(type_), signature.describe(what)
                hint = f"write {name} < {other}."
                report.error(f"a constraint cannot make {name} a {other}", context.source.at(offset), hint)
        if errors == report.errors:
            declarations[type_].append(description)
    return dict(declarations)


def _constrained_type(
    statement: syntax.Constraint, context: Context, signature: Signature, report: Report
) -> int | None:
    hierarchy, position, errors = signature.hierarchy, context.source.at(statement.at), report.errors
    type_ = read_type(hierarchy, statement.type, context.languages, context.source, report)
    if context.language is not None:
        type_ = hierarchy.meet(type_, hierarchy.languages[context.language])
    if errors != report.errors:
        return None
    if type_ == BOTTOM:
        report.error("this type is empty", position)
    elif type_ == TOP or any(hierarchy.subsumes(type_, value) for value in (hierarchy.string, hierarchy.integer)):
        report.error(f"{signature.describe(type_)} includes strings or integers, which can have no features", position)
    else:
        return type_
    return None
