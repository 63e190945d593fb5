"""Single terms, representations and queries, read under a finished grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from attrs import frozen

from tfs.errors import Diagnostic, LimitError, ReadError, Report, Source
from tfs.hierarchy.base import ANY_LANGUAGE
from tfs.language import syntax
from tfs.language.templates import Definitions
from tfs.language.terms import TermReader, forbid
from tfs.language.type_expressions import read_type
from tfs.limits import Budget, Growth, Limits
from tfs.logic.clauses import Key, Relation
from tfs.logic.solver import Event, Solver
from tfs.semantics.representation import Representation
from tfs.structure.description import CALL, WITH, Builder, ClashError, Description
from tfs.structure.explain import Origin, diagnose
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.text.sizes import check_nesting, check_relations

_BYTES_PER_SOLUTION = 4000


def _parse(source: Source, limits: Limits) -> syntax.Term:
    from tfs.language.parser import parse_term  # a grammar from the cache does without Lark until it reads a term

    check_nesting(source, limits)
    return parse_term(source)


def _stop_on_errors(report: Report) -> None:
    if report.errors:
        raise ReadError(*report.found("error"))


def _build_one(description: Description, builder: Builder) -> int:
    return builder.build(description, {})


def _counted(solutions: Iterator[FeatureStructure], limits: Limits) -> Iterator[FeatureStructure]:
    growth = Growth(limits, _BYTES_PER_SOLUTION)
    for count, solution in enumerate(solutions, 1):
        if count > limits.solutions:
            raise LimitError("solutions", limits.solutions, "the query has too many solutions")
        growth.add(len(solution.graph))
        yield solution


@frozen
class Reader:
    """Each method raises `ReadError` for a faulty text."""

    signature: Signature
    definitions: Definitions
    relations: Mapping[Key, Relation]

    def type(self, source: Source) -> int:
        """The type that a text denotes, which may be empty."""
        term, report = _parse(source, self.signature.limits), Report()
        if not term.depth:
            raise ReadError(Diagnostic("expected a type expression", source.at(term.at)))
        type_ = read_type(self.signature.hierarchy, term, (), source, report)
        _stop_on_errors(report)
        return type_

    def term(self, source: Source) -> FeatureStructure:
        return self._build(_parse(source, self.signature.limits), source)

    def representation(self, source: Source, language: str | None = None) -> Representation:
        """A name that several languages have is read in `language`."""
        term = _parse(source, self.signature.limits)
        if not isinstance(term, syntax.List) or term.tail is not None:
            hint = "write it as < relation[...], relation[...] >"
            raise ReadError(Diagnostic("a representation is a closed list of relations", source.at(term.at), hint))
        check_relations(len(term.items), self.signature.limits)
        for item in term.items:
            if isinstance(item, syntax.Value | syntax.List):
                raise ReadError(Diagnostic("expected a relation", source.at(item.at)))
        return self.bag(term, source, language)

    def bag(self, term: syntax.List, source: Source, language: str | None = None) -> Representation:
        """The representation that a parsed list describes."""
        return Representation(self._build(term, source, () if language is None else (language, ANY_LANGUAGE)))

    def _build(self, term: syntax.Term, source: Source, languages: Sequence[str] = ()) -> FeatureStructure:
        report, signature = Report(), self.signature
        description = TermReader(signature, self.definitions, source, report, "a single structure").describe(
            term, languages
        )
        forbid(description, WITH, "`with` can stand only in a rule", report)
        forbid(
            description, CALL, "a single structure can use templates, but no other relation", report, "make it a query"
        )
        _stop_on_errors(report)
        with signature.workspace() as workspace:
            try:
                graph = workspace.extract(Builder(workspace).build(description, {}))
            except ClashError:
                graph = None
        if graph is None:
            raise ReadError(diagnose(signature, partial(_build_one, description), "", description.position))
        return FeatureStructure(signature, graph, (Origin(description),))

    def query(
        self, source: Source, limits: Limits, trace: Callable[[Event], object] | None
    ) -> Iterator[FeatureStructure]:
        """The text is read at once; the solutions come lazily."""
        term, report = _parse(source, limits), Report()
        reader = TermReader(self.signature, self.definitions, source, report, unfold_alternatives=False)
        copies = list(reader.copies(lambda: reader.describe(term)))
        for description in copies:
            forbid(description, WITH, "`with` can stand only in a rule", report)
        _stop_on_errors(report)
        return _counted(self._solve(copies, Budget(limits, "resolutions", "the query"), trace), limits)

    def _solve(
        self, copies: Sequence[Description], budget: Budget, trace: Callable[[Event], object] | None
    ) -> Iterator[FeatureStructure]:
        stuck = None
        with self.signature.workspace() as workspace:
            for description in copies:
                workspace.undo(0)
                builder = Builder(workspace)
                try:
                    root = builder.build(description, {})
                except ClashError as clash:
                    if trace is not None:
                        found = diagnose(self.signature, partial(_build_one, description), "", clash.position)
                        trace(Event("fail", f"the query itself: {found.message}", 0, clash.position))
                    continue
                solver = Solver(workspace, self.relations, budget, trace)
                for _ in solver.solutions(builder.calls):
                    graph = workspace.extract(root)
                    if graph is not None:
                        yield FeatureStructure(self.signature, graph, (Origin(description),))
                        budget.renew()
                stuck = stuck or solver.stuck
        if stuck is not None:  # ending in silence would claim that there are no further solutions
            raise ReadError(stuck)
