"""Type expressions into types."""

from __future__ import annotations

from collections.abc import Sequence

from tfs.errors import NotFoundError, Report, Source
from tfs.hierarchy.base import TOP, Hierarchy
from tfs.language import syntax

DEEPEST_TYPE_EXPRESSION = 100


def is_shallow(term: syntax.Term, source: Source, report: Report) -> bool:
    """Whether a type expression may be read by recursion. Reports one that may not."""
    if term.depth > DEEPEST_TYPE_EXPRESSION:
        message = f"a type expression may be nested at most {DEEPEST_TYPE_EXPRESSION} deep, which is a fixed limit"
        report.error(message, source.at(term.at), "name a part of it with an axiom")
    return term.depth <= DEEPEST_TYPE_EXPRESSION


def read_type(hierarchy: Hierarchy, term: syntax.Term, languages: Sequence[str], source: Source, report: Report) -> int:
    """The type that a type expression denotes. After an error, which is reported, any type."""
    if isinstance(term, syntax.Named):
        try:
            return hierarchy.find(term.text, term.language, languages)
        except NotFoundError as error:
            report.unknown(term.text, error, source.at(term.at))
            return TOP
    if not isinstance(term, syntax.Compound) or not is_shallow(term, source, report):
        return TOP
    operands = [read_type(hierarchy, operand, languages, source, report) for operand in term.operands]
    if term.operator == "~":
        return hierarchy.complement(operands[0])
    if term.operator == ";":
        return hierarchy.join(*operands)
    result = TOP
    for operand in operands:
        result = hierarchy.meet(result, operand)
    return result
