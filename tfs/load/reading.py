"""Single terms and representations, read under a finished grammar."""

from __future__ import annotations

from tfs.errors import Diagnostic, ReadError, Source
from tfs.load import syntax
from tfs.load.parser import parse_term
from tfs.load.program import Report
from tfs.load.terms import TermReader, forbid, read_type
from tfs.semantics.representation import Representation
from tfs.structure.description import CALL, WITH, Builder, ClashError
from tfs.structure.explain import Origin, diagnose
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure


def _stop_on_errors(report: Report) -> None:
    if report.errors:
        raise ReadError(*report.found("error"))


def read_type_expression(signature: Signature, source: Source) -> int:
    """The type that a text denotes, which may be empty."""
    term, report = parse_term(source), Report()
    if not term.depth:
        raise ReadError(Diagnostic("expected a type expression", source.at(term.at)))
    type_ = read_type(signature.hierarchy, term, (), source, report)
    _stop_on_errors(report)
    return type_


def read_term(signature: Signature, source: Source) -> FeatureStructure:
    return _build(signature, parse_term(source), source)


def read_representation(signature: Signature, source: Source) -> Representation:
    term = parse_term(source)
    if not isinstance(term, syntax.List) or term.tail is not None:
        hint = "write it as < relation[...], relation[...] >"
        raise ReadError(Diagnostic("a representation is a closed list of relations", source.at(term.at), hint))
    for item in term.items:
        if isinstance(item, syntax.Value | syntax.List):
            raise ReadError(Diagnostic("expected a relation", source.at(item.at)))
    return Representation(_build(signature, term, source))


def _build(signature: Signature, term: syntax.Term, source: Source) -> FeatureStructure:
    report = Report()
    description = TermReader(signature, source, report, "a single structure").describe(term)
    forbid(description, WITH, "`with` can stand only in a rule", report)
    forbid(description, CALL, "a single structure cannot call a relation", report)
    _stop_on_errors(report)
    with signature.workspace() as workspace:
        try:
            graph = workspace.extract(Builder(workspace).build(description, {}))
        except ClashError:
            graph = None
    if graph is None:
        raise ReadError(diagnose(signature, lambda builder: builder.build(description, {}), "", description.position))
    return FeatureStructure(signature, graph, (Origin(description),))
